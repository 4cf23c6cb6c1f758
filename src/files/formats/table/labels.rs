//! Telling labels that are numbers from the border of a matrix.
//!
//! A symmetric matrix whose first entry is damaged has the same numbers along its top and down its side,
//! just as a labelled one has. Only those numbers, and what stands in the corner, tell the two apart.

use crate::files::number::Wide;
use std::prelude::v1::*;

/// What spreadsheets, R, pandas and people put in place of a number.
const MISSING: [&str; 6] = ["n/a", "na", "<na>", "null", "none", "?"];
/// The steps of a grid differ by up to this share, once its labels are rounded.
const UNEVENNESS: f64 = 0.02;

/// Whether a `line` is a comment, and does not just begin with a spreadsheet's error.
pub fn is_comment(line: &str) -> bool {
    let errors = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let line = line.trim_start();
    line.starts_with(['#', '%']) && !errors.iter().any(|error| line.starts_with(error))
}

/// Whether the `word` stands for a number that is not there. A spreadsheet's errors start with #.
pub fn marks_a_gap(word: &str) -> bool {
    MISSING.iter().any(|mark| word.eq_ignore_ascii_case(mark))
        || (word.starts_with('#') && word.len() > 1)
}

/// Whether they are 0, 1, 2, … or 1, 2, 3, ….
pub fn counts_up(numbers: &[Wide]) -> bool {
    [0.0, 1.0].iter().any(|first| {
        numbers.iter().enumerate().all(|(k, &number)| number == (first + k as f64).into())
    })
}

/// Whether they rise from zero or above, as years do, or are a grid of three or more, as wavelengths
/// may be. The first column of a kernel or a covariance mostly does neither.
pub fn could_be_labels(numbers: &[Wide]) -> bool {
    let steps: Vec<f64> = numbers.windows(2).map(|pair| pair[1].re - pair[0].re).collect();
    let rise =
        numbers.iter().all(|number| number.re >= 0.0) && steps.iter().all(|&step| step > 0.0);
    let are_grid = steps.len() > 1
        && steps.iter().all(|step| (step - steps[0]).abs() < UNEVENNESS * steps[0].abs());
    (rise || are_grid) && numbers.iter().all(|number| number.im == 0.0)
}
