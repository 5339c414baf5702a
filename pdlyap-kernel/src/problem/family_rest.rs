//! Whether every method of a family rests at the solution, and only there.
//!
//! The equations are those of a [system](super::system) along one singular value σ, which is one more variable. Each elimination
//! takes only pivots that are nowhere zero, so what it shows has no exception. With several matrices, each unknown times each
//! [word](super::words) is a column of its own, and there is no σ.

use std::ops::Range;

use super::family_words::Columns;
use super::system::{LinearForm, System};
use super::{Block, Blocks, Course, Family, Relations};
use crate::error::{Result, require};
use crate::exact::{Budget, Domain, Interval, Poly, PolyRow, Rational, Row, Span, power_of, rational};
use crate::method::Law;

impl Family {
    /// Requires, for all values in `part`, a state that rests at any optimal pairs. If they vary, it must rest under all of them. With
    /// `only_there`, any pairs at which a state rests must be optimal, which is shown in deviations from a solution.
    pub fn require_rest(&self, part: &Domain, invariants: &Blocks<Vec<PolyRow>>, only_there: bool) -> Result<()> {
        let (lfr, matrix) = (self.model().lfr(), self.model().matrix());
        let (statement, steps) = (lfr.statement(), [self.step(0)?, self.step(1)?]);
        for &block in System::blocks(lfr, matrix) {
            let (mut domain, budget) = (part.repeated(2)?, &mut Budget::default());
            let (low, high) = self.model().singular_bounds();
            domain.0.push(Interval { low: rational(low)?, high: Some(rational(high)?) });
            let (system, count) = (System::new(lfr, &statement, matrix, block, budget)?, steps[0].elements.len());
            let [own, other] = [0, 1].map(|at| system.spare() + at * count..system.spare() + (at + 1) * count);
            let mut along = Along { columns: Columns::new(other.end), system, domain, family: self };
            let optimal: Vec<PolyRow> =
                along.system.optimal()?.iter().map(|(_, form)| along.row(form)).collect::<Result<_>>()?;
            let invariants = &invariants[if Block::in_window(matrix).contains(&block) { block } else { Block::Range }];
            let resting = along.resting(&steps[0], invariants, own.start)?;
            require(along.implies(&optimal, &resting, &[0..lfr.states.len(), own])?, || {
                "it is not shown that the method rests at the solution for every value".to_owned()
            })?;
            if self.course() == Course::Varying {
                let later = along.resting(&steps[1], &[], other.start)?;
                require(along.implies(&[&optimal[..], &resting].concat(), &later, &[other])?, || {
                    "the state at which the method rests moves when the values do. Keep states that do not, such as a multiplier y in place of y/r, \
                     or a point x and its subgradient g in place of x + γ·g"
                        .to_owned()
                })?;
            }
            let rhs = along.system.rhs().into_iter().map(|form| along.row(&form));
            let deviating: Vec<PolyRow> = rhs.chain(resting.into_iter().map(Ok)).collect::<Result<_>>()?;
            require(!only_there || along.implies(&deviating, &optimal, &[along.system.variables()])?, || {
                "it is not shown that the method rests only at solutions for every value".to_owned()
            })?;
        }
        Ok(())
    }
}

/// The equations on one subspace. The unknowns are those of the system, and then the queries of products.
struct Along<'a> {
    system: System<'a>,
    columns: Columns,
    /// Two copies of the variables, and then σ.
    domain: Domain,
    family: &'a Family,
}

impl Along<'_> {
    fn sigma(&self) -> usize {
        self.domain.0.len() - 1
    }

    fn polynomial(&self, entry: &Row) -> Result<Poly> {
        let (mut sum, budget) = (Poly::ZERO, &mut Budget::default());
        let mut terms = entry
            .terms()
            .map(|(power, weight)| (power_of(self.sigma(), u8::try_from(power).unwrap_or(u8::MAX)), weight));
        terms
            .try_for_each(|(powers, weight)| sum.add(&Poly::term(powers, weight.clone()), &Poly::one(), budget))
            .map(|()| sum)
    }

    fn row(&mut self, form: &LinearForm) -> Result<PolyRow> {
        match &self.system.words {
            Some(words) => self.columns.row(form, words),
            None => form.iter().map(|entry| self.polynomial(entry)).collect::<Result<_>>().map(PolyRow),
        }
    }

    /// The equations of a state that a step does not move, with each call answered by its function's pair, and that a run can approach.
    fn resting(&mut self, step: &Relations, invariants: &[PolyRow], first_query: usize) -> Result<Vec<PolyRow>> {
        let (states, budget) = (self.family.model().lfr().states.iter().enumerate(), &mut Budget::default());
        let states: Vec<PolyRow> =
            states.map(|(at, state)| self.row(&self.system.unknown(at, state.space))).collect::<Result<_>>()?;
        let mut signals: Vec<PolyRow> = self.system.rhs().iter().map(|form| self.row(form)).collect::<Result<_>>()?;
        signals.extend(states.iter().cloned());
        for (query, element) in (first_query..).map(PolyRow::unit).zip(&step.elements) {
            signals.extend(match element.law {
                Law::Product { to, .. } if self.system.words.is_some() => {
                    [query.clone(), self.columns.times(&[to], &query)?]
                }
                Law::Product { .. } => {
                    let mut answer = PolyRow::default();
                    answer.add(&self.polynomial(&self.system.sigma)?, &query, budget)?;
                    [query, answer]
                }
                Law::Noise { .. } => Default::default(),
                Law::Graph { function, .. } | Law::Coupled { function, .. } => {
                    let [point, slope] = self.system.pair(function);
                    [self.row(&point)?, self.row(&slope)?]
                }
            });
        }
        signals.extend(states);
        step.equations().chain(invariants).map(|equation| equation.combine(&signals, budget)).collect()
    }

    /// Whether the premises imply the conclusions, for some values of the `free` unknowns, which are in no premise. That is so if
    /// each combination of the conclusions that has no free unknown is zero on each solution of the premises.
    fn implies(&mut self, premises: &[PolyRow], conclusions: &[PolyRow], free: &[Range<usize>]) -> Result<bool> {
        let (mut premises, mut conclusions) = (premises.to_vec(), conclusions.to_vec());
        let (mut free, budget): (Vec<usize>, _) = (free.iter().cloned().flatten().collect(), &mut Budget::default());
        if self.system.words.is_some() {
            self.columns.substitute(&mut conclusions, &std::mem::take(&mut free), &self.domain)?;
            premises = self.columns.multiples(&premises, &conclusions)?;
        }
        // The singular value 0 is that of the two null spaces, which have their own turn.
        let is_safe = |pivot: &Poly, budget: &mut Budget| {
            let power = pivot
                .terms()
                .map(|(powers, _)| powers[self.sigma()])
                .min()
                .filter(|_| !self.family.model().lfr().mixing);
            let factor = Poly::term(power_of(self.sigma(), power.unwrap_or(0)), Rational::ONE);
            self.domain.has_no_root(&pivot.over(&factor, budget)?.unwrap_or_default(), budget)
        };
        let columns = PolyRow::transposed(&conclusions);
        let columns = free.iter().filter_map(|&unknown| columns.get(unknown));
        let unknowns = premises.iter().chain(&conclusions).map(|equation| equation.0.len()).max().unwrap_or(0);
        let solutions = Span::solving(&premises, unknowns, &is_safe, budget)?;
        for combination in Span::solving(columns, conclusions.len(), &is_safe, budget)?.vectors {
            if !solutions.values(&combination.combine(&conclusions, budget)?, budget)?.is_zero() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
