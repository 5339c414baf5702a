//! The directions along which every condition of a chain must be flat, and the multipliers that keep it so.
//!
//! If the measure of the start is zero on some run, as a gap is far from the solution of a constant function, no condition has
//! a margin along that run. The runs that are looked at have no excess, and may have any minimiser of an `argmin`.

use std::collections::BTreeMap;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{DenseForm, Multipliers};
use pdlyap_kernel::window::{Chain, Coordinate, Interpolation, Link, Vector};

use crate::search::shared::{above_diagonal, upper_triangle};

/// One number among the [`Multipliers`] of a link.
#[derive(Clone, Copy, PartialEq)]
pub enum Multiplier {
    Pair(usize),
    Symmetric(usize, usize),
    Skew(usize, usize),
}

/// What one variable of the solver adds to some multipliers.
pub type Combination = Vec<(Multiplier, Rational)>;

/// The face of one link.
pub struct Face {
    pub flat: Blocks<Echelon>,
    /// The coordinates that are no pivots of `flat`.
    pub axes: Blocks<Vec<usize>>,
    /// For each of those, the combination of it and the pivots that vanishes on the flat vectors.
    pub quotient: Blocks<Vec<Row>>,
    pub variables: Vec<Combination>,
}

/// `None` if the measure of the end is not flat where that of the start is.
pub fn faces(chain: &Chain) -> Result<Option<Vec<Face>>> {
    let (mut faces, mut inherited) = (Vec::new(), Blocks::<Vec<Row>>::default());
    for (index, link) in chain.links().iter().enumerate() {
        let (window, budget) = (link.interpolation.window(), &mut Budget::default());
        let flat = Blocks::try_from_fn(|block| {
            let (coordinates, mut vectors) = (&window.coordinates[block], std::mem::take(&mut inherited[block]));
            if index == 0 {
                let states = window.states(block).len();
                let measured = link.tallies[0].products.iter().map(|(_, left, _)| &left[block]);
                let rows = measured.map(|row| row.padded(states).collect());
                vectors = Echelon::of(rows, budget)?.null_space(states, budget)?;
            }
            let loose = (0..coordinates.len()).filter(|&axis| matches!(coordinates[axis], Coordinate::Minimiser(_)));
            Echelon::of(vectors.into_iter().chain(loose.map(Row::unit)).filter(|_| !chain.is_actual()), budget)
        })?;
        let is_plain = flat.0.iter().all(|flat| flat.rows().len() == 0);
        for block in Block::ALL.into_iter().filter(|_| !is_plain) {
            for tally in &link.tallies {
                let form = DenseForm::of_form(tally, &window.extent(), budget)?;
                if !form.quadratic[block].is_flat_along(flat[block].rows(), budget)? {
                    return Ok(None);
                }
            }
            for vector in flat[block].rows() {
                inherited[block]
                    .push(link.handed[block].iter().map(|row| row.dot(vector, budget)).collect::<Result<_>>()?);
            }
        }
        let multipliers = multipliers(link, is_plain);
        let variables = match is_plain {
            true => multipliers.into_iter().map(|multiplier| vec![(multiplier, Rational::ONE)]).collect(),
            false => keeping_flat(&link.interpolation, &flat, &multipliers, budget)?,
        };
        let axes = Blocks::from_fn(|block| {
            (0..window.coordinates[block].len()).filter(|&axis| !flat[block].is_pivot(axis)).collect()
        });
        let quotient = Blocks::try_from_fn(|block| flat[block].null_space(window.coordinates[block].len(), budget))?;
        faces.push(Face { flat, axes, quotient, variables });
    }
    Ok(Some(faces))
}

/// If V is free, it holds all that S could say about two inherited products.
fn multipliers(link: &Link, is_free: bool) -> Vec<Multiplier> {
    let window = link.interpolation.window();
    let (count, map) = (window.products.len(), |product: usize| window.products[product].map);
    let pairs = (0..link.interpolation.inequalities(&window.extent()).len()).map(Multiplier::Pair);
    let symmetric = upper_triangle(count).filter(|&(i, j)| map(i) == map(j)).map(|(i, j)| Multiplier::Symmetric(i, j));
    let is_needed = |&(i, j): &(usize, usize)| map(i).mirrors(map(j)) && !(is_free && j < window.memory.products);
    pairs.chain(symmetric).chain(above_diagonal(count).filter(is_needed).map(|(i, j)| Multiplier::Skew(i, j))).collect()
}

impl Multiplier {
    /// Its inner products of the two sides of the products, by the place of the left and of the right, with a sign.
    pub fn entries(self) -> Vec<(usize, usize, i8)> {
        match self {
            Self::Pair(_) => Vec::new(),
            Self::Symmetric(i, j) if i == j => vec![(i, i, 1)],
            Self::Symmetric(i, j) => vec![(i, j, 1), (j, i, 1)],
            Self::Skew(i, j) => vec![(i, j, 1), (j, i, -1)],
        }
    }

