//! The role of each argument, read from its type.

use pdlyap_kernel::method::{Language, Space};
use syn::ext::IdentExt;
use syn::{Attribute, Error, Expr, FnArg, Ident, Pat, PatIdent, Result, ReturnType, Type};

use crate::argument::{self, Role, literal_length, peel, role_of};
use crate::limits;

/// One argument of the annotated function.
pub struct Argument {
    /// Its name, as written.
    pub ident: Ident,
    /// What its type makes it.
    pub role: Role,
    pub(crate) mutable: bool,
    /// The number of `&`s before its type, and of `ref`s before its name.
    pub(crate) references: usize,
    /// Its type, without any `&`.
    pub ty: Type,
    /// Its documentation.
    pub docs: Vec<Attribute>,
    /// The expression in its `#[start(..)]`.
    pub(crate) start: Option<Expr>,
}

impl Argument {
    /// Its name, without any `r#`.
    pub fn name(&self) -> String {
        self.ident.unraw().to_string()
    }

    /// The names of the numbers in it: one for a parameter, `steps[0]`, `steps[1]` and so on for an array, or none.
    pub fn entries(&self) -> Vec<String> {
        match self.role {
            Role::Parameter => vec![self.name()],
            Role::Array(length) => (0..length).map(|index| format!("{}[{index}]", self.name())).collect(),
            _ => Vec::new(),
        }
    }
}

/// The arguments that have a role, in their order.
pub struct Signature {
    /// The arguments.
    pub arguments: Vec<Argument>,
    /// That of the user. The tokens are Rust all the same.
    pub(crate) language: Language,
}

impl Signature {
    /// Reads what it can, so that a stub can stand in after an error, and returns the first error.
    pub(crate) fn read(source: &syn::Signature, language: Language) -> (Self, Result<()>) {
        let mut signature = Self { arguments: Vec::new(), language };
        let mut outcome = plain_function(source);
        for input in &source.inputs {
            outcome = outcome.and(signature.push(input));
        }
        let outcome = outcome.and_then(|()| signature.validate(source));
        (signature, outcome)
    }

    /// The arguments that have `role`.
    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Argument> {
        self.arguments.iter().filter(move |argument| argument.role == role)
    }

    /// The states, with their spaces.
    pub fn states(&self) -> impl Iterator<Item = (&Argument, Space)> {
        self.arguments.iter().filter_map(|argument| match argument.role {
            Role::State(space) => Some((argument, space)),
            _ => None,
        })
    }

    /// The states and sequences, whose next values the method returns.
    pub(crate) fn updated(&self) -> impl Iterator<Item = &Argument> {
        self.arguments.iter().filter(|argument| argument.role.is_updated())
    }

    /// The indices of the states that have a start.
    pub(crate) fn started(&self) -> impl Iterator<Item = usize> {
        self.states().enumerate().filter(|(_, (state, _))| state.start.is_some()).map(|(index, _)| index)
    }

    /// The parameters and arrays of them.
    pub fn parameters(&self) -> impl Iterator<Item = &Argument> {
        self.arguments.iter().filter(|argument| matches!(argument.role, Role::Parameter | Role::Array(_)))
    }

    /// The `Function`, `Monotone`, `ConvexSet` and `Noise` arguments, with their spaces. A noise is listed as primal: only the body
    /// tells its space.
    pub fn functions(&self) -> impl Iterator<Item = (&Argument, Space)> {
        self.arguments.iter().filter_map(|argument| Some((argument, argument.role.term()?.1)))
    }

    /// The `Mixing` argument, or else the `Matrix` arguments by their numbers.
    pub fn matrices(&self) -> impl Iterator<Item = &Argument> {
        let roles = std::iter::once(Role::Mixing).chain(Space::DUALS.map(Role::Matrix));
        roles.filter_map(|role| self.with_role(role).next())
    }

    /// The `Rhs` of each of those, if it has one.
    pub fn right_sides(&self) -> impl Iterator<Item = Option<&Argument>> {
        self.matrices().zip(Space::DUALS).map(|(_, space)| self.with_role(Role::Rhs(space)).next())
    }

    pub(crate) fn matrix_name(&self, matrix: usize) -> Option<String> {
        self.matrices().nth(matrix).map(Argument::name)
    }

    pub(crate) fn find(&self, ident: &Ident) -> Option<&Argument> {
        self.arguments.iter().find(|argument| argument.ident.unraw() == ident.unraw())
    }

    /// The name of the matrix or right-hand side, if there is one.
    pub fn name_of(&self, role: Role) -> Option<String> {
        self.with_role(role).next().map(Argument::name)
    }

    /// The return type that the state arguments call for.
    pub(crate) fn return_type(&self) -> String {
        let name = |argument: &Argument| match argument.role {
            Role::State(space) => self.language.vector(space),
            other => self.language.kind(other.name()),
        };
        let spaces: Vec<String> = self.updated().map(name).collect();
        match spaces.as_slice() {
            [only] => only.clone(),
            _ => format!("({})", spaces.join(", ")),
        }
    }

