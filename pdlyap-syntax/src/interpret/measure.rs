//! A measure of the user's own: a sum of inner products `u.dot(v)` and of values `f(v)`, with scalars as weights.

use pdlyap_kernel::method::{Law, Side};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, ExprBinary, ExprCall, ExprMethodCall, Ident, ItemFn};

use super::value::{Access, Quadratic, Term, Value};
use super::{Exit, Interpreter, Outcome, refusal, refuse};
use crate::argument::Role;
use crate::derivation::MeasureDerivation;
use crate::lfr::{Signal, Vector};
use crate::oracle::Oracle;
use crate::scalar::{Moving, Scalar};
use crate::signature::Signature;

/// What follows the name of whatever makes a measure other than quadratic.
pub const NOT_QUADRATIC: &str = "is not quadratic; a measure is a sum of inner products `u.dot(v)` and values `f(v)`, each times a number that does not depend on the state";

pub fn derive_measure(signature: &Signature, function: &ItemFn, formula: &Expr) -> syn::Result<MeasureDerivation> {
    let mut interpreter = Interpreter::new(signature, function);
    let names = names_in(formula.to_token_stream());
    let has_sequence = signature.with_role(Role::Sequence).any(|sequence| names.contains(&sequence.ident));
    let sequences = if has_sequence { interpreter.method(function).map_err(refusal)?.2 } else { Vec::new() };
    // The measure is also taken after the last step, where a divisor of the method may be zero.
    interpreter.lfr.algebra.divisors.clear();

    let k = names.into_iter().find(|name| name == "k").unwrap_or_else(|| Ident::new("k", Span::call_site()));
    let Quadratic { products, gaps } = interpreter.measure(formula, &k).map_err(refusal)?;
    let answers = gaps.iter().map(|(.., answer)| answer);
    let results: Vec<Vector> = answers.chain(products.iter().flat_map(|(_, sides)| sides)).cloned().collect();
    Ok(MeasureDerivation {
        calls: interpreter.lfr.finish(signature.states().count(), &results),
        gaps: gaps.into_iter().map(|(weight, is_conjugate, _)| (weight, is_conjugate)).collect(),
        products: products.into_iter().map(|(weight, _)| weight).collect(),
        sequences,
        assumptions: interpreter.inference.finish()?,
        algebra: interpreter.lfr.algebra,
    })
}

fn names_in(tokens: TokenStream) -> Vec<Ident> {
    let names = |token: TokenTree| match token {
        TokenTree::Ident(name) => vec![name],
        TokenTree::Group(group) => names_in(group.stream()),
        TokenTree::Punct(_) | TokenTree::Literal(_) => Vec::new(),
    };
    tokens.into_iter().flat_map(names).collect()
}

