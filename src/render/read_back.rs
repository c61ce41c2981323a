//! Whatever is printed, as text or as LaTeX, is read back as the same expression.

use itertools::Itertools;

use super::latex::Dialect;
use crate::Input;
use crate::check::on_large_stack;
use crate::model::{Document, Expr, Item, Node, ReadOptions};

const NAMES: &str = "real c, alpha, β, rate, B_1, C2, λ_x, Prämie, a_x_y\nterm r\nlife u, Anna, x_1\nfunction f, g_1\n\
                     table wife = any\nmodel m:\n  well -> ill_2, dead\n  ill_2 -> dead\nlet h(x) = a(x)\nlet K = 2*c\n";
/// `#` is an expression, `S` any status, `F` one that only fails, `L` a life and `T` a time.
const EXPRESSIONS: &str = "# + #; # - (#); (#)*(#); (#)/(#); (#)*(#)/(#)*(#); (#)/(#)/(#); -(#); (#)^(#); (#)^2; exp(#); \
    ln(#); log10(#); sqrt(#); cosh(#); min(#, #); max(#, #, #); floor(#); ceil(#); binomial(#, k); f(#); g_1(#, #); \
    at(#, #); sum(k = T..T, #); sum(k = 0..inf, #); integral(t = T..T, #); integral(x_1 = 0..inf, #); diff(#, x); \
    diff(#, t, T); diff(#, i); diff(#, v, c); diff(#, delta); diff(#, B_1); abs(#); if(# < #, #, #); \
    if(T <= T < T or not (# = c or c != 1) and (n > 1 or (t + 1)*2 >= r), #, if(not not x > 1, #, #))";
const VALUES: &str = "adue(S); a(S); abar(S); adue(S, m); a(S, 12); Iadue(S); Ia(S); e(S); ebar(S); p(S, T); q(S, T); p(L); \
    q(L); E(S, T); A(F); A(F, m); Abar(F); IA(F); P(F); V(F, T); A(term(T)|F); A1(L:term(T)); A1(L:L, 4); Abar1(L:L); \
    A1((L:L):n); Abar1(last(L, L):n); Abar1(L:last(L, L)); A1(n:L); IA1(L:n); DA1(L:n); A1(m|L:n); sdue(T); s(T, m); \
    l(L); d(L); mu(L); mu(L:L); D(L:L); N(L); S(L); C(L); M(L); R(L); p[well, ill_2](x, T); mu[well, dead](x + t); \
    abar[well, ill_2](x:n); A[well, dead](x); qind[well, dead](x); p[well & well, ill_2 & dead](x:y, t); im(m); dm(2); \
    i; v; d; delta; n; x; c; alpha; β; rate; B_1; C2; λ_x; Prämie; a_x_y; h(x); K; 2; 0.25; 5%; rounded(25.8)";
const FAILING: &str = "L; L; L:L; L:term(T); term(T); last(L, L); last(L, term(T)); last(L:L, L); atleast(2, L, L, L); \
    last(L, L):term(T); (L:n):L";
const STATUSES: &str = "F; F; F; term(T)|F; L|F; last(L, L)|L; (L:L)|L; (L:n)|L; exactly(1, L, L); (L|L):term(T); m|L|L; \
    order(L, L)|L; n|order(L, L, L)|L:m; last(n|L, L); m|n|L";
const LIVES: &str = "x; y; u; Anna; x_1; 5; 65; x + t; x + 1; 40 + t; 2*x; x - 1/2; [x]; [x] + t; [40] + 1; y@wife; \
    (y + t)@wife; age(n); age(c); x + r*m; x + abs(c); if(n > 1, x, y)";
const TIMES: &str = "n; t; r; 1; 10; n - t; n + 1; 2*n; m*n; n/m; min(n, m); y - x; n*(m + 1); n^2; \
    abs(n - t); if(x < 60 and not n = 1, n, 5)";

/// Fills the placeholders of one of some shapes.
fn random(random_source: &mut fastrand::Rng, shapes: &str, depth: u32) -> String {
    let shape = random_source
        .choice(shapes.split(';').collect_vec())
        .unwrap()
        .trim();
    let letters = shape.chars().zip(shape.chars().skip(1).chain([' ']));
    let filled = letters.map(|(letter, next)| match letter {
        '#' if depth > 0 => random(random_source, EXPRESSIONS, depth - 1),
        '#' => random(random_source, VALUES, 0),
        _ if next == '(' => letter.to_string(),
        'S' => random(random_source, STATUSES, 0),
        'F' => random(random_source, FAILING, 0),
        'L' => random(random_source, LIVES, 0),
        'T' => random(random_source, TIMES, 0),
        _ => letter.to_string(),
    });
    filled.collect()
}

