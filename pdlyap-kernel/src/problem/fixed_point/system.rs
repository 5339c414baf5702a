//! The equations of a solution and of a fixed point.
//!
//! Give each term one pair (x, g). The pairs are *optimal* if some variables and multipliers satisfy the problem's constraints and make
//! its Lagrangian stationary. A state is a *fixed point* at them if it does not move, and every call of a term is answered by that term's
//! pair. Along one singular value σ, each of the two is a linear system, whose weights are rational functions of σ and of any parameters.
//!
//! Several matrices have no common singular vectors. Then the whole space is one block, and the matrices stay in the equations as words.

use std::collections::BTreeMap;
use std::ops::Range;

use super::combination::Combination;
use super::implication::{Equation, Origin, Unknowns};
use super::values::Values;
use crate::error::Result;
use crate::exact::{Budget, Domain, Fraction, Poly, PolyRow, rational};
use crate::method::{Affine, Law, Lfr, Space, Statement};
use crate::problem::{Block, Blocks, MatrixClass, Relations};

/// The equations on one subspace.
pub struct System<'a> {
    lfr: &'a Lfr,
    pub statement: Statement,
    matrix: Option<MatrixClass>,
    pub block: Block,
    /// What the one matrix multiplies by.
    sigma: Fraction,
    /// The states, the pairs, the variables, the multipliers, and each b.
    pub unknowns: Unknowns,
    pub budget: Budget,
}

/// A state that one step leaves where it is.
pub struct FixedPoint {
    pub equations: Vec<Equation>,
    /// The value there of each column of the LFR.
    pub columns: Vec<Combination>,
}

impl<'a> System<'a> {
    /// One for each subspace that a matrix of the class can have. Of `lfr` it reads no coefficient of a step.
    pub fn all(lfr: &'a Lfr, matrix: Option<MatrixClass>, parameters: &Domain) -> Result<Vec<Self>> {
        let blocks = if lfr.has_several() { &[Block::Range] } else { Block::of(matrix) };
        blocks.iter().map(|&block| Self::new(lfr, matrix, block, parameters)).collect()
    }

    fn new(lfr: &'a Lfr, matrix: Option<MatrixClass>, block: Block, parameters: &Domain) -> Result<Self> {
        let values = Values::new(parameters, matrix)?;
        let sigma = match matrix.filter(|_| block == Block::Range) {
            Some(class) if class.low() == class.high() => rational(class.low())?.into(),
            Some(_) => Poly::variable(values.sigma()).into(),
            None => Fraction::from(u8::from(lfr.mixing)),
        };
        let statement = lfr.statement();
        let mut spaces: Vec<Space> = lfr.states.iter().map(|state| state.space).collect();
        spaces.extend(lfr.functions.iter().flat_map(|function| [function.space; 2]));
        spaces.extend(statement.variables.iter().map(|variable| variable.space));
        spaces.extend(statement.constraints.iter().map(|constraint| constraint.space));
        spaces.extend(&Space::DUALS[..lfr.rhs_count()]);
        let unknowns = Unknowns { spaces, has_words: lfr.has_several(), values };
        Ok(Self { lfr, statement, matrix, block, sigma, unknowns, budget: Budget::default() })
    }

    /// The unknowns that are the states.
    pub fn states(&self) -> Range<usize> {
        0..self.lfr.states.len()
    }

    /// Those that are the variables, and then the multipliers.
    pub fn variables(&self) -> Range<usize> {
        let first = self.lfr.states.len() + 2 * self.lfr.functions.len();
        first..first + self.statement.variables.len() + self.statement.constraints.len()
    }

    /// The first unknown that is in no equation.
    pub fn spare(&self) -> usize {
        self.unknowns.spaces.len()
    }

    /// An unknown, which is zero if its space does not meet the subspace.
    pub fn unknown(&self, unknown: usize) -> Combination {
        let is_present = self.unknowns.has_words || self.block.holds(self.unknowns.spaces[unknown]);
        if is_present { Combination::unknown(unknown) } else { Combination::default() }
    }

    /// The point and the subgradient of a term.
    pub fn pair(&self, function: usize) -> [Combination; 2] {
        let point = self.lfr.states.len() + 2 * function;
        [self.unknown(point), if self.lfr.is_feasibility { Combination::default() } else { self.unknown(point + 1) }]
    }

    fn rhs(&self) -> impl Iterator<Item = Combination> {
        (self.variables().end..self.spare()).map(|unknown| self.unknown(unknown))
    }

    /// Some equations, in deviations from a solution. There each b is zero.
    pub fn in_deviations(&self, equations: &[Equation]) -> Vec<Equation> {
        let zeros = self.rhs().map(|combination| Equation { origin: Origin::Problem, combination });
        equations.iter().cloned().chain(zeros).collect()
    }

    /// Adds weight·vector, times the matrices that take it to these spaces in turn.
    fn add_product(
        &mut self,
        sum: &mut Combination,
        weight: Fraction,
        word: &[Space],
        vector: &Combination,
    ) -> Result<()> {
        if self.unknowns.has_words {
            return sum.add_product(&weight, word, vector, &mut self.budget);
        }
        let weight = word.iter().try_fold(weight, |weight, _| weight.times(&self.sigma, &mut self.budget))?;
        sum.add(&weight, vector, &mut self.budget)
    }

    fn evaluate(&mut self, affine: &Affine, sources: &[Combination]) -> Result<Combination> {
        let mut sum = Combination::default();
        for term in &affine.terms {
            self.add_product(&mut sum, term.weight.clone().into(), &term.route[1..], &sources[term.source])?;
        }
        Ok(sum)
    }

