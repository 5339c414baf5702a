//! The plain data for operators, noise, mixing, arrays, starts and stated problems, against values worked out on paper.

use pdlyap_kernel::method::{Expression, Kind, Monomial, Node, Oracle, Space, Variable};
use pdlyap_syntax::{Argument, Method, Source};

const PARAMETERS: [f64; 4] = [2.0, 3.0, 5.0, 7.0];

fn source(text: &str) -> Source {
    Source::parse(text.parse().unwrap()).unwrap()
}

fn derive(text: &str) -> Method {
    source(text).derive().unwrap()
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

fn numeric(method: &Method, rows: &[Vec<(usize, usize)>]) -> Vec<Vec<(usize, f64)>> {
    rows.iter().map(|row| row.iter().map(|&(column, node)| (column, value(method, node))).collect()).collect()
}

fn terms(method: &Method, expression: &Expression) -> Vec<(usize, usize, f64)> {
    expression.terms.iter().map(|term| (term.source, term.route.len() - 1, value(method, term.weight))).collect()
}

fn oracles(method: &Method) -> Vec<Oracle<()>> {
    method.definition.step.channels.iter().map(|(_, oracle)| oracle.map(|_| ())).collect()
}

#[test]
fn terms_of_all_kinds_are_counted_together_and_each_noise_is_fresh() {
    let method = derive(
        "fn m(x: Primal, y: Dual, e: Noise, p: Monotone, a: Matrix, q: Monotone<Dual>, f: Function, t: f64)
         -> (Primal, Dual) {
            let x = p.resolvent(t, p.apply(x) + p.apply(x) + f.conj().grad(x));
            (x, q.inverse().resolvent(t, y) + e.relative_to(y) - e.relative_to(y))
        }",
    );
    let functions: Vec<_> = method.definition.functions.iter().map(|term| (term.space, term.kind)).collect();
    let spaces = [Space::Dual, Space::Primal, Space::Dual, Space::Primal];
    let kinds = [Kind::Noise, Kind::Monotone, Kind::Monotone, Kind::Function];
    assert_eq!(functions, spaces.into_iter().zip(kinds).collect::<Vec<_>>());
    let expected = [
        Oracle::Apply { function: 1 },
        Oracle::ConjugateGradient { function: 3 },
        Oracle::Resolvent { function: 1, step: () },
        Oracle::InverseResolvent { function: 2, step: () },
        Oracle::Noise { function: 0 },
        Oracle::Noise { function: 0 },
    ];
    assert_eq!(oracles(&method), expected);
    assert_eq!(numeric(&method, &method.definition.step.rows)[1], [(5, 1.0), (6, 1.0), (7, -1.0)]);
    assert!(method.table.contains("out[4] = q.inverse().resolvent(t, in[4])"), "{}", method.table);
    assert!(method.latex.contains(r"J_{t q^{-1}}") && method.latex.contains(r"\nabla f^*"), "{}", method.latex);
}

#[test]
fn a_mixing_matrix_is_its_own_transpose() {
    let method = derive("fn m(x: Primal, f: Function, w: Mixing, t: f64) -> Primal { t * w * w.t() * x - w.t() * x }");
    assert_eq!(oracles(&method), [Oracle::Mixing; 2]);
    assert_eq!(
        numeric(&method, &method.definition.step.rows),
        [vec![(1, -1.0), (2, 2.0)], vec![(0, 1.0)], vec![(1, 1.0)]]
    );
}

#[test]
fn the_entries_of_an_array_are_parameters_in_their_place() {
    let source = source(
        "fn m(mut x: Primal, f: Function, c: [f64; 3], t: f64) -> Primal {
            let mut sum = Primal::zero();
            for (i, step) in c.iter().rev().enumerate() { sum += (c.len() - i) as f64 * step * x; }
            sum - t * f.grad(x)
        }",
    );
    let names: Vec<String> = source.signature().parameters().flat_map(Argument::entries).collect();
    assert_eq!(names, ["c[0]", "c[1]", "c[2]", "t"]);
    let method = source.derive().unwrap();
    assert_eq!(numeric(&method, &method.definition.step.rows)[0], [(0, 3.0 * 5.0 + 2.0 * 3.0 + 2.0), (1, -7.0)]);
}

#[test]
fn a_start_has_its_own_channels_and_a_column_for_every_state() {
    let method = derive(
        "fn m(#[start(v - t * f.grad(v))] mut x: Primal, mut v: Primal, #[start(a * v - b)] y: Dual,
              #[start(Dual::zero())] z: Dual, f: Function, a: Matrix, b: Rhs, t: f64) -> (Primal, Primal, Dual, Dual) {
            v = x;
            (f.prox(t, x), v, y, z)
        }",
    );
    let (states, start) = method.definition.start.as_ref().unwrap();
    assert_eq!(
        (&**states, start.results.len(), oracles(&method)),
        (&[0, 2, 3][..], 3, vec![Oracle::Prox { function: 0, step: () }])
    );
    let rows = [vec![(1, 1.0), (4, -2.0)], vec![(5, 1.0), (6, -1.0)], vec![], vec![(1, 1.0)], vec![(1, 1.0)]];
    assert_eq!(numeric(&method, &start.rows), rows);
    let lines = ["init[1] = f.grad(v)", "init[2] = a * v", "x = v - t * init[1]", "y = init[2] - b", "z = 0"];
    assert!(method.table.ends_with(&lines.map(|line| format!("\nat the start, {line}")).concat()), "{}", method.table);
}

