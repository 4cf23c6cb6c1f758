//! Starts as users bring them.

use eigenhone::{Eigenpairs, Entry, MatMut, Scalar, Solver, Triangle, generalized_scratch_len};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use super::claim::wide;

use super::entries::{Wide, all_narrowed, all_widened, parts};
use super::matrices::{symmetric, uniform};
use super::oracle::worst;
use super::pencils::{complex, hermitian};
use super::problem::Problem;

pub const STARTS: [&str; 8] = [
    "noisy",
    "nearby",
    "stale",
    "identity",
    "symmetric",
    "one entry off",
    "leaning",
    "nearly twice",
];

/// The ordinary solver's vectors. For a pencil that it refuses, they are the identity.
fn ordinary<T: Scalar, E: Entry<Real = T>>(a: &[Wide], b: Option<&[Wide]>) -> Vec<Wide> {
    let Some(b) = b else { return all_widened(&Problem::<E>::of(a).ordinary()) };
    let (n, [a, b]) = (b.len().isqrt(), [a, b].map(Problem::<E>::of));
    let (mut values, mut x) =
        (vec![T::zero(); n], all_narrowed::<E>(&hermitian(n, |i, j| f64::from(i == j).into())));
    let mut scratch = vec![E::zero(); generalized_scratch_len(n, 0).fastest()];
    let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
    let (a, b) = (a.dense(Triangle::Lower), b.dense(Triangle::Lower));
    let _ = Solver::new(T::one()).max_iterations(0).solve_generalized(a, b, pairs, &mut scratch);
    all_widened(&x)
}

/// A start of one of the [`STARTS`] for the matrix `a` or a pencil, column after column.
pub fn start<T: Scalar, E: Entry<Real = T>>(
    kind: &str,
    a: &[Wide],
    b: Option<&[Wide]>,
    rng: &mut SmallRng,
) -> Vec<E> {
    let (n, u) = (a.len().isqrt(), wide(T::UNIT_ROUNDOFF));
    // What is added to an entry goes by the units of its row.
    let unit = |k: usize| b.map_or(1.0, |b| b[k * n + k].re.sqrt());
    let largest = worst((0..n * n).map(|at| a[at].norm() / unit(at / n) / unit(at % n)));
    let size = u.powf(rng.random_range(0.1..1.0));
    let changed = |change: Vec<f64>| {
        ordinary::<T, E>(
            &hermitian(n, |i, j| a[j * n + i] + change[j * n + i] * unit(i) * unit(j)),
            b,
        )
    };
    let mut x: Vec<Wide> = match kind {
        "nearby" => changed(symmetric(n, |_, _| size * largest * uniform(rng) / n as f64)),
        // From before an update of rank one, which may have reordered the spectrum. It leaves the
        // last rows alone, and so may leave some vectors exact.
        "stale" => {
            let rows = rng.random_range(1..=n);
            let v: Vec<f64> = (0..n).map(|i| f64::from(i < rows) * uniform(rng)).collect();
            let push = 4.0 * largest * uniform(rng);
            changed(symmetric(n, |i, j| -push * v[i] * v[j]))
        }
        "identity" => complex(&symmetric(n, |i, j| f64::from(i == j))),
        _ => ordinary::<T, E>(a, b),
    };
    let random = |rng: &mut SmallRng| {
        Wide::new(uniform(rng), if parts::<E>() > 1 { uniform(rng) } else { 0.0 })
    };
    let (i, j) = (rng.random_range(0..n), rng.random_range(0..n));
    match kind {
        "noisy" => (0..n * n).for_each(|at| x[at] += size * random(rng) / n as f64 / unit(at % n)),
        // Neighbours mixed half and half have equal Rayleigh quotients.
        "symmetric" => x[j % 2 * n..].chunks_exact_mut(2 * n).for_each(|pair| {
            (0..n).for_each(|k| {
                (pair[k], pair[n + k]) = (pair[k] + pair[n + k], pair[k] - pair[n + k])
            });
        }),
        "one entry off" => x[j * n + i] += size.sqrt() / 8.0 / unit(i),
        // The errors of many columns share one direction, so that random probes see them all alike.
        "leaning" => (0..i).filter(|&c| c != j).for_each(|c| {
            (0..n).for_each(|k| x[c * n + k] = x[c * n + k] + size / n as f64 * x[j * n + k]);
        }),
        // One eigenvector is there twice, and another hardly at all.
        "nearly twice" if i != j => {
            let rest = (64.0 * u.sqrt()).max(size);
            (0..n).for_each(|k| x[j * n + k] = x[i * n + k] + rest * x[j * n + k]);
        }
        _ => {}
    }
    let mut columns: Vec<&mut [Wide]> = x.chunks_mut(n).collect();
    // In any order and at any length, or exactly as they are.
    if rng.random_bool(0.5) {
        columns.shuffle(rng);
        for column in &mut columns {
            let (length, direction) = (1e3_f64.powf(uniform(rng)), random(rng));
            let length = direction / direction.norm() * length;
            column.iter_mut().for_each(|x| *x *= length);
        }
    }
    all_narrowed(&columns.iter().flat_map(|column| column.iter().copied()).collect::<Vec<_>>())
}
