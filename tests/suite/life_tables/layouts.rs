//! Finding the ages, the headings and the tables of a sheet.

use super::{ANNUITY, annuity, eval, is_read};
use crate::support::{Scratch, viager};

#[test]
fn ages_may_be_written_in_many_ways() {
    for ages in [
        ["60–61", "61–62", "62–63", "63 and over"],
        ["60 Jahre", "61 Jahre", "62 Jahre", "63 Jahre und mehr"],
        ["Y60", "Y61", "Y62", "Y_GE63"],
        ["60歳", "61歳", "62歳", "63歳以上"],
        ["60¹", "61*", "62 (a)", "63+"],
    ] {
        let rows = ages.iter().zip(["0.1", "0.25", "0.5", "1"]);
        let rows: String = rows.map(|(age, q)| format!("{age};{q}\n")).collect();
        for heading in ["", "Age", "ასაკი"] {
            let run = is_read(&format!("{heading};qx\n{rows}"), &[]);
            assert!(
                run.err.contains("all ages from 63, which 34%"),
                "{}",
                run.err
            );
        }
    }
}

#[test]
fn the_ages_are_told_from_other_columns_that_rise() {
    for table in [
        "ასაკი,qx\n60,0.1\n61,0.25\n62,0.5\n",
        "qx,Age\n0.1,60–61\n0.25,61–62\n0.5,62–63\n",
        "age,qx\n6.0E+01,0.1\n6.1E+01,0.25\n6.2E+01,0.5\n",
        "age,Men\n60,2200\n61,1980\n62,1485\n63,742.5\n",
        "sex,age,qx\nfemale,60,0.1\nfemale,61,0.25\nFemale,62,0.5\n",
        "x,y,qx\n60,57,0.1\n61,58,0.25\n62,59,0.5\n",
        ",X,qx\n1,60,0.1\n2,61,0.25\n3,62,0.5\n",
        "Index,ასაკი,qx\n1,60,0.1\n2,61,0.25\n3,62,0.5\n",
        "Year,Age,Age interval,qx\n2020,60,1,0.1\n2021,61,1,0.25\n2022,62,1,0.5\n",
        "age,qx,dx\n1,2,3\n60,0.1,100\n61,0.25,225\n62,0.5,338\nTotal,,663\n",
    ] {
        is_read(table, &[]);
    }
    annuity("t.csv", ",qx\n1,0.1\n2,0.25\n3,0.5\n", &[]).refused(&["counts from 1"]);
    annuity("t.csv", "ა,ბ,qx\n7,60,0.1\n8,61,0.25\n9,62,0.5\n", &[]).refused(&["columns 1 and 2"]);
}

#[test]
fn groups_of_ages_and_half_ages_are_refused() {
    for (table, cause) in [
        (
            "age,nqx\n<1,0.01\n1-4,0.002\n5-9,0.001\n10+,1\n",
            "abridged",
        ),
        (
            "age,qx\n59.5,0.1\n60,0.1\n61,0.2\n",
            "`59.5` is not a whole age",
        ),
        ("age,lx\n50,1000\n55,900\n60,700\n65,400\n", "abridged"),
        (
            "age;qx\n60;0,1\n60,5;0,2\n61,5;0,3\n",
            "`60,5` is not a whole age",
        ),
        (
            "age,qx\n60,0.1\n61,0.25\nlast,0.5\n",
            "`last` is not a whole age",
        ),
    ] {
        annuity("table.csv", table, &[]).refused(&[cause]);
    }
}

#[test]
fn the_weeks_of_the_first_year_are_left_out() {
    let table = "x,nqx\n0週,0.05\n1,0.02\n2,0.01\n2月,0.01\n6,0.01\n0年,0.1\n1,0.25\n2,0.5\n";
    assert_eq!(
        eval("adue(0)", "table.csv", table, &[]).succeeded(),
        ANNUITY
    );
}

