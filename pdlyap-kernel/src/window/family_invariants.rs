//! The [invariants](crate::problem::invariants) of a family, whose weights are polynomials.
//!
//! No deviation is taken and no class of a term is assumed, so the signals are the method's own vectors and each b is free.

use super::Segment;
use super::free_builder::{FreeWindowBuilder, naming_model};
use crate::error::Result;
use crate::exact::{Budget, PolyRow, Span};
use crate::problem::{Block, Blocks, Family};

impl Family {
    /// For each block, forms in the signals of a step that vanish at every step from a prescribed start. With several matrices there are none.
    pub fn invariants(&self) -> Result<Blocks<Vec<PolyRow>>> {
        let Some(start) = self.start()?.filter(|_| !self.model().lfr().has_several()) else {
            return Ok(Blocks::default());
        };
        let [first, later] =
            [[start, self.step(0)?], [self.step(0)?, self.step(1)?]].map(|maps| maps.map(|map| Segment::new(map, 0)));
        let model = self.model().without_classes();
        let domain = self.over_steps(self.domain(), 2)?;
        let budget = &mut Budget::default();
        let [of_first, of_later] = [&first, &later].map(|segments| naming_model(&model, segments));
        let mut equations = FreeWindowBuilder::new(&of_first, &first, &domain, false)?;
        let width = equations.seen_from(1).len() - model.lfr().states.len();
        // The last signals come first, so that a relation among the first ones is found without them.
        let signals: Vec<PolyRow> = (0..width).rev().map(PolyRow::unit).collect();
        let mut forms: Blocks<Vec<PolyRow>> = Blocks::default();
        for &block in model.blocks() {
            forms[block] = vanishing(&mut equations, &signals, &signals, block, budget)?;
        }
        loop {
            let mut equations = FreeWindowBuilder::new(&of_later, &later, &domain, false)?;
            equations.impose_invariants(&forms)?;
            let kept = Blocks::try_from_fn(|block| {
                let next: Vec<PolyRow> =
                    forms[block].iter().map(|form| form.at(&self.shift(1, 1), budget)).collect::<Result<_>>()?;
                let mut kept = vanishing(&mut equations, &forms[block], &next, block, budget)?;
                // A form may depend only on the values of its own step.
                kept.retain(|form| form.0.iter().all(|weight| weight.is_within(self.names().len())));
                Ok(kept)
            })?;
            if Block::ALL.into_iter().all(|block| kept[block].len() == forms[block].len()) {
                return Ok(forms);
            }
            forms = kept;
        }
    }
}

/// The combinations of `forms` for which the same combination of `tested` vanishes on the second segment. They are fewer unless all do.
fn vanishing(
    equations: &mut FreeWindowBuilder<'_>,
    forms: &[PolyRow],
    tested: &[PolyRow],
    block: Block,
    budget: &mut Budget,
) -> Result<Vec<PolyRow>> {
    let signals = equations.seen_from(1);
    let values: Vec<PolyRow> =
        tested.iter().map(|form| equations.values(form, &signals, block)).collect::<Result<_>>()?;
    let combinations = Span::solving(&PolyRow::transposed(&values), forms.len(), &|_, _| Ok(true), budget)?.vectors;
    combinations.iter().map(|combination| combination.combine(forms, budget)).collect()
}
