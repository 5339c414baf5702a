//! The linear program of an orbit, whose rows and columns grow from round to round.
//!
//! This is column generation with cutting planes. A column is a *mode*, a run that each step turns by one angle and shrinks by ρ. A row is
//! the interpolation inequality between two points that are some number of steps apart, its *lag*.

use std::f64::consts::PI;

use pdlyap_kernel::problem::Block;
use pdlyap_solver::sdp::{Iterate, Sdp};

use super::inequalities::{Inequalities, Inequality, Profile};
use super::modes::{Modes, Plane};
use super::pricing::{Candidate, Pricing};

/// The most violated lags that one round adds.
const NEW_LAGS: usize = 16;
/// The lags past which idle ones are dropped.
const ROWS: usize = 120;
/// The most modes that one round keeps, and that it adds.
const COLUMNS: usize = 36;
const NEW_COLUMNS: usize = 8;
/// A row or column that has been idle for this many rounds is dropped.
const PATIENCE: usize = 3;

/// The outcome of one linear program.
pub struct Round {
    pub rate: f64,
    /// The margin with the modes and lags so far.
    pub margin: f64,
    /// What no other mode that was tried could raise it past.
    pub ceiling: f64,
    /// The derivative of the margin in ρ.
    pub slope: f64,
    /// Whether the modes below satisfy the inequalities of every lag.
    pub is_feasible: bool,
    /// By decreasing weight.
    pub modes: Vec<(f64, Candidate)>,
    /// In their units.
    pub values: Vec<f64>,
    /// The dual solution.
    pub multipliers: Vec<(Inequality, f64)>,
}

struct Optimum {
    weights: Vec<f64>,
    values: Vec<f64>,
    margin: f64,
    /// One for each row.
    multipliers: Vec<f64>,
}

pub struct OrbitProgram<'a> {
    modes: &'a Modes,
    inequalities: &'a Inequalities,
    /// The longest lag that counts, if not all do.
    reach: Option<i32>,
    /// Each with the number of rounds for which it has been idle.
    rows: Vec<(Inequality, usize)>,
    columns: Vec<(Candidate, usize)>,
    /// The rows that are never dropped.
    kept: usize,
}

impl<'a> OrbitProgram<'a> {
    pub fn new(modes: &'a Modes, inequalities: &'a Inequalities, reach: Option<i32>, rate: f64) -> Self {
        let rows: Vec<_> = inequalities.nearest(reach.unwrap_or(2).min(2)).into_iter().map(|row| (row, 0)).collect();
        let model = &modes.interpolation.window().model;
        let mut columns = Vec::new();
        for (&block, share) in
            model.blocks().iter().flat_map(|block| [0.0, 0.25, 0.5, 2.0 / 3.0, 1.0].map(|share| (block, share)))
        {
            let plane =
                Plane { block, sigma: model.singular_bounds().1 * f64::from(block == Block::Range), angle: share * PI };
            for coordinates in modes.basis(plane, rate).iter().flat_map(|basis| basis.column_iter()) {
                columns.push((Candidate { plane, coordinates: coordinates.into_owned() }, 0));
            }
        }
        Self { modes, inequalities, reach, kept: rows.len(), rows, columns }
    }

    /// The nearest mode of the same plane at this rate.
    fn moved(&self, mode: &Candidate, rate: f64) -> Option<Candidate> {
        let basis = self.modes.basis(mode.plane, rate)?;
        Some(Candidate {
            plane: mode.plane,
            coordinates: (&basis * basis.ad_mul(&mode.coordinates)).try_normalize(1e-9)?,
        })
    }

    fn profile(&self, mode: &Candidate) -> Profile {
        Profile { angle: mode.plane.angle, vectors: self.modes.vectors(mode.plane.block) * &mode.coordinates }
    }

    fn solve(&self, rate: f64, profiles: &[Profile]) -> Option<Optimum> {
        let rows = self.rows.len();
        let units = &self.inequalities.value_units;
        let entries = |entry: &dyn Fn(Inequality) -> f64| -> Vec<(usize, f64)> {
            (1..).zip(self.rows.iter().map(|(row, _)| entry(*row))).filter(|(_, entry)| *entry != 0.0).collect()
        };
        let weight = |(index, profile): (usize, &Profile)| {
            [
                vec![(0, 1.0)],
                entries(&|row| self.inequalities.of_mode(row, rate, profile)),
                vec![(1 + rows + index, 1.0)],
            ]
            .concat()
        };
        let valued = || (0..units.len()).filter(|&point| units[point] > 0.0);
        let values = valued().map(|point| entries(&|row| self.inequalities.of_value(row, rate, point)));
        let program = Sdp {
            is_sparse: false,
            equations: 1,
            scalars: rows + profiles.len(),
            matrices: Vec::new(),
            columns: profiles.iter().enumerate().map(weight).chain(values).chain([entries(&|_| -1.0)]).collect(),
            offsets: (0..=rows + profiles.len()).map(|row| -f64::from(row == 0)).collect(),
        };
        let Iterate { variables: mut weights, duals: multipliers } = program.solve(1e-11)?;
        let margin = weights.pop()?;
        let mut values = vec![0.0; units.len()];
        valued().zip(weights.split_off(profiles.len())).for_each(|(point, value)| values[point] = value);
        Some(Optimum { weights, values, margin, multipliers: multipliers[1..=rows].to_vec() })
    }

