//! Why a method has no fixed point at the solution. Each cause is tried out, and is named only if the method rests once it is removed.

use pdlyap_kernel::decimal::briefly;
use pdlyap_kernel::error::{Error, with_remark};
use pdlyap_kernel::exact::{Budget, Rational, Row};
use pdlyap_kernel::method::{Kind, Lfr, Oracle};
use pdlyap_kernel::problem::{Blocks, MatrixClass, require_fixed_point, sharpest_invariants, with_fitted_steps};

use super::guess::solved_problem;

/// The error of a wrong fixed point, with its cause. Any other error, and one that has its remedy already, stays as it is.
pub fn diagnosed(error: Error, lfr: &Lfr, matrix: Option<MatrixClass>) -> Error {
    let case = Case { lfr, matrix };
    let has_remedy = matches!(&error, Error::WrongFixedPoint { remark, .. } if !remark.is_empty());
    with_remark(error, || {
        let is_unexplained = !has_remedy && !case.has_fixed_point(lfr);
        solved_problem(lfr, matrix).or_else(|| is_unexplained.then(|| case.cause()))
    })
}

struct Case<'a> {
    lfr: &'a Lfr,
    matrix: Option<MatrixClass>,
}

impl Case<'_> {
    fn has_fixed_point(&self, lfr: &Lfr) -> bool {
        require_fixed_point(lfr, self.matrix, &Blocks::default()).is_ok()
    }

    fn cause(&self) -> String {
        if let Some(cause) =
            self.right_side().or_else(|| self.step()).or_else(|| self.kernel()).or_else(|| self.average())
        {
            return cause;
        }
        let without_subgradients = Lfr { is_feasibility: true, ..without_right_sides(self.lfr) };
        if self.has_fixed_point(&without_subgradients) {
            return "It has a fixed point there only if the subgradient of every term is zero. Unless a term is missing or a coefficient is mistyped, \
                    the method is biased: it only comes near the solution, and how near cannot be asked"
                .to_owned();
        }
        let in_python = ". Python may have rounded a constant such as `1 - c`; to keep that exact, make `c` a parameter, or write `Fraction(c)`";
        format!(
            "That is so even if the subgradient of every term is zero, as when weights on the states do not sum to exactly 1{}",
            self.lfr.language.pick("", in_python)
        )
    }

    fn right_side(&self) -> Option<String> {
        let names: Vec<&str> = self.lfr.rhs_names().filter(|name| !name.is_empty()).collect();
        (!names.is_empty() && self.has_fixed_point(&without_right_sides(self.lfr))).then(|| {
            let names = names.join("` and `");
            format!("It has a fixed point there if `{names}` is zero, so look for a `{names}` that is missing, or has the wrong sign or weight")
        })
    }

    /// One prox, at another step.
    fn step(&self) -> Option<String> {
        self.lfr.channels.iter().enumerate().find_map(|(call, channel)| {
            matches!(channel.oracle, Oracle::Prox { .. } | Oracle::Resolvent { .. }).then_some(())?;
            let changed = with_fitted_steps(self.lfr, self.matrix, &[call])?;
            let step = briefly(changed.channels[call].oracle.steps().first()?);
            (changed.validate().is_ok() && self.has_fixed_point(&changed))
                .then(|| format!("It would have a fixed point there if the step of `{}` were {step}", channel.label))
        })
    }

    fn average(&self) -> Option<String> {
        let class = self.lfr.mixing.then_some(MatrixClass::AVERAGE);
        require_fixed_point(self.lfr, Some(class?), &sharpest_invariants(self.lfr, class).ok()?).ok()?;
        let name = self.lfr.matrix_name(0);
        Some(format!(
            "It has a fixed point there if `{name}` is the exact mean over all agents, whose class has 0 for both bounds"
        ))
    }

    fn kernel(&self) -> Option<String> {
        let is_kernel =
            |&function: &usize| with_euclidean_kernel(self.lfr, function).is_some_and(|lfr| self.has_fixed_point(&lfr));
        let name = &self.lfr.functions[(0..self.lfr.functions.len()).find(is_kernel)?].name;
        Some(format!(
            "`{name}` is used as a Bregman kernel, which cannot be stated, since every function is a term of the problem. For the \
             Euclidean kernel, leave `{name}` out and write `v` for its gradient at v"
        ))
    }
}

/// The same method and problem, where every b is zero.
fn without_right_sides(lfr: &Lfr) -> Lfr {
    let cut = |row: &mut Row| *row = row.padded(row.len()).take(lfr.rhs_column()).collect();
    let mut changed = lfr.clone();
    changed.next.iter_mut().chain(changed.channels.iter_mut().map(|channel| &mut channel.query)).for_each(cut);
    let mut statement = lfr.statement();
    let variables = statement.variables.len();
    for affine in statement.arguments.iter_mut().map(|argument| &mut argument.value).chain(&mut statement.constraints) {
        affine.terms.retain(|term| term.source < variables);
    }
    Lfr { stated: Some(statement), ..changed }
}

/// The method with ½‖·‖² for a function whose gradient it inverts, and that is then no term of the problem.
fn with_euclidean_kernel(lfr: &Lfr, function: usize) -> Option<Lfr> {
    let calls: Vec<usize> =
        (0..lfr.channels.len()).filter(|&call| lfr.channels[call].oracle.function() == Some(function)).collect();
    let is_inverted = |&call: &usize| lfr.channels[call].oracle == Oracle::ConjugateGradient { function };
    let is_gradient = |call: &usize| is_inverted(call) || lfr.channels[*call].oracle == Oracle::Gradient { function };
    (calls.iter().any(is_inverted) && calls.iter().all(is_gradient)).then_some(())?;

    // A noise of the zero vector stands in for each call, since that is no part of a problem.
    let mut changed = lfr.clone();
    let budget = &mut Budget::default();
    changed.functions[function].kind = Kind::Noise;
    for call in calls {
        let column = lfr.states.len() + call;
        let mut change = std::mem::take(&mut changed.channels[call].query);
        change.add(&Rational::NEG_ONE, &Row::unit(column), budget).ok()?;
        changed.channels[call].oracle = Oracle::Noise { function };
        for row in changed.next.iter_mut().chain(changed.channels.iter_mut().map(|channel| &mut channel.query)) {
            row.add(&row.get(column).clone(), &change, budget).ok()?;
        }
    }
    Some(changed)
}
