//! The runs of one shape: an exact basis of them along each direction, and their points in floating point.

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row, rational, rounded};
use pdlyap_kernel::method::{Kind, Law};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::{Direction, Track};
use pdlyap_kernel::window::{Point, Vector, Window};
use pdlyap_solver::cones::pack;

use crate::search::shared::scaling::Units;

/// A step, and a point of its window.
type Place = (usize, usize);

#[derive(Clone, Copy)]
pub struct Shape {
    pub lead: usize,
    pub period: usize,
    /// A drift leaves the inequalities a margin only if each function is flat along the cycle, or stays at a kink. Bit i is
    /// set if function i stays at its solution, and otherwise its excess is zero.
    pub drift: Option<usize>,
}

/// A point of a function, on every run.
pub struct PathPoint {
    pub function: usize,
    /// For each direction: the position and the excess over its basis, and then their drifts.
    pub vectors: Vec<[[DVector<f64>; 2]; 2]>,
    /// The size that a product of its two vectors can reach. It is the unit of E too, unless that must be zero.
    pub reach: f64,
    pub unit: f64,
}

/// The runs along one direction. The unknowns are the coordinates of each *slot*: the steps, and then the drifts.
struct Space {
    direction: Direction,
    starts: Vec<usize>,
    equations: Echelon,
    basis: Vec<Row>,
    /// Takes the coordinates of the Gram matrix, in which the scaled runs are orthonormal, to weights for `basis`.
    mixture: DMatrix<f64>,
}

pub struct Runs<'a> {
    windows: &'a [&'a Window],
    shape: Shape,
    pub directions: Vec<Direction>,
    spaces: Vec<Space>,
    /// No two are the same on every run.
    pub visits: Vec<PathPoint>,
    /// By step, then by point.
    pub visit_of: Vec<Vec<usize>>,
}

impl Shape {
    fn steps(self) -> usize {
        self.lead + self.period
    }

    /// The step that each slot belongs to.
    fn slots(self) -> impl Iterator<Item = usize> {
        (0..self.steps()).chain(self.lead..self.steps())
    }
}

impl Space {
    fn new(windows: &[&Window], shape: Shape, direction: Direction, budget: &mut Budget) -> Result<Self> {
        let block = direction.block;
        let mut starts = vec![0];
        shape.slots().for_each(|step| starts.push(starts[starts.len() - 1] + windows[step].coordinates[block].len()));
        let mut space =
            Self { direction, starts, equations: Echelon::default(), basis: Vec::new(), mixture: DMatrix::zeros(0, 0) };
        let one = &Rational::ONE;
        let minus = &Rational::NEG_ONE;
        let first_drift = shape.steps();
        for (slot, step) in shape.slots().enumerate() {
            let window = windows[step];
            let gain = -space.direction.excess_gain(window)?;
            for (query, excess) in window.first_products().filter(|_| block == Block::Range) {
                space.impose(&[(one, slot, excess), (&gain, slot, query)], budget)?;
            }
            let next = match slot + 1 {
                next if next == first_drift => vec![shape.lead, first_drift],
                next if next == first_drift + shape.period => vec![first_drift],
                next => vec![next],
            };
            for (state, after) in window.trajectory[1].iter().enumerate() {
                let before = &windows[shape.steps() - 1].trajectory[0][state][block];
                let terms = next.iter().map(|&next| (minus, next, before)).chain([(one, slot, &after[block])]);
                space.impose(&terms.collect::<Vec<_>>(), budget)?;
            }
            let vanishing: Vec<Row> = match shape.drift {
                None if slot >= first_drift => (0..window.coordinates[block].len()).map(Row::unit).collect(),
                Some(kinks) if slot >= shape.lead => {
                    let side =
                        |point: &Point| [&point.excess, &point.position][(kinks >> point.function) & 1][block].clone();
                    window.points.iter().map(side).collect()
                }
                _ => Vec::new(),
            };
            vanishing.iter().try_for_each(|form| space.impose(&[(one, slot, form)], budget))?;
        }
        Ok(space)
    }

