//! Where the solution is in a fixed point.
//!
//! The theorems show that the state tends to a fixed point whose pairs are optimal. That does not make any state a
//! solution. This finds, for each part of one, a combination of the LFR's columns such that at every such fixed point
//! the combinations together solve the problem. The answers of the calls are continuous in the state, so each
//! combination tends to its value there.
//!
//! With the spare unknown T in the place of the part, being a solution is a list of equations a(σ)·T + rest = 0. They
//! must follow from those of the fixed point, which is a linear condition on the weights of the combination. With several
//! matrices, each single state, answer and query is tried in its place.

use std::ops::Range;

use super::system::{Equations, LinearForm, System};
use super::{Block, Model};
use crate::error::Result;
use crate::exact::polynomial::Polynomial;
use crate::exact::{Budget, Echelon, Rational, Row};
use crate::method::{Lfr, Space, Statement};

/// One part of a primal-dual solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// Of the problem's statement.
    Variable(usize),
    /// The y in ⟨y, this constraint⟩.
    Multiplier(usize),
    /// The subgradient of this term, whose argument has the matrix in it.
    Slope(usize),
}

/// What tends to one part of a solution.
#[derive(Clone, Debug)]
pub struct Limit {
    pub unknown: Unknown,
    /// A combination of the states, the answers and b, if there is one. It is a single state wherever that will do, and
    /// failing that a single answer or query.
    pub form: Option<Row>,
}

/// What the theorems show to converge, besides the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Converging {
    /// The points and subgradients of the calls, to a solution.
    Both,
    /// Only the subgradients, to a dual solution. A loose minimiser need not converge.
    Dual,
    /// The same, where the statement has the conjugate of its function. The multipliers are then those minimisers.
    Neither,
}

impl Converging {
    pub fn of(model: &Model) -> Self {
        let (lfr, loose) = (model.lfr(), model.loose_calls());
        let mut functions = loose.iter().filter_map(|&call| lfr.channels[call].oracle.function());
        match functions.any(|function| lfr.statement().arguments[function].conjugate) {
            _ if loose.is_empty() => Self::Both,
            false => Self::Dual,
            true => Self::Neither,
        }
    }

    pub fn covers(self, unknown: Unknown) -> bool {
        self == Self::Both || (self == Self::Dual && !matches!(unknown, Unknown::Variable(_)))
    }
}

/// The parts of a solution, with the variables first. The multiplier of a network's consensus is left out, as its size is a matter of
/// convention.
pub fn unknowns(lfr: &Lfr) -> Vec<(Unknown, Space)> {
    let statement = lfr.statement();
    let variables =
        statement.variables.iter().enumerate().map(|(at, variable)| (Unknown::Variable(at), variable.space));
    let constraints = statement.constraints.iter().enumerate().filter(|_| !lfr.mixing);
    let arguments = statement.arguments.iter().map(|argument| &argument.value).enumerate();
    let composed = arguments.filter(|(at, value)| {
        lfr.functions[*at].kind.in_problem && value.terms.iter().any(|term| term.route.len() > 1)
    });
    // Where every normal is taken as zero, so is the dual solution.
    let duals = constraints
        .map(|(at, constraint)| (Unknown::Multiplier(at), constraint.space))
        .chain(composed.map(|(at, value)| (Unknown::Slope(at), value.space)));
    variables.chain(duals.filter(|_| !lfr.is_feasibility)).collect()
}

/// One for each of the [`unknowns`].
pub fn limits(model: &Model) -> Result<Vec<Limit>> {
    let (lfr, statement, mut limits) = (model.lfr(), model.lfr().statement(), Vec::new());
    let (loose, converging) = (model.loose_calls(), Converging::of(model));
    for (unknown, space) in unknowns(lfr) {
        let form = match unknown {
            _ if !converging.covers(unknown) => None,
            _ if lfr.has_several() => first_that_solves(model, &statement, &limits, (unknown, space))?,
            _ => misfits(model, &statement, &limits, (unknown, space))?
                .map(|misfits| combination(lfr, space, &misfits))
                .transpose()?
                .flatten(),
        };
        let form = form.filter(|form| loose.iter().all(|call| form.get(lfr.states.len() + call).is_zero()));
        limits.push(Limit { unknown, form });
    }
    Ok(limits)
}