#[test]
fn marks_beside_numbers_and_signs_for_no_value_are_passed_over() {
    for table in [
        "age,lx\n60,10000\n61,9000\n62,6750\n63,3375\n64,NA\n65,..\n",
        "age,lx\n60,\"10,000\"\n61,\"9,000\"\n62,\"6,750\"\n63,\"3,375\"\n64,0\n",
        "Alter,qx je 10 000\n59,900\n60,1.000\n61,2.500\n62,5.000\n",
        "Alter;lx\n60;2.000\n61;1.800\n62;1.350\n63;675\n",
        "age;qx¹\n60;0,1 p\n61;0,25*\n62;0,5 (a)\nFootnotes\n1;Provisional, as of May\n",
        "age,qx\n60,0.1\n61,0.25\n62,0.5\n63,0\n64,0\n",
    ] {
        is_read(table, &[]);
    }
}

#[test]
fn halves_and_pages_are_one_table() {
    for table in [
        "x,qx,x,qx\n60,0.1,62,0.5\n61,0.25,,\n",
        "x,qx,,x,qx\n60,0.1,,61,0.25\n61,0.25,,62,0.5\n",
        "x,qx,x,qx\n62,0.5,60,0.1\n63,1,61,0.25\n",
        "qx,x,qx,x\n0.1,60,0.5,62\n0.25,61,1,63\n",
        "Life table\nx,qx\n60,0.1\n61,0.25\nNotes: none, so far\n\nLife table (continued)\nx,qx\n62,0.5\n",
        "Age,Deaths per head\nx,qx\n60,0.1\n61,0.25\n\nAge (continued),q(x)\n62,0.5\n63,1\n",
    ] {
        is_read(table, &[]);
    }
    let table = "x,Men,Women,x,Men,Women\n60,0.2,0.1,62,0.6,0.5\n61,0.3,0.25,63,1,1\n";
    is_read(table, &["--column", "Women"]);
    is_read(table, &["--column", "column 6"]);
    annuity(
        "table.csv",
        "x,qx,x,qx\n60,0.1,60,0.2\n61,0.25,61,0.3\n",
        &[],
    )
    .refused(&["2 tables"]);
}

#[test]
fn a_heading_covers_its_group_of_columns_wherever_it_stands() {
    let body = "60,0.2,1000,0.1,1000\n61,0.3,800,0.25,900\n62,0.6,560,0.5,675\n";
    for header in [
        ",Males,,Females,\nAge,qx,lx,qx,lx\n",
        ",,Males,,Females\nAge,qx,lx,qx,lx\n",
        ",,Males,,Females\nAge,q(x),l(x),qx,lx\n",
        "Sex,Males,,Females\nYear,2020\nAge,qx,lx,qx,lx\n",
        ",,Males,,Females\nAge,qx,lx,qx,lx\n,ratio,ratio,ratio,ratio\n",
        "Title\n\nAge,Males,,Females,\n,qx,lx,qx,lx\n(years),rate,no.,rate,no.\n",
    ] {
        let table = format!("{header}{body}");
        annuity("table.csv", &table, &[]).refused(&["2 tables"]);
        for column in ["Females", "females qx", "female", "column 4", "4"] {
            is_read(&table, &["--column", column]);
        }
    }
}

#[test]
fn no_table_is_taken_while_it_has_a_rival() {
    for heading in ["M,F", "m,f", "M,Ž", "Men,Women"] {
        let table = format!("age,{heading}\n60,0.1,0.05\n61,0.25,0.1\n62,0.5,0.2\n");
        annuity("table.csv", &table, &[]).refused(&["2 tables"]);
        is_read(&table, &["--column", heading.split(',').next().unwrap()]);
    }
    let table = "age,Men,Women\n60,17.2,0.05\n61,16.4,0.1\n62,15.7,0.2\n";
    annuity("table.csv", table, &[]).refused(&["2 tables"]);
    annuity("table.csv", table, &["--column", "Men"]).refused(&["does not run as q or l"]);
}

#[test]
fn one_sex_is_not_found_in_a_heading_for_both() {
    let table = "age,Male and female,Males\n60,0.05,0.1\n61,0.1,0.25\n62,0.2,0.5\n";
    is_read(table, &["--column", "male"]);
    annuity("table.csv", table, &["--column", "female"]).refused(&["no table"]);
}

