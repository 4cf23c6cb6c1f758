//! Any other format, compressed by gzip.

use std::io::Read;

use anyhow::Result;
use flate2::read::MultiGzDecoder;

use super::Reader;
use crate::files::contents::Contents;
use crate::files::request::Request;

pub struct Gzip;

impl Reader for Gzip {
    fn recognises(&self, start: &[u8]) -> bool {
        start.starts_with(&[0x1F, 0x8B])
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, request: &Request<'_>) -> Result<Contents> {
        let (mut plain, inner) =
            (request.limited(MultiGzDecoder::new(source)), request.inner(None));
        let contents = super::read(&mut plain, &inner)?;
        // The checksum comes last.
        std::io::copy(&mut plain, &mut std::io::sink())?;
        request.adopt(inner);
        Ok(contents)
    }
}
