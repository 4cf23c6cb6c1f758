//! The report of a certificate.

use std::fmt::Write;

use eigenhone::certify::{Certificate, Verdict};
use eigenhone::files::Real;
use serde_json::{Value, json};

use super::run::{LISTED, Rendered, Run, ranges_json, ranges_text, rounded_up};

/// `rounding` is what was lost when the vectors were read.
pub fn audited<T: Real>(
    mut run: Run<'_>,
    certificate: &Certificate<'_, T>,
    rounding: f64,
) -> Rendered {
    // Nearly all decimal numbers lose a little, so that is told only where it could matter.
    let is_slight = rounding <= run.n as f64 * f64::EPSILON
        && run.delta.is_none_or(|delta| 100.0 * rounding < delta);
    if rounding > 0.0 && !is_slight {
        run.notices.push(format!(
            "the vectors were rounded to {}, which moved them by up to {}; the bounds are for the \
             rounded ones, and the status adds that distance",
            T::NAME,
            rounded_up(rounding)
        ));
    }
    audit(run, certificate, rounding)
}

/// Why a certificate does not show that vectors `rounding` away from its own are within `delta`.
pub(super) fn shortfall<T: Real>(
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

fn audit<T: Real>(run: Run<'_>, certificate: &Certificate<'_, T>, rounding: f64) -> Rendered {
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

pub(super) fn certificate_json<T: Real>(certificate: &Certificate<'_, T>) -> Value {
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

pub(super) fn certificate_text<T: Real>(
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
