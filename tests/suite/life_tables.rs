//! The readers of life tables. Each fixture has q = 0.1, 0.25, 0.5 at ages 60 to 62, unless it says otherwise.

mod evidence;
mod layouts;
mod select;
mod workbooks;

use crate::support::{Run, Scratch, viager, ways_of_saving};

/// 1 + 0.9 + 0.675 + 0.3375.
const ANNUITY: &str = "2.912500\n";

fn eval(expression: &str, name: &str, content: impl AsRef<[u8]>, choice: &[&str]) -> Run {
    let scratch = Scratch::new();
    viager(
        &[
            &[
                "eval",
                expression,
                "--interest",
                "0",
                "--table",
                &scratch.file(name, content),
            ],
            choice,
        ]
        .concat(),
    )
}

fn annuity(name: &str, content: impl AsRef<[u8]>, choice: &[&str]) -> Run {
    eval("adue(60)", name, content, choice)
}

/// Holds a text file to the usual annuity, and to having nothing to warn of.
#[track_caller]
fn is_read(table: &str, choice: &[&str]) -> Run {
    let run = annuity("table.csv", table, choice);
    assert_eq!(run.out, ANNUITY, "{table}{}", run.err);
    assert!(!run.err.contains("warning"), "{table}{}", run.err);
    run
}

fn xtbml(content: &str, tables: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?><XTbML><ContentClassification><ContentType>{content}</ContentType><TableName>Small</TableName></ContentClassification>{tables}</XTbML>"
    )
}

const ULTIMATE: &str = r#"<Table><MetaData><AxisDef id="Age"><AxisName>Age</AxisName></AxisDef></MetaData>
<Values><Axis><Y t="60">1E-01</Y><Y t="61">0.25</Y><Y t="62">0.5</Y><Y t="63"></Y></Axis></Values></Table>"#;

#[test]
fn tables_in_three_languages_and_several_units_are_the_same() {
    for table in [
        "age,q\n60,0.1\n61,0.25\n62,0.5\n",
        "A small table\n\nAge,lx\n60,10000\n61,9000\n62,6750\n63,3375\n",
        "Alter;Sterbewahrscheinlichkeit\n60;0,1\n61;0,25\n62;0,5\n",
        "Âge\tQuotient de mortalité (‰)\n60\t100\n61\t250\n62\t500\n",
        "x,1000 qx\n60,100\n61,250\n62,500\n",
        "age,lx,qx\n60,7,0.1\n61,6,0.25\n62,5,0.5\n",
    ] {
        assert_eq!(
            annuity("table.csv", table, &[]).succeeded(),
            ANNUITY,
            "{table}"
        );
    }
}

#[test]
fn a_table_is_the_same_however_it_was_saved() {
    for saved in ways_of_saving("Männer\nAlter;qx\n60;0,1\n61;0,25\n62;0,5\n") {
        let run = annuity("table.csv", saved, &[]);
        assert_eq!(run.succeeded(), ANNUITY);
        assert!(run.err.contains("closed"), "{}", run.err);
    }
}

#[test]
fn the_societys_formats_are_read() {
    assert_eq!(
        annuity("table.xml", xtbml("Population Mortality", ULTIMATE), &[]).succeeded(),
        ANNUITY
    );
    annuity("table.xml", xtbml("Projection Scale", ULTIMATE), &[])
        .refused(&["not a mortality table"]);
    let export = "Table Name:,Small\nContent Type:,Population Mortality\n\nTable # ,1\nScaling Factor:,0\n\nRow\\Column,1\n60,0.1\n61,0.25\n62,0.5\n";
    assert_eq!(annuity("table.csv", export, &[]).succeeded(), ANNUITY);
}

#[test]
fn a_comment_does_not_cut_a_value_short() {
    let table = xtbml(
        "Population Mortality",
        &ULTIMATE.replace("0.25", "0.2<!-- checked -->5"),
    );
    assert_eq!(annuity("table.xml", table, &[]).succeeded(), ANNUITY);
}

