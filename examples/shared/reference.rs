//! True errors for matrices too large for the oracle of the tests, against a solve in two words.

use std::ops::Range;

use anyhow::{Result, ensure};
use eigenhone::gemm::{self, Gemm};
use eigenhone::start::{self, Ordinary};
use eigenhone::{Eigenpairs, MatMut, MatRef, Solver, Symmetric};

pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// An ordinary solver's eigenvectors, one after another.
pub fn ordinary(a: Symmetric<'_, f64>, in_f32: bool) -> Result<Vec<f64>> {
    let (n, solver) = (a.order(), Ordinary::new().threads(threads()));
    let (mut values, mut x) = (vec![0.0; n], vec![0.0; n * n]);
    let len = if in_f32 { start::scratch_len_in_f32(n) } else { start::scratch_len(n) };
    let solve = if in_f32 { Ordinary::solve_in_f32 } else { Ordinary::solve };
    solve(
        solver,
        a,
        &mut values,
        MatMut::column_major(&mut x, n, n)?,
        &mut vec![0.0; len.for_threads(threads())],
    )?;
    Ok(x)
}

/// Eigenvectors within 2e-16, so that errors from about 1e-15 up can be told.
pub struct Reference {
    n: usize,
    high: Vec<f64>,
    low: Vec<f64>,
    /// Whether each column is in one cluster with the next.
    tied: Vec<bool>,
}

impl Reference {
    pub fn new(a: Symmetric<'_, f64>, start: &[f64]) -> Result<Self> {
        let (n, mut solver) = (a.order(), Solver::new(2e-16).threads(threads()));
        let (mut high, mut low, mut values) = (start.to_vec(), vec![0.0; n * n], vec![0.0; 2 * n]);
        let (values, values_low) = values.split_at_mut(n);
        let pairs = Eigenpairs::new(values, MatMut::column_major(&mut high, n, n)?)
            .with_low_words(values_low, MatMut::column_major(&mut low, n, n)?);
        let mut scratch = vec![0.0; solver.scratch_len(n, n).for_threads(threads())];
        let report = solver.refine(a, pairs, &mut scratch)?;
        ensure!(report.is_met(), "no reference: {}", report.status());
        let tied = (0..n)
            .map(|j| report.clusters().any(|cluster| cluster.start <= j && j + 1 < cluster.end))
            .collect();
        Ok(Self { n, high, low, tied })
    }

    /// ‖X − X̂‖₂, with any basis allowed within the `clusters` and within the reference's own.
    pub fn error(&self, x: &[f64], clusters: impl Iterator<Item = Range<usize>>) -> Result<f64> {
        let (n, mut tied) = (self.n, self.tied.clone());
        clusters.for_each(|cluster| tied[cluster.start..cluster.end - 1].fill(true));
        let (mut difference, mut first) = (x.to_vec(), 0);
        for last in (0..n).filter(|&j| !tied[j]) {
            let (m, place) = (last + 1 - first, first * n..(last + 1) * n);
            let (difference, high) = (&mut difference[place.clone()], &self.high[place.clone()]);
            if m == 1 {
                let sign =
                    difference.iter().zip(high).map(|(x, high)| x * high).sum::<f64>().signum();
                let words = high.iter().zip(&self.low[place]);
                difference
                    .iter_mut()
                    .zip(words)
                    .for_each(|(x, (high, low))| *x = (*x * sign - high) - low);
            } else {
                // Less the nearest orthonormal basis of the subspace, to first order: QC(3I − CᵀC)/2.
                let basis = MatRef::column_major(high, n, m)?;
                let (mut c, mut gram) = (vec![0.0; m * m], vec![0.0; m * m]);
                multiply(
                    1.0,
                    basis.transposed(),
                    MatRef::column_major(difference, n, m)?,
                    0.0,
                    &mut c,
                )?;
                let (view, mut nearest) = (MatRef::column_major(&c, m, m)?, c.clone());
                multiply(1.0, view.transposed(), view, 0.0, &mut gram)?;
                multiply(-0.5, view, MatRef::column_major(&gram, m, m)?, 1.5, &mut nearest)?;
                multiply(-1.0, basis, MatRef::column_major(&nearest, m, m)?, 1.0, difference)?;
            }
            first = last + 1;
        }
        Ok(spectral_norm(&difference, n))
    }
}

fn multiply(
    alpha: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    beta: f64,
    c: &mut [f64],
) -> Result<()> {
    let mut scratch = vec![0.0; gemm::scratch_len(a.rows(), b.columns(), a.columns()).fastest()];
    Ok(Gemm::new().multiply(
        alpha,
        a,
        b,
        beta,
        MatMut::column_major(c, a.rows(), b.columns())?,
        &mut scratch,
    )?)
}

/// By power iteration on EEᵀ, in one pass over E a step, to within a few percent.
fn spectral_norm(e: &[f64], n: usize) -> f64 {
    let dot =
        |x: &[f64], y: &[f64]| eigenhone::compensated::dot(x, y).map_or(f64::NAN, |sum| sum.high());
    let (mut x, mut size): (Vec<f64>, f64) =
        ((1..=n).map(|i| ((i * i) as f64).sin()).collect(), 0.0);
    for _ in 0..16 {
        let (length, mut next) = (dot(&x, &x).sqrt().max(f64::MIN_POSITIVE), vec![0.0; n]);
        for column in e.chunks(n.max(1)) {
            let along = dot(column, &x) / length;
            next.iter_mut().zip(column).for_each(|(next, entry)| *next += along * entry);
        }
        (size, x) = (dot(&next, &next).sqrt(), next);
    }
    size.sqrt()
}
