//! Running the command.

use std::path::PathBuf;

use serde_json::Value;

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn viager_reading(arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_viager"));
    let output = command
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .write_stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run {
        code: output.status.code().unwrap_or(-1),
        out,
        err,
    }
}

pub fn viager(arguments: &[&str]) -> Run {
    viager_reading(arguments, "")
}

/// For arguments with no spaces in them.
pub fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

impl Run {
    #[track_caller]
    pub fn succeeded(&self) -> &str {
        assert_eq!(self.code, 0, "{}{}", self.out, self.err);
        &self.out
    }

    #[track_caller]
    pub fn shows(&self, text: &str) -> &Self {
        assert!(
            self.out.contains(text),
            "no {text:?} in\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }

    /// Exit code 2, no output, and a message with each of the parts.
    #[track_caller]
    pub fn refused(&self, parts: &[&str]) {
        assert_eq!((self.code, self.out.as_str()), (2, ""), "{}", self.err);
        parts
            .iter()
            .for_each(|part| assert!(self.err.contains(part), "no {part:?} in {}", self.err));
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name).display().to_string()
    }
}

/// The same text in each encoding and with each line ending that editors use.
pub fn ways_of_saving(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \n\n").into_bytes(),
        text.trim_end().into(),
    ]
}

/// The report on a `.via` text.
pub fn check(source: &str) -> Run {
    viager_reading(&["check", "-"], source)
}

/// The steps of all claims of a `.via` text, as JSON.
#[track_caller]
pub fn steps(source: &str) -> Vec<Value> {
    steps_of(&viager_reading(&["check", "--format", "json", "-"], source).json())
}

pub fn steps_of(report: &Value) -> Vec<Value> {
    report["claims"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|claim| claim["steps"].as_array().unwrap().clone())
        .collect()
}

/// The verdict on the last step.
#[track_caller]
pub fn verdict(source: &str) -> String {
    steps(source).last().unwrap()["verdict"]
        .as_str()
        .unwrap()
        .to_owned()
}

/// The files of a folder of the project with an extension, by their paths from its root.
pub fn files(folder: &str, extension: &str) -> Vec<String> {
    let entries =
        std::fs::read_dir(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut paths: Vec<_> = names
        .filter(|name| name.ends_with(extension))
        .map(|name| format!("{folder}/{name}"))
        .collect();
    assert!(!paths.is_empty(), "no {extension} in {folder}");
    paths.sort();
    paths
}

pub fn text_of(path: &str) -> String {
    std::fs::read_to_string(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}
