//! Reading a file and decoding it.

use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// Also ends the reading of an endless device.
const LARGEST_FILE: u64 = 1 << 30;

/// The content of a file, with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    /// Where files that this one names are looked for.
    pub(crate) folder: PathBuf,
}

/// Decoded text whose lines end in `\n`.
pub(crate) struct Text {
    pub(crate) content: String,
    /// Set when the encoding had to be guessed.
    pub(crate) note: Option<String>,
}

impl Input {
    /// Content that is already in memory.
    pub fn new(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: content.into(),
            folder: PathBuf::new(),
        }
    }

    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|error| unreadable(&name, &error))?;
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Ok(Self {
            folder,
            ..Self::read(name, file)?
        })
    }

    /// Reads a stream to its end.
    pub fn read(name: impl Into<String>, stream: impl Read) -> Result<Self, Error> {
        let (name, mut bytes) = (name.into(), Vec::new());
        stream
            .take(LARGEST_FILE + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&name, &error))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(Error::in_file(
                &name,
                "it is larger than the limit of 1 GiB",
            ));
        }
        Ok(Self::new(name, bytes))
    }

    pub(crate) fn into_text(self) -> Result<Text, Error> {
        let Self { name, bytes, .. } = self;
        if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
            return Err(Error::in_file(
                &name,
                "it is saved as UTF-32; save it as UTF-8",
            ));
        }
        let mut note = None;
        let mut content = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
            Some((encoding, mark)) => encoding
                .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
                .ok_or_else(|| {
                    Error::in_file(
                        &name,
                        format!("it starts as {} but is damaged", encoding.name()),
                    )
                })?
                .into_owned(),
            None if is_mixed(&bytes) => {
                let line = bytes
                    .utf8_chunks()
                    .next()
                    .map_or(0, |chunk| chunk.valid().matches('\n').count())
                    + 1;
                return Err(Error::in_row(
                    &name,
                    line,
                    "the file is UTF-8 except for a byte here; save it again as UTF-8",
                ));
            }
            None => String::from_utf8(bytes).unwrap_or_else(|error| {
                note = Some(format!("{name} is not UTF-8 and was read as Windows-1252"));
                WINDOWS_1252
                    .decode_without_bom_handling(error.as_bytes())
                    .0
                    .into_owned()
            }),
        };
        // DOS ends a file with Ctrl-Z, and some exports pad it with zeros.
        content.truncate(content.trim_end_matches(['\u{1a}', '\0']).len());
        if content.contains('\0') {
            return Err(Error::in_file(&name, "it is not a text file"));
        }
        if content.contains('\r') {
            content = content
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n");
        }
        if content.starts_with('\u{feff}') {
            content.remove(0);
        }
        Ok(Text { content, note })
    }
}

fn unreadable(name: &str, error: &std::io::Error) -> Error {
    let cause = error.to_string();
    Error::in_file(
        name,
        format!(
            "cannot read it: {}",
            cause.split(" (os error").next().unwrap_or_default()
        ),
    )
}

/// Read as Windows-1252, such a file would have two spellings of one name.
fn is_mixed(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err()
        && bytes
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars())
            .any(|c| matches!(c, 'À'..='ÿ' | '‐'..='⋿'))
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let sample = &bytes[..bytes.len().min(512)];
    let zeros = |offset| {
        sample
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (0, odd) if odd * 4 > sample.len() => Some((UTF_16LE, 0)),
        (even, 0) if even * 4 > sample.len() => Some((UTF_16BE, 0)),
        _ => None,
    }
}
