//! The options of the attribute: `crate = path`, `minimize = objective`, and any number of `subject_to = constraint`.

use pdlyap_kernel::method::Language;
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::{Attribute, Error, Expr, Ident, Meta, Path, Result};

use crate::{limits, marks};

const KNOWN: &str = "the options are `minimize = f(x) + g(z)`, `subject_to = a * x + z == b`, \
                     and `crate = path` for a renamed dependency";

pub const REPEATED: &str = "a function has one `#[primal_dual]`; put all the options into the first";

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "primal_dual")
}

#[derive(Default)]
pub struct Options {
    pub root: Option<Path>,
    pub minimize: Option<Expr>,
    pub subject_to: Vec<Expr>,
}

impl Options {
    /// Reads what it can, so that a stub finds the crate after an error, and returns the first error.
    pub fn read(tokens: TokenStream, language: Language) -> (Self, Result<()>) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut options = Self::default();
        let mut outcome = Ok(());
        for option in tokens.split(|token| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ',')) {
            outcome = outcome.and(options.push(option));
        }
        if let (None, Some(constraint)) = (&options.minimize, options.subject_to.first()) {
            let example = language.pick("minimize = f(x)", "minimize=lambda f, x: f(x)");
            let message = format!("a constraint needs an objective in the same variables; add one, as in `{example}`");
            outcome = outcome.and(Err(Error::new_spanned(constraint, message)));
        }
        (options, outcome)
    }

    /// The options of the `#[primal_dual]` among `attributes`. The compiler takes it off, but another reader may not.
    pub fn among(attributes: &[Attribute], language: Language) -> (Self, Result<()>) {
        let mut ours = attributes.iter().filter(|attribute| is_ours(attribute));
        match ours.next().map(|attribute| &attribute.meta) {
            _ if let Some(second) = ours.next() => (Self::default(), Err(Error::new_spanned(second, REPEATED))),
            Some(Meta::List(list)) => Self::read(list.tokens.clone(), language),
            Some(Meta::NameValue(other)) => (Self::default(), Err(Error::new_spanned(other, KNOWN))),
            _ => (Self::default(), Ok(())),
        }
    }

    fn push(&mut self, option: &[TokenTree]) -> Result<()> {
        let (key, value) = match option {
            [] => return Ok(()),
            [TokenTree::Ident(key), TokenTree::Punct(mark), value @ ..]
                if mark.as_char() == '=' && !value.is_empty() =>
            {
                (key, quote!(#(#value)*))
            }
            _ => return Err(Error::new_spanned(quote!(#(#option)*), KNOWN)),
        };
        limits::screen(quote!((#value)))?;
        marks::screen(value.clone())?;
        match key.to_string().as_str() {
            "crate" => once(&mut self.root, key, syn::parse2(value)?),
            "minimize" => once(&mut self.minimize, key, syn::parse2(value)?),
            "subject_to" => syn::parse2(value).map(|constraint| self.subject_to.push(constraint)),
            _ => Err(Error::new_spanned(key, format!("there is no option `{key}`; {KNOWN}"))),
        }
    }
}

fn once<T>(slot: &mut Option<T>, key: &Ident, value: T) -> Result<()> {
    if slot.is_some() {
        return Err(Error::new_spanned(key, format!("`{key}` is given twice; keep one")));
    }
    *slot = Some(value);
    Ok(())
}
