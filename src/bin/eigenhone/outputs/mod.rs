//! Output files. Either all are written whole, or none is touched.

mod output;
mod signals;
mod staged;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use eigenhone::files::Source;
use output::Output;
pub use staged::Staged;

use crate::arguments::Solve;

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
