//! One random solve for a few pairs, judged against the dense oracle.

use std::ops::Range;

use eigenhone::{
    Completeness, Eigenpairs, Entry, Error, Factorization, Few, Kernel, MatMut, MatRef, Reason,
    Report, Scalar, Solver, Status, Triangle, few_scratch_len,
};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::claim::{Judgement, pencil_scales, runs, wide};
use super::entries::{Wide, all_narrowed, all_widened, nan, narrowed, parts, real_form, widened};
use super::matrices::{
    CROWDED, KINDS, STRUCTURED, crowded, of_kind, rng, structured, symmetric, uniform,
};
use super::oracle::{Oracle, norm, oracle_of, worst};
use super::pencils::{MASSES, TWISTS, complex, hermitian, mass_root, pencil, stiffen, twisted};
use super::problem::Problem;
use super::trial::{LEAST_CROWDED, Series, Trial};

/// Kinds that a solver for a few pairs is likely to skip an eigenvalue of.
const SPARSE: [&str; 4] = ["equal islands", "unequal islands", "bipartite", "nearly square grid"];
/// What stands for no mass at all in the oracle.
const NO_MASS: f64 = 1e-50;

/// Of a kind, an order and the digits of the precision.
type Make = fn(&str, usize, f64, &mut SmallRng) -> Vec<f64>;

fn sparse(kind: &str, n: usize, digits: f64, rng: &mut SmallRng) -> Vec<f64> {
    let (size, faint) =
        (rng.random_range(2..n / 2), 10_f64.powf(-digits * rng.random_range(0.0..1.2)));
    let springs: Vec<f64> = (0..n).map(|_| 1.5 + uniform(rng)).collect();
    let spring = |k: usize| match kind {
        _ if k.is_multiple_of(size) || k == n => 0.0,
        "equal islands" => springs[k % size],
        _ => springs[k],
    };
    symmetric(n, |i, j| match (kind, i - j) {
        ("bipartite", apart) => f64::from(apart % 2 == 1 && apart <= 3) * springs[(i * j) % n],
        ("nearly square grid", 1) => -f64::from(i % n.isqrt() != 0 && i < n.isqrt().pow(2)),
        ("nearly square grid", apart) if apart == n.isqrt() && i < apart * apart => -1.0 - faint,
        ("nearly square grid", apart) => f64::from(apart == 0) * 4.0,
        // Sums of eighths are exact, so each island keeps its zero.
        (_, 0) => ((spring(i) * 8.0).round() + (spring(i + 1) * 8.0).round()) / 8.0,
        (_, apart) => -f64::from(apart == 1) * (spring(i) * 8.0).round() / 8.0,
    })
}

#[derive(Clone, Copy, Debug)]
pub enum Wanted {
    Lowest,
    Highest,
    Nearest(f64),
}

pub struct FewCase<T, E = T> {
    pub a: Problem<E>,
    pub b: Option<Problem<E>>,
    pub wanted: Wanted,
    pub count: usize,
    pub delta: T,
    /// Column after column.
    pub start: Vec<E>,
    pub has_factor: bool,
    pub kernel: Kernel,
}

/// A caller's direct solver: dense LDLᴴ with no pivoting.
struct Dense {
    n: usize,
    pencil: [Vec<Wide>; 2],
    factor: Vec<Wide>,
}

impl<T: Scalar, E: Entry<Real = T>> Factorization<E> for Dense {
    fn factor(&mut self, shift: T) -> Option<usize> {
        let (n, [a, b], f) = (self.n, &self.pencil, &mut self.factor);
        *f = a.iter().zip(b).map(|(a, b)| a - b * wide(shift)).collect();
        for k in 0..n {
            let pivot = Some(f[k * n + k].re).filter(|pivot| pivot.is_normal())?;
            for j in k + 1..n {
                let multiple = f[k * n + j].conj() / pivot;
                (j..n).for_each(|i| f[j * n + i] = f[j * n + i] - f[k * n + i] * multiple);
            }
        }
        Some((0..n).filter(|&k| f[k * n + k].re < 0.0).count())
    }

