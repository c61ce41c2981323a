//! One entry for each actuarial function: how it is typed, what it takes, how it is printed, and
//! its words. The readers, the printers, the key of a sheet and the manual all draw on it.

use super::{Column, Function, StateFunction, Timing};
use crate::syntax::latex::{Glyph, Prescript, Printed};

/// A function of a status.
pub(crate) struct Entry {
    pub(crate) function: Function,
    pub(crate) name: &'static str,
    /// The name with accents or Greek, as people also type it.
    pub(crate) spellings: &'static [&'static str],
    pub(crate) glyph: Glyph,
    pub(crate) subject: Subject,
    pub(crate) second: Second,
    /// Whether a deferral is printed before the letter, and not in the status.
    pub(crate) defers_in_front: bool,
    pub(crate) uses_interest: bool,
    pub(crate) is_continuous: bool,
    pub(crate) words: &'static str,
}

/// What the first argument may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    /// One life, or several jointly.
    Ages,
    Term,
    Status,
    /// A status that is in force from the start, or deferred, and fails once.
    Failing,
    /// Such a status, of which the first element must fail first.
    First(Race),
}

/// What may run against what, where one element must fail first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Race {
    Lives,
    LivesOrTerm,
    LivesAgainstTerm,
}

/// The second argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Second {
    Nothing,
    /// The number of payments a year, printed above. It may be left out.
    Frequency,
    /// A time, printed in front, which is 1 if left out.
    TimeOrOne,
    /// A time, printed in front, with its usual letter.
    Time(&'static str),
}

impl Second {
    /// The least and the most arguments of a function with this second one.
    pub(crate) fn arity(self) -> (usize, usize) {
        match self {
            Self::Nothing => (1, 1),
            Self::Frequency | Self::TimeOrOne => (1, 2),
            Self::Time(_) => (2, 2),
        }
    }

    /// Its usual letter, if it is a time.
    pub(crate) fn time(self) -> Option<&'static str> {
        match self {
            Self::Nothing | Self::Frequency => None,
            Self::TimeOrOne => Some("t"),
            Self::Time(letter) => Some(letter),
        }
    }
}

/// What an entry leaves unsaid. It also stands for a timing that the notation has no name for.
const PLAIN: Entry = Entry {
    function: Function::Survival,
    name: "",
    spellings: &[],
    glyph: Glyph::of('?'),
    subject: Subject::Status,
    second: Second::Nothing,
    defers_in_front: false,
    uses_interest: true,
    is_continuous: false,
    words: "",
};

