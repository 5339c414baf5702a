//! An LMI in floating point: each coefficient of each matrix, in the unknowns that are free. It also finds the face of an LMI whose
//! matrices are constant.

use std::collections::BTreeMap;

use nalgebra::DVector;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Poly, PolyRow, Powers, Rational, Row, rational, rounded};
use pdlyap_solver::cones::{triangle, unpack};
use pdlyap_solver::conic::{self, Iterate};

use super::atoms::Cone;
use super::lmi::{Kernels, Lmi, Name, vanishing_on};
use crate::search::face::ZERO;
use crate::search::face::kernels::Exposed;
use crate::search::face::program::MULTIPLIER_MARGIN;
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::upper_triangle;

/// The most times that a face is narrowed.
const ROUNDS: usize = 24;
/// A dual value above this share of the greatest is no residual.
const EXPOSED: f64 = 1e-5;
/// How often the rows and the columns are balanced in turn.
const BALANCINGS: usize = 40;

/// One coefficient of a matrix, on its axes.
struct Coefficient {
    name: Name,
    /// Each with its unit.
    axes: Vec<(usize, f64)>,
    /// The upper triangle by columns, each entry as (free unknown, weight).
    entries: Vec<Vec<(usize, f64)>>,
}

pub struct Program {
    /// The numbers come first.
    coefficients: Vec<Coefficient>,
    /// The unknowns that are free and matter, each with its unit.
    free: Vec<(usize, f64)>,
}

pub struct Solved {
    pub margin: f64,
    /// Of the free unknowns, in their units.
    pub values: Vec<f64>,
    duals: Vec<f64>,
}

impl Coefficient {
    /// The share of the margin that is asked of it.
    fn share(&self) -> f64 {
        if matches!(self.name.1, Cone::Slack(_) | Cone::Scale) { 1.0 } else { MULTIPLIER_MARGIN }
    }
}

impl Program {
    pub fn new(lmi: &Lmi<'_>) -> Result<Self> {
        let solved = |unknown: usize| match lmi.equations.get(unknown) {
            Some(sum) => sum.iter().map(|(&free, weight)| (free, rounded(weight))).collect(),
            None => vec![(unknown, 1.0)],
        };
        let solved: Vec<Vec<(usize, f64)>> = (0..lmi.count).map(solved).collect();
        let degrees: Vec<[Powers; 2]> =
            (0..lmi.domains.len()).map(|demand| lmi.degrees(demand)).collect::<Result<_>>()?;
        let (mut coefficients, mut tables) = (Vec::new(), BTreeMap::<(usize, bool, Powers), Vec<f64>>::new());
        // The sum of the terms of each free unknown, and that of their sizes.
        let mut sums = vec![[0.0_f64; 2]; lmi.count];
        for (&name @ (demand, cone, _), slot) in &lmi.slots {
            let (axes, degrees) = (lmi.axes(&name)?, &degrees[demand][usize::from(cone.is_of_slack())]);
            let count =
                if axes.is_empty() { 0 } else { degrees.iter().map(|&degree| usize::from(degree) + 1).product() };
            let (first, units) = (coefficients.len(), axes.iter().map(|&axis| (axis, 1.0)));
            coefficients.extend((0..count).map(|_| Coefficient {
                name,
                axes: units.clone().collect(),
                entries: Vec::new(),
            }));
            for (i, j) in upper_triangle(axes.len()) {
                let mut terms: Vec<(usize, Powers, f64)> = Vec::new();
                for (unknown, entry) in slot.entries.get(&(axes[i], axes[j])).into_iter().flatten() {
                    for (powers, weight) in entry.terms() {
                        if let std::collections::btree_map::Entry::Vacant(table) =
                            tables.entry((demand, cone.is_of_slack(), *powers))
                        {
                            let monomial = Poly::term(*powers, Rational::ONE);
                            let exact = lmi.domains[demand].coefficients(
                                &monomial,
                                degrees,
                                &Rational::ZERO,
                                &mut Budget::default(),
                            )?;
                            table.insert(exact.iter().map(rounded).collect());
                        }
                        terms.push((*unknown, *powers, rounded(weight)));
                    }
                }
                let terms: Vec<_> = terms
                    .iter()
                    .map(|(unknown, powers, weight)| {
                        (&solved[*unknown], &tables[&(demand, cone.is_of_slack(), *powers)], weight)
                    })
                    .collect();
                for (at, coefficient) in coefficients[first..].iter_mut().enumerate() {
                    for (frees, table, weight) in &terms {
                        for (free, term) in frees.iter().map(|(free, own)| (*free, own * *weight * table[at])) {
                            sums[free] = [sums[free][0] + term, sums[free][1] + term.abs()];
                        }
                    }
                    // What rounding leaves of terms that cancel is dropped, since balancing would magnify it.
                    let taken = sums.iter_mut().map(std::mem::take).enumerate();
                    coefficient.entries.push(
                        taken
                            .filter(|(_, [sum, size])| sum.abs() > 1e-13 * size)
                            .map(|(free, [sum, _])| (free, sum))
                            .collect(),
                    );
                }
            }
        }
        coefficients.sort_by_key(|coefficient| coefficient.axes.len() > 1);
        let mut program = Self { coefficients, free: Vec::new() };
        program.balance(lmi.count);
        Ok(program)
    }

