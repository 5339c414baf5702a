//! How large each excess of a window gets on quadratic problems of one variable.
//!
//! A bound that takes the excesses as independent is off by a factor at every call, and so by orders of magnitude
//! after a long loop. These trajectories are real ones, and do not drift like that.

use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::method::{Kind, Law};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Coordinate, Part, Site, Window};

use super::halton;

/// How many problems are tried.
const PROBLEMS: usize = 48;

/// A problem: where Σ, and then each function's curvature, lies between its bounds.
type Shares = Vec<f64>;

pub fn corners(window: &Window) -> impl Iterator<Item = Shares> + use<> {
    let dimensions = window.model.functions().len() + 1;
    let corner = move |pattern: usize| (0..dimensions).map(|axis| ((pattern >> (axis % 4)) & 1) as f64).collect();
    (0..1_usize << dimensions.min(4)).map(corner)
}

/// The corners, and points inside of which half crowd towards the low ends, where long loops are slowest.
fn problems(window: &Window) -> impl Iterator<Item = Shares> {
    let inside = |index: usize| {
        let crowded = |share: f64| if index.is_multiple_of(2) { share } else { share.powi(4) };
        halton::point(index / 2 + 1, window.model.functions().len() + 1).into_iter().map(crowded).collect()
    };
    corners(window).chain((0..).map(inside)).take(PROBLEMS)
}

/// An excess, as a multiple of the query of its call.
struct Response {
    site: Site,
    part: Part,
    query: Vec<f64>,
    law: Law<f64>,
    /// The largest ratio of the excess to the query.
    gain: f64,
}

impl Response {
    fn query_at(&self, values: &[f64]) -> f64 {
        self.query.iter().zip(values).map(|(weight, value)| weight * value).sum()
    }

    fn ratio(&self, window: &Window, (low, high): (f64, f64), shares: &Shares) -> f64 {
        let Law::Coupled { function, penalty: mu, step, .. } = self.law else {
            return self.gain * shares[self.law.function().map_or(0, |function| function + 1)];
        };
        let class = window.model.functions()[function];
        let share = shares[function + 1].min(1.0 - 1e-9);
        let m = class.strong_convexity();
        let sigma = low + shares[0] * (high - low);
        let surplus = share / ((1.0 - share) / (m + mu * high * high) + 1.0 / (class.smoothness() - m));
        let position = match step {
            Some(step) => 1.0 / (1.0 + step * (m + surplus + mu * sigma * sigma)),
            None => mu * sigma / (m + surplus + mu * sigma * sigma),
        };
        match self.part {
            Part::Function => surplus * position,
            Part::Matrix => (sigma - low) * position,
            Part::Transpose => (sigma - low) * (sigma * position - f64::from(step.is_none())),
        }
    }
}

/// One block of a window, on the quadratic problems.
pub struct Quadratics<'a> {
    window: &'a Window,
    spectrum: (f64, f64),
    states: usize,
    /// For each coordinate after the states.
    responses: Vec<Response>,
}

impl<'a> Quadratics<'a> {
    pub fn new(window: &'a Window, block: Block) -> Self {
        let response = |coordinate: &Coordinate| {
            let (site, part, is_excess) = match *coordinate {
                Coordinate::State(_) => return None,
                Coordinate::Excess(site, part) => (site, part, true),
                // No query depends on these, so they can stay at zero.
                Coordinate::Minimiser(_) | Coordinate::Preimage(_) => {
                    (Site { step: 0, channel: 0 }, Part::Function, false)
                }
            };
            let law = window.model.lfr().channels[site.channel].oracle.law().map(rounded);
            let query = if is_excess { window.call(site).query[block].rounded() } else { Vec::new() };
            Some(Response { site, part, query, law, gain: gain(window, site, part) })
        };
        Self {
            window,
            spectrum: (rounded(&window.spectrum.low), rounded(&window.spectrum.high)),
            states: window.states(block).len(),
            responses: window.coordinates[block].iter().filter_map(response).collect(),
        }
    }

