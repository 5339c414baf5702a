//! Whether the solutions are fixed points of a family, throughout a box of its values.

use super::fixed_point::{MOVES_WITH_THE_MATRIX, System};
use super::{Blocks, Course, Family};
use crate::error::{Result, require};
use crate::exact::{Domain, PolyRow};

const MOVES_WITH_THE_VALUES: &str = "the method's fixed point moves when the values do. Keep states that do not, such as a \
                                     multiplier y in place of y/r, or a point x and its subgradient g in place of x + γ·g";

impl Family {
    /// Requires, for all values in `part`, a fixed point at any optimal pairs. If they vary, it must be one under all of them. With
    /// `only_there`, the pairs of any fixed point must be optimal.
    pub fn require_fixed_point(
        &self,
        part: &Domain,
        invariants: &Blocks<Vec<PolyRow>>,
        only_there: bool,
    ) -> Result<()> {
        let matrix = self.model().matrix();
        let first = self.step(0)?;
        let second = self.step(1)?;
        for mut system in System::all(self.model().lfr(), matrix, &self.over_steps(part, 2)?)? {
            let equations = system.fixed_point(&first, invariants)?.equations;
            require(system.exists(&equations)?.holds(), || {
                "it is not shown that the method has a fixed point at the solution for every value".to_owned()
            })?;
            if self.course() == Course::Varying || only_there && matrix.is_some_and(|class| class.is_varying()) {
                let later = system.fixed_point(&second, &Blocks::default())?.equations;
                require(system.persists(&equations, &later)?.holds(), || {
                    if self.course() == Course::Varying { MOVES_WITH_THE_VALUES } else { MOVES_WITH_THE_MATRIX }
                        .to_owned()
                })?;
            }
            require(!only_there || system.is_optimal(&equations)?.holds(), || {
                "it is not shown that every fixed point is at a solution, for every value".to_owned()
            })?;
        }
        Ok(())
    }
}
