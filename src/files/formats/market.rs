//! The Matrix Market exchange format.

use std::io::{Read, Write};
use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use super::reader::Reader;
use crate::files::contents::{Array, Contents, Mirror, Triplets};
use crate::files::dense::Dense;
use crate::files::lines::Lines;
use crate::files::number::{Number, Wide};
use crate::files::reading::Reading;
use crate::files::words::{count, entry, quoted};

pub struct Market;

impl Reader for Market {
    fn recognises(&self, start: &[u8]) -> bool {
        let lines = Lines::first(start);
        let first = lines.iter().map(|line| line.trim()).find(|line| !line.is_empty());
        first.is_some_and(|line| {
            line.trim_start_matches('%').trim_start().to_lowercase().starts_with("matrixmarket")
        })
    }

    fn read(&self, start: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        Lines::read(start, source, |lines| read(lines, reading))
    }
}

#[derive(Clone, Copy)]
struct Banner {
    coordinate: bool,
    /// The numbers in a value: none in a pattern, and two if it is complex.
    parts: usize,
    whole: bool,
    mirror: Mirror,
}

fn read(lines: &mut Lines<'_>, reading: &Reading<'_>) -> Result<Contents> {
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
    let list = Triplets::new(reading, (sizes[0], sizes[1]), banner.parts == 2, banner.mirror)?;
    let contents = match sizes.get(2) {
        Some(&entries) => Contents::Triplets(read_list(lines, banner, (list, entries), reading)?),
        None => Contents::Array(read_array(lines, banner, list.shape, reading)?),
    };
    next_data(lines, |_| -> Result<()> { bail!("there are more entries than the file declares") })?;
    Ok(contents)
}

fn banner(line: &str) -> Result<Banner> {
    let line = line.to_lowercase();
    let mut words = line.trim_start().trim_start_matches('%').split_whitespace();
    ensure!(
        words.next() == Some("matrixmarket"),
        "the banner must start with %%MatrixMarket and a space"
    );
    let mut word =
        |what: &str| words.next().with_context(|| format!("the banner ends before its {what}"));
    match word("object")? {
        "matrix" => {}
        "vector" => bail!("this is a vector, and a matrix is needed"),
        other => bail!("unknown object {}; expected matrix", quoted(other)),
    }
    let coordinate = match word("format")? {
        "coordinate" => true,
        "array" => false,
        other => bail!("unknown format {}; expected coordinate or array", quoted(other)),
    };
    let (parts, whole) = match word("field")? {
        "real" | "double" => (1, false),
        "integer" | "unsigned-integer" => (1, true),
        "complex" => (2, false),
        "pattern" if coordinate => (0, false),
        "pattern" => bail!("an array cannot be a pattern"),
        other => {
            bail!("unknown field {}; expected real, complex, integer or pattern", quoted(other))
        }
    };
    let mirror = match word("symmetry")? {
        "general" => Mirror::Nothing,
        "symmetric" => Mirror::Itself,
        "hermitian" => Mirror::Conjugate,
        "skew-symmetric" => Mirror::Negative,
        other => {
            bail!("unknown symmetry {}; expected general, symmetric or hermitian", quoted(other))
        }
    };
    Ok(Banner { coordinate, parts, whole, mirror })
}

