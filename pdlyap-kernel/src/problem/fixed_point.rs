//! Whether a method rests at the solution, and only there. The [system](super::system) defines both.

use super::system::{Implication, System};
use super::{Block, Blocks, MatrixClass};
use crate::error::{Error, Result, require};
use crate::exact::{Budget, Row};
use crate::method::{Channel, Function, Kind, Lfr, Oracle};

/// What to do about a term that a method never calls. The last one cannot be taken out.
pub(super) fn remedy_for_unused(lfr: &Lfr, function: usize) -> String {
    let Function { name, kind, .. } = &lfr.functions[function];
    let others = lfr.functions.iter().filter(|other| other.kind.in_problem && other.name != *name);
    match (others.count(), kind) {
        (0, Kind::Function) => format!(
            "Use it in the update. If the problem has no such term, as a bilinear game has none, use `{name}.grad(..)` all the \
             same, with the class F(0, 0) of the linear functions"
        ),
        (0, _) => "Use it in the update".to_owned(),
        _ => "Use it in the update, or take it out of the arguments".to_owned(),
    }
}

/// Requires a state that rests at any optimal pairs, for all but finitely many singular values of the class.
///
/// A linear rate settles the others. Write the resting equations as M(σ)·state = N(σ)·solution. A null vector of M(σ)
/// would be a deviation that never decays, so M has full column rank on the whole interval; and the rank of [M N]
/// at one σ never exceeds its generic rank. With several matrices there is no exception.
pub fn require_fixed_point(lfr: &Lfr, matrix: Option<MatrixClass>, invariants: &Blocks<Vec<Row>>) -> Result<()> {
    let (statement, budget) = (lfr.statement(), &mut Budget::default());
    let fault = |symptom: String, remark: String| {
        Err(Error::WrongFixedPoint { problem: statement.spell(lfr.vocabulary()), symptom, remark })
    };
    for (index, function) in lfr.functions.iter().enumerate() {
        if lfr.channels.iter().all(|channel| channel.oracle.function() != Some(index)) {
            let remedy = format!(". {}", remedy_for_unused(lfr, index));
            return fault(format!("the next state does not depend on `{}`", function.name), remedy);
        }
    }
    for &block in System::blocks(lfr, matrix) {
        let mut system = System::new(lfr, &statement, matrix, block, budget)?;
        let (optimal, resting) = (system.optimal()?, system.resting(invariants)?.0);
        let Implication { unmet, pivots: [_, of_solutions], .. } =
            system.implies(optimal, resting, 0..lfr.states.len())?;
        let channel = unmet.and_then(|row| lfr.channels.get(row.checked_sub(lfr.states.len())?));
        let symptom = match (unmet, channel) {
            (None, _) if !system.has_exception(&of_solutions)? => continue,
            (None, _) => "the constraints degenerate at one singular value of the class".to_owned(),
            (_, Some(Channel { label, oracle: Oracle::Noise { .. }, .. })) => {
                let hint =
                    ". An error is relative to its argument, so that must be zero there, as a step or a residual is";
                return fault(format!("the argument of `{label}` does not vanish at the solution"), hint.to_owned());
            }
            (_, Some(Channel { label, .. })) => format!("`{label}` is not evaluated at the solution"),
            (Some(row), None) if row < lfr.states.len() => {
                format!("at the solution, `{}` would still move", lfr.states[row].name)
            }
            (Some(_), None) => {
                "the prescribed start gives a conserved quantity another value than it has there".to_owned()
            }
        };
        return fault(symptom, String::new());
    }
    Ok(())
}

/// Requires, for every singular value of the class, that some state rests at any optimal pairs, and that any pairs at
/// which a state rests are optimal. The second is shown in deviations from a solution, where b is zero.
pub fn require_rest_at_solutions_only(
    lfr: &Lfr,
    matrix: Option<MatrixClass>,
    invariants: &Blocks<Vec<Row>>,
) -> Result<()> {
    let (statement, budget) = (lfr.statement(), &mut Budget::default());
    for &block in System::blocks(lfr, matrix) {
        let mut system = System::new(lfr, &statement, matrix, block, budget)?;
        let (optimal, mut resting) = (system.optimal()?, system.resting(invariants)?.0);
        let exists = system.implies(optimal.clone(), resting.clone(), 0..lfr.states.len())?;
        system.keep_live(&mut resting);
        resting.extend(system.rhs().into_iter().map(|rhs| (0, rhs)));
        let solves = system.implies(resting, optimal, system.variables())?;
        require(exists.unmet.or(solves.unmet).is_none(), || {
            match (lfr.has_several() || lfr.is_feasibility, lfr.has_only_sets()) {
                (true, _) => "it is not shown that the method rests only at solutions",
                (false, true) => {
                    "the method's equations let it rest where the normals of the sets do not cancel, which is no solution of the \
                     optimality conditions even if its point is in every set"
                }
                (false, false) => {
                    "the method's equations let it rest where the points and subgradients of its calls are no solution of the \
                     optimality conditions"
                }
            }
            .to_owned()
        })?;
        for pivot in exists.pivots.iter().chain(&solves.pivots) {
            require(!system.has_exception(pivot)?, || {
                "at one singular value of the class, the fixed points may not be the solutions".to_owned()
            })?;
        }
    }
    Ok(())
}

/// With several matrices, the channels whose answer is the same wherever the method rests. No claim rests on them.
pub fn fixed_answers(lfr: &Lfr, matrix: Option<MatrixClass>, invariants: &Blocks<Vec<Row>>) -> Result<Vec<usize>> {
    if !lfr.has_several() {
        return Ok(Vec::new());
    }
    let (statement, budget) = (lfr.statement(), &mut Budget::default());
    let mut system = System::new(lfr, &statement, matrix, Block::Range, budget)?;
    let (mut resting, signals) = system.resting(invariants)?;
    system.keep_live(&mut resting);
    resting.extend(system.rhs().into_iter().map(|rhs| (0, rhs)));
    let answers = signals[lfr.states.len()..lfr.rhs_column()].iter().cloned().enumerate().collect();
    let rest = system.implies(resting, answers, 0..0)?.rest;
    Ok(rest.into_iter().filter(|(_, form)| form.iter().all(Row::is_zero)).map(|(channel, _)| channel).collect())
}
