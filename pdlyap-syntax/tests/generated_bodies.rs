//! Property tests of the front end: a generated body gets a correct LFR or one clean error.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use pdlyap_kernel::method::{Monomial, Node, Oracle, Routine};
use pdlyap_syntax::{Method, Source};

const HEAD: &str = "fn m(mut x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, s: f64, t: f64) -> (Primal, Dual)";

// One-dimensional data, with oracles that are not linear.
const STATE: [f64; 2] = [0.8, -0.6];
const PARAMETERS: [f64; 2] = [0.7, 1.3];
const MATRIX: f64 = 0.9;
const RHS: f64 = 0.4;

fn gradient(x: f64) -> f64 {
    x.sin()
}

fn prox(step: f64, x: f64) -> f64 {
    (x + step).cos()
}

/// Source text, with the value that it has in Rust.
type Sample = (String, f64);

fn leaves(leaves: &[(&str, f64)]) -> impl Strategy<Value = Sample> + use<> {
    prop::sample::select(leaves.iter().map(|&(text, value)| (text.to_owned(), value)).collect::<Vec<_>>())
}

fn scalar() -> impl Strategy<Value = Sample> {
    let leaf = leaves(&[
        ("s", PARAMETERS[0]),
        ("t", PARAMETERS[1]),
        ("0.0", 0.0),
        ("2.0", 2.0),
        ("0.123456789012", 0.123_456_789_012),
    ]);
    leaf.prop_recursive(4, 12, 2, |inner| {
        (0..6, inner.clone(), inner).prop_map(|(kind, (p, u), (q, v))| match kind {
            0 => (format!("({p} + {q})"), u + v),
            1 => (format!("({p} - {q})"), u - v),
            2 => (format!("({p} * {q})"), u * v),
            3 => (format!("({p} / (1.0 + {q}.powi(2)))"), u / (1.0 + v * v)),
            4 => (format!("(1.0 + {p}.abs()).sqrt()"), (1.0 + u.abs()).sqrt()),
            _ => (format!("(if s < t {{ {p} }} else {{ {q} }})"), u),
        })
    })
}

fn vector() -> impl Strategy<Value = Sample> {
    let leaf = leaves(&[("x", STATE[0]), ("(a.t() * y)", MATRIX * STATE[1]), ("(a.t() * b)", MATRIX * RHS)]);
    leaf.prop_recursive(5, 24, 2, |inner| {
        (0..11, inner.clone(), inner, scalar()).prop_map(|(kind, (p, u), (q, v), (c, k))| match kind {
            0 => (format!("({p} + &{q})"), u + v),
            1 => (format!("({p}.clone() - {q})"), u - v),
            2 => (format!("({c} * -{p})"), -k * u),
            3 => (format!("({p} * {c} + {q} / t)"), u * k + v / PARAMETERS[1]),
            4 => (format!("f.grad({p})"), gradient(u)),
            5 => (format!("f.prox(s * t, {p})"), prox(PARAMETERS[0] * PARAMETERS[1], u)),
            6 => (format!("({c} * a.t() * a * {p})"), k * MATRIX * MATRIX * u),
            7 => (format!("({{ let (p, x) = ({p}, {q}); let p = p - x; p - x }})"), u - 2.0 * v),
            8 => (format!("(|p, c| c * p + {q})({p}, {c})"), k * u + v),
            9 => (format!("({{ f.grad({q}); {p} }})"), u),
            _ => {
                let value = (0..2).fold(u, |z, _| z - k * gradient(z));
                (format!("({{ let mut z = {p}; for _ in 0..2 {{ z -= {c} * f.grad(z); }} z }})"), value)
            }
        })
    })
}

