use serde_json::json;

use crate::support::{Run, viager_reading, ways_of_saving};

const CLEAN: &str = "survivors,benefit\nZoë Ben,1200\nZoë,0.6\nBen,B/2\n";

fn derive(table: impl Into<Vec<u8>>) -> Run {
    viager_reading(&["derive", "-", "--format", "json"], table)
}

#[test]
fn every_way_of_saving_gives_the_same_terms() {
    let expected = json!([
        {"lives": ["Zoë"], "coefficient": "3/5"},
        {"lives": ["Ben"], "coefficient": "1/2*B"},
        {"lives": ["Zoë", "Ben"], "coefficient": "5997/5 - 1/2*B"},
    ]);
    let retyped = [
        "Pensions of 2026;\n;\nSURVIVORS;Benefit\nZoë;0,6\nBen + Zoë;1.200,00\nBen;0,5*B\n",
        "sep=\t\nZoë\tBen\tbenefit\n1\t1\t1'200\n1\t0\t60%\n0\t1\tB/2\n0\t0\t0\n",
        "benefit,survivors,note\n\"1,200.0\",Zoe\u{308}:Ben,both\n3/5, \"Zoë\",\nB/2,Ben\n1200,Zoë & Ben,again\n",
    ];
    for table in ways_of_saving(CLEAN)
        .into_iter()
        .chain(retyped.map(Vec::from))
    {
        assert_eq!(
            derive(table.clone()).json()["terms"],
            expected,
            "{}",
            String::from_utf8_lossy(&table)
        );
    }
}

#[test]
fn letters_and_digits_without_separators_are_several_lives() {
    assert_eq!(
        derive("survivors,benefit\n21,1\n2,1\n1,1\n").json()["lives"],
        json!(["1", "2"])
    );
    assert_eq!(
        derive("survivors,benefit\nyx,1\nx,1\ny,1\n").json()["lives"],
        json!(["y", "x"])
    );
    assert_eq!(
        derive("survivors,benefit\n12,1\n2,1\n12 2,1\n").json()["lives"],
        json!(["2", "12"])
    );
}

#[test]
fn a_bad_table_gets_its_row_and_cause() {
    for (rows, row, cause) in [
        ("x,1\n\nx,2", "row 4", "different benefit in row 2"),
        ("x,0,5", "row 2", "decimal comma"),
        ("x,\"1,200\"", "row 2", "decimals or thousands"),
        ("x,2-Mar", "row 2", "date"),
        ("x,N/A", "row 2", "not an amount"),
        ("x,2B", "row 2", "`*` is missing"),
        ("x,1/0", "row 2", "divides by zero"),
        ("x,", "row 2", "empty"),
        ("x x,1", "row 2", "named twice"),
        ("\"x,1\ny,1", "row 2", "never closed"),
        ("x y,1\nx,1", "`y`", "--default 0"),
    ] {
        derive(format!("survivors,benefit\n{rows}\n")).refused(&["standard input", row, cause]);
    }
    derive("Anna,Ben,benefit\n1,2,1\n").refused(&["row 2", "1 for alive"]);
    derive("").refused(&["empty"]);
}

#[test]
fn names_stay_text() {
    let table = "A_1 & Co%,\"\\input{\"\"x}\",benefit\n1,0,1\n0,1,2\n1,1,4\n";
    assert_eq!(
        derive(table).json()["terms"][2]["lives"],
        json!(["A_1 & Co%", "\\input{\"x}"])
    );
    let latex = viager_reading(&["derive", "-", "--format", "latex"], table);
    assert!(
        !latex
            .shows(r"1 is A\_1 \& Co\%;")
            .succeeded()
            .contains("\\input")
    );
}

#[test]
fn a_group_that_was_saved_as_a_number_is_named() {
    for group in ["12.0", "1.2E+01"] {
        let table = format!("survivors,benefit\n1,1\n2,1\n{group},1\n");
        viager_reading(&["derive", "-", "--default", "0"], table)
            .refused(&["row 4", "format the column as text"]);
    }
}

#[test]
fn a_stray_cell_among_the_groups_is_named() {
    let table = "survivors,benefit\nx,1\ny,1\nz,1\nx y,1\nx z,1\ny z,1\n#REF!,1\n";
    viager_reading(&["derive", "-"], table).refused(&["row 8", "`#REF!` is named only here"]);
}
