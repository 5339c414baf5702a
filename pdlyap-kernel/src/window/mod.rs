//! Some steps of a method, and what the classes imply about them.

mod chain;
mod family_invariants;
mod free;
mod interpolation;
mod lifting;
mod link;
mod loom;
mod map;
mod mean;
mod preimage;
mod restriction;
mod unrolling;

pub use self::chain::{Chain, Layout};
pub use self::free::{FreeWindow, Stretch};
pub use self::interpolation::{Conditions, Inequality};
pub use self::lifting::{
    Call, Coordinate, Extent, Extras, Formulation, LIFTING, Part, Point, Site, Vector, Window, admit,
};
pub use self::link::{Link, Tally};
pub use self::map::{Map, Product};
pub use self::mean::Gap;
