//! What a dual solution shows to vanish, where the margin is zero.
//!
//! If some proof has the square of a row f in a cone whose dual matrix is W, then fᵀWf is no more than the solver's tolerance. So a
//! cone keeps just the span of the rows that pass this test. They are taken from a list of natural ones, so that they are exact whatever
//! the parameters. Only where those are too few are small fractions guessed.

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Echelon, PolyRow, Rational, Row, rational, rounded};

use super::columns::Coefficient;
use super::cone::null_space;
use super::program::ZERO;
use super::units::{Dimensioned, Dimensions};
use super::{Attempt, Face, Kind, Name};
use crate::search::shared::above_diagonal;
use crate::search::shared::failure::Failure;

/// A dual value above this share of the greatest is no residual. Those can reach the square root of the solver's error, and to take one
/// for exposed loses the proof, whereas the opposite mistake only costs a round.
const EXPOSED: f64 = 1e-3;
/// One above this is none even in a badly solved program.
const SURELY_EXPOSED: f64 = 1e-2;
/// How many times the residual of a dual matrix its value on a row may be, for the row to fit it well.
const FIT: f64 = 10.0;
/// How far a guess may be from an eigenvector, each with the doubt of such a guess. Longer fractions fit any vector, so they must fit
/// that much better.
const GUESSES: [(f64, f64); 2] = [(1e-2, 10.0), (1e-3, 1000.0)];

pub struct Exposure<'a> {
    attempt: Attempt<'a>,
    /// The greatest is 1.
    duals: Vec<f64>,
}

/// The dual matrix of one cone.
struct Dual<'a> {
    axes: &'a [(usize, f64)],
    matrix: DMatrix<f64>,
}

/// Rows that may be added to each other.
type NaturalRows = Vec<Dimensioned<Row>>;

/// A row whose square a cone may have.
struct SquaredRow {
    /// The value of the dual matrix on it, for a unit length.
    value: f64,
    /// How many times its value counts, when rows compete.
    doubt: f64,
    row: Row,
}

/// The unit vector that one adds to some orthonormal ones, unless it is in their span but for rounding.
fn new_direction(vector: DVector<f64>, orthonormal: &[DVector<f64>]) -> Option<DVector<f64>> {
    let remainder = orthonormal.iter().fold(vector.normalize(), |rest, known| &rest - known * known.dot(&rest));
    remainder.try_normalize(1e-8)
}

impl Dual<'_> {
    fn scaled(&self, row: &Row) -> DVector<f64> {
        DVector::from_iterator(self.axes.len(), self.axes.iter().map(|&(axis, unit)| rounded(row.get(axis)) * unit))
    }

    fn value(&self, row: &Row) -> f64 {
        let scaled = self.scaled(row);
        scaled.dot(&(&self.matrix * &scaled)) / scaled.norm_squared()
    }

    /// Adds some rows, and the sum and the difference of any two where that may pass the test. Two are also added in their own units.
    fn passing(&self, rows: &[Dimensioned<Row>], candidates: &mut Vec<SquaredRow>) -> Result<()> {
        // With a step near 1/L, a row that has L may fit by accident. So may a plain sum of two quantities of different units.
        let doubt = |may_be_accident: bool| if may_be_accident { FIT } else { 1.0 };
        let scaled: Vec<DVector<f64>> = rows.iter().map(|natural| self.scaled(&natural.row)).collect();
        let images: Vec<DVector<f64>> = scaled.iter().map(|vector| &self.matrix * vector).collect();
        for Dimensioned { row, has_bound, .. } in rows {
            candidates.push(SquaredRow { value: self.value(row), doubt: doubt(*has_bound), row: row.clone() });
        }
        for (i, j) in above_diagonal(rows.len()) {
            let first = &rows[i];
            let second = &rows[j];
            let is_same_unit = first.unit == second.unit;
            let ratio = rounded(&first.unit) / rounded(&second.unit);
            for (weight, is_in_units) in [(1.0, false), (-1.0, false), (ratio, true), (-ratio, true)] {
                let sums = scaled[i].iter().zip(&scaled[j]).map(|(first, second)| first + weight * second);
                let images = images[i].iter().zip(&images[j]).map(|(first, second)| first + weight * second);
                let [product, square] = sums
                    .zip(images)
                    .fold([0.0; 2], |[product, square], (sum, image)| [product + sum * image, square + sum * sum]);
                if (is_in_units && is_same_unit) || product >= EXPOSED * square {
                    continue;
                }
                let factor = if is_in_units { &first.unit / &second.unit } else { Rational::ONE };
                let mut row = first.row.clone();
                row.add(&if weight < 0.0 { -factor } else { factor }, &second.row, &mut Budget::default())?;
                let may_be_accident = first.has_bound || second.has_bound || !(is_in_units || is_same_unit);
                candidates.push(SquaredRow { value: self.value(&row), doubt: doubt(may_be_accident), row });
            }
        }
        Ok(())
    }

    /// The reduced row echelon form of some `vectors`, with each entry replaced by the simplest fraction nearby. The axes have these
    /// exact `units`.
    fn guess(&self, mut vectors: DMatrix<f64>, units: &[Rational], accuracy: f64) -> Result<Vec<PolyRow>> {
        let mut pivots = Vec::new();
        for done in 0..vectors.nrows() {
            let (row, column) = vectors.rows(done, vectors.nrows() - done).iamax_full();
            vectors.swap_rows(done, done + row);
            let pivot = vectors.row(done) / vectors[(done, column)];
            vectors -= vectors.column(column) * &pivot;
            vectors.set_row(done, &pivot);
            pivots.push(column);
        }
        let in_exact_unit = |column: usize| self.axes[column].1 / rounded(&units[self.axes[column].0]);
        let mut guesses = Vec::new();
        for (vector, pivot) in vectors.row_iter().zip(pivots) {
            let mut entries = Vec::new();
            for (column, (entry, &(axis, _))) in vector.iter().zip(self.axes).enumerate() {
                let scale = in_exact_unit(column) / in_exact_unit(pivot);
                let simplest =
                    Rational::simplest_in(rational((entry - accuracy) * scale)?, rational((entry + accuracy) * scale)?);
                entries.push((axis, simplest * &units[axis]));
            }
            guesses.push((&Row::sparse(entries)).into());
        }
        Ok(guesses)
    }
}

