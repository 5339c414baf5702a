//! A certificate's V on real data: the window's coordinates are read off a few steps of the run, in the
//! bases of the singular value decomposition of A.

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::{Result, invalid, malformed, same_size};
use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::method::Space;
use pdlyap_kernel::problem::{Block, MatrixClass, Model, Shape};
use pdlyap_kernel::window::{Coordinate, Formulation, Part, Site};
use pdlyap_solver::svd::Svd;

use super::labels::{Numbers, square};
use crate::method::{Operator, rounding_allowance};
use crate::run::{Run, State, Visit};

/// The Lyapunov function of a certificate, on one problem.
pub struct Lyapunov<'a> {
    numbers: Numbers<'a>,
    run: &'a Run<'a>,
    fixed: State,
    /// Each channel's call at the fixed point.
    at_fixed_point: Vec<Visit>,
    /// Of A, without the singular values that are zero.
    svd: Option<Svd>,
}

impl<'a> Lyapunov<'a> {
    pub(super) fn new(numbers: Numbers<'a>, run: &'a Run<'a>, fixed_point: &[DVector<f64>]) -> Result<Self> {
        let model = &numbers.window().model;
        if !run.lfr()?.same_iteration(model.lfr()) {
            return Err(invalid(
                &run.lfr()?.label,
                format!("is not the method of this certificate, {}", model.lfr().label),
            ));
        }
        let fixed = run.state(fixed_point)?;
        let decomposed = run
            .matrices()
            .iter()
            .zip(model.matrices())
            .map(|(matrix, &class)| Self::decompose(model, class, matrix.to_dense()?));
        let svd = decomposed.collect::<Result<Vec<Svd>>>()?.into_iter().next();
        Ok(Lyapunov { numbers, run, at_fixed_point: run.advance(&fixed)?.1, fixed, svd })
    }

    fn decompose(model: &Model, class: MatrixClass, matrix: DMatrix<f64>) -> Result<Svd> {
        let (rows, columns) = matrix.shape();
        if model.lfr().mixing {
            return Self::disagreement(class, matrix);
        }
        let Svd { u, mut values, v } = Svd::new(matrix);
        let error = rounding_allowance(rows.max(columns)) * values[0];
        values.retain(|&value| value > error);
        let rank = values.len();
        if let Some(&outside) =
            values.iter().find(|&&value| value < class.low() - error || value > class.high() + error)
        {
            return Err(invalid(
                "the matrix",
                format!("has the singular value {}, outside its class ({class})", Short(outside)),
            ));
        }
        // With Ax = b alone, the part of y in null(Aᵀ) never reaches x, and V leaves it out.
        let rows_matter = !model.lfr().is_only_constrained();
        let short_of_rows = rank < rows && rows_matter && matches!(class.shape(), Shape::Wide | Shape::Square);
        if short_of_rows || (rank < columns && matches!(class.shape(), Shape::Tall | Shape::Square)) {
            return Err(invalid(
                "the matrix",
                format!("is {rows}×{columns} with rank {rank}, outside its class ({class})"),
            ));
        }
        Ok(Svd { u: u.columns(0, rank).into_owned(), values, v: v.columns(0, rank).into_owned() })
    }

    /// The eigenvalues of a mixing matrix that are not 1, with their eigenvectors.
    fn disagreement(class: MatrixClass, matrix: DMatrix<f64>) -> Result<Svd> {
        let error = rounding_allowance(matrix.nrows()) * matrix.norm().max(1.0);
        let eigen = matrix.symmetric_eigen();
        let kept: Vec<usize> =
            (0..eigen.eigenvalues.len()).filter(|&index| (eigen.eigenvalues[index] - 1.0).abs() > error).collect();
        let values: Vec<f64> = kept.iter().map(|&index| eigen.eigenvalues[index]).collect();
        let vectors = eigen.eigenvectors.select_columns(&kept);
        match values.iter().find(|&&value| value < class.low() - error || value > class.high() + error) {
            Some(&outside) => Err(invalid(
                "the matrix",
                format!("has the eigenvalue {}, outside its class ({class})", Short(outside)),
            )),
            None => Ok(Svd { u: vectors.clone(), values, v: vectors }),
        }
    }

    /// With no matrix, only the fixed point tells the size of a state.
    fn state(&self, vectors: &[DVector<f64>]) -> Result<State> {
        let state = self.run.state(vectors)?;
        let mut sizes = state.iter().zip(self.fixed.iter());
        sizes.try_for_each(|(given, fixed)| same_size("the state", given.len(), "the fixed point", fixed.len()))?;
        Ok(state)
    }

