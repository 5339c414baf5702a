//! The values of an LMI's unknowns, as the numbers of a proof.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Poly, PolyRow, Powers, Rational, Row, power_of, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{Condition, ConditionProof, Degrees, Lyapunov, LyapunovProof, Multipliers};
use pdlyap_kernel::window::Form;

use super::{Attempt, Cone, Kind, Lmi, Name, Role};

/// Some numbers of a proof.
type ProofPart = Vec<(Role, Rational)>;

impl Lmi<'_> {
    /// For each monomial, its coefficient in each of the `chosen` numbers of the proof.
    fn coefficients(&self, values: &[Rational], chosen: impl Fn(Role) -> bool) -> Result<Vec<(Powers, ProofPart)>> {
        let budget = &mut Budget::default();
        let mut by_monomial = BTreeMap::<Powers, ProofPart>::new();
        let unknowns: Vec<_> = self.unknowns.iter().zip(values).filter(|(unknown, _)| chosen(unknown.role)).collect();
        for same_role in unknowns.chunk_by(|first, second| first.0.role == second.0.role) {
            let mut number = Poly::ZERO;
            for (unknown, value) in same_role {
                number.add(&unknown.factor, &(*value).clone().into(), budget)?;
            }
            for (powers, coefficient) in number.terms() {
                by_monomial.entry(*powers).or_default().push((same_role[0].0.role, coefficient.clone()));
            }
        }
        Ok(by_monomial.into_iter().collect())
    }

    /// V, with these entries and zero for the others. P is symmetric, and has a row for each argument.
    fn function(&self, entries: ProofPart) -> Lyapunov {
        let arguments = self.conditions.iter().flat_map(|condition| &condition.lyapunov).next();
        let Some(arguments) = arguments else { return Lyapunov::default() };
        let mut matrices = Blocks::from_fn(|block| {
            vec![vec![Rational::ZERO; arguments.vectors[block].len()]; arguments.vectors[block].len()]
        });
        let mut values = vec![Rational::ZERO; arguments.points.len()];
        for (role, value) in entries {
            if let Role::Quadratic { block, row, column, .. } = role {
                matrices[block][column][row] = value.clone();
                matrices[block][row][column] = value;
            } else if let Role::Value { point, .. } = role {
                values[point] = value;
            }
        }
        Lyapunov { quadratic: Blocks(matrices.0.map(|matrix| matrix.into_iter().map(Row::new).collect())), values }
    }

    fn multipliers_from(&self, condition: usize, entries: ProofPart) -> Multipliers {
        let Condition { interpolation, extent, .. } = &self.conditions[condition];
        let entries = entries.into_iter().filter_map(|(role, value)| match role {
            Role::Multiplier { condition: owner, multiplier } if owner == condition => Some((multiplier, value)),
            _ => None,
        });
        Multipliers::new(interpolation, extent, entries)
    }

    fn numbers(&self, values: &[Rational]) -> ProofPart {
        self.unknowns.iter().map(|unknown| unknown.role).zip(values.iter().cloned()).collect()
    }

    /// Those of one condition, where no number has a variable.
    pub fn multipliers(&self, condition: usize, values: &[Rational]) -> Multipliers {
        self.multipliers_from(condition, self.numbers(values))
    }

    /// The same with V, where the first two conditions are its decrease and its positivity.
    pub fn lyapunov_proof(&self, values: &[Rational]) -> LyapunovProof {
        LyapunovProof {
            function: self.function(self.numbers(values)),
            decrease: self.multipliers(0, values),
            positivity: self.multipliers(1, values),
        }
    }

    /// A basis of the flat vectors of one condition at a point.
    pub fn flat(&self, condition: usize) -> Result<Blocks<Vec<Row>>> {
        Blocks::try_from_fn(|block| {
            let vectors = self.face.get(&Kind::Slack(block).of(condition)).into_iter().flatten();
            Ok(Echelon::of(vectors.filter_map(PolyRow::as_constant), &mut Budget::default())?.rows().cloned().collect())
        })
    }

    /// V as a polynomial.
    pub fn lyapunov(&self, values: &[Rational]) -> Result<Poly<Lyapunov>> {
        let coefficients = self.coefficients(values, Role::is_in_lyapunov)?.into_iter();
        Ok(coefficients.map(|(powers, entries)| (powers, self.function(entries))).collect())
    }

    /// The polynomials of one condition.
    pub fn condition_proof(&self, condition: usize, values: &[Rational]) -> Result<ConditionProof> {
        let is_its_own = |role: Role| matches!(role, Role::Multiplier { condition: owner, .. } if owner == condition);
        let coefficients = self.coefficients(values, is_its_own)?.into_iter();
        let multipliers =
            coefficients.map(|(powers, entries)| (powers, self.multipliers_from(condition, entries))).collect();
        let slack = |block: Block| Kind::Slack(block).of(condition);
        let Some(flat) = &self.flat else {
            let flat = Blocks::from_fn(|block| {
                self.cones.get(&slack(block)).map(|cone| cone.kernel.clone()).unwrap_or_default()
            });
            return Ok(ConditionProof { multipliers, degrees: self.degrees(condition)?, flat, squares: None });
        };
        let gram = |cone: &Cone| {
            let mut rows = vec![vec![Rational::ZERO; cone.size()]; cone.size()];
            for term in &cone.terms {
                rows[term.left.first][term.right.first] = values[term.unknown].clone();
                rows[term.right.first][term.left.first] = values[term.unknown].clone();
            }
            rows.into_iter().map(Row::new).collect::<Vec<Row>>()
        };
        let squares = |block: Block| {
            [0, 1].map(|power| self.cones.get(&Name { power, ..slack(block) }).map(gram).unwrap_or_default())
        };
        let degree =
            self.cones.keys().filter(|name| name.condition == condition).map(|name| name.power).max().unwrap_or(0);
        Ok(ConditionProof {
            multipliers,
            degrees: Degrees { multipliers: power_of(0, degree), slack: power_of(0, degree) },
            flat: Blocks::from_fn(|block| flat.get(&slack(block)).cloned().unwrap_or_default()),
            squares: Some(Blocks::from_fn(squares)),
        })
    }
}

