//! The coordinates of a window, and the calls and the linear maps that they come from.

use crate::exact::Row;
use crate::method::Space;
use crate::problem::Blocks;

/// A vector, as a combination of each block's coordinates.
pub type Vector = Blocks<Row>;

/// A call at one step of the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Site {
    pub step: usize,
    pub channel: usize,
}

/// The maps that one call can involve. An `argmin` involves all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Function,
    Matrix,
    Transpose,
}

/// What a coordinate stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    State(usize),
    Excess(Site, Part),
    /// The minimiser of an `argmin` that has many. It takes the place of the function's excess.
    Minimiser(Site),
    /// By its place in [`Extras::preimages`](super::Extras::preimages).
    Preimage(usize),
}

/// A linear map of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Map {
    /// Σ, on the range. A mixing matrix that varies is another map at each step, and has a number for each.
    First(usize),
    /// That of this function.
    Hessian(usize),
    /// A further matrix or its transpose.
    Further { from: Space, to: Space },
    /// The same product again, for its lower bound. The matrix is that of ⟨Bvᵢ, Bvⱼ⟩ − low²·⟨vᵢ, vⱼ⟩.
    Floor { from: Space, to: Space },
}

impl Map {
    /// Whether the entry for a product of each is known to equal its mirror image, and does not do so trivially. That the
    /// matrix is semidefinite is used only among products of one map.
    pub fn mirrors(self, other: Self) -> bool {
        match self {
            Self::Further { from, to } => other == Self::Further { from: to, to: from },
            Self::Floor { .. } => false,
            Self::First(_) | Self::Hessian(_) => self == other,
        }
    }
}

/// A vector to which a map was applied.
#[derive(Clone, Debug)]
pub struct Product {
    /// The coordinate that came with it.
    pub origin: Coordinate,
    pub map: Map,
    pub query: Vector,
    /// For a further matrix, the whole image.
    pub excess: Vector,
}
