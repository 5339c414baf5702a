//! The search for a quadratic problem in three or four dimensions on which a method diverges.
//!
//! Each term has the low end of its class on a subspace, and the high end across it. Two subspaces split into planes, by Jordan's
//! lemma, so only a problem with three such parts can be worse than every one in the plane.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row, rational};
use pdlyap_kernel::method::Law;
use pdlyap_kernel::problem::{Block, Model};
use pdlyap_kernel::theorem::{DIRECTIONS, Direction, LinearProblem, Witness};

use super::LowerBound;
use super::ascent::{Strides, climb};
use super::dynamics::response;
use super::sample::DiagonalProblem;
use super::slowest::{NOISE, attained};
use super::spectrum::spectral_radius;
use crate::search::shared::halton;
use crate::search::shared::progress::Monitor;

/// The problems that are drawn in each dimension, and how many of the best are climbed from.
const DRAWS: usize = 400;
const RIVALS: usize = 3;
const STRIDES: Strides = Strides { first: 0.2, longest: 0.5, finest: 0.01, passes: 12 };
/// The most entries in the state of a problem.
const ENTRIES: usize = 24;

/// All of a problem but its numbers, which are some vectors for each term.
struct Outline {
    dimension: usize,
    /// For each term, the dimension of its subspace. For the matrix, how many singular values are at the low end.
    ranks: Vec<usize>,
}

struct SpatialSearch<'a> {
    problems: LowerBound<'a>,
    /// The problems of one variable with everything at the low end, and at the high end.
    ends: [DiagonalProblem; 2],
}

pub fn diverging_in_space(model: &Arc<Model>, monitor: &dyn Monitor) -> Option<Witness> {
    let (low, high) = model.singular_bounds();
    let parts = model.functions().iter().filter(|class| class.has_excess()).count() + usize::from(low < high);
    if parts < 3 || model.lfr().has_several() {
        return None;
    }
    let problems = LowerBound::new(model).ok()?;
    let ends = [0.0, 1.0].map(|share| problems.sample((1, 1), &vec![share; 2 + 3 * problems.parts()]));
    let search = SpatialSearch { problems, ends };
    let mut dimensions = (3..=DIRECTIONS).filter(|dimension| dimension * model.lfr().states.len() <= ENTRIES);
    dimensions.find_map(|dimension| search.witness(model, dimension, monitor))
}

impl Outline {
    /// Those that span the subspace of a term, as columns.
    fn vectors(&self, function: usize, numbers: &[f64]) -> DMatrix<f64> {
        let first = function * self.dimension.pow(2);
        DMatrix::from_column_slice(
            self.dimension,
            self.ranks[function],
            &numbers[first..][..self.dimension * self.ranks[function]],
        )
    }

    fn free(&self) -> Vec<usize> {
        let of_term =
            |function: usize| (function * self.dimension.pow(2)..).take(self.dimension * self.ranks[function]);
        (0..self.ranks.len() - 1).flat_map(of_term).collect()
    }

    /// Which end of the class of the matrix an axis has.
    fn end(&self, axis: usize) -> usize {
        usize::from(axis >= self.ranks[self.ranks.len() - 1])
    }
}

