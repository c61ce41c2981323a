//! The displayed equations of papers in LaTeX and Markdown.

use serde_json::Value;

use crate::support::{Scratch, steps_of, verdict, viager};

fn report(name: &str, text: &str, options: &[&str]) -> Value {
    let scratch = Scratch::new();
    viager(
        &[
            &["check", "--format", "json", &scratch.file(name, text)],
            options,
        ]
        .concat(),
    )
    .json()
}

fn verdicts(report: &Value) -> Vec<String> {
    steps_of(report)
        .iter()
        .map(|step| format!("{} {}", step["line"], step["verdict"].as_str().unwrap()))
        .collect()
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
    assert_eq!(
        verdicts(&report("paper.tex", paper, &[])),
        ["4 proved", "5 refuted", "8 proved"]
    );
}

#[test]
fn a_broken_line_is_joined_or_skipped_but_never_cut_short() {
    let display = |rest: &str| format!("\\begin{{align*}} v &= 1 \\\\ &{rest} \\end{{align*}}");
    assert_eq!(
        verdicts(&report("paper.tex", &display(r"\quad{} - d"), &[])),
        ["1 proved"]
    );
    assert!(verdicts(&report("paper.tex", &display(r"\quad (1 - d)"), &[])).is_empty());
}

#[test]
fn a_bare_a_is_due_only_on_request() {
    let paper = "Text.\n\n$$A_x = 1 - d a_x$$\n";
    assert_eq!(verdicts(&report("paper.md", paper, &[])), ["3 refuted"]);
    assert_eq!(
        verdicts(&report("paper.md", paper, &["--bare-a", "due"])),
        ["3 proved"]
    );
}

#[test]
fn what_is_not_understood_is_skipped_and_counted() {
    let report = report(
        "paper.md",
        "$$Z = A_x + 1$$\n\n$$A_x = \\heartsuit$$\n\n$$A_x := 1$$\n\n$$v = 1 - d$$\n",
        &[],
    );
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
        (
            r"A^{\,1}_{x:\overline{n}|} = \frac{M_x - M_{x+n}}{D_x}",
            &["1 proved"],
        ),
        (
            r"A^{\quad 1}_{x:\overline{n}|} = \frac{D_{x+n}}{D_x}",
            &["1 proved"],
        ),
        (
            r"a_{\overline{10}|0.05} = \frac{1 - 1.05^{-10}}{0.05}",
            &["1 agrees"],
        ),
        (r"a_{\overline{n}|5} = \frac{1 - v^n}{i}", &[]),
        (r"\mu_x(t) = \mu_{x+t}", &["1 proved"]),
        (r"\mu_x(n + t) = \mu_{x+n+t}", &[]),
        (
            r"\bar{P}(\bar{A}_x) = \frac{1}{\bar{a}_x} - \delta",
            &["1 proved"],
        ),
        (
            r"{}_nP^{(m)}(\bar{A}_x) = \bar{A}_x / \ddot{a}^{(m)}_{x:\angln}",
            &["1 proved"],
        ),
        (
            r"{}_t\bar{V}(\bar{A}_{x:\angln}) = 1 - \frac{\bar{a}_{x+t:\angl{n-t}}}{\bar{a}_{x:\angln}}",
            &["1 proved"],
        ),
        (
            r"P(\bar{A}_x) = \frac{1}{\bar{a}_x} - \delta",
            &["1 refuted"],
        ),
        (r"a_{\overset{1}{x}y|z} = a_{xy|z}", &[]),
        (r"\boxed{v \overset{?}{=} 1 - d}", &["1 proved"]),
        (
            r"\bar{A}_x \overset{\text{UDD}}{=} \frac{i}{\delta} A_x",
            &[],
        ),
        (
            r"\begin{vmatrix} v & 1 \\ d & i \end{vmatrix} = 0",
            &["1 proved"],
        ),
        (
            r"\begin{vmatrix} 0 & v & 0 \\ 0 & 0 & d \\ i & 1 & 1 \end{vmatrix} = -d^2",
            &["1 refuted"],
        ),
        (r"\bar{A}_x = \frac{i}{\delta} A_x \quad \text{(UDD)}", &[]),
    ] {
        assert_eq!(
            verdicts(&report("paper.tex", &format!(r"\[ {display} \]"), &[])),
            wanted,
            "{display}"
        );
    }
}

