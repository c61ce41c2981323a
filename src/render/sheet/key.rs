//! The key to the symbols that a sheet uses.

use std::collections::HashSet;

use itertools::Itertools;

use crate::Report;
use crate::model::{
    Count, Expr, FUNCTIONS, Function, Item, Node, STATE_FUNCTIONS, Status, Subject, Timing,
};
use crate::render::latex::{Dialect, Symbol, letter};

/// What is looked for, the symbol as its left script, letter, subscript and superscript, and its meaning.
/// `⌝` stands for a term of n years.
type Row<'a> = (&'a str, [&'a str; 4], &'static str);

#[rustfmt::skip]
const RATES: &[Row] = &[
    ("i", ["", "i", "", ""], "yearly rate of interest"),
    ("v", ["", "v", "", ""], "value now of 1 due in a year"),
    ("d", ["", "d", "", ""], "rate of discount"),
    ("delta", ["", "\\delta{}", "", ""], "force of interest"),
    ("im(", ["", "i", "", "(m)"], "nominal rate of interest, paid m times a year"),
    ("dm(", ["", "d", "", "(m)"], "nominal rate of discount, paid m times a year"),
    ("at(", ["", "[\\,\\cdot\\,]", "i=j", ""], "the value at the rate j"),
];

const FREQUENCY: Row = (
    "frequency",
    ["", "\\ddot{a}", "x", "(m)"],
    "paid m times a year",
);

#[rustfmt::skip]
const STATUSES: &[Row] = &[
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
];

/// Functions that share a symbol, such as `A` and `A1`, share a row.
fn symbol_of(function: Function) -> String {
    format!("{}_", letter(function.entry().glyph))
}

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
        Node::State(value) => {
            let name = value.function.name();
            let symbol = Function::named(name).map_or(name.to_owned(), symbol_of);
            used.extend(["states".to_owned(), symbol]);
        }
        Node::Value(value) => {
            used.insert(symbol_of(value.function));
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
        let steps = match entry {
            crate::check::Entry::Claim(report) => &report.steps[..],
            _ => &[],
        };
        let workings = steps.iter().flat_map(|step| &step.workings);
        let lines = workings.flat_map(|working| &working.lines);
        expressions
            .into_iter()
            .chain(lines.map(|line| &line.expression))
            .for_each(|expression| expression.visit(&mut |part| note(part, &mut used)));
        used.extend(
            matches!(item, Item::Derive { .. })
                .then(|| symbol_of(Function::Annuity(Timing::Advance))),
        );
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
    let mut key = Vec::new();
    let mut add = |(name, symbol, words): Row| {
        key.extend(used.contains(name).then(|| (written(symbol), words)));
    };
    RATES.iter().copied().for_each(&mut add);
    for entry in FUNCTIONS.iter().unique_by(|entry| entry.glyph) {
        let before = entry.second.time().unwrap_or_default();
        let below = if entry.subject == Subject::Term {
            "⌝"
        } else {
            "x"
        };
        let symbol = [before, &letter(entry.glyph), below, ""];
        add((&symbol_of(entry.function), symbol, entry.words));
        if entry.function == Function::Annuity(Timing::Continuous) {
            add(FREQUENCY);
        }
    }
    STATUSES.iter().copied().for_each(&mut add);
    // The others are explained by their namesakes and by the row on states.
    let is_new = |name: &str| Function::named(name).is_none();
    for entry in STATE_FUNCTIONS.iter().filter(|entry| is_new(entry.name)) {
        let symbol = ["", &letter(entry.glyph), "x", "\\text{u},\\,\\text{w}"];
        add((entry.name, symbol, entry.words));
    }
    key
}
