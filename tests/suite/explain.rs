//! `--explain` leads from the left side to the right, in lines that `check` proves.

use serde_json::Value;

use crate::support::{check, steps, steps_of, text_of, viager, viager_reading};

const MAKEHAM: &str = "real s, g, c\nassume 0 < s < 1, 0 < g < 1, c > 1\nlaw l(x) = s^x*g^(c^x)\n";

fn explained(source: &str) -> Vec<Value> {
    let arguments = ["check", "--explain", "--format", "json", "-"];
    steps_of(&viager_reading(&arguments, source).json())
}

fn column<'a>(derivation: &'a Value, key: &str) -> Vec<&'a str> {
    let lines = derivation.as_array().unwrap().iter();
    lines.filter_map(|line| line[key].as_str()).collect()
}

/// The derivations of a proved step, each as a claim with its premises.
#[track_caller]
fn as_claims(step: &Value, premises: &str) -> String {
    let derivations = match step["cases"].as_array() {
        Some(cases) => {
            assert!(cases.len() > 1 && step.get("derivation").is_none());
            let condition =
                |case: &Value| case["condition"].as_str().unwrap().replace(" and ", ", ");
            let each = cases.iter();
            each.map(|case| (format!("if {}", condition(case)), &case["derivation"]))
                .collect()
        }
        None => vec![(premises.to_owned(), &step["derivation"])],
    };
    let claim = |(premises, derivation): (String, &Value)| {
        let lines = column(derivation, "expression");
        assert_eq!(
            step["step"],
            format!("{} = {}", lines[0], lines[lines.len() - 1])
        );
        assert_eq!(derivation[0].as_object().unwrap().len(), 1);
        assert_eq!(column(derivation, "relation"), vec!["="; lines.len() - 1]);
        let reasons = column(derivation, "reason");
        assert!(reasons.len() == lines.len() - 1 && !reasons.contains(&""));
        format!("claim again {premises}: {}\n", lines.join("\n  = "))
    };
    derivations.into_iter().map(claim).collect()
}

/// Puts each derivation after the statement that it explains, and has them all proved. Gives the steps.
#[track_caller]
fn read_back(source: &str) -> Vec<Value> {
    let mut found = explained(source);
    found.retain(|step| step["verdict"] == "proved");
    let lines: Vec<&str> = source.lines().collect();
    let (mut again, mut waiting) = (String::new(), found.iter().peekable());
    for (place, line) in lines.iter().enumerate() {
        again += &format!("{line}\n");
        if !lines
            .get(place + 1)
            .is_some_and(|next| next.starts_with(' '))
        {
            while let Some(step) =
                waiting.next_if(|step| step["line"].as_u64() <= Some(place as u64 + 1))
            {
                let start = lines[..=place].iter().rfind(|line| !line.starts_with(' '));
                let premises = start
                    .unwrap()
                    .split_once("\" if ")
                    .map(|halves| halves.1.split(": ").next().unwrap());
                again += &as_claims(
                    step,
                    &premises.map(|own| format!("if {own}")).unwrap_or_default(),
                );
            }
        }
    }
    assert!(!found.is_empty() && waiting.next().is_none());
    check(&again).succeeded();
    found
}

#[track_caller]
fn lines_and_reasons(source: &str) -> Vec<String> {
    let found = read_back(source);
    let derivation = found.last().unwrap()["derivation"].as_array().unwrap();
    let line = |line: &Value| {
        format!(
            "{} # {}",
            line["expression"].as_str().unwrap(),
            line["reason"].as_str().unwrap()
        )
    };
    derivation[1..].iter().map(line).collect()
}

#[test]
fn an_insurance_is_derived_from_the_sum_over_deaths() {
    assert_eq!(
        lines_and_reasons("A(x) = 1 - d*adue(x)"),
        [
            "sum(t = 0..inf, v^(t + 1)*p(x, t)*q(x + t)) # write the insurance as a sum over deaths",
            "sum(t = 0..inf, v^(t + 1)*(p(x, t) - p(x, t + 1))) # the deaths are a difference of survivors",
            "v*sum(t = 0..inf, v^t*p(x, t)) - sum(t = 0..inf, v^(t + 1)*p(x, t + 1)) # split the sum",
            "v*adue(x) - a(x) # recognise the annuities",
            "v*adue(x) - (adue(x) - 1) # in arrear, the first payment is missing",
            "1 - d*adue(x) # collect terms, with d = 1 - v",
        ]
    );
}

