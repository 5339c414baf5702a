//! Operators, noises and mixing matrices.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::Rational;
use pdlyap_kernel::method::{Kind, Oracle, Space};
use pdlyap_kernel::problem::{Block, FunctionClass, MatrixClass, Shape};
use pdlyap_kernel::theorem::Witness;
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{Sketch, linear_problem, mode, model, model_of_terms, orbit, zero_lyapunov};
use crate::support::concrete::Signal;
use crate::support::trace::TRACES;
use crate::support::{Complex, INFINITY, assert_fails, assert_rejected, exact, is_close, methods, row};

const WHOLE: (Block, f64) = (Block::PrimalKernel, 0.0);

/// The left sides of the inequalities that define a class, for a difference (x, g) of two pairs.
fn definitions(class: FunctionClass, x: Signal, g: Signal) -> Vec<f64> {
    let (m, l, beta) = (class.strong_convexity(), class.lipschitz(), class.cocoercivity());
    let is_implied = class.kind() == Kind::Noise || (m == 0.0 && beta > 0.0);
    let sides = [
        (!is_implied).then(|| g.dot(x) - m * x.dot(x)),
        l.is_finite().then(|| l * l * x.dot(x) - g.dot(g)),
        (beta > 0.0).then(|| g.dot(x) - beta * g.dot(g)),
    ];
    sides.into_iter().flatten().collect()
}

