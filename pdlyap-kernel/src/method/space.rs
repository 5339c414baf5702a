//! The spaces that the vectors of a method are in.

use serde::{Deserialize, Serialize};

/// The space of x, that of Ax, or that of a further matrix times x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Space {
    Primal,
    Dual,
    Dual1,
    Dual2,
    Dual3,
}

impl Space {
    /// The dual space of each matrix that a method can have.
    pub const DUALS: [Self; 4] = [Self::Dual, Self::Dual1, Self::Dual2, Self::Dual3];

    /// The matrix whose dual space it is.
    pub fn matrix(self) -> Option<usize> {
        (self as usize).checked_sub(1)
    }

    pub fn is_further(self) -> bool {
        self > Self::Dual
    }

    /// The matrix of a product between two spaces. One from a space to itself is the first.
    pub fn joined(self, other: Self) -> usize {
        self.max(other).matrix().unwrap_or(0)
    }
}

impl std::fmt::Display for Space {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Primal => out.write_str("primal"),
            Self::Dual => out.write_str("dual"),
            further => write!(out, "dual-{}", further.joined(Self::Primal)),
        }
    }
}
