//! Draws the manual's figures: the two of Van Scoy, Simpson-Porco and Lessard (2023) with the tuned method
//! as a further curve, maps of the rate and of convergence, a witness, a run under its envelope, and bounds after N steps.
//!
//! Usage: `figures [FOLDER]`. The folder is `docs/figures` unless given.

mod support;

use std::path::{Path, PathBuf};

use pdlyap::catalogue::{ChambollePock, Extrapolated, Gradient, Momentum, Nesterov, Ogm, StepSizeRule};
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::plot::{BoundPlot, RateMap, RatePlot, RunPlot, WitnessPlot};
use pdlyap::prelude::*;
use pdlyap::{Error, Tuned, sweep_with, tune_with};

fn with_steps([alpha_x, alpha_y]: [f64; 2], gamma: f64) -> Extrapolated {
    Extrapolated { alpha_x, alpha_y, gamma, mu: 0.0 }
}

fn tuned(f: FunctionClass, a: MatrixClass, gamma: f64) -> Result<Tuned<2>, Error> {
    tune_with([0.0..1.0, 0.0..4.0], |steps| with_steps(steps, gamma).analysis(f, a), support::progress_bar("tuning"))
}

fn comparison(rule: StepSizeRule, authors: &str, f: FunctionClass, highest: f64) -> Result<RatePlot, Error> {
    let class = |condition: f64| MatrixClass::new(1.0, condition);
    let analysis = |[condition]: [f64; 1]| Ok(rule.method(f, class(condition)?).analysis(f, class(condition)?));
    let rates = sweep_with([Axis::linear("κ(A)", 1.0..=highest, 201)?], analysis, support::progress_bar("sweeping"))?;
    let gamma = rule.method(f, class(1.0)?).gamma;
    let (mut published, mut best) = (Vec::new(), Vec::new());
    for (index, &condition) in rates.axes()[0].values().iter().enumerate() {
        published.extend(rule.published_bound(f, class(condition)?).map(|bound| (condition, bound)));
        if index % if index < 40 { 4 } else { 10 } == 0 {
            best.extend(tuned(f, class(condition)?, gamma)?.report().rate().map(|rate| (condition, rate)));
        }
    }
    let plot = RatePlot::new(&rates).bound("published bound", published).curve("certified rate, tuned steps", best);
    Ok(plot.title(format!("Step sizes of {authors} (γ = {gamma}), κ(f) = 2")))
}

fn maps(folder: &Path, f: FunctionClass, a: MatrixClass, best: &Tuned<2>) -> Result<(), Error> {
    let axes = [Axis::linear("primal step size", 0.01..=0.91, 91)?, Axis::linear("dual step size", 0.024..=2.5, 100)?];
    let grid = sweep_with(
        axes,
        |steps| Ok(with_steps(steps, 1.0).analysis(f, a).lifting(2)),
        support::progress_bar("mapping"),
    )?;
    let published = StepSizeRule::AlghunaimSayed.method(f, a);
    let map = RateMap::new(&grid)
        .mark("tuned", best.parameters())
        .mark("Alghunaim and Sayed", [published.alpha_x, published.alpha_y]);
    map.title("Extrapolated method (γ = 1), κ(f) = 2, κ(A) = 1.5").save(folder.join("map.svg"))?;

    let f = FunctionClass::new(1.0, 25.0)?;
    let axes = [Axis::linear("step size α", 0.002..=0.16, 80)?, Axis::linear("momentum β", 0.003..=0.98, 71)?];
    let grid = sweep_with(
        axes,
        |[alpha, beta]| Ok(Momentum { alpha, beta, eta: 0.0 }.analysis(f)),
        support::progress_bar("mapping"),
    )?;
    let polyak = Momentum::heavy_ball(f);
    RateMap::new(&grid)
        .mark("Polyak's tuning", [polyak.alpha, polyak.beta])
        .title("Heavy ball, κ(f) = 25")
        .save(folder.join("heavy-ball.svg"))?;
    let undecided = grid.points().iter().filter(|point| point.answer() == Some(Answer::Undecided)).count();
    println!("Heavy ball: {undecided} of {} points are undecided.", grid.points().len());
    let report = polyak.analysis(f).certify()?;
    WitnessPlot::new(report.witness(), 30)
        .title("Heavy ball with Polyak's tuning on F(1, 25)")
        .save(folder.join("witness.svg"))
}

