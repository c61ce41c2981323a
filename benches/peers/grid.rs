//! A grid of joint-life annuities, beside pyliferisk.

use std::path::Path;
use std::process::Command;

use crate::measure::{Outcome, compare, median, peer, viager};

pub fn run(scratch: &Path) -> Outcome<()> {
    let grid = "x in 20..100, y in 20..100";
    let ours = viager(&["eval", "adue(x:y)", "--table", "sult", "--interest", "5%", "--for", grid], 21, scratch)?;
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/grid.py");
    let theirs = median(21, || peer(Command::new("python3").arg(&script).arg(scratch.join("output"))))?;
    compare("6,561 joint-life annuities", ours, "pyliferisk", theirs);
    Ok(())
}
