//! Times the release command beside its peers. `cargo bench -- derive` runs one part.

mod check;
mod derive;
mod grid;
mod measure;

fn main() -> measure::Outcome<()> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let runs = |part: &str| wanted.is_empty() || wanted.iter().any(|word| word == part);
    let scratch = tempfile::tempdir()?;
    if runs("derive") {
        derive::run(scratch.path())?;
    }
    if runs("check") {
        check::run(scratch.path())?;
    }
    if runs("grid") {
        grid::run(scratch.path())?;
    }
    Ok(())
}
