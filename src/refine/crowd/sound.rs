//! Measuring a tie Z through random combinations of columns, at O(n²) for each.
//!
//! With p = X̂g, the mean square of pᵀrⱼ is that of the components x̂ᵢᵀrⱼ, weighted by the variances
//! of g. And pᵀrⱼ = ((A − μ)p)ᵀx̂ⱼ − (λ̂ⱼ − μ)pᵀx̂ⱼ needs an accurate product with p alone.

use core::ops::Range;

use crate::base::guarded::{Entries, Parts};
use crate::base::probes::Probe;
use crate::base::scalar::{Ratio, Scalar, ratio, real, sum_of_squares};
use crate::base::scratch::{take, take_each};
use crate::matrix::{MatMut, MatRef};
use crate::ozaki::Factor;
use crate::refine::correct::{Accurate, PROBES, SAFETY};
use crate::refine::estimate::{ALONE, distance_to_tie, note_sounding};
use crate::refine::sweep::Solve;
use crate::refine::tuning::SOUNDING_NOISE;

/// (A − μ)p rounds to one word, and so do its products with the columns: by this many u of an
/// entry, at random as p is. From analysis.
const ROUNDING: Ratio = Ratio(4, 1);

/// The scratch that these take for each row, beside that of a product.
pub(super) const ROW_LEN: usize = 2 + PROBES * (2 + Accurate::<f32>::WORDS);

/// Records how the residuals of a `tie` lie along it, and along the other columns. Returns the
/// Frobenius norm of Zᵀ(AZ − ZΛ̂), from above.
pub(super) fn sound<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    a: Factor<'_, T>,
    tie: &Range<usize>,
) -> T {
    let (mut solve, lists) = solve.holding(2 * tie.len());
    let [inner, outer] = take_each(&mut &mut *lists, tie.len());
    components(&mut solve, a, tie, Along::Tie, inner);
    components(&mut solve, a, tie, Along::Others, outer);
    for (j, (&inner, &outer)) in tie.clone().zip(inner.iter().zip(&*outer)) {
        note_sounding(&mut solve.state.estimate, j, inner, outer * outer);
    }
    sum_of_squares(inner).square_root() * real(ALONE)
}

/// The distance of Z from an orthonormal basis of the complement of the other columns Y, from
/// above: the Frobenius norm of YᵀZ and (ZᵀZ − I)/2.
pub(super) fn departure<T: Scalar>(solve: &mut Solve<'_, '_, '_, '_, T>, tie: &Range<usize>) -> T {
    let (height, parts, mut scratch) =
        (solve.state.height(), solve.state.basis.parts(), &mut *solve.scratch);
    let tie = parts * tie.start..parts * tie.end;
    let [mut g, mut p, mut back] = [(); 3].map(|()| MatMut::take(&mut scratch, height, PROBES));
    draw(g.as_mut(), 1, |i| if tie.contains(&i) { T::one() } else { T::zero() });
    let x = solve.state.basis.high.as_ref();
    solve.corrector.multiply(x, g.as_ref(), p.as_mut(), scratch);
    solve.corrector.multiply(x.transposed(), p.as_ref(), back.as_mut(), scratch);
    let square = |i: usize, c: usize| {
        ((back.at(i, c) - g.at(i, c)) * ratio(1, 1 + usize::from(tie.contains(&i)))).powi(2)
    };
    let squares =
        (0..PROBES).flat_map(|c| (0..height).map(move |i| square(i, c))).fold(T::zero(), T::add);
    let hidden = T::UNIT_ROUNDOFF * real::<T>(height).square_root();
    (squares / real(PROBES * parts)).square_root() * real(SAFETY) + hidden
}

/// The columns that the components of a residual are taken along.
#[derive(Clone, Copy)]
enum Along {
    Tie,
    /// Each over the root of its distance to the tie, which gives the root of the energy.
    Others,
}

/// Writes the length of the components of each residual of a `tie`, from above.
fn components<T: Scalar>(
    solve: &mut Solve<'_, '_, '_, '_, T>,
    a: Factor<'_, T>,
    tie: &Range<usize>,
    along: Along,
    lengths: &mut [T],
) {
    let Solve { task, corrector, state, scratch, .. } = solve;
    let parts = state.basis.parts();
    let (height, size, norm, mut scratch) =
        (state.height(), tie.len(), state.scales.norm(), &mut **scratch);
    let (x, spectrum, middle) = (state.basis.high.as_ref(), &state.spectrum, tie.start + size / 2);
    let probes = take(&mut scratch, height * 2 * PROBES);
    let (mut p, mut image) = MatMut::packed(probes, height, 2 * PROBES).split_columns(PROBES);

    draw(image.as_mut(), parts, |i| match (along, tie.contains(&i)) {
        (Along::Tie, true) => T::one(),
        (Along::Others, false) => distance_to_tie(spectrum, tie, i).square_root().recip(),
        _ => T::zero(),
    });
    corrector.multiply(x, image.as_ref(), p.as_mut(), scratch);

    let wanted =
        state.value_budget(&task.goal, tie.start) / norm * SOUNDING_NOISE.get() / real(size);
    let frobenius_norm = spectrum.frobenius_norm() * real::<T>(parts).square_root() / norm;
    let a = Accurate::new(task.engine, (a, frobenius_norm), wanted, state);
    let shift = Some(spectrum.get(middle));
    corrector.spent().multiply_adds += a.multiply(p.as_ref(), shift, image, scratch);

    let length = |half: usize| {
        (sum_of_squares(probes.part(half * height * PROBES..(half + 1) * height * PROBES))
            / real(PROBES))
        .square_root()
    };
    let rounded =
        (length(1) + length(0) * spectrum.width(tie.clone())) / real::<T>(height).square_root();
    let hidden = a.noise() * norm * length(0) + T::UNIT_ROUNDOFF * ROUNDING.get() * rounded;
    let mut seen = MatMut::take(&mut scratch, parts * 2 * PROBES, size);
    let both = MatRef::packed(probes, height, 2 * PROBES).transposed();
    corrector.multiply(both, x.some_columns(tie.clone()), seen.as_mut(), scratch);
    for (at, j) in tie.clone().enumerate() {
        let (seen, offset) = (seen.column(at), spectrum.gap(middle, j));
        let square =
            |c: usize| (seen.at(parts * (PROBES + c)) - offset * seen.at(parts * c)).powi(2);
        let mean_square = (0..PROBES).map(square).fold(T::zero(), T::add) / real(PROBES);
        lengths.set(at, mean_square.square_root() * ratio(SAFETY, ALONE) + hidden);
    }
}

/// Fills `g` with random numbers, whose deviation in the `parts` of each row is its `weight`.
fn draw<T: Scalar>(mut g: MatMut<'_, T>, parts: usize, weight: impl Fn(usize) -> T) {
    let mut probe = Probe::new();
    for i in 0..g.rows() {
        let weight = weight(i / parts.max(1));
        (0..g.columns()).for_each(|c| g.set(i, c, probe.next::<T>() * weight));
    }
}