#[test]
fn a_known_result_is_used_where_it_is_not_the_claim() {
    assert_eq!(
        lines_and_reasons("P(x:n) = P(n) + (adue(n)/adue(x:n) - 1)/adue(n)"),
        [
            "1/adue(x:n) - d # write the premium in terms of annuities",
            "1/adue(n) - d + (adue(n)/adue(x:n) - 1)/adue(n) # add and subtract 1/adue(n)",
            "P(n) + (adue(n)/adue(x:n) - 1)/adue(n) # recognise the premium",
        ]
    );
}

#[test]
fn a_found_relation_is_used_in_the_derivation() {
    let source = format!("{MAKEHAM}find harmonic: 2/abar(x:y) = 1/abar(x:x) + 1/abar(y:y)");
    let step = &explained(&source)[0];
    let reasons = column(&step["derivation"], "reason").join("\n");
    for words in [
        "put in the law",
        "the assumption gives v = c/s^2",
        "antiderivative",
    ] {
        assert!(reasons.contains(words), "{reasons}");
    }
    check(&format!(
        "{MAKEHAM}{}",
        as_claims(step, "if c*exp(delta) = s^2")
    ))
    .succeeded();
}

#[test]
fn each_technique_is_named() {
    let uses = [
        (
            "adue(x) = 1 + v*p(x)*adue(x + 1)",
            "the chain rule of survival",
        ),
        (
            "adue(x:n + 1) = adue(x:n) + E(x, n)",
            "split off the last term",
        ),
        ("Iadue(x) = S(x)/D(x)", "sum by parts"),
        ("Abar(x) = 1 - delta*abar(x)", "integrate by parts"),
        (
            "a(last(x, y)) = a(x) + a(y) - a(x:y)",
            "inclusion and exclusion",
        ),
        ("P(x:n) = 1/adue(x:n) - d", "the equivalence principle"),
        (
            "V(x, t) = 1 - adue(x + t)/adue(x)",
            "future benefits less future premiums",
        ),
        ("diff(A(x), i) = -v*IA(x)", "differentiate term by term"),
        ("IA(x) = sum(t = 0..inf, A(t|x))", "swap the two sums"),
        (
            "sum(t = 1..n, adue(x:t)) = sum(k = 0..n - 1, (n - k)*v^k*p(x, k))",
            "swap the two sums",
        ),
        (
            "real g, c\nassume 0 < g < 1, c > 1\nlaw l(x) = g^(c^x)\nlet u = ln(c^x + c^y)/ln(c)\np(x:y, t) = p(age(u), t)",
            "put in the law",
        ),
        ("Ia(n) = (adue(n) - n*v^n)/i", "sum by parts"),
        ("A([x]) = v*q([x]) + v*p([x])*A([x] + 1)", "shift the index"),
        (
            "adue(40:20|) = adue(40) - E(40, 20)*adue(60)",
            "split the range",
        ),
        (
            "fractional udd\nAbar(x) = i/delta*A(x)",
            "take each year by itself",
        ),
        (
            "real c > 0\nlaw mu(x) = c\nAbar(x) = c/(c + delta)",
            "put in the law",
        ),
        (
            "law l(x) = 100 - x until 100\nA(x) = a(term(100 - x))/(100 - x)",
            "the last age",
        ),
        (
            "V(x, t) = sum(k = 0..t - 1, (1 + i)^(t - k)*(P(x) - v*q(x + k)*(1 - V(x, k + 1))))",
            "telescoping",
        ),
        (
            "model m:\n  a -> b, c\nadue[a, a](x) = 1 + v*p[a, a](x)*adue[a, a](x + 1)",
            "Chapman–Kolmogorov",
        ),
    ];
    for (source, words) in uses {
        let lines = lines_and_reasons(source);
        assert!((2..=10).contains(&lines.len()), "{lines:#?}");
        assert!(lines.iter().any(|line| line.contains(words)), "{lines:#?}");
    }
}

#[test]
fn every_line_for_the_yearly_topics_and_for_wenk_is_proved() {
    for path in [
        "src/topics/premiums.via",
        "src/topics/commutation.via",
        "src/topics/interest.via",
        "proofs/wenk.via",
    ] {
        for step in read_back(&text_of(path)) {
            let reasons = column(&step["derivation"], "reason");
            assert!(
                reasons.len() <= 10 && !reasons[0].contains("no smaller steps"),
                "{step:#}"
            );
        }
    }
}

