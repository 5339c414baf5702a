//! `minimize` and `subject_to`: a sum with each term once, and equations, all over the expressions of `affine`.

use std::collections::BTreeMap;

use pdlyap_kernel::method::{Expression, Problem, Space, Summand, Variable};
use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, Token};

use super::affine::{Affine, Origin, Place, Unknowns};
use super::{Interpreter, Outcome, refuse};
use crate::argument::Role;
use crate::lfr::Lfr;
use crate::options::Options;
use crate::oracle::Oracle;
use crate::scalar::Scalar;

/// A summand of the objective.
struct Application<'a> {
    name: &'a Expr,
    conjugate: bool,
    arguments: &'a Punctuated<Expr, Token![,]>,
}

impl<'a> Application<'a> {
    /// Reads `f(..)`, `f.conj()(..)` or `f.conj(..)`.
    fn read(summand: &'a Expr) -> Option<Self> {
        let flips = |call: &syn::ExprMethodCall| call.method == "conj" || call.method == "inverse";
        let (name, conjugate, arguments) = match summand {
            Expr::Call(call) => match bare(&call.func) {
                Expr::MethodCall(inner) if flips(inner) && inner.args.is_empty() => {
                    (&*inner.receiver, true, &call.args)
                }
                name => (name, false, &call.args),
            },
            Expr::MethodCall(call) if flips(call) => (&*call.receiver, true, &call.args),
            _ => return None,
        };
        Some(Self { name: bare(name), conjugate, arguments })
    }
}

fn bare(expression: &Expr) -> &Expr {
    match expression {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        _ => expression,
    }
}

fn summands(objective: &Expr) -> Vec<&Expr> {
    match bare(objective) {
        Expr::Binary(sum) if matches!(sum.op, BinOp::Add(_)) => [summands(&sum.left), summands(&sum.right)].concat(),
        single => vec![single],
    }
}

