//! The grammar of tables, laws and models.

use super::expression::{Parsed, Parser};
use super::lexer::Token;
use super::statement::{Definition, Statement, lines};
use super::{Node, Span, Word, decimal_comma, is_decimal_comma};

#[derive(Clone, Debug)]
pub(crate) enum TableSource {
    /// `sult`, `any`, or a table that was named before.
    Named(Word),
    Makeham(Span, Vec<Node>),
    File(FileSyntax),
    /// `l from 0: 100, 90`
    Typed {
        measure: Word,
        first_age: Node,
        values: Vec<Node>,
    },
}

/// `"file" column "…" year 2017 sheet "…"`
#[derive(Clone, Debug)]
pub(crate) struct FileSyntax {
    pub(crate) path: Word,
    pub(crate) column: Option<String>,
    pub(crate) year: Option<String>,
    pub(crate) sheet: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct LawSyntax {
    pub(crate) definition: Definition,
    pub(crate) until: Option<Node>,
}

#[derive(Clone, Debug)]
pub(crate) struct ModelSyntax {
    pub(crate) name: Word,
    /// `yearly` or `independent`.
    pub(crate) kind: Option<Word>,
    pub(crate) arrows: Vec<ArrowSyntax>,
}

#[derive(Clone, Debug)]
pub(crate) struct ArrowSyntax {
    pub(crate) from: Word,
    pub(crate) to: Vec<Word>,
    pub(crate) rate: Option<RateSyntax>,
}

#[derive(Clone, Debug)]
pub(crate) enum RateSyntax {
    Formula(Node),
    Column(FileSyntax),
}

impl Parser<'_> {
    /// A name before `sign`, if there is one.
    pub(super) fn table_name(&mut self, sign: &'static str) -> Option<Word> {
        let name = (*self.ahead(1) == Token::Sign(sign)).then(|| self.word("").ok())??;
        self.advance();
        Some(name)
    }

    pub(super) fn table(&mut self) -> Parsed<Statement> {
        let name = self.table_name("=");
        let source = if matches!(self.ahead(0), Token::Text(_)) {
            TableSource::File(self.file()?)
        } else {
            let word =
                self.word("`sult`, `makeham(A, B, c)`, a file in quotes, or `l from 0: …`")?;
            if word.text == "makeham" {
                self.expect("(")?;
                let parameters = self.list(Self::sum)?;
                self.expect(")")?;
                TableSource::Makeham(word.span.to(self.last_span()), parameters)
            } else if self.eat_word("from") {
                let first_age = self.sum()?;
                self.expect(":")?;
                TableSource::Typed {
                    measure: word,
                    first_age,
                    values: self.values_of_table()?,
                }
            } else {
                TableSource::Named(word)
            }
        };
        Ok(Statement::Table {
            name,
            source,
            times: self.eat_word("times").then(|| self.sum()).transpose()?,
        })
    }

    /// `0,1, 0,2` would otherwise be four values.
    fn values_of_table(&mut self) -> Parsed<Vec<Node>> {
        let values = self.list(Self::sum)?;
        let commas = values[..values.len() - 1]
            .iter()
            .map(|value| value.span.end);
        let (tight, spaced): (Vec<_>, Vec<_>) =
            commas.partition(|at| is_decimal_comma(self.source, *at));
        match (tight.first(), spaced.first()) {
            (Some(at), Some(_)) => Err(decimal_comma(Span::new(*at, at + 1))),
            _ => Ok(values),
        }
    }

    pub(super) fn file(&mut self) -> Parsed<FileSyntax> {
        let path = Word {
            span: self.span(),
            text: self.text()?,
        };
        let mut file = FileSyntax {
            path,
            column: None,
            year: None,
            sheet: None,
        };
        loop {
            let selector = match () {
                () if self.eat_word("column") => &mut file.column,
                () if self.eat_word("year") => &mut file.year,
                () if self.eat_word("sheet") => &mut file.sheet,
                () => return Ok(file),
            };
            *selector = Some(self.text_or_source()?);
        }
    }

    pub(super) fn law(&mut self) -> Parsed<LawSyntax> {
        Ok(LawSyntax {
            definition: self.definition()?,
            until: self.eat_word("until").then(|| self.sum()).transpose()?,
        })
    }

    fn arrow(&mut self) -> Parsed<ArrowSyntax> {
        let from = self.word("the name of a state")?;
        self.expect("->")?;
        let to = self.list(|parser| parser.word("the name of a state"))?;
        let rate = match (self.eat(":"), self.ahead(0)) {
            (false, _) => None,
            (true, Token::Text(_)) => Some(RateSyntax::Column(self.file()?)),
            (true, _) => Some(RateSyntax::Formula(self.sum()?)),
        };
        if self.eat_word("in") {
            self.expect_word("x")?;
        }
        self.finish().map(|()| ArrowSyntax { from, to, rate })
    }
}

fn has_arrow(line: &str) -> bool {
    ["->", "–>", "→"].iter().any(|arrow| line.contains(arrow))
}

/// Each arrow starts a line or follows a `;`, and may run on over lines that have no arrow.
pub(super) fn model(
    source: &str,
    name: Option<Word>,
    keyword: Span,
    part: Span,
) -> Parsed<ModelSyntax> {
    let form = "write `model NAME:` and then indented lines such as `active -> invalid, dead`";
    let name = name.ok_or_else(|| keyword.error("the model has no name").help(form))?;
    let colon = source[part.range()]
        .find(':')
        .ok_or_else(|| name.span.error("a `:` is missing").help(form))?;
    let mut head = Parser::new(source, Span::new(part.start, part.start + colon))?;
    let kind = head.word("").ok();
    head.finish()?;
    let mut spans: Vec<Span> = Vec::new();
    let cut = |line: Span| {
        let text = source[line.range()].split('#').next().unwrap_or_default();
        text.split(';').scan(line.start, |at, part| {
            Some(Span::new(
                std::mem::replace(at, *at + part.len() + 1),
                *at - 1,
            ))
        })
    };
    for line in lines(source, Span::new(part.start + colon + 1, part.end)).flat_map(cut) {
        match spans.last_mut() {
            Some(span) if !has_arrow(&source[line.range()]) => span.end = line.end,
            _ => spans.push(line),
        }
    }
    if spans.is_empty() {
        return Err(name.span.error("the model has no arrows").help(form));
    }
    let arrows = spans
        .into_iter()
        .map(|span| Parser::new(source, span)?.arrow())
        .collect::<Parsed<_>>()?;
    Ok(ModelSyntax { name, kind, arrows })
}
