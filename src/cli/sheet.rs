//! `viager sheet`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use viager::{Checker, Layout, Outcome, Sheet};

use super::check::{Sources, exit_code};
use super::output::{refuse_to_overwrite, save};
use super::pdf::typeset;
use super::{Failure, refusal, terminal};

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
    /// Derive each proved step line by line, with the reasons
    #[arg(long)]
    explain: bool,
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
    let protect =
        |inputs: &[PathBuf]| output.map_or(Ok(()), |path| refuse_to_overwrite(path, inputs));
    protect(&arguments.sources.files)?;
    let checker = if arguments.explain {
        Checker::new().explaining()
    } else {
        Checker::new()
    };
    let report = arguments.sources.check(checker)?;
    protect(&report.files_read())?;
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
