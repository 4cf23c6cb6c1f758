//! The generalized problem, A x = λ B x: both matrices, checked and scaled.
//!
//! With F diagonal, the work is on s·F·A·F and t·F·B·F. All three scales are powers of two, so that
//! is the caller's pencil exactly, in other units. B's diagonal comes into (1/4, 1], and the largest
//! part of an entry of A into [1, 2). As |aᵢⱼ| ≤ max|λ|·√(bᵢᵢbⱼⱼ), some eigenvalue is then at least 1
//! in magnitude, unless A is zero: just as in the standard problem.

use super::operator::Operator;
use super::scaled::Scaled;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_option, check_shape};
use crate::base::guarded::Entries;
use crate::base::scalar::{Ratio, Scalar, Scale, largest_or_nan};
use crate::base::scratch::take_each;
use crate::gemm::Scaling;
use crate::matrix::{Engine, Half, Symmetric};

/// How many lists of n entries a [`Pencil`] keeps.
pub(crate) const PENCIL_LISTS: usize = 2;

/// The imaginary part of a scaled diagonal entry may be rounding up to this many u. That is more than in a matrix
/// alone, as a small entry may be what a sum of larger terms has left.
const IMAGINARY_ROUNDING: Ratio = Ratio(1024, 1);

const MASS: &str = "the mass matrix";

#[derive(Clone, Copy)]
pub(crate) struct Pencil<'a, T, E> {
    pub a: Scaled<'a, T, E>,
    pub b: Scaled<'a, T, E>,
    /// Whether B is diagonal. It is then stored so, however it was given.
    pub is_diagonal: bool,
    /// What takes the caller's eigenvalues to those of the scaled pencil.
    pub scale: Scale<T>,
    pub units: Units<'a, T>,
}

/// The caller's vectors are √t·F times those of the scaled pencil.
#[derive(Clone, Copy)]
pub(crate) struct Units<'a, T> {
    /// F, for each part of a column. None is above 1.
    pub factors: &'a [T],
    /// √t.
    scale: Scale<T>,
}

impl<'a, T: Scalar, E: Entry<Real = T>> Pencil<'a, T, E> {
    /// Checks the entries, and of B's definiteness only that its diagonal is positive. It keeps the
    /// `lists`.
    #[inline]
    pub fn new(
        a: Symmetric<'a, E>,
        b: Symmetric<'a, E>,
        lists: &'a mut [E],
    ) -> Result<Self, Error> {
        Self::checked(a, b, false, lists)
    }

    /// The same with zeros allowed on that diagonal. Those rows keep their units.
    pub fn semidefinite(
        a: Symmetric<'a, E>,
        b: Symmetric<'a, E>,
        lists: &'a mut [E],
    ) -> Result<Self, Error> {
        Self::checked(a, b, true, lists).map_err(|error| match error {
            Error::NotDefinite { row } => Error::Indefinite { row: Some(row) },
            error => error,
        })
    }

