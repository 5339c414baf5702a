//! The interpolation inequalities of an orbit, in floating point. Each is linear in the modes' weights and the values.

use nalgebra::{Complex, DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::problem::{Datum, FunctionClass, Rule, Scope};

use super::modes::{Amplitude, Modes};

/// The most lags that are scanned in one direction.
const LAGS: i32 = 30_000;

/// A rule for two points.
struct Pair {
    first: usize,
    second: usize,
    /// The weights of the products among the first point's two vectors, among the second's, and across.
    within: [[[f64; 2]; 2]; 2],
    across: [[f64; 2]; 2],
    /// The weight of each point's value.
    values: [f64; 2],
    /// Whether only the solution is ever the other point.
    is_alone: bool,
    /// What the rule has been divided by.
    unit: f64,
}

/// A pair's first point at step 0, and its second at another step or at the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lag {
    Steps(i32),
    /// Only this point of the two is not the solution.
    Alone(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inequality {
    pub pair: usize,
    pub lag: Lag,
}

/// Two of the solution and some (point, step).
pub type Ends = [Option<(usize, usize)>; 2];

/// A mode of unit size, as the position and excess of each point.
pub struct Profile {
    pub angle: f64,
    pub vectors: DVector<Amplitude>,
}

/// Σ y·(inequality), as a Hermitian form in a profile: a constant part, and one for each lag.
pub struct DenseForm {
    within: DMatrix<Amplitude>,
    across: Vec<(i32, usize, usize, f64)>,
}

pub struct Inequalities {
    /// In units of the size that their terms can reach.
    pairs: Vec<Pair>,
    /// The size that each point's value can reach, or zero if it is in no inequality.
    pub value_units: Vec<f64>,
}

impl Lag {
    /// The weights of the first point's terms, the second's, and those across, with the larger point of size 1.
    fn weights(self, rate: f64) -> [f64; 3] {
        match self {
            Self::Alone(which) => [f64::from(which == 0), f64::from(which == 1), 0.0],
            Self::Steps(lag) if (lag >= 0) == (rate <= 1.0) => [1.0, rate.powi(2 * lag), rate.powi(lag)],
            Self::Steps(lag) => [rate.powi(-2 * lag), 1.0, rate.powi(-lag)],
        }
    }

    pub fn steps(self) -> i32 {
        if let Self::Steps(lag) = self { lag } else { 0 }
    }
}

impl Pair {
    /// The two points' own terms, and the complex one across.
    fn terms(&self, profile: &Profile) -> ([f64; 2], Amplitude) {
        let form = |weights: &[[f64; 2]; 2], left: usize, right: usize| -> Amplitude {
            let entry = |(i, j): (usize, usize)| {
                profile.vectors[2 * left + i].conj() * profile.vectors[2 * right + j] * weights[i][j]
            };
            [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().map(entry).sum()
        };
        let within =
            [form(&self.within[0], self.first, self.first).re, form(&self.within[1], self.second, self.second).re];
        (within, form(&self.across, self.first, self.second))
    }
}

impl Inequalities {
    pub fn new(modes: &Modes, rules: fn(&FunctionClass) -> Result<Vec<Rule>>) -> Result<Self> {
        let window = modes.interpolation.window();
        let size = |point: usize| {
            modes.units.norm(&window.points[point].position) * modes.units.norm(&window.points[point].excess)
        };
        let mut pairs = Vec::new();
        let mut value_units = vec![0.0; window.points.len()];
        for (function, class) in window.model.functions().iter().enumerate() {
            let points = || {
                (0..window.points.len())
                    .filter(|&point| window.points[point].function == function && !modes.is_tied(point))
            };
            for rule in rules(class)? {
                for (first, second) in points().flat_map(|first| points().map(move |second| (first, second))) {
                    let unit = size(first).max(size(second));
                    let value = f64::from(rule.has_values) / unit;
                    let mut pair = Pair {
                        first,
                        second,
                        within: Default::default(),
                        across: Default::default(),
                        values: [value * size(first), -value * size(second)],
                        is_alone: rule.scope == Scope::Alone,
                        unit,
                    };
                    for (left, right, weight) in rule.expanded() {
                        *match (left, right) {
                            (Datum::First(i), Datum::First(j)) => &mut pair.within[0][i as usize][j as usize],
                            (Datum::Second(i), Datum::Second(j)) => &mut pair.within[1][i as usize][j as usize],
                            (Datum::First(i), Datum::Second(j)) | (Datum::Second(j), Datum::First(i)) => {
                                &mut pair.across[i as usize][j as usize]
                            }
                        } += rounded(&weight) / unit;
                    }
                    value_units[first] = f64::from(rule.has_values) * size(first);
                    pairs.push(pair);
                }
            }
        }
        Ok(Self { pairs, value_units })
    }

    /// Those with the solution, and those of at most `reach` lags.
    pub fn nearest(&self, reach: i32) -> Vec<Inequality> {
        let of_pair = |(index, pair): (usize, &Pair)| {
            let same = pair.first == pair.second;
            let is_alone = pair.is_alone;
            let lags = (-reach..=reach).filter(move |&lag| !is_alone && (lag != 0 || !same)).map(Lag::Steps);
            lags.chain([0, 1].map(Lag::Alone).into_iter().filter(move |_| same))
                .map(move |lag| Inequality { pair: index, lag })
        };
        self.pairs.iter().enumerate().flat_map(of_pair).collect()
    }

    /// The two ends as (point, step) with the earlier at step 0, and the multiplier of the rule itself. It is for ρ < 1.
    pub fn placed(&self, Inequality { pair, lag }: Inequality, multiplier: f64) -> (Ends, f64) {
        let Pair { first, second, unit, .. } = self.pairs[pair];
        let ends = [(first, (-lag.steps()).max(0) as usize), (second, lag.steps().max(0) as usize)];
        ([0, 1].map(|which| Some(ends[which]).filter(|_| lag != Lag::Alone(1 - which))), multiplier / unit)
    }

    /// The coefficient of a mode's weight.
    pub fn of_mode(&self, Inequality { pair, lag }: Inequality, rate: f64, profile: &Profile) -> f64 {
        let (within, across) = self.pairs[pair].terms(profile);
        let [first, second, between] = lag.weights(rate);
        first * within[0]
            + second * within[1]
            + between * (across * Complex::cis(profile.angle * f64::from(lag.steps()))).re
    }

    /// The coefficient of a point's value, in its unit.
    pub fn of_value(&self, Inequality { pair, lag }: Inequality, rate: f64, point: usize) -> f64 {
        let Pair { first, second, values, .. } = &self.pairs[pair];
        let weights = lag.weights(rate);
        f64::from(*first == point) * weights[0] * values[0] + f64::from(*second == point) * weights[1] * values[1]
    }

    pub fn form(&self, weighted: impl Iterator<Item = (Inequality, f64)>, rate: f64) -> DenseForm {
        let size = 2 * self.value_units.len();
        let mut form = DenseForm { within: DMatrix::zeros(size, size), across: Vec::new() };
        for (Inequality { pair, lag }, multiplier) in weighted {
            let pair = &self.pairs[pair];
            let weights = lag.weights(rate).map(|weight| weight * multiplier);
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                form.within[(2 * pair.first + i, 2 * pair.first + j)] += weights[0] * pair.within[0][i][j];
                form.within[(2 * pair.second + i, 2 * pair.second + j)] += weights[1] * pair.within[1][i][j];
                form.across.push((
                    lag.steps(),
                    2 * pair.first + i,
                    2 * pair.second + j,
                    weights[2] * pair.across[i][j],
                ));
            }
        }
        form.across.retain(|(.., weight)| *weight != 0.0);
        form
    }

    /// Each inequality of up to `reach` lags that is below `floor`, with its value. `None`
    /// for `reach` is every lag, and `None` is returned if they are too many.
    pub fn below(
        &self,
        floor: f64,
        reach: Option<i32>,
        rate: f64,
        modes: &[(f64, &Profile)],
        values: &[f64],
    ) -> Option<Vec<(f64, Inequality)>> {
        let mut found = Vec::new();
        for (index, pair) in self.pairs.iter().enumerate().filter(|(_, pair)| !pair.is_alone) {
            let mut within = [pair.values[0] * values[pair.first], pair.values[1] * values[pair.second]];
            let mut across = Vec::new();
            for &(weight, profile) in modes {
                let terms = pair.terms(profile);
                within = [within[0] + weight * terms.0[0], within[1] + weight * terms.0[1]];
                across.push((terms.1 * weight, Complex::cis(profile.angle)));
            }
            let size: f64 = across.iter().map(|(term, _)| term.norm()).sum();
            for sign in [1, -1] {
                let mut terms = across.clone();
                let mut shrunk = 1.0;
                let [large, small] = if (sign > 0) == (rate <= 1.0) { within } else { [within[1], within[0]] };
                for lag in 1..=reach.unwrap_or(LAGS + 1) {
                    shrunk *= rate.min(1.0 / rate);
                    if large - shrunk * size >= floor || shrunk < 1e-12 {
                        break;
                    }
                    (lag <= LAGS).then_some(())?;
                    terms.iter_mut().for_each(|(term, turn)| *term *= if sign > 0 { *turn } else { turn.conj() });
                    let value = large + shrunk * (shrunk * small + terms.iter().map(|(term, _)| term.re).sum::<f64>());
                    found.extend(
                        (value < floor).then_some((value, Inequality { pair: index, lag: Lag::Steps(sign * lag) })),
                    );
                }
            }
        }
        Some(found)
    }
}

impl DenseForm {
    /// The longest lag that counts in it.
    pub fn reach(&self) -> i32 {
        let greatest = self.across.iter().fold(0.0_f64, |greatest, term| greatest.max(term.3.abs()));
        self.across.iter().filter(|term| term.3.abs() > 1e-8 * greatest).map(|(lag, ..)| lag.abs()).max().unwrap_or(0)
    }

    /// The form at this angle, on the span of these profiles.
    pub fn on(&self, angle: f64, profiles: &DMatrix<Amplitude>) -> DMatrix<Amplitude> {
        let mut matrix = self.within.clone();
        for terms in self.across.chunk_by(|left, right| left.0 == right.0) {
            let turn = Complex::cis(angle * f64::from(terms[0].0));
            terms.iter().for_each(|&(_, i, j, weight)| matrix[(i, j)] += turn * weight);
        }
        profiles.ad_mul(&(matrix * profiles)).hermitian_part()
    }
}
