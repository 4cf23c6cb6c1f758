//! What finite-element programs export, and graphs.

use super::*;

const TRIPLETS: &str = "1 1 2.5\n2 1 -1e-3\n2 2 2.5\n3 2 0.1\n3 3 1.5e100\n";
/// The same, with an internal node.
const ABAQUS: &str = "-4,1, -4,1, 2.5\n-4,1, 70,2, -1e-3\n70,2, 70,2, 2.5\n70,6, 70,2, 0.1\n70,6, 70,6, 1.5e100\n70,6, -4,1, 0\n";

#[test]
fn lists_of_entries_give_the_same_result() {
    let from_zero = "0 0 2.5\n0 1 -1e-3\n1 1 2.5\n1 2 0.1\n2 2 1.5e100\n";
    let whole = format!("row,column,value\n{}1,2,-1e-3\n2,3,0.1\n", TRIPLETS.replace(' ', ","));
    for text in [TRIPLETS, ABAQUS, from_zero, &whole, &format!("3 3 5\n{TRIPLETS}")] {
        assert_eq!(results(text, ""), results(CLEAN, ""), "{text}");
    }
    let read = |name: &str| {
        fs::read(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name))
            .unwrap()
    };
    for name in ["lists/triplets.sti", "lists/abaqus.mtx"] {
        assert_eq!(results(read(name), ""), results(read("npy/f64.npy"), ""), "{name}");
    }
    let square = "1 1 2\n2 2 3\n3 3 5\n";
    assert_refused(square, "", "--triplets");
    assert_eq!(results(square, "--triplets"), results("2 0 0\n0 3 0\n0 0 5\n", ""));
    assert_refused("1 2 7\n3 1 4\n2 2 1\n3 3 1\n", "", "--graph");
}

#[test]
fn a_mass_may_be_a_vector_or_lack_some_rows() {
    let lowest = |a: &str, b: &[u8]| {
        let folder = Folder::with(a.replace("1.5e100", "4"));
        folder.write("b", b);
        let outcome = folder.run("solve a --mass b --lowest 1 --values d.mtx");
        if outcome.code == 0 { Ok(folder.read("d.mtx")) } else { Err(outcome.err) }
    };
    let masses: Vec<u8> = [0.0_f64, 2.0, 0.0].iter().flat_map(|x| x.to_le_bytes()).collect();
    let expected = lowest(CLEAN, b"0 0 0\n0 2 0\n0 0 0\n").unwrap();
    for (a, b) in [
        (CLEAN, &b"0\n2\n0\n"[..]),
        (CLEAN, b"0, 2, 0\n"),
        (CLEAN, &npy("<f8", false, "3,", &masses)),
        (TRIPLETS, b"2 2 1.5\n2 2 0.5\n"),
        ("0 0 2.5\n0 1 -1e-3\n1 1 2.5\n1 2 0.1\n2 2 4\n", b"1 1 1.5\n1 1 0.5\n"),
        (ABAQUS, b"70,2, 70,2, 2\n"),
    ] {
        assert_eq!(lowest(a, b).as_ref(), Ok(&expected), "{}", String::from_utf8_lossy(b));
    }
    assert!(lowest(ABAQUS, b"70,3, 70,3, 2\n").unwrap_err().contains("no direction 3 at node 70"));
}

