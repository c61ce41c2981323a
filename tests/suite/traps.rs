//! What is legal but seldom meant gets a note that says what to type, and keeps its meaning.

use crate::support::{Run, check, files, verdict, viager};

const BASIS: &str = "table sult\ninterest 5%\n";

fn notes(source: &str) -> Vec<String> {
    notes_of(&check(source))
}

/// The notes, but for those on how a table is closed.
fn notes_of(run: &Run) -> Vec<String> {
    let notes = run
        .err
        .lines()
        .filter(|line| line.starts_with("note: ") && !line.contains("is closed"));
    notes.map(str::to_owned).collect()
}

#[track_caller]
fn assert_advice(source: &str, advice: &str) {
    let notes = notes(source);
    assert!(
        matches!(&notes[..], [note] if note.contains(advice)),
        "{source}: {notes:?}"
    );
}

#[test]
fn an_age_that_looks_like_a_term_is_noted() {
    for (typed, advice) in [
        ("A(40:20)", "`A(40:20|)`"),
        ("P(x:10)", "`P(x:10|)`"),
        ("A1(35:30)", "`A1(35:30|)`"),
        ("V(40:65 - 40, 5)", "`V(40:term(65 - 40), 5)`"),
        ("adue(65:62:10)", "`adue(65:62:10|)`"),
        ("adue(last(65, 10))", "`adue(last(65, 10|))`"),
        ("adue(10|55)", "`adue(10||55)`"),
        ("adue(5||40:20)", "`adue(5||40:20|)`"),
        ("a(10)", "`a(10|)`"),
        ("adue(10 + n)", "`adue(term(10 + n))`"),
        ("adue(x:20 + n)", "`adue(x:term(20 + n))`"),
        ("adue(t + 40)", "`adue(age(t + 40))`"),
        ("A(65 - t:n)", "`A(age(65 - t):n)`"),
        ("q(2||40)", "`p(40, 2) - p(40, 3)`"),
        ("q(2|40)", "`p(40, 2) - p(40, 3)`"),
        ("q(n|x, m)", "`p(x, n) - p(x, n + m)`"),
        ("adue(x, n)", "`adue(x:n)`"),
        ("A(40, 20)", "`A(40:20|)`"),
        ("a(x, y)", "`a(x:y)`"),
        ("p(t, x)", "`p(x, t)`"),
        ("E(10, 40)", "`E(40, 10)`"),
        ("at(4, v)", "`4%`"),
    ] {
        assert_advice(&format!("{BASIS}let f = {typed}\nlet g = 2*f"), advice);
    }
    assert_advice("adue(25) = (1 - v^25)/d", "`adue(25|)`");
}

#[test]
fn what_is_usual_or_explicit_is_not_noted() {
    for typed in [
        "A(40:20|)",
        "A(40:age(20))",
        "adue(65:62)",
        "adue(40:38)",
        "adue(20)",
        "adue(40 + t)",
        "adue(40 + t:20 - t)",
        "adue(40 + t:37 + t)",
        "adue(x:65 - x)",
        "adue(n + 10)",
        "adue(10||55)",
        "adue(65|62)",
        "adue(x, 12)",
        "adue(x, m)",
        "p(60:30, 10)",
        "q(10)",
        "D(40:20)",
        "adue(term(t + 40))",
    ] {
        assert_eq!(
            notes(&format!("{BASIS}let f = {typed}")),
            [""; 0],
            "{typed}"
        );
    }
    for source in [
        "table l from 0: 4, 3, 2, 1\nlet f = adue(1) + adue(1:2)",
        "adue(2:4|) = adue(2) - E(2, 4)*adue(6)",
        "interest 25%\nv = 0.8",
        "let f = v\ninterest 5%\nf ~ 0.952\ninterest 4%\nf ~ 0.962",
        "interest 5%\nlet f = at(5%, v)\ninterest 4%\nf ~ 0.952",
        "interest 5%\nlet f = v\nat(4%, f) ~ 0.962",
        "law l(x) = 100 - x until 100\np(0) = 0.99\nlaw l(x) = 50 - x until 50\np(0) = 0.98",
        "table sult\ntable heavy = sult times 2\nlaw wife: mu(x) = 1/50",
    ] {
        assert_eq!(notes(source), [""; 0], "{source}");
    }
}

