//! Any bits in: an error that touches nothing, or a result whose claims the oracle confirms.

#![no_main]

use eigenhone::{Method, Reason, Rule, Scalar, Status};
use eigenhone_fuzz::Choices;
use eigenhone_fuzz::case::Case;
use eigenhone_fuzz::claim::wide;
use eigenhone_fuzz::matrices::{STRUCTURED, rng, structured, symmetric};
use eigenhone_fuzz::problem::narrow;
use eigenhone_fuzz::starts::{STARTS, start};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choices = &mut Choices(bytes);
    if choices.flag() { check::<f32>(choices) } else { check::<f64>(choices) }
});

/// Entries from a small pool, so that they repeat and give the matrix symmetries.
fn pooled<T: Scalar>(choices: &mut Choices<'_>, count: usize) -> Vec<f64> {
    let drawn: Vec<f64> = (0..1 + choices.below(12)).map(|_| wide(choices.number::<T>())).collect();
    let pool = [&[0.0, 1.0], &drawn[..]].concat();
    (0..count).map(|_| pool[choices.below(pool.len())]).collect()
}

fn matrix<T: Scalar>(choices: &mut Choices<'_>, n: usize) -> Vec<f64> {
    if n > 0 && choices.flag() {
        let (kind, seed) = (STRUCTURED[choices.below(STRUCTURED.len())], choices.below(256));
        return structured(kind, n, -wide(T::UNIT_ROUNDOFF).log10(), &mut rng(seed as u64));
    }
    let entries = pooled::<T>(choices, n * n);
    symmetric(n, |i, j| entries[i * n + j])
}

fn check<T: Scalar>(choices: &mut Choices<'_>) {
    // Now and then a size beyond the path for small matrices.
    let n = if choices.below(64) == 63 { 33 + choices.below(4) } else { choices.below(9) };
    let (u, two_words) = (wide(T::UNIT_ROUNDOFF), choices.below(4) == 3);
    let floor = if two_words { 2048.0 * u * u } else { 4.0 * u };
    let delta = floor * 2_f64.powi(choices.below(T::PRECISION as usize) as i32);
    let a = matrix::<T>(choices, n);
    let mut case = Case::<T> { two_words, ..Case::new(&a, delta) };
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
    let ordinary = n > 0 && a.iter().all(|a| a.abs() < wide(T::max_value()) / 1024.0);
    case.start = match choices.below(3) {
        1 => Some(narrow(&pooled::<T>(choices, n * n))),
        2 if ordinary => {
            let (kind, seed) = (STARTS[choices.below(STARTS.len())], choices.below(256));
            Some(start(kind, &a, &mut rng(seed as u64)))
        }
        _ => None,
    };

    let Ok(solved) = case.solve() else { return };
    let judgement = solved.judgement;
    assert!(!judgement.is_false() && !judgement.is_underestimated(), "{judgement:?}");
    let settled = matches!(
        judgement.status,
        Status::Met | Status::NotMet(Reason::Underflow | Reason::Rounding)
    );
    assert!(settled || case.method != Method::Auto, "{judgement:?}");
}
