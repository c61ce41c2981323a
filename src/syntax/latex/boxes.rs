//! A formula as TeX sees it: a row of things, each with its four scripts.

use super::grouping::{with_brackets, with_prescripts};
use super::tokens::{
    GREEK, Token, argument, characters, delimited, raw_tokens, skip_blanks, skip_row_options,
};
use crate::syntax::Span;
use crate::syntax::expression::{DEEPEST_NESTING, Parsed, too_deep};

pub(crate) type Row = Vec<Item>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Core {
    /// `{}`, which carries the scripts before a symbol.
    Empty,
    /// A gap of this many eighteenths of an em.
    Space(u8),
    Letter(char),
    /// A letter under `¨`, `¯` or `˚`.
    Accented(char, char),
    Digits(String),
    Sign(char),
    /// A name of several letters, with whether it is set upright.
    Word(String, bool),
    Text(String),
    Group(Row),
    Bracketed(char, Row),
    Fraction(Row, Row),
    Binomial(Row, Row),
    Root(Row),
    Determinant(Vec<Vec<Row>>),
    Cases(Vec<Vec<Row>>),
    Bar(Row),
    Angle(Row),
    /// The first row set over the second, or under it.
    Over(Row, Row),
    Under(Row, Row),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub(crate) core: Core,
    pub(crate) span: Span,
    pub(crate) sub: Row,
    pub(crate) sup: Row,
    pub(crate) pre_sub: Row,
    pub(crate) pre_sup: Row,
}

impl Item {
    fn new(core: Core, span: Span) -> Self {
        Self {
            core,
            span,
            sub: Row::new(),
            sup: Row::new(),
            pre_sub: Row::new(),
            pre_sup: Row::new(),
        }
    }

    pub(super) fn is_bare(&self) -> bool {
        self.sub.is_empty()
            && self.sup.is_empty()
            && self.pre_sub.is_empty()
            && self.pre_sup.is_empty()
    }

    pub(super) fn is_sign(&self, signs: &str) -> bool {
        matches!(self.core, Core::Sign(sign) if signs.contains(sign))
    }
}

/// The two bars of an absolute value, which are told apart so that they pair as brackets do.
pub(crate) const OPENING_BAR: char = '⎸';
pub(super) const CLOSING_BAR: char = '⎹';

const IGNORED: &str = "left right middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle \
                       scriptstyle limits nolimits nonumber notag allowbreak mathstrut strut relax ! negthinspace xspace";
const TRANSPARENT: &str = "mathnormal ensuremath mathop mathord smash mathclap mathrlap mathllap";
const NAMED_FUNCTIONS: &str = "ln log exp min max cosh";
#[rustfmt::skip]
const SIGNS: [(&str, char); 30] = [
    ("cdot", '·'), ("times", '×'), ("ast", '·'), ("div", '/'), ("mid", '|'), ("vert", '|'), ("rceil", '⌉'), ("lceil", '⌈'),
    ("lfloor", '⌊'), ("rfloor", '⌋'), ("urcorner", '|'), ("colon", ':'), ("%", '%'), ("&", '&'), ("{", '{'), ("}", '}'),
    ("infty", '∞'), ("sum", '∑'), ("int", '∫'), ("circ", '∘'), ("le", '≤'), ("ge", '≥'), ("ne", '≠'), ("approx", '≈'),
    ("partial", '∂'), ("leq", '≤'), ("geq", '≥'), ("neq", '≠'), ("lvert", OPENING_BAR), ("rvert", CLOSING_BAR),
];

/// The boxes of a formula that has no macros of its own.
pub(crate) fn boxes_of(formula: &str) -> Parsed<Row> {
    row(&raw_tokens(formula, Span::new(0, formula.len())), 0)
}

pub(super) fn row(tokens: &[(Token, Span)], depth: usize) -> Parsed<Row> {
    if let (Some(first), true) = (tokens.first(), depth > DEEPEST_NESTING) {
        return Err(too_deep(first.1));
    }
    let mut reader = BoxReader {
        rest: tokens,
        depth,
        items: Row::new(),
        span: Span::default(),
    };
    while let Some((token, span)) = reader.rest.first() {
        reader.span = *span;
        reader.next(token)?;
    }
    with_brackets(with_prescripts(reader.items), depth)
}

struct BoxReader<'t> {
    rest: &'t [(Token, Span)],
    depth: usize,
    items: Row,
    span: Span,
}

