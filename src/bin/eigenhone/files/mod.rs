//! Matrix Market and `.npy` files. This folder needs nothing else of the program, so that the
//! examples and the fuzzers can share it.
//!
//! Messages count rows, columns and lines from 1, as Matrix Market does.

mod buffer;
mod contents;
mod lines;
mod market;
mod matrix;
mod npy;

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
pub use buffer::Buffer;
use contents::{Contents, Request};
use eigenhone::Triangle;
pub use matrix::{Dense, Matrix, Real};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    MatrixMarket,
    Npy,
}

impl Format {
    /// Writes a matrix so that it reads back bit for bit.
    pub fn write<T: Real>(self, matrix: &Dense<T>, writer: &mut dyn Write) -> Result<()> {
        match self {
            Self::MatrixMarket => market::write(matrix, writer),
            Self::Npy => npy::write(matrix, writer),
        }
    }
}

/// Reads a symmetric matrix: from one `triangle`, or else from both, which must agree.
/// `admit` sees its order before anything is allocated.
pub fn read_matrix<T: Real>(
    path: &Path,
    triangle: Option<Triangle>,
    admit: &dyn Fn(usize) -> Result<()>,
) -> Result<Matrix<T>> {
    let read = || parse_matrix(&mut File::open(path)?, triangle, admit);
    read().with_context(|| path.display().to_string())
}

/// [`read_matrix`] from any source.
pub fn parse_matrix<T: Real>(
    source: &mut dyn Read,
    triangle: Option<Triangle>,
    admit: &dyn Fn(usize) -> Result<()>,
) -> Result<Matrix<T>> {
    parse(source, &Request::new::<T>(triangle, admit))?.into_symmetric(triangle)
}

/// Reads n vectors of length n. Also gives what rounding them to `T` changed, in the Frobenius norm.
pub fn read_vectors<T: Real>(path: &Path, n: usize) -> Result<(Dense<T>, f64)> {
    let admit = |order: usize| {
        ensure!(order == n, "the vectors are {order} × {order}, but the matrix is {n} × {n}");
        Ok(())
    };
    let read = || {
        let contents = parse(&mut File::open(path)?, &Request::new::<T>(None, &admit))?;
        let exact = contents.into_dense::<f64>()?;
        let lost = exact.data.iter().map(|&x| (x - T::narrow(x).widen()).powi(2)).sum::<f64>();
        anyhow::Ok((Contents::Array(exact).into_dense()?, lost.sqrt()))
    };
    read().with_context(|| path.display().to_string())
}

/// Tells the formats apart by their first bytes.
fn parse(source: &mut dyn Read, request: &Request<'_>) -> Result<Contents> {
    let mut start = Vec::new();
    source.take(12).read_to_end(&mut start)?;
    let whole = &mut start.as_slice().chain(source);
    match start.as_slice() {
        [] => bail!("the file is empty"),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::read(&start, whole, request),
        [0x1F, 0x8B, ..] => bail!("the file is compressed with gzip; unpack it first"),
        [b'P', b'K', 3, 4, ..] => bail!("the file is a zip or .npz archive; unpack it first"),
        _ => market::read(&mut lines::Lines::new(&start, whole), request),
    }
}
