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

/// Kinds with structure, which random matrices lack.
pub const STRUCTURED: [&str; 9] = [
    "mixed units",
    "mixed units, nearly singular",
    "mixed units in blocks",
    "one small",
    "Kronecker sum",
    "valley",
    "double well",
    "ring",
    "ones beside a diagonal",
];

/// D·H·D with the given diagonal.
pub fn with_diagonal(h: &[f64], diagonal: &[f64]) -> Vec<f64> {
    let n = diagonal.len();
    let root = |i: usize| (diagonal[i] / h[i * n + i]).sqrt();
    symmetric(n, |i, j| h[i * n + j] * root(i) * root(j))
}

/// The sum of 2ᵏ·I ⊗ B ⊗ I over the bits k of an index, with B = [[p, q], [q, −p]]. Its eigenvectors
/// are Kronecker products, whose entries take few values and so round alike.
pub fn kronecker_sum(n: usize, p: f64, q: f64) -> Vec<f64> {
    let bits = n.next_power_of_two().ilog2();
    let of_bit = |i: usize, k: u32| f64::from(1 << k) * if i >> k & 1 == 0 { p } else { -p };
    symmetric(n, |i, j| match i ^ j {
        0 => (0..bits).map(|k| of_bit(i, k)).sum(),
        bit if bit.is_power_of_two() => bit as f64 * q,
        _ => 0.0,
    })
}

/// A path with hops of `hop`, on which node i has `potential` of its distance from the middle.
pub fn mirrored_path(n: usize, hop: f64, potential: impl Fn(f64) -> f64) -> Vec<f64> {
    symmetric(n, |i, j| match i - j {
        0 => potential((i as f64 - (n - 1) as f64 / 2.0).abs()),
        1 => hop,
        _ => 0.0,
    })
}

pub fn ring(n: usize) -> Vec<f64> {
    symmetric(n, |i, j| if i == j { 2.0 } else { -f64::from(i - j == 1 || i - j == n - 1) })
}

/// A matrix of one of the [`STRUCTURED`] kinds.
pub fn structured(kind: &str, n: usize, digits: f64, rng: &mut SmallRng) -> Vec<f64> {
    let small = 10_f64.powf(-rng.random_range(0.0..digits * 1.3));
    let noise: Vec<f64> = (0..n + 2).map(|_| uniform(rng)).collect();
    // Up to the least scale of the contract, and now and then beyond it.
    let widest = if digits < 10.0 { 24.0 } else { [40.0, 40.0, 280.0][rng.random_range(0..3)] };
    let span = rng.random_range(0.0..if n > 12 { f64::min(widest, 40.0) } else { widest });
    let unit = |i: usize| 10_f64.powf(span * (0.5 - noise[i].abs()));
    let units = |h: Vec<f64>, unit: &dyn Fn(usize) -> f64| {
        let a = with_diagonal(&h, &(0..n).map(unit).collect::<Vec<_>>());
        a.into_iter().map(|a| a * noise[n].signum()).collect()
    };
    match kind {
        "mixed units" => units(geometric(n, 1.0 + small.powf(-0.4), rng), &unit),
        "mixed units, nearly singular" => {
            let values =
                (0..n).map(|i| if 2 * i < n { 1.0 + noise[i] / 2.0 } else { small * small });
            units(with_spectrum(&values.collect::<Vec<_>>(), rng), &unit)
        }
        "mixed units in blocks" => {
            let h = symmetric(n, |i, j| if i == j { 1.0 } else { small * noise[n + 1] / n as f64 });
            units(h, &|i| unit(i % 3))
        }
        "one small" => {
            let value = |i: usize| {
                if i == 0 { small * noise[0] } else { (noise[i] + 0.5).signum() + noise[i] / 2.0 }
            };
            with_spectrum(&(0..n).map(value).collect::<Vec<_>>(), rng)
        }
        "Kronecker sum" => kronecker_sum(n, (noise[0] * 30.0).round(), (noise[1] * 30.0).round()),
        "valley" => mirrored_path(n, 1.0, |x| x * small.powf(-0.4).round()),
        "double well" => mirrored_path(n, -small.powf(0.2), |x| (x - n as f64 / 4.0).abs()),
        "ring" => {
            ring(n).into_iter().map(|a| a * if small < 1e-4 { 1.0 } else { noise[0] }).collect()
        }
        _ => {
            let ones = n - n.min(1 + (noise[0] > 0.0) as usize);
            let entry = if noise[1] > 0.0 { 1.0 } else { noise[n].abs() };
            let beside =
                |i: usize| entry * (ones as f64 - (n - i) as f64 * noise[n + 1].abs().ceil());
            symmetric(n, |i, j| if i < ones { entry } else { f64::from(i == j) * beside(i) })
        }
    }
}

