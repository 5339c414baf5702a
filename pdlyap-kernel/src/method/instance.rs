//! A method at given parameters, and the exact evaluation of its scalars.
//!
//! Sums, products and quotients of parameters are exact. Any other function is rounded once, and its
//! value is then as good as a parameter.

use std::sync::Arc;

use super::{
    Affine, Argument, Assigned, Channel, Definition, Expression, Lfr, Map, Monomial, Node, Prescription, Problem,
    Routine, Sequence, Statement, Summand,
};
use crate::decimal::Short;
use crate::error::{Error, Result, invalid};
use crate::exact::{self, Budget, Rational, Row};

/// The most bits in an exact power. Past them, the powers of a long run would outgrow the limits on exact arithmetic.
const POWER_BITS: usize = 4096;

/// A method with values for its parameters.
#[derive(Clone, Debug)]
pub struct Instance {
    pub definition: Arc<Definition>,
    parameters: Vec<f64>,
}

/// One step of a run.
#[derive(Clone, Debug, Default)]
pub struct Moment {
    /// The steps done before it.
    pub iteration: usize,
    /// The steps in all, if that is known.
    pub horizon: Option<usize>,
    sequences: Vec<f64>,
}

/// The value of each node. A failure counts only where the node is used, as under a branch it may not be.
#[derive(Default)]
pub struct Scalars(pub(super) Vec<Result<Rational>>);

impl Scalars {
    pub fn get(&self, node: usize) -> Result<&Rational> {
        self.0[node].as_ref().map_err(Clone::clone)
    }

    /// The node that a [`Node::Choice`] stands for.
    pub(super) fn choice(&self, condition: usize, then: usize, otherwise: usize) -> Result<usize> {
        Ok(if self.get(condition)?.is_zero() { otherwise } else { then })
    }

    /// The same for a [`Node::Entry`].
    pub(super) fn entry(&self, text: &str, index: usize, entries: &[usize]) -> Result<usize> {
        let index = self.get(index)?;
        let whole = usize::try_from(index.numerator()).ok().filter(|_| index.denominator().is_one());
        let fault = || {
            let index = Short(exact::rounded(index));
            let length = entries.len();
            format!("is {index}, and must be a whole number from 0 and below the length of the array, {length}")
        };
        let entry = whole.and_then(|index| entries.get(index));
        entry.copied().ok_or_else(|| invalid(format!("the index in `{text}`"), fault()))
    }

    fn row(&self, entries: &[(usize, usize)]) -> Result<Row> {
        let entries = entries.iter().map(|&(column, node)| Ok((column, self.get(node)?.clone())));
        entries.collect::<Result<Vec<_>>>().map(Row::sparse)
    }

    /// The rows of the results, and the channels.
    fn map(&self, map: &Map) -> Result<(Vec<Row>, Vec<Channel>)> {
        let (results, queries) = map.rows.split_at(map.results.len());
        let mut channels = Vec::new();
        for ((label, oracle), query) in map.channels.iter().zip(queries) {
            let oracle = oracle.try_map(|&step| self.get(step).cloned())?;
            channels.push(Channel { label: label.clone(), oracle, query: self.row(query)? });
        }
        Ok((results.iter().map(|row| self.row(row)).collect::<Result<_>>()?, channels))
    }

    pub(super) fn statement(&self, problem: &Problem) -> Result<Statement> {
        let affine = |Expression { space, terms, .. }: &Expression| {
            let term = |Summand { source, route, weight }: &Summand<usize>| {
                Ok(Summand { source: *source, route: route.clone(), weight: self.get(*weight)?.clone() })
            };
            Ok(Affine::new(*space, terms.iter().map(term).collect::<Result<_>>()?))
        };
        let argument =
            |expression: &Expression| Ok(Argument { conjugate: expression.conjugate, value: affine(expression)? });
        Ok(Statement {
            variables: problem.variables.clone(),
            arguments: problem.arguments.iter().map(argument).collect::<Result<_>>()?,
            constraints: problem.constraints.iter().map(affine).collect::<Result<_>>()?,
        })
    }
}

