//! The time for a claim, and how it grows with their number.

use std::path::Path;

use crate::measure::{Outcome, viager};

const CLAIMS: &str = include_str!("../../tests/cases/discrete-true.via");

pub fn run(scratch: &Path) -> Outcome<()> {
    for copies in [1, 10, 100] {
        let text: String = (0..copies)
            .map(|copy| CLAIMS.replace("\nclaim ", &format!("\nclaim copy{copy}-")))
            .collect();
        let (file, claims) = (scratch.join("claims.via"), text.matches("\nclaim ").count());
        std::fs::write(&file, text)?;
        let milliseconds = 1e3 * viager(&["check", &file.to_string_lossy()], 5, scratch)?;
        println!(
            "check, {claims} claims: {milliseconds:.0} ms, {:.2} ms a claim",
            milliseconds / claims as f64
        );
    }
    Ok(())
}
