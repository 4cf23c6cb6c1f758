//! The Harwell-Boeing format, and its successor Rutherford-Boeing: compressed columns, in the fixed
//! fields of Fortran.

use std::io::Read;
use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use super::fortran::{CARD_WIDTH, Format};
use super::reader::Reader;
use crate::files::contents::{Contents, Mirror, Triplets};
use crate::files::lines::Lines;
use crate::files::number::Wide;
use crate::files::reading::Reading;
use crate::files::words::{count, number, quoted};

pub struct Boeing;

impl Reader for Boeing {
    fn recognises(&self, start: &[u8]) -> bool {
        let lines = Lines::first(start);
        let [_, cards, kind, formats, ..] = &lines[..] else { return false };
        let is_counts = |text: &str| text.split_whitespace().all(|word| count(word).is_ok());
        let sizes = without_number(kind)
            .trim_start()
            .split_at_checked(3)
            .filter(|(kind, _)| kind.bytes().all(|letter| letter.is_ascii_alphabetic()));
        is_counts(without_number(cards))
            && sizes.is_some_and(|(_, sizes)| is_counts(sizes))
            && formats.trim_start().starts_with('(')
    }

    fn read(&self, start: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        Lines::read(start, source, |lines| read(lines, reading))
    }
}

fn next_line(lines: &mut Lines<'_>) -> Result<String> {
    ensure!(lines.advance()?, "the file ends too soon");
    Ok(lines.text().into_owned())
}

/// A `card` of the header, whose five counts end two columns before its number may begin.
fn without_number(card: &str) -> &str {
    let (text, _) = card.split_at_checked(CARD_WIDTH).unwrap_or((card, ""));
    if text.ends_with("  ") { text } else { card }
}

fn counts(text: &str) -> Result<Vec<usize>> {
    text.split_whitespace().map(count).collect()
}

fn read(lines: &mut Lines<'_>, reading: &Reading<'_>) -> Result<Contents> {
    let (_title, cards) = (next_line(lines)?, counts(without_number(&next_line(lines)?))?);
    let line = next_line(lines)?.to_ascii_lowercase();
    let (kind, sizes) = without_number(&line)
        .trim_start()
        .split_at_checked(3)
        .context("expected the type of the matrix")?;
    let (&[field, symmetry, assembly], &[rows, columns, entries, ..]) =
        (kind.as_bytes(), &counts(sizes)?[..])
    else {
        bail!("expected a type and the numbers of rows, columns and entries");
    };
    ensure!(assembly == b'a', "the matrix is a sum of elements, and must be assembled");
    let parts = match field {
        b'p' => 0,
        b'r' | b'i' => 1,
        b'c' => 2,
        _ => bail!("the type {} has no values in this file", quoted(kind)),
    };
    let mirror = match symmetry {
        b'u' | b'r' => Mirror::Nothing,
        b's' => Mirror::Itself,
        b'h' => Mirror::Conjugate,
        b'z' => Mirror::Negative,
        _ => bail!("unknown type {}", quoted(kind)),
    };
    let mut list = Triplets::new(reading, (rows, columns), parts == 2, mirror)?;
    ensure!(
        entries as u64 <= reading.most_listed(list.shape),
        "there are far more entries than places"
    );

    let line = next_line(lines)?;
    let layouts: Vec<Format> = Format::each(&line).take(2 + parts.min(1)).collect::<Result<_>>()?;
    ensure!(layouts.len() == 2 + parts.min(1), "a format is missing");
    // Harwell-Boeing describes its right-hand sides here, if it has any.
    if cards.get(4).is_some_and(|&cards| cards > 0) {
        next_line(lines)?;
    }
    let index =
        |word: &str| count(word)?.checked_sub(1).context("an index is 0, and they count from 1");
    let offsets = layouts[0].read(lines, (columns + 1, reading), index)?;
    let indices = layouts[1].read(lines, (entries, reading), index)?;
    let values = match layouts.get(2) {
        Some(layout) => layout
            .read(lines, (parts * entries, reading), |word| number(word, field == b'i', reading))?,
        None => Vec::new(),
    };
    ensure!(offsets.last() == Some(&entries), "the last offset is not the number of entries");
    let value = |at: usize| match parts {
        0 => Wide::ONE,
        1 => values[at].into(),
        _ => Wide::new(values[2 * at], values[2 * at + 1]),
    };
    list.extend(reading, (&offsets, false), (entries, |at| (indices[at], value(at))))?;
    Ok(Contents::Triplets(list))
}
