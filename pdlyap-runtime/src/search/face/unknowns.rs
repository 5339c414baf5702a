//! The unknowns of a proof of convergence, each with what it adds to the two conditions, in exact numbers.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{LyapunovProof, Multipliers};
use pdlyap_kernel::window::{Extent, Interpolation, Vector};

use super::Face;
use super::chain::Frame;
use crate::search::shared::{above_diagonal, upper_triangle};

/// One of the two forms that must be positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// V − V⁺.
    Decrease,
    /// V.
    Positivity,
}

impl Condition {
    pub const BOTH: [Self; 2] = [Self::Decrease, Self::Positivity];

    pub fn extent(self, interpolation: &Interpolation) -> Extent {
        if self == Self::Decrease { interpolation.window().extent() } else { interpolation.window().memory.clone() }
    }
}

/// Where an unknown stands in the proof. Matrices are given by their upper triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Quadratic(Block, usize, usize),
    Value(usize),
    Pair(Condition, usize),
    /// An entry of R′, where R = N·R′·Nᵀ and the columns of N are the condition's basis of products.
    Symmetric(Condition, usize, usize),
    Skew(Condition, usize, usize),
}

impl Place {
    pub fn is_in_v(self) -> bool {
        self.condition().is_none()
    }

    /// The condition that it is a multiplier of.
    pub fn condition(self) -> Option<Condition> {
        match self {
            Self::Quadratic(..) | Self::Value(_) => None,
            Self::Pair(condition, _) | Self::Symmetric(condition, ..) | Self::Skew(condition, ..) => Some(condition),
        }
    }
}

/// weight·⟨left, right⟩ in one block.
pub struct Term {
    pub block: Block,
    pub weight: Rational,
    pub left: Row,
    pub right: Row,
}

/// What one unit of an unknown adds to one condition.
#[derive(Default)]
pub struct Share {
    pub terms: Vec<Term>,
    /// (point, coefficient of its Bregman distance).
    pub values: Vec<(usize, Rational)>,
}

pub struct Unknown {
    pub place: Place,
    /// By `Condition`.
    pub shares: [Share; 2],
}

pub struct Unknowns<'a> {
    pub interpolation: &'a Interpolation,
    /// The combinations of products that R may weigh, by `Condition`.
    pub bases: [Vec<Row>; 2],
    pub list: Vec<Unknown>,
}

impl<'a> Unknowns<'a> {
    /// For the decrease condition θV − V⁺.
    pub fn new(interpolation: &'a Interpolation, face: &Face, theta: &Rational) -> Result<Self> {
        let window = interpolation.window();
        let mut unknowns = Self { interpolation, bases: face.products.clone(), list: Vec::new() };
        for block in Block::ALL {
            let later = window.shifted(block);
            for (i, j) in upper_triangle(later.len()) {
                let weight = Rational::from(if i == j { 1 } else { 2 });
                let now = |factor| Term { block, weight: &weight * factor, left: Row::unit(i), right: Row::unit(j) };
                let next = Term { block, weight: -&weight, left: later[i].clone(), right: later[j].clone() };
                let shares = [vec![now(theta), next], vec![now(&Rational::ONE)]]
                    .map(|terms| Share { terms, values: Vec::new() });
                unknowns.list.push(Unknown { place: Place::Quadratic(block, i, j), shares });
            }
        }
        for point in (0..window.memory.points).filter(|&point| window.has_value(point)) {
            let change = std::iter::once((point, theta.clone()))
                .chain(window.shifted_point(point).map(|later| (later, Rational::NEG_ONE)));
            let shares =
                [change.collect(), vec![(point, Rational::ONE)]].map(|values| Share { terms: Vec::new(), values });
            unknowns.list.push(Unknown { place: Place::Value(point), shares });
        }
        let budget = &mut Budget::default();
        for condition in Condition::BOTH {
            unknowns.add_pairs(condition, &face.frame, budget)?;
            unknowns.add_products(condition, &face.frame, budget)?;
        }
        // Many terms share a vector, so each is put in the frame once.
        let mut framed: Vec<(Block, Row, Row)> = Vec::new();
        let terms =
            unknowns.list.iter_mut().flat_map(|unknown| &mut unknown.shares[Condition::Decrease as usize].terms);
        for Term { block, left, right, .. } in terms.filter(|_| face.frame.is_chain()) {
            for row in [left, right] {
                let known = framed.iter().rposition(|(of, old, _)| of == block && old == row);
                if known.is_none() {
                    framed.push((*block, row.clone(), face.frame.form(*block, row, budget)?));
                }
                row.clone_from(&framed[known.unwrap_or(framed.len() - 1)].2);
            }
        }
        unknowns.list.retain(|unknown| !face.dropped.contains(&unknown.place));
        Ok(unknowns)
    }

    /// The weight that a condition leaves on a Bregman distance, as (unknown, coefficient).
    pub fn leftover(&self, condition: Condition, point: usize) -> Vec<(usize, Rational)> {
        let weights = self.list.iter().enumerate().map(|(index, unknown)| {
            let values = unknown.shares[condition as usize].values.iter().filter(|(at, _)| *at == point);
            (index, values.fold(Rational::ZERO, |sum, (_, weight)| sum + weight))
        });
        weights.filter(|(_, weight)| !weight.is_zero()).collect()
    }

    fn push(&mut self, place: Place, condition: Condition, share: Share) {
        let mut shares: [Share; 2] = Default::default();
        shares[condition as usize] = share;
        self.list.push(Unknown { place, shares });
    }

