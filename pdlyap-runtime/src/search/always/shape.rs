//! The LMI for one shape of proof, and the least constant that it proves.
//!
//! The weight (k + a)^q is not linear in the shift a. So the LMI has a mean of those for some shifts, with free shares. By convexity,
//! that is at least the weight of the mean shift.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Poly, Rational, power_of, rational, rounded};
use pdlyap_kernel::theorem::{Always, AlwaysProof, Condition, Decay, EveryKWindows, Pace};

use crate::search::lmi::{Axes, Kind, Lmi, Name, Role, Sparse, at_fixed_points, independent_arguments};
use crate::search::shared::cost;
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Stop;

const START: usize = EveryKWindows::START;
const DECREASE: usize = EveryKWindows::DECREASE;
const END: usize = EveryKWindows::END;

/// The shifts that are mixed. Those of most papers are among them.
const SHIFTS: [f64; 7] = [0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 16.0];
/// What a unit of the shift is worth, as a share of the constant. It only decides between proofs of nearly the same constant.
const SHIFT_WORTH: f64 = 5e-5;
/// The share of the constant that may be given up to reach a round shift.
const ROUNDING: f64 = 4e-5;

/// The search at one pace, with unknowns of one degree in k.
pub struct ShapeSearch<'a> {
    windows: &'a Arc<EveryKWindows>,
    /// The one that was asked for, which has no shift, and then the same with each of the other [`SHIFTS`] if that enters nothing
    /// but the weight.
    paces: Vec<Pace>,
    degree: u8,
    stop: &'a Stop,
}

/// The role of a measure's factor.
fn measure(condition: usize, index: usize) -> Role {
    Role::Measure { condition, index }
}

impl<'a> ShapeSearch<'a> {
    pub fn new(windows: &'a Arc<EveryKWindows>, pace: Pace, degree: u8, stop: &'a Stop) -> Result<Self> {
        let mut paces = vec![pace.clone()];
        if let Decay::Power { power, .. } = pace.decay()
            && pace.excess() == Some(Rational::ZERO)
        {
            for &shift in &SHIFTS[1..] {
                let decay = Decay::Power { power: power.clone(), shift: rational(shift)? };
                paces.push(Pace::of_degree(decay, pace.weight().degrees()[0])?);
            }
        }
        Ok(Self { windows, paces, degree, stop })
    }

