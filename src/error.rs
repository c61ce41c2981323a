//! What can go wrong.

/// Why a request could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table file cannot be read, or is wrong.
    #[error("{file}{}: {cause}", row.map(|row| format!(", row {row}")).unwrap_or_default())]
    #[non_exhaustive]
    File {
        /// The file's name, with the sheet if it has several.
        file: String,
        /// The row at fault, counted from 1.
        row: Option<usize>,
        /// What is wrong, and what to do.
        cause: String,
    },
    /// A `.via` text has mistakes. The message shows each in its line.
    #[error("{0}")]
    Source(String),
    /// The arguments make no sense, or do not fit together.
    #[error("{0}")]
    Request(String),
    /// No result was found that could be proved.
    #[error("{0}")]
    Undecided(String),
    /// The request is past one of the documented limits.
    #[error("{0}")]
    Limit(String),
    /// Two independent calculations disagree, so no result is given.
    #[error("{0}. This is a bug in viager; please report it with the input")]
    Internal(String),
}

impl Error {
    pub(crate) fn in_file(file: &str, cause: impl Into<String>) -> Self {
        Self::File {
            file: file.to_owned(),
            row: None,
            cause: cause.into(),
        }
    }

    pub(crate) fn in_row(file: &str, row: usize, cause: impl Into<String>) -> Self {
        Self::File {
            file: file.to_owned(),
            row: Some(row),
            cause: cause.into(),
        }
    }
}

/// Quotes a piece of input in a message, short and on one line.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{shown}{}`",
        if text.chars().nth(LONGEST).is_some() {
            "…"
        } else {
            ""
        }
    )
}

/// `1,000,000`.
pub(crate) fn grouped(number: impl std::fmt::Display) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `1 life`, `2 lives`.
pub(crate) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

/// The known name that a mistyped one most likely meant.
pub(crate) fn nearest<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = typed.chars().count();
    let distance = |name: &str| {
        let ignoring_case =
            strsim::damerau_levenshtein(&typed.to_lowercase(), &name.to_lowercase());
        (
            ignoring_case,
            strsim::levenshtein(typed, name),
            name.len().abs_diff(typed.len()),
        )
    };
    let best = known
        .into_iter()
        .filter(|_| length < 100)
        .map(|name| (distance(name), name))
        .min()?;
    (best.0.0 <= length.div_ceil(3)).then_some(best.1)
}
