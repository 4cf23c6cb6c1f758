//! The results, as text and as JSON.

use super::*;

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

#[test]
fn with_no_output_the_eigenvalues_are_shown() {
    let folder = Folder::with("41 -12\n-12 34\n");
    let text = folder.run("solve a").out;
    assert!(text.contains("error at most") && text.contains(" 5.000000000"), "{text}");
    assert!(!folder.run("solve a --values d.txt").out.contains("error at most"));
}

#[test]
fn a_mass_matrix_is_used_and_checked() {
    let folder = Folder::with("6 -2\n-2 4\n");
    folder.write("b", "2 0\n0 1\n");
    folder.json("solve a --mass b --delta 1e-14 --values d.mtx --vectors x.npy");
    assert!(folder.numbers("d.mtx").iter().zip([2.0, 5.0]).all(|(x, y)| (x - y).abs() < 1e-13));
    assert_eq!(folder.json("certify a x.npy --overlap b --delta 1e-13")["status"], "met");
    folder.write("b", "1 0.99999999\n0.99999999 1\n");
    let report = folder.json("solve a --mass b --delta 1e-15");
    assert!(report["mass_condition"].as_f64() > Some(1e8) && report["attainable_delta"].is_f64());
    folder.write("b", "1 2\n2 1\n");
    assert!(folder.run("solve a --mass b").err.contains("not positive definite"));
}
