//! Simplified proofs, and their LaTeX as a reader checks it.

use crate::support::latex_reader::Paper;
use pdlyap::catalogue::*;
use pdlyap::prelude::*;
use serde_json::Value;

fn class(m: f64, l: f64) -> FunctionClass {
    FunctionClass::new(m, l).unwrap()
}

fn certificate(analysis: &Analysis) -> Certificate {
    analysis.certify().unwrap().certificate().unwrap().clone()
}

fn readme() -> Analysis {
    Extrapolated { alpha_x: 0.25, alpha_y: 0.4, gamma: 1.0, mu: 0.0 }
        .analysis(class(1.0, 2.0), MatrixClass::new(1.0, 1.5).unwrap())
}

fn assert_right(latex: &str) {
    assert!(Paper::read(latex).is_right(), "{latex}");
}

/// The most digits above or below the line in the rate, V and the multipliers of a saved proof.
fn longest_number(json: &str) -> usize {
    fn within(value: &Value) -> usize {
        match value {
            Value::String(text) => text.split(['-', '/']).map(str::len).max().unwrap(),
            Value::Array(items) => items.iter().map(within).max().unwrap_or(0),
            Value::Object(fields) => fields.values().map(within).max().unwrap_or(0),
            _ => panic!("{value} is no exact number"),
        }
    }
    fn find<'a>(value: &'a Value, key: &str) -> Option<&'a Value> {
        value
            .get(key)
            .filter(|found| found.get("rate").is_none())
            .or_else(|| value.as_object()?.values().find_map(|inner| find(inner, key)))
    }
    let file: Value = serde_json::from_str(json).unwrap();
    ["rate", "lyapunov", "decrease", "positivity"]
        .map(|key| within(find(&file, key).unwrap()))
        .into_iter()
        .max()
        .unwrap()
}

#[test]
fn the_gradient_method_gets_the_textbook_proof() {
    let analysis = Gradient { alpha: 2.0 / 11.0 }.analysis(class(1.0, 10.0));
    let simple = certificate(&analysis).simplify(0.82).unwrap();
    assert!(simple.is_about(&analysis) && simple.lifting() == 1 && simple.to_json().contains("\"41/50\""));
    // The textbook weight is 2α(1 − αm), for each of the two inequalities with the solution.
    let weights = simple.decrease_multipliers().pairs;
    assert!(weights.len() == 2 && weights.iter().all(|(.., weight)| (weight - 36.0 / 121.0).abs() < 1e-3));

    let latex = simple.to_latex().unwrap();
    let paper = Paper::read(&latex);
    assert!(paper.is_right() && paper.count('I') == 2, "{latex}");
    assert!(latex.contains(r"x^{k+1} = x^{k} - \frac{2}{11}\,\mathsf{u}_{1}^{k}") && latex.contains(r"\rho = 0.82$"));
    assert_eq!(paper.definitions[r"\mathsf{V}_{k}"], r"\sq{\widetilde{x}}");
    assert_eq!(paper.definitions[r"\widetilde{x}^{+}"], r"\frac{9}{11}\,\widetilde{x} - \frac{2}{11}\,\mathsf{e}_{1}");
    assert_eq!(paper.definitions[r"\mathsf{I}_{1}"], r"\mathsf{E}_{1} - \frac{1}{18}\,\sq{\mathsf{e}_{1}}");
    assert!(
        !Paper::read(&latex.replace(r"\frac{9}{11}", r"\frac{8}{11}")).is_right(),
        "the reader sees a wrong number"
    );
}

#[test]
fn a_loss_of_a_hundredth_leaves_three_digits() {
    let original = certificate(&readme());
    let simple = original.simplify(0.876).unwrap();
    assert!(simple.rate() <= original.rate() + 1e-2 && longest_number(&simple.to_json()) <= 3, "{simple:#}");
    assert!(Certificate::from_json(simple.to_json()).unwrap().is_about(&readme()));
    let latex = simple.to_latex().unwrap();
    assert!(latex.contains("smallmatrix"), "many squares are shown as a matrix: {latex}");
    assert_right(&latex);
}

#[test]
fn a_rate_is_simplified_at_any_distance_and_at_no_lower_one() {
    let original = certificate(&readme());
    for rate in [original.rate(), 0.8665, 0.99] {
        let simple = original.simplify(rate).unwrap();
        assert!((simple.rate() - rate).abs() < 1e-15 && simple.lifting() <= original.lifting());
        assert_right(&simple.to_latex().unwrap());
    }
    for rate in [0.86, 1.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(original.simplify(rate).unwrap_err().to_string().contains("at least the proved rate"));
    }
}

