//! One random solve from samples, or of a sum of matrices, judged against the exact matrix.

use eigenhone::{
    Accumulator, Eigenpairs, Entry, Error, Fixed, Kernel, MatMut, MatRef, Patches, Record, Report,
    Samples, Scalar, Solver, Symmetric, Triangle, patches_scratch_len, samples_scratch_len,
    sum_scratch_len,
};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::claim::{Claim, Judgement, wide};
use super::entries::{Wide, all_narrowed, all_widened, nan, parts, real_form, widened};
use super::exact::{Exact, exact};
use super::matrices::{CROWDED, KINDS, crowded, of_kind, rng, uniform};
use super::pencils::{TWISTS, complex, twisted};
use super::trial::{LEAST_CROWDED, Series, Trial};

pub const TABLES: [&str; 9] = [
    "collinear",
    "mixed units",
    "far from the origin",
    "in the last bits",
    "constant columns",
    "repeated columns",
    "a symmetric design",
    "a first sample far out",
    "growing",
];

/// `m` rows of `n`, for a precision of this many `digits`.
pub fn table(kind: &str, (m, n): (usize, usize), digits: f64, rng: &mut SmallRng) -> Vec<Wide> {
    let mut draw =
        |len: usize| (0..len).map(|_| Wide::new(uniform(rng), uniform(rng))).collect::<Vec<_>>();
    let (noise, mixing, offsets) = (draw(m * n), draw(n * n), draw(n));
    let reach = rng.random_range(0.2..1.2) * digits;
    let decay = |k: usize, digits: f64| 10_f64.powf(-digits * k as f64 / n as f64);
    let collinear = |i: usize, j: usize| {
        (0..n).map(|k| noise[i * n + k] * mixing[k * n + j].re * decay(k, reach)).sum::<Wide>()
    };
    let entry = |i: usize, j: usize| match kind {
        "collinear" => collinear(i, j),
        "mixed units" => {
            noise[i * n + j] * decay(j * 7 % n, reach / 3.0)
                + noise[i * n] * decay(j * 7 % n, reach / 3.0)
        }
        "far from the origin" => collinear(i, j) + offsets[j] * 10_f64.powf(reach / 2.0),
        "in the last bits" => offsets[j] + noise[i * n + j] * 10_f64.powf(-digits) * 8.0,
        "constant columns" if j % 3 == 1 => offsets[j] * f64::from(j.is_multiple_of(2)),
        "repeated columns" => noise[i * n + j / 2],
        // Each row is a rotation of a few, so the eigenvalues come in pairs.
        "a symmetric design" => noise[i / n * n + (i + j) % n].re.into(),
        "a first sample far out" if i == 0 => offsets[j] * 10_f64.powf(reach / 3.0),
        "growing" => noise[i * n + j] * 10_f64.powf(reach * (i as f64 / m as f64 - 0.5)),
        _ => noise[i * n + j],
    };
    (0..m * n).map(|at| entry(at / n, at % n)).collect()
}

/// Words of f64 that add up to the real form of the matrix whose entry (i, j) has these parts, for i ≥ j.
fn in_words(n: usize, p: usize, entry: impl Fn(usize, usize) -> [Exact; 2]) -> Vec<Vec<f64>> {
    let mut words = vec![vec![Wide::ZERO; n * n]; 20];
    for (i, j) in (0..n).flat_map(|j| (j..n).map(move |i| (i, j))) {
        let mut left = entry(i, j);
        for word in &mut words {
            let [re, im] = left.each_ref().map(Exact::rounded::<f64>);
            (word[i * n + j], word[j * n + i]) = (Wide::new(re, -im), Wide::new(re, im));
            left = [left[0].clone() - exact(re), left[1].clone() - exact(im)];
        }
    }
    words
        .iter()
        .map(|word| if p > 1 { real_form(word) } else { word.iter().map(|z| z.re).collect() })
        .collect()
}

/// A table, as it is stored.
pub struct SampleCase<E> {
    pub rows: Vec<E>,
    pub n: usize,
    pub is_centred: bool,
}

