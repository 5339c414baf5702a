//! A chain as a program for the solver, and the solver's variables as a proof.
//!
//! The variables of a link are those of its V, then its multipliers, and then those of the next V. The first V is the constant.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Matrix, PolyRow, Rational, Row, rational, rounded};
use pdlyap_kernel::method;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{Bound, LinkProof, Lyapunov, Multipliers};
use pdlyap_kernel::window::{Chain, Link, Multiplier, Point, Window};
use pdlyap_solver::links;

use super::face::LinkFace;
use super::sizes::Sizes;
use crate::search::lmi::{Axes, Cone, Kind, Lmi, Role, Side};
use crate::search::shared::upper_triangle;

/// The bits that are kept of an entry of the basis of a V. They are in every number of the proof, twice.
const BASIS_BITS: u32 = 24;

pub struct ChainProgram {
    pub links: Vec<links::Link>,
    /// About the size of the measure of the end, if that of the start is 1.
    pub unit: f64,
    pub sizes: Vec<Sizes>,
    /// If there is one link, the variables that weigh an inequality between steps that are far apart.
    pub distant: Vec<usize>,
    faces: Vec<LinkFace>,
    lyapunov: Vec<LinkAnsatz>,
}

/// The variables of one V: a symmetric matrix over the rows of each basis, and a weight for each of some points.
struct LinkAnsatz {
    basis: Blocks<Vec<Row>>,
    points: Vec<usize>,
}

impl LinkAnsatz {
    /// The basis is about orthogonal on the runs that gave the `sizes`.
    fn new(chain: &Chain, window: &Window, face: &LinkFace, sizes: &Sizes) -> Result<Self> {
        let budget = &mut Budget::default();
        let basis = Blocks::try_from_fn(|block| {
            let count = face.axes[block].partition_point(|&axis| axis < window.memory.coordinates[block]);
            let factor = sizes.factors[block].view((0, 0), (count, count));
            let mut inverse = DMatrix::identity(count, count);
            factor.solve_lower_triangular_unchecked_mut(&mut inverse);
            let row = |i: usize| {
                let mut row = face.quotient[block][i].clone();
                for j in (0..i).filter(|&j| (inverse[(i, j)] * factor.row(j).norm()).abs() > 0.01) {
                    let entry = (inverse[(i, j)] * factor[(i, i)]).to_bits() >> (53 - BASIS_BITS) << (53 - BASIS_BITS);
                    row.add(&rational(f64::from_bits(entry))?, &face.quotient[block][j], budget)?;
                }
                Ok(row)
            };
            (0..count).map(row).collect()
        })?;
        Ok(Self { basis, points: (0..window.memory.points).filter(|&point| has_value(chain, window, point)).collect() })
    }

    fn entries(&self) -> impl Iterator<Item = (Block, usize, usize)> {
        Block::ALL
            .into_iter()
            .flat_map(|block| upper_triangle(self.basis[block].len()).map(move |(i, j)| (block, i, j)))
    }

    fn count(&self) -> usize {
        self.entries().count() + self.points.len()
    }

    /// V over all that a window inherits, from the next of these `numbers`.
    fn function(&self, window: &Window, numbers: &mut impl Iterator<Item = Rational>) -> Result<Lyapunov> {
        let mut matrices =
            Blocks::from_fn(|block| vec![vec![Rational::ZERO; self.basis[block].len()]; self.basis[block].len()]);
        for ((block, i, j), number) in self.entries().zip(&mut *numbers) {
            matrices[block][j][i] = number.clone();
            matrices[block][i][j] = number;
        }
        let mut values = vec![Rational::ZERO; window.memory.points];
        self.points.iter().zip(numbers).for_each(|(&point, number)| values[point] = number);
        let quadratic = Blocks::try_from_fn(|block| {
            let rows: Vec<Row> = matrices[block].drain(..).map(Row::new).collect();
            let basis = Matrix::from_rows(&self.basis[block], window.memory.coordinates[block])?;
            Ok(Matrix::from_rows(&rows, rows.len())?.between(&basis, &basis, &mut Budget::default())?.to_rows())
        })?;
        Ok(Lyapunov { quadratic, values })
    }
}