#[test]
fn stacked_tables_are_told_apart_by_their_keys() {
    for (table, column) in [
        (
            "sex,age,qx\nmale,60,0.2\n,61,0.3\n,62,0.6\nfemale,60,0.1\n,61,0.25\n,62,0.5\n",
            "female",
        ),
        (
            "age,ს,qx\n60,კ,0.2\n,ქ,0.1\n61,კ,0.3\n,ქ,0.25\n62,კ,0.6\n,ქ,0.5\n",
            "ქ",
        ),
        (
            "code,age,qx\n1,60,0.2\n1,61,0.3\n1,62,0.6\n2,60,0.1\n2,61,0.25\n2,62,0.5\n",
            "2",
        ),
        (
            "age,qx\nMen\n60,0.2\n61,0.3\n62,0.6\nMen and women\n60,0.15\n61,0.2\n62,0.3\nWomen\n60,0.1\n61,0.25\n62,0.5\n",
            "Women",
        ),
        (
            "Table A\nage,qx\n60,0.2\n61,0.3\n\nTable B\nage,qx\n60,0.1\n61,0.25\n62,0.5\n",
            "Table B",
        ),
        (
            "age,qx\n60,0.2\n61,0.3\n62,0.6\n60,0.1\n61,0.25\n62,0.5\n",
            "from row 5",
        ),
    ] {
        annuity("table.csv", table, &[]).refused(&["tables; choose one", column]);
        is_read(table, &["--column", column]);
    }
    // A label in the middle of its rows does not say where they start.
    let table = "sex,age,qx\n,60,0.2\nmale,61,0.3\n,62,0.6\n,60,0.1\nfemale,61,0.25\n,62,0.5\n";
    annuity("table.csv", table, &["--column", "male"]).refused(&["from row 2"]);
}

#[test]
fn a_key_may_name_the_quantity() {
    let mut long = "Period,Sex,Age,Element,Unit,Series,Value,Flag\n".to_owned();
    let mut packed = "indic,sex,age\\time\t2019\t2020\n".to_owned();
    for (sex, q, l) in [
        ("F", [100, 250, 500], [1000, 900, 675]),
        ("M", [200, 300, 600], [1000, 800, 560]),
    ] {
        for (age, (q, l)) in (60..).zip(q.into_iter().zip(l)) {
            let flag = if age == 61 { "e" } else { "" };
            long += &format!("2020,{sex},{age} years,Survivors (lx),number,v{sex}{age}1,{l},\n");
            long +=
                &format!("2020,{sex},{age} years,Risk of death,ratio,v{sex}{age}2,{q},{flag}\n");
            packed += &format!(
                "PROBDEATH,{sex},Y{age}\t: \t0.{q} {flag}\nSURVIVORS,{sex},Y{age}\t: \t{l}\n"
            );
        }
    }
    for table in [long, packed] {
        annuity("table.csv", &table, &[]).refused(&["2 tables"]);
        is_read(&table, &["--column", "F", "--year", "2020"]);
    }
}

#[test]
fn the_ages_may_run_along_a_row() {
    let row = |cell: fn(i32) -> String| (30..=62).map(cell).collect::<Vec<_>>().join(";");
    let table = format!(
        "Quotients pour 100 000\nAnnée;{}\n2019;{}\n2020;{}\n",
        row(|age| format!("{age} ans")),
        row(|age| (age * 700).to_string()),
        row(|age| [1000, 10_000, 25_000, 50_000][(age - 59).max(0) as usize].to_string()),
    );
    annuity("table.csv", &table, &[]).refused(&["2019", "2020"]);
    is_read(&table, &["--year", "2020"]);
}

#[test]
fn a_table_statement_chooses_by_heading_or_position() {
    let scratch = Scratch::new();
    scratch.file(
        "t.csv",
        "Alter,DAV 2004 R,DAV 2008 T\n60,0.05,0.1\n61,0.1,0.25\n62,0.2,0.5\n",
    );
    for column in ["\"DAV 2008 T\"", "\"column 3\"", "3"] {
        let source = format!("table \"t.csv\" column {column}\ninterest 0\nadue(60) = 2.9125\n");
        viager(&["check", &scratch.file("a.via", source)]).succeeded();
    }
}
