//! The grammar of expressions, loosest first:
//!
//! ```text
//! expression = joint ["|" expression]
//! joint      = element {":" element}
//! element    = sum ["|"]                 where the bar stands before ")", ":" or ","
//! sum        = product {("+" | "-") product}
//! product    = signed {("*" | "/") signed}
//! signed     = ("+" | "-") signed | power
//! power      = primary {"%" | "@" name | "²"} ["^" signed]
//! primary    = number | name | call | "(" expression ")" | "[" sum "]" | "$" latex "$"
//! call       = name ["[" state {"," state} "]"] "(" arguments ")"
//!            | name "(" name "=" sum ".." sum "," expression ")"
//!            | "if" "(" condition "," arguments ")"
//! ```

use super::lexer::{Token, tokens};
use super::tree::{Literal, Word};
use super::{Diagnostic, Kind, Node, Span};
use crate::algebra::Rational;
use crate::error::quoted;

/// Keeps every later walk over the tree within the stack.
pub(super) const DEEPEST_NESTING: usize = 220;

pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    span.error(format!(
        "this is nested deeper than the limit of {DEEPEST_NESTING}"
    ))
}

/// Parses a text that is one expression and nothing else.
pub(crate) fn parse_expression(source: &str) -> Parsed<Node> {
    parse_expression_in(source, Span::new(0, source.len()))
}

/// Parses a part of a text that is one expression.
pub(crate) fn parse_expression_in(source: &str, part: Span) -> Parsed<Node> {
    let mut parser = Parser::new(source, part)?;
    let node = parser.expression()?;
    parser.finish().map(|()| node)
}

