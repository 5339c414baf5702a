//! One question has one answer, in whatever units and through whichever kind of theorem it is asked.

use fastrand::Rng;
use serde_json::Value;

use crate::support::Folder;

const INERTIAL: &str = "#[primal_dual]
fn inertial(x: Primal, #[start(x)] old: Primal, f: Function, g: Function, k: Iteration, t: f64) -> (Primal, Primal) {
    let y = x + k / (k + 3.0) * (x - old);
    (g.prox(t, y - t * f.grad(y)), x)
}";

/// A question in which the objective is multiplied by `scale`. So a number after `*` is multiplied by it, and one after `/` divided.
fn in_units(question: &str, scale: f64) -> String {
    let scaled = |part: &str| match (part.strip_prefix('*'), part.strip_prefix('/')) {
        (Some(number), _) => (number.parse::<f64>().unwrap() * scale).to_string(),
        (_, Some(number)) => (number.parse::<f64>().unwrap() / scale).to_string(),
        _ => part.to_owned(),
    };
    question.split(['{', '}']).map(scaled).collect()
}

fn assert_close(found: &Value, expected: &Value, scale: f64, tolerance: f64, question: &str) {
    match (found.as_f64(), expected.as_f64()) {
        (Some(found), Some(expected)) => {
            assert!((found / scale - expected).abs() <= tolerance * expected, "{found} for {expected}: {question}");
        }
        _ => assert_eq!(found, expected, "{question}"),
    }
}

/// Each bound is on a gap, and so is in the units of the objective.
fn assert_free_of_units(seed: u64, draws: usize, questions: &[&str]) {
    let folder = Folder::with(INERTIAL);
    let mut random = Rng::with_seed(seed);
    for question in questions {
        let plain = folder.json(&in_units(question, 1.0));
        assert!(!plain["report"].as_str().unwrap().starts_with("Not certified"), "{plain:#}");
        for _ in 0..draws {
            let scale = 10_f64.powf(12.0 * random.f64() - 6.0);
            let question = in_units(question, scale);
            let found = folder.json(&question);
            for key in ["answer", "converges", "power", "rate"] {
                assert_close(&found[key], &plain[key], 1.0, 1e-4, &question);
            }
            for key in ["bound", "constant"] {
                assert_close(&found[key], &plain[key], scale, 1e-3, &question);
            }
        }
    }
}

#[test]
fn units_change_no_analysis() {
    assert_free_of_units(
        1,
        4,
        &[
            "analyse gradient -s alpha={/0.15} -c f={*1},{*10}",
            "analyse gradient -s alpha={/2.1} -c f=0,{*1}",
            "analyse papc -s tau={/0.5} -s sigma={*0.5} -c f={*0.1},{*1} -c a=0.5,1",
            "analyse tseng -s gamma={/0.4} -c f=0,{*1} -c g=0,inf",
            "analyse monotone_tseng -s gamma={/0.4} -c p=0,{*1} -c q=0",
            "analyse douglas_rachford -s gamma={/1.3} -s lambda=1.5 -c f=0,inf -c g=0,inf",
            "analyse condat_vu -s tau={/0.5} -s sigma={*0.5} -c f=0,{*1} -c g=0,inf -c h=0,inf -c a=bounded:1",
            "analyse pg_extra -s alpha={/0.3} -c f=0,{*1} -c g=0,inf -c w=0,0.5",
        ],
    );
}

#[test]
fn units_change_no_range() {
    assert_free_of_units(
        2,
        3,
        &[
            "prove gradient -r alpha={/0.01}..{/1.99} -c f=0,{*1} --varying",
            "prove gradient -r alpha={/0.5}..{/1.5} -c f={*0.1},{*1}",
            "prove gradient -r alpha={/1}..{/2.5} -c f=0,{*1}",
            "prove monotone_tseng -r gamma={/0.1}..{/0.9} -c p=0,{*1} -c q=0",
            "prove chambolle_pock -s tau={/1} -s theta=1 -r sigma={*0.1}..{*0.9} -c g=0,inf -c h=0,inf -c a=bounded:1",
        ],
    );
}

