//! The problem of a theorem, its optimality conditions, and its classes.

use pdlyap_kernel::exact::Rational;
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Affine, Slot, Space, Statement};
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Shape};

use super::page::{PagePart, PrintedTerm, indexed};
use super::setting::Setting;

impl Setting<'_> {
    pub fn write_problem(&self) {
        let page = self.page;
        let statement = self.lfr.statement();
        page.section("Problem and assumptions");
        let terms = statement.arguments.iter().enumerate().filter(|(index, _)| self.kind(*index).in_problem);
        let terms: Vec<(usize, String)> = terms
            .map(|(index, argument)| {
                let flip = self.kind(index).traits().flip.as_ref().filter(|_| argument.conjugate);
                let mark = flip.map_or("", |flip| flip.latex);
                (index, format!("{}{mark}({})", self.function(index), self.affine(&statement, &argument.value)))
            })
            .collect();
        let constraints: Vec<String> =
            statement.constraints.iter().map(|row| format!("${} = 0$", self.affine(&statement, row))).collect();
        if self.lfr.vocabulary().is_inclusion() {
            page.line("The problem is a monotone inclusion, in Euclidean spaces of any dimension.");
        } else {
            let objective = terms.iter().map(|(_, term)| term.as_str()).collect::<Vec<_>>().join(" + ");
            let subject = if constraints.is_empty() { "" } else { " subject to " };
            page.line(format!(
                "The problem is to minimise ${objective}${subject}{}, in Euclidean spaces of any dimension.",
                constraints.join(" and ")
            ));
        }
        let slopes = terms.iter().map(|(index, term)| {
            let partial = if self.kind(*index).has_values { "\\partial " } else { "" };
            format!("${} \\in {partial}{term}$", indexed('s', *index))
        });
        let stationary = (0..statement.variables.len()).map(|variable| self.stationary(&statement, variable));
        let conditions: Vec<String> = slopes.chain(constraints).chain(stationary).collect();
        let multipliers = if statement.constraints.is_empty() { "" } else { " and $\\mathsf{m}_j$" };
        page.line(format!(
            "At a \\emph{{solution}}, for some $\\mathsf{{s}}_i${multipliers}: {}.",
            conditions.join(", ")
        ));
        let terms = self.model.functions().iter().enumerate();
        let terms =
            terms.map(|(index, class)| format!("${}$ {}.", self.function(index), self.term_class(index, class)));
        let matrices = self.lfr.matrices.iter().zip(self.model.matrices());
        let matrices =
            matrices.map(|(matrix, &class)| format!("${}$ {}.", symbol(&matrix.name), self.matrix_class(class)));
        page.add(PagePart::Items(terms.chain(matrices).collect()));
        if self.model.has_weakly_convex_term() {
            page.line(
                "If a function $\\mathsf{f}$ becomes convex when $\\frac{\\mu}{2}\\sq{\\cdot}$ is added, then $\\partial\\mathsf{f}(\\mathsf{v})$ is the \
                 subdifferential of that sum, less $\\mu\\mathsf{v}$. Each step of its prox is below $1/\\mu$, so the prox is unique and continuous. \
                 The other terms have at least as much strong convexity as such functions lack, so the whole problem is convex.",
            );
        }
        if self.lfr.mixing {
            page.line("Each term is a function of the stacked vector of all agents, separable or not.");
        }
        let normals = if self.lfr.is_feasibility {
            " Here only those solutions count at which every $\\mathsf{s}_i$ is zero, so that each projection returns its argument."
        } else {
            ""
        };
        page.line(format!(
            "The problem is the same at each step. A \\emph{{fixed point}} at a solution is a state that a step leaves as it is, and at \
             which every call of a term finds that term's argument and its $\\mathsf{{s}}_i$.{normals}"
        ));
    }

    fn term_class(&self, index: usize, class: &FunctionClass) -> String {
        if !class.kind().in_problem {
            return format!(
                "is {}: ${}(\\mathsf{{w}})$ is any vector of norm at most ${}\\,\\lVert\\mathsf{{w}}\\rVert$",
                class.kind().nature,
                self.function(index),
                self.page.bound(class.lipschitz())
            );
        }
        if class.is_weakly_convex() {
            let m = self.page.bound(-class.strong_convexity());
            let width = Some(class.lipschitz()).filter(|l| l.is_finite());
            let smooth = width.map(|l| format!(" and $(\\mu + {})$-smooth", self.page.bound(l))).unwrap_or_default();
            let nature = match (class.is_quadratic(), width) {
                (false, _) => "closed and proper",
                (true, Some(_)) => "a quadratic",
                (true, None) => "a quadratic, perhaps restricted to an affine subspace",
            };
            return format!(
                "is {nature}, and becomes convex{smooth} when $\\frac{{\\mu}}{{2}}\\sq{{\\cdot}}$ is added, with $\\mu = {m}$"
            );
        }
        let stated = class.bounds().filter(|(bound, value)| *value != Slot::VACUOUS[bound.slot as usize]);
        let further: Vec<String> =
            stated.map(|(bound, value)| format!("${}$-{}", self.page.bound(value), bound.property)).collect();
        let base = match (class.is_quadratic(), class.lipschitz().is_finite()) {
            (false, _) => format!("is {}", class.kind().nature),
            (true, true) => "is a convex quadratic".to_owned(),
            (true, false) => "is a convex quadratic, perhaps restricted to an affine subspace".to_owned(),
        };
        if further.is_empty() { base } else { format!("{base}, and is {}", further.join(" and ")) }
    }

    fn matrix_class(&self, class: MatrixClass) -> String {
        let words = match class.shape() {
            Shape::Wide => "has full row rank, and its singular values",
            Shape::Square => "is invertible, and has its singular values",
            Shape::Tall => "has full column rank, and its singular values",
            Shape::Any => "is any matrix with its singular values",
            Shape::Mixing if class.is_varying() => {
                "may be another matrix at each step and in the start, and a fixed point below is one under them all. Each is symmetric, is the \
                 identity on the consensus space, and has its other eigenvalues"
            }
            Shape::Mixing => {
                "is symmetric, and the same at each step. It is the identity on the consensus space, and has its other eigenvalues"
            }
        };
        format!("{words} in $[{}, {}]$", self.page.bound(class.low()), self.page.bound(class.high()))
    }

    /// A weight times the matrices of a route, times a vector.
    fn applied(&self, weight: &Rational, route: &[Space], vector: &str) -> PrintedTerm {
        (weight.clone(), route.windows(2).rev().map(|pair| self.product(pair[0], pair[1])).collect::<String>() + vector)
    }

    /// Of each source, the longest product comes first.
    fn affine(&self, statement: &Statement, affine: &Affine) -> String {
        let terms =
            affine.terms.chunk_by(|left, right| left.source == right.source).flat_map(|terms| terms.iter().rev());
        let name = |source: usize| {
            statement.source(source, self.lfr.vocabulary()).map(|(name, _)| symbol(name)).unwrap_or_default()
        };
        self.page.sum(terms.map(|term| self.applied(&term.weight, &term.route, &name(term.source))))
    }

    /// That the Lagrangian is stationary in one variable.
    fn stationary(&self, statement: &Statement, variable: usize) -> String {
        let arguments = statement.arguments.iter().enumerate().filter(|(index, _)| self.kind(*index).in_problem);
        let slopes = arguments.map(|(index, argument)| (indexed('s', index), &argument.value));
        let multipliers = statement.constraints.iter().enumerate().map(|(index, row)| (indexed('m', index), row));
        let terms = slopes.chain(multipliers).flat_map(|(name, row)| {
            row.of(variable).rev().map(move |term| self.applied(&term.weight, &term.back(), &name))
        });
        format!("${} = 0$", self.page.sum(terms))
    }
}
