//! How short the columns of a block may be, and how many slices of A they then need.

use core::ops::Range;

use super::demand::Demand;
use crate::base::guarded::steps;
use crate::base::scalar::{Ratio, Scalar, min, real};
use crate::dense::state::State;
use crate::dense::tuning::{
    EASIER_DEMAND, GROWTH, MIXED_UNITS, NEAR_THE_FLOOR, NEWEST_DEMAND, PRODUCT_TIMES, SHORT_DEPTH,
};
use crate::gemm::DEPTH;
use crate::ozaki::{Factor, Inner, MAX_SLICES, Scheme, Slicing};
use crate::problem::{Balance, LowWords, Term};

// These come from analysis.

/// The relative noise that no slice removes, over u²: the words round, and so does the product with
/// the low word of the eigenvalue. Columns in two words, and mixed units, are spared that.
const NOISE_FLOOR: Ratio = Ratio(2, 1);
/// What a cut leaves, over its bound, which is for the worst rounding of each entry and each grid.
const USUAL_CUT: Ratio = Ratio(1, 2);
/// Up to this many equal terms, or up to the root of all, round by no more than the usual noise with its margin.
const HARMLESS_REPEATS: usize = 8;
/// A sum of k equal terms rounds by at most this many k·u of its magnitude, as its partial sums grow evenly.
const EQUAL_TERMS: Ratio = Ratio(3, 8);
/// Two words will do if their rounding is under this share of the noise, whose margins cover that.
const TWO_WORD_SHARE: Ratio = Ratio(1, 16);

/// How to multiply a block of columns by one matrix.
#[derive(Clone, Copy)]
pub(crate) struct Plan<T> {
    pub slicing: Slicing,
    /// Whether the product is [balanced](Balance).
    pub balanced: bool,
    /// The error of the product along any one eigenvector, before it is rounded to one word. For A it is over
    /// √(sᵢsⱼ), with the scales of the two.
    pub noise: T,
    /// The part of that which is the rounding of the words, and no smaller along an eigenvector of a smaller scale.
    pub floor: T,
}

impl<T> Plan<T> {
    /// A measure of the time that it takes.
    pub fn time(&self) -> usize {
        time(&self.slicing.scheme)
    }
}

fn time(scheme: &Scheme) -> usize {
    let short = scheme.inner.blocks > 1 && scheme.inner.depth < DEPTH;
    scheme.products() * PRODUCT_TIMES[usize::from(short)]
}

/// The relative noise of a sum of this many `terms` in three words. The last word comes to hold
/// about u² for each, and each rounds it by u of that, at random.
fn three_word_noise<T: Scalar>(terms: usize) -> T {
    let (u, terms) = (T::UNIT_ROUNDOFF, real::<T>(terms));
    terms * terms.square_root() * u * u * u
}

/// What plans need to know of a left factor. Sizes are over whatever its noise is relative to.
#[derive(Clone, Copy)]
pub(crate) struct Planner<T> {
    /// The ways to cut the sums, the fastest first.
    inners: [Inner; 2],
    balanced: bool,
    frobenius_norm: T,
    /// The most equal terms in a sum.
    repeats: usize,
    /// The size of the words of a sum.
    word_size: T,
    /// Whether plans may go under the floor of a sum in two words, and whether they must.
    may_go_under: bool,
    must_go_under: bool,
    /// Whether the columns have no low words.
    has_one_word: bool,
    /// For a matrix in more than one word: the noise that it has as it was formed.
    formed: Option<T>,
}

impl<T: Scalar> Planner<T> {
    /// For any `factor`.
    pub fn new(factor: &Factor<'_, T>, frobenius_norm: T, state: &State<'_, T>) -> Self {
        // With mixed units, columns of a large scale may be close though no cluster holds both: clusters go by
        // the scales of neighbours. Only a sum under the floor tells them apart.
        let must_go_under = state.basis.low.is_some() || state.scales.are_local();
        let inners = [DEPTH, SHORT_DEPTH].map(|depth| factor.inner(depth));
        Self {
            inners,
            balanced: false,
            frobenius_norm,
            repeats: state.repeats,
            word_size: T::one(),
            may_go_under: must_go_under,
            must_go_under,
            has_one_word: state.basis.low.is_none(),
            formed: None,
        }
    }

    /// For A. Where the scales differ little, that is quieter than its `balance`.
    pub fn of_a(a: &Term<'_, T>, balance: Option<&Balance<'_, T>>, state: &State<'_, T>) -> Self {
        let norm = state.scales.plain();
        let least = balance.map_or(norm, |balance| min(balance.least_scale, norm));
        let mut plain = Self::new(&a.factor, a.squares.square_root() / least, state);
        plain.word_size = if state.scales.has_mass() { plain.frobenius_norm } else { norm / least };
        plain.may_go_under |= state.scales.has_mass();
        // ‖Dx̂‖² is at most 2s over that norm, as no entry of A reaches 2.
        match balance.map(|balance| balance.h.squares.square_root() * real(2) / norm) {
            Some(frobenius_norm)
                if !(plain.frobenius_norm < frobenius_norm && norm * MIXED_UNITS.get() < least) =>
            {
                Self { balanced: true, frobenius_norm, word_size: T::one(), ..plain }
            }
            _ => plain,
        }
    }

