//! A method whose coefficients are rational functions: of some of its parameters, or of the steps done.

use std::collections::BTreeMap;

use super::{Channel, Instance, Lfr, Map, Monomial, Node, Oracle, Prescription, Scalars};
use crate::error::{Error, Result, invalid};
use crate::exact::{Budget, Domain, Fraction, Poly, Rational, Row};

/// The weights that are not zero, by their columns in the LFR.
pub type Entries = BTreeMap<usize, Fraction>;

/// The numbers of an [`Lfr`], without its names.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    /// The next states. Of a start, only those that it prescribes.
    pub next: Vec<Entries>,
    /// Each oracle, with its query.
    pub channels: Vec<(Oracle<Fraction>, Entries)>,
    pub start: Option<Box<Self>>,
}

impl Scheme {
    /// Without its start.
    pub fn of(lfr: &Lfr) -> Self {
        let entries = |row: &Row| row.terms().map(|(column, weight)| (column, weight.clone().into())).collect();
        let channel = |channel: &Channel| (channel.oracle.map(|step| step.clone().into()), entries(&channel.query));
        Self {
            next: lfr.next.iter().map(entries).collect(),
            channels: lfr.channels.iter().map(channel).collect(),
            start: None,
        }
    }

    /// That of a map, with the `value` of each node.
    pub(super) fn of_map(map: &Map, value: &dyn Fn(usize) -> Result<Fraction>) -> Result<Self> {
        let entries = |row: &Vec<(usize, usize)>| {
            let weights = row.iter().map(|&(column, node)| Ok((column, value(node)?)));
            weights.filter(|entry| !matches!(entry, Ok((_, weight)) if weight.is_zero())).collect()
        };
        let mut next: Vec<Entries> = map.rows.iter().map(entries).collect::<Result<_>>()?;
        let calls = map.channels.iter().zip(next.split_off(map.results.len()));
        let channels = calls.map(|((_, oracle), query)| Ok((oracle.try_map(|&node| value(node))?, query)));
        Ok(Self { channels: channels.collect::<Result<_>>()?, next, start: None })
    }

    /// The next states, and then the queries.
    pub fn rows(&self) -> impl Iterator<Item = &Entries> {
        self.next.iter().chain(self.channels.iter().map(|(_, query)| query))
    }

    /// The step and the start, each with its channels in `shape`.
    pub fn maps<'a>(&'a self, shape: &'a Lfr) -> impl Iterator<Item = (&'a Self, &'a [Channel])> {
        let start = self.start.as_deref().zip(shape.start.as_ref().map(|start| &start.channels[..]));
        std::iter::once((self, &shape.channels[..])).chain(start)
    }

    /// The LFR with the names of `shape`, and with a `value` for each coefficient.
    pub fn lfr(&self, shape: &Lfr, mut value: impl FnMut(&Fraction) -> Result<Rational>) -> Result<Lfr> {
        let mut maps = Vec::new();
        for (map, named) in self.maps(shape) {
            let mut row = |entries: &Entries| {
                entries
                    .iter()
                    .map(|(&column, weight)| Ok((column, value(weight)?)))
                    .collect::<Result<Vec<_>>>()
                    .map(Row::sparse)
            };
            let mut next: Vec<Row> = map.rows().map(&mut row).collect::<Result<_>>()?;
            let mut channels = Vec::new();
            for ((named, (oracle, _)), query) in named.iter().zip(&map.channels).zip(next.split_off(map.next.len())) {
                channels.push(Channel { label: named.label.clone(), oracle: oracle.try_map(&mut value)?, query });
            }
            maps.push((channels, next));
        }
        let (channels, next) = maps.remove(0);
        let start = shape.start.as_ref().zip(maps.pop());
        let start =
            start.map(|(start, (channels, values))| Prescription { states: start.states.clone(), channels, values });
        Ok(Lfr { channels, next, start, ..shape.clone() })
    }

    /// That of [`Lfr::start_map`].
    pub fn start_map(&self, shape: &Lfr) -> Option<Self> {
        let start = self.start.as_deref()?;
        let states = &shape.start.as_ref()?.states;
        let next = |state: usize| {
            states.binary_search(&state).map_or_else(|_| [(state, 1.into())].into(), |at| start.next[at].clone())
        };
        Some(Self { next: (0..shape.states.len()).map(next).collect(), ..start.clone() })
    }
}

/// What the variables of a [`Scheme`] stand for.
#[derive(Clone, Copy)]
pub enum Variables<'a> {
    /// By their places among the method's.
    Parameters(&'a [usize]),
    Iteration,
}

impl Instance {
    /// The method, with some scalars as variables. It requires that the equations divide by nothing that is zero in the `domain`.
    pub fn scheme(&self, variables: Variables<'_>, domain: &Domain) -> Result<Scheme> {
        let definition = &*self.definition;
        let symbols = self.node_values(variables, domain)?;
        if definition.problem.as_ref().is_some_and(|problem| symbols.constants.statement(problem).is_err()) {
            return Err(invalid("the stated problem", format!("must not depend on {}", symbols.names())));
        }
        let scheme = |map: &Map| Scheme::of_map(map, &|node| symbols.get(node).cloned());
        let start = definition.start.as_ref().map(|(_, map)| scheme(map).map(Box::new)).transpose()?;
        Ok(Scheme { start, ..scheme(&definition.step)? })
    }

