//! One random solve, judged against the oracle.

use eigenhone::{Kernel, Method, Rule, Scalar, Triangle};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::case::Case;
use super::claim::{Judgement, wide};
use super::matrices::{CROWDED, KINDS, STRUCTURED, crowded, of_kind, rng, structured, uniform};
use super::starts::{STARTS, start};

/// What a trial came to.
#[derive(Debug)]
pub struct Trial {
    pub description: String,
    pub judgement: Judgement,
    /// Whether a limit on iterations, or a published method, excuses "not met".
    pub excused: bool,
}

impl Trial {
    /// Whether it keeps every promise.
    pub fn is_sound(&self) -> bool {
        let judgement = &self.judgement;
        let honest = !judgement.is_false() && !judgement.is_underestimated();
        if self.excused { honest } else { judgement.is_sound() }
    }
}

/// Draws everything from the seed: the kind, size and scale of the matrix, δ, the storage, the
/// start, the columns, the limit on iterations, the method, the proof, the kernel and the scratch.
pub fn trial<T: Scalar>(seed: u64, two_words: bool, largest: usize) -> Trial {
    let (rng, u) = (&mut rng(seed), wide(T::UNIT_ROUNDOFF));
    let sizes = [1..6, 2..13, 2..17, 8..33, 33..41, 33..56]
        .map(|sizes| sizes.start..sizes.end.min(largest + 1));
    let sizes: Vec<_> = sizes.into_iter().filter(|sizes| !sizes.is_empty()).collect();
    let sizes = sizes.choose(rng).unwrap().clone();
    let n = rng.random_range(sizes);
    let kind = *KINDS
        .iter()
        .chain(&STRUCTURED)
        .nth(seed as usize % (KINDS.len() + STRUCTURED.len()))
        .unwrap();
    let make = if KINDS.contains(&kind) { of_kind } else { structured };
    let a = make(kind, n, -u.log10(), rng);
    judged::<T>((seed, kind), a, two_words, rng)
}

/// The least order of a [`crowd_trial`].
pub const LEAST_CROWDED: usize = 44;

/// The same for a matrix with a crowd, which takes a way of its own.
pub fn crowd_trial<T: Scalar>(seed: u64, largest: usize) -> Trial {
    let (rng, kind) = (&mut rng(seed), CROWDED[seed as usize % CROWDED.len()]);
    let n = rng.random_range(LEAST_CROWDED..=largest.max(LEAST_CROWDED));
    let a = crowded(kind, n, -wide(T::UNIT_ROUNDOFF).log10(), rng);
    judged::<T>((seed, kind), a, false, rng)
}

fn judged<T: Scalar>(
    (seed, kind): (u64, &str),
    mut a: Vec<f64>,
    two_words: bool,
    rng: &mut SmallRng,
) -> Trial {
    let (n, u, crowd) = (a.len().isqrt(), wide(T::UNIT_ROUNDOFF), CROWDED.contains(&kind));
    if rng.random_bool(0.5) && !kind.starts_with("mixed units") {
        let scale = 2_f64.powf(uniform(rng) * 0.75 * f64::from(T::MAX_EXPONENT));
        a.iter_mut().for_each(|a| *a *= scale);
    }

    let floor = if two_words { 2048.0 * u * u } else { 4.0 * u };
    // A loose δ ties little.
    let loosest = if two_words {
        16.0 * u
    } else if crowd {
        u.powf(0.4)
    } else {
        0.5
    };
    let delta = floor * (loosest / floor).powf(rng.random_range(-0.2..1.0_f64).max(0.0));
    let mut case = Case::<T> { two_words, ..Case::new(&a, delta) };
    case.kernel = *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap();
    case.triangle = *[Triangle::Lower, Triangle::Upper].choose(rng).unwrap();
    [case.sparse, case.least_scratch, case.by_rows] =
        [0.25, 0.3, 0.3].map(|chance| rng.random_bool(chance));
    if rng.random_bool(0.25) {
        let first = [0, n - 1, rng.random_range(0..n)][rng.random_range(0..3)];
        case.wanted = first..rng.random_range(first..n) + 1;
    } else if !two_words && rng.random_bool(0.05) {
        let slices = rng.random_range(2..5);
        let methods =
            [Method::OgitaAishima { slices }, Method::TeraoOzaki { slices, rule: Rule::Practical }];
        case.method = *methods.choose(rng).unwrap();
    }
    let limit = rng.random_bool(0.05).then(|| rng.random_range(0..3));
    case.max_iterations = limit.unwrap_or(case.max_iterations);
    let from =
        rng.random_bool(if crowd { 0.25 } else { 0.6 }).then(|| *STARTS.choose(rng).unwrap());
    case.start = from.map(|from| start(from, &a, rng));
    case.certify = !two_words && rng.random_bool(0.1);
    case.keep_signs = from.is_some() && rng.random_bool(0.2);

    let Case { kernel, sparse, least_scratch, wanted, method, certify, .. } = &case;
    let description = format!(
        "seed {seed}: {kind}, n = {n}, p = {}, {kernel}, sparse: {sparse}, least: {least_scratch}, \
         start: {from:?}, {wanted:?}, {method:?}, limit: {limit:?}, certify: {certify}",
        T::PRECISION
    );
    let judgement = case.solve().unwrap_or_else(|error| panic!("{description}: {error}")).judgement;
    Trial { description, judgement, excused: limit.is_some() || case.method != Method::Auto }
}