impl Attempt<'_> {
    /// The least c for which c times the slack of the first condition is at least a `measure`, which is made of squares and of
    /// Bregman distances.
    pub fn least_multiple(&self, measure: &Form) -> Option<f64> {
        let Self { lmi, program, solution } = self;
        let rows = program.rows_at(&solution.values);
        let mut least = 0.0_f64;
        for (_, point) in &measure.values {
            let weight: f64 =
                measure.values.iter().filter(|(_, other)| other == point).map(|(weight, _)| rounded(weight)).sum();
            let left = program.coefficient(Kind::Value(*point).of(0))?;
            least = least.max(weight * left.axes[0].1.powi(2) / rows[left.start]);
        }
        for block in Block::ALL {
            let Some(slack) = program.coefficient(Kind::Slack(block).of(0)) else { continue };
            let mut vectors = DMatrix::zeros(slack.axes.len(), measure.products.len());
            for (mut column, (weight, vector, _)) in vectors.column_iter_mut().zip(&measure.products) {
                let row = lmi.axes.row(&lmi.conditions[0], block, &vector[block]).ok()?.as_constant()?;
                for (entry, &(axis, unit)) in column.iter_mut().zip(&slack.axes) {
                    *entry = rounded(weight).sqrt() * rounded(row.get(axis)) * unit;
                }
            }
            let whitened = slack.unpack(&rows).cholesky()?.l().solve_lower_triangular(&vectors)?;
            let eigen = (&whitened * whitened.transpose()).try_symmetric_eigen(f64::EPSILON, 1000)?;
            least = least.max(eigen.eigenvalues.max());
        }
        Some(least)
    }
}
