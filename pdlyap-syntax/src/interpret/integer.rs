//! Integer arithmetic, with Rust's values.
//!
//! An integer that branches on the parameters choose is a scalar with bounds. It is kept below 2⁵³, where `abs`,
//! `min`, `max`, comparisons and the truncation of a quotient are all exact in `f64`.

use quote::ToTokens;
use syn::{BinOp, ExprBinary, ExprMethodCall};

use super::value::{Integer, Value};
use super::{Interpreter, Outcome, refuse, unknown_operator};
use crate::scalar::Scalar;

/// The least and greatest value, or `None` after an overflow.
type Bounds = Option<(i128, i128)>;

const EXACT: u128 = 1 << f64::MANTISSA_DIGITS;
const OVERFLOW: &str = "this integer arithmetic overflows or divides by zero; use other numbers";
const CONVERTED: &str = "after `into()` this may be an integer or an `f64`, which differ here; cast with `as` instead";

/// The bounds of an operation that is monotone in each operand while the other is fixed.
fn corners(left: &Integer, right: &Integer, operation: fn(i128, i128) -> Option<i128>) -> Bounds {
    let pairs = [(left.low, right.low), (left.low, right.high), (left.high, right.low), (left.high, right.high)];
    pairs.into_iter().try_fold((i128::MAX, i128::MIN), |(low, high), (left, right)| {
        operation(left, right).map(|value| (low.min(value), high.max(value)))
    })
}

