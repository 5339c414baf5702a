//! The search for a bound that holds for every k.

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Poly, Rational, power_of};
use pdlyap_kernel::theorem::{Always, AlwaysProof, EveryKWindows};

use crate::search::lmi::{Attempt, Axes, Kind, Lmi, Name, Role, at_fixed_points, independent_arguments};
use crate::search::shared::failure::{Failure, first_success, traced};
use crate::search::shared::progress::{Monitor, Stop, Watch};

/// The places of the three conditions.
const START: usize = 0;
const DECREASE: usize = 1;
const END: usize = 2;

/// The shares of the least constant that are given up in turn, to leave the boundary of the cone.
const CONCESSIONS: [f64; 5] = [1e-5, 1e-4, 1e-3, 1e-2, 1.0];

/// The shape of a proof.
#[derive(Clone, Copy)]
pub struct ProofShape {
    power: u8,
    lifting: usize,
    /// That of the unknowns in k.
    degree: u8,
}

/// The greater power first, and of each power the cheapest first.
pub fn candidates(lifting: Option<usize>, is_thorough: bool) -> Vec<ProofShape> {
    let liftings = lifting.map_or(2..=2 + usize::from(is_thorough), |lifting| lifting..=lifting);
    let of_power = |power: u8| {
        let degrees = 2..=3 + u8::from(is_thorough);
        liftings
            .clone()
            .flat_map(move |lifting| degrees.clone().map(move |degree| ProofShape { power, lifting, degree }))
    };
    [2, 1].into_iter().flat_map(of_power).collect()
}

/// The first proof, or with `seeks_least` the one of its power with the least constant. `windows_of` takes a lifting.
pub fn prove_always(
    candidates: &[ProofShape],
    windows_of: &dyn Fn(usize) -> Result<Arc<EveryKWindows>>,
    seeks_least: bool,
    watch: &Watch<'_>,
) -> Result<std::result::Result<Always, Failure>> {
    let mut best: Option<Always> = None;
    let mut reason = Failure::Infeasible;
    let mut by_lifting: BTreeMap<usize, Result<Arc<EveryKWindows>>> = BTreeMap::new();
    for &ProofShape { power, lifting, degree } in candidates {
        if best.as_ref().is_some_and(|best| !seeks_least || best.proof().power > power) || watch.is_stopped() {
            break;
        }
        // Only the first window must fit the limits on size.
        let windows = match by_lifting.entry(lifting).or_insert_with(|| windows_of(lifting)).clone() {
            Err(_) if lifting > candidates[0].lifting => continue,
            windows => windows?,
        };
        let found = search(&windows, power, degree, &watch.stop);
        match traced(format_args!("a bound in 1/k^{power}, with ℓ = {lifting} and a V of degree {degree}"), found) {
            Ok(found) => {
                best = best.into_iter().chain([found]).min_by(|a, b| a.proof().constant.cmp(&b.proof().constant))
            }
            Err(failure) => reason.update(failure),
        }
        watch.record(None);
    }
    Ok(best.ok_or(reason))
}

fn search(windows: &Arc<EveryKWindows>, power: u8, degree: u8, stop: &Stop) -> std::result::Result<Always, Failure> {
    let conditions = windows.conditions(&Rational::ONE, power)?;
    let is_needed = independent_arguments(&conditions[DECREASE])?;
    let powers: Vec<Poly> = (0..=degree).map(|power| Poly::term(power_of(0, power), Rational::ONE)).collect();
    let ansatz = |role: Role| match role {
        Role::Multiplier { condition: START, .. } | Role::Measure { .. } => &powers[..1],
        _ if is_needed(role) => &powers[..],
        _ => &[],
    };
    let mut lmi = Lmi::new(&conditions, Axes::Coordinates, &ansatz)?.in_dimensions()?;
    lmi.reduce_to(&at_fixed_points(&conditions[DECREASE], DECREASE, windows.family().model())?)?;
    lmi.into_squares()?.search(stop, |attempt| with_least_constant(windows, power, attempt, stop))
}

/// The constant is the ratio of the factors of the two measures.
fn with_least_constant(
    windows: &Arc<EveryKWindows>,
    power: u8,
    Attempt { lmi, program, solution }: Attempt<'_>,
    stop: &Stop,
) -> std::result::Result<Always, Failure> {
    let factors: [Name; 2] = [START, END].map(|condition| Kind::Measure(0).of(condition));
    let least = solution.is_clear().then(|| program.least_ratio(factors, 1e-10, stop)).ok_or(Failure::NoMargin)?;
    let least = least.unwrap_or_else(|| solution.values.clone());
    let prove = |concession: f64| {
        let inside = program.moved_inside(&least, solution, factors[0], concession).ok_or(Failure::Unsolved)?;
        let values = program.round(&lmi.equations, &inside)?;
        let factor = |condition: usize| Some(&values[lmi.unknown(Role::Measure { condition, index: 0 })?]);
        let end = factor(END).filter(|end| **end > Rational::ZERO).ok_or(Failure::Unsolved)?;
        let constant = factor(START).ok_or(Failure::Unsolved)? / end;
        let values: Vec<Rational> = values.iter().map(|value| value / end).collect();
        let proof = AlwaysProof {
            constant,
            power,
            lyapunov: lmi.lyapunov(&values)?,
            start: lmi.condition_proof(START, &values)?,
            decrease: lmi.condition_proof(DECREASE, &values)?,
            end: lmi.condition_proof(END, &values)?,
        };
        Ok(Always::check(windows, proof)?)
    };
    first_success(CONCESSIONS.into_iter().map(prove))
}