fn value(system: &System<'_>, statement: &Statement, unknown: Unknown) -> LinearForm {
    let first = system.variables().start;
    match unknown {
        Unknown::Variable(at) => system.unknown(first + at, statement.variables[at].space),
        Unknown::Multiplier(at) => {
            system.unknown(first + statement.variables.len() + at, statement.constraints[at].space)
        }
        Unknown::Slope(at) => system.pair(at)[usize::from(!statement.arguments[at].conjugate)].clone(),
    }
}

/// A combination of `signals`, less a part of the solution.
fn difference(
    system: &mut System<'_>,
    statement: &Statement,
    signals: &[LinearForm],
    form: &Row,
    unknown: Unknown,
) -> Result<LinearForm> {
    let own = value(system, statement, unknown);
    let minus = Rational::NEG_ONE;
    let terms = form.terms().map(|(column, weight)| (weight, &signals[column])).chain([(&minus, &own)]);
    system.combination(&terms.collect::<Vec<_>>())
}

/// The first candidate that, with those that were `found`, is part of a solution wherever the method rests.
///
/// That is shown outright, or else as a sum: of a fixed point at which the candidates are a given solution, and of a
/// deviation from it, in which b is zero.
fn first_that_solves(
    model: &Model,
    statement: &Statement,
    found: &[Limit],
    (unknown, space): (Unknown, Space),
) -> Result<Option<Row>> {
    let budget = &mut Budget::default();
    let mut system = System::new(model.lfr(), statement, model.matrix(), Block::Range, budget)?;
    system.words.iter_mut().for_each(|words| words.depth = 0);
    let ((resting, signals), optimal) = (system.resting(model.invariants())?, system.optimal()?);
    let (mut live, mut earlier) = (resting.clone(), Vec::new());
    system.keep_live(&mut live);
    let deviating: Equations = live.iter().cloned().chain(system.rhs().into_iter().map(|rhs| (0, rhs))).collect();
    for (part, form) in found.iter().filter_map(|limit| Some((limit.unknown, limit.form.as_ref()?))) {
        earlier.push((0, difference(&mut system, statement, &signals, form, part)?));
    }
    let (states, variables) = (0..model.lfr().states.len(), system.variables());
    for candidate in candidates(model.lfr(), space) {
        let own = [(0, difference(&mut system, statement, &signals, &candidate, unknown)?)];
        let mut follows = |premises: &Equations, rest: &Equations, free: &Range<usize>| -> Result<bool> {
            Ok(system.implies(premises.clone(), [rest, &earlier, &own[..]].concat(), free.clone())?.unmet.is_none())
        };
        if follows(&live, &optimal, &variables)?
            || follows(&deviating, &optimal, &variables)? && follows(&optimal, &resting, &states)?
        {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// One row for each column of the LFR, and a last one. A combination will do if its rows and the last sum to zero.
/// `None` if that is not known at some singular value of the class.
fn misfits(
    model: &Model,
    statement: &Statement,
    found: &[Limit],
    (unknown, space): (Unknown, Space),
) -> Result<Option<Vec<Row>>> {
    let (lfr, budget, minus) = (model.lfr(), &mut Budget::default(), &Rational::NEG_ONE);
    let mut misfits = vec![Vec::new(); lfr.rhs_column() + lfr.rhs_count() + 1];
    for &block in Block::of(model.matrix()).iter().filter(|block| block.holds(space)) {
        let mut system = System::new(lfr, statement, model.matrix(), block, budget)?;
        let ((mut premises, signals), mut optimal) = (system.resting(model.invariants())?, system.optimal()?);
        let mut conclusions = optimal.clone();
        for (earlier, form) in found.iter().filter_map(|limit| Some((limit.unknown, limit.form.as_ref()?))) {
            conclusions.push((0, difference(&mut system, statement, &signals, form, earlier)?));
        }
        let (own, spare) = (value(&system, statement, unknown), system.unknown(system.spare(), space));
        conclusions.push((0, system.combination(&[(&Rational::ONE, &spare), (minus, &own)])?));
        let first = system.eliminate(&mut conclusions, &mut Vec::new(), system.variables())?;
        let second = system.eliminate(&mut optimal, &mut Vec::new(), system.variables())?;
        system.keep_live(&mut premises);
        premises.extend(optimal);

        let mut parts: Equations = Vec::new();
        for (_, mut rest) in conclusions {
            let weight: Polynomial = std::mem::take(&mut rest[system.spare()]);
            for (column, signal) in signals.iter().enumerate() {
                parts.push((column, system.weighted([(&weight, signal.clone())])?));
            }
            parts.push((signals.len(), rest));
        }
        let third = system.eliminate(&mut premises, &mut parts, 0..system.spare())?;
        for pivot in [first, second, third] {
            if system.has_exception(&pivot)? {
                return Ok(None);
            }
        }
        let length = parts.iter().flat_map(|(_, form): &(usize, LinearForm)| form).map(Row::len).max().unwrap_or(0);
        for (column, form) in parts {
            misfits[column].extend(form.iter().flat_map(|entry| entry.padded(length)));
        }
    }
    Ok(Some(misfits.into_iter().map(Row::new).collect()))
}

/// The vectors of a space, the simplest first.
fn candidates(lfr: &Lfr, space: Space) -> Vec<Row> {
    let live = lfr.live_channels();
    let states = (0..lfr.states.len()).filter(|&state| lfr.states[state].space == space).map(Row::unit);
    let calls = || (lfr.states.len()..).zip(&lfr.channels).zip(&live).filter(|(_, live)| **live).map(|(call, _)| call);
    let spaces = |column: usize| lfr.spaces(&lfr.channels[column - lfr.states.len()].oracle.law());
    let answers = calls().filter(|(column, _)| spaces(*column).is_some_and(|(_, answer)| answer == space));
    let queries = calls().filter(|(column, _)| spaces(*column).is_some_and(|(query, _)| query == space));
    let rhs = space
        .matrix()
        .filter(|&matrix| lfr.matrices[matrix].rhs.is_some())
        .map(|matrix| Row::unit(lfr.rhs_column() + matrix));
    states
        .chain(answers.map(|(column, _)| Row::unit(column)))
        .chain(rhs)
        .chain(queries.map(|(_, channel)| channel.query.clone()))
        .collect()
}

/// The simplest combination of vectors of `space` that cancels the last of `misfits`.
fn combination(lfr: &Lfr, space: Space, misfits: &[Row]) -> Result<Option<Row>> {
    let (budget, last) = (&mut Budget::default(), misfits.len() - 1);
    // Each misfit is stacked on its combination, so that elimination leaves the combination that cancels it.
    let (mut target, mut span) = (Row::default(), Echelon::default());
    target.add_shifted(&Rational::ONE, &misfits[last], last, budget)?;
    for candidate in candidates(lfr, space) {
        let mut stacked = candidate.clone();
        for (column, weight) in candidate.terms() {
            stacked.add_shifted(weight, &misfits[column], last, budget)?;
        }
        let mut alone = stacked.clone();
        alone.add(&Rational::ONE, &target, budget)?;
        if alone.len() <= last {
            return Ok(Some(candidate));
        }
        let reduced = span.reduce(stacked, budget)?;
        if reduced.len() > last {
            span.insert(reduced, budget)?;
        }
    }
    Ok(Some(span.reduce(target, budget)?).filter(|form| form.len() <= last))
}
