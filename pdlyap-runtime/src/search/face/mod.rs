//! An LMI that has a margin only on a face of its cone, and the one routine that finds that face.
//!
//! The `unknowns` are the numbers of a Lyapunov proof. A [`Face`] says what must vanish, which gives exact `equations` among
//! them, and the `program` maximises the margin of the rest. The first face is what is known exactly, as `resting` is. While the
//! margin is zero, the dual solution shows more that vanishes in every proof: first numbers, and then `kernels` of matrices.
//! The check trusts none of this.

mod chain;
pub mod equations;
pub mod kernels;
mod least;
pub mod program;
pub mod resting;
pub mod unknowns;

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{Increment, fixed_point_residuals};
use pdlyap_kernel::window::{Formulation, Interpolation, Window};

use self::chain::Frame;
use self::equations::Equations;
use self::program::{Rows, Solved};
use self::resting::Resting;
use self::unknowns::{Condition, Place, Unknowns};
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::scaling::Units;

/// A margin that is below this in size is taken for zero.
pub const ZERO: f64 = 1e-7;
/// The most times that a face is narrowed.
const ROUNDS: usize = 6;

/// What vanishes in every proof. Each array is by `Condition`.
#[derive(Clone)]
pub struct Face {
    /// Vectors that span the null space of each slack.
    pub kernels: [Blocks<Vec<Row>>; 2],
    /// The combinations of products that R may weigh.
    pub products: [Vec<Row>; 2],
    /// The unknowns that are zero.
    pub dropped: Vec<Place>,
    /// The points whose Bregman distance is left with no weight.
    pub bare: [Vec<usize>; 2],
    /// If it is that of a chain, only the multipliers of a chain are unknowns.
    pub frame: Frame,
}

/// The margin problem on one face, with its solution.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub face: &'a Face,
    pub unknowns: &'a Unknowns<'a>,
    pub rows: &'a Rows,
    /// The column and the unit of each unknown.
    pub columns: &'a [Vec<f64>],
    pub scales: &'a [f64],
    pub equations: &'a Equations,
    pub solved: &'a Solved,
}

impl Face {
    /// For a rate below 1, nothing is known to vanish.
    pub fn whole(window: &Window) -> Self {
        let all = |count: usize| (0..count).map(Row::unit).collect();
        let has_values = window.formulation == Formulation::Standard;
        Self {
            kernels: [Blocks::default(), Blocks::from_fn(|block| window.minimisers(block))],
            products: [all(window.products.len()), all(window.memory.products)],
            dropped: (0..window.memory.points).filter(|_| !has_values).map(Place::Value).collect(),
            bare: Default::default(),
            frame: Frame::default(),
        }
    }

    /// For convergence.
    pub fn at_rest(window: &Window) -> Result<Self> {
        let (Resting { vectors, idle_products }, mut face) = (Resting::new(window)?, Self::whole(window));
        (face.kernels[Condition::Decrease as usize], face.products[Condition::Decrease as usize]) =
            (vectors, idle_products);
        Ok(face)
    }

    /// The part of it that a chain can reach.
    pub fn chained(self, window: &Window) -> Self {
        Self { frame: Frame::of_queries(window), ..self }
    }

    /// The kernel of one slack, in the coordinates of the frame. Those of V are the same in every frame.
    pub fn framed_kernel(&self, condition: Condition) -> Result<Blocks<Vec<Row>>> {
        let kernel = &self.kernels[condition as usize];
        if condition == Condition::Decrease { self.frame.vectors(kernel) } else { Ok(kernel.clone()) }
    }

    pub fn resting(&self) -> &Blocks<Vec<Row>> {
        &self.kernels[Condition::Decrease as usize]
    }

    /// The calls whose gap a proof on this face bounds.
    pub fn gap_calls(&self, window: &Window) -> Vec<usize> {
        let has_weight = |call: &usize| {
            window.calls[0][*call].point.is_none_or(|point| {
                window.has_value(point) && !self.bare[Condition::Decrease as usize].contains(&point)
            })
        };
        Increment::gap_calls(window.model.lfr()).into_iter().filter(has_weight).collect()
    }

    /// Narrows the face until `accept` takes a solution for θV − V⁺, or no narrower face can hold a proof.
    pub fn search<T>(
        mut self,
        interpolation: &Arc<Interpolation>,
        theta: &Rational,
        units: &Units,
        stop: &Stop,
        mut accept: impl FnMut(Attempt<'_>) -> Option<T>,
    ) -> Result<Option<T>> {
        for _ in (0..ROUNDS).take_while(|_| !stop.is_stopped()) {
            let unknowns = Unknowns::new(interpolation, &self, theta)?;
            let rows = Rows::new(&unknowns, &self, units)?;
            let (columns, scales) = rows.columns(&unknowns);
            let equations = Equations::new(&unknowns, &self, &scales)?;
            let Some(solved) = rows.solve_on(&columns, &scales, &equations, 1e-10, stop) else { break };
            let (unknowns, rows, columns, scales, equations) = (&unknowns, &rows, &columns, &scales, &equations);
            let attempt = Attempt { face: &self, unknowns, rows, columns, scales, equations, solved: &solved };
            if let Some(found) = (solved.margin > 0.0).then(|| accept(attempt)).flatten() {
                return Ok(Some(found));
            }
            if solved.margin.abs() > ZERO || !self.narrow(interpolation.window(), theta, units, rows, &solved)? {
                break;
            }
        }
        Ok(None)
    }

    /// Says whether it found more that vanishes, and a proof may remain.
    fn narrow(
        &mut self,
        window: &Window,
        theta: &Rational,
        units: &Units,
        rows: &Rows,
        solved: &Solved,
    ) -> Result<bool> {
        let budget = &mut Budget::default();
        let [decrease, positivity] =
            Condition::BOTH.map(|condition| Blocks::from_fn(|block| rows.exposed_form(solved, condition, block)));
        // V must be positive, and the decrease too wherever the method does not rest.
        let fixed_point_residuals = fixed_point_residuals(window, budget)?;
        let is_fatal = |block: Block| {
            let moves =
                || fixed_point_residuals.iter().any(|form| decrease[block].reaches(&form[block], units.norm(form)));
            !positivity[block].is_empty() || !decrease[block].is_empty() && (!theta.is_one() || moves())
        };
        if Block::ALL.into_iter().any(is_fatal) {
            return Ok(false);
        }

        let (pairs, bare) = (rows.unused(solved), Condition::BOTH.map(|condition| rows.bare(solved, condition)));
        if !(pairs.is_empty() && bare.iter().all(Vec::is_empty)) {
            self.dropped.extend(pairs);
            self.bare.iter_mut().zip(bare).for_each(|(known, more)| known.extend(more));
            return Ok(true);
        }

        let products = Condition::BOTH.map(|condition| rows.exposed_products(solved, condition));
        for (basis, exposed) in self.products.iter_mut().zip(&products).filter(|(_, exposed)| !exposed.is_empty()) {
            let kept = Echelon::of(exposed.guess()?, budget)?.null_space(basis.len(), budget)?;
            let combine = |weights: &Row| {
                let mut sum = Row::default();
                weights.terms().try_for_each(|(index, weight)| sum.add(weight, &basis[index], budget)).map(|()| sum)
            };
            *basis = kept.iter().map(combine).collect::<Result<_>>()?;
        }
        for block in Block::ALL {
            self.kernels[Condition::Decrease as usize][block].extend(decrease[block].guess()?);
        }
        Ok(!decrease.0.iter().chain(&products).all(kernels::Exposed::is_empty))
    }
}
