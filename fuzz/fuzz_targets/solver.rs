//! Any bits in: an error that touches nothing, or a result whose claims the oracle confirms.

#![no_main]

use eigenhone::{Complex, Entry, Method, Reason, Rule, Scalar, Status};
use eigenhone_fuzz::Choices;
use eigenhone_fuzz::case::Case;
use eigenhone_fuzz::claim::wide;
use eigenhone_fuzz::entries::{Wide, all_narrowed, parts};
use eigenhone_fuzz::matrices::{STRUCTURED, rng, structured};
use eigenhone_fuzz::pencils::{MASSES, TWISTS, complex, hermitian, mass_root, pencil, twisted};
use eigenhone_fuzz::starts::{STARTS, start};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    [check::<f32, f32>, check::<f64, f64>, check::<f32, Complex<f32>>, check::<f64, Complex<f64>>]
        [choices.below(4)](choices);
});

/// Entries from a small pool, so that they repeat and give the matrix symmetries.
fn pooled<T: Scalar, E: Entry<Real = T>>(choices: &mut Choices<'_>, count: usize) -> Vec<Wide> {
    let drawn: Vec<f64> = (0..1 + choices.below(12)).map(|_| wide(choices.number::<T>())).collect();
    let pool = [&[0.0, 1.0], &drawn[..]].concat();
    let mut part = |exists: bool| if exists { pool[choices.below(pool.len())] } else { 0.0 };
    (0..count).map(|_| Wide::new(part(true), part(parts::<E>() > 1))).collect()
}

fn matrix<T: Scalar, E: Entry<Real = T>>(choices: &mut Choices<'_>, n: usize) -> Vec<Wide> {
    if n > 0 && choices.flag() {
        let (kind, seed) = (STRUCTURED[choices.below(STRUCTURED.len())], choices.below(256));
        let (rng, twists) =
            (&mut rng(seed as u64), if parts::<E>() > 1 { TWISTS.len() } else { 1 });
        let a = complex(&structured(kind, n, -wide(T::UNIT_ROUNDOFF).log10(), rng));
        return twisted(TWISTS[choices.below(twists)], &a, rng);
    }
    let entries = pooled::<T, E>(choices, n * n);
    hermitian(n, |i, j| entries[i * n + j])
}

/// A, and perhaps a B: any matrix, or one that is made to be definite.
fn matrices<T: Scalar, E: Entry<Real = T>>(
    choices: &mut Choices<'_>,
    n: usize,
) -> (Vec<Wide>, Option<Vec<Wide>>) {
    let a = matrix::<T, E>(choices, n);
    match choices.below(4) {
        2 => (a, Some(matrix::<T, E>(choices, n))),
        3 if n > 0 => {
            let (kind, rng) =
                (MASSES[choices.below(MASSES.len())], &mut rng(choices.below(256) as u64));
            let condition = 2_f64.powi(choices.below(T::PRECISION as usize) as i32);
            let [a, b] =
                pencil(&a, &mass_root(kind, n, condition, rng), choices.below(16) as f64, rng);
            (a, Some(b))
        }
        _ => (a, None),
    }
}

fn check<T: Scalar, E: Entry<Real = T>>(choices: &mut Choices<'_>) {
    // Now and then a size beyond the path for small matrices.
    let n = if choices.below(64) == 63 { 33 + choices.below(4) } else { choices.below(9) };
    let (u, two_words) = (wide(T::UNIT_ROUNDOFF), choices.below(4) == 3);
    let floor = if two_words { 2048.0 * u * u } else { 4.0 * u };
    let delta = floor * 2_f64.powi(choices.below(T::PRECISION as usize) as i32);
    let (a, b) = matrices::<T, E>(choices, n);
    let mut case = Case::<T, E> { two_words, ..Case::of(&a, b.as_deref(), delta) };
    case.method = match (choices.below(8), 1 + choices.below(4)) {
        (6, slices) => Method::OgitaAishima { slices },
        (7, slices) => Method::TeraoOzaki { slices, rule: Rule::Practical },
        _ => Method::Auto,
    };
    [case.certify, case.keep_signs, case.sparse, case.least_scratch] =
        [(); 4].map(|()| choices.flag());
    case.kernel = choices.kernel();
    if choices.flag() {
        let first = choices.below(n + 1);
        case.wanted = first..first + choices.below(n - first + 1);
    }
    // A start is made from the ordinary solution of a matrix that may be some times larger.
    let ordinary =
        n > 0 && b.is_none() && a.iter().all(|a| a.norm() < wide(T::max_value()) / 1024.0);
    case.start = match choices.below(3) {
        1 => Some(all_narrowed(&pooled::<T, E>(choices, n * n))),
        2 if ordinary => {
            let (kind, seed) = (STARTS[choices.below(STARTS.len())], choices.below(256));
            Some(start(kind, &a, None, &mut rng(seed as u64)))
        }
        _ => None,
    };

    let Ok(solved) = case.solve() else { return };
    let judgement = solved.judgement;
    assert!(!judgement.is_false() && !judgement.is_underestimated(), "{judgement:?}");
    let settled = matches!(
        judgement.status,
        Status::Met
            | Status::NotMet(
                Reason::Underflow
                    | Reason::Overflow
                    | Reason::Rounding
                    | Reason::IllConditioned { .. }
            )
    );
    assert!(settled || case.method != Method::Auto, "{judgement:?}");
}
