//! What a report says is what was proved, and its advice works.

use serde_json::{Value, json};

use crate::support::{Folder, assert_rate};

const SLIP: &str = "#[primal_dual]
fn slip(x: Primal, old: Primal, f: Function, t: f64, beta: f64) -> (Primal, Primal) {
    (x + beta * (x - old) - t * f.grad(x + beta * old), x)
}";

const COMPOSED: &str = "#[primal_dual]
fn composed(x: Primal, h: Function<Dual>, a: Matrix, t: f64) -> Primal {
    x - t * a.t() * h.grad(a * x)
}";

const STALE: &str = "#[primal_dual]
fn stale(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, t: f64) -> (Primal, Dual) {
    let y = y + a * x - b;
    (x - t * (f.grad(x) + a.t() * y), y)
}";

#[test]
fn a_method_with_no_state_at_the_solution_says_so_first() {
    let folder = Folder::with(SLIP);
    for (class, file) in [("1,4", "rate.json"), ("0,4", "convergence.json")] {
        let report = folder.json(&format!("analyse m.rs -s t=0.1 -s beta=0.5 -c f={class} --save {file}"));
        assert_eq!(report["solution"], "x + beta * old");
        for text in [report["report"].as_str().unwrap(), &folder.answer(&format!("verify {file}"))] {
            let first = text.lines().next().unwrap();
            assert!(first.contains("no state tends to the solution") && !first.contains("to a solution"), "{text}");
        }
        assert!(folder.answer(&format!("typeset {file}")).contains("No state tends to the solution"));
    }
}

#[test]
fn both_parts_of_the_solution_are_named() {
    let folder = Folder::new();
    let splitting = folder.json("analyse douglas_rachford -s gamma=1 -s lambda=1 -c f=1,4 -c g=0,inf");
    assert!(splitting["solution"].as_str().unwrap().starts_with("f.prox(gamma, "), "{splitting:#}");
    assert_eq!(splitting["dual_solution"], Value::Null);
    let papc = folder.json("analyse papc -s tau=0.2 -s sigma=0.5 -c f=1,4 -c a=1,2");
    assert_eq!([&papc["solution"], &papc["dual_solution"]], ["x", "y"]);
}

#[test]
fn an_expression_is_in_the_arguments_and_not_in_the_names_of_the_body() {
    let folder = Folder::with(
        "#[primal_dual] fn m(s: Dual, data_term: Function, regulariser: Function<Dual>, a: Matrix, penalty_parameter: f64) -> Dual {
            let z = regulariser.prox(1.0 / penalty_parameter, s);
            let s = 2.0 * z - s;
            a * data_term.argmin(a, penalty_parameter, s) + z - s
        }",
    );
    let report =
        folder.json("analyse m.rs -s penalty_parameter=1.5 -c data_term=1,4 -c regulariser=0,inf -c a=square:1,2");
    let z = "regulariser.prox(1.0 / penalty_parameter, s)";
    assert_eq!(report["solution"], format!("data_term.argmin(a, penalty_parameter, -s + 2.0 * {z})"));

    let report = folder.json("analyse admm -s r=1.5 -s lambda=1.5 -c f=1,4 -c h=0,inf -c a=square:1,2");
    assert_eq!(report["dual_solution"], "1.5 * u");
}

#[test]
fn nothing_is_said_to_tend_to_the_solution_without_a_proof() {
    // On the curvature 4, every point is a fixed point.
    let folder =
        Folder::with("#[primal_dual] fn m(x: Primal, f: Function) -> Primal { x - f.grad(x - f.grad(x) / 4) / 4 }");
    let text = folder.answer("analyse m.rs -c f=1,4");
    assert!(text.contains("it tends to a wrong point") && !text.contains("tends to the solution"), "{text}");
}

#[test]
fn advice_keeps_the_problem() {
    let folder = Folder::with(
        "#[primal_dual(minimize = f(x) + h(c * (a * x)))]
        fn m(x: Primal, f: Function, h: Function<Dual>, a: Matrix, c: f64, t: f64) -> Primal {
            x - t * (f.grad(x) + c * a.t() * h.grad(c * a * x))
        }",
    );
    // The curvature is at most 4 + 16, so the step must be below 0.1.
    let report = folder.json("analyse m.rs -s c=2 -s t=0.15 -c f=1,4 -c h=0,1 -c a=1,2");
    assert_eq!(report["advice"][0]["parameters"], json!({ "c": 2.0, "t": 0.075 }));
}

#[test]
fn a_proof_is_shown_under_the_names_of_the_source() {
    let source = |smooth: &str, other: &str| {
        format!(
            "#[primal_dual] fn m(x: Primal, {smooth}: Function, {other}: Function, t: f64) -> Primal {{
                {other}.prox(t, x - t * {smooth}.grad(x))
            }}"
        )
    };
    let folder = Folder::with(source("f", "g"));
    folder.answer("analyse m.rs -s t=0.25 -c f=1,4 -c g=0,inf --save p.json");
    folder.write("m.rs", source("g", "f"));
    let text = folder.answer("verify p.json m.rs");
    assert!(text.contains("g in F(m = 1, L = 4)") && !text.contains("f in F(m = 1"), "{text}");
    folder.ends(1, "verify p.json m.rs -c f=1,4");
}

