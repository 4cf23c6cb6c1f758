//! A file that has been read, and its way to the working type.

use std::fmt;
use std::io::Read;
use std::prelude::v1::*;

use anyhow::{Context, anyhow};

use super::contents::Contents;
use super::dense::Dense;
use super::error::Error;
use super::formats;
use super::matrix::Matrix;
use super::number::{Number, Real};
use super::reading::{Reading, Remarks, Rules};
use super::source::Source;
use super::symmetric::matrix_of;
use crate::base::scalar::Scalar;
use crate::matrix::Triangle;

/// What a file holds, before the type of the problem is known. The [module](super) has an example.
pub struct Loaded {
    /// For messages.
    name: Option<String>,
    contents: Contents,
    triangle: Option<Triangle>,
    remarks: Remarks,
}

impl Loaded {
    /// Reads a file, or standard input.
    ///
    /// # Errors
    ///
    /// If it cannot be opened, is damaged or of no known format, or breaks the `rules`.
    pub fn read(source: &Source, rules: Rules<'_>) -> Result<Self, Error> {
        let parse = || Self::parse(&mut source.open()?, source.member(), rules).map_err(|it| it.0);
        let loaded = parse().with_context(|| source.to_string()).map_err(Error)?;
        Ok(Self { name: Some(source.to_string()), ..loaded })
    }

    /// Reads any bytes. `member` picks a matrix, if they hold several.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn parse(
        bytes: &mut dyn Read,
        member: Option<&str>,
        rules: Rules<'_>,
    ) -> Result<Self, Error> {
        let reading = Reading::new(rules, member);
        let contents = formats::read(bytes, &reading).map_err(Error)?;
        if reading.take_member().is_some() {
            return Err(Error(anyhow!("the file holds one matrix, which has no name")));
        }
        Ok(Self { name: None, contents, triangle: rules.triangle, remarks: reading.remarks() })
    }

    /// Whether it needs a complex working type.
    pub fn is_complex(&self) -> bool {
        self.contents.is_complex()
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.contents.shape()
    }

    /// The matrix of the [triangle](Rules::triangle) that was asked for, or else of the lower one if the two
    /// agree to rounding. What its reader should be told is added to `notices`.
    ///
    /// # Errors
    ///
    /// If it is not square, its halves differ, or it does not fit `E`.
    pub fn into_matrix<E: Number>(self, notices: &mut Vec<String>) -> Result<Matrix<E>, Error> {
        let (Self { name, contents, triangle, remarks }, u) = (self, E::Real::UNIT_ROUNDOFF);
        let Remarks { roundoff, underflowed, notices: mut own } = remarks;
        let convert = || {
            let (rows, columns) = contents.shape();
            anyhow::ensure!(
                rows == columns,
                "the matrix is {rows} × {columns}, and must be square"
            );
            check_field::<E>(&contents)?;
            own.extend(contents.check_underflow::<E::Real>(triangle, underflowed)?);
            matrix_of(contents, triangle, roundoff.max(u.widen()))
        };
        let matrix = convert().map_err(|error| named_error(&name, error))?;
        own.extend(matrix.asymmetry.iter().map(ToString::to_string));
        notices.extend(own.into_iter().map(|notice| named(&name, notice)));
        Ok(matrix)
    }

    /// The vectors, as columns, and the Frobenius norm of what rounding them to `E` took off.
    ///
    /// # Errors
    ///
    /// If they do not fit `E`.
    pub fn into_vectors<E: Number>(
        self,
        notices: &mut Vec<String>,
    ) -> Result<(Dense<E>, f64), Error> {
        let Self { name, contents, remarks, .. } = self;
        notices.extend(remarks.notices.into_iter().map(|notice| named(&name, notice)));
        let convert = || {
            check_field::<E>(&contents)?;
            let exact = contents.into_array()?;
            let lost = |sum: f64, &x: &f64| sum.hypot(x - <E::Real as Real>::narrow(x).widen());
            let rounded = exact.parts.iter().filter(|_| size_of::<E::Real>() < size_of::<f64>());
            let rounding = rounded.fold(0.0, lost);
            Ok((exact.into_dense()?, rounding))
        };
        convert().map_err(|error| named_error(&name, error))
    }
}

fn check_field<E: Number>(contents: &Contents) -> anyhow::Result<()> {
    anyhow::ensure!(E::IS_COMPLEX || !contents.is_complex(), "the entries are complex");
    Ok(())
}

fn named(name: &Option<String>, notice: String) -> String {
    name.as_ref().map(|name| format!("{name}: {notice}")).unwrap_or(notice)
}

fn named_error(name: &Option<String>, error: anyhow::Error) -> Error {
    Error(name.iter().cloned().fold(error, anyhow::Error::context))
}

impl fmt::Debug for Loaded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Loaded");
        fields.field("name", &self.name).field("shape", &self.shape()).finish_non_exhaustive()
    }
}
