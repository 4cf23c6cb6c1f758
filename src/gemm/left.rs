//! The left factor of a product, as packing sees it.
//!
//! A complex factor is packed as the real matrix that acts on the parts of a vector: each entry
//! p + iq becomes the block [[p, −q], [q, p]]. The right factor and the result are then their parts,
//! and the micro-kernel is the real one, with no wasted operation (Van Zee's 1m method, 2020). That
//! *real form* exists only a packed block at a time.

use core::ops::Range;

#[cfg(feature = "complex")]
use crate::base::entry::Complex;
use crate::base::entry::{Entry, Parts};
use crate::base::error::Error;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, Scale};
use crate::matrix::{MatRef, Taken};
use crate::simd::Kernel;
use crate::simd::complex::turn_in_place;

/// A dense matrix of either kind of entry. Its shape is that of its real form.
#[derive(Clone, Copy)]
pub(crate) enum Form<'a, T> {
    Real(MatRef<'a, T>),
    #[cfg(feature = "complex")]
    Complex(Taken<'a, Complex<T>>),
}

impl<'a, T: Scalar> Form<'a, T> {
    #[inline(always)]
    pub fn new<E: Entry<Real = T>>(taken: impl Into<Taken<'a, E>>) -> Self {
        let taken = taken.into();
        #[cfg(feature = "complex")]
        if E::PARTS > 1 {
            return Self::Complex(Taken {
                view: taken.view.recast(),
                conjugated: taken.conjugated,
            });
        }
        Self::Real(taken.view.recast())
    }

    /// The matrix whose contiguous columns have these parts, `parts` for each entry.
    #[inline(always)]
    pub fn of_parts(view: MatRef<'a, T>, parts: usize) -> Self {
        match parts {
            #[cfg(feature = "complex")]
            2 => Self::new(view.recast::<Complex<T>>()),
            _ => Self::Real(view),
        }
    }

    /// The scalars in an entry.
    #[inline(always)]
    pub fn parts(self) -> usize {
        match self {
            Self::Real(_) => T::PARTS,
            #[cfg(feature = "complex")]
            Self::Complex(_) => Complex::<T>::PARTS,
        }
    }

    #[inline(always)]
    pub fn shape(self) -> (usize, usize) {
        match self {
            Self::Real(view) => view.shape(),
            #[cfg(feature = "complex")]
            Self::Complex(Taken { view, .. }) => (2 * view.rows(), 2 * view.columns()),
        }
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        match self {
            Self::Real(view) => Self::Real(view.transposed()),
            #[cfg(feature = "complex")]
            Self::Complex(taken) => Self::Complex(taken.transposed()),
        }
    }

    /// The conjugate transpose. Its real form is the transpose of this one.
    #[inline(always)]
    pub fn adjoint(self) -> Self {
        match self.transposed() {
            #[cfg(feature = "complex")]
            Self::Complex(taken) => Self::Complex(Taken { conjugated: !taken.conjugated, ..taken }),
            real => real,
        }
    }

    /// Copies the parts of column `j` of the matrix itself.
    #[inline]
    pub fn read_column(self, j: usize, into: &mut [T]) {
        match self {
            Self::Real(view) => view.read_column(j, into),
            #[cfg(feature = "complex")]
            Self::Complex(taken) => taken.read_column(j, Complex::entries_mut(into)),
        }
    }

    /// As for a view.
    pub fn check_finite(self, what: &'static str) -> Result<(), Error> {
        match self {
            Self::Real(view) => view.check_finite(what),
            #[cfg(feature = "complex")]
            Self::Complex(taken) => taken.view.check_finite(what),
        }
    }

    /// y ← Ax, a column at a time. `column` has room for one.
    pub fn times(self, kernel: Kernel, x: &[T], y: &mut [T], column: &mut [T]) {
        y.fill(T::zero());
        for (j, factor) in x.chunks_exact(self.parts()).enumerate() {
            self.read_column(j, column);
            for (part, &factor) in factor.iter().enumerate() {
                if part > 0 {
                    turn_in_place(column, T::one());
                }
                kernel.add_multiple(y, factor, column);
            }
        }
    }

    /// y ← Aᴴx, likewise.
    pub fn adjoint_times(self, kernel: Kernel, x: &[T], y: &mut [T], column: &mut [T]) {
        for (j, entry) in y.chunks_exact_mut(self.parts()).enumerate() {
            self.read_column(j, column);
            for (part, overlap) in entry.iter_mut().enumerate() {
                if part > 0 {
                    turn_in_place(column, T::one());
                }
                *overlap = kernel.dot(column, x);
            }
        }
    }

    /// Some rows and columns of the real form, which must be whole entries.
    #[inline(always)]
    pub fn part(self, rows: Range<usize>, columns: Range<usize>) -> Self {
        match self {
            Self::Real(view) => Self::Real(view.part(rows, columns)),
            #[cfg(feature = "complex")]
            Self::Complex(Taken { view, conjugated }) => {
                let view =
                    view.part(rows.start / 2..rows.end / 2, columns.start / 2..columns.end / 2);
                Self::Complex(Taken { view, conjugated })
            }
        }
    }
}

/// Entry (i, j) of a real form, given the `entry` whose block it lies in.
#[inline(always)]
pub(crate) fn in_real_form<E: Entry>(entry: E, (i, j): (usize, usize)) -> E::Real {
    match (i % E::PARTS, j % E::PARTS) {
        (1, 0) => entry.imaginary_part(),
        (0, 1) => -entry.imaginary_part(),
        _ => entry.real_part(),
    }
}

/// A dense left factor.
#[derive(Clone, Copy)]
pub(crate) struct Left<'a, T> {
    pub form: Form<'a, T>,
    /// Whether the factor is its own adjoint, with only the lower triangle to be read.
    pub mirrored: bool,
    pub scaling: Scaling<'a, T>,
}

