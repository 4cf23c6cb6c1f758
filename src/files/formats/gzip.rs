//! Any other format, compressed by gzip.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::Result;
use flate2::bufread::GzDecoder;

use super::reader::{AnyFormat, Reader};
use crate::files::contents::Contents;
use crate::files::reading::Reading;

pub struct Gzip(pub AnyFormat);

impl Reader for Gzip {
    fn recognises(&self, start: &[u8]) -> bool {
        start.starts_with(&[0x1F, 0x8B])
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let members = Members(Some(GzDecoder::new(BufReader::new(source))));
        let (mut plain, inner) = (reading.limited(members), reading.inner(None));
        let contents = (self.0)(&mut plain, &inner)?;
        // The checksum comes last.
        io::copy(&mut plain, &mut io::sink())?;
        reading.adopt(inner);
        Ok(contents)
    }
}

/// Its members, one after another. A tape, or `tar` on a pipe, pads them with zeros.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !into.is_empty()) {
            let len = member.read(into)?;
            if len > 0 {
                return Ok(len);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 = self
                .0
                .take()
                .filter(|_| has_more)
                .map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Returns whether anything follows them.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        let (zeros, len) = (bytes.iter().take_while(|&&byte| byte == 0).count(), bytes.len());
        source.consume(zeros);
        if zeros < len || len == 0 {
            return Ok(len > 0);
        }
    }
}
