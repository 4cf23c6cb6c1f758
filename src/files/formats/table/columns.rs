//! Which columns of a table hold text.

use std::prelude::v1::*;

use super::dialect::Cell;

/// What most of the first rows of a table are like.
pub struct Columns {
    /// For each column, whether it has names in place of numbers.
    pub are_text: Vec<bool>,
}

impl Columns {
    /// Goes by those of some `lines` that have a number, and the commonest length.
    pub fn of(lines: &[Vec<Cell>]) -> Self {
        let rows = || lines.iter().filter(|cells| cells.iter().any(Cell::is_number));
        let width = rows()
            .map(Vec::len)
            .max_by_key(|&len| (rows().filter(|row| row.len() == len).count(), len))
            .unwrap_or(0);
        let count = |j: usize, is: fn(&Cell) -> bool| {
            rows().filter(|row| row.len() == width && is(&row[j])).count()
        };
        // A heading may be a number, and so may a name here and there.
        let is_text = |j: usize| count(j, Cell::is_a_name) > count(j, Cell::is_number).max(1);
        Self { are_text: (0..width).map(is_text).collect() }
    }

    /// The columns of text after the first of numbers. Those before it are labels.
    pub fn inner_text(&self) -> impl DoubleEndedIterator<Item = usize> {
        let first = self.are_text.iter().position(|is_text| !is_text).unwrap_or(usize::MAX);
        (first..self.are_text.len()).filter(|&j| self.are_text[j])
    }

    /// For a notice.
    pub fn list(columns: impl Iterator<Item = usize>) -> Option<String> {
        let numbers: Vec<String> = columns.map(|j| (j + 1).to_string()).collect();
        (!numbers.is_empty()).then(|| format!(": {}", numbers.join(", ")))
    }
}
