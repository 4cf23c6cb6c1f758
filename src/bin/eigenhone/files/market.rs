//! The Matrix Market exchange format.

use std::io::Write;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::contents::{Contents, Request};
use super::lines::Lines;
use super::matrix::{Dense, Real};

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Real,
    Integer,
    Pattern,
}

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Banner {
    coordinate: bool,
    field: Field,
    symmetry: Symmetry,
}

pub fn read(lines: &mut Lines<'_>, request: &Request<'_>) -> Result<Contents> {
    read_parts(lines, request).with_context(|| format!("line {}", lines.number().max(1)))
}

fn read_parts(lines: &mut Lines<'_>, request: &Request<'_>) -> Result<Contents> {
    while lines.advance()? && lines.text().trim().is_empty() {}
    let banner = banner(&lines.text())?;
    let expected = if banner.coordinate { "rows, columns and entries" } else { "rows and columns" };
    let sizes =
        next_data(lines, |words| words.iter().map(|word| count(word)).collect::<Result<Vec<_>>>())?;
    let sizes = sizes.with_context(|| format!("the file ends before the numbers of {expected}"))?;
    ensure!(
        sizes.len() == 2 + usize::from(banner.coordinate),
        "expected the numbers of {expected}"
    );
    let shape @ (rows, columns) = (sizes[0], sizes[1]);
    request.check_size(rows, columns)?;
    ensure!(
        rows == columns || banner.symmetry == Symmetry::General,
        "a matrix of {rows} × {columns} can have no symmetry"
    );

    let contents = match sizes.get(2) {
        Some(&entries) => read_list(lines, banner, shape, entries, request)?,
        None => read_array(lines, banner, shape, request)?,
    };
    next_data(lines, |_| -> Result<()> { bail!("there are more entries than the file declares") })?;
    Ok(contents)
}

fn banner(line: &str) -> Result<Banner> {
    let line = line.to_lowercase();
    let mut words = line.trim_start().trim_start_matches('%').split_whitespace();
    ensure!(
        words.next() == Some("matrixmarket"),
        "this is neither a .npy file nor one that starts with %%MatrixMarket"
    );
    let mut word =
        |what: &str| words.next().with_context(|| format!("the banner ends before its {what}"));
    match word("object")? {
        "matrix" => {}
        "vector" => bail!("this is a vector, and a square matrix is needed"),
        other => bail!("unknown object {}; expected matrix", quoted(other)),
    }
    let coordinate = match word("format")? {
        "coordinate" => true,
        "array" => false,
        other => bail!("unknown format {}; expected coordinate or array", quoted(other)),
    };
    let field = match word("field")? {
        "real" | "double" => Field::Real,
        "integer" | "unsigned-integer" => Field::Integer,
        "pattern" if coordinate => Field::Pattern,
        "pattern" => bail!("an array cannot be a pattern"),
        "complex" => bail!("the matrix is complex, and must be real"),
        other => bail!("unknown field {}; expected real, integer or pattern", quoted(other)),
    };
    let symmetry = match word("symmetry")? {
        "general" => Symmetry::General,
        "symmetric" | "hermitian" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        other => bail!("unknown symmetry {}; expected general or symmetric", quoted(other)),
    };
    Ok(Banner { coordinate, field, symmetry })
}

/// Gives `read` the words of the next line that has any outside a comment.
fn next_data<R>(
    lines: &mut Lines<'_>,
    read: impl FnOnce(&[&str]) -> Result<R>,
) -> Result<Option<R>> {
    while lines.advance()? {
        let text = lines.text();
        // Old DOS programs end a file with Ctrl-Z.
        let words: Vec<&str> =
            text.split(['%', '\u{1A}']).next().unwrap_or_default().split_whitespace().collect();
        if !words.is_empty() {
            return read(&words).map(Some);
        }
    }
    Ok(None)
}

