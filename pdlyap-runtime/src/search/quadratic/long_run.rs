//! How a measure falls over very many steps, on problems of one variable. It only guides a search.
//!
//! A curvature or a singular value near 1/k or 1/k² is what makes a method slow at step k, so the problems have them on a scale of
//! logarithms. The coefficients are held fixed for ever longer stretches of steps, each of which is then a power of one matrix.

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Row, rounded};
use pdlyap_kernel::method::{Law, Lfr, Side};
use pdlyap_kernel::problem::{Family, MeasureCalls, Schedule};

use super::dynamics::Dynamics;
use super::sample::DiagonalProblem;
use super::{LowerBound, Position, is_angle};

/// A run has 2 to this power steps, and the first half of those doublings are *early*.
const DOUBLINGS: usize = 18;
/// A stretch is this many doublings shorter than the steps before it.
const FINENESS: usize = 2;
/// A power fails if k to that power, times the measure, is this many times greater at the end than at any early step.
const RISE: f64 = 30.0;
/// The powers of ten by which a problem comes near to the low end of its class.
const DECADES: i32 = 11;
/// The high end, but for an infinite curvature, whose gap cannot be computed.
const HIGH: f64 = 1.0 - 1e-9;

pub struct LongRun {
    /// After each stretch: the steps so far, and the greatest ratio of the two measures.
    ratios: Vec<(f64, f64)>,
    /// The greatest spectral radius of the last step, on the corners of the class.
    radius: f64,
}

/// A measure on quadratic problems, where each gap is half the product of its point and its slope.
struct Measured {
    calls: MeasureCalls,
    probes: Dynamics,
}

impl Measured {
    fn new(calls: MeasureCalls) -> Self {
        Self { probes: Dynamics::of(&calls.probes), calls }
    }

    /// The matrix of its quadratic form in the entries of the state.
    fn form(&self, sample: &DiagonalProblem, entries: &[(usize, usize)]) -> DMatrix<f64> {
        let lfr = &self.calls.probes;
        let row = |row: &Row| self.probes.row(lfr, row, sample, entries);
        let mut form = DMatrix::zeros(entries.len(), entries.len());
        for (weight, [left, right]) in &self.calls.products {
            form += row(left) * row(right).transpose() * rounded(weight);
        }
        for (weight, _, channel) in &self.calls.gaps {
            let query = row(&lfr.channels[*channel].query);
            let answer = row(&Row::unit(lfr.states.len() + channel));
            // The equation of the call gives the other side of its pair.
            let other = match self.probes.laws()[*channel] {
                Law::Graph { point, slope, answer: Side::Point, .. } => (query - &answer * point) / slope,
                Law::Graph { point, slope, answer: Side::Slope, .. } => (query - &answer * slope) / point,
                _ => continue,
            };
            form += other * answer.transpose() * rounded(weight) / 2.0;
        }
        form
    }
}

impl LongRun {
    /// The `schedule` has the first steps of the family, and its measures.
    pub fn new(family: &Family, schedule: &Schedule) -> Result<Self> {
        let model = schedule.model();
        let mut stretches = Vec::new();
        let mut done = 0_usize;
        while done < 1 << DOUBLINGS {
            let doublings = (done.max(1).ilog2() as usize).saturating_sub(FINENESS);
            let lfr: Option<Lfr> =
                (schedule.steps().len() > 1).then(|| family.at(&[(done + (1 << doublings) / 2).into()])).transpose()?;
            done += 1 << doublings;
            stretches.push((done, doublings, Dynamics::of(lfr.as_ref().unwrap_or(model.lfr()))));
        }
        let start = model.lfr().start_map().map(|map| Dynamics::of(&map));
        let [before, after] = schedule.measure_calls().clone().map(Measured::new);
        let end = &after.calls.measure;
        let changing = stretches.iter().filter(|_| end.changes());
        let later = changing.map(|(done, ..)| MeasureCalls::new(model, end.clone(), *done).map(Measured::new));
        let later: Vec<Measured> = later.collect::<Result<_>>()?;

        let mut run = Self { ratios: stretches.iter().map(|(done, ..)| (*done as f64, 0.0)).collect(), radius: 0.0 };
        let search = LowerBound::new(model)?;
        for sample in search.slow_positions().iter().map(|position| search.sample((1, 1), position)) {
            let entries = before.probes.entries(&sample);
            let matrix =
                |map: &Dynamics| DMatrix::from_vec(entries.len(), entries.len(), map.matrix(&sample, &entries));
            // Each column is the run from one state.
            let mut states = start.as_ref().map_or_else(|| DMatrix::identity(entries.len(), entries.len()), matrix);
            let sizes = (states.transpose() * before.form(&sample, &entries) * &states).diagonal();
            let mut form = after.form(&sample, &entries);
            let mut measured = vec![f64::INFINITY; entries.len()];
            let mut spare = states.clone();
            for (place, ((_, doublings, step), (_, ratio))) in stretches.iter().zip(&mut run.ratios).enumerate() {
                form = later.get(place).map_or(form, |measure| measure.form(&sample, &entries));
                let mut power = matrix(step);
                for _ in 0..*doublings {
                    power.mul_to(&power, &mut spare);
                    std::mem::swap(&mut power, &mut spare);
                }
                power.mul_to(&states, &mut spare);
                std::mem::swap(&mut states, &mut spare);
                form.mul_to(&states, &mut spare);
                for (column, size) in sizes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
                    let now = states.column(column).dot(&spare.column(column));
                    measured[column] = if end.is_least { measured[column].min(now) } else { now };
                    *ratio = ratio.max(measured[column] / size);
                }
            }
        }
        if let Some((.., last)) = stretches.last() {
            let radii = search.corner_samples().into_iter().filter_map(|sample| last.rate(&sample, &search.units));
            run.radius = radii.fold(0.0, f64::max);
        }
        Ok(run)
    }

    /// Whether the measure seems to fall more slowly than 1/k to this power.
    pub fn is_slower_than(&self, power: f64) -> bool {
        let scaled = |&(steps, ratio): &(f64, f64)| ratio * steps.powf(power);
        let early = self.ratios.iter().filter(|(steps, _)| steps.log2() <= (DOUBLINGS / 2) as f64);
        self.ratios.last().map(scaled) > Some(RISE * early.map(scaled).fold(0.0, f64::max))
    }

    /// The factor by which the squared state falls at a late step, if it does. The measure may fall faster.
    pub fn factor(&self) -> Option<f64> {
        Some(self.radius.powi(2)).filter(|factor| *factor < 1.0 - 1e-9)
    }
}

impl LowerBound<'_> {
    /// Each corner, with one number or all of them near the low end.
    fn slow_positions(&self) -> Vec<Position> {
        let free = self.free((1, 1));
        let mut positions = Vec::new();
        for corner in self.corners() {
            let corner: Position = corner.iter().map(|share| share.min(HIGH)).collect();
            let low: Vec<usize> =
                free.iter().copied().filter(|&entry| !is_angle(entry) && corner[entry] == 0.0).collect();
            let groups = low.chunks(1).chain((low.len() > 1).then_some(&low[..]));
            for (group, decade) in groups.flat_map(|group| (0..DECADES).map(move |decade| (group, decade))) {
                positions.push(corner.clone());
                let position = positions.last_mut().expect("one was added");
                group.iter().for_each(|&entry| position[entry] = 0.3 * 0.1_f64.powi(decade));
            }
            positions.push(corner);
        }
        positions
    }
}
