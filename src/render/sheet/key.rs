//! The key to the symbols that a sheet uses.

use std::collections::HashSet;

use crate::Report;
use crate::model::{Count, Expr, Item, Node, Status};
use crate::render::latex::{Dialect, Symbol};

/// What is looked for, the symbol as its left script, letter, subscript and superscript, and its meaning.
/// `⌝` stands for a term of n years.
#[rustfmt::skip]
const KEY: &[(&str, [&str; 4], &str)] = &[
    ("i", ["", "i", "", ""], "yearly rate of interest"),
    ("v", ["", "v", "", ""], "value now of 1 due in a year"),
    ("d", ["", "d", "", ""], "rate of discount"),
    ("delta", ["", "\\delta{}", "", ""], "force of interest"),
    ("im(", ["", "i", "", "(m)"], "nominal rate of interest, paid m times a year"),
    ("dm(", ["", "d", "", "(m)"], "nominal rate of discount, paid m times a year"),
    ("at(", ["", "[\\,\\cdot\\,]", "i=j", ""], "the value at the rate j"),
    ("l(", ["", "\\ell", "x", ""], "number alive at age x"),
    ("d(", ["", "d", "x", ""], "number who die aged x"),
    ("mu(", ["", "\\mu", "x", ""], "force of mortality"),
    ("p(", ["t", "p", "x", ""], "chance of living t more years"),
    ("q(", ["t", "q", "x", ""], "chance of dying within t years"),
    ("e(", ["", "e", "x", ""], "curtate expectation of life"),
    ("ebar(", ["", "\\mathring{e}", "x", ""], "complete expectation of life"),
    ("D(", ["", "D", "x", ""], "number alive, discounted to age 0"),
    ("N(", ["", "N", "x", ""], "sum of D from age x on"),
    ("S(", ["", "S", "x", ""], "sum of N from age x on"),
    ("C(", ["", "C", "x", ""], "number who die, discounted to age 0"),
    ("M(", ["", "M", "x", ""], "sum of C from age x on"),
    ("R(", ["", "R", "x", ""], "sum of M from age x on"),
    ("adue(", ["", "\\ddot{a}", "x", ""], "annuity in advance"),
    ("a(", ["", "a", "x", ""], "annuity in arrear"),
    ("abar(", ["", "\\bar{a}", "x", ""], "continuous annuity"),
    ("frequency", ["", "\\ddot{a}", "x", "(m)"], "paid m times a year"),
    ("sdue(", ["", "\\ddot{s}", "⌝", ""], "accumulated annuity in advance"),
    ("s(", ["", "s", "⌝", ""], "accumulated annuity in arrear"),
    ("Iadue(", ["", "(I\\ddot{a})", "x", ""], "increasing annuity in advance"),
    ("Ia(", ["", "(Ia)", "x", ""], "increasing annuity in arrear"),
    ("A(", ["", "A", "x", ""], "insurance paid at the end of the year of failure"),
    ("Abar(", ["", "\\bar{A}", "x", ""], "insurance paid at the moment of failure"),
    ("IA(", ["", "(I\\!A)", "x", ""], "increasing insurance"),
    ("DA1(", ["", "(D\\!A)", "x", ""], "decreasing insurance"),
    ("E(", ["n", "E", "x", ""], "pure endowment"),
    ("P(", ["", "P", "x", ""], "net yearly premium"),
    ("V(", ["t", "V", "x", ""], "net premium reserve after t years"),
    ("term", ["", "⌝", "", ""], "a term certain of n years"),
    ("joint", ["", "x{:}y", "", ""], "while both are in force"),
    ("first", ["", "A", "¹{:}y", ""], "paid only if x fails first"),
    ("last", ["", "\\overline{xy}", "", ""], "until the last death"),
    ("atleast", ["", "\\overline{xyz}", "", "r"], "while at least r are alive"),
    ("exactly", ["", "\\overline{xyz}", "", "[r]"], "while exactly r are alive"),
    ("reversion", ["", "x|y", "", ""], "to y after x has failed"),
    ("order", ["", "₁{:}²|z", "", ""], "to z after x and then y have died"),
    ("deferred", ["n|", "\\ddot{a}", "x", ""], "deferred n years"),
    ("select", ["", "[x]+t", "", ""], "selected at age x, t years ago"),
    ("states", ["t", "p", "x", "\\text{u},\\,\\text{w}"], "now in state u, and in w after t years; payments are made in w, or on entering it"),
    ("qind", ["", "q", "x", "\\text{u},\\,\\text{w}"], "independent rate of the move from u to w"),
];

