//! The optimality conditions of a problem, as linear equations between vectors.
//!
//! A step gives each term a pair of a point pᵢ and a subgradient sᵢ there. For min Σ fᵢ(Mᵢx + cᵢ) subject to Cx = d, those are
//! a solution if some variables x and multipliers λ satisfy
//!
//! ```text
//! Mᵢx + cᵢ − pᵢ = 0,   Cx − d = 0        feasibility
//! Σ Mᵢᵀsᵢ + Cᵀλ = 0                      stationarity, one equation for each variable
//! ```

use std::collections::BTreeMap;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::method::{Affine, Space, Statement};

use super::Run;
use super::Vector;
use super::least_squares::LeastSquares;

/// A vector in the conditions. Each has the index of its variable, constraint, matrix or term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Variable(usize),
    Multiplier(usize),
    Rhs(usize),
    Point(usize),
    Slope(usize),
}

pub type Values = BTreeMap<Source, Vector>;

/// A sum of weighted products of matrices. A product is the list of spaces that it takes a vector through.
#[derive(Clone, Default)]
pub struct MatrixSum(Vec<(f64, Vec<Space>)>);

impl MatrixSum {
    pub fn times(&self, run: &Run<'_>, vector: &Vector) -> Result<Vector> {
        let mut sum: Option<Vector> = None;
        for (weight, route) in &self.0 {
            let image =
                route.windows(2).try_fold(*weight * vector, |image, pair| run.product(pair[0], pair[1], &image))?;
            sum = Some(sum.into_iter().fold(image, |image, sum| image + sum));
        }
        Ok(sum.expect("a coefficient has a product"))
    }

    fn transposed(&self) -> Self {
        Self(self.0.iter().map(|(weight, route)| (*weight, route.iter().rev().copied().collect())).collect())
    }

    /// Its value, if it has no matrix.
    fn as_number(&self) -> Option<f64> {
        match self.0.as_slice() {
            [(weight, route)] if route.len() == 1 => Some(*weight),
            _ => None,
        }
    }

    fn domain(&self) -> Space {
        self.0[0].1[0]
    }
}

/// A sum of coefficients times sources, which must vanish.
pub struct Equation {
    /// The number of its entries.
    pub size: usize,
    pub summands: BTreeMap<Source, MatrixSum>,
}

impl Equation {
    fn add(&mut self, source: Source, weight: f64, route: Vec<Space>) {
        self.summands.entry(source).or_default().0.push((weight, route));
    }

    /// The sum of the summands that have a value.
    pub fn sum(&self, run: &Run<'_>, values: &Values) -> Result<Vector> {
        let mut sum = Vector::zeros(self.size);
        for (source, coefficient) in &self.summands {
            if let Some(value) = values.get(source) {
                sum += coefficient.times(run, value)?;
            }
        }
        Ok(sum)
    }

    /// The only source that has no value, with its weight, if no matrix multiplies it.
    fn lone_unknown(&self, values: &Values) -> Option<(Source, f64)> {
        let unknown: Vec<_> = self.summands.iter().filter(|(source, _)| !values.contains_key(source)).collect();
        let [(source, coefficient)] = unknown[..] else { return None };
        Some((*source, coefficient.as_number()?))
    }
}

/// The equations of feasibility, or those of stationarity. The two have different units, and no unknown in common.
pub struct System {
    pub equations: Vec<Equation>,
    /// Where conjugate gradients stopped in the last fit, and start in the next one.
    last_iterate: Option<Vector>,
}

impl System {
    /// Feasibility, with the equations of these `terms` first, and stationarity. `size` gives the dimension of a space.
    pub fn of(statement: &Statement, terms: &[usize], size: impl Fn(Space) -> usize) -> [Self; 2] {
        let count = statement.variables.len();
        let empty = |space: Space| Equation { size: size(space), summands: BTreeMap::new() };
        let mut stationarity: Vec<Equation> =
            statement.variables.iter().map(|variable| empty(variable.space)).collect();
        // The equation of an affine expression. Its `dual` enters the stationarity of each variable in it.
        let mut equation_of = |affine: &Affine, dual: Source| {
            let mut equation = empty(affine.space);
            for term in &affine.terms {
                let source = term.source.checked_sub(count).map_or(Source::Variable(term.source), Source::Rhs);
                equation.add(source, rounded(&term.weight), term.route.clone());
                if term.source < count {
                    stationarity[term.source].add(dual, rounded(&term.weight), term.back());
                }
            }
            equation
        };
        let mut feasibility = Vec::new();
        for &term in terms {
            let argument = &statement.arguments[term];
            // The pair of a conjugate is that of its function, turned round.
            let (point, slope) = match argument.conjugate {
                false => (Source::Point(term), Source::Slope(term)),
                true => (Source::Slope(term), Source::Point(term)),
            };
            let mut equation = equation_of(&argument.value, slope);
            equation.add(point, -1.0, vec![argument.value.space]);
            feasibility.push(equation);
        }
        for (index, constraint) in statement.constraints.iter().enumerate() {
            feasibility.push(equation_of(constraint, Source::Multiplier(index)));
        }
        [feasibility, stationarity].map(|equations| Self { equations, last_iterate: None })
    }