#[test]
fn the_inequalities_of_an_operator_or_a_noise_are_its_definition() {
    let mut compared = 0;
    for trace in TRACES.iter().flatten() {
        let (window, mut expected) = (trace.window, Vec::new());
        for (index, point) in
            window.points.iter().enumerate().filter(|&(index, _)| trace.class(index).kind() != Kind::Function)
        {
            let (own, class) = (trace.call(point.site), trace.class(index));
            expected.extend(definitions(class, own.point, own.slope));
            let earlier = window.points[..index].iter().filter(|other| other.function == point.function);
            for other in earlier.filter(|_| class.kind() == Kind::Monotone).map(|other| trace.call(other.site)) {
                expected.extend(definitions(class, own.point - other.point, own.slope - other.slope));
            }
        }
        let sides = trace.interpolation.inequalities(&window.extent()).iter().zip(trace.inequalities());
        let found: Vec<f64> =
            sides.filter(|(inequality, _)| !inequality.rule.has_values).map(|(_, side)| side).collect();
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(|(&a, b)| is_close(a, b)),
            "{}",
            window.model
        );
        compared += found.len();
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_noise_is_new_at_each_call_and_has_no_value() {
    let classes = [FunctionClass::new(2.0, 2.0), FunctionClass::noise(0.5)].map(Result::unwrap);
    let model = model_of_terms(methods::noisy_gradient(), &classes, None).unwrap();
    let interpolation = Interpolation::new(&model, Formulation::Standard, 2).unwrap();
    assert_eq!(interpolation.window().points.len(), 4);
    let mut lyapunov = zero_lyapunov(&interpolation);
    lyapunov.function.values[1] = Rational::ONE;
    assert_rejected(lyapunov.require_fit(interpolation.window()), "has no function values");

    let (mut method, [x]) = Sketch::new([Space::Primal], &[Space::Primal; 2]);
    let sum = method.grad(0, x) + method.call(Oracle::Noise { function: 1 }, x);
    assert_fails(model_of_terms(method.finish("absolute", &[x - sum]), &classes, None), "does not vanish");
    assert_fails(model_of_terms(methods::noisy_gradient(), &[classes[0]; 2], None), "no suitable function");
    assert_fails(model_of_terms(methods::douglas_rachford(1.0), &classes, None), "no suitable function");
}

#[test]
fn a_class_of_any_kind_has_members() {
    for (m, l, beta) in
        [(-1.0, 1.0, 0.0), (0.0, 1.0, -1.0), (INFINITY, INFINITY, 0.0), (1.0, f64::NAN, 0.0), (2.0, 1.0, 0.0)]
    {
        assert_fails(FunctionClass::monotone(m, l, beta), "must be");
    }
    assert_fails(FunctionClass::monotone(4.0, 9.0, 0.25_f64.next_up()), "at most 1/m");
    let has_excess = |(m, l, beta): (f64, f64, f64)| FunctionClass::monotone(m, l, beta).unwrap().has_excess();
    assert_eq!([(4.0, 9.0, 0.25), (4.0, 4.0, 0.0), (3.0, 9.0, 1.0 / 3.0)].map(has_excess), [false, false, true]);
    assert!([-1.0, INFINITY, f64::NAN].iter().all(|&level| FunctionClass::noise(level).is_err()));
    for (low, high) in [(0.0, 1.0), (0.5, 0.25), (-INFINITY, 0.5)] {
        assert_fails(MatrixClass::new(Shape::Mixing, low, high), "below 1");
    }
}

#[test]
fn the_classes_must_fit_the_kinds_and_the_oracles() {
    assert_fails(model(methods::uzawa(), &[(0.0, 1.0)], Some((Shape::Wide, 0.5, 0.75))), "strongly convex");
    assert_fails(model(methods::uzawa(), &[(1.0, 2.0)], Some((Shape::Mixing, 0.5, 0.75))), "one class for each");
    assert_fails(model(methods::tracking(1.0), &[(1.0, 2.0)], Some((Shape::Wide, 0.5, 0.75))), "one class for each");
    let mut operator = methods::gradient(1.0);
    operator.functions[0].kind = Kind::Monotone;
    assert_fails(model(operator, &[(1.0, 2.0)], None), "one class for each");
    let unbounded = FunctionClass::monotone(1.0, INFINITY, 0.0).unwrap();
    assert_fails(model_of_terms(methods::tseng(), &[unbounded; 2], None), "`c0` needs");
}

/// The forward step with α = 1 on the map 1 − i/2, which has L² = 5/4 and β = 4/5, multiplies by i/2.
#[test]
fn a_witness_for_an_operator_is_in_its_class() {
    let check = |(m, l, beta): (f64, f64, f64)| -> [bool; 2] {
        let model =
            model_of_terms(methods::gradient(1.0), &[FunctionClass::monotone(m, l, beta).unwrap()], None).unwrap();
        let graph = vec![[row(&[1.0]), row(&[1.0 - m, -0.5])], [row(&[0.0, 1.0]), row(&[0.5, 1.0 - m])]];
        let linear = Witness::quadratic(&model, linear_problem(&[WHOLE; 2], vec![graph], &[1.0]), &[exact(0.5)]);
        let modes = vec![mode(WHOLE, &Complex::new(0.0, 1.0), &[Complex::turn(0.0), Complex::new(1.0 - m, -0.5)])];
        [linear.is_ok(), Witness::orbit(&model, orbit(modes, &[Rational::ZERO]), exact(0.5)).is_ok()]
    };
    assert!(FunctionClass::monotone(0.5, INFINITY, 0.0).unwrap().is_interpolable());
    for one_property in [(0.0, INFINITY, 0.75), (0.0, 2.0, 0.5)] {
        assert_eq!(check(one_property), [true, true]);
    }
    // An orbit must be in the disc whose diameter goes from m to the greatest gain.
    let classes = [(1.0, 1.125, 0.0), (0.0, 1.25, 0.0), (0.0, 1.1875, 0.0), (0.5, INFINITY, 0.75), (0.5, 1.5, 0.5)];
    for (two_properties, is_in_disc) in classes.into_iter().zip([false, true, false, false, true]) {
        assert_eq!(check(two_properties), [true, is_in_disc], "{two_properties:?}");
    }
    for outside in [(1.0625, 2.0, 0.0), (0.0, 1.109_375, 0.0), (0.0, INFINITY, 0.8125)] {
        assert_eq!(check(outside), [false, false], "{outside:?}");
    }
}

/// With f = ‖x‖²/2, the noises 1/2 and 1/2 turn the factor 1/2 into 1/8.
#[test]
fn an_orbit_may_use_any_noise_up_to_its_level() {
    let check = |level: f64| {
        let classes = [FunctionClass::new(1.0, 1.0)?, FunctionClass::noise(level)?];
        let modes = vec![mode(WHOLE, &Complex::turn(0.0), &[1.0, 0.5, 0.5].map(|real| Complex::new(real, 0.0)))];
        let orbit = orbit(modes, &[Rational::ZERO, Rational::ZERO]);
        Witness::orbit(&model_of_terms(methods::noisy_gradient(), &classes, None)?, orbit, exact(0.125))
    };
    assert!(check(0.5).is_ok());
    assert_rejected(check(0.5_f64.next_down()), "no function");
}
