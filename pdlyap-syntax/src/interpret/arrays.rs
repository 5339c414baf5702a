//! Arrays, and what a `for` runs over: a range or an array, through the adaptors of an iterator.

use quote::ToTokens;
use syn::{Expr, ExprIndex, ExprMethodCall, ExprRange, RangeLimits, parse_quote};

use super::value::{Integer, Value};
use super::{Interpreter, Outcome, UNBOUNDED, refuse, too_many_iterations};
use crate::limits;
use crate::scalar::{Operation, Scalar};

const OFFERED: &str = "an array offers indexing and `len`, and in the head of a `for` also \
                       `iter`, `into_iter`, `copied`, `rev`, `enumerate` and `zip`";

impl<'a> Interpreter<'a> {
    pub(super) fn array_method(&mut self, length: usize, call: &'a ExprMethodCall) -> Outcome<'a> {
        if call.method == "len" && call.args.is_empty() {
            return Ok(Value::Integer(self.size(length, call)));
        }
        refuse(&call.method, format!("`{}` is not supported here; {OFFERED}", call.method))
    }

    /// The entry at an index that depends on the step.
    pub(super) fn changing_entry(&mut self, parts: &[Value<'a>], index: &Scalar, access: &ExprIndex) -> Outcome<'a> {
        self.spend(parts.len() / 8, access)?;
        match parts.iter().map(|part| part.clone().peeled().0.scalar()).collect::<Option<Vec<Scalar>>>() {
            Some(entries) => {
                let text = format!("{}[{}]", self.speller.text(&access.expr), self.speller.text(&access.index));
                let value = self.lfr.algebra.entry(text.clone(), index, &entries);
                Ok(Value::Scalar(self.lfr.algebra.written(value, Operation::Entry(text, index.clone(), entries))))
            }
            None => refuse(
                access,
                "an index that changes can only choose a scalar, since the LFR has one shape; index an array of weights",
            ),
        }
    }

    /// `value` as a `usize`.
    fn size(&mut self, value: usize, tokens: &'a dyn ToTokens) -> Integer {
        let value = value as i128;
        let class = self.inference.fresh();
        self.inference.annotate(class, &parse_quote!(usize));
        self.inference.hold(class, (value, value), false, tokens);
        Integer { value: self.lfr.algebra.integer(value), low: value, high: value, class, converted: false }
    }

    pub(super) fn loop_items(&mut self, over: &'a Expr) -> Outcome<'a, Vec<Value<'a>>> {
        match over {
            Expr::Paren(inner) => self.loop_items(&inner.expr),
            Expr::Group(inner) => self.loop_items(&inner.expr),
            Expr::MethodCall(call) => self.deeper(over, |this| this.adapted(call)),
            Expr::Range(range) => self.range(range),
            _ => match self.held(over)?.peeled() {
                (Value::Array(items), references) => {
                    Ok(items.iter().map(|item| item.clone().behind(references.min(1))).collect())
                }
                (Value::Tuple(_), _) => {
                    refuse(over, "a loop cannot run over a tuple; write an array `[s, t]` or a range `0..3`")
                }
                _ => refuse(over, UNBOUNDED),
            },
        }
    }

    fn adapted(&mut self, call: &'a ExprMethodCall) -> Outcome<'a, Vec<Value<'a>>> {
        let items = self.loop_items(&call.receiver)?;
        self.spend(items.len() / 8, call)?;
        let pair = |(left, right): (Value<'a>, Value<'a>)| Value::Tuple([left, right].into());
        let arguments: Vec<&Expr> = call.args.iter().collect();
        Ok(match (call.method.to_string().as_str(), arguments.as_slice()) {
            ("iter", []) => items.into_iter().map(|item| item.behind(1)).collect(),
            ("copied" | "cloned", []) => items.into_iter().map(Value::copied).collect(),
            ("into_iter" | "clone", []) => items,
            ("rev", []) => items.into_iter().rev().collect(),
            ("enumerate", []) => {
                self.spend(items.len(), call)?;
                (0..items.len()).map(|index| Value::Integer(self.size(index, call))).zip(items).map(pair).collect()
            }
            ("zip", [other]) => items.into_iter().zip(self.loop_items(other)?).map(pair).collect(),
            (name, _) => {
                let message = format!(
                    "a loop cannot be unrolled through this `{name}`; use `iter`, `into_iter`, `copied`, `rev`, \
                     `enumerate` and `zip`, or index with a range"
                );
                return refuse(&call.method, message);
            }
        })
    }

    fn range(&mut self, range: &'a ExprRange) -> Outcome<'a, Vec<Value<'a>>> {
        let (Some(start), Some(end)) = (&range.start, &range.end) else { return refuse(range, UNBOUNDED) };
        let first = self.evaluate(start)?;
        let last = self.evaluate(end)?;
        self.no_outer_constant(&first, start)?;
        self.no_outer_constant(&last, end)?;
        if let (Value::Integer(first), Value::Integer(last)) = (first, last)
            && let (Some(start), Some(end)) = (first.known(), last.known())
        {
            self.inference.unify(first.class, last.class);
            let count = end.saturating_sub(start).saturating_add(matches!(range.limits, RangeLimits::Closed(_)).into());
            if count > limits::ITERATIONS as i128 {
                return too_many_iterations(range);
            }
            return Ok((0..count).map(|offset| Value::Integer(self.sibling(&first, start + offset))).collect());
        }
        refuse(range, UNBOUNDED)
    }
}
