//! Some steps of a method, and what the classes imply about them.

mod builder;
mod chain;
mod coordinate;
mod family_invariants;
mod form;
mod free;
mod free_builder;
mod free_measure;
mod interpolation;
mod lifting;
mod link;
mod map;
mod mean;
mod measurement;
mod preimage;
mod restriction;

pub use self::chain::{Chain, Layout};
pub use self::coordinate::{Coordinate, Map, Part, Product, Site, Vector};
pub use self::form::Form;
pub use self::free::FreeWindow;
pub use self::free_builder::Segment;
pub use self::interpolation::{Inequality, Interpolation, Multiplier};
pub use self::lifting::{Call, Extent, Extras, Formulation, Knowledge, LIFTING, Point, Window, admit};
pub use self::link::Link;
pub use self::measurement::{Measurement, Purpose, Quotient};
