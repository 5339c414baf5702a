//! Giving the numbers of a proof short values, one after another.
//!
//! A proof can be scaled, so one number of V is the anchor and the others are ratios to it. Each takes the shortest value
//! that costs no more than its share of the margin, and those that are still open are solved for again to make up for it.

use pdlyap_kernel::exact::{Rational, rational};

use super::digits::{last_place, nearest, significant};
use super::section::{Budgeted, Section, is_open};
use crate::search::lmi::Sparse;

/// The significant digits of an `f64`.
pub const DIGITS: usize = 17;

pub struct Rounding<'a> {
    problem: &'a Budgeted<'a>,
    pub section: Section,
    pub anchor: usize,
    /// The unknowns, the heaviest first.
    order: Vec<usize>,
}

impl<'a> Rounding<'a> {
    pub fn new(problem: &'a Budgeted<'a>, section: Section) -> Option<Self> {
        let weights = &section.values;
        let mut order: Vec<usize> = (0..weights.len()).collect();
        order.sort_by(|&i, &j| weights[j].abs().total_cmp(&weights[i].abs()));
        let may_anchor =
            |&unknown: &usize| problem.lmi.unknowns[unknown].role.is_in_lyapunov() && weights[unknown] > 0.0;
        let anchor = order.iter().copied().find(may_anchor)?;
        let mut rounding = Self { problem, section, anchor, order };
        for unknown in rounding.order.clone() {
            if is_open(&rounding.section.equations, unknown, anchor) {
                rounding.shorten(unknown);
            }
        }
        Some(rounding)
    }

    fn ratio(&self, unknown: usize) -> Option<Rational> {
        rational(self.section.value(unknown) / self.section.value(self.anchor)).ok()
    }

    fn equation(&self, unknown: usize, value: &Rational) -> Sparse {
        [(unknown, Rational::ONE), (self.anchor, -value)].into_iter().filter(|(_, weight)| !weight.is_zero()).collect()
    }

    fn shorten(&mut self, unknown: usize) -> Option<()> {
        let ratio = self.ratio(unknown).filter(|_| !self.problem.is_spent())?;
        let open = self.order.iter().filter(|&&other| is_open(&self.section.equations, other, self.anchor)).count();
        let floor = self.section.solution.margin * (1.0 - 2.0 / (open as f64 + 1.5));
        let units =
            (1..=8).map(|digits| last_place(&ratio, digits)).flat_map(|unit| [unit.clone(), unit / Rational::from(2)]);
        let mut candidates: Vec<Rational> = units.map(|unit| nearest(&ratio, &unit)).collect();
        candidates.dedup();
        self.section = candidates.iter().find_map(|value| {
            let mut equations = self.section.equations.clone();
            equations.impose([self.equation(unknown, value)]);
            self.problem.solve(equations, floor).filter(|section| section.values[self.anchor] > 0.0)
        })?;
        Some(())
    }

    /// The exact numbers, with any that are still open rounded to `digits`. The anchor is 1.
    pub fn finish(&self, digits: usize) -> Option<Vec<Rational>> {
        let mut equations = self.section.equations.clone();
        for &unknown in &self.order {
            if is_open(&equations, unknown, self.anchor) {
                equations.impose([self.equation(unknown, &significant(&self.ratio(unknown)?, digits))]);
            }
        }
        let [free] = equations.free()[..] else { return None };
        let mut values = vec![Rational::ZERO; self.order.len()];
        values[free] = Rational::ONE;
        equations.complete(&mut values);
        let anchor = Some(values[self.anchor].clone()).filter(|anchor| !anchor.is_zero())?;
        Some(values.into_iter().map(|value| value / &anchor).collect())
    }
}
