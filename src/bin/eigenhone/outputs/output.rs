//! One place where a result can be written.

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use eigenhone::files::Format;

/// The most links that are followed to a file that is not there yet, as on Linux.
const MOST_LINKS: usize = 40;

pub struct Output {
    /// With no links in it, so that a file is replaced and a link to it stays.
    pub(super) path: PathBuf,
    pub(super) format: Format,
}

impl Output {
    pub(super) fn new(path: &Path) -> Result<Self> {
        let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
        let format = match extension.as_ref().and_then(|extension| extension.to_str()) {
            Some("mtx" | "mm") => Format::MatrixMarket,
            Some("npy") => Format::Npy,
            Some("csv") => Format::Table(','),
            Some("txt") => Format::Table(' '),
            _ => bail!("the name must end in .npy, .mtx, .csv or .txt"),
        };
        let output = Self { path: resolved(path)?, format };
        output.existing()?;
        tempfile::tempfile_in(output.folder())?;
        Ok(output)
    }

    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The file that is there now, which must be one that this user may write to. To rename another
    /// over it would not ask.
    pub(super) fn existing(&self) -> Result<Option<fs::File>> {
        let metadata = match self.path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            found => found?,
        };
        ensure!(metadata.is_file(), "it is not a regular file");
        ensure!(!metadata.permissions().readonly(), "it is read-only");
        Ok(Some(OpenOptions::new().write(true).open(&self.path)?))
    }
}

/// Where a path leads, whether or not anything is there.
fn resolved(path: &Path) -> Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent().context("it has no folder")?.canonicalize()?;
        path = folder.join(path.file_name().context("it has no name")?);
        match path.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(path),
        }
    }
    bail!("its links go round")
}
