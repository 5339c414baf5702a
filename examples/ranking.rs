//! Ranks the catalogue's methods for min f(x) subject to Ax = b by certified rate, each with tuned steps.
//!
//! Usage: `ranking [m L low high]`.

mod support;

use std::ops::Range;
use std::process::ExitCode;

use pdlyap::catalogue::*;
use pdlyap::prelude::*;

fn tuned<const N: usize>(
    name: &str,
    ranges: [Range<f64>; N],
    analysis: impl Fn([f64; N]) -> Analysis + Sync,
) -> Result<(Report, String), pdlyap::Error> {
    let tuned = pdlyap::tune_with(ranges, analysis, support::progress_bar(name))?;
    let parameters = tuned.parameters().map(|value| format!("{value:.3e}")).join(", ");
    Ok((tuned.report().clone(), format!("{name}({parameters})")))
}

fn rank() -> Result<(), Box<dyn std::error::Error>> {
    let number = |text: String| text.parse().map_err(|_| format!("`{text}` is not a number"));
    let [m, l, low, high] = match std::env::args().skip(1).map(number).collect::<Result<Vec<f64>, _>>()?[..] {
        [] => [1.0, 10.0, 1.0, 2.0],
        [m, l, low, high] => [m, l, low, high],
        _ => return Err("usage: ranking [m L low high]".into()),
    };
    let (f, a) = (FunctionClass::new(m, l)?, MatrixClass::new(low, high)?);
    let (primal, dual) = (|| 0.0..2.0 / l, || 0.0..4.0 * l / (high * high));
    // The last two solve a subproblem at each step, and would gain from ever larger steps.
    let mut results = vec![
        tuned("Extrapolated", [primal(), dual(), 0.0..2.0, dual()], |[alpha_x, alpha_y, gamma, mu]| {
            Extrapolated { alpha_x, alpha_y, gamma, mu }.analysis(f, a)
        })?,
        tuned("Papc", [primal(), dual()], |[tau, sigma]| Papc { tau, sigma }.analysis(f, a))?,
        tuned("Extragradient", [primal(), dual()], |[alpha_x, alpha_y]| {
            Extragradient { alpha_x, alpha_y }.analysis(f, a)
        })?,
        tuned("Optimistic", [primal(), dual()], |[alpha_x, alpha_y]| Optimistic { alpha_x, alpha_y }.analysis(f, a))?,
        tuned("ProximalEquality", [0.0..100.0 / l, dual()], |[tau, sigma]| {
            ProximalEquality { tau, sigma, theta: 1.0 }.analysis(f, a)
        })?,
        tuned("Multipliers", [dual()], |[mu]| Multipliers { mu }.analysis(f, a))?,
    ];
    results.sort_by(|left, right| left.0.rate().unwrap_or(1.0).total_cmp(&right.0.rate().unwrap_or(1.0)));

    println!("f in {f}; A: {a}\n{:>9} {:>10}  {:<10} method", "rate", "per digit", "answer");
    for (report, method) in results {
        let bounds = report.rate().zip(report.iterations_per_digit());
        let cells =
            bounds.map_or_else(|| "none".to_owned(), |(rate, per_digit)| format!("{rate:.6} {per_digit:>10.1}"));
        println!("{cells:>20}  {:<10} {method}", report.answer());
    }
    Ok(())
}

fn main() -> ExitCode {
    rank().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
