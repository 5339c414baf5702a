//! Which lifting will pay, read from the dual search before any LMI of that size is built.

use std::sync::Arc;

use pdlyap_kernel::problem::Model;
use pdlyap_kernel::window::{Formulation, Interpolation, admit};

use super::synthesis::is_synthesisable;
use crate::search::orbit::OrbitSearch;

/// The most coordinates in a window that is worth its seconds, as an LMI and by synthesis.
const COORDINATES: [usize; 2] = [36, 66];

/// A lifting, and about the rate that its LMI allows.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    pub lifting: usize,
    pub rate: f64,
}

impl Outlook {
    /// The least lifting above `tried` that can reach `goal`, or failing that the largest that is affordable. A rate of
    /// `floor` is attained.
    ///
    /// The rate can stay level for many liftings and then drop. It never rises, so this doubles and then bisects.
    pub fn towards(goal: f64, floor: f64, tried: usize, model: &Arc<Model>, orbits: &OrbitSearch) -> Option<Self> {
        let size =
            |lifting: usize| Some(Interpolation::new(model, Formulation::Standard, lifting).ok()?.window().size());
        let second = size(2)?;
        let most = COORDINATES[usize::from(is_synthesisable(model))];
        let affordable = 2 + most.checked_sub(second)? / (size(3)? - second).max(1);
        let largest =
            (tried + 1..=affordable).rfind(|&lifting| admit(model, Formulation::Standard, Some(lifting)).is_ok())?;
        let at = |lifting: usize| Self { lifting, rate: orbits.barrier(floor, lifting) };
        let mut short = tried;
        let mut enough = at(tried + 1);
        while enough.rate > goal && enough.lifting < largest {
            (short, enough) = (enough.lifting, at((2 * enough.lifting - tried).min(largest)));
        }
        while enough.rate <= goal && enough.lifting > short + 1 {
            match at(short.midpoint(enough.lifting)) {
                middle if middle.rate <= goal => enough = middle,
                middle => short = middle.lifting,
            }
        }
        Some(enough)
    }
}
