//! The letter of an actuarial symbol, and what the reader is told about it.

use super::boxes::{Core, Item};
use super::formula::without_spaces;

/// A symbol without its scripts: `a`, `ä` or `(Iä)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Glyph {
    /// The `I` or `D` of a benefit that increases or decreases.
    pub(crate) prefix: Option<char>,
    pub(crate) letter: char,
    pub(crate) accent: Option<Accent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Accent {
    Dots,
    Bar,
    Ring,
}

/// The function that a glyph stands for.
#[derive(Clone, Copy)]
pub(crate) struct Printed {
    pub(crate) name: &'static str,
    pub(crate) name_with_states: &'static str,
    pub(crate) prescript: Prescript,
}

/// What a lower left script says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prescript {
    Nothing,
    /// The second argument.
    Time,
    /// The deferral and the term of the payments.
    Payments,
    /// The deferral and the term of the cover.
    Cover,
}

impl Glyph {
    pub(crate) const fn of(letter: char) -> Self {
        Self {
            prefix: None,
            letter,
            accent: None,
        }
    }

    pub(crate) const fn dotted(mut self) -> Self {
        self.accent = Some(Accent::Dots);
        self
    }

    pub(crate) const fn barred(mut self) -> Self {
        self.accent = Some(Accent::Bar);
        self
    }

    pub(crate) const fn ringed(mut self) -> Self {
        self.accent = Some(Accent::Ring);
        self
    }

    pub(crate) const fn after(mut self, prefix: char) -> Self {
        self.prefix = Some(prefix);
        self
    }

    /// The glyph of an item, in its usual form where authors differ.
    pub(super) fn read(item: &Item, bare_a_is_due: bool) -> Option<Self> {
        let lone = |core: &Core| match *core {
            Core::Letter(letter @ ('a' | 's')) if bare_a_is_due => Some(Self::of(letter).dotted()),
            Core::Letter('l') => Some(Self::of('ℓ')),
            Core::Letter(letter) => Some(Self::of(letter)),
            Core::Accented(letter, '˚') | Core::Accented(letter @ 'e', '¯') => {
                Some(Self::of(letter).ringed())
            }
            Core::Accented(letter, '¨') => Some(Self::of(letter).dotted()),
            Core::Accented(letter, '¯') => Some(Self::of(letter).barred()),
            _ => None,
        };
        let core = match &item.core {
            Core::Group(inside) if let [only] = &inside[..] => &only.core,
            core => core,
        };
        match core {
            Core::Bracketed('(', inside)
                if let [first, second] = &without_spaces(inside)[..]
                    && let Core::Letter(prefix) = first.core =>
            {
                Some(lone(&second.core)?.after(prefix))
            }
            core => lone(core),
        }
    }
}
