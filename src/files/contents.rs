//! A matrix as its file has it, whatever the format.

use anyhow::{Result, bail, ensure};
use std::prelude::v1::*;

use super::buffer::{Buffer, collect, reserve};
use super::dense::Dense;
use super::number::{Number, Real, Wide};
use super::reading::{Reading, is_read};
use crate::matrix::Triangle;

pub enum Contents {
    Array(Array),
    Triplets(Triplets),
}

/// Every entry.
pub struct Array {
    /// One number for each entry, or two if it is `complex`.
    pub parts: Buffer<f64>,
    pub shape: (usize, usize),
    pub row_major: bool,
    pub complex: bool,
}

impl Array {
    pub fn zeros(shape: (usize, usize), row_major: bool, complex: bool) -> Result<Self> {
        let len = shape.0.saturating_mul(shape.1).saturating_mul(1 + usize::from(complex));
        Ok(Self { parts: Buffer::zeros(len)?, shape, row_major, complex })
    }

    #[inline]
    fn offset(&self, (i, j): (usize, usize)) -> usize {
        let at = if self.row_major { i * self.shape.1 + j } else { i + j * self.shape.0 };
        at << usize::from(self.complex)
    }

    /// The row and the column of part number `at`.
    pub fn place(&self, at: usize) -> (usize, usize) {
        let (at, (rows, columns)) = (at >> usize::from(self.complex), self.shape);
        if self.row_major { (at / columns, at % columns) } else { (at % rows, at / rows) }
    }

    #[inline]
    pub fn at(&self, place: (usize, usize)) -> Wide {
        let at = self.offset(place);
        Wide::new(self.parts[at], if self.complex { self.parts[at + 1] } else { 0.0 })
    }

    #[inline]
    pub fn set(&mut self, place: (usize, usize), value: Wide) {
        let at = self.offset(place);
        self.parts[at] = value.re;
        if self.complex {
            self.parts[at + 1] = value.im;
        }
    }

    /// Checks every entry that will be read.
    pub fn checked(self, reading: &Reading<'_>) -> Result<Contents> {
        if !self.parts.iter().fold(true, |all, &part| all & reading.is_finite(part)) {
            for (at, &part) in self.parts.iter().enumerate() {
                reading.check_entry(self.place(at), part.into(), false)?;
            }
        }
        Ok(Contents::Array(self))
    }

    /// Rounds it to the working type, which is complex if this is.
    pub fn into_dense<E: Number>(self) -> Result<Dense<E>> {
        let Self { parts, shape: (rows, columns), row_major, complex } = self;
        let data = if size_of::<E>() == size_of::<f64>() << usize::from(complex)
            && E::IS_COMPLEX == complex
        {
            parts.cast()
        } else {
            let mut data = Buffer::zeros(rows * columns)?;
            for (to, from) in data.iter_mut().zip(parts.chunks_exact(1 + usize::from(complex))) {
                *to = E::from_wide(Wide::new(from[0], from.get(1).copied().unwrap_or(0.0)));
            }
            data
        };
        Ok(Dense { data, rows, columns: Some(columns), row_major })
    }
}

/// What a listed entry stands for across the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    Nothing,
    Itself,
    Conjugate,
    Negative,
}

