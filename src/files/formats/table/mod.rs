//! Rows of numbers as text: CSV, and what `numpy.savetxt`, MATLAB, R and spreadsheets write.
//!
//! Around the numbers there may be titles, comments, empty rows, and labels of rows and columns.

mod dialect;
mod labels;

use std::io::{Read, Write};
use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use self::dialect::{Cell, Dialect, Splitter};
use self::labels::{could_be_labels, counts_up, marks_a_gap};
use super::reader::Reader;
use crate::files::buffer::reserve;
use crate::files::contents::{Array, Contents};
use crate::files::dense::Dense;
use crate::files::lines::Lines;
use crate::files::number::{Number, Wide};
use crate::files::reading::{Reading, Role};
use crate::files::words::quoted;

/// The dialect is told by this many lines, or by this many bytes if that is sooner.
const SAMPLE: (usize, usize) = (64, 1 << 18);

pub struct Table;

impl Reader for Table {
    fn recognises(&self, start: &[u8]) -> bool {
        !Lines::first(start).iter().any(|line| line.contains('\0'))
    }

    fn read(&self, start: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let mut lines = Lines::new(start, source);
        let mut next = || {
            while lines.advance().with_context(|| format!("line {}", lines.number() + 1))? {
                let text = lines.text();
                // Its sparse matrices are lists of entries, which could pass for a table.
                ensure!(
                    !text.starts_with("# type: sparse"),
                    "this is Octave's own format; save the matrix with -v7"
                );
                ensure!(
                    !text.contains("%%MatrixMarket"),
                    "line {}: a Matrix Market file must start with its banner",
                    lines.number()
                );
                if !(text.trim().is_empty() || text.trim_start().starts_with(['#', '%'])) {
                    return Ok(Some((lines.number(), text.into_owned())));
                }
            }
            Ok(None)
        };
        let (mut sample, mut bytes) = (Vec::new(), 0);
        while sample.len() < SAMPLE.0 && (bytes < SAMPLE.1 || sample.len() < 4) {
            let Some(line) = next()? else { break };
            bytes += line.1.len();
            sample.push(line);
        }
        let splitter = Splitter::new(Dialect::of(sample.iter().map(|line| line.1.as_str())));
        let mut rows = Rows {
            splitter,
            reading,
            real: Vec::new(),
            imaginary: Vec::new(),
            found: Vec::new(),
            heading: None,
            footer: None,
            doubt: None,
        };
        let mut sample = sample.into_iter();
        while let Some((number, line)) =
            sample.next().map_or_else(&mut next, |line| Ok(Some(line)))?
        {
            rows.add(number, &line).with_context(|| format!("line {number}"))?;
        }
        rows.splitter.check_marks()?;
        rows.contents().map_err(|error| match rows.doubt {
            Some(doubt) => error.context(doubt),
            None => error,
        })
    }
}

/// A line that ends in numbers.
#[derive(Clone, Copy)]
struct Row {
    line: usize,
    /// Where its numbers are among all, and how many they are.
    first: usize,
    len: usize,
    /// Whether any text comes before them, and whether any cell does.
    labelled: bool,
    indented: bool,
    /// Whether that text stands for a missing number.
    has_gap: bool,
}

struct Rows<'r, 'a> {
    splitter: Splitter,
    reading: &'r Reading<'a>,
    /// The imaginary parts are kept only once there is one.
    real: Vec<f64>,
    imaginary: Vec<f64>,
    found: Vec<Row>,
    /// The last line of text before any rows, and the first after some.
    heading: Option<usize>,
    footer: Option<(usize, String)>,
    /// What is wrong with the first line that passed for a title, but may be a damaged row.
    doubt: Option<String>,
}

impl Rows<'_, '_> {
    fn add(&mut self, line: usize, text: &str) -> Result<()> {
        let cells = self.splitter.cells(text, Some(self.reading))?;
        let len = cells.iter().rev().take_while(|cell| matches!(cell, Cell::Number(..))).count();
        let (before, numbers) = cells.split_at(cells.len() - len);
        let last_text = before
            .iter()
            .rev()
            .find_map(|cell| if let Cell::Text(word) = cell { Some(word) } else { None });
        // A title may have a number or two, but rows come one after another.
        let are_begun = matches!(self.found[..], [.., a, b] if a.len == b.len)
            || self.found.iter().any(|row| !row.indented);
        let others = before.iter().filter(|cell| matches!(cell, Cell::Number(..))).count();
        if others > 0 {
            let fault = match before.last() {
                Some(Cell::Text(word)) => format!("{} is not a number", quoted(word)),
                _ => format!("cell {} is empty", before.len()),
            };
            ensure!(!are_begun && len <= 1, fault);
            if others + len > 1 {
                self.doubt.get_or_insert(format!("line {line} is taken for a title, as {fault}"));
            }
        }
        match last_text {
            Some(word) if len == 0 && are_begun => {
                _ = self.footer.get_or_insert((line, word.clone()))
            }
            Some(_) if len == 0 => {
                self.found.clear();
                self.heading = Some(line);
            }
            _ => {}
        }
        if len == 0 {
            return Ok(());
        }
        if let Some((line, word)) = &self.footer {
            bail!("there are more numbers, after {} on line {line}", quoted(word));
        }
        self.reading.check_limit(len.max(self.found.len() + 1).saturating_sub(1))?;
        self.reading.earn(len as u64);
        reserve(&mut self.found, 1)?;
        let first = self.real.len();
        self.found.push(Row {
            line,
            first,
            len,
            labelled: last_text.is_some(),
            indented: !before.is_empty(),
            has_gap: last_text.is_some_and(|word| marks_a_gap(word)),
        });
        reserve(&mut self.real, len)?;
        for cell in numbers {
            let &Cell::Number(value, complex) = cell else { continue };
            self.real.push(value.re);
            if complex {
                let missing = self.real.len() - self.imaginary.len();
                reserve(&mut self.imaginary, missing)?;
                self.imaginary.resize(self.real.len() - 1, 0.0);
                self.imaginary.push(value.im);
            }
        }
        Ok(())
    }

