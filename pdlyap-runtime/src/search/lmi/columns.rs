//! The cones in floating point: what each unknown, in its unit, adds to each entry of each Bernstein coefficient.
//!
//! The coefficients of a product of polynomials are the convolution of theirs, in the variable u of a
//! [`Domain`](pdlyap_kernel::exact::Domain). So only single vectors and factors are converted exactly.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::f64::consts::FRAC_1_SQRT_2;
use std::rc::Rc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Poly, Powers, Rational, monomials, rounded};
use pdlyap_kernel::theorem::Degrees;
use pdlyap_solver::cones::triangle;

use super::equations::Sums;
use super::{Cone, Lmi, Name, Side};

/// One coefficient of a cone, on the axes that its kernel leaves.
#[derive(Clone)]
pub struct Coefficient {
    pub name: Name,
    /// Each with its unit.
    pub axes: Vec<(usize, f64)>,
    /// The first of its rows.
    pub start: usize,
}

pub struct Columns {
    /// The numbers come first.
    pub coefficients: Vec<Coefficient>,
    pub rows: usize,
    /// For each unknown, its entries by increasing row.
    pub entries: Vec<Vec<(usize, f64)>>,
}

/// A vector of polynomials in u. Each entry is (monomial, axis, value), where the numbers of two monomials add up to that of their product.
#[derive(Clone)]
struct Floats {
    degrees: Powers,
    entries: Vec<(usize, usize, f64)>,
}

fn highest(degrees: impl IntoIterator<Item = Powers>) -> Powers {
    degrees.into_iter().fold(Powers::default(), |most, degrees| std::array::from_fn(|at| most[at].max(degrees[at])))
}

fn count(degrees: &Powers) -> usize {
    degrees.iter().map(|&degree| usize::from(degree) + 1).product()
}

/// The coefficients of (1 + u)ᵈ in each variable, with their monomials.
fn binomials(degrees: &Powers) -> impl Iterator<Item = (Powers, f64)> {
    let choose =
        |(&all, &chosen): (&u8, &u8)| (0..chosen).map(|at| f64::from(all - at) / f64::from(at + 1)).product::<f64>();
    monomials(degrees).into_iter().map(move |powers| (powers, degrees.iter().zip(&powers).map(choose).product()))
}

/// Converts the polynomials of one cone.
struct Converter<'a> {
    domain: &'a Domain,
    /// Those of the whole cone.
    degrees: Powers,
}

impl Converter<'_> {
    fn number(&self, powers: &Powers) -> usize {
        powers
            .iter()
            .zip(self.degrees)
            .fold(0, |number, (&power, degree)| number * (usize::from(degree) + 1) + usize::from(power))
    }

    /// Each entry comes with its unit.
    fn convert<'p>(&self, vector: impl Iterator<Item = (&'p Poly, f64)> + Clone) -> Result<Floats> {
        let degrees = highest(vector.clone().map(|(entry, _)| entry.degrees()));
        let mut entries = Vec::new();
        for (axis, (entry, unit)) in vector.enumerate().filter(|(_, (entry, _))| !entry.is_zero()) {
            if count(&degrees) == 1 {
                entries.extend(entry.terms().map(|(_, value)| (0, axis, rounded(value) * unit)));
                continue;
            }
            let exact = self.domain.coefficients(entry, &degrees, &Rational::ZERO, &mut Budget::default())?;
            for (powers, value) in monomials(&degrees).iter().zip(&exact).filter(|(_, value)| !value.is_zero()) {
                entries.push((self.number(powers), axis, rounded(value) * unit));
            }
        }
        Ok(Floats { degrees, entries })
    }

    /// The sum of some weights times vectors, each taken to have these degrees.
    fn combine<'f>(
        &self,
        terms: impl Iterator<Item = (f64, &'f Floats)>,
        degrees: Powers,
        width: usize,
        sums: &mut Sums,
    ) -> Floats {
        for (weight, vector) in terms {
            let mut add = |shift: usize, binomial: f64| {
                for &(monomial, axis, value) in &vector.entries {
                    sums.add((monomial + shift) * width + axis, weight * binomial * value);
                }
            };
            if vector.degrees == degrees {
                add(0, 1.0);
            } else {
                let lacking = std::array::from_fn(|variable| degrees[variable] - vector.degrees[variable]);
                binomials(&lacking).for_each(|(powers, binomial)| add(self.number(&powers), binomial));
            }
        }
        Floats {
            degrees,
            entries: sums.take().into_iter().map(|(index, value)| (index / width, index % width, value)).collect(),
        }
    }
}

/// The degrees of a cone's vectors on some axes. `None` is a vector that is zero there.
fn vector_degrees(cone: &Cone, axes: &[usize]) -> Vec<Option<Powers>> {
    let on_axes =
        cone.vectors.iter().map(|vector| axes.iter().map(|&axis| vector.get(axis)).filter(|entry| !entry.is_zero()));
    on_axes.map(|entries| entries.map(Poly::degrees).reduce(|most, degrees| highest([most, degrees]))).collect()
}

fn side_degrees(side: Side, of_vectors: &[Option<Powers>]) -> Option<Powers> {
    side.parts().filter_map(|(vector, _)| of_vectors[vector]).reduce(|most, degrees| highest([most, degrees]))
}

