//! `viager check`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use viager::{Checker, Error, Input, Outcome, Report};

use super::options::{FormatName, open};
use super::watch::watch;
use super::{Failure, refusal, terminal};

const EXAMPLES: &str = "\
Examples:
  viager check -e 'A(x) = 1 - i*adue(x)'
  viager check --explain -e 'P(x:n) = 1/adue(x:n) - d'
  viager check --watch derivation.via
  viager check --bare-a due paper.tex";

/// Prove or refute every step of a derivation, or audit its numbers
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Derive each proved step line by line, with the reasons
    #[arg(long)]
    explain: bool,
    /// Check again whenever a file changes
    #[arg(long, requires = "files")]
    watch: bool,
    /// How to write the report
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,
}

/// What is to be checked.
#[derive(Args)]
pub struct Sources {
    /// .via files, papers in .tex or .md, or `-` for standard input
    #[arg(required_unless_present_any = ["statements", "topic"])]
    pub files: Vec<PathBuf>,
    /// A claim or another statement; several are read as the lines of one file
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "STATEMENT",
        allow_hyphen_values = true
    )]
    statements: Vec<String>,
    /// A built-in collection: interest, survival, insurances, annuities, premiums, reserves,
    /// commutation, multiple-lives, multiple-states, or all
    #[arg(long, value_name = "NAME")]
    pub topic: Vec<String>,
    /// What an `a` without dots means in LaTeX; older papers write it for the annuity-due
    #[arg(long, value_enum, default_value_t)]
    bare_a: BareA,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum BareA {
    #[default]
    Immediate,
    Due,
}

impl Sources {
    pub fn check(&self, checker: Checker) -> Result<Report, Error> {
        let names = self.topic.iter().flat_map(|name| {
            if name == "all" {
                Input::topics().collect()
            } else {
                vec![name.as_str()]
            }
        });
        let typed = (!self.statements.is_empty())
            .then(|| Ok(Input::new("the command line", self.statements.join("\n"))));
        let inputs = self
            .files
            .iter()
            .map(|file| open(file))
            .chain(names.map(Input::topic))
            .chain(typed)
            .collect::<Result<_, _>>()?;
        let checker = if self.bare_a == BareA::Due {
            checker.with_bare_a_due()
        } else {
            checker
        };
        let report = checker.check(inputs, &terminal::Bar::start())?;
        report.notes().for_each(|note| terminal::say("note", &note));
        Ok(report)
    }
}

pub fn exit_code(report: &Report) -> ExitCode {
    ExitCode::from(match report.outcome() {
        Outcome::AsExpected => 0,
        Outcome::Unexpected => 1,
        _ => 3,
    })
}

fn check_once(arguments: &Arguments, checker: Checker) -> Result<ExitCode, Failure> {
    let report = arguments.sources.check(checker)?;
    terminal::print(|out| match arguments.format {
        FormatName::Text if terminal::wants_colour() => report.write_coloured(out),
        format => report.write(format.into(), out),
    })?;
    Ok(exit_code(&report))
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let checker = if arguments.explain {
        Checker::new().explaining()
    } else {
        Checker::new()
    };
    let files = &arguments.sources.files;
    if !arguments.watch {
        check_once(arguments, checker)
    } else if files.iter().any(|file| file.as_os_str() == "-") {
        Err(refusal("standard input cannot be watched"))
    } else {
        watch(files, &checker, |checker| check_once(arguments, checker))
    }
}
