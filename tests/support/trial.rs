//! One random solve, judged against the oracle.

use std::ops::Range;

use eigenhone::start::{Ordinary, scratch_len};
use eigenhone::{
    Csr, Eigenpairs, Kernel, MatMut, MatRef, Scalar, Solver, Status, Symmetric, Triangle,
};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::matrices::{KINDS, of_kind, rng, uniform};
use super::oracle::{Oracle, norm, worst};

pub fn wide<T: Scalar>(x: T) -> f64 {
    x.to_f64().unwrap()
}

pub fn narrow<T: Scalar>(x: &[f64]) -> Vec<T> {
    x.iter().map(|&x| T::from(x).unwrap()).collect()
}

/// A matrix in working precision, dense and sparse.
pub struct Problem<T> {
    pub n: usize,
    pub entries: Vec<T>,
    compressed: (Vec<u32>, Vec<u32>, Vec<T>),
}

impl<T: Scalar> Problem<T> {
    pub fn new(a: &[f64]) -> Self {
        let (n, entries) = (a.len().isqrt(), narrow::<T>(a));
        let mut compressed = (vec![0], Vec::new(), Vec::new());
        for row in entries.chunks(n.max(1)) {
            for (j, &value) in row.iter().enumerate().filter(|(_, value)| !value.is_zero()) {
                compressed.1.push(j as u32);
                compressed.2.push(value);
            }
            compressed.0.push(compressed.1.len() as u32);
        }
        Self { n, entries, compressed }
    }

    pub fn dense(&self, triangle: Triangle) -> Symmetric<'_, T> {
        Symmetric::dense(MatRef::column_major(&self.entries, self.n, self.n).unwrap(), triangle)
            .unwrap()
    }

    pub fn sparse(&self, triangle: Triangle) -> Symmetric<'_, T> {
        let (offsets, columns, values) = &self.compressed;
        Symmetric::sparse(Csr::new_u32(offsets, columns, values).unwrap(), triangle)
    }

    pub fn oracle(&self) -> Oracle {
        Oracle::new(&self.entries.iter().map(|&x| wide(x)).collect::<Vec<_>>(), self.n)
    }

    /// The ordinary solver's eigenvectors, one after another.
    pub fn ordinary(&self) -> Vec<T> {
        let (n, zeros) = (self.n, |len: usize| vec![T::zero(); len]);
        let mut x = zeros(n * n);
        let vectors = MatMut::column_major(&mut x, n, n).unwrap();
        let mut scratch = zeros(scratch_len(n).fastest());
        Ordinary::new()
            .solve(self.dense(Triangle::Lower), &mut zeros(n), vectors, &mut scratch)
            .unwrap();
        x
    }
}

/// The errors of single-word vectors, by columns.
pub fn errors<T: Scalar>(
    oracle: &Oracle,
    x: MatRef<'_, T>,
    groups: &[Range<usize>],
) -> Vec<Vec<f64>> {
    oracle.errors(|i, j| (wide(x.get(i, j).unwrap()), 0.0), groups)
}

/// What a trial came to.
#[derive(Debug)]
pub struct Trial {
    pub description: String,
    pub delta: f64,
    pub status: Status,
    pub estimate: f64,
    pub iterations: usize,
    /// The true error of the vectors or of the values, whichever is the larger.
    pub error: f64,
    /// The largest gap within a cluster, over the largest that the contract allows.
    pub tie_ratio: f64,
    /// The largest true error of a column over its estimate.
    pub column_ratio: f64,
    /// Whether the values ascend and the signs follow the convention.
    pub well_formed: bool,
}

impl Trial {
    pub fn is_false(&self) -> bool {
        self.status == Status::Met && !(self.error <= self.delta && self.tie_ratio < 1.0)
    }
}

