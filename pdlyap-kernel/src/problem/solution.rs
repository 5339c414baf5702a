//! Where the solution is in a fixed point.
//!
//! The theorems show that the state tends to a fixed point whose pairs are optimal. That does not make any state a
//! solution. This finds, for each part of one, a combination of the LFR's columns such that at every such fixed point
//! the combinations together solve the problem. The answers of the calls are continuous in the state, so each
//! combination tends to its value there.
//!
//! That the combinations are a solution must follow from the equations of the fixed point, which is a linear condition on their weights.
//! With several matrices, each single state, answer and query is tried.

use super::Model;
use super::fixed_point::{Combination, Equation, FixedPoint, Origin, System, fixed_points};
use crate::error::Result;
use crate::exact::{Budget, Echelon, Rational, Row};
use crate::method::{Lfr, Space};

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
        let lfr = model.lfr();
        let loose = model.loose_calls();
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
    let lfr = model.lfr();
    let loose = model.loose_calls();
    let converging = Converging::of(model);
    let mut parts = fixed_points(lfr, model.matrix(), model.invariants())?;
    let mut limits = Vec::new();
    for (unknown, space) in unknowns(lfr) {
        let form = if !converging.covers(unknown) {
            None
        } else if lfr.has_several() {
            first_that_solves(&mut parts[0], &limits, unknown, candidates(lfr, space))?
        } else {
            match misfits(&mut parts, &limits, unknown, space)? {
                Some(misfits) => combination(lfr, space, &misfits)?,
                None => None,
            }
        };
        let form = form.filter(|form| loose.iter().all(|call| form.get(lfr.states.len() + call).is_zero()));
        limits.push(Limit { unknown, form });
    }
    Ok(limits)
}

/// The equation that a vector is one part of the solution.
fn is_part(system: &mut System<'_>, vector: Combination, unknown: Unknown) -> Result<Equation> {
    let first = system.variables().start;
    let part = match unknown {
        Unknown::Variable(at) => system.unknown(first + at),
        Unknown::Multiplier(at) => system.unknown(first + system.statement.variables.len() + at),
        Unknown::Slope(at) => system.pair(at)[usize::from(!system.statement.arguments[at].conjugate)].clone(),
    };
    Ok(Equation { origin: Origin::Problem, combination: vector.minus(&part, &mut system.budget)? })
}

/// The same for a combination of the LFR's columns, at a fixed point.
fn form_is_part(system: &mut System<'_>, point: &FixedPoint, form: &Row, unknown: Unknown) -> Result<Equation> {
    let mut vector = Combination::default();
    for (column, weight) in form.terms() {
        vector.add(&weight.clone().into(), &point.columns[column], &mut system.budget)?;
    }
    is_part(system, vector, unknown)
}

/// The equations that say so of each form that has been `found`.
fn are_parts(system: &mut System<'_>, point: &FixedPoint, found: &[Limit]) -> Result<Vec<Equation>> {
    let forms = found.iter().filter_map(|limit| Some((limit.form.as_ref()?, limit.unknown)));
    forms.map(|(form, unknown)| form_is_part(system, point, form, unknown)).collect()
}

/// The first candidate that, with those that were `found`, is part of a solution at every fixed point.
///
/// That is shown outright, or else as a sum: of a fixed point at which the candidates are a given solution, and of a
/// deviation from it, in which b is zero.
fn first_that_solves(
    (system, point): &mut (System<'_>, FixedPoint),
    found: &[Limit],
    unknown: Unknown,
    candidates: Vec<Row>,
) -> Result<Option<Row>> {
    let optimal = system.optimal()?;
    let live = system.live(&point.equations);
    let earlier = are_parts(system, point, found)?;
    for candidate in candidates {
        let claims = [earlier.clone(), vec![form_is_part(system, point, &candidate, unknown)?]].concat();
        let follows = |premises: &[Equation], conclusions: &[Equation], free| -> Result<bool> {
            Ok(system.unknowns.implies(premises, &[conclusions, &claims].concat(), free)?.holds())
        };
        if follows(&live, &optimal, system.variables())?
            || follows(&system.in_deviations(&live), &optimal, system.variables())?
                && follows(&optimal, &point.equations, system.states())?
        {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// One row for each column of the LFR, and a last one. A combination will do if its rows and the last sum to zero.
/// `None` if that is not known at some singular value of the class.
fn misfits(
    parts: &mut [(System<'_>, FixedPoint)],
    found: &[Limit],
    unknown: Unknown,
    space: Space,
) -> Result<Option<Vec<Row>>> {
    let mut side_by_side = vec![Vec::new(); parts[0].1.columns.len() + 1];
    for (system, point) in parts.iter_mut().filter(|(system, _)| system.block.holds(space)) {
        let optimal = system.optimal()?;
        let premises = [system.live(&point.equations), optimal.clone()].concat();
        let spare = system.spare();
        let claim = is_part(system, Combination::unknown(spare), unknown)?;
        let conclusions = [optimal, are_parts(system, point, found)?, vec![claim]].concat();
        let trials: Vec<_> = point.columns.iter().map(|value| (spare, value.clone())).collect();
        let (misfits, is_regular) = system.unknowns.misfits(&premises, &conclusions, system.variables(), &trials)?;
        if !is_regular {
            return Ok(None);
        }
        let width = misfits.iter().map(Row::len).max().unwrap_or(0);
        for (entries, misfit) in side_by_side.iter_mut().zip(misfits) {
            entries.extend(misfit.padded(width));
        }
    }
    Ok(Some(side_by_side.into_iter().map(Row::new).collect()))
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
    let budget = &mut Budget::default();
    let last = misfits.len() - 1;
    // Each misfit is stacked on its combination, so that elimination leaves the combination that cancels it.
    let mut target = Row::default();
    let mut span = Echelon::default();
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
