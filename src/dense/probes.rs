//! Residuals and the defect of a large basis, seen through a few random vectors.
//!
//! For a probe p, pᴴr = (Ap)ᴴx̂ − λ̂·(Bp)ᴴx̂ costs O(n). With RRᴴ = B and p = R⁻ᴴg for a random g, its mean square
//! is that of the residual in the norm of B⁻¹.

use super::columns::ALONE;
use super::duals::to_rounding;
use super::lengths::PROBES;
use super::state::State;
use super::tuning::SURVEY_WIDTH;
use crate::base::guarded::{Subslices, steps};
use crate::base::probes::Probe;
use crate::base::scalar::{Scalar, ratio, real};
use crate::base::scratch::take;
use crate::gemm::Form;
use crate::matrix::{MatMut, MatRef};
use crate::ozaki::{Factor, Scheme};
use crate::problem::{Conditioning, MatrixSum, Operator, Reduction};

// These come from analysis.

/// The probes that measure the defect.
const DEFECT_PROBES: usize = PROBES / 2;
/// What a probed norm is multiplied by, if it stands alone. Sixteen probes see under a third of a
/// norm about once in 10⁵ times, by the χ² distribution.
pub(super) const SAFETY: usize = 3;
/// The terms in each partial sum of a probe. Such sums round less than half as much as those of the
/// GEMM, whose rounding would be as large as the residuals to be measured.
const QUIET_DEPTH: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Probes<'a, T> {
    operator: &'a Operator<'a, T>,
    reduction: &'a dyn Reduction<T>,
    mass: Conditioning<T>,
    /// BP, then AP, each right to about its own rounding.
    both: MatRef<'a, T>,
}

/// What the probes show of one column x̂: the real parts of (BP)ᴴx̂, and of (AP)ᴴx̂.
pub(super) struct Sample<'a, T>(&'a [T], &'a [T]);

impl<T: Scalar> Sample<'_, T> {
    fn sum(&self, term: impl Fn(T, T) -> T) -> T {
        self.0.iter().zip(self.1).fold(T::zero(), |sum, (&b, &a)| sum + term(b, a))
    }

    /// The eigenvalue that fits it best.
    pub fn value(&self) -> T {
        self.sum(|b, a| b * a) / (self.sum(|b, _| b * b) + T::min_positive_value())
    }
}

impl<'a, T: Scalar> Probes<'a, T> {
    /// It keeps some of the `scratch`.
    pub fn new<'s: 'a>(
        operator: &'a Operator<'a, T>,
        reduction: &'a dyn Reduction<T>,
        state: &State<'_, T>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let (shape, mut probe) = ((state.height(), PROBES), Probe::new());
        let (held, mut scratch) = (take(scratch, 2 * shape.0 * PROBES), &mut **scratch);
        held.part_mut(0..shape.0 * PROBES).fill_with(|| probe.next());
        let [mut bp, ap] = MatMut::take_each(&mut &mut *held, shape);
        if let Some(b) = operator.b {
            let [mut p, mut middle, mut low] = MatMut::take_each(&mut scratch, shape);
            p.assign(bp.as_ref());
            reduction.expand(&mut p);
            for (matrix, into) in [(b, bp.as_mut()), (operator.a, ap)] {
                let mut sum = MatrixSum { words: [into, middle.as_mut(), low.as_mut()] };
                operator.product(
                    &matrix.factor,
                    p.as_ref().into(),
                    &to_rounding(&matrix, state),
                    &mut sum,
                    scratch,
                );
                sum.round(operator.engine.kernel);
            }
        } else {
            multiply_quietly(operator, &operator.a.factor, bp.as_ref(), ap, scratch);
        }
        Self {
            operator,
            reduction,
            mass: state.scales.mass,
            both: MatRef::packed(held, shape.0, 2 * PROBES),
        }
    }

    /// Shows each column of `x` to `visit`, with its number.
    pub(super) fn sample(
        &self,
        x: MatRef<'_, T>,
        scratch: &mut [T],
        visit: &mut dyn FnMut(usize, Sample<'_, T>),
    ) {
        let both = Factor::general(Form::Real(self.both.transposed()));
        for block in steps(0..x.columns(), SURVEY_WIDTH) {
            let mut scratch = &mut *scratch;
            let mut seen = MatMut::take(&mut scratch, 2 * PROBES, block.len());
            multiply_quietly(
                self.operator,
                &both,
                x.some_columns(block.clone()),
                seen.as_mut(),
                scratch,
            );
            for (at, j) in block.enumerate() {
                visit(j, Sample(seen.column(at).part(0..PROBES), seen.column(at).after(PROBES)));
            }
        }
    }

    /// Estimates the residual of a column `x` with this `value`, where max|λ| is `norm`.
    pub(super) fn residual(&self, sample: &Sample<'_, T>, x: &[T], value: T, norm: T) -> T {
        let mean_square = sample.sum(|b, a| (a - value * b).powi(2)) / real(PROBES - 1);
        let seen = mean_square.square_root() * ratio(SAFETY, ALONE);
        // The second term is what rounding may hide. In a pencil, a row of AP is as long as max|λ| at most, for
        // each probe.
        let (u, kernel) = (T::UNIT_ROUNDOFF, self.operator.engine.kernel);
        match self.operator.b {
            Some(_) => seen * self.mass.margin() + u * kernel.length(x) * (norm + value.abs()),
            None => seen + u * self.operator.a.longest_row,
        }
    }

    /// Estimates ‖I − XᴴBX‖ from above, by the Frobenius norm of RᴴXXᴴBR⁻ᴴ − I. That has the same eigenvalues
    /// however good R is, so a small one also shows that B is positive definite.
    pub fn defect(&self, x: MatRef<'_, T>, mut scratch: &mut [T]) -> T {
        let (operator, mut probe) = (self.operator, Probe::new());
        let [mut there, mut back] = MatMut::take_each(&mut scratch, (x.rows(), DEFECT_PROBES));
        let duals = self.both.some_columns(0..DEFECT_PROBES);
        operator.multiply(operator.form(x).adjoint(), duals, there.as_mut(), scratch);
        operator.multiply(operator.form(x), there.as_ref(), back.as_mut(), scratch);
        self.reduction.reduce(&mut back);
        let parts = (0..DEFECT_PROBES).flat_map(|c| back.column(c));
        let squares = parts.fold(T::zero(), |sum, &part| sum + (part - probe.next()).powi(2));
        let hidden = self.mass.roundoff * real::<T>(x.rows()).square_root();
        (squares / real(DEFECT_PROBES * operator.parts)).square_root() * real(SAFETY) + hidden
    }
}

/// C ← AB in sums of [`QUIET_DEPTH`] terms.
fn multiply_quietly<T: Scalar>(
    operator: &Operator<'_, T>,
    a: &Factor<'_, T>,
    b: MatRef<'_, T>,
    mut c: MatMut<'_, T>,
    scratch: &mut [T],
) {
    let scheme = Scheme::symmetric::<T>(a.inner(QUIET_DEPTH), 1);
    c.fill(T::zero());
    operator.count(a.accumulate(operator.engine, b, &scheme, [c], scratch));
}
