//! The modes that a method admits: given the excesses of its calls, its equations fix every other amplitude.

use std::sync::Arc;

use nalgebra::{Complex, DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row, rational};
use pdlyap_kernel::problem::{Block, Blocks, Model};
use pdlyap_kernel::theorem::{Direction, Mode, Witness};
use pdlyap_kernel::window::{Coordinate, Formulation, Interpolation, Part, Window};

use crate::search::shared::scaling::Units;

pub type Amplitude = Complex<f64>;

/// Where a mode lives, and how far it turns in a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    pub block: Block,
    pub sigma: f64,
    /// From 0 to π.
    pub angle: f64,
}

impl Plane {
    /// A rational point of the circle within 10⁻⁹ of its angle, from the tangent of half the angle to the nearer of ±1.
    fn turn(&self) -> Result<[Rational; 2]> {
        let is_obtuse = self.angle > std::f64::consts::FRAC_PI_2;
        let half = if is_obtuse { std::f64::consts::PI - self.angle } else { self.angle } / 2.0;
        let tangent = rational((half.tan() * 2.0_f64.powi(36)).round() * 0.5_f64.powi(36))?;
        let real = Rational::ONE - tangent.sqr();
        let norm = Rational::ONE + tangent.sqr();
        Ok([if is_obtuse { -real } else { real } / &norm, Rational::from(2) * tangent / norm])
    }
}

/// rows[0] = z·rows[1] + (σ − low)·rows[2], in the coordinates of one block.
type ModeEquation = [Row; 3];

/// One block's equations.
#[derive(Default)]
struct ModeSystem {
    equations: Vec<ModeEquation>,
    /// The three parts of the equations, over the scaled coordinates.
    scaled: [DMatrix<f64>; 3],
    /// The coordinates that can be chosen.
    free: Vec<usize>,
    /// The position and excess of each point, over the scaled coordinates.
    vectors: DMatrix<Amplitude>,
}

pub struct Modes {
    pub interpolation: Arc<Interpolation>,
    pub units: Units,
    /// (p, q), where point q is where point p is a step later. The later in the window is then no point of its own.
    pub ties: Vec<(usize, usize)>,
    systems: Blocks<ModeSystem>,
}

impl Modes {
    pub fn new(model: &Arc<Model>, state_units: &[f64]) -> Result<Self> {
        let interpolation = Witness::interpolation(model)?;
        let window = interpolation.window();
        let units = Units::new(window, state_units);
        let two_steps = Interpolation::new(model, Formulation::Standard, 2);
        let later = |point: usize| Some((point, two_steps.as_ref().ok()?.window().shifted_point(point)?));
        let ties: Vec<(usize, usize)> =
            (0..window.points.len()).filter_map(later).filter(|&(p, q)| p != q && q < window.points.len()).collect();
        let systems = Blocks::from_fn(|block| ModeSystem::new(window, &units, &ties, block));
        Ok(Self { interpolation, units, ties, systems })
    }

    pub fn is_tied(&self, point: usize) -> bool {
        self.ties.iter().any(|&(p, q)| p.max(q) == point)
    }

    /// An orthonormal basis of the scaled coordinates of the modes in this plane, unless there is none.
    pub fn basis(&self, plane: Plane, rate: f64) -> Option<DMatrix<Amplitude>> {
        let ModeSystem { scaled: [constant, shifted, query], free, .. } = &self.systems[plane.block];
        let z = Complex::from_polar(rate, plane.angle);
        let gain = plane.sigma - self.interpolation.window().model.singular_bounds().0;
        let (equations, size) = constant.shape();
        if free.is_empty() || equations + free.len() != size {
            return None;
        }
        let entry = |i: usize, j: usize| match i.checked_sub(equations) {
            Some(chosen) => f64::from(free[chosen] == j).into(),
            None => constant[(i, j)] - gain * query[(i, j)] - z * shifted[(i, j)],
        };
        let mut basis = DMatrix::from_fn(size, free.len(), |i, j| Amplitude::from(f64::from(i == equations + j)));
        DMatrix::from_fn(size, size, entry).lu().solve_mut(&mut basis).then_some(())?;
        for index in 0..free.len() {
            let (before, mut column) = basis.columns_range_pair_mut(..index, index);
            for _ in 0..2 * index.min(1) {
                column -= &before * before.ad_mul(&column);
            }
            column.try_normalize_mut(f64::MIN_POSITIVE)?;
        }
        basis.iter().all(|entry| entry.re.is_finite() && entry.im.is_finite()).then_some(basis)
    }

