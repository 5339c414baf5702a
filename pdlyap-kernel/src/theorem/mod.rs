//! The checks. Each theorem is a type whose only constructors are its checks.

mod always;
mod attainment;
mod bound;
mod condition;
mod convergence;
mod decay;
mod dense;
mod growth;
mod linear_map;
mod lyapunov;
mod multipliers;
mod orbit;
mod path;
mod quadratic;
mod range;
mod rate;
mod run;
mod stability;
mod witness;

use std::sync::Arc;

pub use self::always::{Always, AlwaysProof, EveryKWindows, Outline};
pub use self::attainment::{ATTAINED_STEPS, Attainment, WorstRun};
pub use self::bound::{Bound, LinkProof};
pub use self::condition::{Condition, ConditionProof, Degrees};
pub use self::convergence::{Convergence, ConvergenceProof};
pub use self::decay::{Decay, POWER, POWER_DENOMINATOR, Pace};
pub use self::dense::DenseForm;
pub use self::growth::{Growth, MatrixInK};
pub use self::lyapunov::{Lyapunov, Occurrence};
pub use self::multipliers::Multipliers;
pub use self::orbit::{Mode, Orbit};
pub use self::path::{Path, Track};
pub use self::quadratic::{CYCLE, DIRECTIONS, Direction, Fate, LinearProblem, minimal_polynomial};
pub use self::range::{BOXES, BoxProof, BoxTheorem, Range, RangeWindows, Reach};
pub use self::rate::LinearRate;
pub use self::run::{BentProblem, Record, Run, Visit};
pub use self::stability::LyapunovProof;
pub use self::witness::{Evidence, Witness};
use crate::error::{Result, invalid};
use crate::exact::Rational;
use crate::problem::{Family, Model, Schedule};
use crate::window::{Chain, Interpolation};

#[derive(Clone)]
pub enum Theorem {
    Rate(Arc<LinearRate>),
    Convergence(Arc<Convergence>),
    Witness(Arc<Witness>),
    /// With a ratio that is attained on the same schedule, if one is known.
    Bound(Arc<Bound>, Option<Worst>),
    Range(Arc<Range>),
    Always(Arc<Always>),
}

/// A problem that shows how large the ratio of two measures can be.
#[derive(Clone)]
pub enum Worst {
    /// Any problem that passes through the points of a run.
    Interpolated(Arc<Attainment>),
    Explicit(Arc<Run>),
}

impl Worst {
    /// No true bound is less.
    pub fn ratio(&self) -> &Rational {
        match self {
            Self::Interpolated(attainment) => attainment.ratio(),
            Self::Explicit(run) => run.ratio(),
        }
    }

    fn about(&self, schedule: &Arc<Schedule>) -> Result<Self> {
        Ok(match self {
            Self::Interpolated(old) => Self::Interpolated(Attainment::check(schedule, old.run().clone())?.into()),
            Self::Explicit(old) => Self::Explicit(Run::check(schedule, old.problem().clone())?.into()),
        })
    }
}

impl Theorem {
    /// The same numbers, checked afresh as a proof about `model`.
    pub fn about(&self, model: &Arc<Model>) -> Result<Self> {
        let anew = |old: &Interpolation| old.about(model);
        Ok(match self {
            Self::Rate(old) => Self::Rate(
                LinearRate::check(anew(old.interpolation())?, old.rate().clone(), old.lyapunov().clone())?.into(),
            ),
            Self::Convergence(old) => {
                Self::Convergence(Convergence::check(anew(old.interpolation())?, old.proof().clone())?.into())
            }
            Self::Witness(old) => {
                Self::Witness(Witness::check(model, old.evidence().clone(), old.rate().clone())?.into())
            }
            Self::Bound(..) | Self::Range(_) | Self::Always(_) => {
                return Err(invalid("this proof", "is about many steps or values, and one model does not give them"));
            }
        })
    }

    /// The same for a bound, and the steps of a `schedule`.
    pub fn about_steps(&self, schedule: &Arc<Schedule>) -> Result<Self> {
        let Self::Bound(bound, worst) = self else { return self.about(schedule.model()) };
        let chain = Chain::new(schedule, bound.chain().layout(), &|| Ok(()))?;
        let bound = Bound::check(chain.into(), bound.constant().clone(), bound.links().to_vec())?;
        let worst = worst.as_ref().map(|worst| worst.about(schedule));
        Ok(Self::Bound(bound.into(), worst.transpose()?))
    }

    /// The same for a theorem about a `family`.
    pub fn about_family(&self, family: &Arc<Family>) -> Result<Self> {
        match self {
            Self::Range(old) => Range::check(
                family,
                old.boxes().iter().map(|part| (part.windows().reach().clone(), part.proof().clone())),
            )
            .map(|range| Self::Range(range.into())),
            Self::Always(old) => {
                let windows = old.windows().about(family)?;
                Always::check(&windows, old.proof().clone()).map(|always| Self::Always(always.into()))
            }
            Self::Witness(old) if let Evidence::Growth(growth) = old.evidence() => {
                let growth = Growth { family: family.clone(), ..Growth::clone(growth) };
                Witness::growth(growth, old.rate().clone()).map(|witness| Self::Witness(witness.into()))
            }
            _ => Err(invalid("this proof", "is not about a family")),
        }
    }

    /// The family that it is about, if it is about one.
    pub fn family(&self) -> Option<&Arc<Family>> {
        match self {
            Self::Range(theorem) => Some(theorem.family()),
            Self::Always(theorem) => Some(theorem.windows().family()),
            Self::Witness(theorem) if let Evidence::Growth(growth) = theorem.evidence() => Some(&growth.family),
            Self::Rate(_) | Self::Convergence(_) | Self::Witness(_) | Self::Bound(..) => None,
        }
    }

    /// What it is about. For a bound, that is the first step, and for a range the least values.
    pub fn model(&self) -> &Arc<Model> {
        match self {
            Self::Rate(theorem) => &theorem.interpolation().window().model,
            Self::Convergence(theorem) => &theorem.interpolation().window().model,
            Self::Witness(theorem) => theorem.model(),
            Self::Bound(theorem, _) => theorem.chain().schedule().model(),
            Self::Range(theorem) => theorem.family().model(),
            Self::Always(theorem) => theorem.windows().family().model(),
        }
    }
}
