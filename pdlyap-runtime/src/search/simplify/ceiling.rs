//! A constant c with V ≤ c·‖state‖², so that a bound in V at the start becomes one in the distance there.

use pdlyap_kernel::exact::{Poly, Rational, Row, rounded};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::{Convergence, DenseForm, Multipliers};
use pdlyap_kernel::window::{Form, Vector};

use super::digits::{power_of_ten, significant};
use crate::search::lmi::{Axes, Kind, Lmi, Role, Sparse};
use crate::search::quadratic::LowerBound;
use crate::search::shared::progress::Stop;
use crate::search::shared::scaling::Units;

/// The leading digits of the constants that are tried.
const STEPS: [u8; 20] = [11, 12, 13, 14, 15, 17, 18, 20, 22, 25, 27, 30, 35, 40, 45, 50, 60, 70, 80, 90];
/// How many of those above the least are tried.
const ATTEMPTS: usize = 4;

/// c·‖state‖² − V is the weighted inequalities of V's own steps, plus the slack. It has passed the exact check.
pub struct Ceiling {
    pub constant: Rational,
    pub weights: Multipliers,
    pub slack: DenseForm,
}

pub fn ceiling(theorem: &Convergence) -> Option<Ceiling> {
    let window = theorem.interpolation().window();
    let units = Units::new(window, &LowerBound::new(&window.model).ok()?.units);
    // V is known, so it is a second measure, and the constant is the ratio of their factors.
    let mut condition = Convergence::ceiling(theorem.interpolation(), &Rational::ONE);
    condition.lyapunov.clear();
    condition.measures.push((Poly::minus_one(), Poly::constant(as_form(theorem))));
    let conditions = [condition];
    let mut lmi = Lmi::at_point(&conditions, Axes::Coordinates, |_| true).ok()?.in_units(&units);
    lmi.leave_out_minimisers(0).ok()?;

    let [top, bottom] = [0, 1].map(|index| Kind::Measure(index).of(0));
    let program = lmi.program().ok()?;
    let values = program.least_ratio(top, &[(bottom, 0.0)], 0.0, 1e-7, &Stop::default())?;
    let least = program.ratio(top, &[bottom], &values)?;
    let first = Some(least.log10().floor()).filter(|power| power.is_finite())? as i32 - 1;
    let constants = (first..).flat_map(|power| STEPS.map(|digits| Rational::from(digits) * power_of_ten(power)));
    constants
        .skip_while(|constant| rounded(constant) <= least)
        .take(ATTEMPTS)
        .find_map(|constant| attempt(theorem, lmi.clone(), constant))
}

fn as_form(theorem: &Convergence) -> Form {
    let function = &theorem.proof().lyapunov.function;
    let mut form = Form { products: Vec::new(), values: function.values.iter().cloned().zip(0..).collect() };
    form.values.retain(|(weight, _)| !weight.is_zero());
    for block in Block::ALL {
        let alone = |row: Row| Vector::from_fn(|part| if part == block { row.clone() } else { Row::default() });
        let rows = function.quadratic[block].iter().enumerate();
        form.products.extend(rows.map(|(axis, row)| (Rational::ONE, alone(Row::unit(axis)), alone(row.clone()))));
    }
    form
}

fn attempt(theorem: &Convergence, mut lmi: Lmi<'_>, constant: Rational) -> Option<Ceiling> {
    let of_states = lmi.unknown(Role::Measure { condition: 0, index: 0 })?;
    let of_lyapunov = lmi.unknown(Role::Measure { condition: 0, index: 1 })?;
    lmi.equations.impose([Sparse::from([(of_states, Rational::NEG_ONE), (of_lyapunov, constant.clone())])]);
    let program = lmi.program().ok()?;
    let solution = program.greatest_margin(1e-9, &Stop::default()).filter(|solution| solution.margin > 0.0)?;
    let values = program.round(&lmi.equations, &solution).ok()?;
    let scale = Some(&values[of_lyapunov]).filter(|scale| **scale > Rational::ZERO)?;
    // Where the multipliers must satisfy equations, no rounding will do.
    [2, 3, 5, 9].map(Some).into_iter().chain([None]).find_map(|digits| {
        let shortened = |value: Rational| digits.map_or(value.clone(), |digits| significant(&value, digits));
        let short: Vec<Rational> = values.iter().map(|value| shortened(value / scale)).collect();
        let weights = lmi.multipliers(0, &short);
        let slack = theorem.check_ceiling(&constant, &weights).ok()?;
        Some(Ceiling { constant: constant.clone(), weights, slack })
    })
}
