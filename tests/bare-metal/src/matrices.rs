//! Test matrices, made on the device.

use eigenhone::Scalar;

pub fn real<T: Scalar>(x: i64) -> T {
    T::from(x).unwrap_or_else(T::nan)
}

/// Seeded odd integers of up to p bits, so with full mantissas.
pub struct Integers(pub u64);

impl Integers {
    pub fn draw<T: Scalar>(&mut self) -> i64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 as i64 >> (63 - T::PRECISION)) | 1
    }

    /// In (−1, 1).
    pub fn fraction<T: Scalar>(&mut self) -> T {
        real::<T>(self.draw::<T>()) * T::UNIT_ROUNDOFF
    }
}

/// Fills `a` with QΛQ for the reflector Q = I − (2/n)·11ᵀ, whose columns are thus its eigenvectors.
/// For n a power of two and whole eigenvalues under 2ᵖ/n², nothing rounds.
pub fn reflected<T: Scalar>(a: &mut [T], n: usize, value: impl Fn(usize) -> i64) {
    let (size, total) = (n as i64, (0..n).map(&value).sum::<i64>());
    for (at, entry) in a[..n * n].iter_mut().enumerate() {
        let (i, j) = (at / n, at % n);
        let diagonal = if i == j { size * size * value(i) } else { 0 };
        *entry =
            real::<T>(diagonal - 2 * size * (value(i) + value(j)) + 4 * total) / real(size * size);
    }
}

/// Fills `a` with a matrix of random eigenvectors, and eigenvalues from 1 down by `ratio` each.
pub fn geometric(a: &mut [f32], n: usize, ratio: f32, seed: u64) {
    a.fill(0.0);
    (0..n).fold(1.0, |value, i| {
        a[i * n + i] = value;
        value * ratio
    });
    turn_at_random(a, n, seed);
}

/// Eigenvalues 1, 2, 3, … in pairs that are 1e-5 apart. Each of the samples that are `more` adds a millionth
/// to the first entry.
pub fn close_pairs<const N: usize>(a: &mut [[f32; N]; N], seed: u64, more: usize) {
    *a = [[0.0; N]; N];
    (0..N).for_each(|k| a[k][k] = (1 + k / 2) as f32 + 1e-5 * (k % 2) as f32);
    turn_at_random(a.as_flattened_mut(), N, seed);
    (0..N * N).filter(|at| at / N < at % N).for_each(|at| a[at / N][at % N] = a[at % N][at / N]);
    a[0][0] += 1e-6 * more as f32;
}

fn turn_at_random(a: &mut [f32], n: usize, seed: u64) {
    let mut random = Integers(seed);
    for (p, q) in (0..3 * n * n).map(|turn| (turn / n % n, turn % n)).filter(|(p, q)| p < q) {
        let t: f32 = random.fraction();
        let (c, s) = ((1.0 - t * t) / (1.0 + t * t), 2.0 * t / (1.0 + t * t));
        for (along, across) in [(1, n), (n, 1)] {
            for (x, y) in (0..n).map(|i| (i * along + p * across, i * along + q * across)) {
                (a[x], a[y]) = (c * a[x] - s * a[y], s * a[x] + c * a[y]);
            }
        }
    }
}

/// The covariance of sensors in threes, whose units are from 1 down to 1e-4. It is that of
/// 2N samples, and then of as many `more` that take a hundredth of the weight each.
pub fn covariance<const N: usize>(a: &mut [[f32; N]; N], seed: u64, more: usize) {
    let mut random = Integers(seed);
    *a = [[0.0; N]; N];
    for count in 1..=2 * N + more {
        let (weight, common) =
            (if count > 2 * N { 0.01 } else { 1.0 / count as f32 }, random.fraction::<f32>());
        let unit = |k: usize| [1.0, 1e-2, 1e-4, 1e-1, 1e-3][if N > 3 { k / 3 % 5 } else { k }];
        let sample: [f32; N] =
            core::array::from_fn(|k| (random.fraction::<f32>() + common) * unit(k));
        for (i, j) in (0..N * N).map(|at| (at / N, at % N)) {
            a[i][j] += (sample[i] * sample[j] - a[i][j]) * weight;
        }
    }
}
