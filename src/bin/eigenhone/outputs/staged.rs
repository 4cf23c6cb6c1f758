//! Results that have been written, and are yet to take the places of the outputs.
//!
//! They are in files with no name, so however the program ends it leaves none behind. Only to put
//! them in place do they get names, and for that moment it does not let itself be interrupted.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};
use eigenhone::files::{Dense, Number};
use tempfile::{Builder, TempPath, tempfile_in};

use super::output::Output;
use super::signals::uninterrupted;

#[derive(Default)]
pub struct Staged<'a>(Vec<(&'a Output, File)>);

/// How to put back what was at an output's place.
enum Undo {
    Remove,
    /// The old file has this other name.
    Rename(TempPath),
    /// It was written over, and this is a copy.
    Rewrite(File),
}

fn failure(output: &Output) -> String {
    format!("cannot write {}", output.path.display())
}

impl<'a> Staged<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Writes a result, or what is `picked` of it, if it has an `output`.
    pub fn add<E: Number>(
        &mut self,
        output: &'a Option<Output>,
        result: &Dense<E>,
        picked: Option<impl FnOnce() -> Result<Dense<E>>>,
    ) -> Result<()> {
        let Some(output) = output else { return Ok(()) };
        let picked = picked.map(|pick| pick()).transpose()?;
        let write = || {
            let file = tempfile_in(output.folder())?;
            let mut writer = BufWriter::with_capacity(1 << 18, &file);
            output.format.write(picked.as_ref().unwrap_or(result), &mut writer)?;
            writer.flush()?;
            drop(writer);
            anyhow::Ok(file)
        };
        self.0.push((output, write().with_context(|| failure(output))?));
        Ok(())
    }

    /// Puts all in place. If one cannot be, those before it are taken back.
    pub fn commit(self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        uninterrupted(|| {
            let mut done = Vec::new();
            let outcome = self.0.iter().try_for_each(|(output, file)| {
                replace(output, file, &mut |undo| done.push((&output.path, undo)))
                    .with_context(|| failure(output))
            });
            for (path, undo) in done.into_iter().rev().filter(|_| outcome.is_err()) {
                // The first failure is the one to tell of.
                let _ = match undo {
                    Undo::Remove => fs::remove_file(path),
                    Undo::Rename(old) => fs::rename(&old, path),
                    Undo::Rewrite(old) => rewrite(path, &old),
                };
            }
            outcome
        })
    }
}

/// Puts a `file` at the place of an output. It says how that is to be undone as soon as it has to be.
fn replace(output: &Output, file: &File, to_undo: &mut dyn FnMut(Undo)) -> Result<()> {
    let beside = |make: &dyn Fn(&Path) -> io::Result<()>| {
        Builder::new()
            .prefix(".eigenhone-")
            .make_in(output.folder(), make)
            .map(tempfile::NamedTempFile::into_temp_path)
    };
    let Some(old) = output.existing()?.map(|old| old.metadata()).transpose()? else {
        beside(&|path| give_name(file, path))?.persist(&output.path)?;
        to_undo(Undo::Remove);
        return Ok(());
    };
    let new = beside(&|path| give_name(file, path))?;
    let can_stand_in = takes_over(&new, &old).is_ok_and(|does| does);
    match can_stand_in.then(|| beside(&|path| fs::hard_link(&output.path, path)).ok()).flatten() {
        Some(kept) => {
            new.persist(&output.path)?;
            to_undo(Undo::Rename(kept));
        }
        None => {
            let mut copy = tempfile_in(output.folder())?;
            io::copy(&mut File::open(&output.path)?, &mut copy)?;
            to_undo(Undo::Rewrite(copy));
            rewrite(&output.path, file)?;
        }
    }
    Ok(())
}

/// Gives a `new` file the owner and the permissions of an `old` one, and returns whether it can then take
/// its place. Another user's file stays theirs, and one with several names keeps them all, only if it
/// is written over.
fn takes_over(new: &Path, old: &fs::Metadata) -> io::Result<bool> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        if old.nlink() > 1 {
            return Ok(false);
        }
        chown(new, Some(old.uid()), Some(old.gid()))?;
    }
    fs::set_permissions(new, old.permissions()).map(|()| true)
}

/// Makes a `file` appear at a new `path`: itself where the system can, and otherwise as a copy.
fn give_name(file: &File, path: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, linkat};
        let unnamed = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
        if linkat(CWD, unnamed, CWD, path, AtFlags::SYMLINK_FOLLOW).is_ok() {
            return Ok(());
        }
    }
    File::create_new(path)?;
    rewrite(path, file).inspect_err(|_| drop(fs::remove_file(path)))
}

/// Writes the whole of a `file` over that at a `path`.
fn rewrite(path: &Path, mut file: &File) -> io::Result<()> {
    file.rewind()?;
    io::copy(&mut file, &mut File::create(path)?).map(drop)
}
