//! The verdict on a method whose coefficients change. It has no one rate, but a quadratic problem may show that it diverges.

use std::sync::Arc;

use pdlyap_kernel::decimal::{digits_below, rate_below};
use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::exact;
use pdlyap_kernel::problem::{Measure, Model, Schedule};
use pdlyap_kernel::theorem::{self, Run};

use super::Analysis;
use crate::method::diagnosed;
use crate::proof::{DOES_NOT_CONVERGE, Witness, describe_model, describe_problem};
use crate::search::{Slowest, Stop, explicit_problem, growth, slowest_of_step};
use crate::text::{Dialect, Document};

/// The most steps of the run that is shown where there is no verdict.
const SHOWN_STEPS: usize = 100;

/// What is known of such a method.
#[derive(Clone)]
pub struct Changing {
    /// Of the rate 0, unless the method diverges.
    pub witness: Witness,
    /// Where it is not shown to, the first steps on the quadratic problem on which the state grows most.
    run: Option<Arc<Run>>,
    is_rational: bool,
}

impl Analysis {
    /// The first step, the slowest quadratic problem of a late one, and the verdict.
    pub(super) fn changing(&self, stop: &Stop) -> Result<(Arc<Model>, Slowest, Changing)> {
        let first = self.method.steps(1)?.remove(0);
        let measures = [(); 2].map(|()| Measure::of_state(&first));
        let diagnosed = |error: Error| diagnosed(error, &first, self.matrices.first().copied());
        let family = self.family_in_k().ok();
        let found = family.as_ref().filter(|family| family.first_steps(measures.clone()).is_ok());
        let found = found.map(|family| growth(family, stop)).transpose()?;
        let is_rational = found.is_some();
        if let Some((slowest, Some(witness))) = found {
            let model = witness.model().clone();
            return Ok((model, slowest, Changing { witness: Witness::new(witness), run: None, is_rational }));
        }

        // A list of coefficients may end sooner.
        let lfrs = match self.method.steps(SHOWN_STEPS) {
            Err(Error::AtStep { done, .. }) if done > 0 => self.method.steps(done),
            lfrs => lfrs,
        }?;
        let count = lfrs.len();
        let schedule =
            Arc::new(Schedule::new(lfrs, count, &self.functions, &self.matrices, measures).map_err(diagnosed)?);
        let model = schedule.model().clone();
        let slowest =
            found.map_or_else(|| slowest_of_step(schedule.step(count).lfr(), &model, stop), |found| Ok(found.0))?;
        let run = explicit_problem(&schedule, f64::INFINITY, false, stop).map(Arc::new);
        let witness = Witness::new(theorem::Witness::trivial(&model));
        Ok((model, slowest, Changing { witness, run, is_rational }))
    }
}

impl Changing {
    /// The number of steps of the run that is shown, and by how much the squared distance of the state grows on it.
    pub fn growth(&self) -> Option<(usize, f64)> {
        self.run.as_ref().map(|run| (run.schedule().count(), exact::below(run.ratio())))
    }

    pub fn document(&self, model: &Model, dialect: Dialect) -> Document {
        let problem = self.witness.quadratic();
        let mut document = Document::new(match problem {
            Some(_) => DOES_NOT_CONVERGE,
            None if self.is_rational => {
                "Not certified: its coefficients change, and it was not shown to diverge on a quadratic problem."
            }
            None => {
                "Not certified: its coefficients change, and could not be read as rational functions of k. Only its first steps were checked."
            }
        });
        document.entry("method", &model.lfr().label);
        describe_model(&mut document, model);
        if let Some(problem) = problem {
            document.entry("lower bound", format!("{} at {problem}", rate_below(self.witness.rate())));
            document.entry(
                "answer",
                "diverges: on the problem above, the error grows by at least that factor per step in the long run",
            );
            return document;
        }
        if let Some((run, (steps, ratio))) = self.run.as_ref().zip(self.growth()) {
            let ratio = digits_below(ratio, 7);
            document.entry(
                "growth",
                format!("after {steps} steps, the squared distance of the state is {ratio} times that at the start"),
            );
            document.continue_entry(format!("at {}", describe_problem(run)));
        }
        let [after, always] = match dialect {
            Dialect::Command => ["`pdlyap bound` with `--steps N`", "`--steps all`"],
            _ => ["`after(n).bound(measure)`", "`always().bound(measure)`"],
        };
        let always = if self.is_rational { format!(", and {always} for every k") } else { String::new() };
        document.entry("answer", "undecided: a method whose coefficients change has no one rate");
        document.entry("open", format!("{after} bounds its error after some steps{always}"));
        document
    }
}