#[test]
fn the_numbers_of_a_proof_are_exact() {
    let folder = Folder::new();
    folder.answer("analyse gradient -s alpha=0.24999996 -c f=1,8 --save p.json");
    let text = folder.answer("verify p.json --numbers");
    assert!(text.contains("0.24999996") && !text.contains("0.25 "), "{text}");
    folder.answer("analyse gradient -s alpha=0.25000004 -c f=1,8 --save p.json");
    let text = folder.answer("verify p.json --numbers");
    assert!(text.contains("∇²f = [8]") && text.contains("The start"), "{text}");
}

#[test]
fn the_answer_tells_a_success_from_a_failure() {
    let folder = Folder::new();
    let answers = ["converges", "never settles", "diverges"];
    let sweep = folder.json("sweep gradient -r alpha=1..3:3 -c f=0,1");
    for (index, answer) in answers.into_iter().enumerate() {
        let report = folder.json(&format!("analyse gradient -s alpha={} -c f=0,1", index + 1));
        assert_eq!([&report["answer"], &sweep["points"][index]["answer"]], [answer; 2]);
    }
    folder.answer("sweep gradient -r alpha=1..3:3 -c f=0,1 --svg a.svg");
    assert!(answers.iter().chain(&["F(m = 0, L = 1)"]).all(|word| folder.read("a.svg").contains(word)));
}

#[test]
fn a_figure_shows_a_step_that_follows_its_axis() {
    let folder = Folder::new();
    folder.answer("sweep gradient -s alpha=1/L -r L=2..4:3 -c f=1,L --svg a.svg");
    assert!(folder.read("a.svg").contains("alpha=1/L"));
}

#[test]
fn a_long_delay_has_its_spectral_radius_as_the_lower_bound() {
    // The largest root of zⁿ − 0.91·zⁿ⁻¹ + 0.01.
    for (states, radius) in [(22, 0.9126), (26, 0.92648)] {
        let names: Vec<String> = (0..states).map(|delay| format!("x{delay}")).collect();
        let (last, earlier) = names.split_last().unwrap();
        let folder = Folder::with(format!(
            "#[primal_dual] fn d({}: Primal, f: Function) -> ({}) {{ (x0 - 0.1 * f.grad(x0) + 0.01 * (x0 - {last}), {}) }}",
            names.join(": Primal, "),
            "Primal, ".repeat(states),
            earlier.join(", ")
        ));
        let sweep = folder.json("sweep m.rs -r L=10..10:1 -c f=1,L --lifting 1");
        assert!((sweep["points"][0]["lower_bound"].as_f64().unwrap() - radius).abs() < 2e-5, "{sweep:#}");
    }
}

#[test]
fn a_step_too_small_for_a_rate_still_converges() {
    let report = Folder::new().json("analyse gradient -s alpha=1e-14 -c f=1,1e14");
    assert_eq!([&report["converges"], &report["advice"]], [&json!(true), &json!([])]);
}

#[test]
fn the_start_that_is_advised_gives_the_rate_that_is_promised() {
    let (folder, line) = (Folder::with(COMPOSED), "analyse m.rs -s t=0.5 -c h=0.1,1 -c a=0.1,1");
    let advice = &folder.json(line)["advice"][0];
    let (state, start) = (advice["state"].as_str().unwrap(), advice["start"].as_str().unwrap());
    folder.write("m.rs", COMPOSED.replace(&format!("({state}:"), &format!("(#[start({start})] {state}:")));
    // 1 − t·m·σ².
    for found in [advice, &folder.json(line)] {
        assert_rate(found, 0.9995);
    }
}

#[test]
fn the_options_that_are_advised_work() {
    let folder = Folder::new();
    let report = folder.json("analyse gradient -s alpha=0.7 -c f=1,10");
    let options = report["advice"][0]["text"].as_str().unwrap().split('`').nth(1).unwrap();
    assert_eq!(folder.json(&format!("analyse gradient {options} -c f=1,10"))["converges"], true);
}

#[test]
fn a_limit_with_no_safe_value_is_an_answer() {
    let folder = Folder::with(STALE);
    let limit = folder.json("limit m.rs -r t=0.01..1 -c f=0,4 -c a=bounded:2 --witness w.json");
    assert_eq!([&limit["proved"], &limit["refuted"]], [&Value::Null, &json!(0.01)]);
    assert!(limit["checked"].as_array().unwrap().iter().all(|tried| tried["converges"] == false));
    assert_eq!(folder.json("verify w.json")["converges"], false);
}

#[test]
fn a_tuning_saves_its_slowest_problem() {
    let folder = Folder::new();
    folder.answer("tune gradient -r alpha=0..1 -c f=1,2 --witness w.json");
    assert!((folder.json("verify w.json")["attained"].as_f64().unwrap() - 1.0 / 3.0).abs() < 1e-4);
}

#[test]
fn what_show_prints_can_be_analysed() {
    let folder = Folder::new();
    for name in ["gradient", "chambolle_pock", "admm", "gradient_tracking"] {
        folder.write("m.rs", folder.answer(&format!("show {name}")));
        assert_eq!(folder.answer("lfr m.rs"), folder.answer(&format!("lfr {name}")));
    }
}
