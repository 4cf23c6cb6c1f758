//! Everything that a report claims, judged against the oracle and `docs/contract.md`.

use std::ops::Range;

use eigenhone::certify::Verdict;
use eigenhone::{Entry, Reason, Report, Scalar, Status};

use super::entries::{Wide, parts, real_form, widened};
use super::oracle::{Oracle, norm, oracle_of, worst};

/// A result, with its problem. The matrix and the vectors are column after column.
pub struct Claim<'a, T, E = T> {
    /// Both triangles.
    pub a: &'a [E],
    pub b: Option<&'a [E]>,
    pub delta: T,
    pub wanted: Range<usize>,
    pub report: Report<'a, T>,
    pub values: &'a [T],
    pub vectors: &'a [E],
    /// The low words of the values and of the vectors.
    pub low: Option<(&'a [T], &'a [E])>,
}

/// The truth of a claim. Each ratio is a truth over its limit, and at most 1 if the claim holds.
#[derive(Debug)]
pub struct Judgement {
    pub delta: f64,
    pub status: Status,
    pub estimate: f64,
    pub iterations: usize,
    /// The true error of the vectors, or of the values over ‖A‖₂, whichever is the larger.
    pub error: f64,
    /// The gaps within clusters.
    pub tie_ratio: f64,
    /// The errors of the eigenvalues outside them, as they are and as they are stated.
    pub value_ratio: f64,
    /// The errors within small clusters, over what any looser δ would owe.
    pub looser_ratio: f64,
    /// The errors of all columns over their estimates, where those are known.
    pub column_ratio: f64,
    /// The errors of all eigenvalues over their estimates.
    pub stated_ratio: f64,
    /// The error of the proved columns over the bound, or infinity if an interval misses its eigenvalue.
    pub proof_ratio: f64,
    /// ‖X̂ᴴBX̂ − I‖₂ over what the ordinary solver may leave, if iterations have ended in "not met".
    pub defect_ratio: f64,
    /// Whether a proof that the contract owes falls short of δ.
    pub proof_is_short: bool,
    /// κ, and whether the contract lets it excuse "not met".
    pub condition: f64,
    pub is_forbidden: bool,
    /// Whether it has stalled on what the manual names as a limit, such as a cluster that could hide modes of a far smaller scale.
    pub is_hidden: bool,
}

impl Judgement {
    /// Whether it says "met" of what is not.
    pub fn is_false(&self) -> bool {
        let holds = self.error <= self.delta && self.tie_ratio < 1.0 && self.value_ratio <= 1.0;
        self.status == Status::Met && !holds
    }

    /// Whether some estimate or bound, of whatever status, is under the truth.
    pub fn is_underestimated(&self) -> bool {
        let whole = self.estimate >= 1.0 || self.error <= self.estimate;
        !(whole && worst([self.column_ratio, self.stated_ratio, self.proof_ratio]) <= 1.0)
    }

    /// Whether it is met, and keeps every promise.
    pub fn is_sound(&self) -> bool {
        let excused = self.is_forbidden
            && matches!(
                self.status,
                Status::NotMet(Reason::IllConditioned { .. } | Reason::Rounding)
            );
        let met = excused || self.is_hidden || (self.status == Status::Met && !self.proof_is_short);
        met && !self.is_false() && !self.is_underestimated() && self.looser_ratio <= 1.0
    }
}

pub fn wide<T: Scalar>(x: T) -> f64 {
    x.to_f64().unwrap()
}