impl Mirror {
    /// The entry across from one with this `value`.
    pub fn image(self, value: Wide) -> Option<Wide> {
        match self {
            Self::Nothing => None,
            Self::Itself => Some(value),
            Self::Conjugate => Some(value.conj()),
            Self::Negative => Some(-value),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Triplet {
    row: u32,
    column: u32,
    /// Its place in the file, as duplicates are added in that order.
    turn: u64,
    pub value: Wide,
}

impl Triplet {
    #[inline]
    pub fn new((row, column): (usize, usize), value: Wide) -> Self {
        Self { row: row as u32, column: column as u32, turn: 0, value }
    }

    #[inline]
    pub fn place(&self) -> (usize, usize) {
        (self.row as usize, self.column as usize)
    }

    /// Its place, or that of its image, in the lower triangle.
    #[inline]
    pub fn lower_place(&self) -> (usize, usize) {
        (self.row.max(self.column) as usize, self.row.min(self.column) as usize)
    }
}

/// The entries that are not zero, in any order. Duplicates are added up.
pub struct Triplets {
    pub shape: (usize, usize),
    pub entries: Vec<Triplet>,
    /// Whether each entry stands for its conjugate across the diagonal too.
    pub mirrored: bool,
    pub complex: bool,
    mirror: Mirror,
    listed: u64,
}

impl Triplets {
    /// Checks the size, and so must come before anything that grows with it.
    pub fn new(
        reading: &Reading<'_>,
        shape: (usize, usize),
        complex: bool,
        mirror: Mirror,
    ) -> Result<Self> {
        reading.check_size(shape, complex)?;
        ensure!(
            shape.0 == shape.1 || mirror == Mirror::Nothing,
            "a matrix of {} × {} can have no symmetry",
            shape.0,
            shape.1
        );
        let mirrored = mirror == Mirror::Conjugate || (mirror == Mirror::Itself && !complex);
        Ok(Self { shape, entries: Vec::new(), mirrored, complex, mirror, listed: 0 })
    }

    /// Of some `entries` of the lower triangle of a Hermitian matrix.
    pub fn lower(n: usize, entries: Vec<Triplet>, complex: bool) -> Self {
        Self {
            shape: (n, n),
            entries,
            mirrored: true,
            complex,
            mirror: Mirror::Conjugate,
            listed: 0,
        }
    }

    pub fn push(
        &mut self,
        reading: &Reading<'_>,
        (i, j): (usize, usize),
        value: Wide,
    ) -> Result<()> {
        for (what, index, len) in [("row", i, self.shape.0), ("column", j, self.shape.1)] {
            ensure!(
                index < len,
                "{what} {} is out of the range from 1 to {len}",
                index.wrapping_add(1)
            );
        }
        reading.check_entry((i, j), value, self.mirror != Mirror::Nothing)?;
        ensure!(
            self.mirror != Mirror::Negative || i != j || value == Wide::ZERO,
            "a skew-symmetric matrix has a zero diagonal"
        );
        self.listed += 1;
        reading.earn(u64::from(self.listed <= reading.most_listed(self.shape)));
        // However many duplicates there are, the list stays within a few times the matrix.
        let len = self.entries.len();
        if len + 2 > self.entries.capacity() && len / 2 > self.shape.0.saturating_mul(self.shape.1)
        {
            self.merge();
        }
        reserve(&mut self.entries, 2)?;
        let image = self.mirror.image(value).filter(|_| !self.mirrored && i != j);
        for (place, value) in [((i, j), Some(value)), ((j, i), image)] {
            self.entries.extend(
                value.map(|value| Triplet { turn: self.listed, ..Triplet::new(place, value) }),
            );
        }
        Ok(())
    }

    /// Adds the entries of compressed lines: line k has those from `offsets[k]` to the next. The lines
    /// are columns, or rows if `by_rows`. `entry` gives the index and the value of each, and there are
    /// `count`.
    pub fn extend(
        &mut self,
        reading: &Reading<'_>,
        (offsets, by_rows): (&[usize], bool),
        (count, entry): (usize, impl Fn(usize) -> (usize, Wide)),
    ) -> Result<()> {
        let lines = if by_rows { self.shape.0 } else { self.shape.1 };
        let is_sound = offsets.len() == lines + 1
            && offsets[0] == 0
            && offsets.is_sorted()
            && offsets[lines] <= count;
        ensure!(is_sound, "the offsets of the sparse matrix do not fit its entries");
        for (line, ends) in offsets.windows(2).enumerate() {
            for (index, value) in (ends[0]..ends[1]).map(&entry) {
                self.push(reading, if by_rows { (line, index) } else { (index, line) }, value)?;
            }
        }
        Ok(())
    }

    /// Sorts by the rows of the lower triangle, each entry before its image, and adds up duplicates.
    pub fn merge(&mut self) {
        self.entries.sort_unstable_by_key(|entry| (entry.lower_place(), entry.column, entry.turn));
        self.entries.dedup_by(|later, first| {
            let is_duplicate = later.place() == first.place();
            if is_duplicate {
                first.value += later.value;
            }
            is_duplicate
        });
    }
}

impl Contents {
    pub fn is_complex(&self) -> bool {
        let (Self::Array(Array { complex, .. }) | Self::Triplets(Triplets { complex, .. })) = self;
        *complex
    }

    pub fn shape(&self) -> (usize, usize) {
        let (Self::Array(Array { shape, .. }) | Self::Triplets(Triplets { shape, .. })) = self;
        *shape
    }

    pub fn into_array(self) -> Result<Array> {
        let mut list = match self {
            Self::Array(array) => return Ok(array),
            Self::Triplets(list) => list,
        };
        list.merge();
        let mut array = Array::zeros(list.shape, false, list.complex)?;
        for entry in &list.entries {
            let (i, j) = entry.place();
            if list.mirrored {
                array.set((j, i), entry.value.conj());
            }
            array.set((i, j), entry.value);
        }
        Ok(array)
    }

    /// The diagonal matrix of a single row or column.
    pub fn into_diagonal(self) -> Result<Self> {
        let array = self.into_array()?;
        let n = array.shape.0 * array.shape.1;
        let entries = collect(
            (0..n).map(|k| Triplet::new((k, k), array.at((k % array.shape.0, k / array.shape.0)))),
        )?;
        Ok(Self::Triplets(Triplets::lower(n, entries, array.complex)))
    }

    /// Refuses a matrix that underflow has taken, and gives a notice if it has taken some entries: on
    /// reading, or in rounding to `T`.
    pub fn check_underflow<T: Real>(
        &self,
        triangle: Option<Triangle>,
        on_reading: bool,
    ) -> Result<Option<String>> {
        if size_of::<T>() == size_of::<f64>() && !on_reading {
            return Ok(None);
        }
        let (least, name) = (T::min_positive_value().widen(), T::NAME);
        let (mut has_normal, mut lost) = (false, on_reading);
        let mut look_at = |part: f64| {
            has_normal |= part.abs() >= least;
            lost |= part.abs() < least && T::narrow(part).widen() != part;
        };
        match self {
            Self::Array(array) => {
                let is_read = |at: usize| triangle.is_none() || is_read(triangle, array.place(at));
                array
                    .parts
                    .iter()
                    .enumerate()
                    .filter(|part| is_read(part.0))
                    .for_each(|part| look_at(*part.1));
            }
            Self::Triplets(list) => {
                let read = list
                    .entries
                    .iter()
                    .filter(|entry| list.mirrored || is_read(triangle, entry.place()));
                read.flat_map(|entry| [entry.value.re, entry.value.im]).for_each(look_at);
            }
        }
        if lost && !has_normal {
            bail!(
                "every entry underflows {name}, whose normal numbers end at {least:.1e}; scale the matrix up"
            );
        }
        Ok(lost.then(|| {
            format!("some entries underflow {name}, and were rounded to zero or to fewer digits")
        }))
    }
}
