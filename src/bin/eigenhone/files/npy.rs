//! NumPy's `.npy` format. The `npyz` crate reads and writes the header.

use std::io::{Read, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};

use super::contents::{Contents, Request};
use super::matrix::{Dense, Real};

/// The longest header. That of a plain matrix is under 200 bytes.
const LONGEST_HEADER: usize = 4096;
/// The most brackets in one. The parser's time and stack grow quickly with their depth.
const MOST_BRACKETS: usize = 6;

/// `start` is the first bytes of `source`.
pub fn read(start: &[u8], source: &mut dyn Read, request: &Request<'_>) -> Result<Contents> {
    let header = header(start, source)?;
    let (rows, columns) = match *header.shape() {
        [rows, columns] => (usize::try_from(rows)?, usize::try_from(columns)?),
        [rows] if request.may_be_a_vector => (usize::try_from(rows)?, 1),
        ref shape => bail!("the array has {} dimensions, and a matrix has 2", shape.len()),
    };
    request.check_size(rows, columns)?;
    let DType::Plain(kind) = header.dtype() else {
        bail!("the array holds records, and must hold numbers")
    };
    let size = kind.size_field() as usize;
    let decode: fn(&[u8], &mut [f64]) = match (kind.type_char(), size) {
        (TypeChar::Float, 8) => |from, to| convert(from, to, f64::from_le_bytes),
        (TypeChar::Float, 4) => {
            |from, to| convert(from, to, |bytes| f32::from_le_bytes(bytes).into())
        }
        (TypeChar::Int, 8) => {
            |from, to| convert(from, to, |bytes| i64::from_le_bytes(bytes) as f64)
        }
        (TypeChar::Int, 4) => {
            |from, to| convert(from, to, |bytes| i32::from_le_bytes(bytes).into())
        }
        (TypeChar::Int, 2) => {
            |from, to| convert(from, to, |bytes| i16::from_le_bytes(bytes).into())
        }
        (TypeChar::Int, 1) => |from, to| convert(from, to, |bytes| i8::from_le_bytes(bytes).into()),
        (TypeChar::Uint, 8) => {
            |from, to| convert(from, to, |bytes| u64::from_le_bytes(bytes) as f64)
        }
        (TypeChar::Uint, 4) => {
            |from, to| convert(from, to, |bytes| u32::from_le_bytes(bytes).into())
        }
        (TypeChar::Uint, 2) => {
            |from, to| convert(from, to, |bytes| u16::from_le_bytes(bytes).into())
        }
        (TypeChar::Uint | TypeChar::Bool, 1) => |from, to| convert(from, to, |[byte]| byte.into()),
        (TypeChar::Complex, _) => bail!("the matrix is complex, and must be real"),
        _ => bail!("the type {kind} is not supported; save the array as float64 or float32"),
    };

    let mut dense = Dense { row_major: header.order() == Order::C, ..Dense::zeros(rows, columns)? };
    let (n, all) = (if dense.row_major { columns } else { rows }, rows * columns);
    let mut bytes = vec![0; n * size];
    for (line, numbers) in dense.data.chunks_mut(n.max(1)).enumerate() {
        let ends = || format!("the file ends after {} of {all} numbers, or a few more", line * n);
        source.read_exact(&mut bytes).with_context(ends)?;
        if kind.endianness() == Endianness::Big {
            bytes.chunks_mut(size).for_each(<[u8]>::reverse);
        }
        decode(&bytes, numbers);
        if !numbers.iter().fold(true, |all, &value| all & request.is_finite(value)) {
            for (at, &value) in numbers.iter().enumerate() {
                request.check_entry(
                    if dense.row_major { (line, at) } else { (at, line) },
                    value,
                    false,
                )?;
            }
        }
    }
    Ok(Contents::Array(dense))
}

/// Reads the header, having checked that it is of a size and a depth that `npyz` is safe on.
fn header(start: &[u8], source: &mut dyn Read) -> Result<NpyHeader> {
    let (prefix, len) = match *start {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
        [_, _, _, _, _, _, _, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => bail!("the file ends in its header"),
    };
    ensure!(len <= LONGEST_HEADER, "the header is too long for that of a matrix");
    let mut bytes = vec![0; prefix + len];
    source.read_exact(&mut bytes).context("the file ends in its header")?;
    let text = &bytes[prefix..];
    let brackets = text.iter().filter(|byte| b"([{".contains(byte)).count();
    ensure!(brackets <= MOST_BRACKETS, "the array holds records, and must hold numbers");
    // It multiplies the dimensions without a check.
    let digits = text.iter().filter(|byte| byte.is_ascii_digit()).count();
    ensure!(digits <= 19, "the header declares too large a matrix");
    NpyHeader::from_reader(bytes.as_slice()).map_err(|error| {
        anyhow!("the header is malformed: {}", error.to_string().lines().next().unwrap_or_default())
    })
}

#[inline]
fn convert<const N: usize>(from: &[u8], to: &mut [f64], number: impl Fn([u8; N]) -> f64) {
    to.iter_mut().zip(from.as_chunks().0).for_each(|(to, &bytes)| *to = number(bytes));
}

pub fn write<T: Real>(matrix: &Dense<T>, writer: &mut dyn Write) -> Result<()> {
    let shape: Vec<u64> =
        [Some(matrix.rows), matrix.columns].into_iter().flatten().map(|len| len as u64).collect();
    let order =
        if matrix.row_major || matrix.columns.is_none() { Order::C } else { Order::Fortran };
    // The default type has the byte order of this machine.
    let header = npyz::WriteOptions::new_header_only().dtype(T::default_dtype());
    header.shape(&shape).order(order).writer(&mut *writer).write_header_only()?;
    Ok(writer.write_all(bytemuck::cast_slice(&matrix.data))?)
}