    /// The number of entries in its matrices.
    pub fn order(&self) -> usize {
        self.coefficients.iter().map(|coefficient| coefficient.entries.len()).sum()
    }

    /// Chooses powers of two as units. The logarithms of the weights are first fitted to zero, which undoes any scaling of the problem; a
    /// weight that is far from the rest counts for little in that. Then each axis and each unknown is given unit size.
    fn balance(&mut self, count: usize) {
        let (mut weights, mut places) = (Vec::new(), count);
        for Coefficient { axes, entries, .. } in &self.coefficients {
            for ((i, j), entry) in upper_triangle(axes.len()).zip(entries) {
                weights.extend(entry.iter().map(|&(free, weight)| ([free, places + i, places + j], weight.abs().ln())));
            }
            places += axes.len();
        }
        let mut logarithms = vec![0.0; places];
        // For the unknowns or for the axes, the sum of one term for each of their weights, and the sum of another.
        let sums = |logarithms: &[f64], of_axes: bool, terms: &dyn Fn(f64) -> [f64; 2]| {
            let mut sums = vec![[0.0; 2]; places];
            for (own, weight) in &weights {
                let [first, second] = terms(weight + own.iter().map(|&place| logarithms[place]).sum::<f64>());
                for &place in if of_axes { &own[1..] } else { &own[..1] } {
                    sums[place] = [sums[place][0] + first, sums[place][1] + second];
                }
            }
            sums
        };
        for (round, of_axes) in (0..BALANCINGS).flat_map(|round| [(round, true), (round, false)]) {
            let trust = |size: f64| if 2 * round < BALANCINGS { 1.0 } else { (1.0 + size * size / 9.0).recip() };
            for (place, [sum, total]) in
                sums(&logarithms, of_axes, &|size| [trust(size) * size, trust(size)]).into_iter().enumerate()
            {
                logarithms[place] -= if total > 0.0 { sum / total / (1.0 + f64::from(of_axes)) } else { 0.0 };
            }
        }
        let sizes = sums(&logarithms, false, &|size| [(2.0 * size).exp(), 1.0]);
        let units: Vec<f64> = logarithms
            .iter()
            .zip(&sizes)
            .map(|(own, [square, _])| own.exp() / if *square > 0.0 { square.sqrt() } else { 1.0 })
            .collect();
        let axes = self.coefficients.iter_mut().flat_map(|coefficient| &mut coefficient.axes);
        axes.zip(&units[count..]).for_each(|(axis, unit)| axis.1 = *unit);
        let binary = |unit: f64| unit.log2().round().exp2();
        self.free = (0..count).filter(|&free| sizes[free][1] > 0.0).map(|free| (free, binary(units[free]))).collect();
        for Coefficient { axes, entries, .. } in &mut self.coefficients {
            axes.iter_mut().for_each(|axis| axis.1 = binary(axis.1));
            for ((i, j), entry) in upper_triangle(axes.len()).zip(entries) {
                for (free, weight) in entry {
                    *free = self.free.partition_point(|own| own.0 < *free);
                    *weight *= self.free.get(*free).map_or(0.0, |own| own.1) * axes[i].1 * axes[j].1;
                }
            }
        }
    }

    /// Each entry, with its coefficient and whether it is on the diagonal.
    fn entries(&self) -> impl Iterator<Item = (&Coefficient, bool, &Vec<(usize, f64)>)> {
        self.coefficients.iter().flat_map(|own| {
            upper_triangle(own.axes.len()).zip(&own.entries).map(move |((i, j), entry)| (own, i == j, entry))
        })
    }

