//! Instructions and true errors beside a plain Jacobi.

use core::hint::black_box;

use eigenhone::Fixed;
use eigenhone::num_traits::Float;
use eigenhone_firmware::jacobi::jacobi;
use eigenhone_firmware::matrices::{close_pairs, covariance};
use eigenhone_firmware::say;

use super::{DELTA, INSTRUCTIONS_PER_TICK, SEEDS, measure};

/// A kind of matrix, from a seed and a count of further samples.
type Kind<const N: usize> = fn(&mut [[f32; N]; N], u64, usize);

/// Returns whether all are within their budgets.
pub fn table() -> bool {
    say!(
        "\n| matrices | n | Jacobi | its error | `solve` | over Jacobi | `track` | over Jacobi | our error | budget |"
    );
    say!("|---|---|---|---|---|---|---|---|---|---|");
    let (mixed, close) = ("mixed units", "close pairs");
    let rows = [
        row::<3>(mixed, covariance, 7.6),
        row::<6>(mixed, covariance, 2.9),
        row::<9>(mixed, covariance, 2.6),
        row::<15>(mixed, covariance, 2.0),
        row::<3>(close, close_pairs, 12.5),
        row::<6>(close, close_pairs, 5.5),
        row::<9>(close, close_pairs, 5.5),
        row::<15>(close, close_pairs, 4.5),
    ];
    rows.iter().all(|&fits| fits)
}

/// Counts are means, and errors the largest. `track` follows one more sample. It must cost no more than
/// `solve`, and that no more than the `budget` times Jacobi.
#[inline(never)]
fn row<const N: usize>(name: &str, draw: Kind<N>, budget: f32) -> bool {
    let (mut storage, mut a) = (Fixed::<f32, N>::new(), [[0.0; N]; N]);
    let (mut counts, mut errors) = ([0; 3], [0.0; 2]);
    for seed in 0..SEEDS {
        draw(&mut a, seed, 0);
        let (mut diagonal, mut x) = (a, a);
        counts[0] += measure(&mut || {
            jacobi(black_box(&mut diagonal), &mut x);
            true
        })
        .0;
        errors[0] = error(&a, &x).max(errors[0]);
        for (more, method) in [Fixed::solve, Fixed::track].into_iter().enumerate() {
            draw(&mut a, seed, more);
            counts[1 + more] += measure(&mut || {
                method(&mut storage, &a, DELTA).is_ok_and(|eigen| eigen.report.is_met())
            })
            .0;
            errors[1] =
                storage.last().map_or(f64::NAN, |eigen| error(&a, eigen.vectors)).max(errors[1]);
        }
    }
    assert!(errors[1] <= f64::from(DELTA), "a solve was falsely met");
    let ([peer, cold, warm], [theirs, ours]) = (counts.map(|count| count / SEEDS as u32), errors);
    let [of_cold, of_warm] = [cold, warm].map(|count| count as f32 / peer as f32);
    say!(
        "| {name} | {N} | {peer} | {theirs:.1e} | {cold} | {of_cold:.1} | {warm} | {of_warm:.1} | {ours:.1e} | {budget:.1} |"
    );
    // The counter ticks in steps.
    of_cold <= budget && warm <= cold + INSTRUCTIONS_PER_TICK
}

/// The largest distance of a row of `x` from the nearest eigenvector, as Jacobi finds it in `f64`.
fn error<const N: usize>(a: &[[f32; N]; N], x: &[[f32; N]; N]) -> f64 {
    let (mut a, mut truth) = (a.map(|row| row.map(f64::from)), [[0.0; N]; N]);
    jacobi(&mut a, &mut truth);
    let distance = |x: &[f32; N], y: &[f64; N], sign: f64| {
        Float::sqrt(x.iter().zip(y).map(|(&x, y)| (f64::from(x) - sign * y).powi(2)).sum::<f64>())
    };
    let nearest = |x: &[f32; N]| {
        truth.iter().map(|y| distance(x, y, 1.0).min(distance(x, y, -1.0))).fold(2.0, f64::min)
    };
    x.iter().map(nearest).fold(0.0, f64::max)
}
