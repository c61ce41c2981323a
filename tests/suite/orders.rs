//! Benefits that depend on the order of deaths.

use crate::support::{check, verdict, viager, viager_reading, words};

fn table(z_after_y_x: u32) -> String {
    format!(
        "survivors,died,benefit\nx y z,,10\nx y,,7\nx z,,6\ny z,,5\nx,,4\ny,,3\nz,x y,2\nz,y x,{z_after_y_x}\n"
    )
}

#[test]
fn an_order_that_makes_no_difference_gives_jecklins_result() {
    let plain = "survivors,benefit\nx y z,10\nx y,7\nx z,6\ny z,5\nx,4\ny,3\nz,2\n";
    let [with, without] = [&table(2), plain]
        .map(|table| viager_reading(&words("derive - --format json"), table).json());
    assert_eq!(with["terms"], without["terms"]);
    assert!(with["order_terms"].as_array().is_none_or(Vec::is_empty));
}

#[test]
fn for_two_lives_of_one_age_each_order_is_worth_half() {
    let value = |benefit| {
        let arguments = words("derive - --format json --ages 70,70,40 --table sult --interest 5%");
        viager_reading(&arguments, benefit).json()["value"].clone()
    };
    assert_eq!(value(table(4)), value(table(3).replace("x y,2", "x y,3")));
}

#[test]
fn one_differing_order_needs_one_correction() {
    let report = viager_reading(&words("derive - --format json"), table(4)).json();
    assert_eq!(report["order_terms"].as_array().unwrap().len(), 1);
}

#[test]
fn jecklins_ten_benefits_are_valued_alike_both_ways() {
    let arguments = "derive examples/jecklin-order-of-deaths.csv --format json --ages 65,62,30 --table sult --interest 5%";
    let report = viager(&words(arguments)).json();
    assert!(report["value"].is_string());
    assert_eq!(report["value"], report["direct_value"]);
}

#[test]
fn five_symbolic_lives_have_a_correction_for_all_orders_but_one_of_each_group() {
    // Groups with 2, 3 and 4 dead: 10·(2! - 1) + 10·(3! - 1) + 5·(4! - 1).
    let report = viager(&words("derive --lives 5 --order --format json")).json();
    assert_eq!(report["order_terms"].as_array().unwrap().len(), 175);
}

#[test]
fn an_order_of_deaths_is_a_status_before_a_reversion() {
    assert_eq!(
        verdict("a(order(x, y)|z) + a(order(y, x)|z) = a(last(x, y)|z)"),
        "proved"
    );
    assert_eq!(
        verdict("abar(order(x, x)|z) = abar(last(x, x)|z)/2"),
        "proved"
    );
    assert_eq!(verdict("a(order(x, y)|z) = a(order(y, x)|z)"), "refuted");
    check("a(order(x, y)) = 1").refused(&["only before `|`"]);
    check("a(order(x, n)|z) = 1").refused(&["single lives"]);
}
