//! `viager derive` beside PARI/GP. GP is timed on its solving call alone, with its input ready in memory.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use itertools::Itertools;

use crate::measure::{Outcome, compare, median, megabytes, peer, viager};

const SYSTEM: &str = r#"n = 2^10 - 1;
M = matrix(n, n, s, t, bitand(s, t) == t);
C = vectorv(n, s, varlower(Str("c", s)));"#;
const MOEBIUS: &str = "for(j = 0, 19, b = 2^j; forstep(h = 0, 2^20 - 1, 2*b, for(s = h + 1, h + b, f[s + b] -= f[s])))";

fn gp(setup: &str, timed: &str, scratch: &Path) -> Outcome<f64> {
    let script = scratch.join("peer.gp");
    std::fs::write(
        &script,
        format!("{setup}\nt0 = getabstime();\n{timed};\nprint(getabstime() - t0);\nquit\n"),
    )?;
    median(3, || {
        peer(
            Command::new("gp")
                .args(["-q", "-f", "-s", "4G"])
                .arg(&script)
                .stdin(Stdio::null()),
        )
    })
}

/// Writes one table of random six-decimal benefits in both layouts, and as fractions for GP.
fn write_twenty_lives(scratch: &Path) -> Outcome<()> {
    let [names, marks, fractions] = ["names.csv", "marks.csv", "benefits.gp"]
        .map(|name| File::create(scratch.join(name)).map(BufWriter::new));
    let (mut names, mut marks, mut fractions) = (names?, marks?, fractions?);
    writeln!(names, "survivors,benefit")?;
    writeln!(marks, "{},benefit", (1..=20).join(","))?;
    writeln!(fractions, "0")?;
    let mut random = fastrand::Rng::with_seed(20);
    for group in 1_u32..1 << 20 {
        let millionths = random.u32(..1_000_000);
        writeln!(
            names,
            "{},0.{millionths:06}",
            (1..=20)
                .filter(|life| group >> (life - 1) & 1 == 1)
                .join(" ")
        )?;
        writeln!(
            marks,
            "{},0.{millionths:06}",
            (0..20).map(|life| group >> life & 1).join(",")
        )?;
        writeln!(fractions, "{millionths}/1000000")?;
    }
    Ok([names, marks, fractions]
        .iter_mut()
        .try_for_each(Write::flush)?)
}

pub fn run(scratch: &Path) -> Outcome<()> {
    let ours = viager(&["derive", "--lives", "10"], 21, scratch)?;
    compare(
        "all factors of 10 lives",
        ours,
        "matsolve",
        gp(SYSTEM, "f = matsolve(M, C)", scratch)?,
    );

    let everyone = (1..=10).join(":");
    let ours = viager(
        &[
            "derive",
            "--lives",
            "10",
            "--method",
            "determinant",
            "--factor",
            &everyone,
        ],
        21,
        scratch,
    )?;
    let theirs = gp(
        &format!("{SYSTEM}\nB = M; B[, n] = C;"),
        "f = matdet(B, 1)",
        scratch,
    )?;
    compare("one determinant of 10 lives", ours, "matdet", theirs);

    write_twenty_lives(scratch)?;
    let theirs = gp(
        &format!("f = readvec({:?});", scratch.join("benefits.gp")),
        MOEBIUS,
        scratch,
    )?;
    for layout in ["names.csv", "marks.csv"] {
        let file = scratch.join(layout).display().to_string();
        for format in ["text", "json"] {
            let arguments = ["derive", &file, "--format", format];
            let work = format!(
                "20 lives, {layout} to {format}, {:.0} MB",
                megabytes(&arguments, scratch)?
            );
            compare(
                &work,
                viager(&arguments, 5, scratch)?,
                "Möbius transform",
                theirs,
            );
        }
    }
    Ok(())
}
