//! Figures as SVG: a rate against one quantity, a map over two, bounds against the number of steps, a run under its
//! envelope, and a witness.
//!
//! Labels are drawn as text, whatever characters they hold. The colours are those of Okabe and Ito and
//! of viridis, which colour-blind readers can tell apart.

mod bound;
pub(crate) mod canvas;
mod curves;
mod map;
mod regions;
mod scale;
mod witness;

pub use self::bound::BoundPlot;
pub use self::curves::{RatePlot, RunPlot};
pub use self::map::RateMap;
pub use self::witness::WitnessPlot;
