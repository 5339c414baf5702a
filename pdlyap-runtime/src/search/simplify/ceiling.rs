//! A constant c with V ≤ c·‖state‖², so that a bound in V at the start becomes one in the distance there.

use pdlyap_kernel::exact::{Budget, Rational, Row, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{Convergence, DenseForm, Multipliers};

use super::digits::{power_of_ten, significant};
use crate::search::face::Face;
use crate::search::face::equations::Equations;
use crate::search::face::program::Rows;
use crate::search::face::unknowns::{Condition, Place, Share, Term, Unknown, Unknowns};
use crate::search::quadratic::LowerBound;
use crate::search::shared::progress::Stop;
use crate::search::shared::scaling::Units;

/// The leading digits of the constants that are tried, over some powers of ten.
const STEPS: [u8; 10] = [11, 13, 15, 17, 20, 25, 30, 40, 50, 70];
const DECADES: i32 = 6;

/// c·‖state‖² − V is the weighted inequalities of V's own steps, plus the slack. It has passed the exact check.
pub struct Ceiling {
    pub constant: Rational,
    pub weights: Multipliers,
    pub slack: DenseForm,
}

pub fn ceiling(theorem: &Convergence) -> Option<Ceiling> {
    let (window, lyapunov) = (theorem.interpolation().window(), &theorem.proof().lyapunov);
    let units = Units::new(window, &LowerBound::new(&window.model).ok()?.units);
    // No constant is below V's weight on one state alone, at least where the calls there give zero.
    let diagonals = Block::ALL.into_iter().flat_map(|block| (0..window.states(block).len()).map(move |at| (block, at)));
    let least = diagonals.map(|(block, at)| rounded(lyapunov.quadratic[block][at].get(at))).fold(0.0, f64::max);
    let first = Some(least.log10().floor()).filter(|power| power.is_finite())? as i32 - 1;
    let constants =
        (first..first + DECADES).flat_map(|power| STEPS.map(|digits| Rational::from(digits) * power_of_ten(power)));
    let constants: Vec<Rational> = constants.filter(|constant| rounded(constant) > least).collect();
    let place = constants.partition_point(|constant| attempt(theorem, constant, &units).is_none());
    attempt(theorem, constants.get(place)?, &units)
}

/// The margin problem with no decrease condition, and with the whole of c·‖state‖² − V as one unknown.
fn attempt(theorem: &Convergence, constant: &Rational, units: &Units) -> Option<Ceiling> {
    let (interpolation, window) = (theorem.interpolation(), theorem.interpolation().window());
    let form = theorem.proof().lyapunov.headroom(window, constant, &mut Budget::default()).ok()?;

    let (mut face, decrease) = (Face::whole(window), Condition::Decrease as usize);
    face.kernels[decrease] = Blocks::from_fn(|block| (0..window.coordinates[block].len()).map(Row::unit).collect());
    (face.products[decrease], face.bare[decrease]) = (Vec::new(), (0..window.points.len()).collect());
    let mut unknowns = Unknowns::new(interpolation, &face, &Rational::ONE).ok()?;
    unknowns.list.retain(|unknown| unknown.place.condition() == Some(Condition::Positivity));
    let lines = Block::ALL.into_iter().flat_map(|block| (0..window.memory.coordinates[block]).map(move |i| (block, i)));
    let term = |(block, i): (Block, usize)| {
        let right = (0..window.memory.coordinates[block]).map(|j| form.quadratic[block].entry(i, j)).collect();
        Term { block, weight: Rational::ONE, left: Row::unit(i), right }
    };
    let share = Share { terms: lines.map(term).collect(), values: form.values.iter().cloned().enumerate().collect() };
    unknowns.list.push(Unknown { place: Place::Value(0), shares: [Share::default(), share] });

    let rows = Rows::new(&unknowns, &face, units).ok()?;
    let (columns, scales) = rows.columns(&unknowns);
    let equations = Equations::new(&unknowns, &face, &scales).ok()?;
    let solved =
        rows.solve_on(&columns, &scales, &equations, 1e-9, &Stop::default()).filter(|solved| solved.margin > 0.0)?;
    let mut values = equations.round(&solved.values).ok()?;
    let scale = values.pop().filter(|scale| *scale > Rational::ZERO)?;
    unknowns.list.pop();
    // Where the multipliers must satisfy equations, no rounding will do.
    [2, 3, 5, 9, 17].map(Some).into_iter().chain([None]).find_map(|digits| {
        let shortened = |value: Rational| digits.map_or(value.clone(), |digits| significant(&value, digits));
        let short: Vec<Rational> = values.iter().map(|value| shortened(value / &scale)).collect();
        let weights = unknowns.assemble(&short).ok()?.positivity;
        let slack = theorem.ceiling(constant, &weights).ok()?;
        Some(Ceiling { constant: constant.clone(), weights, slack })
    })
}