/// On the one problem of an actual chain, a set has none.
pub fn has_value(chain: &Chain, window: &Window, point: usize) -> bool {
    let is_of_set = |function: usize| window.model.functions()[function].kind() == method::Kind::Set;
    let Point { function, .. } = window.points[point];
    window.has_value(point) && !(chain.is_actual() && window.points[point].is_of(function) && is_of_set(function))
}

/// The place of the measure of the end, whose factor is no variable but 1.
const END: usize = 1;

/// The LMI of one link, on its way to the solver.
struct Translation<'a> {
    lmi: &'a Lmi<'a>,
    face: &'a LinkFace,
    sizes: &'a Sizes,
    /// The bases of its own V and of the next.
    functions: &'a [LinkAnsatz],
    /// Each unknown, as a sum of variables. The factor of the end has none.
    variables: Vec<Vec<(usize, f64)>>,
    /// The size of each unknown's terms in the slack.
    magnitudes: Vec<f64>,
}

impl Translation<'_> {
    fn is_constant(&self, unknown: usize) -> bool {
        matches!(self.lmi.unknowns[unknown].role, Role::Measure { index: END, .. })
    }

    /// The vectors of a slack in floating point. Each V is over its basis, so that takes the place of its first arguments.
    fn floats(&self, cone: &Cone, block: Block) -> Vec<DVector<f64>> {
        let axes = &self.face.axes[block];
        let float = |row: &PolyRow| {
            DVector::from_iterator(axes.len(), axes.iter().map(|&axis| rounded(&row.get(axis).leading())))
        };
        let mut vectors: Vec<DVector<f64>> = cone.vectors.iter().map(float).collect();
        for (occurrence, function) in self.functions.iter().enumerate() {
            let first = self.lmi.first_argument(0, occurrence, block);
            let combined = |row: &Row| {
                let terms = row.terms().map(|(argument, weight)| &vectors[first + argument] * rounded(weight));
                terms.fold(DVector::zeros(axes.len()), |sum, term| sum + term)
            };
            let basis: Vec<DVector<f64>> = function.basis[block].iter().map(combined).collect();
            vectors.splice(first..first + basis.len(), basis);
        }
        vectors
    }

    /// A slack, in the axes in which the runs have unit covariance.
    fn slack(&mut self, cone: &Cone, block: Block) -> links::Cone {
        let floats = self.floats(cone, block);
        let factor = &self.sizes.factors[block];
        let mut places = BTreeMap::<Side, usize>::new();
        let mut vectors: Vec<DVector<f64>> = Vec::new();
        let mut constant = DMatrix::zeros(factor.nrows(), factor.nrows());
        let mut terms = Vec::new();
        for term in &cone.terms {
            // A difference is entered as such, since its two ends may be close.
            let [left, right] = [term.left, term.right].map(|side| {
                *places.entry(side).or_insert_with(|| {
                    vectors.push(
                        factor.tr_mul(
                            &side
                                .less
                                .map_or_else(|| floats[side.first].clone(), |less| &floats[side.first] - &floats[less]),
                        ),
                    );
                    vectors.len() - 1
                })
            });
            let weight = rounded(&term.weight) * rounded(&term.factor.leading());
            let magnitude = weight.abs() * vectors[left].norm() * vectors[right].norm();
            self.magnitudes[term.unknown] += magnitude;
            if self.is_constant(term.unknown) {
                constant.ger(weight, &vectors[left], &vectors[right], 1.0);
            } else if magnitude > 0.0 {
                let variables = self.variables[term.unknown].iter();
                terms.extend(variables.map(|&(variable, share)| links::Term {
                    variable,
                    left,
                    right,
                    weight: share * weight,
                }));
            }
        }
        terms.sort_by_key(|term| term.variable);
        let vectors = DMatrix::from_fn(constant.nrows(), vectors.len(), |axis, vector| vectors[vector][axis]);
        links::Cone { constant: constant.symmetric_part(), vectors: Some(vectors), terms }
    }

    /// A cone of order 1, whose number has this size.
    fn number(&self, cone: &Cone, size: f64) -> links::Row {
        let mut constant = 0.0;
        let mut terms = BTreeMap::<usize, f64>::new();
        for term in &cone.terms {
            let weight = rounded(&term.weight) * rounded(&term.factor.leading()) * size;
            constant += if self.is_constant(term.unknown) { weight } else { 0.0 };
            for &(variable, share) in &self.variables[term.unknown] {
                *terms.entry(variable).or_default() += share * weight;
            }
        }
        links::Row { constant, terms: terms.into_iter().collect() }
    }

    /// R on one map, without the products whose row the face has made zero.
    fn products(&self, cone: &Cone) -> Option<links::Cone> {
        let diagonal =
            cone.terms.iter().filter(|term| term.left == term.right && !self.variables[term.unknown].is_empty());
        let used: Vec<(usize, f64)> = diagonal.map(|term| (term.left.first, self.magnitudes[term.unknown])).collect();
        let entry = |row: usize, axis: usize| {
            f64::from(used[row].0 == axis) * if used[row].1 > 0.0 { used[row].1.sqrt() } else { 1.0 }
        };
        let mut terms = Vec::new();
        for term in &cone.terms {
            let [left, right] = [term.left.first, term.right.first];
            let variables = self.variables[term.unknown].iter();
            terms.extend(variables.map(|&(variable, share)| links::Term {
                variable,
                left,
                right,
                weight: share * rounded(&term.weight),
            }));
        }
        terms.sort_by_key(|term| term.variable);
        let vectors = Some(DMatrix::from_fn(used.len(), cone.size(), entry));
        (!used.is_empty()).then(|| links::Cone { constant: DMatrix::zeros(used.len(), used.len()), vectors, terms })
    }
}

