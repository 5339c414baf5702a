//! Literals are exact, whatever their size, and integers have Rust's values.

use pdlyap::prelude::*;

#[primal_dual]
fn halved_up(x: Primal, f: Function, alpha: f64) -> Primal {
    let n = if alpha > 0.5 { 3 } else { 2 };
    x - alpha * ((n - n / 2) as f64) * f.grad(x)
}

#[test]
fn an_integer_quotient_is_rounded_before_the_analysis() {
    // The step is 2·0.6, and |1 − 1.2·2| > 1.
    let report = HalvedUp { alpha: 0.6 }.analysis(FunctionClass::new(1.0, 2.0).unwrap()).certify().unwrap();
    assert_eq!(report.rate(), None);
}

#[primal_dual]
fn long_literals(x: Primal, f: Function) -> Primal {
    let one = 1e-19 * 1e10 * 1e9 * 1e-300 * 1e300;
    let half = (1.000000000000000000000000000000000000000000000000005 - 1.0) * 1e50;
    one * x - half * f.grad(x)
}

#[test]
fn a_literal_of_any_size_is_the_decimal_that_it_spells() {
    let report = LongLiterals.analysis(FunctionClass::new(1.0, 2.0).unwrap()).certify().unwrap();
    assert!(report.rate().is_some_and(|rate| (0.5..0.50001).contains(&rate)), "{report}");
}

#[primal_dual]
fn cancelled(x: Primal, f: Function, s: f64, t: f64) -> Primal {
    x - (if s > 1.0 { (t / t).max(0.5) } else { 0.25 }) * f.grad(x)
}

#[test]
fn a_divisor_that_cancels_must_not_be_zero_where_its_branch_is_taken() {
    assert!(Cancelled { s: 2.0, t: 0.0 }.lfr().is_err());
    assert_eq!(Cancelled { s: 0.0, t: 0.0 }.lfr().unwrap().b()[(0, 0)], -0.25);
}

/// Each formula is the step of a method, and a closure that the compiler computes in floats.
macro_rules! assert_as_in_floats {
    ($t:ident: $($formula:expr),* $(,)?) => {$({
        #[primal_dual]
        fn method(x: Primal, f: Function, $t: f64) -> Primal {
            x + $formula * f.grad(x)
        }
        for $t in [0.1_f64, 0.2, 0.3, 0.7, -0.1, 1.0 / 3.0, 1.0, 49.0] {
            let (found, expected): (f64, f64) = (Method { $t }.lfr().unwrap().b()[(0, 0)], $formula);
            assert!((found - expected).abs() < 1e-12, "{} at {}: {found}", stringify!($formula), $t);
        }
    })*};
}

#[test]
#[allow(clippy::float_cmp)]
fn a_tie_goes_as_it_does_in_floats() {
    assert_as_in_floats! { t:
        if 1.0 - 10.0 * t >= 0.0 { 3.0 } else { 1.0 },
        if 3.0 * t == 0.3 { 3.0 } else { 1.0 },
        if t + 0.2 > 0.3 { 3.0 } else { 1.0 },
        if 0.1 + 0.2 == 0.3 { 3.0 } else { t },
        if t.recip() * t < 1.0 { 3.0 } else { 1.0 },
        if (t + 1.0) - 1.0 == t { 3.0 } else { 1.0 },
        if t.mul_add(-10.0, 1.0) >= 0.0 { 3.0 } else { 1.0 },
        if (1.0 - 10.0 * t).abs().min(1.0) > 0.0 { 3.0 } else { 1.0 },
        (t / 0.1).floor(),
        (10.0 * t).ceil(),
        (t / 0.2).round(),
        (t / 0.1).fract(),
        (1.0 - 10.0 * t).signum(),
        t.rem_euclid(0.1),
    }
}

#[primal_dual]
fn counting(x: Primal, #[start(0.0)] t: Sequence, f: Function) -> (Primal, Sequence) {
    (x - (if t * 10.0 > 3.0 { 0.5 } else { 0.25 }) * f.grad(x), t + 0.1)
}

#[primal_dual]
fn fading(x: Primal, f: Function, k: Iteration, q: f64) -> Primal {
    q.powi(k + 1.0) * x + (1.0 - q * q.powi(k)) * f.prox(1.0, x)
}

#[test]
fn a_sequence_ties_as_floats_do_and_a_power_of_the_count_is_exact() {
    let f = FunctionClass::new(1.0, 1.0).unwrap();
    let bound = |after: pdlyap::After| after.bound(Measure::distance(["x"])).unwrap().value().unwrap().sqrt();
    // In floats, 0.1 + 0.1 + 0.1 is above 0.3.
    assert!((bound(Counting {}.analysis(f).after(4)) / (0.75_f64.powi(3) * 0.5) - 1.0).abs() < 1e-5);
    // From some step on, the power is too long to be kept whole.
    let contraction: f64 = (1..=100).map(|k| (1.0 + 0.99_f64.powi(k)) / 2.0).product();
    assert!((bound(Fading { q: 0.99 }.analysis(f).after(100)) / contraction - 1.0).abs() < 1e-4);
}
