//! `viager eval`, `viager expand` and `viager table`

use std::process::ExitCode;

use clap::{Args, ValueEnum};
use viager::{Calculation, Error, Target};

use super::options::{FormatName, Selectors, count};
use super::{Failure, terminal};

/// Print the value of an expression, with every digit settled
#[derive(Args)]
#[command(after_help = "\
Examples:
  viager eval 'adue(65)' --table sult --interest 5%
  viager eval 'adue(x:y)' --table sult --interest 5% --for 'x in 60..70, y in 60..70'
  viager eval 'adue(last(65@he, 62@she), 12)' --table he=men.csv --table she=women.csv --interest 2% --fractional udd")]
pub struct Eval {
    #[command(flatten)]
    subject: Subject,
    /// `sult` or a table file; NAME=FILE is the table of lives such as 62@NAME
    #[arg(long)]
    table: Vec<String>,
    /// The yearly rate, such as 5% or 'exp(0.05) - 1'
    #[arg(long, allow_hyphen_values = true, value_name = "RATE")]
    interest: Option<String>,
    /// Survival between whole ages: udd, constant-force, balducci or woolhouse
    #[arg(long, value_name = "ASSUMPTION")]
    fractional: Option<String>,
    /// The decimals of the value
    #[arg(long, default_value_t = 6, value_name = "N", value_parser = count::<u32>)]
    digits: u32,
    /// As a fraction
    #[arg(long, conflicts_with = "digits")]
    exact: bool,
    /// A grid such as 'x in 20..100', which is printed as CSV
    #[arg(long = "for", value_name = "RANGES")]
    ranges: Vec<String>,
    #[command(flatten)]
    selectors: Selectors,
}

/// Derive a closed form, which is proved before it is printed
#[derive(Args)]
#[command(after_help = "\
Examples:
  viager expand 'P(x:n)' --into commutation
  viager expand 'adue(atleast(2, x, y, z))' --into joint
  viager expand 'adue(x:n:m)' --into commutation --with 'assume n <= m'")]
pub struct Expand {
    #[command(flatten)]
    subject: Subject,
    /// The kind of closed form
    #[arg(long, value_enum, default_value_t)]
    into: TargetName,
}

/// Show which columns of a table file are taken and why, and q, l and e for each age
#[derive(Args)]
#[command(after_help = "\
Examples:
  viager table sult
  viager table national.xlsx --sheet 2017-2019 --column 'Females qx'")]
pub struct Table {
    /// `sult`, a table file, or `-` for standard input
    table: String,
    /// How to write it
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,
    #[command(flatten)]
    selectors: Selectors,
}

#[derive(Args)]
struct Subject {
    /// In the notation of .via files
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// A statement that holds for it, such as 'given x = 40' or 'law l(x) = 100 - x until 100'
    #[arg(long, value_name = "STATEMENT")]
    with: Vec<String>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum TargetName {
    #[default]
    Commutation,
    Joint,
    Annuities,
}

impl Subject {
    fn calculation(&self) -> Calculation {
        self.with
            .iter()
            .fold(Calculation::new(&self.expression), Calculation::with)
    }
}

/// `wife=women.csv` as its name and its source, unless a file is called that.
fn named(source: &str) -> (Option<&str>, String) {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    match source
        .split_once('=')
        .filter(|(name, _)| is_name(name) && !std::path::Path::new(source).exists())
    {
        Some((name, source)) => (Some(name), source.to_owned()),
        None => (None, source.to_owned()),
    }
}

pub fn eval(arguments: &Eval) -> Result<ExitCode, Failure> {
    let mut calculation = arguments.subject.calculation();
    let (names, sources): (Vec<_>, Vec<_>) =
        arguments.table.iter().map(|source| named(source)).unzip();
    let tables = arguments.selectors.load(&sources)?;
    if tables.len() > names.len() || names.iter().filter(|name| name.is_none()).count() > 1 {
        return Err(Error::Request(
            "several tables need names: write --table wife=FILE, and 62@wife for a life on it"
                .into(),
        )
        .into());
    }
    for (name, table) in names.into_iter().zip(tables) {
        calculation = match name {
            Some(name) => calculation.named_table(name, table),
            None => calculation.table(table),
        };
    }
    calculation = arguments
        .interest
        .iter()
        .fold(calculation, Calculation::interest);
    calculation = arguments
        .fractional
        .iter()
        .map(|name| format!("fractional {name}"))
        .fold(calculation, Calculation::with);
    calculation = arguments.ranges.iter().fold(calculation, Calculation::over);
    calculation = if arguments.exact {
        calculation.exact()
    } else {
        calculation.decimals(arguments.digits)
    };
    let numbers = calculation.evaluate(&terminal::Bar::start())?;
    terminal::notes(numbers.notes());
    terminal::print(|out| numbers.write(arguments.subject.format.into(), out))?;
    Ok(ExitCode::SUCCESS)
}

pub fn expand(arguments: &Expand) -> Result<ExitCode, Failure> {
    let target = match arguments.into {
        TargetName::Commutation => Target::Commutation,
        TargetName::Joint => Target::Joint,
        TargetName::Annuities => Target::Annuities,
    };
    let expansion = arguments.subject.calculation().expand(target)?;
    terminal::notes(expansion.notes());
    terminal::print(|out| expansion.write(arguments.subject.format.into(), out))?;
    Ok(ExitCode::SUCCESS)
}

pub fn table(arguments: &Table) -> Result<ExitCode, Failure> {
    let tables = arguments
        .selectors
        .load(std::slice::from_ref(&arguments.table))?;
    terminal::print(|out| {
        tables
            .iter()
            .try_for_each(|table| table.write(arguments.format.into(), out))
    })?;
    Ok(ExitCode::SUCCESS)
}
