//! xlsx, xls and ods. `tests/tables/small.xls` was written with the Python package xlwt, and has
//! the same two sheets as the workbooks that are built here.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Workbook};

use super::{ANNUITY, annuity};
use crate::support::{Scratch, steps_of, viager};

const RATES: [[f64; 5]; 3] = [
    [60.0, 0.1, 1000.0, 0.05, 1000.0],
    [61.0, 0.25, 900.0, 0.1, 950.0],
    [62.0, 0.5, 675.0, 0.2, 855.0],
];
const HEADINGS: [&str; 5] = ["age", "qx (%)", "lx", "qx (%)", "lx"];
/// n, what is stored for 1/n, its format, and what that shows.
const PRINTED: [(f64, f64, &str, &str); 4] = [
    (3.0, 0.33, "0.0000", "0,3300"),
    (6.0, 0.166_712_3, "0.00", "0,17"),
    (7.0, 0.1429, "0.0%", "14,3 %"),
    (8.0, 0.125, "# ?/?", "1/8"),
];

fn xlsx() -> Vec<u8> {
    let (mut book, plain) = (Workbook::new(), Format::new());
    let sheet = book.add_worksheet().set_name("rates").unwrap();
    sheet.merge_range(0, 1, 0, 2, "Men", &plain).unwrap();
    sheet.merge_range(0, 3, 0, 4, "Women", &plain).unwrap();
    sheet.write_row(1, 0, HEADINGS).unwrap();
    sheet.write_row_matrix(2, 0, RATES).unwrap();
    let sheet = book.add_worksheet().set_name("audit").unwrap();
    sheet.write_row(0, 0, ["n", "printed"]).unwrap();
    for (row, (n, value, code, _)) in (1..).zip(PRINTED) {
        sheet.write(row, 0, n).unwrap();
        sheet
            .write_with_format(row, 1, value, &Format::new().set_num_format(code))
            .unwrap();
    }
    book.save_to_buffer().unwrap()
}

fn ods_of(sheets: &[(&str, Vec<String>)]) -> Vec<u8> {
    let sheet = |(name, rows): &(&str, Vec<String>)| {
        let rows = rows.join("</table:table-row><table:table-row>");
        format!(
            "<table:table table:name=\"{name}\"><table:table-row>{rows}</table:table-row></table:table>"
        )
    };
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>{}</office:spreadsheet></office:body></office:document-content>",
        sheets.iter().map(sheet).collect::<String>()
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn text_cell(text: &str) -> String {
    format!(
        "<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
    )
}

fn number_cell(value: f64, shown: &str) -> String {
    format!(
        "<table:table-cell office:value-type=\"float\" office:value=\"{value}\"><text:p>{shown}</text:p></table:table-cell>"
    )
}

fn ods() -> Vec<u8> {
    let merged = |text| {
        text_cell(text).replacen(' ', " table:number-columns-spanned=\"2\" ", 1)
            + "<table:covered-table-cell/>"
    };
    let plain = |value: f64| number_cell(value, &value.to_string());
    let mut rates = vec![
        format!("<table:table-cell/>{}{}", merged("Men"), merged("Women")),
        HEADINGS.map(text_cell).concat(),
    ];
    rates.extend(RATES.map(|row| row.map(plain).concat()));
    let mut audit = vec![["n", "printed"].map(text_cell).concat()];
    audit.extend(PRINTED.map(|(n, value, _, shown)| plain(n) + &number_cell(value, shown)));
    ods_of(&[("rates", rates), ("audit", audit)])
}

fn books() -> [(&'static str, Vec<u8>); 3] {
    let xls = include_bytes!("../../tables/small.xls").to_vec();
    [("t.xlsx", xlsx()), ("t.xls", xls), ("t.ods", ods())]
}

#[test]
fn each_format_gives_the_same_table() {
    for (name, book) in books() {
        annuity(name, &book, &[]).refused(&["Men qx", "Women qx"]);
        assert_eq!(
            annuity(name, &book, &["--column", "Men"]).succeeded(),
            ANNUITY
        );
        // 1 + 0.95 + 0.855 + 0.684.
        assert_eq!(
            annuity(name, &book, &["--column", "Women"]).succeeded(),
            "3.489000\n"
        );
    }
}

#[test]
fn a_cell_is_audited_to_the_digits_that_it_shows() {
    for (name, book) in books() {
        let scratch = Scratch::new();
        scratch.file(name, book);
        for column in ["\"printed\"", "2"] {
            let source =
                format!("audit a \"a\": 1/n\n  from \"{name}\" sheet \"audit\" column {column}\n");
            let run = viager(&["check", "--format", "json", &scratch.file("a.via", source)]);
            let steps = steps_of(&run.json());
            let agree: Vec<_> = steps
                .iter()
                .map(|step| step["verdict"] == "agrees")
                .collect();
            assert_eq!(agree, [false, true, true, true], "{name}: {}", run.out);
            let said = run.out + &run.err;
            assert!(
                said.contains("row 5: the file does not say how many digits"),
                "{said}"
            );
        }
    }
}

#[test]
fn a_cell_that_shows_per_cent_is_not_divided_again() {
    let mut book = Workbook::new();
    let sheet = book
        .add_worksheet()
        .write_row(0, 0, ["age", "qx (%)"])
        .unwrap();
    for (row, [age, q, ..]) in (1..).zip(RATES) {
        sheet.write(row, 0, age).unwrap();
        sheet
            .write_with_format(row, 1, q, &Format::new().set_num_format("0.0%"))
            .unwrap();
    }
    assert_eq!(
        annuity("t.xlsx", book.save_to_buffer().unwrap(), &[]).succeeded(),
        ANNUITY
    );
}

#[test]
fn a_formula_without_its_result_is_refused() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().write_row(0, 0, ["age", "qx"]).unwrap();
    sheet
        .write_row_matrix(1, 0, [[60.0, 0.1], [61.0, 0.25]])
        .unwrap();
    sheet
        .write(3, 0, 62)
        .unwrap()
        .write_formula(3, 1, "=2*B3")
        .unwrap();
    annuity("t.xlsx", book.save_to_buffer().unwrap(), &[]).refused(&["row 4", "formula"]);
    let rows = vec![
        ["age", "qx"].map(text_cell).concat(),
        number_cell(60.0, "60") + &number_cell(0.1, "0.1"),
        number_cell(61.0, "61") + "<table:table-cell table:formula=\"of:=1/4\"/>",
    ];
    annuity("t.ods", ods_of(&[("a", rows)]), &[]).refused(&["row 3", "formula"]);
}

#[test]
fn a_damaged_or_huge_workbook_is_refused() {
    for (name, book) in books() {
        annuity(name, &book[..book.len() / 2], &[]).refused(&["cannot be read"]);
    }
    // The record of the merged cells is made to claim 200 ranges.
    let [_, (name, mut book), _] = books();
    let record = book
        .windows(6)
        .position(|bytes| bytes == [0xE5, 0, 18, 0, 2, 0]);
    book[record.unwrap() + 4] = 200;
    let run = annuity(name, book, &[]);
    run.refused(&["damaged"]);
    assert!(!run.err.contains("panic"), "{}", run.err);
    let wide = number_cell(1.0, "1").replacen(' ', " table:number-columns-repeated=\"16000\" ", 1);
    annuity("t.ods", ods_of(&[("a", vec![wide; 700])]), &[]).refused(&["10 million"]);
}