/// Gives `read` the words of the next line that has any outside a comment.
fn next_data<R>(
    lines: &mut Lines<'_>,
    read: impl FnOnce(&[&str]) -> Result<R>,
) -> Result<Option<R>> {
    while lines.advance()? {
        let text = lines.text();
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
    (mut list, declared): (Triplets, usize),
    reading: &Reading<'_>,
) -> Result<Triplets> {
    let index = |word: &str, what: &str| {
        anyhow::Ok(count(word).with_context(|| format!("bad {what} index"))?.wrapping_sub(1))
    };
    for read in 0..declared {
        let found = next_data(lines, |words| {
            let value = ["", " and a value", ", a real part and an imaginary part"][banner.parts];
            ensure!(
                words.len() == 2 + banner.parts,
                "expected a row, a column{value}, with spaces between them"
            );
            let value = if banner.parts == 0 {
                Wide::ONE
            } else {
                entry(&words[2..], banner.whole, reading)?
            };
            list.push(reading, (index(words[0], "row")?, index(words[1], "column")?), value)
        })?;
        found.with_context(|| format!("the file ends after {read} of {declared} entries"))?;
    }
    Ok(list)
}

fn read_array(
    lines: &mut Lines<'_>,
    banner: Banner,
    (n, columns): (usize, usize),
    reading: &Reading<'_>,
) -> Result<Array> {
    let mut array = Array::zeros((n, columns), false, banner.parts == 2)?;
    let first_row = |j: usize| match banner.mirror {
        Mirror::Nothing => 0,
        Mirror::Negative => j + 1,
        _ => j,
    };
    let declared: usize = (0..columns).map(|j| n - first_row(j)).sum();
    let mut places = (0..columns).flat_map(|j| (first_row(j)..n).map(move |i| (i, j)));
    // Whether each line so far is as long as the row of that number, and how many there are.
    let (mut read, mut like_rows, mut count) = (0, true, 0);
    while read < declared {
        let found = next_data(lines, |words| {
            ensure!(words.len() % banner.parts == 0, "expected a real part and an imaginary part");
            for words in words.chunks(banner.parts) {
                let (i, j) =
                    places.next().context("there are more entries than the file declares")?;
                let value = entry(words, banner.whole, reading)?;
                reading.check_entry((i, j), value, banner.mirror != Mirror::Nothing)?;
                banner.mirror.image(value).into_iter().for_each(|image| array.set((j, i), image));
                array.set((i, j), value);
            }
            Ok(words.len() / banner.parts)
        })?;
        let found =
            found.with_context(|| format!("the file ends after {read} of {declared} entries"))?;
        (read, count) = (read + found, count + 1);
        like_rows &= found == if banner.mirror == Mirror::Nothing { columns } else { count };
        reading.earn(found as u64);
    }
    if like_rows {
        check_order(banner, (count, columns), reading)?;
    }
    Ok(array)
}

/// The format goes by columns, but these `lines` look typed by rows.
fn check_order(
    banner: Banner,
    (lines, columns): (usize, usize),
    reading: &Reading<'_>,
) -> Result<()> {
    let is_triangle = banner.mirror != Mirror::Nothing;
    // Two lines of a triangle read the same either way.
    ensure!(
        !is_triangle || lines < 3,
        "the triangle looks typed by rows, but Matrix Market lists the lower one column by column; reorder \
         it, or give the whole matrix as a plain table"
    );
    // The transpose of a real matrix that is read whole is the same, or is refused.
    let matters = banner.parts == 2 || reading.wants_vectors() || reading.rules.triangle.is_some();
    if !is_triangle && matters && lines > 1 && columns > 1 {
        reading.notify("each line is as long as a row", || {
            ", but was read down the columns, as Matrix Market has it".into()
        });
    }
    Ok(())
}

/// An `f32` is written with the digits of its `f64`, which any reader then gets exactly.
pub fn write<E: Number>(matrix: &Dense<E>, writer: &mut dyn Write) -> Result<()> {
    let ((rows, columns), field) = (matrix.shape(), if E::IS_COMPLEX { "complex" } else { "real" });
    writeln!(writer, "%%MatrixMarket matrix array {field} general\n{rows} {columns}")?;
    for value in (0..columns).flat_map(|j| (0..rows).map(move |i| matrix.at(i, j))) {
        if E::IS_COMPLEX {
            writeln!(writer, "{:e} {:e}", value.re, value.im)?;
        } else {
            writeln!(writer, "{:e}", value.re)?;
        }
    }
    Ok(())
}