    /// V at a state. With a noise, it draws the errors of the steps ahead afresh. One step of the method multiplies it by at most ρ², where ρ is 1 if there is no linear rate.
    ///
    /// # Errors
    /// If the sizes disagree, or V holds the values of a term that has no `with_value`.
    pub fn value(&self, state: &[DVector<f64>]) -> Result<f64> {
        let window = self.numbers.window();
        let proof = &self.numbers.lyapunov.function;
        let start = self.state(state)?;
        let mut state = start.clone();
        let mut steps = Vec::new();
        for _ in 1..window.lifting {
            let (next, visits) = self.run.advance(&state)?;
            steps.push(visits);
            state = next;
        }
        let mut value = 0.0;
        for &block in window.model.blocks() {
            let mut z: Vec<DVector<f64>> = Vec::new();
            let vector = |coordinate: &Coordinate, z: &[DVector<f64>]| match *coordinate {
                Coordinate::State(index) => Ok(self.part(
                    &(&start[index] - &self.fixed[index]),
                    self.numbers.window().model.lfr().states[index].space,
                    block,
                )),
                Coordinate::Excess(site, part) => self.excess(site, part, &steps[site.step][site.channel], block),
                Coordinate::Minimiser(site) => {
                    let shift = &steps[site.step][site.channel].point - &self.at_fixed_point[site.channel].point;
                    Ok(self.part(&shift, Space::Primal, block))
                }
                Coordinate::Preimage(index) => self.preimage(Coordinate::Preimage(index), z),
            };
            for coordinate in window.remembered(block) {
                z.push(vector(coordinate, &z)?);
            }
            value += square(&proof.quadratic[block]).map_with_location(|i, j, weight| weight * z[i].dot(&z[j])).sum();
        }
        for (point, weight) in
            window.points.iter().zip(proof.values.iter().map(rounded)).filter(|(_, weight)| *weight != 0.0)
        {
            let visit = &steps[point.site.step][point.site.channel];
            let fixed = &self.at_fixed_point[point.site.channel];
            let m = window.model.functions()[point.function].strong_convexity();
            let curvature = m / 2.0 * (&visit.point - &fixed.point).norm_squared();
            value += weight * (self.gap(point.function, &visit.point, fixed)? - curvature);
        }
        Ok(value)
    }

    /// A preimage, from the `earlier` coordinates of the range. The excess of its product is made of those and of itself.
    fn preimage(&self, origin: Coordinate, earlier: &[DVector<f64>]) -> Result<DVector<f64>> {
        let window = self.numbers.window();
        let product = window.products.iter().find(|product| product.origin == origin).zip(self.svd.as_ref());
        let (product, svd) = product.ok_or_else(|| malformed("a preimage needs a matrix"))?;
        let known =
            earlier.iter().enumerate().map(|(index, vector)| rounded(product.excess[Block::Range].get(index)) * vector);
        let known = known.fold(DVector::zeros(svd.values.len()), |sum, term| sum + term);
        let gain = rounded(&(&window.spectrum.low + product.excess[Block::Range].get(earlier.len())));
        Ok(known.map_with_location(|index, _, entry| entry / (svd.values[index] - gain)))
    }

    /// f(x) − f(x*) − ⟨g*, x − x*⟩.
    fn gap(&self, function: usize, point: &DVector<f64>, fixed: &Visit) -> Result<f64> {
        let rise = self.run.value(function, point)? - self.run.value(function, &fixed.point)?;
        Ok(rise - fixed.slope.dot(&(point - &fixed.point)))
    }

    /// The Lagrangian gap at the averages of the first k points of the run from `start`, for k from 1 to `iterations`.
    /// Each function is taken at its last call in a step, of those whose gap the proof bounds if there are any.
    ///
    /// # Errors
    /// If the sizes disagree, or a term has no `with_value`.
    pub fn average_gaps(&self, start: &[DVector<f64>], iterations: usize) -> Result<Vec<f64>> {
        let lfr = self.numbers.window().model.lfr();
        let mut state = self.state(start)?;
        let last = |function: usize| {
            let channel =
                lfr.live_calls(function).into_iter().max_by_key(|call| self.numbers.gap_calls.contains(call))?;
            Some((function, channel, self.at_fixed_point[channel].point.clone()))
        };
        let mut averages: Vec<(usize, usize, DVector<f64>)> =
            (0..lfr.functions.len()).filter(|&index| lfr.functions[index].kind.has_values).filter_map(last).collect();
        let mut gaps = Vec::new();
        for count in 1..=iterations {
            let (next, visits) = self.run.advance(&state)?;
            let mut gap = 0.0;
            for (function, channel, average) in &mut averages {
                // Written so that an average of points in a box stays in it.
                let point = &visits[*channel].point;
                *average = if count == 1 { point.clone() } else { &*average + (point - &*average) / count as f64 };
                gap += self.gap(*function, average, &self.at_fixed_point[*channel])?;
            }
            gaps.push(gap);
            state = next;
        }
        Ok(gaps)
    }