fn note_status(status: &Status, used: &mut HashSet<String>) {
    let name = match status {
        Status::Life(life) if life.selected.is_some() => "select",
        Status::Life(_) => "",
        Status::Term(_) => "term",
        Status::Joint(_) => "joint",
        Status::Count(Count::Last, _) => "last",
        Status::Count(Count::AtLeast(_), _) => "atleast",
        Status::Count(Count::Exactly(_), _) => "exactly",
        Status::Order(_) => "order",
        Status::Reversion(..) => "reversion",
        Status::Deferred(..) => "deferred",
    };
    used.insert(name.to_owned());
    status
        .parts()
        .into_iter()
        .for_each(|part| note_status(part, used));
}

fn note(part: &Expr, used: &mut HashSet<String>) {
    match &**part {
        Node::Interest(_) => used.extend([part.to_string()]),
        Node::Math(function, _) => used.extend([format!("{}(", function.name())]),
        Node::At { .. } => used.extend(["at(".to_owned()]),
        Node::State(value) => used.extend([
            "states".to_owned(),
            value.function.name().to_owned(),
            format!("{}(", value.function.name()),
        ]),
        Node::Value(value) => {
            let name = value.function.name();
            used.extend([
                format!("{name}("),
                format!("{}(", name.trim_end_matches('1')),
            ]);
            used.extend(value.function.is_first().then(|| "first".to_owned()));
            used.extend(
                (value.function.takes_frequency() && value.argument.is_some())
                    .then(|| "frequency".to_owned()),
            );
            note_status(&value.status, used);
        }
        _ => {}
    }
}

pub(super) fn entries(report: &Report, dialect: Dialect) -> Vec<(String, &'static str)> {
    let mut used = HashSet::new();
    for (item, entry) in report.files.iter().flat_map(crate::check::Checked::items) {
        let expressions: Vec<&Expr> = match (item, entry) {
            (Item::Claim(claim) | Item::Find(claim), _) => claim
                .steps
                .iter()
                .flat_map(|step| [&step.left, &step.right])
                .collect(),
            (Item::Definition(definition), _) => vec![definition],
            (Item::Premise(_, _, conditions), _) => conditions
                .iter()
                .flat_map(|condition| [&condition.left, &condition.right])
                .collect(),
            (Item::Values(values), _) => values.columns.iter().map(|column| &column.0).collect(),
            (Item::Expand { expression, .. }, crate::check::Entry::Expansion(result)) => {
                vec![expression, result]
            }
            _ => Vec::new(),
        };
        expressions
            .into_iter()
            .for_each(|expression| expression.visit(&mut |part| note(part, &mut used)));
        used.extend(matches!(item, Item::Derive { .. }).then(|| "adue(".to_owned()));
    }
    let written = |[before, letter, below, above]: [&str; 4]| {
        dialect
            .symbol(Symbol {
                before,
                letter,
                below,
                above,
            })
            .replace('⌝', &dialect.angle("n"))
            .replace('¹', &dialect.ordered(1, "x", true))
            .replace("₁{:}²", &dialect.order_of_deaths(&["x", "y"]))
    };
    KEY.iter()
        .filter(|entry| used.contains(entry.0))
        .map(|entry| (written(entry.1), entry.2))
        .collect()
}
