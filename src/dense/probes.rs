//! Residuals and the defect of a large basis, seen through a few random vectors.
//!
//! For a probe p, pᴴr = (Ap)ᴴx̂ − λ̂·(Bp)ᴴx̂ costs O(n). With RRᴴ = B and p = R⁻ᴴg for a random g, its mean square
//! is that of the residual in the norm of B⁻¹.

use core::ops::Range;

use super::duals::to_rounding;
use super::lengths::{PROBES, PROBES_AT_A_TIME, QUIET_DEPTH, sampling_len};
use super::state::State;
use super::tuning::SURVEY_WIDTH;
use crate::base::guarded::steps;
use crate::base::probes::Seed;
use crate::base::scalar::{Scalar, real};
use crate::base::scratch::{ScratchLen, block_width};
use crate::gemm::{self, Form};
use crate::matrix::{MatMut, MatRef};
use crate::ozaki::{Factor, Scheme};
use crate::problem::{Conditioning, LowWords, MatrixSum, Operator, Reduction};

// These come from analysis.

/// What a probed norm is multiplied by. The worst case is a matrix of rank one, as when the errors of all
/// columns lean one way. By the χ² distribution, 31 free probes see under a third of its norm twice in 10¹⁰
/// times, and uniform entries at most double that (Ball, 1986).
const MARGIN: usize = 3;

/// A norm from above, given the sum of the `squares` of what some `count` of free probes have seen.
pub(super) fn norm_from_above<T: Scalar>(squares: T, count: usize) -> T {
    (squares / real(count)).square_root() * real(MARGIN)
}

/// Fills `g` with some of the random vectors of a `seed`.
pub(super) fn draw<T: Scalar>(seed: Seed, which: Range<usize>, g: &mut MatMut<'_, T>) {
    which.enumerate().for_each(|(at, k)| seed.probe(k).fill(g.column_mut(at)));
}

#[derive(Clone, Copy)]
pub(crate) struct Probes<'a, T> {
    operator: &'a Operator<'a, T>,
    reduction: &'a dyn Reduction<T>,
    mass: Conditioning<T>,
    /// That of the problem and the start.
    pub seed: Seed,
    /// AP, and BP, each right to about its own rounding. With no B, P is drawn again when it is wanted.
    images: MatRef<'a, T>,
    duals: Option<MatRef<'a, T>>,
}

/// What the probes show of one column x̂: the real parts of (BP)ᴴx̂, and of (AP)ᴴx̂.
pub(super) struct Sample<'a, T>(&'a [T], &'a [T]);

impl<T: Scalar> Sample<'_, T> {
    fn sum(&self, term: impl Fn(T, T) -> T) -> T {
        self.0.iter().zip(self.1).fold(T::zero(), |sum, (&b, &a)| sum + term(b, a))
    }

    /// The eigenvalue that fits it best. That uses up one probe.
    pub fn value(&self) -> T {
        self.sum(|b, a| b * a) / (self.sum(|b, _| b * b) + T::min_positive_value())
    }

    /// Its residual with a `value`, from above but for rounding.
    pub fn seen(&self, value: T) -> T {
        norm_from_above(self.sum(|b, a| (a - value * b).powi(2)), PROBES - 1)
    }
}

impl<'a, T: Scalar> Probes<'a, T> {
    /// It keeps some of the `scratch`.
    pub fn new<'s: 'a>(
        operator: &'a Operator<'a, T>,
        (reduction, seed): (&'a dyn Reduction<T>, Seed),
        low_words: Option<LowWords<'a, T>>,
        state: &State<'_, T>,
        scratch: &mut &'s mut [T],
    ) -> Self {
        let height = state.height();
        let mut images = MatMut::take(scratch, height, PROBES);
        let mut duals = operator.b.map(|_| MatMut::take(scratch, height, PROBES));
        let mut scratch = &mut **scratch;
        if let Some((b, duals)) = operator.b.zip(duals.as_mut()) {
            let [mut p, mut middle, mut low] =
                MatMut::take_each(&mut scratch, (height, PROBES_AT_A_TIME));
            for some in steps(0..PROBES, PROBES_AT_A_TIME) {
                draw(seed, some.clone(), &mut p);
                reduction.expand(&mut p);
                for (matrix, into) in [(b, &mut *duals), (operator.a, &mut images)] {
                    let words = [into.some_columns(some.clone()), middle.as_mut(), low.as_mut()];
                    let (mut sum, how) = (MatrixSum { words }, to_rounding(&matrix, state).slicing);
                    operator.product(&matrix.factor, p.as_ref().into(), &how, &mut sum, scratch);
                    sum.round(operator.engine.kernel);
                }
            }
        } else {
            let mut p = MatMut::take(&mut scratch, height, PROBES);
            draw(seed, 0..PROBES, &mut p);
            let a = operator.a.factor;
            let words = low_words.map(|low| a.with_entries(low.forms[0])).into_iter().chain([a]);
            multiply_quietly(operator, words, p.as_ref(), images.as_mut(), scratch);
        }
        let (images, duals) = (images.into_ref(), duals.map(MatMut::into_ref));
        Self { operator, reduction, mass: state.scales.mass, seed, images, duals }
    }

    /// Some columns of BP. They may take as many of the `scratch`.
    fn duals<'s>(&self, some: Range<usize>, scratch: &mut &'s mut [T]) -> MatRef<'s, T>
    where
        'a: 's,
    {
        self.duals.map(|duals| duals.some_columns(some.clone())).unwrap_or_else(|| {
            let mut p = MatMut::take(scratch, self.images.rows(), some.len());
            draw(self.seed, some, &mut p);
            p.into_ref()
        })
    }

