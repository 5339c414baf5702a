//! What is computed in `f64` and not exactly.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, ExprPath};

#[derive(Clone)]
pub enum Routine {
    /// One of the kernel's, by its name: a method of `f64`, or a comparison.
    Named(String),
    Constant(Constant),
}

/// One of `== != < <= > >=`.
#[derive(Clone, Copy)]
pub struct Comparison(BinOp);

impl Comparison {
    pub fn of(operator: BinOp) -> Option<Self> {
        use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
        matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_)).then_some(Self(operator))
    }

    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self.0 {
            BinOp::Eq(_) => left == right,
            BinOp::Ne(_) => left != right,
            BinOp::Lt(_) => left < right,
            BinOp::Le(_) => left <= right,
            BinOp::Gt(_) => left > right,
            _ => left >= right,
        }
    }

    pub fn routine(self) -> Routine {
        Routine::Named(self.0.to_token_stream().to_string())
    }
}

/// The use of a constant from outside the function, which only the compiler knows.
#[derive(Clone)]
pub struct Constant {
    /// Its path, as written.
    pub path: ExprPath,
    /// Whether `as f64` follows it. If not, it must be an `f64`.
    pub cast: bool,
}

impl Constant {
    /// With and without the cast the names differ, so that an integer cannot borrow the cast of another of its uses.
    pub fn name(&self) -> String {
        let name = self.path.to_token_stream().to_string().replace(' ', "");
        if self.cast { format!("({name} as f64)") } else { name }
    }

    /// A Rust expression for its value.
    pub fn expression(&self) -> TokenStream {
        let path = &self.path;
        let cast = self.cast.then(|| quote!(as ::core::primitive::f64));
        quote_spanned!(path.span()=> #path #cast)
    }
}

impl Routine {
    /// Its name in tables and messages. Different routines have different names.
    pub fn name(&self) -> String {
        match self {
            Self::Named(name) => name.clone(),
            Self::Constant(constant) => constant.name(),
        }
    }
}
