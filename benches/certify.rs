//! A whole default `certify()` on each reference row, and the tunings that the manual quotes. With the argument
//! `answers`, the times of what a report computes on first use. With `turns`, it times each row that it reads the number of.

#[path = "../tests/library/support/reference.rs"]
#[allow(dead_code)]
mod reference;

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use pdlyap::catalogue::{Extrapolated, Gradient, Momentum, TwoMatrixChambollePock};
use pdlyap::prelude::*;

fn rows(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("rows");
    for (index, row) in reference::rows().iter().enumerate() {
        // `peers/compare.py` reads this line.
        let mut announcement =
            Some(|| println!("\nrow {index} has the rate {:?}", row.analysis().certify().unwrap().rate()));
        group.bench_function(format!("{index:02}_{}", row.method), |bencher| {
            announcement.take().inspect(|announce| announce());
            bencher.iter(|| row.analysis().certify());
        });
    }
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let started = Instant::now();
    std::hint::black_box(work());
    started.elapsed()
}

/// Prints the median and the greatest time of `work` over some rows.
fn spread<R, T>(name: &str, rows: &[R], work: impl Fn(&R) -> T) {
    let mut times: Vec<Duration> = rows.iter().map(|row| timed(|| work(row))).collect();
    times.sort();
    println!(
        "{name:20} {:3} cases, median {:9.2?}, greatest {:9.2?}",
        times.len(),
        times[times.len() / 2],
        times[times.len() - 1]
    );
}

/// What is computed on first use, on the reference rows and on random changes to them.
fn answers() {
    let report = |row: &reference::Row| row.analysis().certify().unwrap();
    let mut convex = perturbed(&reference::rows_of(include_str!("../tests/data/convergence.csv")), 400);
    spread("converges", &convex, |row| report(row).converges());
    convex.retain(|row| report(row).converges().is_none());
    println!("{:20} {:3} of them are not settled", "", convex.len());
    let gaps = reference::rows_of(include_str!("../tests/data/gaps.csv"));
    spread("certify, on gaps", &gaps, report);
    spread("certify and witness", &gaps, |row| report(row).witness().rate());
    spread("thorough", &gaps, |row| row.analysis().thorough().certify());
    let limits = reference::rows_of(include_str!("../tests/data/limits.csv"));
    spread("step_limit", &limits, |row| step_limit(row.lower..4.0, |t| row.at(t).analysis()));

    let (convex, a) = (FunctionClass::new(0.0, f64::INFINITY).unwrap(), MatrixClass::bounded(1.0).unwrap());
    let two = |sigma_1: f64, sigma_2: f64| {
        TwoMatrixChambollePock { tau: 1.0, sigma_1, sigma_2 }.analysis(convex, convex, convex, a, a)
    };
    let steps: Vec<f64> = (1..=20).map(|step| 0.05 * f64::from(step)).collect();
    spread("two matrices", &steps, |&sigma| two(0.5, sigma).certify().unwrap().converges());
    spread("their step_limit", &[0.1, 0.5, 1.0], |&first| step_limit(0.05..4.0, |sigma| two(first, sigma)));
}

/// `count` rows, each a copy of one with every parameter multiplied by a number from 0.2 to 1.4.
fn perturbed(rows: &[reference::Row], count: usize) -> Vec<reference::Row> {
    let mut rows: Vec<reference::Row> = rows.iter().cycle().take(count).cloned().collect();
    for (index, parameter) in rows.iter_mut().flat_map(|row| &mut row.parameters).enumerate() {
        *parameter *= 0.2 + 1.2 * ((index as f64 + 2.0).sqrt() * 1e4).fract();
    }
    rows
}

fn tunings(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tune");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let class = |smoothness: f64| FunctionClass::new(1.0, smoothness).unwrap();
    let extrapolated = |smoothness: f64, high: f64| {
        let (f, a) = (class(smoothness), MatrixClass::new(1.0, high).unwrap());
        move |[alpha_x, alpha_y, gamma, mu]: [f64; 4]| Extrapolated { alpha_x, alpha_y, gamma, mu }.analysis(f, a)
    };
    let all_four = || [0.0..1.0, 0.0..4.0, 0.0..2.0, 0.0..2.0];
    let mut bench = |name: &str, tuning: &dyn Fn() -> Option<f64>| {
        let mut rate = None;
        group.bench_function(name, |bencher| bencher.iter(|| rate = tuning()));
        rate.inspect(|rate| println!("{name} reaches {rate:.6}\n"));
    };
    bench("two_steps", &|| {
        tune([0.0..1.0, 0.0..4.0], |[x, y]| extrapolated(2.0, 1.5)([x, y, 1.0, 0.0])).ok()?.report().rate()
    });
    bench("all_four", &|| tune(all_four(), extrapolated(2.0, 1.5)).ok()?.report().rate());
    bench("all_four_harder", &|| tune(all_four(), extrapolated(10.0, 2.0)).ok()?.report().rate());
    bench("gradient", &|| tune([0.0..1.0], |[alpha]| Gradient { alpha }.analysis(class(10.0))).ok()?.report().rate());
    bench("momentum", &|| {
        tune([0.0..1.0, 0.0..1.0, 0.0..1.0], |[alpha, beta, eta]| Momentum { alpha, beta, eta }.analysis(class(10.0)))
            .ok()?
            .report()
            .rate()
    });
}

/// For `python/overhead.py`, which takes turns with it. Each line asks for a row and a count, and gets the median in seconds.
fn turns() {
    let rows = reference::rows();
    for line in std::io::stdin().lines() {
        let numbers: Vec<usize> = line.unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
        let mut times: Vec<Duration> =
            (0..numbers[1]).map(|_| timed(|| rows[numbers[0]].analysis().certify())).collect();
        times.sort();
        println!("{}", times[times.len() / 2].as_secs_f64());
    }
}

fn main() {
    if std::env::args().any(|argument| argument == "turns") {
        return turns();
    }
    if std::env::args().any(|argument| argument == "answers") {
        return answers();
    }
    let mut criterion = Criterion::default()
        .measurement_time(Duration::from_secs(1))
        .warm_up_time(Duration::from_millis(300))
        .sample_size(20)
        .configure_from_args();
    rows(&mut criterion);
    tunings(&mut criterion);
    criterion.final_summary();
}
