//! `check --watch`. Polling needs no support from the file system, and survives editors that replace a file to save it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use viager::Checker;

use super::{BAD_INPUT, Failure, terminal};

const PAUSE: Duration = Duration::from_millis(200);

/// What changes when a file does.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// The file's number and the time of its last change of any kind. A restored copy keeps the other two.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

/// `None` for a file that is missing.
fn stamp(path: &Path) -> Option<Stamp> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    let data = path.metadata().ok()?;
    Some(Stamp {
        length: data.len(),
        modified: data.modified().ok(),
        #[cfg(unix)]
        inode: (data.ino(), data.ctime(), data.ctime_nsec()),
    })
}

/// The files of one run, each as it was before it was read.
#[derive(Default)]
struct Watched(Mutex<BTreeMap<PathBuf, Option<Stamp>>>);

impl Watched {
    fn add(&self, path: &Path) {
        if let Ok(mut stamps) = self.0.lock() {
            stamps.entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
    }

    fn has_changed(&self) -> bool {
        self.0
            .lock()
            .is_ok_and(|stamps| stamps.iter().any(|(path, before)| stamp(path) != *before))
    }
}

/// Checks again whenever one of the files, or one that they name, changes. It ends when no one reads the reports.
pub fn watch(
    files: &[PathBuf],
    checker: &Checker,
    check: impl Fn(Checker) -> Result<ExitCode, Failure>,
) -> Result<ExitCode, Failure> {
    loop {
        let watched = Arc::new(Watched::default());
        files.iter().for_each(|file| watched.add(file));
        terminal::clear();
        let told = Arc::clone(&watched);
        let code = match check(checker.clone().on_open(move |path| told.add(path))) {
            Ok(code) => code,
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => {
                terminal::say("error", &failure);
                ExitCode::from(BAD_INPUT)
            }
        };
        terminal::say("note", &"waiting for a change; Ctrl-C ends");
        loop {
            if terminal::is_closed() {
                return Ok(code);
            }
            if watched.has_changed() {
                break;
            }
            std::thread::sleep(PAUSE);
        }
    }
}
