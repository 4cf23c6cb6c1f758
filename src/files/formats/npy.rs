//! NumPy's `.npy` format. The `npyz` crate reads and writes the header.

use std::io::{Read, Write};
use std::prelude::v1::*;

use anyhow::{Result, anyhow, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};

use super::reader::Reader;
use crate::files::binary::{Class, Encoding, unless_the_end};
use crate::files::contents::{Array, Contents};
use crate::files::dense::Dense;
use crate::files::number::Number;
use crate::files::reading::{Reading, Role};

/// The longest header. That of a plain matrix is under 200 bytes.
const LONGEST_HEADER: usize = 4096;
/// The most brackets in one. The parser's time and stack grow quickly with their depth.
const MOST_BRACKETS: usize = 6;

pub struct Npy;

impl Reader for Npy {
    fn recognises(&self, start: &[u8]) -> bool {
        start.starts_with(b"\x93NUMPY")
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let header = Header::read(source)?;
        let shape = match *header.shape {
            [rows, columns] => (rows, columns),
            [rows] if !matches!(reading.rules.role, Role::Matrix | Role::Graph) => (rows, 1),
            // An archive may pass over it.
            [rows] if reading.depth > 0 && rows > 1 => (rows, 1),
            [_, .., _, _] => bail!(
                "the array has {} dimensions, and a matrix has 2; a stack is for eigenhone.eigh in Python, or for \
                 Solver::solve_stack in the library",
                header.shape.len()
            ),
            ref shape => bail!("the array has {} dimensions, and a matrix has 2", shape.len()),
        };
        let (encoding, complex) = header.encoding()?;
        reading.check_size(shape, complex)?;
        reading.earn(header.len() as u64);
        reading.note_roundoff(encoding.roundoff());
        let mut array = Array::zeros(shape, header.row_major, complex)?;
        encoding.read(source, &mut array.parts, 1)?;
        array.checked(reading)
    }
}

pub(super) struct Header {
    pub shape: Vec<usize>,
    pub row_major: bool,
    dtype: DType,
}

impl Header {
    /// Reads it, having checked that it is of a size and a depth that `npyz` is safe on.
    pub fn read(source: &mut dyn Read) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut more = |len: usize| {
            let done = bytes.len();
            bytes.resize(done + len, 0);
            let read = source.read_exact(&mut bytes[done..]);
            read.map_err(|error| unless_the_end(error, || anyhow!("the file ends in its header")))?;
            anyhow::Ok(
                bytes[done..]
                    .iter()
                    .rev()
                    .take(4)
                    .fold(0, |high, &byte| high << 8 | usize::from(byte)),
            )
        };
        more(6)?;
        let (version, _) = (more(1)?, more(1)?);
        let len = more(if version == 1 { 2 } else { 4 })?;
        ensure!(len <= LONGEST_HEADER, "the header is too long for that of a matrix");
        more(len)?;
        let first = bytes.len() - len;
        // Python 2 wrote a long integer as 3L.
        for at in first + 1..bytes.len() {
            if bytes[at] == b'L' && bytes[at - 1].is_ascii_digit() {
                bytes[at] = b' ';
            }
        }
        let count = |of: fn(&u8) -> bool| bytes[first..].iter().filter(|byte| of(byte)).count();
        ensure!(
            count(|byte| b"([{".contains(byte)) <= MOST_BRACKETS,
            "the array holds records, and must hold numbers"
        );
        // It multiplies the dimensions without a check.
        ensure!(count(u8::is_ascii_digit) <= 19, "the header declares too large a matrix");
        let header = NpyHeader::from_reader(bytes.as_slice()).map_err(|error| {
            anyhow!(
                "the header is malformed: {}",
                error.to_string().lines().next().unwrap_or_default()
            )
        })?;
        let shape =
            header.shape().iter().map(|&len| usize::try_from(len)).collect::<Result<_, _>>()?;
        Ok(Self { shape, row_major: header.order() == Order::C, dtype: header.dtype() })
    }

    /// The entries.
    pub fn len(&self) -> usize {
        self.shape.iter().fold(1, |product: usize, &len| product.saturating_mul(len))
    }

    /// How a part of an entry is stored, and whether there are two.
    pub fn encoding(&self) -> Result<(Encoding, bool)> {
        let DType::Plain(kind) = &self.dtype else {
            bail!("the array holds records, and must hold numbers")
        };
        let complex = kind.type_char() == TypeChar::Complex;
        let class = match kind.type_char() {
            TypeChar::Float | TypeChar::Complex => Some(Class::Float),
            TypeChar::Int => Some(Class::Signed),
            TypeChar::Uint | TypeChar::Bool => Some(Class::Unsigned),
            _ => None,
        };
        let (size, big_endian) = (
            kind.size_field() as usize >> usize::from(complex),
            kind.endianness() == Endianness::Big,
        );
        match class.and_then(|class| Encoding::new(class, size, big_endian)) {
            Some(encoding) => Ok((encoding, complex)),
            None => {
                bail!("the type {kind} is not supported; save the array as float64 or complex128")
            }
        }
    }
}

pub fn write<E: Number>(matrix: &Dense<E>, writer: &mut dyn Write) -> Result<()> {
    let shape: Vec<u64> =
        [Some(matrix.rows), matrix.columns].into_iter().flatten().map(|len| len as u64).collect();
    let order =
        if matrix.row_major || matrix.columns.is_none() { Order::C } else { Order::Fortran };
    let (endianness, class) = (
        if cfg!(target_endian = "big") { '>' } else { '<' },
        if E::IS_COMPLEX { 'c' } else { 'f' },
    );
    let dtype = DType::Plain(format!("{endianness}{class}{}", size_of::<E>()).parse()?);
    let header = npyz::WriteOptions::new_header_only().dtype(dtype);
    header.shape(&shape).order(order).writer(&mut *writer).write_header_only()?;
    Ok(writer.write_all(bytemuck::cast_slice(&matrix.data))?)
}
