//! A generous estimate of how wide a formula will be set, so that lines can be broken without TeX.

/// The width in hundredths of an em.
pub(crate) fn width(formula: &str) -> usize {
    Measure { rest: formula }.list(1.0).ceil() as usize
}

struct Measure<'a> {
    rest: &'a str,
}

impl Measure<'_> {
    fn eat(&mut self, c: char) -> bool {
        self.rest
            .strip_prefix(c)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn list(&mut self, scale: f64) -> f64 {
        let mut total = 0.0;
        while !self.rest.is_empty() && !self.eat('}') {
            total += self.item(scale) + self.scripts(scale);
        }
        total
    }

    /// A subscript and a superscript stand over each other.
    fn scripts(&mut self, scale: f64) -> f64 {
        let mut widest: f64 = 0.0;
        while self.eat('_') || self.eat('^') {
            widest = widest.max(self.item(smaller(scale)) + 5.0);
        }
        widest
    }

    /// The widest row of `cases`, with its brace and the gap between its columns.
    fn cases(&mut self) -> f64 {
        let (mut widest, mut column, mut cell) = ([0.0_f64; 2], 0, 0.0);
        while !self.rest.is_empty() {
            let mut marks = ["&", "\\\\", "\\end{cases}"].into_iter();
            let Some(mark) = marks.find(|mark| self.rest.starts_with(mark)) else {
                cell += self.item(1.0) + self.scripts(1.0);
                continue;
            };
            self.rest = &self.rest[mark.len()..];
            widest[column] = widest[column].max(std::mem::take(&mut cell));
            column = usize::from(mark == "&");
            if mark.ends_with('}') {
                break;
            }
        }
        widest[0] + widest[1] + 220.0
    }

    fn optional(&mut self, scale: f64) -> f64 {
        let mut total = 0.0;
        if self.eat('[') {
            while !self.rest.is_empty() && !self.eat(']') {
                total += self.item(scale) + self.scripts(scale);
            }
        }
        total
    }

    fn item(&mut self, scale: f64) -> f64 {
        let Some(c) = self.rest.chars().next() else {
            return 0.0;
        };
        self.rest = &self.rest[c.len_utf8()..];
        let spacing = if scale < 1.0 { 0.0 } else { 1.0 };
        scale
            * match c {
                '{' => return self.list(scale),
                '\\' => return self.command(scale),
                ' ' | '&' => 0.0,
                '+' | '-' => 78.0 + 45.0 * spacing,
                '=' | '<' | '>' => 78.0 + 56.0 * spacing,
                ',' => 28.0 + 17.0 * spacing,
                '.' | ':' | '|' | '[' | ']' | 'i' | 'l' => 32.0,
                '(' | ')' | 't' => 40.0,
                '0'..='9' | '/' => 50.0,
                'm' | 'w' => 88.0,
                'M' | 'W' => 108.0,
                'A'..='Z' | '@' | '%' => 82.0,
                _ => 57.0,
            }
    }

    fn command(&mut self, scale: f64) -> f64 {
        let letters = self
            .rest
            .find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(self.rest.len());
        let (name, rest) = self
            .rest
            .split_at(letters.max(self.rest.chars().next().map_or(0, char::len_utf8)));
        self.rest = rest;
        let small = smaller(scale);
        match name {
            "frac" | "binom" | "tfrac" => {
                let inner = if name == "tfrac" || scale < 1.0 {
                    small
                } else {
                    scale
                };
                self.item(inner).max(self.item(inner)) + if name == "binom" { 150.0 } else { 30.0 }
            }
            "ax" | "Ax" | "Ex" | "px" | "qx" | "sx" | "Px" | "Vx" | "actsymb" => {
                while self.eat('*') {}
                let before = self.optional(small).max(self.optional(small));
                let base = if name == "actsymb" {
                    self.item(scale)
                } else {
                    72.0 * scale
                };
                before + base + self.item(small).max(self.optional(small)) + 10.0
            }
            "nthtop" | "nthbottom" | "overset" | "underset" => {
                self.item(small).max(self.item(scale))
            }
            "begin" if let Some(rest) = self.rest.strip_prefix("{cases}") => {
                self.rest = rest;
                self.cases()
            }
            "sum" if scale == 1.0 => self.scripts(scale).max(145.0) + 35.0,
            "text" | "textit" | "mathit" | "mathrm" | "operatorname" => {
                let before = self.rest;
                let letters = self.item(scale);
                letters
                    + 33.0
                        * scale
                        * before[..before.len() - self.rest.len()]
                            .matches(' ')
                            .count() as f64
            }
            "ddot" | "bar" | "mathring" | "overline" | "joint" | "ensuremath" | "displaystyle" => {
                0.0
            }
            "left" | "right" | "bigl" | "bigr" | "Bigl" | "Bigr" | "biggl" | "biggr" | "angl"
            | "," => 30.0 * scale,
            "quad" | "sqrt" | "infty" | "int" | "cdot" | "ln" => 115.0 * scale,
            "qquad" | "exp" | "min" | "max" | "cosh" | "log" => 205.0 * scale,
            "le" | "ge" | "ne" | "approx" | "times" | "subseteq" => 135.0 * scale,
            _ => 75.0 * scale,
        }
    }
}

/// Script fonts are drawn wider than their nominal 70% and 50%.
fn smaller(scale: f64) -> f64 {
    if scale < 1.0 { 0.68 } else { 0.8 }
}
