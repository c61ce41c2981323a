//! The grammar of claims:
//!
//! ```text
//! claim    = header expression {("=" | "~") expression ["within" sum] ["for" range {"," range}]}
//! header   = [name] [caption] {"expect refuted" | "from" citations | "by" rule | "if" relations} ":"
//! citation = (name | "diff(" name {"," variable} ")") ["[" variable "=" sum {"," …} "]"]
//! rule     = name ["in" variable ["up to" sum]]
//! audit    = header expression ["from" file] ["within" sum] {new line, row}
//! ```

use super::expression::{Parsed, Parser};
use super::lexer::Token;
use super::setting::FileSyntax;
use super::statement::lines;
use super::{Kind, Node, Span, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    Near,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    const ALL: [Self; 7] = [
        Self::Equal,
        Self::Near,
        Self::Unequal,
        Self::Less,
        Self::AtMost,
        Self::Greater,
        Self::AtLeast,
    ];

    /// Whether it holds between sides that compare in this way.
    pub(crate) fn admits(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal | Self::Near => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }

    pub(super) fn with_sign(sign: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|relation| relation.sign() == sign)
    }

    pub(crate) fn sign(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Near => "~",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

/// `a = b ~ c`, or `0 < g < 1`.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) first: Node,
    pub(crate) links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) relation: Relation,
    pub(crate) span: Span,
    pub(crate) right: Node,
    pub(crate) comparison: Comparison,
}

/// What may follow a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Comparison {
    pub(crate) within: Option<Node>,
    pub(crate) ranges: Vec<Range>,
}

/// `x in 20..60 by 5`
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) variable: Word,
    pub(crate) from: Node,
    pub(crate) to: Node,
    pub(crate) by: Option<Node>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub(crate) name: Option<Word>,
    pub(crate) caption: Option<String>,
    pub(crate) expect_refuted: bool,
    pub(crate) citations: Vec<Citation>,
    /// The rule, the variable that it works in, and that variable's upper end.
    pub(crate) rule: Option<(Word, Option<Word>, Option<Node>)>,
    pub(crate) conditions: Vec<Chain>,
}

/// An earlier claim or a supposition, differentiated and then taken at a point.
#[derive(Clone, Debug)]
pub(crate) struct Citation {
    pub(crate) name: Word,
    pub(crate) derivatives: Vec<Word>,
    pub(crate) at: Vec<(Word, Node)>,
}

#[derive(Clone, Debug)]
pub(crate) struct ClaimSyntax {
    pub(crate) header: Header,
    pub(crate) chain: Chain,
}

#[derive(Clone, Debug)]
pub(crate) struct Audit {
    pub(crate) header: Header,
    pub(crate) formula: Node,
    pub(crate) within: Option<Node>,
    pub(crate) source: AuditSource,
}

#[derive(Clone, Debug)]
pub(crate) enum AuditSource {
    /// Lines, the first of which is the header.
    Rows(Vec<Span>),
    File(FileSyntax),
}

