//! The expressions of a stated problem: linear in its variables and b, with scalars and matrices read as in the body.
//!
//! A variable has no declared space. Vectors that are added or equated have one space, and a matrix, a function or b
//! says which.

use std::collections::BTreeMap;

use pdlyap_kernel::method::Space;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, ExprBinary, Ident, UnOp};

use super::value::Value;
use super::{Interpreter, Outcome, refuse};
use crate::argument::{Role, zero_of};
use crate::scalar::Scalar;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Variable(usize),
    /// That of this matrix.
    Rhs(usize),
}

/// What is known of a vector's space.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Known(Space),
    /// That of this variable.
    Like(usize),
}

pub struct Affine {
    pub place: Place,
    /// The nonzero weight of each source and product of matrices, which is given by the space after each factor.
    pub terms: BTreeMap<(Origin, Vec<Space>), Scalar>,
}

/// The variables met so far, each with its first use.
#[derive(Default)]
pub struct Unknowns<'a>(pub Vec<(&'a Ident, Place)>);

impl<'a> Unknowns<'a> {
    fn index(&mut self, ident: &'a Ident) -> usize {
        self.0.iter().position(|(known, _)| known.unraw() == ident.unraw()).unwrap_or_else(|| {
            self.0.push((ident, Place::Like(self.0.len())));
            self.0.len() - 1
        })
    }

    pub fn resolve(&self, place: Place) -> Place {
        if let Place::Like(variable) = place { self.0[variable].1 } else { place }
    }

    /// Makes two places one, or gives their spaces if those are known to differ.
    pub fn unify(&mut self, left: Place, right: Place) -> Result<(), (Space, Space)> {
        match (self.resolve(left), self.resolve(right)) {
            (Place::Known(left), Place::Known(right)) if left != right => Err((left, right)),
            (open @ Place::Like(_), other) | (other, open) => {
                self.0.iter_mut().filter(|(_, place)| *place == open).for_each(|(_, place)| *place = other);
                Ok(())
            }
        }
    }
}

impl<'a> Interpreter<'a> {
    fn not_affine(&self, what: &str) -> String {
        format!(
            "{what} is not linear in the problem's variables; use sums, scalar multiples and the matrix, and put the rest into a `{}`",
            self.signature.language.kind("Function")
        )
    }

