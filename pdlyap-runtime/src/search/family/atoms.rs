//! The numbers of a proof at one value, each with what it adds to the matrices that must be semidefinite.

use std::collections::BTreeMap;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Basis, Budget, Poly, PolyRow, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks, Course};
use pdlyap_kernel::theorem::{Demand, Lyapunov, Multipliers};
use pdlyap_kernel::window::{FreeWindow, Vector};

use crate::search::face::Face;
use crate::search::face::unknowns::{Condition, Place, Share, Term, Unknowns};
use crate::search::shared::upper_triangle;

/// A matrix of one demand that must be semidefinite. A number is one of order 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cone {
    /// By the block's place.
    Slack(usize),
    /// The weight that is left on this point's Bregman distance.
    Value(usize),
    Pair(usize),
    Products,
    /// The factor of the measure.
    Scale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Of V, by two signals.
    Quadratic(Block, usize, usize),
    /// Of V, by a signal.
    Value(usize),
    /// By its demand, and its place among the multipliers of that.
    Multiplier(usize, usize),
    /// The factor of this demand's measure.
    Scale(usize),
}

/// What one unit of an atom adds to one demand.
pub struct Part {
    pub demand: usize,
    /// What its variables are there.
    pub shift: Vec<Poly>,
    /// By cone, row and column, in the upper triangle.
    pub entries: BTreeMap<(Cone, usize, usize), Poly>,
}

pub struct Atoms {
    pub demands: Vec<Demand>,
    pub list: Vec<(Role, Vec<Part>)>,
}

fn multipliers(free: &FreeWindow) -> Result<Unknowns<'_>> {
    Unknowns::new(&free.interpolation, &Face::whole(free.interpolation.window()), &Rational::ONE)
}

fn inner_product(weight: &Rational, left: &Vector, right: &Vector, block: Block) -> Term {
    Term { block, weight: weight.clone(), left: left[block].clone(), right: right[block].clone() }
}

impl Part {
    fn new(demand: usize, free: &FreeWindow, factor: &Poly, share: &Share) -> Result<Self> {
        let (mut entries, budget) = (BTreeMap::<_, Poly>::new(), &mut Budget::default());
        for Term { block, weight, left, right } in &share.terms {
            let [left, right] = [left, right].map(|side| free.spans[*block].values(&side.into(), budget));
            let (left, right, half) = (left?, right?, factor.times(&(weight / Rational::from(2)).into(), budget)?);
            for (i, own) in left.terms() {
                let own = own.times(&half, budget)?;
                for (j, other) in right.terms() {
                    let entry = entries.entry((Cone::Slack(*block as usize), i.min(j), i.max(j))).or_default();
                    (0..=u8::from(i == j)).try_for_each(|_| entry.add(&own, other, budget))?;
                }
            }
        }
        for (point, weight) in &share.values {
            entries.entry((Cone::Value(*point), 0, 0)).or_default().add(&weight.clone().into(), factor, budget)?;
        }
        entries.retain(|_, entry| !entry.is_zero());
        Ok(Self { demand, shift: Vec::new(), entries })
    }
}

impl Atoms {
    /// V is over signals that are independent in the demand `main`.
    pub fn new(demands: Vec<Demand>, main: usize) -> Result<Self> {
        let (mut list, Demand { window, memory, .. }) = (Vec::new(), &demands[main]);
        let mut roles: Vec<Role> = Vec::new();
        for block in Block::ALL {
            let signals = independent(&demands[main], block)?;
            roles.extend(upper_triangle(signals.len()).map(|(i, j)| Role::Quadratic(block, signals[j], signals[i])));
        }
        let is_new = |signal: &usize| {
            window.point(*signal).is_some()
                && (0..*signal).all(|earlier| window.point(earlier) != window.point(*signal))
        };
        roles.extend((0..*memory).filter(is_new).map(Role::Value));
        for role in roles {
            let mut parts = Vec::new();
            for (index, Demand { window, occurrences, .. }) in demands.iter().enumerate() {
                for occurrence in occurrences {
                    let (mut share, signals) = (Share::default(), &window.signals[occurrence.first..]);
                    match role {
                        Role::Quadratic(block, i, j) => {
                            share.terms.push(inner_product(&Rational::ONE, &signals[i], &signals[j], block))
                        }
                        Role::Value(signal) => share
                            .values
                            .extend(window.point(occurrence.first + signal).map(|point| (point, Rational::ONE))),
                        Role::Multiplier(..) | Role::Scale(_) => {}
                    }
                    let part = Part::new(index, window, &occurrence.factor.clone().into(), &share)?;
                    parts.push(Part { shift: occurrence.shift.clone(), ..part });
                }
            }
            list.push((role, parts));
        }
        for (index, Demand { window, measure, .. }) in demands.iter().enumerate() {
            if let Some((factor, tally)) = measure {
                let terms = tally.products.iter().flat_map(|(weight, left, right)| {
                    Block::ALL.map(|block| inner_product(weight, left, right, block))
                });
                let values = tally.values.iter().map(|(weight, point)| (*point, weight.clone())).collect();
                let mut part = Part::new(index, window, factor, &Share { terms: terms.collect(), values })?;
                part.entries.insert((Cone::Scale, 0, 0), Poly::one());
                list.push((Role::Scale(index), vec![part]));
            }
            for (place, unknown) in multipliers(window)?.list.iter().enumerate() {
                let mut part = Part::new(index, window, &Poly::one(), &unknown.shares[Condition::Decrease as usize])?;
                if part.entries.is_empty() {
                    continue;
                }
                part.entries.extend(match unknown.place {
                    Place::Pair(_, pair) => Some(((Cone::Pair(pair), 0, 0), Poly::one())),
                    Place::Symmetric(_, i, j) => Some(((Cone::Products, i, j), Poly::one())),
                    _ => None,
                });
                list.push((Role::Multiplier(index, place), vec![part]));
            }
        }
        Ok(Self { demands, list })
    }

