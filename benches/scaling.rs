//! How time and memory grow with the lifting, with the calls in a step, with the steps of a bound, with the length of a sweep, and with its threads.
//!
//! Each case runs in a process of its own, so that its peak memory is its own. That is read on Linux only. The argument `bounds`
//! runs only those, and `peers/compare.py` runs single cases.

#[path = "../tests/library/support/long.rs"]
#[allow(dead_code)]
mod long;

use std::process::Command;
use std::time::Instant;

use pdlyap::catalogue::*;
use pdlyap::prelude::*;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const BOUNDS: [&str; 5] = ["descent", "ogm", "fista", "halpern", "accelerated"];

fn bound(kind: &str, steps: usize) -> Outcome<Option<f64>> {
    let (smooth, convex) = (FunctionClass::new(0.0, 1.0)?, FunctionClass::new(0.0, f64::INFINITY)?);
    let (analysis, measure) = match kind {
        "descent" => (Gradient { alpha: 1.0 }.analysis(smooth), Measure::gap(["x"])),
        "ogm" => (Ogm { alpha: 1.0 }.analysis(smooth), Measure::gap(["y"])),
        "fista" => (Fista { alpha: 1.0 }.analysis(smooth, convex), Measure::gap(["x"])),
        "halpern" => (Halpern {}.analysis(MonotoneClass::new(0.0)?), Measure::distance(["residual"])),
        _ => {
            let (method, g) = (
                AcceleratedChambollePock { tau: 1.0, sigma: 1.0, gamma: 0.5 },
                FunctionClass::new(0.5, f64::INFINITY)?,
            );
            (method.analysis(g, convex, MatrixClass::bounded(1.0)?), Measure::distance(["x"]))
        }
    };
    Ok(analysis.after(steps).bound(measure)?.value())
}

/// Runs one case, and prints its seconds, peak megabytes, and rate or bound.
fn run_case(kind: &str, size: usize) -> Outcome {
    let (f, a) = (FunctionClass::new(1.0, 2.0)?, MatrixClass::new(1.0, 1.5)?);
    let started = Instant::now();
    let rate = match kind {
        "published" => StepSizeRule::AlghunaimSayed.method(f, a).analysis(f, a).lifting(size).certify()?.rate(),
        "augmented" => Extrapolated { alpha_x: 0.25, alpha_y: 0.4, gamma: 0.5, mu: 0.1 }
            .analysis(f, a)
            .lifting(size)
            .certify()?
            .rate(),
        "gradient" => long::gradient_steps(size, 2.0 / 33.0, FunctionClass::new(1.0, 32.0)?).certify()?.rate(),
        "silver" => long::silver(size.ilog2() as usize, 0.1, 3.2).0.certify()?.rate(),
        "Uzawa" => long::uzawa(size - 2, 0.15, 0.3, FunctionClass::new(1.0, 10.0)?, MatrixClass::new(1.0, 2.0)?)
            .certify()?
            .rate(),
        "Chebyshev" => long::chebyshev(size / 2 - 1, FunctionClass::new(1.0, 100.0)?, (size / 2 - 1).max(2) as f64)
            .certify()?
            .rate(),
        _ if BOUNDS.contains(&kind) => bound(kind, size)?,
        _ => {
            let analysis =
                |[alpha_x]: [f64; 1]| Ok(Extrapolated { alpha_x, alpha_y: 0.4, gamma: 1.0, mu: 0.0 }.analysis(f, a));
            sweep([Axis::linear("step", 0.05..=1.0, size)?], analysis)?.points()[0].rate()
        }
    };
    let seconds = started.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    println!("{seconds} {} {}", peak.unwrap_or(f64::NAN) * 1.024e-3, rate.unwrap_or(f64::NAN));
    Ok(())
}

fn measure(kind: &str, size: usize, threads: usize) -> Outcome<[f64; 3]> {
    let mut case = Command::new(std::env::current_exe()?);
    let output =
        case.args(["--case", kind, &size.to_string()]).env("RAYON_NUM_THREADS", threads.to_string()).output()?;
    let numbers: Vec<f64> =
        String::from_utf8(output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| String::from_utf8_lossy(&output.stderr).into())
}

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, kind, size, ..] = arguments.as_slice()
        && flag == "--case"
    {
        return run_case(kind, size.parse()?);
    }
    // `cargo test --all-targets` runs this program too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    println!("{:12} {:>17} {:>17} {:>13}", "bound", "100 steps: s, MB", "1000 steps", "ratios");
    for kind in BOUNDS {
        let mut pairs: Vec<[[f64; 3]; 2]> =
            (0..5).map(|_| Ok([measure(kind, 100, 1)?, measure(kind, 1000, 1)?])).collect::<Outcome<_>>()?;
        pairs.sort_by(|a, b| (a[1][0] / a[0][0]).total_cmp(&(b[1][0] / b[0][0])));
        let [[short, small, _], [long, large, _]] = pairs[2];
        println!("{kind:12} {short:9.3} {small:7.1} {long:9.3} {large:7.1} {:6.1} {:6.1}", long / short, large / small);
    }
    if arguments.iter().any(|argument| argument == "bounds") {
        return Ok(());
    }
    for kind in ["published", "augmented"] {
        println!("{kind} steps\n lifting   seconds      MB       rate");
        for lifting in 1..=10 {
            let [seconds, megabytes, rate] = measure(kind, lifting, 1)?;
            println!("{lifting:8} {seconds:9.3} {megabytes:7.1} {rate:10.7}");
        }
    }
    for kind in ["gradient", "silver", "Uzawa", "Chebyshev"] {
        println!("{kind} loop\n   calls   seconds      MB       rate");
        for calls in [4, 8, 16, 32] {
            let [seconds, megabytes, rate] = measure(kind, calls, 1)?;
            println!("{calls:8} {seconds:9.3} {megabytes:7.1} {rate:10.7}");
        }
    }
    let ratio = |_| Ok(measure("sweep", 2000, 1)?[0] / measure("sweep", 2000, 2)?[0]);
    let mut ratios: Vec<f64> = (0..5).map(ratio).collect::<Outcome<_>>()?;
    ratios.sort_by(f64::total_cmp);
    println!("a sweep of 2000 points, one thread over two: median {:.2} of {ratios:.2?}", ratios[2]);
    let ([_, short, _], [_, long, _]) = (measure("sweep", 2000, 2)?, measure("sweep", 20_000, 2)?);
    println!(
        "peak memory: {short:.1} MB, and {long:.1} MB at ten times the points ({:.0} bytes for each)",
        (long - short) * 1e6 / 18_000.0
    );
    Ok(())
}
