//! How the time and the memory of the program grow. It needs the release binary, and Linux.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use eigenhone_peers::timing::{show, table};

use crate::data::{ill_conditioned, with_spectrum};

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/release/eigenhone");
const MATRIX: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/matrix.npy");
const MASS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/mass.npy");

/// The matrix is complex if it has two `parts` for each entry.
fn write_matrix(path: &str, n: usize, parts: Vec<f64>) {
    let kind = if parts.len() > n * n { "c16" } else { "f8" };
    let header = format!("{{'descr': '<{kind}', 'fortran_order': True, 'shape': ({n}, {n}), }}\n");
    let mut bytes =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat();
    bytes.extend(parts.into_iter().flat_map(f64::to_le_bytes));
    fs::write(path, bytes).unwrap();
}

/// The seconds that a solve takes, and the peak of its resident data in bytes.
fn run(flags: &[&str]) -> (f64, f64) {
    let (began, mut peak) = (Instant::now(), 0.0);
    let arguments = ["solve", MATRIX, "--delta", "1e-12", "--threads", "1"];
    let mut child = Command::new(PROGRAM)
        .args(arguments)
        .args(flags)
        .stdout(Stdio::null())
        .spawn()
        .expect("the release binary");
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status.lines().find_map(|line| {
            line.strip_prefix("RssAnon:")?.split_whitespace().next()?.parse::<f64>().ok()
        });
        peak = f64::max(peak, kibibytes.unwrap_or_default() * 1024.0);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    (began.elapsed().as_secs_f64(), peak)
}

fn row(what: &str, n: usize, parts: Vec<f64>, flags: &[&str]) {
    let matrix_bytes = size_of_val(&parts[..]) as f64;
    write_matrix(MATRIX, n, parts);
    let (seconds, bytes) = run(flags);
    println!(
        "| {what} | {n} | {} | {:.2} | {:.0} MB | {:.2} |",
        show(seconds),
        seconds * 1e9 / (n as f64).powi(3),
        bytes / 1e6,
        bytes / matrix_bytes
    );
    fs::remove_file(MATRIX).unwrap();
}

/// The parts of a Hermitian matrix with the spectrum of a real one: component k gets the phase eⁱᵏ.
fn with_phases(n: usize, entries: Vec<f64>) -> Vec<f64> {
    let turned = |(at, entry): (usize, f64)| {
        let (sin, cos) = ((at % n) as f64 - (at / n) as f64).sin_cos();
        [entry * cos, entry * sin]
    };
    entries.into_iter().enumerate().flat_map(turned).collect()
}

pub fn program() {
    table(
        "The program, δ = 1e-12",
        &["matrix", "n", "time", "ns / n³", "peak memory", "entries / n²"],
    );
    for n in [512, 1024, 2048, 4096] {
        row("condition 1e10", n, ill_conditioned(n), &[]);
    }
    let n = 4096;
    row("Hilbert", n, (0..n * n).map(|at| 1.0 / (at % n + at / n + 1) as f64).collect(), &[]);
    for n in [1000, 2048] {
        row("Hermitian, condition 1e10", n, with_phases(n, ill_conditioned(n)), &[]);
    }
    for n in [1000, 2048] {
        write_matrix(MASS, n, with_spectrum(n, |t| 1e-3_f64.powf(t)).into_iter().rev().collect());
        let a = with_spectrum(n, |t| 1e-8_f64.powf(t));
        row("condition 1e8, with a dense B of 1e3", n, a, &["--mass", MASS]);
        fs::remove_file(MASS).unwrap();
    }
}
