//! Expressions as LaTeX: their arithmetic, brackets and places to break.

use itertools::Itertools;

use super::identifier;
use crate::model::{
    Calculus, Condition, Expr, Function, Interest, Math, Node, Relation, StateFunction, StateValue,
    Value,
};
use crate::render::chain::Chain;

/// Which macros formulas are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// Those of the package `actuarialsymbol`.
    #[default]
    Package,
    /// Those of amsmath alone.
    Plain,
}

pub(crate) fn relation(relation: Relation) -> &'static str {
    match relation {
        Relation::Near => "\\approx",
        Relation::Unequal => "\\ne",
        Relation::AtMost => "\\le",
        Relation::AtLeast => "\\ge",
        other => other.sign(),
    }
}

fn is_tall(formula: &str) -> bool {
    ["\\frac", "\\sum", "\\int", "\\binom", "\\begin"]
        .iter()
        .any(|command| formula.contains(command))
}

pub(super) fn brackets(inside: &str, [open, close]: [&str; 2]) -> String {
    if is_tall(inside) {
        format!("\\left{open}{inside}\\right{close}")
    } else {
        format!("{open}{inside}{close}")
    }
}

fn base_of(factor: &Expr) -> &Node {
    if let Node::Power(base, _) = &**factor {
        base
    } else {
        factor
    }
}

fn is_operator(expression: &Expr) -> bool {
    matches!(
        **expression,
        Node::Series(_) | Node::Diff { .. } | Node::If { .. }
    )
}

impl Dialect {
    pub(crate) fn formula(self, expression: &Expr) -> String {
        self.write(expression, false)
    }

    /// In a script, a fraction is written with a slash.
    pub(super) fn script(self, expression: &Expr) -> String {
        self.write(expression, true)
    }

    pub(super) fn factor(self, expression: &Expr, tightness: u8, is_small: bool) -> String {
        let text = self.write(expression, is_small);
        if expression.tightness() < tightness {
            brackets(&text, ["(", ")"])
        } else {
            text
        }
    }

    /// Each factor with what joins it to the one before.
    fn factors(self, factors: &[&Expr], is_small: bool) -> Vec<String> {
        let written = factors.iter().enumerate().map(|(place, factor)| {
            let is_fraction =
                matches!(&***factor, Node::Product(parts) if parts.iter().any(|part| part.0)) && !is_small;
            let text = self.factor(factor, if is_fraction { 1 } else { 2 }, is_small);
            // A sum would take the factors after it in.
            let text =
                if is_operator(factor) && place + 1 < factors.len() { brackets(&text, ["(", ")"]) } else { text };
            let after_name = place > 0
                && matches!(**factors[place - 1], Node::Var(_) | Node::Defined { .. })
                && text.starts_with('(');
            let after_d = place > 0
                && *base_of(factors[place - 1]) == Node::Interest(Interest::D)
                && matches!(
                    base_of(factor),
                    Node::Var(_) | Node::Interest(_) | Node::Defined { .. } | Node::Declared(..)
                );
            // `\mu_x(s + t)` would be the force at a later time.
            let after_force = place > 0
                && text.starts_with('(')
                && matches!(
                    &**factors[place - 1],
                    Node::Value(Value { function: Function::Force, .. })
                        | Node::State(StateValue { function: StateFunction::Intensity, .. })
                );
            let needs_dot = after_force
                || text.starts_with(|c: char| c.is_ascii_digit())
                || text.starts_with("\\frac")
                || (is_small && place > 0 && !matches!(**factors[place - 1], Node::Number(_)));
            format!(
                "{}{text}",
                if place == 0 {
                    ""
                } else if needs_dot || after_d {
                    "\\cdot "
                } else if is_small && !after_name {
                    ""
                } else {
                    "\\,"
                }
            )
        });
        written.collect()
    }

