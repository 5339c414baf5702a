//! The small quadratic problems that the search tries, and their exact form.

use nalgebra::Complex;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row, rational};
use pdlyap_kernel::method::{Function, Space};
use pdlyap_kernel::problem::{Block, FunctionClass, MatrixClass, Model};
use pdlyap_kernel::theorem::{Direction, LinearProblem};

pub(super) fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// A Hessian with these eigenvalues, along (1, `slope`) and (−`slope`, 1). An operator or a noise has equal ones, and a skew part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hessian {
    pub curvatures: [f64; 2],
    pub slope: f64,
    pub skew: f64,
}

impl Hessian {
    /// With the first axis at `angle`. A steep one trades places with the second, so that the slope is at most 1.
    pub fn turned([first, second]: [f64; 2], angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        match sine.abs() <= cosine.abs() {
            true => Self { curvatures: [first, second], slope: sine / cosine, skew: 0.0 },
            false => Self { curvatures: [second, first], slope: -cosine / sine, skew: 0.0 },
        }
    }

    /// A basis of the pairs of a point and its excess.
    fn graph(&self, size: usize, class: &FunctionClass) -> Result<Vec<[Row; 2]>> {
        let turned = |row: &Row| Row::new(vec![-row.get(1), row.get(0).clone()]);
        let first = Row::new(vec![Rational::ONE, rational(self.slope)?]);
        let pair = |(along, curvature): (Row, f64)| {
            if curvature.is_infinite() {
                return Ok([Row::default(), along]);
            }
            let gain = rational(curvature)? - rational(class.strong_convexity())?;
            let budget = &mut Budget::default();
            let mut excess = along.scaled(&gain, budget)?;
            excess.add(&rational(self.skew)?, &turned(&along), budget)?;
            Ok([along, excess])
        };
        [first.clone(), turned(&first)].into_iter().zip(self.curvatures).take(size).map(pair).collect()
    }

    /// The scaled rotation that an operator or a noise is.
    pub fn as_complex(&self) -> Complex<f64> {
        Complex::new(self.curvatures[0], self.skew)
    }
}

/// A further matrix: a rotation of the primal space, and then these singular values. One that the matrix lacks is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Turned {
    pub singular_values: [f64; 2],
    /// The tangent of half the angle, so that the rotation is rational.
    pub tangent: f64,
}

impl Turned {
    fn exactly(&self, rows: usize) -> Result<Vec<Row>> {
        let tangent = rational(self.tangent)?;
        let norm = Rational::ONE + tangent.sqr();
        let cosine = (Rational::ONE - tangent.sqr()) / &norm;
        let sine = Rational::from(2) * tangent / norm;
        let rotation = [vec![cosine.clone(), sine.clone()], vec![-sine, cosine]];
        let row = |(row, value): (Vec<Rational>, f64)| Row::new(row).scaled(&rational(value)?, &mut Budget::default());
        rotation.into_iter().zip(self.singular_values).take(rows).map(row).collect()
    }
}

/// A problem with a diagonal `rows`×`columns` matrix A, each size being 1 or 2.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct DiagonalProblem {
    pub rows: usize,
    pub columns: usize,
    /// The second is zero unless A is 2×2.
    pub singular_values: [f64; 2],
    pub hessians: Vec<Hessian>,
    /// The rows of each further matrix.
    pub further_rows: usize,
    pub further: Vec<Turned>,
    /// As in a [`LinearProblem`].
    pub cycle: Vec<f64>,
}

impl DiagonalProblem {
    pub fn dimension(&self, space: Space) -> usize {
        match space {
            Space::Primal => self.columns,
            Space::Dual => self.rows,
            _ => self.further_rows,
        }
    }

    /// The subspace that an axis lies in.
    pub fn block(&self, axis: usize, has_matrix: bool) -> Block {
        match (axis < self.rows && has_matrix, axis < self.columns) {
            (true, true) => Block::Range,
            (true, false) => Block::DualKernel,
            (false, _) => Block::PrimalKernel,
        }
    }

