//! Problem: min g(x) + h(Ax), and min f(x) + g(x) with a smooth f.
//! Methods: Chambolle–Pock, ADMM with a long dual step, FISTA, and accelerated Chambolle–Pock.
//! It proves theorems for a whole range of a parameter and for every number of steps, and saves each proof.
//!
//! Usage: `theorems [FOLDER]`. The folder is `docs/proofs` unless given.

use std::path::PathBuf;

use pdlyap::catalogue::ChambollePock;
use pdlyap::prelude::*;

#[primal_dual]
fn long_dual_admm(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix, r: f64, t: f64) -> (Dual, Dual) {
    let image = a * f.argmin(a, r, z - u);
    let z_next = h.prox(1.0 / r, image + u);
    (z_next, u + t * (image - z_next))
}

/// Chambolle–Pock with τ = 1, and with σ at 99% of 4/(1 + 2θ).
#[primal_dual]
fn near_the_edge(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, theta: f64) -> (Primal, Dual) {
    let (sigma, next) = (0.99 * 4.0 / (1.0 + 2.0 * theta), g.prox(1.0, x - a.t() * y));
    (next, h.conj().prox(sigma, y + sigma * a * (next + theta * (next - x))))
}

/// FISTA with the step 1, and with the momentum k/(k + 3).
#[primal_dual]
fn fista(x: Primal, #[start(x)] old: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let y = x + k / (k + 3.0) * (x - old);
    (g.prox(1.0, y - f.grad(y)), x)
}

/// Accelerated Chambolle–Pock with rational steps, for a 1-strongly convex g.
#[primal_dual]
fn accelerated(
    x: Primal,
    y: Dual,
    #[start(x)] old: Primal,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
) -> (Primal, Dual, Primal) {
    let (tau, sigma) = (2.0 / (k + 2.0), (k + 2.0) / 4.0);
    let y = h.conj().prox(sigma, y + sigma * a * (x + (k + 1.0) / (k + 2.0) * (x - old)));
    (g.prox(tau, x - tau * a.t() * y), y, x)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).map_or_else(|| PathBuf::from("docs/proofs"), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    let (convex, smooth) = (FunctionClass::new(0.0, f64::INFINITY)?, FunctionClass::new(0.0, 1.0)?);
    let (bounded, tall) = (MatrixClass::bounded(1.0)?, MatrixClass::tall(1.0, 2.0)?);
    let ranges = [
        (
            "chambolle-pock-every-sigma",
            ChambollePock { tau: 1.0, sigma: 1.0, theta: 1.0 }
                .analysis(convex, convex, bounded)
                .for_all("sigma", 0.05..=1.33),
        ),
        (
            "chambolle-pock-every-theta",
            NearTheEdge { theta: 1.0 }.analysis(convex, convex, bounded).for_all("theta", 0.25..=1.0),
        ),
        (
            "admm-every-dual-step",
            LongDualAdmm { r: 1.0, t: 1.0 }.analysis(convex, convex, tall).for_all("t", 0.1..=1.85).thorough(),
        ),
    ];
    for (name, range) in ranges {
        let report = range.certify()?;
        println!("{report}\n");
        report.certificate().ok_or("no proof was found")?.save(folder.join(format!("{name}.json")))?;
    }
    let strongly_convex = FunctionClass::new(1.0, f64::INFINITY)?;
    let bounds = [
        ("fista-every-k", Fista {}.analysis(smooth, convex), Measure::gap(["x"])),
        (
            "accelerated-chambolle-pock-every-k",
            Accelerated {}.analysis(strongly_convex, convex, bounded),
            Measure::distance(["x"]),
        ),
    ];
    for (name, analysis, measure) in bounds {
        let report = analysis.always().bound(measure)?;
        println!("{report}\n");
        report.certificate().ok_or("no proof was found")?.save(folder.join(format!("{name}.json")))?;
    }
    Ok(())
}
