//! MATLAB's `.mat` files of level 5, which `save -v6` and `save -v7` write.
//!
//! No crate reads their sparse matrices and structs from a stream, within limits. A file is a series of
//! *elements*, each a type, a length and that many bytes. A variable is an element made of others.

use std::io::{self, Read, Take};
use std::prelude::v1::*;

use anyhow::{Context, Result, anyhow, bail, ensure};
use flate2::read::ZlibDecoder;

use super::reader::Reader;
use crate::files::archive::Chooser;
use crate::files::binary::{Class, Encoding, indices, unless_the_end};
use crate::files::contents::{Array, Contents, Mirror, Triplets};
use crate::files::number::Wide;
use crate::files::reading::Reading;

const HEADER: usize = 128;
/// The version in the header of an HDF5 file.
const HDF5: u16 = 0x0200;

// The types of elements that are no numbers.
const VARIABLE: u32 = 14;
const COMPRESSED: u32 = 15;

// The classes of variables, and their flags.
const STRUCT: u8 = 2;
const SPARSE: u8 = 5;
const NUMERIC: std::ops::RangeInclusive<u8> = 6..=15;
const SINGLE: u8 = 7;
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;

/// How deep in structs a matrix is looked for, and the most bytes of names and dimensions.
const DEEPEST: usize = 32;
const LONGEST_NAMES: u64 = 1 << 20;

pub struct Matlab;

impl Reader for Matlab {
    fn recognises(&self, start: &[u8]) -> bool {
        matches!(
            start.get(HEADER - 4..HEADER),
            Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
        )
    }

    fn read(&self, start: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let big_endian = start[HEADER - 1] == b'I';
        let version = u16::from(start[HEADER - 4].max(start[HEADER - 3])) << 8;
        ensure!(
            version != HDF5,
            "the file is in MATLAB's HDF5 format, -v7.3; save it with save('a.mat', 'A', '-v7')"
        );
        source.read_exact(&mut [0; HEADER])?;
        let (mut file, mut chooser) =
            (Elements { source, big_endian, reading }, Chooser::new(reading));
        while file.next(|kind, inside| inside.variable(kind, (&mut chooser, None, 0)))?.is_some() {}
        chooser.finish()
    }
}

/// A series of elements.
struct Elements<'s, 'a, R> {
    source: R,
    big_endian: bool,
    reading: &'s Reading<'a>,
}

/// The bytes of one element.
type Inside<'s, 'a, 'r> = Elements<'s, 'a, Take<&'r mut dyn Read>>;

/// Who is offered a variable, the name that it has as a field, and how deep that is.
type Location<'p, 'c, 'a> = (&'p mut Chooser<'c, 'a>, Option<&'p str>, usize);

impl<'s, 'a, R: Read> Elements<'s, 'a, R> {
    /// Hands `read` the type and the bytes of the next element, if there is one, and skips what it leaves.
    fn next<V>(
        &mut self,
        read: impl FnOnce(u32, &mut Inside<'s, 'a, '_>) -> Result<V>,
    ) -> Result<Option<V>> {
        let mut tag = Vec::new();
        (&mut self.source).take(8).read_to_end(&mut tag)?;
        if tag.is_empty() {
            return Ok(None);
        }
        let ([first, second], _) = tag.as_chunks::<4>() else {
            bail!("the file ends in a variable")
        };
        let word = |bytes: [u8; 4]| {
            if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
        };
        let (kind, len, mut in_the_tag) = (word(*first), word(*second), &second[..]);
        // Up to four bytes lie in the tag itself.
        let is_small = kind >> 16 != 0;
        let (kind, len, source): (u32, u32, &mut dyn Read) = if is_small {
            (kind & 0xFFFF, kind >> 16, &mut in_the_tag)
        } else {
            (kind, len, &mut self.source)
        };
        let mut inside = Elements {
            source: source.take(len.into()),
            big_endian: self.big_endian,
            reading: self.reading,
        };
        let value = read(kind, &mut inside)?;
        io::copy(&mut inside.source, &mut io::sink())?;
        ensure!(inside.source.limit() == 0, "the file ends in a variable");
        let padding = if is_small || kind == COMPRESSED { 0 } else { len.wrapping_neg() % 8 };
        io::copy(&mut (&mut self.source).take(padding.into()), &mut io::sink())?;
        Ok(Some(value))
    }

    /// The same for an element of numbers, with their encoding and their count.
    fn numeric<V>(
        &mut self,
        read: impl FnOnce(Encoding, usize, &mut dyn Read) -> Result<V>,
    ) -> Result<V> {
        let found = self.next(|kind, inside| {
            let (class, size) = match kind {
                1 | 3 | 5 => (Class::Signed, 1 << (kind / 2)),
                2 | 4 | 6 => (Class::Unsigned, 1 << (kind / 2 - 1)),
                7 | 9 => (Class::Float, if kind == 7 { 4 } else { 8 }),
                12 | 13 => (if kind == 12 { Class::Signed } else { Class::Unsigned }, 8),
                _ => bail!("an element of type {kind} stands where numbers must"),
            };
            let encoding =
                Encoding::new(class, size, inside.big_endian).context("unknown numbers")?;
            read(encoding, inside.source.limit() as usize / size, &mut inside.source)
        })?;
        found.context("a variable ends before its numbers")
    }

    /// The numbers of the next element, of which there may be `most`.
    fn numbers(&mut self, most: u64) -> Result<Vec<f64>> {
        let reading = self.reading;
        self.numeric(|encoding, count, source| {
            ensure!(count as u64 <= most, "a variable has far more numbers than it can use");
            reading.earn(count as u64);
            encoding.read_list(source, count)
        })
    }

    fn text(&mut self) -> Result<Vec<u8>> {
        let bytes = self.next(|_, inside| {
            ensure!(inside.source.limit() <= LONGEST_NAMES, "the names of a variable are too long");
            let mut bytes = vec![0; inside.source.limit() as usize];
            inside
                .source
                .read_exact(&mut bytes)
                .map_err(|error| unless_the_end(error, || anyhow!("the file ends in a name")))?;
            Ok(bytes)
        })?;
        bytes.context("a variable ends before its name")
    }
}

fn name_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

impl Inside<'_, '_, '_> {
    /// Offers each matrix in an element of this `kind`.
    fn variable(&mut self, kind: u32, (chooser, field, depth): Location<'_, '_, '_>) -> Result<()> {
        if kind == COMPRESSED && depth == 0 {
            let source = &mut self.reading.limited(ZlibDecoder::new(&mut self.source));
            let mut plain = Elements {
                source: source as &mut dyn Read,
                big_endian: self.big_endian,
                reading: self.reading,
            };
            plain.next(|kind, inside| inside.variable(kind, (chooser, None, 1)))?;
            // The checksum comes last.
            return Ok(io::copy(source, &mut io::sink()).map(drop)?);
        }
        if kind != VARIABLE || self.source.limit() == 0 {
            return Ok(());
        }
        let flags = self.numbers(2)?.first().map_or(0, |&flags| flags as u32);
        let class = flags as u8;
        if !(class == STRUCT || class == SPARSE || NUMERIC.contains(&class)) {
            // It must be decompressed to be passed over.
            self.reading.earn(self.source.limit().div_ceil(8));
            return Ok(());
        }
        let (dimensions, own) = (indices(self.numbers(64)?)?, name_of(&self.text()?));
        let name = field.unwrap_or(&own);
        match dimensions[..] {
            [1, 1] if class == STRUCT && depth < DEEPEST => self.fields(name, (chooser, depth)),
            [rows, columns] if class != STRUCT => {
                // The SuiteSparse collection keeps its matrix here.
                let (short, principal) =
                    (name.rsplit('.').next().unwrap_or(name), name == "Problem.A");
                chooser.offer((name, &[short]), principal, |reading| match class {
                    SPARSE => self.sparse(reading, (rows, columns), flags),
                    _ => self.dense(reading, (rows, columns), flags),
                });
                Ok(())
            }
            _ => {
                self.reading.earn(
                    dimensions
                        .iter()
                        .fold(1, |all: u64, &len| all.saturating_mul(len as u64))
                        .min(u32::MAX.into()),
                );
                Ok(())
            }
        }
    }