    /// The c for which ‖stateₖ − fixed point‖ ≤ c·ρᵏ on the run from `start`, computed in floating point.
    ///
    /// # Errors
    /// As for [`value`](Self::value).
    pub fn envelope(&self, start: &[DVector<f64>]) -> Result<f64> {
        let window = self.numbers.window();
        // With the state as S·z, V ≥ zᵀFz ≥ ‖state‖² / λmax(S·F⁻¹·Sᵀ).
        let mut stretch: f64 = 0.0;
        for &block in window.model.blocks().iter().filter(|&&block| window.memory.coordinates[block] > 0) {
            let floor = &self.numbers.floor.quadratic[block];
            let size = window.memory.coordinates[block];
            let states = &window.trajectory[0];
            let floor = DMatrix::from_fn(size, size, |i, j| rounded(&floor.entry(i, j)));
            // The floor vanishes along the minimiser of a loose call, and so does the state.
            let is_free = |axis: usize| matches!(window.coordinates[block][axis], Coordinate::Minimiser(_));
            let floor = floor.map_with_location(|i, j, entry| entry + f64::from(i == j && is_free(i)));
            let Some(factor) = ((&floor + floor.transpose()) / 2.0).cholesky() else { return Ok(f64::INFINITY) };
            let unit = |state: usize| {
                if window.absorbs(window.model.lfr().states[state].space) {
                    window.model.singular_bounds().0
                } else {
                    1.0
                }
            };
            let rows = DMatrix::from_fn(states.len(), size, |i, j| rounded(states[i][block].get(j)) / unit(i));
            stretch = stretch.max(Svd::new(&rows * factor.inverse() * rows.transpose()).values[0]);
        }
        Ok((self.value(start)?.max(0.0) * stretch).sqrt())
    }

    /// The part of a vector in one block.
    fn part(&self, vector: &DVector<f64>, space: Space, block: Block) -> DVector<f64> {
        let Some(svd) = &self.svd else { return vector.clone() };
        if block == Block::Further {
            let of_matrix = |(matrix, dual): (&Operator<'_>, Space)| {
                if dual == space { vector.clone() } else { DVector::zeros(matrix.rows) }
            };
            let parts: Vec<DVector<f64>> =
                self.run.matrices().iter().zip(Space::DUALS).skip(1).map(of_matrix).collect();
            return parts.iter().flatten().copied().collect::<Vec<f64>>().into();
        }
        let basis = if space == Space::Primal { &svd.v } else { &svd.u };
        let along = basis.tr_mul(vector);
        let across = vector - basis * &along;
        match block {
            Block::Range if self.numbers.window().absorbs(space) => {
                along.map_with_location(|index, _, entry| -svd.values[index] * entry)
            }
            Block::Range => self.padded(&along, Some((space, &across))),
            _ => across,
        }
    }

    /// Where one block holds everything, the two null spaces follow the range in it.
    fn padded(&self, along: &DVector<f64>, across: Option<(Space, &DVector<f64>)>) -> DVector<f64> {
        let Some(svd) = self.svd.as_ref().filter(|_| self.numbers.window().model.shape() == Some(Shape::Any)) else {
            return along.clone();
        };
        let mut whole = along.clone().resize_vertically(along.len() + svd.v.nrows() + svd.u.nrows(), 0.0);
        if let Some((space, across)) = across {
            let start = along.len() + if space == Space::Primal { 0 } else { svd.v.nrows() };
            whole.rows_mut(start, across.len()).copy_from(across);
        }
        whole
    }

    fn excess(&self, site: Site, part: Part, visit: &Visit, block: Block) -> Result<DVector<f64>> {
        let window = self.numbers.window();
        let fixed = &self.at_fixed_point[site.channel];
        let law = window.model.lfr().channels[site.channel].oracle.law();
        let step = &visit.point - &fixed.point;
        if let (Part::Function, Some(function)) = (part, law.function()) {
            let excess = &visit.slope - &fixed.slope - window.model.functions()[function].strong_convexity() * step;
            return Ok(self.part(&excess, self.numbers.window().model.lfr().functions[function].space, block));
        }
        let query =
            if part == Part::Transpose && law.function().is_some() { &visit.misfit - &fixed.misfit } else { step };
        if law.is_further() {
            let dual = Space::DUALS[window.model.lfr().channels[site.channel].oracle.matrix()];
            let [from, to] = if part == Part::Transpose { [dual, Space::Primal] } else { [Space::Primal, dual] };
            return Ok(self.part(&self.run.product(from, to, &query)?, to, block));
        }
        let svd = self.svd.as_ref().ok_or_else(|| malformed("a product needs a matrix"))?;
        let along = if part == Part::Transpose { &svd.u } else { &svd.v }.tr_mul(&query);
        let power = if window.formulation == Formulation::Cdc2023 { 2 } else { 1 };
        let low = rounded(&window.spectrum.low);
        Ok(self.padded(&along.map_with_location(|index, _, entry| (svd.values[index].powi(power) - low) * entry), None))
    }
}
