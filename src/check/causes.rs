//! The likely cause of a wrong number. Each is offered only if the step agrees once it is put right.

use itertools::Itertools;

use super::Judge;
use super::calculator::{Calculator, Values};
use super::ranges::{Ranges, amounts, last_place, lone_number, with_amounts};
use super::slips::{Context, Slip, mends};
use crate::algebra::{Precision, Rational};
use crate::model::{Claim, Column, Expr, Function, Literal, Node, Status, Step, Timing};

/// A printed number that was found wrong, which later lines may have used.
pub(super) struct WrongNumber {
    printed: Literal,
    right: Literal,
    line: usize,
}

fn typed(literal: &Literal) -> Expr {
    Node::Number(literal.clone()).into()
}

/// The number with two neighbouring digits swapped, in each way.
fn with_digits_swapped(literal: &Literal) -> Vec<Literal> {
    let digits = (&literal.value / &last_place(literal))
        .to_string()
        .into_bytes();
    let digits = [
        vec![
            b'0';
            (literal.decimals.max(0) as usize)
                .saturating_sub(digits.len())
                .min(1)
        ],
        digits,
    ]
    .concat();
    let swaps = (1..digits.len().min(30))
        .filter(|at| digits[at - 1] != digits[*at])
        .filter_map(|at| {
            let mut swapped = digits.clone();
            swapped.swap(at - 1, at);
            Some(Literal {
                value: &Rational::parse_decimal(std::str::from_utf8(&swapped).ok()?)?
                    * &last_place(literal),
                ..literal.clone()
            })
        });
    swaps.collect()
}

fn with_point_moved(literal: &Literal) -> impl Iterator<Item = (i32, Literal)> {
    (1..=6).flat_map(|places| [places, -places]).map(|places| {
        (
            places,
            Literal {
                value: &literal.value * &Rational::power_of_ten(places),
                decimals: literal.decimals - places,
                ..literal.clone()
            },
        )
    })
}

fn words_for(slip: Slip) -> Option<&'static str> {
    match slip {
        Slip::Timing => Some("in arrear and in advance are mixed up"),
        Slip::OffByOne => Some("the row of the neighbouring age or term was used"),
        Slip::Logarithm => Some("log10 and ln are mixed up"),
        Slip::Rate => Some("the rates are mixed up"),
        Slip::AgeForTerm => Some("a bare number is an age, and a bar makes it a term"),
        Slip::Cover => Some("a different function was used"),
        Slip::Sign => Some("a sign is wrong"),
        _ => None,
    }
}

/// The values that a hand calculation of this side might look up.
fn looked_up(side: &Expr) -> Vec<Expr> {
    let (mut found, mut statuses) = (Vec::new(), Vec::new());
    side.visit(&mut |part| match &**part {
        Node::Value(value) => {
            found.push(part.clone());
            statuses.push(value.status.clone());
            statuses.extend(
                value
                    .argument
                    .iter()
                    .filter(|_| value.function == Function::Reserve)
                    .map(|time| value.status.aged(time)),
            );
        }
        Node::Math(..) | Node::Interest(_) | Node::Power(..) => found.push(part.clone()),
        _ => {}
    });
    for status in statuses
        .into_iter()
        .unique()
        .filter(Status::only_fails)
        .take(4)
    {
        let lives = status
            .lives()
            .into_iter()
            .cloned()
            .map(Status::Life)
            .collect_vec();
        let terms = status
            .parts()
            .into_iter()
            .filter_map(|part| {
                if let Status::Term(term) = part {
                    Some(term)
                } else {
                    None
                }
            })
            .collect_vec();
        let later = lives
            .iter()
            .flat_map(|life| terms.iter().map(|term| life.aged(term)))
            .collect_vec();
        for life in lives.iter().chain(&later) {
            let columns = [Column::D, Column::N, Column::M].map(Function::Commutation);
            found.extend(
                [Function::Living, Function::Failure]
                    .into_iter()
                    .chain(columns)
                    .map(|function| Expr::value(function, life.clone(), None)),
            );
        }
        found.extend(lives.iter().cartesian_product(&terms).map(|(life, term)| {
            Expr::value(Function::Endowment, life.clone(), Some((*term).clone()))
        }));
        for status in [status.clone()]
            .into_iter()
            .chain(lives)
            .chain(later)
            .unique()
        {
            found.extend(
                [
                    Function::Annuity(Timing::Advance),
                    Function::Annuity(Timing::Arrear),
                    Function::Insurance(Timing::Arrear),
                ]
                .map(|function| Expr::value(function, status.clone(), None)),
            );
        }
    }
    found.into_iter().unique().take(80).collect()
}

