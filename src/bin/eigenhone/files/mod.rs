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
use eigenhone::{Scalar, Triangle};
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
    let admit = |rows: usize, columns: usize| {
        ensure!(rows == columns, "the matrix is {rows} × {columns}, and must be square");
        admit(rows)
    };
    parse(source, &Request::new::<T>(triangle, &admit))?.into_symmetric(triangle)
}

/// How many vectors a file must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    All,
    /// From one to all.
    Some,
}

/// Reads vectors of length n, as columns. Also gives what rounding them to `T` changed, in the
/// Frobenius norm.
pub fn read_vectors<T: Real>(path: &Path, n: usize, count: Count) -> Result<(Dense<T>, f64)> {
    let admit = |rows: usize, columns: usize| {
        let shapes = format!("the vectors are {rows} × {columns}, but the matrix is {n} × {n}");
        ensure!(columns != n || rows >= n, "{shapes}; the vectors must be columns");
        ensure!(rows == n && columns <= n && (columns > 0 || n == 0), "{shapes}");
        ensure!(
            columns == n || count == Count::Some,
            "{shapes}; a proof needs all {n}, though --columns may pick a few"
        );
        Ok(())
    };
    let read = || {
        let mut request = Request::new::<T>(None, &admit);
        request.may_be_a_vector = true;
        let contents = parse(&mut File::open(path)?, &request)?;
        let exact = contents.into_dense::<f64>()?;
        let rounded = exact.data.iter().filter(|_| T::PRECISION < f64::PRECISION);
        let lost = rounded.fold(0.0, |sum, &x| sum + (x - T::narrow(x).widen()).powi(2));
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
