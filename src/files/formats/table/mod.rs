//! Rows of numbers as text: CSV, and what `numpy.savetxt`, MATLAB, R and spreadsheets write.
//!
//! Around the numbers there may be titles, comments, empty rows, labels of rows and columns, and columns of text.

mod columns;
mod dialect;
mod labels;
mod numbers;
mod rows;
mod samples;

use std::io::{Read, Write};
use std::prelude::v1::*;

use anyhow::{Context, Result, ensure};

use self::columns::Columns;
use self::dialect::{Cell, Dialect, Splitter};
use self::labels::is_comment;
use self::rows::Rows;
use self::samples::Samples;
use super::reader::Reader;
use crate::files::contents::Contents;
use crate::files::dense::Dense;
use crate::files::lines::Lines;
use crate::files::number::Number;
use crate::files::reading::{Reading, Role};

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
                if !(text.trim().is_empty() || is_comment(&text)) {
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
        let mut splitter = Splitter::new(Dialect::of(sample.iter().map(|line| line.1.as_str())));
        let first: Vec<_> =
            sample.iter().map(|line| splitter.cells(&line.1, None).unwrap_or_default()).collect();
        let (columns, mut sample) = (Columns::of(&first), sample.into_iter());
        let mut each_line = |add: &mut dyn FnMut(usize, Vec<Cell>) -> Result<()>| {
            while let Some((number, line)) =
                sample.next().map_or_else(&mut next, |line| Ok(Some(line)))?
            {
                let added =
                    splitter.cells(&line, Some(reading)).and_then(|cells| add(number, cells));
                added.with_context(|| format!("line {number}"))?;
            }
            splitter.check_marks()
        };
        if reading.rules.role == Role::Samples {
            let mut samples = Samples::new(reading, columns)?;
            each_line(&mut |number, cells| samples.add(number, &cells))?;
            samples.contents()
        } else {
            let mut rows = Rows::new(reading, columns);
            each_line(&mut |number, cells| rows.add(number, cells))?;
            rows.contents()
        }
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
