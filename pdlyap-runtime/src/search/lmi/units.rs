//! The units of an LMI, so that the search is the same in whatever units a user has written the problem. Nothing that is proved
//! depends on them.
//!
//! The *dimensions* of the axes are found exactly, as a physicist would: all points of a term have one, so have all its excesses, and
//! the parts of a sum have the dimension of the sum. Every other unit follows from those of the axes.

use std::collections::BTreeMap;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Interval, Poly, PolyRow, Rational, Row, magnitude, rational, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::Condition;
use pdlyap_kernel::window::{Knowledge, Map, Multiplier, Vector};

use super::assembly::products_like;
use super::cone::ConeTerm;
use super::{Axes, Cone, Kind, Lmi, Name, Role, Side};
use crate::search::shared::scaling::Units;

/// Something that has one dimension.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quantity {
    Axis(usize, Block, usize),
    /// By the term.
    Point(usize),
    Excess(usize),
    /// By the condition and the product.
    Query(usize, usize),
    Image(usize, usize),
    /// Of V.
    Argument(Block, usize),
}

/// A row over the axes of a cone, with its unit.
pub struct Dimensioned<R> {
    pub row: R,
    pub unit: Rational,
    /// Whether it is made with a bound of a class, and not from the method alone.
    pub has_bound: bool,
}

/// The exact unit of each quantity.
pub struct Dimensions(BTreeMap<Quantity, Rational>);

/// The size of a polynomial on a domain: at the middle of a box, and as k grows on the half-line.
fn typical(polynomial: &Poly, domain: &Domain) -> Rational {
    if polynomial.degree() == 0 || *domain == Domain::half_line() {
        return polynomial.leading();
    }
    let middle: Vec<Rational> = domain.0.iter().map(Interval::middle).collect();
    polynomial.value(&middle, &mut Budget::default()).unwrap_or_default()
}

/// The rows of a condition in one block that have a dimension of their own.
fn quantities<'c>(condition: &'c Condition<'_>, index: usize, block: Block) -> Vec<(Quantity, &'c Row)> {
    let window = condition.window();
    let mut rows = Vec::new();
    for occurrence in &condition.lyapunov {
        let arguments = occurrence.vectors[block].iter().enumerate();
        rows.extend(arguments.map(|(place, row)| (Quantity::Argument(block, place), row)));
    }
    for point in &window.points[..condition.extent.points] {
        rows.push((Quantity::Point(point.function), &point.position[block]));
        rows.push((Quantity::Excess(point.function), &point.excess[block]));
    }
    for (place, product) in window.products[..condition.extent.products].iter().enumerate() {
        rows.push((Quantity::Query(index, place), &product.query[block]));
        rows.push((Quantity::Image(index, place), &product.excess[block]));
    }
    rows
}

/// The greatest ratio of a term's excess to its point, if there is one.
fn width(condition: &Condition<'_>, function: usize) -> Option<Rational> {
    let class = condition.window().model.functions()[function];
    Some(rational(class.smoothness()).ok()? - rational(class.strong_convexity()).ok()?).filter(|width| !width.is_zero())
}

