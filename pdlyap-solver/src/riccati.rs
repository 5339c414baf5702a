//! The storage function of a frequency inequality, by the lemma of Kalman, Yakubovich and Popov.

use nalgebra::DMatrix;

/// Each doubles the horizon.
const DOUBLINGS: usize = 40;

/// The greatest P for which every z = (x, u) has xᵀPx − (Sz)ᵀP(Sz) + zᵀWz ≥ 0. There is one if W is positive along every
/// steady oscillation of x⁺ = Sz, and that system is controllable.
///
/// It is the least cost of having arrived at x: that of an infinite horizon with time reversed. So Sz is the state, the
/// null space of S is the input, and x is the next state.
pub fn storage(shift: &DMatrix<f64>, weight: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let size = shift.ncols();
    let right_inverse = (shift * shift.transpose()).cholesky()?.solve(shift).transpose();
    let projector = (DMatrix::identity(size, size) - &right_inverse * shift)
        .symmetric_part()
        .try_symmetric_eigen(f64::EPSILON, 100 * size)?;
    let null: Vec<usize> = (0..size).filter(|&index| projector.eigenvalues[index] > 0.5).collect();
    least_cost(right_inverse, projector.eigenvectors.select_columns(&null), weight)
}

/// The least sum of zᵀWz over the stable paths from y, where z = F·y + N·v and the next y is the first entries of z.
///
/// Any stabilising feedback has a cost. With that taken out the weight on v is definite, and what is saved by the
/// best v solves a Riccati equation in the form that doubling takes.
fn least_cost(free: DMatrix<f64>, null: DMatrix<f64>, weight: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let states = free.ncols();
    let a = free.rows(0, states).into_owned();
    let b = null.rows(0, states).into_owned();
    let regulator = doubling(a.clone(), &b * b.transpose(), DMatrix::identity(states, states))?;
    let effort = (DMatrix::identity(b.ncols(), b.ncols()) + b.tr_mul(&regulator) * &b).cholesky()?;
    let stable = free - &null * effort.solve(&(b.tr_mul(&regulator) * a));
    let a = stable.rows(0, states).into_owned();
    let idle = doubling(a.clone(), DMatrix::zeros(states, states), stable.tr_mul(weight) * &stable)?;
    let curvature = (null.tr_mul(weight) * &null + b.tr_mul(&idle) * &b).cholesky()?;
    let cross = null.tr_mul(weight) * stable + b.tr_mul(&idle) * &a;
    let gain = curvature.solve(&cross);
    let saving = doubling(a - &b * &gain, &b * curvature.solve(&b.transpose()), -cross.tr_mul(&gain))?;
    Some((idle + saving).symmetric_part())
}

/// The stabilising solution of X = AᵀX(I + GX)⁻¹A + H, by the structure-preserving doubling algorithm.
fn doubling(mut a: DMatrix<f64>, mut g: DMatrix<f64>, mut h: DMatrix<f64>) -> Option<DMatrix<f64>> {
    for _ in 0..DOUBLINGS {
        let factor = (DMatrix::identity(a.nrows(), a.nrows()) + &g * &h).lu();
        let onward = factor.solve(&a)?;
        let reach = factor.solve(&g)?;
        g = (&g + &a * reach * a.transpose()).symmetric_part();
        h = (&h + a.tr_mul(&h) * &onward).symmetric_part();
        a *= onward;
        if a.amax() < 1e-12 {
            return Some(h).filter(|h| h.iter().all(|entry| entry.is_finite()));
        }
    }
    None
}
