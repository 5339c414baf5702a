//! What Rust would refuse, or another language would read otherwise, is refused with what to write. What only looks
//! like that keeps its value.

use std::time::{Duration, Instant};

use pdlyap_kernel::method::{Monomial, Node};
use pdlyap_syntax::{Method, Source};

const HEAD: &str =
    "fn m(mut x: Primal, y: Dual, f: Function, a: Matrix, t: f64, r: &f64, steps: [f64; 2]) -> (Primal, Dual)";
/// The values of `t`, `r` and `steps`.
const PARAMETERS: [f64; 4] = [3.0, 5.0, 7.0, 11.0];

fn derive(text: &str) -> syn::Result<Method> {
    Source::parse(text.parse().unwrap())?.derive()
}

fn with_statements(statements: &str) -> String {
    format!("{HEAD} {{\n{statements}\n(x, y)\n}}")
}

fn with_factor(factor: &str) -> String {
    with_statements(&format!("x *= {factor}\n;"))
}

/// Requires that each piece, once it is put into a function, is refused in words that contain the text beside it.
fn assert_refused(function: fn(&str) -> String, cases: &[(&str, &str)]) {
    let missed = |&(piece, words): &(&str, &str)| match derive(&function(piece)) {
        Ok(_) => Some(format!("{piece}: accepted")),
        Err(error) => (!error.to_string().contains(words)).then(|| format!("{piece}: {error}")),
    };
    let missed: Vec<String> = cases.iter().filter_map(missed).collect();
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

fn value(method: &Method, node: usize) -> f64 {
    let term = |Monomial(numerator, denominator, factors): &Monomial| {
        let powers: f64 = factors.iter().map(|&(node, exponent)| value(method, node).powi(exponent)).product();
        powers * *numerator as f64 / *denominator as f64
    };
    match &method.definition.nodes[node] {
        Node::Parameter(index) => PARAMETERS[*index],
        Node::Sum(terms) => terms.iter().map(term).sum(),
        other => panic!("{other:?} is not exact"),
    }
}

/// Requires that each factor is accepted, with the value beside it.
fn assert_values(cases: &[(&str, f64)]) {
    for &(factor, expected) in cases {
        let method = derive(&with_factor(factor)).unwrap_or_else(|error| panic!("{factor}: {error}"));
        let [(0, node)] = method.definition.step.rows[0][..] else { panic!("{factor}: {}", method.table) };
        assert_eq!(value(&method, node), expected, "{factor}");
    }
}

#[test]
fn a_power_of_another_language_is_refused() {
    let cases = [
        ("t**2", "write `t.powi(2)`"),
        ("t ** -1", "write `t.powi(-1)`"),
        ("(1.0 + t)**0.5", "write `(1.0 + t).powf(0.5)`"),
        ("2.**2", "write `2.0.powi(2)`"),
        ("t**r", "write `t.powf(r)`"),
        ("steps[0]**2", "write `steps[0].powi(2)`"),
        ("t * *2.0", "not a reference"),
        ("t^2", "`powi`"),
        ("t.^2", "t.powi(2)"),
        ("t.pow(2)", "write `t.powi(2)`"),
        ("pow(t, 2)", "write `t.powi(2)`"),
        ("t.powi(0.5)", "write `powf`"),
        ("t.powi(r)", "write `powf`"),
    ];
    assert_refused(with_factor, &cases);
    let elsewhere = [
        (&*HEAD.replace("y: Dual", "#[start(t**2 * a * x)] y: Dual"), "t.powi(2)"),
        (&format!("#[primal_dual(minimize = f(t**2 * x))] {HEAD}"), "t.powi(2)"),
    ];
    assert_refused(|head| format!("{head} {{ (x, y) }}"), &elsewhere);
    assert_values(&[("t.powi(2)", 9.0), ("-t.powi(2)", -9.0)]);
}

#[test]
fn only_a_reference_is_dereferenced() {
    let cases = [
        ("let c = *t;", "not a reference"),
        ("x = *x;", "not a reference"),
        ("let c = **r;", "not a reference"),
        ("let c = *(r + 1.0);", "not a reference"),
        ("let c = *r.clone();", "not a reference"),
        ("let c: f64 = r; let d = *c;", "not a reference"),
        ("for c in steps { x *= *c; }", "not a reference"),
        ("for c in steps.iter().copied() { x *= *c; }", "not a reference"),
        ("for (i, _) in steps.iter().enumerate() { x *= *i; }", "not a reference"),
        ("let &c = 1.0;", "remove this `&`"),
        ("for &c in steps {}", "remove this `&`"),
    ];
    assert_refused(with_statements, &cases);
    assert_values(&[
        ("*r", 5.0),
        ("t * *r", 15.0),
        ("**&r", 5.0),
        ("*&t", 3.0),
        ("(|c: &f64| *c)(&t)", 3.0),
        ("{ let &c = r; let ref d = t; c + *d }", 8.0),
        ("{ let (c, d) = &(t, 1.0); *c + *d }", 4.0),
        ("{ let mut p = 1.0; for c in steps.iter() { p *= *c; } p }", 77.0),
        ("{ let mut p = 0.0; for (c, &d) in (&steps).into_iter().zip(&steps) { p += *c * d; } p }", 170.0),
    ]);
}

#[test]
fn only_a_semicolon_drops_a_value() {
    let cases = [
        ("x *= { { t } - 1.0 };", "is dropped"),
        ("x *= { if t > 1.0 { t } else { 1.0 } - 1.0 };", "is dropped"),
        ("for _ in 0..2 { x - f.grad(x) }", "is dropped"),
        ("x *= if 1 < 2 { t };", "no `else`"),
    ];
    assert_refused(with_statements, &cases);
    assert_values(&[
        ("{ f.grad(x); t + 1.0;; t }", 3.0),
        ("{ let mut c = t; let mut double = || { c *= 2.0; c }; double(); double(); c }", 12.0),
    ]);
}

#[test]
fn types_and_lengths_agree() {
    let cases = [
        ("let c: [f64; 3] = steps;", "has 2 entries"),
        ("const N: usize = 1; let c: [f64; N] = steps;", "has 2 entries"),
        ("let c: (f64, f64) = steps;", "correct this type"),
        ("let c: [f64; 2] = (t, t);", "correct this type"),
        ("let c: bool = t;", "correct this type"),
        ("let c: i32 = t;", "correct this type"),
        ("let v: usize = x;", "correct this type"),
        ("let v: Dual = x;", "correct this type"),
        ("let (c, d) = steps;", "write `let [..]`"),
        ("let [c, d] = (t, t);", "write `let (..)`"),
        ("let c = steps.0;", "write `steps[0]`"),
        ("let c = (t, t)[0];", "write `.0`"),
        ("let n = (t, t).len();", "a tuple has no `len`"),
        ("for c in (0, 3) {}", "range `0..3`"),
        ("return [x, x];", "this returns an array"),
        ("let both = [x, y];", "write a tuple"),
        ("let rows = [steps, [t]];", "one type"),
        ("let mut c = t; c = x;", "use a new variable"),
        ("let mut c = t; c *= x;", "use a new variable"),
        ("let mut c = steps; c = [t];", "use a new variable"),
        ("let mut pair = (x, y); pair = (y, x);", "use a new variable"),
        ("let c = t.from();", "write `f64::from(n)`"),
        ("let c = t.sqrt::<f32>();", "type arguments"),
        ("let c = f64::sqrt::<f32>(t);", "type arguments"),
        ("let c = <f32>::f64::sqrt(t);", "write this path plainly"),
    ];
    assert_refused(with_statements, &cases);
    assert_values(&[
        ("{ let mut c: &[f64] = &steps; c = &[t]; c[0] }", 3.0),
        ("{ let mut c = 1; c *= 0.5; c }", 0.5),
        ("{ let twice = |v| v + v; let _ = twice(y); twice(t) }", 6.0),
    ]);
}

#[test]
fn a_name_has_one_meaning() {
    let cases = [
        ("let step = || x - f.grad(x); x = -x; x = step();", "pass it as an argument"),
        ("let step = || x = -x; step();", "declare it `mut step`"),
        ("let (c, c) = (t, 1.0);", "declared twice"),
        ("let first = |c, c| c;", "declared twice"),
        ("const C: f64 = 1.0; const C: f64 = 2.0;", "declared twice"),
        ("const C: f64 = t;", "write `let`"),
        ("const C: f64 = 1.0; let C = t;", "is a `const`"),
        ("let \u{B5} = 1.0; let \u{3BC} = 2.0;", "U+00B5"),
    ];
    assert_refused(with_statements, &cases);
    assert_values(&[
        ("{ let mut c = t; let old = move || c; c *= 2.0; old() + c }", 9.0),
        ("{ const C: f64 = 2.0; (move || { const D: f64 = C * C; D })() }", 4.0),
    ]);
}

#[test]
fn a_comment_that_could_be_a_divisor_is_refused() {
    let divisors =
        ["t // 2", "t//2.5", "2.0 * t // r", "(t + 1.0) // (2.0 * t)", "t.sqrt() // steps[0] # half", "t // -2;"];
    assert_refused(with_factor, &divisors.map(|factor| (factor, "is a comment in Rust, and no division")));
    assert_refused(
        with_statements,
        &[("let é = { t // 2\n};", "no division"), ("x = x - f.grad(x) // 10\n;", "no division")],
    );
    let comments =
        ["t//the step", "t // step", "t // (3.1)", "t // 2 steps", "t // x", "t // 1/L", "t; // 2", "t /* 1 // 2 */"];
    assert_values(&comments.map(|factor| (factor, 3.0)));
}

#[test]
fn notation_of_other_languages_gets_what_to_write() {
    let cases = [
        ("# the step\nx = -x;", "write `//`"),
        ("% the step\nx = -x;", "write `//`"),
        ("for i in 1:3 {}", "write `1..=3`"),
        ("x *= if t > 1.0 and t < 2.0 { t } else { 1.0 };", "write `&&`"),
        ("x *= steps(1);", "write `steps[0]`"),
        ("let v = a@x;", "write `*`"),
        ("x *= .5;", "write `0.5`"),
        ("x *= 1.e-3;", "write `1.0e`"),
        ("x = t.*x;", "write `*`"),
        ("x = t·x;", "U+00B7"),
        ("x *= np.sqrt(t);", "write `t.sqrt()`"),
        ("x *= math.log(1.0 + t);", "write `(1.0 + t).ln()`"),
        ("x *= np.pi;", "module of Python"),
        ("for i in range(3) {}", "write `0..3`"),
        ("for i in range(1, 3) {}", "write `1..3`"),
        ("x *= len(steps);", "write `steps.len()`"),
        ("x *= 1.0 / f.L;", "`L: f64`"),
        ("x = a.T * y;", "write `a.t()`"),
    ];
    assert_refused(with_statements, &cases);
}

#[test]
fn no_attribute_or_qualifier_is_ignored() {
    let before_state = |attribute: &str| with_statements("").replace("y: Dual", &format!("{attribute} y: Dual"));
    assert_refused(before_state, &[("#[strat(a * x)]", "`strat`"), ("#[pdlyap::start(a * x)]", "`pdlyap::start`")]);
    let before_function = [
        ("#[minimize(f(x))]", "`minimize`"),
        ("#[start(x)]", "only a state"),
        ("#[primal_dual] #[primal_dual(minimize = f(x))]", "one `#[primal_dual]`"),
        ("async", "qualifiers"),
        ("extern \"C\"", "qualifiers"),
    ];
    assert_refused(|before| format!("{before} {}", with_statements("")), &before_function);
    let in_body = [
        ("#[start(x)] let v = x;", "only a state"),
        ("#[repeat(3)] { x = -x; }", "`repeat`"),
        ("#![once] x = -x;", "`once`"),
        ("let step = async |v| v;", "qualifiers"),
    ];
    assert_refused(with_statements, &in_body);
    let body = with_statements("#[allow(unused)] let v = x;");
    assert!(derive(&format!("/// A method.\n#[rustfmt::skip] #[derive(Default)] #[inline] pub {body}")).is_ok());
}

#[test]
fn a_long_number_is_refused_at_once() {
    let (digits, began) = ("7".repeat(100_000), Instant::now());
    let functions = [
        with_factor(&digits),
        with_factor(&format!("0x{digits}")),
        with_factor(&format!("1.0e{digits}")),
        with_factor(&format!("(t, t).{digits}")),
        with_statements("").replace("; 2]", &format!("; {digits}]")),
        format!("#[primal_dual(minimize = f({digits} * x))] {}", with_statements("")),
    ];
    for function in functions {
        assert!(derive(&function).is_err_and(|error| error.to_string().contains("at most 1100 digits")));
    }
    assert!(began.elapsed() < Duration::from_secs(5));
}

#[test]
fn a_mix_of_two_dual_spaces_names_both() {
    let with_two = |statement: &str| {
        let arguments =
            "x: Primal, y: Dual, z: Dual<1>, f: Function, k: Function<Dual<1>>, c: ConvexSet, a: Matrix, b: Matrix<1>";
        format!("fn m({arguments}) -> (Primal, Dual, Dual<1>) {{ let _v = {statement}; (x, y, z) }}")
    };
    assert!(
        derive(&with_two("b.t() * b * a.t() * y + c.project(f.proximal_argmin(b, 1.0, Dual::<1>::zero(), 2.0, x))"))
            .is_ok()
    );
    assert_refused(
        with_two,
        &[
            ("y + z", "cannot add a dual vector and a dual-1 vector"),
            ("y + b * x", "`a` maps to `Dual`, `b` maps to `Dual<1>`"),
            ("b.t() * y", "takes dual-1 vectors, and is applied to a dual one"),
            ("k.grad(y)", "takes a dual-1 vector, but this is a dual vector"),
            ("k.grad(x)", "map it across with `b * ..`"),
            ("f.argmin(b, 1.0, y)", "takes a dual-1 vector, but this is a dual vector"),
            ("f.proximal_argmin(a, 1.0, z, 1.0, x)", "is a dual vector, but this is a dual-1 vector"),
            ("Dual<1>::zero()", "write `Dual::<1>::zero()`"),
            ("Dual::<2>::zero()", "there is no `Matrix<2>`"),
            ("c.prox(1.0, x)", "a set has no oracle `prox`; use `project(v)`"),
            ("f.project(x)", "or declare `f: ConvexSet`"),
        ],
    );
}

#[test]
fn matrices_are_numbered_from_zero_to_three() {
    assert_refused(
        |arguments| format!("fn m(x: Primal, f: Function, a: Matrix, {arguments}) -> Primal {{ x }}"),
        &[
            ("b: Matrix", "write `b: Matrix<1>`"),
            ("b: Matrix<0>", "write `b: Matrix<1>`"),
            ("b: Matrix<2>", "there is no `Matrix<1>`"),
            ("b: Matrix<4>", "at most four matrices"),
            ("h: Function<Dual<4>>", "at most four matrices"),
            ("b: Matrix<1>, c: Matrix<2>, d: Matrix<3>, e: Matrix", "at most four matrices"),
            ("d: Rhs<1>", "add a `Matrix<1>`"),
            ("d: Rhs, e: Rhs", "at most one `Rhs`"),
            ("z: Primal<1>", "unsupported argument type"),
        ],
    );
}

#[test]
fn a_coefficient_that_changes_may_not_depend_on_a_vector() {
    fn changing(body: &str) -> String {
        format!(
            "fn m(x: Primal, #[start(1.0)] t: Sequence, f: Function, k: Iteration, steps: [f64; 2]) -> (Primal, Sequence) {{ {body} }}"
        )
    }
    assert!(derive(&changing("(x - steps[k % 2] / t.powi(k) * f.grad(x), t + k)")).is_ok());
    let cases = [
        ("(x - f.grad(x), t * x)", "`t`"),
        ("(x - f.grad(x) / x.norm(), t)", "norm"),
        ("(x - steps[x] * f.grad(x), t)", "index"),
        ("([x, -x][k] - f.grad(x), t)", "can only choose a scalar"),
        ("(x - steps[k as usize] * f.grad(x), t)", "needs no cast"),
        ("(if k > 2.0 { x } else { x - f.grad(x) }, t)", "scalar"),
    ];
    assert_refused(changing, &cases);
    let heads = [
        ("x: Primal, t: Sequence", "needs a first value"),
        ("x: Primal, #[start(x)] t: Sequence", "starts at a scalar"),
        ("x: Primal, #[start(1.0)] t: Sequence, k: Iteration, j: Iteration", "already"),
    ];
    assert_refused(
        |head| format!("fn m({head}, f: Function) -> (Primal, Sequence) {{ (x - t * f.grad(x), t) }}"),
        &heads,
    );
}

#[test]
fn what_cannot_be_stated_is_named_in_place_of_a_hint() {
    let whole = |text: &str| text.to_owned();
    let two = "fn m(x: Primal, u: Dual, f: Function, g: Function, a: Matrix, b: Matrix<1>, c: Rhs) -> (Primal, Dual)";
    let stated = format!("#[primal_dual(minimize = f(x) + g(z), subject_to = a * x + b * z == c)] {two} {{ (x, u) }}");
    let mirror = "#[primal_dual(minimize = f(x))] fn m(x: Primal, f: Function, h: Function) -> Primal";
    let cases = [
        (stated, "Ax + Bz = c with two general matrices cannot be stated"),
        (format!("{two} {{ (x, u + a * x + b * x - c) }}"), "Ax + Bz = c with two general matrices cannot be stated"),
        (format!("{two} {{ (b.t() * u, u) }}"), "Ax + Bz = c with two general matrices cannot be stated"),
        (format!("{mirror} {{ h.conj().grad(h.grad(x) - f.grad(x)) }}"), "Bregman kernel, cannot be stated"),
        (format!("{mirror} {{ h.prox(1.0, x - f.grad(x)) }}"), "add `+ h(..)`"),
        ("fn m(x: Primal, y: Dual, a: Matrix) -> (Primal, Dual) { (x - a.t() * y, y + a * x) }".to_owned(), "F(0, 0)"),
        (
            "fn m(x\u{3164}: Primal, f: Function) -> Primal { f.grad(x\u{3164}) }".to_owned(),
            "invisible character U+3164",
        ),
    ];
    assert_refused(whole, &cases.each_ref().map(|(text, words)| (text.as_str(), *words)));
}
