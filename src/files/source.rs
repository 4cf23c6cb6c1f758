//! Where a matrix comes from.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::prelude::v1::*;

use anyhow::Result;

/// `FILE`, `FILE:NAME`, or `-` for standard input.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    path: PathBuf,
    member: Option<String>,
}

/// A file whose own name has a colon comes first.
impl From<OsString> for Source {
    fn from(text: OsString) -> Self {
        let whole = Self { path: text.into(), member: None };
        let exists = |path: &Path| path == Path::new("-") || path.symlink_metadata().is_ok();
        let text = whole.path.to_str().filter(|_| !exists(&whole.path)).unwrap_or_default();
        let mut cuts = text.rmatch_indices(':').map(|(at, _)| (&text[..at], &text[at + 1..]));
        match cuts.find(|(path, _)| exists(path.as_ref())) {
            Some((path, member)) => Self { path: path.into(), member: Some(member.into()) },
            None => whole,
        }
    }
}

impl Source {
    /// The file, unless it is standard input.
    pub fn path(&self) -> Option<&Path> {
        Some(&*self.path).filter(|&path| path != Path::new("-"))
    }

    pub(super) fn member(&self) -> Option<&str> {
        self.member.as_deref()
    }

    pub(super) fn open(&self) -> Result<Box<dyn Read>> {
        Ok(match self.path() {
            Some(path) => Box::new(File::open(path)?),
            None => Box::new(std::io::stdin().lock()),
        })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            Some(path) => path.display().fmt(f),
            None => f.write_str("standard input"),
        }?;
        self.member.iter().try_for_each(|member| write!(f, ":{member}"))
    }
}
