//! The derivation of a step as text and as JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::check::{Line, Working};
use crate::model::Step;

/// The reasons stand in a column beside lines up to this width, and else under them.
const WIDEST_BESIDE: usize = 64;

fn reason(line: &Line) -> String {
    match line.conditions.is_empty() {
        true => line.reason.to_string(),
        false => format!("{}  [{}]", line.reason, line.conditions.join(", ")),
    }
}

fn condition(working: &Working) -> String {
    working.case.iter().join(" and ")
}

pub(super) fn text(step: &Step, workings: &[Working]) -> Vec<String> {
    let mut text = Vec::new();
    for working in workings {
        let indent = if working.case.is_empty() { "" } else { "  " };
        text.extend((!working.case.is_empty()).then(|| format!("case {}:", condition(working))));
        text.push(format!("{indent}  {}", step.left));
        let sides = working.lines.iter().map(|line| line.expression.to_string());
        let widths = sides.clone().map(|side| side.chars().count());
        let width = widths.filter(|width| *width <= WIDEST_BESIDE).max();
        let width = width.unwrap_or_default();
        for (side, line) in sides.zip(&working.lines) {
            if side.chars().count() <= width {
                text.push(format!("{indent}= {side:width$}  # {}", reason(line)));
            } else {
                text.push(format!("{indent}= {side}"));
                text.push(format!("{indent}  {:width$}  # {}", "", reason(line)));
            }
        }
    }
    text
}

fn derivation(step: &Step, working: &Working) -> Value {
    let lines = working.lines.iter().map(|line| {
        let mut object = json!({"expression": line.expression.to_string(), "relation": step.relation.sign(), "reason": line.reason.to_string()});
        if !line.conditions.is_empty() {
            object["conditions"] = json!(line.conditions);
        }
        object
    });
    let first = json!({"expression": step.left.to_string()});
    [first].into_iter().chain(lines).collect()
}

/// A case in brief: its sides, its reasons, and a line in the middle that both sides come to.
fn summary(step: &Step, working: &Working) -> Value {
    let conditions = working.case.iter().map(ToString::to_string).collect_vec();
    let method = working.lines.iter().map(|line| &line.reason).join("; ");
    let middle = working.lines.get(working.lines.len().saturating_sub(1) / 2);
    let both = middle.map_or(&step.right, |line| &line.expression);
    json!({"conditions": conditions, "method": method, "left": step.left.to_string(), "right": step.right.to_string(), "both": both.to_string()})
}

/// The keys that a step gains by its derivation.
pub(super) fn json(step: &Step, workings: &[Working]) -> Vec<(&'static str, Value)> {
    let case =
        |working| json!({"condition": condition(working), "derivation": derivation(step, working)});
    let whole = match workings {
        [] => return Vec::new(),
        [only] => ("derivation", derivation(step, only)),
        _ => ("cases", workings.iter().map(case).collect()),
    };
    let brief = workings.iter().map(|working| summary(step, working));
    vec![whole, ("proof", brief.collect())]
}
