//! The modules are those of `docs/architecture.md`, and use what it says.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::text_of;

fn code_in(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| code_in(&entry.unwrap().path()))
            .collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn each_module_uses_what_the_manual_says() {
    let page = text_of("docs/architecture.md");
    let rows = page
        .lines()
        .filter(|line| line.starts_with("| `"))
        .map(|line| line.split('|').collect::<Vec<_>>());
    let documented: BTreeMap<&str, BTreeSet<&str>> = rows
        .map(|cells| {
            (
                cells[1].trim_matches([' ', '`']),
                cells[3].split_whitespace().collect(),
            )
        })
        .collect();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let (name, code) = (path.file_stem().unwrap().to_str().unwrap(), code_in(&path));
        if !["lib", "main", "error", "progress"].contains(&name) {
            let others = documented.keys().copied().filter(|other| *other != name);
            let used = others
                .filter(|other| code.contains(&format!("crate::{other}::")))
                .collect();
            assert_eq!(documented.get(name), Some(&used), "{name}");
        }
    }
}

/// A report is given that verdict in one place, from a proof, which only a theorem can give.
#[test]
fn proved_is_made_from_a_proof_alone() {
    let code = code_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/check"));
    let is_a_test = |before: &str| {
        ["== ", "!= ", "== (", "Verdict::Proved, ", "\", "]
            .iter()
            .any(|test| before.ends_with(test))
    };
    let uses = code
        .match_indices("Verdict::Proved")
        .map(|(at, _)| code.split_at(at));
    let made = uses
        .filter(|(before, after)| !is_a_test(before) && !after.starts_with("Verdict::Proved =>"));
    let functions: Vec<_> = made
        .map(|(before, _)| before.rsplit("fn ").next().unwrap().lines().next().unwrap())
        .collect();
    assert_eq!(
        functions,
        ["proved(proof: Proven, is_estimated: bool) -> StepReport {"]
    );
}
