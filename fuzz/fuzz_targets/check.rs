//! Any text is refused or judged, and the prover never contradicts the numbers.

#![no_main]

use viager::{Checker, Format, Input};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let name = if text.starts_with('%') {
        "paper.tex"
    } else {
        "claims.via"
    };
    if let Ok(report) = Checker::new().check(vec![Input::new(name, text)], &()) {
        for format in [Format::Text, Format::Json, Format::Latex] {
            let mut written = Vec::new();
            report.write(format, &mut written).unwrap();
            assert!(!String::from_utf8_lossy(&written).contains("back-end disagree"));
        }
    }
});