    fn fields(
        &mut self,
        name: &str,
        (chooser, depth): (&mut Chooser<'_, '_>, usize),
    ) -> Result<()> {
        let (len, names) = (indices(self.numbers(1)?)?.first().copied().unwrap_or(0), self.text()?);
        for field in names.chunks(len.max(1)) {
            let field = format!("{name}.{}", name_of(field));
            if self
                .next(|kind, inside| inside.variable(kind, (chooser, Some(&field), depth + 1)))?
                .is_none()
            {
                bail!("{} is missing", field.escape_debug());
            }
        }
        Ok(())
    }

    fn dense(
        &mut self,
        reading: &Reading<'_>,
        shape: (usize, usize),
        flags: u32,
    ) -> Result<Contents> {
        let parts = 1 + usize::from(flags & COMPLEX != 0);
        reading.check_size(shape, parts > 1)?;
        let mut array = Array::zeros(shape, false, parts > 1)?;
        reading.earn((shape.0 * shape.1) as u64);
        reading.note_roundoff(if flags as u8 == SINGLE {
            f64::from(f32::EPSILON) / 2.0
        } else {
            0.0
        });
        for part in 0..parts {
            self.numeric(|encoding, count, source| {
                ensure!(
                    count == shape.0 * shape.1,
                    "it has {count} numbers for {} × {} entries",
                    shape.0,
                    shape.1
                );
                encoding.read(source, array.parts.get_mut(part..).unwrap_or_default(), parts)
            })?;
        }
        array.checked(reading)
    }

    fn sparse(
        &mut self,
        reading: &Reading<'_>,
        shape: (usize, usize),
        flags: u32,
    ) -> Result<Contents> {
        let mut list = Triplets::new(reading, shape, flags & COMPLEX != 0, Mirror::Nothing)?;
        let most = reading.most_listed(shape).saturating_add(1 << 20);
        let (rows, offsets) = (indices(self.numbers(most)?)?, indices(self.numbers(most)?)?);
        // MATLAB stores a logical matrix's values as bytes, under the type of doubles.
        let real = if flags & LOGICAL != 0 { None } else { Some(self.numbers(most)?) };
        let imaginary = if list.complex { Some(self.numbers(most)?) } else { None };
        let count =
            [&real, &imaginary].into_iter().flatten().map(Vec::len).fold(rows.len(), usize::min);
        let part = |parts: &Option<Vec<f64>>, at: usize, otherwise: f64| {
            parts.as_ref().map_or(otherwise, |parts| parts[at])
        };
        let entry =
            |at: usize| (rows[at], Wide::new(part(&real, at, 1.0), part(&imaginary, at, 0.0)));
        list.extend(reading, (&offsets, false), (count, entry))?;
        Ok(Contents::Triplets(list))
    }
}
