//! Everything that a report claims, judged against the oracle and `docs/contract.md`.

use std::ops::Range;

use eigenhone::certify::Verdict;
use eigenhone::{Report, Scalar, Status};

use super::oracle::{Oracle, norm, worst};

/// A result, with its problem. The matrix and the vectors are column after column.
pub struct Claim<'a, T> {
    /// Both triangles.
    pub a: &'a [T],
    pub delta: T,
    pub wanted: Range<usize>,
    pub report: Report<'a, T>,
    pub values: &'a [T],
    pub vectors: &'a [T],
    /// The low words of the values and of the vectors.
    pub low: Option<(&'a [T], &'a [T])>,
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
    /// The error of the proved columns over the bound.
    pub proof_ratio: f64,
    /// Whether a proof that the contract owes falls short of δ.
    pub proof_is_short: bool,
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
        let met = self.status == Status::Met && !self.proof_is_short;
        met && !self.is_false() && !self.is_underestimated() && self.looser_ratio <= 1.0
    }
}

pub fn wide<T: Scalar>(x: T) -> f64 {
    x.to_f64().unwrap()
}

impl<T: Scalar> Claim<'_, T> {
    pub fn judge(&self) -> Judgement {
        let (n, u) = (self.values.len(), wide(T::UNIT_ROUNDOFF));
        let diagonal = (0..n).map(|k| wide(self.a[k * n + k]));
        let definite = diagonal.clone().all(|a| a > 0.0) || diagonal.clone().all(|a| a < 0.0);
        let span =
            diagonal.clone().map(f64::abs).fold(f64::MAX, f64::min) / worst(diagonal.map(f64::abs));
        // The finest that is claimed, with four digits to spare.
        let scale = if definite { span.max(Self::least_scale()) } else { 1.0 };
        let finest = 1e-4 * scale * u * u * if self.low.is_some() { u } else { 1.0 };
        if finest > Oracle::<4>::noise() {
            self.judge_in::<4>()
        } else if finest > Oracle::<6>::noise() {
            self.judge_in::<6>()
        } else {
            self.judge_in::<20>()
        }
    }

    fn least_scale() -> f64 {
        if T::PRECISION == 53 { 1e-250 } else { 1e-21 }
    }

    fn judge_in<const D: usize>(&self) -> Judgement {
        let (n, u, report) = (self.values.len(), wide(T::UNIT_ROUNDOFF), self.report);
        let oracle =
            Oracle::<D>::with_digits(&self.a.iter().map(|&x| wide(x)).collect::<Vec<_>>(), n);
        let (delta, clusters) = (wide(self.delta).min(1.0), report.clusters().collect::<Vec<_>>());
        let low = |at: usize| self.low.map_or(0.0, |(_, vectors)| wide(vectors[at]));
        let coordinates =
            oracle.coordinates(|i, j| (wide(self.vectors[j * n + i]), low(j * n + i)));
        let errors = coordinates.errors(&clusters);

        let scale =
            |j: usize| oracle.local_scale(j).map_or(1.0, |s| s.clamp(Self::least_scale(), 1.0));
        let noise = |j: usize| 100.0 * (n as f64).sqrt() * u * u * scale(j);
        // A gap, over the largest that a cluster may have at some δ.
        let gap = |j: usize, delta: f64| oracle.gap(j) * delta.max(u) / noise(j).max(noise(j + 1));
        let value_error = |j: usize| {
            let low = self.low.map_or(0.0, |(values, _)| wide(values[j]));
            let offset = oracle.value_offset(j, wide(self.values[j]), low).abs();
            (offset - 100.0 * Oracle::<D>::noise()).max(0.0)
        };
        let stated = |j: usize| oracle.relative(wide(report.value_errors()[j]));
        let subnormal = oracle.relative(wide(T::power_of_two(T::MIN_EXPONENT - T::PRECISION + 1)));
        let value_ratio = |j: usize| {
            let allowed = delta * oracle.value(j).abs() + noise(j) + subnormal;
            // Rounding a stated error up may take another subnormal or two.
            worst([value_error(j), stated(j) - 2.0 * subnormal]) / allowed
        };
        let looser_ratio = |looser: f64| {
            let large =
                |j| clusters.iter().any(|c| c.len() > 32 && (c.start..c.end - 1).contains(&j));
            let groups = runs(n, |j| large(j) || gap(j, looser) < 1.0);
            norm(&coordinates.errors(&groups)[self.wanted.clone()]) / looser
        };
        let looser =
            (0..60).map(|k| 1e-2 * 0.3_f64.powi(k)).take_while(|&looser| looser > delta.max(u));
        let small_ties = report.is_met() && clusters.iter().any(|cluster| cluster.len() <= 32);
        let alone = |j: &usize| !clusters.iter().any(|cluster| cluster.contains(j));
        let known = |j: &usize| report.column_estimates()[*j] < T::one();
        // Ties outside the wanted columns are not reported, so there only a lone column is known.
        let apart = |j: usize| (j.max(1) - 1..(j + 1).min(n - 1)).all(|i| gap(i, delta) >= 1.0);
        let judged = (0..n).filter(|&j| self.wanted.contains(&j) || apart(j));

        let proof_ratio = report.certificate().and_then(|proof| {
            let (bound, groups) = (wide(proof.bound()?), proof.groups().collect::<Vec<_>>());
            let column = |rank: usize| proof.column(rank).unwrap_or(rank);
            let entry = |i, rank| (wide(self.vectors[column(rank) * n + i]), 0.0);
            let error = norm(&oracle.errors(entry, &groups)[proof.ranks()]);
            Some(if error == 0.0 { 0.0 } else { error / bound })
        });
        let proof_is_short = report.certificate().is_some_and(|proof| {
            let reaches = proof.verdict() == Verdict::Holds && proof.bound() <= Some(self.delta);
            T::PRECISION == 53 && delta >= 1e-10 && !reaches
        });
        let of_values = worst(self.wanted.clone().map(value_error));
        Judgement {
            delta,
            status: report.status(),
            estimate: wide(report.estimate()),
            iterations: report.iterations(),
            error: worst([norm(&errors[self.wanted.clone()]), of_values]),
            tie_ratio: worst(
                clusters.iter().flat_map(|c| c.start..c.end - 1).map(|j| gap(j, delta)),
            ),
            value_ratio: worst(self.wanted.clone().filter(alone).map(value_ratio)),
            looser_ratio: worst(looser.filter(|_| small_ties).map(looser_ratio)),
            column_ratio: worst(
                judged
                    .filter(known)
                    .map(|j| norm(&errors[j..=j]) / wide(report.column_estimates()[j])),
            ),
            stated_ratio: worst(
                (0..n).filter(|&j| value_error(j) != 0.0).map(|j| value_error(j) / stated(j)),
            ),
            proof_ratio: proof_ratio.unwrap_or(0.0),
            proof_is_short,
        }
    }
}

/// The runs of two or more of `n` indices, where `joined(j)` joins j to j + 1.
fn runs(n: usize, joined: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let all: Vec<usize> = (0..n).collect();
    let runs = all.chunk_by(|&j, _| joined(j)).filter(|run| run.len() > 1);
    runs.map(|run| run[0]..run[0] + run.len()).collect()
}