    pub(super) fn node_values<'a>(&'a self, variables: Variables<'a>, domain: &'a Domain) -> Result<NodeValues<'a>> {
        let budget = &mut Budget::default();
        let mut symbols =
            NodeValues { method: self, variables, domain, fractions: Vec::new(), constants: Scalars::default() };
        self.definition.nodes.iter().for_each(|node| symbols.push(node, budget));
        for (node, text) in &self.definition.divisors {
            if !domain.has_no_root(symbols.get(*node)?.numerator(), budget)? {
                return Err(symbols.pole(text));
            }
        }
        Ok(symbols)
    }
}

/// The value of each node so far. As for [`Scalars`], a failure counts only where the node is used.
pub(super) struct NodeValues<'a> {
    method: &'a Instance,
    variables: Variables<'a>,
    /// A variable whose interval is one point is a constant.
    domain: &'a Domain,
    fractions: Vec<Result<Fraction>>,
    /// A node that has a variable in it is a failure here.
    constants: Scalars,
}

impl NodeValues<'_> {
    pub fn get(&self, node: usize) -> Result<&Fraction> {
        self.fractions[node].as_ref().map_err(Clone::clone)
    }

    fn is_variable(&self, node: usize) -> bool {
        self.get(node).is_ok_and(|fraction| fraction.as_constant().is_none())
    }

    fn names(&self) -> String {
        let Variables::Parameters(places) = self.variables else { return "the steps done".to_owned() };
        let names = places.iter().map(|&place| format!("`{}`", self.method.definition.parameters[place]));
        names.collect::<Vec<_>>().join(" or ")
    }

    fn pole(&self, divisor: &str) -> Error {
        let fault = match self.variables {
            Variables::Parameters(_) => format!(
                "is zero, or too near it, within the range of {}; keep that pole out of the range",
                self.names()
            ),
            Variables::Iteration => "is zero, or too near it, for some real k ≥ 0".to_owned(),
        };
        invalid(format!("the divisor `{divisor}`"), fault)
    }

    fn not_rational(&self, what: &str) -> Error {
        let advice = match self.variables {
            Variables::Parameters(_) => "make that value a parameter of its own, and give it the range",
            Variables::Iteration => "use a rational rule such as k/(k + 3), or bound a number of steps",
        };
        invalid(
            format!("a coefficient with {what}"),
            format!("is not a rational function of {}; {advice}", self.names()),
        )
    }

    fn push(&mut self, node: &Node, budget: &mut Budget) {
        let fraction = self.evaluate(node, budget);
        let constant = fraction
            .clone()
            .and_then(|fraction| fraction.as_constant().ok_or_else(|| self.not_rational("a branch or an index")));
        self.constants.0.push(constant);
        self.fractions.push(fraction);
    }

    fn evaluate(&self, node: &Node, budget: &mut Budget) -> Result<Fraction> {
        let definition = &self.method.definition;
        match (node, self.variables) {
            (Node::Parameter(parameter), Variables::Parameters(places))
                if let Some(at) = places.iter().position(|place| place == parameter) =>
            {
                let side = self.domain.0.get(at).filter(|side| side.high.as_ref() == Some(&side.low));
                Ok(side.map_or_else(|| Poly::variable(at), |point| point.low.clone().into()).into())
            }
            (Node::Iteration, Variables::Iteration) => Ok(Poly::variable(0).into()),
            (Node::Iteration, _) => Err(self.not_rational("the steps done")),
            (Node::Horizon(name), _) => Err(self.not_rational(&format!("the number of steps `{name}`"))),
            (Node::Sequence(at), _) => {
                Err(self.not_rational(&format!("the sequence `{}`", definition.sequences[*at].name)))
            }
            (Node::Rounded(name, arguments), _) if arguments.iter().any(|&at| self.is_variable(at)) => {
                // An operator is rounded only on its way into a function that jumps.
                let is_operator = ["+", "-", "*", "/"].contains(&name.as_str());
                Err(self.not_rational(&if is_operator {
                    "a comparison or a rounding".to_owned()
                } else {
                    format!("`{name}`")
                }))
            }
            (&Node::Power { base, count, .. }, _) if self.is_variable(base) || self.is_variable(count) => {
                Err(self.not_rational("a power whose exponent is not fixed"))
            }
            (Node::Sum(terms), _) => {
                terms.iter().try_fold(0.into(), |sum: Fraction, term| sum.plus(&self.monomial(term, budget)?, budget))
            }
            (&Node::Choice(condition, then, otherwise), _) => {
                self.get(self.constants.choice(condition, then, otherwise)?).cloned()
            }
            (Node::Entry(text, index, entries), _) => self.get(self.constants.entry(text, *index, entries)?).cloned(),
            (Node::Parameter(_) | Node::Constant(..) | Node::Rounded(..) | Node::Power { .. }, _) => {
                Ok(self.method.evaluate(node, &Default::default(), &self.constants, budget)?.into())
            }
        }
    }

    fn monomial(&self, Monomial(numerator, denominator, factors): &Monomial, budget: &mut Budget) -> Result<Fraction> {
        let mut product: Fraction = Rational::from_parts_signed((*numerator).into(), (*denominator).into()).into();
        for &(node, exponent) in factors {
            let mut base = self.get(node)?.clone();
            if exponent < 0 {
                base = base.reciprocal(budget).map_err(|_| self.pole(self.method.divisor(node)))?;
            }
            for _ in 0..exponent.unsigned_abs() {
                product = product.times(&base, budget)?;
            }
        }
        Ok(product)
    }
}