    /// Every coordinate, when one state starts at `size` and the others at zero.
    pub fn run(&self, shares: &Shares, state: usize, size: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.states + self.responses.len()];
        values[state] = size;
        for (index, response) in (self.states..).zip(&self.responses) {
            values[index] = response.ratio(self.window, self.spectrum, shares) * response.query_at(&values);
        }
        values
    }
}

/// The largest size of each excess over the problems and the blocks: by step, by channel and by `Part`.
pub struct Reach(Vec<Vec<[f64; 3]>>);

impl Reach {
    /// The trajectories start from states of the sizes `units`.
    pub fn new(window: &Window, units: &Blocks<Vec<f64>>) -> Self {
        let problems: Vec<Shares> = problems(window).collect();
        let mut largest = vec![vec![[0.0_f64; 3]; window.calls[0].len()]; window.lifting];
        for block in Block::ALL {
            let quadratics = Quadratics::new(window, block);
            let states = quadratics.states;
            for (shares, state) in problems.iter().flat_map(|shares| (0..states).map(move |state| (shares, state))) {
                let values = quadratics.run(shares, state, units[block][state]);
                for (response, value) in quadratics.responses.iter().zip(&values[states..]) {
                    // An operator can have its full excess, by turning, where a real slope would have decayed.
                    let kind = response.law.function().map(|function| window.model.functions()[function].kind());
                    let turned = (kind == Some(Kind::Monotone)).then(|| response.gain * response.query_at(&values));
                    let size = &mut largest[response.site.step][response.site.channel][response.part as usize];
                    *size = size.max(turned.unwrap_or(*value).abs());
                }
            }
        }
        Self(largest)
    }

    pub fn of(&self, site: Site, part: Part) -> f64 {
        self.0[site.step][site.channel][part as usize]
    }
}

/// About the largest ratio of an excess to the query of its call.
pub fn gain(window: &Window, site: Site, part: Part) -> f64 {
    let oracle = &window.model.lfr().channels[site.channel].oracle;
    let (law, (low, high)) = match oracle.matrix() {
        0 => (oracle.law().map(rounded), (rounded(&window.spectrum.low), rounded(&window.spectrum.high))),
        further => (oracle.law().map(rounded), (0.0, window.model.matrices()[further].high())),
    };
    let spread = high - low;
    let class = law.function().map(|function| window.model.functions()[function]);
    let (m, l) = class.map_or((0.0, 0.0), |class| (class.strong_convexity(), class.smoothness()));
    // An operator can turn as well as stretch.
    let width =
        if class.is_some_and(|class| class.kind() == Kind::Monotone) { (l - m).sqrt() * (l + m).sqrt() } else { l - m };
    match law {
        Law::Product { .. } => spread,
        Law::Noise { .. } => l,
        Law::Graph { point, slope, .. } if l.is_finite() => width / (point + slope * l),
        Law::Graph { slope, .. } => 1.0 / slope,
        Law::Coupled { penalty: mu, step: Some(step), .. } => {
            let reach = 1.0 / (1.0 + step * (m + mu * low * low));
            match part {
                Part::Function => ((l - m) * reach).min(1.0 / step),
                Part::Matrix => spread * reach,
                Part::Transpose => spread * (high * reach).min(1.0 / (step * mu * high)),
            }
        }
        Law::Coupled { penalty: mu, .. } => {
            let peak = (m / mu).sqrt().clamp(low, high);
            let reach = mu * peak / (m + mu * peak * peak);
            let misfit = if l.is_finite() { l / (l + mu * low * low) } else { 1.0 };
            match part {
                Part::Function => ((l - m) * reach).min(mu * high),
                Part::Matrix => spread * reach,
                Part::Transpose => spread * misfit,
            }
        }
    }
}