    fn product(self, factors: &[(bool, Expr)], is_small: bool) -> String {
        let joined = |parts: &[&Expr]| match parts {
            [only] if !is_small => self.write(only, false),
            _ => self.factors(parts, is_small).concat(),
        };
        let Some(slash) = factors.iter().position(|factor| factor.0) else {
            return joined(&factors.iter().map(|factor| &factor.1).collect_vec());
        };
        let end = slash
            + factors[slash..]
                .iter()
                .take_while(|factor| factor.0)
                .count();
        let [above, below] = [&factors[..slash], &factors[slash..end]]
            .map(|parts| parts.iter().map(|factor| &factor.1).collect_vec());
        let fraction = match is_small {
            true if below.len() > 1 => format!("{}/({})", joined(&above), joined(&below)),
            true => format!("{}/{}", joined(&above), joined(&below)),
            false => format!("\\frac{{{}}}{{{}}}", joined(&above), joined(&below)),
        };
        match &factors[end..] {
            [] => fraction,
            [(_, only)] => format!(
                "{fraction}{}{}",
                if is_small
                    || !matches!(
                        **only,
                        Node::Value(_) | Node::Sum(_) | Node::State(_) | Node::Series(_)
                    )
                {
                    "\\cdot "
                } else {
                    "\\,"
                },
                self.factor(only, 2, is_small)
            ),
            later => format!("{fraction}\\cdot {}", self.product(later, is_small)),
        }
    }

    pub(super) fn write(self, expression: &Expr, is_small: bool) -> String {
        let list = |arguments: &[Expr]| {
            brackets(
                &arguments
                    .iter()
                    .map(|argument| self.write(argument, is_small))
                    .join(", "),
                ["(", ")"],
            )
        };
        match &**expression {
            Node::Number(literal) => literal.digits() + if literal.percent { "\\%" } else { "" },
            Node::Var(variable) => identifier(&variable.name),
            Node::Interest(Interest::Delta) => "\\delta{}".to_owned(),
            Node::Interest(_) => expression.to_string(),
            Node::Sum(terms) => {
                let signs = |place: usize, negated: bool| {
                    [
                        ["", "-"],
                        if is_small { ["+", "-"] } else { [" + ", " - "] },
                    ][usize::from(place > 0)][usize::from(negated)]
                };
                terms
                    .iter()
                    .enumerate()
                    .map(|(place, (negated, term))| {
                        format!(
                            "{}{}",
                            signs(place, *negated),
                            self.factor(term, 1, is_small)
                        )
                    })
                    .collect()
            }
            Node::Product(factors) => self.product(factors, is_small),
            Node::Power(base, exponent) => {
                let is_plain = matches!(
                    **base,
                    Node::Var(_) | Node::Interest(_) | Node::Defined { .. } | Node::Declared(..)
                ) || matches!(&**base, Node::Number(literal) if !literal.percent);
                let (text, power) = (self.write(base, is_small), self.script(exponent));
                format!(
                    "{}^{{{power}}}",
                    if is_plain {
                        text.trim_end_matches("{}").to_owned()
                    } else {
                        brackets(&text, ["(", ")"])
                    }
                )
            }
            Node::Math(function, arguments) => match (function, &arguments[..]) {
                (Math::Exp, [exponent])
                    if !exponent.contains(|node| {
                        matches!(node, Node::Series(_) | Node::Math(..) | Node::Value(_))
                    }) =>
                {
                    format!("e^{{{}}}", self.script(exponent))
                }
                (Math::Sqrt, [inside]) => format!("\\sqrt{{{}}}", self.write(inside, is_small)),
                (Math::Binomial, [top, bottom]) => {
                    format!(
                        "\\binom{{{}}}{{{}}}",
                        self.formula(top),
                        self.formula(bottom)
                    )
                }
                (Math::Abs, [inside]) => {
                    brackets(&self.write(inside, is_small), ["\\lvert ", "\\rvert{}"])
                }
                (Math::Floor, [inside]) => {
                    brackets(&self.write(inside, is_small), ["\\lfloor ", "\\rfloor{}"])
                }
                (Math::Ceil, [inside]) => {
                    brackets(&self.write(inside, is_small), ["\\lceil ", "\\rceil{}"])
                }
                (Math::Im | Math::Dm, [frequency]) => {
                    format!(
                        "{}^{{({})}}",
                        if *function == Math::Im { 'i' } else { 'd' },
                        self.script(frequency)
                    )
                }
                (Math::Log10, _) => format!("\\log_{{10}}{}", list(arguments)),
                (Math::Rounded, _) => format!("\\operatorname{{rounded}}{}", list(arguments)),
                _ => format!("\\{}{}", function.name(), list(arguments)),
            },
            Node::If {
                condition,
                then,
                otherwise,
            } if is_small => {
                // The braces keep its relations apart from those of the equation.
                let parts = [
                    self.predicate(condition, true),
                    self.script(then),
                    self.script(otherwise),
                ];
                format!(
                    "{{\\operatorname{{if}}{}}}",
                    brackets(&parts.join(", "), ["(", ")"])
                )
            }
            Node::If { .. } => self.cases(expression),
            Node::Value(value) => self.value(value),
            Node::State(value) => self.state_value(value),
            Node::At { rate, body } => {
                format!(
                    "{}_{{i={}}}",
                    brackets(&self.write(body, is_small), ["[", "]"]),
                    self.script(rate)
                )
            }
            Node::Series(series) => {
                let (start, end) = self.series_ends(series);
                format!("{start} {}{end}", self.factor(&series.body, 1, is_small))
            }
            Node::Diff { variable, body, at } => {
                let (body, name, at) = Expr::derivative_as_typed(variable, body, at);
                let name = identifier(&name);
                let derivative = format!(
                    "\\frac{{\\partial}}{{\\partial {name}}}\\,{}",
                    self.factor(&body, 1, is_small)
                );
                match at {
                    Some(at) => {
                        format!("\\left[{derivative}\\right]_{{{name}={}}}", self.script(at))
                    }
                    None => derivative,
                }
            }
            Node::Declared(function, arguments) => identifier(&function.name) + &list(arguments),
            Node::Defined {
                name, arguments, ..
            } if arguments.is_empty() => identifier(name),
            Node::Defined {
                name, arguments, ..
            } => identifier(name) + &list(arguments),
        }
    }

