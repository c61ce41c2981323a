//! A `.via` file as a list of statements. A line that is indented further continues the one before.

use super::claim::{Audit, Chain, ClaimSyntax, Header, Range};
use super::expression::{Parsed, Parser};
use super::lexer::{Token, is_blank};
use super::setting::{LawSyntax, ModelSyntax, TableSource};
use super::{Diagnostic, Kind, Node, Span, Word};

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Title(String),
    Section(String),
    Note(String),
    /// `life u`, `term r`, `real S` or `function f`, each name with whether `> 0` follows it.
    Declare(Word, Vec<(Word, bool)>),
    Let(Definition),
    Assume(Vec<Chain>),
    Interest(Node),
    Given(Vec<(Word, Node)>),
    Table {
        name: Option<Word>,
        source: TableSource,
        times: Option<Node>,
    },
    Law(Option<Word>, LawSyntax),
    Fractional(Word),
    Model(ModelSyntax),
    Claim(ClaimSyntax),
    Suppose(ClaimSyntax),
    Find(ClaimSyntax),
    Witness {
        formulas: Vec<Definition>,
        conditions: Vec<Chain>,
    },
    Audit(Audit),
    /// `values` or `plot`.
    Values {
        plot: bool,
        header: Header,
        columns: Vec<(Node, Option<String>)>,
        ranges: Vec<Range>,
        digits: Option<Node>,
    },
    Expand {
        header: Header,
        expression: Node,
        into: Word,
    },
    /// `derive`, with a word for the kind of source and its texts.
    Derive {
        header: Header,
        kind: Word,
        texts: Vec<String>,
    },
}

impl Statement {
    /// Whether later statements depend on it.
    pub(crate) fn sets_something(&self) -> bool {
        use Statement::{
            Assume, Declare, Fractional, Given, Interest, Law, Let, Model, Section, Table,
        };
        matches!(
            self,
            Section(_)
                | Declare(..)
                | Let(_)
                | Assume(_)
                | Interest(_)
                | Given(_)
                | Table { .. }
                | Law(..)
                | Fractional(_)
                | Model(_)
        )
    }
}

/// `name(parameters) = body`
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: Word,
    pub(crate) parameters: Vec<Word>,
    pub(crate) body: Node,
}

const KEYWORDS: &str = "claim title section note life term real function let assume interest given table law \
                        fractional model suppose find witness audit values plot expand derive";

/// Every statement with its span, or what is wrong with it.
pub(crate) fn parse_statements(
    source: &str,
    part: Span,
) -> Vec<(Span, Result<Statement, Diagnostic>)> {
    let mut spans: Vec<(Span, usize)> = Vec::new();
    for line in lines(source, part) {
        let text = &source[line.range()];
        let indent = source[..line.start]
            .chars()
            .rev()
            .take_while(|c| *c != '\n')
            .count();
        let starts_anew = keyword(text).is_some() && !text.contains("->");
        match spans.last_mut() {
            Some((span, first))
                if (indent > *first && !starts_anew) || text.starts_with(['=', '~', '≈']) =>
            {
                span.end = line.end
            }
            _ => spans.push((line, indent)),
        }
    }
    spans
        .into_iter()
        .map(|(span, _)| (span, statement(source, span)))
        .collect()
}

/// The lines that are neither empty nor comments, without their padding.
pub(super) fn lines(source: &str, part: Span) -> impl Iterator<Item = Span> {
    let mut at = part.start;
    source[part.range()]
        .split_inclusive('\n')
        .filter_map(move |line| {
            let start = at + line.len() - line.trim_start_matches(is_blank).len();
            at += line.len();
            let text = line.trim_matches(is_blank);
            (!text.is_empty() && !text.starts_with('#'))
                .then(|| Span::new(start, start + text.len()))
        })
}

