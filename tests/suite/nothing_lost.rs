//! No command writes over an input, and `--watch` misses no change and outlives no reader.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::support::{Scratch, viager};

const TABLE: &str = "age,qx\n0,0.5\n1,1\n";
const CLAIM: &str = "table \"t.csv\"\np(0) = 1/2\n";

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viager"));
    command
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

#[track_caller]
fn assert_kept(source: &str, output: &str) {
    let before = std::fs::read(output).unwrap();
    viager(&["sheet", source, "-o", output, "--format", "markdown"])
        .refused(&["overwrite an input"]);
    assert_eq!(std::fs::read(output).unwrap(), before);
}

#[test]
fn no_file_that_is_read_is_overwritten() {
    let scratch = Scratch::new();
    for (name, content, statements) in [
        ("t.csv", TABLE, CLAIM),
        (
            "rates.csv",
            "age,rate\n0,0.5\n1,1\n",
            "model m yearly:\n  u -> w: \"rates.csv\" column \"rate\"\n",
        ),
        (
            "cells.csv",
            "n,printed\n1,2\n",
            "audit: 2*n from \"cells.csv\" column \"printed\"\n",
        ),
        (
            "benefits.csv",
            "group,benefit\nx,1\n",
            "derive: file \"benefits.csv\"\n",
        ),
    ] {
        let (input, source) = (
            scratch.file(name, content),
            scratch.file("a.via", statements),
        );
        assert_kept(&source, &input);
        assert_kept(&source, &source);
    }
    let paper = scratch.file("paper.tex", "% viager: table \"t.csv\"\n\\[ 1 = 1 \\]\n");
    assert_kept(&paper, &scratch.file("t.csv", TABLE));
    viager(&["sheet", &paper, "-o", &scratch.file("copy.md", TABLE)]).succeeded();
}

#[cfg(unix)]
#[test]
fn an_input_is_known_under_any_name() {
    let scratch = Scratch::new();
    let (table, source) = (scratch.file("t.csv", TABLE), scratch.file("a.via", CLAIM));
    std::fs::create_dir(scratch.path("sub")).unwrap();
    std::fs::hard_link(&table, scratch.path("hard.md")).unwrap();
    std::os::unix::fs::symlink(&table, scratch.path("soft.md")).unwrap();
    std::os::unix::fs::symlink(scratch.path(""), scratch.path("here")).unwrap();
    for name in [
        "hard.md",
        "soft.md",
        "sub/../t.csv",
        "here/t.csv",
        "here/sub/../a.via",
    ] {
        assert_kept(&source, scratch.path(name).to_str().unwrap());
    }
    let piped = scratch.file("piped.via", "1 = 1\n");
    let mut run = command(&["sheet", "-", "-o", &piped, "--format", "markdown"]);
    let run = run
        .stdin(std::fs::File::open(&piped).unwrap())
        .output()
        .unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert_eq!(std::fs::read_to_string(piped).unwrap(), "1 = 1\n");
}

#[cfg(unix)]
#[test]
fn the_side_files_of_pdflatex_stay_in_its_own_folder() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::new();
    let script = "#!/bin/sh\ncd \"${TEXMF_OUTPUT_DIRECTORY:-.}\"\necho log >sheet.log\necho pdf >sheet.pdf\n";
    let program = scratch.file("pdflatex", script);
    std::fs::set_permissions(program, std::fs::Permissions::from_mode(0o755)).unwrap();
    let source = scratch.file("sheet.log", "1 = 1\n");
    let mut run = command(&["sheet", "sheet.log", "-o", "out.pdf"]);
    run.current_dir(scratch.path(""))
        .env("PATH", scratch.path(""));
    assert!(
        run.env("TEXMF_OUTPUT_DIRECTORY", scratch.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(std::fs::read_to_string(source).unwrap(), "1 = 1\n");
    assert_eq!(
        std::fs::read_to_string(scratch.path("out.pdf")).unwrap(),
        "pdf\n"
    );
}

/// A running `check --watch`, which ends with the test.
struct Watch(Child);

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn read_up_to(stream: &mut impl BufRead, wanted: &str) {
    let mut lines = stream.lines();
    assert!(
        lines.any(|line| line.unwrap().contains(wanted)),
        "it ended before {wanted:?}"
    );
}

#[test]
fn a_watch_notices_a_table_that_is_made_or_repaired() {
    let scratch = Scratch::new();
    let source = scratch.file("a.via", CLAIM);
    let mut watch = Watch(command(&["check", "--watch", &source]).spawn().unwrap());
    let mut errors = BufReader::new(watch.0.stderr.take().unwrap());
    let mut reports = BufReader::new(watch.0.stdout.take().unwrap());
    let replace = |content: &str| {
        std::fs::rename(scratch.file("draft", content), scratch.path("t.csv")).unwrap()
    };
    read_up_to(&mut errors, "cannot read");
    replace("age,qx\n0,0.5\n1,-1\n");
    read_up_to(&mut errors, "error: ");
    replace(TABLE);
    read_up_to(&mut reports, "1 proved");
    replace("age,qx\n0,0.4\n1,1\n");
    read_up_to(&mut reports, "1 refuted");
}

#[cfg(unix)]
#[test]
fn a_watch_ends_when_its_pipe_closes() {
    let scratch = Scratch::new();
    let source = scratch.file("a.via", "1 = 2\n");
    let mut watch = Watch(command(&["check", "--watch", &source]).spawn().unwrap());
    read_up_to(
        &mut BufReader::new(watch.0.stdout.take().unwrap()),
        "1 refuted",
    );
    assert_eq!(watch.0.wait().unwrap().code(), Some(1));
}
