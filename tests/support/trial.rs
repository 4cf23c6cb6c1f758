//! One random solve, judged against the oracle.

use eigenhone::{Entry, Error, Kernel, Method, Rule, Scalar, Triangle};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::case::{Case, Way};
use super::claim::{Judgement, wide};
use super::entries::{Wide, all_widened, parts, real_form};
use super::matrices::{CROWDED, KINDS, STRUCTURED, crowded, of_kind, rng, structured, uniform};
use super::oracle::Oracle;
use super::pencils::{
    MASSES, STIFFNESSES, TWISTS, complex, hermitian, mass_root, pencil, stiffen, twisted,
};
use super::starts::{STARTS, start};

/// What a trial came to.
#[derive(Debug)]
pub struct Trial {
    pub description: String,
    /// If it breaks a promise: its input, as `tests/solver/regressions` keeps one.
    pub text: Option<String>,
    pub judgement: Judgement,
    /// Whether a limit on iterations, or a published method, excuses "not met".
    pub excused: bool,
    /// Whether the automatic method has left vectors that are less orthonormal than a start.
    pub is_spoiled: bool,
}

impl Trial {
    /// Whether it keeps every promise.
    pub fn is_sound(&self) -> bool {
        let judgement = &self.judgement;
        let honest = !judgement.is_false() && !judgement.is_underestimated();
        !self.is_spoiled && if self.excused { honest } else { judgement.is_sound() }
    }
}

/// What a series of trials has in common.
#[derive(Clone, Copy, Debug, Default)]
pub struct Series {
    pub two_words: bool,
    pub pencils: bool,
    /// Whether the pencils have penalties, or next to no inertia.
    pub stiff: bool,
    /// In a stack, the place is drawn too.
    pub way: Way,
    /// The least order, if that is not 1, and the largest.
    pub least: Option<usize>,
    pub largest: usize,
}

impl Series {
    /// Matrices alone, in one word.
    pub fn up_to(largest: usize) -> Self {
        Self { largest, ..Self::default() }
    }

    /// Most orders are near the least.
    pub fn between(least: usize, largest: usize) -> Self {
        Self { least: Some(least), ..Self::up_to(largest) }
    }

    /// The seed of the matrix for that of a trial. Above the smallest orders, some trials in a row share one, and so
    /// its oracle.
    fn matrix_seed(self, seed: u64) -> u64 {
        if self.least.is_some() { seed / 8 } else { seed }
    }

    pub fn order(self, least: usize, rng: &mut SmallRng) -> usize {
        let ratio = (self.largest.max(least) + 1) as f64 / least as f64;
        (least as f64 * ratio.powf(rng.random_range(0.0..1.0_f64).powi(3))) as usize
    }

    pub fn in_two_words(self) -> Self {
        Self { two_words: true, ..self }
    }

    pub fn of_pencils(self) -> Self {
        Self { pencils: true, ..self }
    }
}

/// Draws everything from the seed: the kind, size and scale of the matrix, δ, the storage, the
/// start, the columns, the limit on iterations, the method, the proof, the kernel and the scratch.
///
/// A refusal must be right by the oracle. Then a B is drawn again, or a start is left out.
pub fn trial<T: Scalar, E: Entry<Real = T>>(seed: u64, series: Series) -> Trial {
    let (rng, u, largest) =
        (&mut rng(series.matrix_seed(seed)), wide(T::UNIT_ROUNDOFF), series.largest);
    let sizes = [1..6, 2..13, 2..17, 8..33, 33..41, 33..56]
        .map(|sizes| sizes.start..sizes.end.min(largest + 1));
    let sizes: Vec<_> = sizes.into_iter().filter(|sizes| !sizes.is_empty()).collect();
    let sizes = sizes.choose(rng).unwrap().clone();
    let n = match series.least {
        Some(least) => series.order(least, rng),
        None => rng.random_range(sizes),
    };
    let kind = *KINDS
        .iter()
        .chain(&STRUCTURED)
        .nth(series.matrix_seed(seed) as usize % (KINDS.len() + STRUCTURED.len()))
        .unwrap();
    let make = if KINDS.contains(&kind) { of_kind } else { structured };
    let a = make(kind, n, -u.log10(), rng);
    judged::<T, E>((seed, kind), a, series, rng)
}

