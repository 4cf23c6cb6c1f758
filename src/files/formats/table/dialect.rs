//! What separates the cells of a table, and how its numbers are spelled.

use anyhow::{Result, ensure};
use csv_core::{ReadFieldResult, Reader, ReaderBuilder};
use std::prelude::v1::*;

use super::labels::marks_a_gap;
use crate::files::number::Wide;
use crate::files::reading::Reading;
use crate::files::words::{complex_parts, number, quoted, real};

/// A separator, or `None` for any run of spaces.
#[derive(Clone, Copy, PartialEq)]
pub struct Dialect(Option<u8>);

impl Dialect {
    /// The likeliest come last.
    const ALL: [Self; 5] =
        [Self(None), Self(Some(b'|')), Self(Some(b'\t')), Self(Some(b',')), Self(Some(b';'))];

    /// The one in which these lines have the most numbers, and above all at their ends.
    pub fn of<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Self {
        let numbers = |dialect: &Self| -> usize {
            let mut splitter = Splitter::new(*dialect);
            let cells = lines.clone().map(|line| splitter.cells(line, None).unwrap_or_default());
            cells
                .map(|cells| {
                    let numbers = || cells.iter().rev().map(Cell::is_number);
                    numbers().take_while(|&is| is).count() + numbers().filter(|&is| is).count()
                })
                .sum()
        };
        Self::ALL.into_iter().max_by_key(numbers).unwrap_or(Self(None))
    }
}

pub enum Cell {
    Empty,
    Text(String),
    /// With whether it is written as a complex one.
    Number(Wide, bool),
}

impl Cell {
    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(..))
    }

    /// Whether it is text, and does not stand for a missing number.
    pub fn is_a_name(&self) -> bool {
        matches!(self, Self::Text(word) if !marks_a_gap(word))
    }

    /// What it has in place of a number.
    pub fn fault(&self) -> String {
        if let Self::Text(word) = self { quoted(word) } else { "empty".into() }
    }
}

pub struct Splitter {
    dialect: Dialect,
    csv: Reader,
    /// The first number with a decimal point, and the first with a comma.
    marked: [Option<String>; 2],
    /// Whether some comma cannot be one between thousands.
    has_plain_comma: bool,
}

impl Splitter {
    pub fn new(dialect: Dialect) -> Self {
        let csv = ReaderBuilder::new().delimiter(dialect.0.unwrap_or(b',')).build();
        Self { dialect, csv, marked: [None, None], has_plain_comma: false }
    }

    /// The cells of a line, but for empty ones at its end. Without a `reading` it is only a trial.
    pub fn cells(&mut self, line: &str, reading: Option<&Reading<'_>>) -> Result<Vec<Cell>> {
        // A printed array has brackets around its rows, and MATLAB's a semicolon after each.
        let line = line.trim_end().trim_end_matches([']', ';', ',']).trim_start_matches(['[', ' ']);
        let mut cells = Vec::new();
        if self.dialect.0.is_none() {
            for word in line.split_whitespace() {
                cells.push(self.cell(word, reading)?);
            }
            return Ok(cells);
        }
        let (mut input, mut field, mut len) = (line.as_bytes(), vec![0; line.len() + 1], 0);
        self.csv.reset();
        loop {
            let (outcome, read, written) = self.csv.read_field(input, &mut field[len..]);
            (input, len) = (&input[read..], len + written);
            match outcome {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::Field { .. } => {
                    cells.push(self.cell(
                        &String::from_utf8_lossy(&field[..std::mem::take(&mut len)]),
                        reading,
                    )?);
                }
                ReadFieldResult::End | ReadFieldResult::OutputFull => break,
            }
        }
        cells.truncate(
            cells.iter().rposition(|cell| !matches!(cell, Cell::Empty)).map_or(0, |last| last + 1),
        );
        Ok(cells)
    }

    fn cell(&mut self, word: &str, reading: Option<&Reading<'_>>) -> Result<Cell> {
        // A spreadsheet may guard a number with an apostrophe or an equals sign.
        let word = word.trim().trim_start_matches(['=', '\'']).trim_matches(['"', '\'']).trim();
        if word.is_empty() {
            return Ok(Cell::Empty);
        }
        let mut part = |word: &str| -> Result<Option<f64>> {
            let pointed = if word.contains(',') {
                word.replacen(',', ".", 1).into()
            } else {
                std::borrow::Cow::from(word)
            };
            let (Some(value), Some(reading)) = (real(&pointed), reading) else {
                return Ok(real(&pointed));
            };
            self.note_mark(word);
            if value.is_normal() && value.abs() < 1e15 && !reading.counts_rounding() {
                Ok(Some(value))
            } else {
                number(&pointed, false, reading).map(Some)
            }
        };
        if let Some(value) = part(word)? {
            return Ok(Cell::Number(value.into(), false));
        }
        let Some([re, im]) = complex_parts(word) else { return Ok(Cell::Text(word.into())) };
        Ok(part(&re)?.zip(part(&im)?).map_or_else(
            || Cell::Text(word.into()),
            |(re, im)| Cell::Number(Wide::new(re, im), true),
        ))
    }

    fn note_mark(&mut self, word: &str) {
        let Some(at) = word.find(['.', ',']) else { return };
        let (whole, is_comma) =
            (word[..at].trim_start_matches(['+', '-']), word[at..].starts_with(','));
        self.marked[usize::from(is_comma)].get_or_insert_with(|| word.into());
        let may_be_thousands =
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && word.len() - at == 4;
        self.has_plain_comma |= is_comma
            && !(may_be_thousands && word[at + 1..].bytes().all(|digit| digit.is_ascii_digit()));
    }

    /// Checks that no mark in a number could stand between thousands.
    pub fn check_marks(&self) -> Result<()> {
        let [point, Some(comma)] = &self.marked else { return Ok(()) };
        let advice = "write each number with a decimal point, and no separators";
        if let Some(point) = point {
            anyhow::bail!("{} has a point and {} a comma; {advice}", quoted(point), quoted(comma));
        }
        // Semicolons are what spreadsheets use where a comma is the decimal mark.
        let is_clear = self.has_plain_comma || self.dialect.0 == Some(b';');
        ensure!(
            is_clear,
            "the comma in {} may mark decimals or thousands; {advice}",
            quoted(comma)
        );
        Ok(())
    }
}
