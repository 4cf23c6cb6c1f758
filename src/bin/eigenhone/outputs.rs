//! Output files, written whole or not at all.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::NamedTempFile;

use crate::files::{Dense, Format, Real};

/// A place where a result can be written.
pub struct Output {
    path: PathBuf,
    format: Format,
}

impl Output {
    /// Checks, before any work is done, that each given path can be written, and that none is
    /// another's or the matrix's.
    pub fn plan<const N: usize>(
        paths: [&Option<PathBuf>; N],
        matrix: &Path,
    ) -> Result<[Option<Self>; N]> {
        let mut taken: Vec<PathBuf> = matrix.canonicalize().into_iter().collect();
        let mut outputs = [const { None }; N];
        for (output, path) in outputs.iter_mut().zip(paths) {
            let Some(path) = path else { continue };
            let planned =
                Self::new(path).with_context(|| format!("cannot write {}", path.display()))?;
            ensure!(
                !taken.contains(&planned.path),
                "{} is the matrix or another output",
                path.display()
            );
            taken.push(planned.path.clone());
            *output = Some(planned);
        }
        Ok(outputs)
    }

    fn new(path: &Path) -> Result<Self> {
        let extension = path.extension().map(|extension| extension.to_ascii_lowercase());
        let format = match extension.as_ref().and_then(|extension| extension.to_str()) {
            Some("mtx" | "mm") => Format::MatrixMarket,
            Some("npy") => Format::Npy,
            _ => bail!("the name must end in .mtx or .npy"),
        };
        // Through any link, so that the file is replaced and the link stays.
        let path = match path.canonicalize() {
            Ok(existing) => {
                ensure!(existing.is_file(), "it is not a regular file");
                ensure!(!existing.metadata()?.permissions().readonly(), "it is read-only");
                existing
            }
            Err(_) => {
                let absolute = std::path::absolute(path)?;
                let folder = absolute.parent().context("it has no folder")?.canonicalize()?;
                folder.join(path.file_name().context("it has no name")?)
            }
        };
        let output = Self { path, format };
        output.temporary()?;
        Ok(output)
    }

    /// A new file beside the output, which goes away unless it is renamed.
    fn temporary(&self) -> Result<NamedTempFile> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".eigenhone-");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(self.path.parent().context("it has no folder")?)?;
        if let Ok(old) = self.path.metadata() {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(file)
    }

    fn stage<T: Real>(&self, matrix: &Dense<T>) -> Result<NamedTempFile> {
        let file = self.temporary()?;
        let mut writer = BufWriter::with_capacity(1 << 18, file.as_file());
        self.format.write(matrix, &mut writer)?;
        writer.flush()?;
        drop(writer);
        Ok(file)
    }

    /// Writes every file under another name, and only then gives each its own.
    pub fn write_all<'a, T: Real>(
        results: impl Iterator<Item = (&'a Self, &'a Dense<T>)>,
    ) -> Result<()> {
        let failed = |output: &Self| format!("cannot write {}", output.path.display());
        let stage = |(output, matrix): (&'a Self, _)| {
            Ok((output, output.stage(matrix).with_context(|| failed(output))?))
        };
        for (output, file) in results.map(stage).collect::<Result<Vec<_>>>()? {
            file.persist(&output.path).with_context(|| failed(output))?;
        }
        Ok(())
    }
}