    /// For a `matrix` of a pencil, with a noise over `norm`. Its errors count times the lengths of two columns.
    pub fn of_pencil(matrix: &Term<'_, T>, norm: T, state: &State<'_, T>) -> Self {
        let mass = state.scales.mass;
        let frobenius_norm = matrix.squares.square_root() * mass.reach.powi(2) / norm;
        let word_size = (mass.stretch * mass.reach).powi(2);
        Self { word_size, may_go_under: true, ..Self::new(&matrix.factor, frobenius_norm, state) }
    }

    /// The same for a matrix with any `low_words`, and this `norm`.
    pub fn with(self, low_words: Option<LowWords<'_, T>>, norm: T) -> Self {
        let margin = low_words.map_or(T::one(), |_| LowWords::margin());
        Self {
            frobenius_norm: self.frobenius_norm * margin,
            formed: low_words.map(|low| low.error / norm),
            ..self
        }
    }

    /// The cheapest plan for whole columns within a `noise`, or else the most accurate.
    pub fn whole(&self, noise: T) -> Plan<T> {
        self.cheapest(&Demand::whole(noise), None)
    }

    /// Cuts `slots` short where one plan no longer serves at no extra cost, and returns that plan.
    pub fn block(
        &self,
        slots: &mut Range<usize>,
        demand_of: &dyn Fn(usize) -> Demand<T>,
    ) -> Plan<T> {
        let cheapest = |demand: &Demand<T>| self.cheapest(demand, None);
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

    /// The noise of the tail of a `scheme`, over u. All of it is taken to lie along one eigenvector.
    ///
    /// A sum of k terms is taken to be off by √k/2 of its magnitude, where k is certain, and each cut to be a usual one. But
    /// equal terms round alike, and are cut alike, so for those both are at their worst.
    #[inline(never)]
    fn tail_noise(&self, scheme: &Scheme) -> T {
        let (terms, repeats) = (scheme.inner.terms, self.repeats.min(scheme.inner.terms));
        let (sum, cut) = match repeats <= HARMLESS_REPEATS || repeats <= terms / repeats {
            true => (real::<T>(terms).square_root() / real(2), USUAL_CUT.get()),
            false => (min(real(repeats), real::<T>(terms) * EQUAL_TERMS.get()), T::one()),
        };
        sum * scheme.tail_by::<T>(cut) * self.frobenius_norm
    }

    /// The cheapest plan that meets `demand`, or the most accurate that is of any use. The columns may
    /// have been `cut` for another plan already, and this one may then profit.
    pub fn cheapest(&self, demand: &Demand<T>, cut: Option<&Scheme>) -> Plan<T> {
        let (u, inners) = (T::UNIT_ROUNDOFF, self.inners);
        let (balanced, frobenius_norm, size) = (self.balanced, self.frobenius_norm, self.word_size);
        let (formed, words) = self.formed.map_or((T::zero(), 1), |noise| (noise, 3));
        let additions = |scheme: &Scheme| scheme.products() * scheme.inner.blocks * words;
        let floor = |scheme: &Scheme| {
            if self.may_go_under {
                size * three_word_noise::<T>(2 * additions(scheme))
            } else {
                u * u * NOISE_FLOOR.get()
            }
        };
        let noise = |scheme: &Scheme| u * self.tail_noise(scheme) + floor(scheme) + formed;
        let load = |scheme: &Scheme| {
            demand.truncation * scheme.truncation::<T>() * USUAL_CUT.get()
                + demand.noise * noise(scheme)
        };

        let enough = |scheme: &Scheme| {
            demand.noise * noise(scheme) <= T::one()
                || noise(scheme) <= (floor(scheme) + formed) * NEAR_THE_FLOOR.get()
        };
        let whole = |slices: usize| inners.map(|inner| Scheme::symmetric::<T>(inner, slices));
        let mut best = (1..MAX_SLICES).flat_map(whole).find(enough).unwrap_or(whole(MAX_SLICES)[0]);
        for (slices, inner) in
            (2..MAX_SLICES + 1).flat_map(|slices| inners.map(|inner| (slices, inner)))
        {
            let lopsided = Scheme::lopsided::<T>(inner, slices);
            if self.has_one_word && time(&lopsided) < time(&best) && enough(&lopsided) {
                best = lopsided;
            }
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
            self.must_go_under || !(in_two_words <= noise(&best) * TWO_WORD_SHARE.get());
        Plan {
            slicing: Slicing { scheme: best, words: 2 + usize::from(three_words) },
            balanced,
            noise: noise(&best),
            floor: if three_words { floor(&best) } else { noise(&best) },
        }
    }
}