#[test]
fn a_graph_gives_each_of_its_matrices() {
    let (edges, adjacency) = (
        "# A star\n1 2\n3 1\n1 4\n1 5\n",
        "0 1 1 1 1\n1 0 0 0 0\n1 0 0 0 0\n1 0 0 0 0\n1 0 0 0 0\n",
    );
    let laplacian = "4 -1 -1 -1 -1\n-1 1 0 0 0\n-1 0 1 0 0\n-1 0 0 1 0\n-1 0 0 0 1\n";
    let normalized = laplacian.replace("-1", "-0.5").replace('4', "1");
    let both_ways = "source,target\n0,1\n1,0\n0,2\n0,3\n0,3\n4,0\n";
    for (name, matrix) in
        [("adjacency", adjacency), ("laplacian", laplacian), ("normalized", &normalized)]
    {
        for text in [edges, both_ways, adjacency, "1 2 1\n3 1 1\n1 4 0.5\n1 4 0.5\n1 5 1\n"] {
            assert_eq!(
                results(text, &format!("--graph {name}")),
                results(matrix, ""),
                "{name} of {text}"
            );
        }
    }
    assert_refused(edges, "", "--graph");
    assert_refused("1 2 3\n2 1 4\n", "--graph laplacian", "from 2 to 1 has another weight");
    assert_refused(
        "1 2.5\n2 3\n3 4\n",
        "--graph laplacian",
        "edge 1: vertices must be whole numbers",
    );
    assert!(
        Folder::with("1 4\n")
            .run("solve a --graph adjacency")
            .err
            .contains("2 of those from 1 to 4")
    );
}

#[test]
fn fortran_formats_are_followed() {
    let expected = results("1 0 0\n0 -2.5 0\n0 0 30\n", "");
    let card = |text: &str| format!("{text:72}CARD0007\n");
    for (format, values) in [
        ("(3(1PE10.2))", "  1.00E+00 -2.50E+00  3.00E+01\n".into()),
        ("(1P,2(2X,F5.1))", "xx 10.0xx-25.0\nxx300.0\n".into()),
        ("(F3.1/T3,2(F3.1))", " 10\n  -25300\n".into()),
        ("(1X,F3.0,2(ES8.1E1))", "  1. -2.5E+0\n".replace('\n', "  3.0E+1\n")),
        ("(3F4.1)", card(" 1.0-2.530.0")),
    ] {
        let header = card("Title")
            + &card("   3 1 1 1")
            + &card("RSA 3 3 3 0")
            + &card(&format!("(4I2) (3I1) {format}"));
        assert_eq!(
            results(header + &card(" 1 2 3 4") + "123\n" + &values, ""),
            expected,
            "{format}"
        );
    }
    assert_refused(
        "Title\n3 1 1 1\nRSA 1 1 1 0\n(2I2) (1I2) (9999(9999(F3.1)))\n",
        "",
        "unknown format",
    );
}

#[test]
fn tables_may_have_columns_of_text_but_no_damaged_cell() {
    let clean = "2,1,0\n1,3,0.5\n0,0.5,4\n";
    for text in
        ["2,1,0,kN\n1,3,0.5,kN\n0,0.5,4,kNm\n", "a;b;unit;c\n2;1;mm;0\n1;3;mm;0,5\n0;0,5;rad;4\n"]
    {
        assert_eq!(results(text, ""), results(clean, ""), "{text}");
    }
    for (cell, named) in [("#DIV/0!", "\"#DIV/0!\""), ("NA", "\"NA\""), ("", "empty")] {
        assert_refused(
            clean.replacen('2', cell, 1),
            "",
            &format!("line 1: the first cell is {named}"),
        );
    }
    assert_refused(clean.replace("\n1,", "\n#REF!,"), "", "line 2: the first cell is \"#REF!\"");
    assert_refused(npy("<f8", false, "2, 1, 1", &[0; 16]), "", "Python");
}

#[test]
fn a_proof_counts_the_rounding_of_decimal_vectors() {
    let folder = Folder::with("1 0\n0 2\n");
    for (first, status, rounding) in
        [("1.00000000000000009", "not_met", 9e-17), ("1.0", "met", 0.0)]
    {
        folder.write("x", format!("{first} 0\n0 1\n"));
        let report = folder.json("certify a x --delta 1e-20");
        assert!(
            report["status"] == status
                && (report["rounding"].as_f64().unwrap() - rounding).abs() < 1e-30,
            "{report}"
        );
    }
}