fn keyword(text: &str) -> Option<&str> {
    let (word, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(text.len()),
    );
    let is_operand = rest.trim_start().starts_with(['=', '~', '*', '/', '^'])
        || rest.starts_with(['(', '_', '+']);
    let continues = rest.starts_with(|c: char| c.is_alphanumeric() || c == '-');
    (KEYWORDS.split_whitespace().any(|known| known == word) && !is_operand && !continues)
        .then_some(word)
}

/// Parses `x in 20..100, n in 5..30 by 5`.
pub(crate) fn parse_ranges(source: &str, part: Span) -> Parsed<Vec<Range>> {
    let mut parser = Parser::new(source, part)?;
    let ranges = parser.list(Parser::range)?;
    parser.finish().map(|()| ranges)
}

fn statement(source: &str, span: Span) -> Parsed<Statement> {
    let Some(word) = keyword(&source[span.range()]) else {
        return bare_claim(source, span);
    };
    let (head, mut rest) = (
        Span::new(span.start, span.start + word.len()),
        Span::new(span.start + word.len(), span.end),
    );
    // A name may hold hyphens and digits in any order, so it is cut off before the tokens are read.
    let mut name = None;
    if matches!(
        word,
        "claim" | "suppose" | "find" | "audit" | "values" | "plot" | "expand" | "derive" | "model"
    ) {
        let text = source[rest.range()].trim_start_matches(is_blank);
        let length = text
            .find(|c: char| is_blank(c) || ":\"“„#".contains(c))
            .unwrap_or(text.len());
        rest.start = rest.end - text.len() + length;
        name = (length > 0)
            .then(|| Word::composed(Span::new(rest.start - length, rest.start), &text[..length]));
    }
    match word {
        "audit" => return super::claim::audit(source, name, rest).map(Statement::Audit),
        "model" => return super::setting::model(source, name, head, rest).map(Statement::Model),
        _ => {}
    }
    let mut parser = Parser::new(source, rest)?;
    let statement = parser.statement(
        Word {
            span: head,
            text: word.to_owned(),
        },
        name,
    )?;
    parser.finish().map(|()| statement)
}

fn bare_claim(source: &str, span: Span) -> Parsed<Statement> {
    let mut parser = Parser::new(source, span)?;
    if let (Token::Name(first), Token::Name(_) | Token::Text(_) | Token::Number(_)) =
        (parser.ahead(0), parser.ahead(1))
        && let Some(nearest) =
            crate::error::nearest(first, KEYWORDS.split_whitespace()).filter(|_| first.len() > 2)
    {
        return Err(parser
            .span()
            .error(format!("there is no statement `{first}`"))
            .help(format!("did you mean `{nearest}`?")));
    }
    let claim = ClaimSyntax {
        chain: parser.chain_of_steps()?,
        header: Header::default(),
    };
    parser.finish().map(|()| Statement::Claim(claim))
}