impl<'a, T: Scalar> Left<'a, T> {
    #[inline(always)]
    pub fn general(form: Form<'a, T>) -> Self {
        Self { form, mirrored: false, scaling: Scaling::None }
    }

    /// Entry (i, j) of the real form, scaled.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> T {
        match self.form {
            Form::Real(view) => self.read(view.into(), (i, j)),
            #[cfg(feature = "complex")]
            Form::Complex(taken) => self.read(taken, (i, j)),
        }
    }

    #[inline(always)]
    fn read<E: Entry<Real = T>>(&self, taken: Taken<'_, E>, (i, j): (usize, usize)) -> T {
        let (row, column) = (i / E::PARTS, j / E::PARTS);
        let is_above = self.mirrored && row < column;
        let mut entry =
            if is_above { taken.at(column, row).conjugate() } else { taken.at(row, column) };
        if self.mirrored && row == column {
            entry = E::of_parts(entry.real_part(), T::zero());
        }
        in_real_form(self.scaling.apply((row, column), entry), (i, j))
    }
}

/// Powers of two to multiply a factor by as it is read. They go by the rows of its real form.
#[derive(Clone, Copy)]
pub(crate) enum Scaling<'a, T> {
    None,
    Whole(Scale<T>),
    Rows(&'a [T]),
    /// The whole, and then row k and column k alike.
    Both(Scale<T>, &'a [T]),
}

impl<T: Scalar> Scaling<'_, T> {
    /// Scales entry (i, j) of a matrix.
    #[inline(always)]
    pub fn apply<E: Entry<Real = T>>(self, (i, j): (usize, usize), entry: E) -> E {
        let (row, column) = (i * E::PARTS, j * E::PARTS);
        entry.each_part(|value| match self {
            Self::None => value,
            Self::Whole(scale) => scale.apply(value),
            Self::Rows(factors) => value * factors.at(row),
            Self::Both(scale, factors) => scale.apply(value) * factors.at(row) * factors.at(column),
        })
    }
}