    /// What stands before and after the body of a sum or an integral.
    fn series_ends(self, series: &crate::model::Series) -> (String, String) {
        let (name, from) = (identifier(&series.variable.name), self.script(&series.from));
        let to = series
            .to
            .as_ref()
            .map_or("\\infty".to_owned(), |to| self.script(to));
        match series.calculus {
            Calculus::Sum => (format!("\\sum_{{{name}={from}}}^{{{to}}}"), String::new()),
            Calculus::Integral => (
                format!("\\int_{{{from}}}^{{{to}}}"),
                format!("\\,\\mathrm{{d}}{name}"),
            ),
        }
    }

    pub(crate) fn condition(self, condition: &Condition) -> String {
        format!(
            "{} {} {}",
            self.formula(&condition.left),
            relation(condition.relation),
            self.formula(&condition.right)
        )
    }

    /// Adds an expression to a chain, opening up whatever is wider than `room` so that lines can break inside it.
    pub(in crate::render) fn extend(self, chain: &mut Chain, expression: &Expr, room: usize) {
        let whole = self.formula(expression);
        let inside = |chain: &mut Chain, part: &Expr, tightness: u8| match self
            .factor(part, tightness, false)
        {
            text if super::width(&text) <= room => chain.word(&text),
            _ if part.tightness() >= tightness => self.extend(chain, part, room),
            text => {
                let [open, close] = if is_tall(&text) {
                    ["\\biggl(", "\\biggr)"]
                } else {
                    ["\\bigl(", "\\bigr)"]
                };
                chain.open(open);
                self.extend(chain, part, room);
                chain.word(close);
            }
        };
        match &**expression {
            Node::Sum(terms) => terms.iter().for_each(|(negated, term)| {
                chain.term(*negated, "-");
                inside(chain, term, 1);
            }),
            _ if super::width(&whole) <= room => chain.word(&whole),
            Node::Product(factors) => {
                factors
                    .iter()
                    .enumerate()
                    .for_each(|(place, (divides, factor))| {
                        if place > 0 {
                            chain.may_break();
                            chain.word(if *divides { "\\big/" } else { "\\cdot " });
                        }
                        inside(
                            chain,
                            factor,
                            if is_operator(factor) && (*divides || place + 1 < factors.len()) {
                                4
                            } else {
                                2
                            },
                        );
                    })
            }
            Node::Series(series) => {
                let (start, end) = self.series_ends(series);
                chain.open(&format!("{start} "));
                inside(chain, &series.body, 1);
                chain.word(&end);
            }
            _ => chain.word(&whole),
        }
    }
}
