//! Designing methods: many analyses, in parallel.

mod axis;
#[cfg_attr(not(feature = "plot"), allow(dead_code, reason = "only a figure reads it"))]
mod caption;
mod curve;
mod export;
mod limit;
mod simplex;
mod stage;
mod sweep;
mod tune;
mod tune_bound;
mod tuned;
mod tuner;

pub use self::axis::{Axis, intervals};
pub use self::curve::{BoundCurve, CurvePoint, curve, curve_with};
pub use self::export::{answer_in_words, axis_columns, is_curve, is_sweep};
pub use self::limit::{Scan, StepLimit, scan, step_limit, step_limit_with};
pub use self::sweep::{Sweep, SweepPoint, sweep, sweep_with};
pub use self::tune::{least_rate, tune, tune_with};
pub use self::tune_bound::{least_bound, tune_bound, tune_bound_with};
pub use self::tuned::{Best, Tuned};
