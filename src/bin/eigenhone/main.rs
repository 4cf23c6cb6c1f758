//! The command line: a thin shell over the library. `docs/command-line.md` is its manual.

#![forbid(unsafe_code)]

mod arguments;
mod audit;
mod files;
mod matched;
mod memory;
mod outputs;
mod progress;
mod report;
mod solve;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Context;
use arguments::{Command, Precision};
use clap::Parser;
use eigenhone::start::Ordinary;

fn main() -> ExitCode {
    match run(&Command::parse()) {
        Ok(report) => {
            for notice in &report.notices {
                let _ = writeln!(std::io::stderr(), "notice: {notice}");
            }
            // A reader that has gone away does not change the outcome.
            let _ = std::io::stdout().write_all(report.text.as_bytes());
            ExitCode::from(u8::from(!report.met))
        }
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(command: &Command) -> anyhow::Result<report::Rendered> {
    let (Command::Solve(arguments::Solve { common, .. })
    | Command::Certify(arguments::Certify { common, .. })) = command;
    if common.threads() > 1 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads());
        pool.build_global().context("cannot start the threads; try --threads 1")?;
    }
    match (command, common.precision) {
        (Command::Solve(arguments), Precision::F64) => {
            solve::run(arguments, Some(Ordinary::solve_in_f32))
        }
        (Command::Solve(arguments), Precision::F32) => solve::run::<f32>(arguments, None),
        (Command::Certify(arguments), Precision::F64) => audit::run::<f64>(arguments),
        (Command::Certify(arguments), Precision::F32) => audit::run::<f32>(arguments),
    }
}
