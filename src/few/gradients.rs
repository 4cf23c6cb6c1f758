//! Conjugate gradients, on each column of a block.
//!
//! They also test a matrix. The residual is a polynomial of it times the first. If every step has found a positive
//! curvature, the roots of that polynomial are positive, and it is at least 1 wherever the matrix is not. So a small
//! residual, from a random one, shows that the matrix is definite.

use super::norms::{Weights, normalising, scale};
use super::operands::{Operands, length};
use super::panels::PANEL;
use crate::base::scalar::{Ratio, Scalar, Scale, min, real};
use crate::base::watch::Cancelled;
use crate::matrix::{MatMut, MatRef};
use crate::simd::vector::rescale;

// These come from analysis.

/// Along any one direction, [`PANEL`] random vectors have a root mean square under one over this, less than once in
/// 10⁹ times. That is by the χ² distribution, with a factor for their uniform entries (Ball, 1986).
pub(super) const PROBE_MARGIN: Ratio = Ratio(24, 1);
/// The residuals of such probes are taken down to this, which is half as much.
pub(super) const PROBE_RESIDUAL: Ratio = Ratio(1, 48);

/// The most blocks of [`PANEL`] columns that [`solve`] takes from its scratch.
pub(super) const GRADIENT_BLOCKS: usize = 5;

/// The least share of its residual that a solve in one word is asked to leave: u to the power 3/4.
pub(super) fn most_gained<T: Scalar>() -> T {
    T::UNIT_ROUNDOFF / T::UNIT_ROUNDOFF.square_root().square_root()
}

/// K·Y = S, for a Hermitian K that may differ from column to column.
pub(super) trait Equations<T> {
    /// Q ← KP.
    fn times(&mut self, p: MatRef<'_, T>, q: MatMut<'_, T>, scratch: &mut [T]);

    /// X ← TX, for a T near K⁻¹.
    fn precondition(&mut self, x: MatMut<'_, T>, scratch: &mut [T]) -> Result<(), Cancelled>;
}

/// How the steps go, and when they end.
#[derive(Clone, Copy)]
pub(super) struct Course<'a, T> {
    /// The norm that residuals are measured in, and the length that each is to come down to.
    pub weights: Weights<'a, T>,
    pub targets: [T; PANEL],
    pub max_steps: usize,
    /// A column ends at a direction p with pᴴKp no more than this many ‖p‖².
    pub least_curvature: T,
    /// If T is not definite, TK must be so in B's inner product, which then takes the place of that of T⁻¹.
    pub is_in_mass: bool,
}

pub(super) struct Solved<T> {
    pub is_converged: bool,
    /// The least pᴴKp/‖p‖² that was seen; or in B's inner product, the least of TK.
    pub curvature: T,
}

