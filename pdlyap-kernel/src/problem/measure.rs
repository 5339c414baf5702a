//! What a bound is about: a weighted sum of squared distances and of gaps.
//!
//! The *gap* of a function at x is D(x) = f(x) − f(x*) − ⟨g*, x − x*⟩, and that of its conjugate at g is
//! D*(g) = f*(g) − f*(g*) − ⟨x*, g − g*⟩. By the optimality conditions, the Lagrangian gap is the sum of one of these for each
//! term: the conjugate's where a dual state stands for the term, and otherwise the function's at its argument.

use std::fmt;

use super::Model;
use crate::decimal::exactly;
use crate::error::{Result, at_most, invalid, malformed};
use crate::exact::{Rational, Row};
use crate::method::{Channel, Lfr, Oracle, Space, Summand};

/// The most terms in a measure.
const TERMS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// The sum of the squared distances of some states from their fixed point.
    Distance,
    /// The Lagrangian gap, with a state for each variable of the problem, and then at most one for each dual space.
    Gap,
}

/// Each term is a positive weight times a quantity of some states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure(pub Vec<(Rational, Quantity, Vec<usize>)>);

/// A measure, in the terms of a method.
#[derive(Clone, Debug)]
pub struct MeasureCalls {
    pub measure: Measure,
    /// Weights and states.
    pub distances: Vec<(Rational, usize)>,
    /// Weights and channels of `probes`. A gradient stands for D at its query, and a conjugate's gradient for D*.
    pub gaps: Vec<(Rational, usize)>,
    /// A map that leaves the state as it is, and makes the calls that the gaps need.
    pub probes: Lfr,
}

impl Measure {
    /// As in "gap(x) + 0.5·distance(x)".
    pub fn spell(&self, lfr: &Lfr) -> String {
        let term = |(weight, quantity, states): &(Rational, Quantity, Vec<usize>)| {
            let names = quantity.arguments(states, lfr, str::to_owned, |state| lfr.states[state].name.clone());
            let factor = if weight.is_one() { String::new() } else { format!("{}·", exactly(weight)) };
            format!("{factor}{quantity}({})", names.join(", "))
        };
        self.0.iter().map(term).collect::<Vec<_>>().join(" + ")
    }
}

/// For each variable of the problem, the first of these states that is in its space and not yet taken.
fn assigned(states: &[usize], lfr: &Lfr) -> Vec<Option<usize>> {
    let mut spare = states.to_vec();
    let mut take = |space: Space| Some(spare.remove(spare.iter().position(|&state| lfr.states[state].space == space)?));
    lfr.statement().variables.iter().map(|variable| take(variable.space)).collect()
}

impl Quantity {
    /// Its states in words. Where the problem has several variables, those of a gap say which they stand for, as in `z = w`.
    pub fn arguments(
        self,
        states: &[usize],
        lfr: &Lfr,
        variable: fn(&str) -> String,
        state: impl Fn(usize) -> String,
    ) -> Vec<String> {
        let variables = &lfr.statement().variables;
        let assigned = assigned(states, lfr);
        let argument = |&named: &usize| match assigned.iter().position(|&taken| taken == Some(named)) {
            Some(at) if self == Self::Gap && variables.len() > 1 => {
                format!("{} = {}", variable(&variables[at].name), state(named))
            }
            _ => state(named),
        };
        states.iter().map(argument).collect()
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Gap { "gap" } else { "distance" })
    }
}

/// The calls of a probe map so far. Until their number is known, each query has its multiples of b apart.
#[derive(Default)]
struct Probes(Vec<(String, Oracle<Rational>, Query)>);

type Query = Vec<(Source, Rational)>;

#[derive(Clone, Copy)]
enum Source {
    State(usize),
    Answer(usize),
    Rhs(usize),
}

impl Probes {
    fn call(&mut self, label: String, oracle: Oracle<Rational>, query: Query) -> usize {
        self.0.push((label, oracle, query));
        self.0.len() - 1
    }

