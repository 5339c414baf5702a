//! Linear least squares, for a matrix that is known by its products.

use pdlyap_kernel::error::Result;

use super::Vector;

type CheckedProduct<'a> = &'a dyn Fn(&Vector) -> Result<Vector>;

/// The problem of minimising ‖target − Mu‖.
pub struct LeastSquares<'a> {
    pub matrix: CheckedProduct<'a>,
    pub transpose: CheckedProduct<'a>,
    pub target: Vector,
}

impl LeastSquares<'_> {
    pub fn residual(&self, solution: &Vector) -> Result<Vector> {
        Ok(&self.target - (self.matrix)(solution)?)
    }

    /// The best combination of some guesses, by Gram–Schmidt on their images. A guess near the null space of M gets a huge
    /// weight, which rounding then spoils, so the caller must look at the residual.
    pub fn combination(&self, zero: Vector, guesses: Vec<Vector>) -> Result<Vector> {
        let mut solution = zero;
        let mut residual = self.target.clone();
        let mut basis: Vec<(Vector, Vector)> = Vec::new();
        for mut guess in guesses {
            let mut image = (self.matrix)(&guess)?;
            let length = image.norm();
            for (earlier, earlier_image) in &basis {
                let share = image.dot(earlier_image) / earlier_image.norm_squared();
                guess.axpy(-share, earlier, 1.0);
                image.axpy(-share, earlier_image, 1.0);
            }
            // A shorter remainder is mostly rounding error, and would no longer be the image of its guess.
            if image.norm() > 1e-13 * length {
                line_search(&mut solution, &mut residual, &guess, &image);
                basis.push((guess, image));
            }
        }
        Ok(solution)
    }

    /// At most `most` steps of conjugate gradients on the normal equations.
    pub fn conjugate_gradients(&self, start: Vector, most: usize) -> Result<Vector> {
        let mut solution = start;
        let mut residual = self.residual(&solution)?;
        let mut direction = Vector::zeros(solution.len());
        let mut previous = f64::INFINITY;
        // A lower estimate of ‖M‖.
        let mut norm: f64 = 0.0;
        let floor = f64::EPSILON * self.target.norm();
        for _ in 0..most {
            let descent = (self.transpose)(&residual)?;
            // The test of Paige and Saunders: what is left is nearly orthogonal to the range of M.
            let is_least = descent.norm() <= 1e-6 * norm * residual.norm();
            if is_least || residual.norm() <= floor {
                break;
            }
            direction.axpy(1.0, &descent, descent.norm_squared() / previous);
            let image = (self.matrix)(&direction)?;
            line_search(&mut solution, &mut residual, &direction, &image);
            norm = norm.max(image.norm() / direction.norm());
            previous = descent.norm_squared();
        }
        Ok(solution)
    }
}

/// Moves to the best point along a direction, whose product with M is `image`.
fn line_search(solution: &mut Vector, residual: &mut Vector, direction: &Vector, image: &Vector) {
    let step = image.dot(residual) / image.norm_squared();
    if step.is_finite() {
        solution.axpy(step, direction, 1.0);
        residual.axpy(-step, image, 1.0);
    }
}
