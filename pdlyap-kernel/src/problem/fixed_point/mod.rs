//! Whether the solutions are fixed points of a method, and whether they are the only ones.
//!
//! Each question is an [implication] between two linear [systems](system): the optimality conditions, and the equations of a fixed point.
//! One method, a family of them and the steps of a schedule all ask it in the same way.

mod combination;
mod common;
mod elimination;
mod implication;
mod system;
mod values;

pub(super) use self::combination::Combination;
pub(super) use self::common::CommonFixedPoint;
pub(super) use self::implication::{Equation, Implication, Origin};
pub(super) use self::system::{FixedPoint, System};
use super::{Blocks, MatrixClass, Relations};
use crate::error::{Error, Result, require};
use crate::exact::{Domain, Row};
use crate::method::{Function, Kind, Lfr, Oracle};

pub(super) const MOVES_WITH_THE_MATRIX: &str = "the fixed point moves when the mixing matrix does. A matrix that varies needs a method whose fixed \
                                     point does not depend on it, as that of gradient tracking does not";

impl System<'_> {
    /// Whether any optimal pairs have a state with these equations, under every matrix that a run may meet.
    pub(super) fn exists(&mut self, equations: &[Equation]) -> Result<Implication> {
        let optimal = self.optimal()?;
        let equations = self.under_every_matrix(equations)?;
        self.unknowns.implies(&optimal, &equations, self.states())
    }

    /// Whether the pairs of any state with these equations are optimal. That is shown in deviations from a solution.
    pub(super) fn is_optimal(&mut self, equations: &[Equation]) -> Result<Implication> {
        let optimal = self.optimal()?;
        self.unknowns.implies(&self.in_deviations(equations), &optimal, self.variables())
    }

    /// Whether a fixed point of one step at optimal pairs is one of a `later` step too, under every matrix that a run may meet.
    pub(super) fn persists(&mut self, equations: &[Equation], later: &[Equation]) -> Result<Implication> {
        let premises = [&self.optimal()?, equations].concat();
        let later = self.under_every_matrix(later)?;
        self.unknowns.implies(&premises, &later, 0..0)
    }
}

/// For each subspace, the system of one method and its fixed point.
pub(super) fn fixed_points<'a>(
    lfr: &'a Lfr,
    matrix: Option<MatrixClass>,
    invariants: &Blocks<Vec<Row>>,
) -> Result<Vec<(System<'a>, FixedPoint)>> {
    let step = Relations::of(lfr)?;
    let invariants = Blocks::from_fn(|block| invariants[block].iter().map(|form| step.in_signals(form)).collect());
    let with_fixed_point = |mut system: System<'a>| system.fixed_point(&step, &invariants).map(|point| (system, point));
    System::all(lfr, matrix, &Domain::default())?.into_iter().map(with_fixed_point).collect()
}

/// Requires a fixed point at any optimal pairs, for all but finitely many singular values of the class.
///
/// A linear rate settles the others. Write the equations as M(σ)·state = N(σ)·solution. A null vector of M(σ) would be a deviation that
/// never decays, so M has full column rank on the whole interval; and the rank of [M N] at one σ never exceeds its generic rank. With
/// several matrices there is no exception.
pub fn require_fixed_point(lfr: &Lfr, matrix: Option<MatrixClass>, invariants: &Blocks<Vec<Row>>) -> Result<()> {
    let fault = |symptom: String, remark: String| {
        Err(Error::WrongFixedPoint { problem: lfr.statement().spell(lfr.vocabulary()), symptom, remark })
    };
    if let Some(function) = lfr.uncalled_term() {
        let symptom = format!("the next state does not depend on `{}`", lfr.functions[function].name);
        return fault(symptom, format!(". {}", remedy_for_unused(lfr, function)));
    }
    for (mut system, point) in fixed_points(lfr, matrix, invariants)? {
        let found = system.exists(&point.equations)?;
        let symptom = match found.unmet.first() {
            None if found.are_premises_regular => continue,
            None => "the constraints degenerate at one singular value of the class".to_owned(),
            Some(_) if matrix.is_some_and(|class| class.is_varying()) => {
                require_fixed_point(lfr, matrix.map(MatrixClass::constant), invariants)?;
                MOVES_WITH_THE_MATRIX.to_owned()
            }
            Some(&Origin::Call(channel)) if matches!(lfr.channels[channel].oracle, Oracle::Noise { .. }) => {
                let symptom =
                    format!("the argument of `{}` does not vanish at the solution", lfr.channels[channel].label);
                let hint =
                    ". An error is relative to its argument, so that must be zero there, as a step or a residual is";
                return fault(symptom, hint.to_owned());
            }
            Some(&Origin::Call(channel)) => {
                format!("`{}` is not evaluated at the solution", lfr.channels[channel].label)
            }
            Some(&Origin::State(state)) => format!("at the solution, `{}` would still move", lfr.states[state].name),
            Some(Origin::Invariant | Origin::Problem) => {
                "the prescribed start gives a conserved quantity another value than it has there".to_owned()
            }
        };
        return fault(symptom, String::new());
    }
    Ok(())
}

/// Requires, for every singular value of the class, a fixed point at any optimal pairs, and that the pairs of any fixed point are optimal.
pub fn require_fixed_points_are_solutions(
    lfr: &Lfr,
    matrix: Option<MatrixClass>,
    invariants: &Blocks<Vec<Row>>,
) -> Result<()> {
    for (mut system, point) in fixed_points(lfr, matrix, invariants)? {
        let live = system.live(&point.equations);
        let found = [system.exists(&point.equations)?, system.is_optimal(&live)?];
        require(found.iter().all(|implication| implication.unmet.is_empty()), || other_fixed_points(lfr).to_owned())?;
        require(found.iter().all(Implication::holds), || {
            "at one singular value of the class, the fixed points may not be the solutions".to_owned()
        })?;
        if matrix.is_some_and(|class| class.is_varying()) {
            require(system.persists(&live, &live)?.holds(), || MOVES_WITH_THE_MATRIX.to_owned())?;
        }
    }
    Ok(())
}

/// With several matrices, the channels whose answer is the same at every fixed point. No claim rests on them.
pub fn fixed_answers(lfr: &Lfr, matrix: Option<MatrixClass>, invariants: &Blocks<Vec<Row>>) -> Result<Vec<usize>> {
    if !lfr.has_several() {
        return Ok(Vec::new());
    }
    let (system, point) = fixed_points(lfr, matrix, invariants)?.remove(0);
    let premises = system.in_deviations(&system.live(&point.equations));
    let answer = |channel: usize| Equation {
        origin: Origin::Call(channel),
        combination: point.columns[lfr.states.len() + channel].clone(),
    };
    let answers: Vec<Equation> = (0..lfr.channels.len()).map(answer).collect();
    let unmet = system.unknowns.implies(&premises, &answers, 0..0)?.unmet;
    Ok((0..lfr.channels.len()).filter(|&channel| !unmet.contains(&Origin::Call(channel))).collect())
}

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

/// Why a method may have fixed points that are no solutions.
fn other_fixed_points(lfr: &Lfr) -> &'static str {
    if lfr.has_several() || lfr.is_feasibility {
        "it is not shown that every fixed point is at a solution"
    } else if lfr.has_only_sets() {
        "the method's equations allow a fixed point where the normals of the sets do not cancel, which is no solution of the optimality \
         conditions even if its point is in every set"
    } else {
        "the method's equations allow a fixed point where the points and subgradients of its calls are no solution of the optimality conditions"
    }
}