    /// The calls for one gap, and the channel of each term.
    fn gap(&mut self, model: &Model, states: &[usize], name: &str) -> Result<Vec<usize>> {
        let lfr = model.lfr();
        let statement = model.lfr().statement();
        let mut spare = states.to_vec();
        let refuse = |fault: String| invalid(format!("the measure {name}"), fault);
        let obstacles = [
            (lfr.vocabulary().is_inclusion(), "an operator has no values"),
            (model.has_weakly_convex_term(), "the gap of a weakly convex term can be negative"),
            (lfr.is_feasibility, "a problem of sets alone has no objective"),
            (!model.loose_calls().is_empty(), "an `argmin` that has many minimisers leaves the objective open"),
        ];
        if let Some((_, reason)) = obstacles.into_iter().find(|(holds, _)| *holds) {
            return Err(refuse(format!("has no meaning here, since {reason}; measure the distance of a residual")));
        }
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

        let mut channels = Vec::new();
        for function in terms {
            let argument = &statement.arguments[function];
            let query = match duals[function] {
                Some(state) => vec![(Source::State(state), Rational::ONE)],
                None => argument.value.terms.iter().map(|term| self.product(term, &sources, name)).collect(),
            };
            let (oracle, mark) = match argument.conjugate == duals[function].is_some() {
                true => (Oracle::Gradient { function }, ""),
                false => (Oracle::ConjugateGradient { function }, "*"),
            };
            channels.push(self.call(format!("{}{mark} in {name}", lfr.functions[function].name), oracle, query));
        }
        Ok(channels)
    }

    fn product(&mut self, term: &Summand, sources: &[Source], name: &str) -> (Source, Rational) {
        let image = term.route.windows(2).fold(sources[term.source], |source, pair| {
            let label = format!("a product in {name}");
            let oracle = Oracle::product(pair[0], pair[1]);
            Source::Answer(self.call(label, oracle, vec![(source, Rational::ONE)]))
        });
        (image, term.weight.clone())
    }

    fn finish(self, lfr: &Lfr) -> Lfr {
        let states = lfr.states.len();
        let calls = self.0.len();
        let column = |source: Source| match source {
            Source::State(state) => state,
            Source::Answer(call) => states + call,
            Source::Rhs(matrix) => states + calls + matrix,
        };
        let channel = |(label, oracle, query): (String, _, Query)| Channel {
            label,
            oracle,
            query: Row::sparse(query.into_iter().map(|(source, weight)| (column(source), weight))),
        };
        let channels = self.0.into_iter().map(channel).collect();
        let next = (0..states).map(Row::unit).collect();
        Lfr { channels, next, start: None, ..lfr.clone() }
    }
}

impl MeasureCalls {
    pub(super) fn new(model: &Model, measure: Measure) -> Result<Self> {
        let lfr = model.lfr();
        let mut probes = Probes::default();
        let mut distances = Vec::new();
        let mut gaps = Vec::new();
        at_most("the number of terms in a measure", measure.0.len(), TERMS)?;
        for term @ (weight, quantity, states) in &measure.0 {
            let is_new = |place: usize| states[place] < lfr.states.len() && !states[..place].contains(&states[place]);
            if *weight <= Rational::ZERO || states.is_empty() || !(0..states.len()).all(is_new) {
                return Err(malformed(
                    "a term of a measure needs a positive weight, and distinct states of the method",
                ));
            }
            let weighted = |index: usize| (weight.clone(), index);
            match quantity {
                Quantity::Distance => distances.extend(states.iter().copied().map(weighted)),
                Quantity::Gap => {
                    let name = Measure(vec![term.clone()]).spell(lfr);
                    gaps.extend(probes.gap(model, states, &name)?.into_iter().map(weighted));
                }
            }
        }
        if measure.0.is_empty() {
            return Err(malformed("a measure needs a term"));
        }
        Ok(Self { measure, distances, gaps, probes: probes.finish(lfr) })
    }
}