impl Instance {
    pub fn new(definition: Arc<Definition>, parameters: &[f64]) -> Self {
        Self { definition, parameters: parameters.to_vec() }
    }

    /// The same method at other values.
    pub fn at(&self, parameters: &[f64]) -> Self {
        Self::new(self.definition.clone(), parameters)
    }

    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// That of the first step.
    pub fn lfr(&self) -> Result<Lfr> {
        self.lfr_from(&self.scalars()?)
    }

    pub fn lfr_from(&self, scalars: &Scalars) -> Result<Lfr> {
        let definition = &*self.definition;
        let (next, channels) = scalars.map(&definition.step)?;
        let prescription = |(states, map): &(Vec<usize>, Map)| {
            scalars.map(map).map(|(values, channels)| Prescription { states: states.clone(), channels, values })
        };
        let lfr = Lfr {
            label: self.label(),
            states: definition.states.clone(),
            functions: definition.functions.clone(),
            matrices: definition.matrices.clone(),
            mixing: definition.mixing,
            language: definition.language,
            channels,
            next,
            is_feasibility: false,
            start: definition.start.as_ref().map(prescription).transpose()?,
            stated: definition.problem.as_ref().map(|problem| scalars.statement(problem)).transpose()?,
        };
        lfr.validate().map(|()| lfr)
    }

    /// The method as the user would write it.
    pub fn label(&self) -> String {
        self.label_with(|_| None)
    }

    /// The same, where the parameters in some places have a range in the place of their value.
    pub fn label_with(&self, range: impl Fn(usize) -> Option<Assigned>) -> String {
        let assigned =
            |place: usize| range(place).unwrap_or_else(|| Assigned::Value(Short(self.parameters[place]).to_string()));
        let names = self.definition.parameters.iter().enumerate();
        let parameters: Vec<(&str, Assigned)> = names.map(|(place, name)| (name.as_str(), assigned(place))).collect();
        self.definition.language.label(&self.definition.name, &parameters)
    }

    /// Those of the first step.
    pub fn scalars(&self) -> Result<Scalars> {
        self.scalars_at(&self.first_moment(None)?)
    }

    pub fn first_moment(&self, horizon: Option<usize>) -> Result<Moment> {
        // No start is made of a sequence.
        let before = Moment { iteration: 0, horizon, sequences: Vec::new() };
        if self.definition.sequences.is_empty() {
            return Ok(before);
        }
        let sequences = self.sequences(&self.nodes(&before)?, |sequence| sequence.start)?;
        Ok(Moment { sequences, ..before })
    }

    /// The step after one with these scalars.
    pub fn next_moment(&self, moment: &Moment, scalars: &Scalars) -> Result<Moment> {
        let sequences =
            self.sequences(scalars, |sequence| sequence.next).map_err(|error| self.at_step(moment, error))?;
        Ok(Moment { iteration: moment.iteration + 1, horizon: moment.horizon, sequences })
    }

    fn sequences(&self, scalars: &Scalars, node: fn(&Sequence) -> usize) -> Result<Vec<f64>> {
        let value = |sequence: &Sequence| {
            let value = exact::rounded(scalars.get(node(sequence))?);
            finite(value, || sequence.name.clone()).map(|_| value)
        };
        self.definition.sequences.iter().map(value).collect()
    }

    /// Names the step at which something failed, unless all steps are alike or it is the first.
    pub fn at_step(&self, moment: &Moment, error: Error) -> Error {
        if self.definition.changes() { crate::error::at_step(moment.iteration, error) } else { error }
    }

    pub fn scalars_at(&self, moment: &Moment) -> Result<Scalars> {
        let scalars = self.nodes(moment)?;
        for (node, text) in &self.definition.divisors {
            if scalars.get(*node)?.is_zero() {
                return Err(self.division_by_zero(text));
            }
        }
        Ok(scalars)
    }

    pub(super) fn nodes(&self, moment: &Moment) -> Result<Scalars> {
        for (name, &value) in self.definition.parameters.iter().zip(&self.parameters) {
            if !value.is_finite() {
                return Err(Error::NotFinite { name: name.clone(), value });
            }
        }
        let mut scalars = Scalars(Vec::with_capacity(self.definition.nodes.len()));
        let mut budget = Budget::default();
        for node in &self.definition.nodes {
            let value = self.evaluate(node, moment, &scalars, &mut budget);
            scalars.0.push(value);
        }
        Ok(scalars)
    }

