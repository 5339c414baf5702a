//! Prescribed starts. Together they are one more LFR, from the states that have no start to those that have one.

use pdlyap_kernel::method::Space;
use syn::Expr;

use super::value::Value;
use super::{Exit, Interpreter, Outcome, refuse};
use crate::argument::Role;
use crate::lfr::{Lfr, Vector};
use crate::scalar::Scalar;
use crate::signature::Argument;

const STARTED: &str =
    "has a start of its own, and a start is made from the states that have none; write its start out here";

impl<'a> Interpreter<'a> {
    /// The map to the states that have a start, if any has, and the first value of each sequence.
    pub(super) fn start(&mut self) -> Outcome<'a, (Option<Lfr>, Vec<Scalar>)> {
        let signature = self.signature;
        self.bind_arguments(false, |argument| match argument.role {
            Role::Term(kind, _) if !kind.in_problem => Some("is a noise, and a start is exact; leave it out"),
            _ => argument.start.as_ref().map(|_| STARTED),
        });
        let mut vectors = Vec::new();
        for (state, space) in signature.states() {
            if let Some(expression) = &state.start {
                vectors.push(self.start_of(state, space, expression)?);
            }
        }
        let mut scalars = Vec::new();
        for expression in signature.with_role(Role::Sequence).flat_map(|sequence| &sequence.start) {
            match self.start_value(expression)? {
                value if let Some(scalar) = value.scalar() => scalars.push(scalar),
                other => {
                    return refuse(expression, format!("a sequence starts at a scalar, but this is {}", other.kind()));
                }
            }
        }
        let map = self.lfr.finish(signature.states().count(), &vectors);
        Ok(((!vectors.is_empty()).then_some(map), scalars))
    }

    fn start_value(&mut self, expression: &'a Expr) -> Outcome<'a> {
        match self.evaluate(expression) {
            Ok(value) | Err(Exit::Return(value, _)) => Ok(value.peeled().0),
            Err(refusal) => Err(refusal),
        }
    }

    fn start_of(&mut self, state: &Argument, space: Space, expression: &'a Expr) -> Outcome<'a, Vector> {
        let value = self.start_value(expression)?;
        let kind = value.kind();
        let fix = match value {
            Value::Vector(vector) if vector.space == space => return Ok(vector),
            Value::Vector(vector) if let Some(unjoined) = self.between_two_matrices(vector.space, space) => unjoined,
            Value::Vector(_) if space != Space::Primal => {
                format!("map it across with `{}`", self.product_text(Space::Primal, space, ".."))
            }
            Value::Vector(vector) => {
                format!("map it across with `{}`{}", self.product_text(vector.space, space, ".."), self.spaces_hint())
            }
            _ => format!("write a vector, such as `{}`", self.signature.language.zero(space)),
        };
        refuse(expression, format!("`{}` is a {space} vector, but its start is {kind}; {fix}", state.name()))
    }
}
