//! A sheet in Markdown.

use itertools::Itertools;

use super::Sheet;
use super::blocks::{Block, Inline, Line, Row, unshrunk};

/// Text in which nothing is markup, HTML or a formula.
fn escape(text: &str) -> String {
    let escaped = text.chars().enumerate().map(|(place, c)| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        _ if c.is_control() => " ".to_owned(),
        _ if "\\`*_[]$#|~!".contains(c)
            || (place == 0
                && "-+=".contains(c)
                && !text[1..].starts_with(|c: char| c.is_ascii_digit())) =>
        {
            format!("\\{c}")
        }
        _ => c.to_string(),
    });
    escaped.collect()
}

fn inline(parts: &[Inline]) -> String {
    let written = parts.iter().map(|part| match part {
        Inline::Text(text) => escape(text),
        Inline::Code(code) => format!("`{}`", code.replace(char::is_control, " ")),
        Inline::Math(formula) => format!("${formula}$"),
    });
    written.collect()
}

fn table(headings: &[Inline], rows: impl Iterator<Item = Vec<String>>, alignment: &str) -> String {
    // A bar would end the cell, even inside a formula.
    let head = headings.iter().map(|heading| match heading {
        Inline::Math(formula) => format!("${}$", formula.replace('|', "\\vert ")),
        other => inline(std::slice::from_ref(other)),
    });
    let lines = [head.collect(), vec![alignment.to_owned(); headings.len()]]
        .into_iter()
        .chain(rows);
    lines
        .map(|cells: Vec<String>| format!("| {} |", cells.join(" | ")))
        .join("\n")
}

fn block(block: &Block) -> String {
    let escaped = |rows: &[Vec<String>]| {
        rows.iter()
            .map(|row| row.iter().map(|cell| escape(cell)).collect())
            .collect_vec()
            .into_iter()
    };
    match block {
        Block::Section(title) => format!("## {}", escape(title)),
        Block::Paragraph(parts) | Block::Remark(parts) => inline(parts),
        Block::Caption(caption, verdict) => format!(
            "**{}**{}",
            escape(caption.trim()),
            verdict
                .as_ref()
                .map(|verdict| format!(" ({})", verdict.1))
                .unwrap_or_default()
        ),
        Block::Lines(lines) => {
            let line = |Line {
                            left,
                            right,
                            verdict,
                        }: &Line| {
                format!(
                    "{left} &{}{}",
                    unshrunk(right),
                    verdict
                        .map(|verdict| format!(" && \\text{{{}}}", verdict.name()))
                        .unwrap_or_default()
                )
            };
            format!(
                "$$\n\\begin{{aligned}}\n{}\n\\end{{aligned}}\n$$",
                lines.iter().map(line).join(" \\\\\n")
            )
        }
        Block::Working(rows) => {
            let cell = |parts: &[Inline]| {
                let each = parts.iter().map(|part| match part {
                    Inline::Math(formula) => format!("${}$", formula.replace('|', "\\vert ")),
                    Inline::Text(words) | Inline::Code(words) => escape(words),
                });
                each.collect::<String>()
            };
            let row = |Row { formula, reason }: &Row| {
                let formula = Inline::Math(format!("\\displaystyle {}", unshrunk(formula)));
                vec![cell(&[formula]), cell(reason)]
            };
            let headings = ["Line", "Reason"].map(|word| Inline::Text(word.to_owned()));
            table(&headings, rows.iter().map(row), "---")
        }
        Block::Listing(lines) => lines.iter().map(|line| format!("    {line}")).join("\n"),
        Block::Table(headings, rows) => table(headings, escaped(rows), "--:"),
        Block::Plot(plot) => table(&plot.labels, escaped(&plot.rows), "--:"),
        Block::Key(entries) => {
            let rows = entries.iter().map(|(symbol, meaning)| {
                vec![
                    format!("${}$", symbol.replace('|', "\\vert ")),
                    escape(meaning),
                ]
            });
            table(
                &["Symbol", "Meaning"].map(|word| Inline::Text(word.to_owned())),
                rows,
                "---",
            )
        }
        Block::Statement(statement) => {
            format!(
                "<!-- viager: {} -->",
                statement
                    .replace(char::is_control, " ")
                    .replace("--", "- -")
            )
        }
    }
}

pub(super) fn write(sheet: &Sheet) -> String {
    format!(
        "# {}\n\nChecked by viager: {}\n\n{}\n",
        escape(&sheet.title()),
        sheet.report.summary(),
        sheet.blocks(4000).iter().map(block).join("\n\n")
    )
}
