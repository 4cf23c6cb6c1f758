//! Reading and writing matrices. This folder needs nothing else of the program, so that the examples
//! and the fuzzers can share it, as `crate::files`.
//!
//! A file goes from one of the [`formats`] to its [`Contents`], in `f64`, and from there to a
//! [`Matrix`] or to vectors of the working type. Messages count rows, columns and lines from 1.

mod archive;
mod binary;
mod buffer;
mod contents;
mod formats;
mod lines;
mod matrix;
mod request;
mod source;
mod symmetric;
mod words;

use std::io::Read;

use anyhow::{Context, Result, ensure};
pub use buffer::Buffer;
use contents::Contents;
use eigenhone::Triangle;
pub use formats::Format;
pub use matrix::{Dense, Matrix, Number, Real, Wide};
use request::Request;
pub use request::{Admit, Role, Rules};
pub use source::Source;
pub use symmetric::Asymmetry;

/// What a file holds, before the type of the problem is known.
pub struct Loaded {
    /// For messages.
    name: String,
    contents: Contents,
    triangle: Option<Triangle>,
    /// The unit roundoff of the file's numbers.
    roundoff: f64,
    /// Whether some number was too small for `f64`.
    underflowed: bool,
    notices: Vec<String>,
}

/// A matrix or vectors of the working type, and what their reader should be told.
pub struct Converted<V, M> {
    pub value: V,
    /// A matrix's [`Asymmetry`], or the Frobenius norm of what rounding took off vectors.
    pub change: M,
    pub notices: Vec<String>,
}

impl Loaded {
    pub fn read(source: &Source, rules: Rules<'_>) -> Result<Self> {
        let parse = || Self::parse(&mut source.open()?, source.member(), rules);
        Ok(Self { name: source.to_string(), ..parse().with_context(|| source.to_string())? })
    }

    /// From any bytes. `member` picks a matrix, if they hold several.
    pub fn parse(bytes: &mut dyn Read, member: Option<&str>, rules: Rules<'_>) -> Result<Self> {
        let request = Request::new(rules, member);
        let contents = formats::read(bytes, &request)?;
        ensure!(request.take_member().is_none(), "the file holds one matrix, which has no name");
        let (roundoff, underflowed, notices) = request.findings();
        Ok(Self {
            name: String::new(),
            contents,
            triangle: rules.triangle,
            roundoff,
            underflowed,
            notices,
        })
    }

    pub fn is_complex(&self) -> bool {
        self.contents.is_complex()
    }

    pub fn shape(&self) -> (usize, usize) {
        self.contents.shape()
    }

    /// The matrix of one triangle, or else of the lower one if the two agree to rounding.
    pub fn into_matrix<E: Number>(self) -> Result<Converted<Matrix<E>, Option<Asymmetry>>> {
        let Self { name, contents, triangle, roundoff, underflowed, mut notices } = self;
        let convert = || {
            notices.extend(contents.check_underflow::<E::Real>(triangle, underflowed)?);
            let roundoff = roundoff.max(<E::Real as eigenhone::Scalar>::UNIT_ROUNDOFF.widen());
            symmetric::matrix_of(contents, triangle, roundoff)
        };
        let (value, change) = convert().with_context(|| name.clone())?;
        notices.extend(change.as_ref().map(Asymmetry::to_string));
        Ok(Converted { value, change, notices: named(&name, notices) })
    }

    /// The vectors, as columns.
    pub fn into_vectors<E: Number>(self) -> Result<Converted<Dense<E>, f64>> {
        let Self { name, contents, notices, .. } = self;
        let convert = || {
            let exact = contents.into_array()?;
            let lost = |sum: f64, &x: &f64| sum.hypot(x - <E::Real as Real>::narrow(x).widen());
            let rounded = exact.parts.iter().filter(|_| size_of::<E::Real>() < size_of::<f64>());
            anyhow::Ok((rounded.fold(0.0, lost), exact.into_dense()?))
        };
        let (change, value) = convert().with_context(|| name.clone())?;
        Ok(Converted { value, change, notices: named(&name, notices) })
    }
}

fn named(name: &str, notices: Vec<String>) -> Vec<String> {
    notices.into_iter().map(|notice| format!("{name}: {notice}")).collect()
}