/// One link for the solver, with the size of its share of the end. `functions` has its own V, and the next if there is one.
fn translate(
    chain: &Chain,
    index: usize,
    face: &LinkFace,
    sizes: &Sizes,
    functions: &[LinkAnsatz],
) -> Result<(links::Link, f64)> {
    let conditions = [Bound::condition(chain, index, &Rational::ONE)];
    let window = conditions[0].window();
    let inherited = window.memory.products;
    let has_every_skew = face
        .multipliers
        .iter()
        .any(|multiplier| matches!(multiplier, Multiplier::Skew(_, later) if *later < inherited));
    let is_wanted = |role: Role| match role {
        Role::Quadratic { function, block, column, .. } => column < functions[function].basis[block].len(),
        Role::Value { function, point } => functions[function].points.contains(&point),
        Role::Measure { index: measure, .. } => measure == END || index == 0,
        Role::Multiplier { multiplier: Multiplier::Skew(_, later), .. } => has_every_skew || later >= inherited,
        Role::Multiplier { .. } | Role::Square => true,
    };
    let lmi = Lmi::at_point(&conditions, Axes::Coordinates, is_wanted)?;

    let first = if index == 0 { 1 } else { functions[0].count() };
    let free = face.equations.free();
    let shared = functions.get(1).map_or(0, LinkAnsatz::count);
    let count = first + free.len() + shared;
    let alone = |variable: usize| vec![(variable, 1.0)];
    let multipliers = face.equations.in_free_unknowns().into_iter().zip(&face.equations.units).map(|(sum, unit)| {
        sum.into_iter()
            .map(|(unknown, weight)| (first + free.partition_point(|&other| other < unknown), weight * unit))
            .collect()
    });
    let variables = (0..first)
        .map(alone)
        .chain([Vec::new()])
        .chain(multipliers)
        .chain((count - shared..count).map(alone))
        .collect();
    let mut translation =
        Translation { lmi: &lmi, face, sizes, functions, variables, magnitudes: vec![0.0; lmi.unknowns.len()] };

    let blocks = Block::ALL.into_iter().filter(|&block| !face.axes[block].is_empty());
    let mut cones: Vec<links::Cone> =
        blocks.map(|block| translation.slack(&lmi.cones[&Kind::Slack(block).of(0)], block)).collect();
    let mut end = translation.magnitudes[first];
    let mut rows = Vec::new();
    for point in (0..window.points.len()).filter(|&point| has_value(chain, window, point)) {
        let Some(cone) = lmi.cones.get(&Kind::Value(point).of(0)) else {
            rows.push(links::Row::default());
            continue;
        };
        for term in cone.terms.iter().filter(|term| term.unknown != first) {
            let magnitude = &mut translation.magnitudes[term.unknown];
            *magnitude = if *magnitude > 0.0 { *magnitude } else { sizes.values[point] };
        }
        rows.push(translation.number(cone, sizes.values[point]));
        end += rows[rows.len() - 1].constant.abs();
    }
    for (name, cone) in &lmi.cones {
        match name.kind {
            Kind::Pair(_) => {
                let magnitude = translation.magnitudes[cone.terms[0].unknown];
                let row = translation.number(cone, if magnitude > 0.0 { magnitude } else { 1.0 });
                rows.extend((!row.terms.is_empty()).then_some(row));
            }
            // Nothing else keeps the constant from falling below zero, if the measure of the end can.
            Kind::Measure(0) if !chain.schedule().measure_calls()[END].measure.is_sum_of_squares() => {
                rows.push(translation.number(cone, translation.magnitudes[0].max(f64::MIN_POSITIVE)));
            }
            Kind::Products(_) => cones.extend(translation.products(cone)),
            Kind::Slack(_) | Kind::Value(_) | Kind::Measure(_) => {}
        }
    }
    Ok((links::Link { variables: count, shared, cones, rows }, end))
}

