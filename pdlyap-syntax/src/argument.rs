//! The kinds of argument: the type that names each, its role, and the types of its class and its data. Those of the
//! terms come from the kernel's table.

use pdlyap_kernel::method::{KINDS as TERMS, Kind as TermKind, Language, Space};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Expr, ExprCall, GenericArgument, Lit, Path, PathArguments, Type};

/// What an argument is to the method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A vector that the method updates.
    State(Space),
    /// A number.
    Parameter,
    /// This many numbers.
    Array(usize),
    /// What oracles belong to. One that is no part of the problem counts as primal until its use says otherwise.
    Term(TermKind, Space),
    /// The mixing matrix W of a network.
    Mixing,
    /// A matrix A, with this dual space.
    Matrix(Space),
    /// The b of Ax = b, likewise.
    Rhs(Space),
    /// The number of steps done so far.
    Iteration,
    /// The number of steps in all.
    Horizon,
    /// A number that the method updates.
    Sequence,
}

/// A type, given the path of the `pdlyap` crate.
type Spelling = fn(&Path) -> TokenStream;

#[derive(Clone, Copy)]
struct Kind {
    name: &'static str,
    /// The role of the bare name.
    role: Role,
    /// The name of its class.
    class: Option<&'static str>,
    data: Option<Spelling>,
}

