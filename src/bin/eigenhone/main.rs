//! The command line: a thin shell over the library. `docs/command-line.md` is its manual.

#![forbid(unsafe_code)]

mod arguments;
mod asymmetry;
mod audit;
mod few;
mod inputs;
mod matched;
mod memory;
mod outputs;
mod plan;
mod progress;
mod report;
mod solve;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use anyhow::anyhow;
use arguments::{Command, Precision};
use clap::Parser;

const BAD_INPUT: u8 = 2;
const NO_REPORT: u8 = 3;

fn main() -> ExitCode {
    let command = match Command::try_parse() {
        Ok(command) => command,
        Err(usage) if usage.use_stderr() => usage.exit(),
        Err(help) => return printed(help.print(), 0),
    };
    match run(&command) {
        Ok(report) => {
            for notice in &report.notices {
                let _ = writeln!(io::stderr(), "notice: {notice}");
            }
            printed(io::stdout().write_all(report.text.as_bytes()), u8::from(!report.met))
        }
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::from(BAD_INPUT)
        }
    }
}

/// The exit `status`, if what was `written` to standard output has arrived. A reader that has gone
/// away, as `head` does, wanted no more.
fn printed(written: io::Result<()>, status: u8) -> ExitCode {
    match written.and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write to standard output: {error}");
            ExitCode::from(NO_REPORT)
        }
        _ => ExitCode::from(status),
    }
}

fn run(command: &Command) -> anyhow::Result<report::Rendered> {
    let common = match command {
        Command::Solve(arguments) => &arguments.common,
        Command::Certify(arguments) => &arguments.common,
    };
    if common.threads() > 1 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(common.threads());
        // The message of this error has its cause already.
        pool.build_global()
            .map_err(|error| anyhow!("cannot start the threads: {error}; try --threads 1"))?;
    }
    match (command, common.precision) {
        (Command::Solve(arguments), Precision::F64) => solve::run::<f64>(arguments),
        (Command::Solve(arguments), Precision::F32) => solve::run::<f32>(arguments),
        (Command::Certify(arguments), Precision::F64) => audit::run::<f64>(arguments),
        (Command::Certify(arguments), Precision::F32) => audit::run::<f32>(arguments),
    }
}
