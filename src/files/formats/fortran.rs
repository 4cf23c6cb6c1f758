//! Fortran's formats, such as (16I5) or (1P,4(2X,D20.12)), and the lines that they lay out.

use std::ops::Range;
use std::prelude::v1::*;

use anyhow::{Context, Result, ensure};

use crate::files::buffer::reserve;
use crate::files::lines::Lines;
use crate::files::reading::Reading;
use crate::files::words::{quoted, real};

/// From this column on, a card may have its number.
pub const CARD_WIDTH: usize = 72;
/// The most descriptors that a format may come to, and the most groups within each other.
const MOST_ITEMS: usize = 4096;
const DEEPEST: usize = 8;

/// A descriptor, once groups and repeats are written out.
#[derive(Clone, Copy)]
enum Item {
    /// A width, and for a real number the digits after a point that is left out.
    Number(usize, Option<i32>),
    Skip(isize),
    Tab(usize),
    Scale(i32),
    NextLine,
}

pub struct Format {
    items: Vec<Item>,
    /// Where a line begins again once they have run out: at the last group.
    again: usize,
}

struct Field {
    columns: Range<usize>,
    /// The powers of ten that a number with no point has been multiplied by, and one with no exponent.
    decimals: i32,
    scale: i32,
}

impl Format {
    /// The formats on a `line`, each in its parentheses.
    pub fn each(line: &str) -> impl Iterator<Item = Result<Self>> {
        let mut depth = 0_i32;
        let ends = move |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ')' && depth == 0
        };
        line.split_inclusive(ends).map(str::trim).filter(|text| !text.is_empty()).map(|text| {
            Self::parse(&mut text.to_ascii_uppercase().replace(' ', "").as_bytes())
                .with_context(|| format!("unknown format {}", quoted(text)))
        })
    }

    fn parse(text: &mut &[u8]) -> Option<Self> {
        let mut format = Self { items: Vec::new(), again: 0 };
        eat(text, b"(").then_some(())?;
        format.parse_group(text, 0)?;
        format.items[format.again..]
            .iter()
            .any(|item| matches!(item, Item::Number(..)))
            .then_some(format)
    }

    /// Up to its closing parenthesis.
    fn parse_group(&mut self, text: &mut &[u8], depth: usize) -> Option<()> {
        while !eat(text, b")") {
            let (is_negative, count) = (eat(text, b"-"), digits(text));
            let (first, mut repeats) = (self.items.len(), count.unwrap_or(1));
            match *text.split_off_first()? {
                b',' | b':' => {}
                b'(' if depth < DEEPEST => {
                    self.again = if depth == 0 { first } else { self.again };
                    self.parse_group(text, depth + 1)?;
                }
                b'P' => {
                    self.items.push(Item::Scale(count? as i32 * if is_negative { -1 } else { 1 }));
                    repeats = 1;
                }
                b'X' => self.items.push(Item::Skip(1)),
                b'/' => self.items.push(Item::NextLine),
                b'T' if eat(text, b"L") => self.items.push(Item::Skip(-(digits(text)? as isize))),
                b'T' if eat(text, b"R") => self.items.push(Item::Skip(digits(text)? as isize)),
                b'T' => self.items.push(Item::Tab(digits(text)?.checked_sub(1)?)),
                // These are about signs on output, or say what blanks mean anyway.
                b'S' => _ = eat(text, b"S") || eat(text, b"P"),
                b'B' if eat(text, b"N") => {}
                letter @ (b'I' | b'F' | b'E' | b'D' | b'G') => {
                    let _ = letter == b'E' && (eat(text, b"S") || eat(text, b"N"));
                    let width = digits(text).filter(|&width| width > 0)?;
                    let decimals = if eat(text, b".") { digits(text)? } else { 0 };
                    if eat(text, b"E") {
                        digits(text)?;
                    }
                    self.items
                        .push(Item::Number(width, (letter != b'I').then_some(decimals as i32)));
                }
                _ => return None,
            }
            let once = first..self.items.len();
            (repeats > 0 && first + once.len() * repeats <= MOST_ITEMS).then_some(())?;
            (1..repeats).for_each(|_| self.items.extend_from_within(once.clone()));
        }
        Some(())
    }

    /// The fields of each line in turn, for ever.
    fn lines(&self) -> impl Iterator<Item = Vec<Field>> {
        let (mut at, mut scale) = (0, 0);
        std::iter::repeat_with(move || {
            let (mut fields, mut column) = (Vec::new(), 0_usize);
            while let Some(&item) = self.items.get(at) {
                at += 1;
                match item {
                    Item::Number(width, decimals) => {
                        let (decimals, scale) =
                            decimals.map_or((0, 0), |decimals| (decimals, scale));
                        fields.push(Field { columns: column..column + width, decimals, scale });
                        column += width;
                    }
                    Item::Skip(by) => column = column.saturating_add_signed(by),
                    Item::Tab(to) => column = to,
                    Item::Scale(to) => scale = to,
                    Item::NextLine => return fields,
                }
            }
            at = self.again;
            fields
        })
    }

    /// Reads `count` numbers, from the next line on. `parse` is given each in the ordinary spelling.
    pub fn read<V>(
        &self,
        lines: &mut Lines<'_>,
        (count, reading): (usize, &Reading<'_>),
        parse: impl Fn(&str) -> Result<V>,
    ) -> Result<Vec<V>> {
        let mut items = Vec::new();
        for fields in self.lines() {
            if items.len() == count {
                break;
            }
            ensure!(lines.advance()?, "the file ends too soon");
            let (line, fields) = (lines.text(), &fields[..fields.len().min(count - items.len())]);
            let words = cut(&line, fields).with_context(|| {
                format!(
                    "expected {} numbers, each {} wide",
                    fields.len(),
                    fields.first().map_or(0, |field| field.columns.len())
                )
            })?;
            reserve(&mut items, fields.len())?;
            reading.earn(fields.len() as u64);
            for (field, word) in fields.iter().zip(words) {
                items.push(parse(&field.meaning(word))?);
            }
        }
        Ok(items)
    }
}

