//! What a bound is about, by the names of a method's states and of its own measures.

use std::fmt;

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::{Result, invalid};
use pdlyap_kernel::exact::{rational, rounded};
use pdlyap_kernel::method::{Instance, Lfr, Steps};
use pdlyap_kernel::problem::{self, MatrixClass, fitted_measure};
use pdlyap_kernel::theorem::Theorem;
use serde::{Deserialize, Serialize};

/// A quantity that is zero at the solution: a gap, a squared distance, a measure that the method defines, or a sum of those.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Measure(pub(crate) Sum);

/// Each quantity has a weight.
pub(crate) type Sum = Vec<(f64, Quantity)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Quantity {
    Distance(Vec<String>),
    Gap(Vec<String>),
    Named(String),
    Least(Sum),
}

/// What the names in a measure refer to.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub method: &'a Instance,
    /// Its first step.
    pub lfr: &'a Lfr,
    pub matrix: Option<MatrixClass>,
    /// The steps in all, unless the bound is for every number of them.
    pub horizon: Option<usize>,
}

impl Measure {
    fn of(quantity: Quantity) -> Self {
        Self(vec![(1.0, quantity)])
    }

    /// The Lagrangian gap at these states, one for each space. With no dual state and no constraint, that is F(x) − F\*.
    ///
    /// A problem in several variables needs a state for each. A state stands for the variable of its name, and the others are taken in order.
    pub fn gap(states: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::of(Quantity::Gap(states.into_iter().map(Into::into).collect()))
    }

    /// The sum of the squared distances of these states from their values at the solution.
    pub fn distance(states: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::of(Quantity::Distance(states.into_iter().map(Into::into).collect()))
    }

    /// The measure that the method defines under this name, as in `#[primal_dual(measure(slope = f.grad(x).dot(f.grad(x))))]`.
    pub fn named(name: impl Into<String>) -> Self {
        Self::of(Quantity::Named(name.into()))
    }

    /// Its least value, over the start and all steps so far. That can be multiplied, but not added to anything.
    pub fn least(self) -> Self {
        Self::of(Quantity::Least(self.0))
    }

    /// The sum of two measures.
    pub fn plus(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// A positive multiple of it.
    pub fn times(mut self, weight: f64) -> Self {
        self.0.iter_mut().for_each(|term| term.0 *= weight);
        self
    }

    /// The distance of the states that have no prescribed start, or of all if each has one.
    fn of_free_states(lfr: &Lfr) -> Self {
        let prescribed = lfr.start.as_ref().map(|start| &start.states).filter(|states| states.len() < lfr.states.len());
        let free = (0..lfr.states.len()).filter(|state| prescribed.is_none_or(|states| !states.contains(state)));
        Self::distance(free.map(|state| &lfr.states[state].name))
    }

    /// A measure of a theorem, whose weights are rounded if they did not come from here.
    pub(crate) fn of_theorem(measure: &problem::Measure, lfr: &Lfr) -> Self {
        let names = |states: &[usize]| states.iter().map(|&state| lfr.states[state].name.clone()).collect();
        let quantity = |quantity: &problem::Quantity| match quantity {
            problem::Quantity::Distance(states) => Quantity::Distance(names(states)),
            problem::Quantity::Gap(states) => Quantity::Gap(names(states)),
            problem::Quantity::Own { name, .. } => Quantity::Named(name.clone()),
        };
        let sum = Self(measure.terms.iter().map(|(weight, term)| (rounded(weight), quantity(term))).collect());
        if measure.is_least { sum.least() } else { sum }
    }

    fn refuse<T>(&self, fault: impl Into<String>) -> Result<T> {
        Err(invalid(format!("the measure {self}"), fault.into()))
    }

    /// The sum under any `least`, and whether there is one.
    fn unwrapped(&self) -> (Self, bool) {
        match &self.0[..] {
            [(weight, Quantity::Least(sum))] => (Self(sum.clone()).times(*weight).unwrapped().0, true),
            _ => (self.clone(), false),
        }
    }

    fn places(&self, names: &[String], lfr: &Lfr) -> Result<Vec<usize>> {
        if names.is_empty() || (1..names.len()).any(|at| names[..at].contains(&names[at])) {
            return self.refuse("needs one or more states in each term, and none twice");
        }
        let place = |name: &String| match lfr.states.iter().position(|state| state.name == *name) {
            Some(place) => Ok(place),
            None => {
                let known: Vec<String> = lfr.states.iter().map(|state| format!("`{}`", state.name)).collect();
                self.refuse(format!(
                    "names `{name}`, which is no vector state of the method; those are {}",
                    known.join(", ")
                ))
            }
        };
        names.iter().map(place).collect()
    }
}

impl Names<'_> {
    /// The measures of the start and of the end, as the kernel has them. Unless it is given, that of the start is the distance of the free states.
    pub fn resolve(&self, start: Option<&Measure>, end: &Measure) -> Result<[problem::Measure; 2]> {
        let start = start.cloned().unwrap_or_else(|| Measure::of_free_states(self.lfr));
        Ok([self.measure(&start, true)?, self.measure(end, false)?])
    }

