//! The check of a linear rate, on proofs whose limits are known in closed form.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Poly, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks, Model, Shape};
use pdlyap_kernel::theorem::{Condition, LinearRate, LyapunovProof};
use pdlyap_kernel::window::{Form, Formulation, Interpolation};

use crate::support::build::{interpolation, model, zero_lyapunov};
use crate::support::{assert_rejected, exact, methods, power_of_two, row, rows};

/// V = `weight`·‖x‖² for the gradient method on F(m, m), where x⁺ = (1 − αm)·x.
fn isotropic(alpha: f64, weight: f64, rate: Rational) -> Result<LinearRate> {
    let interpolation = interpolation(methods::gradient(alpha), &[(2.0, 2.0)], None, 1);
    let mut lyapunov = zero_lyapunov(&interpolation);
    lyapunov.function.quadratic[Block::PrimalKernel] = rows(&[&[weight]]);
    LinearRate::check(interpolation, rate, lyapunov)
}

/// The gradient method with α = 1/2 on F(1, 3) has x⁺ = (x − e)/2 and the rate 1/2. With both multipliers at 1/2,
/// ρ²‖x‖² − ‖x⁺‖² − (⟨x, e⟩ − ‖e‖²/2)/2 = (ρ² − 1/4)‖x‖². A little more, δ, makes that definite.
fn descent(delta: Rational, rate: Rational) -> Result<LinearRate> {
    let interpolation = interpolation(methods::gradient(0.5), &[(1.0, 3.0)], None, 1);
    let mut lyapunov = zero_lyapunov(&interpolation);
    lyapunov.function.quadratic[Block::PrimalKernel] = rows(&[&[1.0]]);
    lyapunov.decrease.pairs.fill(exact(0.5) + delta);
    LinearRate::check(interpolation, rate, lyapunov)
}

#[test]
fn a_model_whose_fixed_point_was_not_checked_has_no_rate() {
    let proved = isotropic(0.125, 1.0, exact(0.9)).unwrap();
    let checked = &proved.interpolation().window().model;
    let unchecked = Model::unchecked((**checked.lfr()).clone(), checked.functions().to_vec(), Vec::new(), true);
    let interpolation = Interpolation::new(&Arc::new(unchecked.unwrap()), Formulation::Standard, 1).unwrap();
    assert_rejected(LinearRate::check(interpolation, exact(0.9), proved.lyapunov().clone()), "fixed point");
}

#[test]
fn the_true_rate_is_the_limit_of_those_accepted() {
    let (hair, delta) = (power_of_two(-200), power_of_two(-40));
    assert_eq!(*isotropic(0.125, 1.0, exact(0.75) + &hair).unwrap().rate(), exact(0.75) + &hair);
    assert_rejected(isotropic(0.125, 1.0, exact(0.75) - &hair), "decrease condition");
    assert!(descent(delta.clone(), exact(0.5) + &delta).is_ok());
    assert_rejected(descent(delta.clone(), exact(0.5) - &hair), "decrease condition");
    assert_rejected(descent(-delta, exact(0.9)), "decrease condition");
}

#[test]
fn a_rate_is_strictly_between_0_and_1_even_when_rounded_up() {
    for rate in [exact(-0.9), exact(0.0), exact(1.0), exact(1.5), exact(1.0) - power_of_two(-60)] {
        assert_rejected(isotropic(0.125, 1.0, rate), "not between 0 and 1");
    }
    assert!(isotropic(0.125, 1.0, exact(1.0_f64.next_down())).is_ok());
}

#[test]
fn a_negative_v_proves_nothing_about_a_method_that_diverges() {
    assert_rejected(isotropic(1.5, -1.0, exact(0.5)), "positivity condition");
    assert_rejected(isotropic(1.5, 0.0, exact(0.5)), "decrease condition");
}

#[test]
fn the_floor_is_what_is_left_of_v() {
    let theorem = descent(power_of_two(-40), exact(0.5) + power_of_two(-30)).unwrap();
    assert_eq!(theorem.floor().quadratic[Block::PrimalKernel].entry(0, 0), Rational::ONE);
}

/// Its memory has five coordinates in the range, two in null(A), one point and two products.
fn constrained(formulation: Formulation) -> Arc<Interpolation> {
    let model = model(methods::descent_ascent(0.25, 0.5), &[(1.0, 2.0)], Some((Shape::Wide, 1.0, 1.5))).unwrap();
    Interpolation::new(&model, formulation, 2).unwrap()
}

/// The positivity condition for V = ‖z‖², after an edit.
fn positivity(formulation: Formulation, edit: fn(&mut LyapunovProof)) -> Result<()> {
    let interpolation = constrained(formulation);
    let mut lyapunov = zero_lyapunov(&interpolation);
    lyapunov.function.quadratic =
        Blocks::from_fn(|block| (0..lyapunov.function.quadratic[block].len()).map(Row::unit).collect());
    edit(&mut lyapunov);
    lyapunov.require_fit(interpolation.window())?;
    lyapunov.floor(&interpolation).map(drop)
}

type Edit = fn(&mut LyapunovProof);

