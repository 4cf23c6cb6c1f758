//! A race between closures.

use std::time::{Duration, Instant};

/// The best time of each runner, in seconds. They take turns, so that all meet the same noise.
pub fn race<const N: usize>(mut runners: [&mut dyn FnMut(); N]) -> [f64; N] {
    let time = |runner: &mut dyn FnMut(), calls: u32| {
        let began = Instant::now();
        (0..calls).for_each(|_| runner());
        began.elapsed().as_secs_f64() / f64::from(calls)
    };
    let mut best = runners.each_mut().map(|runner| time(runner, 1));
    // A runner that takes many seconds is timed once.
    let slow = best.map(|seconds| seconds > 5.0);
    let (began, mut rounds) = (Instant::now(), 0);
    while rounds < 7 || began.elapsed() < Duration::from_secs(2) {
        for (i, runner) in runners.iter_mut().enumerate().filter(|&(i, _)| !slow[i]) {
            best[i] = best[i].min(time(runner, (1e-3 / best[i]).clamp(1.0, 1e5) as u32));
        }
        rounds += 1;
    }
    best
}

/// A time with three digits and a unit.
pub fn show(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        1e-6.. => (seconds * 1e6, "µs"),
        _ => (seconds * 1e9, "ns"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
