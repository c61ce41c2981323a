//! One benefit as it is typed: a number, or an expression in symbols.

use std::collections::BTreeSet;

use crate::algebra::{Budget, Fraction, OverBudget, Rational, Symbol};
use crate::error::quoted;
use crate::syntax::{Kind, Literal, Node, parse_expression};

const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec mär mrz mai okt dez \
                      janv févr mars avr juin juil août déc";
const NOT_AVAILABLE: [&str; 10] = [
    "n/a", "na", "nan", "null", "none", "nil", "inf", "tbd", "true", "false",
];

/// Parses a benefit, and refuses what would parse but is surely something else.
pub(super) fn parse(text: &str) -> Result<Node, String> {
    let lower = text.to_lowercase();
    let parts: Vec<&str> = lower
        .split(['-', '/', '.', ' '])
        .filter(|part| !part.is_empty())
        .collect();
    let is_number = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |part: &&str| MONTHS.split_whitespace().any(|month| month == *part);
    let named_date = parts.len() > 1 && parts.iter().any(is_month) && parts.iter().any(is_number);
    let numeric_date = parts.len() == 3
        && parts.iter().all(is_number)
        && !lower.contains(' ')
        && !lower.contains('.');
    let cause = if text.is_empty() {
        return Err("the benefit is empty; write 0 if nothing is paid".to_owned());
    } else if named_date || numeric_date {
        "is a date, which a spreadsheet makes of a fraction; format the column as text"
    } else if NOT_AVAILABLE.contains(&lower.as_str()) || text.starts_with('#') || text == "-" {
        "is not an amount; write 0 if nothing is paid"
    } else if text.contains(['$', '€', '£', '¥']) {
        "has a currency sign; write the number alone"
    } else if text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .is_some_and(crate::input::Numbers::is_number)
    {
        "may be an accountant's negative number; write it with a minus or without the brackets"
    } else if text.contains('#') {
        "has a `#` in it"
    } else {
        let unreadable =
            |cause: String| format!("cannot read the benefit {}: {cause}", quoted(text));
        let mut node = parse_expression(text).map_err(|error| unreadable(error.in_one_line()))?;
        return fold_constants(&mut node, text)
            .map(|()| node)
            .map_err(unreadable);
    };
    Err(format!("the benefit {} {cause}", quoted(text)))
}

/// Replaces each function of numbers, and each root of a number, by its value.
fn fold_constants(node: &mut Node, text: &str) -> Result<(), String> {
    let is_whole =
        |node: &Node| matches!(&node.kind, Kind::Number(literal) if literal.value.is_integer());
    let is_function = match &node.kind {
        Kind::Power(_, exponent) => !is_whole(exponent),
        kind => matches!(kind, Kind::Call { .. }),
    };
    let mut symbols = BTreeSet::new();
    is_function.then(|| collect_symbols(node, &mut symbols));
    if is_function && symbols.is_empty() {
        let typed = &text[node.span.range()];
        let value = crate::constant::read_constant(typed)?
            .exact()
            .cloned()
            .ok_or_else(|| {
                format!(
                    "the factors are exact, so a benefit must be rational; write a symbol for {}",
                    quoted(typed)
                )
            })?;
        node.kind = Kind::Number(Literal {
            value,
            decimals: 0,
            percent: false,
        });
    }
    match &mut node.kind {
        Kind::Sum(parts) | Kind::Product(parts) => parts
            .iter_mut()
            .try_for_each(|part| fold_constants(&mut part.1, text)),
        Kind::Power(base, exponent) => {
            fold_constants(base, text).and_then(|()| fold_constants(exponent, text))
        }
        _ => Ok(()),
    }
}

pub(super) fn collect_symbols<'a>(node: &'a Node, symbols: &mut BTreeSet<&'a str>) {
    if let Kind::Name(name) = &node.kind {
        symbols.insert(name);
    }
    node.children()
        .into_iter()
        .for_each(|child| collect_symbols(child, symbols));
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it divides by zero")]
    DivisionByZero,
    #[error("an exponent must be a whole number")]
    Exponent,
    #[error("it may hold only numbers, symbols and + - * / ^")]
    NotArithmetic,
    #[error("multiplied out, it is past the size limit")]
    TooLarge(#[from] OverBudget),
}

/// The value of a benefit. `symbols` is sorted and holds every name in it.
pub(super) fn value(node: &Node, symbols: &[String], budget: &Budget) -> Result<Fraction, Fault> {
    let inverse = |value: Fraction| value.inverse([], budget)?.ok_or(Fault::DivisionByZero);
    match &node.kind {
        Kind::Number(literal) => Ok(literal.value.clone().into()),
        Kind::Name(name) => Ok(Fraction::symbol(
            symbols.partition_point(|other| other < name) as Symbol,
        )),
        Kind::Sum(terms) => {
            let signed = terms.iter().map(|(negated, term)| {
                value(term, symbols, budget)
                    .map(|term| if *negated { term.negated() } else { term })
            });
            Ok(Fraction::sum(
                &signed.collect::<Result<Vec<_>, _>>()?,
                budget,
            )?)
        }
        Kind::Product(factors) => {
            factors
                .iter()
                .try_fold(Fraction::one(), |product, (divides, factor)| {
                    let factor = value(factor, symbols, budget)?;
                    Ok(product.times(&if *divides { inverse(factor)? } else { factor }, budget)?)
                })
        }
        Kind::Power(base, exponent) => {
            let exponent = value(exponent, symbols, budget)?.as_constant();
            let exponent = exponent
                .filter(Rational::is_integer)
                .ok_or(Fault::Exponent)?;
            let size = exponent
                .abs()
                .to_i64()
                .and_then(|size| u32::try_from(size).ok())
                .ok_or(OverBudget)?;
            let base = value(base, symbols, budget)?;
            Ok(if exponent.is_negative() {
                inverse(base)?
            } else {
                base
            }
            .pow(size, budget)?)
        }
        _ => Err(Fault::NotArithmetic),
    }
}
