//! An LMI in floating point: each coefficient of each matrix, in the unknowns that are free.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Poly, Powers, Rational, rational, rounded};
use pdlyap_solver::conic::{self, Iterate};

use super::atoms::Cone;
use super::lmi::{Lmi, Name};
use crate::search::face::program::MULTIPLIER_MARGIN;
use crate::search::shared::progress::Stop;
use crate::search::shared::upper_triangle;

/// One coefficient of a matrix, on its axes.
pub struct Coefficient {
    pub name: Name,
    /// Each with its unit.
    pub axes: Vec<(usize, f64)>,
    /// The upper triangle by columns, each entry as (free unknown, weight).
    pub entries: Vec<Vec<(usize, f64)>>,
}

pub struct Program {
    /// The numbers come first.
    pub coefficients: Vec<Coefficient>,
    /// The unknowns that are free and matter, each with its unit.
    pub free: Vec<(usize, f64)>,
}

pub struct Solved {
    pub margin: f64,
    /// Of the free unknowns, in their units.
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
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
                        if let Entry::Vacant(table) = tables.entry((demand, cone.is_of_slack(), *powers)) {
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

    /// Each entry, with its coefficient and whether it is on the diagonal.
    pub fn entries(&self) -> impl Iterator<Item = (&Coefficient, bool, &Vec<(usize, f64)>)> {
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
}
