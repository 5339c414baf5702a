//! Matrices of polynomials that are linear in the unknowns, each with the vectors along which it must vanish.

use std::collections::BTreeMap;

use pdlyap_kernel::error::{Result, require};
use pdlyap_kernel::exact::{Budget, Domain, Echelon, Poly, PolyRow, Powers, Rational, Row, power_of, rational};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::ConditionProof;
use pdlyap_kernel::window::{FreeWindow, Vector};

use super::atoms::{Atoms, Cone, Role};
use super::elimination::{Elimination, Sparse, add};
use super::resting::basis;
use crate::search::shared::{above_diagonal, upper_triangle};

/// What a matrix is: a cone of a demand, and on the half-line a part of that. The parts of a slack are its two Gram matrices, and those
/// of any other cone are its coefficients.
pub type Name = (usize, Cone, u8);

/// Vectors along which matrices vanish.
pub type Kernels = BTreeMap<Name, Vec<PolyRow>>;

#[derive(Clone, Default)]
pub struct Slot {
    pub size: usize,
    /// The upper triangle, with the polynomial that each unknown adds.
    pub entries: BTreeMap<(usize, usize), Vec<(usize, Poly)>>,
    pub kernel: Vec<PolyRow>,
    /// Of a slack, the vectors that its inequalities are made of. Of a Gram matrix, the same on the axes of its slack.
    forms: Vec<PolyRow>,
}

#[derive(Clone)]
pub struct Lmi<'a> {
    pub atoms: &'a Atoms,
    /// That of each demand.
    pub domains: Vec<Domain>,
    /// The atom and the factor of each first unknown. The others are entries of Gram matrices.
    pub unknowns: Vec<(usize, Poly)>,
    pub count: usize,
    pub slots: BTreeMap<Name, Slot>,
    pub equations: Elimination,
    /// The kernels of the slacks that have become sums of squares.
    flat: Option<Kernels>,
}

/// The coefficient of each monomial in a sum of polynomials times unknowns.
fn by_monomial<'p>(
    sums: &mut BTreeMap<Powers, Sparse>,
    unknown: usize,
    terms: impl Iterator<Item = (&'p Powers, &'p Rational)>,
) {
    terms.for_each(|(powers, weight)| add(sums.entry(*powers).or_default(), unknown, weight.clone()));
}

/// A basis of the forms that vanish on some constant vectors.
pub fn vanishing_on(vectors: &[PolyRow], size: usize) -> Result<Vec<Row>> {
    let (rows, budget) =
        (vectors.iter().map(|vector| vector.0.iter().map(Poly::leading).collect()), &mut Budget::default());
    Echelon::of(rows, budget)?.null_space(size, budget)
}

/// The signals of a window and the sides of its inequalities, each once.
fn ingredients(free: &FreeWindow, block: Block) -> Result<Vec<PolyRow>> {
    let (window, budget) = (free.interpolation.window(), &mut Budget::default());
    let mut vectors: Vec<Vector> =
        free.signals.iter().chain(free.interpolation.gram(&window.extent()).iter().flatten()).cloned().collect();
    for point in &window.points {
        let class = window.model.functions()[point.function];
        let spread = rational(class.smoothness())
            .map_or(Ok(Rational::ZERO), |high| Ok(high - rational(class.strong_convexity())?))?;
        vectors.extend([
            point.excess.clone(),
            Vector::combination(&[(&spread, &point.position), (&Rational::NEG_ONE, &point.excess)], budget)?,
        ]);
    }
    let mut forms = Vec::new();
    for vector in vectors {
        let form = free.restricted(&vector, block, budget)?;
        forms.extend((!form.is_zero() && !forms.contains(&form)).then_some(form));
    }
    Ok(forms)
}

