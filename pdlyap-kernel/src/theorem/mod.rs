//! The checks. Each theorem is a type whose only constructors are its checks.

mod attainment;
mod bound;
mod condition;
mod convergence;
mod lyapunov;
mod orbit;
mod path;
mod quadratic;
mod rate;
mod witness;

use std::sync::Arc;

pub use self::attainment::{ATTAINED_STEPS, Attainment, WorstRun};
pub use self::bound::{Bound, LinkProof};
pub use self::condition::{Condition, Form, Weights};
pub use self::convergence::{Convergence, ConvergenceProof, Increment, unrest};
pub use self::lyapunov::Lyapunov;
pub use self::orbit::{Mode, Orbit};
pub use self::path::{Path, Track};
pub use self::quadratic::{Direction, LinearProblem, minimal_polynomial};
pub use self::rate::LinearRate;
pub use self::witness::{Evidence, Witness};
use crate::error::{Result, invalid};
use crate::problem::{Model, Schedule};
use crate::window::{Chain, Conditions};

#[derive(Clone)]
pub enum Theorem {
    Rate(Arc<LinearRate>),
    Convergence(Arc<Convergence>),
    Witness(Arc<Witness>),
    /// With a ratio that is attained on the same schedule, if one is known.
    Bound(Arc<Bound>, Option<Arc<Attainment>>),
}

impl Theorem {
    /// The same numbers, checked afresh as a proof about `model`.
    pub fn about(&self, model: &Arc<Model>) -> Result<Self> {
        let anew = |old: &Conditions| old.about(model);
        Ok(match self {
            Self::Rate(old) => Self::Rate(
                LinearRate::check(anew(old.conditions())?, old.rate().clone(), old.lyapunov().clone())?.into(),
            ),
            Self::Convergence(old) => {
                Self::Convergence(Convergence::check(anew(old.conditions())?, old.proof().clone())?.into())
            }
            Self::Witness(old) => {
                Self::Witness(Witness::check(model, old.evidence().clone(), old.rate().clone())?.into())
            }
            Self::Bound(..) => {
                return Err(invalid("a bound", "is about each of its steps, and one model does not give them"));
            }
        })
    }

    /// The same for a bound, and the steps of a `schedule`.
    pub fn about_steps(&self, schedule: &Arc<Schedule>) -> Result<Self> {
        let Self::Bound(bound, worst) = self else { return self.about(schedule.model()) };
        let chain = Chain::new(schedule, bound.chain().layout(), &|| Ok(()))?;
        let bound = Bound::check(chain.into(), bound.constant().clone(), bound.links().to_vec())?;
        let worst = worst.as_ref().map(|worst| Attainment::check(schedule, worst.run().clone()).map(Arc::new));
        Ok(Self::Bound(bound.into(), worst.transpose()?))
    }

    /// What it is about. For a bound, that is the first step.
    pub fn model(&self) -> &Arc<Model> {
        match self {
            Self::Rate(theorem) => &theorem.conditions().window().model,
            Self::Convergence(theorem) => &theorem.conditions().window().model,
            Self::Witness(theorem) => theorem.model(),
            Self::Bound(theorem, _) => theorem.chain().schedule().model(),
        }
    }
}
