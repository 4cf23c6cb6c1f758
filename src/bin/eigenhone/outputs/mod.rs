//! Output files. Either all are written whole, or none is touched.

mod staged;

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
pub use staged::Staged;

use crate::arguments::Solve;
use crate::files::{Format, Source};

/// The most links that are followed to a file that is not there yet, as on Linux.
const MOST_LINKS: usize = 40;

/// A place where a result can be written.
pub struct Output {
    /// With no links in it, so that a file is replaced and a link to it stays.
    path: PathBuf,
    format: Format,
}

pub struct Outputs {
    pub values: Option<Output>,
    pub vectors: Option<Output>,
    pub values_low: Option<Output>,
    pub vectors_low: Option<Output>,
    pub value_errors: Option<Output>,
}

impl Outputs {
    /// Checks, before any work is done, that each can be written, and that none is another or an input.
    /// Only the vectors may replace their start.
    pub fn plan(arguments: &Solve) -> Result<Self> {
        let Solve { common, start, .. } = arguments;
        let path_of = |source: &Source| source.path()?.canonicalize().ok();
        let mut taken: Vec<PathBuf> = [Some(&common.matrix), common.mass.as_ref()]
            .into_iter()
            .flatten()
            .filter_map(path_of)
            .collect();
        let plan = |path: &Option<PathBuf>, taken: &mut Vec<PathBuf>| {
            let Some(path) = path else { return Ok(None) };
            let output =
                Output::new(path).with_context(|| format!("cannot write {}", path.display()))?;
            ensure!(
                !taken.iter().any(|other| is_same(other, &output.path)),
                "{} is an input or another output",
                path.display()
            );
            taken.push(output.path.clone());
            Ok(Some(output))
        };
        let vectors = plan(&arguments.vectors, &mut taken)?;
        taken.extend(start.as_ref().and_then(path_of));
        Ok(Self {
            vectors,
            values: plan(&arguments.values, &mut taken)?,
            values_low: plan(&arguments.values_low, &mut taken)?,
            vectors_low: plan(&arguments.vectors_low, &mut taken)?,
            value_errors: plan(&arguments.value_errors, &mut taken)?,
        })
    }
}

/// Whether two paths are one file, if only by a hard link.
fn is_same(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (a.metadata(), b.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    a == b
}

impl Output {
    fn new(path: &Path) -> Result<Self> {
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

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The file that is there now, which must be one that this user may write to. To rename another
    /// over it would not ask.
    fn existing(&self) -> Result<Option<fs::File>> {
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
