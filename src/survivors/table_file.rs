//! Benefit tables in files: a column of survivors, or a column for each life.

use std::ops::ControlFlow;

use super::listing::{Benefit, Listing, Spelling};
use super::{Benefits, Group};
use crate::error::quoted;
use crate::input::{Detail, Numbers, Row, Sheet, heading};
use crate::{Error, Input, Progress};

const BENEFIT: &[&str] = &[
    "benefit",
    "benefits",
    "amount",
    "payment",
    "pension",
    "pay",
    "leistung",
    "rente",
    "betrag",
    "prestation",
    "montant",
];
const SURVIVORS: &[&str] = &[
    "survivors",
    "survivor",
    "group",
    "alive",
    "lives",
    "uberlebende",
    "ueberlebende",
    "gruppe",
    "survivants",
    "groupe",
];
const DEATHS: &[&str] = &[
    "died",
    "order",
    "order of deaths",
    "deaths",
    "dead",
    "after",
    "reihenfolge",
    "verstorben",
    "ordre",
];
const REMARKS: &[&str] = &[
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "bemerkung",
    "remarque",
];

enum Layout {
    /// The column that names the survivors.
    Names(usize),
    /// The column of each life.
    Marks(Vec<usize>),
}

struct Header {
    /// `None` if the table starts with its first group.
    row: Option<Row>,
    layout: Layout,
    benefit: usize,
    /// The column that has the order of the deaths.
    died: Option<usize>,
    width: usize,
}

impl Header {
    fn from_row(row: &Row) -> Option<Self> {
        // The earlier words of each list win, so a life may be called `Pay`.
        let find = |words: &[&str]| {
            words
                .iter()
                .find_map(|word| row.cells().position(|cell| heading(cell) == *word))
        };
        let width = row.filled().last()?.0 + 1;
        let died = find(DEATHS);
        let Some(benefit) = find(BENEFIT) else {
            let bare = width == 2 && !row.cell(0).is_empty() && Numbers::is_number(row.cell(1));
            return bare.then_some(Self {
                row: None,
                layout: Layout::Names(0),
                benefit: 1,
                died: None,
                width,
            });
        };
        let lives = row.filled().filter(|(column, cell)| {
            *column != benefit
                && Some(*column) != died
                && !REMARKS.contains(&heading(cell).as_str())
        });
        let lives: Vec<usize> = lives.map(|(column, _)| column).collect();
        let layout = find(SURVIVORS)
            .map(Layout::Names)
            .or((!lives.is_empty()).then_some(Layout::Marks(lives)))?;
        Some(Self {
            row: Some(row.clone()),
            layout,
            benefit,
            died,
            width,
        })
    }

    /// A header wins over a title that happens to look like a first group.
    fn find(sheet: &Sheet) -> Result<Self, Error> {
        const MOST_TITLE_ROWS: usize = 50;
        let (mut seen, mut bare) = (0, None);
        let found = sheet.visit(|row| {
            seen += 1;
            match Self::from_row(row) {
                Some(header) if header.row.is_some() => return ControlFlow::Break(Some(header)),
                Some(header) if seen == 1 => bare = Some(header),
                _ => {}
            }
            if seen < MOST_TITLE_ROWS {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(None)
            }
        });
        found.flatten().or(bare).ok_or_else(|| match seen {
            0 => Error::in_file(&sheet.file, "the file is empty"),
            _ => sheet.error(1, "no header found; write `survivors,benefit`, or the names of the lives and `benefit`"),
        })
    }

    fn holds_a_group(&self, row: &Row) -> bool {
        let is_comment = row.cell(0).starts_with('#') && row.filled().count() == 1;
        let is_header = |header: &Row| {
            row.number <= header.number
                || row.cell(self.benefit) == header.cell(self.benefit)
                    && row.cells().eq(header.cells())
        };
        !is_comment && !self.row.as_ref().is_some_and(is_header)
    }
}