    /// The `active` rows times their multipliers, at the `used` modes moved to this rate. Its slope is that of the margin.
    fn lagrangian(
        &self,
        rate: f64,
        weights: &[f64],
        used: &[usize],
        values: &[f64],
        active: &[(Inequality, f64)],
    ) -> Option<f64> {
        let mut sum = 0.0;
        for &index in used {
            let profile = self.profile(&self.moved(&self.columns[index].0, rate)?);
            sum += weights[index]
                * active.iter().map(|&(row, y)| y * self.inequalities.of_mode(row, rate, &profile)).sum::<f64>();
        }
        let of_values = |&(row, y): &(Inequality, f64)| -> f64 {
            values
                .iter()
                .enumerate()
                .map(|(point, value)| y * value * self.inequalities.of_value(row, rate, point))
                .sum()
        };
        Some(sum + active.iter().map(of_values).sum::<f64>())
    }

    /// Solves the program at this rate, and then renews its rows and columns.
    pub fn round(&mut self, rate: f64) -> Option<Round> {
        self.columns = self.columns.iter().filter_map(|(mode, idle)| Some((self.moved(mode, rate)?, *idle))).collect();
        let profiles: Vec<Profile> = self.columns.iter().map(|(mode, _)| self.profile(mode)).collect();
        let Optimum { weights, values, margin, multipliers } = self.solve(rate, &profiles)?;
        // What is left out is far below the margin.
        let negligible = (1e-4 * margin.abs()).clamp(1e-10, 1e-6);
        let used: Vec<usize> = (0..weights.len()).filter(|&index| weights[index] > negligible).collect();
        let active: Vec<(Inequality, f64)> = self
            .rows
            .iter()
            .map(|(row, _)| *row)
            .zip(multipliers.iter().copied())
            .filter(|(_, y)| *y > 1e-12)
            .collect();

        let lagrangian = |rate: f64| self.lagrangian(rate, &weights, &used, &values, &active);
        let nudge = 1e-4 * (1.0 - rate).abs().min(rate);
        let slope = (lagrangian(rate + nudge)? - lagrangian(rate)?) / nudge;

        // The rows of all other lags are tried on this solution.
        let mixture: Vec<(f64, &Profile)> = used.iter().map(|&index| (weights[index], &profiles[index])).collect();
        let floor = margin - 0.3 * margin.abs();
        let scanned = self.inequalities.below(floor, self.reach, rate, &mixture, &values);
        let is_feasible =
            margin > 1e-9 && scanned.as_ref().is_some_and(|rows| rows.iter().all(|(value, _)| *value > 0.05 * margin));
        let violated = scanned.or_else(|| self.inequalities.below(floor, Some(2000), rate, &mixture, &values))?;

        // The dual solution tells which other modes would raise the margin most.
        let pricing = Pricing { modes: self.modes, form: self.inequalities.form(active.iter().copied(), rate), rate };
        let local_maxima = pricing.local_maxima(used.iter().map(|&index| self.columns[index].0.plane));
        let ceiling = local_maxima.first().map_or(margin, |(value, _)| value.max(margin));
        let mut modes: Vec<(f64, Candidate)> =
            used.iter().map(|&index| (weights[index], self.columns[index].0.clone())).collect();
        modes.sort_by(|left, right| right.0.total_cmp(&left.0));

        self.renew_columns(
            &weights,
            negligible,
            local_maxima,
            margin + (0.2 * (ceiling - margin)).max(0.01 * margin.abs()),
        );
        self.renew_rows(&multipliers, violated);
        Some(Round { rate, margin, ceiling, slope, is_feasible, modes, values, multipliers: active })
    }

    /// An interior-point solution spreads its weight over modes that are nearly the same, so only the heaviest stay.
    fn renew_columns(&mut self, weights: &[f64], negligible: f64, local_maxima: Vec<(f64, Candidate)>, threshold: f64) {
        let mut weighted: Vec<(f64, (Candidate, usize))> =
            weights.iter().copied().zip(self.columns.drain(..)).collect();
        weighted.sort_by(|left, right| right.0.total_cmp(&left.0));
        let aged =
            weighted.into_iter().map(|(weight, (mode, idle))| (mode, if weight > negligible { 0 } else { idle + 1 }));
        self.columns = aged.filter(|(_, idle)| *idle < PATIENCE).take(COLUMNS).collect();
        let new = local_maxima.into_iter().filter(|(value, _)| *value > threshold).take(NEW_COLUMNS);
        self.columns.extend(new.map(|(_, mode)| (mode, 0)));
    }

    /// Neighbouring lags are violated together, so one is added for each band of them.
    fn renew_rows(&mut self, multipliers: &[f64], mut violated: Vec<(f64, Inequality)>) {
        for ((_, idle), multiplier) in self.rows.iter_mut().zip(multipliers).skip(self.kept) {
            *idle = if *multiplier > 1e-9 { 0 } else { *idle + 1 };
        }
        if self.rows.len() > self.kept + ROWS {
            self.rows.retain(|(_, idle)| *idle < 2 * PATIENCE);
        }
        violated.sort_by(|left, right| left.0.total_cmp(&right.0));
        let band = |row: &Inequality| {
            (row.pair, row.lag.steps().signum(), (4.0 * f64::from(row.lag.steps().abs()).ln()) as i32)
        };
        let mut bands = Vec::new();
        for (_, row) in violated {
            if bands.len() < NEW_LAGS
                && !bands.contains(&band(&row))
                && self.rows.iter().all(|(known, _)| *known != row)
            {
                bands.push(band(&row));
                self.rows.push((row, 0));
            }
        }
    }
}
