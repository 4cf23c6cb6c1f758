//! MATLAB's `.mat` files of level 4, which `save -v4`, Dymola and OpenModelica write: each variable has five integers, a name,
//! and its numbers by columns.

use std::io::{self, Read};
use std::prelude::v1::*;

use anyhow::{Context, Result, ensure};

use super::reader::Reader;
use crate::files::archive::Chooser;
use crate::files::binary::{Class, Encoding, indices};
use crate::files::contents::{Array, Contents, Mirror, Triplets};
use crate::files::number::Wide;
use crate::files::reading::Reading;

const HEADER: usize = 20;
const LONGEST_NAME: usize = 256;

// The kinds of variable, but for text.
const DENSE: usize = 0;
const SPARSE: usize = 2;

pub struct Matlab4;

struct Header {
    encoding: Encoding,
    kind: usize,
    shape: (usize, usize),
    complex: bool,
    name_len: usize,
}

impl Header {
    /// The decimal digits of its first integer are the byte order, a zero, the type of the numbers and the kind.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let words = bytes.get(..HEADER)?.as_chunks::<4>().0;
        let big_endian = u32::from_le_bytes(words[0]) >= 1000;
        let word = |at: usize| if big_endian { u32::from_be_bytes(words[at]) } else { u32::from_le_bytes(words[at]) } as usize;
        let types = [
            (Class::Float, 8),
            (Class::Float, 4),
            (Class::Signed, 4),
            (Class::Signed, 2),
            (Class::Unsigned, 2),
            (Class::Unsigned, 1),
        ];
        let (kind, &(class, size)) = (word(0) % 10, types.get(word(0) % 1000 / 10)?);
        let is_sound = word(0) / 1000 == usize::from(big_endian)
            && kind <= SPARSE
            && word(3) <= 1
            && (2..=LONGEST_NAME).contains(&word(4));
        let encoding = Encoding::new(class, size, big_endian).filter(|_| is_sound)?;
        Some(Self {
            encoding,
            kind,
            shape: (word(1), word(2)),
            complex: word(3) == 1,
            name_len: word(4),
        })
    }

    fn len(&self) -> usize {
        self.shape.0.saturating_mul(self.shape.1)
    }

    fn dense(&self, source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let parts = 1 + usize::from(self.complex);
        reading.check_size(self.shape, self.complex)?;
        reading.earn(self.len() as u64);
        reading.note_roundoff(self.encoding.roundoff());
        let mut array = Array::zeros(self.shape, false, self.complex)?;
        for part in 0..parts {
            self.encoding.read(source, array.parts.get_mut(part..).unwrap_or_default(), parts)?;
        }
        array.checked(reading)
    }

    /// Its columns are rows and columns from 1, and one or two parts of the values. Its last row has the shape.
    fn sparse(&self, source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let (len, width) = self.shape;
        ensure!(len > 0 && matches!(width, 3 | 4), "a sparse matrix has three or four columns");
        reading.earn(reading.most_listed((usize::MAX, usize::MAX)).min(len as u64));
        let mut column = || self.encoding.read_list(source, len);
        let (rows, columns, real) = (indices(column()?)?, indices(column()?)?, column()?);
        let imaginary = if width == 4 { column()? } else { Vec::new() };
        let mut list =
            Triplets::new(reading, (rows[len - 1], columns[len - 1]), width == 4, Mirror::Nothing)?;
        for at in 0..len - 1 {
            let value = Wide::new(real[at], imaginary.get(at).copied().unwrap_or(0.0));
            list.push(reading, (rows[at].wrapping_sub(1), columns[at].wrapping_sub(1)), value)?;
        }
        Ok(Contents::Triplets(list))
    }
}

impl Reader for Matlab4 {
    fn recognises(&self, start: &[u8]) -> bool {
        Header::parse(start)
            .is_some_and(|header| start.get(HEADER + header.name_len - 1) == Some(&0))
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let mut chooser = Chooser::new(reading);
        loop {
            let mut bytes = Vec::new();
            if source.take(HEADER as u64).read_to_end(&mut bytes)? == 0 {
                return chooser.finish();
            }
            let header = Header::parse(&bytes).context("the header of a variable is damaged")?;
            bytes.resize(header.name_len, 0);
            source.read_exact(&mut bytes).context("the file ends in a name")?;
            let name =
                String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default());
            let mut numbers = source.take(
                (header.len() as u64)
                    .saturating_mul((header.encoding.size as u64) << u8::from(header.complex)),
            );
            match header.kind {
                DENSE => chooser
                    .offer((&name, &[]), false, |reading| header.dense(&mut numbers, reading)),
                SPARSE => chooser
                    .offer((&name, &[]), false, |reading| header.sparse(&mut numbers, reading)),
                _ => {}
            }
            io::copy(&mut numbers, &mut io::sink())?;
            ensure!(numbers.limit() == 0, "the file ends in a variable");
        }
    }
}