/// Where Chambolle–Pock converges on every convex problem.
fn region(folder: &Path) -> Result<(), Error> {
    let (convex, a) = (FunctionClass::new(0.0, f64::INFINITY)?, MatrixClass::bounded(1.0)?);
    let axes = [Axis::linear("extrapolation θ", 0.0125..=1.4875, 60)?, Axis::linear("τσ‖A‖²", 0.03..=3.21, 54)?];
    let analysis = |[theta, sigma]: [f64; 2]| Ok(ChambollePock { tau: 1.0, sigma, theta }.analysis(convex, convex, a));
    let grid = sweep_with(axes, analysis, support::progress_bar("mapping"))?;
    let curve = |from: f64, to: f64, limit: fn(f64) -> f64| {
        (0..=100).map(move |step| from + (to - from) * f64::from(step) / 100.0).map(move |theta| (theta, limit(theta)))
    };
    RateMap::new(&grid)
        .curve("4/(1 + 2θ), Banert, Upadhyaya and Giselsson", curve(0.5, 1.5, |theta| 4.0 / (1.0 + 2.0 * theta)))
        .curve(
            "published for θ ≤ 1/2, arXiv 2604.06423",
            curve(0.0, 0.5, |theta| {
                4.0 * theta * (2.0 - theta) / (1.0 - 2.0 * theta + 9.0 * theta.powi(2) - 4.0 * theta.powi(3))
            }),
        )
        .title("Chambolle–Pock on convex problems")
        .save(folder.join("chambolle-pock.svg"))
}

/// A run on Σ ½xᵢ² + log cosh(xᵢ), which is in F(1, 2).
fn run(best: &Tuned<2>, certificate: &Certificate) -> Result<RunPlot, Error> {
    let f = Term::new()
        .with_gradient(|x| x.map(|x| x + x.tanh()))
        .with_value(|x| x.map(|x| x * x / 2.0 + x.cosh().ln()).sum());
    let basis = DMatrix::from_fn(40, 10, |i, j| support::noise(10 * i + j)).qr().q();
    let a = DMatrix::from_diagonal(&DVector::from_fn(10, |i, _| 1.0 + i as f64 / 18.0)) * basis.transpose();
    let b = DVector::from_fn(10, |i, _| 5.0 * (i as f64).cos());
    let run = with_steps(best.parameters(), 1.0).on(&f, &a, &b)?;
    let start = run.zeros()?;
    let fixed = run.solve(&start, 1e-15, 1000)?.state;
    let constant = certificate.lyapunov(&run, &fixed)?.envelope(&start)?;
    Ok(RunPlot::new(&support::errors(&run, &start, &fixed)?, constant, certificate.rate()))
}

fn bounds() -> Result<BoundPlot, Error> {
    let (f, steps) = (FunctionClass::new(0.0, 1.0)?, [1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000]);
    let of = |analysis: Analysis, state: &str| curve(steps, Measure::gap([state]), |count| analysis.after(count));
    let plot = BoundPlot::new(&of(Gradient { alpha: 1.0 }.analysis(f), "x")?)
        .and(&of(Nesterov { alpha: 1.0 }.analysis(f), "x")?)
        .and(&of(Ogm { alpha: 1.0 }.analysis(f), "y")?);
    let published = steps.map(|count| (count as f64, 2.0 / (count as f64 + 1.0).powi(2)));
    Ok(plot.bound("2/(N + 1)², as published", published).title("f(x) − f* after N steps, over ‖x₀ − x*‖²"))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).map_or_else(|| PathBuf::from("docs/figures"), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    let (f, a) = (FunctionClass::new(1.0, 2.0)?, MatrixClass::new(1.0, 1.5)?);
    comparison(StepSizeRule::DuHu, "Du and Hu", f, 3.0)?.iterations_per_digit().save(folder.join("du-hu.svg"))?;
    comparison(StepSizeRule::AlghunaimSayed, "Alghunaim and Sayed", f, 5.0)?
        .save(folder.join("alghunaim-sayed.svg"))?;
    let best = tuned(f, a, 1.0)?;
    maps(&folder, f, a, &best)?;
    region(&folder)?;
    bounds()?.save(folder.join("bounds.svg"))?;
    let certificate = best.report().certificate().ok_or("the tuned method has no rate")?;
    run(&best, certificate)?.title("The tuned method on a problem with 40 variables").save(folder.join("run.svg"))?;
    println!("The figures are in {}.", folder.display());
    Ok(())
}