fn eat(text: &mut &[u8], prefix: &[u8]) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

/// Takes a number of up to four digits.
fn digits(text: &mut &[u8]) -> Option<usize> {
    let len = text.iter().take(4).take_while(|byte| byte.is_ascii_digit()).count();
    str::from_utf8(text.split_off(..len)?).ok()?.parse().ok()
}

/// The text of each of some `fields`. Fortran fills them to their right ends, where they may touch. But many writers keep to no
/// width, and leave spaces between them.
fn cut<'a>(line: &'a str, fields: &[Field]) -> Option<Vec<&'a str>> {
    let text = |field: &Field| line.get(field.columns.start..line.len().min(field.columns.end));
    let fixed: Option<Vec<&str>> =
        fields.iter().map(|field| text(field).filter(|text| !text.trim().is_empty())).collect();
    let end = fields.iter().map(|field| field.columns.end).max().unwrap_or(0);
    let is_aligned = |word: &&str| {
        !word.ends_with(' ')
            && !word.trim_start().replace("E ", "E").replace("D ", "D").contains(' ')
    };
    let has_no_more = line
        .get(end..line.len().min(CARD_WIDTH.max(end)))
        .is_some_and(|rest| rest.trim().is_empty())
        && (end <= CARD_WIDTH || line[end..].trim().is_empty());
    let free: Vec<&str> = line.split_whitespace().collect();
    let is_free = free.len() == fields.len() && !free.iter().any(|word| word.ends_with(['E', 'D']));
    match fixed {
        Some(fixed) if !is_free || (has_no_more && fixed.iter().all(is_aligned)) => Some(fixed),
        _ => is_free.then_some(free),
    }
}

impl Field {
    /// Its text as an ordinary number.
    fn meaning(&self, word: &str) -> String {
        let word = word
            .trim()
            .replace(['D', 'd', 'Q', 'q', 'E'], "e")
            .replace("e ", "e+")
            .replace(' ', "");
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
}