    /// V, from the value of each atom.
    pub fn lyapunov(&self, values: &Poly<Row>) -> Result<Poly<Lyapunov>> {
        values
            .map(|values| {
                let (mut lyapunov, budget) = (Lyapunov::default(), &mut Budget::default());
                for (atom, value) in values.terms() {
                    match self.list[atom].0 {
                        Role::Quadratic(block, i, j) => {
                            let rows = &mut lyapunov.quadratic[block];
                            rows.resize(rows.len().max(i + 1), Row::default());
                            rows[i].add(value, &Row::unit(j), budget)?;
                        }
                        Role::Value(signal) => lyapunov.values.add(value, &Row::unit(signal), budget)?,
                        Role::Multiplier(..) | Role::Scale(_) => {}
                    }
                }
                Ok(lyapunov)
            })
            .map(|lyapunov| lyapunov.without(|own| own.values.is_zero() && own.quadratic == Blocks::default()))
    }

    /// The multipliers of one demand, likewise.
    pub fn weights(&self, demand: usize, values: &Poly<Row>) -> Result<Poly<Multipliers>> {
        let unknowns = multipliers(&self.demands[demand].window)?;
        let own = |(atom, value): (usize, &Rational)| match self.list[atom].0 {
            Role::Multiplier(of, place) if of == demand => Some((place, value.clone())),
            _ => None,
        };
        let values = values.map(|values| Ok(Row::sparse(values.terms().filter_map(own))))?;
        values.map(|values| Ok(unknowns.assemble(&values.padded(unknowns.list.len()).collect::<Vec<_>>())?.decrease))
    }
}

/// Signals of V that span them all, in increasing order. Those of a low degree are preferred. A box can be cut, but on the half-line V
/// must be a polynomial throughout, and may be one in some signals and not in others. So there only constant relations count.
fn independent(Demand { window, memory, domain, .. }: &Demand, block: Block) -> Result<Vec<usize>> {
    let budget = &mut Budget::default();
    let rows: Vec<PolyRow> = window.signals[..*memory]
        .iter()
        .map(|signal| window.restricted(signal, block, budget))
        .collect::<Result<_>>()?;
    let degree = |signal: usize| rows[signal].degree();
    let mut order: Vec<usize> = (0..*memory).collect();
    order.sort_by_key(|&signal| degree(signal));
    let count = if *domain == Course::half_line() { 1 + (0..*memory).map(degree).max().unwrap_or(0) } else { 1 };
    let general = |point: usize| -> Vec<Rational> {
        (0..domain.0.len())
            .map(|variable| Rational::from(101 + 38 * variable + 97 * point) / Rational::from(97))
            .collect()
    };
    let (points, mut basis, mut signals): (Vec<_>, _, _) =
        ((0..count).map(general).collect(), Basis::new(*memory), Vec::new());
    for signal in order {
        let entries = points.iter().flat_map(|point| rows[signal].0.iter().map(move |entry| (entry, point)));
        let row = entries.map(|(entry, point)| entry.value(point, budget)).collect::<Result<Row>>()?;
        signals.extend(basis.express(&row, budget)?.1.then_some(signal));
    }
    signals.sort_unstable();
    Ok(signals)
}