impl<'a> Lmi<'a> {
    /// Each atom is a sum of unknowns times its `factors`.
    pub fn new(atoms: &'a Atoms, domains: Vec<Domain>, factors: impl Fn(Role) -> Vec<Poly>) -> Result<Self> {
        let (mut unknowns, mut slots) = (Vec::new(), BTreeMap::<Name, Slot>::new());
        for (index, demand) in atoms.demands.iter().enumerate() {
            let size = demand.window.interpolation.window().products.len();
            slots.insert((index, Cone::Products, 0), Slot { size, ..Slot::default() });
            for block in Block::ALL {
                let (size, forms) = (demand.window.spans[block].vectors.len(), ingredients(&demand.window, block)?);
                slots.insert((index, Cone::Slack(block as usize), 0), Slot { size, forms, ..Slot::default() });
            }
        }
        for (atom, (role, parts)) in atoms.list.iter().enumerate() {
            let budget = &mut Budget::default();
            for factor in factors(*role) {
                for part in parts {
                    let factor = factor.at(&part.shift, budget)?;
                    for (&(cone, i, j), entry) in &part.entries {
                        let slot =
                            slots.entry((part.demand, cone, 0)).or_insert_with(|| Slot { size: 1, ..Slot::default() });
                        let sum = slot.entries.entry((i, j)).or_default();
                        let mut own = sum.pop_if(|last| last.0 == unknowns.len()).map_or(Poly::ZERO, |last| last.1);
                        own.add(&factor, entry, budget)?;
                        sum.extend((!own.is_zero()).then_some((unknowns.len(), own)));
                    }
                }
                unknowns.push((atom, factor));
            }
        }
        Ok(Self {
            atoms,
            domains,
            count: unknowns.len(),
            unknowns,
            slots,
            equations: Elimination::default(),
            flat: None,
        })
    }

    /// With these values for the variables.
    pub fn at(mut self, point: &[Rational]) -> Result<Self> {
        for Slot { entries, forms, .. } in self.slots.values_mut() {
            let entries = entries.values_mut().flatten().map(|(_, entry)| entry);
            for entry in entries.chain(forms.iter_mut().flat_map(|form| &mut form.0)) {
                *entry = entry.value(point, &mut Budget::default())?.into();
            }
        }
        self.domains.fill(Domain::default());
        Ok(self)
    }

    /// Makes one matrix vanish along more vectors.
    pub fn narrow(&mut self, name: Name, vectors: &[PolyRow]) -> Result<()> {
        let Some(slot) = self.slots.get_mut(&name).filter(|_| !vectors.is_empty()) else { return Ok(()) };
        slot.kernel = basis(&[&slot.kernel[..], vectors].concat(), slot.size, &self.domains[name.0])?;
        for vector in vectors {
            let (mut rows, budget) = (vec![BTreeMap::new(); slot.size], &mut Budget::default());
            for (&(i, j), sum) in &slot.entries {
                for (row, column) in [(i, j), (j, i)].into_iter().take(1 + usize::from(i != j)) {
                    for (unknown, entry) in sum.iter().filter(|_| !vector.get(column).is_zero()) {
                        by_monomial(&mut rows[row], *unknown, entry.times(vector.get(column), budget)?.terms());
                    }
                }
            }
            self.equations.impose(rows.into_iter().flat_map(BTreeMap::into_values));
        }
        Ok(())
    }