/// Kinds with dozens of eigenvalues that an ordinary solver cannot tell apart.
pub const CROWDED: [&str; 14] = [
    "kernel",
    "Cauchy",
    "low rank and a shift",
    "tail",
    "two crowds",
    "ladder",
    "ones and a faint wave",
    "complete graph",
    "spike",
    "low rank, some large units",
    "ones beside tiny entries",
    "levels",
    "free beams",
    "complete bipartite graph",
];

/// A matrix of one of the [`CROWDED`] kinds.
pub fn crowded(kind: &str, n: usize, digits: f64, rng: &mut SmallRng) -> Vec<f64> {
    let faint = 10_f64.powf(-digits * rng.random_range(0.8..2.1));
    let noise: Vec<f64> = (0..n * n).map(|_| uniform(rng)).collect();
    let (few, shift) = (rng.random_range(1..=n / 4), noise[n] * f64::from(rng.random_bool(0.4)));
    let mut spectrum =
        |value: &dyn Fn(usize) -> f64| with_spectrum(&(0..n).map(value).collect::<Vec<_>>(), rng);
    match kind {
        "kernel" => symmetric(n, |i, j| {
            (-(noise[i] - noise[j]).powi(2) * few as f64 / 8.0).exp() + f64::from(i == j) * shift
        }),
        "Cauchy" => {
            symmetric(n, |i, j| 1.0 / ((i + j) as f64 + noise[0].abs() * (few * few) as f64))
        }
        "low rank and a shift" => symmetric(n, |i, j| {
            let product: f64 = (0..few).map(|k| noise[k * n + i] * noise[k * n + j]).sum();
            product + f64::from(i == j) * shift
        }),
        "tail" => spectrum(&|i| {
            f64::from(i <= few) * faint.powf(i as f64 / few as f64 * 0.7) * noise[i].signum()
        }),
        "two crowds" => spectrum(&|i| if i % 2 == 0 || i < few { shift } else { noise[0] }),
        // Gaps on both sides of those of a tie, and too fine for any rounding to have made them.
        "ladder" => symmetric(n, |i, j| match (i, j) {
            (1, 0) => 1.0,
            (_, 0 | 1) => noise[i * n + j] * faint.sqrt() * f64::from(few % 2 == 0),
            _ if i == j => {
                faint * (i as f64 + 1.6_f64.powi(i as i32 + few as i32 - n as i32) * n as f64)
            }
            _ => faint * noise[i * n + j] * shift,
        }),
        // What splits the crowd has rank two, so that a few probes see it as poorly as can be.
        "ones and a faint wave" => symmetric(n, |i, j| match (i < few, j < few) {
            (true, true) => 1.0,
            (false, false) => -faint * ((i - j) as f64 * noise[0]).cos(),
            _ => faint.sqrt() * shift,
        }),
        "complete graph" => symmetric(n, |i, j| f64::from(i == j) * n as f64 - 1.0),
        "spike" => symmetric(n, |i, j| f64::from(i == j && i < few % 3 + 1) + faint.powf(0.4)),
        "low rank, some large units" => {
            let unit = |i: usize| if i <= few % 4 { faint.powf(-0.2).round() } else { 1.0 };
            let factor = |i: usize, k: usize| (15.0 * noise[k * n + i]).round() * unit(i);
            symmetric(n, |i, j| (0..few.min(6)).map(|k| factor(i, k) * factor(j, k)).sum())
        }
        "ones beside tiny entries" => symmetric(n, |i, j| {
            if j > few % 3 {
                1.0
            } else {
                f64::from(i == j) * faint.powf(0.8) * 10_f64.powi(i as i32)
            }
        }),
        // Each node has a deflection and a slope, in other units, and each beam can move and turn as a whole.
        "free beams" => {
            let element = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]];
            let unit = |i: usize| if i.is_multiple_of(2) { 1.0 } else { faint.powf(0.2) };
            let is_element = |&k: &usize| (k / 2) % (few + 1) != few;
            symmetric(n, |i, j| {
                let firsts =
                    (0..n - 3).step_by(2).filter(is_element).filter(|&k| k <= j && i < k + 4);
                f64::from(firsts.map(|k| element[i - k][j - k]).sum::<i32>()) * unit(i) * unit(j)
            })
        }
        // Spins in a field, and the rest of the rows on one more level.
        "levels" => symmetric(n, |i, j| match i < 1 << n.ilog2() {
            true => f64::from((i ^ j).is_power_of_two() && (i ^ j) <= few),
            false => f64::from(i == j) * (few % 3) as f64,
        }),
        _ => {
            symmetric(
                n,
                |i, j| if (i < few) != (j < few) { noise[0] } else { f64::from(i == j) * shift },
            )
        }
    }
}
