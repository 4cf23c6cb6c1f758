//! The program, as its users call it.

mod exports;
mod few;
mod files;
mod outputs;
mod reports;
mod samples;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

const CLEAN: &str = "%%MatrixMarket matrix coordinate real symmetric\n% Größe: 3\n3 3 5\n1 1 2.5\n2 1 -1e-3\n2 2 2.5\n3 2 0.1\n3 3 1.5e100\n";
const ARRAY: &str = "%%MatrixMarket matrix array real general\n";
const LIST: &str = "%%MatrixMarket matrix coordinate real general\n";

fn program() -> Command {
    Command::new(env!("CARGO_BIN_EXE_eigenhone"))
}

struct Folder(tempfile::TempDir);

struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(matrix: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a", matrix);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Outcome {
        let mut command = program();
        let output =
            command.args(arguments.split_whitespace()).current_dir(self.0.path()).output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Outcome {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    fn json(&self, arguments: &str) -> Value {
        let outcome = self.run(&format!("{arguments} --json"));
        let report: Value =
            serde_json::from_str(&outcome.out).unwrap_or_else(|_| panic!("{}", outcome.err));
        assert_eq!(outcome.code, i32::from(report["status"] != "met"));
        report
    }

    /// The numbers of a Matrix Market array.
    fn numbers(&self, name: &str) -> Vec<f64> {
        String::from_utf8(self.read(name))
            .unwrap()
            .lines()
            .skip(2)
            .map(|line| line.parse().unwrap())
            .collect()
    }
}

/// The bytes of both outputs.
fn results(matrix: impl AsRef<[u8]>, flags: &str) -> [Vec<u8>; 2] {
    let folder = Folder::with(matrix);
    assert_eq!(
        folder.json(&format!("solve a --values d.mtx --vectors x.mtx {flags}"))["status"],
        "met"
    );
    ["d.mtx", "x.mtx"].map(|name| folder.read(name))
}

/// The call must exit with 2, say `expected`, and leave the folder as it was.
#[track_caller]
fn assert_refused(matrix: impl AsRef<[u8]>, flags: &str, expected: &str) {
    let folder = Folder::with(matrix);
    folder.write("x.npy", "old");
    let outcome = folder.run(&format!("solve a --vectors x.npy {flags}"));
    assert!(
        outcome.code == 2 && outcome.out.is_empty() && outcome.err.contains(expected),
        "{}: {}",
        outcome.code,
        outcome.err
    );
    assert_eq!(
        (folder.read("x.npy"), fs::read_dir(folder.0.path()).unwrap().count()),
        (b"old".to_vec(), 2)
    );
}

fn npy(kind: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

/// A ring of 40, which is sparse, and whose eigenvalues come in pairs.
fn ring() -> Folder {
    let entries: String = (1..=40).map(|i| format!("{i} {} 0.1\n", i % 40 + 1)).collect();
    Folder::with(format!("%%MatrixMarket matrix coordinate real symmetric\n40 40 40\n{entries}"))
}