    /// The equations of optimal pairs.
    pub fn optimal(&mut self) -> Result<Vec<Equation>> {
        let Statement { variables, arguments, constraints } = self.statement.clone();
        let mut sources: Vec<Combination> = self.variables().map(|unknown| self.unknown(unknown)).collect();
        let multipliers = sources.split_off(variables.len());
        sources.extend(self.rhs());

        // Each point is the argument of its term, and each constraint holds.
        let mut combinations = Vec::new();
        let mut pulls: Vec<(&Affine, Combination)> = Vec::new();
        for (function, argument) in arguments.iter().enumerate() {
            // A noise is no term. The pairs of a conjugate are those of the function, turned round.
            if self.lfr.functions[function].kind.in_problem {
                let mut pair = self.pair(function);
                pair.rotate_left(usize::from(argument.conjugate));
                let [point, slope] = pair;
                combinations.push(point.minus(&self.evaluate(&argument.value, &sources)?, &mut self.budget)?);
                pulls.push((&argument.value, slope));
            }
        }
        for (constraint, multiplier) in constraints.iter().zip(multipliers) {
            combinations.push(self.evaluate(constraint, &sources)?);
            pulls.push((constraint, multiplier));
        }

        // The Lagrangian is stationary in each variable.
        for variable in 0..variables.len() {
            let mut gradient = Combination::default();
            for (affine, slope) in &pulls {
                for term in affine.of(variable) {
                    self.add_product(&mut gradient, term.weight.clone().into(), &term.back()[1..], slope)?;
                }
            }
            combinations.push(gradient);
        }
        Ok(combinations.into_iter().map(|combination| Equation { origin: Origin::Problem, combination }).collect())
    }

    /// A form in some first signals of a step.
    fn apply(&mut self, form: &PolyRow, signals: &[Combination]) -> Result<Combination> {
        let mut sum = Combination::default();
        for (signal, weight) in form.terms().filter(|(signal, _)| *signal < signals.len()) {
            sum.add(&weight.clone().into(), &signals[signal], &mut self.budget)?;
        }
        Ok(sum)
    }

    /// A fixed point of a step at the pairs, which has the `invariants` of a start, so that a run can approach it.
    pub fn fixed_point(&mut self, step: &Relations, invariants: &Blocks<Vec<PolyRow>>) -> Result<FixedPoint> {
        let states: Vec<Combination> = self.states().map(|state| self.unknown(state)).collect();
        let mut signals: Vec<Combination> = self.rhs().chain(states.iter().cloned()).collect();
        let mut forms: Vec<(Origin, &PolyRow)> = Vec::new();
        for element in &step.elements {
            let mut equations = element.equations.iter();
            let query_and_answer = match element.law {
                Law::Product { to, .. } => {
                    // The first equation gives the query, whose weight is a denominator of the method.
                    let definition = equations.next().expect("a product has a query");
                    let weight =
                        Fraction::from(definition.get(signals.len()).negated()).reciprocal(&mut self.budget)?;
                    let query = self.apply(definition, &signals)?.scaled(&weight, &mut self.budget)?;
                    let mut answer = Combination::default();
                    self.add_product(&mut answer, Fraction::from(1), &[to], &query)?;
                    [query, answer]
                }
                Law::Noise { .. } => Default::default(),
                Law::Graph { function, .. } | Law::Coupled { function, .. } => self.pair(function),
            };
            signals.extend(query_and_answer);
            forms.extend(equations.map(|form| (Origin::Call(element.channel), form)));
        }
        signals.extend(states);
        forms.extend(step.next.iter().enumerate().map(|(state, form)| (Origin::State(state), form)));
        // A window may join the null spaces to the range.
        let block = if Block::in_window(self.matrix).contains(&self.block) { self.block } else { Block::Range };
        forms.extend(invariants[block].iter().map(|form| (Origin::Invariant, form)));

        let equation = |(origin, form)| Ok(Equation { origin, combination: self.apply(form, &signals)? });
        let equations = forms.into_iter().map(equation).collect::<Result<_>>()?;
        let column = |signal: &Option<usize>| signal.map(|signal| signals[signal].clone()).unwrap_or_default();
        Ok(FixedPoint { equations, columns: step.columns.iter().map(column).collect() })
    }

    /// The equations of a fixed point that no change of the matrix moves, if its class lets it change. Each power of σ then has its own.
    pub fn under_every_matrix(&mut self, equations: &[Equation]) -> Result<Vec<Equation>> {
        if !self.matrix.is_some_and(|class| class.is_varying()) {
            return Ok(equations.to_vec());
        }
        let mut split = Vec::new();
        for Equation { origin, combination } in equations {
            let mut by_power: BTreeMap<usize, Vec<_>> = BTreeMap::new();
            for (monomial, weight) in combination.terms() {
                let coefficients = weight.numerator().coefficients(self.unknowns.values.sigma(), &mut self.budget)?;
                for (power, coefficient) in coefficients.into_iter().enumerate() {
                    let weight = Fraction::new(coefficient, weight.denominator().clone(), &mut self.budget)?;
                    by_power.entry(power).or_default().push((monomial.clone(), weight));
                }
            }
            split.extend(
                by_power
                    .into_values()
                    .map(|terms| Equation { origin: *origin, combination: Combination::from_iter(terms) }),
            );
        }
        Ok(split)
    }

    /// Those of a fixed point's equations that a theorem shows to hold. That leaves out each call that does not reach the next state.
    pub fn live(&self, equations: &[Equation]) -> Vec<Equation> {
        let live = self.lfr.live_channels();
        let is_live = |equation: &&Equation| !matches!(equation.origin, Origin::Call(channel) if !live[channel]);
        equations.iter().filter(is_live).cloned().collect()
    }
}
