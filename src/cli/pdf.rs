//! Running pdflatex, in a folder of its own and under a time limit.

use std::fs::File;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use super::{Failure, refusal};

const MOST_SECONDS: u64 = 60;

/// A program that outlasts the limit is ended.
fn wait_for(mut child: Child, limit: Duration) -> Result<ExitStatus, Failure> {
    if let Some(status) = child.wait_timeout(limit)? {
        return Ok(status);
    }
    child.kill()?;
    child.wait()?;
    Err(refusal(format!(
        "pdflatex was stopped at the time limit of {} seconds; write a .tex file and set that yourself",
        limit.as_secs()
    )))
}

pub fn typeset(latex: &str) -> Result<Vec<u8>, Failure> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("sheet.tex"), latex)?;
    // Unlike a pipe, a file never fills up, and no helper of pdflatex can keep its reader waiting.
    let transcript = folder.path().join("transcript");
    let child = Command::new("pdflatex")
        .args([
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "sheet.tex",
        ])
        .current_dir(&folder)
        // A fixed date makes the same input give the same bytes.
        .env("SOURCE_DATE_EPOCH", "0")
        // Either would put the side files among the user's own.
        .env_remove("TEXMF_OUTPUT_DIRECTORY")
        .env_remove("TEXMFOUTPUT")
        .stdin(Stdio::null())
        .stdout(File::create(&transcript)?)
        .stderr(Stdio::null())
        .spawn();
    let child = child.map_err(|_| {
        refusal("a PDF needs `pdflatex`, which was not found; install TeX Live or MiKTeX, or write .tex or .html")
    })?;
    if !wait_for(child, Duration::from_secs(MOST_SECONDS))?.success() {
        let log = std::fs::read(transcript)?;
        let log = String::from_utf8_lossy(&log);
        let complaint = log
            .lines()
            .find(|line| line.starts_with('!'))
            .unwrap_or("no reason was given");
        return Err(refusal(format!(
            "pdflatex failed: {complaint}\nA sheet uses packages that Debian has in texlive-latex-extra and lmodern"
        )));
    }
    std::fs::read(folder.path().join("sheet.pdf")).map_err(|_| refusal("pdflatex wrote no PDF"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_never_ends_is_stopped() {
        let waits_for_input = || Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let mut child = waits_for_input();
        let _open = child.stdin.take();
        let failure = wait_for(child, Duration::ZERO).unwrap_err();
        assert!(failure.to_string().contains("time limit"), "{failure}");
    }
}