impl<T: Scalar, E: Entry<Real = T>> SampleCase<E> {
    pub fn samples(&self) -> Samples<'_, E> {
        let table = MatRef::row_major(&self.rows, self.rows.len() / self.n, self.n).unwrap();
        if self.is_centred { Samples::covariance(table) } else { Samples::gram(table) }
    }

    fn words(&self) -> Vec<Vec<f64>> {
        let (n, m, zero) = (self.n, self.rows.len() / self.n, || [exact(0.0), exact(0.0)]);
        let x: Vec<[Exact; 2]> =
            all_widened(&self.rows).iter().map(|z| [exact(z.re), exact(z.im)]).collect();
        let add = |[a, b]: [Exact; 2], [c, d]: [Exact; 2]| [a + c, b + d];
        let times_conjugate = |[a, b]: [Exact; 2], [c, d]: [Exact; 2]| {
            [a.clone() * c.clone() + b.clone() * d.clone(), b * c - a * d]
        };
        let totals: Vec<_> =
            (0..n).map(|j| x[j..].iter().step_by(n).cloned().fold(zero(), add)).collect();
        in_words(n, parts::<E>(), |i, j| {
            let gram =
                x.chunks(n).map(|x| times_conjugate(x[i].clone(), x[j].clone())).fold(zero(), add);
            let of_mean = times_conjugate(totals[i].clone(), totals[j].clone()).map(|it| -it);
            match self.is_centred {
                true => {
                    add(gram.map(|it| it * exact(m as f64)), of_mean).map(|it| it.over(m * (m - 1)))
                }
                false => gram,
            }
        })
    }

    pub fn judge(&self, delta: T, report: Report<'_, T>, values: &[T], vectors: &[E]) -> Judgement {
        assert!(values.iter().all(|&value| value >= T::zero()), "{values:?}");
        let (n, words) = (self.n, self.words());
        let a = &first_word(&words, n);
        Claim { a, b: None, delta, wanted: 0..n, report, values, vectors, low: None }
            .judge_exactly(&words, true)
    }

    /// In the least scratch.
    pub fn solve(&self, delta: T, kernel: Kernel) -> Judgement {
        let (n, mut scratch) = (self.n, vec![nan::<E>(); samples_scratch_len(self.n).least()]);
        let (mut values, mut x) = (vec![T::nan(); n], vec![nan::<E>(); n * n]);
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
        let report = Solver::new(delta)
            .kernel(kernel)
            .solve_samples(self.samples(), pairs, &mut scratch)
            .unwrap();
        self.judge(delta, report, &values, &x)
    }

    pub fn accumulate<const N: usize>(&self, delta: T) -> Judgement {
        let mut sums = if self.is_centred {
            Accumulator::<T, N, E>::covariance()
        } else {
            Accumulator::gram()
        };
        self.rows.as_chunks().0.iter().for_each(|sample| sums.add(sample).unwrap());
        let mut storage = Fixed::new();
        let eigen = storage.solve_samples(&mut sums, delta).unwrap();
        self.judge(delta, eigen.report, eigen.values, eigen.vectors.as_flattened())
    }

    /// At some `place` among patches that are spoilt.
    pub fn solve_as_a_patch(&self, delta: T, kernel: Kernel, place: usize) -> Judgement {
        let (n, len) = (self.n, self.rows.len());
        let entries = [vec![nan(); place * len], self.rows.clone()].concat();
        let patches = Patches::strided(&entries, (place + 1, len / n, n), (len, n, 1)).unwrap();
        let patches = if self.is_centred { patches } else { patches.gram() };
        let (mut values, mut x) =
            (vec![T::nan(); (place + 1) * n], vec![nan::<E>(); (place + 1) * n * n]);
        let (scratch, mut solver) =
            (&mut vec![nan(); patches_scratch_len(n).fastest()], Solver::new(delta).kernel(kernel));
        solver
            .solve_patches(patches, &mut values, &mut x, &mut vec![false; place + 1], scratch)
            .unwrap();
        // A record sees the report alone, so the outputs are those of a first call.
        let judge = |report: Report<'_, T>| {
            self.judge(delta, report, &values[place * n..], &x[place * n * n..])
        };
        let mut records: Vec<_> = (0..=place).map(|_| Judged(&judge, None)).collect();
        solver
            .solve_patches(patches, &mut values.clone(), &mut x.clone(), &mut records, scratch)
            .unwrap();
        assert!(records[..place].iter().all(|record| record.1.is_none()));
        records.pop().unwrap().1.unwrap()
    }
}

