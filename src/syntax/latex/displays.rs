//! Joins the fragments of a display into equations. What could be joined in two ways is not judged.

use std::collections::HashMap;

use super::formula::{Dictionary, split_at_relations};
use super::fragments::{Cut, Fragment, fragments, has_relation, is_sign};
use super::macros::Macros;
use super::tokens::{Token, Tokens, characters, raw_tokens};
use crate::syntax::expression::Parsed;
use crate::syntax::{Node, Relation, Span};

/// One side of an equation, not yet parsed.
#[derive(Debug)]
pub(crate) struct Side {
    tokens: Tokens,
    pub(crate) span: Span,
}

impl Side {
    pub(crate) fn parse(&self, dictionary: Dictionary) -> Parsed<Node> {
        dictionary.side(&self.tokens, self.span)
    }
}

/// A run of sides with relations between them.
#[derive(Debug)]
pub(crate) struct Equation {
    pub(crate) sides: Vec<Side>,
    pub(crate) relations: Vec<(Relation, Span)>,
    /// For each relation, whether it is `:=` or `=:`.
    pub(crate) defines: Vec<bool>,
    /// Why it cannot be judged, if its form alone tells.
    pub(crate) objection: Option<&'static str>,
    /// Why it may not be meant to hold in general.
    pub(crate) doubt: Option<&'static str>,
}

const UNCLEAR: &str = "it is not clear where this equation starts or ends";

/// Fragments that belong together.
struct Run {
    /// The first fragment, with the tokens of the later ones.
    whole: Fragment,
    last_row: usize,
    objection: Option<&'static str>,
    /// Whether another equation stands beside it, which the next line could continue as well.
    is_crowded: bool,
}

/// Whether it is like `t \ge 0` or `(k = 0, 1)`.
fn is_condition(tokens: &Tokens) -> bool {
    let (sides, relations) = split_at_relations(tokens);
    let left: Vec<_> = sides[0]
        .iter()
        .filter(|token| !matches!(token.0, Token::Blank | Token::Char('(')))
        .collect();
    let sets_a_letter = matches!(left[..], [(Token::Char(letter), _)] if !"ivd".contains(*letter));
    !relations.is_empty()
        && (sets_a_letter
            || relations
                .iter()
                .any(|relation| !matches!(relation.0, Relation::Equal | Relation::Near)))
}

/// Whether it is the number of an equation, or a full stop.
fn is_label(tokens: &Tokens) -> bool {
    let text = characters(tokens);
    let number = text
        .trim_end_matches('.')
        .strip_prefix('(')
        .and_then(|text| text.strip_suffix(')'));
    let is_number = |number: &str| {
        number.starts_with(|c: char| c.is_ascii_digit())
            && number
                .chars()
                .all(|c| c.is_ascii_digit() || ".'abcef".contains(c))
    };
    text == "."
        || number.is_some_and(is_number)
            && tokens
                .iter()
                .all(|token| !matches!(token.0, Token::Command(_)))
}

/// Whether a line starts further right than the equation above it.
fn is_set_in(fragment: &Fragment, above: &Fragment) -> bool {
    fragment.is_indented && (fragment.follows_a_gap || !above.is_indented)
}

struct Joiner {
    runs: Vec<Run>,
    /// For each pair of columns, the run that a later line would continue.
    above: HashMap<usize, usize>,
    /// The row, the columns and the run of the last fragment.
    last: Option<(usize, usize, usize)>,
    is_multline: bool,
}

impl Joiner {
    fn ends_in_a_sign(&self, run: usize) -> bool {
        self.runs[run]
            .whole
            .tokens
            .last()
            .is_some_and(|last| is_sign(&last.0))
    }

