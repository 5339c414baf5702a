//! A rate that a problem attains which need not be quadratic.
//!
//! A *mode* is a plane, read as the complex numbers, on which A acts as one number and each step multiplies every
//! vector by z = ρ·u, with |u| = 1. Modes are orthogonal, so the norm of the state is multiplied by ρ. Give each point
//! the value ρ²ᵏ·E at step k. If every two points of a function satisfy its sufficient rules, some function of the class passes
//! through them all, and the method follows this orbit on it.
//!
//! By scaling, one point can be taken at step 0, and the other at any step d ∈ ℤ. Over ρᵈ, their inequality is
//!
//! ```text
//! α·ρ⁻ᵈ + β·ρᵈ + Re Σ cₘ·uₘᵈ ≥ 0,
//! ```
//!
//! where α and β are those of each point with the solution. In either direction one of the first two terms outgrows
//! Σ|cₘ|, so finitely many d decide. They are evaluated in integers, with a bound on the rounding.

use super::Direction;
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, Rational, Row, bits};
use crate::problem::{Block, Datum, Rule, Scope};
use crate::window::Window;

/// The most modes in an orbit.
const MODES: usize = 64;
/// The most bits in ρ and in each part of u. Products with them are many, and no budget counts them.
const FACTOR_BITS: usize = 2048;
/// The bits after the point of a fixed-point number. A product of one of at most 1 and one of at most 64 fits an `i128`.
const PLACES: u32 = 60;
const ONE: i128 = 1 << PLACES;

/// The real and imaginary parts.
pub type Complex = [Rational; 2];

#[derive(Clone, Debug)]
pub struct Mode {
    pub direction: Direction,
    /// u.
    pub turn: Complex,
    /// The real and imaginary parts of the window's coordinates at step 0.
    pub coordinates: [Row; 2],
}

#[derive(Clone, Debug)]
pub struct Orbit {
    pub modes: Vec<Mode>,
    /// E at step 0, for each point of the window.
    pub values: Vec<Rational>,
}

fn times([a, b]: &Complex, [c, d]: &Complex) -> Complex {
    [a * c - b * d, a * d + b * c]
}

fn conjugate([real, imaginary]: &Complex) -> Complex {
    [real.clone(), -imaginary]
}

/// A point of the window, along the orbit.
struct OrbitPoint<'a> {
    function: usize,
    value: &'a Rational,
    /// The position and the excess in each mode.
    amplitudes: Vec<[Complex; 2]>,
}

impl Mode {
    fn amplitude(&self, row: &Row, budget: &mut Budget) -> Result<Complex> {
        Ok([row.dot(&self.coordinates[0], budget)?, row.dot(&self.coordinates[1], budget)?])
    }

    fn factor(&self, rate: &Rational) -> Complex {
        self.turn.each_ref().map(|part| part * rate)
    }

    /// Requires the method's own equations, and says whether the state has a part in this mode.
    fn check(&self, window: &Window, rate: &Rational, budget: &mut Budget) -> Result<bool> {
        let block = self.direction.block;
        let gain = self.direction.excess_gain(window)?;
        require(self.turn[0].sqr() + self.turn[1].sqr() == Rational::ONE, || {
            "a turn is not on the unit circle".to_owned()
        })?;
        let size = window.coordinates[block].len();
        require(self.coordinates.iter().all(|part| part.len() <= size), || {
            format!("a mode must have {size} coordinates")
        })?;
        for (query, excess) in window.first_products().filter(|_| block == Block::Range) {
            let image = self.amplitude(&query.scaled(&gain, budget)?, budget)?;
            require(self.amplitude(excess, budget)? == image, || "a product is not that of the matrix".to_owned())?;
        }
        let mut moves = false;
        for (index, next) in window.shifted(block).into_iter().enumerate() {
            let now = self.amplitude(&Row::unit(index), budget)?;
            require(self.amplitude(next, budget)? == times(&self.factor(rate), &now), || {
                "the method does not follow the orbit".to_owned()
            })?;
            moves |= now.iter().any(|part| !part.is_zero());
        }
        Ok(moves)
    }
}

