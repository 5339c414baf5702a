//! Operators. Only those that are linear in the vectors have a meaning.

use pdlyap_kernel::method::Space;
use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

use super::measure::NOT_QUADRATIC;
use super::value::{Operator, Value};
use super::{Interpreter, Outcome, STATE_BRANCH, refuse, unknown_operator};
use crate::argument::Role;
use crate::lfr::Vector;
use crate::oracle::Oracle;
use crate::routine::Comparison;
use crate::scalar::Scalar;
use crate::{notation, source};

impl<'a> Interpreter<'a> {
    pub(super) fn unary(&mut self, unary: &'a ExprUnary) -> Outcome<'a> {
        if let (UnOp::Neg(_), Expr::Lit(literal)) = (&unary.op, &*unary.expr) {
            return self.literal(&literal.lit, true);
        }
        let (value, references) = self.held(&unary.expr)?.peeled();
        match (&unary.op, value) {
            (UnOp::Deref(_), value) if references > 0 => Ok(value.behind(references - 1)),
            (UnOp::Deref(_), value) => {
                let message = format!(
                    "this `*` has no left side, and {} is not a reference; remove the `*`, or write a power as in `t.powi(2)`",
                    value.kind()
                );
                refuse(unary, message)
            }
            (UnOp::Not(_), Value::Truth(truth)) => {
                Ok(Value::Truth(self.lfr.algebra.add(&Scalar::one(), &truth.negated())))
            }
            (UnOp::Neg(_), Value::Integer(integer)) => self.integer_negation(&integer, unary).map(Value::Integer),
            (UnOp::Neg(_), Value::Scalar(scalar)) => {
                let operands = [Scalar::one().negated(), scalar.clone()];
                Ok(Value::Scalar(self.lfr.algebra.result_of("*", &operands, scalar.negated())))
            }
            (UnOp::Neg(_), value) => self.scaled(&Scalar::one().negated(), &value, unary),
            (_, value) => refuse(unary, format!("`!` negates a condition, but this is {}; write `-`", value.kind())),
        }
    }

    pub(super) fn binary(&mut self, binary: &'a ExprBinary) -> Outcome<'a> {
        use BinOp::{Add, AddAssign, And, Div, DivAssign, Mul, MulAssign, Or, Rem, Sub, SubAssign};
        let assigns = matches!(binary.op, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_));
        if matches!(binary.op, And(_) | Or(_)) {
            return self.connective(binary);
        }
        if let Some(message) = notation::caret(binary) {
            return refuse(&binary.op, message);
        }
        // As for Rust's numbers, `x += e` evaluates `e` first.
        let early = if assigns { Some(self.evaluate(&binary.right)?) } else { None };
        let left = self.evaluate(&binary.left)?;
        let right = early.map_or_else(|| self.evaluate(&binary.right), Ok)?;
        let value = match (&binary.op, &left, &right) {
            _ if let Some(comparison) = Comparison::of(binary.op) => {
                self.comparison(comparison, &left, &right, binary)?
            }
            (_, Value::Integer(left), Value::Integer(right)) => {
                Value::Integer(self.integer_binary(left, right, binary)?)
            }
            (Add(_) | AddAssign(_), ..) => self.sum(&left, &right, false, binary)?,
            (Sub(_) | SubAssign(_), ..) => self.sum(&left, &right, true, binary)?,
            (Mul(_) | MulAssign(_), ..) => self.product(&left, &right, binary)?,
            (Div(_) | DivAssign(_), ..) => {
                let reciprocal = self.reciprocal(&right, &binary.right)?;
                self.scaled(&reciprocal, &left, binary)?
            }
            (Rem(_), ..)
                if let (Some(left), Some(right)) = (left.scalar(), right.scalar())
                    && [&left, &right].iter().any(|side| self.lfr.algebra.changes(side)) =>
            {
                Value::Scalar(self.rounded("%", &[left, right]))
            }
            (Rem(_), ..) => return refuse(&binary.op, "`%` applies to integers only; use `+`, `-`, `*` or `/`"),
            _ => return unknown_operator(binary),
        };
        let value = match (value, left.scalar().zip(right.scalar())) {
            (Value::Scalar(exact), Some(operands)) => {
                let sign = binary.op.to_token_stream().to_string();
                Value::Scalar(self.lfr.algebra.result_of(
                    sign.trim_end_matches('='),
                    &<[Scalar; 2]>::from(operands),
                    exact,
                ))
            }
            (value, _) => value,
        };
        if assigns { self.assign(&binary.left, value) } else { Ok(value) }
    }

    fn connective(&mut self, binary: &'a ExprBinary) -> Outcome<'a> {
        let truth = |value: Value<'a>| match value {
            Value::Truth(truth) => Ok(truth),
            other => refuse(binary, format!("this joins conditions, but one side is {}; compare it", other.kind())),
        };
        let is_or = matches!(binary.op, BinOp::Or(_));
        let left = truth(self.evaluate(&binary.left)?)?;
        match left.as_constant() {
            Some(known) if (known.numerator != 0) == is_or => Ok(Value::Truth(left)),
            Some(_) => truth(self.evaluate(&binary.right)?).map(Value::Truth),
            None => {
                let right = truth(self.guarded(&left, !is_or, |this| this.evaluate(&binary.right))?)?;
                let (then, otherwise) = if is_or { (&left, &right) } else { (&right, &left) };
                Ok(Value::Truth(self.lfr.algebra.choice(&left, then, otherwise)))
            }
        }
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Value<'a>,
        right: &Value<'a>,
        binary: &ExprBinary,
    ) -> Outcome<'a> {
        let (Some(first), Some(second)) = (left.scalar(), right.scalar()) else {
            return match (left, right) {
                (Value::Vector(_), _) | (_, Value::Vector(_)) => refuse(binary, STATE_BRANCH),
                _ => refuse(binary, format!("cannot compare {} with {}; compare scalars", left.kind(), right.kind())),
            };
        };
        if let (Value::Integer(left), Value::Integer(right)) = (left, right) {
            self.inference.unify(left.class, right.class);
            if let (Some(left), Some(right)) = (left.known(), right.known()) {
                return Ok(Value::truth(comparison.holds(left, right)));
            }
            if let Some(difference) = self.lfr.algebra.add(&first, &second.negated()).as_constant() {
                return Ok(Value::truth(comparison.holds(difference.numerator, 0)));
            }
        }
        // A constant difference does not settle it: both sides may round to one `f64`.
        let algebra = &self.lfr.algebra;
        let is_same = first == second && first.operation() == second.operation();
        match [&first, &second].map(|side| side.as_constant().and(algebra.float_constant(side))) {
            [Some(first), Some(second)] => Ok(Value::truth(comparison.holds(first, second))),
            _ if is_same && algebra.is_defined(&first) => Ok(Value::truth(comparison.holds(0, 0))),
            _ => Ok(Value::Truth(self.lfr.algebra.rounded(comparison.routine(), &[first, second]))),
        }
    }

