//! How the time and the memory of the program grow. It needs the release binary, and Linux.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use eigenhone_peers::timing::{show, table};

use crate::data::ill_conditioned;

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/release/eigenhone");
const MATRIX: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/matrix.npy");

fn write_matrix(n: usize, entries: Vec<f64>) {
    let header = format!("{{'descr': '<f8', 'fortran_order': True, 'shape': ({n}, {n}), }}\n");
    let mut bytes =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
            .concat();
    bytes.extend(entries.into_iter().flat_map(f64::to_le_bytes));
    fs::write(MATRIX, bytes).unwrap();
}

/// The seconds that a solve takes, and the peak of its resident memory in bytes.
fn run() -> (f64, f64) {
    let (began, mut peak) = (Instant::now(), 0.0);
    let arguments = ["solve", MATRIX, "--delta", "1e-12", "--threads", "1"];
    let mut child = Command::new(PROGRAM)
        .args(arguments)
        .stdout(Stdio::null())
        .spawn()
        .expect("the release binary");
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
        });
        peak = kibibytes.map_or(peak, |kibibytes| kibibytes * 1024.0);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    (began.elapsed().as_secs_f64(), peak)
}

pub fn program() {
    table(
        "The program, δ = 1e-12",
        &["matrix", "n", "time", "ns / n³", "peak memory", "elements / n²"],
    );
    let hilbert: fn(usize) -> Vec<f64> =
        |n| (0..n * n).map(|at| 1.0 / (at % n + at / n + 1) as f64).collect();
    let spread =
        [512, 1024, 2048, 4096].map(|n| ("condition 1e10", n, ill_conditioned as fn(_) -> _));
    for (what, n, entries) in spread.into_iter().chain([("Hilbert", 4096, hilbert)]) {
        write_matrix(n, entries(n));
        let ((seconds, bytes), size) = (run(), n as f64);
        let share = bytes / 8.0 / size.powi(2);
        println!(
            "| {what} | {n} | {} | {:.2} | {:.0} MB | {share:.2} |",
            show(seconds),
            seconds * 1e9 / size.powi(3),
            bytes / 1e6
        );
    }
    fs::remove_file(MATRIX).unwrap();
}