    /// The cones after one equation, and with one more variable, which is maximised.
    fn conic(&self, equation: &[f64], last: Vec<(usize, f64)>) -> conic::Program {
        let mut columns: Vec<Vec<(usize, f64)>> = equation.iter().map(|&weight| vec![(0, weight)]).collect();
        for (row, (_, is_diagonal, entry)) in (1..).zip(self.entries()) {
            let packing = if is_diagonal { 1.0 } else { std::f64::consts::SQRT_2 };
            entry.iter().for_each(|&(free, weight)| columns[free].push((row, packing * weight)));
        }
        columns.push(last);
        let sizes = self.coefficients.iter().map(|coefficient| coefficient.axes.len());
        conic::Program {
            is_sparse: false,
            zeros: 1,
            scalars: sizes.clone().filter(|&size| size == 1).count(),
            matrices: sizes.filter(|&size| size > 1).collect(),
            columns,
            offsets: std::iter::once(-1.0).chain(self.entries().map(|_| 0.0)).collect(),
        }
    }

    /// The greatest margin, where the mean of the diagonal entries is 1.
    pub fn solve(&self, tolerance: f64, stop: &Stop) -> Option<Solved> {
        let (mut trace, mut margin) = (vec![0.0; self.free.len()], Vec::new());
        let count: usize = self.coefficients.iter().map(|coefficient| coefficient.axes.len()).sum();
        for (row, (coefficient, _, entry)) in (1..).zip(self.entries()).filter(|(_, (_, is_diagonal, _))| *is_diagonal)
        {
            entry.iter().for_each(|&(free, weight)| trace[free] += weight / count as f64);
            margin.push((row, -coefficient.share()));
        }
        let Iterate { mut variables, multipliers } = self.conic(&trace, margin).solve_until(tolerance, stop.test())?;
        Some(Solved { margin: variables.pop()?, values: variables, duals: multipliers[1..].to_vec() })
    }

    /// The number in one cone, as a linear form in the values.
    pub fn number(&self, name: Name) -> Option<Vec<f64>> {
        let (own, mut form) = (self.coefficients.iter().find(|own| own.name == name)?, vec![0.0; self.free.len()]);
        own.entries[0].iter().for_each(|&(free, weight)| form[free] = weight);
        Some(form)
    }

    /// Values at which one number is least, and another is 1.
    pub fn least(&self, [least, fixed]: [Name; 2], tolerance: f64, stop: &Stop) -> Option<Vec<f64>> {
        let mut program = self.conic(&self.number(fixed)?, Vec::new());
        let row = 1 + self.coefficients.iter().position(|own| own.name == least)?;
        // The number itself is positive wherever the rest holds, so its row may say that it is below the last variable's negative.
        program.columns.iter_mut().flatten().filter(|entry| entry.0 == row).for_each(|entry| entry.1 = -entry.1);
        program.columns.last_mut()?.push((row, -1.0));
        let mut values = program.solve_until(tolerance, stop.test())?.variables;
        values.pop().map(|_| values)
    }

    /// Exact values of all the unknowns, with as few digits as a `margin` allows.
    pub fn exact(&self, lmi: &Lmi<'_>, values: &[f64], margin: f64) -> Result<Vec<Rational>> {
        let (mut exact, grain) =
            (vec![Rational::ZERO; lmi.count], (margin * MULTIPLIER_MARGIN / 64.0).log2().floor().exp2());
        for (&(free, unit), value) in self.free.iter().zip(values) {
            exact[free] = rational((value / grain).round() * grain * unit)?;
        }
        lmi.equations.complete(&mut exact);
        Ok(exact)
    }

    /// The diagonal entries that are zero whenever none is negative. The linear program makes each other one at least 1.
    fn zero_diagonals(&self, stop: &Stop) -> Option<Kernels> {
        let diagonals: Vec<&Vec<(usize, f64)>> = self.entries().filter(|entry| entry.1).map(|entry| entry.2).collect();
        let (count, mut columns) = (diagonals.len(), vec![Vec::new(); self.free.len()]);
        for (row, entry) in (1..).zip(&diagonals) {
            entry.iter().for_each(|&(free, weight)| columns[free].push((row, weight)));
        }
        columns.retain(|column| !column.is_empty());
        columns.extend((1..=count).map(|row| vec![(0, 1.0), (row, -1.0), (count + row, 1.0), (2 * count + row, -1.0)]));
        columns.push(vec![(0, -1.0)]);
        let offsets = (0..=3 * count).map(|row| f64::from(row > 2 * count)).collect();
        let program = conic::Program { zeros: 1, scalars: 3 * count, columns, offsets, ..conic::Program::default() };
        let variables = program.solve_until(1e-9, stop.test())?.variables;
        let axes = self.coefficients.iter().flat_map(|own| own.axes.iter().map(|axis| (own.name, axis.0)));
        let mut kernels = Kernels::new();
        for ((name, axis), _) in
            axes.zip(&variables[variables.len() - 1 - count..]).filter(|(_, reached)| **reached < 1e-3)
        {
            kernels.entry(name).or_default().push(PolyRow::unit(axis));
        }
        Some(kernels)
    }