/// The verdicts on the displays of a LaTeX paper, without their lines.
fn verdicts_on(paper: &str) -> String {
    let report = report("paper.tex", paper, &[]);
    steps_of(&report)
        .iter()
        .map(|step| step["verdict"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn what_could_be_read_in_two_ways_is_not_judged() {
    for display in [
        r"1,000\,A_x = 1000 - 1000\,d\ddot a_x",
        r"{}_tp_x^{00} = 1 + 0 \cdot n",
        r"\ddot a_x^{12} = a_x^{12} + \frac1{12}",
        r"a_{\overline{xyz}}^{2} = a_{xy} + a_{xz} + a_{yz} - 2a_{xyz}",
        r"dl_x = -l_x\mu_x dx",
        r"v(t) = e^{-\delta t}",
        r"\ln(1+i)^n = n\delta",
        r"a_{x/y} = a_y - a_{xy}",
        r"A^{\ \ 1}_{x+t:\overline{n}|} = {}_nE_{x+t}",
        r"v = 1 - d \quad (1 - d)",
        r"A^1_{xy:\angln} = A_{xy:\angln} - {}_nE_{xy}",
        r"\ddot a_{40:10} = \ddot a_{40} - {}_{10}E_{40}\,\ddot a_{50}",
        r"{}_{n/m}q_x = {}_np_x\,{}_mq_{x+n}",
        r"\sum_{k=0}^{n-1} v^k - v^{k+1} = 1 - v^n",
        r"C_t = S_t - S_{t-1}",
        r"A_x = 1 - d\ddot a_x\ \text{loading} + 0",
    ] {
        assert_eq!(verdicts_on(&format!(r"\[ {display} \]")), "", "{display}");
    }
}

#[test]
fn an_equation_that_may_have_a_premise_is_proved_or_skipped() {
    for (display, wanted) in [
        (
            r"{}_{k|}q_x = {}_kp_x\,q_{x+k}, \qquad k = 0,1,2,\ldots",
            "proved",
        ),
        (r"d = iv, \quad v = 1 - d", "proved proved"),
        (r"{}_0V_x = 0", "proved"),
        (
            r"\mu_{x+t} = \frac{q_x}{1 - t\,q_x} \quad (0 \le t < 1)",
            "",
        ),
        (r"\bar A_x = \frac{i}{\delta} A_x \tag{UDD}", ""),
        (r"\bar A_x = \frac{i}{\delta} A_x \qquad (UDD)", ""),
        (
            r"\bar A_x = \frac{i}{\delta} A_x \quad \text{(uniform deaths)}",
            "",
        ),
        (r"l_x = 100 - x", ""),
        (r"x + n = 65", ""),
        (r"A_x = 1 - i\ddot a_x \qquad (2.1)", "refuted"),
    ] {
        assert_eq!(
            verdicts_on(&format!(r"\[ {display} \]")),
            wanted,
            "{display}"
        );
    }
}

#[test]
fn a_chain_goes_on_in_its_own_column() {
    for (environment, lines, wanted) in [
        (
            "align",
            r"\ddot a_x &= 1 + a_x & A_x &= 1 - d\ddot a_x \\ &= M_x/D_x & &= M_x/D_x",
            "proved refuted proved proved",
        ),
        (
            "align",
            r"A_x &= v\ddot a_x - a_x && \text{since } q_x = 1 - p_x \\ &= M_x/D_x",
            "proved proved proved",
        ),
        ("align", r"d &= iv \\ -\delta &= \ln v", "proved proved"),
        (
            "align",
            r"v &= 1 \\ &\quad - d = 1/(1 + i)",
            "proved proved",
        ),
        ("gather", r"v = 1 \\ -d = 1/(1 + i)", ""),
        (
            "eqnarray",
            r"v &=& 1 - d \\ &=& 1/(1 + i) \\ -\delta &=& \ln v",
            "proved proved proved",
        ),
        (
            "multline",
            r"v\,{}_nE_x \\ \ddot a_{x+n} = v\,{}_{n|}\ddot a_x",
            "proved",
        ),
        (
            "equation",
            r"\begin{aligned}[t] d &= 1 - v \end{aligned}",
            "proved",
        ),
        (
            "eqnarray",
            r"d &=& 1 - v \\ [2mm] && \mbox{} + v^n",
            "refuted",
        ),
        ("eqnarray", r"d &=& 1 - v \\ && (1 + i)", ""),
        ("align", r"d &= 1 \\ &\phantom{=} - v", "proved"),
        (
            "align",
            r"&d = 1 - v, \\ &-\delta = \ln v.",
            "proved proved",
        ),
        (
            "align",
            r"{}_nE_x &= v^n \\ &\qquad {}_np_x = D_{x+n}/D_x",
            "",
        ),
        (
            "align",
            "d &= 1 - v \\\\ % was \\end{align}\n &= 1 + v",
            "proved refuted",
        ),
        (
            "align",
            r"P_x &:= A_x/\ddot a_x \\ &\overset{(a)}{=} 1/\ddot a_x + d",
            "refuted",
        ),
        (
            "alignat",
            r"{2} &d &&= 1 - v \\ &v &&= 1 - d",
            "proved proved",
        ),
        (
            "equation",
            r"d = 1 - v \hspace{1cm} \delta = -\ln v",
            "proved proved",
        ),
        (
            "equation",
            r"\begin{aligned} d &= iv \\ &= 1 - v \end{aligned} \quad \begin{aligned} v &= 1 - d \\ &= 1 - iv \end{aligned}",
            "proved proved proved proved",
        ),
        ("align", r"v &= 1 - d \\ \text{APV} &= A_x", "proved"),
    ] {
        assert_eq!(
            verdicts_on(&format!(
                r"\begin{{{environment}}} {lines} \end{{{environment}}}"
            )),
            wanted,
            "{lines}"
        );
    }
}

#[test]
fn a_macro_means_what_it_does_at_its_place() {
    let due = r"\[ \f_x = 1 + a_x \]";
    let redefined =
        format!(r"\newcommand{{\f}}{{a}} {due} {{\renewcommand{{\f}}{{\ddot a}} {due} }} {due}");
    assert_eq!(verdicts_on(&redefined), "refuted proved refuted");
    assert_eq!(
        verdicts_on(&format!(
            r"\def\f{{\ddot a}} \providecommand{{\f}}{{a}} {due}"
        )),
        "proved"
    );
    assert_eq!(
        verdicts_on(
            r"\newcommand{\tp}[2][t]{{}_{#1}p_{#2}} \[ \tp[t+n]{x} = \tp{x}\,\tp[n]{x+t} \]"
        ),
        "proved"
    );
    assert_eq!(
        verdicts_on(&format!(
            r"\def\old{{a}} \let\f\old \def\old{{\ddot a}} {due}"
        )),
        "refuted"
    );
    assert_eq!(
        verdicts_on(&format!(
            r"\def\f{{a}} \iffalse \def\f{{\ddot a}} \fi {due}"
        )),
        ""
    );
    let explosive = format!(
        r"\def\a#1{{\a{{{}}}}} \[ \a{{{}}} = 1 \]",
        "#1".repeat(900),
        "x".repeat(100)
    );
    assert_eq!(verdicts_on(&explosive), "");
    let fences =
        r"\newcommand{\be}{\begin{equation}} \def\ee{\end{equation}} \newcommand{\eq}[1]{\[ #1 \]}";
    assert_eq!(
        verdicts_on(&format!(r"{fences} \be d = i \ee \eq{{d = iv}}")),
        "refuted proved"
    );
}

#[test]
fn only_what_is_set_is_judged() {
    let paper = r"\iffalse \[ v = i \] \fi \verb|$$| $$ v = 1 - d $$ \end{document} \[ v = i \]";
    assert_eq!(verdicts_on(paper), "proved");
    let notes =
        "It costs $$ much.\n\n````tex\n$$v = i$$\n````\n\n`$$v = i$$`\n\n> $$\n> v = 1 - d\n> $$\n";
    assert_eq!(verdicts(&report("notes.md", notes, &[])), ["10 proved"]);
}

#[test]
fn higher_derivatives_and_rounded_amounts_are_read() {
    assert_eq!(
        verdicts_on(r"\[ \frac{d^2}{dt^2} v^t = \delta^2 v^t \]"),
        "proved"
    );
    // A(40) is 0.12106 in the tables of Dickson, Hardy and Waters.
    let basis = "% viager: table sult\n% viager: interest 5%\n";
    assert_eq!(
        verdicts_on(&format!(
            r"{basis}\[ 1000 A_{{40}} = 121 \] \[ 1000 A_{{40}} = 122 \]"
        )),
        "agrees refuted"
    );
}