    fn add(&mut self, mut fragment: Fragment) {
        let (row, column) = (fragment.row, fragment.column);
        let beside = self.last.filter(|last| last.0 == row);
        let in_cell = beside
            .filter(|last| last.1 == column || self.ends_in_a_sign(last.2))
            .map(|last| last.2);
        let before = in_cell
            .or(self.above.get(&column).copied())
            .or(self.last.map(|last| last.2));
        let is_first_in_row = beside.is_none();
        let run = match before.filter(|run| self.continues(*run, &fragment, is_first_in_row)) {
            Some(run) => {
                let known = &mut self.runs[run];
                // A line may end in the sign that the next one repeats.
                known.whole.tokens.pop_if(|last| {
                    is_first_in_row && is_sign(&last.0) && last.0 == fragment.tokens[0].0
                });
                known.whole.tokens.append(&mut fragment.tokens);
                known.objection = known.objection.or(known.is_crowded.then_some(UNCLEAR));
                known.last_row = row;
                run
            }
            None => self.start(fragment, before, in_cell.is_some()),
        };
        self.last = Some((row, column, run));
    }

    fn continues(&self, run: usize, fragment: &Fragment, is_first_in_row: bool) -> bool {
        let (first, is_paused, known) = (
            &fragment.tokens[0].0,
            fragment.cut == Cut::Pause,
            &self.runs[run].whole,
        );
        let are_two_equations = has_relation(&fragment.tokens) && has_relation(&known.tokens);
        // `-\delta = \ln v` starts with a sign, too.
        let may_stand_alone = *first == Token::Char('-')
            && are_two_equations
            && (is_paused || !(is_first_in_row && is_set_in(fragment, known)));
        self.ends_in_a_sign(run)
            || self.is_multline && is_first_in_row && !is_paused && !are_two_equations
            || (is_sign(first) || *first == Token::Char(':'))
                && !may_stand_alone
                && (is_first_in_row || !is_paused || fragment.is_indented && fragment.column > 0)
    }

    /// Starts a run. If it might as well be a part of the one before, neither is judged.
    fn start(&mut self, fragment: Fragment, before: Option<usize>, shares_a_cell: bool) -> usize {
        let (run, is_equation) = (self.runs.len(), has_relation(&fragment.tokens));
        let is_first_in_row = self.last.is_none_or(|last| last.0 != fragment.row);
        let is_paused = fragment.cut == Cut::Pause;
        let may_belong = |before: &Fragment| {
            let is_aside =
                fragment.tokens[0].0.is("forall") || characters(&fragment.tokens).contains("UDD");
            if !is_equation {
                return !is_aside && (!is_paused || is_first_in_row);
            }
            let first = &fragment.tokens[0].0;
            let is_bracketed =
                *first == Token::Char('(') && shares_a_cell && !is_condition(&fragment.tokens);
            let is_signed = is_sign(first) && !fragment.is_aligned || is_bracketed;
            let goes_on = is_first_in_row
                && (self.is_multline || fragment.column == 0 && is_set_in(&fragment, before));
            let lacks_its_end = !has_relation(&before.tokens) && before.cut == Cut::Space;
            !is_paused && (is_signed || goes_on && !is_condition(&fragment.tokens) || lacks_its_end)
        };
        let neighbours = before
            .into_iter()
            .chain(self.last.map(|last| last.2).filter(|_| !is_equation));
        let unclear: Vec<usize> = neighbours
            .filter(|other| may_belong(&self.runs[*other].whole))
            .collect();
        unclear
            .iter()
            .for_each(|other| self.runs[*other].objection = Some(UNCLEAR));
        let objection = (!unclear.is_empty()).then_some(UNCLEAR);
        let main = self
            .above
            .get(&fragment.column)
            .copied()
            .filter(|_| shares_a_cell);
        match main.filter(|main| has_relation(&self.runs[*main].whole.tokens)) {
            Some(main) => {
                self.runs[main].is_crowded |= is_equation && !is_condition(&fragment.tokens)
            }
            None => drop(self.above.insert(fragment.column, run)),
        }
        self.runs.push(Run {
            last_row: fragment.row,
            whole: fragment,
            objection,
            is_crowded: false,
        });
        run
    }
}

