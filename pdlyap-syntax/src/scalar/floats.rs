//! What floating point makes of a scalar.
//!
//! Coefficients are exact. But a comparison or a `floor` jumps, so there the least rounding error decides: at t = 0.1, the number
//! 1 − 10t is negative, and floats make it 0. A proof must be about the branch that a program takes. So each scalar remembers the
//! operations that it was written with, and a function that jumps is given their result in `f64`.

use std::collections::BTreeSet;

use pdlyap_kernel::method;

use super::{Algebra, Moving, NodeId, Scalar};
use crate::routine::Routine;

/// The last operation by which a scalar was written.
#[derive(Clone)]
pub enum Operation {
    /// One of the kernel's routines, by its name.
    Routine(String, Vec<Scalar>),
    /// A condition, and the values if it holds and if not.
    Choice(Scalar, Scalar, Scalar),
    /// The source text, the index, and the entries of the array.
    Entry(String, Scalar, Vec<Scalar>),
    /// The present value of a sequence. In floats, its rounding errors add up from step to step.
    Sequence { name: String, twin: usize },
}

/// An operation, with what is known of its result in floats.
pub struct Written {
    operation: Operation,
    constant: Option<f64>,
    node: Option<NodeId>,
}

impl Operation {
    fn operands(&self) -> Vec<&Scalar> {
        match self {
            Self::Routine(_, operands) | Self::Entry(_, _, operands) => operands.iter().collect(),
            Self::Choice(_, then, otherwise) => vec![then, otherwise],
            Self::Sequence { .. } => Vec::new(),
        }
    }
}

impl Algebra {
    /// The exact `value`, as the result of this operation.
    pub fn written(&mut self, value: Scalar, operation: Operation) -> Scalar {
        let constant = match &operation {
            Operation::Routine(name, operands) => {
                let known: Option<Vec<f64>> = operands.iter().map(|operand| self.float_constant(operand)).collect();
                known.and_then(|known| Some((method::Routine::find(name, known.len())?.body)(&known)))
            }
            _ => None,
        };
        self.operations.push(Written { operation, constant, node: None });
        value.with_operation(self.operations.len() - 1)
    }

    /// The same for a routine.
    pub fn result_of(&mut self, name: &str, operands: &[Scalar], value: Scalar) -> Scalar {
        self.written(value, Operation::Routine(name.to_owned(), operands.to_vec()))
    }

    /// Its value in floats, if it is made of literals alone.
    pub fn float_constant(&self, scalar: &Scalar) -> Option<f64> {
        match scalar.operation() {
            Some(operation) => self.operations[operation].constant,
            None => Some(scalar.as_constant()?.nearest()),
        }
    }

    /// The node of its value in floats. A literal, a parameter or an integer is just rounded.
    pub fn in_floats(&mut self, scalar: &Scalar) -> NodeId {
        // A long loop nests its operations too deeply for recursion. Each comes after its operands.
        let mut needed = BTreeSet::new();
        let mut pending = Vec::from_iter(scalar.operation());
        while let Some(operation) = pending.pop() {
            let written = &self.operations[operation];
            if written.node.is_none() && needed.insert(operation) {
                pending.extend(written.operation.operands().into_iter().filter_map(Scalar::operation));
            }
        }
        for operation in needed {
            self.operations[operation].node = Some(self.float_node(self.operations[operation].operation.clone()));
        }
        scalar.operation().and_then(|operation| self.operations[operation].node).unwrap_or_else(|| self.node(scalar))
    }

    fn float_node(&mut self, operation: Operation) -> NodeId {
        let operands: Vec<Scalar> =
            operation.operands().into_iter().map(|operand| Scalar::of_node(self.in_floats(operand))).collect();
        let result = match operation {
            Operation::Routine(name, _) => self.rounded(Routine::Named(name), &operands),
            Operation::Choice(condition, ..) => self.choice(&condition, &operands[0], &operands[1]),
            Operation::Entry(text, index, _) => self.entry(text, &index, &operands),
            Operation::Sequence { name, twin } => self.moving(Moving::Sequence(twin), name),
        };
        self.node(&result)
    }

    /// Whether a function that jumps depends on a sequence. Each sequence then needs a twin that is computed in floats.
    pub fn needs_twins(&self) -> bool {
        let is_sequence = |written: &Written| matches!(written.operation, Operation::Sequence { .. });
        self.operations.iter().any(|written| is_sequence(written) && written.node.is_some())
    }
}
