//! The letters of a derivation, chosen so that none has two meanings.

use itertools::Itertools;

use crate::Derivation;
use crate::model::is_built_in_value;
use crate::render::latex::has_glyphs;

pub(super) struct Names {
    /// The letters of the whole value, of a factor, and of a sum over all groups of one size.
    pub(super) value: String,
    pub(super) factor: String,
    pub(super) by_size: String,
    /// How each solved life is told apart in an index.
    pub(super) labels: Vec<String>,
    /// The variable for the age of each solved life. In LaTeX a bare `12` would be the age twelve.
    pub(super) ages: Vec<String>,
    /// Whether the names could not be set in a formula, so that the labels are their places.
    pub(super) are_renumbered: bool,
}

/// The first of the letters, or of their repetitions, that is the stem of no name.
pub(super) fn free_letter<'a>(
    letters: &str,
    names: impl Iterator<Item = &'a String> + Clone,
) -> String {
    let stems =
        names.filter_map(|name| name.split(|c: char| c == '_' || c.is_ascii_digit()).next());
    let mut choices = (1..).flat_map(|count| {
        letters
            .chars()
            .map(move |letter| letter.to_string().repeat(count))
    });
    choices
        .find(|choice| !stems.clone().contains(choice.as_str()))
        .unwrap_or_default()
}

impl Names {
    pub(super) fn new(derivation: &Derivation) -> Self {
        let (symbols, lives) = (&derivation.benefits.symbols, derivation.lives());
        let is_label = |name: &String| {
            has_glyphs(name)
                && name
                    .chars()
                    .all(|c| c.is_alphabetic() || c.is_ascii_digit())
        };
        let is_variable = |name: &String| {
            is_label(name)
                && name.starts_with(char::is_alphabetic)
                && !is_built_in_value(name)
                && !symbols.contains(name)
        };
        let are_renumbered = !lives.iter().all(is_label);
        let label = |place: usize| {
            if are_renumbered {
                (place + 1).to_string()
            } else {
                lives[place].clone()
            }
        };
        let labels = derivation.solved_places().map(label).collect_vec();
        let ages = if lives.iter().all(is_variable) {
            labels.clone()
        } else {
            let letter = free_letter("xyzw", symbols.iter());
            labels
                .iter()
                .map(|label| format!("{letter}_{label}"))
                .collect()
        };
        let [value, factor, by_size] =
            ["RW", "fgh", "ZY"].map(|letters| free_letter(letters, symbols.iter().chain(&ages)));
        Self {
            value,
            factor,
            by_size,
            labels,
            ages,
            are_renumbered,
        }
    }

    /// `f_12` or `C_Anna_Ben`, as it would be typed.
    pub(super) fn on(&self, letter: &str, members: impl Iterator<Item = usize>) -> String {
        let separator = if self.are_short() { "" } else { "_" };
        format!(
            "{letter}_{}",
            members.map(|life| &self.labels[life]).join(separator)
        )
    }

    fn are_short(&self) -> bool {
        self.labels.iter().all(|label| label.chars().count() == 1)
    }
}
