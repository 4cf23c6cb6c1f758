//! Seeded symmetric matrices, n×n with both triangles.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// In (−1, 1), with a full mantissa at any size.
pub fn uniform(rng: &mut SmallRng) -> f64 {
    rng.random_range(-1.1..1.1) / 1.1
}

pub fn symmetric(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Vec<f64> {
    let mut a = vec![0.0; n * n];
    for i in 0..n {
        for j in 0..=i {
            a[i * n + j] = entry(i, j);
            a[j * n + i] = a[i * n + j];
        }
    }
    a
}

/// QΛQᵀ, rounded, for a random orthogonal Q: a product of reflectors of every length.
pub fn with_spectrum(values: &[f64], rng: &mut SmallRng) -> Vec<f64> {
    let n = values.len();
    let mut a = symmetric(n, |i, j| if i == j { values[i] } else { 0.0 });
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    for len in 2..=n {
        let mut v: Vec<f64> =
            (0..len).map(|_| uniform(rng) + uniform(rng) + uniform(rng)).collect();
        v[len - 1] += dot(&v, &v).sqrt().copysign(v[len - 1]);
        let tau = 2.0 / dot(&v, &v);
        let mut w: Vec<f64> = (0..len).map(|i| tau * dot(&a[i * n..i * n + len], &v)).collect();
        let along = tau / 2.0 * dot(&w, &v);
        w.iter_mut().zip(&v).for_each(|(w, v)| *w -= along * v);
        for i in 0..len {
            a[i * n..]
                .iter_mut()
                .zip(v.iter().zip(&w))
                .for_each(|(a, (vj, wj))| *a -= v[i] * wj + w[i] * vj);
        }
    }
    a
}

/// The paper's test matrix: eigenvalues in geometric steps from 1 down to 1 / `condition`.
pub fn geometric(n: usize, condition: f64, rng: &mut SmallRng) -> Vec<f64> {
    let values: Vec<f64> =
        (0..n).map(|i| condition.powf(-(i as f64) / (n.max(2) - 1) as f64)).collect();
    with_spectrum(&values, rng)
}

pub const KINDS: [&str; 12] = [
    "geometric",
    "signed",
    "paired",
    "graded",
    "rank-deficient",
    "multiple",
    "shifted",
    "almost diagonal",
    "constant blocks",
    "graph",
    "tridiagonal",
    "weakly joined twins",
];

/// A matrix of one of the [`KINDS`]. `digits` is how many the precision has.
pub fn of_kind(kind: &str, n: usize, digits: f64, rng: &mut SmallRng) -> Vec<f64> {
    let small = 10_f64.powf(-rng.random_range(0.0..digits * 1.15));
    let tiny = 10_f64.powf(-rng.random_range(0.0..digits * 2.2));
    let noise: Vec<f64> = (0..n * n + 16).map(|_| uniform(rng)).collect();
    let few = rng.random_range(1..=4_usize);
    let mut spectrum =
        |value: &dyn Fn(usize) -> f64| with_spectrum(&(0..n).map(value).collect::<Vec<_>>(), rng);
    let grade = |i: usize, least: f64| least.powf(i as f64 / n as f64);
    match kind {
        "geometric" => spectrum(&|i| grade(i, small)),
        "signed" => spectrum(&|i| grade(i, small) * noise[i].signum()),
        "paired" => spectrum(&|i| noise[i / 2] + (i % 2) as f64 * small),
        "graded" => {
            symmetric(n, |i, j| noise[i * n + j] * (grade(i, tiny) * grade(j, tiny)).sqrt())
        }
        "rank-deficient" => spectrum(&|i| if i * few < n / 2 { noise[i] } else { 0.0 }),
        "multiple" => spectrum(&|i| noise[i % few]),
        "shifted" => spectrum(&|i| 1.0 + small * noise[i]),
        "almost diagonal" => {
            symmetric(
                n,
                |i, j| if i == j { noise[i % (few * few)] } else { tiny * noise[i * n + j] },
            )
        }
        "constant blocks" => symmetric(n, |i, j| {
            let block = if i * few / n == j * few / n { noise[0] } else { small * noise[1] };
            block + if i == j && few % 2 == 0 { small * noise[i] } else { 0.0 }
        }),
        "graph" => symmetric(n, |i, j| {
            f64::from(i != j && noise[i * n + j].abs() * (n as f64) < few as f64)
        }),
        "tridiagonal" => symmetric(n, |i, j| match i - j {
            0 if few % 2 == 0 => (i as f64 - (n - 1) as f64 / 2.0).abs(),
            1 => noise[0],
            step if step == n - 1 && few == 3 => noise[0],
            _ => 0.0,
        }),
        _ => symmetric(n, |i, j| {
            if i % 2 == j % 2 { noise[i / 2 * n + j / 2] } else { tiny * noise[i * n + j] }
        }),
    }
}
