//! The formats, one to a file, each a [`Reader`].
//!
//! Each gives `Contents` in f64, and everything after that is shared: symmetry, range, and rounding to the working precision.
//! Archives hand their members back to the list.
//!
//! Crates read CSV cells, gzip, tar, zip and `.npy` headers. Three parsers are ours, and fuzzed: Matrix Market, as messages need
//! line numbers and real files need tolerance; Harwell-Boeing, with Fortran's formats; and MATLAB, as no crate reads its sparse
//! matrices and structs from a stream, within limits.

mod boeing;
mod fortran;
mod gzip;
mod market;
mod matlab;
mod matlab4;
mod npy;
mod npz;
mod reader;
mod table;
mod tar;

use std::io::{Read, Write};
use std::prelude::v1::*;

use anyhow::{Result, bail, ensure};

use self::reader::Reader;
use super::contents::Contents;
use super::dense::Dense;
use super::error::Error;
use super::number::Number;
use super::reading::Reading;

/// The bytes that a format is told by.
const START: u64 = 4096;
/// The most archives and compressions around a matrix: a variable of a `.mat.gz` in a `.tar.gz`.
const DEEPEST: usize = 4;

/// Binary formats come first. A table is any other text.
static READERS: [&dyn Reader; 9] = [
    &npy::Npy,
    &gzip::Gzip(read),
    &npz::Npz(read),
    &matlab::Matlab,
    &tar::Tar(read),
    &matlab4::Matlab4,
    &market::Market,
    &boeing::Boeing,
    &table::Table,
];

/// What is known by its first bytes and cannot be read, with what to do.
const REFUSED: [(&[u8], &str); 6] = [
    (b"\x89HDF", "the file is HDF5; save the matrix as .npy, or in MATLAB with save -v7"),
    (b"BZh", "the file is compressed with bzip2; unpack it first, or pipe it in"),
    (b"\xFD7zXZ", "the file is compressed with xz; unpack it first, or pipe it in"),
    (b"\x28\xB5\x2F\xFD", "the file is compressed with zstd; unpack it first, or pipe it in"),
    (b"\xD0\xCF\x11\xE0", "the file is a spreadsheet; save it as CSV"),
    (b"\xFF\xFE\0\0", "the file is in UTF-32; save it as UTF-8"),
];

/// Tells the formats apart by their first bytes.
pub(super) fn read(source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
    ensure!(reading.depth <= DEEPEST, "the archives are nested too deeply");
    let mut start = Vec::new();
    source.take(START).read_to_end(&mut start)?;
    ensure!(!start.is_empty(), "the file is empty");
    if let Some((_, advice)) = REFUSED.iter().find(|(magic, _)| start.starts_with(magic)) {
        bail!(*advice);
    }
    match READERS.iter().find(|reader| reader.recognises(&start)) {
        Some(reader) => reader.read(&start, &mut start.as_slice().chain(source), reading),
        None => bail!("the file is of no known format"),
    }
}

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market's array format.
    MatrixMarket,
    /// NumPy's `.npy`.
    Npy,
    /// Rows of numbers, with this between them.
    Table(char),
}

impl Format {
    /// Writes a matrix so that it reads back bit for bit.
    ///
    /// # Errors
    ///
    /// Those of the `writer`.
    pub fn write<E: Number>(self, matrix: &Dense<E>, writer: &mut dyn Write) -> Result<(), Error> {
        match self {
            Self::MatrixMarket => market::write(matrix, writer),
            Self::Npy => npy::write(matrix, writer),
            Self::Table(between) => table::write(matrix, between, writer),
        }
        .map_err(Error)
    }
}