    fn at(&self, row: Row, j: usize) -> Wide {
        Wide::new(
            self.real[row.first + j],
            self.imaginary.get(row.first + j).copied().unwrap_or(0.0),
        )
    }

    /// The rows of the matrix, and how many numbers of each are a label. Numbers are labels only if
    /// the shape calls for that, and they count up, or could be labels and are the same on both sides.
    fn body(&self) -> Result<(&[Row], usize)> {
        let Some(&Row { len: width, .. }) = self.found.last() else {
            bail!(
                "there are no rows of numbers (text may start a row, but not end it), and the file \
                 is of no other known format"
            );
        };
        let is_title = |row: &&Row| row.labelled && (row.len + 1 < width.max(2) || row.len > width);
        let rows =
            &self.found[self.found.iter().take_while(is_title).count().min(self.found.len() - 1)..];
        let across = |row: Row| (0..row.len).map(|j| self.at(row, j)).collect::<Vec<_>>();
        let down = |rows: &[Row]| rows.iter().map(|&row| self.at(row, 0)).collect::<Vec<_>>();
        let (top, rest) = (rows[0], &rows[1..]);
        let n = match self.reading.rules.role {
            Role::Start(n) => n,
            _ => width,
        };
        let is_start = matches!(self.reading.rules.role, Role::Start(_));
        if top.len + 1 == width && !rest.is_empty() && (is_start || rest.len() == top.len) {
            let (across, down) = (across(top), down(rest));
            ensure!(
                !top.has_gap && (counts_up(&down) || (across == down && could_be_labels(&down))),
                "line {}: the row has one number less than the next; is its first cell damaged? If that row \
                 and the first column are labels, remove them, or use names",
                top.line
            );
            if counts_up(&down) && (is_start || counts_up(&across)) {
                return Ok((rest, 1));
            }
            self.reading.notify("labels", || format!(" are taken from line {} and from the first column, as that line starts with no number", top.line));
            return Ok((rest, 1));
        }
        let has_numbered_columns = top.len == width
            && (top.indented == rest.first().is_some_and(|row| row.indented))
            && counts_up(&across(top));
        if rest.len() == n
            && !rest.is_empty()
            && (has_numbered_columns || (top.labelled && top.len != width))
        {
            return Ok((rest, 0));
        }
        let may_be_numbered = if is_start {
            self.heading.is_some() && rows.len() > 2 && width > 1
        } else {
            rows.len() + 1 == width
        };
        Ok((rows, usize::from(may_be_numbered && !top.labelled && counts_up(&down(rows)))))
    }

    fn contents(&self) -> Result<Contents> {
        let (rows, labels) = self.body()?;
        if let Some(row) = rows.iter().find(|row| row.len != rows[0].len) {
            bail!(
                "line {}: the row has {} numbers, but that on line {} has {}",
                row.line,
                row.len,
                rows[0].line,
                rows[0].len
            );
        }
        let (shape, complex) = ((rows.len(), rows[0].len - labels), !self.imaginary.is_empty());
        let (first, last) = (rows[0].line, rows[rows.len() - 1].line);
        self.reading
            .check_size(shape, complex)
            .with_context(|| format!("lines {first} to {last}"))?;
        let mut array = Array::zeros(shape, true, complex)?;
        for (i, &row) in rows.iter().enumerate() {
            for j in 0..shape.1 {
                let value = self.at(row, labels + j);
                self.reading
                    .check_entry((i, j), value, false)
                    .with_context(|| format!("line {}", row.line))?;
                array.set((i, j), value);
            }
        }
        Ok(Contents::Array(array))
    }
}

/// A complex number is written as Python reads it. A list of numbers is one column.
pub fn write<E: Number>(matrix: &Dense<E>, between: char, writer: &mut dyn Write) -> Result<()> {
    let (rows, columns) = matrix.shape();
    for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
        let (value, after) = (matrix.at(i, j), if j + 1 < columns { between } else { '\n' });
        if E::IS_COMPLEX {
            write!(writer, "{:e}{:+e}j{after}", value.re, value.im)?;
        } else {
            write!(writer, "{:e}{after}", value.re)?;
        }
    }
    Ok(())
}
