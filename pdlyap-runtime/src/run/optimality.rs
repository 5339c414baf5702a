//! Whether a run that has stopped moving is at a solution.
//!
//! For most methods that is a theorem, once the calls of each function agree. For one that conserves a quantity it
//! depends on the start. Then the optimality conditions are solved for the variables and multipliers in the least
//! squares, by conjugate gradients, and the residual decides.

use nalgebra::DVector;
use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::method::{Affine, Definition, Lfr, Space, Statement, Summand};
use pdlyap_kernel::problem::{
    Blocks, MatrixClass, Shape, fitted, invariants, require_fixed_point, require_rest_at_solutions_only,
};

use super::{Run, Stage, State, Visit};
use crate::method::{Operator, diagnosed};

type Vector = DVector<f64>;

/// The class of a matrix. Singular values that agree to rounding error count as one short number, as a method that
/// needs AAᵀ = I is given such a matrix.
fn own_class(matrix: &Operator<'_>) -> Option<MatrixClass> {
    let class = crate::method::MatrixClass::of(matrix).ok()?.0;
    let (low, high) = (class.low(), class.high());
    let short = |digits: usize| format!("{:.digits$e}", low.midpoint(high)).parse::<f64>().ok();
    match (0..17).filter_map(short).find(|value| (low..=high).contains(value)).filter(|_| high - low <= 1e-9 * high) {
        Some(value) => MatrixClass::new(class.shape(), value, value).ok(),
        None => Some(class),
    }
}

/// A class that holds any first matrix that a run is likely to have.
pub(super) fn wide_class(definition: &Definition) -> Result<Option<MatrixClass>> {
    let (shape, low, high) =
        if definition.mixing { (Shape::Mixing, -1.0, 1.0_f64.next_down()) } else { (Shape::Any, 0.0, 1e150) };
    definition.matrices.first().map(|_| MatrixClass::new(shape, low, high)).transpose()
}

impl Run<'_> {
    /// Refuses a method that `certify` would refuse on the class of this matrix. Most rest at the solution for any
    /// matrix, and then no decomposition is needed.
    pub(super) fn require_fixed_point(&self, lfr: &Lfr) -> Result<()> {
        let check = |class: Option<MatrixClass>| {
            // A relation that one step keeps need not outlast the next, if that is another.
            let kept = if self.definition.changes() { Blocks::default() } else { invariants(lfr, class)? };
            require_fixed_point(lfr, class, &kept)
        };
        let mut class = wide_class(&self.definition)?;
        fitted(lfr.clone(), class)?;
        if let (Err(Error::WrongFixedPoint { .. }), Some(matrix)) =
            (check(class), self.matrices.first().filter(|_| !lfr.mixing && !lfr.has_several()))
        {
            class = own_class(matrix).or(class);
        }
        match check(class) {
            // Past the limits of exact arithmetic nothing is known against the method.
            Ok(()) | Err(Error::TooLarge { .. }) => Ok(()),
            Err(error) => Err(diagnosed(error, lfr, class)),
        }
    }

    /// A step of `tolerance` leaves an error of that over 1 − ρ, so the conditions get its square root.
    pub(super) fn is_solution(&self, stage: &Stage<'_>, state: &State, tolerance: f64) -> Result<bool> {
        let lfr = &stage.lfr;
        let (visits, live) = (self.take(stage, state, true)?.1, lfr.live_channels());
        let size = visits
            .iter()
            .fold(state.norm().max(1.0), |size, visit| size.max(visit.point.norm()).max(visit.slope.norm()));
        let leeway = tolerance.sqrt().max(1e-7) * size;
        let mut pairs = Vec::new();
        for (index, function) in lfr.functions.iter().enumerate() {
            let mut calls = (0..visits.len())
                .filter(|&channel| live[channel] && stage.step.channels[channel].1.function() == Some(index))
                .map(|channel| &visits[channel]);
            let first = calls.next().filter(|_| function.kind.in_problem);
            let differs = |first: &Visit, other: &Visit| {
                (&first.point - &other.point).norm().max((&first.slope - &other.slope).norm()) > leeway
            };
            if first.map_or(function.kind.in_problem, |first| calls.any(|other| differs(first, other))) {
                return Ok(false);
            }
            // A method for sets alone may rest between sets that do not meet.
            if lfr.is_feasibility && first.is_some_and(|first| first.slope.norm() > leeway) {
                return Ok(false);
            }
            pairs.push(first);
        }
        if require_rest_at_solutions_only(lfr, wide_class(&self.definition)?, &Blocks::default()).is_ok() {
            return Ok(true);
        }
        Ok(Conditions::new(self, &lfr.statement(), &pairs, state[0].len())?.residual(leeway)? <= leeway)
    }
}

/// A weight times some matrices times one unknown, in one equation.
struct Entry {
    equation: usize,
    unknown: usize,
    weight: f64,
    /// From the unknown to the equation, and back.
    routes: [Vec<Space>; 2],
}

