//! A tar archive. The SuiteSparse collection ships NAME/NAME.mtx or NAME/NAME.rb in one, beside other
//! files of the problem.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::path::Path;
use std::prelude::v1::*;

use anyhow::{Context, Result, bail};

use super::reader::{AnyFormat, Reader};
use crate::files::archive::Chooser;
use crate::files::buffer::reserve;
use crate::files::contents::Contents;
use crate::files::reading::Reading;

const BLOCK: usize = 512;
/// Where a header says "ustar", and where it has its checksum.
const MAGIC_AT: usize = 257;
const CHECKSUM: Range<usize> = 148..156;

pub struct Tar(pub AnyFormat);

impl Reader for Tar {
    fn recognises(&self, start: &[u8]) -> bool {
        let Some(header) = start.get(..BLOCK) else { return false };
        // The oldest archives have nothing else to be known by. The checksum counts itself as spaces.
        let sum = header
            .iter()
            .enumerate()
            .map(|(at, &byte)| u32::from(if CHECKSUM.contains(&at) { b' ' } else { byte }));
        let has_checksum =
            ::tar::Header::from_byte_slice(header).cksum().is_ok_and(|stated| stated == sum.sum());
        [&b"ustar\0"[..], b"ustar  \0"].iter().any(|magic| header[MAGIC_AT..].starts_with(magic))
            || (has_checksum && header.contains(&0))
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let mut chooser = Chooser::new(reading);
        for member in ::tar::Archive::new(source).entries()? {
            let mut member = member?;
            let kind = member.header().entry_type();
            if let Some((name, len)) = sparse_in_pax(&mut member)? {
                offer_file(
                    &mut chooser,
                    &name,
                    &mut reading.limited(Holes::new(member, len)?),
                    self.0,
                );
            } else if kind.is_file() || kind.is_gnu_sparse() {
                let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
                match kind.is_gnu_sparse() {
                    true => offer_file(&mut chooser, &name, &mut reading.limited(member), self.0),
                    false => offer_file(&mut chooser, &name, &mut member, self.0),
                }
            }
        }
        chooser.finish()
    }
}

/// The true name and length of a `member`, if it is a sparse file as POSIX archives have them.
fn sparse_in_pax(member: &mut ::tar::Entry<'_, impl Read>) -> Result<Option<(String, u64)>> {
    let (mut name, mut len) = (None, None);
    for extension in member.pax_extensions()?.into_iter().flatten() {
        let extension = extension?;
        match extension.key() {
            Ok("GNU.sparse.name") => {
                name = Some(String::from_utf8_lossy(extension.value_bytes()).into_owned())
            }
            Ok("GNU.sparse.realsize") => len = extension.value()?.parse().ok(),
            Ok("GNU.sparse.size") => {
                bail!("the archive has a sparse file of an early kind; unpack it first")
            }
            _ => {}
        }
    }
    Ok(name.zip(len))
}

/// Such a file. Its first blocks list the pieces that are stored, a number to a line, and all else is zeros.
struct Holes<R> {
    source: BufReader<R>,
    /// Those that are left, the last first, and before them an empty one at the end of the file.
    pieces: Vec<Range<u64>>,
    at: u64,
}

impl<R: Read> Holes<R> {
    fn new(source: R, len: u64) -> Result<Self> {
        let (mut source, mut used, mut pieces) = (BufReader::new(source), 0, Vec::new());
        let mut number = || -> Result<u64> {
            let mut line = String::new();
            used += (&mut source).take(32).read_line(&mut line)?;
            line.trim_end().parse().context("the map of a sparse file is damaged")
        };
        for _ in 0..number()? {
            let start = number()?;
            reserve(&mut pieces, 1)?;
            pieces.push(start..start.saturating_add(number()?));
        }
        pieces.push(len..len);
        pieces.reverse();
        source.read_exact(&mut [0; BLOCK][..used.next_multiple_of(BLOCK) - used])?;
        Ok(Self { source, pieces, at: 0 })
    }
}

impl<R: Read> Read for Holes<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.pieces.pop_if(|piece| piece.end <= self.at).is_some() {}
        let Some(piece) = self.pieces.last() else { return Ok(0) };
        let len = match piece.start.checked_sub(self.at) {
            Some(hole @ 1..) => io::repeat(0).take(hole).read(into)?,
            _ => (&mut self.source).take(piece.end - self.at).read(into)?,
        };
        self.at += len as u64;
        Ok(len)
    }
}

/// Offers a file of an archive, by its path, its name and its stem. One that is named after its folder
/// is the principal one.
pub(super) fn offer_file(
    chooser: &mut Chooser<'_, '_>,
    path: &str,
    bytes: &mut dyn Read,
    read: AnyFormat,
) {
    let file = Path::new(path);
    let folder = file.parent().and_then(Path::file_name);
    let [name, stem] = [file.file_name(), file.file_stem()]
        .map(|part| part.and_then(|part| part.to_str()).unwrap_or(path));
    // macOS adds a hidden twin of each file.
    if !name.starts_with("._") {
        chooser.offer((path, &[name, stem]), folder == file.file_stem(), |reading| {
            let contents = read(bytes, reading)?;
            // A checksum comes last.
            io::copy(bytes, &mut io::sink())?;
            Ok(contents)
        });
    }
}