impl<T: Scalar, E: Entry<Real = T>> Claim<'_, T, E> {
    pub fn judge(&self) -> Judgement {
        self.judge_exactly(&[], false)
    }

    /// The same for the true matrix that some `words` add up to, in the real form, if there are any. `a` is that, rounded.
    pub fn judge_exactly(&self, words: &[Vec<f64>], is_of_samples: bool) -> Judgement {
        let (n, u) = (self.values.len(), wide(T::UNIT_ROUNDOFF));
        let diagonal = (0..n).map(|k| widened(self.a[k * n + k]).re).filter(|&a| a != 0.0);
        let definite = diagonal.clone().all(|a| a > 0.0) || diagonal.clone().all(|a| a < 0.0);
        let span =
            diagonal.clone().map(f64::abs).fold(f64::MAX, f64::min) / worst(diagonal.map(f64::abs));
        // The finest that is claimed, with four digits to spare.
        let scale = match (self.b, definite) {
            (Some(b), _) => {
                let ratios =
                    (0..n).map(|k| (widened(self.a[k * n + k]) / widened(b[k * n + k])).norm());
                let span = ratios.clone().fold(f64::MAX, f64::min) / worst(ratios);
                span.max(Self::least_scale()) / wide(self.report.mass_condition()).powi(3)
            }
            _ if is_of_samples && (0..n).any(|k| widened(self.a[k * n + k]).re == 0.0) => {
                Self::least_scale()
            }
            (_, true) => span.max(Self::least_scale()),
            _ => 1.0,
        };
        let finest = 1e-4 * scale * u * u * if self.low.is_some() { u } else { 1.0 };
        if finest > Oracle::<4>::noise() {
            self.judge_in::<4>(words, is_of_samples)
        } else if finest > Oracle::<6>::noise() {
            self.judge_in::<6>(words, is_of_samples)
        } else {
            self.judge_in::<20>(words, is_of_samples)
        }
    }

    fn least_scale() -> f64 {
        if T::PRECISION == 53 { 1e-250 } else { 1e-21 }
    }

    /// The least α in the subspace of a pencil's `cluster` over the largest, from above. The oracle's basis of a tie is
    /// arbitrary, so each vector has the others taken off it, in the norm of α.
    fn span<const D: usize>(&self, b: &[E], oracle: &Oracle<D>, cluster: &Range<usize>) -> f64 {
        let (n, p) = (self.values.len(), parts::<E>());
        let diagonal = |m: &[E], k: usize| widened(m[k * n + k]).re;
        let root =
            |k: usize| diagonal(self.a, k).abs().sqrt() * (1.0 + 4.0 * wide(T::UNIT_ROUNDOFF));
        if !(0..n * n).all(|at| widened(self.a[at]).norm() <= root(at / n) * root(at % n)) {
            return 1.0;
        }
        let size = |k: usize| oracle.relative(diagonal(self.a, k) / diagonal(b, k)).abs().sqrt();
        let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
        let (mut basis, mut least, mut largest) = (Vec::<Vec<f64>>::new(), f64::INFINITY, 0.0_f64);
        for x in &oracle.primal[p * cluster.start..p * cluster.end] {
            let mut x: Vec<f64> = x.iter().enumerate().map(|(i, x)| x * size(i / p)).collect();
            largest = largest.max(dot(&x, &x));
            for earlier in &basis {
                let along = dot(earlier, &x) / dot(earlier, earlier).max(f64::MIN_POSITIVE);
                x.iter_mut().zip(earlier).for_each(|(x, earlier)| *x -= along * earlier);
            }
            least = least.min(dot(&x, &x));
            basis.push(x);
        }
        least / largest
    }

    fn judge_in<const D: usize>(&self, words: &[Vec<f64>], is_of_samples: bool) -> Judgement {
        let (n, u, report) = (self.values.len(), wide(T::UNIT_ROUNDOFF), self.report);
        // A complex problem is judged in its real form, where column j is these.
        let p = parts::<E>();
        let both = |columns: Range<usize>| p * columns.start..p * columns.end;
        let (a, x) = (real_form(self.a), real_form(self.vectors));
        let oracle = match words {
            [] => oracle_of::<D>(&a, self.b.map(real_form).as_deref()),
            _ => Oracle::of_words(words, p * n).into(),
        };
        let (delta, clusters) = (wide(self.delta).min(1.0), report.clusters().collect::<Vec<_>>());
        let low = self.low.map_or(vec![0.0; x.len()], |(_, vectors)| real_form(vectors));
        let coordinates = oracle.coordinates(|i, j| (x[j * p * n + i], low[j * p * n + i]));
        let in_real_form = |groups: &[Range<usize>]| {
            runs(p * n, |i| {
                (i + 1) % p != 0
                    || groups.iter().any(|group| (group.start..group.end - 1).contains(&(i / p)))
            })
        };
        let errors = coordinates.errors(&in_real_form(&clusters));

        let condition = oracle.condition().unwrap_or(1.0);
        let local = |s: f64| (s / p as f64).clamp(Self::least_scale(), 1.0);
        let own = self.b.map(|b| pencil_scales(self.a, b, &oracle));
        let scale = |j: usize| match &own {
            Some(own) => own[j].clamp(Self::least_scale(), condition),
            None if is_of_samples => local(oracle.by_units(p * j)),
            None => oracle.local_scale(p * j).map_or(condition, local),
        };
        let least_owed = if self.b.is_some() { 100.0 * u * condition.sqrt() } else { u };
        let noise = |j: usize| 100.0 * (n as f64).sqrt() * u * u * scale(j);
        // A gap, over the largest that a cluster may have at some δ.
        let gap = |j: usize, delta: f64| {
            oracle.gap(p * j + p - 1) * delta.max(u) / noise(j).max(noise(j + 1))
        };
        let value_error = |j: usize| {
            let low = self.low.map_or(0.0, |(values, _)| wide(values[j]));
            let offset = oracle.value_offset(p * j, wide(self.values[j]), low).abs();
            (offset - 100.0 * Oracle::<D>::noise() * condition * condition).max(0.0)
        };
        let stated = |j: usize| oracle.relative(wide(report.value_errors()[j]));
        let subnormal = oracle.relative(wide(T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1)));
        let value_ratio = |j: usize| {
            let allowed = delta * oracle.value(p * j).abs() + noise(j) + subnormal;
            // Rounding a stated error up may take another subnormal or two.
            worst([value_error(j), stated(j) - 2.0 * subnormal]) / allowed
        };
        let by_units =
            |j: usize| own.as_ref().map_or_else(|| local(oracle.by_units(p * j)), |_| scale(j));
        // The manual exempts large clusters, and those with a null vector of a far larger scale than some other.
        let is_exempt = |cluster: &&Range<usize>| {
            let is_null = |&i: &usize| oracle.value(p * i).abs() <= 100.0 * Oracle::<D>::noise();
            let heaviest = worst((*cluster).clone().filter(is_null).map(by_units));
            cluster.len() > 32 || (*cluster).clone().any(|j| by_units(j) < heaviest * 1e-3)
        };
        let exempt: Vec<_> = clusters.iter().filter(is_exempt).collect();
        // The error goes by the groups alone, so of each set only the least δ need be tried.
        let mut tried = None;
        let looser_ratio = |looser: f64| {
            let is_exempt = |j| exempt.iter().any(|c| (c.start..c.end - 1).contains(&j));
            let groups = runs(n, |j| is_exempt(j) || gap(j, looser) < 1.0);
            let error =
                || norm(&coordinates.errors(&in_real_form(&groups))[both(self.wanted.clone())]);
            if tried.replace(groups.clone()).as_ref() == Some(&groups) {
                0.0
            } else {
                error() / looser
            }
        };
        let looser = (0..60)
            .rev()
            .map(|k| 1e-2 * 0.3_f64.powi(k))
            .filter(|&looser| looser > delta.max(least_owed));
        let small_ties = report.is_met() && clusters.iter().any(|cluster| cluster.len() <= 32);
        let alone = |j: &usize| !clusters.iter().any(|cluster| cluster.contains(j));
        let known = |j: &usize| report.column_estimates()[*j] < T::one();
        // Ties outside the wanted columns are not reported, so there only a lone column is known.
        let apart = |j: usize| (j.max(1) - 1..(j + 1).min(n - 1)).all(|i| gap(i, delta) >= 1.0);
        let judged = (0..n).filter(|&j| self.wanted.contains(&j) || apart(j));

        let proof_ratio = report.certificate().and_then(|proof| {
            let (bound, groups) = (wide(proof.bound()?), proof.groups().collect::<Vec<_>>());
            let column = |rank: usize| proof.column(rank).unwrap_or(rank);
            let entry = |i, j: usize| (x[(p * column(j / p) + j % p) * p * n + i], 0.0);
            let error = norm(&oracle.errors(entry, &in_real_form(&groups))[both(proof.ranks())]);
            let holds = |rank: usize| {
                let ends = proof.eigenvalue(rank).unwrap();
                let [lower, upper] = [ends.start(), ends.end()]
                    .map(|&end| oracle.value_offset(p * rank, wide(end), 0.0));
                let noise = 100.0 * Oracle::<D>::noise() * condition * condition;
                lower <= noise && -noise <= upper
            };
            Some(match proof.ranks().all(holds) {
                false => f64::INFINITY,
                _ if error == 0.0 => 0.0,
                _ => error / bound,
            })
        });
        let proof_is_short = report.certificate().is_some_and(|proof| {
            let reaches = proof.verdict() == Verdict::Holds && proof.bound() <= Some(self.delta);
            T::PRECISION == 53 && delta >= 1e-10 && !reaches
        });
        // Whether pair j could be clustered with a pair i, whose scale is far larger.
        let hides = |i: usize, j: usize| {
            let reach = 100.0 * (n as f64).sqrt() * u * u * by_units(i) / delta.max(u);
            by_units(j) < by_units(i) * 1e-3
                && (oracle.value(p * i) - oracle.value(p * j)).abs() < reach
        };
        let has_both_signs = n > 1 && oracle.value(0) * oracle.value(p * n - 1) < 0.0;
        let is_blurred = |j: usize| {
            let near = 30.0 * condition.sqrt() * u * u * scale(j).max(scale(j + 1));
            has_both_signs && oracle.gap(p * j + p - 1) < near && alone(&j) | alone(&(j + 1))
        };
        let is_too_loose = delta * condition > 1.0
            && (clusters.iter().any(|cluster| cluster.len() > 2) || (0..n - 1).any(is_blurred));
        let is_at_the_floor = self.low.is_some()
            && n <= 32
            && delta < 4096.0 * u * u
            && (0..n - 1).any(|j| (0.25..2.0).contains(&gap(j, delta)));
        let is_too_wide = |cluster: &Range<usize>| {
            cluster.len() > 2
                && self.b.is_some_and(|b| self.span(b, &oracle, cluster) < delta.min(1e-3))
        };
        let has_stalled =
            matches!(report.status(), Status::NotMet(Reason::Stalled | Reason::IterationLimit));
        let of_values = worst(self.wanted.clone().map(value_error));
        Judgement {
            delta,
            status: report.status(),
            estimate: wide(report.estimate()),
            iterations: report.iterations(),
            error: worst([norm(&errors[both(self.wanted.clone())]), of_values]),
            tie_ratio: worst(
                clusters.iter().flat_map(|c| c.start..c.end - 1).map(|j| gap(j, delta)),
            ),
            value_ratio: worst(self.wanted.clone().filter(alone).map(value_ratio)),
            looser_ratio: worst(looser.filter(|_| small_ties).map(looser_ratio)),
            column_ratio: worst(
                judged
                    .filter(known)
                    .map(|j| norm(&errors[both(j..j + 1)]) / wide(report.column_estimates()[j])),
            ),
            stated_ratio: worst(
                (0..n).filter(|&j| value_error(j) != 0.0).map(|j| value_error(j) / stated(j)),
            ),
            proof_ratio: proof_ratio.unwrap_or(0.0),
            defect_ratio: match report.is_met() || report.iterations() == 0 {
                true => 0.0,
                false => {
                    coordinates.defect(both(self.wanted.clone()))
                        / (32.0 * n as f64 * u * condition)
                }
            },
            proof_is_short,
            is_hidden: has_stalled
                && (is_too_loose
                    || is_at_the_floor
                    || clusters.iter().any(is_too_wide)
                    || (0..n * n).any(|at| hides(at / n, at % n))),
            condition,
            is_forbidden: self.b.is_some()
                && (condition * u > 1e-3
                    || delta
                        < if self.low.is_some() { 4.0 * least_owed.powi(2) } else { least_owed }),
        }
    }
}

