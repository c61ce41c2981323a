//! XTbML, the XML format of the Society of Actuaries' tables.

use roxmltree::{Document, Node};

use super::soa::{Cell, Export, Part};
use crate::Error;
use crate::error::quoted;
use crate::input::parse_number;

fn all<'a, 'i>(parent: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent
        .descendants()
        .filter(move |node| node.tag_name().name().eq_ignore_ascii_case(name))
}

/// A comment may stand in the middle of the text.
fn text_in(node: Node) -> String {
    let pieces = node.children().filter(Node::is_text);
    let text: String = pieces.filter_map(|piece| piece.text()).collect();
    text.trim().to_owned()
}

fn text_of(parent: Node, name: &'static str) -> String {
    all(parent, name).next().map(text_in).unwrap_or_default()
}

pub(super) fn read(file: &str, text: &str) -> Result<Export, Error> {
    const DEEPEST: i64 = 100;
    // The parser recurses, so the depth is checked first.
    let mut depths = text.split('<').skip(1).scan(0, |depth, tag| {
        *depth += if tag.starts_with('/') {
            -1
        } else {
            i64::from(!tag.starts_with(['?', '!']) && !tag.split('>').next()?.ends_with('/'))
        };
        Some(*depth)
    });
    if depths.any(|depth| depth > DEEPEST) {
        return Err(Error::in_file(file, "it is nested too deep to be XTbML"));
    }
    let document = Document::parse(text.trim_start()).map_err(|error| {
        Error::in_row(
            file,
            error.pos().row as usize,
            format!("it is not well-formed XML: {error}"),
        )
    })?;
    let root = all(document.root(), "XTbML")
        .next()
        .ok_or_else(|| Error::in_file(file, "it is XML or HTML, but not XTbML"))?;
    let line_starts: Vec<usize> = document
        .input_text()
        .match_indices('\n')
        .map(|found| found.0)
        .collect();
    let cell = |node: Node| {
        let row = line_starts.partition_point(|start| *start < node.range().start) + 1;
        let fault = |text: &str, what: &str| {
            Error::in_row(file, row, format!("{} is not {what}", quoted(text)))
        };
        let place = |text: &str| {
            text.trim()
                .parse::<i32>()
                .map(i64::from)
                .map_err(|_| fault(text, "a whole age or duration"))
        };
        let own = place(node.attribute("t").unwrap_or_default())?;
        let outer = node
            .ancestors()
            .skip(1)
            .find_map(|axis| axis.attribute("t"))
            .map(place)
            .transpose()?;
        let digits = &text_in(node);
        let value =
            parse_number(&digits.replace(',', ".")).ok_or_else(|| fault(digits, "a number"))?;
        Ok(Cell {
            row,
            first: outer.unwrap_or(own),
            second: outer.map(|_| own),
            value,
        })
    };
    let part = |table: Node| {
        let filled = all(table, "Y").filter(|node| !text_in(*node).is_empty());
        Ok(Part {
            description: text_of(table, "TableDescription"),
            axes: all(table, "AxisDef")
                .map(|axis| {
                    Some(text_of(axis, "AxisName"))
                        .filter(|name| !name.is_empty())
                        .unwrap_or_else(|| axis.attribute("id").unwrap_or_default().to_owned())
                })
                .collect(),
            scaling: text_of(table, "ScalingFactor"),
            cells: filled.map(cell).collect::<Result<_, Error>>()?,
        })
    };
    Ok(Export {
        name: text_of(root, "TableName"),
        content: text_of(root, "ContentType"),
        parts: all(root, "Table").map(part).collect::<Result<_, Error>>()?,
    })
}
