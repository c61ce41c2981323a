//! Tables that are typed in the file: a list of entries, or Makeham's parameters.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::sync::Arc;

use super::{Constant, Read, Reader};
use crate::LifeTable;
use crate::algebra::{Rational, Real};
use crate::model::{Expr, Formula, Law, Math, Multiple, Sort, Table, TableKind};
use crate::mortality::{Listed, Makeham, Measure, Mortality};
use crate::syntax::{self, Span, Word};

fn data(name: &str, mortality: Mortality) -> TableKind {
    TableKind::Data(Arc::new(LifeTable::new(name.to_owned(), mortality)))
}

/// One less the quotient of two constants.
fn shortfall(part: &Constant, whole: &Constant) -> Option<Constant> {
    if part.expression == whole.expression {
        return Some(Rational::ZERO.into());
    }
    Some(Constant {
        expression: Expr::from(1) - part.expression.clone() / whole.expression.clone(),
        value: &Real::ONE - &part.value.over(&whole.value)?,
    })
}

impl Reader {
    /// With an irrational parameter it is the same law, given by its formula.
    pub(super) fn makeham(&mut self, span: Span, parameters: &[syntax::Node]) -> Read<TableKind> {
        let wrong = || {
            span.error("`makeham(A, B, c)` needs A >= 0, B > 0 and c > 1")
                .help("state another law with `law mu(x) = …`")
        };
        let constants = parameters.iter().map(|node| self.constant(node));
        let constants: Vec<_> = constants.collect::<Read<_>>()?;
        let constants = <[Constant; 3]>::try_from(constants).map_err(|_| wrong())?;
        if let [Some(a), Some(b), Some(c)] = constants.each_ref().map(Constant::exact) {
            let law = Makeham::new([a, b, c].map(Rational::clone)).ok_or_else(wrong)?;
            return Ok(data(self.text(span), Mortality::Makeham(law)));
        }
        let [a, b, c] = &constants;
        if !matches!(
            (a.compared(0), b.compared(0), c.compared(1)),
            (Some(Equal | Greater), Some(Greater), Some(Greater))
        ) {
            return Err(wrong());
        }
        let ([a, b, c], age) = (
            constants.map(|part| part.expression),
            self.variable("x", Sort::Life),
        );
        let ageing = (c.clone().pow((&age).into()) - 1.into()) / Expr::math(Math::Ln, c);
        let hazard = a * (&age).into() + b * ageing;
        Ok(TableKind::Law(Law {
            gives_force: false,
            formula: Formula {
                parameters: vec![age],
                body: Expr::from(100_000) * Expr::math(Math::Exp, hazard.negated()),
            },
            until: None,
        }))
    }

    /// With an irrational entry it is a multiple of a rational table that has the same ages.
    pub(super) fn typed_table(
        &mut self,
        measure: &Word,
        first_age: &syntax::Node,
        nodes: &[syntax::Node],
    ) -> Read<TableKind> {
        let kind = match measure.text.as_str() {
            "l" => Measure::L,
            "q" => Measure::Q,
            "p" => Measure::P,
            _ => return Err(measure.span.error("expected `l`, `q` or `p`")),
        };
        let first = self
            .whole(first_age)?
            .filter(|age| i32::try_from(*age).is_ok());
        let first =
            first.ok_or_else(|| first_age.span.error("the first age must be a whole age"))?;
        let entries = nodes
            .iter()
            .map(|node| Ok((node.span, self.constant(node)?)));
        let entries: Vec<_> = entries.collect::<Read<_>>()?;
        let exact: Option<_> = entries
            .iter()
            .map(|entry| entry.1.exact().cloned())
            .collect();
        let (values, multiple) = match exact {
            Some(values) => (values, None),
            None => {
                let (values, multiple) = rational_base(kind, first, &entries)?;
                (values, Some(multiple))
            }
        };
        let rows = itertools::izip!(nodes, first.., values);
        let rows = rows
            .map(|(node, age, value)| (node.span, age, value).into())
            .collect();
        let listed =
            Listed::new(kind, rows, measure.span).map_err(|(span, cause)| span.error(cause))?;
        if kind != Measure::L {
            let place = self.document.source.place(measure.span);
            self.document
                .notes
                .extend(listed.closing_note().map(|note| format!("{place}: {note}")));
        }
        let kind = data("the table", Mortality::Listed(listed));
        Ok(match multiple {
            Some(multiple) => TableKind::Scaled(self.handle(Table { name: None, kind }), multiple),
            None => kind,
        })
    }
}

/// The entries of a table that has 1/2 for each irrational q, and the multiples that make it the one typed.
fn rational_base(
    measure: Measure,
    first_age: i64,
    entries: &[(Span, Constant)],
) -> Read<(Vec<Rational>, Multiple)> {
    let (mut values, mut of_q, mut of_l) = (Vec::new(), Vec::new(), Expr::from(1));
    let (span, first) = &entries[0];
    if measure == Measure::L {
        if first.compared(0) != Some(Greater) {
            return Err(span.error("l must be positive at the first age"));
        }
        values.push(Rational::ONE);
        of_l = first.expression.clone();
    }
    for (row, (span, entry)) in entries.iter().enumerate().skip(values.len()) {
        let q = match measure {
            Measure::Q => Some(entry.clone()),
            Measure::P => shortfall(entry, &Rational::ONE.into()),
            Measure::L => shortfall(entry, &entries[row - 1].1),
        };
        let q = q.or_else(|| entry.value.is_exactly_zero().then(|| Rational::ONE.into()));
        let cause = match q.as_ref().map(|q| (q.compared(0), q.compared(1))) {
            Some((Some(Equal | Greater), Some(Less | Equal))) => None,
            Some((None, _) | (_, None)) => {
                Some("it cannot be told whether q is 0 or 1 here; write the entry more simply")
            }
            _ if measure == Measure::L => Some("l must not rise, or be negative"),
            _ => Some("this is outside 0..1"),
        };
        let (Some(q), None) = (q, cause) else {
            return Err(span.error(cause.unwrap_or_default()));
        };
        let (base, multiple) = match q.exact() {
            Some(q) => (q.clone(), 1.into()),
            None => (Rational::new(1, 2), Expr::from(2) * q.expression),
        };
        of_q.push(multiple);
        values.push(match measure {
            Measure::Q => base,
            Measure::P => &Rational::ONE - &base,
            Measure::L => &values[row - 1] * &(&Rational::ONE - &base),
        });
    }
    Ok((
        values,
        Multiple::ByAge {
            first_age,
            of_q: of_q.into(),
            of_l,
        },
    ))
}
