//! A linear rate, or convergence, for every value of some parameters.
//!
//! A *patch* is a box of values with one V, whose coefficients are polynomials in them. At each value its two demands are the
//! conditions of a [rate](super::rate) or of [convergence](super::convergence), so the arguments there apply.
//!
//! If the values vary, V depends on those of its own steps, and the demands hold for any values at each step of the window. One state
//! rests under them all. The box is compact, so the ε of each demand is the same throughout, and that gives a rate at once. For
//! convergence, take a cluster point of the states and the values together. The oracles are continuous in both, so that state rests under
//! those values, at optimal pairs. It then rests under all values, and V taken around it falls to zero.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{ConditionProof, Demand, Lyapunov, Occurrence};
use crate::error::{Result, at_most, require};
use crate::exact::{self, Budget, Domain, Poly, PolyRow, Rational};
use crate::problem::{Blocks, Course, Family};
use crate::window::{FreeWindow, Stretch, admit};

/// The most patches in one theorem, and the most boxes that they may leave.
pub const BOXES: usize = 1024;

/// The windows of one lifting: of ℓ steps, and of the ℓ − 1 on which V depends.
pub struct RangeWindows {
    family: Arc<Family>,
    lifting: usize,
    invariants: Blocks<Vec<PolyRow>>,
    windows: [Arc<FreeWindow>; 2],
}

/// The numbers of a patch, not yet checked.
#[derive(Clone, Debug)]
pub struct BoxProof {
    pub domain: Domain,
    /// `None` claims convergence alone.
    pub rate: Option<Rational>,
    pub lyapunov: Poly<Lyapunov>,
    /// For the decrease, and for V itself.
    pub splittings: [ConditionProof; 2],
}

/// For every value in its domain, on every finite-dimensional problem of the class that has a solution and from every start, the state
/// converges to a fixed point whose pairs are optimal. With a rate ρ, its distance is at most c·ρᵏ.
pub struct BoxTheorem {
    stage: Arc<RangeWindows>,
    proof: BoxProof,
}

/// Patches of one family.
pub struct Range {
    family: Arc<Family>,
    boxes: Vec<Arc<BoxTheorem>>,
    open: Vec<Domain>,
}

impl RangeWindows {
    pub fn new(family: &Arc<Family>, lifting: usize) -> Result<Arc<Self>> {
        require(family.course() != Course::Counting, || "a range needs bounded intervals".to_owned())?;
        admit(family.model(), Default::default(), Some(lifting))?;
        let domain = family.over_steps(family.domain(), lifting)?;
        let steps: Vec<Stretch> =
            (0..lifting).map(|step| Ok(Stretch::new(family.step(step)?, step))).collect::<Result<_>>()?;
        let invariants = family.invariants()?;
        let [whole, memory] =
            [lifting, lifting - 1].map(|count| FreeWindow::new(family.model(), &steps[..count], &domain, &invariants));
        Ok(Arc::new(Self { family: family.clone(), lifting, invariants, windows: [whole?, memory?] }))
    }

    pub fn family(&self) -> &Arc<Family> {
        &self.family
    }

    pub fn lifting(&self) -> usize {
        self.lifting
    }

    /// That V falls, and that it is positive.
    pub fn demands(&self, part: &Domain, rate: Option<&Rational>) -> Result<[Demand; 2]> {
        let ([whole, short], family) = (&self.windows, &self.family);
        let now = |factor: Rational| Occurrence { factor, first: 0, shift: Vec::new() };
        let next =
            Occurrence { factor: Rational::NEG_ONE, first: whole.starts[1], shift: family.shift(1, self.lifting - 1) };
        let positivity = Demand {
            name: "the positivity condition V > 0",
            window: short.clone(),
            domain: family.over_steps(part, self.lifting - 1)?,
            memory: short.signals.len(),
            occurrences: vec![now(Rational::ONE)],
            measure: None,
            controlled: short.states(0).to_vec(),
        };
        let decrease = Demand {
            name: if rate.is_some() {
                "the decrease condition V⁺ ≤ ρ²V"
            } else {
                "the decrease condition V⁺ ≤ V"
            },
            window: whole.clone(),
            domain: family.over_steps(part, self.lifting)?,
            occurrences: vec![now(rate.map_or(Rational::ONE, Rational::sqr)), next],
            controlled: if rate.is_some() { Vec::new() } else { whole.fixed_point_residuals(&mut Budget::default())? },
            ..positivity.clone()
        };
        Ok([decrease, positivity])
    }
}

