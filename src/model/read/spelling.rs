//! The right spelling of what is typed as it is printed: `äx`, `a_x`, `npx`, `e^x`.

use itertools::Itertools;

use super::names::{Env, plain_name};
use super::traps::rate_setting;
use super::{Read, Reader};
use crate::error::quoted;
use crate::model::{Function, Interest};
use crate::syntax::{self, Kind, Word};

/// `x`, `xy`, `xn` or `65` as a status.
fn status(subscript: &str, is_set_off: bool) -> Option<String> {
    let subscript = subscript.replace('_', "");
    let is_age = subscript.bytes().all(|byte| byte.is_ascii_digit());
    let is_letters = subscript.chars().all(|letter| "xyzwnmt".contains(letter));
    match subscript.len() {
        // `S1` is more likely a name.
        1 if is_age && !is_set_off => None,
        1..=3 if is_age => Some(subscript),
        1..=3 if is_letters => Some(subscript.chars().join(":")),
        _ => None,
    }
}

/// The function that a name spells with its scripts run in, as it would be typed.
pub(super) fn as_a_function(name: &str) -> Option<String> {
    let name = name.trim_start_matches('_');
    let after_a_time = name
        .strip_prefix(['n', 't', 'k', 'm'])
        .map(|rest| (&name[..1], rest.trim_start_matches('_')));
    let readings = [("", name)].into_iter().chain(after_a_time);
    readings.into_iter().find_map(|(time, rest)| {
        let mut cuts = rest.char_indices().rev().map(|(at, _)| rest.split_at(at));
        cuts.find_map(|(letters, subscript)| {
            let function = plain_name(letters);
            let second = Function::named(function)?.entry().second;
            let status = status(subscript, subscript.starts_with('_') || function != letters)?;
            match time {
                "" => Some(format!("{function}({status})")),
                _ => second
                    .time()
                    .map(|_| format!("{function}({status}, {time})")),
            }
        })
    })
}

impl Reader {
    /// `e` is no constant here, since `e(x)` is the expectation of life.
    pub(super) fn refuse_power_of_e(
        &self,
        base: &syntax::Node,
        exponent: &syntax::Node,
        env: Env,
    ) -> Read<()> {
        let is_declared =
            || env.local("e").is_some() || self.names.values.get("e", env.epoch).is_some();
        if !matches!(&base.kind, Kind::Name(name) if name == "e") || is_declared() {
            return Ok(());
        }
        let typed = self.text(exponent.span);
        let is_bracketed = typed.starts_with('(') && !matches!(exponent.kind, Kind::Power(..));
        let spelling = if is_bracketed {
            format!("exp{typed}")
        } else {
            format!("exp({typed})")
        };
        Err(base
            .span
            .error("unknown name `e`")
            .help(format!("for a power of e write {}", quoted(&spelling))))
    }

    /// `given delta = 0.05` and `let v = 0.95`.
    pub(super) fn refuse_rate_as_a_name(&mut self, name: &Word, value: &syntax::Node) -> Read<()> {
        let text = plain_name(&name.text);
        let Some((_, measure)) = Interest::NAMES.iter().find(|entry| entry.0 == text) else {
            return Ok(());
        };
        match self.constant(value) {
            Ok(value) => Err(name
                .span
                .error(format!("`{text}` is built in"))
                .help(format!(
                    "set it with `{}`",
                    rate_setting(*measure, &value.expression)
                ))),
            Err(_) => Ok(()),
        }
    }
}