    /// Those of the theorem with the constant 1. Each that weighs the measure of the end does so once for each pace.
    fn conditions(&self) -> Result<Vec<Condition<'a>>> {
        let mut conditions = self.windows.conditions(&Rational::ONE, &self.paces[0])?;
        for pace in &self.paces[1..] {
            for (condition, mut other) in
                conditions.iter_mut().zip(self.windows.conditions(&Rational::ONE, pace)?).skip(END)
            {
                condition.measures.extend(other.measures.pop());
            }
        }
        Ok(conditions)
    }

    /// The [cost](cost::cost) of the LMI is taken from the `allowance`, unless it is more.
    pub fn run(&self, allowance: &mut f64) -> std::result::Result<Always, Failure> {
        let conditions = self.conditions()?;
        let mut lmi = self.lmi(&conditions)?;
        let cost = cost::of_blocks(&lmi.orders()?, lmi.equations.free().len());
        if cost > *allowance {
            return Err(Failure::TooCostly);
        }
        *allowance -= cost;
        let shifts = SHIFTS.into_iter().enumerate().take(self.paces.len());
        let ends: Vec<(Name, f64)> =
            shifts.map(|(index, shift)| (Kind::Measure(index).of(END), SHIFT_WORTH * shift)).collect();
        lmi.search(self.stop, |attempt| {
            attempt.with_least_ratio(Kind::Measure(0).of(START), &ends, self.stop, |values| {
                self.checked(attempt.lmi, values)
            })
        })
    }

    fn lmi<'c>(&self, conditions: &'c [Condition<'c>]) -> Result<Lmi<'c>> {
        let is_wanted = independent_arguments(&conditions[DECREASE])?;
        let powers: Vec<Poly> = (0..=self.degree).map(|power| Poly::term(power_of(0, power), Rational::ONE)).collect();
        let ansatz = |role: Role| match role {
            _ if !is_wanted(role) => &[],
            Role::Multiplier { condition: DECREASE | END, .. } => &powers[..],
            Role::Multiplier { .. } | Role::Measure { .. } => &powers[..1],
            _ => &powers[..],
        };
        let mut lmi = Lmi::new(conditions, Axes::Coordinates, &ansatz)?.in_dimensions()?;
        // The steps of the lead have the same constant and the same weight as the later ones.
        let mut ties = Vec::new();
        let later = std::iter::once(measure(START, 0)).chain((0..self.paces.len()).map(|index| measure(END, index)));
        for early in EveryKWindows::LEAD..conditions.len() {
            for (index, other) in later.clone().enumerate() {
                let pair = lmi.unknown(measure(early, index)).zip(lmi.unknown(other));
                ties.extend(
                    pair.map(|(ours, theirs)| Sparse::from([(ours, Rational::ONE), (theirs, Rational::NEG_ONE)])),
                );
            }
        }
        lmi.equations.impose(ties);
        // V may fall at another solution, unless it must stay level there.
        if self.paces[0].ratio() == [Poly::one(), Poly::one()] {
            lmi.reduce_to(&at_fixed_points(&conditions[DECREASE], DECREASE, self.windows.family().model())?)?;
        }
        lmi.into_squares()
    }

    fn checked(&self, lmi: &Lmi<'_>, values: &[Rational]) -> std::result::Result<Always, Failure> {
        let factor = |role: Role| lmi.unknown(role).map_or(Rational::ZERO, |unknown| values[unknown].clone());
        let ends: Vec<Rational> = (0..self.paces.len()).map(|index| factor(measure(END, index))).collect();
        let total = ends.iter().fold(Rational::ZERO, |sum, end| sum + end);
        let total = Some(total).filter(|total| *total > Rational::ZERO).ok_or(Failure::Unsolved)?;
        let (scale, pace) = self.mixed(&ends.iter().map(|end| end / &total).collect::<Vec<_>>())?;
        let scale = scale / total;
        let values: Vec<Rational> = values.iter().map(|value| value * &scale).collect();
        let conditions = (0..lmi.conditions.len()).map(|condition| lmi.condition_proof(condition, &values));
        let proof = AlwaysProof {
            constant: factor(measure(START, 0)) * scale,
            pace,
            lyapunov: lmi.lyapunov(&values)?,
            conditions: conditions.collect::<Result<_>>()?,
        };
        Ok(Always::check(self.windows, proof)?)
    }

    /// The pace whose weight has these `shares` of the others', with the greatest short shift that it allows. That weight is multiplied by
    /// the number that is returned, and so must be the whole proof.
    fn mixed(&self, shares: &[Rational]) -> Result<(Rational, Pace)> {
        let plain = (Rational::ONE, self.paces[0].clone());
        let (Decay::Power { power, .. }, [_, _, ..]) = (self.paces[0].decay(), shares) else { return Ok(plain) };
        let mut weight = Poly::ZERO;
        for (share, pace) in shares.iter().zip(&self.paces) {
            weight.add(&share.clone().into(), pace.weight(), &mut Budget::default())?;
        }
        let scale = Rational::ONE + rational(ROUNDING)?;
        let with_shift = |hundredths: usize| {
            let decay = Decay::Power { power: power.clone(), shift: Rational::from(hundredths) / Rational::from(100) };
            [Rational::ONE, scale.clone()].into_iter().find_map(|scale| {
                let weight = weight.times(&scale.clone().into(), &mut Budget::default()).ok()?;
                Some((scale, Pace::new(decay.clone(), weight).ok()?))
            })
        };
        // Two digits of the mean shift are kept.
        let mean: f64 = shares.iter().zip(SHIFTS).map(|(share, shift)| rounded(share) * shift).sum();
        let fewer = |&hundredths: &usize| hundredths.checked_sub(1).map(two_digits);
        let found = std::iter::successors(Some(two_digits((100.0 * mean + 1.0) as usize)), fewer).find_map(with_shift);
        Ok(found.unwrap_or(plain))
    }
}

/// Rounded down to two significant digits.
fn two_digits(number: usize) -> usize {
    let unit = 10_usize.pow(number.max(10).ilog10() - 1);
    number / unit * unit
}
