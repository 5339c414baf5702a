//! Notation from other languages and from papers, with what to write in Rust.

use pdlyap_kernel::method::Routine;
use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, ExprBinary, ExprCall, ExprMethodCall, ExprPath, Lit, Token};

use crate::source;

/// For `x - t^2 * v`, which Rust reads as `(x - t) ^ (2 * v)`, so that neither operand means anything.
pub fn caret(binary: &ExprBinary) -> Option<String> {
    let (BinOp::BitXor(_), mut base, mut exponent) = (&binary.op, &*binary.left, &*binary.right) else { return None };
    if !matches!((base, exponent), (Expr::Binary(_), _) | (_, Expr::Binary(_))) {
        return None;
    }
    while let Expr::Binary(ExprBinary { right: inner, .. }) | Expr::Unary(syn::ExprUnary { expr: inner, .. }) = base {
        base = inner;
    }
    while let Expr::Binary(inner) = exponent {
        exponent = &inner.left;
    }
    Some(format!("`^` is not a power in Rust; write `{}`", raised(base, exponent)))
}

/// A power, as Rust writes it.
pub fn raised(base: &Expr, exponent: &Expr) -> String {
    let exponent = if let Expr::Paren(inner) = exponent { &inner.expr } else { exponent };
    format!("{}.{}({})", receiver(base), power(exponent), source::text(exponent))
}

/// For the `np` of `np.pi`.
pub fn module(path: &ExprPath) -> Option<String> {
    let name = path.path.get_ident().filter(|name| ["np", "numpy", "math"].iter().any(|module| name == module))?;
    Some(format!(
        "`{name}` is a module of Python; write a function as a method of its number, as in `t.sqrt()`, \
         a product as `a * x`, and a constant as its digits"
    ))
}

/// For `np.sqrt(t)`.
pub fn module_function(call: &ExprMethodCall) -> Option<String> {
    let Expr::Path(path) = &*call.receiver else { return None };
    module(path).and(as_method(&call.method.to_string(), &call.args))
}

/// For `sqrt(t)` and `range(3)`.
pub fn free_function(call: &ExprCall) -> Option<String> {
    let Expr::Path(path) = &*call.func else { return None };
    let name = path.path.get_ident()?.to_string();
    let arguments: Vec<String> = call.args.iter().map(receiver).collect();
    let written = match (name.as_str(), arguments.as_slice()) {
        ("range", [end]) => format!("0..{end}"),
        ("range", [start, end]) => format!("{start}..{end}"),
        ("len" | "length", [array]) => format!("{array}.len()"),
        ("enumerate", [array]) => format!("{array}.iter().enumerate()"),
        ("reversed", [array]) => format!("{array}.iter().rev()"),
        ("zip", [first, second]) => format!("{first}.iter().zip({second})"),
        _ => return as_method(&name, &call.args),
    };
    Some(format!("Rust has no function `{name}`; write `{written}`"))
}

fn as_method(name: &str, arguments: &Punctuated<Expr, Token![,]>) -> Option<String> {
    let arguments: Vec<&Expr> = arguments.iter().collect();
    let method = match (name, arguments.as_slice()) {
        ("pow" | "powi" | "power", [_, exponent]) => power(exponent),
        ("log", [_]) => "ln",
        (name, _) => Routine::find(name, arguments.len()).map(|_| name)?,
    };
    let (first, rest) = arguments.split_first()?;
    let rest: Vec<String> = rest.iter().copied().map(source::text).collect();
    Some(format!("in Rust `{name}` is a method of a number; write `{}.{method}({})`", receiver(first), rest.join(", ")))
}

fn power(exponent: &Expr) -> &'static str {
    match exponent {
        Expr::Lit(literal) if matches!(literal.lit, Lit::Int(_)) => "powi",
        Expr::Unary(unary) => power(&unary.expr),
        _ => "powf",
    }
}

fn receiver(expression: &Expr) -> String {
    let text = source::text(expression);
    match expression {
        Expr::Binary(_) | Expr::Unary(_) | Expr::Cast(_) => format!("({text})"),
        Expr::Lit(_) if text.ends_with('.') => text + "0",
        _ => text,
    }
}