impl<'a> Interpreter<'a> {
    /// `k` is the number of steps done, unless an argument has that name.
    fn measure(&mut self, formula: &'a Expr, k: &Ident) -> Outcome<'a, Quadratic> {
        self.in_measure = true;
        self.bind_arguments(false, |argument| match argument.role {
            Role::Term(kind, _) if !kind.in_problem => Some("is a noise, and a measure is exact; leave it out"),
            _ => None,
        });
        if self.signature.find(k).is_none() {
            let done = self.lfr.algebra.moving(Moving::Iteration, k.to_string());
            self.scope.declare(k, Access::Fixed, Some(Value::Scalar(done)), None);
        }
        let value = match self.evaluate(formula) {
            Ok(value) | Err(Exit::Return(value, _)) => value.peeled().0,
            Err(refusal) => return Err(refusal),
        };
        match value {
            Value::Quadratic(measure) => Ok(measure),
            Value::Vector(_) => {
                refuse(formula, "a measure is a number, but this is a vector; for its squared norm write `v.dot(v)`")
            }
            other => refuse(formula, format!("this is {}, which {NOT_QUADRATIC}", other.kind())),
        }
    }

    /// A method of a vector, within a measure.
    pub(super) fn inner_product(&mut self, left: Vector, call: &'a ExprMethodCall) -> Outcome<'a> {
        let name = &call.method;
        let right = match (name.to_string().as_str(), call.args.first(), call.args.len()) {
            ("norm_squared", _, 0) => left.clone(),
            ("dot", Some(argument), 1) => match self.evaluate(argument)? {
                Value::Vector(right) if right.space == left.space => right,
                other => {
                    let message = format!(
                        "an inner product of a {} vector needs another, but this is {}",
                        left.space,
                        other.kind()
                    );
                    return refuse(argument, message);
                }
            },
            ("dot", ..) => return refuse(call, "`dot` takes one vector; write `u.dot(v)`"),
            _ => return refuse(call, format!("`{name}` of a vector {NOT_QUADRATIC}")),
        };
        Ok(Value::Quadratic(Quadratic { products: vec![(Scalar::one(), [left, right])], gaps: Vec::new() }))
    }

    /// A term's share of the gap, at the argument of `call`.
    pub(super) fn gap(&mut self, term: Term, call: &'a ExprCall) -> Outcome<'a> {
        let f = self.speller.text(&call.func);
        let Some(argument) = call.args.first().filter(|_| call.args.len() == 1) else {
            return refuse(call, format!("a term takes one vector; write `{f}(x)`"));
        };
        let point = match self.evaluate(argument)? {
            Value::Vector(point) if point.space == term.space => point,
            other => {
                return refuse(argument, format!("`{f}` takes a {} vector, but this is {}", term.space, other.kind()));
            }
        };
        let function = term.index;
        let (side, oracle) = match term.conjugate {
            false => (Side::Point, Oracle::Gradient { function }),
            true => (Side::Slope, Oracle::ConjugateGradient { function }),
        };
        // The answer of the term's own prox is that side of a pair already, even if the term is not smooth.
        let is_of_pair = match &point.combination[..] {
            [(Signal::Answer(channel), weight)] if *weight == Scalar::one() => {
                match self.lfr.channels[*channel].oracle.law() {
                    Law::Graph { function: called, answer, .. } => called == function && answer == side,
                    Law::Coupled { function: called, .. } => called == function && side == Side::Point,
                    Law::Product { .. } | Law::Noise { .. } => false,
                }
            }
            _ => false,
        };
        let answer = if is_of_pair { point } else { self.channel(oracle, &point, term.space, f, call)? };
        Ok(Value::Quadratic(Quadratic { products: Vec::new(), gaps: vec![(Scalar::one(), term.conjugate, answer)] }))
    }

    /// A sum or a difference, one side of which is an inner product or a value.
    pub(super) fn quadratic_sum(&mut self, sides: [&Value<'a>; 2], subtract: bool, binary: &ExprBinary) -> Outcome<'a> {
        let mut sum = Quadratic::default();
        for (side, is_negated) in sides.into_iter().zip([false, subtract]) {
            match side {
                Value::Quadratic(terms) => {
                    let sign = if is_negated { Scalar::one().negated() } else { Scalar::one() };
                    let Quadratic { products, gaps } = self.quadratic_multiple(&sign, terms, binary)?;
                    sum.products.extend(products);
                    sum.gaps.extend(gaps);
                }
                other if other.scalar().is_some_and(|number| number.is_zero()) => {}
                other => return refuse(binary, format!("a sum with {} {NOT_QUADRATIC}", other.kind())),
            }
        }
        Ok(Value::Quadratic(sum))
    }

    pub(super) fn quadratic_multiple(
        &mut self,
        factor: &Scalar,
        terms: &Quadratic,
        tokens: &dyn ToTokens,
    ) -> Outcome<'a, Quadratic> {
        self.spend(terms.products.len() + terms.gaps.len(), tokens)?;
        let mut multiple = terms.clone();
        let weights = multiple.products.iter_mut().map(|product| &mut product.0);
        for weight in weights.chain(multiple.gaps.iter_mut().map(|gap| &mut gap.0)) {
            *weight = self.times(factor, weight, tokens)?;
        }
        Ok(multiple)
    }
}