/// Where equations tie the multipliers together, none can be left out by itself.
fn distant(link: &Link, face: &LinkFace) -> Vec<usize> {
    let window = link.interpolation.window();
    let inequalities = link.interpolation.inequalities(&window.extent());
    let step = |point: Option<usize>| Some(window.points[point?].site.step);
    let apart = |multiplier: &Multiplier| {
        let Multiplier::Pair(pair) = *multiplier else { return None };
        inequalities.get(pair).and_then(|inequality| Some(step(inequality.first)?.abs_diff(step(inequality.second)?)))
    };
    let is_free = face.equations.free().len() == face.multipliers.len();
    (1..)
        .zip(&face.multipliers)
        .filter(|(_, multiplier)| is_free && apart(multiplier) > Some(1))
        .map(|found| found.0)
        .collect()
}

impl ChainProgram {
    /// The first cones of a link are those of its blocks that have axes, and its first rows those of its points that have values.
    pub fn new(chain: &Chain, faces: Vec<LinkFace>, mut sizes: Vec<Sizes>) -> Result<Self> {
        let mut lyapunov = Vec::new();
        for ((link, face), sizes) in chain.links().iter().zip(&faces).zip(&mut sizes) {
            lyapunov.push(LinkAnsatz::new(chain, link.interpolation.window(), face, sizes)?);
            // A point that no run stirs is like the others.
            let usual = sizes.values.iter().copied().reduce(f64::max).filter(|size| *size > 0.0).unwrap_or(1.0);
            sizes.values.iter_mut().filter(|size| **size <= 0.0).for_each(|size| *size = usual);
        }
        let mut links = Vec::new();
        let mut unit = 0.0;
        for index in 0..faces.len() {
            let functions = &lyapunov[index..faces.len().min(index + 2)];
            let (link, end) = translate(chain, index, &faces[index], &sizes[index], functions)?;
            links.push(link);
            unit += end;
        }
        let distant = if let ([link], [face]) = (chain.links(), &faces[..]) { distant(link, face) } else { Vec::new() };
        Ok(Self { links, unit, sizes, distant, faces, lyapunov })
    }

    /// The numbers of each link, from its variables.
    pub fn proof(&self, chain: &Chain, variables: &[Vec<f64>]) -> Result<Vec<LinkProof>> {
        let link = |(index, link): (usize, &Link)| {
            let face = &self.faces[index];
            let window = link.interpolation.window();
            let numbers = variables[index][usize::from(index == 0)..].iter().map(|&value| rational(value));
            let mut numbers = numbers.collect::<Result<Vec<Rational>>>()?.into_iter();
            let function = self.lyapunov[index].function(window, &mut numbers)?;
            let mut values = vec![Rational::ZERO; face.multipliers.len()];
            for (unknown, number) in face.equations.free().into_iter().zip(numbers) {
                values[unknown] = number * rational(face.equations.units[unknown])?;
            }
            face.equations.complete(&mut values);
            Ok(LinkProof {
                function,
                multipliers: Multipliers::new(
                    &link.interpolation,
                    &window.extent(),
                    face.multipliers.iter().copied().zip(values),
                ),
                flat: Blocks::from_fn(|block| face.flat[block].rows().cloned().collect()),
            })
        };
        chain.links().iter().enumerate().map(link).collect()
    }
}
