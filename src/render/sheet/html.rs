//! A sheet as one HTML page.

use itertools::Itertools;

use super::blocks::{Block, Inline, Line, Row, unshrunk};
use super::mathml::math;
use super::{Layout, Sheet};
use crate::Verdict;

const STYLE: &str = r#"
body { font: 17px/1.45 "Latin Modern Roman", Cambria, Georgia, serif; max-width: 50em; margin: 2em auto; padding: 0 1em; color: #111; background: #fff; overflow-wrap: anywhere }
body.dense { max-width: 66em; font-size: 16px }
.dense main { columns: 2 28em; column-gap: 2em; column-rule: 1px solid #ddd }
h1 { font-size: 1.7em; font-weight: normal; margin-bottom: 0 }
h2 { font-size: 1.15em; margin: 1.4em 0 .3em; break-after: avoid }
h3 { font: 1em system-ui, sans-serif; font-size: .9em; margin: 1.1em 0 .1em; display: flex; justify-content: space-between; gap: 1em; break-after: avoid }
h3 span { font-size: .85em; overflow-wrap: normal; text-align: right }
p { margin: .5em 0 }
.remark, pre { font-size: .85em; margin: .1em 0 .1em 1.2em; white-space: pre-wrap; break-before: avoid }
.steps { display: grid; grid-template-columns: max-content minmax(max-content, 1fr) max-content; align-items: baseline; row-gap: .3em; margin: .2em 0 .2em 1em; padding: .3em 0; overflow-x: auto; overflow-y: hidden; break-inside: avoid }
.steps > :nth-child(3n) { font-size: .85em; padding-left: 1em }
.working { margin-left: 2em; overflow-x: auto; overflow-y: hidden }
.working > div { display: flex; flex-wrap: wrap; align-items: baseline; column-gap: 1em; padding: .2em 0 }
.working > div > span { margin-left: auto; font-size: .85em; text-align: right }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math }
mover[accent] > mo { padding-bottom: .07em }
.bar { border-top: .06em solid; padding-top: .1em }
.angle { border-top: .06em solid; border-right: .06em solid; padding: .1em .12em 0 .03em; margin-right: .06em }
.proved, .agrees { color: #006b33 } .refuted { color: #b81414 } .undecided { color: #a66b00 }
table { border-collapse: collapse; margin: .5em 0 .5em 1em; font-size: .92em; font-variant-numeric: tabular-nums; overflow-wrap: normal }
table.values { break-inside: avoid; border-top: 1px solid; border-bottom: 1px solid; text-align: right }
th { font-weight: normal; border-bottom: 1px solid #888 } td, th { padding: .1em .6em }
svg { max-width: 100%; font-size: 13px } figure { margin: .5em 0; break-inside: avoid } figcaption span { margin-right: 1.2em }
"#;

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(char::is_control, " ")
}

fn inline(parts: &[Inline]) -> String {
    let written = parts.iter().map(|part| match part {
        Inline::Text(text) => escape(text),
        Inline::Code(code) => format!("<code>{}</code>", escape(code)),
        Inline::Math(formula) => math(formula, false),
    });
    written.collect()
}

fn line(
    Line {
        left,
        right,
        verdict,
    }: &Line,
) -> String {
    let mark = verdict.map(|verdict| {
        let sign = match verdict {
            Verdict::Proved => "✓",
            Verdict::Agrees => "(✓)",
            Verdict::Undecided => "?",
            Verdict::Refuted => "✗",
        };
        format!(
            "<span class=\"{0}\" title=\"{0}\">{sign}</span>",
            verdict.name()
        )
    });
    format!(
        "<span>{}</span><span>{}</span>{}",
        math(left, true),
        math(&unshrunk(right), true),
        mark.unwrap_or("<span></span>".to_owned())
    )
}

fn block(block: &Block) -> Option<String> {
    Some(match block {
        Block::Section(title) => format!("<h2>{}</h2>", escape(title)),
        Block::Paragraph(parts) => format!("<p>{}</p>", inline(parts)),
        Block::Remark(parts) => format!("<p class=\"remark\">{}</p>", inline(parts)),
        Block::Caption(caption, verdict) => {
            let verdict = verdict.as_ref().map(|(verdict, said)| {
                format!(
                    " <span class=\"{}\">{}</span>",
                    verdict.name(),
                    escape(said)
                )
            });
            format!(
                "<h3>{}{}</h3>",
                escape(caption),
                verdict.unwrap_or_default()
            )
        }
        Block::Lines(lines) => format!(
            "<div class=\"steps\">{}</div>",
            lines.iter().map(line).join("\n")
        ),
        Block::Working(rows) => {
            let row = |Row { formula, reason }: &Row| {
                format!(
                    "<div>{}<span>{}</span></div>",
                    math(&unshrunk(formula), true),
                    inline(reason)
                )
            };
            format!(
                "<div class=\"working\">{}</div>",
                rows.iter().map(row).join("\n")
            )
        }
        Block::Listing(lines) => format!(
            "<pre>{}</pre>",
            lines.iter().map(|line| escape(line)).join("\n")
        ),
        Block::Table(headings, rows) => {
            let head = headings
                .iter()
                .map(|heading| format!("<th>{}</th>", inline(std::slice::from_ref(heading))))
                .join("");
            let row = |row: &Vec<String>| {
                format!(
                    "<tr>{}</tr>",
                    row.iter()
                        .map(|cell| format!("<td>{}</td>", escape(cell).replace('-', "−")))
                        .join("")
                )
            };
            format!(
                "<table class=\"values\"><tr>{head}</tr>\n{}</table>",
                rows.iter().map(row).join("\n")
            )
        }
        Block::Plot(plot) => plot.svg(&|label| inline(std::slice::from_ref(label))),
        Block::Key(entries) => {
            let marks = [
                (
                    "✓",
                    "proved for every table and rate that meet the conditions",
                ),
                ("(✓)", "agrees in numbers"),
                ("✗", "refuted"),
                ("?", "undecided or assumed"),
            ];
            let rows = entries
                .iter()
                .map(|(symbol, meaning)| (math(symbol, false), *meaning))
                .chain(marks.map(|(mark, meaning)| (mark.to_owned(), meaning)));
            format!(
                "<table>{}</table>",
                rows.map(|(symbol, meaning)| format!(
                    "<tr><td>{symbol}</td><td>{}</td></tr>",
                    escape(meaning)
                ))
                .join("\n")
            )
        }
        Block::Statement(_) => return None,
    })
}

pub(super) fn write(sheet: &Sheet) -> String {
    let (class, room) = if sheet.layout == Layout::Reference {
        ("dense", 2700)
    } else {
        ("full", 4300)
    };
    let (title, body) = (
        escape(&sheet.title()),
        sheet.blocks(room).iter().filter_map(block).join("\n"),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body class=\"{class}\">\n<h1>{title}</h1>\n<p>Checked by viager: {}</p>\n<main>\n{body}\n</main>\n</body>\n</html>\n",
        sheet.report.summary(),
    )
}
