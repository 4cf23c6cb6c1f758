//! What is settled before any file is read.

use anyhow::{Result, ensure};
use eigenhone::files::Real;
use eigenhone::{Method, Rule, Solver};

use crate::arguments::{MethodName, Precision, RuleName, Solve, tolerance};
use crate::memory::Memory;
use crate::outputs::Outputs;
use crate::progress::Progress;

/// A solve whose flags and outputs have been checked.
pub struct Planned<'a> {
    pub arguments: &'a Solve,
    pub outputs: Outputs,
    pub delta: f64,
    pub two_words: bool,
    pub memory: Memory,
    pub progress: Progress,
}

impl<'a> Planned<'a> {
    pub fn new(arguments: &'a Solve) -> Result<Self> {
        let Solve { common, values_low, vectors_low, .. } = arguments;
        check_flags(arguments)?;
        Ok(Self {
            arguments,
            outputs: Outputs::plan(arguments)?,
            delta: arguments.delta.unwrap_or(if common.precision == Precision::F32 {
                1e-5
            } else {
                1e-12
            }),
            two_words: values_low.is_some() || vectors_low.is_some(),
            memory: Memory::new(),
            progress: Progress::start("reading"),
        })
    }

    /// For a matrix that may be `sparse`.
    pub fn solver<'o, T: Real>(&self, sparse: bool) -> Solver<'o, T> {
        let &Self { arguments, delta, .. } = self;
        let slices = arguments.slices.unwrap_or(3);
        let rule = match arguments.rule {
            Some(RuleName::Proved) => Rule::Proved,
            Some(RuleName::Practical) => Rule::Practical,
            None if !sparse => Rule::Practical,
            Some(RuleName::Sparse) | None => Rule::Sparse,
        };
        let method = match arguments.method {
            MethodName::Auto => Method::Auto,
            MethodName::TeraoOzaki => Method::TeraoOzaki { slices, rule },
            MethodName::OgitaAishima => Method::OgitaAishima { slices },
        };
        let common = &arguments.common;
        let mut solver = Solver::new(tolerance(delta))
            .method(method)
            .kernel(common.kernel)
            .threads(common.threads());
        if let Some(limit) = arguments.max_iterations {
            solver = solver.max_iterations(limit);
        }
        if let Some(columns) = &arguments.columns {
            solver = solver.columns(columns.clone());
        }
        if arguments.keep_signs {
            solver = solver.keep_signs();
        }
        if arguments.keep_start || arguments.start_precision == Some(Precision::F32) {
            solver = solver.keep_start();
        }
        if arguments.certify { solver.certify() } else { solver }
    }
}

fn check_flags(arguments: &Solve) -> Result<()> {
    let Solve { method, slices, rule, start_precision, common, .. } = arguments;
    ensure!(
        slices.is_none() || *method != MethodName::Auto,
        "--slices needs a published --method; auto picks its own"
    );
    ensure!(
        rule.is_none() || *method == MethodName::TeraoOzaki,
        "--rule needs --method terao-ozaki"
    );
    let finer = *start_precision == Some(Precision::F64) && common.precision == Precision::F32;
    ensure!(!finer, "--start-precision cannot be finer than --precision");
    if arguments.is_formed() {
        let what = if common.has_samples() { "samples" } else { "a matrix in more than one word" };
        ensure!(
            !arguments.certify,
            "there is no certificate for {what}; the report has an estimate"
        );
        ensure!(arguments.few.wanted().is_none(), "for {what}, pick some pairs with --columns");
        ensure!(
            *method == MethodName::Auto && start_precision.is_none(),
            "only the automatic method and its own start take {what}"
        );
        ensure!(arguments.start.is_none() || !common.has_samples(), "samples take no --start");
    }
    Ok(())
}
