//! A zip archive: NumPy's `.npz` of dense arrays, SciPy's of one sparse matrix, or any other files.

use std::io::{Cursor, Read};
use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};
use zip::ZipArchive;

use super::npy::Header;
use super::reader::{AnyFormat, Reader};
use super::tar::offer_file;
use crate::files::archive::Chooser;
use crate::files::binary::indices;
use crate::files::buffer::reserve;
use crate::files::contents::{Contents, Mirror, Triplets};
use crate::files::number::Wide;
use crate::files::reading::Reading;

type Archive = ZipArchive<Cursor<Vec<u8>>>;

pub struct Npz(pub AnyFormat);

impl Reader for Npz {
    fn recognises(&self, start: &[u8]) -> bool {
        start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let mut archive = ZipArchive::new(Cursor::new(read_whole(source)?))?;
        let has = |name: &str| archive.index_for_name(name).is_some();
        ensure!(
            !has("[Content_Types].xml") && !has("content.xml"),
            "the file is a spreadsheet; save it as CSV"
        );
        if ["format.npy", "shape.npy", "data.npy"].into_iter().all(has) {
            return SparseParts { archive, reading, most: 2 }.read();
        }
        let mut chooser = Chooser::new(reading);
        for index in 0..archive.len() {
            let member = archive.by_index(index)?;
            if member.is_file() {
                // NumPy names each array's file after it.
                let name = member.name()?.into_owned();
                let mut bytes = reading.limited(member);
                offer_file(
                    &mut chooser,
                    name.strip_suffix(".npy").unwrap_or(&name),
                    &mut bytes,
                    self.0,
                );
            }
        }
        chooser.finish()
    }
}

/// The list of a zip's members is at its end, and a pipe cannot go there and back.
fn read_whole(source: &mut dyn Read) -> Result<Vec<u8>> {
    const CHUNK: usize = 1 << 20;
    let mut bytes = Vec::new();
    loop {
        reserve(&mut bytes, CHUNK)?;
        if source.take(CHUNK as u64).read_to_end(&mut bytes)? < CHUNK {
            return Ok(bytes);
        }
    }
}

/// What `scipy.sparse.save_npz` writes.
struct SparseParts<'r, 'a> {
    archive: Archive,
    reading: &'r Reading<'a>,
    /// The most entries in any of its arrays.
    most: u64,
}

/// One of its arrays.
struct Numbers {
    parts: Vec<f64>,
    shape: Vec<usize>,
    complex: bool,
    row_major: bool,
}

impl Numbers {
    fn len(&self) -> usize {
        self.parts.len() >> usize::from(self.complex)
    }

    /// Entry number `at`, in row order.
    fn at(&self, mut at: usize) -> Wide {
        if !self.row_major {
            let axes = self.shape.iter().rev();
            at = axes.fold((at, 0), |(left, place), &len| (left / len, place * len + left % len)).1;
        }
        if self.complex {
            Wide::new(self.parts[2 * at], self.parts[2 * at + 1])
        } else {
            self.parts[at].into()
        }
    }
}

impl SparseParts<'_, '_> {
    fn open(&mut self, name: &str) -> Result<(Header, impl Read)> {
        let mut bytes = self.reading.limited(self.archive.by_name(&format!("{name}.npy"))?);
        Ok((Header::read(&mut bytes)?, bytes))
    }

    fn numbers(&mut self, name: &str) -> Result<Numbers> {
        let (reading, most) = (self.reading, self.most);
        let mut read = || {
            let (header, mut bytes) = self.open(name)?;
            let (encoding, complex) = header.encoding()?;
            ensure!(header.len() as u64 <= most, "it has far more entries than its matrix");
            reading.earn(header.len() as u64);
            reading.note_roundoff(encoding.roundoff());
            let parts = encoding.read_list(&mut bytes, header.len() << usize::from(complex))?;
            std::io::copy(&mut bytes, &mut std::io::sink())?;
            Ok(Numbers { parts, shape: header.shape, complex, row_major: header.row_major })
        };
        read().with_context(|| name.to_owned())
    }

    fn indices(&mut self, name: &str) -> Result<Vec<usize>> {
        indices(self.numbers(name)?.parts)
    }

    fn read(mut self) -> Result<Contents> {
        let mut format = Vec::new();
        self.open("format")?.1.take(64).read_to_end(&mut format)?;
        format.retain(u8::is_ascii_lowercase);
        let (reading, shape) = (self.reading, self.indices("shape")?);
        let [rows, columns] = shape[..] else {
            bail!("the sparse array has {} dimensions, and a matrix has 2", shape.len())
        };
        let complex = self.open("data")?.0.encoding()?.1;
        let mut list = Triplets::new(reading, (rows, columns), complex, Mirror::Nothing)?;
        self.most = reading.most_listed(list.shape).saturating_add(1 << 20);
        match &format[..] {
            b"csr" | b"csc" => {
                let (offsets, indices, data) =
                    (self.indices("indptr")?, self.indices("indices")?, self.numbers("data")?);
                let entries =
                    (indices.len().min(data.len()), |at: usize| (indices[at], data.at(at)));
                list.extend(reading, (&offsets, format == b"csr"), entries)?;
            }
            b"coo" => {
                let (rows, columns, data) =
                    (self.indices("row")?, self.indices("col")?, self.numbers("data")?);
                ensure!(
                    [rows.len(), columns.len()] == [data.len(); 2],
                    "its arrays differ in length"
                );
                (0..data.len())
                    .try_for_each(|at| list.push(reading, (rows[at], columns[at]), data.at(at)))?;
            }
            b"dia" => self.read_diagonals(&mut list)?,
            b"bsr" => self.read_blocks(&mut list)?,
            _ => bail!("unknown sparse format; save it as csr, csc, coo, dia or bsr"),
        }
        Ok(Contents::Triplets(list))
    }

    /// Row k of the data is the diagonal at offset k, with each entry in its column.
    fn read_diagonals(&mut self, list: &mut Triplets) -> Result<()> {
        let (offsets, data) = (self.numbers("offsets")?.parts, self.numbers("data")?);
        let width = data.shape.last().copied().unwrap_or(0);
        ensure!(data.shape == [offsets.len(), width], "its diagonals do not fit their offsets");
        for at in 0..data.len() {
            let (row, j) = ((at % width) as f64 - offsets[at / width], at % width);
            if (0.0..list.shape.0 as f64).contains(&row) && j < list.shape.1 {
                list.push(self.reading, (row as usize, j), data.at(at))?;
            }
        }
        Ok(())
    }

    /// Compressed rows of dense blocks.
    fn read_blocks(&mut self, list: &mut Triplets) -> Result<()> {
        let (offsets, indices, data) =
            (self.indices("indptr")?, self.indices("indices")?, self.numbers("data")?);
        let [count, height, width] = data.shape[..] else { bail!("its blocks are no matrices") };
        let is_sound = count == indices.len()
            && offsets.first() == Some(&0)
            && offsets.is_sorted()
            && offsets.last() <= Some(&count);
        ensure!(is_sound, "its blocks do not fit their offsets");
        for (block_row, ends) in offsets.windows(2).enumerate() {
            for at in ends[0] * height * width..ends[1] * height * width {
                let column =
                    indices[at / (height * width)].saturating_mul(width).saturating_add(at % width);
                list.push(
                    self.reading,
                    (block_row.saturating_mul(height).saturating_add(at / width % height), column),
                    data.at(at),
                )?;
            }
        }
        Ok(())
    }
}