#[test]
fn a_let_on_another_basis_is_noted() {
    let premium = format!("{BASIS}let premium = 100000*P(40)\n");
    for (later, advice) in [
        ("interest 4%\nlet f = premium", "`at(5%, premium)`"),
        (
            "section \"\"\ngiven i = 4%\nvalues: premium",
            "`at(5%, premium)`",
        ),
        (
            "values: at(4%, 100000*A(50) - premium*adue(50))",
            "`at(5%, premium)`",
        ),
        ("table sult times 2\nvalues: premium", "`x@first`"),
        (
            "given x = 40\nlet f = P(x)\ngiven x = 50\nvalues: f",
            "with x = 50, not with the 40",
        ),
        ("given c = P(40)\ninterest 4%", "`given c = at(5%, P(40))`"),
        (
            "let f = v^t\nvalues: sum(t = 0..2, f) for t in 0..0",
            "`let f(t) = …`",
        ),
        (
            "let slope(f) = diff(f, x)\nslope(l(x)) = 0",
            "read as fixed",
        ),
        ("let low(f) = at(1%, f)\nlow(v) = v", "read as fixed"),
    ] {
        assert_advice(&format!("{premium}{later}"), advice);
    }
}

#[test]
fn a_setting_that_is_replaced_unused_is_noted() {
    let pieces = "law l(x) = 1 - x/250 until 40\nlaw l(x) = 1 - (x/100)^2 until 100\n";
    let joined = "law l(x) = if(x < 40, 1 - x/250, 1 - (x/100)^2) until 100";
    assert_advice(pieces, &format!("`{joined}`"));
    assert_eq!(verdict(&format!("{pieces}q(30, 20) = 1 - 75/91")), "proved");
    assert_eq!(
        verdict(&format!("{joined}\nq(30, 20) = 1 - 75/88")),
        "proved"
    );
    assert_advice(
        "law a: mu(x) = 1 until 5\nreal c\nlaw a: mu(y) = y",
        "`law a: mu(x) = if(x < 5, 1, x)`",
    );
    assert_advice("table sult\nlaw mu(x) = 1/50", "setting of line 1");
    assert_advice("interest 4%\ninterest 5%", "`at(RATE, …)`");
    assert_advice("interest 1", "`1%`");
}

#[test]
fn a_claim_that_looks_like_a_setting_is_noted_and_stays_a_claim() {
    for (claim, advice) in [
        ("delta = 0.05", "`interest exp(0.05) - 1`"),
        ("interest 3%\nδ = 0.05", "`interest exp(0.05) - 1`"),
        ("i = 5%", "`interest 5%`"),
        ("v = 0.95", "`interest 1/0.95 - 1`"),
        ("im(12) = 6%", "`interest (1 + 6%/12)^12 - 1`"),
        ("x = 40", "`given x = 40`"),
        ("mu(x) = 0.02", "`law mu(x) = 0.02`"),
    ] {
        assert_advice(claim, advice);
        assert_eq!(verdict(claim), "refuted", "{claim}");
    }
}

#[test]
fn a_note_is_shown_by_every_command_and_beside_an_error() {
    check("table sult\ndelta = 0.05\nabar(65) ~ 12.89")
        .refused(&["no rate", "`interest exp(0.05) - 1`"]);
    viager(&["eval", "v", "--with", "delta = 0.05"]).refused(&["`interest exp(0.05) - 1`"]);
    for run in [
        viager(&["eval", "A(40:20)", "--table", "sult", "--interest", "5%"]),
        viager(&["expand", "adue(40:20)"]),
        viager(&["sheet", "-e", "A(40:20) = 1 - d*adue(40:20|)"]),
    ] {
        assert!(run.err.contains("(40:20|)`"), "{}", run.err);
    }
}

#[test]
fn a_symbol_typed_as_it_is_printed_gets_its_spelling() {
    for (typed, spelling) in [
        ("äx = 1", "`adue(x)`"),
        ("ä_x:n = 1", "`adue(x)`"),
        ("a_x = 1", "`a(x)`"),
        ("Āxy = 1", "`Abar(x:y)`"),
        ("A_65 = 1", "`A(65)`"),
        ("q40 = 1", "`q(40)`"),
        ("mu_x = 1", "`mu(x)`"),
        ("npx = 1", "`p(x, n)`"),
        ("_nE_x = 1", "`E(x, n)`"),
        ("dx = 1", "`d(x)`"),
        ("e^x = 1", "`exp(x)`"),
        ("e^(-delta*t) = v^t", "`exp(-delta*t)`"),
        ("ln(e) = 1", "`exp(1)`"),
        ("given delta = 0.05", "`interest exp(0.05) - 1`"),
        ("let v = 0.95", "`interest 1/0.95 - 1`"),
        ("interest delta = 0.05", "`interest exp(0.05) - 1`"),
        ("interest = 5%", "`interest 5%`"),
    ] {
        check(typed).refused(&[spelling]);
    }
    assert_eq!(verdict("real e, a_x\ne^2*a_x = a_x*e*e"), "proved");
}

#[test]
fn the_files_of_the_project_have_no_trap() {
    let paths = [
        files("proofs", ".via"),
        files("examples", ".via"),
        files("src/topics", ".via"),
    ]
    .concat();
    for path in paths {
        assert_eq!(notes_of(&viager(&["check", &path])), [""; 0]);
    }
}
