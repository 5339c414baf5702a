//! Python's `t // 2`, which Rust reads as `t` and a comment.
//!
//! A comment leaves no token, so it is sought in the text behind the tokens. The compiler has none for code that a macro has made.

use std::collections::BTreeMap;

use proc_macro2::{LineColumn, Span, TokenStream};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprPath};

use super::value::Value;
use super::{Interpreter, Outcome, refuse};

/// The comments that follow an operand and are themselves an expression, by where that operand ends.
#[derive(Default)]
pub struct Divisors(BTreeMap<LineColumn, (String, Expr)>);

impl Divisors {
    pub fn within(spans: &[Span]) -> Self {
        let mut found = BTreeMap::new();
        for span in spans {
            let start = span.start();
            for (line, text) in (start.line..).zip(span.source_text().unwrap_or_default().lines()) {
                for (at, _) in text.match_indices("//") {
                    let code = text[..at].trim_end();
                    let comment = text[at + 2..].trim();
                    let ends_in_operand = code.ends_with(|last: char| last.is_alphanumeric() || "_.)]".contains(last));
                    let column = code.chars().count() + if line == start.line { start.column } else { 0 };
                    let divisor = ends_in_operand.then(|| as_divisor(comment)).flatten();
                    found.extend(divisor.map(|divisor| (LineColumn { line, column }, (comment.to_owned(), divisor))));
                }
            }
        }
        Self(found)
    }
}

fn as_divisor(comment: &str) -> Option<Expr> {
    let formula = comment.split([';', '#']).next()?.trim_end().trim_end_matches(',');
    // The parser recurses, and nobody writes a divisor of more letters than this.
    let tokens: TokenStream = Some(formula).filter(|formula| formula.len() <= 100)?.parse().ok()?;
    match syn::parse2(tokens).ok()? {
        // `(3.1)` is the number of an equation in a paper.
        Expr::Paren(inner) if matches!(*inner.expr, Expr::Lit(_)) => None,
        divisor => Some(divisor),
    }
}

fn first_operand(expression: &Expr) -> &Expr {
    match expression {
        Expr::Binary(syn::ExprBinary { left: inner, .. })
        | Expr::Cast(syn::ExprCast { expr: inner, .. })
        | Expr::Index(syn::ExprIndex { expr: inner, .. })
        | Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. })
        | Expr::Paren(syn::ExprParen { expr: inner, .. })
        | Expr::Unary(syn::ExprUnary { expr: inner, .. }) => first_operand(inner),
        _ => expression,
    }
}

#[derive(Default)]
struct Names<'e>(Vec<&'e ExprPath>);

impl<'e> Visit<'e> for Names<'e> {
    fn visit_expr_path(&mut self, path: &'e ExprPath) {
        self.0.push(path);
        visit::visit_expr_path(self, path);
    }
}

impl<'a> Interpreter<'a> {
    /// Refuses an operand with this `value` if the comment after it could be its divisor.
    pub(super) fn no_floor_division(&self, operand: &Expr, value: &Value<'a>) -> Outcome<'a, ()> {
        use Expr::{Call, Cast, Field, Index, Lit, MethodCall, Paren, Path};
        let is_operand =
            matches!(operand, Call(_) | Cast(_) | Field(_) | Index(_) | Lit(_) | MethodCall(_) | Paren(_) | Path(_));
        if self.divisors.0.is_empty() || !is_operand {
            return Ok(());
        }
        let last = operand.to_token_stream().into_iter().last();
        let Some((text, divisor)) = last.and_then(|last| self.divisors.0.get(&last.span().end())) else {
            return Ok(());
        };
        let mut names = Names::default();
        names.visit_expr(divisor);
        let is_number = match first_operand(divisor) {
            Path(path) => {
                let named = self.scope.find(path).and_then(|variable| variable.value.borrow().clone());
                matches!(
                    named.map(|named| named.peeled().0),
                    Some(Value::Scalar(_) | Value::Integer(_) | Value::Array(_))
                )
            }
            first => matches!(first, Lit(syn::ExprLit { lit: syn::Lit::Int(_) | syn::Lit::Float(_), .. })),
        };
        let is_divisible = matches!(value.clone().peeled().0, Value::Scalar(_) | Value::Integer(_) | Value::Vector(_));
        if is_divisible && is_number && names.0.iter().all(|name| self.scope.contains(name)) {
            let message = format!(
                "`// {text}` is a comment in Rust, and no division; write `/`, or `(t / 2.0).floor()` to round down, or begin the \
                 comment with a word"
            );
            return refuse(operand, message);
        }
        Ok(())
    }
}
