//! A chain as a program for the solver, and the solver's variables as a proof.
//!
//! The variables of a link are those of its V, then its multipliers, and then those of the next V. The first V is the constant.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Matrix, Rational, Row, rational, rounded};
use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Block, Blocks, Datum};
use pdlyap_kernel::theorem::LinkProof;
use pdlyap_kernel::window::{Chain, Form, Inequality, Link, Window};
use pdlyap_solver::links::{self, Cone, Term};

use super::face::{Face, Multiplier};
use super::sizes::{Sizes, floats};
use crate::search::shared::upper_triangle;

/// The bits that are kept of an entry of the basis of a V. They are in every number of the proof, twice.
const BASIS_BITS: u32 = 24;

pub struct Program {
    pub links: Vec<links::Link>,
    /// About the size of the measure of the end, if that of the start is 1.
    pub unit: f64,
    pub sizes: Vec<Sizes>,
    faces: Vec<Face>,
    lyapunov: Vec<LinkAnsatz>,
}

/// The variables of one V: a symmetric matrix over the rows of each basis, and a weight for each of some points.
struct LinkAnsatz {
    basis: Blocks<Vec<Row>>,
    points: Vec<usize>,
}

impl LinkAnsatz {
    /// The basis is about orthogonal on the runs that gave the `sizes`.
    fn new(chain: &Chain, window: &Window, face: &Face, sizes: &Sizes) -> Result<Self> {
        let budget = &mut Budget::default();
        let basis = Blocks::try_from_fn(|block| {
            let count = face.axes[block].partition_point(|&axis| axis < window.memory.coordinates[block]);
            let (factor, mut inverse) =
                (sizes.factors[block].view((0, 0), (count, count)), DMatrix::identity(count, count));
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
}

/// On the one problem of an actual chain, a set has none.
pub fn has_value(chain: &Chain, window: &Window, point: usize) -> bool {
    window.has_value(point)
        && !(chain.is_actual() && window.model.functions()[window.points[point].function].kind() == Kind::Set)
}

/// The place of a vector in each block's cone, unless it is zero there, and its length.
#[derive(Clone, Copy)]
struct Entered {
    places: [Option<usize>; 4],
    length: f64,
}

/// One link's constraints, under construction.
struct Draft<'a> {
    face: &'a Face,
    sizes: &'a Sizes,
    vectors: Blocks<Vec<DVector<f64>>>,
    terms: Blocks<Vec<Term>>,
    /// The weight that is left on each E.
    values: Vec<links::Row>,
}

impl Draft<'_> {
    fn enter(&mut self, vector: &Blocks<Vec<f64>>) -> Entered {
        let mut entered = Entered { places: [None; 4], length: 0.0 };
        for block in Block::ALL.into_iter().filter(|&block| !vector[block].is_empty()) {
            let entries = self.face.axes[block].iter().map(|&axis| vector[block].get(axis).copied().unwrap_or(0.0));
            let scaled =
                self.sizes.factors[block].tr_mul(&DVector::from_iterator(self.face.axes[block].len(), entries));
            if scaled.norm() > 0.0 {
                (entered.places[block as usize], entered.length) =
                    (Some(self.vectors[block].len()), entered.length.hypot(scaled.norm()));
                self.vectors[block].push(scaled);
            }
        }
        entered
    }

    fn add(&mut self, variable: usize, weight: f64, left: Entered, right: Entered) {
        for block in Block::ALL {
            let places = left.places[block as usize].zip(right.places[block as usize]);
            self.terms[block].extend(places.map(|(left, right)| Term { variable, left, right, weight }));
        }
    }

    /// Adds `sign` times a V whose variables begin at `first`. The two maps say what its rows and points are in this link.
    fn add_lyapunov(
        &mut self,
        lyapunov: &LinkAnsatz,
        first: usize,
        sign: f64,
        row: impl Fn(Block, &Row) -> Vec<f64>,
        point: impl Fn(usize) -> usize,
    ) {
        let basis: Blocks<Vec<Entered>> = Blocks::from_fn(|block| {
            let alone = |own: &Row| Blocks::from_fn(|other| if other == block { row(block, own) } else { Vec::new() });
            lyapunov.basis[block].iter().map(|own| self.enter(&alone(own))).collect()
        });
        let mut variables = first..;
        for ((block, i, j), variable) in lyapunov.entries().zip(&mut variables) {
            self.add(variable, if i == j { sign } else { 2.0 * sign }, basis[block][i], basis[block][j]);
        }
        lyapunov
            .points
            .iter()
            .zip(variables)
            .for_each(|(&own, variable)| self.values[point(own)].terms.push((variable, sign)));
    }

    /// Adds the constant times the measure of the start.
    fn add_start(&mut self, tally: &Form) {
        for (weight, left, right) in &tally.products {
            let [left, right] = [left, right].map(|vector| self.enter(&floats(vector)));
            self.add(0, rounded(weight), left, right);
        }
        tally.values.iter().for_each(|(weight, point)| self.values[*point].terms.push((0, rounded(weight))));
    }

    /// The matrices of minus the measure of the end, and its size.
    fn subtract_end(&mut self, tally: &Form) -> (Blocks<DMatrix<f64>>, f64) {
        let (mut constants, mut size) = (Blocks::from_fn(|block| 0.0 * &self.sizes.factors[block]), 0.0);
        for (weight, left, right) in &tally.products {
            let [left, right] = [left, right].map(|vector| self.enter(&floats(vector)));
            size += rounded(weight).abs() * left.length * right.length;
            for block in Block::ALL {
                if let Some((left, right)) = left.places[block as usize].zip(right.places[block as usize]) {
                    constants[block].ger(
                        -rounded(weight),
                        &self.vectors[block][left],
                        &self.vectors[block][right],
                        1.0,
                    );
                }
            }
        }
        for (weight, point) in &tally.values {
            self.values[*point].constant -= rounded(weight);
            size += rounded(weight).abs() * self.sizes.values[*point];
        }
        (constants, size)
    }

    /// Subtracts the multiples, whose variables begin at `first`. It returns the constraints on the multipliers themselves.
    fn add_multipliers(&mut self, link: &Link, first: usize) -> (Vec<Cone>, Vec<links::Row>) {
        let (window, extent, face) = (link.interpolation.window(), link.interpolation.window().extent(), self.face);
        let points: Vec<Blocks<Vec<f64>>> =
            (0..2 * extent.points).map(|index| floats(window.point_vector(index))).collect();
        let sides: Vec<[Entered; 2]> = link
            .interpolation
            .gram(&extent)
            .iter()
            .map(|pair| pair.each_ref().map(|side| self.enter(&floats(side))))
            .collect();
        let (mut known, mut signs, mut entries) = (BTreeMap::new(), BTreeMap::<usize, links::Row>::new(), Vec::new());
        for (variable, combination) in (first..).zip(&face.variables) {
            for (multiplier, share) in combination.iter().map(|(multiplier, share)| (*multiplier, rounded(share))) {
                for (i, j, sign) in multiplier.entries() {
                    self.add(variable, -share * f64::from(sign), sides[i][0], sides[j][1]);
                }
                match multiplier {
                    Multiplier::Pair(index) => {
                        let (inequality, mut size) = (&link.interpolation.inequalities(&extent)[index], 0.0);
                        for product in &inequality.rule.products {
                            let [(left, a), (right, b)] = [product.left, product.right]
                                .map(|sum| self.enter_sum(inequality, sum, &points, &mut known));
                            self.add(variable, -share * a * b * rounded(&product.weight), left, right);
                            size += rounded(&product.weight).abs() * left.length * right.length;
                        }
                        for (point, sign) in inequality.values() {
                            self.values[point].terms.push((variable, -share * f64::from(sign)));
                            size += f64::from(size == 0.0) * self.sizes.values[point];
                        }
                        signs
                            .entry(index)
                            .or_default()
                            .terms
                            .push((variable, share * if size > 0.0 { size } else { 1.0 }));
                    }
                    Multiplier::Symmetric(left, right) => entries.push(Term {
                        variable,
                        left,
                        right,
                        weight: if left == right { share } else { 2.0 * share },
                    }),
                    Multiplier::Skew(..) => {}
                }
            }
        }
        // R has a cone for each map, without the products whose row the face has made zero.
        let (mut cones, map) = (Vec::new(), |product: usize| window.products[product].map);
        for leader in (0..extent.products).filter(|&leader| (0..leader).all(|earlier| map(earlier) != map(leader))) {
            let terms: Vec<Term> = entries.iter().copied().filter(|term| map(term.left) == map(leader)).collect();
            let used: Vec<usize> = (0..extent.products)
                .filter(|&product| terms.iter().any(|term| term.left == product || term.right == product))
                .collect();
            let size = |product: usize| {
                Some((sides[product][0].length * sides[product][1].length).sqrt())
                    .filter(|size| *size > 0.0)
                    .unwrap_or(1.0)
            };
            let vectors = DMatrix::from_fn(used.len(), extent.products, |row, product| {
                f64::from(used[row] == product) * size(product)
            });
            cones.extend((!used.is_empty()).then(|| Cone {
                constant: DMatrix::zeros(used.len(), used.len()),
                vectors,
                terms,
            }));
        }
        (cones, signs.into_values().collect())
    }

    /// One side of an inner product of a rule, up to the sign that is returned. A difference is entered as such, since its two
    /// ends may be close.
    fn enter_sum(
        &mut self,
        inequality: &Inequality,
        sum: &[(i8, Datum)],
        points: &[Blocks<Vec<f64>>],
        known: &mut BTreeMap<Vec<(usize, i8)>, Entered>,
    ) -> (Entered, f64) {
        let mut key: Vec<(usize, i8)> =
            sum.iter().filter_map(|&(sign, datum)| Some((inequality.vector(datum)?, sign))).collect();
        key.sort_unstable();
        let sign = key.first().map_or(1, |(_, sign)| *sign);
        key.iter_mut().for_each(|(_, own)| *own *= sign);
        let entered = known.entry(key).or_insert_with_key(|key| {
            self.enter(&Blocks::from_fn(|block| {
                let entry = |axis: usize| {
                    key.iter()
                        .map(|&(vector, sign)| f64::from(sign) * points[vector][block].get(axis).unwrap_or(&0.0))
                        .sum()
                };
                (0..key.iter().map(|&(vector, _)| points[vector][block].len()).max().unwrap_or(0)).map(entry).collect()
            }))
        });
        (*entered, f64::from(sign))
    }
}

impl Program {
    /// The first cones of a link are those of its blocks that have axes, and its first rows those of its points that have values.
    pub fn new(chain: &Chain, faces: Vec<Face>, mut sizes: Vec<Sizes>) -> Result<Self> {
        let windows = chain.links().iter().map(|link| link.interpolation.window());
        let lyapunov =
            windows.zip(&faces).zip(&sizes).map(|((window, face), sizes)| LinkAnsatz::new(chain, window, face, sizes));
        let (lyapunov, mut links, mut unit) = (lyapunov.collect::<Result<Vec<_>>>()?, Vec::new(), 0.0);
        for (index, link) in chain.links().iter().enumerate() {
            let window = link.interpolation.window();
            // A point that no run stirs is like the others.
            let usual = sizes[index].values.iter().copied().reduce(f64::max).filter(|size| *size > 0.0).unwrap_or(1.0);
            sizes[index].values.iter_mut().filter(|size| **size <= 0.0).for_each(|size| *size = usual);
            let (face, sizes, values) =
                (&faces[index], &sizes[index], vec![links::Row::default(); window.points.len()]);
            let mut draft = Draft { face, sizes, vectors: Blocks::default(), terms: Blocks::default(), values };
            draft.add_start(&link.tallies[0]);
            draft.add_lyapunov(&lyapunov[index], 0, 1.0, |_, row| row.rounded(), |point| point);
            let first = if index == 0 { 1 } else { lyapunov[index].count() };
            let (own_cones, signs) = draft.add_multipliers(link, first);
            let (own, next) = (first + face.variables.len(), lyapunov.get(index + 1));
            if let Some(next) = next {
                let handed: Blocks<Vec<Vec<f64>>> =
                    Blocks::from_fn(|block| link.handed[block].iter().map(Row::rounded).collect());
                let row = |block: Block, row: &Row| {
                    let (weights, rows) = (row.rounded(), &handed[block]);
                    let entry = |axis: usize| {
                        weights.iter().zip(rows).map(|(weight, row)| weight * row.get(axis).unwrap_or(&0.0)).sum()
                    };
                    (0..window.coordinates[block].len()).map(entry).collect()
                };
                draft.add_lyapunov(next, own, -1.0, row, |point| link.handed_points[point]);
            }
            let (constants, size) = draft.subtract_end(&link.tallies[1]);
            unit += size;
            let Draft { vectors, terms, values, .. } = draft;
            let blocks =
                constants.0.into_iter().zip(vectors.0).zip(terms.0).filter(|((constant, _), _)| !constant.is_empty());
            let cones = blocks.map(|((constant, vectors), terms)| Cone {
                vectors: DMatrix::from_fn(constant.nrows(), vectors.len(), |axis, vector| vectors[vector][axis]),
                constant: constant.symmetric_part(),
                terms,
            });
            let values = values.into_iter().enumerate().filter(|(point, _)| has_value(chain, window, *point)).map(
                |(point, row)| {
                    let terms = row
                        .terms
                        .into_iter()
                        .map(|(variable, weight)| (variable, weight * sizes.values[point]))
                        .collect();
                    links::Row { constant: row.constant * sizes.values[point], terms }
                },
            );
            let shared = next.map_or(0, LinkAnsatz::count);
            links.push(links::Link {
                variables: own + shared,
                shared,
                cones: cones.chain(own_cones).collect(),
                rows: values.chain(signs).collect(),
            });
        }
        Ok(Self { links, unit, sizes, faces, lyapunov })
    }

