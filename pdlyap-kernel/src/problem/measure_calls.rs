//! A measure after some number of steps, as the calls that it makes and a formula in their answers.

use super::class::require_convex_sum;
use super::measure::{assigned, is_never_negative};
use super::{Measure, Model, Quantity, Relations};
use crate::error::{Result, at_most, invalid, malformed};
use crate::exact::{Budget, Domain, Fraction, Rational, Row};
use crate::method::{Channel, Entries, Formula, Kind, Law, Lfr, Oracle, Scheme, Side, Space, Summand};

/// The most terms in a measure, and the most inner products and gaps in one formula.
const TERMS: usize = 16;
const PRODUCTS: usize = 256;

/// The gap of a function, or of its conjugate, by the side of a pair that it is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub function: usize,
    pub side: Side,
}

/// A weight, for a gap at the pair of a channel.
pub type WeightedGap = (Rational, Gap, usize);

/// A measure, in the terms of a method.
#[derive(Clone, Debug)]
pub struct MeasureCalls {
    pub measure: Measure,
    /// The sum of its terms, in which the number of steps is still a variable.
    pub formula: Formula,
    /// A map that leaves the state as it is, and makes the calls of the formula.
    pub probes: Lfr,
    /// Each is weight·⟨left, right⟩, in the columns of the probes.
    pub products: Vec<(Rational, [Row; 2])>,
    pub gaps: Vec<WeightedGap>,
}

impl Gap {
    /// The one that a channel of the probes stands for, if it is *rough*: its query need not be a side of any pair, so that the
    /// channel is no call, and the gap may be infinite.
    pub fn rough(channel: &Channel, model: &Model) -> Option<Self> {
        let (function, side) = match channel.oracle {
            Oracle::Gradient { function } => (function, Side::Point),
            Oracle::ConjugateGradient { function } => (function, Side::Slope),
            _ => return None,
        };
        let class = model.functions().get(function)?;
        let is_smooth =
            if side == Side::Point { class.smoothness().is_finite() } else { class.strong_convexity() > 0.0 };
        (!is_smooth).then_some(Self { function, side })
    }
}

/// Why there are no gaps, if there are none.
fn obstacle_to_gaps(model: &Model) -> Option<&'static str> {
    let lfr = model.lfr();
    let obstacles = [
        (lfr.vocabulary().is_inclusion(), "an operator has no values"),
        (model.has_weakly_convex_term(), "the gap of a weakly convex term can be negative"),
        (lfr.is_feasibility, "a problem of sets alone has no objective"),
        (!model.loose_calls().is_empty(), "an `argmin` that has many minimisers leaves the objective open"),
    ];
    obstacles.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
}

#[derive(Clone, Copy)]
enum Source {
    State(usize),
    Answer(usize),
    Rhs(usize),
}

/// A sum of weighted sources, none of which comes twice.
type Sum = Vec<(Source, Fraction)>;

/// A formula under construction. Until the number of its calls is known, so is no column of a b.
struct Terms<'a> {
    model: &'a Model,
    labels: Vec<String>,
    calls: Vec<(Oracle<Fraction>, Sum)>,
    products: Vec<(Fraction, [Sum; 2])>,
    gaps: Vec<(Fraction, Side, usize)>,
}