    fn sum(&mut self, left: &Value<'a>, right: &Value<'a>, subtract: bool, binary: &ExprBinary) -> Outcome<'a> {
        if let (Some(left), Some(right)) = (left.scalar(), right.scalar()) {
            let right = if subtract { right.negated() } else { right };
            return Ok(Value::Scalar(self.lfr.algebra.add(&left, &right)));
        }
        match (left, right) {
            (Value::Quadratic(_), _) | (_, Value::Quadratic(_)) => self.quadratic_sum([left, right], subtract, binary),
            (Value::Vector(left), Value::Vector(right)) if left.space == right.space => {
                self.spend(left.combination.len() / 8 + right.combination.len(), binary)?;
                Ok(Value::Vector(if subtract { self.lfr.subtract(left, right) } else { self.lfr.add(left, right) }))
            }
            (Value::Vector(first), Value::Vector(second)) => {
                let dual = first.space.max(second.space);
                let there = self.product_text(Space::Primal, dual, "..");
                let back = self.product_text(dual, Space::Primal, "..");
                let across = format!("map one across with `{there}` or `{back}`");
                let message = format!(
                    "cannot add {} and {}: they are in different spaces; {}{}",
                    left.kind(),
                    right.kind(),
                    self.between_two_matrices(first.space, second.space).unwrap_or(across),
                    self.spaces_hint()
                );
                refuse(binary, message)
            }
            (Value::Vector(_), other) | (other, Value::Vector(_)) if other.scalar().is_some() => refuse(
                binary,
                "a constant added to a vector makes the update affine, not linear; \
                 the only constant vector is an `Rhs` argument, and a linear cost belongs in a `Function`",
            ),
            (Value::Operator(_), _) | (_, Value::Operator(_)) => {
                let example =
                    self.signature.name_of(Role::Mixing).map_or("x - a.t() * a * x".into(), |w| format!("x + {w} * x"));
                refuse(binary, format!("matrices cannot be added; apply each term to the vector, as in `{example}`"))
            }
            _ => refuse(binary, format!("cannot add {} and {}; add vectors or scalars", left.kind(), right.kind())),
        }
    }

    fn product(&mut self, left: &Value<'a>, right: &Value<'a>, binary: &ExprBinary) -> Outcome<'a> {
        if matches!((left, right), (Value::Operator(_), Value::Vector(_) | Value::Operator(_))) {
            self.speller.matrix_products.insert(binary);
        }
        match (left, right) {
            _ if let Some(factor) = left.scalar() => self.scaled(&factor, right, binary),
            _ if let Some(factor) = right.scalar() => self.scaled(&factor, left, binary),
            (Value::Quadratic(_), other) | (other, Value::Quadratic(_)) => {
                refuse(binary, format!("a product with {} {NOT_QUADRATIC}", other.kind()))
            }
            (Value::Vector(_), Value::Vector(_)) if self.in_measure => {
                refuse(binary, "write an inner product as `u.dot(v)`")
            }
            (Value::Vector(_), Value::Vector(_)) => refuse(
                binary,
                "a vector times a vector is not linear in the state; multiply by an `f64` parameter instead",
            ),
            (Value::Operator(operator), Value::Vector(vector)) if operator.domain() == vector.space => {
                self.apply(operator, vector, self.speller.text(&binary.right), binary)
            }
            (Value::Operator(outer), Value::Operator(inner)) if outer.domain() == inner.image() => {
                let route: std::rc::Rc<[Space]> = inner.route.iter().chain(&outer.route[1..]).copied().collect();
                self.spend(route.len() - 1, binary)?;
                self.scaled(&outer.scale, &Value::Operator(Operator { route, ..inner.clone() }), binary)
            }
            (Value::Operator(operator), Value::Vector(_) | Value::Operator(_)) => {
                let place = match right {
                    Value::Vector(vector) if self.signature.matrices().count() > 1 => {
                        format!("to a {} one", vector.space)
                    }
                    _ => "in the other space".to_owned(),
                };
                let unjoined = match right {
                    Value::Vector(vector) => self.between_two_matrices(operator.domain(), vector.space),
                    _ => None,
                };
                let message = format!(
                    "this matrix takes {} vectors, and is applied {place}; {}{}",
                    operator.domain(),
                    unjoined.unwrap_or_else(|| self.sides_of(operator)),
                    self.spaces_hint()
                );
                refuse(binary, message)
            }
            (Value::Vector(_), Value::Operator(_)) => self.matrix_on_the_right(binary),
            _ => refuse(
                binary,
                format!("cannot multiply {} by {}; one side must be a scalar or the matrix", left.kind(), right.kind()),
            ),
        }
    }

    pub(super) fn matrix_on_the_right<T>(&self, binary: &ExprBinary) -> Outcome<'a, T> {
        refuse(
            binary,
            format!(
                "vectors are columns; write the matrix first, as in `{}`",
                self.product_text(Space::Primal, Space::Dual, "x")
            ),
        )
    }

    /// `operand` is the text of the vector.
    pub(super) fn apply(
        &mut self,
        operator: &Operator,
        vector: &Vector,
        mut operand: String,
        binary: &dyn ToTokens,
    ) -> Outcome<'a> {
        let mut vector = vector.clone();
        for &space in &operator.route[1..] {
            let oracle = Oracle::product(vector.space, space);
            let label = self.product_text(vector.space, space, &operand);
            operand = source::shortened(label.clone());
            vector = self.channel(oracle, &vector, space, label, binary)?;
        }
        if operator.scale == Scalar::one() {
            return Ok(Value::Vector(vector));
        }
        self.scaled(&operator.scale, &Value::Vector(vector), binary)
    }

    pub(super) fn scaled(&mut self, factor: &Scalar, value: &Value<'a>, tokens: &dyn ToTokens) -> Outcome<'a> {
        match value {
            Value::Vector(vector) => {
                self.spend(vector.combination.len(), tokens)?;
                let scaled = self.lfr.scale(factor, vector);
                scaled.combination.iter().try_for_each(|(_, weight)| self.bounded(weight, tokens))?;
                Ok(Value::Vector(scaled))
            }
            Value::Quadratic(terms) => self.quadratic_multiple(factor, terms, tokens).map(Value::Quadratic),
            Value::Operator(operator) => Ok(Value::Operator(Operator {
                scale: self.times(factor, &operator.scale, tokens)?,
                ..operator.clone()
            })),
            _ if let Some(scalar) = value.scalar() => self.times(factor, &scalar, tokens).map(Value::Scalar),
            _ => refuse(tokens, format!("cannot scale {}; scale a vector, a scalar or the matrix", value.kind())),
        }
    }

    pub(super) fn times(&mut self, left: &Scalar, right: &Scalar, tokens: &dyn ToTokens) -> Outcome<'a, Scalar> {
        let product = self.lfr.algebra.multiply(left, right);
        self.bounded(&product, tokens).map(|()| product)
    }

    pub(super) fn reciprocal(&mut self, divisor: &Value<'a>, tokens: &Expr) -> Outcome<'a, Scalar> {
        match divisor.scalar() {
            Some(scalar) if scalar.is_zero() => refuse(tokens, "this divisor is always zero; divide by something else"),
            Some(scalar) => {
                if scalar.as_constant().is_none() {
                    // Under a condition, the runtime objects only if the division is reached.
                    self.spend(self.guards.len(), tokens)?;
                    let mut reached = scalar.clone();
                    let one = Scalar::one();
                    for (condition, holds) in self.guards.iter().rev() {
                        let (then, otherwise) = if *holds { (&reached, &one) } else { (&one, &reached) };
                        reached = self.lfr.algebra.choice(condition, then, otherwise);
                    }
                    self.lfr.algebra.record_divisor(&reached, self.speller.text(tokens));
                }
                Ok(self.lfr.algebra.reciprocal(&scalar))
            }
            None if matches!(divisor, Value::Quadratic(_)) => {
                refuse(tokens, format!("a quotient by an inner product or a value {NOT_QUADRATIC}"))
            }
            None if matches!(divisor, Value::Vector(_)) => {
                refuse(tokens, "division by a vector is not linear in the state; divide by an `f64` parameter instead")
            }
            None => refuse(tokens, format!("cannot divide by {}; divide by a scalar", divisor.kind())),
        }
    }
}
