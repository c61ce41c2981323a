//! The displayed equations of papers in LaTeX and Markdown.

use serde_json::Value;

use crate::support::{Scratch, steps_of, verdict, viager};

fn report(name: &str, text: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    viager(&[&["check", "--format", "json", &scratch.file(name, text)], options].concat()).json()
}

fn verdicts(report: &Value) -> Vec<String> {
    steps_of(report).iter().map(|step| format!("{} {}", step["line"], step["verdict"].as_str().unwrap())).collect()
}

#[test]
fn each_step_of_a_chain_is_judged_at_its_line() {
    let paper = r"\newcommand{\due}{\ddot{a}}
\begin{document}
\begin{align}
  A_x &= 1 - d\,\due_x \label{first} \\
      &= 1 - i \due_x
\end{align}
% \[ A_x = 2 \]
\[ \ax**{x:\angln} = 1 + \ax{x:\angl{n-1}}. \]
\end{document}";
    assert_eq!(verdicts(&report("paper.tex", paper, &[])), ["4 proved", "5 refuted", "8 proved"]);
}

#[test]
fn a_broken_line_is_joined_or_skipped_but_never_cut_short() {
    let display = |rest: &str| format!("\\begin{{align*}} v &= 1 \\\\ &{rest} \\end{{align*}}");
    assert_eq!(verdicts(&report("paper.tex", &display(r"\quad{} - d"), &[])), ["1 proved"]);
    assert!(verdicts(&report("paper.tex", &display(r"\quad (1 - d)"), &[])).is_empty());
}

#[test]
fn a_bare_a_is_due_only_on_request() {
    let paper = "Text.\n\n$$A_x = 1 - d a_x$$\n";
    assert_eq!(verdicts(&report("paper.md", paper, &[])), ["3 refuted"]);
    assert_eq!(verdicts(&report("paper.md", paper, &["--bare-a", "due"])), ["3 proved"]);
}

#[test]
fn what_is_not_understood_is_skipped_and_counted() {
    let report = report("paper.md", "$$Z = A_x + 1$$\n\n$$A_x = \\heartsuit$$\n\n$$A_x := 1$$\n\n$$v = 1 - d$$\n", &[]);
    assert_eq!(verdicts(&report), ["7 proved"]);
    assert_eq!(report["skipped"].as_array().unwrap().len(), 3);
    assert!(report["summary"].as_str().unwrap().contains("3 skipped"));
}

#[test]
fn a_comment_declares_what_the_prose_says() {
    let paper = "<!-- viager: real R -->\n$$R A_x = R - R d \\ddot{a}_x$$\n";
    assert_eq!(verdicts(&report("paper.md", paper, &[])), ["2 proved"]);
}

#[test]
fn a_rate_may_follow_the_term() {
    let paper = "% viager: real j\n\\[ a_{\\overline{n}|j} = \\frac{1 - (1 + j)^{-n}}{j} \\]";
    assert_eq!(verdicts(&report("paper.tex", paper, &[])), ["2 proved"]);
    assert_eq!(verdict(r"$a_{\overline{2}|25\%} = 0.8 + 0.64$"), "proved");
}

#[test]
fn textbook_habits_are_read_rightly_or_skipped() {
    for (display, wanted) in [
        (r"a_{\overline{n}|i} = \frac{1 - v^n}{i}", &["1 proved"][..]),
        (r"A^{\,1}_{x:\overline{n}|} = \frac{M_x - M_{x+n}}{D_x}", &["1 proved"]),
        (r"A^{\quad 1}_{x:\overline{n}|} = \frac{D_{x+n}}{D_x}", &["1 proved"]),
        (r"a_{\overline{10}|0.05} = \frac{1 - 1.05^{-10}}{0.05}", &[]),
        (r"a_{\overline{n}|5} = \frac{1 - v^n}{i}", &[]),
        (r"\mu_x(t) = \mu_{x+t}", &["1 proved"]),
        (r"\mu_x(n + t) = \mu_{x+n+t}", &[]),
        (r"\bar{P}(\bar{A}_x) = \frac{1}{\bar{a}_x} - \delta", &["1 proved"]),
        (r"{}_nP^{(m)}(\bar{A}_x) = \bar{A}_x / \ddot{a}^{(m)}_{x:\angln}", &["1 proved"]),
        (r"{}_t\bar{V}(\bar{A}_{x:\angln}) = 1 - \frac{\bar{a}_{x+t:\angl{n-t}}}{\bar{a}_{x:\angln}}", &["1 proved"]),
        (r"P(\bar{A}_x) = \frac{1}{\bar{a}_x} - \delta", &["1 refuted"]),
        (r"a_{\overset{1}{x}y|z} = a_{xy|z}", &[]),
        (r"\boxed{v \overset{?}{=} 1 - d}", &["1 proved"]),
        (r"\bar{A}_x \overset{\text{UDD}}{=} \frac{i}{\delta} A_x", &[]),
        (r"\begin{vmatrix} v & 1 \\ d & i \end{vmatrix} = 0", &["1 proved"]),
        (r"\begin{vmatrix} 0 & v & 0 \\ 0 & 0 & d \\ i & 1 & 1 \end{vmatrix} = -d^2", &["1 refuted"]),
        (r"\bar{A}_x = \frac{i}{\delta} A_x \quad \text{(UDD)}", &[]),
    ] {
        assert_eq!(verdicts(&report("paper.tex", &format!(r"\[ {display} \]"), &[])), wanted, "{display}");
    }
}
