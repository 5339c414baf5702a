//! A run on a concrete problem, read in a window's terms.

use std::sync::LazyLock;

use pdlyap_kernel::exact::Row;
use pdlyap_kernel::method::{Oracle, Space};
use pdlyap_kernel::problem::{Block, Blocks, FunctionClass, Shape};
use pdlyap_kernel::theorem::{DenseForm, LyapunovProof};
use pdlyap_kernel::window::{Coordinate, Formulation, Interpolation, Part, Site, Vector, Window};

use super::cases::WINDOWS;
use super::concrete::{Evaluation, Kind, Problem, Signal};
use super::{Draws, float};

/// Each window, with a run on a problem that is not quadratic and on one at the edge of the class.
pub static TRACES: LazyLock<Vec<[Trace<'static>; 2]>> = LazyLock::new(|| {
    let draws = &mut Draws(1);
    WINDOWS.iter().map(|window| [Kind::Piecewise, Kind::Extreme].map(|kind| Trace::draw(window, kind, draws))).collect()
});

/// The call of a product that is no preimage.
pub fn origin(product: &pdlyap_kernel::window::Product) -> (Site, Part) {
    let Coordinate::Excess(site, part) = product.origin else { panic!("{product:?}") };
    (site, part)
}

pub struct Trace<'a> {
    pub interpolation: &'a Interpolation,
    pub window: &'a Window,
    pub kind: Kind,
    pub problem: Problem,
    pub states: Vec<Vec<Signal>>,
    pub calls: Vec<Vec<Evaluation>>,
    /// The value of each of the window's coordinates.
    coordinates: Blocks<Vec<Signal>>,
}

impl<'a> Trace<'a> {
    pub fn draw(interpolation: &'a Interpolation, kind: Kind, draws: &mut Draws) -> Self {
        let window = interpolation.window();
        let problem = Problem::draw(&window.model, kind, draws);
        let (mut states, mut calls) = (vec![problem.start(window.model.lfr(), draws)], Vec::new());
        for step in 0..window.lifting {
            let (made, next) = problem.step(window.model.lfr(), &states[step]);
            calls.push(made);
            states.push(next);
        }
        let mut trace = Self { interpolation, window, kind, problem, states, calls, coordinates: Blocks::default() };
        trace.coordinates = Blocks::from_fn(|block| trace.values(block, &window.coordinates[block], 0));
        trace
    }

    /// The projection on a block. For the shape `Any`, the range block is everything.
    fn projection(&self, block: Block) -> Signal {
        let is_merged = self.window.model.matrix().is_some_and(|class| class.shape() == Shape::Any);
        self.problem.diagonal(|own, _| f64::from(block == if is_merged { Block::Range } else { own }))
    }

    /// A vector as the window keeps it: in the paper's formulation, −Σy for a dual y.
    pub fn kept(&self, signal: Signal, space: Space) -> Signal {
        let is_absorbed = space == Space::Dual && self.window.formulation == Formulation::Cdc2023;
        if is_absorbed { -1.0 * signal.times(self.problem.matrix()) } else { signal }
    }

    pub fn state(&self, step: usize, index: usize) -> Signal {
        self.kept(self.states[step][index], self.window.model.lfr().states[index].space)
    }

    pub fn call(&self, site: Site) -> Evaluation {
        self.calls[site.step][site.channel]
    }

    pub fn oracle(&self, site: Site) -> Oracle {
        self.window.model.lfr().channels[site.channel].oracle.map(float)
    }

    /// The function that a call asks.
    pub fn function(&self, site: Site) -> Option<usize> {
        self.window.model.lfr().channels[site.channel].oracle.function()
    }

    /// The class of one of the window's points.
    pub fn class(&self, point: usize) -> FunctionClass {
        self.window.model.functions()[self.window.points[point].function]
    }

    fn strong_convexity(&self, site: Site) -> f64 {
        self.window.model.functions()[self.function(site).unwrap()].strong_convexity()
    }

    /// Σ − low and high − Σ, or the same of the squares in the paper's formulation.
    pub fn spectral_gaps(&self) -> [Signal; 2] {
        let power = if self.window.formulation == Formulation::Cdc2023 { 2 } else { 1 };
        let class = self.window.model.matrix().unwrap();
        let from = |end: f64| self.problem.diagonal(|_, sigma| sigma.powi(power) - end.powi(power));
        [from(class.low()), -1.0 * from(class.high())].map(|gap| gap.times(self.projection(Block::Range)))
    }

    /// What Σ is applied to.
    pub fn multiplied(&self, site: Site, part: Part) -> Signal {
        let Evaluation { query, point, .. } = self.call(site);
        let vector = match (self.oracle(site), part) {
            (Oracle::Argmin { .. }, Part::Matrix) => point,
            (Oracle::Argmin { .. }, Part::Transpose) => point.times(self.problem.matrix()) - query,
            (Oracle::Matrix | Oracle::Mixing, Part::Matrix) | (Oracle::Transpose, Part::Transpose) => query,
            other => panic!("there is no product in {other:?}"),
        };
        vector.times(self.projection(Block::Range))
    }