pub(super) fn read(
    input: Input,
    sheet: Option<&str>,
    default: Option<&str>,
    progress: &dyn Progress,
) -> Result<Benefits, Error> {
    let sheet = Sheet::one(input, sheet, Detail::Values, |sheet| {
        Header::find(sheet).is_ok()
    })?;
    let header = Header::find(&sheet)?;
    let mut listing = Listing::default();
    listing.notes.extend(sheet.note.clone());
    let mut spelling = Spelling::default();
    match (&header.layout, &header.row) {
        (Layout::Marks(columns), Some(names)) => {
            for (expected, name) in columns.iter().map(|column| names.cell(*column)).enumerate() {
                if listing
                    .life(name)
                    .map_err(|cause| sheet.error(names.number, cause))?
                    != expected
                {
                    return Err(sheet.error(
                        names.number,
                        format!("two columns are called {}", quoted(name)),
                    ));
                }
                spelling.observe(name);
            }
        }
        (Layout::Marks(_), None) => {}
        (Layout::Names(column), _) => {
            sheet.visit(|row| {
                if header.holds_a_group(row) {
                    [*column]
                        .into_iter()
                        .chain(header.died)
                        .for_each(|column| spelling.observe(row.cell(column)));
                }
                if spelling.uses_separators {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
        }
    }
    let numbers = Numbers::of(&sheet);
    let mut reader = Reader {
        header: &header,
        spelling: &spelling,
        numbers: &numbers,
        listing,
    };
    sheet.try_each(|row| {
        if row.number.is_multiple_of(4096) {
            progress.report("reading", row.position, sheet.size());
        }
        if header.holds_a_group(row) {
            reader
                .add(row)
                .map_err(|cause| sheet.error(row.number, cause))
        } else {
            Ok(())
        }
    })?;
    reader
        .listing
        .finish(default, "row", &|row, cause| Error::File {
            file: sheet.file.clone(),
            row,
            cause,
        })
}

struct Reader<'a> {
    header: &'a Header,
    spelling: &'a Spelling,
    numbers: &'a Numbers<'a>,
    listing: Listing,
}

impl Reader<'_> {
    fn add(&mut self, row: &Row) -> Result<(), String> {
        if let Some(extra) = (self.header.width..row.width())
            .map(|column| row.cell(column))
            .find(|cell| !cell.is_empty())
        {
            return Err(format!(
                "{} stands beyond the last column; a decimal comma needs quotes around the number, \
                 or semicolons between the columns",
                quoted(extra)
            ));
        }
        let text = row.cell(self.header.benefit);
        if text.is_empty() && row.cells().any(|cell| cell.contains('\n')) {
            return Err("a quote that opens in this row is never closed".to_owned());
        }
        let benefit = match self.numbers.read(text)? {
            Some(number) => Benefit::Number(number),
            None => self
                .listing
                .formulas
                .read(&self.numbers.with_decimal_points(text), Some(row.number))?,
        };
        let group = match &self.header.layout {
            Layout::Names(column) => self.listing.group(row.cell(*column), self.spelling)?,
            Layout::Marks(columns) => {
                let mut group = Group::default();
                for (life, column) in columns.iter().enumerate() {
                    group.0 |= u32::from(is_alive(row.cell(*column))?) << life;
                }
                group
            }
        };
        self.listing.add(
            group,
            self.header.died.map_or("", |column| row.cell(column)),
            self.spelling,
            row.number,
            benefit,
        )
    }
}

#[inline]
fn is_alive(mark: &str) -> Result<bool, String> {
    match mark.as_bytes() {
        [digit @ (b'0' | b'1')] => Ok(*digit == b'1'),
        _ => match mark.to_lowercase().trim_end_matches('0') {
            "1." | "1," | "x" | "y" | "yes" | "true" | "alive" | "ja" | "wahr" | "oui" | "vrai" => {
                Ok(true)
            }
            "" | "0." | "0," | "-" | "n" | "no" | "false" | "dead" | "nein" | "falsch" | "non"
            | "faux" => Ok(false),
            _ => Err(format!(
                "{} stands in the column of a life, which holds 1 for alive or 0 for dead; \
                 a column that names the lives is headed `survivors`",
                quoted(mark)
            )),
        },
    }
}