    /// A sum of weighted forms, each in one slot, less what the equations make zero.
    fn form(&self, terms: &[(&Rational, usize, &Row)], budget: &mut Budget) -> Result<Row> {
        let mut sum = Row::default();
        terms.iter().try_for_each(|(weight, slot, row)| sum.add_shifted(weight, row, self.starts[*slot], budget))?;
        self.equations.reduce(sum, budget)
    }

    fn impose(&mut self, terms: &[(&Rational, usize, &Row)], budget: &mut Budget) -> Result<()> {
        self.equations.insert(self.form(terms, budget)?, budget).map(drop)
    }

    fn finish(&mut self, units: &[f64], budget: &mut Budget) -> Result<Option<()>> {
        self.basis = self.equations.null_space(units.len(), budget)?;
        let scaled = DMatrix::from_fn(units.len(), self.basis.len(), |i, j| rounded(self.basis[j].get(i)) / units[i]);
        let inverse = if self.basis.is_empty() { Some(DMatrix::zeros(0, 0)) } else { scaled.qr().r().try_inverse() };
        Ok(inverse.map(|inverse| self.mixture = inverse))
    }

    /// A vector of one slot, over the coordinates of the Gram matrix.
    fn read(&self, slot: usize, vector: &Vector, budget: &mut Budget) -> Result<DVector<f64>> {
        let form = self.form(&[(&Rational::ONE, slot, &vector[self.direction.block])], budget)?;
        let values = self.basis.iter().map(|run| Ok(rounded(&form.dot(run, budget)?))).collect::<Result<Vec<f64>>>()?;
        Ok(self.mixture.tr_mul(&DVector::from_vec(values)))
    }
}