struct Inquiry<'a, 'c> {
    step: &'a Step,
    calculator: &'a mut Calculator<'c>,
    values: &'a Values,
}

impl Inquiry<'_, '_> {
    fn agrees(&mut self, sides: [&Expr; 2]) -> bool {
        Ranges::new(sides, self.step.within.as_ref(), self.calculator.setting)
            .agrees(self.calculator, self.values)
    }

    fn agrees_with(&mut self, printed: &Literal, instead: &Literal) -> bool {
        self.agrees([
            &self.step.left,
            &with_amounts(&self.step.right, &mut |literal| {
                (literal == printed).then(|| typed(instead))
            }),
        ])
    }

    /// The size of a value, to the digits of a printed number.
    fn like(&mut self, value: &Expr, printed: &Literal) -> Option<Literal> {
        let digits = self
            .calculator
            .settled(value, self.values, u32::try_from(printed.decimals).ok()?)
            .ok()?;
        Some(Literal {
            value: Rational::parse_decimal(&digits)?.abs(),
            ..printed.clone()
        })
    }

    fn in_the_last_place(&mut self, printed: &Literal, right: &Literal) -> Option<String> {
        let (low, high) = self
            .calculator
            .value(&self.step.left, self.values, Precision::Machine)
            .ok()?
            .bounds()?;
        let cut =
            |value: Rational| &(&value.abs() / &last_place(printed)).floor() * &last_place(printed);
        let shown = typed(right);
        if cut(low) == printed.value && cut(high) == printed.value {
            return Some(format!(
                "the digits were cut off, not rounded (truncation): one unit in the last place; rounded, it is {shown}"
            ));
        }
        ((&right.value - &printed.value).abs() == last_place(printed))
            .then(|| format!("it is off by one unit in the last place; it should be {shown}"))
    }

    fn in_the_digits(&mut self) -> Option<String> {
        let numbers = amounts(&self.step.right)
            .into_iter()
            .unique()
            .take(20)
            .collect_vec();
        for printed in &numbers {
            if let Some(swapped) = with_digits_swapped(printed)
                .into_iter()
                .find(|swapped| self.agrees_with(printed, swapped))
            {
                return Some(format!(
                    "two digits are swapped: {} should be {}",
                    typed(printed),
                    typed(&swapped)
                ));
            }
        }
        numbers
            .iter()
            .filter(|printed| !printed.value.is_zero())
            .find_map(|printed| {
                let (places, moved) = with_point_moved(printed)
                    .find(|(_, moved)| self.agrees_with(printed, moved))?;
                Some(format!(
                    "it is off by a power of ten, a factor of {}: it agrees with {} for {}",
                    Rational::power_of_ten(places.abs()),
                    typed(&moved),
                    typed(printed)
                ))
            })
    }

    /// The number is that of a slightly different formula.
    fn in_the_formula(&mut self) -> Option<String> {
        let sides = [&self.step.left, &self.step.right];
        let context = Context::of(sides);
        let candidates = [0, 1].into_iter().flat_map(|side| {
            mends(sides[side], &context)
                .into_iter()
                .map(move |mend| (side, mend))
        });
        candidates
            .sorted_by_key(|(_, mend)| mend.slip)
            .find_map(|(side, mend)| {
                let (why, [from, to]) = (words_for(mend.slip)?, &mend.part);
                let mut changed = sides;
                changed[side] = &mend.whole;
                self.agrees(changed)
                    .then(|| format!("{why}: it agrees with `{to}` in place of `{from}`"))
            })
    }

