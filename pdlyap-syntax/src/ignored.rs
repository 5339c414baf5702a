//! What a symbolic run would pass over, though it may have been meant to change the method. This looks at all the code,
//! whether it runs or not.

use std::collections::HashMap;

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Error, Expr, Ident, Item, ItemFn, Pat, PatIdent, Result, Stmt};

use crate::argument::zero_of;
use crate::options::{self, Options};
use crate::signature::{MISPLACED_START, Signature};

/// Attributes that mean nothing to the equations: documentation, lints and hints, and those of tools.
const INERT: [&str; 14] = [
    "doc",
    "allow",
    "warn",
    "deny",
    "forbid",
    "expect",
    "inline",
    "cold",
    "must_use",
    "track_caller",
    "rustfmt",
    "clippy",
    "diagnostic",
    "rust_analyzer",
];
/// Those that only the whole function may have.
const OF_THE_STRUCT: [&str; 4] = ["cfg", "cfg_attr", "deprecated", "derive"];

struct Finder {
    outcome: Result<()>,
    /// Each name so far, by how it looks.
    names: HashMap<String, String>,
}

/// Refuses the first such thing in the function, its starts, its problem and its measures.
pub fn screen(function: &ItemFn, signature: &Signature, options: &Options) -> Result<()> {
    let mut finder = Finder { outcome: Ok(()), names: HashMap::new() };
    let is_foreign = |attribute: &&Attribute| !options::is_ours(attribute) && !is_among(attribute, &OF_THE_STRUCT);
    function.attrs.iter().filter(is_foreign).for_each(|attribute| finder.visit_attribute(attribute));
    for input in &function.sig.inputs {
        let syn::FnArg::Typed(argument) = input else { continue };
        let others = argument.attrs.iter().filter(|attribute| !attribute.path().is_ident("start"));
        others.for_each(|attribute| finder.visit_attribute(attribute));
        finder.visit_pat(&argument.pat);
    }
    finder.visit_block(&function.block);
    let starts = signature.arguments.iter().flat_map(|argument| &argument.start);
    let measures = options.measures.iter().map(|(_, formula)| formula);
    starts
        .chain(&options.minimize)
        .chain(&options.subject_to)
        .chain(measures)
        .for_each(|expression| finder.visit_expr(expression));
    finder.outcome
}

fn is_among(attribute: &Attribute, names: &[&str]) -> bool {
    attribute.path().segments.first().is_some_and(|first| names.iter().any(|name| first.ident == name))
}

/// The variables that a pattern declares.
fn declared(pattern: &Pat) -> Vec<&Ident> {
    struct Names<'a>(Vec<&'a Ident>);
    impl<'a> Visit<'a> for Names<'a> {
        fn visit_pat_ident(&mut self, binding: &'a PatIdent) {
            self.0.push(&binding.ident);
        }
    }
    let mut names = Names(Vec::new());
    names.visit_pat(pattern);
    names.0
}

impl Finder {
    fn refuse(&mut self, tokens: &dyn ToTokens, message: impl std::fmt::Display) {
        if self.outcome.is_ok() {
            self.outcome = Err(Error::new_spanned(tokens, message));
        }
    }

    fn distinct<'a>(&mut self, names: impl IntoIterator<Item = &'a Ident>) {
        let mut seen = std::collections::HashSet::new();
        if let Some(second) = names.into_iter().find(|name| *name != "_" && !seen.insert(name.unraw())) {
            self.refuse(second, format!("`{second}` is declared twice here; rename one"));
        }
    }
}

impl<'a> Visit<'a> for Finder {
    fn visit_attribute(&mut self, attribute: &'a Attribute) {
        if attribute.path().is_ident("start") {
            self.refuse(attribute, MISPLACED_START);
        } else if !is_among(attribute, &INERT) {
            let name = attribute.path().to_token_stream().to_string().replace(' ', "");
            let message = format!(
                "the attribute `{name}` would be ignored here; remove it, or write `#[start(..)]` before a state, \
                 or state the problem in `#[primal_dual(minimize = ..)]`"
            );
            self.refuse(attribute, message);
        }
    }

    /// Python takes the micro sign for the Greek letter, and Rust does not.
    fn visit_ident(&mut self, ident: &'a Ident) {
        let name = ident.unraw().to_string();
        if self.names.insert(name.replace('\u{B5}', "\u{3BC}"), name.clone()).is_some_and(|other| other != name) {
            let message = format!(
                "`{name}` is written both with the micro sign U+00B5 and with the Greek letter U+03BC, \
                 which makes two names in Rust; use one of them throughout"
            );
            self.refuse(ident, message);
        }
    }

    fn visit_block(&mut self, block: &'a Block) {
        self.distinct(block.stmts.iter().filter_map(|statement| match statement {
            Stmt::Item(Item::Const(constant)) => Some(&constant.ident),
            _ => None,
        }));
        visit::visit_block(self, block);
    }

    fn visit_pat(&mut self, pattern: &'a Pat) {
        self.distinct(declared(pattern));
        visit::visit_pat(self, pattern);
    }

    fn visit_expr(&mut self, expression: &'a Expr) {
        match expression {
            Expr::Closure(closure) if closure.asyncness.is_some() || closure.constness.is_some() => {
                self.refuse(closure, "a closure in a method is a plain one; remove its qualifiers");
            }
            Expr::Closure(closure) => self.distinct(closure.inputs.iter().flat_map(declared)),
            Expr::MethodCall(call) if let Some(types) = &call.turbofish => self.refuse(types, TYPE_ARGUMENTS),
            Expr::Call(call) if let Expr::Path(callee) = &*call.func => {
                if callee.qself.is_some() {
                    self.refuse(callee, "write this path plainly, as in `f64::sqrt(t)` or `Primal::zero()`");
                } else if let Some(generic) = callee.path.segments.iter().find(|segment| {
                    !segment.arguments.is_none() && (segment.ident != "Dual" || zero_of(call).is_none())
                }) {
                    self.refuse(&generic.arguments, TYPE_ARGUMENTS);
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }
}

const TYPE_ARGUMENTS: &str = "no call in a method takes type arguments; remove them";