impl<'a> Interpreter<'a> {
    pub(super) fn problem(&mut self, options: &'a Options, step: &Lfr) -> Outcome<'a, Option<Problem<Scalar>>> {
        let Some(objective) = &options.minimize else { return Ok(None) };
        let language = self.signature.language;
        if let Some(w) = self.signature.name_of(Role::Mixing) {
            let message = format!(
                "with the `{}` matrix `{w}` the problem is consensus; remove `minimize` and `subject_to`",
                language.kind("Mixing")
            );
            return refuse(objective, message);
        }
        self.bind_arguments(false, |argument| {
            let in_factor = matches!(argument.role, Role::Parameter | Role::Array(_) | Role::Matrix(_));
            (!in_factor).then_some("cannot stand here; a factor in the problem is made of parameters and the matrix")
        });
        let mut unknowns = Unknowns::default();
        let mut applied = self.objective(objective, &mut unknowns, step)?;
        let constraints: Vec<Affine> = options
            .subject_to
            .iter()
            .map(|constraint| self.constraint(constraint, &mut unknowns))
            .collect::<Outcome<'a, _>>()?;

        let mut variables = Vec::new();
        for &(ident, place) in &unknowns.0 {
            let Place::Known(space) = place else {
                let message = format!(
                    "nothing ties `{ident}` to the objective, the matrix or an `{}`, so it has no space; \
                     check its spelling",
                    language.kind("Rhs")
                );
                return refuse(ident, message);
            };
            variables.push(Variable { name: syn::ext::IdentExt::unraw(ident).to_string(), space });
        }
        let expression = |Affine { place, terms }: Affine, conjugate: bool| {
            let space = match place {
                Place::Known(space) => space,
                Place::Like(variable) => variables[variable].space,
            };
            let term = |((source, word), weight): ((Origin, Vec<Space>), Scalar)| {
                let (source, first) = match source {
                    Origin::Variable(index) => (index, variables[index].space),
                    Origin::Rhs(matrix) => (variables.len() + matrix, Space::DUALS[matrix]),
                };
                Summand { source, route: [vec![first], word].concat(), weight }
            };
            let terms = terms.into_iter().map(term).collect();
            Expression { space, conjugate, terms }
        };
        let argument = |(index, space): (usize, Space)| match applied.remove(&index) {
            Some((affine, conjugate)) => expression(affine, conjugate),
            None => Expression { space, conjugate: false, terms: Vec::new() },
        };
        let arguments = self.spaces().into_iter().enumerate().map(argument).collect();
        let constraints = constraints.into_iter().map(|constraint| expression(constraint, false)).collect();
        Ok(Some(Problem { variables, arguments, constraints }))
    }

    /// For each term's index, what it is applied to and whether as its conjugate.
    fn objective(
        &mut self,
        objective: &'a Expr,
        unknowns: &mut Unknowns<'a>,
        step: &Lfr,
    ) -> Outcome<'a, BTreeMap<usize, (Affine, bool)>> {
        let terms = self.signature.functions().enumerate().filter(|(_, (term, _))| term.role.in_problem());
        let terms: Vec<_> = terms.collect();
        let language = self.signature.language;
        let [function, monotone, set] = ["Function", "Monotone", "ConvexSet"].map(|name| language.kind(name));
        let mut applied = BTreeMap::new();
        for summand in summands(objective) {
            let Some(Application { name, conjugate, arguments }) = Application::read(summand) else {
                let message = format!(
                    "the objective is a sum of the `{function}`, `{monotone}` and `{set}` arguments, each as `f(..)` or \
                     `f.conj()(..)`; put a weight or a sign inside the term"
                );
                return refuse(summand, message);
            };
            let f = self.speller.text(name);
            let named = if let Expr::Path(path) = name { path.path.get_ident() } else { None };
            let named = named.and_then(|ident| self.signature.find(ident));
            let Some(&(index, (term, space))) =
                terms.iter().find(|(_, (term, _))| named.is_some_and(|named| std::ptr::eq(named, *term)))
            else {
                let fix = if named.is_some() { "leave it out".to_owned() } else { format!("add `{f}: {function}`") };
                return refuse(name, format!("`{f}` is not a `{function}`, `{monotone}` or `{set}` argument; {fix}"));
            };
            if conjugate && term.role.term().is_some_and(|(kind, _)| kind.flip.is_none()) {
                return refuse(
                    summand,
                    format!("a set has no conjugate; write `{f}(..)` for its constraint, or declare `{f}: {function}`"),
                );
            }
            if applied.contains_key(&index) {
                return refuse(
                    summand,
                    format!("`{f}` is in the objective twice; take a second argument for this term"),
                );
            }
            let Some(argument) = arguments.first().filter(|_| arguments.len() == 1) else {
                return refuse(summand, format!("a term takes one vector; write `{f}(x)`"));
            };
            let affine = self.affine(argument, unknowns)?;
            if let Err((found, _)) = unknowns.unify(affine.place, Place::Known(space)) {
                let across = if found == Space::Primal || space == Space::Primal {
                    "map it across with the matrix, or "
                } else {
                    ""
                };
                let message = format!(
                    "`{f}` takes a {space} vector, but this is {found} in this problem; {across}declare `{f}: {}`",
                    term.role.type_on(found, language)
                );
                return refuse(argument, message);
            }
            applied.insert(index, (varying(affine, argument)?, conjugate));
        }
        match terms.iter().find(|(index, _)| !applied.contains_key(index)) {
            Some(&(function, (missing, _))) => {
                let f = missing.name();
                // A method inverts the gradient of its kernel.
                let remedy = match step
                    .channels
                    .iter()
                    .any(|channel| channel.oracle == Oracle::ConjugateGradient { function })
                {
                    true => "a function that is no term of the problem, such as a Bregman kernel, cannot be stated"
                        .to_owned(),
                    false => format!("add `+ {f}(..)`"),
                };
                refuse(objective, format!("`{f}` is an argument but not in the objective; {remedy}"))
            }
            None => Ok(applied),
        }
    }

    fn constraint(&mut self, constraint: &'a Expr, unknowns: &mut Unknowns<'a>) -> Outcome<'a, Affine> {
        let equation = match bare(constraint) {
            Expr::Binary(binary) if matches!(binary.op, BinOp::Eq(_)) => binary,
            Expr::Binary(binary) if matches!(binary.op, BinOp::Le(_) | BinOp::Ge(_) | BinOp::Lt(_) | BinOp::Gt(_)) => {
                let message = "an inequality is a term of the objective; for Ax ≤ b write \
                               `minimize = f(x) + h(a * x - b)`, with `h: Function<Dual>` the indicator of the \
                               nonpositive orthant";
                return refuse(&binary.op, message);
            }
            _ => {
                let message = "a constraint is one equation; write `subject_to = a * x == b`, once for each";
                return refuse(constraint, message);
            }
        };
        let affine = if self.is_zero(&equation.right)? {
            self.affine(&equation.left, unknowns)?
        } else if self.is_zero(&equation.left)? {
            self.affine(&equation.right, unknowns)?
        } else {
            self.affine_sum(equation, unknowns)?
        };
        varying(affine, constraint)
    }

    fn is_zero(&mut self, side: &'a Expr) -> Outcome<'a, bool> {
        Ok(matches!(bare(side), Expr::Lit(_)) && self.evaluate(side)?.scalar().is_some_and(|value| value.is_zero()))
    }
}

fn varying<'a>(affine: Affine, tokens: &Expr) -> Outcome<'a, Affine> {
    if affine.terms.keys().all(|(source, _)| matches!(source, Origin::Rhs(_))) {
        return refuse(tokens, "this depends on no variable of the problem; write it in one, such as `x`");
    }
    Ok(affine)
}
