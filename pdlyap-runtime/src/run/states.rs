//! The iterates of a run.

use pdlyap_kernel::error::Result;

use super::{Run, Stage, State};

/// The states of a run, the start first. It ends only after an error.
pub struct States<'a> {
    pub(super) run: Run<'a>,
    pub(super) stage: Stage<'a>,
    pub(super) current: Option<State>,
    pub(super) iteration: usize,
}

impl Iterator for States<'_> {
    type Item = Result<State>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut state = self.current.take()?;
        if self.iteration > 0 {
            state = match self.run.step(&mut self.stage, &state, self.iteration) {
                Ok(next) => next,
                Err(error) => return Some(Err(error)),
            };
        }
        self.iteration += 1;
        self.current = Some(state.clone());
        Some(Ok(state))
    }
}