    /// A number on the right is not the table's value, with whether it is that of a place nearby.
    fn in_a_look_up(&mut self) -> Option<(bool, String)> {
        let printed = amounts(&self.step.right)
            .into_iter()
            .unique()
            .filter(|number| &number.value / &last_place(number) >= 100.into())
            .take(12)
            .collect_vec();
        for wanted in looked_up(&self.step.left) {
            let context = Context::of([&wanted, &wanted]);
            for number in &printed {
                let Some(right) = self
                    .like(&wanted, number)
                    .filter(|right| right != number && self.agrees_with(number, right))
                else {
                    continue;
                };
                let mended = mends(&wanted, &context).into_iter().find_map(|mend| {
                    Some((
                        words_for(mend.slip)?,
                        self.like(&mend.whole, number)
                            .filter(|used| used == number)
                            .map(|_| mend.whole)?,
                    ))
                });
                let wanted_is = format!("`{wanted}` is {}", typed(&right));
                return Some(match mended {
                    Some((why, used)) => (
                        true,
                        format!("{why}: {} is `{used}`, but {wanted_is}", typed(number)),
                    ),
                    None => (false, format!("{} is wrong: {wanted_is}", typed(number))),
                });
            }
        }
        None
    }
}

impl Judge<'_> {
    /// Notes the number at the end of a chain that went wrong earlier, with what `start` makes it.
    pub(super) fn remember_carried(
        &mut self,
        start: &Expr,
        step: &Step,
        calculator: &mut Calculator,
        line: Option<usize>,
    ) {
        if let (Some((_, printed)), Some(line)) = (lone_number(&step.right), line)
            && let Some(right) = (Inquiry {
                step,
                calculator,
                values: &[],
            })
            .like(start, printed)
            .filter(|right| right != printed)
        {
            self.wrong_numbers.push(WrongNumber {
                printed: printed.clone(),
                right,
                line,
            });
        }
    }

    /// A hint for a `~` step that fails, and the line of the earlier error if it only carries that.
    pub(super) fn cause(
        &mut self,
        claim: &Claim,
        step: &Step,
        calculator: &mut Calculator,
        values: &Values,
    ) -> (Option<String>, Option<usize>) {
        const MOST_REMEMBERED: usize = 200;
        let is_slow = calculator.integrated;
        let mut inquiry = Inquiry {
            step,
            calculator,
            values,
        };
        let mut used = Vec::new();
        let corrected = with_amounts(&step.right, &mut |literal| {
            let wrong = self
                .wrong_numbers
                .iter()
                .rfind(|wrong| wrong.printed == *literal)
                .filter(|_| !claim.is_audit)?;
            used.push(wrong);
            Some(typed(&wrong.right))
        });
        if let Some(wrong) = used.first().filter(|_| {
            lone_number(&step.right).is_none() && inquiry.agrees([&step.left, &corrected])
        }) {
            return (
                Some(format!(
                    "it agrees with {} for {}",
                    typed(&wrong.right),
                    typed(&wrong.printed)
                )),
                Some(wrong.line),
            );
        }
        let mut hint = None;
        if let Some((_, printed)) = lone_number(&step.right)
            && let Some(right) = inquiry
                .like(&step.left, printed)
                .filter(|right| right != printed)
        {
            hint = inquiry.in_the_last_place(printed, &right);
            if !claim.is_audit && self.wrong_numbers.len() < MOST_REMEMBERED {
                self.wrong_numbers.push(WrongNumber {
                    printed: printed.clone(),
                    right,
                    line: self.document.source.line(step.span),
                });
            }
        }
        let is_compound = lone_number(&step.right).is_none();
        let looked_up = if is_compound && !is_slow {
            inquiry.in_a_look_up()
        } else {
            None
        };
        let (named, unnamed) = match looked_up {
            Some((true, text)) => (Some(text), None),
            other => (None, other.map(|found| found.1)),
        };
        (
            hint.or(named)
                .or_else(|| inquiry.in_the_digits())
                .or_else(|| inquiry.in_the_formula())
                .or(unnamed),
            None,
        )
    }
}
