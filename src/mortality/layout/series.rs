//! One column of numbers by age, with all that the sheet says about it.

use std::collections::HashMap;
use std::rc::Rc;

use itertools::Itertools;

use super::blocks::{Block, Column, Kind, Line};
use super::cells::{self, Age};
use super::parts::{self, Part};
use super::select::{self, Layout, Mark, Rows};
use super::{Grid, Reason};
use crate::input::Row;
use crate::mortality::choice::Label;
use crate::mortality::headings::{self, Hint, Quantity, Sex};
use crate::mortality::vocabulary::{self as known, Words};

/// Rows of one column. A table that is printed in halves or on pages has several pieces.
#[derive(Clone)]
pub(in crate::mortality) struct Piece<'a> {
    /// Each with its age, if it has one.
    pub(in crate::mortality) rows: Rc<[(&'a Row, Option<Age>)]>,
    pub(in crate::mortality) column: usize,
    pub(in crate::mortality) age_column: usize,
}

/// What the series of one block have in common.
pub(in crate::mortality) struct Source<'a> {
    pub(in crate::mortality) grid: &'a Grid<'a>,
    /// The number of the block in its sheet.
    pub(in crate::mortality) block: usize,
    pub(in crate::mortality) titles: Rc<[String]>,
    pub(in crate::mortality) reason: Reason,
    /// Another column that may as well hold the ages, and has other ones.
    pub(in crate::mortality) rival_ages: Option<usize>,
    pub(in crate::mortality) header_width: Option<usize>,
    /// Whether it is two columns of numbers with no header.
    pub(in crate::mortality) is_bare: bool,
}

pub(in crate::mortality) struct SelectColumns<'a> {
    /// With their headings, from the first year after selection on.
    pub(in crate::mortality) years: Vec<(String, Vec<Piece<'a>>)>,
    pub(in crate::mortality) rows: Option<Rows>,
    /// Whether only custom says that the ultimate value of a row is for the end of its period.
    pub(in crate::mortality) shift_is_assumed: bool,
}

pub(in crate::mortality) struct Series<'a> {
    pub(in crate::mortality) source: Rc<Source<'a>>,
    pub(in crate::mortality) label: Label,
    pub(in crate::mortality) pieces: Vec<Piece<'a>>,
    /// The lowest heading, or the key that names the quantity.
    pub(in crate::mortality) heading: String,
    pub(in crate::mortality) age_heading: String,
    pub(in crate::mortality) hint: Option<Hint>,
    pub(in crate::mortality) sex: Option<Sex>,
    /// The keys that the other columns of its table have too.
    pub(in crate::mortality) context: Vec<String>,
    /// Whether a key is known to name the quantity, so that `context` is the whole table's.
    pub(in crate::mortality) has_named_quantity: bool,
    /// A bound, a logarithm, one year of a select table: not a table, unless it is asked for.
    pub(in crate::mortality) is_qualified: bool,
    /// Such as `l[x]` or `lx+1`, whose rows are not one life from age to age.
    pub(in crate::mortality) is_off_age: bool,
    pub(in crate::mortality) infant_rows: usize,
    /// Of an ultimate column, the select columns that lead to it.
    pub(in crate::mortality) select: Option<SelectColumns<'a>>,
}

