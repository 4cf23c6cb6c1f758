//! Starts as users bring them.

use eigenhone::Scalar;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::claim::wide;
use super::matrices::{symmetric, uniform};
use super::oracle::worst;
use super::problem::Problem;

pub const STARTS: [&str; 7] =
    ["noisy", "nearby", "stale", "identity", "symmetric", "one entry off", "nearly twice"];

/// A start of one of the [`STARTS`] for the matrix `a`, column after column.
pub fn start<T: Scalar>(kind: &str, a: &[f64], rng: &mut SmallRng) -> Vec<T> {
    let (n, u) = (a.len().isqrt(), wide(T::UNIT_ROUNDOFF));
    let (size, largest) = (u.powf(rng.random_range(0.1..1.0)), worst(a.iter().map(|a| a.abs())));
    let vectors = |a: &[f64]| Problem::<T>::new(a).ordinary().into_iter().map(wide).collect();
    let mut x: Vec<f64> = match kind {
        "nearby" => {
            vectors(&symmetric(n, |i, j| a[i * n + j] + size * largest * uniform(rng) / n as f64))
        }
        // From before an update of rank one, which may have reordered the spectrum. It leaves the
        // last rows alone, and so may leave some vectors exact.
        "stale" => {
            let changed = rng.random_range(1..=n);
            let v: Vec<f64> = (0..n).map(|i| f64::from(i < changed) * uniform(rng)).collect();
            let push = 4.0 * largest * uniform(rng);
            vectors(&symmetric(n, |i, j| a[i * n + j] - push * v[i] * v[j]))
        }
        "identity" => symmetric(n, |i, j| f64::from(i == j)),
        _ => vectors(a),
    };
    let (i, j) = (rng.random_range(0..n), rng.random_range(0..n));
    match kind {
        "noisy" => x.iter_mut().for_each(|x| *x += size * uniform(rng) / n as f64),
        // Neighbours mixed half and half have equal Rayleigh quotients.
        "symmetric" => x[j % 2 * n..].chunks_exact_mut(2 * n).for_each(|pair| {
            (0..n).for_each(|k| {
                (pair[k], pair[n + k]) = (pair[k] + pair[n + k], pair[k] - pair[n + k])
            });
        }),
        "one entry off" => x[j * n + i] += size.sqrt() / 8.0,
        // One eigenvector is there twice, and another hardly at all.
        "nearly twice" if i != j => {
            let rest = (64.0 * u.sqrt()).max(size);
            (0..n).for_each(|k| x[j * n + k] = x[i * n + k] + rest * x[j * n + k]);
        }
        _ => {}
    }
    let mut columns: Vec<&mut [f64]> = x.chunks_mut(n).collect();
    // In any order and at any length, or exactly as they are.
    if rng.random_bool(0.5) {
        columns.shuffle(rng);
        for column in &mut columns {
            let length = 1e3_f64.powf(uniform(rng)) * uniform(rng).signum();
            column.iter_mut().for_each(|x| *x *= length);
        }
    }
    columns.into_iter().flatten().map(|x| T::from(*x).unwrap()).collect()
}
