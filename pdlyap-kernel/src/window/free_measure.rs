//! A measure in a [free window](super::FreeWindow): its form, its rough gaps, and the premise of a least value.
//!
//! A rough gap D is convex, and zero at the solution. Where it is at no pair that a step has found, it is *carried* as a number of its
//! own, which V may hold. If its argument is Σ λᵢ·vᵢ with λ ≥ 0 and Σλ ≤ 1, then Jensen's inequality is the premise Σ λᵢ·D(vᵢ) − D ≥ 0.
//! The vᵢ are pairs of calls and the arguments of earlier gaps, and the λᵢ are rational functions of k.

use super::free_builder::FreeWindowBuilder;
use super::mean::require_mean;
use super::{Call, Coordinate, Form, Knowledge, Measurement, Part, Point, Purpose, Quotient, Site, Vector};
use crate::error::Result;
use crate::exact::{Budget, Fraction, Poly, PolyRow, Rational, Row};
use crate::method::{Entries, Side};
use crate::problem::{Block, Element, Gap, Relations};

impl FreeWindowBuilder<'_> {
    /// What stands for the call of a rough gap. `earlier` is a call at its argument, if there is one.
    pub(super) fn rough_gap(
        &mut self,
        purpose: Purpose,
        gap: Gap,
        element: &Element,
        site: Site,
        earlier: Option<Call>,
    ) -> Result<Call> {
        let model = self.builder.window.model.clone();
        let require = |holds: bool| require_mean(holds, gap, &model.lfr().channels[site.channel], &model);
        match (purpose, earlier) {
            (Purpose::Start | Purpose::Visited, Some(call)) => Ok(call),
            (Purpose::Visited, None) => require(false).map(|()| Call::default()),
            (Purpose::Start, None) if gap.side == Side::Point => {
                self.new_point(gap, element, site, Knowledge::Position)
            }
            (Purpose::Start, None) => self.new_point(gap, element, site, Knowledge::Gap),
            (Purpose::Carried { is_finite }, _) => {
                let call = self.new_point(gap, element, site, Knowledge::Gap)?;
                let premise = self.jensen(gap, &call)?;
                require(is_finite || premise.is_some())?;
                self.premises.extend(premise);
                self.carried.push((self.signals.len(), gap, call.clone()));
                Ok(call)
            }
        }
    }

    fn new_point(&mut self, gap: Gap, element: &Element, site: Site, knowledge: Knowledge) -> Result<Call> {
        let space = self.builder.window.model.lfr().functions[gap.function].space;
        let argument = self.builder.fresh(Coordinate::Excess(site, Part::Function), space);
        self.grow();
        let mut call = Call { site, point: Some(self.builder.window.points.len()), ..Call::default() };
        match gap.side {
            Side::Point => call.position = argument,
            Side::Slope => call.excess[Part::Function as usize] = argument,
        }
        let mut signals = self.seen_from(self.starts.len() - 1);
        signals.extend([call.position.clone(), call.function_excess().clone()]);
        self.impose(&element.equations[0], &signals, Block::ALL.into_iter())?;
        let position = if knowledge == Knowledge::Position { call.position.clone() } else { Vector::default() };
        self.builder.window.points.push(Point { position, ..Point::scalar(gap.function, site, knowledge) });
        Ok(call)
    }

    /// The gap at a call, for a function with this m. The E of a carried gap is that of a conjugate itself.
    fn gap_at(&self, side: Side, call: &Call, m: f64) -> Result<Form> {
        let is_pair = call.point.is_none_or(|point| self.builder.window.points[point].has_slope());
        let mut form = Form::default();
        form.add_gap(&Rational::ONE, if is_pair { side } else { Side::Point }, call, m, false).map(|()| form)
    }

    /// Jensen's inequality for a new gap, from the fewest latest segments that give one. It is that of E, which is convex too.
    fn jensen(&mut self, gap: Gap, new: &Call) -> Result<Option<Poly<Form>>> {
        for first in self.starts.clone().into_iter().rev().skip(1) {
            let pairs = self.calls.iter().filter(|(_, element, _)| element.law.function() == Some(gap.function));
            let gaps = self.carried.iter().filter(|(_, earlier, _)| *earlier == gap);
            let known =
                pairs.map(|(signal, _, call)| (signal, call)).chain(gaps.map(|(signal, _, call)| (signal, call)));
            let mut calls: Vec<Call> =
                known.filter(|(signal, _)| **signal >= first).map(|(_, call)| call.clone()).collect();
            calls.push(new.clone());
            let arguments: Vec<Vector> = calls.iter().map(|call| call.argument(gap.side).clone()).collect();
            for relation in self.relations_among(&arguments)? {
                let Some(weights) = self.as_mean(relation, calls.len() - 1)? else { continue };
                let mut premise = Poly::ZERO;
                for (place, weight) in weights.terms() {
                    let form = Poly::constant(self.gap_at(gap.side, &calls[place], 0.0)?);
                    premise.add(weight, &form, &mut self.builder.budget)?;
                }
                return Ok(Some(premise));
            }
        }
        Ok(None)
    }

    /// A linear relation with the sign that makes its `last` weight negative, if it then says that the last vector is a mean.
    fn as_mean(&mut self, mut relation: PolyRow, last: usize) -> Result<Option<PolyRow>> {
        if relation.get(last).leading() > Rational::ZERO {
            relation.0.iter_mut().for_each(|weight| *weight = weight.negated());
        }
        let budget = &mut self.builder.budget;
        let spare = relation.dot(&PolyRow(vec![Poly::minus_one(); last + 1]), budget)?;
        let is_never_negative = |weight: &Poly| weight.terms().all(|(_, coefficient)| *coefficient > Rational::ZERO);
        let is_mean = self.domain.is_positive(&relation.get(last).negated(), budget)?
            && (0..last).all(|place| is_never_negative(relation.get(place)))
            && is_never_negative(&spare);
        Ok(is_mean.then_some(relation))
    }

    /// Records the measure of the latest segment, whose calls are made.
    pub(super) fn add_measure(&mut self, measurement: &Measurement, relations: &Relations) -> Result<()> {
        let segment = self.starts.len() - 1;
        let signals = self.seen_from(segment);
        let budget = &mut Budget::default();
        let mut terms: Vec<(Fraction, Poly<Form>)> = Vec::new();
        for (weight, [left, right]) in &measurement.formula.products {
            let (left, left_denominator) = in_signals(left, relations, budget)?;
            let (right, right_denominator) = in_signals(right, relations, budget)?;
            let mut product = Poly::ZERO;
            for (powers, left) in left.terms() {
                let with_left = right.map(|right| {
                    let sides = (self.builder.apply(left, &signals)?, self.builder.apply(right, &signals)?);
                    Ok(Form { products: vec![(Rational::ONE, sides.0, sides.1)], values: Vec::new() })
                })?;
                product.add(&Poly::term(*powers, Rational::ONE), &with_left, budget)?;
            }
            let scale = Fraction::new(Poly::one(), left_denominator.times(&right_denominator, budget)?, budget)?;
            terms.push((weight.times(&scale, budget)?, product));
        }
        for (weight, side, channel) in &measurement.formula.gaps {
            // The pair of a call is its first element.
            let of_segment =
                self.calls.iter().chain(&self.rough).filter(|(signal, ..)| *signal >= self.starts[segment]);
            let mut pairs =
                of_segment.filter_map(|(_, element, call)| Some((element.channel, element.law.function()?, call)));
            let (_, function, call) = pairs.find(|pair| pair.0 == *channel).expect("each call of a term is an element");
            let m = self.builder.window.model.functions()[function].strong_convexity();
            terms.push((weight.clone(), Poly::constant(self.gap_at(*side, call, m)?)));
        }

        let (denominator, weights) = over_one_denominator(terms.iter().map(|(weight, _)| weight), budget)?;
        let mut form = Poly::ZERO;
        for (weight, (_, term)) in weights.iter().zip(&terms) {
            form.add(weight, term, budget)?;
        }
        let k = std::slice::from_ref(&measurement.k);
        let measure = Quotient { form: form.at(k, budget)?, denominator: denominator.at(k, budget)? };
        if measurement.is_candidate {
            let mut premise = measure.form.clone();
            premise.add(&measure.denominator.negated(), &Poly::constant(Form::value(self.least())), budget)?;
            self.premises.push(premise);
        }
        self.measures.insert(segment, measure);
        Ok(())
    }

    /// The point of the least value, which is made at its first use.
    pub(super) fn least(&mut self) -> usize {
        let window = &mut self.builder.window;
        window.least().unwrap_or_else(|| {
            window.points.push(Point::scalar(0, Site::default(), Knowledge::Least));
            window.points.len() - 1
        })
    }
}

/// A common denominator, and each numerator over it. Its leading coefficient is 1, so it is positive if it has no root for k ≥ 0.
fn over_one_denominator<'a>(
    numbers: impl Iterator<Item = &'a Fraction>,
    budget: &mut Budget,
) -> Result<(Poly, Vec<Poly>)> {
    let one = Fraction::from(1);
    let numbers: Vec<&Fraction> = numbers.collect();
    let mut cleared = Fraction::cleared([&one].into_iter().chain(numbers), budget)?;
    Ok((cleared.remove(0), cleared))
}

/// A row of a formula as a polynomial in rows over the signals, with its denominator.
fn in_signals(row: &Entries, relations: &Relations, budget: &mut Budget) -> Result<(Poly<Row>, Poly)> {
    let (denominator, weights) = over_one_denominator(row.values(), budget)?;
    let mut sum = Poly::ZERO;
    for (&column, weight) in row.keys().zip(&weights) {
        let signal = relations.columns[column].expect("a side of an inner product is kept");
        sum.add(weight, &Poly::constant(Row::unit(signal)), budget)?;
    }
    Ok((sum, denominator))
}
