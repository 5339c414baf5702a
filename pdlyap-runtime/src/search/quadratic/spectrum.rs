//! A spectral radius that rounding does not inflate.
//!
//! Well-tuned methods have multiple eigenvalues, and an error ε scatters one of multiplicity k over a
//! regular polygon of radius ε^(1/k). The mean of the polygon is accurate, and is never further out than
//! the true eigenvalues, so it stands in for them.

use nalgebra::{Complex, DMatrix};

type Eigenvalue = Complex<f64>;

/// The relative error of the matrix and of its decomposition.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// Of a square matrix given by columns. `None` if it is not finite or the iteration fails.
pub fn spectral_radius(mut entries: Vec<f64>, size: usize) -> Option<f64> {
    if !entries.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    let scale = entries.iter().fold(1.0, |largest: f64, entry| largest.max(entry.abs()));
    entries.iter_mut().for_each(|entry| *entry /= scale);
    let mut eigenvalues = match entries[..] {
        [only] => return Some(only.abs() * scale),
        [a, c, b, d] => of_two(a, b, c, d).to_vec(),
        _ => by_schur(&entries, size)?,
    };
    eigenvalues.sort_by(|left, right| right.norm_sqr().total_cmp(&left.norm_sqr()));
    let mut squared = 0.0_f64;
    for &eigenvalue in &eigenvalues {
        if eigenvalue.norm_sqr() > squared {
            squared = squared.max(denoised(eigenvalue, &eigenvalues, &entries).norm_sqr());
        }
    }
    Some(squared.sqrt() * scale).filter(|radius| radius.is_finite())
}

/// The centre of the largest polygon around `eigenvalue` that rounding could have made.
fn denoised(eigenvalue: Eigenvalue, all: &[Eigenvalue], entries: &[f64]) -> Eigenvalue {
    let size = all.len();
    let shifted = entries
        .iter()
        .enumerate()
        .map(|(index, entry)| entry - if index % (size + 1) == 0 { eigenvalue.re } else { 0.0 });
    let coupling = shifted.map(|entry| entry * entry).sum::<f64>().sqrt();
    let mut nearest = all.to_vec();
    nearest.sort_by(|left, right| (left - eigenvalue).norm_sqr().total_cmp(&(right - eigenvalue).norm_sqr()));
    let centre = |count: usize| {
        let mean = nearest[..count].iter().sum::<Eigenvalue>() / count as f64;
        let spread: f64 = nearest[..count].iter().map(|member| (member - mean).norm_sqr()).sum();
        // The squares of three or more roots of unity sum to zero.
        let lopsided = nearest[..count]
            .iter()
            .map(|member| (member - mean) * (member - mean))
            .sum::<Eigenvalue>()
            .norm_sqr()
            .sqrt();
        let within_noise = (spread / count as f64).sqrt().powi(count as i32) <= NOISE * coupling.powi(count as i32 - 1);
        let is_regular = within_noise && (count == 2 || lopsided <= spread / 4.0);
        // A long delay has a true ring of eigenvalues. Inside a scattered one, the matrix is singular up to rounding.
        let is_scattered = || count == 2 || is_nearly_singular(entries, size, (mean + nearest[count - 1]) / 2.0);
        (is_regular && is_scattered()).then_some(mean)
    };
    (2..=size).rev().find_map(centre).unwrap_or(eigenvalue)
}

/// Whether the matrix less `shift` times the identity is singular but for rounding, by its least pivot.
fn is_nearly_singular(entries: &[f64], size: usize, shift: Eigenvalue) -> bool {
    let shifted = DMatrix::from_fn(size, size, |i, j| entries[j * size + i] - shift * f64::from(i == j));
    let pivots = shifted.full_piv_lu().u().diagonal();
    pivots.iter().any(|pivot| pivot.norm_sqr().sqrt() <= 64.0 * size as f64 * NOISE)
}