/// α + n·|λ|·‖x‖² of each pair, over max|λ|.
pub fn pencil_scales<T: Scalar, E: Entry<Real = T>, const D: usize>(
    a: &[E],
    b: &[E],
    oracle: &Oracle<D>,
) -> Vec<f64> {
    let (n, p) = (a.len().isqrt(), parts::<E>());
    let root = |k: usize| widened(b[k * n + k]).re.sqrt();
    let entry = |at: usize| {
        let scaled = widened(a[at]) / root(at / n) / root(at % n);
        Wide::new(oracle.relative(scaled.re), oracle.relative(scaled.im))
    };
    let a: Vec<Wide> = (0..n * n).map(entry).collect();
    let (size, sign) = (|k: usize| a[k * n + k].re.abs().sqrt(), |k: usize| a[k * n + k].re);
    let has_units = (0..n * n).all(|at| a[at].norm() <= size(at / n) * size(at % n))
        && ((0..n).all(|k| sign(k) >= 0.0) || (0..n).all(|k| sign(k) <= 0.0));
    let form = real_form(&a);
    let norm_of_a = norm(&form.chunks(2 * n.max(1)).map(<[f64]>::to_vec).collect::<Vec<_>>());
    let scale = |j: usize| {
        let sum = |weight: &dyn Fn(usize) -> f64| -> f64 {
            oracle.primal[p * j].iter().enumerate().map(|(i, x)| (weight(i / p) * x).powi(2)).sum()
        };
        let by_units = if has_units { n as f64 * sum(&size) } else { f64::INFINITY };
        let length = sum(&|_| 1.0);
        by_units.min(norm_of_a * length) + n as f64 * oracle.value(p * j).abs() * length
    };
    (0..n).map(scale).collect()
}

/// The runs of two or more of `n` indices, where `joined(j)` joins j to j + 1.
pub fn runs(n: usize, joined: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let all: Vec<usize> = (0..n).collect();
    let runs = all.chunk_by(|&j, _| joined(j)).filter(|run| run.len() > 1);
    runs.map(|run| run[0]..run[0] + run.len()).collect()
}