fn read_list(
    lines: &mut Lines<'_>,
    banner: Banner,
    shape: (usize, usize),
    declared: usize,
    request: &Request<'_>,
) -> Result<Contents> {
    let mirrored = banner.symmetry == Symmetry::Symmetric;
    let index = |word: &str, what: &str, n: usize| {
        let index = count(word).with_context(|| format!("bad {what} index"))?;
        ensure!((1..=n).contains(&index), "{what} {index} is out of the range from 1 to {n}");
        Ok(index - 1)
    };
    let place =
        |i: &str, j: &str| anyhow::Ok((index(i, "row", shape.0)?, index(j, "column", shape.1)?));
    let mut entries = Vec::new();
    for read in 0..declared {
        let entry = next_data(lines, |words| match (words, banner.field) {
            (&[i, j], Field::Pattern) => Ok((place(i, j)?, 1.0)),
            (_, Field::Pattern) => bail!("expected a row and a column"),
            (&[i, j, value], field) => Ok((place(i, j)?, number(value, field)?)),
            _ => bail!("expected a row, a column and a value, with spaces between them"),
        })?;
        let ((i, j), value) =
            entry.with_context(|| format!("the file ends after {read} of {declared} entries"))?;
        request.check_entry((i, j), value, banner.symmetry != Symmetry::General)?;
        entries.try_reserve(2).context("there is not enough memory for the entries")?;
        entries.push((i, j, value));
        if banner.symmetry == Symmetry::Skew {
            ensure!(i != j || value == 0.0, "a skew-symmetric matrix has a zero diagonal");
            entries.push((j, i, -value));
        }
    }
    Ok(Contents::List { shape, entries, mirrored })
}

fn read_array(
    lines: &mut Lines<'_>,
    banner: Banner,
    (n, columns): (usize, usize),
    request: &Request<'_>,
) -> Result<Contents> {
    let mut dense = Dense::zeros(n, columns)?;
    let (first_row, declared): (fn(usize) -> usize, usize) = match banner.symmetry {
        Symmetry::General => (|_| 0, n * columns),
        Symmetry::Symmetric => (|j| j, n * (n + 1) / 2),
        Symmetry::Skew => (|j| j + 1, (n * n - n) / 2),
    };
    let mut places = (0..columns).flat_map(|j| (first_row(j)..n).map(move |i| (i, j)));
    let mut read = 0;
    while read < declared {
        let found = next_data(lines, |words| {
            for word in words {
                let (i, j) =
                    places.next().context("there are more entries than the file declares")?;
                let value = number(word, banner.field)?;
                request.check_entry((i, j), value, banner.symmetry != Symmetry::General)?;
                dense.data[i + j * n] = value;
                match banner.symmetry {
                    Symmetry::General => {}
                    Symmetry::Symmetric => dense.data[j + i * n] = value,
                    Symmetry::Skew => dense.data[j + i * n] = -value,
                }
            }
            Ok(words.len())
        })?;
        read +=
            found.with_context(|| format!("the file ends after {read} of {declared} entries"))?;
    }
    Ok(Contents::Array(dense))
}

fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| anyhow!("{} is not a whole number in range", quoted(word)))
}

fn number(word: &str, field: Field) -> Result<f64> {
    let Some(value) = word.parse().ok().or_else(|| respelled(word).parse::<f64>().ok()) else {
        ensure!(
            !word.contains(','),
            "{} has a comma; write a decimal point, and no separators",
            quoted(word)
        );
        bail!("{} is not a number", quoted(word));
    };
    ensure!(
        field != Field::Integer || value.fract() == 0.0 || !value.is_finite(),
        "the banner says integer, but {} is not",
        quoted(word)
    );
    Ok(value)
}

/// Fortran writes an exponent with D or Q, or with no letter if it has three digits, and word
/// processors have a minus sign of their own.
fn respelled(word: &str) -> String {
    let mut word = word.replace(['d', 'D', 'q', 'Q'], "e").replace('−', "-");
    let bare = |&sign: &usize| word[..sign].contains('.') && word.len() - sign == 4;
    if let Some(sign) = word.rfind(['+', '-']).filter(bare).filter(|_| !word.contains(['e', 'E'])) {
        word.insert(sign, 'e');
    }
    word
}

fn quoted(word: &str) -> String {
    format!("\"{}\"", word.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}

/// An `f32` is written with the digits of its `f64`, which any reader then gets exactly.
pub fn write<T: Real>(matrix: &Dense<T>, writer: &mut dyn Write) -> Result<()> {
    let view = matrix.view()?;
    writeln!(
        writer,
        "%%MatrixMarket matrix array real general\n{} {}",
        view.rows(),
        view.columns()
    )?;
    for j in 0..view.columns() {
        for value in (0..view.rows()).filter_map(|i| view.get(i, j)) {
            writeln!(writer, "{:e}", value.widen())?;
        }
    }
    Ok(())
}