/// Draws everything from the seed: the kind, size and scale of the matrix, δ, the storage, the
/// start, the kernel and the scratch.
pub fn trial<T: Scalar>(seed: u64, two_words: bool) -> Trial {
    let rng = &mut rng(seed);
    let (u, kind) = (wide(T::UNIT_ROUNDOFF), KINDS[seed as usize % KINDS.len()]);
    let sizes = [1..6, 2..17, 8..33, 33..56].choose(rng).unwrap().clone();
    let n = rng.random_range(sizes);
    let scale = if rng.random_bool(0.5) {
        1.0
    } else {
        2_f64.powf(uniform(rng) * 0.85 * f64::from(T::MAX_EXPONENT))
    };
    let a: Vec<f64> = of_kind(kind, n, -u.log10(), rng).iter().map(|x| x * scale).collect();
    let problem = Problem::<T>::new(&a);

    let floor = if two_words { 2048.0 * u * u } else { 4.0 * u };
    let loosest = if two_words { u } else { 0.5 };
    let delta =
        T::from(floor * (loosest / floor).powf(rng.random_range(-0.1..1.0_f64).max(0.0))).unwrap();
    let kernel = *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap();
    let triangle = *[Triangle::Lower, Triangle::Upper].choose(rng).unwrap();
    let (sparse, least, by_rows) =
        (rng.random_bool(0.25), rng.random_bool(0.3), rng.random_bool(0.3));
    let view = if sparse { problem.sparse(triangle) } else { problem.dense(triangle) };
    let mut solver = Solver::new(delta).kernel(kernel);
    let mut wanted = 0..n;
    if rng.random_bool(0.15) {
        let first = rng.random_range(0..n);
        wanted = first..rng.random_range(first..n) + 1;
        solver = solver.columns(wanted.clone());
    }

    let strides = if by_rows { (n, 1) } else { (1, n) };
    let (mut x, mut x_low) = (vec![T::nan(); n * n], vec![T::zero(); n * n]);
    let spoil = rng.random_bool(0.4).then(|| u.powf(rng.random_range(0.1..1.0)) / n as f64);
    if let Some(spoil) = spoil {
        // The vectors of a nearby matrix, or noisy ones, in any order and at any length.
        let nearby = rng.random_bool(0.5);
        let moved: Vec<f64> =
            a.iter().map(|x| x + f64::from(nearby) * spoil * scale * uniform(rng)).collect();
        let start = Problem::<T>::new(&moved).ordinary();
        let mut columns: Vec<&[T]> = start.chunks(n).collect();
        columns.shuffle(rng);
        for (j, column) in columns.into_iter().enumerate() {
            let length = 1e3_f64.powf(uniform(rng)) * uniform(rng).signum();
            for (i, &entry) in column.iter().enumerate() {
                let noisy = wide(entry) + f64::from(!nearby) * spoil * uniform(rng);
                x[i * strides.0 + j * strides.1] = T::from(noisy * length).unwrap();
            }
        }
    }

    let len = solver.scratch_len(n, n);
    let mut scratch = vec![T::nan(); if least { len.least() } else { len.fastest() }];
    let (mut values, mut values_low) = (vec![T::nan(); n], vec![T::zero(); n]);
    let mut pairs = Eigenpairs::new(&mut values, MatMut::strided(&mut x, (n, n), strides).unwrap());
    if two_words {
        pairs = pairs
            .with_low_words(&mut values_low, MatMut::strided(&mut x_low, (n, n), strides).unwrap());
    }
    let description = format!(
        "seed {seed}: {kind}, n = {n}, p = {}, δ = {delta:?}, {kernel}, sparse: {sparse}, least: {least}, start: {spoil:?}, {wanted:?}",
        T::PRECISION
    );
    let report = if spoil.is_some() {
        solver.refine(view, pairs, &mut scratch)
    } else {
        solver.solve(view, pairs, &mut scratch)
    };
    let report = report.unwrap_or_else(|error| panic!("{description}: {error}"));

    let (oracle, clusters) = (problem.oracle(), report.clusters().collect::<Vec<_>>());
    let entry = |i: usize, j: usize| {
        (wide(x[i * strides.0 + j * strides.1]), wide(x_low[i * strides.0 + j * strides.1]))
    };
    let errors = oracle.errors(entry, &clusters);
    let most = |each: &dyn Fn(usize) -> f64| worst(wanted.clone().map(each));
    let value_error = most(&|j| oracle.value_offset(j, wide(values[j]), wide(values_low[j])).abs());
    let widest_tie = worst(clusters.iter().flat_map(|c| c.start..c.end - 1).map(|j| oracle.gap(j)));
    let leading = |j: usize| {
        (0..n)
            .map(|i| entry(i, j).0)
            .fold(0.0, |most: f64, x| if x.abs() > most.abs() { x } else { most })
    };
    Trial {
        description,
        delta: wide(delta),
        status: report.status(),
        estimate: wide(report.estimate()),
        iterations: report.iterations(),
        error: worst([norm(&errors[wanted.clone()]), value_error]),
        tie_ratio: widest_tie / (100.0 * (n as f64).sqrt() * u * u / wide(delta)),
        column_ratio: most(&|j| norm(&errors[j..=j]) / wide(report.column_estimates()[j])),
        well_formed: values.is_sorted() && (0..n).all(|j| leading(j) > 0.0),
    }
}