    /// The numbers of each link, from its variables.
    pub fn proof(&self, chain: &Chain, variables: &[Vec<f64>]) -> Result<Vec<LinkProof>> {
        let link = |(index, link): (usize, &Link)| {
            let (lyapunov, face, memory, budget) = (
                &self.lyapunov[index],
                &self.faces[index],
                &link.interpolation.window().memory,
                &mut Budget::default(),
            );
            let own =
                &variables[index][usize::from(index == 0)..self.links[index].variables - self.links[index].shared];
            let mut numbers = own.iter().map(|&value| rational(value)).collect::<Result<Vec<Rational>>>()?.into_iter();
            let mut matrices = Blocks::from_fn(|block| {
                vec![vec![Rational::ZERO; lyapunov.basis[block].len()]; lyapunov.basis[block].len()]
            });
            for ((block, i, j), number) in lyapunov.entries().zip(&mut numbers) {
                (matrices[block][i][j], matrices[block][j][i]) = (number.clone(), number);
            }
            let mut values = vec![Rational::ZERO; memory.points];
            lyapunov.points.iter().zip(&mut numbers).for_each(|(&point, number)| values[point] = number);
            let quadratic = Blocks::try_from_fn(|block| {
                let (rows, size): (Vec<Row>, usize) =
                    (matrices[block].drain(..).map(Row::new).collect(), memory.coordinates[block]);
                let basis = Matrix::from_rows(&lyapunov.basis[block], size)?;
                let form = Matrix::from_rows(&rows, rows.len())?.between(&basis, &basis, budget)?;
                Ok((0..size).map(|i| (0..size).map(|j| form.entry(i, j)).collect()).collect())
            })?;
            let flat = Blocks::from_fn(|block| face.flat[block].rows().cloned().collect());
            Ok(LinkProof { quadratic, values, weights: face.weights(link, numbers.as_slice()), flat })
        };
        chain.links().iter().enumerate().map(link).collect()
    }
}
