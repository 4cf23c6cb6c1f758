//! Complex matrices and pencils, made from real matrices. All are column after column.

use std::f64::consts::PI;

use rand::Rng;
use rand::rngs::SmallRng;

use super::entries::Wide;
use super::matrices::{geometric, uniform};

pub fn complex(a: &[f64]) -> Vec<Wide> {
    a.iter().map(Wide::from).collect()
}

/// The matrix whose lower triangle has these entries.
pub fn hermitian(n: usize, mut entry: impl FnMut(usize, usize) -> Wide) -> Vec<Wide> {
    let mut a = vec![Wide::ZERO; n * n];
    for (i, j) in (0..n).flat_map(|j| (j..n).map(move |i| (i, j))) {
        let z = entry(i, j);
        (a[i * n + j], a[j * n + i]) =
            if i == j { (z.re.into(), z.re.into()) } else { (z.conj(), z) };
    }
    a
}

/// WAWᴴ.
pub fn congruent(w: &[Wide], a: &[Wide]) -> Vec<Wide> {
    let n = a.len().isqrt();
    let wa: Vec<Wide> =
        (0..n * n).map(|at| (0..n).map(|k| w[k * n + at % n] * a[at / n * n + k]).sum()).collect();
    hermitian(n, |i, j| (0..n).map(|k| wa[k * n + i] * w[k * n + j].conj()).sum())
}

pub const TWISTS: [&str; 5] = ["real entries", "quarter turns", "phases", "flux", "reflected"];

/// A complex matrix from `a`, by one of the [`TWISTS`]. The first two are exact, and all but the
/// last keep its zeros and its units. A flux changes its spectrum.
pub fn twisted(twist: &str, a: &[Wide], rng: &mut SmallRng) -> Vec<Wide> {
    let n = a.len().isqrt();
    let random: Vec<Wide> = (0..n).map(|_| Wide::new(uniform(rng), uniform(rng))).collect();
    let by = |phases: Vec<Wide>| {
        hermitian(n, |i, j| {
            if i == j { a[j * n + i] } else { phases[i] * a[j * n + i] * phases[j].conj() }
        })
    };
    match twist {
        "quarter turns" => by((0..n).map(|_| Wide::I.powi(rng.random_range(0..4))).collect()),
        "phases" => by(random.iter().map(|z| z.unscale(z.norm())).collect()),
        "flux" => {
            let phase = Wide::cis(PI / f64::from(rng.random_range(2..=n as u32 + 2)));
            hermitian(n, |i, j| if i == j { a[j * n + i] } else { phase * a[j * n + i] })
        }
        "reflected" => {
            let tau = 2.0 / random.iter().map(Wide::norm_sqr).sum::<f64>();
            congruent(
                &hermitian(n, |i, j| f64::from(i == j) - random[i] * random[j].conj() * tau),
                a,
            )
        }
        _ => a.to_vec(),
    }
}

pub const MASSES: [&str; 7] =
    ["identity", "lumped", "geometric", "chain", "overlaps", "one heavy direction", "nearly twice"];

/// A root W of a mass matrix WWᴴ of one of the [`MASSES`], whose condition number is about `condition`
/// where the kind lets it be chosen.
pub fn mass_root(kind: &str, n: usize, condition: f64, rng: &mut SmallRng) -> Vec<Wide> {
    let (root, noise) = (condition.sqrt(), (0..n).map(|_| uniform(rng)).collect::<Vec<_>>());
    let square = |entry: &dyn Fn(usize, usize) -> f64| {
        (0..n * n).map(|at| entry(at % n, at / n).into()).collect()
    };
    match kind {
        "lumped" => square(&|i, j| f64::from(i == j) * root.powf(noise[i])),
        "geometric" => complex(&geometric(n, root, rng)),
        "chain" => square(&|i, j| f64::from(i == j) + f64::from(i == j + 1) * (1.0 - root.recip())),
        // Functions on a line, each of which overlaps its neighbours.
        "overlaps" => square(&|i, j| {
            let distance = (i as f64 - j as f64) * 4.0 / condition.ln().max(1.0).sqrt();
            (-distance * distance / 2.0).exp()
        }),
        // The vectors then round along it as much as can be.
        "one heavy direction" => square(&|i, j| f64::from(i == j) + root / n as f64),
        "nearly twice" => square(&|i, j| match (i, j) {
            (1, 0) => 1.0,
            (1, 1) => root.recip(),
            _ => f64::from(i == j),
        }),
        _ => square(&|i, j| f64::from(i == j)),
    }
}

/// A and B. A has the spectrum of `a` in the pencil, but for rounding, or else is `a` itself or a
/// multiple of B. Both may be in mixed `units`, of up to that many orders of magnitude.
pub fn pencil(a: &[Wide], w: &[Wide], units: f64, rng: &mut SmallRng) -> [Vec<Wide>; 2] {
    let n = a.len().isqrt();
    let b = congruent(w, &hermitian(n, |i, j| f64::from(i == j).into()));
    let a = match rng.random_range(0..8) {
        0 | 1 => a.to_vec(),
        2 => b.iter().map(|b| b * [3.0, -2.0][n % 2]).collect(),
        _ => congruent(w, a),
    };
    let sizes: Vec<f64> = (0..n).map(|_| 10_f64.powf(units / 4.0 * uniform(rng))).collect();
    [a, b].map(|m| hermitian(n, |i, j| m[j * n + i] * sizes[i] * sizes[j]))
}

pub const STIFFNESSES: [&str; 2] = ["penalties", "next to no inertia"];

/// Gives some coordinates of a pencil one of the [`STIFFNESSES`], of up to twice these `digits`.
pub fn stiffen(how: &str, [a, b]: &mut [Vec<Wide>; 2], digits: f64, rng: &mut SmallRng) {
    let n = a.len().isqrt();
    let factor = 10_f64.powf(digits * rng.random_range(0.5..2.0));
    let largest = a.iter().map(|a| a.norm()).fold(0.0, f64::max);
    for k in (0..n).filter(|_| rng.random_bool(0.3)) {
        if how == "penalties" {
            a[k * n + k] = (largest * factor).min(1e30).copysign(a[k * n + k].re).into();
        } else {
            *b = hermitian(n, |i, j| {
                b[j * n + i] / factor.powf(f64::from(u8::from(i == k) + u8::from(j == k)) / 2.0)
            });
        }
    }
}