#[test]
fn cases_come_from_the_expressions() {
    let conditions = |source: &str| {
        let found = read_back(source);
        column(&found[0]["cases"], "condition").join("; ")
    };
    assert_eq!(
        conditions("adue(x:n:m) = adue(x:min(n, m))"),
        "n <= m; n > m"
    );
    assert_eq!(
        conditions("if(i = 0, n, (1 - v^n)/d) = adue(n)"),
        "i = 0; i != 0"
    );
    assert_eq!(
        conditions("if(n < m or n < k, 1, 0) = 1 - if(m <= n and k <= n, 1, 0)"),
        "n < m; n >= m and n < k; n >= m and n >= k"
    );
    assert_eq!(
        conditions("abs(n - m) = max(n - m, m - n)"),
        "n - m >= 0; n - m < 0"
    );
    viager(&[
        "check",
        "--explain",
        "-e",
        "adue(x:n:m) = adue(x:min(n, m))",
    ])
    .shows("case n <= m:");
    assert_eq!(
        lines_and_reasons("assume n <= m\nmin(n, m) = n"),
        ["n # since n <= m"]
    );
}

#[test]
fn commutation_functions_are_the_last_resort() {
    let lines = lines_and_reasons("A1(x:y) + A1(y:x) = A(x:y)");
    assert_eq!(
        lines[0],
        "M(x:y)/D(x:y) # write it in commutation functions"
    );
}

#[test]
fn a_cited_statement_is_named() {
    let premises = "real s\nassume 0 < s < 1\nsuppose ageless: p(x) = p(y)\nwitness l(x) = s^x\n";
    let step = &explained(&format!("{premises}claim c from ageless: q(x) = 1 - p(y)"))[0];
    assert!(column(&step["derivation"], "reason").contains(&"by ageless"));
    check(&format!("{premises}{}", as_claims(step, "from ageless"))).succeeded();
}

#[test]
fn a_rule_is_not_used_where_it_does_not_hold() {
    // The assumption gives survival within one year alone, and by it these sides would meet at once.
    let source = "fractional udd\nassume t = 2, q(x + 1) = q(x)/p(x)\nq(x, t) = t*q(x)";
    let lines = lines_and_reasons(source);
    assert!(
        lines.iter().all(|line| !line.contains("evenly")),
        "{lines:#?}"
    );
    // These hold at the rate i alone.
    let lines = lines_and_reasons("assume adue(x) = 2, a(x) = 1\nat(0, adue(x)) - 1 = at(0, a(x))");
    assert!(
        lines.len() > 1 && lines.iter().all(|line| !line.contains("assumption")),
        "{lines:#?}"
    );
}

#[test]
fn a_line_says_what_more_it_needs() {
    let step = &explained("sdue(n) = s(n + 1) - 1")[0];
    assert_eq!(step["conditions"], serde_json::json!([]));
    let lines = step["derivation"].as_array().unwrap();
    let narrower = lines
        .iter()
        .find(|line| !line["conditions"].is_null())
        .unwrap();
    assert_eq!(narrower["conditions"], serde_json::json!(["i != 0"]));
}

#[test]
fn only_a_proved_step_is_explained_and_only_on_request() {
    let has_lines =
        |step: &Value| ["derivation", "cases", "proof"].map(|key| step.get(key).is_some());
    let source = "a(x) = adue(x) - 1\na(x) = adue(x)\n1/3 ~ 0.33";
    assert!(
        steps(source)
            .iter()
            .all(|step| has_lines(step) == [false; 3])
    );
    let found = explained(source);
    let keys: Vec<_> = found.iter().map(has_lines).collect();
    assert_eq!(keys, [[true, false, true], [false; 3], [false; 3]]);
    let brief = found[0]["proof"][0].as_object().unwrap();
    assert!(
        brief
            .keys()
            .eq(["conditions", "method", "left", "right", "both"])
    );
}

#[test]
fn a_sheet_sets_each_line_with_its_reason() {
    let source = "let my_rate = 1 - d*adue(x)\nA(x) = my_rate\nmin(n, m) + max(n, m) = n + m";
    let formats = [
        ("latex", r"the definition of my\_rate", r"Case $n \le m$"),
        ("markdown", r"the definition of my\_rate", r"Case $n \le m$"),
        ("html", "the definition of my_rate", "Case <math"),
    ];
    for (format, reason, case) in formats {
        let sheet = viager_reading(&["sheet", "--explain", "--format", format, "-"], source);
        sheet.shows(reason).shows(case).succeeded();
        let plain = viager_reading(&["sheet", "--format", format, "-"], source);
        assert!(!plain.succeeded().contains("the definition of"));
    }
}