/// The next x according to the LFR, in floating point.
fn evaluate(method: &Method) -> f64 {
    let mut nodes: Vec<f64> = Vec::new();
    for node in &method.definition.nodes {
        let term = |Monomial(numerator, denominator, factors): &Monomial| {
            let powers: f64 = factors.iter().map(|&(node, exponent)| nodes[node].powi(exponent)).product();
            powers * *numerator as f64 / *denominator as f64
        };
        nodes.push(match node {
            Node::Parameter(index) => PARAMETERS[*index],
            Node::Sum(terms) => terms.iter().map(term).sum(),
            Node::Choice(condition, then, otherwise) => {
                nodes[if nodes[*condition] == 0.0 { *otherwise } else { *then }]
            }
            Node::Rounded(routine, arguments) => {
                let arguments: Vec<f64> = arguments.iter().map(|&node| nodes[node]).collect();
                (Routine::find(routine, arguments.len()).unwrap().body)(&arguments)
            }
            other => panic!("{other:?} has no value"),
        });
    }
    let apply = |row: usize, signals: &[f64]| {
        method.definition.step.rows[row].iter().map(|&(column, node)| nodes[node] * signals[column]).sum()
    };
    let mut signals = [STATE.to_vec(), vec![f64::NAN; method.definition.step.channels.len()], vec![RHS]].concat();
    for (index, (_, oracle)) in method.definition.step.channels.iter().enumerate() {
        let query: f64 = apply(STATE.len() + index, &signals);
        signals[STATE.len() + index] = match *oracle {
            Oracle::Gradient { .. } => gradient(query),
            Oracle::Prox { step, .. } => prox(nodes[step], query),
            _ => MATRIX * query,
        };
    }
    apply(0, &signals)
}

fn derive(source: &str) -> syn::Result<Method> {
    Source::parse(source.parse().unwrap())?.derive()
}

fn errors(source: &str) -> Vec<String> {
    derive(source).err().into_iter().flatten().map(|error| error.to_string()).collect()
}

/// Any expression at all, whether or not it makes sense.
fn nonsense() -> impl Strategy<Value = String> {
    const LEAVES: &str =
        "x;y;f;a;b;s;z;0;3;0.5;1e999;9223372036854775807;true;\"text\";PI;();a.t();f.conj();return;Dual::zero();[s, t]";
    const FORMS: &str = "(P + Q)#(P - Q)#(P * Q)#(P / Q)#(P % Q)#(P < Q)#(P && Q)#(P ^ Q)#(-P)#(!P)#(P, Q)#[P, Q]#P[Q]#(P).0#\
        (P).grad(Q)#f.prox(P, Q)#f.argmin(P, s, Q)#(P).powi(Q)#(P).norm()#(P).pow(Q)#(P).abs()#(P as u8)#\
        (if s < t { P } else { Q })#(P).t()#(P).len()#sqrt(P)#(for z in (P).iter().enumerate() { Q; })#(P)(Q)#(|z| P)#(P as f64)#(P = Q)#(P += Q)#\
        (P..Q)#({ let z = P; Q })#({ let (z, x): (f64, Dual) = P; Q })#(if P { Q } else { x })#(for z in 0..P { Q; })#(return P)";
    prop::sample::select(LEAVES.split(';').map(str::to_owned).collect::<Vec<_>>()).prop_recursive(4, 16, 2, |inner| {
        (prop::sample::select(FORMS.split('#').collect::<Vec<_>>()), inner.clone(), inner)
            .prop_map(|(form, p, q)| form.replace('Q', "\0").replace('P', &p).replace('\0', &q))
    })
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(2023), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_linear_body_gets_an_lfr_with_its_value((text, value) in vector()) {
        let method = Source::new(syn::parse_str(&format!("{HEAD} {{ ({text}, y) }}")).unwrap()).unwrap().derive().unwrap();
        prop_assert!((evaluate(&method) - value).abs() <= 1e-8 * (1.0 + value.abs()), "{} for {value}", evaluate(&method));
    }

    #[test]
    fn any_body_gets_at_most_one_error(first in nonsense(), second in nonsense()) {
        let found = errors(&format!("{HEAD} {{ let z = {first}; {second}; (x, y) }}"));
        prop_assert!(found.len() <= 1, "{found:?}");
    }

    #[test]
    fn any_start_or_problem_gets_at_most_one_error(first in nonsense(), second in nonsense()) {
        let started = HEAD.replace("y: Dual", &format!("#[start({first})] y: Dual"));
        let heads = [
            started,
            format!("#[primal_dual(minimize = f({first}))] {HEAD}"),
            format!("#[primal_dual(minimize = f(x), subject_to = {first} == {second})] {HEAD}"),
        ];
        for head in heads {
            let found = errors(&format!("{head} {{ (x, y) }}"));
            prop_assert!(found.len() <= 1, "{found:?}");
        }
    }
}