/// Takes `y` from zero towards the solution, and `s` with it to the residual.
pub(super) fn solve<T: Scalar>(
    operands: &Operands<'_, T>,
    equations: &mut dyn Equations<T>,
    [mut s, mut y]: [MatMut<'_, T>; 2],
    course: &Course<'_, T>,
    mut scratch: &mut [T],
) -> Result<Solved<T>, Cancelled> {
    let (kernel, shape, weights) = (operands.engine.kernel, s.shape(), course.weights);
    let [mut z, mut p, mut q] = MatMut::take_each(&mut scratch, shape);
    let mut w = MatMut::take(&mut scratch, shape.0, if course.is_in_mass { shape.1 } else { 0 });
    let mut columns = [Column::default(); PANEL];
    for (j, (column, target)) in columns.iter_mut().zip(course.targets).enumerate().take(shape.1) {
        // Its products with itself must stay in range.
        let by = normalising(kernel, s.column(j));
        scale(s.column_mut(j), by);
        let target = by.apply(target);
        let is_open = !(weights.of_residual(s.column(j)) <= target);
        *column = Column { by, target, is_open, is_converged: !is_open, ..*column };
    }
    y.fill(T::zero());
    let mut curvature = T::infinity();
    for step in 0..course.max_steps {
        if !columns.iter().any(|column| column.is_open) {
            break;
        }
        if step == 0 || !course.is_in_mass {
            z.assign(s.as_ref());
            equations.precondition(z.as_mut(), scratch)?;
        }
        let duals = if course.is_in_mass {
            operands.duals(z.as_ref(), &mut &mut *scratch)
        } else {
            s.as_ref()
        };
        for (j, column) in columns.iter_mut().enumerate().take(shape.1) {
            let squares = kernel.dot(z.column(j), duals.column(j));
            match step > 0 && column.is_open {
                true => rescale(p.column_mut(j), squares / column.squares),
                false => p.column_mut(j).fill(T::zero()),
            }
            kernel.add_multiple(p.column_mut(j), T::one(), z.column(j));
            column.squares = squares;
        }
        equations.times(p.as_ref(), q.as_mut(), scratch);
        if course.is_in_mass {
            w.assign(q.as_ref());
            equations.precondition(w.as_mut(), scratch)?;
        }
        let duals = course.is_in_mass.then(|| operands.duals(p.as_ref(), &mut &mut *scratch));
        for (j, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.is_open) {
            let (along, size) = match duals {
                Some(duals) => {
                    let dual = duals.column(j);
                    (kernel.dot(dual, w.column(j)), kernel.dot(dual, p.column(j)))
                }
                None => {
                    (kernel.dot(p.column(j), q.column(j)), weights.of_vector(p.column(j)).powi(2))
                }
            };
            // B sees only the rounding of a direction that has no mass, and TK leaves it as it is.
            let is_massless =
                duals.is_some() && size <= kernel.dot(p.column(j), p.column(j)) * T::UNIT_ROUNDOFF;
            let (seen, length) = if is_massless {
                (T::one(), T::one())
            } else {
                (along / size, column.squares / along)
            };
            curvature = min(curvature, seen);
            if !(seen > course.least_curvature && length.is_finite()) {
                column.is_open = false;
                continue;
            }
            kernel.add_multiple(y.column_mut(j), length, p.column(j));
            kernel.add_multiple(s.column_mut(j), -length, q.column(j));
            if course.is_in_mass {
                kernel.add_multiple(z.column_mut(j), -length, w.column(j));
            }
            column.is_converged = weights.of_residual(s.column(j)) <= column.target;
            // With a preconditioner that is not definite, it shows nothing.
            column.is_open = !column.is_converged && column.squares > T::zero();
            column.is_converged &= column.squares >= T::zero();
        }
    }
    for (j, column) in columns.iter().enumerate().take(shape.1) {
        [&mut s, &mut y].into_iter().for_each(|x| scale(x.column_mut(j), column.by.inverse()));
    }
    Ok(Solved { is_converged: columns.iter().all(|column| column.is_converged), curvature })
}

#[derive(Clone, Copy)]
struct Column<T> {
    /// What it is multiplied by for the while.
    by: Scale<T>,
    target: T,
    /// The squared length of its preconditioned residual.
    squares: T,
    is_open: bool,
    is_converged: bool,
}

impl<T: Scalar> Default for Column<T> {
    fn default() -> Self {
        let (target, squares) = (T::zero(), T::zero());
        Self { by: Scale::new(0), target, squares, is_open: false, is_converged: true }
    }
}

/// The 2-norm of an operator from above, given the length of its image of each probe. Those were solved for only to
/// [`PROBE_RESIDUAL`], which doubles the margin.
pub(super) fn probed_norm<T: Scalar>(of_column: impl Fn(usize) -> T) -> T {
    let lengths: [T; PANEL] = core::array::from_fn(of_column);
    length(lengths.into_iter()) / real::<T>(PANEL).square_root() * PROBE_MARGIN.get() * real(2)
}

/// X ← D⁻¹X, for a diagonal of `weights`.
pub(super) fn divide_rows<T: Scalar>(x: &mut MatMut<'_, T>, weights: &[T]) {
    for j in 0..x.columns() {
        x.column_mut(j).iter_mut().zip(weights).for_each(|(x, &weight)| *x = *x / weight);
    }
}
