//! MathML from the product's own LaTeX. General converters know neither the angle of a term nor
//! scripts on the left, and browsers stretch a bar only with some fonts, so both are drawn as borders.

use itertools::Itertools;

use super::html::escape;
use crate::syntax::latex::{Core, Item, OPENING_BAR, boxes_of};

pub(super) fn math(formula: &str, is_display: bool) -> String {
    let formula = formula.replace("\\not\\approx", "≉").replace(":=", "≔");
    match boxes_of(&formula) {
        Ok(items) if items.is_empty() => String::new(),
        // The empty operand keeps a leading sign spaced as between two things.
        Ok(items)
            if is_display
                && items
                    .first()
                    .is_some_and(|first| !matches!(first.core, Core::Sign('-'))) =>
        {
            format!(
                "<math displaystyle=\"true\"><mi></mi>{}</math>",
                all(&items)
            )
        }
        Ok(items) => format!(
            "<math{}>{}</math>",
            if is_display {
                " displaystyle=\"true\""
            } else {
                ""
            },
            all(&items)
        ),
        Err(_) => format!("<code>{}</code>", escape(&formula)),
    }
}

fn all(items: &[Item]) -> String {
    items.iter().map(with_scripts).collect()
}

fn row(items: &[Item]) -> String {
    format!("<mrow>{}</mrow>", all(items))
}

fn script(items: &[Item]) -> String {
    format!(
        "<mrow>{}</mrow>",
        all(items).replace("<mo>", "<mo lspace=\"0\" rspace=\"0\">")
    )
}

fn table(lines: &[Vec<Vec<Item>>], style: &str) -> String {
    let line = |cells: &Vec<Vec<Item>>| {
        cells
            .iter()
            .map(|cell| format!("<mtd{style}>{}</mtd>", all(cell)))
            .join("")
    };
    format!(
        "<mtable><mtr>{}</mtr></mtable>",
        lines.iter().map(line).join("</mtr><mtr>")
    )
}

fn is_tall(items: &[Item]) -> bool {
    items.iter().any(|item| match &item.core {
        Core::Fraction(..) | Core::Binomial(..) | Core::Cases(_) | Core::Sign('∑' | '∫') => {
            true
        }
        Core::Bracketed(_, inside) | Core::Group(inside) | Core::Root(inside) => is_tall(inside),
        _ => false,
    })
}

fn with_scripts(item: &Item) -> String {
    let base = core(&item.core);
    let [sub, sup, pre_sub, pre_sup] =
        [&item.sub, &item.sup, &item.pre_sub, &item.pre_sup].map(|items| script(items));
    let symbol = match (item.sub.is_empty(), item.sup.is_empty()) {
        (true, true) => base,
        _ if item.core == Core::Sign('∑') => format!("<munderover>{base}{sub}{sup}</munderover>"),
        (false, true) => format!("<msub>{base}{sub}</msub>"),
        (true, false) => format!("<msup>{base}{sup}</msup>"),
        (false, false) => format!("<msubsup>{base}{sub}{sup}</msubsup>"),
    };
    // Chromium makes `mmultiscripts` too wide, so the scripts on the left hang on an empty base.
    match (item.pre_sub.is_empty(), item.pre_sup.is_empty()) {
        (true, true) => symbol,
        (false, true) => format!("<mrow><msub><mi></mi>{pre_sub}</msub>{symbol}</mrow>"),
        _ => format!("<mrow><msubsup><mi></mi>{pre_sub}{pre_sup}</msubsup>{symbol}</mrow>"),
    }
}

fn core(core: &Core) -> String {
    let letter = |letter: char| format!("<mi>{}</mi>", escape(&letter.to_string()));
    match core {
        Core::Empty => "<mrow></mrow>".to_owned(),
        Core::Space(size) => format!("<mspace width=\"{:.2}em\"/>", f64::from(*size) / 18.0),
        Core::Letter(own) => letter(*own),
        Core::Accented(own, accent) => {
            format!(
                "<mover accent=\"true\">{}<mo stretchy=\"false\">{accent}</mo></mover>",
                letter(*own)
            )
        }
        Core::Digits(digits) => format!("<mn>{digits}</mn>"),
        Core::Sign('-') => "<mo>−</mo>".to_owned(),
        Core::Sign(sign @ ('∞' | '∂' | '%')) => {
            format!("<mi mathvariant=\"normal\">{sign}</mi>")
        }
        Core::Sign(sign @ ('(' | ')' | '|' | '/' | ':')) => {
            format!("<mo stretchy=\"false\" lspace=\"0\" rspace=\"0\">{sign}</mo>")
        }
        Core::Sign(sign) => format!("<mo>{}</mo>", escape(&sign.to_string())),
        Core::Word(word, true) => format!("<mi>{}</mi>", escape(word)),
        Core::Word(word, false) => format!(
            "<mtext style=\"font-style:italic\">{}</mtext>",
            escape(word)
        ),
        // A browser drops the plain spaces at the ends of a text.
        Core::Text(text) if text.trim() != text => {
            format!("<mtext>{}</mtext>", escape(text).replace(' ', "\u{a0}"))
        }
        Core::Text(text) => format!("<mtext>{}</mtext>", escape(text)),
        Core::Group(inside) => row(inside),
        Core::Bracketed(open, inside) => {
            let open = if *open == OPENING_BAR { '|' } else { *open };
            let close = [('(', ')'), ('[', ']'), ('{', '}'), ('⌊', '⌋'), ('|', '|')]
                .iter()
                .find(|pair| pair.0 == open)
                .map_or('⌉', |pair| pair.1);
            format!(
                "<mrow><mo stretchy=\"{0}\">{open}</mo>{1}<mo stretchy=\"{0}\">{close}</mo></mrow>",
                is_tall(inside),
                row(inside)
            )
        }
        Core::Fraction(top, bottom) => format!("<mfrac>{}{}</mfrac>", row(top), row(bottom)),
        Core::Binomial(top, bottom) => {
            format!(
                "<mrow><mo>(</mo><mfrac linethickness=\"0\">{}{}</mfrac><mo>)</mo></mrow>",
                row(top),
                row(bottom)
            )
        }
        Core::Determinant(lines) => {
            format!("<mrow><mo>|</mo>{}<mo>|</mo></mrow>", table(lines, ""))
        }
        Core::Cases(lines) => {
            format!(
                "<mrow><mo>{{</mo>{}</mrow>",
                table(lines, " style=\"text-align:left\"")
            )
        }
        Core::Root(inside) => format!("<msqrt>{}</msqrt>", row(inside)),
        Core::Bar(inside) => format!("<mrow class=\"bar\">{}</mrow>", all(inside)),
        Core::Angle(inside) => format!("<mrow class=\"angle\">{}</mrow>", all(inside)),
        Core::Over(over, base) => format!("<mover>{}{}</mover>", row(base), row(over)),
        Core::Under(under, base) => format!("<munder>{}{}</munder>", row(base), row(under)),
    }
}
