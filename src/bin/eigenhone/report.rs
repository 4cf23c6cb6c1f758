//! The report, for people or as JSON.

use std::fmt::Write;
use std::ops::Range;
use std::time::Duration;

use clap::ValueEnum;
use eigenhone::certify::{Certificate, Verdict};
use eigenhone::{Iteration, Report, Status};
use serde_json::{Value, json};

use crate::arguments::{Common, MethodName};
use crate::files::{Matrix, Real};
use crate::matched::Matched;

/// The most ranges, or eigenvalues, that the text lists.
const LISTED: usize = 8;

pub struct Rendered {
    pub met: bool,
    pub text: String,
    /// For standard error.
    pub notices: Vec<String>,
}

/// What both commands report.
pub struct Run<'a> {
    common: &'a Common,
    n: usize,
    storage: &'static str,
    precision: &'static str,
    delta: Option<f64>,
    time: Duration,
}

impl<'a> Run<'a> {
    pub fn new<T: Real>(
        common: &'a Common,
        matrix: &Matrix<T>,
        delta: Option<f64>,
        time: Duration,
    ) -> Self {
        let storage = if matrix.is_sparse() { "sparse" } else { "dense" };
        Self { common, n: matrix.order(), storage, precision: T::NAME, delta, time }
    }

    fn json(&self, met: bool, particular: Value) -> Rendered {
        let shared = json!({
            "n": self.n,
            "storage": self.storage,
            "precision": self.precision,
            "delta": self.delta,
            "kernel": self.common.kernel.name(),
            "seconds": self.time.as_secs_f64(),
        });
        let parts = [json!({"status": if met { "met" } else { "not_met" }}), particular, shared];
        let fields = parts
            .iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(key, value)| (key.clone(), value.clone()));
        Rendered {
            met,
            text: format!("{}\n", Value::Object(fields.collect())),
            notices: Vec::new(),
        }
    }

    /// Labelled lines, between one on the matrix and one on the time, and then a table.
    fn text(&self, met: bool, lines: Vec<(&str, String)>, table: &str) -> Rendered {
        let Self { n, storage, precision, .. } = self;
        let first = ("matrix", format!("{n} × {n}, {storage}, {precision}"));
        let last = ("time", format!("{:.3} s on {}", self.time.as_secs_f64(), self.common.kernel));
        let mut text = String::new();
        for (label, line) in [first].into_iter().chain(lines).chain([last]) {
            let _ = writeln!(text, "{label:<12} {line}");
        }
        Rendered { met, text: text + table, notices: Vec::new() }
    }
}

pub fn solved<T: Real>(
    run: &Run<'_>,
    method: MethodName,
    report: &Report<'_, T>,
    history: &[Iteration<T>],
    (values, matched): (&[T], Option<&Matched>),
) -> Rendered {
    let mut rendered = solve(run, method, report, history, (values, matched));
    if let Some(Matched { far, .. }) = matched.filter(|matched| !matched.far.is_empty()) {
        rendered.notices.push(format!(
            "columns {} of the start are over 45° from the eigenvectors that they were matched to: \
             they are poor, or their eigenvalues are in a cluster",
            ranges_text(runs(far))
        ));
    }
    rendered
}

