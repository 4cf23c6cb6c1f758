//! Judges many random solves against the oracle of the tests, and prints how the estimate compares
//! with the true error: `cargo run --release --example honesty [CASES [FIRST_SEED]]`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;

use eigenhone::Status;
use support::trial::{Trial, trial};

type Mode = (&'static str, u64, fn(u64) -> Trial);

/// A name, a share of the cases in tenths, and the trial.
const MODES: [Mode; 4] = [
    ("f64", 4, |seed| trial::<f64>(seed, false)),
    ("f32", 4, |seed| trial::<f32>(seed, false)),
    ("f64, two words", 1, |seed| trial::<f64>(seed, true)),
    ("f32, two words", 1, |seed| trial::<f32>(seed, true)),
];

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |place: usize, default: u64| {
        std::env::args().nth(place).map_or(Ok(default), |text| text.parse())
    };
    let (cases, first) = (argument(1, 10_000)?, argument(2, 0)?);
    println!(
        "| precision | cases | not met | falsely met | least | 1% | median | 99% | most iterations |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let results = std::thread::scope(|scope| {
        let run = |(_, share, trial): Mode| {
            (first..first + cases * share / 10).map(trial).collect::<Vec<Trial>>()
        };
        MODES.map(|mode| scope.spawn(move || run(mode))).map(|thread| thread.join())
    });
    let mut honest = true;
    for ((name, ..), trials) in MODES.into_iter().zip(results) {
        let trials = trials.map_err(|_| "a trial panicked")?;
        let missed = |trial: &&Trial| trial.status != Status::Met;
        for trial in trials.iter().filter(|t| {
            missed(t) || t.is_false() || !(t.error <= t.estimate && t.column_ratio <= 1.0)
        }) {
            eprintln!("{trial:?}");
        }
        let mut ratios: Vec<f64> =
            trials.iter().filter(|t| t.error > 0.0).map(|t| t.estimate / t.error).collect();
        ratios.sort_by(f64::total_cmp);
        let quantile = |percent: usize| {
            ratios.get(ratios.len() * percent / 100).map_or(String::new(), |ratio| {
                if *ratio < 1e3 { format!("{ratio:.1}") } else { format!("{ratio:.0e}") }
            })
        };
        let falsely = trials.iter().filter(|trial| trial.is_false()).count();
        let iterations = trials.iter().map(|trial| trial.iterations).max().unwrap_or(0);
        let (missed, spread) =
            (trials.iter().filter(missed).count(), [0, 1, 50, 99].map(quantile).join(" | "));
        println!("| {name} | {} | {missed} | {falsely} | {spread} | {iterations} |", trials.len());
        honest &= falsely == 0;
    }
    if honest { Ok(()) } else { Err("a solve claimed what is not true".into()) }
}