    /// The first variable or b that `expression` is made from. Without one it is a scalar, a matrix or a mistake.
    pub(super) fn first_source(&self, expression: &'a Expr) -> Option<&'a Ident> {
        match expression {
            Expr::Paren(syn::ExprParen { expr: inner, .. })
            | Expr::Group(syn::ExprGroup { expr: inner, .. })
            | Expr::Reference(syn::ExprReference { expr: inner, .. })
            | Expr::Unary(syn::ExprUnary { expr: inner, .. })
            | Expr::Index(syn::ExprIndex { expr: inner, .. })
            | Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. }) => self.first_source(inner),
            Expr::Binary(binary) => self.first_source(&binary.left).or_else(|| self.first_source(&binary.right)),
            Expr::Call(call) => call.args.iter().find_map(|argument| self.first_source(argument)),
            Expr::Path(path) => path.path.get_ident().filter(|ident| match self.signature.find(ident) {
                Some(argument) => matches!(argument.role, Role::State(_) | Role::Rhs(_)),
                // As in the body, an upper-case name is a constant.
                None => ident.unraw().to_string().chars().any(char::is_lowercase),
            }),
            _ => None,
        }
    }

    pub(super) fn affine(&mut self, expression: &'a Expr, unknowns: &mut Unknowns<'a>) -> Outcome<'a, Affine> {
        self.spend(1, expression)?;
        if let Expr::Call(call) = expression
            && let Some(space) = zero_of(call)
        {
            return self.evaluate(expression).map(|_| Affine { place: Place::Known(space), terms: BTreeMap::new() });
        }
        let Some(first) = self.first_source(expression) else {
            let kind = self.evaluate(expression)?.kind();
            let message = format!(
                "this is {kind}, where the problem needs a vector; write one of its variables, or an `{}` argument \
                 for a constant",
                self.signature.language.kind("Rhs")
            );
            return refuse(expression, message);
        };
        self.deeper(expression, |this| match expression {
            Expr::Paren(inner) => this.affine(&inner.expr, unknowns),
            Expr::Group(inner) => this.affine(&inner.expr, unknowns),
            Expr::Reference(inner) if inner.mutability.is_none() => this.affine(&inner.expr, unknowns),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                let operand = this.affine(&unary.expr, unknowns)?;
                this.weighted(&Scalar::one().negated(), &[], operand, expression)
            }
            Expr::Path(_) => {
                let (source, place) = if let Some(Role::Rhs(space)) = this.signature.find(first).map(|found| found.role)
                {
                    (Origin::Rhs(space.joined(Space::Primal)), Place::Known(space))
                } else {
                    let index = unknowns.index(first);
                    (Origin::Variable(index), Place::Like(index))
                };
                Ok(Affine { place, terms: [((source, Vec::new()), Scalar::one())].into() })
            }
            Expr::Binary(binary) => this.affine_binary(binary, unknowns),
            _ => refuse(expression, this.not_affine(&format!("this function of `{first}`"))),
        })
    }

    fn affine_binary(&mut self, binary: &'a ExprBinary, unknowns: &mut Unknowns<'a>) -> Outcome<'a, Affine> {
        let left = &*binary.left;
        let right = &*binary.right;
        match (&binary.op, self.first_source(left), self.first_source(right)) {
            (BinOp::Add(_) | BinOp::Sub(_), ..) => self.affine_sum(binary, unknowns),
            (BinOp::Mul(_), None, _) => self.affine_product(left, right, binary, unknowns),
            (BinOp::Mul(_), _, None) => self.affine_product(right, left, binary, unknowns),
            (BinOp::Div(_), _, None) => {
                let operand = self.affine(left, unknowns)?;
                let divisor = self.evaluate(right)?;
                let reciprocal = self.reciprocal(&divisor, right)?;
                self.weighted(&reciprocal, &[], operand, binary)
            }
            (BinOp::Mul(_) | BinOp::Div(_), Some(first), Some(second)) => {
                let message = format!(
                    "`{first}` and `{second}` are both vectors of the problem, so this is not linear; \
                     declare a scalar as an `f64` argument, and a matrix as a `Matrix`"
                );
                refuse(binary, message)
            }
            _ => refuse(binary, self.not_affine("this")),
        }
    }

    /// The sum for `+`, and else the difference.
    pub(super) fn affine_sum(&mut self, binary: &'a ExprBinary, unknowns: &mut Unknowns<'a>) -> Outcome<'a, Affine> {
        let mut sum = self.affine(&binary.left, unknowns)?;
        let addend = self.affine(&binary.right, unknowns)?;
        if let Err((left, right)) = unknowns.unify(sum.place, addend.place) {
            let language = self.signature.language;
            let remedy = self.between_two_matrices(left, right).unwrap_or_else(|| {
                format!(
                    "map one across with the matrix, or correct which terms are declared with `{}`",
                    language.pick("<Dual>", "[pd.Dual]")
                )
            });
            let message = format!(
                "`{}` is {left} and `{}` is {right} in this problem; {remedy}",
                self.speller.text(&binary.left),
                self.speller.text(&binary.right)
            );
            return refuse(binary, message);
        }
        for (key, weight) in addend.terms {
            let mut weight = if matches!(binary.op, BinOp::Add(_)) { weight } else { weight.negated() };
            if let Some(earlier) = sum.terms.remove(&key) {
                weight = self.lfr.algebra.add(&earlier, &weight);
            }
            sum.terms.extend((!weight.is_zero()).then_some((key, weight)));
        }
        Ok(sum)
    }

    fn affine_product(
        &mut self,
        factor: &'a Expr,
        vector: &'a Expr,
        binary: &'a ExprBinary,
        unknowns: &mut Unknowns<'a>,
    ) -> Outcome<'a, Affine> {
        let value = self.evaluate(factor)?;
        let operand = self.affine(vector, unknowns)?;
        match value {
            _ if let Some(scalar) = value.scalar() => self.weighted(&scalar, &[], operand, binary),
            Value::Operator(operator) if std::ptr::eq(factor, &*binary.left) => {
                self.speller.matrix_products.insert(binary);
                if let Err((found, taken)) = unknowns.unify(operand.place, Place::Known(operator.domain())) {
                    let message = format!(
                        "this matrix takes {taken} vectors, but `{}` is {found} in this problem; {}",
                        self.speller.text(vector),
                        self.sides_of(&operator)
                    );
                    return refuse(binary, message);
                }
                let image = Affine { place: Place::Known(operator.image()), ..operand };
                self.weighted(&operator.scale, &operator.route[1..], image, binary)
            }
            Value::Operator(_) => self.matrix_on_the_right(binary),
            other => refuse(factor, format!("a factor is a scalar or the matrix, but this is {}", other.kind())),
        }
    }

    /// `operand` times `scale`, with more matrices before each source.
    fn weighted(
        &mut self,
        scale: &Scalar,
        factors: &[Space],
        operand: Affine,
        tokens: &dyn quote::ToTokens,
    ) -> Outcome<'a, Affine> {
        let mut terms = BTreeMap::new();
        for ((source, word), weight) in operand.terms.into_iter().filter(|_| !scale.is_zero()) {
            terms.insert((source, [&word, factors].concat()), self.times(scale, &weight, tokens)?);
        }
        Ok(Affine { place: operand.place, terms })
    }
}
