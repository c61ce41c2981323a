//! `viager sheet`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use clap::{Args, ValueEnum};
use viager::{Checker, Error, Layout, Outcome, Sheet};

use super::check::{Sources, exit_code};
use super::{Failure, terminal};

/// Set a formula sheet on which every line has its verdict
#[derive(Args)]
#[command(after_help = "\
Examples:
  viager sheet derivation.via -o derivation.pdf
  viager sheet --topic multiple-lives -o lives.html
  viager sheet --topic annuities --plain --fragment -o annuities.tex")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// A .tex, .pdf, .html or .md file [default: LaTeX on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of output, if the file's name does not say
    #[arg(long, value_enum)]
    format: Option<Kind>,
    /// [default: report for files, reference for topics]
    #[arg(long, value_enum)]
    layout: Option<LayoutName>,
    /// Use amsmath alone, and not the package actuarialsymbol
    #[arg(long)]
    plain: bool,
    /// Leave out the LaTeX preamble, for \input
    #[arg(long)]
    fragment: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    #[value(alias = "tex")]
    Latex,
    Pdf,
    #[value(alias = "htm")]
    Html,
    #[value(alias = "md")]
    Markdown,
}

#[derive(Clone, Copy, ValueEnum)]
enum LayoutName {
    /// A derivation or an audit in full, with counterexamples and errata
    Report,
    /// Two dense columns
    Reference,
}

fn refusal(message: impl Into<String>) -> Failure {
    Error::Request(message.into()).into()
}

fn typeset(latex: &str) -> Result<Vec<u8>, Failure> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("sheet.tex"), latex)?;
    let arguments = [
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "sheet.tex",
    ];
    // A fixed date makes the same input give the same bytes.
    let run = Command::new("pdflatex")
        .args(arguments)
        .current_dir(&folder)
        .env("SOURCE_DATE_EPOCH", "0")
        .stdin(Stdio::null())
        .output();
    let run = run.map_err(|_| {
        refusal("a PDF needs `pdflatex`, which was not found; install TeX Live or MiKTeX, or write .tex or .html")
    })?;
    if !run.status.success() {
        let log = String::from_utf8_lossy(&run.stdout);
        let complaint = log
            .lines()
            .find(|line| line.starts_with('!'))
            .unwrap_or("no reason was given");
        return Err(refusal(format!(
            "pdflatex failed: {complaint}\nA sheet uses packages that Debian has in texlive-latex-extra and lmodern"
        )));
    }
    Ok(std::fs::read(folder.path().join("sheet.pdf"))?)
}

/// The file appears whole or not at all. A device such as /dev/stdout is written to, and never replaced.
fn save(path: &Path, content: &[u8]) -> io::Result<()> {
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

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let output = arguments
        .output
        .as_deref()
        .filter(|path| path.as_os_str() != "-");
    let by_ending = |path: &Path| {
        Kind::from_str(
            &path.extension().unwrap_or_default().to_string_lossy(),
            true,
        )
    };
    let kind = arguments
        .format
        .map_or_else(|| output.map_or(Ok(Kind::Latex), by_ending), Ok);
    let kind = kind.map_err(|_| {
        refusal("the output must end in .tex, .pdf, .html or .md, or --format must say what it is")
    })?;
    if arguments.fragment && kind != Kind::Latex {
        return Err(refusal("--fragment is for LaTeX"));
    }
    if let Some(target) = output.and_then(|path| path.canonicalize().ok())
        && arguments
            .sources
            .files
            .iter()
            .any(|file| file.canonicalize().is_ok_and(|file| file == target))
    {
        return Err(refusal("the output would overwrite an input"));
    }
    let report = arguments.sources.check(Checker::new())?;
    let layout = match arguments.layout {
        Some(LayoutName::Reference) => Layout::Reference,
        None if !arguments.sources.topic.is_empty() => Layout::Reference,
        _ => Layout::Report,
    };
    let sheet = Sheet::new(&report).layout(layout);
    let sheet = if arguments.plain {
        sheet.plain()
    } else {
        sheet
    };
    let content = match kind {
        Kind::Latex if arguments.fragment => sheet.fragment().latex().into_bytes(),
        Kind::Latex => sheet.latex().into_bytes(),
        Kind::Pdf => typeset(&sheet.latex())?,
        Kind::Html => sheet.html().into_bytes(),
        Kind::Markdown => sheet.markdown().into_bytes(),
    };
    match output {
        Some(path) => save(path, &content).map_err(|error| {
            refusal(format!("cannot write {}: {}", path.display(), error.kind()))
        })?,
        None => terminal::print(|out| out.write_all(&content))?,
    }
    if report.outcome() != Outcome::AsExpected {
        terminal::say(
            "note",
            &"not every step is verified; the sheet marks those that are not",
        );
    }
    Ok(exit_code(&report))
}
