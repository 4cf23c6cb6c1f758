//! The Harwell-Boeing format, and its successor Rutherford-Boeing: compressed columns, in the fixed
//! fields of Fortran.

use std::io::Read;
use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use super::reader::Reader;
use crate::files::buffer::reserve;
use crate::files::contents::{Contents, Mirror, Triplets};
use crate::files::lines::Lines;
use crate::files::number::Wide;
use crate::files::reading::Reading;
use crate::files::words::{count, number, quoted, real};

pub struct Boeing;

impl Reader for Boeing {
    fn recognises(&self, start: &[u8]) -> bool {
        let lines = Lines::first(start);
        let [_, cards, kind, formats, ..] = &lines[..] else { return false };
        let is_counts = |text: &str| text.split_whitespace().all(|word| count(word).is_ok());
        let sizes = kind
            .trim_start()
            .split_at_checked(3)
            .filter(|(kind, _)| kind.bytes().all(|letter| letter.is_ascii_alphabetic()));
        is_counts(cards)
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

fn counts(text: &str) -> Result<Vec<usize>> {
    text.split_whitespace().map(count).collect()
}

fn read(lines: &mut Lines<'_>, reading: &Reading<'_>) -> Result<Contents> {
    let (_title, cards) = (next_line(lines)?, counts(&next_line(lines)?)?);
    let line = next_line(lines)?.to_ascii_lowercase();
    let (kind, sizes) =
        line.trim_start().split_at_checked(3).context("expected the type of the matrix")?;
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
    let layouts: Vec<Fields> =
        formats(&line).take(2 + parts.min(1)).map(Fields::new).collect::<Result<_>>()?;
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
        Some(layout) => layout.read(lines, (parts * entries, reading), |word| {
            number(&layout.meaning(word), field == b'i', reading)
        })?,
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

/// The texts within each outermost pair of parentheses.
fn formats(line: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_i32;
    let ends = move |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ')' && depth == 0
    };
    line.split(ends).map(str::trim).filter(|text| !text.is_empty())
}

/// A Fortran format, such as 16I5 or 1P3D23.16.
struct Fields {
    per_line: usize,
    width: usize,
    /// The digits after a point that is left out, and the power of ten of a scale factor.
    decimals: i32,
    scale: i32,
}

impl Fields {
    fn new(text: &str) -> Result<Self> {
        Self::parse(&text.to_ascii_uppercase().replace([' ', '(', ')'], ""))
            .with_context(|| format!("unknown format {}", quoted(text)))
    }

    fn parse(text: &str) -> Option<Self> {
        let (scale, text) = match text.split_once('P') {
            Some((scale, rest)) => (scale.parse::<i8>().ok()?.into(), rest.trim_start_matches(',')),
            None => (0, text),
        };
        let letter = text.find(['I', 'E', 'D', 'F', 'G'])?;
        let per_line = if letter == 0 { 1 } else { text[..letter].parse().ok()? };
        // ES and EN are E, and the digits of an exponent may follow another E.
        let sizes = text[letter + 1..].trim_start_matches(['S', 'N']).split('E').next()?;
        let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "0"));
        let is_integer = text[letter..].starts_with('I');
        let (width, decimals) =
            (width.parse::<u8>().ok()?.into(), decimals.parse::<u8>().ok()?.into());
        let (decimals, scale) = if is_integer { (0, 0) } else { (decimals, scale) };
        (per_line > 0 && width > 0).then_some(Self { per_line, width, decimals, scale })
    }

    /// A field as an ordinary number. One with no point has its last digits after one, and one with no
    /// exponent has been multiplied by the scale factor.
    fn meaning(&self, word: &str) -> String {
        let word =
            word.replace(['D', 'd', 'Q', 'q', 'E'], "e").replace("e ", "e+").replace(' ', "");
        let exponent_at = word.rfind('e').or_else(|| word.rfind(['+', '-']).filter(|&at| at > 0));
        let (digits, exponent) = word.split_at(exponent_at.unwrap_or(word.len()));
        let exponent = if exponent.is_empty() {
            Ok(-self.scale)
        } else {
            exponent.trim_start_matches('e').parse::<i16>().map(i32::from)
        };
        match exponent
            .map(|exponent| exponent - if digits.contains('.') { 0 } else { self.decimals })
        {
            Ok(0) => digits.into(),
            Ok(exponent) if real(digits).is_some_and(f64::is_finite) => {
                format!("{digits}e{exponent}")
            }
            _ => word,
        }
    }

    /// Reads `count` fields, from the next line on.
    fn read<V>(
        &self,
        lines: &mut Lines<'_>,
        (count, reading): (usize, &Reading<'_>),
        parse: impl Fn(&str) -> Result<V>,
    ) -> Result<Vec<V>> {
        let mut items = Vec::new();
        while items.len() < count {
            let (line, expected) = (next_line(lines)?, self.per_line.min(count - items.len()));
            // Fields may touch. But many writers keep to no width, and leave spaces between them.
            let mut fields: Vec<&str> = line.split_whitespace().collect();
            if fields.len() != expected || fields.iter().any(|field| field.ends_with(['E', 'D'])) {
                let field = |at: usize| {
                    line.get(at * self.width..line.len().min((at + 1) * self.width)).map(str::trim)
                };
                fields =
                    (0..expected).map_while(field).take_while(|field| !field.is_empty()).collect();
                ensure!(
                    fields.len() == expected,
                    "expected {expected} numbers, each {} wide",
                    self.width
                );
            }
            reserve(&mut items, expected)?;
            reading.earn(expected as u64);
            for field in fields {
                items.push(parse(field)?);
            }
        }
        Ok(items)
    }
}
