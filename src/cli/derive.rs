//! `viager derive`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgGroup, Args, ValueEnum};
use viager::{Annuity, Basis, Benefits, Error, Method};

use super::options::{FormatName, Selectors, count, open, rejoined};
use super::{Failure, terminal};

const EXAMPLES: &str = "\
Examples:
  viager derive --pay 'x:y=1' --pay 'x=2/3' --pay 'y=2/3'
  viager derive --by-count 1,2/3,1 --ages 65,62,30 --table sult --interest 5%
  viager derive --lives 3 --steps --format latex > three-lives.tex
  viager derive benefits.csv --default 0 --format json";

/// Decompose a benefit that depends on who survives into joint-life annuities
#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("benefits").required(true)))]
pub struct Arguments {
    /// A benefit table, or `-` for standard input
    #[arg(group = "benefits")]
    file: Option<PathBuf>,
    /// What one group is paid, such as 'x:y=2/3' or 'z after x y=1/2'; once for each group
    #[arg(long, group = "benefits", value_name = "GROUP=BENEFIT")]
    pay: Vec<String>,
    /// The benefit with one alive, two alive, and so on
    #[arg(
        long,
        group = "benefits",
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_name = "BENEFITS"
    )]
    by_count: Vec<String>,
    /// All-symbolic benefits on this many lives
    #[arg(long, group = "benefits", value_name = "K", value_parser = count::<usize>)]
    lives: Option<usize>,
    /// With --lives: a symbol for every order of deaths too
    #[arg(long, requires = "lives")]
    order: bool,
    /// The benefit of the groups that are not listed
    #[arg(long, conflicts_with_all = ["by_count", "lives"], allow_hyphen_values = true, value_name = "BENEFIT")]
    default: Option<String>,
    /// The sheet that holds the benefits, in a workbook with several such
    #[arg(long, requires = "file", value_name = "SHEET")]
    benefit_sheet: Option<String>,
    /// How to solve the system
    #[arg(long, value_enum, default_value_t)]
    method: MethodName,
    /// Find one factor alone, such as 1:2
    #[arg(long, value_name = "GROUP", conflicts_with = "ages")]
    factor: Option<String>,
    /// Show the system and the working
    #[arg(long)]
    steps: bool,
    /// How to write the result
    #[arg(long, value_enum, default_value_t)]
    format: FormatName,
    #[command(flatten)]
    payment: Payment,
    #[command(flatten)]
    value: Value,
    #[command(flatten)]
    selectors: Selectors,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodName {
    #[default]
    Inversion,
    Substitution,
    Determinant,
}

#[derive(Args)]
#[command(next_help_heading = "When it is paid")]
struct Payment {
    /// At the start of each year (the default)
    #[arg(long, conflicts_with = "immediate")]
    due: bool,
    /// At the end of each year
    #[arg(long)]
    immediate: bool,
    /// For at most this many years
    #[arg(long, visible_alias = "temporary", value_name = "YEARS", value_parser = count::<u16>)]
    term: Option<u16>,
    /// Starting this many years from now
    #[arg(long, visible_alias = "deferred", value_name = "YEARS", value_parser = count::<u16>)]
    defer: Option<u16>,
    /// Once, after this many years: a pure endowment
    #[arg(long, value_name = "YEARS", value_parser = count::<u16>, conflicts_with_all = ["due", "immediate", "term", "defer"])]
    endowment: Option<u16>,
}

#[derive(Args)]
#[command(next_help_heading = "The value")]
struct Value {
    /// The ages, in the order of the lives or as Anna=65,Ben=62
    #[arg(long, value_delimiter = ',', requires_all = ["table", "interest"])]
    ages: Vec<String>,
    /// `sult` or a table file; once for all lives, or once for each
    #[arg(long, requires = "ages")]
    table: Vec<String>,
    /// The yearly rate, such as 5% or 'exp(0.05) - 1'
    #[arg(
        long,
        requires = "ages",
        allow_hyphen_values = true,
        value_name = "RATE"
    )]
    interest: Option<String>,
    /// How deaths fall within a year of a listed table, where their order matters
    #[arg(long, value_parser = ["udd"], value_name = "ASSUMPTION")]
    fractional: Option<String>,
    /// The decimals of the value
    #[arg(long, default_value_t = 6, value_name = "N", value_parser = count::<u32>)]
    digits: u32,
}

impl Payment {
    fn annuity(&self) -> Annuity {
        if let Some(years) = self.endowment {
            return Annuity::pure_endowment(years);
        }
        let annuity = if self.immediate {
            Annuity::immediate()
        } else {
            Annuity::due()
        };
        self.term
            .map_or(annuity, |years| annuity.temporary(years))
            .deferred(self.defer.unwrap_or(0))
    }
}

impl Arguments {
    fn benefits(&self, bar: &terminal::Bar) -> Result<Benefits, Error> {
        match (&self.file, self.lives) {
            (Some(file), _) if let Some(sheet) = &self.benefit_sheet => {
                Benefits::read_sheet(open(file)?, sheet, self.default.as_deref(), bar)
            }
            (Some(file), _) => Benefits::read(open(file)?, self.default.as_deref(), bar),
            (_, Some(lives)) if self.order => Benefits::symbolic_by_order(lives),
            (_, Some(lives)) => Benefits::symbolic(lives),
            _ if self.pay.is_empty() => Benefits::by_count(&rejoined(&self.by_count)),
            _ => Benefits::from_payments(&self.pay, self.default.as_deref()),
        }
    }

    fn basis(&self) -> Result<Option<Basis>, Error> {
        let Value {
            ages,
            table,
            interest,
            fractional,
            digits,
        } = &self.value;
        let basis = |interest| {
            Basis::new(&rejoined(ages), self.selectors.load(table)?, interest)?
                .with_decimals(*digits)
        };
        let basis = interest.as_deref().map(basis).transpose()?;
        Ok(if fractional.is_some() {
            basis.map(Basis::with_uniform_deaths)
        } else {
            basis
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let basis = arguments.basis()?;
    let bar = terminal::Bar::start();
    let benefits = arguments.benefits(&bar)?;
    let notes = benefits.notes().to_vec();
    let method = match arguments.method {
        MethodName::Inversion => Method::Inversion,
        MethodName::Substitution => Method::Substitution,
        MethodName::Determinant => Method::Determinant,
    };
    let derivation = match &arguments.factor {
        Some(group) => benefits.derive_factor(group, method, &bar)?,
        None => benefits.derive(method, &bar)?,
    };
    let annuity = arguments.payment.annuity();
    let valuation = basis
        .map(|basis| derivation.value(annuity, &basis, &bar))
        .transpose()?;
    let report = derivation.report(annuity);
    let report = valuation
        .as_ref()
        .map_or(report, |valuation| report.with_value(valuation));
    let report = if arguments.steps {
        report.with_steps()?
    } else {
        report
    };
    drop(bar);
    terminal::notes(&notes);
    terminal::print(|out| report.write(arguments.format.into(), out))?;
    Ok(ExitCode::SUCCESS)
}