impl Parser<'_> {
    fn statement(&mut self, keyword: Word, name: Option<Word>) -> Parsed<Statement> {
        Ok(match keyword.text.as_str() {
            "title" => Statement::Title(self.text()?),
            "section" => Statement::Section(self.text()?),
            "note" => Statement::Note(self.text()?),
            "let" => Statement::Let(self.definition()?),
            "assume" => Statement::Assume(self.list(Self::relations)?),
            // The reader knows what to say to `given delta = 0.05`.
            "interest"
                if matches!((self.ahead(0), self.ahead(1)), (Token::Name(name), Token::Sign("="))
                if ["i", "v", "d", "delta", "δ"].contains(&name.as_str())) =>
            {
                Statement::Given(vec![self.assignment()?])
            }
            "interest" => Statement::Interest(self.expression()?),
            "given" => Statement::Given(self.list(Self::assignment)?),
            "table" => self.table()?,
            "law" => Statement::Law(self.table_name(":"), self.law()?),
            "fractional" => Statement::Fractional(self.hyphenated("an assumption such as `udd`")?),
            "claim" => Statement::Claim(self.claim(name)?),
            "suppose" => Statement::Suppose(self.claim(name)?),
            "find" => Statement::Find(self.claim(name)?),
            "witness" => {
                let formulas = self.list(Self::definition)?;
                let conditions = if self.eat_word("if") {
                    self.list(Self::relations)?
                } else {
                    Vec::new()
                };
                Statement::Witness {
                    formulas,
                    conditions,
                }
            }
            "values" | "plot" => self.values(keyword.text == "plot", name)?,
            "expand" => {
                let (header, expression) = (self.header(name)?, self.expression()?);
                self.expect_word("into")?;
                Statement::Expand {
                    header,
                    expression,
                    into: self.word("`commutation`, `joint` or `annuities`")?,
                }
            }
            "derive" => {
                let (header, kind) = (
                    self.header(name)?,
                    self.hyphenated("`file`, `pay`, `by-count` or `lives`")?,
                );
                Statement::Derive {
                    header,
                    kind,
                    texts: self.list(Self::text_or_source)?,
                }
            }
            _ => Statement::Declare(keyword, self.list(Self::declared)?),
        })
    }

    fn declared(&mut self) -> Parsed<(Word, bool)> {
        let (name, positive) = (self.word("a name")?, self.eat(">"));
        if positive && !matches!(self.sum()?.kind, Kind::Number(literal) if literal.value.is_zero())
        {
            return Err(self
                .last_span()
                .error("only `> 0` may follow a name here")
                .help("put other bounds in `assume`"));
        }
        Ok((name, positive))
    }

    fn values(&mut self, plot: bool, name: Option<Word>) -> Parsed<Statement> {
        let header = self.header(name)?;
        let columns = self.list(|parser| {
            Ok((
                parser.expression()?,
                parser.eat_word("as").then(|| parser.text()).transpose()?,
            ))
        })?;
        let ranges = if self.eat_word("for") {
            self.list(Self::range)?
        } else {
            Vec::new()
        };
        let digits = self.eat_word("digits").then(|| self.sum()).transpose()?;
        Ok(Statement::Values {
            plot,
            header,
            columns,
            ranges,
            digits,
        })
    }

    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        let name = self.word("a name")?;
        let mut parameters = Vec::new();
        if self.eat("(") {
            parameters = self.list(|parser| parser.word("the name of a parameter"))?;
            self.expect(")")?;
        }
        self.expect("=")?;
        Ok(Definition {
            name,
            parameters,
            body: self.expression()?,
        })
    }

    pub(super) fn assignment(&mut self) -> Parsed<(Word, Node)> {
        if self.at_decimal_comma() {
            return Err(super::decimal_comma(self.last_span()));
        }
        let name = self.word("a variable")?;
        self.expect("=")?;
        Ok((name, self.sum()?))
    }

    /// One text, or several in a row joined by spaces.
    pub(super) fn text(&mut self) -> Parsed<String> {
        let mut parts = Vec::new();
        while let Token::Text(text) = self.ahead(0) {
            parts.push(text.clone());
            self.advance();
        }
        if parts.is_empty() {
            Err(self.expected("a text in quotes"))
        } else {
            Ok(parts.join(" "))
        }
    }

    /// A text in quotes, or an expression as it was typed.
    pub(super) fn text_or_source(&mut self) -> Parsed<String> {
        if matches!(self.ahead(0), Token::Text(_)) {
            self.text()
        } else {
            Ok(self.source[self.sum()?.span.range()].to_owned())
        }
    }

    /// A name such as `constant-force` or `step-2b`: tokens with no space between them.
    pub(super) fn hyphenated(&mut self, what: &str) -> Parsed<Word> {
        let is_part =
            |token: &Token| matches!(token, Token::Name(_) | Token::Number(_) | Token::Sign("-"));
        if !is_part(self.ahead(0)) {
            return Err(self.expected(what));
        }
        let mut span = Span::new(self.span().start, self.span().start);
        while is_part(self.ahead(0)) && self.span().start == span.end {
            span.end = self.span().end;
            self.advance();
        }
        Ok(Word::composed(span, &self.source[span.range()]))
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let found = matches!(self.ahead(0), Token::Name(name) if name == word);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{word}`")))
        }
    }
}
