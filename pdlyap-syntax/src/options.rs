//! The options of the attribute: `crate = path`, `minimize = objective`, any number of `subject_to = constraint`, and
//! `measure(name = formula, ..)`.

use pdlyap_kernel::method::Language;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, ExprAssign, Ident, Meta, Path, Result, Token};

use crate::{limits, marks};

const KNOWN: &str = "the options are `minimize = f(x) + g(z)`, `subject_to = a * x + z == b`, \
                     `measure(size = x.dot(x))`, and `crate = path` for a renamed dependency";

const MEASURE: &str = "a measure has a name and a formula; write it as in `measure(size = x.dot(x))`";
/// The words of the measures that every method has.
const TAKEN: [&str; 3] = ["gap", "distance", "least"];

pub const REPEATED: &str = "a function has one `#[primal_dual]`; put all the options into the first";

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "primal_dual")
}

#[derive(Default)]
pub struct Options {
    pub root: Option<Path>,
    pub minimize: Option<Expr>,
    pub subject_to: Vec<Expr>,
    pub measures: Vec<(Ident, Expr)>,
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
            [TokenTree::Ident(key), TokenTree::Group(list)] if key == "measure" => return self.push_measures(list),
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
            "measure" => Err(Error::new_spanned(key, MEASURE)),
            _ => Err(Error::new_spanned(key, format!("there is no option `{key}`; {KNOWN}"))),
        }
    }

    fn push_measures(&mut self, list: &Group) -> Result<()> {
        limits::screen(list.to_token_stream())?;
        marks::screen(list.stream())?;
        for entry in Punctuated::<Expr, Token![,]>::parse_terminated.parse2(list.stream())? {
            let Expr::Assign(ExprAssign { left, right, .. }) = &entry else {
                return Err(Error::new_spanned(entry, MEASURE));
            };
            let name: Ident = syn::parse2(left.to_token_stream()).map_err(|_| Error::new_spanned(left, MEASURE))?;
            if TAKEN.iter().any(|taken| name.unraw() == taken) {
                return Err(Error::new_spanned(
                    &name,
                    format!("`{name}` has a meaning already; give this measure another name"),
                ));
            }
            if self.measures.iter().any(|(earlier, _)| earlier.unraw() == name.unraw()) {
                return Err(Error::new_spanned(&name, format!("two measures are named `{name}`; rename one")));
            }
            self.measures.push((name, Expr::clone(right)));
        }
        Ok(())
    }
}

fn once<T>(slot: &mut Option<T>, key: &Ident, value: T) -> Result<()> {
    if slot.is_some() {
        return Err(Error::new_spanned(key, format!("`{key}` is given twice; keep one")));
    }
    *slot = Some(value);
    Ok(())
}
