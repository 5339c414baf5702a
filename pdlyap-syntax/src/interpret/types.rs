//! What types do to values: annotations, casts, and the places where Rust requires two values to have one type.

use std::rc::Rc;

use quote::ToTokens;
use syn::{Expr, ExprCast, Pat, Type};

use super::value::{Closure, Integer, Value};
use super::{Interpreter, Outcome, refuse};
use crate::argument::literal_length;
use crate::argument::{Role, peel, references, role_of};
use crate::assumption::integer_range;
use crate::scalar::Scalar;

impl<'a> Interpreter<'a> {
    /// Holds a value to its type annotation.
    pub(super) fn annotated(&mut self, value: Value<'a>, ty: &Type) -> Outcome<'a> {
        self.spend(1, ty)?;
        let bare = peel(ty);
        if let Value::Reference(count, value) = value {
            // An alias or `_` may hide a reference.
            let is_plain = role_of(ty).is_some() || integer_range(bare).is_some();
            let count = if is_plain { count.min(references(ty)) } else { count };
            return Ok(self.annotated(Rc::unwrap_or_clone(value), ty)?.behind(count));
        }
        let wrong =
            |value: &Value<'a>| refuse(ty, format!("the value is {}; correct this type or the value", value.kind()));
        let is_named = |name: &str| matches!(bare, Type::Path(path) if path.path.is_ident(name));
        if is_named("f32") {
            return refuse(ty, "scalars are exact or `f64`; write `f64`");
        }
        let is_argument = matches!(value, Value::Term(_) | Value::Operator(_));
        match (role_of(ty).filter(|role| is_argument || role.is_reserved()), bare, &value) {
            (None, _, Value::Scalar(_)) if role_of(ty).is_some_and(|role| self.signature.name_of(role).is_some()) => {
                match role_of(ty) {
                    Some(Role::Iteration | Role::Horizon | Role::Sequence) => Ok(value),
                    _ => wrong(&value),
                }
            }
            (Some(Role::Parameter), ..) if let Some(scalar) = value.scalar() => {
                self.inference.assume_float(bare);
                Ok(Value::Scalar(scalar))
            }
            (Some(Role::State(space)), _, Value::Vector(vector)) if vector.space == space => Ok(value),
            (Some(role), _, Value::Term(term)) if role.term() == Some((term.kind, term.space)) => Ok(value),
            (Some(Role::Rhs(space)), _, Value::Vector(vector)) if vector.space == space => Ok(value),
            (Some(Role::Matrix(_) | Role::Mixing), _, Value::Operator(_)) | (None, Type::Infer(_), _) => Ok(value),
            (Some(_), ..) => wrong(&value),
            (None, Type::Tuple(tuple), Value::Tuple(parts)) if tuple.elems.len() == parts.len() => {
                self.each_annotated(parts, tuple.elems.iter()).map(Value::Tuple)
            }
            (None, Type::Array(array), Value::Array(parts))
                if self.length(&array.len).is_some_and(|length| length != parts.len()) =>
            {
                refuse(&array.len, format!("the array has {} entries; correct this length or the array", parts.len()))
            }
            (
                None,
                Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }),
                Value::Array(parts),
            ) => self.each_annotated(parts, std::iter::repeat(&**elem)).map(Value::Array),
            (None, Type::Path(_), Value::Integer(integer)) => {
                let primitive = integer_range(bare).is_some();
                if primitive || !integer.converted {
                    self.inference.annotate(integer.class, bare);
                }
                Ok(Value::Integer(Integer { converted: integer.converted && !primitive, ..integer.clone() }))
            }
            (None, Type::Path(_), Value::Scalar(_)) if integer_range(bare).is_none() && !is_named("bool") => {
                self.inference.assume_float(bare);
                Ok(value)
            }
            (None, _, Value::Integer(_) | Value::Scalar(_)) => wrong(&value),
            (None, Type::FnPtr(pointer), Value::Closure(closure))
                if pointer.inputs.len() == closure.source.inputs.len() =>
            {
                Ok(Value::Closure(Rc::new(Closure { pointer: Some(pointer.clone()), ..Closure::clone(closure) })))
            }
            (None, _, Value::Truth(_)) if is_named("bool") => Ok(value),
            _ if is_named("bool") || integer_range(bare).is_some() => wrong(&value),
            (
                None,
                Type::Tuple(_) | Type::Array(_) | Type::Slice(_) | Type::FnPtr(_) | Type::Ptr(_) | Type::Never(_),
                _,
            ) => wrong(&value),
            (None, _, Value::Tuple(_) | Value::Array(_)) if self.has_integer(&value, ty)? => {
                refuse(ty, "the types of the integers cannot be seen through this name; write the type out")
            }
            _ => Ok(value),
        }
    }

    fn each_annotated<'t>(
        &mut self,
        parts: &[Value<'a>],
        types: impl Iterator<Item = &'t Type>,
    ) -> Outcome<'a, Rc<[Value<'a>]>> {
        parts.iter().zip(types).map(|(part, ty)| self.annotated(part.clone(), ty)).collect()
    }

    /// The length in an array's type, if it is a literal or a `const` of the body.
    fn length(&self, length: &Expr) -> Option<usize> {
        let Expr::Path(path) = length else { return literal_length(length) };
        self.scope.find(path)?.value.borrow().as_ref()?.known_integer()?.try_into().ok()
    }

    fn has_integer(&mut self, value: &Value<'a>, tokens: &dyn ToTokens) -> Outcome<'a, bool> {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            self.spend(1, tokens)?;
            match value {
                Value::Integer(_) => return Ok(true),
                Value::Tuple(parts) | Value::Array(parts) => pending.extend(parts.iter()),
                Value::Reference(_, value) => pending.push(value),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Whether `value` can take the place of `model`. An integer and a scalar can, and slices may differ in length.
    pub(super) fn has_type_of(
        &mut self,
        model: &Value<'a>,
        value: &Value<'a>,
        tokens: &dyn ToTokens,
    ) -> Outcome<'a, bool> {
        let mut pending = vec![(model.clone(), value.clone())];
        while let Some((model, value)) = pending.pop() {
            let (model, references) = model.peeled();
            let (value, _) = value.peeled();
            let agree = match (&model, &value) {
                (Value::Tuple(models), Value::Tuple(parts)) | (Value::Array(models), Value::Array(parts)) => {
                    self.spend(parts.len(), tokens)?;
                    pending.extend(models.iter().cloned().zip(parts.iter().cloned()));
                    models.len() == parts.len() || (references > 0 && matches!(model, Value::Array(_)))
                }
                (Value::Scalar(_) | Value::Integer(_), Value::Scalar(_) | Value::Integer(_)) => true,
                _ => model.kind() == value.kind(),
            };
            if !agree {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `value`, where Rust requires it to have the type of `model`.
    pub(super) fn like(&mut self, model: &Value<'a>, value: Value<'a>, tokens: &dyn ToTokens) -> Outcome<'a> {
        Ok(match (model, &value) {
            (Value::Reference(_, model), _) => self.like(model, value, tokens)?,
            (_, Value::Reference(references, value)) => {
                self.like(model, Value::clone(value), tokens)?.behind(*references)
            }
            (Value::Scalar(_), Value::Integer(integer)) => Value::Scalar(integer.value.clone()),
            (Value::Integer(model), Value::Integer(integer)) => {
                self.inference.unify(model.class, integer.class);
                value
            }
            (Value::Tuple(models), Value::Tuple(parts)) | (Value::Array(models), Value::Array(parts))
                if models.len() == parts.len() =>
            {
                self.spend(parts.len(), tokens)?;
                let pairs = models.iter().zip(parts.iter());
                let parts = self.deeper(tokens, |this| {
                    pairs.map(|(model, part)| this.like(model, part.clone(), tokens)).collect()
                })?;
                if matches!(model, Value::Tuple(_)) { Value::Tuple(parts) } else { Value::Array(parts) }
            }
            _ => value,
        })
    }

    /// A variable has one type, however often its closure or loop runs.
    pub(super) fn settle(&mut self, pattern: &'a Pat, value: &Value<'a>) -> Outcome<'a, ()> {
        match self.bound.insert(pattern, value.clone()) {
            Some(earlier) => self.like(&earlier, value.clone(), pattern).map(drop),
            None => Ok(()),
        }
    }

    pub(super) fn cast(&mut self, cast: &'a ExprCast) -> Outcome<'a> {
        let ty = peel(&cast.ty);
        let to_scalar = role_of(ty) == Some(Role::Parameter);
        let value = match &*cast.expr {
            Expr::Path(path) if to_scalar && !self.scope.contains(path) => self.constant(path, true)?,
            other => self.evaluate(other)?,
        };
        if integer_range(ty).is_some() {
            self.no_outer_constant(&value, &cast.expr)?;
        }
        match value {
            Value::Scalar(_) if to_scalar => self.annotated(value, ty),
            Value::Integer(integer) if to_scalar => {
                let nearest = Value::Scalar(self.nearest(integer));
                self.annotated(nearest, ty)
            }
            Value::Integer(integer) if integer_range(ty).is_some() => {
                let retyped = self.retyped(integer, cast);
                self.annotated(Value::Integer(retyped), ty)
            }
            Value::Scalar(scalar) if self.lfr.algebra.changes(&scalar) => refuse(
                cast,
                "a number that changes needs no cast; write `steps[k]`, `steps[k % 3]` or `steps[(k / 2.0).floor()]`",
            ),
            _ => refuse(
                cast,
                "this cast is not supported; cast only a number, with `as f64`, and loop over a literal range",
            ),
        }
    }

    /// The same value, in a class of its own.
    pub(super) fn retyped(&mut self, integer: Integer, tokens: &'a dyn ToTokens) -> Integer {
        let class = self.inference.fresh();
        self.inference.hold(class, (integer.low, integer.high), true, tokens);
        Integer { class, ..integer }
    }

    /// `integer as f64`. One that the parameters choose is small enough to need no rounding.
    fn nearest(&mut self, integer: Integer) -> Scalar {
        let Some(known) = integer.known() else { return integer.value };
        let magnitude = self.lfr.algebra.decimal(&(known.unsigned_abs() as f64 as u128).to_string(), 0);
        if known < 0 { magnitude.negated() } else { magnitude }
    }
}
