//! Arguments, files and exit codes. There is no mathematics here.

mod derive;
mod options;
mod terminal;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

const BAD_INPUT: u8 = 2;

/// Derives and verifies the formulas of life insurance mathematics
#[derive(Parser)]
#[command(name = "viager", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Derive(derive::Arguments),
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] viager::Error),
    #[error("cannot write the result: {0}")]
    Output(#[from] io::Error),
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Derive(arguments) => derive::run(arguments),
    };
    outcome.unwrap_or_else(|failure| {
        terminal::say("error", &failure);
        ExitCode::from(BAD_INPUT)
    })
}