impl Terms<'_> {
    fn call(&mut self, oracle: Oracle<Fraction>, query: Sum, name: &str) -> usize {
        let functions = &self.model.lfr().functions;
        let mark = if matches!(oracle, Oracle::ConjugateGradient { .. }) { "*" } else { "" };
        let term = oracle.function().and_then(|function| functions.get(function));
        self.labels.push(format!("{}{mark} in {name}", term.map_or("a product", |term| &term.name)));
        self.calls.push((oracle, query));
        self.calls.len() - 1
    }

    fn add_distance(&mut self, weight: &Fraction, states: &[usize]) {
        for &state in states {
            let side = vec![(Source::State(state), 1.into())];
            self.products.push((weight.clone(), [side.clone(), side]));
        }
    }

    fn add_gap(&mut self, weight: &Fraction, states: &[usize], name: &str) -> Result<()> {
        let lfr = self.model.lfr();
        let statement = lfr.statement();
        let mut spare = states.to_vec();
        let refuse = |fault: String| invalid(format!("the measure {name}"), fault);
        let mut sources = Vec::new();
        for (variable, state) in statement.variables.iter().zip(assigned(states, lfr)) {
            let lack = || refuse(format!("needs a {} state for the problem's `{}`", variable.space, variable.name));
            sources.push(Source::State(state.ok_or_else(lack)?));
            spare.retain(|&other| Some(other) != state);
        }
        sources.extend((0..lfr.matrices.len()).map(Source::Rhs));

        let terms: Vec<usize> = (0..lfr.functions.len()).filter(|&term| lfr.functions[term].kind.in_problem).collect();
        let mut duals = vec![None; lfr.functions.len()];
        for space in Space::DUALS {
            let Some(place) = spare.iter().position(|&state| lfr.states[state].space == space) else { continue };
            let state = spare.remove(place);
            let mut of_space = terms.iter().filter(|&&term| lfr.functions[term].space == space);
            let is_constrained = statement.constraints.iter().any(|constraint| constraint.space == space);
            match (of_space.next(), of_space.next(), is_constrained) {
                // The gap does not depend on the multiplier of a constraint.
                (None, _, true) => {}
                (Some(&term), None, false) => duals[term] = Some(state),
                _ => {
                    let name = &lfr.states[state].name;
                    return Err(refuse(format!(
                        "has no one term or constraint that `{name}` is dual to; leave it out"
                    )));
                }
            }
        }
        if let Some(&state) = spare.first() {
            return Err(refuse(format!("takes one state for each space; leave out `{}`", lfr.states[state].name)));
        }

        for function in terms {
            let argument = &statement.arguments[function];
            let query = match duals[function] {
                Some(state) => vec![(Source::State(state), 1.into())],
                None => argument.value.terms.iter().map(|term| self.image(term, &sources, name)).collect(),
            };
            let (oracle, side) = match argument.conjugate == duals[function].is_some() {
                true => (Oracle::Gradient { function }, Side::Point),
                false => (Oracle::ConjugateGradient { function }, Side::Slope),
            };
            let channel = self.call(oracle, query, name);
            self.gaps.push((weight.clone(), side, channel));
        }
        Ok(())
    }

    fn image(&mut self, term: &Summand, sources: &[Source], name: &str) -> (Source, Fraction) {
        let image = term.route.windows(2).fold(sources[term.source], |source, pair| {
            Source::Answer(self.call(Oracle::product(pair[0], pair[1]), vec![(source, 1.into())], name))
        });
        (image, term.weight.clone().into())
    }

    fn add_own(&mut self, weight: &Fraction, formula: &Formula, name: &str) -> Result<()> {
        at_most(
            "the number of inner products and gaps in a measure",
            formula.products.len() + formula.gaps.len(),
            PRODUCTS,
        )?;
        let lfr = self.model.lfr();
        let states = lfr.states.len();
        let calls = formula.channels.len();
        let is_within = |row: &Entries| row.keys().all(|&column| column < states + calls + lfr.rhs_count());
        if !formula.rows().all(is_within) || formula.gaps.iter().any(|&(.., channel)| channel >= calls) {
            return Err(malformed("a measure names a vector or a call that it does not have"));
        }
        let first = self.calls.len();
        let source = |column: usize| match column.checked_sub(states) {
            None => Source::State(column),
            Some(call) if call < calls => Source::Answer(first + call),
            Some(past) => Source::Rhs(past - calls),
        };
        let sum =
            |row: &Entries| -> Sum { row.iter().map(|(&column, weight)| (source(column), weight.clone())).collect() };
        let budget = &mut Budget::default();
        for (oracle, query) in &formula.channels {
            self.call(oracle.clone(), sum(query), name);
        }
        for (factor, sides) in &formula.products {
            self.products.push((weight.times(factor, budget)?, sides.each_ref().map(sum)));
        }
        for (factor, side, channel) in &formula.gaps {
            self.gaps.push((weight.times(factor, budget)?, *side, first + channel));
        }
        Ok(())
    }

    /// The formula, with a label for each of its calls.
    fn finish(self) -> (Formula, Vec<String>) {
        let states = self.model.lfr().states.len();
        let calls = self.calls.len();
        let column = |source: Source| match source {
            Source::State(state) => state,
            Source::Answer(call) => states + call,
            Source::Rhs(matrix) => states + calls + matrix,
        };
        let row = |sum: Sum| -> Entries { sum.into_iter().map(|(source, weight)| (column(source), weight)).collect() };
        let channels = self.calls.into_iter().map(|(oracle, query)| (oracle, row(query))).collect();
        let products = self.products.into_iter().map(|(weight, sides)| (weight, sides.map(row))).collect();
        (Formula { channels, products, gaps: self.gaps }, self.labels)
    }
}