impl Dimensions {
    pub fn of(conditions: &[Condition<'_>]) -> Result<Self> {
        // Each relation says that a quantity is a sum of others, with weights of these sizes.
        let mut relations: Vec<(Quantity, Vec<(Quantity, Rational)>)> = Vec::new();
        let mut of_classes = Vec::new();
        for (index, condition) in conditions.iter().enumerate() {
            let window = condition.window();
            for function in 0..window.model.functions().len() {
                let point = width(condition, function).map(|width| vec![(Quantity::Point(function), width)]);
                of_classes.extend(point.map(|point| (Quantity::Excess(function), point)));
            }
            for (place, product) in window.products[..condition.extent.products].iter().enumerate() {
                let gain = match product.map {
                    Map::First(_) => &window.spectrum.high - &window.spectrum.low,
                    Map::Further { from, to } | Map::Floor { from, to } => {
                        rational(window.model.matrices()[from.joined(to)].high())?
                    }
                    Map::Hessian(_) => continue,
                };
                relations.push((Quantity::Image(index, place), vec![(Quantity::Query(index, place), gain)]));
            }
            for block in Block::ALL {
                for (quantity, row) in quantities(condition, index, block) {
                    let row = condition.restricted(block, row)?;
                    let size = |entry: &Poly| magnitude(&typical(entry, &condition.domain));
                    let parts = row.terms().map(|(axis, entry)| (Quantity::Axis(index, block, axis), size(entry)));
                    relations.push((quantity, parts.collect()));
                }
            }
        }
        relations.iter_mut().for_each(|(_, parts)| parts.retain(|(_, weight)| !weight.is_zero()));
        relations.retain(|(_, parts)| !parts.is_empty());
        // A short relation, such as that an old state is the last one, is the surest.
        relations.sort_by_key(|(_, parts)| parts.len());
        // The method's own steps go before L, which they may match only in floating point.
        relations.append(&mut of_classes);

        let mut units = BTreeMap::<Quantity, Rational>::new();
        while !relations.is_empty() {
            let is_reached = |(sum, parts): &(Quantity, Vec<(Quantity, Rational)>)| {
                units.contains_key(sum) || parts.iter().any(|(part, _)| units.contains_key(part))
            };
            let (sum, parts) = relations.remove(relations.iter().position(is_reached).unwrap_or(0));
            let greatest = parts.iter().filter_map(|(part, weight)| Some(weight * units.get(part)?)).max();
            let unit = units.entry(sum).or_insert(greatest.unwrap_or(Rational::ONE)).clone();
            for (part, weight) in parts {
                units.entry(part).or_insert_with(|| &unit / weight);
            }
        }
        Ok(Self(units))
    }

    fn unit(&self, quantity: Quantity) -> Rational {
        self.0.get(&quantity).cloned().unwrap_or(Rational::ONE)
    }

    /// The unit of each axis of a slack or of R. Those of any other cone are 1.
    pub fn axes(&self, condition: &Condition<'_>, name: Name) -> Vec<Rational> {
        match name.kind {
            Kind::Slack(block) => {
                (0..condition.size(block)).map(|axis| self.unit(Quantity::Axis(name.condition, block, axis))).collect()
            }
            Kind::Products(first) => products_like(condition.window(), first, condition.extent.products)
                .into_iter()
                .map(|product| self.unit(Quantity::Image(name.condition, product)))
                .collect(),
            _ => vec![Rational::ONE],
        }
    }

    /// The vectors that the inequalities and V are made of, in one block and each once.
    pub fn ingredients(&self, lmi: &Lmi<'_>, index: usize, block: Block) -> Result<Vec<Dimensioned<PolyRow>>> {
        let condition = &lmi.conditions[index];
        let mut rows: Vec<(Quantity, Row)> =
            quantities(condition, index, block).into_iter().map(|(quantity, row)| (quantity, row.clone())).collect();
        for (place, [_, right]) in condition.interpolation.gram(&condition.extent).iter().enumerate() {
            rows.push((Quantity::Image(index, place), right[block].clone()));
        }
        let of_method = rows.len();
        for point in &condition.window().points[..condition.extent.points] {
            let Some(width) = width(condition, point.function) else { continue };
            let terms = [(&width, &point.position), (&Rational::NEG_ONE, &point.excess)];
            let rest = Vector::combination(&terms, &mut Budget::default())?;
            rows.push((Quantity::Excess(point.function), rest[block].clone()));
        }
        let mut ingredients: Vec<Dimensioned<PolyRow>> = Vec::new();
        for (place, (quantity, row)) in rows.into_iter().enumerate() {
            let row = lmi.axes.row(condition, block, &row)?;
            if !row.is_zero() && ingredients.iter().all(|known| known.row != row) {
                ingredients.push(Dimensioned { row, unit: self.unit(quantity), has_bound: place >= of_method });
            }
        }
        Ok(ingredients)
    }
}

/// A size as a unit, or 1 if it is none. It is not rounded, so that the solver gets the same numbers in any of the user's units.
pub fn as_unit(size: f64) -> f64 {
    if size.is_normal() { size } else { 1.0 }
}

/// A cone's vectors in floating point, over all its axes in their units.
struct Lengths(Vec<Vec<f64>>);

impl Lengths {
    fn of(cone: &Cone, domain: &Domain) -> Self {
        let scaled =
            |(entry, unit): (&Poly, &f64)| if entry.is_zero() { 0.0 } else { rounded(&typical(entry, domain)) * unit };
        Self(cone.vectors.iter().map(|vector| vector.0.iter().zip(&cone.units).map(scaled).collect()).collect())
    }

    fn norm(&self, side: Side) -> f64 {
        let entry = |vector: usize, axis: usize| self.0[vector].get(axis).copied().unwrap_or(0.0);
        let length = side.parts().map(|(vector, _)| self.0[vector].len()).max().unwrap_or(0);
        let difference = |axis: usize| entry(side.first, axis) - side.less.map_or(0.0, |less| entry(less, axis));
        (0..length).map(difference).fold(0.0, f64::hypot)
    }
}

impl Lmi<'_> {
    /// Takes the dimensions for the units of the axes.
    pub fn in_dimensions(self) -> Result<Self> {
        let dimensions = Dimensions::of(self.conditions)?;
        let conditions = self.conditions;
        Ok(self.with_axes_in(|name| dimensions.axes(&conditions[name.condition], name).iter().map(rounded).collect()))
    }

