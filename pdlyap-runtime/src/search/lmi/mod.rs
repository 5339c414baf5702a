//! The linear matrix inequality of some conditions, from its unknowns to the exact numbers of a proof.
//!
//! | module | holds |
//! |---|---|
//! | `assembly` | the unknowns, and what each adds to each `cone`: a matrix or a number that must not be negative |
//! | `units` | the one choice of units |
//! | `squares` | the same LMI for the half-line, in sums of squares |
//! | `face` | facial reduction. What must vanish is known at the `fixed_points`, or is `exposed` by a dual solution |
//! | `equations` | what that implies for the unknowns, solved exactly |
//! | `columns`, `program` | the rest in floating point, for the solver |
//! | `reframe` | a second solve, where a margin is faint |
//! | `least` | the least constant of a bound |
//! | `proof` | the values of the unknowns, as V and multipliers |

mod assembly;
mod balance;
mod columns;
mod cone;
mod equations;
mod exposed;
mod face;
mod fixed_points;
mod frame;
mod least;
mod program;
mod proof;
mod reframe;
mod squares;
mod units;

use std::collections::BTreeMap;
use std::rc::Rc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Poly, PolyRow, Rational, Row};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::Condition;
use pdlyap_kernel::window::Multiplier;

pub use self::assembly::independent_arguments;
pub use self::columns::Columns;
pub use self::cone::{Cone, Kind, Name, Side};
pub use self::equations::{Equations, Sparse};
pub use self::fixed_points::at_fixed_points;
pub use self::frame::Frame;
pub use self::program::{Attempt, LmiSolution, Program};

/// Vectors along which some cones vanish.
pub type Face = BTreeMap<Name, Vec<PolyRow>>;

/// Which number of a proof an unknown is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An entry of P on or above the diagonal.
    Quadratic {
        function: usize,
        block: Block,
        row: usize,
        column: usize,
    },
    /// The weight of a Bregman distance in V.
    Value {
        function: usize,
        point: usize,
    },
    Multiplier {
        condition: usize,
        multiplier: Multiplier,
    },
    /// The factor of one measure. The LMI is homogeneous, so a proof is divided by one of these in the end.
    Measure {
        condition: usize,
        index: usize,
    },
    /// An entry of the Gram matrix of a sum of squares.
    Square,
}

/// A number of a proof is the sum of its unknowns, each times its `factor`.
#[derive(Clone)]
pub struct Unknown {
    pub role: Role,
    pub factor: Rc<Poly>,
}

/// The axes of the slacks.
#[derive(Clone, Default)]
pub enum Axes {
    /// Those of the conditions.
    #[default]
    Coordinates,
    /// The same, at one value of the variables.
    At(Vec<Rational>),
    /// Those in which the slack of a long loop is sparse.
    Queries(Frame),
}

#[derive(Clone)]
pub struct Lmi<'a> {
    pub conditions: &'a [Condition<'a>],
    axes: Axes,
    pub unknowns: Vec<Unknown>,
    pub cones: BTreeMap<Name, Cone>,
    pub equations: Equations,
    /// All that has been made to vanish, in the conditions' own axes.
    pub face: Face,
    /// The flat vectors of the slacks, once those have become sums of squares.
    flat: Option<Face>,
}

impl Role {
    pub fn is_in_lyapunov(self) -> bool {
        matches!(self, Self::Quadratic { .. } | Self::Value { .. })
    }
}

impl Axes {
    /// A row over a condition's coordinates, as a row over these axes.
    fn row(&self, condition: &Condition<'_>, block: Block, row: &Row) -> Result<PolyRow> {
        match self {
            Self::Queries(frame) => Ok((&frame.row(block, row)?).into()),
            _ => self.at_value(condition.restricted(block, row)?),
        }
    }

    /// The same for a vector of the condition's own axes.
    fn vector(&self, block: Block, vector: &PolyRow) -> Result<PolyRow> {
        match self {
            Self::Queries(frame) => frame.vector(block, vector),
            _ => self.at_value(vector.clone()),
        }
    }

    fn at_value(&self, row: PolyRow) -> Result<PolyRow> {
        let Self::At(point) = self else { return Ok(row) };
        let budget = &mut Budget::default();
        row.0.iter().map(|entry| entry.value(point, budget).map(Poly::from)).collect::<Result<_>>().map(PolyRow)
    }
}

impl<'a> Lmi<'a> {
    /// The values of the variables for which the cones of a condition must hold.
    fn domain(&self, condition: usize) -> &Domain {
        static POINT: Domain = Domain(Vec::new());
        let is_constant = matches!(self.axes, Axes::At(_)) || self.flat.is_some();
        if is_constant { &POINT } else { &self.conditions[condition].domain }
    }

    fn is_sparse(&self) -> bool {
        matches!(self.axes, Axes::Queries(_))
    }

    /// The LMI of conditions on a lifted window, in the unknowns that are `wanted`.
    pub fn at_point(conditions: &'a [Condition<'a>], axes: Axes, wanted: impl Fn(Role) -> bool) -> Result<Self> {
        let one = [Poly::one()];
        Self::new(conditions, axes, &|role| if wanted(role) { &one } else { &[] })
    }

    /// Makes the slack of a condition on V's own steps flat along the minimisers of loose calls, which no state bounds.
    pub fn leave_out_minimisers(&mut self, condition: usize) -> Result<()> {
        let window = self.conditions[condition].window();
        let flat = |block: Block| window.minimisers(block).iter().map(PolyRow::from).collect();
        self.reduce_to(&Block::ALL.map(|block| (Kind::Slack(block).of(condition), flat(block))).into())
    }

    /// The first unknown with a role.
    pub fn unknown(&self, role: Role) -> Option<usize> {
        self.unknowns.iter().position(|unknown| unknown.role == role)
    }

    /// Makes some cones vanish along some vectors of their conditions' own axes. One that this LMI does not have is zero already.
    pub fn reduce_to(&mut self, face: &Face) -> Result<()> {
        let mut equations = Vec::new();
        for (name, vectors) in face.iter().filter(|(_, vectors)| !vectors.is_empty()) {
            let domain = self.domain(name.condition).clone();
            let Some(cone) = self.cones.get_mut(name) else { continue };
            let in_axes = |vector: &PolyRow| match name.kind {
                Kind::Slack(block) => self.axes.vector(block, vector),
                _ => Ok(vector.clone()),
            };
            let added = vectors.iter().map(in_axes).collect::<Result<Vec<_>>>()?;
            for vector in &added {
                equations.extend(cone.times(vector)?.into_values());
            }
            cone.kernel = cone::basis(&[&cone.kernel[..], &added].concat(), cone.size(), &domain)?;
            self.face.entry(*name).or_default().extend_from_slice(vectors);
        }
        self.equations.impose(equations);
        Ok(())
    }
}
