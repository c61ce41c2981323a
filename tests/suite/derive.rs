use itertools::Itertools;
use serde_json::{Value, json};
use viager::{Annuity, Benefits, Format, Method};

use crate::support::{Scratch, viager, words};

const METHODS: [(&str, Method); 3] = [
    ("inversion", Method::Inversion),
    ("substitution", Method::Substitution),
    ("determinant", Method::Determinant),
];
const JECKLIN: &str = "derive examples/jecklin-four-lives.csv";

fn terms(benefits: &Benefits, method: Method) -> Value {
    let mut out = Vec::new();
    benefits
        .clone()
        .derive(method, &())
        .unwrap()
        .report(Annuity::due())
        .write(Format::Json, &mut out)
        .unwrap();
    serde_json::from_slice::<Value>(&out).unwrap()["terms"].take()
}

#[test]
fn each_method_gives_the_formula_in_jecklins_paper() {
    for (method, _) in METHODS {
        viager(&words(&format!("{JECKLIN} --method {method}")))
            .shows("R = 3 ä_2 + 2 ä_3 + ä_4 − 3 ä_12 − 2 ä_23 − 2 ä_24 − 2 ä_34 + 4 ä_124 + ä_134 + ä_234 + ä_1234\n");
        viager(&words(&format!(
            "{JECKLIN} --method {method} --factor 1:2:4"
        )))
        .shows("f_124 = 4\n");
    }
}

#[test]
fn the_methods_agree_on_random_tables() {
    let mut random = fastrand::Rng::with_seed(1959);
    for round in 0..120 {
        let lives = random.usize(1..=6);
        let mut benefit = || match random.usize(..=round % 5) {
            0 => format!("{}/{}", random.i32(-9..9), random.u32(1..9)),
            1 => (i64::MAX - random.i64(0..3)).to_string(),
            2 => format!("{}*B + A^2", random.i32(-3..3)),
            3 => format!("B/(1 + g)^{}", random.u32(..3)),
            _ => "0".to_owned(),
        };
        let payments = (1..=lives)
            .powerset()
            .skip(1)
            .map(|group| format!("{}={}", group.iter().join(":"), benefit()));
        let by_group = Benefits::from_payments(&payments.collect_vec(), None).unwrap();
        let by_count = Benefits::by_count(&(0..lives).map(|_| benefit()).collect_vec()).unwrap();
        for benefits in [by_group, by_count] {
            assert!(
                METHODS
                    .iter()
                    .map(|(_, method)| terms(&benefits, *method))
                    .all_equal(),
                "{benefits:?}"
            );
        }
    }
}

#[test]
fn machine_words_spill_over() {
    let most = i64::MAX;
    let run = viager(&words(&format!(
        "derive --pay x={most} --pay y={most} --pay x:y=-{most} --format json"
    )));
    assert_eq!(
        run.json()["terms"][2]["coefficient"],
        (-3 * i128::from(most)).to_string()
    );
}

#[test]
fn a_joint_and_survivor_pension() {
    let pension = "derive --pay x:y=1 --pay x=2/3 --pay y=2/3";
    viager(&words(pension))
        .shows("2/3 ä_x + 2/3 ä_y − 1/3 ä_xy")
        .shows("by count")
        .shows("2/3 Z_1 − 1/3 Z_2");
    let found = viager(&words(&format!("{pension} --format json"))).json();
    assert_eq!(found["lives"], json!(["x", "y"]));
    assert_eq!(
        found["terms"][2],
        json!({"lives": ["x", "y"], "coefficient": "-1/3"})
    );
}

#[test]
fn symbolic_factors_are_the_papers_equation_5() {
    viager(&words("derive --lives 3"))
        .shows("f_123 = C_123 − C_12 − C_13 − C_23 + C_1 + C_2 + C_3\n");
    viager(&words("derive --lives 3 --steps"))
        .shows("│ 1 1 0  C_12 0 0 0 │")
        .shows("(+1) C_12 + (−1) C_1 + (−1) C_2");
}

#[test]
fn a_thousand_lives_by_count() {
    // Paying 1 to each survivor is the sum of the single annuities; a constant is the last-survivor annuity.
    viager(&["derive", "--by-count", &(1..=1000).join(",")]).shows("R = Z_1\n");
    viager(&["derive", "--by-count", &["1"; 1000].join(",")])
        .shows("constant")
        .shows("Z_999 − Z_1000\n");
}

#[test]
fn the_value_is_found_both_ways() {
    let found = viager(&words(&format!(
        "{JECKLIN} --ages 65,62,30,28 --table sult --interest 5% --format json"
    )))
    .json();
    assert_eq!(
        (&found["value"], &found["direct_value"]),
        (&json!("58.043687"), &json!("58.043687"))
    );
}

#[test]
fn each_kind_of_payment_matches_a_hand_calculation() {
    // x is alive with chances 1, 1/2, 1/4 and y with 1, 1/3, so one of them with 1, 2/3, 1/4. v is 1/2.
    let scratch = Scratch::new();
    let (his, hers) = (
        scratch.file("his.csv", "age,l\n0,4\n1,2\n2,1\n"),
        scratch.file("hers.csv", "x;qx\n0;2/3\n"),
    );
    for (flags, expected) in [
        ("--due", "1.395833"),
        ("--immediate", "0.395833"),
        ("--term 2", "1.333333"),
        ("--term 0", "0.000000"),
        ("--defer 2", "0.062500"),
        ("--immediate --term 1", "0.333333"),
        ("--endowment 1", "0.333333"),
        ("--defer 2 --digits 3", "0.063"),
        ("--digits 30", "1.395833333333333333333333333333"),
    ] {
        let line =
            format!("derive --by-count 1,1 --ages 0,0 --interest 100% --format json {flags}");
        let run = viager(&[words(&line), vec!["--table", &his, "--table", &hers]].concat());
        assert_eq!(run.json()["value"], expected, "{flags}");
    }
}

#[test]
fn requests_past_a_limit_are_refused() {
    viager(&words("derive --lives 40")).refused(&["limit", "14"]);
    viager(&words("derive --lives 13 --method determinant")).refused(&["limit", "12"]);
    viager(&[
        "derive",
        "--pay",
        &format!("{}=1", (1..=23).join(":")),
        "--default",
        "0",
    ])
    .refused(&["limit", "22"]);
    viager(&words("derive --pay x=(a+b+c+d)^500")).refused(&["limit"]);
    viager(&words("derive --pay x=9^9^9")).refused(&["limit"]);
    viager(&words(
        "derive --lives 2 --ages 65 --table sult --interest 5%",
    ))
    .refused(&["1 age for 2 lives"]);
    viager(&words(
        "derive --lives 1 --ages 65 --table sult --interest 5",
    ))
    .refused(&["`%`"]);
}
