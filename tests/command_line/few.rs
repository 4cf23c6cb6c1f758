//! `--lowest`, `--highest` and `--nearest`.

use super::*;

/// A string of `n` beads, whose eigenvalue k is 2 − 2·cos(kπ/(n + 1)).
fn string(n: usize) -> String {
    let entries: String = (2..=n).map(|i| format!("{i} {} -1\n{i} {i} 2\n", i - 1)).collect();
    format!(
        "%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n1 1 2\n{entries}",
        2 * n - 1
    )
}

#[test]
fn each_flag_writes_its_pairs_whatever_the_limit_on_the_order() {
    let folder = Folder::with(string(399));
    for (flags, first) in [
        ("--lowest 3", 1),
        ("--highest 3", 397),
        ("--nearest 3 --shift 2", 199),
        ("--nearest 3 --shift -5", 1),
    ] {
        let report =
            folder.json(&format!("solve a {flags} --max-n 100 --values d.mtx --vectors x.mtx"));
        assert_eq!(
            [&report["status"], &report["completeness"], &report["columns"]],
            [&json!("met"), &json!("counted"), &json!([0, 3])]
        );
        let truth = (first..first + 3)
            .map(|k| 4.0 * (f64::from(k) * std::f64::consts::PI / 800.0).sin().powi(2));
        assert!(
            folder
                .numbers("d.mtx")
                .into_iter()
                .zip(truth)
                .all(|(value, truth)| (value / truth - 1.0).abs() < 1e-12)
        );
        assert_eq!(folder.numbers("x.mtx").len(), 399 * 3);
    }
    assert!(folder.run("solve a --lowest 1").out.contains("none skipped counted"));
}

#[test]
fn a_cut_cluster_is_listed() {
    assert_eq!(ring().json("solve a --lowest 2")["clusters"], json!([[1, 2]]));
}

#[test]
fn refusals_name_the_way_on() {
    assert_refused(string(399), "--max-n 100", "--lowest K");
    assert_refused(string(399), "--lowest 0", "at least 1");
    assert_refused(string(399), "--lowest 400", "only 399");
    assert_refused(string(399), "--lowest 1 --highest 1", "cannot be used with");
    assert_refused(string(399), "--lowest 1 --columns 0..1", "cannot be used with");
    assert_refused(string(399), "--shift 1", "--nearest");
    assert_refused(string(300_000), "--lowest 1 --certify", "certificate");
}