    fn solve(&mut self, mut x: MatMut<'_, E>) {
        let (n, f) = (self.n, &self.factor);
        for j in 0..x.columns() {
            let mut y: Vec<Wide> = (0..n).map(|i| widened(x[(i, j)])).collect();
            for k in 0..n {
                y[k] /= f[k * n + k].re;
                (k + 1..n).for_each(|i| y[i] = y[i] - f[k * n + i] * y[k]);
            }
            for k in (0..n).rev() {
                y[k] = y[k]
                    - (k + 1..n).map(|i| f[k * n + i].conj() * y[i]).sum::<Wide>()
                        / f[k * n + k].re;
            }
            (0..n).for_each(|i| x[(i, j)] = narrowed(y[i]));
        }
    }
}

impl<T: Scalar, E: Entry<Real = T>> FewCase<T, E> {
    pub fn new(
        a: &[Wide],
        b: Option<&[Wide]>,
        (wanted, count): (Wanted, usize),
        delta: f64,
    ) -> Self {
        let (a, b, delta) = (Problem::of(a), b.map(Problem::of), T::from(delta).unwrap());
        Self {
            a,
            b,
            wanted,
            count,
            delta,
            start: Vec::new(),
            has_factor: false,
            kernel: Kernel::default(),
        }
    }