/// The optimality conditions, as linear equations in the variables and the multipliers.
struct Conditions<'a> {
    run: &'a Run<'a>,
    entries: Vec<Entry>,
    /// The space of each unknown, and of each equation.
    spaces: [Vec<Space>; 2],
    targets: Vec<Vector>,
    /// The size of x where no matrix gives it.
    size: usize,
}

impl<'a> Conditions<'a> {
    fn new(run: &'a Run<'a>, statement: &Statement, pairs: &[Option<&Visit>], size: usize) -> Result<Self> {
        let Statement { variables, arguments, constraints } = statement;
        let of_variables = variables.iter().map(|variable| variable.space);
        let unknowns = of_variables.clone().chain(constraints.iter().map(|constraint| constraint.space)).collect();
        // The first equations are those of stationarity, one for each variable.
        let mut this =
            Self { run, entries: Vec::new(), spaces: [unknowns, of_variables.collect()], targets: Vec::new(), size };
        this.targets = this.zeros(1);
        for (argument, pair) in arguments.iter().zip(pairs).filter_map(|(argument, pair)| Some((argument, (*pair)?))) {
            let (point, slope) =
                if argument.conjugate { (&pair.slope, &pair.point) } else { (&pair.point, &pair.slope) };
            this.require(&argument.value, variables.len(), point.clone())?;
            for term in argument.value.terms.iter().filter(|term| term.source < variables.len()) {
                let pull = this.along(&term.back(), slope)?;
                this.targets[term.source] -= rounded(&term.weight) * pull;
            }
        }
        for (index, constraint) in constraints.iter().enumerate() {
            this.require(constraint, variables.len(), this.zero(constraint.space))?;
            let pulls = constraint.terms.iter().filter(|term| term.source < variables.len());
            this.entries.extend(pulls.map(|term| Entry {
                equation: term.source,
                unknown: variables.len() + index,
                weight: rounded(&term.weight),
                routes: [term.back(), term.route.clone()],
            }));
        }
        Ok(this)
    }

    /// Adds the equation that `affine` is `target`.
    fn require(&mut self, affine: &Affine, variables: usize, mut target: Vector) -> Result<()> {
        for term @ Summand { source, route, weight } in &affine.terms {
            let (weight, routes) = (rounded(weight), [route.clone(), term.back()]);
            match source.checked_sub(variables).and_then(|matrix| self.run.rhs[matrix].as_ref()) {
                Some(rhs) => target -= weight * self.along(route, rhs)?,
                None => self.entries.push(Entry { equation: self.targets.len(), unknown: *source, weight, routes }),
            }
        }
        self.spaces[1].push(affine.space);
        self.targets.push(target);
        Ok(())
    }

    fn zero(&self, space: Space) -> Vector {
        Vector::zeros(self.run.size(space).map_or(self.size, |(size, _)| size))
    }

    fn zeros(&self, side: usize) -> Vec<Vector> {
        self.spaces[side].iter().map(|&space| self.zero(space)).collect()
    }

    /// A vector, times the matrices of a route.
    fn along(&self, route: &[Space], vector: &Vector) -> Result<Vector> {
        route.windows(2).try_fold(vector.clone(), |vector, pair| self.run.product(pair[0], pair[1], &vector))
    }

    /// From the unknowns, which are side 0, to the equations, or back by the transpose.
    fn apply(&self, vectors: &[Vector], from: usize) -> Result<Vec<Vector>> {
        let mut images = self.zeros(1 - from);
        for &Entry { equation, unknown, weight, ref routes } in &self.entries {
            let ends = [unknown, equation];
            images[ends[1 - from]] += weight * self.along(&routes[from], &vectors[ends[from]])?;
        }
        Ok(images)
    }

    /// The least norm of the residual, or the first that is within `leeway`.
    fn residual(&self, leeway: f64) -> Result<f64> {
        let square = |vectors: &[Vector]| vectors.iter().map(Vector::norm_squared).sum::<f64>();
        let (mut residual, mut direction, mut previous) = (self.targets.clone(), self.zeros(0), f64::INFINITY);
        for _ in 0..100 + 4 * direction.iter().map(Vector::len).sum::<usize>() {
            let descent = self.apply(&residual, 1)?;
            let slope = square(&descent);
            if square(&residual).sqrt() <= leeway || slope <= 1e-26 * square(&residual) {
                break;
            }
            direction
                .iter_mut()
                .zip(&descent)
                .for_each(|(direction, descent)| direction.axpy(1.0, descent, slope / previous));
            let image = self.apply(&direction, 0)?;
            residual
                .iter_mut()
                .zip(&image)
                .for_each(|(residual, change)| residual.axpy(-slope / square(&image), change, 1.0));
            previous = slope;
        }
        Ok(square(&residual).sqrt())
    }
}