    fn measure(&self, measure: &Measure, is_start: bool) -> Result<problem::Measure> {
        let (sum, is_least) = measure.unwrapped();
        let is_least = is_least && !is_start;
        let mut terms = Vec::new();
        for (weight, quantity) in &sum.0 {
            if !(weight.is_finite() && *weight > 0.0) {
                return measure.refuse("needs weights that are positive and finite");
            }
            let quantity = match quantity {
                Quantity::Distance(names) => problem::Quantity::Distance(measure.places(names, self.lfr)?),
                Quantity::Gap(names) => problem::Quantity::Gap(by_name(measure.places(names, self.lfr)?, self.lfr)),
                Quantity::Named(name) => self.own(name, is_start, is_least)?,
                Quantity::Least(_) => return measure.refuse("adds to a least value; take the least of the whole sum"),
            };
            terms.push((rational(*weight)?, quantity));
        }
        Ok(problem::Measure { terms, is_least })
    }

    fn own(&self, name: &str, is_start: bool, is_least: bool) -> Result<problem::Quantity> {
        let steps = match self.horizon {
            horizon if is_start => Steps::Some { done: 0..=0, horizon },
            Some(last) => Steps::Some { done: if is_least { 0 } else { last }..=last, horizon: Some(last) },
            None => Steps::Every,
        };
        let formulas = self.method.formulas(name, &steps)?.into_iter();
        let formulas = formulas.map(|formula| fitted_measure(formula, self.lfr, self.matrix)).collect::<Result<_>>()?;
        Ok(problem::Quantity::Own { name: name.to_owned(), formulas })
    }
}

/// Whether each measure in a theorem about this method, which has the name of one of the method's own, is that one.
pub fn has_the_measures_of(method: &Instance, theorem: &Theorem) -> bool {
    let (schedule, horizon) = match theorem {
        Theorem::Bound(bound, _) => (bound.chain().schedule(), Some(bound.chain().schedule().count())),
        Theorem::Always(always) => (always.windows().schedule(), None),
        _ => return true,
    };
    let model = schedule.model();
    let names = Names { method, lfr: model.lfr(), matrix: model.matrix(), horizon };
    schedule.measure_calls().iter().zip([true, false]).all(|(calls, is_start)| {
        calls.measure.terms.iter().all(|(_, proved)| match proved {
            problem::Quantity::Own { name, .. } if method.has_measure(name) => {
                names.own(name, is_start, calls.measure.is_least).is_ok_and(|own| own == *proved)
            }
            _ => true,
        })
    })
}

/// The states of a gap in the order of the problem's variables, each of which takes the state of its name if there is one.
fn by_name(mut states: Vec<usize>, lfr: &Lfr) -> Vec<usize> {
    let variables = &lfr.statement().variables;
    let mut ordered = Vec::new();
    for variable in variables.iter().filter(|_| variables.len() > 1) {
        let is_unnamed =
            |state: &usize| lfr.states[*state].space == variable.space && !variables.contains(&lfr.states[*state]);
        let place =
            states.iter().position(|&state| lfr.states[state] == *variable).or(states.iter().position(is_unnamed));
        ordered.extend(place.map(|place| states.remove(place)));
    }
    [ordered, states].concat()
}

impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(weight, quantity): &(f64, Quantity)| {
            let factor = if *weight == 1.0 { String::new() } else { format!("{}·", Short(*weight)) };
            match quantity {
                Quantity::Distance(names) => format!("{factor}distance({})", names.join(", ")),
                Quantity::Gap(names) => format!("{factor}gap({})", names.join(", ")),
                Quantity::Named(name) => format!("{factor}{name}"),
                Quantity::Least(sum) => format!("{factor}least({})", Self(sum.clone())),
            }
        };
        out.write_str(&self.0.iter().map(term).collect::<Vec<_>>().join(" + "))
    }
}
