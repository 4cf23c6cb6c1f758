//! Numbers as binary files have them.

use std::io::{ErrorKind, Read};
use std::prelude::v1::*;

use anyhow::{Error, Result, anyhow, ensure};

use super::buffer::reserve;
use super::words::inexact_integer;

/// The numbers that are decoded at a time.
const CHUNK: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Float,
    Signed,
    Unsigned,
}

/// How a number is stored.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    class: Class,
    /// In bytes.
    pub size: usize,
    big_endian: bool,
}

impl Encoding {
    /// Nothing, if there is no such type here.
    pub fn new(class: Class, size: usize, big_endian: bool) -> Option<Self> {
        let sizes: &[usize] = if class == Class::Float { &[2, 4, 8] } else { &[1, 2, 4, 8] };
        sizes.contains(&size).then_some(Self { class, size, big_endian })
    }

    /// The unit roundoff, which integers do not have.
    pub fn roundoff(self) -> f64 {
        match (self.class, self.size) {
            (Class::Float, 2) => 1.0 / 2048.0,
            (Class::Float, 4) => f64::from(f32::EPSILON) / 2.0,
            _ => 0.0,
        }
    }

    /// Reads as many numbers as there is room for, into every `step`-th place.
    pub fn read(self, source: &mut dyn Read, into: &mut [f64], step: usize) -> Result<()> {
        let all = into.len().div_ceil(step);
        let (mut bytes, mut numbers) =
            (vec![0; CHUNK.min(all) * self.size], vec![0.0; CHUNK.min(all)]);
        for (turn, to) in into.chunks_mut(CHUNK * step).enumerate() {
            let count = to.len().div_ceil(step);
            let bytes = &mut bytes[..count * self.size];
            let ends =
                || anyhow!("the file ends after {} of {all} numbers, or some more", turn * CHUNK);
            source.read_exact(bytes).map_err(|error| unless_the_end(error, ends))?;
            if step == 1 {
                self.decode(bytes, to)?;
            } else {
                self.decode(bytes, &mut numbers[..count])?;
                to.iter_mut().step_by(step).zip(&numbers).for_each(|(to, &number)| *to = number);
            }
        }
        Ok(())
    }

    /// Reads `count` numbers. It takes memory only as they come.
    pub fn read_list(self, source: &mut dyn Read, count: usize) -> Result<Vec<f64>> {
        let mut list = Vec::new();
        while list.len() < count {
            let (done, more) = (list.len(), (count - list.len()).min(CHUNK));
            reserve(&mut list, more)?;
            list.resize(done + more, 0.0);
            self.read(source, &mut list[done..], 1)?;
        }
        Ok(list)
    }

    fn decode(self, bytes: &mut [u8], to: &mut [f64]) -> Result<()> {
        if self.big_endian {
            bytes.chunks_mut(self.size).for_each(<[u8]>::reverse);
        }
        match (self.class, self.size) {
            (Class::Float, 8) => convert(bytes, to, f64::from_le_bytes),
            (Class::Float, 4) => convert(bytes, to, |bytes| f32::from_le_bytes(bytes).into()),
            (Class::Float, _) => convert(bytes, to, |bytes| half(u16::from_le_bytes(bytes))),
            (class, size) => {
                for (to, bytes) in to.iter_mut().zip(bytes.chunks(size)) {
                    let is_negative = class == Class::Signed && bytes[size - 1] >= 0x80;
                    let integer = bytes.iter().rfold(-i128::from(is_negative), |high, &byte| {
                        high << 8 | i128::from(byte)
                    });
                    *to = integer as f64;
                    ensure!(*to as i128 == integer, inexact_integer(integer));
                }
            }
        }
        Ok(())
    }
}

#[inline]
fn convert<const N: usize>(from: &[u8], to: &mut [f64], number: impl Fn([u8; N]) -> f64) {
    to.iter_mut().zip(from.as_chunks().0).for_each(|(to, &bytes)| *to = number(bytes));
}

/// IEEE 754's binary16.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (fraction + 1024.0) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// The `error` itself, unless it is that the input `ends`.
pub fn unless_the_end(error: std::io::Error, ends: impl FnOnce() -> Error) -> Error {
    if error.kind() == ErrorKind::UnexpectedEof { ends() } else { error.into() }
}

/// Indices, from the numbers that they were read as.
pub fn indices(numbers: Vec<f64>) -> Result<Vec<usize>> {
    ensure!(
        numbers.iter().all(|&x| x >= 0.0 && x.fract() == 0.0),
        "an index is negative or no whole number"
    );
    super::buffer::collect(numbers.into_iter().map(|x| x as usize))
}
