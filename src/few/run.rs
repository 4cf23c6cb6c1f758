//! A call from end to end. Only its first lines know what the entries are.

use core::cell::Cell;

use super::aid::{Aid, Callers, Given};
use super::finish::Outputs;
use super::inverse::Inverse;
use super::lengths::{least_capacity, scratch_len};
use super::mass::Mass;
use super::operands::Operands;
use super::rows::{Discs, Rows, holds_indices};
use super::solve::{Solve, Target};
use super::tuning::OFFSETS;
use crate::arith::self_test::keeps_subnormals;
use crate::base::entry::Entry;
use crate::base::error::{Error, check_len, check_option, check_shape};
use crate::base::guarded::{Entries, Subslices};
use crate::base::scalar::{Scalar, Scale, max, min, real};
use crate::base::scratch::{take, take_each};
use crate::base::watch::Stop;
use crate::contract::{Completeness, Findings, Observer, Summary, check_flushed, least_scale};
use crate::gemm::Form;
use crate::matrix::{MatMut, MatRef, Symmetric};
use crate::problem::{PENCIL_LISTS, Pencil, Request, Scaled, Standard, Units, find_sizes};
use crate::start::decompose_parts;

/// Which eigenvalues are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Which<T> {
    Lowest,
    Highest,
    Nearest(T),
}

/// A problem as the caller has given it, unchecked.
pub(crate) struct Problem<'a, 'g, E: Entry> {
    pub a: Symmetric<'a, E>,
    pub b: Option<Symmetric<'a, E>>,
    pub which: Which<E::Real>,
    pub count: usize,
    pub start: Option<MatRef<'a, E>>,
    pub given: Option<Given<'g, E>>,
}

impl<T: Scalar, E: Entry<Real = T>> Problem<'_, '_, E> {
    /// Checks all that takes no scratch, and returns the nonzeros of both matrices.
    ///
    /// # Errors
    ///
    /// [`Error::TooMany`], and those of a bad argument.
    pub fn check(&self) -> Result<usize, Error> {
        let (n, count) = (self.a.order(), self.count);
        check_option(count > 0, "the number of eigenpairs must be at least 1")?;
        check_option(
            !matches!(self.which, Which::Nearest(shift) if !shift.is_finite()),
            "the shift must be finite",
        )?;
        check_option(holds_indices::<T>(), "this solver needs a scalar of 32 bits or more")?;
        if let Some(start) = self.start {
            check_shape("the start", start.shape(), (n, start.columns()))?;
            start.check_finite("the start")?;
        }
        let mut nonzeros = 0_usize;
        for matrix in [Some(self.a), self.b].into_iter().flatten() {
            matrix.for_each(|i, j, entry| {
                nonzeros += if entry.is_zero() { 0 } else { 1 + usize::from(i != j) }
            });
        }
        let limit = i32::MAX as usize / (E::PARTS * E::PARTS);
        check_option(
            n.saturating_add(nonzeros) <= limit,
            "the matrices have too many nonzeros for 32-bit indices",
        )?;
        if count > n { Err(Error::TooMany { count, most: n }) } else { Ok(nonzeros) }
    }
}