fn equation(run: &Run, doubt: Option<&'static str>) -> Equation {
    let tokens = &run.whole.tokens;
    let (sides, relations) = split_at_relations(tokens);
    let start = Span::new(tokens[0].1.start, tokens[0].1.start);
    let is_colon = |token: &(Token, Span)| token.0 == Token::Char(':');
    let side = |tokens: &&[(Token, Span)]| {
        let tokens = &tokens[usize::from(tokens.first().is_some_and(is_colon))..];
        let tokens = &tokens[..tokens.len() - usize::from(tokens.last().is_some_and(is_colon))];
        Side {
            span: tokens
                .iter()
                .map(|token| token.1)
                .reduce(Span::to)
                .unwrap_or(start),
            tokens: tokens.to_vec(),
        }
    };
    let defines = sides
        .array_windows()
        .map(|[left, right]| left.last().into_iter().chain(right.first()).any(is_colon));
    Equation {
        defines: defines.collect(),
        sides: sides.iter().map(side).collect(),
        relations,
        objection: run.objection,
        doubt,
    }
}

/// The equations of a display, or why it has none that can be told apart.
pub(crate) fn equations_in(
    text: &str,
    display: Span,
    macros: &Macros,
) -> Result<Vec<Equation>, String> {
    let line_start = |place: usize| text[..place].rsplit('\n').next().unwrap_or_default();
    let is_quoted = line_start(display.start).trim_start().starts_with('>');
    let mut tokens = raw_tokens(text, display);
    // In a quotation of Markdown, each line starts with `>`.
    tokens.retain(|(token, span)| {
        !(is_quoted
            && *token == Token::Char('>')
            && line_start(span.start).chars().all(|c| "> \t".contains(c)))
    });
    let tokens = macros.expanded(tokens).map_err(|error| error.message)?;
    let count = |brace: char| {
        tokens
            .iter()
            .filter(|token| token.0 == Token::Char(brace))
            .count()
    };
    if count('{') != count('}') {
        return Err("its braces do not match".to_owned());
    }
    if tokens.iter().any(|token| token.0.is("fi")) {
        return Err("a part of it is set only on a condition".to_owned());
    }
    let found = fragments(&tokens);
    if found.is_unclosed {
        return Err("a bracket in it is never closed".to_owned());
    }
    if found.is_array {
        return Err("it is set as an array, a matrix or cases".to_owned());
    }
    let mut joiner = Joiner {
        runs: Vec::new(),
        above: HashMap::new(),
        last: None,
        is_multline: found.is_multline,
    };
    let is_aside = |fragment: &Fragment, before: Option<&Fragment>| {
        is_label(&fragment.tokens)
            && !before
                .and_then(|before| before.tokens.last())
                .is_some_and(|last| is_sign(&last.0))
    };
    let labels: Vec<bool> = (0..found.all.len())
        .map(|at| is_aside(&found.all[at], found.all[..at].last()))
        .collect();
    found
        .all
        .into_iter()
        .zip(labels)
        .filter(|(_, is_label)| !is_label)
        .for_each(|(fragment, _)| joiner.add(fragment));
    let runs = &joiner.runs;
    let is_side_condition = |at: usize| {
        let is_beside = at > 0 && runs[at - 1].last_row == runs[at].whole.row;
        !has_relation(&runs[at].whole.tokens) || is_beside && is_condition(&runs[at].whole.tokens)
    };
    let (conditions, equations): (Vec<_>, Vec<_>) =
        (0..runs.len()).partition(|at| is_side_condition(*at));
    if equations.is_empty() && !conditions.is_empty() {
        let defines = tokens.iter().any(|token| {
            ["equiv", "coloneqq", "triangleq"]
                .iter()
                .any(|sign| token.0.is(sign))
        });
        return Err(if defines {
            "it is a definition"
        } else {
            "it is not an equation"
        }
        .to_owned());
    }
    let doubt = (!conditions.is_empty()).then_some("it has a side condition");
    let doubt = doubt.or(found
        .has_remark
        .then_some("its remark may state an assumption"));
    Ok(equations
        .into_iter()
        .map(|at| equation(&runs[at], doubt))
        .collect())
}