struct Judged<'a, T>(&'a (dyn Fn(Report<'_, T>) -> Judgement + Sync), Option<Judgement>);

impl<T: Scalar> Record<T> for Judged<'_, T> {
    fn record(&mut self, outcome: Result<Report<'_, T>, Error>) {
        self.1 = outcome.ok().map(self.0);
    }
}

fn first_word<E: Entry>(words: &[Vec<f64>], n: usize) -> Vec<E> {
    let p = parts::<E>();
    let entry = |at: usize| &words[0][at / n * p * p * n + at % n * p..];
    all_narrowed(
        &(0..n * n).map(|at| Wide::new(entry(at)[0], entry(at)[p - 1])).collect::<Vec<_>>(),
    )
}

fn trial_of(description: String, judgement: Judgement) -> Trial {
    let trial = Trial { description, text: None, judgement, excused: false, is_spoiled: false };
    Trial { text: (!trial.is_sound()).then(|| trial.description.clone()), ..trial }
}

/// Anything from a `floor` up to 0.01.
fn tolerance<T: Scalar>(floor: f64, rng: &mut SmallRng) -> T {
    T::from(floor * (0.01 / floor).powf(rng.random_range(0.0..1.0))).unwrap()
}

/// Draws the table, its matrix, δ, the kernel and the way in.
pub fn sample_trial<T: Scalar, E: Entry<Real = T>>(seed: u64, series: Series) -> Trial {
    let (rng, u) = (&mut rng(seed), wide(T::UNIT_ROUNDOFF));
    let is_streamed = series.least.is_none() && rng.random_bool(0.25);
    let n = if is_streamed { 5 } else { series.order(series.least.unwrap_or(2), rng) };
    let m = *[2, 2 + n / 2, n + 1, 3 * n, 140 + n].choose(rng).unwrap();
    let (kind, size) = (TABLES.choose(rng).unwrap(), u.powf(rng.random_range(-1.0..1.0)));
    let rows: Vec<Wide> = table(kind, (m, n), -u.log10(), rng).iter().map(|x| x * size).collect();
    let case = SampleCase::<E> { rows: all_narrowed(&rows), n, is_centred: rng.random_bool(0.7) };
    let (delta, kernel) =
        (tolerance(8.0 * u, rng), *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap());
    let (way, judgement) = match () {
        () if is_streamed => ("accumulated", case.accumulate::<5>(delta)),
        () if n <= 16 && rng.random_bool(0.5) => {
            ("a patch", case.solve_as_a_patch(delta, kernel, rng.random_range(0..5)))
        }
        () => ("a table", case.solve(delta, kernel)),
    };
    trial_of(
        format!("seed {seed}: {kind}, {m} × {n}, centred: {}, {way}, {kernel}", case.is_centred),
        judgement,
    )
}

/// Draws a matrix in two or three words, δ and the kernel. The result has two words if the `series` does.
pub fn sum_trial<T: Scalar, E: Entry<Real = T>>(seed: u64, series: Series) -> Trial {
    let (rng, u) = (&mut rng(seed), wide(T::UNIT_ROUNDOFF));
    let (n, digits) = (series.order(series.least.unwrap_or(2), rng), -u.log10());
    let is_crowded = n >= LEAST_CROWDED && rng.random_bool(0.5);
    let kind = if is_crowded { CROWDED.choose(rng) } else { KINDS.choose(rng) }.unwrap();
    let mut a = complex(&if is_crowded { crowded } else { of_kind }(kind, n, digits, rng));
    if parts::<E>() > 1 {
        a = twisted(TWISTS.choose(rng).unwrap(), &a, rng);
    }
    // The later words split what the first has tied.
    let terms: Vec<Vec<E>> = (0..rng.random_range(2..4))
        .map(|word| {
            let shares: Vec<f64> = (0..n * n)
                .map(|_| if word == 0 { 1.0 } else { uniform(rng) * u.powi(word) })
                .collect();
            all_narrowed(
                &(0..n * n)
                    .map(|at| a[at] * shares[(at / n).max(at % n) * n + (at / n).min(at % n)])
                    .collect::<Vec<_>>(),
            )
        })
        .collect();
    let words = in_words(n, parts::<E>(), |i, j| {
        let entries = terms.iter().map(|term| widened(term[j * n + i]));
        entries.fold([exact(0.0), exact(0.0)], |[re, im], z| {
            [re + exact(z.re), im + exact(if i == j { 0.0 } else { z.im })]
        })
    });
    let views: Vec<_> = terms
        .iter()
        .map(|term| {
            Symmetric::dense(MatRef::column_major(term, n, n).unwrap(), Triangle::Lower).unwrap()
        })
        .collect();
    let delta = tolerance(if series.two_words { 4096.0 * u * u } else { 8.0 * u }, rng);
    let kernel = *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap();
    let ([mut values, mut values_low], [mut x, mut x_low]) =
        ([(); 2].map(|()| vec![T::nan(); n]), [(); 2].map(|()| vec![nan::<E>(); n * n]));
    let mut pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, n).unwrap());
    if series.two_words {
        pairs =
            pairs.with_low_words(&mut values_low, MatMut::column_major(&mut x_low, n, n).unwrap());
    }
    let scratch = &mut vec![nan(); sum_scratch_len(n).least()];
    let report = Solver::new(delta).kernel(kernel).solve_sum(&views, pairs, scratch).unwrap();
    let (a, low) = (&first_word(&words, n), series.two_words.then_some((&*values_low, &*x_low)));
    let claim =
        Claim { a, b: None, delta, wanted: 0..n, report, values: &values, vectors: &x, low };
    trial_of(
        format!("seed {seed}: {kind}, n = {n}, {} words, {kernel}", terms.len()),
        claim.judge_exactly(&words, false),
    )
}
