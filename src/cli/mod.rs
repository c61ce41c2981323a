//! Arguments, files and exit codes. There is no mathematics here.

mod calculate;
mod check;
mod derive;
mod options;
mod output;
mod pdf;
mod sheet;
mod terminal;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const BAD_INPUT: u8 = 2;
const UNDECIDED: u8 = 3;

const AFTER_HELP: &str = "\
Examples:
  viager derive --pay 'x:y=1' --pay 'x=2/3' --pay 'y=2/3'
  viager check -e 'A(x) = 1 - i*adue(x)'
  viager expand 'P(x:n)' --into commutation
  viager eval 'adue(65)' --table sult --interest 5%
  viager sheet --topic multiple-lives -o lives.pdf

Exit codes:
  0  all is as expected
  1  a claim is refuted, or one that was expected to be holds
  2  bad input
  3  nothing is refuted, but something is undecided";

/// Derives and verifies the formulas of life insurance mathematics
#[derive(Parser)]
#[command(name = "viager", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Derive(derive::Arguments),
    Check(check::Arguments),
    Expand(calculate::Expand),
    Eval(calculate::Eval),
    Table(calculate::Table),
    Sheet(sheet::Arguments),
    /// Print the completions for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the manual page; read it with `viager man | man -l -`
    Man,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] viager::Error),
    #[error("cannot write the result: {0}")]
    Output(#[from] io::Error),
}

fn refusal(message: impl Into<String>) -> Failure {
    viager::Error::Request(message.into()).into()
}

fn completions(shell: clap_complete::Shell, out: &mut dyn Write) -> io::Result<()> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "viager", &mut script);
    out.write_all(&script)
}

/// One page, with the options of every command.
fn manual(out: &mut dyn Write) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    for part in command.get_subcommands() {
        let (page, mut text) = (clap_mangen::Man::new(part.clone()), Vec::new());
        page.render_description_section(&mut text)?;
        page.render_synopsis_section(&mut text)?;
        page.render_options_section(&mut text)?;
        let text = String::from_utf8_lossy(&text)
            .replace(".SH DESCRIPTION\n", "")
            .replace(".SH ", ".SS ");
        write!(
            out,
            ".SH \"VIAGER {}\"\n{text}",
            part.get_name().to_uppercase()
        )?;
    }
    write!(
        out,
        ".SH EXAMPLES AND EXIT CODES\n.nf\n{}\n.fi\n",
        AFTER_HELP.replace('-', "\\-").replace('\'', "\\(aq")
    )
}

pub fn run() -> ExitCode {
    let printed = |result: io::Result<()>| Ok(result.map(|()| ExitCode::SUCCESS)?);
    let outcome = match Cli::parse().command {
        Command::Derive(arguments) => derive::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Expand(arguments) => calculate::expand(&arguments),
        Command::Eval(arguments) => calculate::eval(&arguments),
        Command::Table(arguments) => calculate::table(&arguments),
        Command::Sheet(arguments) => sheet::run(&arguments),
        Command::Completions { shell } => printed(terminal::print(|out| completions(shell, out))),
        Command::Man => printed(terminal::print(manual)),
    };
    outcome.unwrap_or_else(|failure| {
        let is_undecided = matches!(failure, Failure::Library(viager::Error::Undecided(_)));
        terminal::say(if is_undecided { "undecided" } else { "error" }, &failure);
        ExitCode::from(if is_undecided { UNDECIDED } else { BAD_INPUT })
    })
}