impl<'t> BoxReader<'t> {
    fn raw_argument(&mut self) -> Parsed<&'t [(Token, Span)]> {
        argument(&mut self.rest).ok_or_else(|| {
            self.span
                .error("an argument is missing here, or a `{` is never closed")
        })
    }

    fn argument(&mut self) -> Parsed<Row> {
        let before = self.rest;
        let tokens = self.raw_argument()?;
        // `x_\angl{n}` and `a^\frac12` take the command with its own arguments.
        if let ([(token @ Token::Command(_), _)], false) = (
            tokens,
            before
                .iter()
                .find(|token| token.0 != Token::Blank)
                .is_some_and(|first| first.0 == Token::Char('{')),
        ) {
            let mut inner = BoxReader {
                rest: &before[before.len() - self.rest.len() - 1..],
                depth: self.depth + 1,
                items: Row::new(),
                span: self.span,
            };
            if inner.depth <= DEEPEST_NESTING {
                inner.next(token)?;
                self.rest = inner.rest;
                return Ok(inner.items);
            }
        }
        row(tokens, self.depth + 1)
    }

    fn optional(&mut self) -> Parsed<Row> {
        delimited(&mut self.rest, '[', ']')
            .map_or(Ok(Row::new()), |tokens| row(tokens, self.depth + 1))
    }

    fn stars(&mut self) -> usize {
        let count = self
            .rest
            .iter()
            .take_while(|token| token.0 == Token::Char('*'))
            .count();
        self.rest = &self.rest[count..];
        count
    }

    /// A length such as `1.5pt`, in braces or not, in eighteenths of an em. A negative one is none.
    fn length(&mut self) -> Parsed<u8> {
        const UNITS: [(&str, f64); 6] = [
            ("mu", 1.0),
            ("pt", 1.8),
            ("mm", 5.1),
            ("ex", 7.7),
            ("em", 18.0),
            ("cm", 51.0),
        ];
        self.stars();
        skip_blanks(&mut self.rest);
        let unit_at = self
            .rest
            .iter()
            .position(|token| matches!(token.0, Token::Char('a'..='z')));
        let tokens =
            delimited(&mut self.rest, '{', '}').or_else(|| self.rest.split_off(..unit_at? + 2));
        let text = characters(tokens.unwrap_or_default());
        let size = UNITS
            .iter()
            .find_map(|(unit, size)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * size));
        size.map(|size| size.round() as u8)
            .ok_or_else(|| self.span.error("this length is not understood"))
    }

    fn text(&mut self) -> Parsed<String> {
        let letters = self
            .raw_argument()?
            .iter()
            .filter_map(|(token, _)| match token {
                Token::Char('{' | '}') => None,
                Token::Char(letter) => Some(*letter),
                Token::Command(name) if name == "textbackslash" => Some('\\'),
                Token::Command(name) => GREEK
                    .iter()
                    .find(|entry| entry.1 == name)
                    .map(|entry| entry.0)
                    .or(name.chars().next().filter(|_| name.len() == 1)),
                Token::Blank => Some(' '),
            });
        Ok(letters.collect())
    }

    /// The rows of a matrix or of cases, up to its `\end`.
    fn cells(&mut self) -> Parsed<Vec<Vec<Row>>> {
        let (mut lines, mut cells, mut start, mut depth) = (Vec::new(), Vec::new(), 0, 0);
        for (at, (token, _)) in self.rest.iter().enumerate() {
            let ends_line = token.is("\\") || token.is("end");
            if depth > 0 || !ends_line && *token != Token::Char('&') {
                depth += token.nesting();
                continue;
            }
            let cell = &self.rest[std::mem::replace(&mut start, at + 1)..at];
            let is_blank = cell.iter().all(|token| token.0 == Token::Blank);
            if !(ends_line && is_blank && cells.is_empty()) {
                cells.push(row(cell, self.depth + 1)?);
                lines.extend(ends_line.then(|| std::mem::take(&mut cells)));
            }
            if token.is("end") {
                self.rest = &self.rest[start..];
                return self.raw_argument().map(|_| lines);
            }
        }
        Err(self.span.error("this `\\begin` has no `\\end`"))
    }

    fn push(&mut self, core: Core) {
        self.items.push(Item::new(core, self.span));
    }

    fn next(&mut self, token: &'t Token) -> Parsed<()> {
        if *token == Token::Char('{') {
            let inner = self.argument()?;
            self.push(if inner.is_empty() {
                Core::Empty
            } else {
                Core::Group(inner)
            });
            return Ok(());
        }
        self.rest = &self.rest[1..];
        match token {
            Token::Blank | Token::Char('&') => {}
            Token::Command(name) if name == "\\" => skip_row_options(&mut self.rest),
            Token::Command(name) => self.command(name)?,
            Token::Char(sign @ ('_' | '^')) => {
                let script = self.argument()?;
                let is_taken =
                    |item: &Item| !(if *sign == '_' { &item.sub } else { &item.sup }).is_empty();
                let carries = |item: &Item| {
                    !(is_taken(item)
                        || matches!(item.core, Core::Space(_))
                        || item.is_sign("+-·×/(=,"))
                };
                if !self.items.last().is_some_and(carries) {
                    self.push(Core::Empty);
                }
                self.items.last_mut().into_iter().for_each(|item| {
                    *(if *sign == '_' {
                        &mut item.sub
                    } else {
                        &mut item.sup
                    }) = script.clone()
                });
            }
            Token::Char(digit @ ('0'..='9' | '.')) => match self.items.last_mut() {
                Some(Item {
                    core: Core::Digits(digits),
                    span,
                    sub,
                    sup,
                    ..
                }) if sub.is_empty() && sup.is_empty() && span.end == self.span.start => {
                    digits.push(*digit);
                    span.end = self.span.end;
                }
                _ => self.push(Core::Digits(digit.to_string())),
            },
            Token::Char('}') => return Err(self.span.error("this `}` closes nothing")),
            Token::Char('~') => self.push(Core::Space(6)),
            Token::Char(letter @ ('ä' | 'ā' | 'Ā')) => self.push(Core::Accented(
                if *letter == 'Ā' { 'A' } else { 'a' },
                if *letter == 'ä' { '¨' } else { '¯' },
            )),
            Token::Char(letter) if letter.is_alphabetic() => self.push(Core::Letter(*letter)),
            Token::Char('−' | '–') => self.push(Core::Sign('-')),
            Token::Char('*' | '⋅') => self.push(Core::Sign('·')),
            Token::Char(sign) => self.push(Core::Sign(*sign)),
        }
        Ok(())
    }

    fn command(&mut self, name: &str) -> Parsed<()> {
        let listed = |list: &str| list.split_whitespace().any(|known| known == name);
        let name = name
            .strip_prefix("var")
            .filter(|rest| GREEK.iter().any(|entry| entry.1 == *rest))
            .unwrap_or(name);
        let core = match name {
            _ if listed(IGNORED) => {
                skip_blanks(&mut self.rest);
                self.rest = &self.rest[usize::from(
                    listed("left right")
                        && self
                            .rest
                            .first()
                            .is_some_and(|first| first.0 == Token::Char('.')),
                )..];
                return Ok(());
            }
            "label" | "tag" | "vphantom" | "color" => {
                self.stars();
                return self.raw_argument().map(drop);
            }
            _ if listed(TRANSPARENT) => Core::Group(self.argument()?),
            _ if listed(NAMED_FUNCTIONS) => Core::Word(name.to_owned(), true),
            "," | "thinspace" => Core::Space(3),
            ":" | ";" | " " | "\n" | ">" | "enspace" => Core::Space(5),
            "quad" | "qquad" => Core::Space(if name == "quad" { 18 } else { 36 }),
            "phantom" | "hphantom" => self.raw_argument().map(|_| Core::Space(9))?,
            "hspace" | "mspace" | "kern" | "mkern" => Core::Space(self.length()?),
            "prescript" => {
                let (sup, sub) = (self.argument()?, self.argument()?);
                self.items.push(Item {
                    sub,
                    sup,
                    ..Item::new(Core::Empty, self.span)
                });
                Core::Group(self.argument()?)
            }
            "begin" => match self.text()?.as_str() {
                "vmatrix" => Core::Determinant(self.cells()?),
                "cases" => Core::Cases(self.cells()?),
                _ => return self.package_command(name),
            },
            "ell" => Core::Letter('ℓ'),
            "frac" | "dfrac" | "tfrac" | "cfrac" => {
                Core::Fraction(self.argument()?, self.argument()?)
            }
            "binom" | "dbinom" | "tbinom" => Core::Binomial(self.argument()?, self.argument()?),
            "sqrt"
                if self
                    .rest
                    .first()
                    .is_none_or(|first| first.0 != Token::Char('[')) =>
            {
                Core::Root(self.argument()?)
            }
            "text" | "textrm" | "textnormal" | "mbox" | "textup" => Core::Text(self.text()?),
            "mathit" | "textit" | "mathrm" | "operatorname" => match self.text()? {
                word if word == "a" && name == "mathrm" => {
                    return Err(self.span.error("an upright `a` may be the annuity-due"));
                }
                word if let (1, Some(letter)) = (word.chars().count(), word.chars().next()) => {
                    Core::Letter(letter)
                }
                word => Core::Word(word, !name.ends_with("it")),
            },
            "ddot" | "bar" | "mathring" | "overline" | "joint" => accented(name, self.argument()?)
                .ok_or_else(|| self.span.error(format!("`\\{name}` goes on one letter")))?,
            "angl" | "actuarialangle" | "lcroof" | "annu" => Core::Angle(self.argument()?),
            "angln" | "anglr" | "anglk" => Core::Angle(vec![Item::new(
                Core::Letter(name.chars().last().unwrap_or('n')),
                self.span,
            )]),
            "enclose" if self.text()? == "actuarial" => Core::Angle(self.argument()?),
            "overset" | "stackrel" | "nthtop" => {
                match (self.stars(), self.argument()?, self.argument()?) {
                    (_, mark, letter) if matches!((&mark[..], &letter[..]), ([mark], [Item { core: Core::Letter('e'), .. }]) if mark.is_sign("∘") || mark.core == Core::Letter('o')) => {
                        Core::Accented('e', '˚')
                    }
                    (_, over, base) => Core::Over(over, base),
                }
            }
            "underset" | "nthbottom" => Core::Under(self.argument()?, self.argument()?),
            "itop" | "firsttop" => Core::Over(
                vec![Item::new(Core::Digits("1".to_owned()), self.span)],
                self.argument()?,
            ),
            _ => match (
                GREEK.iter().find(|entry| entry.1 == name),
                SIGNS.iter().find(|entry| entry.0 == name),
            ) {
                (Some((letter, _)), _) => Core::Letter(*letter),
                (_, Some((_, sign))) => Core::Sign(*sign),
                _ => return self.package_command(name),
            },
        };
        self.push(core);
        Ok(())
    }

    /// The commands of the package `actuarialsymbol`.
    fn package_command(&mut self, name: &str) -> Parsed<()> {
        let span = self.span;
        let item = |core: Core| Item::new(core, span);
        let starred = |letter: char, stars: usize| {
            [
                Core::Letter(letter),
                Core::Accented(letter, '¯'),
                Core::Accented(letter, '¨'),
            ][stars.min(2)]
            .clone()
        };
        let mut letters = name.chars();
        let (first, second) = (letters.next().unwrap_or(' '), letters.next().unwrap_or(' '));
        let core = match name {
            "term" | "endow" | "pureendow" | "termxn" | "endowxn" | "pureendowxn" => {
                let [life, term] = if name.ends_with("xn") {
                    ['x', 'n'].map(|letter| vec![item(Core::Letter(letter))])
                } else {
                    [self.argument()?, self.argument()?]
                };
                let mut parts = [Core::Group(life), Core::Angle(term)];
                if let Some(first) = ["term", "pure"]
                    .iter()
                    .position(|start| name.starts_with(start))
                {
                    parts[first] = Core::Over(
                        vec![item(Core::Digits("1".to_owned()))],
                        vec![item(parts[first].clone())],
                    );
                }
                let [life, term] = parts;
                self.items.extend([life, Core::Sign(':'), term].map(item));
                return Ok(());
            }
            "IA" | "DA" | "Ia" => {
                let letters = vec![
                    item(Core::Letter(first)),
                    item(starred(second, self.stars())),
                ];
                self.push(Core::Bracketed('(', letters));
                return Ok(());
            }
            "ax" | "Ax" | "Ex" | "sx" | "px" | "qx" | "lx" | "dx" | "Px" | "Vx" => {
                Some(starred(first, self.stars()))
            }
            "eringx" => Some(Core::Accented('e', '˚')),
            "actsymb" => None,
            _ => return Err(span.error(format!("the command `\\{name}` is not known"))),
        };
        let (pre_sub, pre_sup) = (self.optional()?, self.optional()?);
        let core = core.map_or_else(|| self.argument().map(Core::Group), Ok)?;
        let symbol = Item {
            pre_sub,
            pre_sup,
            sub: self.argument()?,
            sup: self.optional()?,
            core,
            span,
        };
        // The `{}` that ends such a command is no prescript's carrier.
        if let [(Token::Char('{'), _), (Token::Char('}'), _), later @ ..] = self.rest
            && !later
                .first()
                .is_some_and(|next| matches!(next.0, Token::Char('_' | '^')))
        {
            self.rest = later;
        }
        self.items.push(symbol);
        Ok(())
    }
}

fn accented(command: &str, mut inside: Row) -> Option<Core> {
    let letter = if let [
        item @ Item {
            core: Core::Letter(letter),
            ..
        },
    ] = &inside[..]
    {
        item.is_bare().then_some(*letter)
    } else {
        None
    };
    match (command, letter) {
        ("ddot", _) => Some(Core::Accented(letter?, '¨')),
        ("mathring", _) => Some(Core::Accented(letter?, '˚')),
        (_, Some(letter @ ('a' | 'A' | 'e' | 'P' | 'V'))) => Some(Core::Accented(letter, '¯')),
        _ if inside.pop_if(|last| last.is_sign("|⌉")).is_some() => Some(Core::Angle(inside)),
        _ => Some(Core::Bar(inside)),
    }
}