    #[inline(never)]
    fn checked(
        a: Symmetric<'a, E>,
        b: Symmetric<'a, E>,
        allows_zeros: bool,
        mut lists: &'a mut [E],
    ) -> Result<Self, Error> {
        let n = a.order();
        check_shape(MASS, (b.order(), b.order()), (n, n))?;
        a.largest_entry("the matrix")?;
        b.largest_entry(MASS)?;
        let [diagonal, units] = take_each(&mut lists, n);
        diagonal.iter_mut().enumerate().for_each(|(k, entry)| *entry = b.at(k, k));
        let is_bad = |entry: T| !(entry > T::zero() || (allows_zeros && entry.is_zero()));
        if let Some(row) = diagonal.iter().position(|entry| is_bad(entry.real_part())) {
            return Err(Error::NotDefinite { row });
        }

        // ⌈log₂√bₖₖ⌉.
        let exponent = |k: usize| {
            let entry = Some(diagonal.at(k).real_part()).filter(|entry| !entry.is_zero());
            entry.map(|entry| (entry.ceil_log2() + 1) >> 1)
        };
        let least = (0..n).filter_map(exponent).min().unwrap_or(0);
        let span = (0..n).filter_map(exponent).max().unwrap_or(0) - least;
        check_option(
            2 * span <= T::MAX_EXPONENT - T::PRECISION,
            "the diagonal of the mass matrix spans too many orders of magnitude for this precision",
        )?;
        for (k, unit) in units.iter_mut().enumerate() {
            let factor = T::power_of_two(least - exponent(k).unwrap_or(least));
            *unit = E::of_parts(factor, factor);
        }
        let units = E::parts(units);

        let mut largest = None;
        a.for_each(|i, j, value| {
            if !value.is_zero() {
                let factor = units.at(i * E::PARTS) * units.at(j * E::PARTS);
                largest =
                    largest.max(Some(value.largest_part().floor_log2() + factor.floor_log2()));
            }
        });
        let mut is_diagonal = true;
        b.for_each(|i, j, value| is_diagonal &= i == j || value.is_zero());
        let (given, b) = (b, if is_diagonal { Symmetric::diagonal(diagonal) } else { b });

        let scaled = |matrix, exponent| Scaled {
            matrix,
            scaling: Scaling::Both(Scale::new(exponent), units),
        };
        let (of_a, of_b) = (-largest.unwrap_or(2 * least), -2 * least);
        // Beyond this every eigenvalue overflows, or underflows to zero, all the same.
        let farthest = 2 * T::MAX_EXPONENT;
        let (a, b) = (scaled(a, of_a), scaled(b, of_b));
        check_diagonal("the matrix", a.matrix, a.scaling)?;
        check_diagonal(MASS, given, b.scaling)?;
        Ok(Self {
            a,
            b,
            is_diagonal,
            scale: Scale::new((of_a - of_b).min(farthest).max(-farthest)),
            units: Units { factors: units, scale: Scale::new(-least) },
        })
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.a.matrix.order()
    }

    /// `scratch` has n elements.
    pub fn operator(&self, engine: Engine, scratch: &mut [T]) -> Operator<'a, T> {
        Operator::new(
            engine,
            E::PARTS,
            self.scale,
            self.a.term(scratch),
            Some(self.b.term(scratch)),
        )
    }
}

/// Checks that the diagonal of a matrix is real once it is scaled, where a small entry may have become a large one.
fn check_diagonal<T: Scalar, E: Entry<Real = T>>(
    what: &'static str,
    matrix: Symmetric<'_, E>,
    scaling: Scaling<'_, T>,
) -> Result<(), Error> {
    let is_complex = |&k: &usize| {
        scaling.apply((k, k), matrix.stored_diagonal(k)).imaginary_part().abs()
            > T::UNIT_ROUNDOFF * IMAGINARY_ROUNDING.get()
    };
    let row = (0..if E::PARTS > 1 { matrix.order() } else { 0 }).find(is_complex);
    row.map_or(Ok(()), |row| Err(Error::NotHermitian { what, row }))
}

impl<T: Scalar> Units<'_, T> {
    /// What takes part `k` of a vector to the caller's units.
    #[inline]
    pub fn of(&self, k: usize) -> T {
        self.scale.apply(self.factors.at(k))
    }

    /// Takes the parts of a caller's vector to those of the scaled pencil. Only underflow loses anything.
    pub fn scale(&self, x: &mut [T]) {
        x.iter_mut().zip(self.factors).for_each(|(x, &unit)| *x = *x / self.scale.apply(unit));
    }

    /// The same for one of any length, but for a power of two.
    pub fn scale_direction(&self, x: &mut [T]) {
        let scale = Scale::normalising(largest_or_nan(x));
        x.iter_mut().zip(self.factors).for_each(|(x, &unit)| *x = scale.apply(*x) / unit);
    }

    /// Undoes [`scale`](Self::scale).
    pub fn unscale(&self, x: &mut [T]) {
        x.iter_mut().zip(self.factors).for_each(|(x, &unit)| *x *= self.scale.apply(unit));
    }
}
