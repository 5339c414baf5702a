//! Weakly convex terms in a convex sum.

use crate::support::{Folder, assert_rate};

const SPLITTING: &str = "douglas_rachford -s lambda=1 -c f=2,inf -c g=-1,inf";

#[test]
fn douglas_rachford_converges_and_its_proof_says_nothing_of_a_gap() {
    let folder = Folder::new();
    let found = folder.json(&format!("analyse {SPLITTING} -s gamma=0.24 --save p.json --latex p.tex"));
    assert!(found["converges"] == true && found["gap_bound"].is_null(), "{found:#}");
    assert_eq!(folder.json("verify p.json")["converges"], true);
    assert!(folder.read("p.json").contains("\"version\": 4"));
    let document = folder.read("p.tex");
    assert!(document.contains("becomes convex when") && !document.contains("$-1$-strongly"), "{document}");
    assert_eq!(folder.json(&format!("prove {SPLITTING} -r gamma=0.05..0.24"))["converges"], true);
}

/// On quadratics, a step multiplies x by (1 − αf″)/(1 + αg″). The proximal gradient method contracts by the greatest such factor.
#[test]
fn the_proximal_gradient_method_has_the_rate_of_its_worst_quadratic() {
    let folder = Folder::new();
    let analyse =
        |alpha: f64, classes: &str| folder.json(&format!("analyse proximal_gradient -s alpha={alpha} {classes}"));
    assert_rate(&analyse(0.1, "-c f=2,10 -c g=-1,inf"), 0.8 / 0.9);
    assert_rate(&analyse(0.5, "-c f=-1,1 -c g=3,inf"), 1.5 / 2.5);
    assert_rate(&analyse(0.25, "-c f=-4,0 -c g=6,8"), 2.0 / 2.5);
    // With a convex g this step is safe. Here the factor is 0.9/0.81.
    assert_eq!(analyse(0.19, "-c f=2,10 -c g=-1,inf")["converges"], false);

    let bound = folder.json("bound proximal_gradient -s alpha=0.1 -c f=2,10 -c g=-1,inf -n 3 --measure distance:x");
    assert!((1.0..1.0001).contains(&(bound["bound"].as_f64().unwrap() / (0.8_f64 / 0.9).powi(6))), "{bound:#}");
}

#[test]
fn what_does_not_carry_over_is_refused() {
    let folder = Folder::with(
        "#[primal_dual]
        fn by_conjugate(x: Primal, f: Function, g: Function) -> Primal {
            let v = x - 0.1 * f.grad(x);
            v - 0.1 * g.conj().prox(10.0, 10.0 * v)
        }",
    );
    folder.write(
        "started.rs",
        "#[primal_dual]
        fn started(x: Primal, #[start(g.prox(2.0, x))] old: Primal, f: Function, g: Function) -> (Primal, Primal) {
            (g.prox(0.1, x - 0.1 * f.grad(old)), x)
        }",
    );
    folder.refuses("analyse started.rs -c f=2,3 -c g=-1,inf", &["a step below 1"]);
    folder.refuses("analyse gradient -s alpha=0.1 -c f=-1,1", &["`f` is weakly convex", "sum to -1"]);
    folder.refuses(&format!("analyse {SPLITTING} -s gamma=1"), &["`g` is weakly convex", "a step below 1"]);
    folder.refuses(&format!("prove {SPLITTING} -r gamma=0.1..1"), &["a step below 1"]);
    folder.refuses(&format!("bound {SPLITTING} -s gamma=1.5 -n 3 --measure distance:z"), &["a step below 1"]);
    folder.refuses("analyse m.rs -c f=2,3 -c g=-1,inf", &["only `grad` and `prox`"]);
    folder.refuses(
        "analyse chambolle_pock -s tau=0.1 -s sigma=0.1 -s theta=1 -c g=5,inf -c h=-1,inf -c a=bounded:1",
        &["`h` is weakly convex", "a term of x"],
    );
    for steps in ["3", "all"] {
        let question = format!("bound proximal_gradient -s alpha=0.1 -c f=2,10 -c g=-1,inf -n {steps} --measure gap:x");
        folder.refuses(&question, &["can be negative"]);
    }
}
