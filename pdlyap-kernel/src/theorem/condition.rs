//! The one check behind every theorem about a whole class. A theorem lists its conditions, and says why they suffice.
//!
//! A *condition* says that a sum of Lyapunov functions and measures is not negative on any problem of the class. It is shown by
//! the S-procedure, which splits that sum as
//!
//! ```text
//! (multipliers ≥ 0)·(the window's inequalities) + (weights ≥ 0)·E + (a semidefinite form in the coordinates).
//! ```
//!
//! The last two terms are the *slack*. Its quadratic part may vanish along some *flat* vectors, which the proof lists, and must be
//! positive definite on a complement of them.
//!
//! For a family of methods, all these numbers are polynomials in the variables of a [`Domain`], and the slack is written in the w
//! of a [free window](crate::window::FreeWindow). Only the test of a sign changes:
//!
//! | domain | what must have the sign |
//! |---|---|
//! | a point, which has no variables | the number or the matrix itself |
//! | a box | each of its Bernstein [coefficients](Domain::coefficients) |
//! | the half-line k ≥ 0 | each coefficient of a multiplier or a weight; the quadratic part is S₀(k) + k·S₁(k), for two sums of squares |

use std::borrow::Cow;

use super::{DenseForm, Lyapunov, Multipliers, Occurrence};
use crate::error::{Result, require};
use crate::exact::{
    Budget, DEGREE, Domain, ENTRY, Linear, Matrix, Poly, PolyRow, Powers, Rational, Row, Span, is_semidefinite,
    is_symmetric, power_of,
};
use crate::problem::{Block, Blocks};
use crate::window::{Extent, Form, FreeWindow, Interpolation, Vector, Window};

/// That the sum of its `lyapunov` and its `measures` is not negative, throughout its domain.
#[derive(Clone)]
pub struct Condition<'a> {
    pub name: Cow<'static, str>,
    pub interpolation: &'a Interpolation,
    /// The first steps of the window that it is about.
    pub extent: Extent,
    /// The columns of T, if the coordinates are not free but z = T·w.
    pub spans: Option<&'a Blocks<Span>>,
    pub domain: Domain,
    pub lyapunov: Vec<Occurrence>,
    /// Each with its factor.
    pub measures: Vec<(Poly, Poly<Form>)>,
    /// The sum must even be at least a positive multiple of the squared norm of each.
    pub strict_on: Vec<Vector>,
}

/// The numbers that show one condition, not yet checked.
#[derive(Clone, Debug, Default)]
pub struct ConditionProof {
    pub multipliers: Poly<Multipliers>,
    pub degrees: Degrees,
    pub flat: Blocks<Vec<PolyRow>>,
    /// The Gram matrices of S₀ and S₁. They are over the axes of the complement, then k times those, and so on.
    pub squares: Option<Blocks<[Vec<Row>; 2]>>,
}

/// The degrees at which coefficients are taken. A higher one than a polynomial's own gives a sharper test.
#[derive(Clone, Copy, Debug, Default)]
pub struct Degrees {
    pub multipliers: Powers,
    pub slack: Powers,
}

impl<'a> Condition<'a> {
    /// One with no terms yet, at a point.
    pub fn new(name: impl Into<Cow<'static, str>>, interpolation: &'a Interpolation, extent: Extent) -> Self {
        Self {
            name: name.into(),
            interpolation,
            extent,
            spans: None,
            domain: Domain::default(),
            lyapunov: Vec::new(),
            measures: Vec::new(),
            strict_on: Vec::new(),
        }
    }

    /// The same on all of a free window.
    pub fn throughout(name: impl Into<Cow<'static, str>>, free: &'a FreeWindow, domain: Domain) -> Self {
        let extent = free.interpolation.window().extent();
        Self { spans: Some(&free.spans), domain, ..Self::new(name, &free.interpolation, extent) }
    }

