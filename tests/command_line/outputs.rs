//! What is written, and what is left alone.

use super::*;

#[test]
fn bad_flags_are_refused() {
    for (flags, expected) in [
        ("--delta 1e-17", "4.45e-16"),
        ("--delta -1", "floor"),
        ("--delta nan", "floor"),
        ("--slices 2", "--slices needs"),
        ("--method terao-ozaki --slices 0", "from 1 to 8"),
        ("--columns 2..4", "range of columns"),
        ("--values d.xls", ".npy, .mtx"),
        ("--values nowhere/d.npy", "cannot write"),
        ("--values ./x.npy", "another output"),
        ("--start missing", "missing"),
        ("--threads 0", "--threads"),
    ] {
        assert_refused(CLEAN, flags, expected);
    }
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
fn tables_read_back_bit_for_bit() {
    for matrix in [CLEAN, "2 0.1-0.3j\n0.1+0.3j 5\n"] {
        let folder = Folder::with(matrix);
        let audits = ["x.npy", "x.mtx", "x.csv", "x.txt"].map(|name| {
            folder.json(&format!("solve a --vectors {name}"));
            folder.json(&format!("certify a {name}"))["eigenpairs"].clone()
        });
        assert!(audits[0].is_array() && audits.iter().all(|audit| *audit == audits[0]));
    }
}

#[test]
fn only_the_vectors_may_replace_their_start() {
    let folder = Folder::with(CLEAN);
    folder.json("solve a --vectors x.npy");
    let before = folder.read("x.npy");
    assert_eq!(folder.run("solve a --start x.npy --values x.npy").code, 2);
    assert_eq!(folder.read("x.npy"), before);
    assert_eq!(folder.run("solve a --start x.npy --vectors x.npy").code, 0);
}

#[cfg(unix)]
#[test]
fn links_stay_links() {
    let folder = Folder::with(CLEAN);
    std::os::unix::fs::symlink("target.txt", folder.path("d.txt")).unwrap();
    folder.write("x.txt", "old");
    fs::hard_link(folder.path("x.txt"), folder.path("twin.txt")).unwrap();
    folder.json("solve a --values d.txt --vectors x.txt");
    assert!(folder.path("d.txt").is_symlink() && folder.read("target.txt").ends_with(b"e100\n"));
    assert!(folder.read("twin.txt") == folder.read("x.txt") && folder.read("x.txt") != b"old");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 5);
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_a_failure() {
    let (folder, full) = (Folder::with(CLEAN), fs::File::create("/dev/full").unwrap());
    let output = program().arg("solve").arg(folder.path("a")).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
}

/// The report is held up by a full pipe, so the signal comes after the outputs are in place.
#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_is_ignored_stays_so() {
    use std::io::{Read, Write};

    let folder = Folder::with(CLEAN);
    let (mut reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&[b' '; 1 << 16]).unwrap();
    let script =
        format!("trap '' INT; exec '{}' solve a --values d.mtx", env!("CARGO_BIN_EXE_eigenhone"));
    let mut child = Command::new("sh")
        .args(["-c", &script])
        .current_dir(folder.0.path())
        .stdout(writer)
        .spawn()
        .unwrap();
    while !folder.path("d.mtx").exists() && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    reader.read_to_end(&mut Vec::new()).unwrap();
    assert!(child.wait().unwrap().success());
}