    /// Gives a value to each unknown that stands alone in some equation, from the first such equation.
    pub fn substitute(&self, run: &Run<'_>, values: &mut Values) -> Result<()> {
        let solvable = |values: &Values| {
            self.equations.iter().find_map(|equation| Some((equation, equation.lone_unknown(values)?)))
        };
        while let Some((equation, (source, weight))) = solvable(values) {
            values.insert(source, (Vector::zeros(equation.size) - equation.sum(run, values)?) / weight);
        }
        Ok(())
    }

    /// The other unknowns by least squares, from `most` steps of conjugate gradients or from the `guesses`. Those are vectors of
    /// the run, with their spaces: a method often holds a multiple of each multiplier.
    pub fn fit(&mut self, run: &Run<'_>, known: &Values, guesses: &[(Space, Vector)], most: usize) -> Result<Values> {
        let is_unknown = |source: &Source| !known.contains_key(source);
        let equations: Vec<&Equation> =
            self.equations.iter().filter(|equation| equation.summands.keys().any(is_unknown)).collect();
        let summands =
            || equations.iter().flat_map(|equation| &equation.summands).filter(|(source, _)| is_unknown(source));
        let spaces: BTreeMap<Source, Space> =
            summands().map(|(source, coefficient)| (*source, coefficient.domain())).collect();
        // With no matrix, every vector has the size of the first equation.
        let size = |space: Space| run.size(space).map_or(self.equations[0].size, |(size, _)| size);
        let zeros =
            || -> Values { spaces.iter().map(|(source, space)| (*source, Vector::zeros(size(*space)))).collect() };

        // The least squares see all unknowns as one vector, and so all equations.
        let named = |joint: &Vector| -> Values {
            spaces.keys().copied().zip(split(joint, spaces.values().map(|space| size(*space)))).collect()
        };
        let sums = |values: &Values| -> Result<Vector> {
            Ok(joined(&equations.iter().map(|equation| equation.sum(run, values)).collect::<Result<Vec<_>>>()?))
        };
        let matrix = |joint: &Vector| sums(&named(joint));
        let transpose = |joint: &Vector| {
            let mut images = zeros();
            for (equation, part) in equations.iter().zip(split(joint, equations.iter().map(|equation| equation.size))) {
                for (source, coefficient) in &equation.summands {
                    if let Some(image) = images.get_mut(source) {
                        *image += coefficient.transposed().times(run, &part)?;
                    }
                }
            }
            Ok(joined(images.values()))
        };
        let mut candidates = Vec::new();
        for (source, space) in &spaces {
            for (_, guess) in guesses.iter().filter(|(guessed, _)| guessed == space) {
                let mut alone = zeros();
                alone.insert(*source, guess.clone());
                candidates.push(joined(alone.values()));
            }
        }

        let problem = LeastSquares { matrix: &matrix, transpose: &transpose, target: -sums(known)? };
        let zero = joined(zeros().values());
        let guessed = problem.combination(zero.clone(), candidates)?;
        let iterated = problem.conjugate_gradients(self.last_iterate.take().unwrap_or(zero), most)?;
        let is_guess_better = problem.residual(&guessed)?.norm() < problem.residual(&iterated)?.norm();
        let fitted = named(if is_guess_better { &guessed } else { &iterated });
        self.last_iterate = Some(iterated);
        Ok(fitted)
    }
}

fn joined<'a>(parts: impl IntoIterator<Item = &'a Vector>) -> Vector {
    Vector::from_vec(parts.into_iter().flatten().copied().collect())
}

fn split(joint: &Vector, sizes: impl Iterator<Item = usize>) -> impl Iterator<Item = Vector> {
    let mut entries = joint.iter().copied();
    sizes.map(move |size| Vector::from_iterator(size, entries.by_ref().take(size)))
}