#[rustfmt::skip]
pub(crate) static FUNCTIONS: [Entry; 30] = {
    use {Column::*, Function::*, Race::*, Second::*, Timing::*};
    const OF_AGES: Entry = Entry { subject: Subject::Ages, uses_interest: false, ..PLAIN };
    const CHANCE: Entry = Entry { second: TimeOrOne, uses_interest: false, ..PLAIN };
    const EXPECTATION: Entry = Entry { defers_in_front: true, uses_interest: false, ..PLAIN };
    const COLUMN: Entry = Entry { subject: Subject::Ages, ..PLAIN };
    const ANNUITY: Entry = Entry { defers_in_front: true, ..PLAIN };
    const ACCUMULATED: Entry = Entry { subject: Subject::Term, second: Frequency, ..PLAIN };
    const INSURANCE: Entry = Entry { subject: Subject::Failing, defers_in_front: true, ..PLAIN };
    [
        Entry { function: Living, name: "l", spellings: &["ℓ"], glyph: Glyph::of('ℓ'),
            words: "number alive at age x", ..OF_AGES },
        Entry { function: Dying, name: "d", glyph: Glyph::of('d'),
            words: "number who die aged x", ..OF_AGES },
        Entry { function: Force, name: "mu", spellings: &["μ", "µ"], glyph: Glyph::of('μ'),
            is_continuous: true,
            words: "force of mortality", ..OF_AGES },
        Entry { function: Survival, name: "p", glyph: Glyph::of('p'),
            words: "chance of living t more years", ..CHANCE },
        Entry { function: Failure, name: "q", glyph: Glyph::of('q'),
            words: "chance of dying within t years", ..CHANCE },
        Entry { function: Expectation(Arrear), name: "e", glyph: Glyph::of('e'),
            words: "curtate expectation of life", ..EXPECTATION },
        Entry { function: Expectation(Continuous), name: "ebar", spellings: &["ē", "e\u{30a}"],
            glyph: Glyph::of('e').ringed(), is_continuous: true,
            words: "complete expectation of life", ..EXPECTATION },
        Entry { function: Commutation(D), name: "D", glyph: Glyph::of('D'),
            words: "number alive, discounted to age 0", ..COLUMN },
        Entry { function: Commutation(N), name: "N", glyph: Glyph::of('N'),
            words: "sum of D from age x on", ..COLUMN },
        Entry { function: Commutation(S), name: "S", glyph: Glyph::of('S'),
            words: "sum of N from age x on", ..COLUMN },
        Entry { function: Commutation(C), name: "C", glyph: Glyph::of('C'),
            words: "number who die, discounted to age 0", ..COLUMN },
        Entry { function: Commutation(M), name: "M", glyph: Glyph::of('M'),
            words: "sum of C from age x on", ..COLUMN },
        Entry { function: Commutation(R), name: "R", glyph: Glyph::of('R'),
            words: "sum of M from age x on", ..COLUMN },
        Entry { function: Annuity(Advance), name: "adue", spellings: &["ä"],
            glyph: Glyph::of('a').dotted(), second: Frequency,
            words: "annuity in advance", ..ANNUITY },
        Entry { function: Annuity(Arrear), name: "a", glyph: Glyph::of('a'), second: Frequency,
            words: "annuity in arrear", ..ANNUITY },
        Entry { function: Annuity(Continuous), name: "abar", spellings: &["ā"],
            glyph: Glyph::of('a').barred(), is_continuous: true,
            words: "continuous annuity", ..ANNUITY },
        Entry { function: Accumulated(Advance), name: "sdue", spellings: &["s\u{308}"],
            glyph: Glyph::of('s').dotted(),
            words: "accumulated annuity in advance", ..ACCUMULATED },
        Entry { function: Accumulated(Arrear), name: "s", glyph: Glyph::of('s'),
            words: "accumulated annuity in arrear", ..ACCUMULATED },
        Entry { function: IncreasingAnnuity(Advance), name: "Iadue", spellings: &["Iä"],
            glyph: Glyph::of('a').dotted().after('I'),
            words: "increasing annuity in advance", ..ANNUITY },
        Entry { function: IncreasingAnnuity(Arrear), name: "Ia", glyph: Glyph::of('a').after('I'),
            words: "increasing annuity in arrear", ..ANNUITY },
        Entry { function: Insurance(Arrear), name: "A", glyph: Glyph::of('A'), second: Frequency,
            words: "insurance paid at the end of the year of failure", ..INSURANCE },
        Entry { function: Insurance(Continuous), name: "Abar", spellings: &["Ā"],
            glyph: Glyph::of('A').barred(), is_continuous: true,
            words: "insurance paid at the moment of failure", ..INSURANCE },
        Entry { function: IncreasingInsurance, name: "IA", glyph: Glyph::of('A').after('I'),
            words: "increasing insurance", ..INSURANCE },
        Entry { function: First(Arrear), name: "A1", glyph: Glyph::of('A'),
            subject: Subject::First(LivesOrTerm), second: Frequency,
            words: "insurance paid at the end of the year of failure", ..INSURANCE },
        Entry { function: First(Continuous), name: "Abar1", spellings: &["Ā1"],
            glyph: Glyph::of('A').barred(), subject: Subject::First(Lives), is_continuous: true,
            words: "insurance paid at the moment of failure", ..INSURANCE },
        Entry { function: IncreasingFirst, name: "IA1", glyph: Glyph::of('A').after('I'),
            subject: Subject::First(Lives),
            words: "increasing insurance", ..INSURANCE },
        Entry { function: DecreasingFirst, name: "DA1", glyph: Glyph::of('A').after('D'),
            subject: Subject::First(LivesAgainstTerm),
            words: "decreasing insurance", ..INSURANCE },
        Entry { function: Endowment, name: "E", glyph: Glyph::of('E'), second: Time("n"),
            words: "pure endowment", ..PLAIN },
        Entry { function: Premium, name: "P", glyph: Glyph::of('P'), subject: Subject::Failing,
            words: "net yearly premium", ..PLAIN },
        Entry { function: Reserve, name: "V", glyph: Glyph::of('V'), subject: Subject::Failing,
            second: Time("t"),
            words: "net premium reserve after t years", ..PLAIN },
    ]
};

