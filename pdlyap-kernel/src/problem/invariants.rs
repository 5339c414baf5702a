//! Linear relations among a state, its calls' answers and b, which hold at every step of a run.
//!
//! The method is run on symbols, with no deviation taken and no class assumed. Each answer is a new symbol, unless an
//! earlier call had the same oracle and query. On the two null spaces and on the consensus space, a product is known.
//! A relation is kept if the prescribed start satisfies it, and the kept relations at one step imply it at the next.
//! So is one on the disagreement space, if the class of a mixing matrix has only one eigenvalue there.
//! With several matrices the space is not split, and each relation holds in every block.

use super::{Block, Blocks, MatrixClass};
use crate::error::Result;
use crate::exact::{Budget, Echelon, Rational, Row, rational};
use crate::method::{Channel, Law, Lfr, Oracle, Space};

/// A vector, as a combination of symbols in each subspace.
type Symbolic = Blocks<Row>;

/// For each block, forms in the columns of the LFR that vanish at every step from a prescribed start.
pub fn invariants(lfr: &Lfr, matrix: Option<MatrixClass>) -> Result<Blocks<Vec<Row>>> {
    invariants_at(lfr, matrix, None)
}

/// The same, and those on the disagreement space if the class of a mixing matrix has only one eigenvalue there.
pub fn sharpest_invariants(lfr: &Lfr, matrix: Option<MatrixClass>) -> Result<Blocks<Vec<Row>>> {
    let known = matrix.filter(|class| lfr.mixing && class.low() == class.high());
    invariants_at(lfr, matrix, known.map(|class| rational(class.low())).transpose()?)
}

fn invariants_at(lfr: &Lfr, matrix: Option<MatrixClass>, eigenvalue: Option<Rational>) -> Result<Blocks<Vec<Row>>> {
    let Some(start) = &lfr.start else { return Ok(Blocks::default()) };
    let mut run = Symbols { eigenvalue, ..Symbols::new(lfr, matrix) };
    let mut state = run.free_state();
    let signals = run.signals(&start.channels, state.clone())?;
    for (&index, row) in start.states.iter().zip(&start.values) {
        state[index] = run.apply(row, &signals, signals.len())?;
    }
    let first = run.signals(&lfr.channels, state)?;
    let [now, next] = run.two_steps()?;
    Blocks::try_from_fn(|block| {
        let block = if lfr.has_several() { Block::Range } else { block };
        let budget = &mut Budget::default();
        let columns = run.columns(block);
        let mut relations = vanishing(&columns, &first, block, &Echelon::default(), budget)?;
        loop {
            let images = relations
                .iter()
                .map(|relation| evaluate(relation, &now, block, budget))
                .collect::<Result<Vec<Row>>>()?;
            let kept = vanishing(&relations, &next, block, &Echelon::of(images, budget)?, budget)?;
            if kept.len() == relations.len() {
                return Ok(kept);
            }
            relations = kept;
        }
    })
}

/// For each block, a basis of the forms in the columns of the LFR that no step changes. No claim rests on them.
pub fn conserved(lfr: &Lfr, matrix: Option<MatrixClass>) -> Result<Blocks<Vec<Row>>> {
    let mut run = Symbols::new(lfr, matrix);
    let [now, next] = run.two_steps()?;
    let changes =
        next.iter().zip(&now).map(|(next, now)| next.minus(now, &mut run.budget)).collect::<Result<Vec<_>>>()?;
    Blocks::try_from_fn(|block| {
        vanishing(&run.columns(block), &changes, block, &Echelon::default(), &mut Budget::default())
    })
}

fn evaluate(form: &Row, signals: &[Symbolic], block: Block, budget: &mut Budget) -> Result<Row> {
    let mut sum = Row::default();
    form.terms().try_for_each(|(column, weight)| sum.add(weight, &signals[column][block], budget)).map(|()| sum)
}

/// A basis of the combinations of independent `forms` whose value on `signals` is in the span of `zero`.
fn vanishing(
    forms: &[Row],
    signals: &[Symbolic],
    block: Block,
    zero: &Echelon,
    budget: &mut Budget,
) -> Result<Vec<Row>> {
    // Each value is stacked on its form, so elimination leaves the forms whose value it has cancelled.
    let mut stacked = Echelon::default();
    for form in forms {
        let value = evaluate(form, signals, block, budget)?;
        let mut row = form.clone();
        row.add_shifted(&Rational::ONE, &zero.reduce(value, budget)?, signals.len(), budget)?;
        stacked.insert(row, budget)?;
    }
    Ok(stacked.rows().filter(|row| row.len() <= signals.len()).cloned().collect())
}

struct Symbols<'a> {
    lfr: &'a Lfr,
    blocks: &'static [Block],
    eigenvalue: Option<Rational>,
    /// Whether each map has a mixing matrix of its own.
    is_varying: bool,
    count: usize,
    rhs: Vec<Symbolic>,
    /// Each call so far, with its query and answer.
    calls: Vec<(&'a Oracle<Rational>, Symbolic, Symbolic)>,
    budget: Budget,
}