impl<'a> Exposure<'a> {
    pub fn new(attempt: Attempt<'a>) -> Self {
        let greatest = attempt.solution.duals.iter().copied().fold(0.0, f64::max);
        Self { attempt, duals: attempt.solution.duals.iter().map(|dual| dual / greatest).collect() }
    }

    fn dual<'c>(&self, coefficient: &'c Coefficient) -> Dual<'c> {
        Dual { axes: &coefficient.axes, matrix: coefficient.unpack(&self.duals) }
    }

    /// More vectors along which the cones vanish.
    pub fn face(&self) -> std::result::Result<Face, Failure> {
        let Attempt { lmi, program, solution } = self.attempt;
        // The dual matrices of a sparse LMI are known only in part, and show nothing.
        let is_known = |coefficient: &&Coefficient| {
            !lmi.is_sparse() || !matches!(coefficient.name.kind, Kind::Slack(_) | Kind::Products(_))
        };
        let coefficients = || program.coefficients.iter().filter(is_known);
        for coefficient in coefficients() {
            let dual = self.dual(coefficient);
            let mut strict = lmi.cones[&coefficient.name].strict_on.iter().filter_map(PolyRow::as_constant);
            if strict.any(|row| dual.value(&row) > SURELY_EXPOSED) {
                return Err(Failure::Infeasible);
            }
        }

        let rows = program.rows_at(&solution.values);
        let is_zero = |number: &&Coefficient| {
            matches!(number.name.kind, Kind::Pair(_) | Kind::Value(_))
                && (rows[number.start] < 100.0 * ZERO || self.duals[number.start] > SURELY_EXPOSED)
        };
        let numbers: Face =
            coefficients().filter(is_zero).map(|number| (number.name, vec![PolyRow::unit(0)])).collect();
        if !numbers.is_empty() {
            return Ok(numbers);
        }

        // A cone that its rows fit badly waits, if another is reduced: that makes the next solution more accurate.
        let dimensions = Dimensions::of(lmi.conditions)?;
        let mut doubtful = Face::new();
        let mut sure = Face::new();
        for coefficient in coefficients() {
            if let Some((vectors, fits)) = self.kernel(coefficient, &dimensions)? {
                if fits { &mut sure } else { &mut doubtful }.insert(coefficient.name, vectors);
            }
        }
        Ok(if sure.is_empty() { doubtful } else { sure })
    }

    /// What one dual matrix adds to the kernel of its cone, and whether the rows that are kept fit well.
    fn kernel(&self, coefficient: &Coefficient, dimensions: &Dimensions) -> Result<Option<(Vec<PolyRow>, bool)>> {
        let cone = &self.attempt.lmi.cones[&coefficient.name];
        let budget = &mut Budget::default();
        let dual = self.dual(coefficient);
        let Some(eigen) = dual.matrix.clone().try_symmetric_eigen(f64::EPSILON, 10_000) else { return Ok(None) };
        let (exposed, residuals): (Vec<usize>, Vec<usize>) =
            (0..dual.axes.len()).partition(|&index| eigen.eigenvalues[index] >= EXPOSED);
        if exposed.is_empty() {
            return Ok(None);
        }

        let (units, families) = self.natural_rows(coefficient.name, dimensions)?;
        let mut candidates = Vec::new();
        families.iter().try_for_each(|rows| dual.passing(rows, &mut candidates))?;
        let mut kernels = vec![(cone.kernel.clone(), 1.0)];
        for (accuracy, doubt) in GUESSES {
            let guessed = dual.guess(eigen.eigenvectors.select_columns(&exposed).transpose(), &units, accuracy)?;
            kernels.push(([cone.kernel.clone(), guessed].concat(), doubt));
        }
        for (vectors, doubt) in kernels {
            let rows = null_space(&vectors, cone.size())?.into_iter().filter_map(|row| row.as_constant());
            candidates.extend(rows.map(|row| SquaredRow { value: dual.value(&row), doubt, row }));
        }
        // An axis that the program has dropped is zero in the cone, and has no value.
        candidates.retain(|candidate| candidate.value < EXPOSED && candidate.row.len() <= cone.size());
        // A step of 1/L in floating point gives rows that differ only in their last digit. Such ties go to the first, not to the noise.
        candidates.sort_by_key(|candidate| (candidate.value.max(f64::EPSILON) * candidate.doubt).log2().floor() as i32);

        let mut kept = Echelon::default();
        let mut orthonormal: Vec<DVector<f64>> = Vec::new();
        let mut worst = 0.0_f64;
        for SquaredRow { value, row, .. } in candidates {
            if orthonormal.len() == residuals.len() {
                break;
            }
            // Two rows that nearly agree may both pass, though their difference does not.
            let Some(new) = new_direction(dual.scaled(&row), &orthonormal) else { continue };
            if new.dot(&(&dual.matrix * &new)) < EXPOSED && cone.may_have_square_of(&(&row).into())? {
                kept.insert(row, budget)?;
                orthonormal.push(new);
                worst = worst.max(value);
            }
        }
        let residual = residuals.iter().map(|&index| eigen.eigenvalues[index]).fold(ZERO / 100.0, f64::max);
        let fits = kept.rows().len() == residuals.len() && worst <= FIT * residual;

        let mut known = Echelon::of(cone.kernel.iter().filter_map(PolyRow::as_constant), budget)?;
        let mut added = Vec::new();
        for vector in kept.null_space(cone.size(), budget)? {
            added.extend(known.insert(vector.clone(), budget)?.then(|| PolyRow::from(&vector)));
        }
        Ok(Some((added, fits)))
    }

    /// The exact unit of each axis of a cone, and families of rows whose squares it is likely to be made of: its axes, and of a slack
    /// the vectors of its inequalities. A Gram matrix has each family times each power of k, less the terms whose power is then negative.
    fn natural_rows(&self, name: Name, dimensions: &Dimensions) -> Result<(Vec<Rational>, Vec<NaturalRows>)> {
        let lmi = self.attempt.lmi;
        let condition = &lmi.conditions[name.condition];
        let size = lmi.cones[&name].size();
        let units = dimensions.axes(condition, name);
        let mut axes: Vec<usize> = (0..units.len()).collect();
        let mut ingredients = Vec::new();
        if let Kind::Slack(block) = name.kind {
            ingredients = dimensions.ingredients(lmi, name.condition, block)?;
            if let Some(flat) = &lmi.flat {
                axes = Domain::half_line().complement(
                    &flat[&Name { power: 0, ..name }],
                    units.len(),
                    &mut Budget::default(),
                )?;
            }
        }
        let of_axis =
            |&axis: &usize| Dimensioned { row: PolyRow::unit(axis), unit: units[axis].clone(), has_bound: false };
        let of_axes: Vec<Dimensioned<PolyRow>> = axes.iter().map(of_axis).collect();
        let mut families = Vec::new();
        for family in [of_axes, ingredients] {
            let degree = family.iter().map(|natural| natural.row.degree()).max().unwrap_or(0);
            for shift in 0..degree + size.div_ceil(axes.len()) {
                let shifted = |row: &PolyRow| {
                    let terms = axes
                        .iter()
                        .enumerate()
                        .flat_map(|(place, &axis)| row.get(axis).terms().map(move |term| (place, term)));
                    Row::sparse(terms.filter_map(|(place, (powers, weight))| {
                        Some((
                            (usize::from(powers[0]) + shift).checked_sub(degree)? * axes.len() + place,
                            weight.clone(),
                        ))
                    }))
                };
                let rows = family.iter().map(|Dimensioned { row, unit, has_bound }| Dimensioned {
                    row: shifted(row),
                    unit: unit.clone(),
                    has_bound: *has_bound,
                });
                families.push(rows.filter(|natural| !natural.row.is_zero()).collect());
            }
        }
        Ok(((0..size).map(|index| units[axes[index % axes.len()]].clone()).collect(), families))
    }
}
