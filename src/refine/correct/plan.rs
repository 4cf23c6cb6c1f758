//! How short the columns of a block may be, and how many slices of A they then need.

use core::ops::Range;

use super::balance::Balance;
use super::demand::Demand;
use super::residual::three_word_noise;
use crate::base::guarded::{Parts, steps};
use crate::base::scalar::{Ratio, Scalar, min, real};
use crate::gemm::DEPTH;
use crate::matrix::{Engine, MatMut, MatRef};
use crate::ozaki::{Factor, Inner, MAX_SLICES, Scheme};
use crate::problem::Conditioning;
use crate::refine::state::State;
use crate::refine::tuning::{
    EASIER_DEMAND, GROWTH, MIXED_UNITS, NEAR_THE_FLOOR, NEWEST_DEMAND, PRODUCT_TIMES,
};
use crate::simd::Simd;

/// A shorter block of sums. It leaves slices more bits and rounds less, for a fifth more time.
const SHORT_DEPTH: usize = DEPTH / 4;

// These come from analysis.

/// The relative noise that no slice removes, over u²: the words round, and so does the product with
/// the low word of the eigenvalue. Columns in two words, and mixed units, are spared that.
const NOISE_FLOOR: Ratio = Ratio(2, 1);
/// What a cut leaves, over its bound, which is for the worst rounding of each entry and each grid.
const USUAL_CUT: Ratio = Ratio(1, 2);
/// Two words will do if their rounding is under this share of the noise, whose margins cover that.
const TWO_WORD_SHARE: Ratio = Ratio(1, 16);

/// This many cuts leave less than u of a line, so the low words of a column can go without them.
const CUTS_IN_A_WORD: usize = 2;

/// How to compute A·Y for a block of columns.
#[derive(Clone, Copy)]
pub(crate) struct Plan<T> {
    pub scheme: Scheme,
    /// Whether the products are added up in three words, not two.
    pub three_words: bool,
    /// Whether the product is [balanced](super::balance).
    pub balanced: bool,
    /// As [`Quality::noise`](super::corrector::Quality::noise).
    pub noise: T,
}

impl<T: Scalar> Plan<T> {
    /// The plan before there is one, which vouches for nothing.
    pub(super) fn none(a: &Factor<'_, T>) -> Self {
        let scheme = Scheme::symmetric::<T>(a.inner(DEPTH), 1);
        Self { scheme, three_words: false, balanced: false, noise: T::infinity() }
    }

    /// The same, for the low words of the columns.
    pub(super) fn for_low_words(&self) -> Self {
        let slices = self.scheme.slices.saturating_sub(CUTS_IN_A_WORD).max(1);
        Self { scheme: Scheme { slices, ..self.scheme }, ..*self }
    }

    /// Cuts a column to what is to meet the matrix.
    #[inline(always)]
    pub(super) fn shorten<S: Simd<T>>(&self, simd: S, y: &mut [T]) {
        for part in
            steps(0..if self.scheme.one_sided { y.len() } else { 0 }, self.scheme.inner.depth)
        {
            self.scheme.right.shorten(simd, y.part_mut(part));
        }
    }