fn aged<'a>(lines: &[Line<'a>], column: usize, shift: i64) -> Rc<[(&'a Row, Option<Age>)]> {
    let age = |line: &Line| {
        let mut age = cells::age(line.age_row.cell(column))?;
        age.years += shift;
        Some(age)
    };
    let is_total = |line: &&Line| {
        age(line).is_none()
            && line.row.filled().take(column + 1).any(|(at, cell)| {
                (at == column || line.row.cell(column).is_empty())
                    && Words::of(cell).starts_with(known::TOTAL)
            })
    };
    let lines = lines.iter().filter(|line| !is_total(line));
    lines.map(|line| (line.row, age(line))).collect()
}

/// The columns of ages that lead values: of `x, y` or `from, to` only the first does.
/// Also gives one that was passed over though nothing says that it is the wrong one.
fn leading_ages(block: &Block) -> (Vec<usize>, Option<usize>) {
    let (mut leading, mut rival) = (Vec::<usize>::new(), None);
    for column in block.of_kind(Kind::Ages) {
        let follows = |last: &&usize| {
            let between = &block.columns[**last..column.index];
            between.iter().all(|other| other.kind != Kind::Numbers)
        };
        let Some(&last) = leading.last().filter(follows) else {
            leading.push(column.index);
            continue;
        };
        let age = |line: &Line, column| cells::age(line.age_row.cell(column)).map(|age| age.years);
        let differs = block
            .lines
            .iter()
            .any(|line| age(line, last) != age(line, column.index));
        if differs && block.reason < Reason::Worded {
            rival = Some(column.index);
        } else if differs && Words::of(block.columns[last].heading()).all == ["y"] {
            leading.pop();
            leading.push(column.index);
        }
    }
    (leading, rival)
}

/// The nearest ages on the left, unless every column of ages closes its columns of values.
fn ages_of(block: &Block, leading: &[usize], column: usize) -> usize {
    let numbers = || block.of_kind(Kind::Numbers).map(|column| column.index);
    let (first, last) = (leading[0], leading[leading.len() - 1]);
    let close = numbers().next().is_some_and(|at| at < first)
        && numbers().next_back().is_some_and(|at| at < last);
    let on_the_right = leading.iter().find(|ages| **ages > column);
    let on_the_left = leading.iter().rfind(|ages| **ages < column);
    *on_the_left
        .filter(|_| !close)
        .or(on_the_right)
        .unwrap_or(&first)
}

/// Whether the column only numbers the rows.
fn is_counter(block: &Block, column: &Column) -> bool {
    let numbers = block
        .lines
        .iter()
        .map(|line| line.row.cell(column.index).parse::<i32>().ok());
    let is_step = |(number, next): &(Option<i32>, Option<i32>)| {
        number.is_some_and(|number| number.checked_add(1) == *next)
    };
    let steps = numbers.tuple_windows().filter(is_step).count();
    column.hint.is_none() && steps > 1 && steps * 10 >= (block.lines.len() - 1) * 8
}

pub(super) fn of_block<'a>(
    grid: &'a Grid<'a>,
    block: &Block<'a>,
    number: usize,
) -> Vec<Series<'a>> {
    let (leading, rival_ages) = leading_ages(block);
    if leading.is_empty() {
        return Vec::new();
    }
    let source = Rc::new(Source {
        grid,
        block: number,
        titles: block
            .titles
            .iter()
            .chain(&grid.sheet.name)
            .cloned()
            .collect(),
        reason: block.reason,
        rival_ages,
        header_width: block.header_width,
        is_bare: block.header_width.is_none()
            && block.titles.is_empty()
            && block.columns.len() == 2,
    });
    let (layouts, has_later_years) = (select::layouts(block), select::has_later_years(block));
    let columns = block
        .of_kind(Kind::Numbers)
        .filter(|column| !is_counter(block, column));
    let by_ages = columns.into_group_map_by(|column| {
        let layout = layouts
            .iter()
            .find(|layout| layout.ultimate == column.index);
        ages_of(
            block,
            &leading,
            layout.map_or(column.index, |layout| layout.select[0]),
        )
    });
    let mut all = Vec::new();
    for (ages, columns) in by_ages.into_iter().sorted_by_key(|group| group.0) {
        let (parts, codes) = parts::split(block, ages);
        let columns = columns
            .iter()
            .filter(|column| !codes.contains(&column.index));
        let columns = columns
            .map(|column| Headed::new(column, &layouts, has_later_years))
            .collect_vec();
        let mut hints = HashMap::new();
        for part in &parts {
            let rows = aged(&part.lines, ages, 0);
            let keyed = Keyed::new(part, &mut hints);
            for column in &columns {
                let piece = Piece {
                    rows: Rc::clone(&rows),
                    column: column.column.index,
                    age_column: ages,
                };
                if rows
                    .iter()
                    .any(|(row, age)| age.is_some() && !cells::is_missing(row.cell(piece.column)))
                {
                    all.push(Series::new(&source, block, &keyed, column, piece));
                }
            }
        }
    }
    all
}

/// What the headings of a column say, which is the same for every part.
struct Headed<'b> {
    column: &'b Column,
    sex: Option<Sex>,
    is_qualified: bool,
    is_off_age: bool,
    layout: Option<&'b Layout>,
}