impl<'a> Interpreter<'a> {
    /// The result of an operation on `operands`, which have its type. `value` is called only if the bounds differ.
    fn result(
        &mut self,
        operands: &[&Integer],
        bounds: Bounds,
        tokens: &'a dyn ToTokens,
        value: impl FnOnce(&mut Self) -> Outcome<'a, Scalar>,
    ) -> Outcome<'a, Integer> {
        let Some((low, high)) = bounds else { return refuse(tokens, OVERFLOW) };
        let value = if low == high { self.lfr.algebra.integer(low) } else { value(self)? };
        let (low, high) =
            value.as_constant().map_or((low, high), |known| (known.numerator.into(), known.numerator.into()));
        let ends = operands.iter().flat_map(|operand| [operand.low, operand.high]);
        if low != high && ends.chain([low, high]).any(|end| end.unsigned_abs() >= EXACT) {
            return refuse(tokens, "an integer that depends on the parameters must stay below 2^53; use `f64`");
        }
        let class = operands[0].class;
        operands.iter().for_each(|operand| self.inference.unify(class, operand.class));
        self.inference.hold(class, (low, high), false, tokens);
        Ok(Integer { value, low, high, class, converted: operands.iter().any(|operand| operand.converted) })
    }

    /// The known `value`, of the type of `model`.
    pub(super) fn sibling(&mut self, model: &Integer, value: i128) -> Integer {
        Integer { value: self.lfr.algebra.integer(value), low: value, high: value, ..*model }
    }

    pub(super) fn integer_choice(
        &mut self,
        condition: &Scalar,
        [then, otherwise]: [&Integer; 2],
        tokens: &'a dyn ToTokens,
    ) -> Outcome<'a, Integer> {
        let bounds = Some((then.low.min(otherwise.low), then.high.max(otherwise.high)));
        self.result(&[then, otherwise], bounds, tokens, |this| {
            Ok(this.lfr.algebra.choice(condition, &then.value, &otherwise.value))
        })
    }

    pub(super) fn integer_negation(&mut self, integer: &Integer, tokens: &'a dyn ToTokens) -> Outcome<'a, Integer> {
        let bounds = integer.high.checked_neg().zip(integer.low.checked_neg());
        self.result(&[integer], bounds, tokens, |_| Ok(integer.value.negated()))
    }

    pub(super) fn integer_binary(
        &mut self,
        left: &Integer,
        right: &Integer,
        binary: &'a ExprBinary,
    ) -> Outcome<'a, Integer> {
        let operands = [left, right];
        match binary.op {
            BinOp::Add(_) | BinOp::AddAssign(_) => {
                let bounds = corners(left, right, i128::checked_add);
                self.result(&operands, bounds, binary, |this| Ok(this.lfr.algebra.add(&left.value, &right.value)))
            }
            BinOp::Sub(_) | BinOp::SubAssign(_) => {
                let bounds = corners(left, right, i128::checked_sub);
                self.result(&operands, bounds, binary, |this| {
                    Ok(this.lfr.algebra.add(&left.value, &right.value.negated()))
                })
            }
            BinOp::Mul(_) | BinOp::MulAssign(_) => {
                let bounds = corners(left, right, i128::checked_mul);
                self.result(&operands, bounds, binary, |this| this.times(&left.value, &right.value, binary))
            }
            BinOp::Div(_) | BinOp::DivAssign(_) => match (left.known(), right.known()) {
                // Rust would round, but `1 / 2` in an equation is far more often a slip.
                (Some(left), Some(right)) if left.checked_rem(right).is_some_and(|rest| rest != 0) => {
                    refuse(binary, format!("integer division would round; write `{left}.0 / {right}.0`"))
                }
                _ => self.quotient(left, right, binary),
            },
            BinOp::Rem(_) => {
                let quotient = self.quotient(left, right, binary)?;
                let bounds = match (left.known(), right.known()) {
                    (Some(left), Some(right)) => left.checked_rem(right).map(|rest| (rest, rest)),
                    _ => {
                        let most = right.high.max(right.low.saturating_neg()) - 1;
                        Some((left.low.clamp(-most, 0), left.high.clamp(0, most)))
                    }
                };
                self.result(&operands, bounds, binary, |this| {
                    let multiple = this.times(&quotient.value, &right.value, binary)?;
                    Ok(this.lfr.algebra.add(&left.value, &multiple.negated()))
                })
            }
            _ => unknown_operator(binary),
        }
    }

    /// The quotient, rounded towards zero.
    fn quotient(&mut self, left: &Integer, right: &Integer, binary: &'a ExprBinary) -> Outcome<'a, Integer> {
        if (left.converted || right.converted) && left.known().and(right.known()).is_none() {
            return refuse(binary, CONVERTED);
        }
        if right.known() == Some(0) {
            return refuse(binary, OVERFLOW);
        }
        // The divisor's sign splits it into ranges on which the quotient is monotone. Zero is an error at run time.
        let ranges = [(right.low, right.high.min(-1)), (right.low.max(1), right.high)];
        let mut bounds = Some((i128::MAX, i128::MIN));
        for (low, high) in ranges.into_iter().filter(|(low, high)| low <= high) {
            let part = corners(left, &Integer { low, high, ..right.clone() }, i128::checked_div);
            bounds = bounds.zip(part).map(|(all, part)| (all.0.min(part.0), all.1.max(part.1)));
        }
        let reciprocal = self.reciprocal(&Value::Integer(right.clone()), &binary.right)?;
        self.result(&[left, right], bounds, binary, |this| {
            let ratio = this.times(&left.value, &reciprocal, binary)?;
            Ok(this.rounded("trunc", &[ratio]))
        })
    }

    /// A method that integers have, or `None` if `call` is not one.
    pub(super) fn integer_method(
        &mut self,
        operands: &[&Integer],
        call: &'a ExprMethodCall,
    ) -> Outcome<'a, Option<Integer>> {
        let integer = match (call.method.to_string().as_str(), operands) {
            ("into", &[value]) => Integer { converted: true, ..self.retyped(value.clone(), call) },
            ("min", &[left, right]) => self.least(left, right, call)?,
            ("max", &[left, right]) => self.greatest(left, right, call)?,
            ("clamp", &[_, low, high]) if low.high > high.low => {
                return refuse(call, "the lower bound of this `clamp` may exceed the upper; use `max` and `min`");
            }
            ("clamp", &[value, low, high]) => {
                let raised = self.greatest(value, low, call)?;
                self.least(&raised, high, call)?
            }
            ("abs", &[value]) => {
                let bounds =
                    value.low.checked_neg().map(|depth| (value.low.max(-value.high).max(0), value.high.max(depth)));
                self.result(operands, bounds, call, |this| Ok(this.rounded("abs", std::slice::from_ref(&value.value))))?
            }
            ("signum", &[value]) if value.converted => return refuse(call, CONVERTED),
            ("signum", &[value]) => {
                let down = self.sibling(value, -1);
                let up = self.sibling(value, 1);
                let raised = self.greatest(value, &down, call)?;
                self.least(&raised, &up, call)?
            }
            ("pow", &[base, exponent]) => {
                let Some(exponent) = exponent.known().and_then(|known| u32::try_from(known).ok()) else {
                    return refuse(call, "the exponent of `pow` must be a known `u32`; use `(.. as f64).powi(..)`");
                };
                let mut power = self.sibling(base, 1);
                for _ in 0..exponent {
                    self.spend(1, call)?;
                    let bounds = corners(&power, base, i128::checked_mul);
                    power =
                        self.result(&[&power, base], bounds, call, |this| this.times(&power.value, &base.value, call))?;
                }
                power
            }
            _ => return Ok(None),
        };
        Ok(Some(integer))
    }

    fn least(&mut self, left: &Integer, right: &Integer, call: &'a ExprMethodCall) -> Outcome<'a, Integer> {
        let bounds = Some((left.low.min(right.low), left.high.min(right.high)));
        let values = [left.value.clone(), right.value.clone()];
        self.result(&[left, right], bounds, call, |this| Ok(this.rounded("min", &values)))
    }

    fn greatest(&mut self, left: &Integer, right: &Integer, call: &'a ExprMethodCall) -> Outcome<'a, Integer> {
        let bounds = Some((left.low.max(right.low), left.high.max(right.high)));
        let values = [left.value.clone(), right.value.clone()];
        self.result(&[left, right], bounds, call, |this| Ok(this.rounded("max", &values)))
    }
}