#[test]
fn a_problem_is_read_into_sorted_terms() {
    let function = "fn m(y: Dual, g: Function<Dual>, e: Noise, f: Function, a: Matrix, b: Rhs, t: f64) -> Dual { y }";
    let options = "subject_to = a.t() * (t * a * y - b) == v / t - y + y, crate = other, \
                   minimize = f(y) + g.conj()(z - a * y), subject_to = 0 == z + z,";
    let attached = derive(&format!("#[pdlyap::primal_dual({options})] {function}"));
    let method = source(function).with_options(options.parse().unwrap()).derive().unwrap();
    assert_eq!(method.definition.problem, attached.definition.problem);

    let problem = method.definition.problem.as_ref().unwrap();
    let variables = [("y", Space::Primal), ("z", Space::Dual), ("v", Space::Primal)];
    assert_eq!(problem.variables, variables.map(|(name, space)| Variable { name: name.to_owned(), space }));
    let all = problem.arguments.iter().chain(&problem.constraints);
    let found: Vec<_> = all.map(|part| (part.space, part.conjugate, terms(&method, part))).collect();
    let expected = [
        (Space::Dual, true, vec![(0, 1, -1.0), (1, 0, 1.0)]),
        (Space::Primal, false, vec![]),
        (Space::Primal, false, vec![(0, 0, 1.0)]),
        (Space::Primal, false, vec![(0, 2, 2.0), (2, 0, -0.5), (3, 1, -1.0)]),
        (Space::Dual, false, vec![(1, 0, 2.0)]),
    ];
    assert_eq!(found, expected);
    let text = "minimize g.conj()(-a * y + z) + f(y)\n\
                subject to t * a.t() * a * y - 1/t * v - a.t() * b = 0\n\
                subject to 2 * z = 0";
    assert!(method.table.ends_with(text), "{}", method.table);
}

#[test]
fn a_conjugate_has_two_spellings() {
    let problem = |term: &str| {
        derive(&format!("#[primal_dual(minimize = {term})] fn m(x: Primal, f: Function) -> Primal {{ x }}"))
            .definition
            .problem
    };
    assert_eq!(problem("f.conj(-x)"), problem("f.conj()(-x)"));
    assert_ne!(problem("f.conj(-x)"), problem("f(-x)"));
}

#[test]
fn the_names_of_operators_noise_and_mixing_stay_free() {
    for name in ["Noise", "Mixing", "Monotone"] {
        let body = format!("let c: {name} = 0.5; x - c * f.grad(x)");
        let source = source(&format!("fn {}(x: Primal, f: Function) -> Primal {{ {body} }}", name.to_lowercase()));
        assert_eq!(source.name(), name);
        assert_eq!(source.derive().unwrap().assumptions.len(), 1);
    }
}

#[test]
fn the_longest_problem_fits_the_stack() {
    let check = || {
        let sum = format!("{}x", "x + ".repeat(500));
        let text = format!("#[primal_dual(minimize = f({sum}))] fn m(x: Primal, f: Function) -> Primal {{ x }}");
        assert!(source(&text).derive().is_err_and(|error| error.to_string().contains("256 levels")));
    };
    std::thread::Builder::new().stack_size(8 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn latex_has_only_what_pdflatex_reads() {
    let method =
        derive("fn m(ξ: Primal, φ: Function, α: f64, β_1: f64, é: f64) -> Primal { é * ξ - α * φ.prox(β_1, ξ) }");
    assert!(method.latex.is_ascii() && method.latex.contains(r"-{\alpha}"), "{}", method.latex);
}

#[test]
fn a_keyword_can_be_a_name_in_its_raw_form() {
    let method =
        derive("fn m(r#in: Primal, r#fn: Function, r#type: f64) -> Primal { r#in - r#type * r#fn.grad(r#in) }");
    assert_eq!(method.definition.parameters, ["type"]);
    assert_eq!(numeric(&method, &method.definition.step.rows), [vec![(0, 1.0), (1, -2.0)], vec![(0, 1.0)]]);
}

#[test]
fn a_choice_within_a_choice_is_printed_with_its_brackets() {
    let body = "x - (if s < 1.0 { if s < t { s } else { t } } else { 3.0 }) * f.grad(x)";
    let table = derive(&format!("fn m(x: Primal, f: Function, s: f64, t: f64) -> Primal {{ {body} }}")).table;
    assert!(table.contains("(s if s < t else t) if s < 1 else 3"), "{table}");
}
