//! What is read, and what is refused.

use super::*;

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
        ("1,2\n3,4\n".into(), "not symmetric"),
        (CLEAN.replace("real", "complex"), "line 4"),
        (CLEAN.replace("3 3 5", "3 4 5"), "line 3: the matrix is 3 × 4"),
        (CLEAN.replace("3 3 5", "3 3 6"), "line 8: the file ends after 5 of 6"),
        (CLEAN.replace("3 3 5", "3 3 4"), "line 8: there are more entries"),
        (CLEAN.replace("0.1", "0,1"), "line 7: \"0,1\" has a comma"),
        (CLEAN.replace("0.1", "NaN"), "line 7: entry (3, 2) is NaN"),
        (CLEAN.replace("0.1", "1e999").replace('\n', "\r\n"), "line 7: entry (3, 2) is inf"),
        (CLEAN.replace("3 2", "4 2"), "line 7: row 4 is out of the range"),
        (CLEAN.replace("3 2", "3 0"), "line 7: column 0 is out of the range"),
        (CLEAN.replace("3 2", "1 2"), "both (2, 1) and (1, 2) are listed"),
        (CLEAN.replace("real", "integer"), "line 4: the file says integer"),
        (
            CLEAN.replace("symmetric", "general"),
            "at worst, entry (2, 1) is -1e-3 and entry (1, 2) is 0e0",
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
    assert_refused(format!("{LIST}9999999 9999999 1\n"), "--max-n 9999999", "727.6 TiB of memory");
    assert_refused(npy("<f8", false, "2, 2", &[0; 31]), "", "the file ends");
    assert_refused(npy("<U1", false, "1, 1", &[0; 4]), "", "not supported");
    assert_refused(npy("<f8", false, "1,", &[0; 8]), "", "1 dimensions");
    assert_refused(npy("<f8", false, "99999999999, 99999999999", &[]), "", "too large");
}

fn sample(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

/// Each folder of samples is a format. All hold one real matrix, or one complex one.
#[test]
fn every_format_gives_the_same_result_in_every_role() {
    let mut count = 0;
    for format in ["archives", "boeing", "matlab", "matrix_market", "npy", "table"] {
        for path in fs::read_dir(sample(format)).unwrap().map(|entry| entry.unwrap().path()) {
            let is_complex = path.file_stem().unwrap() == "complex";
            let plain = sample(if is_complex { "npy/complex.npy" } else { "npy/f64.npy" });
            let folder = Folder::with(fs::read(&path).unwrap());
            folder.write("plain", fs::read(plain).unwrap());
            for arguments in ["FILE", "plain --mass FILE", "plain --start FILE"] {
                let [found, expected] = ["a", "plain"].map(|name| {
                    let arguments = arguments.replace("FILE", name);
                    let report = folder.json(&format!("solve {arguments} --vectors x.mtx"));
                    (
                        report["complex"].clone(),
                        report["notices"].clone(),
                        String::from_utf8(folder.read("x.mtx")),
                    )
                });
                assert_eq!(found, expected, "{arguments} for {path:?}");
                assert_eq!(found.0, is_complex);
            }
            count += 1;
        }
    }
    assert!(count > 20);
}

#[test]
fn one_of_several_matrices_is_picked_by_name() {
    let both = fs::read(sample("two.npz")).unwrap();
    assert_refused(&both, "", "K (3 × 3), M (3 × 3)");
    let folder = Folder::with(both);
    assert!(folder.json("solve a:K --mass a:M")["mass_condition"] == 1.0);
    assert!(folder.run("solve a:B").err.contains("no matrix named"));
}

#[test]
fn standard_input_is_read() {
    let input = fs::File::open(sample("archives/csr.npz")).unwrap();
    let output = program().args(["solve", "-"]).stdin(input).output().unwrap();
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1.99821442")
    );
}

#[test]
fn what_could_be_misread_is_refused() {
    let symmetric = ARRAY.replace("general", "symmetric");
    for (text, flags, expected) in [
        (
            format!("{}1 1\n9007199254740993\n", ARRAY.replace("real", "integer")),
            "",
            "9007199254740993",
        ),
        ("1e-50 0\n0 2e-50\n".into(), "--precision f32", "underflow"),
        (format!("{symmetric}3 3\n1\n2 3\n4 5 6\n"), "", "rows"),
        ("1,000\t2\n2\t3\n".into(), "", "decimals or thousands"),
        ("n/a,2,7,3\n2,1,0,0\n7,0,1,0\n3,0,0,1\n".into(), "", "first cell"),
        ("n/a,1,2\n1,0,1\n2,1,0\n".into(), "", "first cell"),
        (",0.5,0.333,0.25\n0.5,1,0,0\n0.333,0,1,0\n0.25,0,0,1\n".into(), "", "first cell"),
        ("about 4;-1;0\n-1;2,5;0,125\n0;0,125;9\n".into(), "", "first cell"),
        ("4,n/a,0\n1,2,0\n0,0,9\n".into(), "", "\"n/a\" is not a number"),
        (
            "1,2,n/a\n2,3,1.5\n3,4,2\n".into(),
            "--graph laplacian",
            "line 1: \"n/a\" is not a number",
        ),
        ("1 x\n2 3\n3 4\n4 1\n".into(), "--graph laplacian", "line 1: \"x\" is not a number"),
        ("1 1 NA\n1 2 1\n2 2 3\n2 3 1\n3 3 5\n".into(), "", "line 1: \"NA\" is not a number"),
        ("1\n2\n".into(), "--graph laplacian", "an edge has two vertices"),
        (format!("title\n{LIST}3 3 2\n3 1 1\n2 1 1\n"), "", "banner"),
    ] {
        assert_refused(text, flags, expected);
    }
}

#[test]
fn numbers_pass_for_labels_with_a_notice() {
    for (corner, [a, b, c]) in [("", [1.0, 5.0, 10.0]), ("cm-1", [3999.6, 3997.7, 3995.8])] {
        let text = format!("{corner},{a},{b},{c}\n{a},2,0,0\n{b},0,3,0\n{c},0,0,4\n");
        let report = Folder::with(text).json("solve a");
        assert!(report["n"] == 3 && report["notices"][0].as_str().unwrap().contains("labels"));
    }
}

#[test]
fn asymmetry_from_rounding_gets_a_notice() {
    let notices = |gap: &str| {
        Folder::with(format!("1 1e-9\n1.000001e-9 {gap}\n")).json("solve a")["notices"].to_string()
    };
    assert!(notices("2").contains("lower triangle") && !notices("2").contains("do not fix"));
    assert!(notices("1.00000001").contains("do not fix"));
}

/// Members of a gzip file follow each other, so this is 200 MiB of comments after a matrix.
#[test]
fn compressed_input_may_expand_only_so_far() {
    use std::io::Write;
    let packed = |text: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    };
    let comment = [&[b'%'; 1 << 20][..], b"\n"].concat();
    assert_refused(
        [packed(CLEAN.as_bytes()), packed(&comment).repeat(200)].concat(),
        "",
        "expand to over",
    );
}
