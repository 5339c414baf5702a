//! An LMI on the half-line k ≥ 0, in matrices that do not depend on k.
//!
//! A slack is S₀(k) + k·S₁(k), and the Gram matrices of those two sums of squares are cones of new unknowns. Any other cone must have
//! coefficients that are not negative.

use std::collections::BTreeMap;
use std::rc::Rc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Domain, Poly, PolyRow, Rational};

use super::cone::ConeTerm;
use super::equations::add;
use super::units::as_unit;
use super::{Cone, Face, Kind, Lmi, Name, Role, Sparse, Unknown};
use crate::search::shared::upper_triangle;

/// The entries of a slack on and above the diagonal, by their row, their column and the power of k.
type Entries = BTreeMap<(usize, usize, usize), Sparse>;

impl Lmi<'_> {
    pub fn into_squares(mut self) -> Result<Self> {
        let one = Rc::new(Poly::one());
        let mut flat = Face::new();
        let mut equations = Vec::new();
        for (name, cone) in std::mem::take(&mut self.cones) {
            if !matches!(name.kind, Kind::Slack(_)) {
                self.add_coefficients(name, &cone, &one);
                continue;
            }
            let axes = cone.axes(&Domain::half_line())?;
            let mut entries = Entries::new();
            for (column, &axis) in axes.iter().enumerate() {
                for ((axis, powers), sum) in cone.times(&PolyRow::unit(axis))? {
                    if let Some(row) = axes[..=column].iter().position(|&kept| kept == axis).filter(|_| !sum.is_empty())
                    {
                        entries.insert((row, column, powers[0].into()), sum);
                    }
                }
            }
            let degree =
                |axis: usize| entries.range((axis, axis, 0)..(axis, axis + 1, 0)).next_back().map(|(key, _)| key.2);
            let degrees: Vec<Option<usize>> = (0..axes.len()).map(degree).collect();
            let units: Vec<f64> = axes.iter().map(|&axis| cone.units[axis]).collect();
            for power in 0..2 {
                self.add_gram(Name { power, ..name }, &degrees, &units, &mut entries, &one);
            }
            equations.extend(entries.into_values());
            flat.insert(name, cone.kernel);
        }
        self.equations.impose(equations);
        Ok(Self { flat: Some(flat), ..self })
    }

    fn add_coefficients(&mut self, name: Name, cone: &Cone, one: &Rc<Poly>) {
        for term in &cone.terms {
            for (powers, weight) in term.factor.terms() {
                let coefficient = self.cones.entry(Name { power: powers[0], ..name });
                let coefficient = coefficient.or_insert_with(|| Cone { terms: Vec::new(), ..cone.clone() });
                coefficient.terms.push(ConeTerm { weight: weight * &term.weight, factor: one.clone(), ..term.clone() });
            }
        }
    }

    /// Adds the cone of one Gram matrix, and takes its sum of squares from the `entries`. The diagonal of those has these `degrees`,
    /// which say how high a power of k a square can have on each axis.
    fn add_gram(
        &mut self,
        name: Name,
        degrees: &[Option<usize>],
        units: &[f64],
        entries: &mut Entries,
        one: &Rc<Poly>,
    ) {
        let axes = degrees.len();
        let power = usize::from(name.power);
        let is_used = |index: &usize| degrees[index % axes] >= Some(2 * (index / axes) + power);
        let highest = degrees.iter().flatten().max().unwrap_or(&0);
        let size = (0..axes * (1 + highest)).rfind(is_used).map_or(0, |last| last + 1);
        let mut gram = Cone::of_entries(size);
        gram.units = (0..size).map(|index| units[index % axes]).collect();
        gram.kernel = (0..size).filter(|index| !is_used(index)).map(PolyRow::unit).collect();
        for (row, column) in upper_triangle(size).filter(|(row, column)| is_used(row) && is_used(column)) {
            let unknown = self.unknowns.len();
            self.unknowns.push(Unknown { role: Role::Square, factor: one.clone() });
            self.equations.units.push(as_unit((gram.units[row] * gram.units[column]).recip()));
            let weight = Rational::from(if row == column { 1 } else { 2 });
            let [i, j] = [row % axes, column % axes];
            let entry = entries.entry((i.min(j), i.max(j), power + row / axes + column / axes)).or_default();
            add(entry, unknown, if i == j { -&weight } else { Rational::NEG_ONE });
            gram.terms.push(ConeTerm { unknown, weight, factor: one.clone(), left: row.into(), right: column.into() });
        }
        self.cones.insert(name, gram);
    }
}