impl<'b> Headed<'b> {
    fn new(column: &'b Column, layouts: &'b [Layout], has_later_years: bool) -> Self {
        let layout = layouts
            .iter()
            .find(|layout| layout.ultimate == column.index);
        let is_select = layouts
            .iter()
            .any(|layout| layout.select.contains(&column.index));
        let is_off_age = match select::mark(column) {
            Some((Some(letter), Mark::Duration(0, _))) if is_select => letter == 'l',
            Some((Some(_), Mark::Duration(0, _))) => has_later_years,
            Some((Some(_), Mark::Duration(1.., _) | Mark::Ultimate(Some(1..)))) => layout.is_none(),
            _ => false,
        };
        let is_qualified = column
            .headings
            .iter()
            .rev()
            .take(2)
            .any(|text| headings::qualifies(text));
        Self {
            column,
            sex: column
                .headings
                .iter()
                .rev()
                .find_map(|text| headings::sex(text)),
            is_qualified: layout.is_none() && (is_qualified || is_select || is_off_age),
            is_off_age,
            layout,
        }
    }
}

/// What the keys of a part say, which is the same for every column.
struct Keyed<'p, 'a> {
    part: &'p Part<'a>,
    quantity: Option<(&'p str, Hint)>,
    sex: Option<Sex>,
    is_qualified: bool,
}

/// For each text of a key: its hint, its sex, and whether it qualifies.
type Said<'p> = HashMap<&'p str, (Option<Hint>, Option<Sex>, bool)>;

impl<'p, 'a> Keyed<'p, 'a> {
    fn new(part: &'p Part<'a>, said: &mut Said<'p>) -> Self {
        let mut keyed = Self {
            part,
            quantity: None,
            sex: None,
            is_qualified: false,
        };
        for key in &part.keys {
            let text = key.value.as_str();
            let (hint, sex, qualifies) = *said.entry(text).or_insert_with(|| {
                (
                    headings::hint(&[text]),
                    headings::sex(text),
                    headings::qualifies(text),
                )
            });
            keyed.sex = keyed.sex.or(sex);
            if key.names_quantity {
                keyed.quantity = hint.map(|hint| (text, hint)).or(keyed.quantity);
                keyed.is_qualified |= qualifies;
            }
        }
        keyed
    }
}

impl<'a> Series<'a> {
    fn new(
        source: &Rc<Source<'a>>,
        block: &Block,
        keyed: &Keyed<'_, 'a>,
        headed: &Headed,
        mut piece: Piece<'a>,
    ) -> Self {
        let (part, column) = (keyed.part, headed.column);
        let select = headed.layout.map(|layout| {
            let year = |column: &usize| {
                let piece = Piece {
                    column: *column,
                    ..piece.clone()
                };
                (block.columns[*column].heading().to_owned(), vec![piece])
            };
            SelectColumns {
                years: layout.select.iter().map(year).collect(),
                rows: layout.rows,
                shift_is_assumed: layout.shift_is_assumed,
            }
        });
        let age_heading = block.columns[piece.age_column].heading().to_owned();
        if let Some(layout) = headed.layout {
            piece.rows = match layout.ultimate_ages {
                Some(ages) => aged(&part.lines, ages, 0),
                None => aged(&part.lines, piece.age_column, layout.shift),
            };
        }
        let shown = part.keys.iter().filter_map(|key| key.shown.as_ref());
        let values = part.keys.iter().map(|key| &key.value);
        let by_key = keyed.quantity.filter(|_| {
            column
                .hint
                .is_none_or(|hint| hint.quantity == Quantity::Mortality)
        });
        let context = part.keys.iter().filter(|key| key.names_table);
        Self {
            source: Rc::clone(source),
            label: Label {
                sheet: source.grid.sheet.name.clone(),
                year: part.year.clone(),
                column: shown
                    .chain(&column.headings)
                    .filter(|text| !text.is_empty())
                    .join(" "),
                headings: values.chain(&column.headings).cloned().collect(),
                titles: Rc::clone(&source.titles),
                positions: Vec::from_iter((!source.grid.is_turned()).then_some(column.index)),
            },
            pieces: vec![piece],
            heading: by_key.map_or(column.heading(), |key| key.0).to_owned(),
            age_heading,
            hint: by_key.map(|key| key.1).or(column.hint),
            sex: headed.sex.or(keyed.sex),
            context: context.map(|key| key.value.clone()).collect(),
            has_named_quantity: column.hint.is_some()
                || part.keys.iter().any(|key| key.names_quantity),
            is_qualified: headed.is_qualified || keyed.is_qualified,
            is_off_age: headed.is_off_age,
            infant_rows: part.infant_rows,
            select,
        }
    }

    /// Its first column, counted from 0.
    pub(in crate::mortality) fn column(&self) -> usize {
        self.pieces[0].column
    }

    pub(in crate::mortality) fn first_row(&self) -> usize {
        let piece = &self.pieces[0];
        piece
            .rows
            .first()
            .map_or(1, |(row, _)| self.source.grid.place(row, piece.column).0)
    }
}