impl Measure {
    fn formula(&self, model: &Model, done: usize) -> Result<(Formula, Vec<String>)> {
        let lfr = model.lfr();
        at_most("the number of terms in a measure", self.terms.len(), TERMS)?;
        if self.terms.is_empty() {
            return Err(malformed("a measure needs a term"));
        }
        if self.own().any(|(name, formulas)| self.own().any(|other| other.0 == name && other.1 != formulas)) {
            return Err(malformed("two terms of a measure have one name, and different formulas"));
        }
        let mut terms = Terms { model, labels: Vec::new(), calls: Vec::new(), products: Vec::new(), gaps: Vec::new() };
        for (weight, quantity) in &self.terms {
            let states = quantity.states();
            let is_new = |place: usize| states[place] < lfr.states.len() && !states[..place].contains(&states[place]);
            let (is_empty, has_gaps) = match quantity {
                Quantity::Distance(_) => (states.is_empty(), false),
                Quantity::Gap(_) => (states.is_empty(), true),
                Quantity::Own { formulas, .. } => {
                    (formulas.is_empty(), formulas.iter().any(|own| !own.gaps.is_empty()))
                }
            };
            if *weight <= Rational::ZERO || is_empty || !(0..states.len()).all(is_new) {
                return Err(malformed(
                    "a term of a measure needs a positive weight, and distinct states of the method",
                ));
            }
            let name = quantity.spell(weight, lfr);
            if let Some(reason) = obstacle_to_gaps(model).filter(|_| has_gaps) {
                let fault = format!("has no meaning here, since {reason}; measure the size of a residual");
                return Err(invalid(format!("the measure {name}"), fault));
            }
            let weight = &weight.clone().into();
            match quantity {
                Quantity::Distance(_) => terms.add_distance(weight, states),
                Quantity::Gap(_) => terms.add_gap(weight, states, &name)?,
                Quantity::Own { formulas, .. } => {
                    terms.add_own(weight, &formulas[done.min(formulas.len() - 1)], &name)?
                }
            }
        }
        Ok(terms.finish())
    }
}

impl MeasureCalls {
    /// After `done` steps.
    pub fn new(model: &Model, measure: Measure, done: usize) -> Result<Self> {
        let (formula, labels) = measure.formula(model, done)?;
        if !formula.numbers().all(|number| number.numerator().is_within(1) && number.denominator().is_within(1)) {
            return Err(malformed("a measure has no variable but the number of steps"));
        }
        let value = |number: &Fraction| number.value(&[done.into()], &mut Budget::default());
        let row = |entries: &Entries| Formula::row_after(entries, done);
        let probes = formula.probes(model.lfr(), labels, done)?;
        let mut products = Vec::new();
        for (weight, [left, right]) in &formula.products {
            products.push((value(weight)?, [row(left)?, row(right)?]));
        }
        let mut gaps = Vec::new();
        for (weight, side, channel) in &formula.gaps {
            let function =
                probes.channels[*channel].oracle.function().ok_or_else(|| malformed("a product has no gap"))?;
            gaps.push((value(weight)?, Gap { function, side: *side }, *channel));
        }
        gaps.retain(|(weight, ..)| !weight.is_zero());
        let calls = Self { measure, formula, probes, products, gaps };
        if calls.measure.own().next().is_some() {
            calls.require_meaning(model)?;
        }
        Ok(calls)
    }

