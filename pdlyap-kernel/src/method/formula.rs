//! A measure as a formula: inner products and gaps, at the states and at the answers of calls of its own.

use std::ops::RangeInclusive;

use super::{Channel, Definition, Entries, Instance, Law, Lfr, Oracle, OwnMeasure, Scheme, Side, Variables};
use crate::error::{Result, invalid};
use crate::exact::{Budget, Domain, Fraction, Row};

/// Its columns are those of an LFR: the states, the answers of its calls, and each b. Its one variable is the number of steps done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// Each oracle, with its query.
    pub channels: Vec<(Oracle<Fraction>, Entries)>,
    /// Each is weight·⟨left, right⟩, between deviations from a fixed point.
    pub products: Vec<(Fraction, [Entries; 2])>,
    /// Each is a weight times the gap at the pair of a channel: the function's at its point, or the conjugate's at its slope.
    pub gaps: Vec<(Fraction, Side, usize)>,
}

/// The numbers of steps after which a measure is taken.
#[derive(Clone, Debug)]
pub enum Steps {
    /// These, in a run of `horizon` steps if that is known.
    Some {
        done: RangeInclusive<usize>,
        horizon: Option<usize>,
    },
    Every,
}

impl Formula {
    /// Its calls, with both sides of each inner product as the results.
    pub fn scheme(&self) -> Scheme {
        let next = self.products.iter().flat_map(|(_, sides)| sides.clone()).collect();
        Scheme { next, channels: self.channels.clone(), start: None }
    }

    /// The queries, and then both sides of each inner product.
    pub fn rows(&self) -> impl Iterator<Item = &Entries> {
        self.channels.iter().map(|(_, query)| query).chain(self.products.iter().flat_map(|(_, sides)| sides))
    }

    /// The map with the states and terms of `shape` that makes its calls after `done` steps, and leaves the state as it is.
    pub fn probes(&self, shape: &Lfr, labels: Vec<String>, done: usize) -> Result<Lfr> {
        let mut channels = Vec::new();
        for (label, (oracle, query)) in labels.into_iter().zip(&self.channels) {
            let oracle = oracle.try_map(|step| step.value(&[done.into()], &mut Budget::default()))?;
            channels.push(Channel { label, oracle, query: Self::row_after(query, done)? });
        }
        let next = (0..shape.states.len()).map(Row::unit).collect();
        Ok(Lfr { channels, next, start: None, ..shape.clone() })
    }

    /// One of its rows, after `done` steps.
    pub fn row_after(entries: &Entries, done: usize) -> Result<Row> {
        let budget = &mut Budget::default();
        let terms = entries.iter().map(|(&column, weight)| Ok((column, weight.value(&[done.into()], budget)?)));
        terms.collect::<Result<Vec<_>>>().map(Row::sparse)
    }

    /// Whether this side of a call's pair is its answer. If not, a gap there needs a gradient, whose query it is.
    pub fn is_at_answer(&self, side: Side, channel: usize) -> bool {
        match self.channels[channel].0.law() {
            Law::Graph { answer, .. } => answer == side,
            Law::Coupled { .. } => side == Side::Point,
            Law::Product { .. } | Law::Noise { .. } => false,
        }
    }

    /// Every number in it.
    pub fn numbers(&self) -> impl Iterator<Item = Fraction> {
        let weights = self.products.iter().map(|product| &product.0).chain(self.gaps.iter().map(|gap| &gap.0));
        let steps = self.channels.iter().flat_map(|(oracle, _)| oracle.steps());
        self.rows().flat_map(Entries::values).chain(weights).cloned().chain(steps)
    }
}

impl OwnMeasure {
    fn formula(&self, value: &dyn Fn(usize) -> Result<Fraction>) -> Result<Formula> {
        let Scheme { next, channels, .. } = Scheme::of_map(&self.definition.step, value)?;
        let (answers, sides) = next.split_at(self.gaps.len());
        let gap = |(&(weight, is_conjugate), answer): (&(usize, bool), &Entries)| {
            let column = answer.keys().next().expect("a gap is at the answer of a call");
            let side = if is_conjugate { Side::Slope } else { Side::Point };
            Ok((value(weight)?, side, column - self.definition.states.len()))
        };
        let product = |(&weight, sides): (&usize, &[Entries; 2])| Ok((value(weight)?, sides.clone()));
        Ok(Formula {
            channels,
            products: self.products.iter().zip(sides.as_chunks().0).map(product).collect::<Result<_>>()?,
            gaps: self.gaps.iter().zip(answers).map(gap).collect::<Result<_>>()?,
        })
    }
}

impl Instance {
    /// The method's own measure of this name: one formula for each of some `steps`, or one for them all.
    pub fn formulas(&self, name: &str, steps: &Steps) -> Result<Vec<Formula>> {
        let own = self.own_measure(name)?;
        let definition = Definition { constants: self.definition.constants.clone(), ..own.definition.clone() };
        let measure = Self::new(definition.into(), self.parameters());
        let Steps::Some { done, horizon } = steps else {
            let domain = Domain::half_line();
            let values = measure.node_values(Variables::Iteration, &domain)?;
            return Ok(vec![own.formula(&|node| values.get(node).cloned())?]);
        };
        let mut moment = measure.first_moment(*horizon)?;
        let mut formulas = Vec::new();
        loop {
            if done.contains(&moment.iteration) {
                let scalars = measure.scalars_at(&moment).map_err(|error| measure.at_step(&moment, error))?;
                formulas.push(own.formula(&|node| Ok(scalars.get(node)?.clone().into()))?);
            }
            if moment.iteration >= *done.end() {
                break;
            }
            moment = measure.next_moment(&moment, &measure.nodes(&moment)?)?;
        }
        if formulas.iter().all(|formula| *formula == formulas[0]) {
            formulas.truncate(1);
        }
        Ok(formulas)
    }

    pub fn has_measure(&self, name: &str) -> bool {
        self.own_measure(name).is_ok()
    }

    fn own_measure(&self, name: &str) -> Result<&OwnMeasure> {
        let Definition { measures, language, .. } = &*self.definition;
        let names = measures.iter().map(|own| own.definition.name.as_str());
        let place = super::place_of_name(name, names.clone()).ok_or_else(|| {
            let remedy = if measures.is_empty() {
                let example = language.pick(
                    "#[primal_dual(measure(size = x.dot(x)))]",
                    "@pd.primal_dual(measures={\"size\": lambda x: x.dot(x)})",
                );
                format!("it has none of its own. Define one as in `{example}`")
            } else {
                format!("those are `{}`", names.collect::<Vec<_>>().join("`, `"))
            };
            invalid(format!("`{name}`"), format!("is no measure of {}; {remedy}", self.definition.name))
        })?;
        Ok(&measures[place])
    }
}