impl Parser<'_> {
    pub(super) fn claim(&mut self, name: Option<Word>) -> Parsed<ClaimSyntax> {
        Ok(ClaimSyntax {
            header: self.header(name)?,
            chain: self.chain_of_steps()?,
        })
    }

    pub(super) fn header(&mut self, name: Option<Word>) -> Parsed<Header> {
        let mut header = Header {
            name,
            ..Header::default()
        };
        while !self.eat(":") {
            if matches!(self.ahead(0), Token::Text(_)) {
                header.caption = Some(self.text()?);
            } else if self.eat_word("expect") {
                self.expect_word("refuted")?;
                header.expect_refuted = true;
            } else if self.eat_word("from") {
                header.citations.extend(self.list(Self::citation)?);
            } else if self.eat_word("by") {
                let rule = self.hyphenated("the name of a rule")?;
                let variable = self
                    .eat_word("in")
                    .then(|| self.word("a variable"))
                    .transpose()?;
                let end = self
                    .eat_word("up")
                    .then(|| self.expect_word("to").and_then(|()| self.sum()))
                    .transpose()?;
                header.rule = Some((rule, variable, end));
            } else if self.eat_word("if") {
                header.conditions.extend(self.list(Self::relations)?);
            } else {
                return Err(self
                    .expected("`:`")
                    .help("a statement starts like `claim NAME \"caption\":`"));
            }
        }
        Ok(header)
    }

    fn citation(&mut self) -> Parsed<Citation> {
        let differentiated =
            *self.ahead(1) == Token::Sign("(") && self.eat_word("diff") && self.eat("(");
        let name = self.hyphenated("the name of a claim")?;
        let mut citation = Citation {
            name,
            derivatives: Vec::new(),
            at: Vec::new(),
        };
        if differentiated {
            self.expect(",")?;
            citation.derivatives = self.list(|parser| parser.word("a variable"))?;
            self.expect(")")?;
        }
        if self.eat("[") {
            citation.at = self.list(Self::assignment)?;
            self.expect("]")?;
        }
        Ok(citation)
    }

    pub(super) fn relation(&mut self) -> Option<Relation> {
        Relation::ALL
            .into_iter()
            .find(|relation| self.eat(relation.sign()))
    }

    /// Hypotheses. They hold no bare status, so that a `:` can end them.
    pub(super) fn relations(&mut self) -> Parsed<Chain> {
        if self.at_decimal_comma() {
            return Err(super::decimal_comma(self.last_span()));
        }
        self.related(Self::sum, |_| Ok(Comparison::default()))
    }

    pub(super) fn chain_of_steps(&mut self) -> Parsed<Chain> {
        self.related(Self::expression, Self::comparison)
    }

    fn related(
        &mut self,
        side: fn(&mut Self) -> Parsed<Node>,
        after: fn(&mut Self) -> Parsed<Comparison>,
    ) -> Parsed<Chain> {
        let mut chain = Chain {
            first: side(self)?,
            links: Vec::new(),
        };
        while let Some(relation) = self.relation() {
            let span = self.last_span();
            chain.links.push(Link {
                relation,
                span,
                right: side(self)?,
                comparison: after(self)?,
            });
        }
        match (&chain.first.kind, chain.links.is_empty()) {
            (_, false) => Ok(chain),
            // The relations are inside the LaTeX, which is read later.
            (Kind::Latex, true) => {
                let (span, right) = (chain.first.span, chain.first.clone());
                let link = Link {
                    relation: Relation::Equal,
                    span,
                    right,
                    comparison: after(self)?,
                };
                Ok(Chain {
                    links: vec![link],
                    ..chain
                })
            }
            (_, true) => Err(self.unexpected("`=` or another relation")),
        }
    }

    fn comparison(&mut self) -> Parsed<Comparison> {
        let mut comparison = Comparison::default();
        loop {
            if self.eat_word("within") {
                comparison.within = Some(self.sum()?);
            } else if self.eat_word("for") {
                comparison.ranges.extend(self.list(Self::range)?);
            } else {
                return Ok(comparison);
            }
        }
    }

    pub(super) fn range(&mut self) -> Parsed<Range> {
        let variable = self.word("a variable")?;
        self.expect_word("in")?;
        let from = self.sum()?;
        self.expect("..")?;
        Ok(Range {
            variable,
            from,
            to: self.sum()?,
            by: self.eat_word("by").then(|| self.sum()).transpose()?,
        })
    }
}

/// Typed rows follow a line that starts with `rows` and names the columns.
pub(super) fn audit(source: &str, name: Option<Word>, part: Span) -> Parsed<Audit> {
    let all: Vec<Span> = lines(source, part).collect();
    let marker = all
        .iter()
        .position(|line| source[line.range()].split_whitespace().next() == Some("rows"));
    let mut parser = Parser::new(
        source,
        Span::new(part.start, marker.map_or(part.end, |at| all[at].start)),
    )?;
    let (header, formula) = (parser.header(name)?, parser.expression()?);
    let mut within = parser
        .eat_word("within")
        .then(|| parser.sum())
        .transpose()?;
    let source = match marker {
        Some(at) => {
            let headings = Span::new(all[at].start + "rows".len(), all[at].end);
            AuditSource::Rows(
                [headings]
                    .into_iter()
                    .chain(all[at + 1..].iter().copied())
                    .collect(),
            )
        }
        None if parser.eat_word("from") => AuditSource::File(parser.file()?),
        None => {
            return Err(parser
                .expected("`from \"file\"`, or a line `rows x, printed` and the rows under it"));
        }
    };
    if parser.eat_word("within") {
        within = Some(parser.sum()?);
    }
    parser.finish().map(|()| Audit {
        header,
        formula,
        within,
        source,
    })
}