    /// Shows each column of `x` to `visit`, with its number.
    pub(super) fn sample(
        &self,
        x: MatRef<'_, T>,
        scratch: &mut [T],
        visit: &mut dyn FnMut(usize, Sample<'_, T>),
    ) {
        let mut scratch = scratch;
        let sides = [self.duals(0..PROBES, &mut scratch), self.images];
        let beside = ScratchLen::between(sampling_len().least(), 0);
        for block in
            steps(0..x.columns(), block_width(scratch.len(), 2 * PROBES, SURVEY_WIDTH, beside))
        {
            let (x, mut scratch) = (x.some_columns(block.clone()), &mut *scratch);
            let mut seen: [_; 2] = MatMut::take_each(&mut scratch, (PROBES, block.len()));
            for (side, seen) in sides.iter().zip(&mut seen) {
                let side = Factor::general(Form::Real(side.transposed()));
                multiply_quietly(self.operator, [side].into_iter(), x, seen.as_mut(), scratch);
            }
            for (at, j) in block.enumerate() {
                visit(j, Sample(seen[0].column(at), seen[1].column(at)));
            }
        }
    }

    /// The residual of a column `x` with this `value`, from above, given what was `seen` of it. max|λ| is `norm`.
    pub fn residual(&self, seen: T, x: &[T], value: T, norm: T) -> T {
        // The second term is what rounding may hide. In a pencil, a row of AP is as long as max|λ| at most, for
        // each probe.
        let (u, kernel) = (T::UNIT_ROUNDOFF, self.operator.engine.kernel);
        match self.operator.b {
            Some(_) => seen * self.mass.margin() + u * kernel.length(x) * (norm + value.abs()),
            None => seen + u * self.operator.a.longest_row,
        }
    }

    /// ‖I − XᴴBX‖ from above, by the Frobenius norm of RᴴXXᴴBR⁻ᴴ − I. That has the same eigenvalues
    /// however good R is, so a small one also shows that B is positive definite.
    ///
    /// One that need not be `sharp` takes half of the probes, and twice the margin for the same odds.
    pub fn defect(&self, x: MatRef<'_, T>, sharp: bool, scratch: &mut [T]) -> T {
        let (count, margin) = if sharp { (PROBES, 1) } else { (PROBES / 2, 2) };
        let (operator, height, mut squares) = (self.operator, x.rows(), T::zero());
        let beside = gemm::contiguous_len(height, height);
        for some in steps(0..count, block_width(scratch.len(), 3 * height, PROBES, beside)) {
            let mut scratch = &mut *scratch;
            let duals = self.duals(some.clone(), &mut scratch);
            let [mut there, mut back] = MatMut::take_each(&mut scratch, duals.shape());
            operator.multiply(operator.form(x).adjoint(), duals, there.as_mut(), scratch);
            operator.multiply(operator.form(x), there.as_ref(), back.as_mut(), scratch);
            self.reduction.reduce(&mut back);
            draw(self.seed, some.clone(), &mut there);
            for at in 0..some.len() {
                squares +=
                    operator.engine.kernel.distance(back.column(at), there.column(at)).powi(2);
            }
        }
        let hidden = self.mass.roundoff * real::<T>(height).square_root();
        norm_from_above(squares, count * operator.parts) * real(margin) + hidden
    }
}

/// C ← AB in sums of [`QUIET_DEPTH`] terms, for the A that has these `words`.
fn multiply_quietly<'a, T: Scalar>(
    operator: &Operator<'_, T>,
    words: impl Iterator<Item = Factor<'a, T>>,
    b: MatRef<'_, T>,
    mut c: MatMut<'_, T>,
    scratch: &mut [T],
) {
    c.fill(T::zero());
    for a in words {
        let scheme = Scheme::symmetric::<T>(a.inner(QUIET_DEPTH), 1);
        operator.count(a.accumulate(operator.engine, b, &scheme, [c.as_mut()], scratch));
    }
}