#[test]
fn the_printed_identities_of_a_rate_hold() {
    let (f, convex, a) = (class(1.0, 4.0), class(0.0, f64::INFINITY), MatrixClass::new(1.0, 2.0).unwrap());
    let operator = MonotoneClass::new(0.5).unwrap().lipschitz(2.0).unwrap();
    let analyses = [
        readme(),
        readme().formulation(Formulation::Cdc2023),
        Momentum::triple(class(0.1, 3.0)).analysis(class(0.1, 3.0)),
        Gradient { alpha: 0.3 }.analysis(class(2.0, 2.0)),
        DouglasRachford { gamma: 0.7, lambda: 1.0 }.analysis(f, convex),
        ChambollePock { tau: 0.4, sigma: 0.4, theta: 1.0 }
            .analysis(class(1.0, f64::INFINITY), class(0.0, 1.0), MatrixClass::bounded(2.0).unwrap())
            .lifting(1),
        Multipliers { mu: 1.0 }.analysis(f, a),
        GradientTracking { alpha: 0.05 }.analysis(class(1.0, 2.0), MixingClass::new(-0.2, 0.6).unwrap()),
        ForwardStep { gamma: 0.1 }.analysis(operator),
        NoisyMomentum { alpha: 0.1, beta: 0.1, eta: 0.0 }.analysis(f, NoiseClass::new(0.1).unwrap()),
    ];
    for analysis in analyses {
        let original = certificate(&analysis);
        let simple = original.simplify((100.0 * original.rate() + 0.5).ceil() / 100.0).unwrap();
        assert!(simple.is_about(&analysis));
        [original, simple].iter().for_each(|proof| assert_right(&proof.to_latex().unwrap()));
    }
}

#[test]
fn the_printed_identities_of_convergence_hold() {
    let convex = class(0.0, f64::INFINITY);
    let analyses = [
        (Gradient { alpha: 1.5 }.analysis(class(0.0, 1.0)), true),
        (
            ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 }.analysis(
                convex,
                convex,
                MatrixClass::bounded(1.0).unwrap(),
            ),
            true,
        ),
        (
            MonotoneExtragradient { gamma: 0.9 }.analysis(MonotoneClass::new(0.0).unwrap().lipschitz(1.0).unwrap()),
            false,
        ),
    ];
    for (analysis, has_gap) in analyses {
        let original = analysis.certify().unwrap().convergence_certificate().unwrap().clone();
        let simple = original.simplify();
        assert!(simple.is_about(&analysis) && simple.to_json().len() < original.to_json().len());
        for latex in [original, simple].map(|proof| proof.to_latex().unwrap()) {
            assert_right(&latex);
            assert_eq!(latex.contains("gap"), has_gap, "an operator has no gap");
        }
    }
}

