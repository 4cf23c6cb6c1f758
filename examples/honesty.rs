//! Judges many random solves against the oracle of the tests, and prints how the estimate compares
//! with the true error:
//!
//!     cargo run --release --features complex --example honesty [CASES [ORDERS [FIRST_SEED [WORD]]]]
//!
//! ORDERS is the largest n, or a range such as 13..250. With a WORD, it runs only the rows whose names have that. The input of each case that breaks a promise is
//! left in the folder for temporary files, in the form that `tests/solver/regressions` has.

#[path = "../tests/support/mod.rs"]
mod support;

use std::error::Error;
use std::ops::Range;

use eigenhone::{Complex, Entry, Scalar, Status};
use support::case::Way;
use support::few::few_trial;
use support::samples::{sample_trial, sum_trial};
use support::trial::{LEAST_CROWDED, Series, Trial, crowd_trial, trial};

type Draw = fn(u64, Series) -> Trial;

/// A row of the table.
struct Row {
    name: String,
    /// Its share of the cases, in hundredths.
    share: u64,
    draw: Draw,
    series: Series,
}

/// The largest order that stacks are tried at, and that the small solver is asked for.
const SMALL: [usize; 2] = [32, 55];

/// The rows of one kind of entry. Samples and sums come on top of the cases, and so do crowds and few pairs if n may be large
/// enough.
fn rows<T: Scalar, E: Entry<Real = T>>(entry: &str, weight: u64, all: Series) -> Vec<Row> {
    let [in_stacks, small] = SMALL.map(|most| Series { largest: all.largest.min(most), ..all });
    let fits = |series: Series| u64::from(series.least <= Some(series.largest));
    let crowds = u64::from(all.largest >= LEAST_CROWDED);
    let row = |name: &str, share: u64, draw: Draw, series: Series| Row {
        name: format!("{entry}{name}"),
        share: share * weight,
        draw,
        series,
    };
    vec![
        row("", 8, trial::<T, E>, all),
        row(", two words", 2, trial::<T, E>, all.in_two_words()),
        row(", pencils", 4, trial::<T, E>, all.of_pencils()),
        row(", pencils, two words", 1, trial::<T, E>, all.of_pencils().in_two_words()),
        row(", stiff pencils", 1, trial::<T, E>, Series { stiff: true, ..all.of_pencils() }),
        row(", small solver", fits(small), trial::<T, E>, Series { way: Way::Small, ..small }),
        row(
            ", stacks",
            4 * fits(in_stacks),
            trial::<T, E>,
            Series { way: Way::Stack(0), ..in_stacks },
        ),
        row(", crowds", 3 * crowds, crowd_trial::<T, E>, all),
        row(", crowded pencils", crowds, crowd_trial::<T, E>, all.of_pencils()),
        row(", samples", 2, sample_trial::<T, E>, all),
        row(", sums", 1, sum_trial::<T, E>, all),
        row(", sums, two words", 1, sum_trial::<T, E>, all.in_two_words()),
        row(", few", 2 * crowds, few_trial::<T, E>, all),
        row(", few of pencils", crowds, few_trial::<T, E>, all.of_pencils()),
    ]
}

#[derive(Default)]
struct Tally {
    cases: usize,
    /// Not met, though nothing excuses that; or excused, but with vectors that are no longer orthonormal.
    missed: usize,
    /// Not met, at a limit that the manual names.
    hidden: usize,
    falsely_met: usize,
    underestimated: usize,
    /// The estimate over the true error, of each solve that was met.
    ratios: Vec<f64>,
    iterations: usize,
}

/// Runs the trials, and prints each that breaks a promise.
fn run(row: &Row, seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let Ok(trial) = std::panic::catch_unwind(|| (row.draw)(seed, row.series)) else {
            eprintln!("{}: seed {seed} panicked", row.name);
            tally.falsely_met += 1;
            continue;
        };
        if let Some(text) = &trial.text {
            eprintln!("{}: {}: {:?}", row.name, trial.description, trial.judgement);
            let name = format!("honesty-{}-{seed}.txt", row.name.replace([',', ' '], ""));
            if let Err(error) = std::fs::write(std::env::temp_dir().join(&name), text) {
                eprintln!("{name} was not written: {error}");
            }
        }
        let (judgement, met) = (&trial.judgement, trial.judgement.status == Status::Met);
        tally.cases += 1;
        tally.missed +=
            usize::from(!(met || trial.excused || judgement.is_forbidden || judgement.is_hidden));
        tally.hidden += usize::from(judgement.is_hidden && !trial.excused);
        tally.missed += usize::from(trial.is_spoiled && trial.excused);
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
    let (cases, first) = (argument(1, 10_000)?, argument(3, 0)?);
    let orders = std::env::args().nth(2).unwrap_or("55".into());
    let series = match orders.split_once("..") {
        Some((least, largest)) => Series::between(least.parse::<usize>()?.max(1), largest.parse()?),
        None => Series::up_to(orders.parse()?),
    };
    let series = Series { largest: series.largest.max(series.least.unwrap_or(1)), ..series };
    let word = std::env::args().nth(4).unwrap_or_default();
    let kinds = [
        rows::<f64, f64>("f64", 5, series),
        rows::<f32, f32>("f32", 5, series),
        rows::<f64, Complex<f64>>("complex f64", 1, series),
        rows::<f32, Complex<f32>>("complex f32", 1, series),
    ];
    let rows: Vec<&Row> =
        kinds.iter().flatten().filter(|row| row.share > 0 && row.name.contains(&word)).collect();
    let tallies: Vec<_> = std::thread::scope(|scope| {
        let seeds = |row: &Row| first..first + cases * row.share / 100;
        let threads: Vec<_> =
            rows.iter().map(|row| scope.spawn(move || run(row, seeds(row)))).collect();
        threads.into_iter().map(|thread| thread.join()).collect()
    });

    println!(
        "| entries | cases | at a known limit | needlessly not met | falsely met | underestimated | least | 1% | median | most iterations |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|");
    let mut honest = true;
    for (Row { name, .. }, tally) in rows.into_iter().zip(tallies) {
        let Tally { cases, hidden, missed, falsely_met, underestimated, ratios, iterations } =
            tally.map_err(|_| "a trial panicked")?;
        let quantile = |percent: usize| {
            ratios
                .get(ratios.len() * percent / 100)
                .map_or(String::new(), |ratio| format!("{ratio:.2}"))
        };
        let spread = [0, 1, 50].map(quantile).join(" | ");
        println!(
            "| {name} | {cases} | {hidden} | {missed} | {falsely_met} | {underestimated} | {spread} | {iterations} |"
        );
        honest &= missed + falsely_met + underestimated == 0;
    }
    if honest {
        Ok(())
    } else {
        Err("a solve claimed what is not true, or fell short for no reason".into())
    }
}
