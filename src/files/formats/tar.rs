//! A tar archive. The SuiteSparse collection ships NAME/NAME.mtx or NAME/NAME.rb in one, beside other
//! files of the problem.

use std::io::Read;
use std::path::Path;
use std::prelude::v1::*;

use anyhow::Result;

use super::reader::{AnyFormat, Reader};
use crate::files::archive::Chooser;
use crate::files::contents::Contents;
use crate::files::reading::Reading;

/// Where a header says "ustar".
const MAGIC_AT: usize = 257;

pub struct Tar(pub AnyFormat);

impl Reader for Tar {
    fn recognises(&self, start: &[u8]) -> bool {
        start
            .get(MAGIC_AT..)
            .is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0"))
    }

    fn read(&self, _: &[u8], source: &mut dyn Read, reading: &Reading<'_>) -> Result<Contents> {
        let mut chooser = Chooser::new(reading);
        for member in ::tar::Archive::new(source).entries()? {
            let mut member = member?;
            if member.header().entry_type().is_file() {
                let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
                offer_file(&mut chooser, &name, &mut member, self.0);
            }
        }
        chooser.finish()
    }
}

/// Offers a file of an archive, by its path, its name and its stem. One that is named after its folder
/// is the principal one.
pub(super) fn offer_file(
    chooser: &mut Chooser<'_, '_>,
    path: &str,
    bytes: &mut dyn Read,
    read: AnyFormat,
) {
    let file = Path::new(path);
    let folder = file.parent().and_then(Path::file_name);
    let [name, stem] = [file.file_name(), file.file_stem()]
        .map(|part| part.and_then(|part| part.to_str()).unwrap_or(path));
    // macOS adds a hidden twin of each file.
    if !name.starts_with("._") {
        chooser.offer((path, &[name, stem]), folder == file.file_stem(), |reading| {
            let contents = read(bytes, reading)?;
            // A checksum comes last.
            std::io::copy(bytes, &mut std::io::sink())?;
            Ok(contents)
        });
    }
}