    fn is_signed(self) -> bool {
        matches!(self, Self::Pair(_)) || matches!(self, Self::Symmetric(i, j) if i == j)
    }

    /// The inner products that it weighs.
    fn products(self, interpolation: &Interpolation) -> Vec<(&Vector, &Vector, Rational)> {
        let (window, extent) = (interpolation.window(), interpolation.window().extent());
        if let Self::Pair(index) = self {
            let terms = interpolation.inequalities(&extent)[index].expanded();
            return terms
                .map(|(left, right, weight)| (window.point_vector(left), window.point_vector(right), weight))
                .collect();
        }
        let gram = interpolation.gram(&extent);
        self.entries().into_iter().map(|(i, j, sign)| (&gram[i][0], &gram[j][1], Rational::from(sign))).collect()
    }
}

/// A basis of the multipliers whose sum is flat along `flat`, less those that their signs then force to zero.
fn keeping_flat(
    interpolation: &Interpolation,
    flat: &Blocks<Echelon>,
    multipliers: &[Multiplier],
    budget: &mut Budget,
) -> Result<Vec<Combination>> {
    let mut equations: BTreeMap<(usize, usize), Vec<(usize, Rational)>> = BTreeMap::new();
    for (column, multiplier) in multipliers.iter().enumerate() {
        let products = multiplier.products(interpolation);
        let vectors = Block::ALL.into_iter().flat_map(|block| flat[block].rows().map(move |vector| (block, vector)));
        for (place, (block, vector)) in vectors.enumerate() {
            let mut image = Row::default();
            for (left, right, weight) in &products {
                image.add(&(weight * left[block].dot(vector, budget)?), &right[block], budget)?;
                image.add(&(weight * right[block].dot(vector, budget)?), &left[block], budget)?;
            }
            image
                .terms()
                .for_each(|(axis, entry)| equations.entry((place, axis)).or_default().push((column, entry.clone())));
        }
    }
    // The free multipliers come last, so that elimination leaves equations in the signed ones alone.
    let mut span = Echelon::of(equations.into_values().map(Row::sparse), budget)?;
    let mut is_zero = vec![false; multipliers.len()];
    loop {
        let is_one_sided =
            |row: &&Row| row.terms().all(|(column, entry)| multipliers[column].is_signed() && *entry > Rational::ZERO);
        let forced = span.rows().filter(is_one_sided).flat_map(Row::terms).map(|(column, _)| column);
        let forced: Vec<usize> = forced.filter(|&column| !is_zero[column]).collect();
        if forced.is_empty() {
            break;
        }
        for (column, multiplier) in multipliers.iter().enumerate() {
            let is_beside = |other: &usize| matches!((*multiplier, multipliers[*other]), (Multiplier::Symmetric(i, j), Multiplier::Symmetric(k, _)) if i == k || j == k);
            is_zero[column] |= forced.contains(&column) || forced.iter().any(is_beside);
        }
        let without = |row: &Row| {
            Row::sparse(
                row.terms().filter(|(column, _)| !is_zero[*column]).map(|(column, entry)| (column, entry.clone())),
            )
        };
        span = Echelon::of(span.rows().map(without).collect::<Vec<Row>>(), budget)?;
    }
    // The dense rows of a null space would take gigabytes for a whole problem.
    let mut basis: Vec<Combination> = multipliers.iter().map(|&multiplier| vec![(multiplier, Rational::ONE)]).collect();
    for pivot in (0..multipliers.len()).filter(|&column| span.is_pivot(column)) {
        span.reduce(Row::unit(pivot), budget)?
            .terms()
            .for_each(|(free, entry)| basis[free].push((multipliers[pivot], entry.clone())));
    }
    Ok(basis
        .into_iter()
        .enumerate()
        .filter(|(column, _)| !is_zero[*column] && !span.is_pivot(*column))
        .map(|(_, own)| own)
        .collect())
}

impl Face {
    /// The multipliers of a link at these values of its variables.
    pub fn weights(&self, link: &Link, values: &[Rational]) -> Multipliers {
        let extent = link.interpolation.window().extent();
        let mut pairs = vec![Rational::ZERO; link.interpolation.inequalities(&extent).len()];
        let [mut symmetric, mut skew] = [(); 2].map(|()| vec![vec![Rational::ZERO; extent.products]; extent.products]);
        for (combination, value) in self.variables.iter().zip(values) {
            for (multiplier, weight) in combination {
                let (share, matrix) = (
                    weight * value,
                    if matches!(multiplier, Multiplier::Skew(..)) { &mut skew } else { &mut symmetric },
                );
                multiplier.entries().into_iter().for_each(|(i, j, sign)| matrix[i][j] += &share * Rational::from(sign));
                if let Multiplier::Pair(index) = multiplier {
                    pairs[*index] += share;
                }
            }
        }
        let [symmetric, skew] = [symmetric, skew].map(|matrix| matrix.into_iter().map(Row::new).collect());
        Multipliers { pairs, symmetric, skew }
    }
}