#[test]
fn each_fault_in_a_proof_is_named() {
    let faults: [(Edit, &str); 17] = [
        (|v| v.function.values.clear(), "1 function-value weights"),
        (|v| v.function.values.push(Rational::ZERO), "1 function-value weights"),
        (|v| v.function.values[0] = exact(-1e-300), "function value at c0 @k is left with a negative weight"),
        (|v| v.positivity.pairs[0] = exact(1e-300), "function value at c0 @k is left with a negative weight"),
        (|v| v.positivity.pairs[1] = exact(-1e-300), "multiplier 1"),
        (|v| v.positivity.pairs.truncate(1), "needs 2 multipliers"),
        (|v| v.positivity.pairs.push(Rational::ZERO), "needs 2 multipliers"),
        (|v| v.function.quadratic[Block::Range].truncate(4), "P on the range of A and Aᵀ is not a symmetric 5×5"),
        (
            |v| v.function.quadratic[Block::DualKernel].push(Row::default()),
            "P on the null space of Aᵀ is not a symmetric 0×0",
        ),
        (
            |v| v.function.quadratic[Block::PrimalKernel][0] = row(&[1.0, 0.5]),
            "P on the null space of A is not a symmetric",
        ),
        (|v| v.function.quadratic[Block::PrimalKernel][0] = row(&[1.0, 0.0, 0.5]), "not a symmetric 2×2"),
        (
            |v| v.function.quadratic[Block::PrimalKernel][1] = Row::default(),
            "not positive definite on the null space of A",
        ),
        (|v| v.function.quadratic[Block::Range][4] = Row::default(), "not positive definite on the range"),
        (|v| v.positivity.symmetric[0] = row(&[0.0, 1e-9]), "R is not a symmetric 2×2"),
        (|v| v.positivity.symmetric = rows(&[&[0.0, 1e-9], &[1e-9, 1e-3]]), "R is not positive definite or semi"),
        (|v| v.positivity.skew = rows(&[&[0.0, 1e-9], &[1e-9]]), "S is not a skew-symmetric 2×2"),
        (|v| v.positivity.skew[1] = row(&[0.0, -1e-9]), "S is not a skew-symmetric 2×2"),
    ];
    for (edit, condition) in faults {
        assert_rejected(positivity(Formulation::Standard, edit), condition);
    }
    assert_rejected(positivity(Formulation::Cdc2023, |v| v.function.values[0] = Rational::ONE), "no function values");
}

#[test]
fn a_multiplier_may_be_zero_or_singular() {
    let harmless: [Edit; 4] = [
        |_| (),
        |v| v.function.values[0] = Rational::ONE,
        |v| v.positivity.symmetric = rows(&[&[0.125, 0.125], &[0.125, 0.125]]),
        |v| v.positivity.skew = rows(&[&[0.0, 0.125], &[-0.125]]),
    ];
    for edit in harmless {
        assert_eq!(positivity(Formulation::Standard, edit), Ok(()));
    }
}

#[test]
fn a_semidefinite_form_passes_with_its_own_null_space_alone() {
    // With V = ‖x‖², θ = 1 and no multipliers, the form is ‖x‖² − ‖(x − e)/2‖². Both at 3/2 make it (3/4)‖x‖² − ⟨x, e⟩
    // + ‖e‖²/2; θ = 3/4 then leaves ‖x − e‖²/2.
    let interpolation = interpolation(methods::gradient(0.5), &[(1.0, 3.0)], None, 1);
    let mut lyapunov = zero_lyapunov(&interpolation);
    lyapunov.function.quadratic[Block::PrimalKernel] = rows(&[&[1.0]]);
    lyapunov.decrease.pairs.fill(exact(1.5));
    let check = |theta: f64, flat: &[&[f64]]| {
        let flat = Blocks([Vec::new(), rows(flat), Vec::new(), Vec::new()]);
        let mut decrease = Condition::decrease(&interpolation, &Rational::ONE);
        decrease.lyapunov[0].factor = exact(theta).into();
        decrease.check_at_point(&[&lyapunov.function], &lyapunov.decrease, &flat).map(drop)
    };
    assert_eq!(check(0.75, &[&[1.0, 1.0]]), Ok(()));
    assert_rejected(check(0.75, &[]), "not positive definite");
    assert_rejected(check(0.75, &[&[1.0, -1.0]]), "does not vanish along its flat vectors");
    assert_rejected(check(0.5, &[&[1.0, 1.0]]), "does not vanish along its flat vectors");
}

#[test]
fn a_slack_is_flat_only_along_the_null_space_of_its_symmetric_part() {
    let interpolation = interpolation(methods::gradient(0.5), &[(1.0, 3.0)], None, 1);
    let window = interpolation.window();
    let [x, e] = [0, 1].map(|vector| window.point_vector(vector).clone());
    let none = zero_lyapunov(&interpolation).decrease;
    // The weights are those of ‖x‖², ⟨x, e⟩, ⟨e, x⟩ and ‖e‖².
    let check = |weights: [f64; 4], flat: &[f64]| {
        let pairs = [(&x, &x), (&x, &e), (&e, &x), (&e, &e)].into_iter().zip(weights);
        let products = pairs.map(|((left, right), weight)| (exact(weight), left.clone(), right.clone())).collect();
        let measures = vec![(Rational::ONE.into(), Poly::constant(Form { products, values: Vec::new() }))];
        let flat = Blocks([Vec::new(), rows(&[flat]), Vec::new(), Vec::new()]);
        Condition { measures, ..Condition::new("it", &interpolation, window.extent()) }.check_at_point(
            &[],
            &none,
            &flat,
        )
    };
    assert!(check([1.0, 4.0, 0.0, 4.0], &[2.0, -1.0]).is_ok());
    assert_rejected(check([1.0, 4.0, 1e-300, 4.0], &[2.0, -1.0]), "does not vanish");
    // A zero value is not enough.
    assert_rejected(check([0.0, 1.0, 1.0, 1.0], &[1.0]), "does not vanish");
}
