//! Writing a file: whole or not at all, and never over an input.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::{Failure, refusal};

/// What a plain file is, whatever it is called. Opening a pipe could wait for ever.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// An input of `-` is the file, if any, that standard input comes from.
pub fn refuse_to_overwrite(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let Some(target) = identity(output) else {
        return Ok(());
    };
    let is_target = |input: &&PathBuf| {
        let piped = (input.as_os_str() == "-")
            .then(|| Handle::stdin().ok())
            .flatten();
        piped
            .into_iter()
            .chain(identity(input))
            .any(|input| input == target)
    };
    match inputs.iter().find(is_target) {
        Some(input) => Err(refusal(format!(
            "the output would overwrite an input, {}; choose another name for {}",
            input.display(),
            output.display()
        ))),
        None => Ok(()),
    }
}

/// The file appears whole or not at all. A device such as /dev/stdout is written to, and never replaced.
pub fn save(path: &Path, content: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|data| !data.is_file()) {
        return std::fs::write(path, content);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    draft.write_all(content)?;
    existing
        .into_iter()
        .try_for_each(|data| draft.as_file().set_permissions(data.permissions()))?;
    draft.persist(&path).map(drop).map_err(|error| error.error)
}
