//! Running and timing whole processes.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const VIAGER: &str = env!("CARGO_BIN_EXE_viager");

pub fn median(runs: usize, measure: impl FnMut() -> Outcome<f64>) -> Outcome<f64> {
    let mut times = std::iter::repeat_with(measure)
        .take(runs)
        .collect::<Outcome<Vec<_>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

/// The median seconds of the whole process. Its output is left in the file `output`.
pub fn viager(arguments: &[&str], runs: usize, scratch: &Path) -> Outcome<f64> {
    median(runs, || {
        let output = File::create(scratch.join("output"))?;
        let started = Instant::now();
        let status = Command::new(VIAGER)
            .args(arguments)
            .stdout(output)
            .status()?;
        if status.success() {
            Ok(started.elapsed().as_secs_f64())
        } else {
            Err(format!("viager: {status}").into())
        }
    })
}

/// The peak resident memory, by GNU time.
pub fn megabytes(arguments: &[&str], scratch: &Path) -> Outcome<f64> {
    let output = File::create(scratch.join("output"))?;
    let run = Command::new("time")
        .args(["-f", "%M", VIAGER])
        .args(arguments)
        .stdout(output)
        .output();
    let run = run.map_err(|error| format!("GNU time is needed: {error}"))?;
    Ok(String::from_utf8(run.stderr)?.trim().parse::<f64>()? * 1024.0 / 1e6)
}

/// Runs a peer that prints its own milliseconds first, and gives the seconds.
pub fn peer(command: &mut Command) -> Outcome<f64> {
    let run = command
        .output()
        .map_err(|error| format!("{:?} is needed: {error}", command.get_program()))?;
    let printed = String::from_utf8(run.stdout)?;
    let milliseconds = printed
        .split_whitespace()
        .next()
        .and_then(|word| word.parse::<f64>().ok());
    Ok(milliseconds
        .ok_or_else(|| format!("the peer failed: {}", String::from_utf8_lossy(&run.stderr)))?
        / 1000.0)
}

/// The median seconds of each, measured in turn so that a busy spell of the machine slows both.
pub fn in_turn(
    runs: usize,
    ours: impl Fn() -> Outcome<f64>,
    theirs: impl Fn() -> Outcome<f64>,
) -> Outcome<(f64, f64)> {
    let mut others = Vec::new();
    let own = median(runs, || {
        let own = ours()?;
        others.push(theirs()?);
        Ok(own)
    })?;
    others.sort_by(f64::total_cmp);
    Ok((own, others[runs / 2]))
}

pub fn compare(work: &str, ours: f64, peer: &str, theirs: f64) {
    println!(
        "{work}: viager {:.1} ms, {peer} {:.1} ms, ratio {:.1}",
        ours * 1e3,
        theirs * 1e3,
        theirs / ours
    );
}
