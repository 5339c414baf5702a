//! The directions along which every condition of a chain must be flat, and the multipliers that keep it so.
//!
//! If the measure of the start is zero on some run, as a gap is far from the solution of a constant function, no condition has
//! a margin along that run. The runs that are looked at have no excess, and may have any minimiser of an `argmin`.

use pdlyap_kernel::exact::{Budget, Echelon, PolyRow, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{Bound, Condition, DenseForm};
use pdlyap_kernel::window::{Chain, Coordinate, Link, Multiplier};

use crate::search::lmi::{Axes, Equations, Kind, Lmi, Role};
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Stop;

/// The face of one link.
pub struct LinkFace {
    pub flat: Blocks<Echelon>,
    /// The coordinates that are no pivots of `flat`.
    pub axes: Blocks<Vec<usize>>,
    /// For each of those, the combination of it and the pivots that vanishes on the flat vectors.
    pub quotient: Blocks<Vec<Row>>,
    pub multipliers: Vec<Multiplier>,
    /// What those must satisfy.
    pub equations: Equations,
}

/// `None` if the measure of the end is not flat where that of the start is.
pub fn faces(chain: &Chain) -> Result<Option<Vec<LinkFace>>, Failure> {
    let mut faces = Vec::new();
    let mut inherited = Blocks::<Vec<Row>>::default();
    for (index, link) in chain.links().iter().enumerate() {
        let window = link.interpolation.window();
        let budget = &mut Budget::default();
        let flat = Blocks::try_from_fn(|block| {
            let coordinates = &window.coordinates[block];
            let mut vectors = std::mem::take(&mut inherited[block]);
            if index == 0 {
                let states = window.states(block).len();
                let start = DenseForm::of(&link.start, &window.extent(), budget)?.rows(block);
                let measured = start.iter().take(states).map(|row| row.padded(states).collect());
                vectors = Echelon::of(measured, budget)?.null_space(states, budget)?;
            }
            let loose = (0..coordinates.len()).filter(|&axis| matches!(coordinates[axis], Coordinate::Minimiser(_)));
            Echelon::of(vectors.into_iter().chain(loose.map(Row::unit)).filter(|_| !chain.is_actual()), budget)
        })?;

        let mut multipliers: Vec<Multiplier> = link.interpolation.multipliers(&window.extent()).collect();
        let equations = if flat.0.iter().all(|flat| flat.rows().len() == 0) {
            // V is free, and so holds all that S could say about two inherited products.
            multipliers.retain(
                |multiplier| !matches!(multiplier, Multiplier::Skew(_, later) if *later < window.memory.products),
            );
            Equations::among(vec![1.0; multipliers.len()])
        } else if are_measures_flat(link, &flat)? {
            keeping_flat(Bound::condition(chain, index, &Rational::ONE), &flat)?
        } else {
            return Ok(None);
        };
        for block in Block::ALL {
            for vector in flat[block].rows() {
                let handed = link.handed[block].iter().map(|row| row.dot(vector, budget));
                inherited[block].push(handed.collect::<pdlyap_kernel::error::Result<_>>()?);
            }
        }
        let size = |block: Block| window.coordinates[block].len();
        let axes = Blocks::from_fn(|block| (0..size(block)).filter(|&axis| !flat[block].is_pivot(axis)).collect());
        let quotient = Blocks::try_from_fn(|block| flat[block].null_space(size(block), budget))?;
        faces.push(LinkFace { flat, axes, quotient, multipliers, equations });
    }
    Ok(Some(faces))
}

fn are_measures_flat(link: &Link, flat: &Blocks<Echelon>) -> Result<bool, Failure> {
    let budget = &mut Budget::default();
    for measure in [&link.start, &link.end].into_iter().filter(|measure| !measure.is_empty()) {
        let form = DenseForm::of(measure, &link.interpolation.window().extent(), budget)?;
        for block in Block::ALL {
            for row in form.rows(block) {
                for vector in flat[block].rows() {
                    if !row.dot(vector, budget)?.is_zero() {
                        return Ok(false);
                    }
                }
            }
        }
    }
    Ok(true)
}

/// The equations of multipliers whose sum is flat too, with those that their signs then force to zero. Both V are flat by their bases.
fn keeping_flat(mut condition: Condition<'_>, flat: &Blocks<Echelon>) -> Result<Equations, Failure> {
    condition.lyapunov.clear();
    let conditions = [condition];
    let mut lmi = Lmi::at_point(&conditions, Axes::Coordinates, |role| matches!(role, Role::Multiplier { .. }))?
        .in_dimensions()?;
    lmi.reduce_to(
        &Block::ALL.map(|block| (Kind::Slack(block).of(0), flat[block].rows().map(PolyRow::from).collect())).into(),
    )?;
    if !lmi.equations.is_empty() {
        lmi.cones.retain(|name, _| !name.kind.is_in_slack());
        lmi.reduce_by_signs(&Stop::default())?;
    }
    Ok(lmi.equations)
}
