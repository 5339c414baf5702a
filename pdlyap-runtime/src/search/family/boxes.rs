//! The search for one V on one box.

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Interval, Poly, Powers, Rational, monomials, rational, rounded};
use pdlyap_kernel::problem::Family;
use pdlyap_kernel::theorem::{BoxProof, BoxTheorem, Condition, RangeWindows};

use crate::search::lmi::{Axes, Face, Lmi, Role, at_fixed_points, independent_arguments};
use crate::search::shared::cost;
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Stop;

/// What the boxes of one family share.
pub struct BoxSearch<'a> {
    family: &'a Arc<Family>,
    stop: &'a Stop,
    /// The [cost](cost::cost) that LMIs with no solution may still have. No LMI that costs more is tried.
    patience: f64,
    /// By lifting.
    windows: BTreeMap<usize, Arc<RangeWindows>>,
    /// By lifting, and whether a rate is sought. Each is found at one value, and taken to hold at all.
    faces: BTreeMap<(usize, bool), Face>,
}

/// How rich a proof may be.
#[derive(Clone, Copy, Debug)]
pub struct Richness {
    pub lifting: usize,
    /// That of the unknowns in each variable.
    pub degree: u8,
}

/// The monomials in variables that are about −1 and 1 at the ends of their intervals. Their numbers are short.
fn local_monomials(domain: &Domain, degree: u8) -> Result<Vec<Poly>> {
    let mut lines = Vec::new();
    let mut degrees = Powers::default();
    for (variable, side) in domain.0.iter().enumerate() {
        let middle = rounded(&side.middle());
        let half = rounded(&(side.middle() - &side.low));
        let unit = if half.is_normal() { half.log2().round().exp2() } else { 1.0 };
        lines.push(Poly::line(variable, rational(-(middle / unit).round())?, rational(unit.recip())?));
        degrees[variable] = if half.is_normal() { degree } else { 0 };
    }
    let local = |powers: Powers| Poly::term(powers, Rational::ONE).at(&lines, &mut Budget::default());
    monomials(&degrees).into_iter().map(local).collect()
}

/// The LMI of the decrease and positivity, whose numbers have at most this degree.
fn lmi<'c>(conditions: &'c [Condition<'c>; 2], axes: Axes, degree: u8) -> Result<Lmi<'c>> {
    let is_needed = independent_arguments(&conditions[0])?;
    // Where the values vary, the decrease sees those of one more step than V does.
    let of_decrease = local_monomials(&conditions[0].domain, degree)?;
    let of_memory = local_monomials(&conditions[1].domain, degree)?;
    let ansatz = |role: Role| match role {
        Role::Multiplier { condition: 0, .. } => &of_decrease[..],
        _ if is_needed(role) => &of_memory[..],
        _ => &[],
    };
    Lmi::new(conditions, axes, &ansatz)?.in_dimensions()
}

impl<'a> BoxSearch<'a> {
    pub fn new(family: &'a Arc<Family>, patience: f64, stop: &'a Stop) -> Self {
        Self { family, stop, patience, windows: BTreeMap::new(), faces: BTreeMap::new() }
    }

    pub fn prove(
        &mut self,
        part: &Domain,
        rate: Option<&Rational>,
        Richness { lifting, degree }: Richness,
    ) -> std::result::Result<BoxTheorem, Failure> {
        let windows =
            self.windows.get(&lifting).cloned().map_or_else(|| RangeWindows::new(self.family, lifting), Ok)?;
        self.windows.insert(lifting, windows.clone());
        let conditions = windows.conditions(part, rate)?;
        let key = (lifting, rate.is_some());
        if !self.faces.contains_key(&key) {
            self.faces.insert(key, self.face(&conditions, rate.is_some())?);
        }
        let mut lmi = lmi(&conditions, Axes::Own, degree)?;
        lmi.reduce_to(&self.faces[&key])?;
        let cost = cost::cost(lmi.order()?);
        if cost > self.patience {
            return Err(Failure::TooCostly);
        }
        let program = lmi.program()?;
        let solution = program.greatest_margin(1e-9, self.stop).ok_or_else(|| Failure::unsolved(self.stop))?;
        log::debug!(
            "{} unknowns and {} rows have the margin {:.1e}",
            program.variables.len(),
            program.rows(),
            solution.margin
        );
        if solution.margin <= 0.0 {
            self.patience -= cost;
            return Err(Failure::Infeasible);
        }
        let values = program.round(&lmi.equations, &solution)?;
        let proof = BoxProof {
            domain: part.clone(),
            rate: rate.cloned(),
            lyapunov: lmi.lyapunov(&values)?,
            decrease: lmi.condition_proof(0, &values)?,
            positivity: lmi.condition_proof(1, &values)?,
        };
        BoxTheorem::check(&windows, proof)
            .map_err(|error| if solution.is_clear() { error.into() } else { Failure::NoMargin })
    }

    /// What vanishes at the middle of the box.
    fn face<'c>(&self, conditions: &'c [Condition<'c>; 2], has_rate: bool) -> std::result::Result<Face, Failure> {
        let middle = conditions[0].domain.0.iter().map(Interval::middle).collect();
        let mut lmi = lmi(conditions, Axes::At(middle), 0)?;
        if !has_rate {
            lmi.reduce_to(&at_fixed_points(&conditions[0], 0, self.family.model())?)?;
        }
        lmi.search(self.stop, |attempt| attempt.solution.is_clear().then_some(()).ok_or(Failure::NoMargin))?;
        Ok(lmi.face)
    }
}
