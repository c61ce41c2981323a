//! Select tables in a spreadsheet's layouts. Each has q[60] = 0.05 and q[60]+1 = 0.2, q[61] = 0.1
//! and q[61]+1 = 0.4, and the ultimate q(62) = 0.5 and q(63) = 0.6.

use super::eval;

#[test]
fn each_layout_gives_the_same_rates() {
    for table in [
        "x,q[x],q[x]+1,qx+2,x+2\n60,0.05,0.2,0.5,62\n61,0.1,0.4,0.6,63\n",
        "x,q_[x],q_{[x]+1},q_{x+2}\n60,0.05,0.2,0.5\n61,0.1,0.4,0.6\n",
        "x,q[x],q[x]+1,qx+2,x+2\n,,,0.3,61\n60,0.05,0.2,0.5,62\n61,0.1,0.4,0.6,63\n",
        "x,q[x],q[x]+1,qx\n60,0.05,0.2,0.2\n61,0.1,0.4,0.3\n62,,,0.5\n63,,,0.6\n",
        "x,q[x],q[x-1]+1,qx\n60,0.05,0.07,0.2\n61,0.1,0.2,0.3\n62,0.2,0.4,0.5\n63,0.3,0.5,0.6\n",
        "x,p[x],p[x]+1,px+2\n60,0.95,0.8,0.5\n61,0.9,0.6,0.4\n",
        "Rates per 1000\nIssue age,1,2,Ultimate\n60,50,200,500\n61,100,400,600\n",
        "Age,Year 1,Year 2,Ult.,Attained age\n60,0.05,0.2,0.5,62\n61,0.1,0.4,0.6,63\n",
        "Values of q[x-t]+t\nAge x,Duration 0,Duration 1,Durations 2+\n60,0.05,0.07,0.2\n61,0.1,0.2,0.3\n62,0.2,0.4,0.5\n63,0.3,0.5,0.6\n",
        "Age,Duration 0,Duration 1,Durations 2+\n60,0.05,,0.2\n61,0.1,0.2,0.3\n62,,0.4,0.5\n63,,,0.6\n",
        "x,l[x],l[x]+1,lx+2,x+2\n60,135000,128250,102600,62\n61,95000,85500,51300,63\n62,,,20520,64\n",
        "x,l[x],l[x]+1,l[x]+2,x+2\n60,135000,128250,102600,62\n61,95000,85500,51300,63\n62,,,20520,64\n",
        "x,l[x],l[x-1]+1,lx\n60,135000,,150000\n61,95000,128250,130000\n62,,85500,102600\n63,,,51300\n64,,,20520\n",
    ] {
        let rates = "q([60]) + 100*q([60] + 1) + 1000*q([61]) + 10000*q([61] + 1) + 100000*q(62) + 1000000*q([61] + 2)";
        let run = eval(rates, "table.csv", table, &["--digits", "2"]);
        assert_eq!(run.out, "654120.05\n", "{table}{}", run.err);
    }
}

#[test]
fn a_layout_with_two_readings_gets_a_question() {
    for (table, cause) in [
        (
            "Age,Duration 0,Duration 1,Durations 2+\n60,0.05,0.2,0.5\n61,0.1,0.4,0.6\n",
            "`attained age`",
        ),
        (
            "Issue age,1,2,Ultimate\n60,0.05,0.2,0.1\n61,0.1,0.4,0.2\n",
            "`qx` or `qx+2`",
        ),
        (
            "x,l[x],l[x]+1,lx+2\n60,1000,1010,900\n61,900,850,800\n",
            "l rises after [60]",
        ),
        (
            "x,q[x],q[x]+1\n61,0.05,0.2\n62,0.1,0.4\n",
            "ultimate column",
        ),
    ] {
        eval("q(62)", "table.csv", table, &[]).refused(&[cause]);
    }
}

#[test]
fn a_life_whose_select_rates_are_cut_off_is_refused() {
    let table = "x,q[x],q[x-1]+1,qx\n60,0.05,0.07,0.2\n61,0.1,0.2,0.3\n62,,,0.5\n63,,,0.6\n";
    assert_eq!(
        eval("q([60] + 1)", "table.csv", table, &[]).succeeded(),
        "0.200000\n"
    );
    eval("q([61] + 1)", "table.csv", table, &[]).refused(&["61"]);
}