    /// Adds `factor` times `y` to the first two `words`, or to all three. Returns the multiply-adds.
    pub(super) fn add(
        &self,
        (engine, factor): (Engine, &Factor<'_, T>),
        y: MatRef<'_, T>,
        words: [MatMut<'_, T>; 3],
        scratch: &mut [T],
    ) -> u64 {
        factor.accumulate_in(engine, y, (&self.scheme, self.three_words), words, scratch)
    }

    /// A measure of the time that it takes.
    pub(super) fn time(&self) -> usize {
        time(&self.scheme)
    }
}

fn time(scheme: &Scheme) -> usize {
    let short = scheme.inner.blocks > 1 && scheme.inner.depth < DEPTH;
    scheme.products() * PRODUCT_TIMES[usize::from(short)]
}

/// What plans need to know of a solve.
#[derive(Clone, Copy)]
pub(crate) struct Setting<T> {
    /// What a noise is relative to.
    pub norm: T,
    /// Whether plans may go under the floor of a sum in two words, and whether they must.
    pub may_go_under: bool,
    pub must_go_under: bool,
}

impl<T: Scalar> Setting<T> {
    /// With mixed units, columns of a large scale may be close though no tie holds both: ties go by
    /// the scales of neighbours. Only a sum under the floor tells them apart.
    pub fn of(state: &State<'_, T>) -> Self {
        let must_go_under = state.basis.low.is_some() || state.scales.are_local();
        let may_go_under = must_go_under || state.scales.mass().is_some();
        Self { norm: state.scales.norm(), may_go_under, must_go_under }
    }
}

/// What plans need to know of A.
#[derive(Clone, Copy)]
pub(super) struct Planner<T> {
    /// The ways to cut the sums, the fastest first.
    inners: [Inner; 2],
    frobenius_norm: T,
    /// For mixed units: what stands for that in a balanced product, and the least scale there can be.
    local: Option<(T, T)>,
    /// The size of the words of a sum, over the norm.
    word_size: T,
}

impl<T: Scalar> Planner<T> {
    pub fn new(a: &Factor<'_, T>, frobenius_norm: T, balance: Option<&Balance<'_, T>>) -> Self {
        let local = balance.map(|balance| (balance.frobenius_norm, balance.least_scale));
        let inners = [DEPTH, SHORT_DEPTH].map(|depth| a.inner(depth));
        Self { inners, frobenius_norm, local, word_size: T::one() }
    }

    /// For a matrix of a pencil. Its errors count times the lengths of two columns.
    pub fn of_pencil(a: &Factor<'_, T>, frobenius_norm: T, mass: &Conditioning<T>) -> Self {
        let planner = Self::new(a, frobenius_norm * mass.reach.powi(2), None);
        Self { word_size: (mass.stretch * mass.reach).powi(2), ..planner }
    }

    /// Whether to balance the product; the Frobenius norm of its left factor, and the size of its
    /// words, both over the scales. Where those differ little from the `norm`, A itself is quieter.
    fn magnitudes(&self, norm: T) -> (bool, T, T) {
        let Some((of_balanced, least_scale)) = self.local else {
            return (false, self.frobenius_norm / norm, self.word_size);
        };
        let (least, balanced) = (min(least_scale, norm), of_balanced / norm);
        if self.frobenius_norm / least < balanced && norm * MIXED_UNITS.get() < least {
            (false, self.frobenius_norm / least, norm / least)
        } else {
            (true, balanced, T::one())
        }
    }

    /// Cuts `slots` short where one plan no longer serves at no extra cost, and returns that plan.
    pub fn block(
        &self,
        slots: &mut Range<usize>,
        demand_of: &dyn Fn(usize) -> Demand<T>,
        setting: Setting<T>,
    ) -> Plan<T> {
        let cheapest = |demand: &Demand<T>| self.cheapest(demand, setting, None);
        let (mut demand, mut plan) = (Demand::none(), cheapest(&Demand::none()));
        for more in steps(slots.clone(), GROWTH) {
            let own = more.clone().enumerate().fold(Demand::none(), |mean, (count, slot)| {
                Demand::mean([(mean, count), (demand_of(slot), 1)])
            });
            let taken = more.start - slots.start;
            demand = Demand::mean([(demand, taken), (own, more.len())]);
            let wider = cheapest(&demand.at_least(own, NEWEST_DEMAND.get()));
            let cheaper = || {
                own.noise < demand.noise * EASIER_DEMAND.get()
                    && cheapest(&own).time() < plan.time()
            };
            // A narrow block would spend more on packing than it saves.
            let room = taken > GROWTH && slots.end - more.start > GROWTH;
            if room && (wider.time() > plan.time() || cheaper()) {
                slots.end = more.start;
                break;
            }
            plan = wider;
        }
        plan
    }

    /// The cheapest plan that meets `demand`, or the most accurate that is of any use. The columns may
    /// have been `cut` for another plan already, and this one may then profit.
    pub fn cheapest(
        &self,
        demand: &Demand<T>,
        setting: Setting<T>,
        cut: Option<&Scheme>,
    ) -> Plan<T> {
        let (u, inners) = (T::UNIT_ROUNDOFF, self.inners);
        let (balanced, frobenius_norm, size) = self.magnitudes(setting.norm);
        let additions = |scheme: &Scheme| scheme.products() * scheme.inner.blocks;
        let floor = |scheme: &Scheme| {
            if setting.may_go_under {
                size * three_word_noise(2 * additions(scheme))
            } else {
                u * u * NOISE_FLOOR.get()
            }
        };
        // Each sum in the tail is taken to be off by √k·u/2 of its magnitude, where k·u is certain,
        // and all of that to lie along one eigenvector. Each cut is a usual one.
        let noise = |scheme: &Scheme| {
            let tail = scheme.tail::<T>() * T::power_of_two(-(scheme.slices as i32));
            u * real::<T>(scheme.inner.terms).square_root() * tail * frobenius_norm + floor(scheme)
        };
        let load = |scheme: &Scheme| {
            demand.truncation * scheme.truncation::<T>() * USUAL_CUT.get()
                + demand.noise * noise(scheme)
        };

        let enough = |scheme: &Scheme| {
            demand.noise * noise(scheme) <= T::one()
                || noise(scheme) <= floor(scheme) * NEAR_THE_FLOOR.get()
        };
        let whole = |slices: usize| inners.map(|inner| Scheme::symmetric::<T>(inner, slices));
        let mut best = (1..MAX_SLICES).flat_map(whole).find(enough).unwrap_or(whole(MAX_SLICES)[0]);
        for (slices, inner) in
            (2..MAX_SLICES + 1).flat_map(|slices| inners.map(|inner| (slices, inner)))
        {
            let split = |bits: i32| Scheme::one_sided::<T>(inner, slices, bits);
            // Balancing would take a column off its grid.
            if demand.truncation.is_finite() && !balanced && time(&split(0)) < time(&best) {
                let mut least = T::one();
                for scheme in Scheme::right_bits::<T>(inner).map(split) {
                    if load(&scheme) < least {
                        (best, least) = (scheme, load(&scheme));
                    }
                }
            }
        }
        if let Some(cut) = cut.filter(|cut| cut.one_sided && inners.contains(&cut.inner)) {
            let mut same_cut = (2..MAX_SLICES + 1).map(|slices| Scheme { slices, ..*cut });
            best =
                same_cut.find(enough).filter(|scheme| time(scheme) < time(&best)).unwrap_or(best);
        }
        let in_two_words = real::<T>(additions(&best)) * u * u * frobenius_norm;
        let three_words =
            setting.must_go_under || !(in_two_words <= noise(&best) * TWO_WORD_SHARE.get());
        Plan { scheme: best, three_words, balanced, noise: noise(&best) }
    }
}
