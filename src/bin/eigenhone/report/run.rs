//! What the reports of both commands share.

use std::fmt::Write;
use std::ops::Range;
use std::time::Duration;

use eigenhone::files::{Matrix, Number, Real};
use serde_json::{Value, json};

use crate::arguments::Common;
use crate::inputs::Problem;

/// The most ranges, or eigenvalues, that the text lists.
pub(super) const LISTED: usize = 8;

pub struct Rendered {
    pub met: bool,
    pub text: String,
    /// For standard error.
    pub notices: Vec<String>,
}

/// What both commands report.
pub struct Run<'a> {
    pub(super) common: &'a Common,
    pub(super) n: usize,
    /// How A is stored, and B if there is one.
    pub(super) storage: (&'static str, Option<&'static str>),
    pub(super) precision: &'static str,
    complex: bool,
    pub(super) delta: Option<f64>,
    time: Duration,
    pub notices: Vec<String>,
}

impl<'a> Run<'a> {
    pub fn new<E: Number>(
        common: &'a Common,
        problem: &Problem<E>,
        delta: Option<f64>,
        time: Duration,
    ) -> Self {
        let storage = |matrix: &Matrix<E>| if matrix.is_sparse() { "sparse" } else { "dense" };
        let [a, b] = problem.matrices();
        Self {
            common,
            n: problem.order(),
            storage: (a.map_or("samples", storage), b.map(storage)),
            precision: E::Real::NAME,
            complex: E::IS_COMPLEX,
            delta,
            time,
            notices: problem.notices.clone(),
        }
    }

    pub(super) fn json(self, met: bool, particular: Value) -> Rendered {
        let shared = json!({
            "n": self.n,
            "storage": self.storage.0,
            "mass_storage": self.storage.1,
            "precision": self.precision,
            "complex": self.complex,
            "delta": self.delta,
            "kernel": self.common.kernel.name(),
            "seconds": self.time.as_secs_f64(),
            "notices": self.notices,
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
            notices: self.notices,
        }
    }

    /// Labelled lines, between one on the matrix and one on the time, and then tables.
    pub(super) fn text(self, met: bool, lines: Vec<(&str, String)>, tables: &str) -> Rendered {
        let Self { n, storage: (storage, mass), precision, .. } = self;
        let mass =
            mass.map(|storage| format!(", with a {storage} mass matrix")).unwrap_or_default();
        let kind = if self.complex { "complex " } else { "" };
        let first = ("matrix", format!("{n} × {n}, {storage}, {kind}{precision}{mass}"));
        let last = ("time", format!("{:.3} s on {}", self.time.as_secs_f64(), self.common.kernel));
        let mut text = String::new();
        for (label, line) in [first].into_iter().chain(lines).chain([last]) {
            let _ = writeln!(text, "{label:<12} {line}");
        }
        Rendered { met, text: text + tables, notices: self.notices }
    }
}

/// Three digits that are still a bound.
pub(super) fn rounded_up<T: Real>(bound: T) -> String {
    format!("{:.2e}", bound.widen() * 1.0051)
}

pub(super) fn ranges_json(ranges: impl Iterator<Item = Range<usize>>) -> Value {
    ranges.map(|range| json!([range.start, range.end])).collect()
}

pub(super) fn ranges_text(ranges: impl Iterator<Item = Range<usize>> + Clone) -> String {
    let listed: Vec<String> =
        ranges.clone().take(LISTED).map(|range| format!("{range:?}")).collect();
    match ranges.count() {
        0 => "none".into(),
        1..=LISTED => listed.join(", "),
        count => format!("{} and {} more", listed.join(", "), count - LISTED),
    }
}
