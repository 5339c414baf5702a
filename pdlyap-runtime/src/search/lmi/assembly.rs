//! The one assembler: from the kernel's conditions to unknowns, and to their terms in each cone.

use std::collections::BTreeMap;
use std::rc::Rc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Basis, Budget, Domain, Poly, PolyRow, Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks, Datum};
use pdlyap_kernel::theorem::Condition;
use pdlyap_kernel::window::{Form, Inequality, Multiplier, Window};

use super::cone::ConeTerm;
use super::{Axes, Cone, Equations, Face, Kind, Lmi, Name, Role, Side, Unknown};
use crate::search::shared::upper_triangle;

/// The shape of a proof: for each of its numbers, the polynomials that it is a combination of. With none, it is zero.
pub type Ansatz<'a, 'p> = &'a dyn Fn(Role) -> &'p [Poly];

/// Where the vectors of a condition are among those of its slacks. The points' own come first, by their indices.
struct Places {
    /// The left side of the first product. Each is followed by its right side.
    gram: usize,
    /// The same for the first inner product of each measure.
    measures: Vec<usize>,
    /// And of each premise.
    premises: Vec<usize>,
    /// The first argument of each occurrence of V.
    arguments: Vec<Blocks<usize>>,
}

struct Assembler<'a> {
    lmi: Lmi<'a>,
    places: Vec<Places>,
    /// Each polynomial is kept once, so that all that is computed from it is too.
    factors: Vec<Rc<Poly>>,
    /// The one vector of a number.
    scalar: Rc<[PolyRow]>,
}

impl<'a> Lmi<'a> {
    /// Its unknowns are in the order of the first V, the measures and multipliers of each condition, and then any second V.
    pub fn new(conditions: &'a [Condition<'a>], axes: Axes, ansatz: Ansatz<'_, '_>) -> Result<Self> {
        let lmi = Lmi {
            conditions,
            axes,
            unknowns: Vec::new(),
            cones: BTreeMap::new(),
            equations: Equations::default(),
            face: Face::new(),
            flat: None,
        };
        let mut assembler =
            Assembler { lmi, places: Vec::new(), factors: Vec::new(), scalar: [PolyRow::unit(0)].into() };
        (0..conditions.len()).try_for_each(|condition| assembler.add_slacks(condition))?;
        for role in roles(conditions) {
            ansatz(role).iter().try_for_each(|factor| assembler.add_unknown(role, factor))?;
        }
        let mut lmi = assembler.lmi;
        lmi.equations.units = vec![1.0; lmi.unknowns.len()];
        Ok(lmi)
    }

    /// The place of the first argument of an occurrence of V, among the vectors of a slack. The later ones follow it.
    pub fn first_argument(&self, condition: usize, occurrence: usize, block: Block) -> usize {
        Places::of(&self.conditions[condition]).arguments[occurrence][block]
    }
}

