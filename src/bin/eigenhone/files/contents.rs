//! From the numbers in a file, of either format, to the matrix that they mean.

use anyhow::{Result, bail, ensure};
use eigenhone::Triangle;

use super::matrix::{Dense, Matrix, Real};

/// A list of entries stays sparse if it fills less than one part in this many. Dense products are
/// the faster from there on.
const SPARSE_SHARE: usize = 8;

/// What the caller will accept.
pub struct Request<'a> {
    triangle: Option<Triangle>,
    admit: &'a dyn Fn(usize, usize) -> Result<()>,
    /// Whether a list of numbers may stand for one column.
    pub may_be_a_vector: bool,
    precision: &'static str,
    /// The least magnitude that rounds to infinity.
    overflow: f64,
}

impl<'a> Request<'a> {
    pub fn new<T: Real>(
        triangle: Option<Triangle>,
        admit: &'a dyn Fn(usize, usize) -> Result<()>,
    ) -> Self {
        let half_step = T::power_of_two(T::MAX_EXPONENT - T::PRECISION).widen();
        Self {
            triangle,
            admit,
            may_be_a_vector: false,
            precision: T::NAME,
            overflow: T::max_value().widen() + half_step,
        }
    }

    pub fn check_size(&self, rows: usize, columns: usize) -> Result<()> {
        (self.admit)(rows, columns)
    }

    #[inline]
    pub fn is_finite(&self, value: f64) -> bool {
        value.abs() < self.overflow
    }

    /// Checks that entry (i, j) is finite, unless it is in a triangle that will not be read.
    pub fn check_entry(&self, (i, j): (usize, usize), value: f64, mirrored: bool) -> Result<()> {
        if self.is_finite(value) || (!mirrored && !is_read(self.triangle, i, j)) {
            return Ok(());
        }
        let (i, j, precision) = (i + 1, j + 1, self.precision);
        ensure!(value.is_finite(), "entry ({i}, {j}) is {value}, and must be finite");
        bail!("entry ({i}, {j}) is {value:e}, which overflows {precision}")
    }
}

fn is_read(triangle: Option<Triangle>, i: usize, j: usize) -> bool {
    triangle.is_none_or(|triangle| if triangle == Triangle::Lower { i >= j } else { i <= j })
}

/// A row and a column, from 0, and a value.
pub type Entry = (usize, usize, f64);

/// A matrix as its file has it.
pub enum Contents {
    Array(Dense<f64>),
    /// If `mirrored`, each entry stands for its mirror image too.
    List {
        shape: (usize, usize),
        entries: Vec<Entry>,
        mirrored: bool,
    },
}

impl Contents {
    pub fn into_dense<T: Real>(self) -> Result<Dense<T>> {
        let Dense { data, rows, columns, row_major } = match self {
            Self::Array(dense) => dense,
            Self::List { shape: (n, columns), entries, mirrored } => {
                let mut dense = Dense::zeros(n, columns)?;
                for (i, j, value) in entries {
                    dense.data[i + j * n] += value;
                    if mirrored && i != j {
                        dense.data[j + i * n] += value;
                    }
                }
                dense
            }
        };
        Ok(Dense { data: data.map(T::narrow)?, rows, columns, row_major })
    }

    /// For a square matrix.
    pub fn into_symmetric<T: Real>(self, triangle: Option<Triangle>) -> Result<Matrix<T>> {
        match self {
            Self::Array(mut dense) => {
                if triangle.is_none() {
                    check_array(&dense)?;
                    // It is its own transpose, and columns are the faster to read.
                    dense.row_major = false;
                }
                Ok(Matrix::Dense(Self::Array(dense).into_dense()?, triangle.unwrap_or_default()))
            }
            Self::List { shape: (n, _), entries, mirrored } => {
                let entries = lower_triangle(entries, mirrored, triangle)?;
                if let Some((i, j, _)) =
                    entries.iter().find(|entry| !T::narrow(entry.2).is_finite())
                {
                    bail!("the values listed for entry ({}, {}) have no finite sum", i + 1, j + 1);
                }
                if 2 * entries.len() >= n.saturating_mul(n) / SPARSE_SHARE {
                    let lower = Self::List { shape: (n, n), entries, mirrored: false };
                    return Ok(Matrix::Dense(lower.into_dense()?, Triangle::Lower));
                }
                Ok(Matrix::Sparse {
                    offsets: (0..=n)
                        .map(|row| entries.partition_point(|entry| entry.0 < row))
                        .collect(),
                    columns: entries.iter().map(|entry| entry.1).collect(),
                    values: entries.iter().map(|entry| T::narrow(entry.2)).collect(),
                })
            }
        }
    }
}

/// The two mirror entries that differ most.
#[derive(Default)]
struct Asymmetry {
    difference: f64,
    place: (usize, usize),
    values: (f64, f64),
}

impl Asymmetry {
    #[inline]
    fn compare(&mut self, place: (usize, usize), values: (f64, f64)) {
        let difference = (values.0 - values.1).abs();
        if difference > self.difference {
            *self = Self { difference, place, values };
        }
    }

    fn check(self) -> Result<()> {
        let Self { difference, place: (i, j), values: (here, there) } = self;
        let (i, j) = (i + 1, j + 1);
        ensure!(
            difference == 0.0,
            "the matrix is not symmetric: at worst, entry ({i}, {j}) is {here:e} and entry ({j}, {i}) is \
             {there:e}; --triangle lower or --triangle upper reads one half only"
        );
        Ok(())
    }
}

fn check_array(dense: &Dense<f64>) -> Result<()> {
    /// Columns are compared with rows this many at a time, for the sake of the cache.
    const TILE: usize = 32;
    let (n, data, mut worst) = (dense.rows, &*dense.data, Asymmetry::default());
    for first in (0..n).step_by(TILE) {
        for i in first..n {
            for j in first..i.min(first + TILE) {
                let (down, across) = (data[i + j * n], data[j + i * n]);
                worst
                    .compare((i, j), if dense.row_major { (across, down) } else { (down, across) });
            }
        }
    }
    worst.check()
}

/// The nonzeros of the lower triangle, by rows, with duplicates summed in the order of the file.
fn lower_triangle(
    mut entries: Vec<Entry>,
    mirrored: bool,
    triangle: Option<Triangle>,
) -> Result<Vec<Entry>> {
    let place = |&(i, j, _): &Entry| (i.max(j), i.min(j));
    entries.sort_by_key(place);
    let (mut lower, mut worst) = (Vec::new(), Asymmetry::default());
    for same in entries.chunk_by(|a, b| place(a) == place(b)) {
        let (i, j) = place(&same[0]);
        let sum = |row: usize| {
            same.iter().filter(|entry| entry.0 == row).map(|entry| entry.2).reduce(|a, b| a + b)
        };
        let value = match (sum(i), sum(j), triangle) {
            (Some(value), None, _) | (None, Some(value), _) if mirrored => value,
            (_, above, Some(Triangle::Upper)) => above.unwrap_or_default(),
            (below, _, Some(Triangle::Lower)) => below.unwrap_or_default(),
            (below, above, None) => {
                // Some readers would add the two, and some would take one.
                ensure!(
                    !mirrored || i == j,
                    "the banner says symmetric, but both ({0}, {1}) and ({1}, {0}) are listed; \
                     say with --triangle which to read",
                    i + 1,
                    j + 1
                );
                worst.compare((i, j), (below.unwrap_or_default(), above.unwrap_or_default()));
                below.unwrap_or_default()
            }
        };
        if value != 0.0 {
            lower.push((i, j, value));
        }
    }
    worst.check()?;
    Ok(lower)
}