impl Lmi<'_> {
    /// Those that the cones of one condition need.
    pub fn degrees(&self, condition: usize) -> Result<Degrees> {
        let domain = self.domain(condition);
        let mut degrees = Degrees::default();
        for (name, cone) in self.cones.iter().filter(|(name, _)| name.condition == condition && !domain.is_point()) {
            let of_vectors = vector_degrees(cone, &cone.axes(domain)?);
            let most = if name.kind.is_in_slack() { &mut degrees.slack } else { &mut degrees.multipliers };
            for term in &cone.terms {
                if let Some((left, right)) =
                    side_degrees(term.left, &of_vectors).zip(side_degrees(term.right, &of_vectors))
                {
                    let factor = term.factor.degrees();
                    *most = highest([*most, std::array::from_fn(|at| left[at] + right[at] + factor[at])]);
                }
            }
        }
        Ok(degrees)
    }

    /// Each cone that has axes, with those and its degrees. The numbers come first.
    fn layout(&self) -> Result<Vec<(Name, Vec<usize>, Powers)>> {
        let degrees: Vec<Degrees> =
            (0..self.conditions.len()).map(|condition| self.degrees(condition)).collect::<Result<_>>()?;
        let mut layout = Vec::new();
        for (name, cone) in &self.cones {
            let Degrees { multipliers, slack } = degrees[name.condition];
            let axes = cone.axes(self.domain(name.condition))?;
            layout.extend((!axes.is_empty()).then_some((
                *name,
                axes,
                if name.kind.is_in_slack() { slack } else { multipliers },
            )));
        }
        layout.sort_by_key(|(_, axes, _)| axes.len() > 1);
        Ok(layout)
    }

    /// The number of entries in each of its matrices.
    pub fn orders(&self) -> Result<Vec<usize>> {
        let of_cone = |(_, axes, degrees): &(Name, Vec<_>, Powers)| vec![triangle(axes.len()); count(degrees)];
        Ok(self.layout()?.iter().flat_map(of_cone).collect())
    }

    pub fn columns(&self) -> Result<Columns> {
        let mut columns = Columns { coefficients: Vec::new(), rows: 0, entries: vec![Vec::new(); self.unknowns.len()] };
        for (name, axes, degrees) in self.layout()? {
            let cone = &self.cones[&name];
            columns.add(
                cone,
                &axes,
                &Converter { domain: self.domain(name.condition), degrees },
                &self.equations.units,
            )?;
            for _ in 0..count(&degrees) {
                let scaled = axes.iter().map(|&axis| (axis, cone.units[axis])).collect();
                columns.coefficients.push(Coefficient { name, axes: scaled, start: columns.rows });
                columns.rows += triangle(axes.len());
            }
        }
        Ok(columns)
    }
}

impl Columns {
    /// Adds the entries of one cone, after the rows so far.
    fn add(&mut self, cone: &Cone, axes: &[usize], converter: &Converter<'_>, units: &[f64]) -> Result<()> {
        let width = axes.len();
        let size = triangle(width);
        let degrees = converter.degrees;
        let mut sums = Sums::new(count(&degrees) * size);
        let divisors: Vec<f64> =
            if count(&degrees) == 1 { vec![1.0] } else { binomials(&degrees).map(|pair| pair.1).collect() };

        let of_vectors = vector_degrees(cone, axes);
        let mut vectors = BTreeMap::<usize, Floats>::new();
        let mut sides = BTreeMap::<Side, Floats>::new();
        let mut factors = BTreeMap::<(*const Poly, Powers), Floats>::new();
        for terms in cone.terms.chunk_by(|first, second| first.unknown == second.unknown) {
            let mut products = Vec::new();
            for term in terms {
                let Some((left, right)) =
                    side_degrees(term.left, &of_vectors).zip(side_degrees(term.right, &of_vectors))
                else {
                    continue;
                };
                for (side, degrees) in [(term.left, left), (term.right, right)] {
                    if sides.contains_key(&side) {
                        continue;
                    }
                    for (vector, _) in side.parts() {
                        if let Entry::Vacant(place) = vectors.entry(vector) {
                            let entries = axes.iter().map(|&axis| (cone.vectors[vector].get(axis), cone.units[axis]));
                            place.insert(converter.convert(entries)?);
                        }
                    }
                    let parts = side.parts().map(|(vector, sign)| (f64::from(sign), &vectors[&vector]));
                    sides.insert(side, converter.combine(parts, degrees, width, &mut sums));
                }
                // The factor makes up the degrees of the cone.
                let key = (Rc::as_ptr(&term.factor), std::array::from_fn(|at| degrees[at] - left[at] - right[at]));
                if let Entry::Vacant(place) = factors.entry(key) {
                    let factor = converter.convert([(&*term.factor, 1.0)].into_iter())?;
                    place.insert(converter.combine([(1.0, &factor)].into_iter(), key.1, 1, &mut sums));
                }
                products.push((term, key));
            }
            let unknown = terms[0].unknown;
            for (term, key) in products {
                let weight = rounded(&term.weight) * units[unknown];
                for &(shift, _, factor) in &factors[&key].entries {
                    for &(first, i, left) in &sides[&term.left].entries {
                        let scale = weight * factor * left;
                        for &(second, j, right) in &sides[&term.right].entries {
                            let packing = if i == j { 1.0 } else { FRAC_1_SQRT_2 };
                            sums.add(
                                (shift + first + second) * size + triangle(i.max(j)) + i.min(j),
                                packing * scale * right,
                            );
                        }
                    }
                }
            }
            let entries = sums.take().into_iter().map(|(row, entry)| (self.rows + row, entry / divisors[row / size]));
            self.entries[unknown].extend(entries);
        }
        Ok(())
    }
}
