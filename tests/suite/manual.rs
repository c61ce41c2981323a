//! The manual says what the product does.
//!
//! In a `console` block each `$ viager` line is run, and must print the lines under it; `...` stands for any lines.
//! A `via` block must check with exit code 0.

use crate::support::{check, files, text_of, viager};

fn blocks(language: &str) -> Vec<String> {
    let pages = files("docs", ".md")
        .into_iter()
        .chain(["README.md".to_owned()])
        .map(|page| text_of(&page));
    let fence = format!("```{language}\n");
    let of_page = |page: String| {
        page.split(&fence)
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let blocks: Vec<_> = pages.flat_map(of_page).collect();
    assert!(!blocks.is_empty());
    blocks
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

#[test]
fn each_command_prints_what_is_shown() {
    for block in blocks("console") {
        for example in block.split("$ viager ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap();
            let arguments = shlex::split(command).unwrap();
            let run = viager(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
            let printed = if run.out.is_empty() {
                &run.err
            } else {
                &run.out
            };
            let [shown, lines] =
                [shown, printed].map(|text| text.trim_end().lines().collect::<Vec<_>>());
            assert!(
                matches(&shown, &lines),
                "viager {command} prints\n{printed}"
            );
        }
    }
}

#[test]
fn each_derivation_holds() {
    for block in blocks("via") {
        check(&block).succeeded();
    }
}
