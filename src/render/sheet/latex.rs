//! A sheet for pdflatex.

use itertools::Itertools;

use super::blocks::{Block, Inline, Line, Row};
use super::{Layout, Sheet};
use crate::Verdict;
use crate::render::latex::{Dialect, comment, escape, width};

const COMMANDS: &str = r"\providecommand{\shrunk}[2]{\adjustbox{max width=#1\linewidth}{$\displaystyle #2$}}
\providecommand{\claimhead}[2]{\par\addvspace{1.5ex}\noindent{\sffamily #1}\nobreak\hfill\penalty50\hspace{1em}\mbox{}\nobreak\hfill{\sffamily\footnotesize #2}\par\nobreak}
\providecommand{\smallprint}[1]{{\footnotesize\raggedright\leftskip=1em\noindent #1\par}}
\definecolor{verified}{rgb}{0,0.42,0.2}
\definecolor{refuted}{rgb}{0.72,0.08,0.08}
\definecolor{undecided}{rgb}{0.65,0.42,0}
";
const SPACING: &str = r"\setlength{\parindent}{0pt}
\setlength{\parskip}{0.4ex}
\setlength{\abovedisplayskip}{1.6ex plus 0.2ex}
\setlength{\belowdisplayskip}{0.6ex plus 0.2ex}
\setlength{\abovedisplayshortskip}{1.6ex}
\setlength{\belowdisplayshortskip}{0.6ex}
\allowdisplaybreaks\raggedright
";
const MOST_ROWS: usize = 36;
const MOST_LINES: usize = 150;

fn colour(verdict: Verdict) -> &'static str {
    if verdict >= Verdict::Agrees {
        "verified"
    } else {
        verdict.name()
    }
}

/// Text that can break even inside a long word.
fn words(text: &str) -> String {
    let pieces = |word: &str| {
        word.chars()
            .chunks(24)
            .into_iter()
            .map(|piece| escape(&piece.collect::<String>()))
            .join("\\allowbreak{}")
    };
    text.split(' ').map(pieces).join(" ")
}

fn inline(parts: &[Inline], room: usize) -> String {
    let written = parts.iter().map(|part| match part {
        Inline::Text(text) => words(text),
        Inline::Code(code) => format!("\\texttt{{{}}}", words(code)),
        Inline::Math(formula) if width(formula) > room / 2 => {
            format!("\\shrunk{{0.9}}{{\\textstyle {formula}}}")
        }
        Inline::Math(formula) => format!("${formula}$"),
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
    let tag = verdict.map(|verdict| {
        let mark = match verdict {
            Verdict::Proved => "\\checkmark",
            Verdict::Agrees => "(\\checkmark)",
            Verdict::Undecided => "?",
            Verdict::Refuted => "$\\times$",
        };
        format!(
            " \\tag*{{\\textcolor{{{}}}{{\\footnotesize {mark}}}}}",
            colour(verdict)
        )
    });
    // The package gives a number under a life no depth.
    let strut = if [left, right]
        .iter()
        .any(|side| side.contains("\\nthbottom"))
    {
        "\\vphantom{\\int}"
    } else {
        ""
    };
    format!(
        "{left}{}&{right}{strut}{}",
        if left.is_empty() { "" } else { " " },
        tag.unwrap_or_default()
    )
}

fn table(headings: &[Inline], rows: &[Vec<String>], room: usize) -> String {
    let head = headings
        .iter()
        .map(|heading| inline(std::slice::from_ref(heading), 4 * room))
        .join(" & ");
    let cell = |cell: &String| {
        if cell.starts_with('-') {
            format!("${}$", escape(cell))
        } else {
            escape(cell)
        }
    };
    let tables = rows.chunks(MOST_ROWS).map(|rows| {
        let body = rows.iter().map(|row| row.iter().map(cell).join(" & ") + " \\\\\n").join("");
        let columns = "r".repeat(headings.len().max(rows[0].len()));
        format!("\\par\\smallskip\\noindent\\hspace{{1em}}\\adjustbox{{max width=0.93\\linewidth}}{{\\small\\begin{{tabular}}{{{columns}}}\n\\toprule\n{head} \\\\\n\\midrule\n{body}\\bottomrule\n\\end{{tabular}}}}\\par\\smallskip")
    });
    tables.collect_vec().join("\n")
}

fn block(block: &Block, room: usize) -> String {
    match block {
        Block::Section(title) => format!("\n\\subsection*{{\\raggedright {}}}", words(title)),
        Block::Paragraph(parts) => format!("\\par\\addvspace{{0.6ex}}{}\\par", inline(parts, room)),
        Block::Caption(caption, verdict) => {
            let verdict = verdict.as_ref().map(|(verdict, said)| {
                format!("\\textcolor{{{}}}{{{}}}", colour(*verdict), escape(said))
            });
            format!(
                "\\claimhead{{{}}}{{{}}}",
                words(caption),
                verdict.unwrap_or_default()
            )
        }
        // After a paragraph a display would start with an empty line.
        Block::Lines(lines) => lines
            .chunks(MOST_LINES)
            .map(|part| {
                // A part of an equation is not one.
                let skip = if part.len() < lines.len() {
                    comment("skip") + "\n"
                } else {
                    String::new()
                };
                format!(
                    "{skip}\\nointerlineskip\\noindent\\begin{{align*}}\n{}\n\\end{{align*}}\\par",
                    part.iter().map(line).join(" \\\\\n")
                )
            })
            .join("\n"),
        // The reason stands at the right, on the next line if there is no room beside the formula.
        Block::Working(rows) => rows
            .iter()
            .map(|Row { formula, reason }| {
                format!(
                    "{{\\leftskip=2em\\rightskip=0pt\\parfillskip=0pt\\noindent\\mbox{{$\\displaystyle {{}}{formula}$}}\\nobreak\\hfill\\penalty50\\hspace{{1em}}\\mbox{{}}\\nobreak\\hfill\\adjustbox{{max width=0.85\\linewidth}}{{\\footnotesize {}}}\\par}}",
                    inline(reason, 4 * room)
                )
            })
            .join("\n"),
        Block::Remark(parts) => format!("\\smallprint{{{}}}", inline(parts, room)),
        Block::Listing(lines) => lines
            .iter()
            .map(|line| format!("\\smallprint{{\\quad\\texttt{{{}}}}}", words(line)))
            .join("\n"),
        Block::Table(headings, rows) => table(headings, rows, room),
        Block::Plot(plot) => plot.pgfplots(&|label| inline(std::slice::from_ref(label), 4 * room)),
        Block::Key(entries) => {
            let marks = [
                (
                    "\\checkmark",
                    "proved for every table and rate that meet the conditions",
                ),
                ("(\\checkmark)", "agrees in numbers"),
                ("\\times", "refuted"),
                ("?", "undecided or assumed"),
            ];
            let entries = entries
                .iter()
                .map(|(symbol, meaning)| (symbol.as_str(), *meaning))
                .chain(marks);
            let rows = entries.map(|(symbol, meaning)| {
                format!(
                    "\\noindent\\hangindent=5.5em\\makebox[5.5em][l]{{${symbol}$}}{}\\par",
                    escape(meaning)
                )
            });
            format!("{{\\small\n{}\n}}", rows.format("\n"))
        }
        Block::Statement(statement) => comment(statement),
    }
}

pub(super) fn write(sheet: &Sheet) -> String {
    let is_dense = sheet.layout == Layout::Reference;
    // The line less the indent and the mark of the verdict. A fragment may land on a narrow page.
    let room = if is_dense {
        2250
    } else if sheet.is_fragment {
        3050
    } else {
        4100
    };
    let blocks = sheet.blocks(room);
    let mut packages = vec!["amsmath", "amssymb", "xcolor", "adjustbox", "booktabs"];
    packages.extend((sheet.dialect == Dialect::Package).then_some("actuarialsymbol"));
    packages.extend((is_dense && !sheet.is_fragment).then_some("multicol"));
    let has_plot = blocks.iter().any(|block| matches!(block, Block::Plot(_)));
    packages.extend(has_plot.then_some("pgfplots"));
    let (packages, body) = (
        format!("\\usepackage{{{}}}", packages.join(",")),
        blocks.iter().map(|part| block(part, room)).join("\n"),
    );
    if sheet.is_fragment {
        return format!(
            "% The preamble needs \\usepackage[T1]{{fontenc}} and {packages}\n\\begingroup\n{COMMANDS}{SPACING}{body}\n\\endgroup\n"
        );
    }
    let (margin, body) = match is_dense {
        true => (
            13,
            format!(
                "\\setlength{{\\columnsep}}{{6mm}}\\setlength{{\\columnseprule}}{{0.2pt}}\n\\begin{{multicols}}{{2}}\\raggedcolumns\n{body}\n\\end{{multicols}}"
            ),
        ),
        false => (24, body),
    };
    format!(
        "\\documentclass[a4paper,fleqn]{{article}}\n\\usepackage[T1]{{fontenc}}\n\\usepackage[margin={margin}mm,includefoot]{{geometry}}\n\\usepackage{{lmodern}}\n{packages}\n{}{COMMANDS}\
         \\setlength{{\\mathindent}}{{1em}}\n\\begin{{document}}\n{SPACING}{{\\LARGE {}\\par}}\\smallskip\n{{\\small Checked by viager: {}\\par}}\n{body}\n\\end{{document}}\n",
        if has_plot {
            "\\pgfplotsset{compat=1.16}\n"
        } else {
            ""
        },
        words(&sheet.title()),
        escape(&sheet.report.summary()),
    )
}
