//! The search for a bound that holds for every k.

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Poly, Rational, power_of};
use pdlyap_kernel::theorem::{Always, AlwaysProof, EveryKWindows};

use super::atoms::{Atoms, Cone, Role};
use super::lmi::{Lmi, Name};
use super::patch::at_rest;
use crate::search::shared::progress::{Monitor, Stop, Watch};

/// The factors of the measures of the start and of the end.
const SCALES: [Name; 2] = [(0, Cone::Scale, 0), (2, Cone::Scale, 0)];

/// The shares of the least constant that are given up in turn, to leave the boundary of the cone.
const CONCESSIONS: [f64; 5] = [1e-5, 1e-4, 1e-3, 1e-2, 1.0];

/// One LMI.
#[derive(Clone, Copy)]
pub struct Attempt {
    power: u8,
    lifting: usize,
    /// That of the unknowns in k.
    degree: u8,
}

/// The greater power first, and of each power the cheapest first.
pub fn attempts(lifting: Option<usize>, is_thorough: bool) -> Vec<Attempt> {
    let liftings = lifting.map_or(2..=2 + usize::from(is_thorough), |lifting| lifting..=lifting);
    let of_power = |power: u8| {
        let degrees = 2..=3 + u8::from(is_thorough);
        liftings.clone().flat_map(move |lifting| degrees.clone().map(move |degree| Attempt { power, lifting, degree }))
    };
    [2, 1].into_iter().flat_map(of_power).collect()
}

/// The first proof, or with `seeks_least` the one of its power with the least constant. `endless` gives the windows of a lifting.
pub fn prove_always(
    attempts: &[Attempt],
    endless: &dyn Fn(usize) -> Result<Arc<EveryKWindows>>,
    seeks_least: bool,
    watch: &Watch<'_>,
) -> Result<Option<Always>> {
    let mut best: Option<Always> = None;
    let mut by_lifting: BTreeMap<usize, Result<Arc<EveryKWindows>>> = BTreeMap::new();
    for attempt in attempts {
        if best.as_ref().is_some_and(|best| !seeks_least || best.proof().power > attempt.power) || watch.is_stopped() {
            break;
        }
        // Only the first window must fit the limits on size.
        let windows = match by_lifting.entry(attempt.lifting).or_insert_with(|| endless(attempt.lifting)).clone() {
            Err(_) if attempt.lifting > attempts[0].lifting => continue,
            windows => windows?,
        };
        let found = search(&windows, attempt.power, attempt.degree, &watch.stop).ok().flatten();
        best = best.into_iter().chain(found).min_by(|a, b| a.proof().constant.cmp(&b.proof().constant));
        watch.record(None);
    }
    Ok(best)
}

fn search(endless: &Arc<EveryKWindows>, power: u8, degree: u8, stop: &Stop) -> Result<Option<Always>> {
    let atoms = Atoms::new(endless.demands(&Rational::ONE, power)?.into(), 1)?;
    let powers = |role: Role| 0..=if matches!(role, Role::Multiplier(0, _) | Role::Scale(_)) { 0 } else { degree };
    let factors = |role: Role| powers(role).map(|power| Poly::term(power_of(0, power), Rational::ONE)).collect();
    let mut lmi = Lmi::new(&atoms, atoms.demands.iter().map(|demand| demand.domain.clone()).collect(), factors)?;
    at_rest(1, &atoms.demands[1].window)?.iter().try_for_each(|(name, vectors)| lmi.narrow(*name, vectors))?;
    let mut lmi = lmi.into_squares()?;
    let Some((_, program, inner)) = lmi.find_face(|lmi| lmi.slots[&SCALES[1]].kernel.is_empty(), stop)? else {
        return Ok(None);
    };
    let number = |name: Name, values: &[f64]| -> f64 {
        program.number(name).iter().flatten().zip(values).map(|(a, b)| a * b).sum()
    };
    let least = program.least(SCALES, 1e-10, stop).unwrap_or_else(|| inner.values.clone());
    let place = |demand: usize| {
        lmi.unknowns.iter().position(|(atom, _)| atoms.list[*atom].0 == Role::Scale(demand)).unwrap_or(0)
    };
    for concession in CONCESSIONS {
        let weight = concession * number(SCALES[0], &least) / number(SCALES[0], &inner.values);
        let mixed: Vec<f64> = least.iter().zip(&inner.values).map(|(least, inner)| least + weight * inner).collect();
        let values = program.exact(&lmi, &mixed, weight * inner.margin)?;
        let (start, end) = (&values[place(0)], &values[place(2)]);
        if *end <= Rational::ZERO {
            continue;
        }
        let values: Vec<Rational> = values.iter().map(|value| value / end).collect();
        let proof = AlwaysProof {
            constant: start / end,
            power,
            lyapunov: atoms.lyapunov(&lmi.atom_values(&values)?)?,
            splittings: [lmi.splitting(0, &values)?, lmi.splitting(1, &values)?, lmi.splitting(2, &values)?],
        };
        if let Ok(theorem) = Always::check(endless, proof) {
            return Ok(Some(theorem));
        }
    }
    Ok(None)
}
