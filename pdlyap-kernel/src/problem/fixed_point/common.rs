//! One state that many maps all leave where it is, such as the steps of a method whose coefficients change.

use super::combination::Columns;
use super::{Equation, Origin, System};
use crate::error::Result;
use crate::exact::Echelon;
use crate::problem::{Block, Blocks, Relations};

/// The equations of such a state, on one subspace. At any optimal pairs they have a solution.
pub struct CommonFixedPoint<'a> {
    system: System<'a>,
    /// None is a rational combination of the others, so they are few however many maps there are.
    equations: Vec<Equation>,
    /// Their span, in these columns.
    span: Echelon,
    columns: Columns,
}

impl<'a> CommonFixedPoint<'a> {
    pub fn new(system: System<'a>) -> Self {
        Self { system, equations: Vec::new(), span: Echelon::default(), columns: Columns::default() }
    }

    pub fn block(&self) -> Block {
        self.system.block
    }

    /// Adds the chosen equations of a map whose coefficients are numbers, unless then they are not shown to have a solution.
    pub fn admit(&mut self, map: &Relations, is_chosen: impl Fn(Origin) -> bool) -> Result<bool> {
        let mut added = Vec::new();
        let mut larger: Option<Echelon> = None;
        for equation in self.system.fixed_point(map, &Blocks::default())?.equations {
            if !is_chosen(equation.origin) {
                continue;
            }
            let budget = &mut self.system.budget;
            let new_part =
                larger.as_ref().unwrap_or(&self.span).reduce(self.columns.row(&equation.combination), budget)?;
            if !new_part.is_zero() {
                larger.get_or_insert_with(|| self.span.clone()).insert(new_part, budget)?;
                added.push(equation);
            }
        }
        let Some(span) = larger else { return Ok(true) };
        let equations = [self.equations.clone(), added].concat();
        let holds = self.system.exists(&equations)?.holds();
        if holds {
            self.equations = equations;
            self.span = span;
        }
        Ok(holds)
    }
}
