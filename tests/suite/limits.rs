//! `docs/limits.md` has every limit of the code, with the same number.

use std::collections::BTreeMap;
use std::path::Path;

use crate::support::{check, text_of};

/// How the name of a limit starts. One that ends in `BUDGET` is a limit too.
const LIMITS: [&str; 5] = ["MOST_", "LARGEST", "DEEPEST", "LONGEST", "OLDEST"];

/// A file in `src`, and the name of a constant in it.
type Place = (String, String);

/// `1_000`, `1,000`, `1 << 18`, `2^18` or `64 MiB`.
fn number(text: &str) -> Option<u128> {
    let text = text
        .trim()
        .replace([',', '_'], "")
        .replace(" MiB", " << 20")
        .replace("2^", "1 << ");
    let (units, shift) = text.split_once(" << ").unwrap_or((&text, "0"));
    Some(units.parse::<u128>().ok()? << shift.parse::<u32>().ok()?)
}

fn constants(path: &Path, root: &Path, found: &mut BTreeMap<Place, u128>) {
    if let Ok(entries) = std::fs::read_dir(path) {
        return entries.for_each(|entry| constants(&entry.unwrap().path(), root, found));
    }
    let file = path
        .strip_prefix(root)
        .unwrap()
        .to_str()
        .unwrap()
        .replace('\\', "/");
    let constant = |line: &str| {
        let (name, rest) = line.split_once("const ")?.1.split_once(": ")?;
        let value = number(rest.split_once(" = ")?.1.strip_suffix(';')?)?;
        Some(((file.clone(), name.to_owned()), value))
    };
    found.extend(
        std::fs::read_to_string(path)
            .unwrap()
            .lines()
            .filter_map(constant),
    );
}

fn documented() -> BTreeMap<Place, u128> {
    let row = |line: &str| {
        let [.., limit, place, ""] = line.split('|').collect::<Vec<_>>()[..] else {
            return None;
        };
        let [_, file, _, name, _] = place.split('`').collect::<Vec<_>>()[..] else {
            return None;
        };
        let limit = number(limit).unwrap_or_else(|| panic!("no number in {line}"));
        Some(((file.to_owned(), name.to_owned()), limit))
    };
    text_of("docs/limits.md").lines().filter_map(row).collect()
}

#[test]
fn the_page_and_the_code_have_the_same_limits() {
    let (root, mut in_code) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        BTreeMap::new(),
    );
    constants(&root, &root, &mut in_code);
    let page = documented();
    let wrong: Vec<_> = page
        .iter()
        .filter(|(place, limit)| in_code.get(place) != Some(limit))
        .collect();
    assert!(
        wrong.is_empty(),
        "the code does not have these limits of docs/limits.md: {wrong:?}"
    );
    let is_limit = |(_, name): &Place| {
        LIMITS.iter().any(|start| name.starts_with(start)) || name.ends_with("BUDGET")
    };
    let missing: Vec<_> = in_code
        .iter()
        .filter(|(place, _)| is_limit(place) && !page.contains_key(place))
        .collect();
    assert!(missing.is_empty(), "docs/limits.md lacks {missing:?}");
}

#[test]
fn the_nesting_on_the_page_is_allowed_and_no_more() {
    let most = documented()[&(
        "syntax/expression.rs".to_owned(),
        "DEEPEST_NESTING".to_owned(),
    )] as usize;
    let nested = |depth: usize| format!("{}1{} = 1", "(".repeat(depth), ")".repeat(depth));
    check(&nested(most)).succeeded();
    check(&nested(most + 1)).refused(&[&format!("limit of {most}")]);
}

#[test]
fn no_count_wraps_round() {
    for order in [127, 128, 255, 256, 300] {
        let times = ", x".repeat(order);
        let start = "function f, g\nsuppose h: f(x) = g(x)\nwitness f(x) = 1, g(x) = 1\n";
        let run = check(&format!("{start}claim a from diff(h{times}): f(x) = g(x)"));
        assert_eq!(run.code, 3, "{order}: {}{}", run.out, run.err);
    }
    for claim in [
        "((1/(1 + x))^999999)^2200 = 1",
        "(((1/(1 + x))^65536)^65536)^2 = 1",
        "x^(-9223372036854775807 - 1) = x",
    ] {
        let run = check(claim);
        assert!(
            [1, 3].contains(&run.code),
            "{claim}: {}{}",
            run.out,
            run.err
        );
    }
}
