//! A semidefinite program, and the one call to Clarabel.

use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};

/// Past this many rows, Clarabel may choose `faer` for its factorisation. A small program would gain less than the choice costs.
const SMALL_ROWS: usize = 300;

/// (row, entry), by increasing row.
pub type Column = Vec<(usize, f64)>;

/// Maximise the last variable, with each row of G·x + h in its cone.
///
/// The rows are `equations` that vanish, `scalars` that are not negative, and then semidefinite matrices, each
/// [packed](crate::cones::pack).
#[derive(Clone, Debug, Default)]
pub struct Sdp {
    /// Whether to split each matrix into small ones along its sparsity. Its duals are then known only where it has entries.
    pub is_sparse: bool,
    pub equations: usize,
    pub scalars: usize,
    /// Their sizes.
    pub matrices: Vec<usize>,
    /// G.
    pub columns: Vec<Column>,
    /// h.
    pub offsets: Vec<f64>,
}

/// Where the solver stopped. No status is kept, since none is trusted.
#[derive(Clone, Debug)]
pub struct Iterate {
    pub variables: Vec<f64>,
    /// One for each row.
    pub duals: Vec<f64>,
}

impl Sdp {
    /// Puts some equations before all other rows. Each says that a sum of (variable, weight) has a value.
    pub fn prepend_equations(&mut self, equations: &[(Vec<(usize, f64)>, f64)]) {
        self.columns.iter_mut().flatten().for_each(|(row, _)| *row += equations.len());
        for (row, (sum, _)) in equations.iter().enumerate().rev() {
            sum.iter().for_each(|&(variable, weight)| self.columns[variable].insert(0, (row, weight)));
        }
        self.offsets.splice(..0, equations.iter().map(|(_, value)| -value));
        self.equations += equations.len();
    }

    /// `None` if the data or the result is not finite, or if Clarabel fails.
    pub fn solve(&self, tolerance: f64) -> Option<Iterate> {
        self.solve_until(tolerance, || false)
    }

    /// The same, but `None` as soon as `stop` holds after an iteration.
    pub fn solve_until(
        &self,
        tolerance: f64,
        stop: impl Fn() -> bool + Clone + Send + Sync + 'static,
    ) -> Option<Iterate> {
        let settings = DefaultSettings {
            max_iter: 50,
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            tol_feas: tolerance,
            equilibrate_enable: false,
            ..DefaultSettings::default()
        };
        let is_stopped = stop.clone();
        let solution = self.run(settings, move |_| is_stopped()).filter(|_| !stop())?.solution;
        let iterate = Iterate { variables: solution.x, duals: solution.z };
        iterate.variables.iter().chain(&iterate.duals).all(|value| value.is_finite()).then_some(iterate)
    }

    /// Runs Clarabel until its `settings` or `is_done` end it.
    pub(crate) fn run(
        &self,
        settings: DefaultSettings<f64>,
        is_done: impl Fn(&DefaultInfo<f64>) -> bool + Send + Sync + 'static,
    ) -> Option<DefaultSolver<f64>> {
        let size = self.columns.len();
        let mut starts = vec![0];
        let mut rows = Vec::new();
        // Clarabel has b − A·x in the cones.
        let mut values = Vec::new();
        for column in &self.columns {
            rows.extend(column.iter().map(|&(row, _)| row));
            values.extend(column.iter().map(|&(_, entry)| -entry));
            starts.push(rows.len());
        }
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let objective: Vec<f64> = (1..=size).map(|count| -f64::from(count == size)).collect();
        let mut cones = vec![SupportedConeT::ZeroConeT(self.equations), SupportedConeT::NonnegativeConeT(self.scalars)];
        cones
            .extend(self.matrices.iter().filter(|&&size| size > 0).map(|&size| SupportedConeT::PSDTriangleConeT(size)));
        let settings = DefaultSettings {
            verbose: false,
            presolve_enable: false,
            max_threads: 1,
            direct_solve_method: if self.offsets.len() > SMALL_ROWS { "auto" } else { "qdldl" }.to_owned(),
            chordal_decomposition_enable: self.is_sparse,
            chordal_decomposition_complete_dual: false,
            chordal_decomposition_merge_method: "parent_child".to_owned(),
            ..settings
        };
        // Clarabel can panic on badly scaled data. It owns all that it touches, so nothing is left broken.
        catch_unwind(AssertUnwindSafe(|| {
            let constraints = CscMatrix::new(self.offsets.len(), size, starts, rows, values);
            let no_quadratic = CscMatrix::zeros((size, size));
            let mut solver =
                DefaultSolver::new(&no_quadratic, &objective, &constraints, &self.offsets, &cones, settings).ok()?;
            solver.set_termination_callback(is_done);
            solver.solve();
            Some(solver)
        }))
        .ok()?
    }
}
