//! Files that were written for the first release keep their meaning. `tests/format-1` is never edited.

use serde_json::json;

use crate::support::{files, viager};

#[test]
fn every_claim_is_as_it_expects_to_be() {
    for path in files("tests/format-1", ".via") {
        viager(&["check", &path]).succeeded();
        viager(&["sheet", &path]).succeeded();
    }
}

#[test]
fn derived_parts_keep_their_results() {
    let report = viager(&["check", "--format", "json", "tests/format-1/numbers.via"]).json();
    assert_eq!(
        report["values"][0]["rows"],
        json!([["45", "17.8162"], ["65", "13.5498"]])
    );
    viager(&["check", "tests/format-1/numbers.via"]).shows("adue(x) = N(x)/D(x)");
    viager(&["check", "tests/format-1/proofs.via"]).shows("c*exp(delta) = s^2");
}

#[test]
fn benefit_tables_keep_their_formulas() {
    for (layout, formula) in [
        ("column", "R = 0.6 ä_x + 0.5 ä_y − 0.1 ä_xy"),
        (
            "name",
            "R = 2/3 ä_{Anna} + 1/2 abs ä_{Ben} + (1/3 − 1/2 abs) ä_{Anna:Ben}",
        ),
        ("order", "R = ä_z − ä_xz − ä_yz + ä_xyz − ä_{y¹:x²|z}"),
    ] {
        viager(&[
            "derive",
            &format!("tests/format-1/benefits-by-{layout}.csv"),
        ])
        .shows(formula);
    }
}