#[test]
fn units_change_no_bound() {
    assert_free_of_units(
        3,
        2,
        &[
            "bound gradient -s alpha={/1.5} -c f=0,{*1} -n 12 --measure gap:x",
            "bound m.rs -s t={/1} -c f=0,{*1} -c g=0,inf -n 8 --measure gap:x",
            "bound gradient -s alpha={/1} -c f=0,{*1} -n all --measure gap:x",
            "bound proximal_point -s gamma={/2} -c f=0,inf -n all --measure gap:x",
            "bound m.rs -s t={/1} -c f=0,{*1} -c g=0,inf -n all --measure gap:x",
        ],
    );
}

/// Beck and Teboulle's 2/(t·k²) holds for each t ≤ 1/L, so also for one that is 1/L but for its last digits.
#[test]
fn a_step_near_its_limit_has_the_bound_of_the_limit() {
    let folder = Folder::with(INERTIAL);
    for (step, smoothness) in [(0.005, 200.0), (0.9, 1.0), (0.999, 1.0), (0.99999, 1.0)] {
        let found =
            folder.json(&format!("bound m.rs -s t={step} -c f=0,{smoothness} -c g=0,inf -n all --measure gap:x"));
        assert!(found["power"] == 2 && found["constant"].as_f64().unwrap() <= 2.001 / step, "{found:#}");
    }
}

/// Kim's 1/k² does not depend on the step.
#[test]
fn the_accelerated_proximal_point_method_has_one_bound_at_any_step() {
    for step in [0.1, 0.33, 130.0] {
        let question =
            format!("bound accelerated_proximal_point -s gamma={step} -c p=0 -n all --measure distance:residual");
        let found = Folder::new().json(&question);
        assert!(found["power"] == 2 && (1.0..1.0001).contains(&found["constant"].as_f64().unwrap()), "{found:#}");
    }
}

#[test]
fn a_range_of_zero_width_agrees_with_its_value() {
    let folder = Folder::new();
    let mut random = Rng::with_seed(4);
    // Each parameter is drawn from below this, which is past its limit for most.
    for (method, parameter, greatest, rest) in [
        ("gradient", "alpha", 0.3, "-c f=1,10"),
        ("proximal_gradient", "alpha", 2.5, "-c f=0,1 -c g=0,inf"),
        ("monotone_tseng", "gamma", 1.3, "-c p=0,1 -c q=0"),
        ("douglas_rachford", "lambda", 2.5, "-s gamma=1 -c f=0,inf -c g=0,inf"),
        ("papc", "tau", 2.5, "-s sigma=0.4 -c f=0.1,1 -c a=0.5,1"),
        ("chambolle_pock", "sigma", 1.6, "-s tau=1 -s theta=1 -c g=0,inf -c h=0,inf -c a=bounded:1"),
    ] {
        for _ in 0..4 {
            let value = greatest * (0.05 + 0.95 * random.f64());
            let single = folder.json(&format!("analyse {method} -s {parameter}={value} {rest}"));
            let question = format!("prove {method} -r {parameter}={value}..{value} {rest}");
            let range = folder.json(&question);
            assert_eq!(range["converges"], single["converges"], "{question}");
            assert_close(&range["rate"], &single["rate"], 1.0, 1e-3, &question);
        }
    }
}

/// A longer window is taken where the shortest loses much.
#[test]
fn a_bound_does_not_jump_where_the_whole_problem_becomes_too_costly() {
    let method = "two_matrix_chambolle_pock -s tau=1 -s sigma_1=0.5 -s sigma_2=0.5";
    let classes = "-c g=0,inf -c h=0,inf -c k=0,inf -c a=bounded:1 -c b=bounded:1";
    for (steps, most) in [(10, 0.199), (20, 0.155)] {
        let found = Folder::new().json(&format!("bound {method} {classes} -n {steps} --measure gap:x,y,z"));
        assert!(found["bound"].as_f64().unwrap() <= most, "{found:#}");
    }
}
