//! Problem: total-variation denoising of a signal with outliers, min ‖x − d‖₁ + 2‖Dx‖₁. No term is smooth or strongly convex.
//! Method: Chambolle and Pock (2011), with τσ‖D‖² = 1.2, past their limit of 1.
//! It prints the least squared step and the gap of a run, beside their certified O(1/k) bounds.

mod support;

use pdlyap::catalogue::ChambollePock;
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::prelude::*;

const SIZE: usize = 120;
const ITERATIONS: usize = 10_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let clean = DVector::from_fn(SIZE, |i, _| [0.0, 1.0, 0.4, -0.5][4 * i / SIZE]);
    let data = DVector::from_fn(SIZE, |i, _| clean[i] + support::noise(i) * if i % 9 == 4 { 2.0 } else { 0.1 });
    let differences = DMatrix::from_fn(SIZE - 1, SIZE, |i, j| f64::from(j == i + 1) - f64::from(j == i));
    let fidelity =
        Term::new().with_prox(|t, v| v - (v - &data).map(|r| r.clamp(-t, t))).with_value(|x| (x - &data).lp_norm(1));
    let variation = Term::l1(2.0)?;

    let (method, convex) =
        (ChambollePock { tau: 0.3, sigma: 1.0, theta: 1.0 }, FunctionClass::new(0.0, f64::INFINITY)?);
    let report = method.analysis(convex, convex, MatrixClass::bounded(2.0)?).thorough().certify()?;
    println!("{report}\n");
    let proof = report.convergence_certificate().ok_or("convergence is not proved")?;

    let run = method.on(&fidelity, &variation, &differences)?;
    let start = run.zeros()?;
    let solution = run.solve(&start, 1e-13, 1_000_000)?;
    let error = |signal: &DVector<f64>| (signal - &clean).norm() / (SIZE as f64).sqrt();
    println!("The root-mean-square error falls from {:.3} to {:.3}.\n", error(&data), error(&solution.x));

    let lyapunov = proof.lyapunov(&run, &solution.state)?;
    let (first, gaps) = (start.distance(&solution.state).powi(2), lyapunov.average_gaps(&start, ITERATIONS)?);
    let states = run.states(&start)?.take(ITERATIONS + 1).collect::<Result<Vec<_>, _>>()?;
    println!("{:>6} {:>12} {:>10} {:>12} {:>10}", "k", "least step²", "bound", "gap", "bound");
    for k in [1, 10, 100, 1000, ITERATIONS] {
        let least =
            states[..=k].windows(2).map(|pair| pair[1].distance(&pair[0]).powi(2)).fold(f64::INFINITY, f64::min);
        let [step_bound, gap_bound] =
            [proof.step_bound(), proof.gap_bound()].map(|constant| constant * first / k as f64);
        println!("{k:6} {least:12.2e} {step_bound:10.2e} {:12.2e} {gap_bound:10.2e}", gaps[k - 1]);
    }
    Ok(())
}
