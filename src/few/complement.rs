//! Equations on the complement of the block: Qᴴ(A − σB)Q·y = s, with Q = I − ZZᴴB.

use super::block::Block;
use super::gradients::{self, Course, Equations, PROBE_RESIDUAL, Solved, probed_norm};
use super::inverse::{Inverse, Kind};
use super::operands::length;
use super::panels::PANEL;
use super::solve::{Fence, Solve};
use super::tuning::{COMPLEMENT_STEPS, SOLVED_STEPS};
use crate::arith::pair::Pair;
use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, max};
use crate::base::watch::Cancelled;
use crate::matrix::{MatMut, MatRef};

struct Complement<'a, 'i, T> {
    inverse: &'a mut Inverse<'i, T>,
    /// Z and BZ.
    block: [MatRef<'a, T>; 2],
    shift: &'a dyn Fn(usize) -> Pair<T>,
}

impl<T: Scalar> Equations<T> for Complement<'_, '_, T> {
    fn times(&mut self, p: MatRef<'_, T>, mut q: MatMut<'_, T>, scratch: &mut [T]) {
        let (operands, [z, duals]) = (self.inverse.operands, self.block);
        operands.residuals(p.into(), self.shift, q.as_mut(), scratch);
        operands.project([duals, z], q, scratch);
    }

    fn precondition(&mut self, mut x: MatMut<'_, T>, scratch: &mut [T]) -> Result<(), Cancelled> {
        self.inverse.apply(x.as_mut(), scratch)?;
        self.inverse.operands.project(self.block, x, scratch);
        Ok(())
    }
}

/// What a residual of unit length outside the block may do to a vector.
#[derive(Clone, Copy)]
pub(super) struct Response<T> {
    /// Its error in B's norm,
    pub error: T,
    /// in the norm of the block,
    pub reach: T,
    /// and in the 2-norm of the caller's units, where B may not see all of it.
    pub whole: T,
}

/// How that is known for each eigenvalue inside a fence.
#[derive(Clone, Copy)]
pub(super) struct Sensitivity<T> {
    pub fence: Fence<T>,
    /// A shift, and the response there. None is needed if the block's norm is under B's.
    probed: Option<(T, Response<T>)>,
}

impl<T: Scalar> Sensitivity<T> {
    pub fn at(&self, value: T, stretch: T) -> Response<T> {
        let Some((shift, at_shift)) = self.probed else {
            let error = self.fence.distance(value).recip();
            return Response { error, reach: error, whole: T::zero() };
        };
        // The resolvent at θ is that at σ, applied to the residual plus (θ − σ)B times the error.
        let error = at_shift.error * self.fence.amplification(shift, value);
        let (more, whole) = ((value - shift).abs() * error, at_shift.whole);
        Response {
            error,
            reach: at_shift.reach + more * at_shift.error,
            whole: whole + whole * more * stretch,
        }
    }
}

impl<T: Scalar> Solve<'_, T> {
    /// Takes `y` towards the solutions for a panel `s`, with a `shift` and a target for the residual of each column.
    pub fn solve_outside(
        &mut self,
        block: &Block<'_, T>,
        (shift, targets): (&dyn Fn(usize) -> Pair<T>, [T; PANEL]),
        [s, y]: [MatMut<'_, T>; 2],
        scratch: &mut [T],
    ) -> Result<Solved<T>, Cancelled> {
        let course = Course {
            weights: block.weights(),
            targets,
            max_steps: if matches!(self.inverse.kind, Kind::Factored | Kind::Iterated) {
                SOLVED_STEPS
            } else {
                COMPLEMENT_STEPS
            },
            least_curvature: T::zero(),
            is_in_mass: self.is_inverted,
        };
        let complement =
            &mut Complement { inverse: &mut self.inverse, block: block.with_duals(), shift };
        gradients::solve(self.operands, complement, [s, y], &course, scratch)
    }

    /// Solves for random residuals, into `y`. If that converges, no eigenvalue of the complement is between the `shift`
    /// and the pole; or at an end of the spectrum, under the shift.
    pub fn probe(
        &mut self,
        block: &Block<'_, T>,
        shift: T,
        y: MatMut<'_, T>,
        mut scratch: &mut [T],
    ) -> Result<Solved<T>, Cancelled> {
        let (mut s, [z, duals]) = (MatMut::take(&mut scratch, y.rows(), PANEL), block.with_duals());
        self.operands.draw(&mut s, block.weights().1);
        // Its part along the block may have been far the larger.
        (0..2).for_each(|_| self.operands.project([duals, z], s.as_mut(), scratch));
        self.solve_outside(
            block,
            (&|_| shift.into(), [PROBE_RESIDUAL.get(); PANEL]),
            [s, y],
            scratch,
        )
    }

    /// Returns nothing if the probes that it needs do not converge.
    pub fn sensitivity(
        &mut self,
        block: &Block<'_, T>,
        fence: Fence<T>,
        mut scratch: &mut [T],
    ) -> Result<Option<Sensitivity<T>>, Cancelled> {
        if self.needs_no_probes() {
            return Ok(Some(Sensitivity { fence, probed: None }));
        }
        let (operands, shift) = (self.operands, self.inverse.pole);
        let mut y = MatMut::take(&mut scratch, operands.height(), PANEL);
        if !(fence.distance(shift) > T::zero()
            && self.probe(block, shift, y.as_mut(), scratch)?.is_converged)
        {
            return Ok(None);
        }
        let duals = operands.duals(y.as_ref(), &mut &mut *scratch);
        let squares = |j: usize| operands.engine.kernel.dot(y.column(j), duals.column(j));
        let response = Response {
            error: probed_norm(|j| max(T::zero(), squares(j)).square_root()),
            reach: probed_norm(|j| block.weights().of_vector(y.column(j))),
            whole: if self.mass.is_definite() {
                T::zero()
            } else {
                probed_norm(|j| self.whole_length(y.column(j)))
            },
        };
        Ok(Some(Sensitivity { fence, probed: Some((shift, response)) }))
    }

    /// The 2-norm in the caller's units, but for a constant.
    pub fn whole_length(&self, x: &[T]) -> T {
        length(x.iter().enumerate().map(|(k, &x)| self.units.map_or(x, |units| x * units.at(k))))
    }
}