impl SpatialSearch<'_> {
    fn radius(&self, outline: &Outline, numbers: &[f64]) -> Option<f64> {
        let size = outline.dimension;
        let identity = DMatrix::identity(size, size);
        let projection = |function: usize| {
            let basis = outline.vectors(function, numbers).qr().q();
            &basis * basis.transpose()
        };
        let projections: Vec<DMatrix<f64>> = (0..outline.ranks.len() - 1).map(projection).collect();
        let blend = |function: usize, [low, high]: [f64; 2]| &projections[function] * (low - high) + &identity * high;
        let values = DVector::from_fn(size, |axis, _| self.ends[outline.end(axis)].singular_values[0]);
        let matrix = DMatrix::from_diagonal(&values);
        let map = |law: &Law<f64>| match *law {
            Law::Product { .. } => Some(matrix.clone()),
            Law::Graph { function, .. } | Law::Noise { function } => {
                Some(blend(function, self.ends.each_ref().map(|end| response(law, end)[0][0])))
            }
            Law::Coupled { function, penalty, step, .. } => {
                let steepest = 1e8 * self.problems.pivots[function];
                let hessian =
                    blend(function, self.ends.each_ref().map(|end| end.hessians[function].curvatures[0].min(steepest)));
                let pull = step.map_or_else(|| &matrix * penalty, |step| &identity / step);
                (hessian + &matrix * &matrix * penalty + &identity * step.map_or(0.0, f64::recip)).lu().solve(&pull)
            }
        };
        let dynamics = &self.problems.dynamics;
        let maps: Vec<DMatrix<f64>> = dynamics.laws().iter().map(map).collect::<Option<_>>()?;
        let step = dynamics.in_space(&maps, size, &self.problems.units);
        spectral_radius(step.as_slice().to_vec(), step.nrows())
    }

    fn witness(&self, model: &Arc<Model>, dimension: usize, monitor: &dyn Monitor) -> Option<Witness> {
        let terms = model.functions().len();
        let score = |outline: &Outline, numbers: &[f64]| self.radius(outline, numbers).unwrap_or(0.0);
        let draw = |index: usize| {
            // Points that are far apart in the sequence are less alike in its later coordinates.
            let shares = halton::point(409 * index, 2 + terms * (1 + dimension.pow(2)));
            let ranks = shares[..=terms].iter().map(|share| 1 + (share * (dimension - 1) as f64) as usize).collect();
            let outline = Outline { dimension, ranks };
            // A method is slow where its subspaces meet at small angles, so the later ones are drawn around the first.
            let (first, later) = shares[terms + 2..].split_at(dimension.pow(2));
            let near = |(share, centre): (&f64, &f64)| centre + shares[terms + 1] * (share - 0.5);
            let numbers = first.iter().copied().chain(later.iter().zip(first.iter().cycle()).map(near));
            let numbers: Vec<f64> = numbers.map(|share| 2.0 * share - 1.0).collect();
            ((score(&outline, &numbers), numbers), outline)
        };
        let mut drawn: Vec<_> = (1..=DRAWS).take_while(|_| !monitor.is_stopped()).map(draw).collect();
        // Where the solution is not unique, the radius is 1 on all problems nearby, and there is nothing to climb.
        drawn.retain(|((radius, _), _)| (radius - 1.0).abs() > NOISE);
        drawn.sort_by(|left, right| right.0.0.total_cmp(&left.0.0));
        let climbed = drawn.into_iter().take(RIVALS).map(|(first, outline)| {
            let score = |numbers: &[f64]| score(&outline, numbers);
            (climb(first, &outline.free(), STRIDES, |_, number| number, score, |_| monitor.is_stopped()), outline)
        });
        let ((top, numbers), outline) = climbed.max_by(|left, right| left.0.0.total_cmp(&right.0.0))?;
        log::info!("quadratic problems in {dimension} dimensions: a rate of about {top:.6}");
        [5.0, 20.0, 100.0, 1e4].into_iter().filter(|_| top > 1.0 + NOISE).find_map(|scale| {
            let whole: Vec<f64> = numbers.iter().map(|number| (scale * number).round()).collect();
            let radius = self.radius(&outline, &whole).filter(|radius| *radius > top - 0.1 * (top - 1.0))?;
            let witness = attained(model, self.exactly(&outline, &whole).ok()?, &self.problems.units, radius).ok()?;
            Some(witness).filter(|witness| *witness.rate() > Rational::ONE)
        })
    }

    fn exactly(&self, outline: &Outline, numbers: &[f64]) -> Result<LinearProblem> {
        let model = self.problems.model;
        let budget = &mut Budget::default();
        let mut graphs = Vec::new();
        for (function, class) in model.functions().iter().enumerate() {
            let vectors = outline.vectors(function, numbers);
            let given =
                vectors.column_iter().map(|column| column.iter().copied().map(rational).collect::<Result<Row>>());
            let mut axes: Vec<Row> = Vec::new();
            let mut graph = Vec::new();
            for (place, vector) in given.chain((0..outline.dimension).map(|axis| Ok(Row::unit(axis)))).enumerate() {
                let mut vector = vector?;
                for axis in &axes {
                    vector.add(&-(vector.dot(axis, budget)? / axis.dot(axis, budget)?), axis, budget)?;
                }
                if vector.is_zero() {
                    continue;
                }
                let vector = in_integers(&vector, budget)?;
                let curvature =
                    self.ends[usize::from(place >= outline.ranks[function])].hessians[function].curvatures[0];
                graph.push(match rational(curvature) {
                    Ok(curvature) => {
                        [vector.clone(), vector.scaled(&(curvature - rational(class.strong_convexity())?), budget)?]
                    }
                    Err(_) => [Row::default(), vector.clone()],
                });
                axes.push(vector);
            }
            graphs.push(graph);
        }
        let block = if model.matrix().is_some() { Block::Range } else { Block::PrimalKernel };
        let direction = |axis: usize| {
            Ok(Direction { block, singular_value: rational(self.ends[outline.end(axis)].singular_values[0])? })
        };
        Ok(LinearProblem {
            directions: (0..outline.dimension).map(direction).collect::<Result<_>>()?,
            graphs,
            ..Default::default()
        })
    }
}

/// The least multiple of a vector whose entries are integers, and whose last is positive.
fn in_integers(vector: &Row, budget: &mut Budget) -> Result<Row> {
    let mut vector = vector.scaled(&(Rational::ONE / vector.last()), budget)?;
    for axis in 0..vector.len() {
        vector = vector.scaled(&vector.get(axis).denominator().clone().into(), budget)?;
    }
    Ok(vector)
}
