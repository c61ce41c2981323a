//! The grammar of the condition of an `if`, loosest first:
//!
//! ```text
//! condition   = conjunction {"or" conjunction}
//! conjunction = negation {"and" negation}
//! negation    = "not" negation | "(" condition ")" | sum relation sum {relation sum}
//! ```
//!
//! A file may use `if`, `and`, `or` and `not` as its own names, so only a relation makes a condition.

use super::expression::{Parsed, Parser};
use super::lexer::Token;
use super::{Kind, Node, Relation};

impl Parser<'_> {
    /// Whether a relation stands between a token and the end of its argument or bracket, outside any call.
    pub(super) fn relation_follows(&self, steps: usize) -> bool {
        let (mut groups, mut calls) = (0_usize, 0_usize);
        for at in steps.. {
            match self.ahead(at) {
                Token::End => break,
                Token::Sign("(" | "[") if calls > 0 || self.opens_a_call(at) => calls += 1,
                Token::Sign("(" | "[") => groups += 1,
                Token::Sign(")" | "]") if calls > 0 => calls -= 1,
                Token::Sign(")" | "]" | ",") if groups == 0 && calls == 0 => break,
                Token::Sign(")" | "]") => groups -= 1,
                Token::Sign(sign) if calls == 0 && Relation::with_sign(sign).is_some() => {
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    fn opens_a_call(&self, bracket: usize) -> bool {
        bracket > 0
            && matches!(self.ahead(bracket - 1), Token::Name(name)
                if !matches!(name.as_str(), "and" | "or" | "not"))
    }

    pub(super) fn condition(&mut self) -> Parsed<Node> {
        self.joined("or", Self::conjunction, Kind::Or)
    }

    fn conjunction(&mut self) -> Parsed<Node> {
        self.joined("and", Self::negation, Kind::And)
    }

    fn joined(
        &mut self,
        word: &str,
        part: fn(&mut Self) -> Parsed<Node>,
        kind: fn(Vec<Node>) -> Kind,
    ) -> Parsed<Node> {
        let start = self.span();
        let mut parts = vec![part(self)?];
        while self.eat_word(word) {
            parts.push(part(self)?);
        }
        Ok(match parts.len() {
            1 => parts.remove(0),
            _ => self.node(start, kind(parts)),
        })
    }

    fn negation(&mut self) -> Parsed<Node> {
        let start = self.span();
        if self.at_negation() {
            self.advance();
            let inner = self.nested(Self::negation)?;
            return Ok(self.node(start, Kind::Not(Box::new(inner))));
        }
        if *self.ahead(0) == Token::Sign("(") && self.relation_follows(1) {
            self.advance();
            let inner = self.nested(Self::condition)?;
            return self.close(start).map(|()| inner);
        }
        let (first, mut links) = (self.sum()?, Vec::new());
        while let Some(relation) = self.relation() {
            if relation == Relation::Near {
                return Err(self
                    .last_span()
                    .error("a condition is exact")
                    .help("use `=`, `!=`, `<`, `<=`, `>` or `>=`"));
            }
            links.push((relation, self.sum()?));
        }
        if links.is_empty() {
            return Err(self.unexpected("`<`, `=` or another relation"));
        }
        if *self.ahead(0) == Token::Sign("&") || *self.ahead(0) == Token::Sign("|") {
            return Err(self
                .expected("`,`")
                .help("join conditions with `and` or `or`"));
        }
        Ok(self.node(start, Kind::Relations(Box::new(first), links)))
    }

    /// Whether `not` is the word of logic here, and not a variable or a function of that name.
    fn at_negation(&self) -> bool {
        let touches = |steps: usize| self.span_ahead(steps).end == self.span_ahead(steps + 1).start;
        matches!(self.ahead(0), Token::Name(name) if name == "not")
            && match self.ahead(1) {
                Token::Name(_) | Token::Number(_) | Token::Latex(_) => true,
                Token::Sign("(") => !touches(0) || self.relation_follows(2),
                Token::Sign("-") => !touches(0) && touches(1),
                _ => false,
            }
    }
}