pub(super) struct Parser<'a> {
    pub(super) source: &'a str,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: &'a str, part: Span) -> Parsed<Self> {
        Ok(Self {
            source,
            tokens: tokens(source, part)?,
            at: 0,
            depth: 0,
        })
    }

    pub(super) fn ahead(&self, steps: usize) -> &Token {
        &self.tokens[(self.at + steps).min(self.tokens.len() - 1)].0
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    pub(super) fn span_ahead(&self, steps: usize) -> Span {
        self.tokens[(self.at + steps).min(self.tokens.len() - 1)].1
    }

    pub(super) fn last_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].1
    }

    pub(super) fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    pub(super) fn eat(&mut self, sign: &'static str) -> bool {
        let found = *self.ahead(0) == Token::Sign(sign);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, sign: &'static str) -> Parsed<()> {
        if self.eat(sign) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{sign}`")))
        }
    }

    pub(super) fn finish(&self) -> Parsed<()> {
        if *self.ahead(0) == Token::End {
            Ok(())
        } else {
            Err(self.unexpected("nothing more"))
        }
    }

    pub(super) fn word(&mut self, what: &str) -> Parsed<Word> {
        let Token::Name(text) = self.ahead(0) else {
            return Err(self.expected(what));
        };
        let word = Word {
            span: self.span(),
            text: text.clone(),
        };
        self.advance();
        Ok(word)
    }

    /// Items with commas between them.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        match self.ahead(0) {
            Token::End => self
                .span()
                .error(format!("it ends where {what} was expected")),
            _ => self.span().error(format!(
                "expected {what}, found {}",
                quoted(&self.source[self.span().range()])
            )),
        }
    }

    /// For a token after a whole expression, where the usual cause can be named.
    pub(super) fn unexpected(&self, what: &str) -> Diagnostic {
        let after_operand = matches!(
            self.tokens[self.at.saturating_sub(1)].0,
            Token::Number(_)
                | Token::Name(_)
                | Token::Raised(_)
                | Token::Latex(_)
                | Token::Sign(")" | "%")
        );
        match self.ahead(0) {
            Token::Sign(",") if is_decimal_comma(self.source, self.span().start) => {
                decimal_comma(self.span())
            }
            Token::Sign("[") if after_operand => self
                .expected(what)
                .help("group with `(` and `)`, and multiply with `*`"),
            Token::Number(_) | Token::Name(_) | Token::Latex(_) | Token::Sign("(")
                if after_operand && self.at > 0 =>
            {
                self.span()
                    .error("a `*` is missing before this")
                    .help("write a product as `2*x`, not `2x` or `2 x`")
            }
            _ => self.expected(what),
        }
    }

    /// Whether the comma just passed stood between two digits.
    pub(super) fn at_decimal_comma(&self) -> bool {
        is_decimal_comma(self.source, self.last_span().start)
            && self.span().start == self.last_span().end
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.deepen()?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(too_deep(self.span()));
        }
        Ok(())
    }

    pub(super) fn node(&self, start: Span, kind: Kind) -> Node {
        Node {
            span: start.to(self.last_span()),
            kind,
        }
    }

    pub(super) fn expression(&mut self) -> Parsed<Node> {
        let start = self.span();
        let mut elements = vec![self.element()?];
        while self.eat(":") {
            elements.push(self.element()?);
        }
        let joint = if elements.len() == 1 {
            elements.remove(0)
        } else {
            self.node(start, Kind::Joint(elements))
        };
        if !self.eat("|") {
            return Ok(joint);
        }
        let after = self.nested(Self::expression)?;
        Ok(self.node(start, Kind::Reversion(Box::new(joint), Box::new(after))))
    }

    fn element(&mut self) -> Parsed<Node> {
        let sum = self.sum()?;
        if matches!(self.ahead(1), Token::Sign(")" | ":" | "," | "|")) && self.eat("|") {
            return Ok(self.node(sum.span, Kind::Term(Box::new(sum))));
        }
        Ok(sum)
    }

    pub(super) fn sum(&mut self) -> Parsed<Node> {
        self.chain(["+", "-"], Self::product, Kind::Sum)
    }

    fn product(&mut self) -> Parsed<Node> {
        self.chain(["*", "/"], Self::signed, Kind::Product)
    }

    fn chain(
        &mut self,
        [direct, inverse]: [&'static str; 2],
        part: fn(&mut Self) -> Parsed<Node>,
        kind: fn(Vec<(bool, Node)>) -> Kind,
    ) -> Parsed<Node> {
        let start = self.span();
        let mut parts = vec![(false, part(self)?)];
        loop {
            let inverted = self.eat(inverse);
            if !inverted && !self.eat(direct) {
                return Ok(if parts.len() == 1 {
                    parts.remove(0).1
                } else {
                    self.node(start, kind(parts))
                });
            }
            parts.push((inverted, part(self)?));
        }
    }

    fn signed(&mut self) -> Parsed<Node> {
        let start = self.span();
        let negated = self.eat("-");
        if !negated && !self.eat("+") {
            return self.power();
        }
        let operand = self.nested(Self::signed)?;
        Ok(if negated {
            self.node(start, Kind::Sum(vec![(true, operand)]))
        } else {
            operand
        })
    }

    fn power(&mut self) -> Parsed<Node> {
        let (start, depth) = (self.span(), self.depth);
        let mut base = self.primary()?;
        while let token @ (Token::Sign("%" | "‰" | "@") | Token::Raised(_)) = self.ahead(0).clone()
        {
            self.deepen()?;
            self.advance();
            let kind = match token {
                Token::Raised(exponent) => {
                    Kind::Power(Box::new(base), Box::new(whole(exponent, self.last_span())))
                }
                Token::Sign("@") => {
                    Kind::OnTable(Box::new(base), self.word("the name of a table")?)
                }
                _ => per(if token == Token::Sign("%") { 2 } else { 3 }, base),
            };
            base = self.node(start, kind);
        }
        if self.eat("^") {
            let exponent = self.nested(Self::signed)?;
            base = self.node(start, Kind::Power(Box::new(base), Box::new(exponent)));
        }
        self.depth = depth;
        Ok(base)
    }

    fn primary(&mut self) -> Parsed<Node> {
        let start = self.span();
        match self.ahead(0).clone() {
            Token::Number(literal) => {
                // No one writes `f(0,05)` for the two arguments 0 and 5.
                let text = &self.source[start.range()];
                let padded =
                    text.len() > 1 && text.starts_with('0') && !text.contains(['.', 'e', 'E']);
                if padded && start.start > 0 && is_decimal_comma(self.source, start.start - 1) {
                    return Err(decimal_comma(Span::new(start.start - 1, start.start)));
                }
                self.advance();
                Ok(self.node(start, Kind::Number(literal)))
            }
            Token::Name(_) => {
                let name = self.word("a name")?;
                if matches!(self.ahead(0), Token::Sign("(" | "[")) {
                    return self.nested(|parser| parser.call(name));
                }
                Ok(self.node(start, Kind::Name(name.text)))
            }
            Token::Latex(span) => {
                self.advance();
                Ok(Node {
                    span,
                    kind: Kind::Latex,
                })
            }
            Token::Sign("(") => {
                self.advance();
                let inner = self.nested(Self::expression)?;
                self.close(start)?;
                Ok(if matches!(inner.kind, Kind::Latex) {
                    inner
                } else {
                    self.node(start, inner.kind)
                })
            }
            Token::Sign("[") => {
                self.advance();
                let age = self.nested(Self::sum)?;
                self.expect("]")?;
                Ok(self.node(start, Kind::Select(Box::new(age))))
            }
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    pub(super) fn close(&mut self, open: Span) -> Parsed<()> {
        match self.ahead(0) {
            Token::End | Token::Sign("=" | "~") => {
                Err(open.error("this `(` is never closed").help("add a `)`"))
            }
            _ => self.expect(")"),
        }
    }

    /// `active`, or `active & alive` for the states of several people.
    fn state(&mut self) -> Parsed<Word> {
        let mut state = self.word("the name of a state")?;
        while self.eat("&") {
            let next = self.word("the name of a state")?;
            state = Word {
                span: state.span.to(next.span),
                text: format!("{}&{}", state.text, next.text),
            };
        }
        Ok(state)
    }

    fn call(&mut self, name: Word) -> Parsed<Node> {
        let start = name.span;
        let mut states = Vec::new();
        if self.eat("[") {
            states = self.list(Self::state)?;
            self.expect("]")?;
        }
        let open = self.span();
        self.expect("(")?;
        let binds = matches!(
            (self.ahead(0), self.ahead(1)),
            (Token::Name(_), Token::Sign("="))
        );
        let kind = if binds && states.is_empty() && matches!(name.text.as_str(), "sum" | "integral")
        {
            let variable = self.word("a variable")?;
            self.advance();
            let from = Box::new(self.sum()?);
            self.expect("..")?;
            let to = Box::new(self.sum()?);
            self.expect(",")?;
            Kind::Binder {
                name,
                variable,
                from,
                to,
                body: Box::new(self.expression()?),
            }
        } else {
            let mut is_condition = name.text == "if" && self.relation_follows(0);
            let arguments = self.list(|parser| match std::mem::take(&mut is_condition) {
                true => parser.condition(),
                false => parser.expression(),
            })?;
            Kind::Call {
                name,
                states,
                arguments,
            }
        };
        self.close(open)?;
        Ok(self.node(start, kind))
    }
}

pub(super) fn whole(value: i64, span: Span) -> Node {
    Node {
        span,
        kind: Kind::Number(Literal {
            value: value.into(),
            decimals: 0,
            percent: false,
        }),
    }
}

/// Per cent, or per mille, of an expression.
pub(super) fn per(places: i32, base: Node) -> Kind {
    match base.kind {
        Kind::Number(literal) if !literal.percent => Kind::Number(Literal {
            value: &literal.value * &Rational::power_of_ten(-places),
            decimals: literal.decimals + places,
            percent: places == 2,
        }),
        _ => {
            let divisor = whole(10_i64.pow(places as u32), base.span);
            Kind::Product(vec![(false, base), (true, divisor)])
        }
    }
}

/// Whether the byte at `at` is a comma with a digit on either side.
pub(crate) fn is_decimal_comma(source: &str, at: usize) -> bool {
    let around = at
        .checked_sub(1)
        .and_then(|before| source.as_bytes().get(before..at + 2));
    matches!(around, Some([b'0'..=b'9', b',', b'0'..=b'9']))
}

pub(crate) fn decimal_comma(span: Span) -> Diagnostic {
    span.error("this looks like a decimal comma")
        .help("write decimals with a point, as in `0.05`, and no thousands mark")
}
