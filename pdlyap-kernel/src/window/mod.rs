//! Some steps of a method, and what the classes imply about them.

mod builder;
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

pub use self::chain::{Chain, Layout};
pub use self::free::{FreeWindow, Stretch};
pub use self::interpolation::{Inequality, Interpolation};
pub use self::lifting::{
    Call, Coordinate, Extent, Extras, Formulation, LIFTING, Part, Point, Site, Vector, Window, admit,
};
pub use self::link::{Form, Link};
pub use self::map::{Map, Product};
pub use self::mean::Gap;
