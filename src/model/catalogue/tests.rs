use itertools::Itertools;

use super::{Entry, FUNCTIONS, Period, Race, STATE_FUNCTIONS, Second, StateEntry, Subject};

/// The rows of the table with this heading.
fn rows_under<'a>(heading: &str, page: &'a str) -> Vec<&'a str> {
    let rows = page.lines().skip_while(|line| *line != heading).skip(2);
    rows.take_while(|line| line.starts_with('|')).collect()
}

fn row(entry: &Entry) -> String {
    let (subject, proviso) = match entry.subject {
        Subject::Ages => ("x", ""),
        Subject::Term => ("n", ""),
        Subject::Status | Subject::Failing => ("s", ""),
        Subject::First(Race::LivesAgainstTerm) => ("u:n", ", if `u` fails first"),
        Subject::First(_) => ("u:w", ", if `u` fails first"),
    };
    let second = match entry.second {
        Second::Nothing => String::new(),
        Second::Frequency => "[, m]".to_owned(),
        Second::TimeOrOne => "[, t]".to_owned(),
        Second::Time(letter) => format!(", {letter}"),
    };
    let Entry { name, words, .. } = entry;
    format!("| `{name}({subject}{second})` | {words}{proviso} |")
}

fn state_row(entry: &StateEntry) -> String {
    let period = match entry.period {
        Period::Instant => "",
        Period::Time => "[, t]",
        Period::Term => "[:n]",
    };
    format!("| `{}[u, w](x{period})` | {} |", entry.name, entry.words)
}

#[test]
fn the_manual_lists_each_function_of_a_status() {
    let page = include_str!("../../../docs/notation.md");
    assert_eq!(
        rows_under("| Typed | Meaning, for a status `s` |", page),
        FUNCTIONS.iter().map(row).collect_vec()
    );
}

#[test]
fn the_manual_lists_each_function_of_states() {
    let page = include_str!("../../../docs/states.md");
    assert_eq!(
        rows_under("| Typed | For a person now in state `u` |", page),
        STATE_FUNCTIONS.iter().map(state_row).collect_vec()
    );
}

#[test]
fn no_two_entries_are_typed_or_printed_alike() {
    let spellings = FUNCTIONS.iter().flat_map(|entry| entry.spellings);
    let names = FUNCTIONS.iter().map(|entry| &entry.name);
    assert!(names.chain(spellings).all_unique());
    assert!(FUNCTIONS.iter().map(|entry| entry.function).all_unique());
    let printed = |entry: &Entry| (entry.glyph, entry.function.is_first());
    assert!(FUNCTIONS.iter().map(printed).all_unique());
    let states = || STATE_FUNCTIONS.iter();
    assert!(states().map(|entry| entry.name).all_unique());
    assert!(states().map(|entry| entry.function).all_unique());
    assert!(states().map(|entry| entry.glyph).all_unique());
}