#[test]
fn runaway_bodies_meet_a_limit() {
    let doubling = "let g = |v| g(g(v));".repeat(40);
    let bodies = [
        ("for _ in 0..1000000000 { x = x + x; }".to_owned(), "4096 iterations"),
        ("for _ in 0..100 { for _ in 0..100 {} }".to_owned(), "4096 iterations"),
        ("for _ in 0..300 { x = f.grad(x); }".to_owned(), "256 distinct oracle calls"),
        ("let mut c = s; for _ in 0..64 { c = (c + t) * (c - t); }".to_owned(), "degree 1024"),
        ("let mut c = 3.0; for _ in 0..64 { c = c * c; }".to_owned(), "degree 1024"),
        ("let c = 1.0_f64.powi(2000000000);".to_owned(), "200000 operations"),
        ("let mut m = a.t() * a; for _ in 0..64 { m = m * m; }".to_owned(), "200000 operations"),
        (format!("let g = |v| v; {doubling} x = g(x);"), "200000 operations"),
        ("let g = |g| g(g); g(g);".to_owned(), "256 levels"),
        (format!("x = {}x;", "x + ".repeat(100_000)), "1024 tokens"),
        (format!("x = {}x{};", "(".repeat(100), ")".repeat(100)), "48 nested brackets"),
    ];
    // The compiler gives a macro a stack of this size.
    let on_rustc_stack = std::thread::Builder::new().stack_size(8 << 20);
    let check = move || {
        for (body, limit) in bodies {
            let found = errors(&format!("{HEAD} {{ {body} (x, y) }}"));
            assert!(matches!(found.as_slice(), [only] if only.contains(limit)), "{limit}: {found:?}");
        }
    };
    on_rustc_stack.spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_number_with_no_value_in_rust_is_refused() {
    let bodies = [
        ("200_u8 + 100", "overflows `u8`"),
        ("{ let n = 200; let m = n + n; let _k: u8 = n; m }", "overflows `u8`"),
        ("{ let n: u8; n = 200; n + n }", "overflows `u8`"),
        ("{ let (n, _): (u8, f64) = (200, s); n + n }", "overflows `u8`"),
        ("{ let twice = |n| n + n; twice(1_u8); twice(200) }", "overflows `u8`"),
        ("{ let twice: fn(u8) -> u8 = |n| n + n; twice(200) }", "overflows `u8`"),
        ("[1_u8, 200][1] * 2", "overflows `u8`"),
        ("{ let i = 0; let _ = [s][i]; i - 1 }", "overflows `usize`"),
        ("100000 * 100000", "overflows `i32`"),
        ("(-128_i8).abs()", "overflows `i8`"),
        ("-128_i8 % -1", "overflows `i8`"),
        ("-1_i32 as u32", "overflows `u32`"),
        ("(if s < t { 1_u32 } else { 5 }) - 2", "may be -1"),
        ("(if s < t { 1_i64 } else { 9007199254740993 })", "below 2^53"),
        ("{ let n = 0_i32.into(); let _k: f64 = n; n.signum() }", "after `into()`"),
        ("3_i32.clamp(2, 1)", "lower bound"),
        ("3_i32.pow(200)", "overflows"),
        ("3 % 0", "divides by zero"),
        ("1e-400", "does not fit"),
        ("1e99999999999", "does not fit"),
        (&format!("0.{}", "3".repeat(2000)), "1100 digits"),
        ("1metres", "suffix"),
    ];
    for (number, expected) in bodies {
        let found = errors(&format!("{HEAD} {{ (({number}) as f64 * x, y) }}"));
        assert!(matches!(found.as_slice(), [only] if only.contains(expected)), "{number}: {found:?}");
    }
}