fn of_two(a: f64, b: f64, c: f64, d: f64) -> [Eigenvalue; 2] {
    let mean = (a + d) / 2.0;
    let half_gap = (a - d) / 2.0;
    let discriminant = half_gap * half_gap + b * c;
    let root = discriminant.abs().sqrt();
    [root, -root]
        .map(|root| if discriminant >= 0.0 { Complex::new(mean + root, 0.0) } else { Complex::new(mean, root) })
}

fn by_schur(entries: &[f64], size: usize) -> Option<Vec<Eigenvalue>> {
    // nalgebra has no exceptional shifts, and cannot deflate beside zeros on the diagonal. Shifting the
    // whole spectrum frees it from both.
    [0.0, 1.37, -2.71].into_iter().find_map(|shift| {
        let mut shifted = entries.to_vec();
        shifted.iter_mut().step_by(size + 1).for_each(|entry| *entry += shift);
        let (_, schur) = DMatrix::from_vec(size, size, shifted).try_schur(f64::EPSILON, 30 * size)?.unpack();
        let mut eigenvalues = Vec::with_capacity(size);
        while let i = eigenvalues.len()
            && i < size
        {
            let first = schur[(i, i)] - shift;
            if i + 1 < size && schur[(i + 1, i)] != 0.0 {
                eigenvalues.extend(of_two(first, schur[(i, i + 1)], schur[(i + 1, i)], schur[(i + 1, i + 1)] - shift));
            } else {
                eigenvalues.push(first.into());
            }
        }
        Some(eigenvalues)
    })
}

#[cfg(test)]
mod tests {
    use super::spectral_radius;

    /// The radius of the companion matrix of the polynomial with these real roots.
    fn from_roots(roots: &[f64]) -> f64 {
        let mut coefficients = vec![1.0];
        for root in roots {
            coefficients.push(0.0);
            (1..coefficients.len()).rev().for_each(|index| coefficients[index] -= root * coefficients[index - 1]);
        }
        let size = roots.len();
        let entry = |index: usize| {
            if index.is_multiple_of(size) {
                -coefficients[index / size + 1]
            } else {
                f64::from(index % size == index / size + 1)
            }
        };
        spectral_radius((0..size * size).map(entry).collect(), size).unwrap()
    }

    #[test]
    fn multiple_roots_are_not_inflated_and_close_ones_are_not_merged() {
        for root in [0.5, -0.9, 0.9999, 0.999_999] {
            for multiplicity in 1..=6 {
                assert!((from_roots(&vec![root; multiplicity]) - root.abs()).abs() < 1e-12, "{root} × {multiplicity}");
            }
            assert!((from_roots(&[root, 0.1, root, root]) - root.abs()).abs() < 1e-12);
        }
        assert!((from_roots(&[0.9, 0.899, 0.898]) - 0.9).abs() < 1e-8);
    }

    #[test]
    fn a_true_ring_is_not_merged() {
        // zⁿ = 0.9ⁿ, as a long delay has it.
        for size in [12, 26, 60] {
            let entry = |index: usize| 0.9 * f64::from(index % size == (index / size + 1) % size);
            assert!((spectral_radius((0..size * size).map(entry).collect(), size).unwrap() - 0.9).abs() < 1e-12);
        }
    }

    #[test]
    fn awkward_matrices() {
        // z⁴ = 1/16, whose four roots of equal size stall a QR iteration with ordinary shifts.
        let cyclic = vec![0.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.0];
        assert!((spectral_radius(cyclic, 4).unwrap() - 0.5).abs() < 1e-14);
        // (z − 0.2)(z² + 0.81).
        let mixed = vec![0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.162, -0.81, 0.2];
        assert!((spectral_radius(mixed, 3).unwrap() - 0.9).abs() < 1e-14);
        assert_eq!(spectral_radius(vec![0.0; 9], 3), Some(0.0));
        assert_eq!(spectral_radius(vec![f64::NAN; 9], 3), None);
    }
}
