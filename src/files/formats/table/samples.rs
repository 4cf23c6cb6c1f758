//! A table of samples. No shape shows that a row is missing, so each must be whole.

use std::prelude::v1::*;

use anyhow::{Result, bail, ensure};

use super::columns::Columns;
use super::dialect::Cell;
use super::labels::counts_up;
use super::numbers::Numbers;
use crate::files::contents::Contents;
use crate::files::reading::Reading;

pub struct Samples<'r, 'a> {
    reading: &'r Reading<'a>,
    columns: Columns,
    numbers: Numbers,
    count: usize,
    /// Whether the heading has no name for the first column, as pandas and R write their index.
    has_index: bool,
    /// The first line of text after some samples.
    footer: Option<usize>,
}

impl<'r, 'a> Samples<'r, 'a> {
    pub fn new(reading: &'r Reading<'a>, columns: Columns) -> Result<Self> {
        let width = columns.are_text.len();
        reading.check_limit(
            columns.are_text.iter().filter(|is_text| !**is_text).count().saturating_sub(1),
        )?;
        if let Some(list) = Columns::list((0..width).filter(|&j| columns.are_text[j])) {
            reading.notify("columns of text are left out", || list);
        }
        Ok(Self {
            reading,
            columns,
            numbers: Numbers::default(),
            count: 0,
            has_index: false,
            footer: None,
        })
    }

    pub fn add(&mut self, line: usize, cells: &[Cell]) -> Result<()> {
        let (are_text, sample) = (&self.columns.are_text, self.count + 1);
        let (width, is_variable) = (are_text.len(), |&j: &usize| are_text.get(j) != Some(&true));
        let has =
            |is: fn(&Cell) -> bool| (0..cells.len()).filter(is_variable).any(|j| is(&cells[j]));
        if self.count == 0 && self.is_heading(cells, has(Cell::is_a_name)) {
            self.has_index = matches!(cells.first(), Some(Cell::Empty)) || cells.len() + 1 == width;
            return Ok(());
        } else if cells.is_empty() {
            return Ok(());
        } else if has(Cell::is_a_name) && !has(Cell::is_number) && width > 1 {
            self.footer.get_or_insert(line);
            return Ok(());
        } else if let Some(line) = self.footer {
            bail!("there are more samples, after the text on line {line}");
        }
        ensure!(
            cells.len() <= width,
            "sample {sample} has {} cells, and the others have {width}",
            cells.len()
        );
        for j in (0..width).filter(is_variable) {
            let cell = cells.get(j).unwrap_or(&Cell::Empty);
            let &Cell::Number(value, _) = cell else {
                bail!(
                    "sample {sample} has no number in column {}, which is {}; remove the row, or fill it in",
                    j + 1,
                    cell.fault()
                );
            };
            self.reading.check_entry((self.count, j), value, true)?;
            self.numbers.push(cell)?;
        }
        self.reading.earn(width as u64);
        self.count = sample;
        Ok(())
    }

    /// Whether some `cells` before any sample are a title or the names of the columns. A damaged sample has mostly numbers.
    fn is_heading(&self, cells: &[Cell], has_a_name: bool) -> bool {
        let numbers: Vec<_> = cells
            .iter()
            .filter_map(|cell| if let Cell::Number(value, _) = cell { Some(*value) } else { None })
            .collect();
        let is_numbered =
            numbers.len() > 2 && counts_up(&numbers) && matches!(cells, [Cell::Empty, ..]);
        let is_whole = cells.len() == self.columns.are_text.len();
        is_numbered || (has_a_name && (!is_whole || 2 * numbers.len() < cells.len()))
    }

    pub fn contents(self) -> Result<Contents> {
        ensure!(
            self.count > 0,
            "there are no rows of numbers, and the file is of no other known format"
        );
        let (width, numbers) = (self.numbers.len() / self.count, &self.numbers);
        let line =
            |step: usize, len: usize| (0..len).map(|k| numbers.at(k * step)).collect::<Vec<_>>();
        let has_index =
            self.has_index && width > 1 && self.columns.are_text.first() == Some(&false);
        if has_index {
            self.reading
                .notify("the first column has no name", || ", and is left out as an index".into());
        } else if self.count > 3 && width > 1 && counts_up(&line(width, self.count)) {
            self.reading.notify("the first column counts up", || {
                ", and is still taken for a variable".into()
            });
        }
        if width > 2 && counts_up(&line(1, width)) {
            self.reading
                .notify("the first row counts up", || ", and is still taken for a sample".into());
        }
        let shape = (self.count, width - usize::from(has_index));
        self.reading.check_size(shape, numbers.is_complex())?;
        Ok(Contents::Array(numbers.array(shape, |i| i * width + usize::from(has_index))?))
    }
}