/// Solves a `problem`, with the help of our `own` factors unless the caller has given any. It leaves its findings at the
/// front of the `scratch`.
pub(crate) fn solve<T: Scalar, E: Entry<Real = T>>(
    problem: Problem<'_, '_, E>,
    own: Option<&mut dyn Aid<T>>,
    (request, observer): (&Request<T>, Observer<'_, T>),
    (values, vectors): (&mut [T], &mut MatMut<'_, E>),
    scratch: &mut [E],
) -> Result<Summary<T>, Stop> {
    let (nonzeros, Problem { a, b, which, count, start, given }) = (problem.check()?, problem);
    let (n, parts) = (a.order(), E::PARTS);
    let fits = |capacity: usize| {
        scratch_len(n, capacity, nonzeros).for_threads(request.engine.threads) <= scratch.len()
    };
    let least = least_capacity(n, count);
    let capacity = (least + 1..=n).take_while(|&capacity| fits(capacity)).last().unwrap_or(least);
    check_len("the scratch", scratch.len(), scratch_len(n, least, nonzeros).least())?;

    let (findings, mut scratch) = scratch.cut(count * Findings::<T>::LISTS);
    let (scaled, mass, scale, units): (_, Option<Scaled<'_, T, E>>, _, Option<Units<'_, T>>) =
        match b {
            Some(b) => {
                let pencil = Pencil::semidefinite(a, b, take(&mut scratch, n * PENCIL_LISTS))?;
                (pencil.a, Some(pencil.b), pencil.scale, Some(pencil.units))
            }
            None => Standard::new(a, scratch)
                .map(|standard| (standard.a, None, standard.scale, None))?,
        };
    let mut scratch = E::parts_mut(scratch);
    let sizes = scratch.part_mut(0..n * parts);
    let has_units = find_sizes(scaled, b.is_some(), sizes);
    let least_square = sizes
        .iter()
        .filter(|_| has_units)
        .fold(T::infinity(), |least, &size| min(least, size * size));
    if !keeps_subnormals::<T>() {
        [Some(a), b]
            .into_iter()
            .flatten()
            .try_for_each(|it| check_flushed(it, scale, min(least_square, T::one())))?;
    }

    let sign = if matches!(which, Which::Highest) { -T::one() } else { T::one() };
    let rows = (
        Rows::copy(scaled, sign, &mut scratch),
        mass.map(|b| Rows::copy(b, T::one(), &mut scratch)),
    );
    let seed = mass.map_or(scaled.seed(), |b| scaled.seed().and(b.seed()));
    let operands = &Operands {
        engine: request.engine,
        parts,
        a: rows.0,
        b: rows.1,
        of_a: Discs::new(Some(rows.0), take_each(&mut scratch, n * parts)),
        of_b: Discs::new(rows.1, take_each(&mut scratch, n * parts)),
        decompose: decompose_parts::<T, E>,
        seed,
        drawn: Cell::new(0),
        is_rough: Cell::new(false),
        multiply_adds: Cell::new(0),
    };
    let mut callers = given.map(|given| Callers { given, scaling: scaled.scaling, scale, sign });
    let aid: Option<&mut dyn Aid<T>> = match (&mut callers, own) {
        (Some(callers), _) => Some(callers),
        (None, Some(own)) => Some(own),
        (None, None) => None,
    };
    let write = &mut |j: usize, x: &[T]| {
        E::entries(x).iter().enumerate().for_each(|(i, &entry)| vectors.set(i, j, entry))
    };
    let (start, findings, is_reversed) =
        (start.map(Form::new), E::parts_mut(findings), sign < T::zero());
    let outputs = Outputs { start, values, write, findings, scale, is_reversed, units };
    let inverse = Inverse::new(operands, aid, take(&mut scratch, n * parts), observer);
    run(inverse, request, (which, count, capacity), least_square, outputs, scratch)
}

/// `least_square` is the least of A's diagonal if it has mixed units, and else infinity.
#[inline(never)]
fn run<'a, T: Scalar>(
    mut inverse: Inverse<'a, T>,
    request: &'a Request<T>,
    (which, count, capacity): (Which<T>, usize, usize),
    least_square: T,
    mut outputs: Outputs<'a, T>,
    scratch: &mut [T],
) -> Result<Summary<T>, Stop> {
    let (operands, mass) = (inverse.operands, Mass::examine(&mut inverse, scratch)?);
    let most = operands.order() - mass.nullity.unwrap_or(0);
    if count > most {
        return Err(Error::TooMany { count, most }.into());
    }
    let (norm, least) = scales(operands, least_square);
    let shift = match which {
        Which::Nearest(shift) => Some(within_reach(operands, mass, outputs.scale, shift)),
        Which::Lowest | Which::Highest => None,
    };
    // A − σB is then diagonally dominant, to rounding.
    let is_under = |shift: T| {
        let mut discs = operands.of_a.iter().zip(operands.of_b.iter());
        discs.all(|(a, b)| {
            a.0 - shift * b.0
                >= (a.1 + shift.abs() * b.1) * (T::one() - T::UNIT_ROUNDOFF * real(64))
        })
    };
    let centre = shift.filter(|&shift| !is_under(shift));
    let mut solve = Solve {
        operands,
        inverse,
        request,
        target: Target { count, shift, centre },
        mass,
        norm,
        least_scale: least,
        units: outputs.units.map(|units| units.factors),
        is_inverted: false,
        below_pole: 0,
        moves: OFFSETS,
        seen_noise: T::zero(),
        capacity,
        summary: Summary { completeness: Completeness::Unknown, ..Summary::new() },
    };
    solve.drive(&mut outputs, scratch).map(|()| solve.summary)
}

/// What may stand for ‖A‖₂ or max|λ|, and the least scale s of any pair. Neither is more than the contract's.
fn scales<T: Scalar>(operands: &Operands<'_, T>, least_square: T) -> (T, T) {
    let has_mass = |&k: &usize| operands.of_b.centres.at(k) > T::zero();
    let row = |i: usize| {
        operands.a.row(i).filter(move |(j, _)| has_mass(j)).map(|(_, value)| value.abs())
    };
    let rows = (0..operands.height()).filter(has_mass);
    let discs = rows.clone().map(|i| row(i).fold(T::zero(), T::add)).fold(T::zero(), max);
    let frobenius =
        rows.flat_map(row).fold(T::zero(), |sum, value| sum + value * value).square_root();
    // With B's diagonal at 1, no vector of unit length has a smaller square than this.
    let of_b = |i: usize| {
        let size = |k: usize| operands.of_b.centres.at(k).square_root();
        operands.b.map_or(T::one(), |b| {
            b.row(i).fold(T::zero(), |sum, (j, value)| sum + value.abs() / (size(i) * size(j)))
        })
    };
    let shortest = (0..operands.height()).filter(has_mass).map(of_b).fold(T::one(), max).recip();
    // A row of the real form may add up to √2 times the moduli.
    let norm = min(discs, frobenius) / real::<T>(operands.parts).square_root() * shortest;
    let norm = if norm > T::zero() { norm } else { T::one() };
    (norm, max(min(norm, least_square * real(operands.order()) * shortest), norm * least_scale()))
}

/// A `shift` in the units of the scaled pencil. One that is far beyond all eigenvalues is brought to where their
/// distances from it can still be told apart.
fn within_reach<T: Scalar>(
    operands: &Operands<'_, T>,
    mass: Mass<T>,
    scale: Scale<T>,
    shift: T,
) -> T {
    let discs = operands.of_a.iter().zip(operands.of_b.iter());
    let bound = discs.map(|(a, b)| (a.0.abs() + a.1) / (b.0 - b.1)).fold(T::one(), max);
    let limit = if mass.is_dominant { bound + bound } else { T::max_value().square_root() };
    max(-limit, min(limit, scale.apply(shift)))
}