impl BoxTheorem {
    pub fn check(stage: &Arc<RangeWindows>, proof: BoxProof) -> Result<Self> {
        let BoxProof { domain, rate, lyapunov, splittings } = &proof;
        require(domain.is_valid() && stage.family.domain().contains(domain), || {
            "a patch is not within the range".to_owned()
        })?;
        require(rate.as_ref().is_none_or(|rate| Rational::ZERO < *rate && exact::above(rate) < 1.0), || {
            "a rate is not between 0 and 1".to_owned()
        })?;
        let demands = stage.demands(domain, rate.as_ref())?;
        require(lyapunov.is_within(demands[1].domain.0.len()), || {
            "V depends on a value that its steps do not have".to_owned()
        })?;
        demands.iter().zip(splittings).try_for_each(|(demand, splitting)| demand.check(lyapunov, splitting))?;
        stage.family.require_rest(domain, &stage.invariants, rate.is_none())?;
        Ok(Self { stage: stage.clone(), proof })
    }

    pub fn windows(&self) -> &Arc<RangeWindows> {
        &self.stage
    }

    pub fn proof(&self) -> &BoxProof {
        &self.proof
    }
}

impl Range {
    /// Checks each proof, at its lifting.
    pub fn check(family: &Arc<Family>, proofs: impl IntoIterator<Item = (usize, BoxProof)>) -> Result<Self> {
        let (mut stages, mut boxes) = (BTreeMap::new(), Vec::new());
        for (lifting, proof) in proofs {
            let stage = stages.remove(&lifting).map_or_else(|| RangeWindows::new(family, lifting), Ok)?;
            boxes.push(BoxTheorem::check(&stage, proof)?.into());
            stages.insert(lifting, stage);
        }
        Self::new(boxes)
    }

    pub fn new(boxes: Vec<Arc<BoxTheorem>>) -> Result<Self> {
        at_most("the number of patches", boxes.len(), BOXES)?;
        require(!boxes.is_empty(), || "a range needs a patch".to_owned())?;
        let family = boxes[0].stage.family.clone();
        require(boxes.iter().all(|patch| Arc::ptr_eq(&patch.stage.family, &family)), || {
            "the patches are of two families".to_owned()
        })?;
        // A run could move from one patch to another, and each has its own V.
        require(family.course() == Course::Fixed || boxes.len() == 1, || {
            "values that vary need a single patch".to_owned()
        })?;
        let mut open = vec![family.domain().clone()];
        for patch in &boxes {
            open = open.iter().flat_map(|part| part.without(&patch.proof.domain)).collect();
            at_most("the number of boxes that the patches leave", open.len(), BOXES)?;
        }
        Ok(Self { family, boxes, open })
    }

    pub fn family(&self) -> &Arc<Family> {
        &self.family
    }

    pub fn boxes(&self) -> &[Arc<BoxTheorem>] {
        &self.boxes
    }

    /// Boxes that hold every value of the family that is in no patch.
    pub fn open(&self) -> &[Domain] {
        &self.open
    }

    /// One that holds on every patch.
    pub fn rate(&self) -> Option<&Rational> {
        self.boxes.iter().map(|patch| patch.proof.rate.as_ref()).reduce(|a, b| a.zip(b).map(|(a, b)| a.max(b)))?
    }
}
