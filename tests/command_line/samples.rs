//! Tables of samples, and matrices in more than one word.

use super::*;

/// Three points on a line, far from the origin.
const POINTS: &str = "1000000000,1000000000\n1000000003,1000000004\n1000000006,1000000008\n";

#[test]
fn a_table_gives_its_principal_axes() {
    let folder = Folder::with(POINTS);
    let report = folder.json("solve a --covariance --values d.mtx --vectors x.mtx");
    assert_eq!((&report["n"], &report["storage"]), (&json!(2), &json!("samples")));
    let (d, x) = (folder.numbers("d.mtx"), folder.numbers("x.mtx"));
    assert!(d[0] < 1e-28 && d[1] == 25.0 && (x[2] - 0.6).abs() < 1e-12);
    assert_eq!(results("3 0\n0 2\n4 0\n", "--gram"), results("25 0\n0 4\n", ""));
}

#[test]
fn tables_as_people_save_them_give_the_same_result() {
    let each = |row: &dyn Fn(usize, &str) -> String| {
        POINTS.lines().enumerate().map(|(i, line)| row(i, line) + "\n").collect::<String>()
    };
    for text in [
        format!("Run 12\nx,y\n{POINTS}\nEnd of the record\n"),
        format!(",x,y\n{}", each(&|i, line| format!("{i},{line}"))),
        format!(
            "\"x\" \"y\"\n{}",
            each(&|i, line| format!("\"{}\" {}", i + 1, line.replace(',', " ")))
        ),
        each(&|i, line| format!("2026-01-0{},{},steel", i + 1, line.replace(',', ",ok,"))),
    ] {
        assert_eq!(results(&text, "--covariance"), results(POINTS, "--covariance"), "{text}");
    }
}

#[test]
fn a_missing_cell_is_named() {
    let table = "1.5,2,3\n4,5,6\n7,8,9.5\n1,1,1\n";
    for (text, expected) in [
        (table.replace("1.5", "NA"), "sample 1 has no number in column 1, which is \"NA\""),
        (table.replace("1.5", "#DIV/0!"), "sample 1 has no number in column 1"),
        (table.replace("1.5", "oops"), "sample 1 has no number in column 1"),
        (table.replace(",5,", ",,"), "sample 2 has no number in column 2, which is empty"),
        (table.replace("9.5", ""), "sample 3 has no number in column 3"),
        (table.replace("9.5", "nan"), "entry (3, 3) is NaN"),
    ] {
        assert_refused(text, "--covariance", expected);
    }
    assert_refused(POINTS, "", "--covariance");
    assert_refused("1.5,2\n", "--covariance", "two samples");
    assert_refused(POINTS, "--gram --certify", "no certificate");
    assert_refused(POINTS, "--gram --highest 1", "--columns");
}

#[test]
fn a_matrix_in_more_words_keeps_its_vectors() {
    let folder = Folder::with("1 1e-10\n1e-10 1.00000001\n");
    folder.write("high", "1 1e-10\n1e-10 1\n");
    folder.write("low", "0 0\n0 1e-8\n");
    for (input, expected) in
        [("a", 0.5_f64.sqrt()), ("a --unrounded", 0.01), ("high --matrix-low low", 0.01)]
    {
        folder.json(&format!("solve {input} --precision f32 --delta 1e-2 --vectors x.mtx"));
        assert!((folder.numbers("x.mtx")[2] - expected).abs() < 1e-4, "{input}");
    }
}