/// The least order of a [`crowd_trial`].
pub const LEAST_CROWDED: usize = 44;

/// The same for a matrix with a crowd, which takes a way of its own.
pub fn crowd_trial<T: Scalar, E: Entry<Real = T>>(seed: u64, series: Series) -> Trial {
    let of_matrix = series.matrix_seed(seed);
    let (rng, kind) = (&mut rng(of_matrix), CROWDED[of_matrix as usize % CROWDED.len()]);
    let n = series.order(series.least.unwrap_or(0).max(LEAST_CROWDED), rng);
    let a = crowded(kind, n, -wide(T::UNIT_ROUNDOFF).log10(), rng);
    judged::<T, E>((seed, kind), a, series, rng)
}

fn judged<T: Scalar, E: Entry<Real = T>>(
    (seed, kind): (u64, &str),
    mut a: Vec<f64>,
    series: Series,
    rng: &mut SmallRng,
) -> Trial {
    let (Series { two_words, pencils, stiff, way, .. }, drawn) = (series, a.clone());
    let (n, u, crowd) = (a.len().isqrt(), wide(T::UNIT_ROUNDOFF), CROWDED.contains(&kind));
    if rng.random_bool(0.5) && !kind.starts_with("mixed units") && !stiff {
        let scale = 2_f64
            .powf(uniform(rng) * if pencils { 0.4 } else { 0.75 } * f64::from(T::MAX_EXPONENT));
        a.iter_mut().for_each(|a| *a *= scale);
    }

    let (mut a, mut b, mut made) = (complex(&a), None, String::from(kind));
    if parts::<E>() > 1 {
        let twist = *TWISTS.choose(rng).unwrap();
        (a, made) = (twisted(twist, &a, rng), format!("{kind}, {twist}"));
    }
    let mut floor = if two_words { 2048.0 * u * u } else { 4.0 * u };
    if pencils {
        let (mass, condition) =
            (*MASSES.choose(rng).unwrap(), u.powf(-rng.random_range(0.0..1.0_f64).powi(2)));
        made += &format!(", B: {mass}");
        let mut w = mass_root(mass, n, condition, rng);
        if parts::<E>() > 1 {
            let angle = uniform(rng);
            (0..n * n).for_each(|at| w[at] *= Wide::cis(angle * (at % n) as f64));
        }
        let units = -u.log10() * f64::from(rng.random_bool(0.3));
        let mut both = pencil(&a, &w, units, rng);
        if stiff {
            let how = *STIFFNESSES.choose(rng).unwrap();
            made += &format!(", {how}");
            stiffen(how, &mut both, -u.log10(), rng);
        }
        (a, b) = (both[0].clone(), Some(both[1].clone()));
        // Mostly what B allows, and often only just.
        floor *=
            condition.powf(if two_words { 1.0 } else { 0.5 }).powf(f64::from(rng.random_bool(0.9)));
        floor *= 32_f64.powf(rng.random_range(0.0..2.0_f64).min(1.0));
    }
    if series.least.is_some() {
        *rng = super::matrices::rng(rng.random::<u64>() ^ seed);
    }
    // A loose δ ties little.
    let loosest = if two_words {
        16.0 * u
    } else if crowd && rng.random_bool(0.7) {
        u.powf(0.4)
    } else {
        0.5
    };
    let delta = floor * (loosest / floor).max(1.0).powf(rng.random_range(-0.2..1.0_f64).max(0.0));
    let mut case = Case::<T, E> { two_words, ..Case::of(&a, b.as_deref(), delta) };
    case.kernel = *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap();
    case.triangle = *[Triangle::Lower, Triangle::Upper].choose(rng).unwrap();
    [case.sparse, case.least_scratch, case.by_rows] =
        [0.25, 0.3, 0.3].map(|chance| rng.random_bool(chance));
    if rng.random_bool(0.25) {
        let first = [0, n - 1, rng.random_range(0..n)][rng.random_range(0..3)];
        case.wanted = first..rng.random_range(first..n) + 1;
    } else if !two_words && rng.random_bool(0.05) && !pencils && parts::<E>() == 1 {
        let slices = rng.random_range(2..5);
        let methods =
            [Method::OgitaAishima { slices }, Method::TeraoOzaki { slices, rule: Rule::Practical }];
        case.method = *methods.choose(rng).unwrap();
    }
    let limit = rng.random_bool(0.05).then(|| rng.random_range(0..3));
    case.max_iterations = limit.unwrap_or(case.max_iterations);
    let from =
        rng.random_bool(if crowd { 0.25 } else { 0.6 }).then(|| *STARTS.choose(rng).unwrap());
    case.start = from.map(|from| start(from, &a, b.as_deref(), rng));
    case.certify = !two_words && rng.random_bool(0.1);
    case.keep_signs = from.is_some() && rng.random_bool(0.2);
    if way != Way::General {
        (case.way, case.method, case.certify, case.by_rows) = (way, Method::Auto, false, false);
    }
    if let Way::Stack(_) = way {
        (case.way, case.start, case.keep_signs) =
            (Way::Stack(rng.random_range(0..20)), None, false);
    }

    let Case { kernel, sparse, least_scratch, wanted, method, certify, .. } = &case;
    let description = format!(
        "seed {seed}: {made}, n = {n}, p = {}, {kernel}, sparse: {sparse}, least: {least_scratch}, \
         start: {from:?}, {wanted:?}, {method:?}, limit: {limit:?}, certify: {certify}",
        T::PRECISION
    );
    let mut outcome = case.solve();
    if matches!(outcome, Err(Error::NoBasis { .. })) && is_dependent(&case) {
        (case.start, case.keep_signs) = (None, false);
        outcome = case.solve();
    }
    let judgement = match outcome {
        Ok(solved) => solved.judgement,
        Err(Error::NotDefinite { .. }) if mass_condition(&case) * u > 0.02 => {
            return judged::<T, E>((seed, kind), drawn, Series { least: None, ..series }, rng);
        }
        Err(error) => panic!("{description}: {error}"),
    };
    let excused = limit.is_some() || case.method != Method::Auto;
    let is_spoiled = case.method == Method::Auto && !(judgement.defect_ratio <= 1.0);
    let trial = Trial { description, text: None, judgement, excused, is_spoiled };
    Trial { text: (!trial.is_sound()).then(|| case.into_text()), ..trial }
}