    pub fn excess(&self, site: Site, part: Part) -> Signal {
        match part {
            Part::Function => self.call(site).slope - self.strong_convexity(site) * self.call(site).point,
            _ => self.multiplied(site, part).times(self.spectral_gaps()[0]),
        }
    }

    /// f(x) − m/2·‖x‖² at one of the window's points, or at the point of the same call some steps later.
    pub fn bregman(&self, point: usize, delay: usize) -> f64 {
        let site = later(self.window.points[point].site, delay);
        let x = self.call(site).point;
        self.problem.functions[self.function(site).unwrap()].value(x) - self.strong_convexity(site) / 2.0 * x.dot(x)
    }

    /// What some coordinates stand for, some steps later.
    pub fn values(&self, block: Block, coordinates: &[Coordinate], delay: usize) -> Vec<Signal> {
        let value = |coordinate: &Coordinate| match *coordinate {
            Coordinate::State(index) => self.state(delay, index),
            Coordinate::Excess(site, part) => self.excess(later(site, delay), part),
            Coordinate::Minimiser(site) => self.call(later(site, delay)).point,
            Coordinate::Preimage(index) => {
                let (state, _) = self.window.extras.preimages[index].terms().next().unwrap();
                let image = |sigma: f64| if self.window.model.lfr().mixing { 1.0 - sigma } else { sigma };
                let inverse = |block, sigma| if block == Block::Range { 1.0 / image(sigma) } else { 0.0 };
                self.state(delay, state).times(self.problem.diagonal(inverse))
            }
        };
        let projection = self.projection(block);
        coordinates.iter().map(|coordinate| value(coordinate).times(projection)).collect()
    }

    pub fn row(&self, block: Block, row: &Row) -> Signal {
        row.terms().fold(Signal::ZERO, |sum, (index, weight)| sum + float(weight) * self.coordinates[block][index])
    }

    pub fn vector(&self, vector: &Vector) -> Signal {
        Block::ALL.into_iter().fold(Signal::ZERO, |sum, block| sum + self.row(block, &vector[block]))
    }

    /// V, from its definition, at the state of step 0 or 1.
    pub fn lyapunov(&self, lyapunov: &LyapunovProof, delay: usize) -> f64 {
        let quadratic = |block: Block| {
            let z =
                self.values(block, &self.window.coordinates[block][..lyapunov.function.quadratic[block].len()], delay);
            bilinear(&z, &z, |i, j| float(lyapunov.function.quadratic[block][i].get(j)))
        };
        let values = lyapunov
            .function
            .values
            .iter()
            .enumerate()
            .map(|(point, weight)| float(weight) * self.bregman(point, delay));
        Block::ALL.map(quadratic).into_iter().chain(values).sum()
    }

    /// A form in the first `sizes` coordinates.
    pub fn form(&self, form: &DenseForm, sizes: &Blocks<usize>) -> f64 {
        let quadratic = |block: Block| {
            let z = &self.coordinates[block][..sizes[block]];
            bilinear(z, z, |i, j| float(&form.quadratic[block].entry(i, j)))
        };
        let values = form.values.iter().enumerate().map(|(point, weight)| float(weight) * self.bregman(point, 0));
        Block::ALL.map(quadratic).into_iter().chain(values).sum()
    }

    /// The left side of each of the window's scalar inequalities.
    pub fn inequalities(&self) -> Vec<f64> {
        let indices = 0..2 * self.window.points.len();
        let vectors: Vec<Signal> = indices.map(|index| self.vector(self.window.point_vector(index))).collect();
        let values: Vec<f64> = (0..self.window.points.len()).map(|point| self.bregman(point, 0)).collect();
        let mut sides = Vec::new();
        for inequality in self.interpolation.inequalities(&self.window.extent()) {
            let products = inequality.expanded().map(|(i, j, weight)| float(&weight) * vectors[i].dot(vectors[j]));
            sides.push(inequality.values().map(|(point, sign)| f64::from(sign) * values[point]).chain(products).sum());
        }
        sides
    }

    /// The two lists whose inner products make the window's matrix inequality.
    pub fn gram(&self) -> (Vec<Signal>, Vec<Signal>) {
        let gram = self.interpolation.gram(&self.window.extent());
        gram.iter()
            .map(|[left, right]| {
                (self.row(Block::Range, &left[Block::Range]), self.row(Block::Range, &right[Block::Range]))
            })
            .unzip()
    }
}

fn later(site: Site, delay: usize) -> Site {
    Site { step: site.step + delay, ..site }
}

/// Σ weight(i, j)·⟨leftᵢ, rightⱼ⟩.
pub fn bilinear(left: &[Signal], right: &[Signal], weight: impl Fn(usize, usize) -> f64) -> f64 {
    (0..left.len()).map(|i| (0..right.len()).map(|j| weight(i, j) * left[i].dot(right[j])).sum::<f64>()).sum()
}