    /// Maps scaled coordinates to the position and excess of each point.
    pub fn vectors(&self, block: Block) -> &DMatrix<Amplitude> {
        &self.systems[block].vectors
    }

    /// The mode that has the same free coordinates as these scaled ones, in exact numbers.
    pub fn exactly(&self, plane: Plane, rate: &Rational, coordinates: &DVector<Amplitude>) -> Result<Mode> {
        let system = &self.systems[plane.block];
        let budget = &mut Budget::default();
        let turn = plane.turn()?;
        let singular_value = rational(plane.sigma)?;
        let [real, imaginary] = turn.each_ref().map(|part| part * rate);
        let gain = &singular_value - &self.interpolation.window().spectrum.low;
        // Column 0 is the constant. The real parts follow it, and then the imaginary ones.
        let size = coordinates.len();
        let mut echelon = Echelon::default();
        for (&index, (part, start)) in system.free.iter().flat_map(|index| [(index, (0, 1)), (index, (1, 1 + size))]) {
            let value = [coordinates[index].re, coordinates[index].im][part] * self.units.0[plane.block][index];
            echelon.insert(Row::sparse([(0, rational(-value)?), (start + index, Rational::ONE)]), budget)?;
        }
        for [constant, shifted, query] in &system.equations {
            for (part, other, sign) in [(1, 1 + size, &imaginary), (1 + size, 1, &-&imaginary)] {
                let mut equation = Row::default();
                let terms = [
                    (&Rational::ONE, constant, part),
                    (&-&real, shifted, part),
                    (&-&gain, query, part),
                    (sign, shifted, other),
                ];
                terms
                    .into_iter()
                    .try_for_each(|(weight, row, start)| equation.add_shifted(weight, row, start, budget))?;
                echelon.insert(equation, budget)?;
            }
        }
        let mut part = |start: usize| -> Result<Row> {
            (start..start + size).map(|column| Ok(echelon.reduce(Row::unit(column), budget)?.get(0).clone())).collect()
        };
        Ok(Mode {
            direction: Direction { block: plane.block, singular_value },
            turn,
            coordinates: [part(1)?, part(1 + size)?],
        })
    }
}

impl ModeSystem {
    fn new(window: &Window, units: &Units, ties: &[(usize, usize)], block: Block) -> Self {
        let size = window.coordinates[block].len();
        let zero = Row::default;
        let excess = |point: usize| window.points[point].excess[block].clone();
        let steps =
            window.shifted(block).into_iter().enumerate().map(|(index, next)| [next.clone(), Row::unit(index), zero()]);
        let products = window.first_products().filter(|_| block == Block::Range);
        let products = products.map(|(query, excess)| [excess.clone(), zero(), query.clone()]);
        let tied = ties.iter().filter(|(p, _)| !excess(*p).is_zero()).map(|&(p, q)| [excess(q), excess(p), zero()]);
        let equations: Vec<ModeEquation> = steps.chain(products).chain(tied).collect();

        let table = |rows: Vec<&Row>| {
            let rows: Vec<Vec<f64>> = rows.into_iter().map(|row| units.row(block, row)).collect();
            DMatrix::from_fn(rows.len(), size, |i, j| rows[i].get(j).copied().unwrap_or(0.0))
        };
        let mut scaled = [0, 1, 2].map(|part| table(equations.iter().map(|equation| &equation[part]).collect()));
        for row in 0..equations.len() {
            let greatest = scaled[0].row(row).amax().max(scaled[1].row(row).amax());
            scaled.iter_mut().for_each(|part| part.row_mut(row).unscale_mut(greatest));
        }
        let is_free = |index: &usize| {
            matches!(window.coordinates[block][*index], Coordinate::Excess(_, Part::Function))
                && ties.iter().all(|&(p, q)| excess(p.max(q)).len() != index + 1)
        };
        let vectors = table((0..2 * window.points.len()).map(|index| &window.point_vector(index)[block]).collect());
        Self { equations, scaled, free: (0..size).filter(is_free).collect(), vectors: vectors.map(Amplitude::from) }
    }
}