fn solve<T: Real>(
    run: &Run<'_>,
    method: MethodName,
    report: &Report<'_, T>,
    history: &[Iteration<T>],
    (values, matched): (&[T], Option<&Matched>),
) -> Rendered {
    let method =
        method.to_possible_value().map(|name| name.get_name().to_owned()).unwrap_or_default();
    if run.common.json {
        let reason = if let Status::NotMet(reason) = report.status() {
            Some(reason.to_string())
        } else {
            None
        };
        let fields = json!({
            "reason": reason,
            "estimate": report.estimate().widen(),
            "clusters": ranges_json(report.clusters()),
            "value_errors": report.value_errors().iter().map(|error| error.widen()).collect::<Value>(),
            "iterations": report.iterations(),
            "products": report.products().widen(),
            "certificate": report.certificate().as_ref().map(certificate_json),
            "method": method,
            "restarted": report.restarted(),
            "matched": matched.map(|matched| &matched.ranks),
            "history": history.iter().map(iteration_json).collect::<Value>(),
        });
        return run.json(report.is_met(), fields);
    }
    let mut lines = vec![
        ("status", report.status().to_string()),
        (
            "estimate",
            format!("{:.1e}, for δ = {:e}", report.estimate(), run.delta.unwrap_or_default()),
        ),
    ];
    if let (Some(first), Some(last)) = (values.first(), values.last()) {
        lines.push(("eigenvalues", format!("{first:e} to {last:e}")));
    }
    lines.push(("clusters", ranges_text(report.clusters())));
    let unsigned = |j: &usize| !(report.value_errors()[*j] < values[*j].abs());
    let unsigned: Vec<usize> = (0..values.len()).filter(unsigned).collect();
    if !unsigned.is_empty() {
        let columns = ranges_text(runs(&unsigned));
        lines.push(("warning", format!("the signs of eigenvalues {columns} are not known")));
    }
    if let Some(certificate) = report.certificate() {
        let short = shortfall(&certificate, run.delta, 0.0);
        lines
            .push(("proof", short.map_or("reaches δ".into(), |why| format!("falls short: {why}"))));
        lines.extend(certificate_text(&certificate, run.n));
    }
    if report.restarted() {
        lines.push(("start", "beyond repair, and replaced".into()));
    }
    if let Some(Matched { ranks, .. }) = matched {
        lines.push(("start", format!("matched to the ranks {}", ranges_text(runs(ranks)))));
    }
    lines.push(("method", format!("{method}, {:.1} products", report.products())));
    run.text(report.is_met(), lines, &history_text(history))
}

/// `rounding` is what was lost when the vectors were read.
pub fn audited<T: Real>(
    run: &Run<'_>,
    certificate: &Certificate<'_, T>,
    rounding: f64,
) -> Rendered {
    let mut rendered = audit(run, certificate, rounding);
    if rounding > 0.0 {
        rendered.notices.push(format!(
            "the vectors were rounded to {}, which moved them by up to {}; the bounds are for the \
             rounded ones, and the status adds that distance",
            T::NAME,
            rounded_up(rounding)
        ));
    }
    rendered
}

/// Why a certificate does not show that vectors `rounding` away from its own are within `delta`.
fn shortfall<T: Real>(
    certificate: &Certificate<'_, T>,
    delta: Option<f64>,
    rounding: f64,
) -> Option<String> {
    let reason = match (certificate.verdict(), certificate.bound().zip(delta)) {
        (Verdict::Holds, Some((bound, delta))) if !(bound.widen() + rounding <= delta) => {
            "the bound is above δ".into()
        }
        (Verdict::Holds, _) => return None,
        (verdict, _) => verdict.to_string(),
    };
    let hint = "; these look transposed, and the eigenvectors must be columns";
    Some(reason + if certificate.looks_transposed() { hint } else { "" })
}

fn audit<T: Real>(run: &Run<'_>, certificate: &Certificate<'_, T>, rounding: f64) -> Rendered {
    let reason = shortfall(certificate, run.delta, rounding);
    let met = reason.is_none();
    let ranks = certificate.ranks().map_while(|rank| {
        Some((
            certificate.column(rank)?,
            certificate.eigenvalue(rank)?.into_inner(),
            certificate.vector_bound(rank)?,
        ))
    });
    if run.common.json {
        let pair = |(column, (lower, upper), bound): (usize, (T, T), T)| json!({"column": column, "lower": lower.widen(), "upper": upper.widen(), "bound": bound.widen()});
        let eigenpairs: Value = ranks.map(pair).collect();
        return run.json(
            met,
            json!({
                "reason": reason,
                "certificate": certificate_json(certificate),
                "rounding": rounding,
                "eigenpairs": eigenpairs,
            }),
        );
    }
    let mut lines = certificate_text(certificate, run.n);
    let goal = run.delta.map(|delta| format!(" for δ = {delta:e}")).unwrap_or_default();
    let status = reason.map_or(format!("met{goal}"), |reason| format!("not met{goal}: {reason}"));
    lines.insert(0, ("status", status));
    if met && certificate.looks_transposed() {
        lines.push((
            "warning",
            "these look transposed, and the eigenvectors must be columns".into(),
        ));
    }
    let mut worst: Vec<_> = ranks.collect();
    worst.sort_by(|a, b| b.2.widen().total_cmp(&a.2.widen()));
    let mut table = String::from(if worst.is_empty() {
        ""
    } else {
        "\ncolumn  error at most  eigenvalue (largest bounds first)\n"
    });
    for (column, (lower, upper), bound) in worst.into_iter().take(LISTED) {
        let _ = writeln!(
            table,
            "{column:>6}  {:>13}  [{:e}, {:e}]",
            rounded_up(bound),
            lower.widen(),
            upper.widen()
        );
    }
    run.text(met, lines, &table)
}