    fn directions(&self, model: &Model) -> Result<Vec<Direction>> {
        let direction = |axis: usize| {
            let block = self.block(axis, model.matrix().is_some());
            Ok(Direction {
                block,
                singular_value: rational(self.singular_values[axis] * f64::from(block == Block::Range))?,
            })
        };
        let further = Direction { block: Block::Further, singular_value: Rational::ZERO };
        (0..self.rows.max(self.columns)).map(direction).chain(vec![Ok(further); self.further_rows]).collect()
    }

    /// The exact problem, with no start yet.
    pub fn exactly(&self, model: &Model) -> Result<LinearProblem> {
        let graph = |((hessian, function), class): ((&Hessian, &Function), &FunctionClass)| {
            // The axes of the further spaces come last.
            let first = if function.space.is_further() { self.rows.max(self.columns) } else { 0 };
            let moved = |row: Row| Row::sparse(row.terms().map(|(axis, entry)| (first + axis, entry.clone())));
            Ok(hessian.graph(self.dimension(function.space), class)?.into_iter().map(|pair| pair.map(moved)).collect())
        };
        Ok(LinearProblem {
            directions: self.directions(model)?,
            graphs: self
                .hessians
                .iter()
                .zip(&model.lfr().functions)
                .zip(model.functions())
                .map(graph)
                .collect::<Result<_>>()?,
            matrices: self.further.iter().map(|matrix| matrix.exactly(self.further_rows)).collect::<Result<_>>()?,
            start: Row::default(),
            cycle: self.cycle.iter().copied().map(rational).collect::<Result<_>>()?,
        })
    }

    /// With this many digits in each number that is not an end of its range.
    pub fn rounded(&self, model: &Model, digits: usize) -> Self {
        let short = |value: f64| to_digits(value, digits);
        let within = |value: f64, (low, high): (f64, f64)| {
            if low < value && value < high { short(value).max(low).min(high) } else { value }
        };
        let hessian = |(hessian, class): (&Hessian, &FunctionClass)| Hessian {
            curvatures: hessian.curvatures.map(|value| within(value, (class.strong_convexity(), class.smoothness()))),
            slope: format!("{:.digits$}", hessian.slope).parse().unwrap_or(hessian.slope) + 0.0,
            skew: short(hessian.skew),
        };
        let turned = |(matrix, class): (&Turned, &MatrixClass)| Turned {
            singular_values: matrix.singular_values.map(|value| within(value, (class.low(), class.high()))),
            tangent: format!("{:.digits$}", matrix.tangent).parse().unwrap_or(matrix.tangent) + 0.0,
        };
        Self {
            singular_values: self.singular_values.map(|value| within(value, model.singular_bounds())),
            hessians: self.hessians.iter().zip(model.functions()).map(hessian).collect(),
            further: self.further.iter().zip(model.matrices().iter().skip(1)).map(turned).collect(),
            ..self.clone()
        }
    }

    /// A step that changes can also end a run early, as the step 1/L does at the curvature L. This has each curvature at a finite L
    /// moved inside by a share of its class.
    pub fn inwards(&self, model: &Model, share: f64) -> Self {
        let mut moved = self.clone();
        for (hessian, class) in
            moved.hessians.iter_mut().zip(model.functions()).filter(|(hessian, _)| hessian.skew == 0.0)
        {
            let (low, high) = (class.strong_convexity(), class.smoothness());
            let width = if high.is_finite() { share * (high - low) } else { 0.0 };
            hessian.curvatures =
                hessian.curvatures.map(|curvature| if curvature == high { high - width } else { curvature });
        }
        moved
    }

    /// A start can miss a mode that it reaches on every problem nearby: at a singular value of 0, or where the axes of
    /// two terms agree. This is one of those problems.
    pub fn nudged(&self, model: &Model) -> Self {
        /// The share of the largest singular value that stands for one near zero, and a small slope.
        const NUDGES: [f64; 2] = [1.0 / 4096.0, 1.0 / 128.0];
        let mut nudged = self.clone();
        let values = nudged.singular_values.iter_mut().take(self.rows.min(self.columns));
        values.filter(|value| **value == 0.0).for_each(|value| *value = NUDGES[0] * model.singular_bounds().1);
        for (count, hessian) in (1..).zip(&mut nudged.hessians) {
            hessian.slope += f64::from(count) * NUDGES[1] * f64::from(hessian.curvatures[0] != hessian.curvatures[1]);
        }
        nudged
    }
}
