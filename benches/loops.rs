//! A whole default `certify()` of methods with inner loops, and the tuning of a cycle of steps. Each line has a name, a
//! rate and the median seconds. Arguments choose cases by name. `peers/compare.py` reads the lines.

#[path = "../tests/library/support/long.rs"]
#[allow(dead_code)]
mod long;

use std::time::Instant;

use pdlyap::Error;
use pdlyap::prelude::*;

const REPEATS: usize = 5;

fn time(name: &str, work: impl Fn() -> Result<Option<f64>, Error>) -> Result<(), Error> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut names = arguments.iter().filter(|argument| !argument.starts_with("--")).peekable();
    // `cargo test --all-targets` runs this program too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench")
        || (names.peek().is_some() && names.all(|chosen| chosen != name))
    {
        return Ok(());
    }
    let (rate, mut seconds) = (work()?, Vec::new());
    for _ in 0..REPEATS {
        let started = Instant::now();
        work()?;
        seconds.push(started.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    println!("{name:14} {:.7} {:.5}", rate.unwrap_or(f64::NAN), seconds[REPEATS / 2]);
    Ok(())
}

fn main() -> Result<(), Error> {
    let class = |smoothness: f64| FunctionClass::new(1.0, smoothness);
    let cases = [
        ("gradient_12", long::gradient_steps(12, 2.0 / 11.0, class(10.0)?)),
        ("gradient_16", long::gradient_steps(16, 2.0 / 33.0, class(32.0)?)),
        ("silver_8", long::silver(3, 0.1, 3.2).0),
        ("silver_16", long::silver(4, 0.1, 3.2).0),
        ("restart_20", long::restarted(20, class(100.0)?)),
        ("restart_30", long::restarted(30, class(100.0)?)),
        ("uzawa_10", long::uzawa(10, 0.15, 0.3, class(10.0)?, MatrixClass::new(1.0, 2.0)?)),
        ("chebyshev_2", long::chebyshev(2, class(100.0)?, 2.0)),
        ("chebyshev_3", long::chebyshev(3, class(100.0)?, 3.0)),
        ("chebyshev_5", long::chebyshev(5, class(100.0)?, 5.0)),
        ("chebyshev_10", long::chebyshev(10, class(100.0)?, 10.0)),
    ];
    for (name, analysis) in cases {
        time(name, || Ok(analysis.certify()?.rate()))?;
    }
    let f = class(10.0)?;
    let cycle = |[first, second, third, fourth]: [f64; 4]| long::Cycle { first, second, third, fourth }.analysis(f);
    time("tune_cycle", || Ok(tune([0.0..1.0, 0.0..1.0, 0.0..1.0, 0.0..1.0], cycle)?.report().rate()))
}