    /// Linear forms whose squares a constant matrix is likely to be made of. They are its axes and its own forms, and the sum and the
    /// difference of any two of a kind. For a Gram matrix, each is taken times each power of k, less the terms whose power is then negative.
    pub fn natural_forms(&self, name: &Name) -> Result<Vec<Row>> {
        let (Slot { size, forms, kernel, .. }, budget) = (&self.slots[name], &mut Budget::default());
        let (width, units): (_, Vec<PolyRow>) =
            (forms.first().map_or(*size, |form| form.0.len()), (0..*size).map(PolyRow::unit).collect());
        let mut all = [&units[..width.min(*size)], forms].concat();
        for list in [&units[..width.min(*size)], forms] {
            for ((i, j), sign) in
                above_diagonal(list.len()).flat_map(|pair| [(pair, Poly::one()), (pair, Poly::minus_one())])
            {
                all.push(PolyRow(vec![Poly::one(), sign]).combine(&[list[i].clone(), list[j].clone()], budget)?);
            }
        }
        let mut rows = vanishing_on(kernel, *size)?;
        for form in &all {
            let degree = form.degree();
            for shift in 0..degree + size.div_ceil(width) {
                let terms = form.terms().flat_map(|(axis, entry)| {
                    entry.terms().map(move |(powers, weight)| (usize::from(powers[0]), axis, weight))
                });
                let terms = terms.filter_map(|(power, axis, weight)| {
                    Some(((power + shift).checked_sub(degree)? * width + axis, weight.clone()))
                });
                rows.extend(Some(Row::sparse(terms)).filter(|row| (1..=*size).contains(&row.len())));
            }
        }
        Ok(rows)
    }

    /// The axes of one matrix on which it must be positive definite.
    pub fn axes(&self, name: &Name) -> Result<Vec<usize>> {
        let Slot { kernel, size, .. } = &self.slots[name];
        self.domains[name.0].complement(kernel, *size, &mut Budget::default())
    }

    /// Those of a demand's multipliers, and of its slack.
    pub fn degrees(&self, demand: usize) -> Result<[Powers; 2]> {
        let mut degrees = [Powers::default(); 2];
        for (name, slot) in self.slots.iter().filter(|(name, _)| name.0 == demand) {
            let (axes, own) = (self.axes(name)?, &mut degrees[usize::from(name.1.is_of_slack())]);
            let kept = slot.entries.iter().filter(|((i, j), _)| axes.contains(i) && axes.contains(j));
            for (_, entry) in kept.flat_map(|(_, sum)| sum) {
                own.iter_mut().zip(entry.degrees()).for_each(|(own, degree)| *own = degree.max(*own));
            }
        }
        Ok(degrees)
    }

    /// The same for the half-line, in matrices that do not depend on k.
    pub fn into_squares(mut self) -> Result<Self> {
        let (mut slots, mut flat) = (BTreeMap::<Name, Slot>::new(), Kernels::new());
        for (&name @ (demand, cone, _), slot) in &self.slots {
            if !matches!(cone, Cone::Slack(_)) {
                for (place, (unknown, entry)) in
                    slot.entries.iter().flat_map(|(place, sum)| sum.iter().map(move |term| (place, term)))
                {
                    for (powers, weight) in entry.terms() {
                        let part = slots
                            .entry((demand, cone, powers[0]))
                            .or_insert_with(|| Slot { entries: BTreeMap::new(), ..slot.clone() });
                        part.entries.entry(*place).or_default().push((*unknown, weight.clone().into()));
                    }
                }
                continue;
            }
            let (axes, mut rests) = (self.axes(&name)?, BTreeMap::<(usize, usize), BTreeMap<Powers, Sparse>>::new());
            for (i, j) in upper_triangle(axes.len()) {
                let rest = rests.entry((i, j)).or_default();
                slot.entries
                    .get(&(axes[i], axes[j]))
                    .into_iter()
                    .flatten()
                    .for_each(|(unknown, entry)| by_monomial(rest, *unknown, entry.terms()));
            }
            let degree = |axis: usize| rests[&(axis, axis)].keys().last().map(|powers| usize::from(powers[0]));
            let degrees: Vec<Option<usize>> = (0..axes.len()).map(degree).collect();
            for extra in 0..2 {
                let is_used = |at: &usize| degrees[at % axes.len()] >= Some(2 * (at / axes.len()) + extra);
                let size = (0..axes.len() * (1 + degrees.iter().flatten().max().unwrap_or(&0)))
                    .rfind(is_used)
                    .map_or(0, |last| last + 1);
                let kernel = (0..size).filter(|at| !is_used(at)).map(PolyRow::unit).collect();
                let forms = slot
                    .forms
                    .iter()
                    .map(|form| PolyRow(axes.iter().map(|&axis| form.get(axis).clone()).collect()))
                    .collect();
                let mut gram = Slot { size, kernel, forms, entries: BTreeMap::new() };
                for (row, column) in upper_triangle(size).filter(|(row, column)| is_used(row) && is_used(column)) {
                    let (i, j, power) =
                        (row % axes.len(), column % axes.len(), extra + row / axes.len() + column / axes.len());
                    let rest =
                        rests.entry((i.min(j), i.max(j))).or_default().entry(power_of(0, power as u8)).or_default();
                    add(rest, self.count, Rational::from(if i == j && row != column { -2 } else { -1 }));
                    gram.entries.insert((row, column), vec![(self.count, Poly::one())]);
                    self.count += 1;
                }
                slots.insert((demand, cone, extra as u8), gram);
            }
            self.equations.impose(rests.into_values().flat_map(BTreeMap::into_values));
            flat.insert(name, slot.kernel.clone());
        }
        self.domains.fill(Domain::default());
        Ok(Self { slots, flat: Some(flat), ..self })
    }