    /// The source text of a node that is divided by.
    pub(super) fn divisor(&self, node: usize) -> &str {
        self.definition.divisors.iter().find(|(divisor, _)| *divisor == node).map_or("a divisor", |(_, text)| text)
    }

    fn division_by_zero(&self, divisor: &str) -> Error {
        Error::DivisionByZero { divisor: divisor.to_owned(), method: self.label() }
    }

    pub(super) fn evaluate(
        &self,
        node: &Node,
        moment: &Moment,
        earlier: &Scalars,
        budget: &mut Budget,
    ) -> Result<Rational> {
        match *node {
            Node::Parameter(index) => exact::rational(self.parameters[index]),
            Node::Iteration => Ok(moment.iteration.into()),
            Node::Horizon(ref name) => moment.horizon.map(Rational::from).ok_or_else(|| {
                invalid(format!("`{name}`"), "is the number of steps in all, which is not known here; give that number")
            }),
            Node::Sequence(index) => exact::rational(moment.sequences.get(index).copied().unwrap_or(f64::NAN)),
            Node::Entry(ref text, index, ref entries) => earlier.get(earlier.entry(text, index, entries)?).cloned(),
            Node::Choice(condition, then, otherwise) => {
                earlier.get(earlier.choice(condition, then, otherwise)?).cloned()
            }
            Node::Constant(ref name, index) => finite(self.definition.constants[index], || name.clone()),
            Node::Rounded(ref name, ref arguments) => {
                let arguments: Vec<f64> =
                    arguments.iter().map(|&node| earlier.get(node).map(exact::rounded)).collect::<Result<_>>()?;
                let value = Routine::find(name, arguments.len()).map_or(f64::NAN, |routine| (routine.body)(&arguments));
                finite(value, || {
                    let shown: Vec<String> = arguments.iter().map(|&argument| Short(argument).to_string()).collect();
                    format!("{name}({})", shown.join(", "))
                })
            }
            Node::Power { base, count, offset } => {
                let power = |exponent: i32| Monomial(1, 1, vec![(base, exponent)]);
                let times = exact::rounded(earlier.get(count)?);
                if times.abs() * exact::bits(earlier.get(base)?) as f64 <= POWER_BITS as f64 {
                    return self.monomial(&power(offset.saturating_add(times as i32)), earlier, budget);
                }
                // Only qᵏ is rounded, so that qᵏ⁺¹ is still q·qᵏ.
                let rounded = Node::Rounded("powf".to_owned(), vec![base, count]);
                Ok(self.evaluate(&rounded, moment, earlier, budget)?
                    * self.monomial(&power(offset), earlier, budget)?)
            }
            Node::Sum(ref terms) => terms.iter().try_fold(Rational::ZERO, |sum, term| {
                let sum = sum + self.monomial(term, earlier, budget)?;
                budget.charge(&sum).map(|()| sum)
            }),
        }
    }

    fn monomial(&self, term: &Monomial, earlier: &Scalars, budget: &mut Budget) -> Result<Rational> {
        let Monomial(numerator, denominator, factors) = term;
        let mut product = Rational::from_parts_signed((*numerator).into(), (*denominator).into());
        for &(node, exponent) in factors {
            let base = earlier.get(node)?;
            if exponent < 0 && base.is_zero() {
                return Err(self.division_by_zero(self.divisor(node)));
            }
            let times = exponent.unsigned_abs() as usize;
            // Numerator and denominator each have a leading bit, which a power does not repeat.
            exact::within_limit(exact::bits(base).saturating_sub(2).saturating_mul(times))?;
            let power = base.pow(times as _);
            product = if exponent > 0 { product * power } else { product / power };
            budget.charge(&product)?;
        }
        Ok(product)
    }
}

fn finite(value: f64, name: impl FnOnce() -> String) -> Result<Rational> {
    exact::rational(value).map_err(|_| Error::NotFinite { name: name(), value })
}
