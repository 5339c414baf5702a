//! What labels and messages say of the matrices, and of the spaces that they join.

use pdlyap_kernel::method::Space;

use super::Interpreter;
use super::value::Operator;
use crate::argument::Role;
use crate::oracle::Oracle;

impl Interpreter<'_> {
    /// The name of the matrix that joins two spaces.
    fn matrix_between(&self, first: Space, second: Space) -> String {
        self.signature.matrix_name(first.joined(second)).unwrap_or_else(|| "a".to_owned())
    }

    /// The product that takes a vector from one space to another.
    pub(super) fn product_text(&self, from: Space, to: Space, vector: &str) -> String {
        Oracle::product(from, to).spell(self.signature.language, "", &self.matrix_between(from, to), vector)
    }

    /// Which vectors the first matrix of a product takes.
    pub(super) fn sides_of(&self, operator: &Operator) -> String {
        let a = self.matrix_between(operator.route[0], operator.route[1]);
        format!("`{a}` takes primal vectors and `{a}{}` dual ones", self.signature.language.transpose())
    }

    /// What to say where the spaces of two matrices meet. No product takes one to the other.
    pub(super) fn between_two_matrices(&self, first: Space, second: Space) -> Option<String> {
        (first != Space::Primal && second != Space::Primal).then(|| {
            format!(
                "each matrix maps to a space of its own, so Ax + Bz = c with two general matrices cannot be stated; \
                 where B is the identity or its negative, leave it out and declare z as `{}`",
                self.signature.language.vector(Space::Dual)
            )
        })
    }

    /// The end of a message about mixed spaces. A `Matrix` with nothing dual beside it may be meant as a network's.
    pub(super) fn spaces_hint(&self) -> String {
        let language = self.signature.language;
        let names: Vec<String> = self.signature.matrices().map(|matrix| matrix.name()).collect();
        if names.len() > 1 {
            let owner = |(name, space): (&String, Space)| format!("`{name}` maps to `{}`", language.vector(space));
            return format!("; {}", names.iter().zip(Space::DUALS).map(owner).collect::<Vec<_>>().join(", "));
        }
        let is_all_primal = self.signature.arguments.iter().all(|argument| argument.role.dual().is_none());
        let Some(w) = self.signature.name_of(Role::Matrix(Space::Dual)).filter(|_| is_all_primal) else {
            return String::new();
        };
        format!(
            "; a state in the space of `{}` is declared as `{}`, and if `{w}` averages over a network, declare `{w}: {}`",
            self.product_text(Space::Primal, Space::Dual, "x"),
            language.vector(Space::Dual),
            language.kind("Mixing")
        )
    }
}