fn certificate_json<T: Real>(certificate: &Certificate<'_, T>) -> Value {
    json!({
        "bound": certificate.bound().map(T::widen),
        "ranks": [certificate.ranks().start, certificate.ranks().end],
        "groups": ranges_json(certificate.groups()),
        "widths": widths(certificate).map(T::widen).collect::<Value>(),
        "verdict": match certificate.verdict() {
            Verdict::Holds => "holds",
            Verdict::GroupTooWide { .. } => "group_too_wide",
            _ => "nothing_proved",
        },
        "transposed": certificate.looks_transposed(),
        "products": certificate.products().widen(),
    })
}

fn certificate_text<T: Real>(
    certificate: &Certificate<'_, T>,
    n: usize,
) -> Vec<(&'static str, String)> {
    let Some(bound) = certificate.bound() else {
        return vec![("proved", "nothing".into())];
    };
    let widest = widths(certificate).reduce(T::max);
    let widest = widest.map(|width| format!(", at most {} wide", rounded_up(width)));
    let ranks = certificate.ranks();
    let some = if ranks.len() < n { format!(" on the ranks {ranks:?}") } else { String::new() };
    let free =
        if certificate.verdict() == Verdict::Holds { "" } else { ", for any basis of each group" };
    vec![
        ("proved", format!("‖X − X̂‖₂ ≤ {}{some}{free}", rounded_up(bound))),
        ("groups", ranges_text(certificate.groups()) + &widest.unwrap_or_default()),
    ]
}

fn widths<T: Real>(certificate: &Certificate<'_, T>) -> impl Iterator<Item = T> {
    certificate.groups().filter_map(|group| certificate.group_width(group.start))
}

/// Three digits that are still a bound.
fn rounded_up<T: Real>(bound: T) -> String {
    format!("{:.2e}", bound.widen() * 1.0051)
}

fn iteration_json<T: Real>(iteration: &Iteration<T>) -> Value {
    json!({
        "iteration": iteration.number,
        "check_only": iteration.check_only,
        "columns": iteration.columns,
        "correction": iteration.correction.widen(),
        "estimate": iteration.estimate.widen(),
        "slices": iteration.slices,
        "alpha": iteration.alpha,
        "beta": iteration.beta,
        "products": iteration.products.widen(),
    })
}

fn history_text<T: Real>(history: &[Iteration<T>]) -> String {
    let header = "\niteration  columns  slices   α   β  correction  estimate  products\n";
    let mut table = String::from(if history.is_empty() { "" } else { header });
    for &Iteration {
        number,
        check_only,
        columns,
        correction,
        estimate,
        slices,
        alpha,
        beta,
        products,
        ..
    } in history
    {
        let number = if check_only { "check".into() } else { number.to_string() };
        let split = if slices == 0 {
            format!("{:>6} {0:>3} {0:>3}", "-")
        } else {
            format!("{slices:>6} {alpha:>3} {beta:>3}")
        };
        let estimate =
            if estimate < T::one() { format!("{estimate:.1e}") } else { "unknown".into() };
        let _ = writeln!(
            table,
            "{number:>9}  {columns:>7}  {split}  {correction:>10.1e}  {estimate:>8}  {products:>8.1}"
        );
    }
    table
}

/// A list of indices, as runs of consecutive ones.
fn runs(list: &[usize]) -> impl Iterator<Item = Range<usize>> + Clone {
    list.chunk_by(|i, j| i + 1 == *j).map(|run| run[0]..run[0] + run.len())
}

fn ranges_json(ranges: impl Iterator<Item = Range<usize>>) -> Value {
    ranges.map(|range| json!([range.start, range.end])).collect()
}

fn ranges_text(ranges: impl Iterator<Item = Range<usize>> + Clone) -> String {
    let listed: Vec<String> =
        ranges.clone().take(LISTED).map(|range| format!("{range:?}")).collect();
    match ranges.count() {
        0 => "none".into(),
        1..=LISTED => listed.join(", "),
        count => format!("{} and {} more", listed.join(", "), count - LISTED),
    }
}