impl<'a> Runs<'a> {
    /// `None` if no run of this shape moves as it should.
    pub fn new(
        windows: &'a [&'a Window],
        shape: Shape,
        directions: Vec<Direction>,
        units: &[Units],
    ) -> Result<Option<Self>> {
        let budget = &mut Budget::default();
        let spaces = directions.iter().map(|direction| Space::new(windows, shape, direction.clone(), budget));
        let spaces = spaces.collect::<Result<_>>()?;
        let mut runs = Self { windows, shape, directions, spaces, visits: Vec::new(), visit_of: Vec::new() };
        let firsts = runs.tie_repeated_calls(budget)?;
        for space in &mut runs.spaces {
            let units: Vec<f64> = shape.slots().flat_map(|step| units[step].0[space.direction.block].clone()).collect();
            if space.finish(&units, budget)?.is_none() {
                return Ok(None);
            }
        }
        let drifts = |space: &Space| space.basis.iter().any(|run| run.len() > space.starts[shape.steps()]);
        if shape.drift.is_some() && !runs.spaces.iter().any(drifts) {
            return Ok(None);
        }
        runs.visit_of = vec![Vec::new(); windows.len()];
        for ((step, index), first) in firsts {
            let visit = if first == (step, index) { runs.visits.len() } else { runs.visit_of[first.0][first.1] };
            runs.visit_of[step].push(visit);
            if visit == runs.visits.len() {
                runs.visits.push(runs.visit(step, &windows[step].points[index], &units[step], budget)?);
            }
        }
        Ok(Some(runs))
    }

    /// Gives two calls of one oracle with one query the same answer. It returns each point with the first like it.
    fn tie_repeated_calls(&mut self, budget: &mut Budget) -> Result<Vec<(Place, Place)>> {
        let windows = self.windows;
        let oracle = |step: usize, point: &Point| &windows[step].model.lfr().channels[point.site.channel].oracle;
        let mut firsts: Vec<(Place, Place)> = Vec::new();
        for (step, window) in windows.iter().enumerate() {
            for (index, point) in window.points.iter().enumerate() {
                let mut first = (step, index);
                // A drift has no repeated call that matters, since its cycle is linear.
                let may_repeat = !matches!(oracle(step, point).law(), Law::Noise { .. })
                    && (self.shape.drift.is_none() || step < self.shape.lead);
                for &(_, (earlier, at)) in firsts.iter().filter(|(known, first)| may_repeat && known == first) {
                    let other = &windows[earlier].points[at];
                    let difference = |space: &Space, [ours, theirs]: [&Vector; 2], budget: &mut Budget| {
                        let block = space.direction.block;
                        space.form(
                            &[(&Rational::ONE, step, &ours[block]), (&Rational::NEG_ONE, earlier, &theirs[block])],
                            budget,
                        )
                    };
                    let queries = [&window.call(point.site).query, &windows[earlier].call(other.site).query];
                    let mut is_same = oracle(step, point) == oracle(earlier, other);
                    for space in &self.spaces {
                        is_same = is_same && difference(space, queries, budget)?.is_zero();
                    }
                    if is_same {
                        for space in &mut self.spaces {
                            space
                                .equations
                                .insert(difference(space, [&point.excess, &other.excess], budget)?, budget)?;
                        }
                        first = (earlier, at);
                        break;
                    }
                }
                firsts.push(((step, index), first));
            }
        }
        Ok(firsts)
    }

    fn visit(&self, step: usize, point: &Point, units: &Units, budget: &mut Budget) -> Result<PathPoint> {
        let is_cyclic = step >= self.shape.lead;
        let mut vectors = Vec::new();
        for space in &self.spaces {
            let mut pair = |slot: usize| {
                Ok([space.read(slot, &point.position, budget)?, space.read(slot, &point.excess, budget)?])
            };
            let still = || Ok([(); 2].map(|()| DVector::zeros(space.basis.len())));
            let [fixed, drift]: [Result<_>; 2] =
                [pair(step), if is_cyclic { pair(step + self.shape.period) } else { still() }];
            vectors.push([fixed?, drift?]);
        }
        let reach = units.norm(&point.position) * units.norm(&point.excess);
        let is_null = |side: usize| vectors.iter().all(|[fixed, _]| fixed[side].iter().all(|entry| *entry == 0.0));
        let has_value =
            self.windows[step].model.functions()[point.function].kind() == Kind::Function && !is_null(0) && !is_null(1);
        Ok(PathPoint { function: point.function, vectors, reach, unit: reach * f64::from(has_value) })
    }

    /// The size of one direction's Gram matrix.
    pub fn size(&self, direction: usize) -> usize {
        self.spaces[direction].basis.len()
    }

    /// The sum of the cycle's squared steps, as packed forms.
    pub fn movement(&self, state_units: &[f64]) -> Vec<f64> {
        let window = self.windows[self.shape.lead];
        let budget = &mut Budget::default();
        let mut form = |space: &Space| {
            let mut form = DMatrix::zeros(space.basis.len(), space.basis.len());
            for (step, (state, unit)) in (self.shape.lead..self.shape.steps())
                .flat_map(|step| state_units.iter().enumerate().map(move |state| (step, state)))
            {
                let change = window.trajectory[1][state].minus(&window.trajectory[0][state], budget);
                if let Ok(change) = change.and_then(|change| space.read(step, &change, budget)) {
                    form.ger(unit.powi(-2), &change, &change, 1.0);
                }
            }
            pack(&form).collect::<Vec<f64>>()
        };
        self.spaces.iter().flat_map(&mut form).collect()
    }

    /// One exact track for each vector of each direction, which is in the coordinates of its Gram matrix.
    pub fn tracks(&self, factors: &[Vec<DVector<f64>>], budget: &mut Budget) -> Result<Vec<Track>> {
        let mut tracks = Vec::new();
        for (space, vector) in self
            .spaces
            .iter()
            .zip(factors)
            .flat_map(|(space, vectors)| vectors.iter().map(move |vector| (space, vector)))
        {
            let mut run = Row::default();
            for (weight, basic) in (&space.mixture * vector).iter().zip(&space.basis) {
                run.add(&rational(*weight)?, basic, budget)?;
            }
            let slot = |ends: &[usize]| (ends[0]..ends[1]).map(|index| run.get(index).clone()).collect();
            let mut steps: Vec<Row> = space.starts.windows(2).map(slot).collect();
            tracks.push(Track {
                direction: space.direction.clone(),
                drifts: steps.split_off(self.shape.steps()),
                steps,
            });
        }
        Ok(tracks)
    }
}