impl<'a> Symbols<'a> {
    /// The problem has a solution, but b may yet have a part in null(Aᵀ) unless Ax = b is its constraint.
    fn new(lfr: &'a Lfr, matrix: Option<MatrixClass>) -> Self {
        let mut run = Self {
            lfr,
            blocks: if lfr.has_several() { &[Block::Range] } else { Block::in_window(matrix) },
            eigenvalue: None,
            is_varying: matrix.is_some_and(|class| class.is_varying()),
            count: 0,
            rhs: Vec::new(),
            calls: Vec::new(),
            budget: Budget::default(),
        };
        run.rhs = Space::DUALS[..lfr.rhs_count()].iter().map(|&space| run.fresh(space)).collect();
        if lfr.stated.is_none() {
            run.rhs[0][Block::DualKernel] = Row::default();
        }
        run
    }

    fn holds(&self, block: Block, space: Space) -> bool {
        self.blocks.contains(&block) && (self.lfr.has_several() || block.holds(space))
    }

    fn fresh(&mut self, space: Space) -> Symbolic {
        self.count += 1;
        Blocks::from_fn(|block| if self.holds(block, space) { Row::unit(self.count - 1) } else { Row::default() })
    }

    fn free_state(&mut self) -> Vec<Symbolic> {
        self.lfr.states.iter().map(|state| self.fresh(state.space)).collect()
    }

    /// The columns that a relation may hold, as unit forms: the states, the answers that reach the next state, and b.
    /// A product counts only where it is not known.
    fn columns(&self, block: Block) -> Vec<Row> {
        let lfr = self.lfr;
        let live = self.lfr.live_channels();
        let is_product_unknown = block == Block::Range && self.eigenvalue.is_none();
        let answer = |(channel, live): (&Channel, bool)| {
            let law = channel.oracle.law();
            Some(lfr.spaces(&law)?.1).filter(|_| live && (law.function().is_some() || is_product_unknown))
        };
        let states = lfr.states.iter().map(|state| Some(state.space));
        let rhs = lfr.matrices.iter().zip(&self.rhs).zip(Space::DUALS);
        let rhs = rhs.map(|((matrix, rhs), space)| (matrix.rhs.is_some() && !rhs[block].is_zero()).then_some(space));
        let spaces = states.chain(lfr.channels.iter().zip(live).map(answer)).chain(rhs).enumerate();
        let present = spaces.filter(|(_, space)| space.is_some_and(|space| self.holds(block, space)));
        present.map(|(column, _)| Row::unit(column)).collect()
    }

    /// The only columns past `signals` are those of b, from `end` on.
    fn apply(&mut self, row: &Row, signals: &[Symbolic], end: usize) -> Result<Symbolic> {
        let terms: Vec<_> = row
            .terms()
            .map(|(column, weight)| (weight, signals.get(column).unwrap_or_else(|| &self.rhs[column - end])))
            .collect();
        Symbolic::combination(&terms, &mut self.budget)
    }

    /// The state, the answers of these channels, and b.
    fn signals(&mut self, channels: &'a [Channel], mut signals: Vec<Symbolic>) -> Result<Vec<Symbolic>> {
        self.calls.retain(|(oracle, ..)| !(self.is_varying && **oracle == Oracle::Mixing));
        for Channel { oracle, query, .. } in channels {
            let law = oracle.law();
            let query = self.apply(query, &signals, self.lfr.states.len() + channels.len())?;
            let is_repeatable = !matches!(law, Law::Noise { .. });
            let earlier =
                self.calls.iter().find(|(known, asked, _)| is_repeatable && *known == oracle && *asked == query);
            let answer = match (earlier, law) {
                (Some((.., answer)), _) => answer.clone(),
                (None, Law::Product { from, to }) => {
                    let range = if query[Block::Range].is_zero() {
                        Row::default()
                    } else if let Some(eigenvalue) = &self.eigenvalue {
                        query[Block::Range].scaled(eigenvalue, &mut self.budget)?
                    } else {
                        self.fresh(to)[Block::Range].clone()
                    };
                    Blocks([
                        range,
                        if from == to { query[Block::PrimalKernel].clone() } else { Row::default() },
                        Row::default(),
                        Row::default(),
                    ])
                }
                (None, law) => self.fresh(self.lfr.spaces(&law).map_or(Space::Primal, |(_, answer)| answer)),
            };
            self.calls.push((oracle, query, answer.clone()));
            signals.push(answer);
        }
        signals.extend(self.rhs.clone());
        Ok(signals)
    }

    /// The signals of two steps from a free state.
    fn two_steps(&mut self) -> Result<[Vec<Symbolic>; 2]> {
        let lfr = self.lfr;
        let state = self.free_state();
        let now = self.signals(&lfr.channels, state)?;
        let next = lfr.next.iter().map(|row| self.apply(row, &now, now.len())).collect::<Result<_>>()?;
        Ok([now, self.signals(&lfr.channels, next)?])
    }
}
