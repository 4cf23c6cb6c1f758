//! The report of a solve.

use std::fmt::Write;
use std::ops::Range;

use clap::ValueEnum;
use eigenhone::files::Real;
use eigenhone::{Completeness, Iteration, Reason, Report, Status};
use serde_json::{Value, json};

use super::proof::{certificate_json, certificate_text, shortfall};
use super::run::{LISTED, Rendered, Run, ranges_json, ranges_text, rounded_up};
use crate::arguments::MethodName;
use crate::matched::Matched;

/// The most eigenvalues that are all shown. Of more, the ends are.
const SHOWN: usize = 3 * LISTED;

pub struct Solved<'a, T> {
    pub method: MethodName,
    pub report: Report<'a, T>,
    pub history: Vec<Iteration<T>>,
    pub values: &'a [T],
    /// Those that the status is about.
    pub columns: Range<usize>,
    pub matched: Option<Matched>,
    /// The ranks whose eigenvalues the text is to show.
    pub shown: Option<Vec<usize>>,
}

pub fn solved<T: Real>(mut run: Run<'_>, solved: &Solved<'_, T>) -> Rendered {
    if let Some(Matched { far, .. }) =
        solved.matched.as_ref().filter(|matched| !matched.far.is_empty())
    {
        run.notices.push(format!(
            "columns {} of the start are over 45° from the eigenvectors that they were matched to: \
             they are poor, or their eigenvalues are in a cluster",
            ranges_text(runs(far))
        ));
    }
    let method = solved
        .method
        .to_possible_value()
        .map(|name| name.get_name().to_owned())
        .unwrap_or_default();
    if run.common.json { json(run, solved, &method) } else { text(run, solved, &method) }
}

fn json<T: Real>(
    run: Run<'_>,
    Solved { report, history, columns, matched, .. }: &Solved<'_, T>,
    method: &str,
) -> Rendered {
    let reason = if let Status::NotMet(reason) = report.status() { Some(reason) } else { None };
    let attainable = match reason {
        Some(Reason::IllConditioned { tolerance_log2, .. }) => {
            tolerance_log2.map(|log2| 2_f64.powi(log2.into()))
        }
        _ => None,
    };
    let fields = json!({
        "reason": reason.map(|reason| reason.to_string()),
        "estimate": report.estimate().widen(),
        "completeness": completeness(report),
        "columns": [columns.start, columns.end],
        "mass_condition": run.storage.1.map(|_| report.mass_condition().widen()),
        "attainable_delta": attainable,
        "clusters": ranges_json(report.clusters()),
        "value_errors": report.value_errors().iter().map(|error| error.widen()).collect::<Value>(),
        "iterations": report.iterations(),
        "products": report.products().widen(),
        "certificate": report.certificate().as_ref().map(certificate_json),
        "method": method,
        "restarted": report.restarted(),
        "matched": matched.as_ref().map(|matched| &matched.ranks),
        "history": history.iter().map(iteration_json).collect::<Value>(),
    });
    run.json(report.is_met(), fields)
}

fn text<T: Real>(run: Run<'_>, solved: &Solved<'_, T>, method: &str) -> Rendered {
    let Solved { report, history, values, matched, shown, .. } = solved;
    let errors = report.value_errors();
    let mut lines = vec![
        ("status", report.status().to_string()),
        (
            "estimate",
            format!("{:.1e}, for δ = {:e}", report.estimate(), run.delta.unwrap_or_default()),
        ),
    ];
    if values.len() < run.n {
        lines.push(("none skipped", completeness(report).unwrap_or("not known").into()));
    }
    if run.storage.1.is_some() {
        lines.push(("mass", format!("condition {:.1e} at unit diagonal", report.mass_condition())));
    }
    if shown.is_none() && !values.is_empty() {
        let [first, last] = [0, values.len() - 1].map(|j| known_digits(values[j], errors[j]));
        lines.push(("eigenvalues", format!("{first} to {last}")));
    }
    lines.push(("clusters", ranges_text(report.clusters())));
    let unsigned = |j: &usize| !(errors[*j] < values[*j].abs());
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
    let table = shown.as_ref().map(|ranks| values_text(ranks, values, errors)).unwrap_or_default();
    run.text(report.is_met(), lines, &(history_text(history) + &table))
}

fn completeness<T: Real>(report: &Report<'_, T>) -> Option<&'static str> {
    match report.completeness() {
        Completeness::Counted => Some("counted"),
        Completeness::Probable => Some("probable"),
        _ => None,
    }
}

/// A value to the last digit whose unit is at least twice its `error`, so that what is printed is
/// within one such unit. One that is within its error of zero is 0.
fn known_digits<T: Real>(value: T, error: T) -> String {
    let last = (error.widen() * 2.0).log10().ceil();
    let decimals = value.widen().abs().log10().floor() - last;
    match decimals.min(f64::DIGITS.into()) {
        _ if !(value.abs() > error) => "0".into(),
        decimals if decimals >= 0.0 => format!("{:.*e}", decimals as usize, value.widen()),
        _ => format!("about {:.0e}", value.widen()),
    }
}

fn values_text<T: Real>(ranks: &[usize], values: &[T], errors: &[T]) -> String {
    let mut table = String::from(if ranks.is_empty() {
        ""
    } else {
        "\n  rank               eigenvalue  error at most\n"
    });
    for (at, &j) in ranks.iter().enumerate() {
        if ranks.len() <= SHOWN || at < LISTED || at >= ranks.len() - LISTED {
            let _ = writeln!(
                table,
                "{j:>6}  {:>23}  {:>13}",
                known_digits(values[j], errors[j]),
                rounded_up(errors[j])
            );
        } else if at == LISTED {
            let _ = writeln!(
                table,
                "{:>6}  {} more; --values writes all",
                "…",
                ranks.len() - 2 * LISTED
            );
        }
    }
    table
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
    let header = "\niteration  columns  largest change  error after  matrix products\n";
    let mut table = String::from(if history.is_empty() { "" } else { header });
    for &Iteration { number, check_only, columns, correction, estimate, products, .. } in history {
        let number = if check_only { "check".into() } else { number.to_string() };
        let estimate =
            if estimate < T::one() { format!("{estimate:.1e}") } else { "unknown".into() };
        let _ = writeln!(
            table,
            "{number:>9}  {columns:>7}  {correction:>14.1e}  {estimate:>11}  {products:>15.1}"
        );
    }
    table
}

/// A list of indices, as runs of consecutive ones.
fn runs(list: &[usize]) -> impl Iterator<Item = Range<usize>> + Clone {
    list.chunk_by(|i, j| i + 1 == *j).map(|run| run[0]..run[0] + run.len())
}
