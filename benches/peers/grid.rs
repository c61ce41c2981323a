//! A grid of joint-life annuities, beside pyliferisk.

use std::path::Path;
use std::process::Command;

use crate::measure::{Outcome, compare, in_turn, peer, viager};

pub fn run(scratch: &Path) -> Outcome<()> {
    let grid = "x in 20..100, y in 20..100";
    let arguments = [
        "eval",
        "adue(x:y)",
        "--table",
        "sult",
        "--interest",
        "5%",
        "--for",
        grid,
    ];
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/grid.py");
    let python = || {
        peer(
            Command::new("python3")
                .arg(&script)
                .arg(scratch.join("output")),
        )
    };
    let (ours, theirs) = in_turn(41, || viager(&arguments, 1, scratch), python)?;
    compare("6,561 joint-life annuities", ours, "pyliferisk", theirs);
    Ok(())
}