#[test]
fn the_theorem_states_starts_and_the_problem() {
    let latex = |name: &str| {
        Proof::load(format!("{}/tests/data/certificates/{name}.json", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
            .to_latex()
            .unwrap()
    };
    let (tracking, stated) = (latex("v2-tracking"), latex("v2-stated"));
    assert!(tracking.contains("start that is as prescribed") && tracking.contains(r"\mathsf{t}_{1} = \nabla f(x^{0})"));
    assert!(stated.contains("minimise $f(x) + g(z)$ subject to $a x + z - c = 0$"), "{stated}");
    [tracking, stated].iter().for_each(|latex| assert_right(latex));
}

#[test]
fn a_counterexample_is_a_map_that_a_reader_can_iterate() {
    // On f = 5x², the step 3/10 multiplies x by −2.
    let report = Gradient { alpha: 0.3 }.analysis(class(1.0, 10.0)).certify().unwrap();
    let latex = report.witness().to_latex().unwrap();
    for part in [r"(1) \mapsto (10)", r"x_{1}^{k+1} = -2\,x_{1}^{k}", r"\chi(\zeta) = \zeta + 2", "do not converge"] {
        assert!(latex.contains(part), "{part} in {latex}");
    }
    let report = Gradient { alpha: 0.1 }.analysis(class(1.0, 10.0)).certify().unwrap();
    assert!(!report.witness().to_latex().unwrap().contains("do not converge"));
}

#[test]
fn an_orbit_is_printed_for_the_method_as_its_paper_has_it() {
    // Polyak's tuning on F(1, 25), which Lessard, Recht and Packard (2016) show not to converge.
    let report = Momentum { alpha: 1.0 / 9.0, beta: 4.0 / 9.0, eta: 0.0 }.analysis(class(1.0, 25.0)).certify().unwrap();
    let latex = report.witness().to_latex().unwrap();
    assert!(latex.contains(r"x^{k+1} = \frac{13}{9}\,x^{k} - \frac{4}{9}") && latex.contains("Mode 1"), "{latex}");
    assert!(latex.contains("do not converge"));
}

#[test]
fn the_rate_does_not_take_the_letter_of_a_parameter() {
    #[primal_dual]
    fn greek(x: Primal, f: Function, ρ: f64) -> Primal {
        x - ρ * f.grad(x)
    }
    let latex = certificate(&Greek { ρ: 0.125 }.analysis(class(1.0, 4.0))).simplify(0.88).unwrap().to_latex().unwrap();
    assert!(latex.contains(r"\mathsf{r} = 0.88$") && !latex.contains(r"\rho^"), "{latex}");
}

#[test]
fn chambolle_pock_has_a_short_proof_that_starts_from_the_distance() {
    let (convex, a) = (class(0.0, f64::INFINITY), MatrixClass::bounded(1.0).unwrap());
    let report = ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 }.analysis(convex, convex, a).certify().unwrap();
    let latex = report.convergence_certificate().unwrap().simplify().to_latex().unwrap();
    assert_right(&latex);
    let squares = |name: &str| Paper::read(&latex).definitions[name].matches(r"\sq{").count();
    assert!(squares(r"\mathsf{R}_{1}") + squares(r"\mathsf{R}_{2}") < 10, "{latex}");
    assert!(latex.contains(r"x^{k+1} = \operatorname{prox}_{\textit{tau}\,g}(x^{k} - \textit{tau}\,a^\top y^{k})"));
    assert!(latex.contains(r"\mathsf{V}_{0} \le ") && latex.contains(r"\sq{\xi^{0} - \xi^\star}"));
}

#[test]
fn names_and_labels_stay_text() {
    #[primal_dual]
    fn odd(my_x: Primal, k: Function, λ: f64) -> Primal {
        my_x - λ * k.grad(my_x)
    }
    let json = certificate(&Odd { λ: 0.1 }.analysis(class(1.0, 10.0))).to_json().replace("Odd", r"\\input{a} 5% $ 点");
    let latex = Certificate::from_json(json).unwrap().to_latex().unwrap();
    assert!(latex.is_ascii() && latex.contains(r"\textbackslash{}input\{a\} 5\% \$ [U+70B9]"), "{latex}");
    assert!(latex.contains(r"\nabla k(\textit{my\_x}^{n})"), "{latex}");
    assert_right(&latex);
}

#[test]
fn the_printed_identity_of_each_link_holds() {
    let (convex, a) = (class(0.0, f64::INFINITY), MatrixClass::bounded(1.0).unwrap());
    let (f, gap, distance) = (class(1.0, 4.0), Measure::gap(["x"]), Measure::distance(["x"]));
    let cases = [
        (Fista { alpha: 1.0 }.analysis(class(0.0, 1.0), convex), gap.clone()),
        (Halpern {}.analysis(MonotoneClass::new(0.0).unwrap()), Measure::distance(["residual"])),
        (ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 }.analysis(convex, convex, a), Measure::gap(["x", "y"])),
        (Papc { tau: 0.2, sigma: 0.5 }.analysis(f, MatrixClass::new(1.0, 2.0).unwrap()), distance.clone()),
        (Admm { r: 1.0, lambda: 1.0 }.analysis(convex, convex, a), Measure::distance(["z"])),
        (
            TwoMatrixChambollePock { tau: 0.5, sigma_1: 0.5, sigma_2: 0.5 }.analysis(convex, convex, convex, a, a),
            distance,
        ),
        (Gradient { alpha: 0.25 }.analysis(FunctionClass::quadratic(1.0, 4.0).unwrap()), gap),
    ];
    for (analysis, measure) in cases {
        let latex = analysis.lifting(2).after(4).bound(measure).unwrap().certificate().unwrap().to_latex().unwrap();
        // Each link has names of its own, and the long numbers are at the end.
        let (body, numbers) = latex.split_once("\\subsection*{The sum}").unwrap();
        let links: Vec<String> =
            body.split("\\subsection*{Link ").skip(1).map(|link| format!("\\end{{theorem}}{link}{numbers}")).collect();
        assert!(links.len() == 3 && links.iter().all(|link| Paper::read(link).has_identities(1)), "{latex}");
        // What one link hands on is the form that the next begins with. The names of its E differ.
        for (index, pair) in links.windows(2).enumerate() {
            let name = format!("\\mathsf{{V}}_{{{}}}", index + 2);
            let weights = |link| {
                crate::support::latex_reader::terms(Paper::read(link).definitions[&*name])
                    .into_iter()
                    .map(|term| (term.0, term.1))
                    .collect::<Vec<_>>()
            };
            assert_eq!(weights(&pair[0]), weights(&pair[1]));
        }
    }
}
