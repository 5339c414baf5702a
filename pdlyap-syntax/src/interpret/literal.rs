//! Literals and named constants. A literal is the decimal that it spells, so that 0.9 + 0.1 is 1.

use quote::ToTokens;
use syn::{ExprPath, Ident, Lit, Type, parse_quote};

use super::value::{Integer, Value};
use super::{Interpreter, Outcome, refuse};
use crate::assumption::integer_range;
use crate::notation;
use crate::routine::{Constant, Routine};
use crate::scalar::Node;

impl<'a> Interpreter<'a> {
    /// The value of `literal`, or of `-literal`: `-128_i8` is in range, though `128_i8` is not.
    pub(super) fn literal(&mut self, literal: &'a Lit, negated: bool) -> Outcome<'a> {
        let (digits, whole) = match literal {
            Lit::Bool(truth) if !negated => return Ok(Value::truth(truth.value)),
            Lit::Int(integer) => (integer.base10_digits(), true),
            Lit::Float(float) => (float.base10_digits(), false),
            _ => return refuse(literal, "only numbers can stand in a method; remove this literal"),
        };
        let (digits, negated) = digits.strip_prefix('-').map_or((digits, negated), |rest| (rest, !negated));
        match literal.suffix() {
            "f32" => refuse(literal, "scalars are exact or `f64`; drop the suffix"),
            suffix if whole && suffix != "f64" => self.integer_literal(digits, negated, literal),
            "" | "f64" => self.decimal_literal(digits, negated, literal),
            _ => refuse(literal, UNKNOWN_SUFFIX),
        }
    }

    fn integer_literal(&mut self, digits: &str, negated: bool, literal: &'a Lit) -> Outcome<'a> {
        let Ok(magnitude) = digits.parse::<i128>() else {
            return refuse(literal, "this integer does not fit an `i128`; add `.0` to make it a real number");
        };
        let value = if negated { -magnitude } else { magnitude };
        let class = self.inference.fresh();
        if !literal.suffix().is_empty() {
            let suffix = Ident::new(literal.suffix(), literal.span());
            let ty = syn::parse2::<Type>(suffix.into_token_stream()).unwrap_or_else(|_| parse_quote!(_));
            if integer_range(&ty).is_none() {
                return refuse(literal, UNKNOWN_SUFFIX);
            }
            self.inference.annotate(class, &ty);
        }
        self.inference.hold(class, (value, value), true, literal);
        let exact = self.lfr.algebra.integer(value);
        Ok(Value::Integer(Integer { value: exact, low: value, high: value, class, converted: false }))
    }

    fn decimal_literal(&mut self, text: &str, negated: bool, literal: &Lit) -> Outcome<'a> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}");
        self.spend(digits.len() / 18, literal)?;
        let exponent = match (text.parse::<f64>(), exponent.parse::<i32>()) {
            _ if digits.bytes().all(|digit| digit == b'0') => 0,
            (Ok(nearest), Ok(exponent)) if nearest.is_finite() && nearest != 0.0 => exponent - fraction.len() as i32,
            _ => return refuse(literal, "this number does not fit a 64-bit float; rescale the problem"),
        };
        let magnitude = self.lfr.algebra.decimal(&digits, exponent);
        Ok(Value::Scalar(if negated { magnitude.negated() } else { magnitude }))
    }

    /// A constant from outside the method, whose value is known only to the compiler.
    pub(super) fn constant(&mut self, path: &ExprPath, cast: bool) -> Outcome<'a> {
        let name = path.to_token_stream().to_string().replace(' ', "");
        let last = path.path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default();
        if let Some(message) = notation::module(path) {
            return refuse(path, message);
        }
        if last.chars().any(char::is_lowercase) {
            return refuse(
                path,
                format!(
                    "`{name}` is not an argument, a variable or an upper-case constant; add `{last}: f64` to the arguments, or `{last}: Iteration` if it counts the steps"
                ),
            );
        }
        let routine = Routine::Constant(Constant { path: path.clone(), cast });
        Ok(Value::Scalar(self.lfr.algebra.rounded(routine, &[])))
    }

    /// Refuses a value that must be a known integer, if an outside constant is why it is not.
    pub(super) fn no_outer_constant(&self, value: &Value<'a>, tokens: &dyn ToTokens) -> Outcome<'a, ()> {
        let (Value::Scalar(scalar), algebra) = (value, &self.lfr.algebra) else { return Ok(()) };
        for node in scalar.nodes() {
            if let Node::Rounded { routine, .. } = algebra.nodes[node]
                && let Routine::Constant(constant @ Constant { cast: false, .. }) = &algebra.routines[routine]
            {
                let message = format!(
                    "the macro cannot see the value of `{}`, which is outside the function; move the `const` into the body",
                    constant.name()
                );
                return refuse(tokens, message);
            }
        }
        Ok(())
    }
}

const UNKNOWN_SUFFIX: &str = "this suffix is not a type that the number can have; drop it, or multiply with `*`";