    /// Requires of a formula from a user or a file all that holds of a distance and a gap by their making: that each call has one
    /// answer on every problem of the class, that each inner product is within a space, and that no term can be −∞.
    fn require_meaning(&self, model: &Model) -> Result<()> {
        let lfr = model.lfr();
        let refuse = |fault: String| Err(invalid(format!("the measure {}", self.measure.spell(lfr)), fault));
        // A rough channel is no call. A prox has the same spaces, and always has an answer.
        let mut answered = self.probes.clone();
        for (index, channel) in answered.channels.iter_mut().enumerate() {
            let Some(Gap { function, side }) = Gap::rough(channel, model) else { continue };
            let name = &lfr.functions[function].name;
            let lack = if side == Side::Point { "is not smooth" } else { "is not strongly convex" };
            let gaps = || self.formula.gaps.iter().filter(|gap| gap.2 == index);
            if self.formula.rows().any(|row| row.contains_key(&(lfr.states.len() + index)))
                || gaps().any(|gap| gap.1 != side)
            {
                return refuse(format!("takes a gradient that need not exist, since `{name}` {lack}; use its `prox`"));
            }
            if !gaps().all(|(weight, ..)| is_never_negative(weight)) {
                return refuse(format!(
                    "may take away a value that is infinite, since `{name}` {lack}; give that a weight of at least 0"
                ));
            }
            channel.oracle = match lfr.functions[function].kind {
                Kind::Set => Oracle::Project { function, step: Rational::ONE },
                _ => Oracle::Prox { function, step: Rational::ONE },
            };
        }
        let answered = Model::answerable(answered, model.functions().to_vec(), model.matrices().to_vec())?;
        require_convex_sum(&self.probes, &Scheme::of(&self.probes), &Domain::default(), model.functions())?;
        let is_loose = |function: usize| {
            model.loose_calls().iter().any(|&call| lfr.channels[call].oracle.function() == Some(function))
        };
        let mut laws = self.probes.channels.iter().map(|channel| channel.oracle.law());
        if !answered.loose_calls().is_empty() || laws.clone().filter_map(|law| law.function()).any(is_loose) {
            return refuse(
                "calls a function whose `argmin` has many minimisers; measure the states, and their products"
                    .to_owned(),
            );
        }
        let is_ambiguous = |law: Law| match law {
            Law::Noise { .. } => true,
            Law::Product { .. } => model.has_varying_matrix(),
            Law::Graph { .. } | Law::Coupled { .. } => false,
        };
        if laws.any(is_ambiguous) {
            return refuse("uses a noise or a matrix that varies, and so has no one value".to_owned());
        }
        let is_typed = |(_, sides): &(Fraction, [Entries; 2])| {
            let mut spaces = sides.iter().flat_map(Entries::keys).map(|&column| answered.lfr().column_space(column));
            spaces.next().is_none_or(|first| first.is_some() && spaces.all(|space| space == first))
        };
        if !self.formula.products.iter().all(is_typed) {
            return Err(malformed("an inner product of a measure joins two spaces"));
        }
        let has_argument = |&(_, side, channel): &(Fraction, Side, usize)| {
            let is_gradient = matches!(
                self.probes.channels[channel].oracle,
                Oracle::Gradient { .. } | Oracle::ConjugateGradient { .. }
            );
            is_gradient || self.formula.is_at_answer(side, channel)
        };
        if !self.formula.gaps.iter().all(has_argument) {
            return Err(malformed("a gap of a measure is at neither the query of a gradient nor the answer of a call"));
        }
        Ok(())
    }

    /// Requires that a measure which is defined after some numbers of steps is so after every real k ≥ 0.
    pub(crate) fn require_defined_throughout(&self, model: &Model) -> Result<()> {
        let domain = Domain::half_line();
        let budget = &mut Budget::default();
        let refuse = |fault: &str| Err(invalid(format!("the measure {}", self.measure.spell(model.lfr())), fault));
        if self.measure.own().any(|(_, formulas)| formulas.len() > 1) {
            return refuse("must be one formula for every k");
        }
        for number in self.formula.numbers() {
            if !domain.has_no_root(number.denominator(), budget)? {
                return refuse("has a pole at some real k ≥ 0");
            }
        }
        for step in self.formula.channels.iter().flat_map(|(oracle, _)| oracle.steps()) {
            if !domain.is_positive(&step.numerator().times(step.denominator(), budget)?, budget)? {
                return refuse("has a step that is not positive for every k ≥ 0");
            }
        }
        require_convex_sum(&self.probes, &self.formula.scheme(), &domain, model.functions())
    }

    /// Those of its calls, with the number of steps as a variable. They have no next state.
    pub fn relations(&self) -> Result<Relations> {
        Ok(Relations { next: Vec::new(), ..Relations::new(&self.probes, &self.formula.scheme())? })
    }

    /// The same measure, which also multiplies each primal state by the first matrix. A proof may then use those products.
    pub(crate) fn with_images(&self, model: &Model) -> Result<Self> {
        let lfr = model.lfr();
        let mut images = Formula::default();
        for state in (0..lfr.states.len()).filter(|&state| lfr.states[state].space == Space::Primal) {
            let image: Entries = [(lfr.states.len() + images.channels.len(), 1.into())].into();
            images.channels.push((Oracle::Matrix, [(state, 1.into())].into()));
            images.products.push((0.into(), [image.clone(), image]));
        }
        let mut measure = self.measure.clone();
        measure.terms.push((Rational::ONE, Quantity::Own { name: "the images".to_owned(), formulas: [images].into() }));
        Self::new(model, measure, 1)
    }

    pub fn has_rough_gap(&self, model: &Model) -> bool {
        self.probes.channels.iter().any(|channel| Gap::rough(channel, model).is_some())
    }
}
