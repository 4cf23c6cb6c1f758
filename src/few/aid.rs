//! What may help a solve: a preconditioner or a direct solver, the caller's or ours.

use super::operands::Operands;
use crate::base::entry::Entry;
use crate::base::scalar::{Scalar, Scale};
use crate::gemm::Scaling;
use crate::matrix::MatMut;

/// A cheap stand-in for the inverse of A − σB, with σ at the eigenvalues that are wanted: a multigrid cycle, say, or an
/// incomplete factor.
///
/// It must be a fixed, positive definite matrix, and may be any multiple of one. For the highest eigenvalues it stands
/// for the inverse of σB − A. A poor one costs time or ends in "not met", but cannot make a result wrong.
///
/// ```
/// use eigenhone::{Few, MatMut, Preconditioner, Solver, Symmetric};
///
/// struct Jacobi(Vec<f64>);
///
/// impl Preconditioner<f64> for Jacobi {
///     fn apply(&mut self, mut x: MatMut<'_, f64>) {
///         for j in 0..x.columns() {
///             self.0.iter().enumerate().for_each(|(i, entry)| x[(i, j)] /= entry);
///         }
///     }
/// }
///
/// let diagonal: Vec<f64> = (1..=1000).map(f64::from).collect();
/// let mut jacobi = Jacobi(diagonal.clone());
/// let few = Few::lowest(2).preconditioner(&mut jacobi);
/// let eigen = Solver::new(1e-12).eigen_few(Symmetric::diagonal(&diagonal), few)?;
/// assert!(eigen.report().is_met() && eigen.values() == [1.0, 2.0]);
/// # Ok::<(), eigenhone::Error>(())
/// ```
pub trait Preconditioner<E> {
    /// Multiplies each column of `x` by it, in place. They are contiguous.
    fn apply(&mut self, x: MatMut<'_, E>);
}

/// A direct solver for A − σB, at shifts that the eigensolver chooses. Its inertia [counts](crate::Completeness) the
/// eigenvalues.
///
/// Each factor whose count is relied on is first checked against accurate products.
pub trait Factorization<E: Entry> {
    /// Factors A − `shift`·B, which may be indefinite, and returns how many of its eigenvalues are negative. It returns
    /// nothing if that breaks down, and another shift is then tried.
    fn factor(&mut self, shift: E::Real) -> Option<usize>;

    /// Multiplies each column of `x` by the inverse of the matrix last factored, in place. They are contiguous.
    fn solve(&mut self, x: MatMut<'_, E>);
}

/// Any of those, for the scaled pencil.
pub(crate) trait Aid<T> {
    /// Whether to factor, if going without would take as long as this many multiply-adds of sparse products.
    fn is_worth_factoring(&mut self, operands: &Operands<'_, T>, multiply_adds: u64) -> bool;

    /// Whether it can be applied with no factor.
    fn is_preconditioner(&self) -> bool {
        false
    }

    /// As [`Factorization::factor`].
    fn factor(&mut self, operands: &Operands<'_, T>, shift: T) -> Option<usize>;

    /// The same for B − `shift`·I, if it can.
    fn factor_mass(&mut self, _: &Operands<'_, T>, _shift: T) -> Option<usize> {
        None
    }

    /// Applies it to some columns, no more than a panel has.
    fn apply(&mut self, operands: &Operands<'_, T>, x: MatMut<'_, T>);
}

/// What the caller has given.
pub(crate) enum Given<'a, E: Entry> {
    Preconditioner(&'a mut dyn Preconditioner<E>),
    Factorization(&'a mut dyn Factorization<E>),
}

impl<E: Entry> Given<'_, E> {
    pub fn as_mut(&mut self) -> Given<'_, E> {
        match self {
            Self::Preconditioner(it) => Given::Preconditioner(&mut **it),
            Self::Factorization(it) => Given::Factorization(&mut **it),
        }
    }
}

/// That, with the way to its units.
pub(super) struct Callers<'a, 'g, T, E: Entry> {
    pub given: Given<'g, E>,
    /// That of A.
    pub scaling: Scaling<'a, T>,
    /// What takes the caller's eigenvalues to those of the scaled pencil, but for a `sign`.
    pub scale: Scale<T>,
    pub sign: T,
}

impl<T: Scalar, E: Entry<Real = T>> Aid<T> for Callers<'_, '_, T, E> {
    fn is_worth_factoring(&mut self, _: &Operands<'_, T>, _: u64) -> bool {
        !self.is_preconditioner()
    }

    fn is_preconditioner(&self) -> bool {
        matches!(self.given, Given::Preconditioner(_))
    }

    fn factor(&mut self, operands: &Operands<'_, T>, shift: T) -> Option<usize> {
        let Given::Factorization(solver) = &mut self.given else { return None };
        let shift =
            Some(self.scale.inverse().apply(shift) * self.sign).filter(|it| it.is_finite())?;
        let negative = solver.factor(shift)?;
        let positive = operands.order().checked_sub(negative)?;
        Some(if self.sign > T::zero() { negative } else { positive })
    }

    /// The scaled matrix is s·F·K·F. Half of s comes off on each side, so that nothing leaves the range.
    fn apply(&mut self, _: &Operands<'_, T>, mut x: MatMut<'_, T>) {
        let (exponent, units) = match self.scaling {
            Scaling::Both(scale, units) => (scale.exponent(), units),
            Scaling::Whole(scale) => (scale.exponent(), &[][..]),
            Scaling::None | Scaling::Rows(_) => (0, &[][..]),
        };
        let divide = |x: &mut MatMut<'_, T>, by: Scale<T>, sign: T| {
            for j in 0..x.columns() {
                x.column_mut(j).iter_mut().for_each(|x| *x = by.apply(*x) * sign);
                x.column_mut(j).iter_mut().zip(units).for_each(|(x, &unit)| *x = *x / unit);
            }
        };
        let sign = if self.is_preconditioner() { T::one() } else { self.sign };
        divide(&mut x, Scale::new(-(exponent / 2)), sign);
        match &mut self.given {
            Given::Preconditioner(it) => it.apply(x.as_mut().recast()),
            Given::Factorization(it) => it.solve(x.as_mut().recast()),
        }
        divide(&mut x, Scale::new(exponent / 2 - exponent), T::one());
    }
}