    /// What the dual solution W shows to vanish in every proof. If some proof has the square of a form f, then fᵀWf is no more than the
    /// solver's tolerance. So a matrix keeps just the span of the forms that pass this test: the natural ones, and then any in small
    /// fractions that the range of W suggests.
    fn exposed(&self, lmi: &Lmi<'_>, solved: &Solved) -> Result<Kernels> {
        let (mut kernels, mut duals) = (Kernels::new(), &solved.duals[..]);
        let greatest = solved.duals.iter().copied().fold(0.0, f64::max);
        for Coefficient { name, axes, .. } in &self.coefficients {
            let (dual, slot, budget) = (unpack(axes.len(), duals) / greatest, &lmi.slots[name], &mut Budget::default());
            duals = &duals[triangle(axes.len())..];
            let eigenvalues = dual.clone().try_symmetric_eigen(f64::EPSILON, 10_000).map(|eigen| eigen.eigenvalues);
            let room = eigenvalues.iter().flatten().filter(|&&value| value < EXPOSED).count();
            if room == axes.len() {
                continue;
            }
            let size = |form: &Row| {
                let scaled =
                    DVector::from_iterator(axes.len(), axes.iter().map(|&(axis, unit)| rounded(form.get(axis)) * unit));
                scaled.dot(&(&dual * &scaled)) / scaled.norm_squared()
            };
            let sized =
                |forms: Vec<Row>| forms.into_iter().map(|form| (size(&form), form)).filter(|(size, _)| *size < EXPOSED);
            let mut forms: Vec<(f64, Row)> = sized(lmi.natural_forms(name)?).collect();
            let guessed = Exposed::new(dual.clone(), axes.clone()).guess()?.iter().map(PolyRow::from).collect();
            forms.extend(
                sized(vanishing_on(&[slot.kernel.clone(), guessed].concat(), slot.size)?)
                    .map(|(size, form)| (size * 10.0, form)),
            );
            forms.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut kept = Echelon::default();
            for (_, form) in forms {
                let mut is_level =
                    |all: bool, vector: &PolyRow| Ok(all && vector.dot(&(&form).into(), budget)?.is_zero());
                if kept.rows().len() < room && slot.kernel.iter().try_fold(true, &mut is_level)? {
                    kept.insert(form, budget)?;
                }
            }
            kernels.insert(*name, kept.null_space(slot.size, budget)?.iter().map(PolyRow::from).collect());
        }
        Ok(kernels)
    }
}

impl Lmi<'_> {
    /// Narrows constant matrices until they have a margin, while `may_hold` says that a proof may remain. It returns what it has added
    /// to their kernels, with the last program and its solution.
    pub fn find_face(
        &mut self,
        may_hold: impl Fn(&Self) -> bool,
        stop: &Stop,
    ) -> Result<Option<(Kernels, Program, Solved)>> {
        let mut added = Kernels::new();
        for _ in (0..ROUNDS).take_while(|_| !stop.is_stopped()) {
            let program = Program::new(self)?;
            let mut kernels = program.zero_diagonals(stop).unwrap_or_default();
            if kernels.is_empty() {
                let Some(solved) = program.solve(1e-11, stop).filter(|solved| solved.margin > -EXPOSED) else { break };
                if solved.margin > ZERO {
                    return Ok(Some((added, program, solved)));
                }
                kernels = program.exposed(self, &solved)?;
            }
            kernels.iter().try_for_each(|(name, vectors)| self.narrow(*name, vectors))?;
            if kernels.is_empty() || !may_hold(self) {
                break;
            }
            kernels.into_iter().for_each(|(name, vectors)| added.entry(name).or_default().extend(vectors));
        }
        Ok(None)
    }
}
