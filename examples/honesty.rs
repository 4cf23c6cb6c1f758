//! Judges many random solves against the oracle of the tests, and prints how the estimate compares
//! with the true error: `cargo run --release --example honesty [CASES [LARGEST_N [FIRST_SEED]]]`.

#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;
use std::ops::Range;

use eigenhone::Status;
use support::trial::{LEAST_CROWDED, Trial, crowd_trial, trial};

type Draw = fn(u64, usize) -> Trial;

/// A name, a share of the cases in tenths, and the trial. Crowds come on top, if n may be large enough.
const MODES: [(&str, u64, Draw); 6] = [
    ("f64", 4, |seed, largest| trial::<f64>(seed, false, largest)),
    ("f32", 4, |seed, largest| trial::<f32>(seed, false, largest)),
    ("f64, two words", 1, |seed, largest| trial::<f64>(seed, true, largest)),
    ("f32, two words", 1, |seed, largest| trial::<f32>(seed, true, largest)),
    ("f64, crowds", 1, crowd_trial::<f64>),
    ("f32, crowds", 1, crowd_trial::<f32>),
];

#[derive(Default)]
struct Tally {
    /// Not met, though nothing excuses that.
    missed: usize,
    falsely_met: usize,
    underestimated: usize,
    /// The estimate over the true error, of each solve that was met.
    ratios: Vec<f64>,
    iterations: usize,
}

/// Runs the trials, and prints each that breaks a promise.
fn run(draw: Draw, seeds: Range<u64>, largest: usize) -> Tally {
    let mut tally = Tally::default();
    for trial in seeds.map(|seed| draw(seed, largest)) {
        if !trial.is_sound() {
            eprintln!("{trial:?}");
        }
        let (judgement, met) = (&trial.judgement, trial.judgement.status == Status::Met);
        tally.missed += usize::from(!met && !trial.excused);
        tally.falsely_met += usize::from(judgement.is_false());
        tally.underestimated += usize::from(judgement.is_underestimated());
        tally.iterations = tally.iterations.max(judgement.iterations);
        if met && judgement.error > 0.0 {
            tally.ratios.push(judgement.estimate / judgement.error);
        }
    }
    tally.ratios.sort_by(f64::total_cmp);
    tally
}

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |place: usize, default: u64| {
        std::env::args().nth(place).map_or(Ok(default), |text| text.parse())
    };
    let (cases, largest, first) = (argument(1, 10_000)?, argument(2, 55)?, argument(3, 0)?);
    let largest = usize::try_from(largest)?.max(1);
    let modes = MODES.map(|(name, share, draw)| {
        (name, if name.ends_with("crowds") && largest < LEAST_CROWDED { 0 } else { share }, draw)
    });
    let tallies = std::thread::scope(|scope| {
        let spawn = |(_, share, draw): (&str, u64, Draw)| {
            scope.spawn(move || run(draw, first..first + cases * share / 10, largest))
        };
        modes.map(spawn).map(|thread| thread.join())
    });
    println!(
        "| precision | cases | not met | falsely met | underestimated | least | 1% | median | most iterations |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut honest = true;
    for ((name, share, _), tally) in modes.into_iter().zip(tallies).filter(|(mode, _)| mode.1 > 0) {
        let Tally { missed, falsely_met, underestimated, ratios, iterations } =
            tally.map_err(|_| "a trial panicked")?;
        let quantile = |percent: usize| {
            ratios
                .get(ratios.len() * percent / 100)
                .map_or(String::new(), |ratio| format!("{ratio:.2}"))
        };
        let (cases, spread) = (cases * share / 10, [0, 1, 50].map(quantile).join(" | "));
        println!(
            "| {name} | {cases} | {missed} | {falsely_met} | {underestimated} | {spread} | {iterations} |"
        );
        honest &= falsely_met == 0 && underestimated == 0;
    }
    if honest { Ok(()) } else { Err("a solve claimed what is not true".into()) }
}
