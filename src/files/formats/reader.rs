//! What a format has to offer.

use std::io::Read;

use anyhow::Result;

use crate::files::contents::Contents;
use crate::files::reading::Reading;

/// Reads a file of any format. An archive is given this for its members.
pub type AnyFormat = fn(&mut dyn Read, &Reading<'_>) -> Result<Contents>;

pub trait Reader: Sync {
    /// Whether a file with this `start` is of the format.
    fn recognises(&self, start: &[u8]) -> bool;

    /// `source` is the whole file, of which `start` is a copy.
    fn read(&self, start: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents>;
}
