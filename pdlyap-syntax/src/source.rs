//! Short source text, for the labels of channels and the runtime's messages.

use std::collections::HashSet;

use pdlyap_kernel::method::{Language, Routine};
use quote::ToTokens;
use syn::{Expr, ExprBinary, ExprMethodCall};

use crate::argument::zero_of;

/// The longest text that is kept, and the deepest part.
const WIDTH: usize = 40;
const DEPTH: usize = 8;

/// Spells expressions as the user wrote them.
#[derive(Default)]
pub struct Speller {
    pub language: Language,
    /// The products with a matrix that have been evaluated. Python has a sign of its own for them.
    pub matrix_products: HashSet<*const ExprBinary>,
}

/// An expression in Rust.
pub fn text(expression: &Expr) -> String {
    Speller::default().text(expression)
}

pub fn shortened(text: String) -> String {
    if text.chars().count() > WIDTH { "(…)".to_owned() } else { text }
}

impl Speller {
    /// An ellipsis stands for what would be long.
    pub fn text(&self, expression: &Expr) -> String {
        shortened(self.spell(expression, DEPTH))
    }

    fn spell(&self, expression: &Expr, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return "…".to_owned() };
        let inner = |expression: &Expr| self.spell(expression, depth);
        let is_python = self.language == Language::Python;
        match expression {
            Expr::Path(path) if is_python && let Some(name) = path.path.get_ident() => {
                syn::ext::IdentExt::unraw(name).to_string()
            }
            Expr::Path(_) | Expr::Lit(_) => expression.to_token_stream().to_string().replace(' ', ""),
            Expr::Paren(paren) => format!("({})", inner(&paren.expr)),
            Expr::Group(group) => inner(&group.expr),
            Expr::Reference(reference) => inner(&reference.expr),
            Expr::Unary(unary) => format!("{}{}", unary.op.to_token_stream(), inner(&unary.expr)),
            Expr::Binary(binary) if self.matrix_products.contains(&std::ptr::from_ref(binary)) && is_python => {
                format!("{} {} {}", inner(&binary.left), self.language.times(), inner(&binary.right))
            }
            Expr::Binary(binary) => {
                format!("{} {} {}", inner(&binary.left), binary.op.to_token_stream(), inner(&binary.right))
            }
            Expr::Field(field) => format!("{}.{}", inner(&field.base), field.member.to_token_stream()),
            Expr::Index(access) => format!("{}[{}]", inner(&access.expr), inner(&access.index)),
            Expr::Call(call) if is_python && let Some(space) = zero_of(call) => self.language.zero(space),
            Expr::Call(call) => {
                format!("{}({})", inner(&call.func), call.args.iter().map(inner).collect::<Vec<_>>().join(", "))
            }
            Expr::MethodCall(call) => self.method_call(call, depth),
            _ => "…".to_owned(),
        }
    }

    fn method_call(&self, call: &ExprMethodCall, depth: usize) -> String {
        let receiver = self.spell(&call.receiver, depth);
        let arguments: Vec<String> = call.args.iter().map(|argument| self.spell(argument, depth)).collect();
        match call.method.to_string().as_str() {
            "clone" => receiver,
            "t" => receiver + self.language.transpose(),
            name if name == "powi" || Routine::find(name, 1 + arguments.len()).is_some() => {
                let bare = if let Expr::Paren(inner) = &*call.receiver { &inner.expr } else { &call.receiver };
                self.language.routine(name, [&self.spell(bare, depth), &receiver], &arguments)
            }
            name => format!("{receiver}.{name}({})", arguments.join(", ")),
        }
    }
}