const BARE: Kind = Kind { name: "f64", role: Role::Parameter, class: None, data: None };
const TERM: Option<Spelling> = Some(|root| quote!(&'data #root::Term<'_>));
const OPERATOR: Option<Spelling> = Some(|root| quote!(impl ::core::convert::Into<#root::Operator<'data>>));
const VECTOR: Option<Spelling> = Some(|root| quote!(&'data #root::nalgebra::DVector<::core::primitive::f64>));

const OTHERS: [Kind; 9] = [
    BARE,
    Kind { name: "Primal", role: Role::State(Space::Primal), ..BARE },
    Kind { name: "Dual", role: Role::State(Space::Dual), ..BARE },
    Kind { name: "Matrix", role: Role::Matrix(Space::Dual), class: Some("MatrixClass"), data: OPERATOR },
    Kind { name: "Mixing", role: Role::Mixing, class: Some("MixingClass"), data: OPERATOR },
    Kind { name: "Rhs", role: Role::Rhs(Space::Dual), data: VECTOR, ..BARE },
    Kind { name: "Iteration", role: Role::Iteration, ..BARE },
    Kind { name: "Horizon", role: Role::Horizon, ..BARE },
    Kind { name: "Sequence", role: Role::Sequence, ..BARE },
];

/// The names that always mean their kind. Any other is free for a method or an alias of the user's, as a program may
/// have taken it before the kind was added.
const RESERVED: [&str; 6] = ["Primal", "Dual", "f64", "Function", "Matrix", "Rhs"];

fn kinds() -> impl Iterator<Item = Kind> {
    let terms = TERMS.iter().map(|term| Kind {
        name: term.name,
        role: Role::Term(term.kind, Space::Primal),
        class: (!term.bounds.is_empty()).then_some(term.class_type),
        data: TERM,
    });
    terms.chain(OTHERS)
}

pub const UNSUPPORTED: &str = "unsupported argument type; write `Primal` or `Dual` for a state, `f64` for a parameter, \
                               or `Function`, `Function<Dual>`, `Matrix` or `Rhs` for the problem";

/// For a type that is not even a number.
pub fn further() -> String {
    let names = kinds().filter(|kind| !is_reserved_name(kind.name)).map(|kind| format!("`{}`, ", kind.name));
    format!("there are also {}and arrays such as `[f64; 3]`", names.collect::<String>())
}

impl Role {
    fn kind(self) -> Option<Kind> {
        let bare = match self {
            Self::Term(kind, _) => Self::Term(kind, Space::Primal),
            _ => self.in_dual(Space::Dual).unwrap_or(self),
        };
        kinds().find(|kind| kind.role == bare)
    }

    /// The same role in another dual space, if its type takes a number for that.
    fn in_dual(self, space: Space) -> Option<Self> {
        match self {
            Self::State(present) if present != Space::Primal => Some(Self::State(space)),
            Self::Matrix(_) => Some(Self::Matrix(space)),
            Self::Rhs(_) => Some(Self::Rhs(space)),
            _ => None,
        }
    }

    /// The type of the class that an analysis takes for it, if any. `root` is the path of the `pdlyap` crate.
    pub fn class_type(self, root: &Path) -> Option<TokenStream> {
        let name = format_ident!("{}", self.kind()?.class?);
        Some(quote!(#root::#name))
    }

    /// The type of the data that a run takes for it, if any, borrowed for `'data`.
    pub fn data_type(self, root: &Path) -> Option<TokenStream> {
        Some(self.kind()?.data?(root))
    }

    /// Its kind and space, if oracles belong to it.
    pub(crate) fn term(self) -> Option<(TermKind, Space)> {
        if let Self::Term(kind, space) = self { Some((kind, space)) } else { None }
    }

    /// Whether the method returns its next value.
    pub(crate) fn is_updated(self) -> bool {
        matches!(self, Self::State(_) | Self::Sequence)
    }

    /// Whether it is a term of the objective.
    pub(crate) fn in_problem(self) -> bool {
        self.term().is_some_and(|(kind, _)| kind.in_problem)
    }

    pub(crate) fn name(self) -> &'static str {
        self.kind().map_or("", |kind| kind.name)
    }

    /// The type of a term like this one, on `space`.
    pub(crate) fn type_on(self, space: Space, language: Language) -> String {
        if space == Space::Primal {
            language.kind(self.name())
        } else {
            language.kind_with(self.name(), &language.vector(space))
        }
    }

    pub(crate) fn is_reserved(self) -> bool {
        is_reserved_name(self.name())
    }

    /// The dual space that it lives in, if any.
    pub(crate) fn dual(self) -> Option<Space> {
        match self {
            Self::Rhs(space) | Self::State(space) | Self::Term(_, space) => {
                Some(space).filter(|&space| space != Space::Primal)
            }
            _ => None,
        }
    }
}

pub fn is_reserved_name(name: &str) -> bool {
    RESERVED.contains(&name)
}

/// The role that a type names, however its path is qualified.
pub fn role_of(ty: &Type) -> Option<Role> {
    let Type::Path(path) = peel(ty) else { return None };
    let last = path.path.segments.last()?;
    match (kinds().find(|kind| last.ident == kind.name)?.role, &last.arguments) {
        (bare, PathArguments::None) => Some(bare),
        (Role::Term(kind, _), PathArguments::AngleBracketed(list)) if kind.in_problem && list.args.len() == 1 => {
            let GenericArgument::Type(domain) = list.args.first()? else { return None };
            let Role::State(space) = role_of(domain)? else { return None };
            Some(Role::Term(kind, space))
        }
        (bare, arguments) => bare.in_dual(numbered(arguments)?),
    }
}

/// The number in `<1>`.
fn number(arguments: &PathArguments) -> Option<usize> {
    let PathArguments::AngleBracketed(list) = arguments else { return None };
    let GenericArgument::Const(number) = list.args.first().filter(|_| list.args.len() == 1)? else { return None };
    literal_length(number)
}

/// The dual space that `<1>` stands for, or the first if there is no number.
fn numbered(arguments: &PathArguments) -> Option<Space> {
    if arguments.is_none() { Some(Space::Dual) } else { Space::DUALS.get(number(arguments)?).copied() }
}

/// The space of `Primal::zero()` or `Dual::zero()`, if `call` is one of them.
pub fn zero_of(call: &ExprCall) -> Option<Space> {
    let Expr::Path(path) = &*call.func else { return None };
    let mut segments = path.path.segments.iter().rev();
    let (_, owner) =
        segments.next().filter(|last| last.ident == "zero" && call.args.is_empty()).zip(segments.next())?;
    match owner.ident.to_string().as_str() {
        "Primal" if owner.arguments.is_none() => Some(Space::Primal),
        "Dual" => numbered(&owner.arguments),
        _ => None,
    }
}

/// Whether a type has a number that no matrix can have.
pub fn is_past_the_last(ty: &Type) -> bool {
    let Type::Path(path) = peel(ty) else { return false };
    path.path.segments.last().is_some_and(|last| match &last.arguments {
        PathArguments::AngleBracketed(list) if let Some(GenericArgument::Type(inner)) = list.args.first() => {
            is_past_the_last(inner)
        }
        arguments => number(arguments).is_some_and(|number| number >= Space::DUALS.len()),
    })
}

pub fn fifth_matrix(language: Language) -> String {
    let [first, second, .., last] = Space::DUALS.map(|space| language.numbered("Matrix", space));
    format!("a method has at most four matrices, `{first}` and `{second}` to `{last}`; stack two of them into one")
}

pub fn literal_length(length: &Expr) -> Option<usize> {
    match length {
        Expr::Group(inner) => literal_length(&inner.expr),
        Expr::Lit(syn::ExprLit { lit: Lit::Int(integer), .. }) => integer.base10_parse().ok(),
        _ => None,
    }
}

/// Strips parentheses and shared references.
pub fn peel(ty: &Type) -> &Type {
    match ty {
        Type::Paren(inner) => peel(&inner.elem),
        Type::Group(inner) => peel(&inner.elem),
        Type::Reference(inner) if inner.mutability.is_none() => peel(&inner.elem),
        _ => ty,
    }
}

/// How many references [`peel`] strips.
pub fn references(ty: &Type) -> usize {
    match ty {
        Type::Paren(inner) => references(&inner.elem),
        Type::Group(inner) => references(&inner.elem),
        Type::Reference(inner) if inner.mutability.is_none() => 1 + references(&inner.elem),
        _ => 0,
    }
}