/// A function of a person who is in state `u`, and is asked about state `w`.
pub(crate) struct StateEntry {
    pub(crate) function: StateFunction,
    pub(crate) name: &'static str,
    pub(crate) glyph: Glyph,
    pub(crate) period: Period,
    /// Whether exactly one person must change state in it.
    pub(crate) is_of_one_move: bool,
    pub(crate) is_continuous: bool,
    pub(crate) words: &'static str,
}

/// The stretch of time that a function of states may be given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Period {
    Instant,
    /// A second argument, printed in front, which is 1 if left out.
    Time,
    /// The term of the payments, typed and printed after the ages.
    Term,
}

/// What an entry leaves unsaid. It also stands for a timing that the notation has no name for.
const PAYMENT: StateEntry = StateEntry {
    function: StateFunction::Probability,
    name: "",
    glyph: Glyph::of('?'),
    period: Period::Term,
    is_of_one_move: false,
    is_continuous: false,
    words: "",
};

#[rustfmt::skip]
pub(crate) static STATE_FUNCTIONS: [StateEntry; 8] = {
    use {Period::*, StateFunction::*, Timing::*};
    [
        StateEntry { function: Probability, name: "p", glyph: Glyph::of('p'), period: Time,
            words: "chance of being in w after t years", ..PAYMENT },
        StateEntry { function: Intensity, name: "mu", glyph: Glyph::of('μ'), period: Instant,
            is_of_one_move: true, is_continuous: true,
            words: "intensity of the move from u to w" },
        StateEntry { function: IndependentRate, name: "qind", glyph: Glyph::of('q'), period: Time,
            is_of_one_move: true,
            words: "independent rate of the move from u to w", ..PAYMENT },
        StateEntry { function: Annuity(Advance), name: "adue", glyph: Glyph::of('a').dotted(),
            words: "annuity in advance, paid while in w", ..PAYMENT },
        StateEntry { function: Annuity(Arrear), name: "a", glyph: Glyph::of('a'),
            words: "annuity in arrear, paid while in w", ..PAYMENT },
        StateEntry { function: Annuity(Continuous), name: "abar", glyph: Glyph::of('a').barred(),
            is_continuous: true,
            words: "continuous annuity, paid while in w", ..PAYMENT },
        StateEntry { function: Insurance(Arrear), name: "A", glyph: Glyph::of('A'),
            words: "paid at the end of each year that starts outside w and ends in it", ..PAYMENT },
        StateEntry { function: Insurance(Continuous), name: "Abar", glyph: Glyph::of('A').barred(),
            is_continuous: true,
            words: "paid on each entry into w", ..PAYMENT },
    ]
};

impl Function {
    pub(crate) fn entry(self) -> &'static Entry {
        let found = FUNCTIONS.iter().find(|entry| entry.function == self);
        found.unwrap_or(&PLAIN)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let found = FUNCTIONS.iter().find(|entry| entry.name == name);
        found.map(|entry| entry.function)
    }
}

impl StateFunction {
    pub(crate) fn entry(self) -> &'static StateEntry {
        let found = STATE_FUNCTIONS.iter().find(|entry| entry.function == self);
        found.unwrap_or(&PAYMENT)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let found = STATE_FUNCTIONS.iter().find(|entry| entry.name == name);
        found.map(|entry| entry.function)
    }
}

/// What the LaTeX reader must know of a glyph. It cannot look here itself, being a layer below.
pub(super) fn printed_as(glyph: Glyph) -> Option<Printed> {
    let entry = FUNCTIONS.iter().find(|entry| entry.glyph == glyph)?;
    let of_states = STATE_FUNCTIONS.iter().find(|entry| entry.glyph == glyph);
    // The reader adds the 1 where it finds one over the status.
    let name = entry.name.trim_end_matches('1');
    let prescript = match entry.subject {
        _ if entry.second.time().is_some() => Prescript::Time,
        Subject::Failing | Subject::First(_) if entry.defers_in_front => Prescript::Cover,
        _ if entry.defers_in_front => Prescript::Payments,
        _ => Prescript::Nothing,
    };
    Some(Printed {
        name,
        name_with_states: of_states.map_or(name, |entry| entry.name),
        prescript,
    })
}

#[cfg(test)]
mod tests;