    pub fn window(&self) -> &'a Window {
        self.interpolation.window()
    }

    /// The number of axes of the slack in one block.
    pub fn size(&self, block: Block) -> usize {
        self.spans.map_or(self.extent.coordinates[block], |spans| spans[block].vectors.len())
    }

    /// A row over the coordinates of one block, as a row over the axes of the slack.
    pub fn restricted(&self, block: Block, row: &Row) -> Result<PolyRow> {
        match self.spans {
            Some(spans) => spans[block].values(&row.into(), &mut Budget::default()),
            None => Ok(row.into()),
        }
    }

    /// The slack in the window's coordinates, if the condition holds.
    pub fn check(&self, functions: &[Poly<Lyapunov>], proof: &ConditionProof) -> Result<Poly<DenseForm>> {
        let name = &*self.name;
        let budget = &mut Budget::default();
        let slack = self.slack(functions, &proof.multipliers, budget)?;

        let degrees = &proof.degrees;
        let none = Multipliers::default();
        for multipliers in self.domain.coefficients(&proof.multipliers, &degrees.multipliers, &none, budget)? {
            multipliers.require_signs(name, budget)?;
        }

        let values = slack.map(|form| Ok(Row::new(form.values.clone())))?;
        for weights in self.domain.coefficients(&values, &degrees.slack, &Row::default(), budget)? {
            for (point, weight) in weights.terms() {
                require(*weight > Rational::ZERO, || {
                    let label = self.window().point_label(Some(point));
                    format!("in {name}, the function value at {label} is left with a negative weight")
                })?;
            }
        }

        for block in Block::ALL {
            let axes = self.domain.complement(&proof.flat[block], self.size(block), budget)?;
            let quadratic = self.across(&slack, block, &proof.flat[block], &axes, budget)?;
            match &proof.squares {
                Some(squares) => self.require_squares(&quadratic, axes.len(), &squares[block], budget)?,
                None if axes.is_empty() => {}
                None => {
                    let zero = Matrix::zeros(axes.len(), axes.len());
                    let coefficients = self.domain.coefficients(&quadratic, &degrees.slack, &zero, budget)?;
                    require(coefficients.iter().all(Matrix::is_positive_definite), || {
                        format!("{name} is not positive definite on {}", self.window().model.block_name(block))
                    })?;
                }
            }
        }
        Ok(slack)
    }

    /// [`check`](Self::check), for numbers that have no variables.
    pub fn check_at_point(
        &self,
        functions: &[&Lyapunov],
        multipliers: &Multipliers,
        flat: &Blocks<Vec<Row>>,
    ) -> Result<DenseForm> {
        let functions: Vec<Poly<Lyapunov>> =
            functions.iter().map(|&function| Poly::constant(function.clone())).collect();
        let proof = ConditionProof {
            multipliers: Poly::constant(multipliers.clone()),
            flat: Blocks::from_fn(|block| flat[block].iter().map(PolyRow::from).collect()),
            ..ConditionProof::default()
        };
        Ok(self.check(&functions, &proof)?.into_constant().expect("a slack has a constant term"))
    }

    /// The slack of one V and some multipliers that have no variables, whatever its sign and theirs.
    pub fn slack_at_point(&self, function: &Lyapunov, multipliers: &Multipliers) -> Result<DenseForm> {
        let functions = [Poly::constant(function.clone())];
        let slack = self.slack(&functions, &Poly::constant(multipliers.clone()), &mut Budget::default())?;
        Ok(slack.into_constant().expect("a slack has a constant term"))
    }

    /// The sum less the weighted inequalities.
    fn slack(
        &self,
        functions: &[Poly<Lyapunov>],
        multipliers: &Poly<Multipliers>,
        budget: &mut Budget,
    ) -> Result<Poly<DenseForm>> {
        let zero = DenseForm::zero(&self.extent);
        // A short file can list many monomials, and each becomes a dense form here.
        let monomials = multipliers.terms().count() + functions.iter().flat_map(Poly::terms).count();
        budget.spend(ENTRY * zero.entries() * monomials)?;

        let mut slack = Poly::constant(zero);
        for occurrence in &self.lyapunov {
            let mut form = functions[occurrence.function].map(|term| occurrence.of(term, &self.extent, budget))?;
            if !occurrence.shift.is_empty() {
                form = form.at(&occurrence.shift, budget)?;
            }
            slack.add(&occurrence.factor, &form, budget)?;
        }
        let dense = |form: &Poly<Form>, budget: &mut Budget| form.map(|term| DenseForm::of(term, &self.extent, budget));
        for (factor, measure) in &self.measures {
            slack.add(factor, &dense(measure, budget)?, budget)?;
        }
        let inequalities = multipliers.map(|term| term.sum(self.interpolation, &self.extent, &self.name, budget))?;
        slack.add(&Poly::minus_one(), &inequalities, budget)?;
        for (place, premise) in
            (self.interpolation.inequalities(&self.extent).len()..).zip(self.interpolation.premises())
        {
            let weight = multipliers.map(|term| Ok(-&term.pairs[place]))?;
            slack.add(&weight, &dense(premise, budget)?, budget)?;
        }
        Ok(slack)
    }

    /// Requires that the slack of one block, and all that it is strict on, vanish along the flat vectors. It returns the slack on
    /// the `axes` of a complement.
    fn across(
        &self,
        slack: &Poly<DenseForm>,
        block: Block,
        flat: &[PolyRow],
        axes: &[usize],
        budget: &mut Budget,
    ) -> Result<Poly<Matrix>> {
        let name = &self.name;
        let size = self.size(block);
        if size == 0 {
            return Ok(Poly::ZERO);
        }
        let mut quadratic = slack.map(|form| Ok(form.quadratic[block].symmetric()))?.without(Matrix::is_zero);
        if let Some(spans) = self.spans {
            let span = PolyRow::side_by_side(&spans[block].vectors, self.extent.coordinates[block], budget)?;
            quadratic = span.transpose_times(&quadratic.transpose_times(&span, budget)?, budget)?;
        }
        if !flat.is_empty() {
            for strict in &self.strict_on {
                let strict = self.restricted(block, &strict[block])?;
                for vector in flat {
                    require(strict.dot(vector, budget)?.is_zero(), || {
                        format!("{name} is flat along a vector on which it must be strict")
                    })?;
                }
            }
            let images = quadratic.transpose_times(&PolyRow::side_by_side(flat, size, budget)?, budget)?;
            require(images.terms().all(|(_, image)| image.is_zero()), || {
                format!("{name} does not vanish along its flat vectors on {}", self.window().model.block_name(block))
            })?;
            quadratic = quadratic.map(|matrix| Ok(matrix.on_axes(axes)))?;
        }
        Ok(quadratic.without(Matrix::is_zero))
    }

    /// Requires that a matrix over some `axes` is S₀(k) + k·S₁(k), with these two Gram matrices.
    fn require_squares(
        &self,
        slack: &Poly<Matrix>,
        axes: usize,
        grams: &[Vec<Row>; 2],
        budget: &mut Budget,
    ) -> Result<()> {
        let fault = || format!("{} is not the sum of squares that is given", self.name);
        require(self.domain == Domain::half_line() && self.strict_on.is_empty(), fault)?;
        let mut remainder = vec![vec![Poly::ZERO; axes]; axes];
        for (powers, matrix) in slack.terms() {
            matrix.require_short()?;
            for (i, row) in matrix.to_rows().iter().enumerate() {
                for (j, entry) in row.terms() {
                    remainder[i][j].add_term(*powers, &Rational::ONE, entry, budget)?;
                }
            }
        }
        for (power, gram) in grams.iter().enumerate() {
            let fits = gram.len() <= axes * DEGREE && is_symmetric(gram, gram.len());
            require(fits && is_semidefinite(gram, budget)?, fault)?;
            for (i, row) in gram.iter().enumerate() {
                for (j, entry) in row.terms() {
                    let powers = power_of(0, (power + i / axes + j / axes) as u8);
                    remainder[i % axes][j % axes].add_term(powers, &Rational::NEG_ONE, entry, budget)?;
                }
            }
        }
        require(remainder.iter().flatten().all(Poly::is_zero), fault)
    }
}
