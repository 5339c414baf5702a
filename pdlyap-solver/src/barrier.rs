//! Multipliers that make one large matrix definite, where each of them weighs only a few inner products.
//!
//! Clarabel would factor a matrix whose order is the square of this one's. Newton's method on the logarithmic barrier
//! needs only the Gram matrix of the vectors.

use nalgebra::{DMatrix, DVector};

/// The most Newton steps.
const STEPS: usize = 300;

/// What one multiplier takes away.
pub struct Multiplier {
    /// (i, j, c), for c·⟨vector i, vector j⟩.
    pub products: Vec<(usize, usize, f64)>,
    /// (i, c), for c from scalar i.
    pub scalars: Vec<(usize, f64)>,
}

/// Find λ > 0 for which the matrix and the scalars, less Σ λ·column, are positive.
pub struct Problem {
    pub matrix: DMatrix<f64>,
    pub scalars: DVector<f64>,
    /// As rows.
    pub vectors: DMatrix<f64>,
    pub columns: Vec<Multiplier>,
}

/// What is left at one point, whose last entry is a margin that is taken from everything.
struct Slack {
    inverse: DMatrix<f64>,
    scalars: DVector<f64>,
    barrier: f64,
}

impl Problem {
    fn slack(&self, point: &DVector<f64>) -> Option<Slack> {
        let count = self.vectors.nrows();
        let size = self.matrix.nrows();
        let margin = point[self.columns.len()];
        let mut weights = DMatrix::zeros(count, count);
        let mut scalars = self.scalars.add_scalar(-margin);
        for (column, multiplier) in self.columns.iter().zip(point) {
            column.products.iter().for_each(|&(i, j, weight)| weights[(i, j)] += multiplier * weight);
            column.scalars.iter().for_each(|&(i, weight)| scalars[i] -= multiplier * weight);
        }
        let taken: DMatrix<f64> = self.vectors.tr_mul(&weights) * &self.vectors;
        let factor = (&self.matrix - taken.symmetric_part() - margin * DMatrix::identity(size, size)).cholesky()?;
        let logarithms: f64 = scalars.iter().chain(point.iter().take(self.columns.len())).map(|value| value.ln()).sum();
        let barrier = -(factor.ln_determinant() + logarithms);
        barrier.is_finite().then(|| Slack { inverse: factor.inverse(), scalars, barrier })
    }

    /// The gradient and the Hessian of the barrier.
    fn derivatives(&self, point: &DVector<f64>, slack: &Slack) -> (DVector<f64>, DMatrix<f64>) {
        let last = self.columns.len();
        let half = &self.vectors * &slack.inverse;
        let gram = &half * self.vectors.transpose();
        let twice = &half * half.transpose();
        let mut of_scalars = DMatrix::zeros(slack.scalars.len(), last + 1);
        of_scalars.set_column(last, &slack.scalars.map(f64::recip));
        for (index, column) in self.columns.iter().enumerate() {
            column.scalars.iter().for_each(|&(i, weight)| of_scalars[(i, index)] += weight / slack.scalars[i]);
        }
        let mut gradient = of_scalars.row_sum_tr();
        let mut hessian = of_scalars.tr_mul(&of_scalars);
        gradient[last] += slack.inverse.trace();
        hessian[(last, last)] += slack.inverse.norm_squared();
        for (r, column) in self.columns.iter().enumerate() {
            gradient[r] -= point[r].recip();
            hessian[(r, r)] += point[r].powi(-2);
            for &(a, b, weight) in &column.products {
                gradient[r] += weight * gram[(a, b)];
                hessian[(last, r)] += weight * twice[(a, b)];
                for (s, other) in self.columns.iter().enumerate().skip(r) {
                    let pair = |&(c, d, theirs): &(usize, usize, f64)| {
                        theirs * (gram[(c, a)] * gram[(d, b)] + gram[(d, a)] * gram[(c, b)])
                    };
                    hessian[(s, r)] += weight * other.products.iter().map(pair).sum::<f64>() / 2.0;
                }
            }
        }
        (gradient, hessian)
    }

    /// It follows the central path until the margin is positive, or clearly cannot be.
    pub fn solve(&self) -> Option<Vec<f64>> {
        let last = self.columns.len();
        let size = self.matrix.amax().max(self.scalars.amax());
        let mut point = DVector::from_element(last + 1, 1e-6 * size);
        let mut slack = (0..80).find_map(|doublings| {
            point[last] = -size * 2.0_f64.powi(doublings);
            self.slack(&point)
        })?;
        let degree = (last + slack.scalars.len() + self.matrix.nrows()) as f64;
        let mut urge = -1.0 / point[last];
        for _ in 0..STEPS {
            let (mut gradient, hessian) = self.derivatives(&point, &slack);
            gradient[last] -= urge;
            let step = -hessian.cholesky()?.solve(&gradient);
            let decrement = -gradient.dot(&step);
            let value = slack.barrier - urge * point[last];
            (point, slack) = (0..40).find_map(|halvings| {
                let share = 0.5_f64.powi(halvings);
                let next = &point + 0.5_f64.powi(halvings) * &step;
                let reached = self
                    .slack(&next)
                    .filter(|slack| slack.barrier - urge * next[last] <= value - 0.05 * share * decrement)?;
                Some((next, reached))
            })?;
            if point[last] > 0.0 {
                return Some(point.as_slice()[..last].to_vec());
            }
            if decrement < 2.0 {
                (point[last] + 2.0 * degree / urge > 0.0).then_some(())?;
                urge *= 4.0;
            }
        }
        None
    }
}