fn document(input: Input) -> Result<Document, crate::Error> {
    on_large_stack(|| Document::read(input, ReadOptions::default(), Default::default()))
}

fn read(settings: &str, text: &str) -> Result<Expr, crate::Error> {
    let Some(Item::Claim(claim)) =
        document(Input::new("test.via", format!("{settings}\n{text} = 0")))?
            .items
            .pop()
    else {
        panic!("{text}")
    };
    Ok(claim.steps[0].left.clone())
}

/// As it is typed, without the brackets and signs that say nothing: a fraction line groups factors in its own way.
fn flattened(expression: &Expr) -> String {
    let flat = expression.rewritten(&mut |part| match &*part {
        Node::Product(factors) => {
            let factors = factors
                .iter()
                .flat_map(|(divides, factor)| match &**factor {
                    Node::Product(inner) => inner
                        .iter()
                        .map(|(again, part)| (divides != again, part.clone()))
                        .collect(),
                    _ => vec![(*divides, factor.clone())],
                });
            Node::Product(factors.collect()).into()
        }
        _ => part,
    });
    flat.to_string()
}

/// The ways of printing an expression that do not give it back.
fn failures(settings: &str, expression: &Expr) -> Vec<String> {
    let [package, plain] = [Dialect::Package, Dialect::Plain]
        .map(|dialect| format!("${}$", dialect.formula(expression)));
    let failure = |text: String| match read(settings, &text) {
        Ok(again) if flattened(&again) == flattened(expression) => None,
        Ok(again) => Some(format!(
            "{expression} is printed {text} and read as {again}"
        )),
        Err(error) => Some(format!(
            "{expression} is printed {text}: {}",
            error.to_string().lines().next().unwrap()
        )),
    };
    [expression.to_string(), package, plain]
        .into_iter()
        .filter_map(failure)
        .collect()
}

#[track_caller]
fn assert_none(failures: &[String]) {
    let shortest = failures
        .iter()
        .unique()
        .sorted_by_key(|failure| failure.len())
        .take(40);
    assert!(
        failures.is_empty(),
        "{} failures, such as\n{}",
        failures.len(),
        shortest.format("\n")
    );
}

#[test]
fn random_expressions_of_every_kind() {
    let mut source = fastrand::Rng::with_seed(4);
    let texts = (0..3000).map(|round| {
        random(
            &mut source,
            ["#", EXPRESSIONS][round % 2],
            u32::from(round % 6 == 1),
        )
    });
    let expressions = texts
        .filter_map(|text| read(NAMES, &text).ok())
        .collect_vec();
    assert!(
        expressions.len() > 2700,
        "only {} were well formed",
        expressions.len()
    );
    assert_none(
        &expressions
            .iter()
            .flat_map(|expression| failures(NAMES, expression))
            .collect_vec(),
    );
}

#[test]
fn every_side_in_the_proofs_of_the_papers() {
    let (mut found, mut count) = (Vec::new(), 0);
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/proofs")).unwrap() {
        let document = document(Input::open(entry.unwrap().path()).unwrap()).unwrap();
        for (place, item) in document.items.iter().enumerate() {
            let (Item::Claim(claim) | Item::Find(claim)) = item else {
                continue;
            };
            let settings = document
                .settings
                .iter()
                .take_while(|setting| setting.0 <= place);
            let grid = claim
                .steps
                .iter()
                .flat_map(|step| step.grid.variables())
                .unique();
            let declared = grid.map(|variable| format!("given {} = 1", variable.name));
            let settings = settings
                .map(|setting| setting.1.clone())
                .chain(declared)
                .join("\n");
            for side in claim
                .steps
                .iter()
                .flat_map(|step| [&step.left, &step.right])
                .unique()
            {
                found.extend(failures(&settings, side));
                count += 1;
            }
        }
    }
    assert!(count > 400, "only {count} sides");
    assert_none(&found);
}