    fn add_pairs(&mut self, condition: Condition, frame: &Frame, budget: &mut Budget) -> Result<()> {
        let interpolation = self.interpolation;
        let inequalities = interpolation.inequalities(&condition.extent(interpolation)).iter().enumerate();
        for (index, inequality) in
            inequalities.filter(|(_, inequality)| frame.keeps(interpolation.window(), inequality))
        {
            let mut share = Share {
                terms: Vec::new(),
                values: inequality.values().map(|(point, sign)| (point, (-sign).into())).collect(),
            };
            for product in &inequality.rule.products {
                let [left, right] = [product.left, product.right].map(|side| {
                    let mut sum = Vector::default();
                    for &(sign, datum) in side {
                        let Some(vector) = inequality.vector(datum) else { continue };
                        let terms =
                            [(&Rational::ONE, &sum), (&sign.into(), interpolation.window().point_vector(vector))];
                        sum = Vector::combination(&terms, budget)?;
                    }
                    Ok(sum)
                });
                let (left, right): (Result<Vector>, Result<Vector>) = (left, right);
                for ((block, left), right) in Block::ALL.into_iter().zip(left?.0).zip(right?.0) {
                    share.terms.extend((!left.is_zero()).then(|| Term {
                        block,
                        weight: -&product.weight,
                        left,
                        right,
                    }));
                }
            }
            self.push(Place::Pair(condition, index), condition, share);
        }
        Ok(())
    }

    fn add_products(&mut self, condition: Condition, frame: &Frame, budget: &mut Budget) -> Result<()> {
        let gram = self.interpolation.gram(&condition.extent(self.interpolation));
        let (window, basis) = (self.interpolation.window(), self.bases[condition as usize].clone());
        let mut side = |combination: &Row, side: usize| {
            Vector::combination(
                &combination.terms().map(|(index, weight)| (weight, &gram[index][side])).collect::<Vec<_>>(),
                budget,
            )
        };
        let combined: Vec<[Vector; 2]> =
            basis.iter().map(|row| Ok([side(row, 0)?, side(row, 1)?])).collect::<Result<_>>()?;
        let share = |pairs: &[[Vector; 2]], entries: &[(usize, usize, i8)]| {
            let term = |(&(i, j, sign), block): (&(usize, usize, i8), Block)| {
                let (left, right) = (&pairs[i][0][block], &pairs[j][1][block]);
                (!left.is_zero()).then(|| Term {
                    block,
                    weight: (-sign).into(),
                    left: left.clone(),
                    right: right.clone(),
                })
            };
            let places = entries.iter().flat_map(|entry| Block::ALL.map(|block| (entry, block)));
            Share { terms: places.filter_map(term).collect(), values: Vec::new() }
        };
        let map = |product: usize| window.products[product].map;
        let are_related = |i: usize, j: usize| map(basis[i].len() - 1) == map(basis[j].len() - 1);
        for (i, j) in
            upper_triangle(combined.len()).filter(|&(i, j)| are_related(i, j) && frame.keeps_combinations(i, j))
        {
            let entries = &[(i, j, 1), (j, i, 1)][..1 + usize::from(i != j)];
            self.push(Place::Symmetric(condition, i, j), condition, share(&combined, entries));
        }
        for (i, j) in
            above_diagonal(gram.len()).filter(|&(i, j)| map(i).mirrors(map(j)) && frame.keeps_products(window, i, j))
        {
            self.push(Place::Skew(condition, i, j), condition, share(gram, &[(i, j, 1), (j, i, -1)]));
        }
        Ok(())
    }

    /// The proof with these values for the unknowns, and zero for any that has been dropped from the list.
    pub fn assemble(&self, values: &[Rational]) -> Result<LyapunovProof> {
        let zeros = |size: usize| vec![vec![Rational::ZERO; size]; size];
        let (memory, extents) =
            (&self.interpolation.window().memory, Condition::BOTH.map(|which| which.extent(self.interpolation)));
        let mut quadratic = Blocks::from_fn(|block| zeros(memory.coordinates[block]));
        let mut weights = vec![Rational::ZERO; memory.points];
        let mut pairs =
            extents.each_ref().map(|extent| vec![Rational::ZERO; self.interpolation.inequalities(extent).len()]);
        let mut symmetric = extents.each_ref().map(|extent| zeros(extent.products));
        let mut skew = symmetric.clone();
        for (unknown, value) in self.list.iter().zip(values) {
            match unknown.place {
                Place::Quadratic(block, i, j) => {
                    (quadratic[block][i][j], quadratic[block][j][i]) = (value.clone(), value.clone())
                }
                Place::Value(point) => weights[point] = value.clone(),
                Place::Pair(condition, index) => pairs[condition as usize][index] = value.clone(),
                Place::Skew(condition, i, j) => {
                    (skew[condition as usize][i][j], skew[condition as usize][j][i]) = (value.clone(), -value);
                }
                Place::Symmetric(condition, i, j) => {
                    let (basis, matrix) = (&self.bases[condition as usize], &mut symmetric[condition as usize]);
                    for ((p, left), (q, right)) in
                        basis[i].terms().flat_map(|left| basis[j].terms().map(move |right| (left, right)))
                    {
                        let entry = left * right * value;
                        matrix[p][q] += &entry;
                        if i != j {
                            matrix[q][p] += entry;
                        }
                    }
                }
            }
        }
        let rows = |table: &mut Vec<Vec<Rational>>| table.drain(..).map(Row::new).collect();
        let [decrease, positivity] = [0, 1].map(|which| Multipliers {
            pairs: std::mem::take(&mut pairs[which]),
            symmetric: rows(&mut symmetric[which]),
            skew: rows(&mut skew[which]),
        });
        Ok(LyapunovProof { quadratic: Blocks(quadratic.0.each_mut().map(rows)), values: weights, decrease, positivity })
    }
}
