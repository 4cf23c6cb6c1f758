//! A file that has been read, and its way to the working type.

use std::fmt;
use std::io::Read;
use std::prelude::v1::*;

use anyhow::{Context, anyhow};

use super::contents::Contents;
use super::dense::Dense;
use super::error::Error;
use super::graph::{Graph, laplacian};
use super::matrix::{Matrix, Stored};
use super::number::{Number, Real, Wide};
use super::reading::{Reading, Remarks, Role, Rules};
use super::source::Source;
use super::symmetric::matrix_of;
use super::{formats, lists};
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
        let contents =
            formats::read(bytes, &reading).and_then(|it| interpret(it, &reading)).map_err(Error)?;
        if reading.take_member().is_some() {
            return Err(Error(anyhow!("the file holds one matrix, which has no name")));
        }
        Ok(Self { name: None, contents, triangle: rules.triangle, remarks: reading.remarks() })
    }

    /// Makes the `rules` of a mass matrix fit this one: a list of its entries then names the rows as this did.
    pub fn fit_mass<'a>(&'a self, mut rules: Rules<'a>) -> Rules<'a> {
        (rules.role, rules.numbering) =
            (Role::Mass(self.shape().0), self.remarks.numbering.as_ref());
        rules
    }

    /// Replaces the weights of a graph by one of its matrices.
    ///
    /// # Errors
    ///
    /// If they are not symmetric, or have no such matrix.
    pub fn into_graph(self, graph: Graph) -> Result<Self, Error> {
        if graph == Graph::Adjacency {
            return Ok(self);
        }
        let (name, complex, mut notices) = (self.name.clone(), self.is_complex(), Vec::new());
        let weights =
            Self { name: None, ..self }.into_matrix::<Wide>(&mut notices).map_err(|error| error.0);
        let contents = weights
            .and_then(|weights| laplacian(weights.view(), graph == Graph::Normalized, complex));
        let contents = contents.map_err(|error| named_error(&name, error))?;
        Ok(Self {
            name,
            contents,
            triangle: None,
            remarks: Remarks { notices, ..Remarks::default() },
        })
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
        let Remarks { roundoff, underflowed, advice, notices: mut own, .. } = remarks;
        let convert = || {
            let (rows, columns) = contents.shape();
            anyhow::ensure!(
                rows == columns,
                "the matrix is {rows} × {columns}, and must be square"
            );
            check_field::<E>(&contents)?;
            own.extend(contents.check_underflow::<E::Real>(triangle, underflowed)?);
            let matrix = matrix_of(contents, triangle, roundoff.max(u.widen()));
            matrix.map_err(|error| {
                advice.into_iter().fold(error, |error, advice| anyhow!("{error}; {advice}"))
            })
        };
        let matrix = convert().map_err(|error| named_error(&name, error))?;
        own.extend(matrix.asymmetry.iter().map(ToString::to_string));
        notices.extend(own.into_iter().map(|notice| named(&name, notice)));
        Ok(matrix)
    }

    /// The same in three words, which hold all of an `f64` even in `f32`.
    ///
    /// # Errors
    ///
    /// As [`into_matrix`](Self::into_matrix).
    pub fn into_words<E: Number>(self, notices: &mut Vec<String>) -> Result<[Matrix<E>; 3], Error> {
        let name = self.name.clone();
        check_field::<E>(&self.contents).map_err(|error| named_error(&name, error))?;
        let (whole, mut is_exact) = (self.into_matrix::<Wide>(notices)?, true);
        let n = whole.view().order();
        let mut words = [Dense::<E>::zeros(n, n)?, Dense::zeros(n, n)?, Dense::zeros(n, n)?];
        whole.view().for_each(|i, j, mut left| {
            for word in &mut words {
                word[i + j * n] = E::from_wide(left);
                left -= word[i + j * n].to_wide();
            }
            is_exact &= left == Wide::ZERO;
        });
        if !is_exact {
            notices.push(named(
                &name,
                format!(
                    "the last digits of some entries underflow {}; scale the matrix up",
                    E::Real::NAME
                ),
            ));
        }
        Ok(words
            .map(|word| Matrix { stored: Stored::Dense(word, Triangle::Lower), asymmetry: None }))
    }

    /// A table of samples.
    ///
    /// # Errors
    ///
    /// If it does not fit `E`.
    pub fn into_table<E: Number>(self, notices: &mut Vec<String>) -> Result<Dense<E>, Error> {
        let underflow = self.contents.check_underflow::<E::Real>(None, self.remarks.underflowed);
        notices.extend(
            underflow
                .map_err(|error| named_error(&self.name, error))?
                .map(|notice| named(&self.name, notice)),
        );
        Ok(self.into_vectors(notices)?.0)
    }

    /// The vectors, as columns, and the Frobenius norm of what rounding them to `E` took off. For a [`Role::Basis`] that
    /// counts the rounding of decimal numbers too.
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
            let lost = |&x: &f64| x - <E::Real as Real>::narrow(x).widen();
            let rounded = exact.parts.iter().filter(|_| size_of::<E::Real>() < size_of::<f64>());
            let rounding = rounded.map(lost).filter(|&it| it != 0.0).fold(0.0, f64::hypot)
                + remarks.decimal_squares.sqrt();
            Ok((exact.into_dense()?, rounding))
        };
        convert().map_err(|error| named_error(&name, error))
    }
}

/// Takes a vector of masses or an array of edges, of any format, to its matrix.
fn interpret(contents: Contents, reading: &Reading<'_>) -> anyhow::Result<Contents> {
    let (rows, columns) = contents.shape();
    match reading.rules.role {
        Role::Mass(_) if rows != columns => contents.into_diagonal(),
        Role::Graph if rows != columns => lists::edges(&contents.into_array()?, reading),
        _ => Ok(contents),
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
