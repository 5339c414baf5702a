//! Bad input gets a typed error that names the value, and nothing panics.

use crate::support::{assert_mentions, assert_tight, class, convex, seeded, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::prelude::*;
use proptest::prelude::*;

macro_rules! assert_error {
    ($result:expr, $kind:ident, $($part:expr),+) => {{
        let error = $result.unwrap_err();
        assert!(matches!(error, Error::$kind { .. }), "{error:?}");
        assert_mentions(error, &[$($part),+]);
    }};
}

#[test]
fn classes() {
    assert_error!(FunctionClass::new(3.0, 2.0), InvalidFunctionClass, "m = 3 exceeds smoothness L = 2");
    assert_error!(FunctionClass::new(-2.0, -1.0), InvalidFunctionClass, "L = -1 must be at least 0");
    assert_error!(FunctionClass::new(f64::INFINITY, f64::INFINITY), InvalidFunctionClass, "m = inf");
    assert_error!(FunctionClass::new(1.0, f64::NAN), InvalidFunctionClass, "L = NaN");
    assert_error!(MatrixClass::new(2.0, 1.5), InvalidMatrixClass, "2 exceeds", "1.5");
    assert_error!(MatrixClass::square(-1.0, 1.0), InvalidMatrixClass, "-1");
    assert_error!(MatrixClass::tall(0.0, 1.0), InvalidMatrixClass, "bounded");
    assert_error!(MatrixClass::bounded(f64::INFINITY), InvalidMatrixClass, "inf");
    assert_error!(MatrixClass::bounded(-2.0), InvalidMatrixClass, "-2");
}

#[primal_dual]
fn scalar_traps(x: Primal, f: Function, m: f64, l: f64) -> Primal {
    let guarded = if m == 1.0 { 1.0 } else { (m - 1.0).recip() };
    x - (l - m) / (l - m) * m.sqrt() * guarded * f.grad(x) / l
}

#[test]
fn parameters() {
    let f = class(1.0, 2.0);
    assert_error!(Gradient { alpha: f64::NAN }.analysis(f).certify(), NotFinite, "`alpha` = NaN");
    assert_error!(Momentum { alpha: 0.1, beta: 0.0, eta: f64::NEG_INFINITY }.lfr(), NotFinite, "`eta` = -inf");
    assert_error!(Multipliers { mu: 0.0 }.analysis(f, wide(1.0, 2.0)).certify(), DivisionByZero, "`mu` is 0");
    assert_error!(ScalarTraps { m: 2.0, l: 2.0 }.lfr(), DivisionByZero, "(l - m)", "m: 2, l: 2");
    assert_error!(ScalarTraps { m: -4.0, l: 2.0 }.lfr(), NotFinite, "sqrt(-4)");
    assert_tight(ScalarTraps { m: 1.0, l: 2.0 }.analysis(f), 0.5);
    assert_error!(ProximalPoint { gamma: -0.5 }.analysis(f).certify(), StepNotPositive, "f.prox(gamma, x)", "-0.5");
    assert_error!(ProximalGradient { alpha: 0.0 }.analysis(f, convex()).certify(), StepNotPositive, "g.prox");
}

#[test]
fn oracles_that_the_class_lacks() {
    assert_error!(Gradient { alpha: 0.1 }.analysis(convex()).certify(), NotSmooth, "f.grad(x)", "L = inf");
    #[primal_dual]
    fn kept(_x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs) -> (Primal, Dual) {
        let x = f.argmin(a, 1.0, b - y);
        (x, y + a * x - b)
    }
    assert_error!(Kept.analysis(class(0.0, 1.0), wide(1.0, 2.0)).certify(), ArgminNotUnique, "f.argmin", "m = 0");
}

#[test]
fn settings() {
    let (f, a) = (class(1.0, 2.0), wide(1.0, 2.0));
    let analysis = Extragradient { alpha_x: 0.1, alpha_y: 0.1 }.analysis(f, a);
    assert_error!(analysis.clone().lifting(0).certify(), ZeroLifting, "ℓ = 0");
    assert_error!(analysis.clone().lifting(usize::MAX).certify(), TooLarge, &usize::MAX.to_string(), "16");
    assert_error!(analysis.lifting(16).certify(), TooLarge, "window", "96");
    let paper = |analysis: Analysis| analysis.formulation(Formulation::Cdc2023).certify();
    assert_error!(paper(LorisVerhoeven { tau: 0.1, sigma: 0.1 }.analysis(f, f, a)), NoPaperForm, "`h`");
    assert_error!(paper(Multipliers { mu: 1.0 }.analysis(f, a)), NoPaperForm, "argmin");
    assert_error!(
        paper(Papc { tau: 0.1, sigma: 0.1 }.analysis(f, MatrixClass::bounded(1.0).unwrap())),
        NoPaperForm,
        "row rank"
    );
}

#[test]
fn a_report_gives_the_rate_or_the_reason() {
    let f = class(1.0, 10.0);
    let tight = Gradient { alpha: 0.1 }.analysis(f).certify().unwrap();
    assert_mentions(
        &tight,
        &["Gradient { alpha: 0.1 }", "F(m = 1, L = 10)", "0.90000", "21.9 iterations per digit", "ℓ = 1", "tight"],
    );
    let gap = Momentum::nesterov(f).analysis(f).certify().unwrap();
    assert_eq!(gap.answer(), Answer::Gap);
    assert_mentions(&gap, &["0.75182", "0.68377", "gap"]);
    let divergent = Gradient { alpha: 0.25 }.analysis(f).certify().unwrap();
    assert_eq!((divergent.answer(), divergent.lower_bound()), (Answer::Diverges, 1.5));
    assert_mentions(&divergent, &["not certified", "does not converge", "∇²f = [10]"]);
    let wider = class(1.0, 25.0);
    assert_mentions(Momentum::heavy_ball(wider).analysis(wider).certify().unwrap(), &["does not converge", "1.080"]);
}

#[test]
fn a_report_advises_no_lifting_past_the_limits() {
    let f = class(1.0, 25.0);
    let report = Momentum::heavy_ball(f).analysis(f).lifting(16).certify().unwrap();
    assert_mentions(&report, &["does not converge", "is proved to converge"]);
    assert!(!report.to_string().contains("lifting("));
}

fn extreme() -> impl Strategy<Value = f64> {
    prop_oneof![
        prop::sample::select(vec![0.0, 1.0, f64::MIN_POSITIVE, 5e-324, f64::MAX, f64::INFINITY, f64::NAN, -1.0]),
        (-300.0..300.0).prop_map(|exponent| 10.0_f64.powf(exponent)),
        (-12.0..12.0).prop_map(|exponent| 10.0_f64.powf(exponent)),
        0.0..2.0,
    ]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn extreme_numbers_give_a_report_or_an_error(method in 0..6, [m, l, low, high, p, q, r] in prop::array::uniform7(extreme())) {
        let (Ok(f), Ok(a)) = (FunctionClass::new(m.min(l), m.max(l)), MatrixClass::new(low.min(high), low.max(high))) else {
            return Ok(());
        };
        let analysis = match method {
            0 => Gradient { alpha: p / f.smoothness() }.analysis(f),
            1 => Extrapolated { alpha_x: p, alpha_y: q, gamma: r, mu: 0.0 }.analysis(f, a),
            2 => Multipliers { mu: p }.analysis(f, a),
            3 => DouglasRachford { gamma: p, lambda: q }.analysis(f, convex()),
            4 => ChambollePock { tau: p, sigma: q, theta: r }.analysis(f, f, a),
            _ => Admm { r: p, lambda: 1.0 }.analysis(f, f, a),
        };
        match analysis.certify() {
            Ok(report) => prop_assert!(report.lower_bound() <= report.rate().unwrap_or(f64::INFINITY), "{report}"),
            Err(error) => prop_assert!(!matches!(error, Error::WrongFixedPoint { .. }), "{error}"),
        }
    }
}