impl Orbit {
    pub(super) fn check(&self, window: &Window, rate: &Rational, budget: &mut Budget) -> Result<()> {
        require(*rate > Rational::ZERO && *rate != Rational::ONE, || {
            "the rate of an orbit is positive, and not 1".to_owned()
        })?;
        at_most("the number of modes", self.modes.len(), MODES)?;
        let longest = self.modes.iter().flat_map(|mode| &mode.turn).map(bits).fold(bits(rate), usize::max);
        at_most("the length in bits of a rate or a turn", longest, FACTOR_BITS)?;
        let moves: Vec<bool> = self.modes.iter().map(|mode| mode.check(window, rate, budget)).collect::<Result<_>>()?;
        require(moves.contains(&true), || "the state is zero".to_owned())?;
        let tracks = self.tracks(window, rate, budget)?;
        for (function, class) in window.model.functions().iter().enumerate() {
            let of_term = || tracks.iter().enumerate().filter(|(_, track)| track.function == function);
            for rule in class.sufficient_rules()? {
                for ((i, first), (j, second)) in
                    of_term().flat_map(|first| of_term().map(move |second| (first, second)))
                {
                    require(self.holds_at_every_lag(&rule, [first, second], i == j, rate, budget)?, || {
                        format!(
                            "no function of the class of `{}` is shown to fit the orbit",
                            window.model.lfr().functions[function].name
                        )
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The points, without any that is an earlier one a step later or sooner: its orbit is the same.
    fn tracks(&self, window: &Window, rate: &Rational, budget: &mut Budget) -> Result<Vec<OrbitPoint<'_>>> {
        require(self.values.len() == window.points.len(), || {
            format!("there must be {} function values", window.points.len())
        })?;
        let follows = |earlier: &OrbitPoint<'_>, later: &OrbitPoint<'_>| {
            let mut pairs = self.modes.iter().zip(earlier.amplitudes.iter().zip(&later.amplitudes));
            earlier.function == later.function
                && earlier.value * rate.sqr() == *later.value
                && pairs.all(|(mode, (earlier, later))| {
                    earlier.each_ref().map(|part| times(&mode.factor(rate), part)) == *later
                })
        };
        let mut tracks: Vec<OrbitPoint<'_>> = Vec::new();
        for (point, value) in window.points.iter().zip(&self.values) {
            let amplitudes = self.modes.iter().map(|mode| {
                let block = mode.direction.block;
                Ok([mode.amplitude(&point.position[block], budget)?, mode.amplitude(&point.excess[block], budget)?])
            });
            let track = OrbitPoint { function: point.function, value, amplitudes: amplitudes.collect::<Result<_>>()? };
            if !tracks.iter().any(|known| follows(known, &track) || follows(&track, known)) {
                tracks.push(track);
            }
        }
        Ok(tracks)
    }

    fn holds_at_every_lag(
        &self,
        rule: &Rule,
        [first, second]: [&OrbitPoint<'_>; 2],
        same: bool,
        rate: &Rational,
        budget: &mut Budget,
    ) -> Result<bool> {
        let [mut alpha, mut beta] =
            if rule.has_values { [first.value.clone(), -second.value] } else { Default::default() };
        let mut cross = vec![Complex::default(); self.modes.len()];
        for (mode, cross) in cross.iter_mut().enumerate() {
            for (left, right, weight) in rule.expanded() {
                let amplitude = |datum: Datum| match datum {
                    Datum::First(side) => &first.amplitudes[mode][side as usize],
                    Datum::Second(side) => &second.amplitudes[mode][side as usize],
                };
                let [real, imaginary] = times(&conjugate(amplitude(left)), amplitude(right)).map(|part| part * &weight);
                budget.charge(&real)?;
                match (left, right) {
                    (Datum::First(_), Datum::First(_)) => alpha += real,
                    (Datum::Second(_), Datum::Second(_)) => beta += real,
                    (Datum::First(_), Datum::Second(_)) => *cross = [&cross[0] + real, &cross[1] + imaginary],
                    (Datum::Second(_), Datum::First(_)) => *cross = [&cross[0] + real, &cross[1] - imaginary],
                }
            }
            [&alpha, &beta].into_iter().try_for_each(|sum| budget.charge(sum))?;
        }
        let size = cross
            .iter()
            .flatten()
            .fold(Rational::ZERO, |size, part| if *part < Rational::ZERO { size - part } else { size + part });
        if alpha < Rational::ZERO || beta < Rational::ZERO || size.is_zero() || rule.scope == Scope::Alone {
            return Ok(alpha >= Rational::ZERO && beta >= Rational::ZERO);
        }
        let inverse = Rational::ONE / rate;
        for forwards in [true, false] {
            let (rising, falling) = if forwards == (*rate > Rational::ONE) { (&beta, &alpha) } else { (&alpha, &beta) };
            let turn = |mode: &Mode| if forwards { mode.turn.clone() } else { conjugate(&mode.turn) };
            let lags = Lags {
                rising: [fixed(&(rising / &size)), fixed(rate.max(&inverse))],
                falling: [fixed(&(falling / &size)), fixed(rate.min(&inverse))],
                cross: cross.iter().map(|cross| cross.each_ref().map(|part| fixed(&(part / &size)))).collect(),
                turns: self.modes.iter().map(|mode| turn(mode).each_ref().map(fixed)).collect(),
            };
            if !lags.all_hold(same, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// A number of at least −1, rounded down to a fixed-point one of at most 64.
fn fixed(value: &Rational) -> i128 {
    i128::try_from((value * Rational::from(ONE)).floor()).map_or(64 * ONE, |floor| floor.min(64 * ONE))
}

/// One direction of an inequality, in fixed point and in units of Σ|Re cₘ| + |Im cₘ|.
struct Lags {
    /// Each is a term and the factor that one lag multiplies it by. They are rounded down, so stay lower bounds.
    rising: [i128; 2],
    falling: [i128; 2],
    cross: Vec<[i128; 2]>,
    turns: Vec<[i128; 2]>,
}

impl Lags {
    /// Each cₘ·uₘᵈ has a modulus of at most 1. It starts within √2 units of the last place. A lag adds as much for the
    /// rounding of uₘ and as much for that of the product, so it stays within 3(d + 1).
    fn all_hold(mut self, skips_first: bool, budget: &mut Budget) -> Result<bool> {
        let mut error = 0;
        while self.rising[0] < ONE {
            let skipped = skips_first && error == 0;
            error += 3 * self.cross.len() as i128;
            if !skipped
                && self.rising[0] + self.falling[0] + self.cross.iter().map(|[real, _]| real).sum::<i128>() < error
            {
                return Ok(false);
            }
            for [term, factor] in [&mut self.rising, &mut self.falling] {
                *term = (*term * *factor) >> PLACES;
            }
            for ([a, b], [c, d]) in self.cross.iter_mut().zip(&self.turns) {
                (*a, *b) = ((*a * c - *b * d) >> PLACES, (*a * d + *b * c) >> PLACES);
            }
            budget.spend(4 * self.cross.len())?;
        }
        Ok(true)
    }
}