/// Every number that a proof of these conditions may have.
fn roles(conditions: &[Condition<'_>]) -> Vec<Role> {
    let mut roles = roles_in_lyapunov(conditions, 0);
    for (condition, Condition { interpolation, extent, measures, .. }) in conditions.iter().enumerate() {
        roles.extend((0..measures.len()).map(|index| Role::Measure { condition, index }));
        roles.extend(interpolation.multipliers(extent).map(|multiplier| Role::Multiplier { condition, multiplier }));
    }
    roles.extend(roles_in_lyapunov(conditions, 1));
    roles
}

fn roles_in_lyapunov(conditions: &[Condition<'_>], function: usize) -> Vec<Role> {
    let occurrences = || {
        let all = conditions.iter().flat_map(|condition| condition.lyapunov.iter().map(move |at| (condition, at)));
        all.filter(|(_, occurrence)| occurrence.function == function)
    };
    let Some((_, first)) = occurrences().next() else { return Vec::new() };
    let mut roles = Vec::new();
    for block in Block::ALL {
        let entries = upper_triangle(first.vectors[block].len());
        roles.extend(entries.map(|(row, column)| Role::Quadratic { function, block, row, column }));
    }
    let has_value = |&argument: &usize| {
        occurrences()
            .any(|(condition, at)| at.points[argument].is_some_and(|point| condition.window().has_value(point)))
    };
    roles.extend((0..first.points.len()).filter(has_value).map(|point| Role::Value { function, point }));
    roles
}

/// The products that have the same map as one of them, among the first `count`.
pub fn products_like(window: &Window, product: usize, count: usize) -> Vec<usize> {
    (0..count).filter(|&other| window.products[other].map == window.products[product].map).collect()
}

/// The measures of a condition, and then its premises.
fn forms<'c>(condition: &'c Condition<'_>) -> impl Iterator<Item = &'c Poly<Form>> {
    condition.measures.iter().map(|(_, measure)| measure).chain(condition.interpolation.premises())
}

impl Places {
    fn of(condition: &Condition<'_>) -> Self {
        let gram = 2 * condition.extent.points;
        let mut next = gram + 2 * condition.extent.products;
        let mut measures = Vec::new();
        for form in forms(condition) {
            measures.push(next);
            next += 2 * form.terms().map(|(_, term)| term.products.len()).sum::<usize>();
        }
        let premises = measures.split_off(condition.measures.len());
        let mut next = Blocks::from_fn(|_| next);
        let mut arguments = Vec::new();
        for occurrence in &condition.lyapunov {
            arguments.push(next.clone());
            next = Blocks::from_fn(|block| next[block] + occurrence.vectors[block].len());
        }
        Self { gram, measures, premises, arguments }
    }
}

/// One side of an inner product of a rule, up to the sign that is returned. `None` if it is zero.
fn side(inequality: &Inequality, sum: &[(i8, Datum)]) -> Option<(i8, Side)> {
    let mut parts = sum.iter().filter_map(|&(sign, datum)| Some((inequality.vector(datum)?, sign)));
    let (first, sign) = parts.next()?;
    Some(match parts.next() {
        None => (sign, first.into()),
        // The two orders of a pair then share their sides.
        Some((second, _)) if second < first => (-sign, Side { first: second, less: Some(first) }),
        Some((second, _)) => (sign, Side { first, less: Some(second) }),
    })
}

impl Assembler<'_> {
    fn add_slacks(&mut self, index: usize) -> Result<()> {
        let condition = &self.lmi.conditions[index];
        let points = (0..2 * condition.extent.points).map(|vector| condition.window().point_vector(vector));
        let gram = condition.interpolation.gram(&condition.extent).iter().flatten();
        let measures = forms(condition).flat_map(Poly::terms).flat_map(|(_, form)| &form.products);
        let vectors: Vec<_> = points.chain(gram).chain(measures.flat_map(|(_, left, right)| [left, right])).collect();
        for block in Block::ALL.into_iter().filter(|&block| condition.size(block) > 0) {
            let in_axes = |row: &Row| self.lmi.axes.row(condition, block, row);
            let arguments = condition.lyapunov.iter().flat_map(|occurrence| &occurrence.vectors[block]);
            let rows = vectors.iter().map(|vector| &vector[block]).chain(arguments);
            let mut cone = Cone::new(condition.size(block), rows.map(in_axes).collect::<Result<_>>()?);
            cone.strict_on = condition.strict_on.iter().map(|vector| in_axes(&vector[block])).collect::<Result<_>>()?;
            self.lmi.cones.insert(Kind::Slack(block).of(index), cone);
        }
        self.places.push(Places::of(condition));
        Ok(())
    }

    fn shared(&mut self, factor: &Poly) -> Rc<Poly> {
        self.factors.iter().find(|known| ***known == *factor).cloned().unwrap_or_else(|| {
            self.factors.push(factor.clone().into());
            self.factors[self.factors.len() - 1].clone()
        })
    }

    fn add_unknown(&mut self, role: Role, factor: &Poly) -> Result<()> {
        let factor = self.shared(factor);
        self.lmi.unknowns.push(Unknown { role, factor: factor.clone() });
        match role {
            Role::Quadratic { function, .. } | Role::Value { function, .. } => {
                self.add_lyapunov(function, role, &factor)
            }
            Role::Measure { condition, index } => self.add_measure(condition, index, &factor),
            Role::Multiplier { condition, multiplier } => self.add_multiplier(condition, multiplier, &factor),
            Role::Square => Ok(()),
        }
    }

    fn add_lyapunov(&mut self, function: usize, role: Role, factor: &Rc<Poly>) -> Result<()> {
        for (index, condition) in self.lmi.conditions.iter().enumerate() {
            for (place, occurrence) in condition.lyapunov.iter().enumerate().filter(|(_, at)| at.function == function) {
                let factor = match factor.degree() == 0 || occurrence.shift.is_empty() {
                    true => factor.clone(),
                    false => self.shared(&factor.at(&occurrence.shift, &mut Budget::default())?),
                };
                // A constant stays apart, so that the polynomials are few.
                let (weight, factor) = match occurrence.factor.as_constant() {
                    Some(weight) => (weight, factor),
                    None => (Rational::ONE, self.shared(&occurrence.factor.times(&factor, &mut Budget::default())?)),
                };
                let weight = &weight;
                if let Role::Quadratic { block, row, column, .. } = role {
                    let first = self.places[index].arguments[place][block];
                    let weight = if row == column { weight.clone() } else { weight + weight };
                    self.add_term(
                        Kind::Slack(block).of(index),
                        weight,
                        &factor,
                        [first + row, first + column].map(Side::from),
                    );
                } else if let Role::Value { point, .. } = role
                    && let Some(point) = occurrence.points[point]
                {
                    self.add_number(Kind::Value(point).of(index), weight.clone(), &factor);
                }
            }
        }
        Ok(())
    }

    /// Adds a multiple of a form, whose vectors begin at the place `left`.
    fn add_form(&mut self, condition: usize, form: &Poly<Form>, factor: &Poly, mut left: usize) -> Result<()> {
        for (powers, form) in form.terms() {
            let factor = self.shared(&factor.times(&Poly::term(*powers, Rational::ONE), &mut Budget::default())?);
            for (weight, ..) in &form.products {
                self.add_product(condition, weight, &factor, [left, left + 1].map(Side::from));
                left += 2;
            }
            for (weight, point) in &form.values {
                self.add_number(Kind::Value(*point).of(condition), weight.clone(), &factor);
            }
        }
        Ok(())
    }

    fn add_measure(&mut self, condition: usize, index: usize, factor: &Rc<Poly>) -> Result<()> {
        let (weight, measure) = &self.lmi.conditions[condition].measures[index];
        let weighted = weight.times(factor, &mut Budget::default())?;
        self.add_form(condition, measure, &weighted, self.places[condition].measures[index])?;
        let name = Kind::Measure(index).of(condition);
        self.add_number(name, Rational::ONE, factor);
        self.lmi.cones.entry(name).and_modify(|cone| cone.strict_on = self.scalar.to_vec());
        Ok(())
    }

    /// Subtracts the inequality that a multiplier weighs, and puts the multiplier into its own cone.
    fn add_multiplier(&mut self, condition: usize, multiplier: Multiplier, factor: &Rc<Poly>) -> Result<()> {
        let Condition { interpolation, extent, .. } = &self.lmi.conditions[condition];
        let gram = self.places[condition].gram;
        for (i, j, sign) in multiplier.entries() {
            self.add_product(condition, &(-sign).into(), factor, [gram + 2 * i, gram + 2 * j + 1].map(Side::from));
        }
        match multiplier {
            Multiplier::Pair(index)
                if let Some(premise) = index.checked_sub(interpolation.inequalities(extent).len()) =>
            {
                let left = self.places[condition].premises[premise];
                self.add_form(condition, &interpolation.premises()[premise], &factor.negated(), left)?;
                self.add_number(Kind::Pair(index).of(condition), Rational::ONE, factor);
            }
            Multiplier::Pair(index) => {
                let inequality = &interpolation.inequalities(extent)[index];
                for product in &inequality.rule.products {
                    let sides = side(inequality, product.left).zip(side(inequality, product.right));
                    let Some(((left_sign, left), (right_sign, right))) = sides else { continue };
                    let weight = if left_sign == right_sign { -&product.weight } else { product.weight.clone() };
                    self.add_product(condition, &weight, factor, [left, right]);
                }
                for (point, sign) in inequality.values() {
                    self.add_number(Kind::Value(point).of(condition), (-sign).into(), factor);
                }
                self.add_number(Kind::Pair(index).of(condition), Rational::ONE, factor);
            }
            Multiplier::Symmetric(i, j) => {
                let products = products_like(interpolation.window(), i, extent.products);
                let name = Kind::Products(products[0]).of(condition);
                self.lmi.cones.entry(name).or_insert_with(|| Cone::of_entries(products.len()));
                let axes = [i, j].map(|product| products.partition_point(|&other| other < product).into());
                self.add_term(name, Rational::from(if i == j { 1 } else { 2 }), factor, axes);
            }
            Multiplier::Skew(..) => {}
        }
        Ok(())
    }

    /// Adds an inner product to the slack of each block.
    fn add_product(&mut self, condition: usize, weight: &Rational, factor: &Rc<Poly>, sides: [Side; 2]) {
        for &block in self.lmi.conditions[condition].window().model.blocks() {
            self.add_term(Kind::Slack(block).of(condition), weight.clone(), factor, sides);
        }
    }

    fn add_number(&mut self, name: Name, weight: Rational, factor: &Rc<Poly>) {
        self.lmi.cones.entry(name).or_insert_with(|| Cone::new(1, self.scalar.clone()));
        self.add_term(name, weight, factor, [0.into(); 2]);
    }

    /// Adds a term of the latest unknown.
    fn add_term(&mut self, name: Name, weight: Rational, factor: &Rc<Poly>, [left, right]: [Side; 2]) {
        let Some(cone) = self.lmi.cones.get_mut(&name) else { return };
        let is_zero = |side: Side| side.parts().all(|(vector, _)| cone.vectors[vector].is_zero());
        if !is_zero(left) && !is_zero(right) {
            cone.terms.push(ConeTerm {
                unknown: self.lmi.unknowns.len() - 1,
                weight,
                factor: factor.clone(),
                left,
                right,
            });
        }
    }
}

/// Says of an entry of V whether it is needed, where the arguments of its first occurrence in a condition depend on one another.
pub fn independent_arguments(condition: &Condition<'_>) -> Result<impl Fn(Role) -> bool + use<>> {
    let vectors = Blocks::try_from_fn(|block| independent_vectors(condition, block))?;
    let points = condition.lyapunov[0].points.clone();
    Ok(move |role: Role| match role {
        Role::Quadratic { block, row, column, .. } => vectors[block][row] && vectors[block][column],
        Role::Value { point, .. } => points[point].is_some() && !points[..point].contains(&points[point]),
        _ => true,
    })
}

/// Those of a low degree are preferred. A box can be cut, but on the half-line V must be a polynomial throughout, and may be one in
/// some arguments and not in others. So there only constant relations count.
fn independent_vectors(condition: &Condition<'_>, block: Block) -> Result<Vec<bool>> {
    let budget = &mut Budget::default();
    let vectors = condition.lyapunov[0].vectors[block].iter();
    let rows: Vec<PolyRow> = vectors.map(|row| condition.restricted(block, row)).collect::<Result<_>>()?;
    let degree = rows.iter().map(PolyRow::degree).max().unwrap_or(0);
    let in_general_position = |index: usize| -> Vec<Rational> {
        let value = |variable: usize| Rational::from(101 + 38 * variable + 97 * index) / Rational::from(97);
        (0..condition.domain.0.len()).map(value).collect()
    };
    let count = if condition.domain == Domain::half_line() { 1 + degree } else { 1 };
    let points: Vec<Vec<Rational>> = (0..count).map(in_general_position).collect();

    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_key(|&argument| rows[argument].degree());
    let mut basis = Basis::new(rows.len());
    let mut is_independent = vec![false; rows.len()];
    for argument in order {
        let entries = points.iter().flat_map(|point| rows[argument].0.iter().map(move |entry| (entry, point)));
        let values = entries.map(|(entry, point)| entry.value(point, budget)).collect::<Result<Row>>()?;
        is_independent[argument] = basis.express(&values, budget)?.1;
    }
    Ok(is_independent)
}
