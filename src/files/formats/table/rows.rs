//! The rows of a table that holds a matrix or lists its entries, among its titles and labels.

use std::prelude::v1::*;

use anyhow::{Context, Result, bail, ensure};

use super::columns::Columns;
use super::dialect::Cell;
use super::labels::{could_be_labels, counts_up, marks_a_gap};
use super::numbers::Numbers;
use crate::files::buffer::reserve;
use crate::files::contents::{Array, Contents};
use crate::files::lists::{self, WIDTHS, could_list_entries};
use crate::files::number::Wide;
use crate::files::reading::{Reading, Role};
use crate::files::words::quoted;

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

pub struct Rows<'r, 'a> {
    reading: &'r Reading<'a>,
    columns: Columns,
    numbers: Numbers,
    found: Vec<Row>,
    /// The last line of text before any rows, and the first after some.
    heading: Option<usize>,
    footer: Option<(usize, String)>,
    /// What is wrong with the first line that passed for a title, but may be a damaged row.
    doubt: Option<String>,
    /// The number of cells of the last title that has a number among them, and what it would lack as a row.
    near_row: Option<(usize, String)>,
    /// The first lines that have no number in their first cell, and what they have.
    damaged: Vec<(usize, String)>,
}

impl<'r, 'a> Rows<'r, 'a> {
    pub fn new(reading: &'r Reading<'a>, columns: Columns) -> Self {
        if let Some(list) = Columns::list(columns.inner_text()) {
            reading.notify("columns of text are left out", || list);
        }
        let (numbers, found, damaged) = (Numbers::default(), Vec::new(), Vec::new());
        let (heading, footer, doubt, near_row) = (None, None, None, None);
        Self { reading, columns, numbers, found, heading, footer, doubt, near_row, damaged }
    }

    pub fn add(&mut self, line: usize, mut cells: Vec<Cell>) -> Result<()> {
        for j in self.columns.inner_text().rev() {
            if j < cells.len() {
                cells.remove(j);
            }
        }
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
            self.near_row = Some((cells.len(), format!("line {line}: {fault}")));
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
        // A list may be far longer than its matrix has rows.
        let (may_list, count) =
            (len <= WIDTHS[1] && !self.reading.wants_vectors(), self.found.len() + 1);
        self.reading.check_limit(len.max(if may_list { 0 } else { count }).saturating_sub(1))?;
        let has_room = count as u64 <= self.reading.most_listed((usize::MAX, usize::MAX));
        self.reading.earn(if has_room { len as u64 } else { 0 });
        if let ([cell], true) =
            (before, self.damaged.len() < 4 && !before.iter().any(Cell::is_a_name))
        {
            self.damaged.push((line, cell.fault()));
        }
        reserve(&mut self.found, 1)?;
        let first = self.numbers.len();
        self.found.push(Row {
            line,
            first,
            len,
            labelled: last_text.is_some(),
            indented: !before.is_empty(),
            has_gap: last_text.is_some_and(|word| marks_a_gap(word)),
        });
        numbers.iter().try_for_each(|cell| self.numbers.push(cell))
    }

    fn at(&self, row: Row, j: usize) -> Wide {
        self.numbers.at(row.first + j)
    }

    /// Names the first cell of a `row`, if that is damaged.
    fn check_first_cell(&self, row: Row, advice: &str) -> Result<()> {
        match self.damaged.iter().find(|damaged| damaged.0 == row.line) {
            Some((line, fault)) => {
                bail!("line {line}: the first cell is {fault}, where a number must be{advice}")
            }
            None => Ok(()),
        }
    }

    /// A list may have any length, so nothing else shows that its first row was taken for a title.
    fn check_first_entry(&self, width: usize) -> Result<()> {
        match &self.near_row {
            Some((cells, fault)) if *cells == width => bail!("{fault}"),
            _ => Ok(()),
        }
    }

