//! The built-in collection of formulas.

use crate::error::quoted;
use crate::{Error, Input};

macro_rules! topics {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("topics/", $name, ".via")))),*] };
}

const TOPICS: [(&str, &str); 9] = topics![
    "interest",
    "survival",
    "insurances",
    "annuities",
    "premiums",
    "reserves",
    "commutation",
    "multiple-lives",
    "multiple-states"
];

impl Input {
    /// The names of the built-in collections of formulas.
    pub fn topics() -> impl Iterator<Item = &'static str> {
        TOPICS.iter().map(|topic| topic.0)
    }

    /// A built-in collection of formulas, as a `.via` text.
    pub fn topic(name: &str) -> Result<Self, Error> {
        let topic = TOPICS
            .iter()
            .find(|topic| topic.0 == name.replace("several-", "multiple-"));
        let unknown = || {
            Error::Request(format!(
                "there is no topic {}; the topics are {}",
                quoted(name),
                Self::topics().collect::<Vec<_>>().join(", ")
            ))
        };
        topic
            .map(|(name, text)| Self::new(format!("{name}.via"), *text))
            .ok_or_else(unknown)
    }
}