#[test]
fn a_select_life_takes_the_select_rates_and_then_the_ultimate_ones() {
    let select = r#"<Table><MetaData><AxisDef id="Age"><AxisName>Age</AxisName></AxisDef><AxisDef id="Duration"><AxisName>Duration</AxisName></AxisDef></MetaData>
<Values><Axis t="60"><Axis><Y t="1">0.05</Y><Y t="2">0.2</Y></Axis></Axis></Values></Table>"#;
    let table = xtbml("Insured Lives Mortality", &format!("{select}{ULTIMATE}"));
    // 1 + 0.95 + 0.76 + 0.38, and 1 + 0.8 + 0.4.
    for (life, value) in [
        ("adue([60])", "3.090000\n"),
        ("adue([60] + 1)", "2.200000\n"),
        ("adue(60)", ANNUITY),
    ] {
        assert_eq!(eval(life, "table.xml", &table, &[]).succeeded(), value);
    }
}

#[test]
fn stacked_years_need_a_choice() {
    let table = "Nowhere, Life tables (period 1x1), Males\n\n  Year   Age   mx   qx   ax   lx\n  1990   60   0.2   0.3   0.5   100\n  1990   61+   0.9   1.0   0.5   70\n  2020   60   0.1   0.1   0.5   100\n  2020   61   0.3   0.25   0.5   90\n  2020   62   0.6   0.5   0.5   68\n  2020   63+   2.0   1.0   0.5   34\n";
    annuity("table.txt", table, &[]).refused(&["--year", "1990", "2020"]);
    assert_eq!(
        annuity("table.txt", table, &["--year", "2020"]).succeeded(),
        ANNUITY
    );
}

#[test]
fn a_workbook_with_both_sexes_on_two_sheets_needs_two_choices() {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, scale) in [("old", 2.0), ("new", 1.0)] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet
            .write_row(0, 0, ["Males", "", "", "Females"])
            .unwrap()
            .write_row(1, 0, ["age", "qx", "", "age", "qx"])
            .unwrap();
        for (row, q) in (2..).zip([0.1, 0.25, 0.5]) {
            let age = f64::from(row + 58);
            sheet
                .write_row(row, 0, [age, q * scale])
                .unwrap()
                .write_row(row, 3, [age, q / 2.0])
                .unwrap();
        }
    }
    let book = book.save_to_buffer().unwrap();
    annuity("table.xlsx", &book, &[]).refused(&["--sheet", "old", "--column", "Females qx"]);
    assert_eq!(
        annuity(
            "table.xlsx",
            &book,
            &["--sheet", "new", "--column", "Males qx"]
        )
        .succeeded(),
        ANNUITY
    );
}

#[test]
fn a_benefit_table_may_be_a_workbook() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let rows = [
        ["survivors", "benefit"],
        ["x y", "1"],
        ["x", "2/3"],
        ["y", "2/3"],
    ];
    book.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    let scratch = Scratch::new();
    viager(&[
        "derive",
        &scratch.file("benefits.xlsx", book.save_to_buffer().unwrap()),
    ])
    .shows("2/3 ä_x + 2/3 ä_y − 1/3 ä_xy");
}

#[test]
fn a_faulty_table_gets_its_row() {
    for (table, parts) in [
        ("age,q\n60,0.1\n62,0.5\n", ["row 3", "gap"]),
        ("age,q\n60,0.1\n61,1.5\n", ["row 3", "1.5"]),
        ("age,l\n60,10\n61,11\n", ["row 3", "rises"]),
        ("age,q\n60,0.1\n61,zero\n62,0.5\n", ["row 3", "zero"]),
    ] {
        annuity("table.csv", table, &[]).refused(&parts);
    }
    annuity("table.csv", "age,q\n61,0.1\n", &[]).refused(&["60", "61"]);
}