/// That of a matrix at unit diagonal, or infinity if it is not definite.
fn condition(form: &[f64]) -> f64 {
    let oracle = Oracle::<4>::of_pencil(form, form, form.len().isqrt());
    oracle.and_then(|oracle| oracle.condition()).unwrap_or(f64::INFINITY)
}

fn mass_condition<T: Scalar, E: Entry<Real = T>>(case: &Case<T, E>) -> f64 {
    case.mass.as_ref().map_or(1.0, |b| condition(&real_form(&b.entries)))
}

/// Whether the Gram matrix of the start is singular, as far as B's condition lets rounding show. In B's inner
/// product, many a start is as good as dependent.
fn is_dependent<T: Scalar, E: Entry<Real = T>>(case: &Case<T, E>) -> bool {
    let (Some(x), Some(b), n) = (&case.start, &case.mass, case.problem.n) else { return false };
    let (x, b) = (all_widened(x), all_widened(&b.entries));
    let duals: Vec<Wide> =
        (0..n * n).map(|at| (0..n).map(|k| b[k * n + at % n] * x[at / n * n + k]).sum()).collect();
    let gram = hermitian(n, |i, j| (0..n).map(|k| x[i * n + k].conj() * duals[j * n + k]).sum());
    condition(&real_form(&gram)) * mass_condition(case) * wide(T::UNIT_ROUNDOFF) > 1e-3
}