    fn push(&mut self, input: &FnArg) -> Result<()> {
        let FnArg::Typed(typed) = input else {
            return Err(Error::new_spanned(input, "a method is a free function; pass parameters as `f64` arguments"));
        };
        let Pat::Ident(binding @ PatIdent { subpat: None, .. }) = &*typed.pat else {
            return Err(Error::new_spanned(&typed.pat, "give each argument a plain name, as in `x: Primal`"));
        };
        if self.find(&binding.ident).is_some() {
            return Err(Error::new_spanned(
                binding,
                format!("two arguments are named `{}`; rename one", binding.ident),
            ));
        }
        let ty = peel(&typed.ty);
        let role = argument_role(ty, &typed.ty);
        let start = read_start(&typed.attrs, role.as_ref().is_ok_and(|role| role.is_updated()));
        // A number of the wrong type still gets its field, or building the stub would be a second error.
        if let Some(role) = role.as_ref().ok().copied().or(is_numeric(ty).then_some(Role::Parameter)) {
            self.arguments.push(Argument {
                ident: binding.ident.clone(),
                role,
                mutable: binding.mutability.is_some(),
                references: argument::references(&typed.ty) + usize::from(binding.by_ref.is_some()),
                ty: ty.clone(),
                docs: typed.attrs.iter().filter(|attribute| attribute.path().is_ident("doc")).cloned().collect(),
                start: start.clone().unwrap_or_default(),
            });
        }
        role.and(start).map(drop)
    }

    fn validate(&self, source: &syn::Signature) -> Result<()> {
        let refuse = |ident: &Ident, message: &str| Err(Error::new_spanned(ident, message));
        let language = self.language;
        let free = Space::DUALS.into_iter().find(|&space| self.name_of(Role::Matrix(space)).is_none());
        for (place, Argument { ident, role, .. }) in self.arguments.iter().enumerate() {
            let Some(first) = self.arguments[..place].iter().find(|earlier| earlier.role == *role).map(Argument::name)
            else {
                continue;
            };
            match (role, free) {
                (Role::Mixing, _) => {
                    return refuse(
                        ident,
                        &format!(
                            "a method takes at most one `{}`; stack the networks into one",
                            language.kind("Mixing")
                        ),
                    );
                }
                (Role::Rhs(_), _) => {
                    return refuse(
                        ident,
                        &format!(
                            "a matrix has at most one `{}`; stack the constraints into one, or write `{}` for that of `{}`",
                            language.kind("Rhs"),
                            language.kind_with("Rhs", "1"),
                            language.kind_with("Matrix", "1")
                        ),
                    );
                }
                (Role::Iteration | Role::Horizon, _) => {
                    return refuse(
                        ident,
                        &format!("`{first}` is the `{}` already; use that", language.kind(role.name())),
                    );
                }
                (Role::Matrix(_), None) => return refuse(ident, &argument::fifth_matrix(language)),
                (Role::Matrix(_), Some(space)) => {
                    let matrix = language.numbered("Matrix", space);
                    let dual = language.vector(space);
                    return refuse(
                        ident,
                        &format!(
                            "`{first}` has this type already; write `{ident}: {matrix}`, and `{dual}` for the vectors of its space"
                        ),
                    );
                }
                _ => {}
            }
        }
        let is_matrix = |argument: &Argument| matches!(argument.role, Role::Matrix(_));
        let foreign = self.arguments.iter().find(|argument| argument.role.dual().is_some() || is_matrix(argument));
        if let (Some(w), Some(foreign)) = (self.name_of(Role::Mixing), foreign) {
            let message = format!(
                "with the `{}` matrix `{w}` the problem is consensus, which has no A and no dual space; \
                 remove `{}`{}",
                language.kind("Mixing"),
                foreign.name(),
                if matches!(foreign.role, Role::Matrix(_) | Role::Rhs(_)) { "" } else { ", or make it primal" }
            );
            return refuse(&foreign.ident, &message);
        }
        for argument in &self.arguments {
            let message = match (argument.role, argument.role.dual()) {
                (Role::Matrix(space), _) if let Some(free) = free.filter(|&free| free < space) => {
                    format!("there is no `{}`; number the matrices without a gap", language.numbered("Matrix", free))
                }
                (_, Some(space)) if self.name_of(Role::Matrix(space)).is_some() => continue,
                (_, Some(Space::Dual)) => {
                    format!(
                        "`{}` is in the space of Ax, but there is no A; add `a: {}`",
                        argument.name(),
                        language.kind("Matrix")
                    )
                }
                (_, Some(space)) => format!(
                    "`{}` is in the space {space}, which no matrix maps to; add a `{}`",
                    argument.name(),
                    language.numbered("Matrix", space)
                ),
                _ => continue,
            };
            return refuse(&argument.ident, &message);
        }
        if let Some(Argument { ident, .. }) = self.with_role(Role::Sequence).find(|sequence| sequence.start.is_none()) {
            let start = language
                .pick(format!("`#[start(1.0)] {ident}: Sequence`"), language.start(&ident.unraw().to_string(), "1.0"));
            return refuse(ident, &format!("a sequence needs a first value; write {start}"));
        }
        if self.states().next().is_none() {
            return refuse(
                &source.ident,
                &format!("a method needs a state; add an argument such as `x: {}`", language.vector(Space::Primal)),
            );
        }
        if let Some((extra, _)) = self.states().nth(limits::STATES) {
            return refuse(&extra.ident, &format!("a method has at most {} states; use fewer", limits::STATES));
        }
        if self.functions().all(|(term, _)| !term.role.in_problem()) {
            let game = "; for a bilinear game, also add `f.grad(x)` where the step uses Aᵀy, and give `f` the class F(0, 0) of the \
                        linear functions";
            let game = if self.name_of(Role::Matrix(Space::Dual)).is_some() { game } else { "" };
            return refuse(
                &source.ident,
                &format!(
                    "a method needs an objective; add an argument such as `f: {}`{game}",
                    language.kind("Function")
                ),
            );
        }
        self.validate_output(source)
    }

