//! The time of a whole theorem, with its exact check: for a range of parameters, and for every k.

#[path = "../tests/library/support/changing.rs"]
#[allow(dead_code)]
mod changing;

use std::time::Instant;

use pdlyap::catalogue::{ChambollePock, DouglasRachford, Gradient, Halpern};
use pdlyap::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[primal_dual]
fn long_dual_admm(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix, t: f64) -> (Dual, Dual) {
    let image = a * f.argmin(a, 1.0, z - u);
    let z_next = h.prox(1.0, image + u);
    (z_next, u + t * (image - z_next))
}

#[primal_dual]
fn along_a_line(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, theta: f64) -> (Primal, Dual) {
    let (sigma, next) = (1.8 + 3.3 * (theta - 0.2), g.prox(1.0, x - a.t() * y));
    (next, h.conj().prox(sigma, y + sigma * a * (next + theta * (next - x))))
}

/// Prints the median seconds of three runs, each of which must give its answer.
fn time(name: &str, is_proved: impl Fn() -> Result<bool, pdlyap::Error>) -> Outcome {
    let mut seconds: Vec<f64> = Vec::new();
    for _ in 0..3 {
        let started = Instant::now();
        is_proved()?.then_some(()).ok_or(format!("{name} has another answer"))?;
        seconds.push(started.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    println!("{name:44} {:8.3} s", seconds[1]);
    Ok(())
}

fn main() -> Outcome {
    // `cargo test --all-targets` runs this program too, unoptimised and without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let (convex, smooth) = (FunctionClass::new(0.0, f64::INFINITY)?, FunctionClass::new(0.0, 1.0)?);
    let (unit, gradient) = (MatrixClass::bounded(1.0)?, Gradient { alpha: 1.0 }.analysis(smooth));
    let admm = LongDualAdmm { t: 1.0 }.analysis(convex, convex, MatrixClass::tall(1.0, 2.0)?);
    let splitting = DouglasRachford { gamma: 1.0, lambda: 1.0 }.analysis(convex, convex);
    for (name, range) in [
        ("gradient, α in [0.01, 1.99]", gradient.for_all("alpha", 0.01..=1.99)),
        ("Douglas–Rachford, γ and λ", splitting.for_all("gamma", 0.1..=10.0).for_all("lambda", 0.1..=1.9)),
        (
            "Chambolle–Pock, σ in [0.05, 1.33]",
            ChambollePock { tau: 1.0, sigma: 1.0, theta: 1.0 }
                .analysis(convex, convex, unit)
                .for_all("sigma", 0.05..=1.33),
        ),
        ("ADMM's dual step in [0.1, 1.6]", admm.for_all("t", 0.1..=1.6)),
        ("ADMM's dual step in [1.6, 1.75]", admm.for_all("t", 1.6..=1.75)),
        (
            "Chambolle–Pock along a line",
            AlongALine { theta: 0.2 }.analysis(convex, convex, unit).for_all("theta", 0.2..=0.35),
        ),
    ] {
        time(name, || Ok(range.certify()?.converges() == Some(true)))?;
    }
    let inertial = |r: f64| changing::Inertial { r }.analysis(smooth, convex);
    let harmonic = changing::Harmonic {}.analysis(FunctionClass::new(1.0, f64::INFINITY)?, convex, unit);
    for (name, analysis, measure) in [
        ("gradient, every k", gradient.clone(), Measure::gap(["x"])),
        ("FISTA with k/(k + 3), every k", inertial(3.0), Measure::gap(["x"])),
        ("FISTA with k/(k + 4), every k", inertial(4.0), Measure::gap(["x"])),
        ("Halpern, every k", Halpern {}.analysis(MonotoneClass::new(0.0)?), Measure::distance(["residual"])),
        ("accelerated Chambolle–Pock, every k", harmonic, Measure::distance(["x"])),
    ] {
        time(name, || Ok(analysis.always().bound(measure.clone())?.constant().is_some()))?;
    }
    let pdhg = ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 }.analysis(convex, convex, unit);
    for (name, always, measure) in [
        ("none: FISTA, 1/k³", inertial(3.0).always().power(3.0), Measure::gap(["x"])),
        ("none: FISTA with k/(k + 2), 1/k²", inertial(2.0).always().power(2.0), Measure::gap(["x"])),
        ("none: Chambolle–Pock's last iterate", pdhg.always(), Measure::gap(["x", "y"])),
    ] {
        time(name, || Ok(always.bound(measure.clone())?.constant().is_none()))?;
    }
    Ok(())
}