    /// Requires that no slack vanishes along a vector that it must control, at one value of the variables.
    pub fn require_control(&self, point: &[Rational]) -> Result<()> {
        let budget = &mut Budget::default();
        for ((index, demand), block) in
            self.atoms.demands.iter().enumerate().flat_map(|demand| Block::ALL.map(|block| (demand, block)))
        {
            for form in &demand.controlled {
                let form = demand.window.restricted(form, block, budget)?;
                for vector in &self.slots[&(index, Cone::Slack(block as usize), 0)].kernel {
                    require(form.dot(vector, budget)?.value(point, budget)?.is_zero(), || {
                        "no proof remains".to_owned()
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The value of each atom, from those of the unknowns.
    pub fn atom_values(&self, values: &[Rational]) -> Result<Poly<Row>> {
        let (mut sum, budget) = (Poly::ZERO, &mut Budget::default());
        for ((atom, factor), value) in self.unknowns.iter().zip(values) {
            sum.add(factor, &Poly::constant(Row::sparse([(*atom, value.clone())])), budget)?;
        }
        Ok(sum)
    }

    /// The proof of one demand, from the values of the unknowns.
    pub fn splitting(&self, demand: usize, values: &[Rational]) -> Result<ConditionProof> {
        let (weights, name) = (self.atoms.weights(demand, &self.atom_values(values)?)?, |block: Block, part: u8| {
            (demand, Cone::Slack(block as usize), part)
        });
        let Some(flat) = &self.flat else {
            let flat = Blocks::from_fn(|block| self.slots[&name(block, 0)].kernel.clone());
            return Ok(ConditionProof { weights, degrees: self.degrees(demand)?, flat, squares: None });
        };
        let gram = |Slot { size, entries, .. }: &Slot| -> Vec<Row> {
            let entry = |i: usize, j: usize| {
                entries.get(&(i.min(j), i.max(j))).map_or(Rational::ZERO, |sum| values[sum[0].0].clone())
            };
            (0..*size).map(|i| (0..*size).map(|j| entry(i, j)).collect()).collect()
        };
        let degree = self.slots.keys().filter(|name| name.0 == demand).map(|name| name.2).max().unwrap_or(0);
        Ok(ConditionProof {
            weights,
            degrees: [power_of(0, degree); 2],
            flat: Blocks::from_fn(|block| flat[&name(block, 0)].clone()),
            squares: Some(Blocks::from_fn(|block| [0, 1].map(|part| gram(&self.slots[&name(block, part)])))),
        })
    }
}

impl Cone {
    pub fn is_of_slack(self) -> bool {
        matches!(self, Self::Slack(_) | Self::Value(_))
    }
}
