//! Lines of text, whatever the encoding and the line ends.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::prelude::v1::*;

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The longest line, in bytes. A file that is no text may have no line end at all.
const LONGEST: usize = 1 << 24;

pub struct Lines<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    line: Vec<u8>,
    number: usize,
    /// Whether the last line ended in a carriage return, to which a line feed would belong.
    after_return: bool,
}

impl<'a> Lines<'a> {
    /// `start` is the first bytes of `source`.
    pub fn new(start: &[u8], source: &'a mut dyn Read) -> Self {
        // A byte-order mark is the decoder's business. Without one, zeros give UTF-16 away.
        let encoding = match start {
            [0, 1..0x80, 0, ..] => Some(UTF_16BE),
            [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
            _ => None,
        };
        let decoder =
            DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(source);
        Self {
            reader: BufReader::new(Box::new(decoder)),
            line: Vec::new(),
            number: 0,
            after_return: false,
        }
    }

    /// The lines of the `start` of a file, to tell its format by. The last may be cut short.
    pub fn first(start: &[u8]) -> Vec<String> {
        let mut bytes = start;
        let mut lines = Lines::new(start, &mut bytes);
        std::iter::from_fn(|| lines.advance().unwrap_or(false).then(|| lines.text().into_owned()))
            .collect()
    }

    /// Runs `read` on the lines of a file, and says in any error where that had got to.
    pub fn read<R>(
        start: &[u8],
        source: &mut dyn Read,
        read: impl FnOnce(&mut Lines<'_>) -> Result<R>,
    ) -> Result<R> {
        let mut lines = Lines::new(start, source);
        read(&mut lines).with_context(|| format!("line {}", lines.number.max(1)))
    }

    /// The number of the last line read.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Moves to the next line. Returns whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            self.line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            ensure!(
                self.line.len() <= LONGEST,
                "the next line is over 16 MiB long; is this a text file?"
            );
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if end.is_some() || used == 0 {
                let found = end.is_some() || !self.line.is_empty();
                self.number += usize::from(found);
                return Ok(found);
            }
        }
    }

    /// The line. Bytes that are not UTF-8, as in a comment in some code page, are replaced. Old DOS programs
    /// end a file with Ctrl-Z, which is dropped.
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.line.strip_suffix(&[0x1A]).unwrap_or(&self.line))
    }
}
