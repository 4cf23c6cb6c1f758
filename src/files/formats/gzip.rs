//! Any other format, compressed by gzip.

use std::io::Read;

use anyhow::Result;
use flate2::read::MultiGzDecoder;

use super::reader::{AnyFormat, Reader};
use crate::files::contents::Contents;
use crate::files::reading::Reading;

pub struct Gzip(pub AnyFormat);

impl Reader for Gzip {
    fn recognises(&self, start: &[u8]) -> bool {
        start.starts_with(&[0x1F, 0x8B])
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let (mut plain, inner) =
            (reading.limited(MultiGzDecoder::new(source)), reading.inner(None));
        let contents = (self.0)(&mut plain, &inner)?;
        // The checksum comes last.
        std::io::copy(&mut plain, &mut std::io::sink())?;
        reading.adopt(inner);
        Ok(contents)
    }
}