    /// For conditions on one lifted window, whose coordinates are known to reach these sizes.
    pub fn in_units(self, units: &Units) -> Self {
        let units = match &self.axes {
            Axes::Queries(frame) => frame.units(self.conditions[0].window(), units),
            _ => units.clone(),
        };
        let conditions = self.conditions;
        self.with_axes_in(|name| match name.kind {
            Kind::Slack(block) => units.0[block][..conditions[name.condition].size(block)].to_vec(),
            _ => Vec::new(),
        })
    }

    fn with_axes_in(mut self, units_of_slack: impl Fn(Name) -> Vec<f64>) -> Self {
        let conditions = self.conditions;
        let mut lengths = BTreeMap::<Name, Lengths>::new();
        for (name, cone) in self.cones.iter_mut().filter(|(name, _)| matches!(name.kind, Kind::Slack(_))) {
            cone.units = units_of_slack(*name);
            lengths.insert(*name, Lengths::of(cone, &conditions[name.condition].domain));
        }
        let norm = |condition: usize, vector: usize| {
            let in_blocks = Blocks::from_fn(|block| lengths.get(&Kind::Slack(block).of(condition)));
            let norm = in_blocks.0.into_iter().flatten().map(|lengths| lengths.norm(vector.into())).fold(0.0, f64::max);
            as_unit(norm)
        };

        // An unknown is in units in which its greatest term in a slack is about 1.
        let mut sizes = vec![0.0_f64; self.unknowns.len()];
        for (name, cone) in &mut self.cones {
            let Name { condition, kind, .. } = *name;
            let Condition { extent, domain, .. } = &conditions[condition];
            if let Kind::Value(point) = kind {
                if !conditions[condition].window().points[point].has_slope() {
                    continue;
                }
                cone.units = vec![norm(condition, 2 * point).sqrt() * norm(condition, 2 * point + 1).sqrt()];
            } else if let Kind::Products(first) = kind {
                let products = products_like(conditions[condition].window(), first, extent.products).into_iter();
                cone.units = products.map(|product| norm(condition, 2 * (extent.points + product))).collect();
            }
            for term in cone.terms.iter().filter(|_| kind.is_in_slack()) {
                let norm = |side: Side| lengths.get(name).map_or(cone.units[0], |lengths| lengths.norm(side));
                // The factors of an ansatz are about 1 already, but those of a measure need not be.
                let is_measure = matches!(self.unknowns[term.unknown].role, Role::Measure { .. });
                let factor = if is_measure { rounded(&typical(&term.factor, domain)) } else { 1.0 };
                let size = rounded(&term.weight) * factor * norm(term.left) * norm(term.right);
                sizes[term.unknown] = sizes[term.unknown].max(size.abs());
            }
        }
        self.size_values_without_slopes(&mut sizes);
        self.equations.units = sizes.iter().map(|size| as_unit(size.recip())).collect();
        for (unknown, size) in self.unknowns.iter().zip(sizes) {
            let name = match unknown.role {
                Role::Multiplier { condition, multiplier: Multiplier::Pair(index) } => Kind::Pair(index).of(condition),
                Role::Measure { condition, index } => Kind::Measure(index).of(condition),
                _ => continue,
            };
            self.cones
                .entry(name)
                .and_modify(|cone| cone.units = vec![if size.is_normal() { size.sqrt() } else { 1.0 }]);
        }
        self
    }

    /// A gap at no pair, or a least value, has no vectors to be sized by. It is like what the multipliers and the measures compare
    /// it with, whose `sizes` are known. It then sizes its own weights in V.
    fn size_values_without_slopes(&mut self, sizes: &mut [f64]) {
        let kind_of = |name: &Name| {
            let Kind::Value(point) = name.kind else { return None };
            let point = &self.conditions[name.condition].window().points[point];
            (!point.has_slope()).then_some((point.function, point.knowledge == Knowledge::Least))
        };
        let weight = |name: &Name, term: &ConeTerm| {
            rounded(&(&term.weight * typical(&term.factor, &self.conditions[name.condition].domain))).abs()
        };
        let mut units = BTreeMap::<(usize, bool), f64>::new();
        for (name, cone) in &self.cones {
            let Some(kind) = kind_of(name) else { continue };
            let compared = cone.terms.iter().filter(|term| !self.unknowns[term.unknown].role.is_in_lyapunov());
            let size = compared.map(|term| sizes[term.unknown] / weight(name, term)).fold(0.0, f64::max);
            units.entry(kind).and_modify(|known| *known = known.max(size)).or_insert(size);
        }
        for (name, cone) in &mut self.cones {
            let Some(unit) = kind_of(name).map(|kind| as_unit(units[&kind])) else { continue };
            cone.units = vec![unit.sqrt()];
            cone.terms.iter().for_each(|term| sizes[term.unknown] = sizes[term.unknown].max(weight(name, term) * unit));
        }
    }
}
