//! The problems that a method is meant for.

mod block;
mod class;
mod family;
mod family_fixed_point;
mod fixed_point;
mod invariants;
mod measure;
mod measure_calls;
mod model;
mod projection;
mod relations;
mod schedule;
mod solution;

pub use self::block::{Block, Blocks};
pub use self::class::{Datum, FunctionClass, InnerProduct, MatrixClass, Rule, Scope, Shape};
pub use self::family::{Course, Family, RANGES};
pub use self::fixed_point::{fixed_answers, require_fixed_point, require_fixed_points_are_solutions};
pub use self::invariants::{conserved, invariants, sharpest_invariants};
pub use self::measure::{Measure, Quantity};
pub use self::measure_calls::{Gap, MeasureCalls, WeightedGap};
pub use self::model::Model;
pub use self::projection::{fitted, fitted_measure, with_fitted_steps};
pub use self::relations::{Element, Relations};
pub use self::schedule::{STEPS, Schedule};
pub use self::solution::{Converging, Limit, Unknown, limits, unknowns};