    /// The rows of the matrix, and how many numbers of each are a label. Numbers are labels only if
    /// the shape calls for that, and they count up, or could be labels and are the same on both sides.
    fn body(&self) -> Result<(&[Row], usize)> {
        let Some(&Row { len: width, .. }) = self.found.last() else {
            bail!("there are no rows of numbers, and the file is of no other known format");
        };
        let is_title = |row: &&Row| row.labelled && (row.len + 1 < width.max(2) || row.len > width);
        let rows =
            &self.found[self.found.iter().take_while(is_title).count().min(self.found.len() - 1)..];
        let across = |row: Row| (0..row.len).map(|j| self.at(row, j)).collect::<Vec<_>>();
        let down = |rows: &[Row]| rows.iter().map(|&row| self.at(row, 0)).collect::<Vec<_>>();
        let (top, rest) = (rows[0], &rows[1..]);
        let n = match self.reading.rules.role {
            // Neither a list nor a row of masses has labels.
            Role::Graph if width <= 3 && !top.indented => return Ok((rows, 0)),
            Role::Mass(n) if rest.is_empty() && width == n => return Ok((rows, 0)),
            _ if self.reading.rules.is_list && WIDTHS.contains(&width) => return Ok((rows, 0)),
            Role::Start(n) | Role::Mass(n) => n,
            _ => width,
        };
        let is_start = matches!(self.reading.rules.role, Role::Start(_));
        if top.len + 1 == width && !rest.is_empty() && (is_start || rest.len() == top.len) {
            let (across, down) = (across(top), down(rest));
            if top.has_gap || !(counts_up(&down) || (across == down && could_be_labels(&down))) {
                let advice =
                    "; if that row and the first column are labels, remove them, or use names";
                self.check_first_cell(top, advice)?;
                bail!(
                    "line {}: the row has one number less than the next; is its first cell damaged{}",
                    top.line,
                    advice.replacen("; i", "? I", 1)
                );
            }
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

    pub fn contents(self) -> Result<Contents> {
        self.interpret().map_err(|error| match (self.doubt, self.near_row) {
            (_, Some((_, fault))) if fault == error.to_string() => error,
            (doubt, _) => doubt.into_iter().fold(error, anyhow::Error::context),
        })
    }

    fn interpret(&self) -> Result<Contents> {
        let ((rows, labels), reading) = (self.body()?, self.reading);
        if let Some(&row) = rows.iter().find(|row| row.len != rows[0].len) {
            self.check_first_cell(if row.len < rows[0].len { row } else { rows[0] }, "")?;
            bail!(
                "line {}: the row has {} numbers, but that on line {} has {}",
                row.line,
                row.len,
                rows[0].line,
                rows[0].len
            );
        }
        let shape = (rows.len(), rows[0].len - labels);
        let array = self.numbers.array(shape, |i| rows[i].first + labels)?;
        let lines = || format!("lines {} to {}", rows[0].line, rows[rows.len() - 1].line);
        let is_square = shape.0 == shape.1;
        match reading.rules.role {
            Role::Graph
                if matches!(shape.1, 2 | 3) && (!is_adjacency(&array) || reading.rules.is_list) =>
            {
                self.check_first_entry(shape.1)?;
                return lists::edges(&array, reading);
            }
            Role::Matrix | Role::Mass(_) if could_list_entries(&array) => {
                if reading.rules.is_list || reading.check_shape(shape).is_err() {
                    self.check_first_entry(shape.1)?;
                    return lists::entries(&array, reading)
                        .with_context(|| format!("{}, as a list of entries", lines()));
                }
                reading.note(|remarks| {
                    remarks.advice =
                        is_square.then_some("if the file lists entries, give --triplets")
                });
            }
            _ => {}
        }
        reading.check_size(shape, array.complex).with_context(lines)?;
        for (i, j) in (0..shape.0).flat_map(|i| (0..shape.1).map(move |j| (i, j))) {
            reading
                .check_entry((i, j), array.at((i, j)), !is_square)
                .with_context(|| format!("line {}", rows[i].line))?;
        }
        Ok(Contents::Array(array))
    }
}

/// Whether a `table` of two or three columns is the matrix of a graph without loops, and so no list of its edges.
fn is_adjacency(table: &Array) -> bool {
    let (rows, n) = table.shape;
    rows == n
        && (0..n).all(|i| {
            table.at((i, i)) == Wide::ZERO
                && (0..i).all(|j| table.at((i, j)) == table.at((j, i)).conj())
        })
}