    fn validate_output(&self, source: &syn::Signature) -> Result<()> {
        let message = || {
            format!(
                "a method returns its next state in the order of the state arguments; write `-> {}`",
                self.return_type()
            )
        };
        let ReturnType::Type(_, output) = &source.output else {
            return Err(Error::new_spanned(&source.ident, message()));
        };
        let declared: Vec<Option<Role>> = match peel(output) {
            Type::Tuple(tuple) => tuple.elems.iter().map(role_of).collect(),
            single => vec![role_of(single)],
        };
        if declared.into_iter().eq(self.updated().map(|state| Some(state.role))) {
            Ok(())
        } else {
            Err(Error::new_spanned(output, message()))
        }
    }
}

fn plain_function(source: &syn::Signature) -> Result<()> {
    if !source.generics.params.is_empty() {
        return Err(Error::new_spanned(&source.generics, "a method is not generic; pass numbers as `f64` arguments"));
    }
    if source.asyncness.is_some() || source.abi.is_some() || source.variadic.is_some() {
        return Err(Error::new_spanned(&source.ident, "a method is a plain `fn`; remove its qualifiers"));
    }
    Ok(())
}

/// The role of an argument of type `ty`, which was `written` with any `&`.
fn argument_role(ty: &Type, written: &Type) -> Result<Role> {
    let message = match ty {
        _ if let Some(role) = role_of(ty) => return Ok(role),
        Type::Array(array) if is_float(&array.elem) => match literal_length(&array.len) {
            Some(length) if length <= limits::ENTRIES => return Ok(Role::Array(length)),
            _ => {
                let message = format!(
                    "the macro needs the length of this array; write a literal of at most {}, as in `[f64; 3]`",
                    limits::ENTRIES
                );
                return Err(Error::new_spanned(&array.len, message));
            }
        },
        _ if argument::is_past_the_last(ty) => argument::fifth_matrix(Language::Rust),
        _ if is_primitive(ty) => argument::UNSUPPORTED.to_owned(),
        _ => format!("{}; {}", argument::UNSUPPORTED, argument::further()),
    };
    Err(Error::new_spanned(written, message))
}

fn read_start(attributes: &[Attribute], on_state: bool) -> Result<Option<Expr>> {
    let mut starts = attributes.iter().filter(|attribute| attribute.path().is_ident("start"));
    match (starts.next(), starts.next()) {
        (None, _) => Ok(None),
        (Some(start), _) if !on_state => Err(Error::new_spanned(start, MISPLACED_START)),
        (_, Some(second)) => Err(Error::new_spanned(second, "a state has one start; remove this one")),
        (Some(start), None) => start.parse_args().map(Some).map_err(|_| {
            Error::new_spanned(start, "a start is one expression in brackets; write it as in `#[start(f.grad(x))]`")
        }),
    }
}

pub const MISPLACED_START: &str = "only a state has a start; put this before a `Primal` or `Dual` argument, or make a number that changes a `Sequence`";

fn is_float(ty: &Type) -> bool {
    !matches!(ty, Type::Reference(_)) && role_of(ty) == Some(Role::Parameter)
}

fn is_numeric(ty: &Type) -> bool {
    if let Type::Array(array) = ty { is_float(&array.elem) || is_numeric(&array.elem) } else { is_primitive(ty) }
}

fn is_primitive(ty: &Type) -> bool {
    const NAMES: [&str; 12] = ["f32", "bool", "usize", "isize", "u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"];
    matches!(ty, Type::Path(path) if NAMES.iter().any(|name| path.path.is_ident(name)))
}
