//! Symmetric matrices with a given spectrum.

use eigenhone_peers::random;

/// A symmetric matrix with random eigenvectors, and eigenvalue i equal to `value(i / (n − 1))`.
pub fn with_spectrum(n: usize, value: impl Fn(f64) -> f64) -> Vec<f64> {
    let q = faer::MatRef::from_column_major_slice(&random::<f64>(n * n, 7), n, n).qr().compute_Q();
    let scaled = faer::Mat::from_fn(n, n, |i, j| q[(i, j)] * value(j as f64 / (n - 1) as f64));
    let a = scaled * q.transpose();
    (0..n * n).map(|at| (a[(at % n, at / n)] + a[(at / n, at % n)]) / 2.0).collect()
}

/// The paper's test matrix: a geometric spectrum from 1 down to 1e-10.
pub fn ill_conditioned(n: usize) -> Vec<f64> {
    with_spectrum(n, |t| 1e-10_f64.powf(t))
}