    pub fn few(&self) -> Few<'_, E> {
        let few = match self.wanted {
            Wanted::Lowest => Few::lowest(self.count),
            Wanted::Highest => Few::highest(self.count),
            Wanted::Nearest(shift) => Few::nearest(self.count, T::from(shift).unwrap()),
        };
        let start =
            MatRef::column_major(&self.start, self.a.n, self.start.len() / self.a.n).unwrap();
        self.b.iter().map(|b| b.sparse(Triangle::Upper)).fold(few.start(start), Few::mass)
    }

    /// On the caller's buffers.
    pub fn solve(&self) -> Result<(Judgement, Completeness), Error> {
        let (n, count) = (self.a.n, self.count);
        let identity = || hermitian(n, |i, j| f64::from(i == j).into());
        let pencil = [
            all_widened(&self.a.entries),
            self.b.as_ref().map_or_else(identity, |b| all_widened(&b.entries)),
        ];
        let nonzeros = pencil
            .iter()
            .take(1 + self.b.iter().len())
            .flatten()
            .filter(|it| it.norm() > 0.0)
            .count();
        let mut dense = Dense { n, pencil, factor: Vec::new() };
        let few = if self.has_factor { self.few().factorization(&mut dense) } else { self.few() };
        let (mut values, mut x) = (vec![T::nan(); count], vec![nan::<E>(); n * count]);
        let mut scratch = vec![nan::<E>(); few_scratch_len(n, count, nonzeros).least()];
        let pairs = Eigenpairs::new(&mut values, MatMut::column_major(&mut x, n, count)?);
        let mut solver = Solver::new(self.delta).kernel(self.kernel);
        let report = solver.solve_few(self.a.sparse(Triangle::Lower), few, pairs, &mut scratch)?;
        Ok((self.judge(report, &values, &x), report.completeness()))
    }

    pub fn judge(&self, report: Report<'_, T>, values: &[T], x: &[E]) -> Judgement {
        assert!(values.is_sorted() && values.iter().all(|value| value.is_finite()), "{values:?}");
        assert!(x.iter().all(|&x| widened(x).is_finite()));
        let diagonal = |m: &Problem<E>| {
            (0..m.n).map(|k| widened(m.entries[k * m.n + k]).norm()).collect::<Vec<_>>()
        };
        let masses = self.b.as_ref().map_or(vec![1.0; self.a.n], diagonal);
        let ratios =
            diagonal(&self.a).into_iter().zip(masses).map(|(a, b)| a / b).filter(|&it| it != 0.0);
        let span = ratios.clone().fold(f64::MAX, f64::min) / worst(ratios);
        let judgement = match span > 1e-3 && self.b.is_none() {
            true => self.judge_in::<4>(report, values, x),
            false => self.judge_in::<8>(report, values, x),
        };
        // The manual names widely mixed units as a limit.
        let has_idle_row = self.b.is_some() && diagonal(&self.a).contains(&0.0);
        let is_mixed = has_idle_row || span < wide(T::UNIT_ROUNDOFF).sqrt() * judgement.condition;
        // So are, with no factor, the inside of the spectrum and an ill-conditioned B.
        let is_hard = matches!(self.wanted, Wanted::Nearest(_)) || judgement.condition > 1e4;
        Judgement {
            is_hidden: (judgement.is_hidden || is_mixed || (is_hard && !self.has_factor))
                && report.status() == Status::NotMet(Reason::Stalled),
            ..judgement
        }
    }

    fn judge_in<const D: usize>(&self, report: Report<'_, T>, values: &[T], x: &[E]) -> Judgement {
        let (n, p, count, u) = (self.a.n, parts::<E>(), self.count, wide(T::UNIT_ROUNDOFF));
        let (delta, a, mut massless) = (wide(self.delta), &self.a.entries, 0);
        let mut b = self.b.as_ref().map(|b| real_form(&b.entries));
        for entry in
            b.iter_mut().flat_map(|b| b.iter_mut().step_by(p * n + 1)).filter(|it| **it == 0.0)
        {
            (*entry, massless) = (NO_MASS, massless + 1);
        }
        let oracle = oracle_of::<D>(&real_form(a), b.as_deref());
        let condition = oracle.condition().unwrap_or(1.0);
        let offset = |j: usize, value: f64| oracle.value_offset(p * j, value, 0.0);
        // The massless unknowns here have a positive stiffness.
        let finite = n - massless / p;
        let first = match self.wanted {
            Wanted::Lowest => 0,
            Wanted::Highest => finite - count,
            Wanted::Nearest(shift) => {
                let shift = wide(T::from(shift).unwrap());
                let lead = |j: usize| offset(j, shift) + offset(j + count, shift);
                let doubt = |j: usize| {
                    (offset(j, shift) - offset(j + count, shift)).abs() * u * 4.0
                        + 100.0 * Oracle::<D>::noise()
                };
                let firsts = (0..finite - count).take_while(|&j| lead(j) > doubt(j)).count()
                    ..=(0..finite - count).take_while(|&j| lead(j) > -doubt(j)).count();
                let miss =
                    |&j: &usize| worst((0..count).map(|at| offset(j + at, wide(values[at])).abs()));
                firsts.min_by(|i, j| miss(i).total_cmp(&miss(j))).unwrap()
            }
        };
        let ranks = first..first + count;

        // Gershgorin's bound may stand for the norm.
        let own = self
            .b
            .as_ref()
            .filter(|_| massless == 0)
            .map(|b| pencil_scales(a, &b.entries, &oracle));
        let plain = if massless > 0 { oracle.value(p * finite - 1).abs() } else { 1.0 };
        let scale = |j: usize| match &own {
            Some(own) => own[j].min(condition) * (n as f64).sqrt(),
            None => oracle
                .local_scale(p * j)
                .map_or(f64::INFINITY, |s| s / p as f64)
                .min(plain * (n as f64).sqrt()),
        };
        let least = if T::PRECISION == 53 { 1e-250 } else { 1e-21 } * plain;
        let noise = |j: usize| 100.0 * (n as f64).sqrt() * u * u * scale(j).max(least);
        let gap = |j: usize| oracle.gap(p * j + p - 1) * delta / noise(j).max(noise(j + 1));
        let clusters: Vec<Range<usize>> =
            report.clusters().map(|it| first + it.start..first + it.end).collect();
        let is_clustered = |j: usize| clusters.iter().any(|it| it.contains(&j));
        let joins = |j: usize| match () {
            () if j < first => is_clustered(first) && gap(j) < 1.0,
            () if j + 1 >= ranks.end => j + 1 < n && is_clustered(ranks.end - 1) && gap(j) < 1.0,
            () => clusters.iter().any(|it| it.contains(&j) && it.contains(&(j + 1))),
        };

        let mut all = vec![narrowed::<E>(0.0.into()); n * n];
        all[first * n..ranks.end * n].copy_from_slice(x);
        let all = real_form(&all);
        let coordinates = oracle.coordinates(|i, j| (all[j * p * n + i], 0.0));
        let errors = coordinates.errors(&runs(p * n, |i| (i + 1) % p != 0 || joins(i / p)));
        let of_columns = |ranks: Range<usize>| norm(&errors[p * ranks.start..p * ranks.end]);
        let value_error = |j: usize| {
            (offset(j, wide(values[j - first])).abs()
                - 100.0 * Oracle::<D>::noise() * condition.powi(2)
                - plain * NO_MASS * 1e6)
                .max(0.0)
        };
        let stated = |j: usize| oracle.relative(wide(report.value_errors()[j - first]));
        let subnormal = oracle.relative(wide(T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 3)));
        let allowed = |j: usize| delta * oracle.value(p * j).abs() + noise(j) + subnormal;
        let estimate = |j: usize| wide(report.column_estimates()[j - first]);
        let is_lone_cut = |it: &&Range<usize>| {
            it.len() == 1 && !joins(it.start) && (it.start == 0 || !joins(it.start - 1))
        };
        // The manual names as a limit eigenvalues that crowd the shift, beyond the wanted ones.
        let crowds = |shift: f64| {
            let beside = [first.checked_sub(1), Some(first + count).filter(|&j| j < finite)];
            beside.into_iter().flatten().any(|j| offset(j, shift).abs() < u.sqrt())
        };
        let lone = clusters.iter().filter(is_lone_cut).map(|_| f64::INFINITY);
        Judgement {
            delta,
            status: report.status(),
            estimate: wide(report.estimate()),
            iterations: report.iterations(),
            error: of_columns(ranks.clone()),
            tie_ratio: worst(
                clusters.iter().flat_map(|it| it.start..it.end - 1).map(gap).chain(lone),
            ),
            value_ratio: worst(
                ranks.clone().filter(|&j| !is_clustered(j)).map(|j| stated(j) / allowed(j)),
            ),
            looser_ratio: 0.0,
            column_ratio: worst(
                ranks
                    .clone()
                    .filter(|&j| estimate(j) < 1.0)
                    .map(|j| of_columns(j..j + 1) / estimate(j)),
            ),
            stated_ratio: worst(
                ranks.filter(|&j| value_error(j) != 0.0).map(|j| value_error(j) / stated(j)),
            ),
            proof_ratio: 0.0,
            defect_ratio: 0.0,
            proof_is_short: false,
            condition,
            is_forbidden: delta < 100.0 * u * condition.sqrt() && self.b.is_some(),
            is_hidden: matches!(self.wanted, Wanted::Nearest(shift) if crowds(shift)),
        }
    }
}

