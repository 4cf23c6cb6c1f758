//! The program, as its users call it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

const CLEAN: &str = "%%MatrixMarket matrix coordinate real symmetric\n% Größe: 3\n3 3 5\n1 1 2.5\n2 1 -1e-3\n2 2 2.5\n3 2 0.1\n3 3 1.5e100\n";
const ARRAY: &str = "%%MatrixMarket matrix array real general\n";
const LIST: &str = "%%MatrixMarket matrix coordinate real general\n";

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
        let mut command = Command::new(env!("CARGO_BIN_EXE_eigenhone"));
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

#[test]
fn a_known_matrix_gives_its_known_answer() {
    let folder = Folder::with(format!("{ARRAY}2 2\n41\n-12\n-12\n34\n"));
    let outcome = folder.run("solve a --delta 5e-16 --values d.mtx --vectors x.mtx");
    assert!(outcome.code == 0 && outcome.err.is_empty());
    assert!(
        ["status       met", "clusters     none", "estimate", "iteration", "time"]
            .iter()
            .all(|part| outcome.out.contains(part))
    );
    assert_eq!(
        (folder.numbers("d.mtx"), folder.numbers("x.mtx")),
        (vec![25.0, 50.0], vec![0.6, 0.8, 0.8, -0.6])
    );

    folder.json("solve a --delta 1e-11 --precision f32 --vectors x.mtx --vectors-low low.mtx");
    let (high, low) = (folder.numbers("x.mtx")[0], folder.numbers("low.mtx")[0]);
    assert!(high == f64::from(0.6_f32) && (high + low - 0.6).abs() <= 1e-11);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{CLEAN}");
    let texts = [
        marked.clone(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.to_uppercase(),
        format!("\n {}\u{1A}", CLEAN.replace(' ', " \t").replace('\n', " \n\n")),
        CLEAN.replace("e-3", "D-03").replace("1.5e100", "0.15+101"),
        CLEAN.trim_end().replace("2 1 -", "1 2 -"),
        CLEAN.replace("3 3 5", "3 3 6").replace("1 1 2.5", "1 1 2\n1 1 .5"),
        CLEAN.replace("symmetric", "general").replace("3 3 5", "3 3 7\n1 2 -0.001\n2 3 +.1"),
        "%%MatrixMarket matrix array real symmetric\n3 3\n2.5\n-1e-3\n0\n2.5\n0.1\n1.5e100\n"
            .into(),
    ];
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    let expected = results(CLEAN, "");
    for (turn, bytes) in texts.map(String::into_bytes).into_iter().chain(encoded).enumerate() {
        assert_eq!(results(bytes, ""), expected, "variant {turn}");
    }
}

#[test]
fn every_kind_of_number_and_order_is_read() {
    let expected =
        results("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", "");
    assert_eq!(
        results("%%MatrixMarket matrix array integer general\n2 2\n1\n1\n1\n0\n", ""),
        expected
    );
    let rows = [1.0, 9.0, 1.0, 0.0_f64];
    for (file, triangle) in [
        (npy("<f8", false, "2, 2", &rows.map(f64::to_le_bytes).concat()), "lower"),
        (npy(">f8", true, "2, 2", &rows.map(f64::to_be_bytes).concat()), "upper"),
        (
            npy("<f4", true, "2, 2", &[1.0, 1.0, f32::NAN, 0.0].map(f32::to_le_bytes).concat()),
            "lower",
        ),
        (npy("<i8", false, "2, 2", &rows.map(|x| (x as i64).to_le_bytes()).concat()), "lower"),
        (npy("|b1", false, "2, 2", &[1, 1, 0, 0]), "upper"),
        (format!("{LIST}2 2 3\n1 1 1\n1 2 1\n2 1 nan\n").into(), "upper"),
    ] {
        assert_eq!(results(file, &format!("--triangle {triangle}")), expected);
    }
}

#[test]
fn bad_files_are_refused_with_cause_and_line() {
    for (text, expected) in [
        (String::new(), "empty"),
        ("1,2\n3,4\n".into(), "line 1: this is neither"),
        (CLEAN.replace("real", "complex"), "line 1: the matrix is complex"),
        (CLEAN.replace("3 3 5", "3 4 5"), "line 3: the matrix is 3 × 4"),
        (CLEAN.replace("3 3 5", "3 3 6"), "line 8: the file ends after 5 of 6"),
        (CLEAN.replace("3 3 5", "3 3 4"), "line 8: there are more entries"),
        (CLEAN.replace("0.1", "0,1"), "line 7: \"0,1\" has a comma"),
        (CLEAN.replace("0.1", "NaN"), "line 7: entry (3, 2) is NaN"),
        (CLEAN.replace("0.1", "1e999").replace('\n', "\r\n"), "line 7: entry (3, 2) is inf"),
        (CLEAN.replace("3 2", "4 2"), "line 7: row 4 is out of the range"),
        (CLEAN.replace("3 2", "3 0"), "line 7: column 0 is out of the range"),
        (CLEAN.replace("3 2", "1 2"), "both (2, 1) and (1, 2) are listed"),
        (CLEAN.replace("real", "integer"), "line 4: the banner says integer"),
        (
            CLEAN.replace("symmetric", "general"),
            "at worst, entry (3, 2) is 1e-1 and entry (2, 3) is 0e0",
        ),
        (format!("{ARRAY}2 2\n1\n2\n3\n4\n"), "entry (2, 1) is 2e0 and entry (1, 2) is 3e0"),
        (format!("{ARRAY}2 2\n1\n2\n"), "line 4: the file ends after 2 of 4"),
        (format!("{ARRAY}2 2\n1e308\n1e308\n1e308\n1e308\n"), "an eigenvalue overflows"),
        (format!("{LIST}40000 40000 1\n"), "line 2: 40000 rows are more than the limit of 32768"),
    ] {
        assert_refused(text, "", expected);
    }
    assert_refused(
        CLEAN,
        "--precision f32",
        "line 8: entry (3, 3) is 1.5e100, which overflows f32",
    );
    assert_refused(format!("{LIST}9999999 9999999 1\n"), "--max-n 9999999", "GiB of memory");
    assert_refused(npy("<f8", false, "2, 2", &[0; 31]), "", "the file ends");
    assert_refused(npy("<c16", false, "1, 1", &[0; 16]), "", "complex");
    assert_refused(npy("<f8", false, "1,", &[0; 8]), "", "1 dimensions");
    assert_refused(npy("<f8", false, "99999999999, 99999999999", &[]), "", "too large");
}

#[test]
fn bad_flags_are_refused() {
    for (flags, expected) in [
        ("--delta 1e-17", "4.45e-16"),
        ("--delta -1", "floor"),
        ("--delta nan", "floor"),
        ("--slices 2", "--slices needs"),
        ("--method terao-ozaki --slices 0", "from 1 to 8"),
        ("--columns 2..4", "range of columns"),
        ("--values d.txt", ".mtx or .npy"),
        ("--values nowhere/d.npy", "cannot write"),
        ("--values ./x.npy", "another output"),
        ("--start missing", "missing"),
        ("--threads 0", "--threads"),
    ] {
        assert_refused(CLEAN, flags, expected);
    }
}

/// A ring of 40, which is sparse, and whose eigenvalues come in pairs.
fn ring() -> Folder {
    let entries: String = (1..=40).map(|i| format!("{i} {} 0.1\n", i % 40 + 1)).collect();
    Folder::with(format!("%%MatrixMarket matrix coordinate real symmetric\n40 40 40\n{entries}"))
}

#[test]
fn the_report_has_its_fields() {
    let folder = ring();
    let report = folder.json("solve a --start-precision f32 --certify --threads 2");
    let pairs: Value = (0..19).map(|k| json!([2 * k + 1, 2 * k + 3])).collect();
    assert_eq!([&report["status"], &report["storage"]], ["met", "sparse"]);
    assert_eq!([&report["clusters"], &report["certificate"]["groups"]], [&pairs, &pairs]);
    assert!(
        [&report["estimate"], &report["certificate"]["bound"]]
            .iter()
            .all(|x| x.as_f64().unwrap() <= 1e-12)
    );
    assert_eq!(report["iterations"], report["history"].as_array().unwrap().len());
    assert!(report["products"].as_f64().unwrap() > 1.0);

    let report = folder.json("solve a --method terao-ozaki --vectors x.npy");
    assert!(
        report["status"] == "not_met"
            && report["reason"].is_string()
            && report["certificate"].is_null()
    );
    assert!(folder.read("x.npy").len() > 40 * 40 * 8);
}

#[test]
fn outputs_round_trip_and_can_be_audited() {
    let folder = ring();
    for precision in ["--precision f64", "--precision f32"] {
        let audits =
            ["x.mtx", "x.NPY"].map(|name| {
                folder.json(&format!("solve a {precision} --vectors {name}"));
                assert_eq!(
                    folder.json(&format!("solve a {precision} --start {name} --vectors again.npy"))
                        ["restarted"],
                    false
                );
                assert_eq!(
                    folder.json(&format!("certify a {name} {precision} --delta 1e-17"))["status"],
                    "not_met"
                );
                folder.json(&format!("certify a {name} {precision}"))
            });
        // Any changed bit of a vector would show in its bound.
        assert!(audits[0]["status"] == "met" && audits[0]["eigenpairs"] == audits[1]["eigenpairs"]);
        let top = &audits[0]["eigenpairs"][39];
        let truth = if precision.ends_with("32") { f64::from(0.2_f32) } else { 0.2 };
        assert!((top["lower"].as_f64().unwrap()..=top["upper"].as_f64().unwrap()).contains(&truth));
    }
    folder.write("zeros", format!("{LIST}40 40 0\n"));
    let outcome = folder.run("certify a zeros");
    assert!(outcome.code == 1 && outcome.out.contains("nothing"));
    assert!(folder.run("solve a --start zeros").err.contains("no basis"));
}

#[test]
fn only_eigenvectors_pass_an_audit() {
    let folder = Folder::with(format!("{ARRAY}2 2\n34\n12\n12\n41\n"));
    for (name, entries, met, transposed) in [
        ("true", "0.8\n-0.6\n0.6\n0.8", true, false),
        ("rows", "0.8\n0.6\n-0.6\n0.8", false, true),
        ("identity", "1\n0\n0\n1", false, false),
    ] {
        folder.write(name, format!("{ARRAY}2 2\n{entries}\n"));
        let (report, text) =
            (folder.json(&format!("certify a {name}")), folder.run(&format!("certify a {name}")));
        let proof = &report["certificate"];
        assert_eq!((report["status"] == "met", text.code == 0), (met, met));
        assert_eq!(proof["verdict"], if met { "holds" } else { "group_too_wide" });
        assert!(proof["transposed"] == transposed && text.out.contains("transposed") == transposed);
        assert!(proof["bound"].as_f64() < Some(1e-12));
        assert_eq!(proof["widths"][0].as_f64() >= Some(25.0), !met);
    }
    assert!(folder.run("certify a true").err.is_empty());
    assert!(folder.run("certify a true --precision f32").err.contains("rounded to f32"));
    assert!(folder.json("certify a true --precision f32")["rounding"].as_f64() > Some(1e-8));
}

#[test]
fn eigenvalues_come_with_their_errors() {
    // The eigenvalues are 0 and 10.
    let folder = Folder::with(format!("{ARRAY}2 2\n1\n3\n3\n9\n"));
    let outcome = folder.run("solve a --values d.mtx --value-errors e.mtx");
    assert!(outcome.code == 0 && outcome.out.contains("signs of eigenvalues 0..1 are not known"));
    let (values, errors) = (folder.numbers("d.mtx"), folder.numbers("e.mtx"));
    assert!(values[0].abs() <= errors[0] && errors[0] < 1e-27);
    assert!((values[1] - 10.0).abs() <= errors[1] && errors[1] < 1e-11);
    assert_eq!(folder.json("solve a")["value_errors"].as_array().unwrap().len(), 2);
    assert!(!Folder::with(CLEAN).run("solve a").out.contains("warning"));
}

#[test]
fn a_proof_that_falls_short_says_so() {
    let folder = ring();
    assert!(folder.run("solve a --certify").out.contains("proof        reaches δ"));
    let outcome = folder.run("solve a --certify --start-precision f32 --max-iterations 0");
    assert!(outcome.code == 1 && outcome.out.contains("proof        falls short"));
}

#[test]
fn a_few_vectors_come_back_in_their_own_order() {
    let folder = Folder::with(format!("{ARRAY}3 3\n2 1 0 1 2 0 0 0 5"));
    folder.write("few.mtx", format!("{ARRAY}3 2\n0.01 0 -3 -0.7 0.72 0"));
    let report = folder.json("solve a --start few.mtx --keep-signs --vectors x.mtx --values d.mtx");
    assert_eq!(report["matched"], json!([2, 0]));
    let half = 0.5_f64.sqrt();
    let expected = [0.0, 0.0, -1.0, -half, half, 0.0, 5.0, 1.0];
    let found = [folder.numbers("x.mtx"), folder.numbers("d.mtx")].concat();
    assert!(found.len() == 8 && found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-12));

    let bytes = |x: &[f64]| x.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>();
    folder.write("one.npy", npy("<f8", false, "3,", &bytes(&[1.0, 0.0, 0.8])));
    let outcome = folder.run("solve a --start one.npy");
    assert!(
        outcome.out.contains("ranks 2..3") && outcome.err.contains("over 45°"),
        "{}",
        outcome.err
    );
    folder.write("rows.npy", npy("<f8", false, "2, 3", &bytes(&[1.0; 6])));
    for (arguments, expected) in [
        ("solve a --start rows.npy", "must be columns"),
        ("certify a few.mtx", "a proof needs all 3"),
    ] {
        let outcome = folder.run(arguments);
        assert!(outcome.code == 2 && outcome.err.contains(expected), "{}", outcome.err);
    }
}

#[test]
fn a_range_of_columns_can_be_proved() {
    let folder = Folder::with(format!("{ARRAY}3 3\n2 1 0 1 2 0 0 0 5"));
    let report = folder.json("solve a --columns 1..2 --certify --vectors x.mtx");
    assert_eq!(report["certificate"]["ranks"], json!([1, 2]));
    let report = folder.json("certify a x.mtx --columns 1..3 --delta 1e-12");
    let pairs = report["eigenpairs"].as_array().unwrap();
    assert!(report["status"] == "met" && pairs.len() == 2 && pairs[0]["column"] == 1);
    assert_eq!(folder.run("certify a x.mtx --columns 1..4").code, 2);
}