/// Draws the problem, the pairs, δ, the start, the kernel and whether there is a factor. Eight seeds in a row share a
/// problem.
pub fn few_trial<T: Scalar, E: Entry<Real = T>>(seed: u64, series: Series) -> Trial {
    let (rng, u) = (&mut rng(seed / 8), wide(T::UNIT_ROUNDOFF));
    let (n, digits) = (series.order(series.least.unwrap_or(0).max(LEAST_CROWDED), rng), -u.log10());
    let families: [(&[&str], Make); 5] = [
        (&SPARSE, sparse),
        (&SPARSE, sparse),
        (&KINDS, of_kind),
        (&STRUCTURED, structured),
        (&CROWDED, crowded),
    ];
    let (kinds, make) = *families.choose(rng).unwrap();
    let mut made = kinds.choose(rng).unwrap().to_string();
    let (mut a, mut b, mut floor) = (complex(&make(&made, n, digits, rng)), None, 8.0 * u);
    if parts::<E>() > 1 {
        a = twisted(TWISTS.choose(rng).unwrap(), &a, rng);
    }
    let mut finite = n;
    if series.pencils && made.ends_with("islands") && rng.random_bool(0.4) {
        // Each island keeps some mass.
        let is_massless = |k: usize| {
            k % 3 == 1
                && k + 1 < n
                && a[k * n + k + 1].norm() > 0.0
                && a[k * n + k - 1].norm() > 0.0
        };
        finite -= (0..n).filter(|&k| is_massless(k)).count();
        b = Some(hermitian(n, |i, j| {
            (f64::from(i == j && !is_massless(i)) * (1.5 + uniform(rng))).into()
        }));
        made += ", massless";
    } else if series.pencils {
        let (mass, condition) =
            (*MASSES.choose(rng).unwrap(), u.powf(-0.5 * rng.random_range(0.0..1.0_f64).powi(2)));
        let mut both = pencil(
            &a,
            &mass_root(mass, n, condition, rng),
            digits * f64::from(rng.random_bool(0.3)),
            rng,
        );
        made += &format!(", B: {mass}");
        if rng.random_bool(0.25) {
            stiffen("penalties", &mut both, digits, rng);
            made += ", penalties";
        }
        (a, b, floor) = (both[0].clone(), Some(both[1].clone()), floor * 16.0 * condition.sqrt());
    }

    *rng = super::matrices::rng(rng.random::<u64>() ^ seed);
    let (delta, count) = (
        floor * (0.1 / floor).max(1.0).powf(rng.random_range(0.0..1.0)),
        rng.random_range(1..=n / 3),
    );
    let mut case = FewCase::<T, E>::new(&a, b.as_deref(), (Wanted::Lowest, count), delta);
    (case.has_factor, case.kernel) =
        (rng.random_bool(0.5), *Kernel::available().collect::<Vec<_>>().choose(rng).unwrap());
    let mut whole = Solver::new(T::from(0.01).unwrap()).max_iterations(0);
    let rough = match &case.b {
        Some(b) => {
            whole.solve_generalized_owned(case.a.dense(Triangle::Lower), b.dense(Triangle::Lower))
        }
        None => whole.solve_owned(case.a.dense(Triangle::Lower)),
    };
    let (values, vectors) = rough.map(|it| it.into_vecs()).unwrap_or_default();
    let mut first = 0;
    match rng.random_range(0..6) {
        0 | 1 if finite == n || case.has_factor => {
            (case.wanted, first) = (Wanted::Highest, n - count - 1)
        }
        2 => case.wanted = Wanted::Nearest(0.0),
        3 if finite == n => {
            first = rng.random_range(0..n - count);
            case.wanted = Wanted::Nearest(values.get(first).map_or(0.0, |&it| wide(it)));
        }
        _ => {}
    }
    let start = ["none", "none", "short of one", "noise"].choose(rng).unwrap();
    case.start = match *start {
        // It lacks the first that is wanted, or for the highest the last.
        "short of one" if !vectors.is_empty() => vectors
            [(first + usize::from(!matches!(case.wanted, Wanted::Highest))) * n..][..count * n]
            .to_vec(),
        "noise" => all_narrowed(&(0..n * count).map(|_| uniform(rng).into()).collect::<Vec<_>>()),
        _ => Vec::new(),
    };
    let FewCase { wanted, has_factor, kernel, .. } = &case;
    let description = format!(
        "seed {seed}: {made}, n = {n}, p = {}, {count} {wanted:?}, factor: {has_factor}, start: {start}, {kernel}",
        T::PRECISION
    );
    let (judgement, _) = case.solve().unwrap_or_else(|error| panic!("{description}: {error}"));
    let excused = matches!(judgement.status, Status::NotMet(Reason::LevelTooLarge { .. }));
    let trial = Trial { description, text: None, judgement, excused, is_spoiled: false };
    Trial { text: (!trial.is_sound()).then(|| trial.description.clone()), ..trial }
}
