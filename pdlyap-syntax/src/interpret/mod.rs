//! A symbolic run of the body: statements and control flow here, operators in `arithmetic`, calls
//! in `calls`, then the `start`, the problem's `statement` and each `measure`. It stops at the first thing that has no
//! linear fractional representation.

mod affine;
mod arithmetic;
mod arrays;
mod calls;
mod comments;
mod inference;
mod integer;
mod literal;
mod measure;
mod spaces;
mod start;
mod statement;
mod types;
mod value;
mod variables;

use std::collections::HashMap;
use std::rc::Rc;

use pdlyap_kernel::method::Space;
use quote::ToTokens;
use syn::{Block, Expr, ExprBinary, ExprField, ExprForLoop, ExprIf, ExprIndex, Item, ItemFn, Member, Pat, Stmt};

use self::comments::Divisors;
use self::inference::Inference;
pub use self::measure::derive_measure;
use self::value::{Access, Closure, Operator, Scope, Term, Value};
use crate::argument::Role;
use crate::derivation::Derivation;
use crate::lfr::{Lfr, Recorder, Vector};
use crate::options::Options;
use crate::scalar::{Moving, Operation, Scalar};
use crate::signature::{Argument, Signature};
use crate::source::{self, Speller};
use crate::{limits, oracle};

/// Why evaluation left an expression early.
enum Exit<'a> {
    Return(Value<'a>, &'a dyn ToTokens),
    Refusal(syn::Error),
}

type Outcome<'a, T = Value<'a>> = Result<T, Exit<'a>>;

fn refuse<'a, T>(tokens: &dyn ToTokens, message: impl std::fmt::Display) -> Outcome<'a, T> {
    Err(Exit::Refusal(syn::Error::new_spanned(tokens, message)))
}

const STATE_BRANCH: &str = "this branch depends on the state, so the update is not linear; \
                            branch on parameters only, or use `prox` for a projection or threshold";
const PARAMETER_BRANCH: &str = "a branch on parameters can only choose a scalar, since the LFR has one shape; \
                                write `let t = if .. { .. } else { .. };` and use `t` as a weight";

struct Interpreter<'a> {
    signature: &'a Signature,
    lfr: Recorder,
    /// The space in which each noise was first used, by its index among the terms.
    noises: HashMap<usize, Space>,
    scope: Scope<'a>,
    /// Whether the condition of an `if` is being evaluated.
    in_condition: bool,
    /// Whether a measure is being evaluated, in which inner products and values have a meaning.
    in_measure: bool,
    /// The conditions on the parameters under which this code runs, each with the value that it must have.
    guards: Vec<(Scalar, bool)>,
    inference: Inference<'a>,
    /// The last value that each variable of the source was bound to.
    bound: HashMap<*const Pat, Value<'a>>,
    divisors: Divisors,
    speller: Speller,
    iterations: usize,
    work: usize,
    depth: usize,
}

/// Runs the body, the starts and the stated problem.
pub fn derive(signature: &Signature, function: &ItemFn, options: &Options) -> syn::Result<Derivation> {
    let mut interpreter = Interpreter::new(signature, function);
    let (step, start, sequences) = interpreter.method(function).map_err(refusal)?;
    let problem = interpreter.problem(options, &step).map_err(refusal)?;
    let spaces = interpreter.spaces();
    let assumptions = interpreter.inference.finish()?;
    Ok(Derivation { algebra: interpreter.lfr.algebra, step, start, sequences, problem, spaces, assumptions })
}

fn refusal(exit: Exit<'_>) -> syn::Error {
    match exit {
        Exit::Refusal(error) => error,
        Exit::Return(_, tokens) => {
            syn::Error::new_spanned(tokens, "there is nothing to return from here; drop `return`")
        }
    }
}

/// The next states, and the next value of each sequence.
fn next_state(signature: &Signature, value: &Value<'_>) -> Option<(Vec<Vector>, Vec<Scalar>)> {
    let parts = match value {
        Value::Tuple(parts) => parts,
        single => std::slice::from_ref(single),
    };
    let mut vectors = Vec::new();
    let mut scalars = Vec::new();
    for (part, argument) in parts.iter().zip(signature.updated()) {
        match (part.clone().peeled().0, argument.role) {
            (Value::Vector(vector), Role::State(space)) if vector.space == space => vectors.push(vector),
            (value, Role::Sequence) => scalars.push(value.scalar()?),
            _ => return None,
        }
    }
    (parts.len() == signature.updated().count()).then_some((vectors, scalars))
}

impl<'a> Interpreter<'a> {
    fn new(signature: &'a Signature, function: &ItemFn) -> Self {
        Self {
            signature,
            lfr: Recorder::default(),
            noises: HashMap::new(),
            scope: Scope::default(),
            in_condition: false,
            in_measure: false,
            guards: Vec::new(),
            inference: Inference::default(),
            bound: HashMap::new(),
            divisors: Divisors::within(&[function.sig.paren_token.span.join(), function.block.brace_token.span.join()]),
            speller: Speller { language: signature.language, ..Speller::default() },
            iterations: 0,
            work: 0,
            depth: 0,
        }
    }

    /// The step, any start, and the first and the next value of each sequence.
    fn method(&mut self, function: &'a ItemFn) -> Outcome<'a, (Lfr, Option<Lfr>, Vec<[Scalar; 2]>)> {
        let (step, later) = self.body(&function.block)?;
        let (start, first) = self.start()?;
        Ok((step, start, first.into_iter().zip(later).map(<[Scalar; 2]>::from).collect()))
    }

    fn body(&mut self, body: &'a Block) -> Outcome<'a, (Lfr, Vec<Scalar>)> {
        self.bind_arguments(true, |_| None);
        let tail: &dyn ToTokens = body.stmts.last().map_or(body, |last| last);
        let (value, tokens) = match self.block(body) {
            Ok(value) => (value, tail),
            Err(Exit::Return(value, tokens)) => (value, tokens),
            Err(refusal) => return Err(refusal),
        };
        let (value, _) = value.peeled();
        let Some((next, sequences)) = next_state(self.signature, &value) else {
            let names: Vec<String> = self.signature.updated().map(|state| format!("`{}`", state.name())).collect();
            let message = format!(
                "this returns {}, but the next state is `{}`; return the next {}{}",
                value.kind(),
                self.signature.return_type(),
                names.join(", then "),
                if value.holds_dual() { self.spaces_hint() } else { String::new() }
            );
            return refuse(tokens, message);
        };
        Ok((self.lfr.finish(next.len(), &next), sequences))
    }

    /// Begins a scope with the arguments alone. `barred` says why one may not be used, after its name.
    fn bind_arguments(&mut self, assignable: bool, barred: impl Fn(&Argument) -> Option<&'static str>) {
        let mut states = 0;
        let mut parameters = 0;
        let mut functions = 0;
        let mut sequences = 0;
        let next = |count: &mut usize| std::mem::replace(count, *count + 1);
        self.scope = Scope::default();
        for argument in &self.signature.arguments {
            let mut number = |name| Value::Scalar(self.lfr.algebra.parameter(next(&mut parameters), name));
            let value = match argument.role {
                Role::State(space) => Value::Vector(self.lfr.state(next(&mut states), space)),
                Role::Parameter => {
                    self.inference.assume_float(&argument.ty);
                    number(argument.name())
                }
                Role::Array(_) => {
                    if let syn::Type::Array(array) = &argument.ty {
                        self.inference.assume_float(&array.elem);
                    }
                    Value::Array(argument.entries().into_iter().map(number).collect())
                }
                Role::Term(kind, space) => {
                    Value::Term(Term { index: next(&mut functions), kind, space, conjugate: false })
                }
                Role::Matrix(space) => Value::Operator(Operator::matrix(space)),
                Role::Mixing => Value::Operator(Operator::matrix(Space::Primal)),
                Role::Rhs(space) => Value::Vector(self.lfr.rhs(space)),
                Role::Iteration => Value::Scalar(self.lfr.algebra.moving(Moving::Iteration, argument.name())),
                Role::Horizon => Value::Scalar(self.lfr.algebra.moving(Moving::Horizon, argument.name())),
                Role::Sequence => {
                    let index = next(&mut sequences);
                    let twin = self.signature.with_role(Role::Sequence).count() + index;
                    let value = self.lfr.algebra.moving(Moving::Sequence(index), argument.name());
                    Value::Scalar(self.lfr.algebra.written(value, Operation::Sequence { name: argument.name(), twin }))
                }
            };
            let value = barred(argument).map_or(value.behind(argument.references), Value::Barred);
            self.scope.declare(&argument.ident, Access::of(assignable && argument.mutable), Some(value), None);
        }
    }

    /// The space of each term, with that of a noise as it was used.
    fn spaces(&self) -> Vec<Space> {
        let terms = self.signature.functions().enumerate();
        terms.map(|(index, (_, space))| self.noises.get(&index).copied().unwrap_or(space)).collect()
    }

    fn spend(&mut self, work: usize, tokens: &dyn ToTokens) -> Outcome<'a, ()> {
        self.work += work;
        if self.work > limits::WORK {
            let message = format!(
                "the unrolled body is past the limit of {} operations; shorten its loops or closures",
                limits::WORK
            );
            return refuse(tokens, message);
        }
        Ok(())
    }

    /// Runs `run` in `scope`, then goes back to the present scope.
    fn within<T>(&mut self, scope: Scope<'a>, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let outcome = run(self);
        self.scope = outer;
        outcome
    }

    fn block(&mut self, block: &'a Block) -> Outcome<'a> {
        self.within(self.scope.clone(), |this| {
            // As in Rust, a `const` hides an outer name in its whole block.
            let constants = block.stmts.iter().filter_map(|statement| match statement {
                Stmt::Item(Item::Const(constant)) => Some(constant),
                _ => None,
            });
            constants.clone().for_each(|constant| this.scope.declare(&constant.ident, Access::Constant, None, None));
            for constant in constants {
                this.spend(this.scope.len() / 8, constant)?;
                let scope = this.scope.barring(|variable| variable.access != Access::Constant, NOT_CONSTANT);
                let value = this.within(scope, |this| this.held(&constant.expr))?;
                let value = this.annotated(value, &constant.ty)?;
                this.scope.declare(&constant.ident, Access::Constant, Some(value), None);
            }
            let Some((last, earlier)) = block.stmts.split_last() else { return Ok(Value::unit()) };
            earlier.iter().try_for_each(|statement| discard(&this.statement(statement)?, statement))?;
            this.statement(last)
        })
    }

    fn statement(&mut self, statement: &'a Stmt) -> Outcome<'a> {
        match statement {
            Stmt::Local(local) => {
                let value = match &local.init {
                    Some(init) if init.diverge.is_some() => {
                        return refuse(local, "write a plain `let`, with no `else`");
                    }
                    Some(init) => Some(self.held(&init.expr)?),
                    None => None,
                };
                self.bind(&local.pat, value)?;
            }
            // A `;` alone.
            Stmt::Expr(Expr::Verbatim(tokens), _) if tokens.is_empty() => {}
            Stmt::Expr(expression, None) => return self.held(expression),
            Stmt::Expr(expression, Some(_)) => drop(self.evaluate(expression)?),
            Stmt::Item(Item::Const(_)) => {}
            Stmt::Item(item) => {
                return refuse(item, "only `const` items can stand in a method; write a helper as a closure");
            }
            Stmt::Macro(call) => return refuse(&call.mac, MACRO),
        }
        Ok(Value::unit())
    }

    /// The value of an operand. A reference stands for what it refers to.
    fn evaluate(&mut self, expression: &'a Expr) -> Outcome<'a> {
        self.held(expression).map(|value| value.peeled().0)
    }

    /// The value as a variable would hold it, with its references.
    fn held(&mut self, expression: &'a Expr) -> Outcome<'a> {
        self.spend(1, expression)?;
        let value = self.deeper(expression, |this| this.dispatch(expression))?;
        self.no_floor_division(expression, &value).map(|()| value)
    }

    fn deeper<T>(&mut self, tokens: &dyn ToTokens, run: impl FnOnce(&mut Self) -> Outcome<'a, T>) -> Outcome<'a, T> {
        if self.depth == limits::DEPTH {
            let message = format!("this is nested past the limit of {} levels; split it with `let`", limits::DEPTH);
            return refuse(tokens, message);
        }
        self.depth += 1;
        let outcome = run(self);
        self.depth -= 1;
        outcome
    }

    fn dispatch(&mut self, expression: &'a Expr) -> Outcome<'a> {
        match expression {
            Expr::Lit(literal) => self.literal(&literal.lit, false),
            Expr::Path(path) => self.path(path),
            Expr::Paren(inner) => self.held(&inner.expr),
            Expr::Group(inner) => self.held(&inner.expr),
            Expr::Reference(inner) if inner.mutability.is_none() => Ok(self.held(&inner.expr)?.behind(1)),
            Expr::Block(inner) => self.block(&inner.block),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::If(branch) => self.branch(branch),
            Expr::ForLoop(repeat) => self.unroll(repeat),
            Expr::Tuple(tuple) => Ok(Value::Tuple(self.list(&tuple.elems)?.into())),
            Expr::Array(array) => self.array(array),
            Expr::Field(field) => self.field(field),
            Expr::Index(access) => self.index(access),
            Expr::Closure(source) => {
                self.spend(if source.capture.is_some() { self.scope.len() } else { 0 }, source)?;
                let scope = if source.capture.is_some() { self.scope.copied() } else { self.scope.clone() };
                Ok(Value::Closure(Rc::new(Closure {
                    source,
                    scope: scope.into(),
                    left: self.work.into(),
                    pointer: None,
                })))
            }
            Expr::Assign(assignment) => {
                let value = self.held(&assignment.right)?;
                self.assign(&assignment.left, value)
            }
            Expr::Return(exit) if self.in_branch() => refuse(exit, PARAMETER_BRANCH),
            Expr::Return(exit) => {
                let value = exit.expr.as_deref().map_or(Ok(Value::unit()), |value| self.held(value))?;
                Err(Exit::Return(value, exit))
            }
            _ => unsupported(expression),
        }
    }

    fn list(&mut self, items: impl IntoIterator<Item = &'a Expr>) -> Outcome<'a, Vec<Value<'a>>> {
        items.into_iter().map(|item| self.held(item)).collect()
    }

    fn array(&mut self, array: &'a syn::ExprArray) -> Outcome<'a> {
        let items = self.list(&array.elems)?;
        let mut typed: Vec<Value<'a>> = Vec::with_capacity(items.len());
        for item in items {
            let Some(model) = typed.last() else {
                typed.push(item);
                continue;
            };
            if !self.has_type_of(model, &item, array)? {
                let message = format!(
                    "an array has entries of one type, but this has {} and {}; write a tuple, in round brackets",
                    model.kind(),
                    item.kind()
                );
                return refuse(array, message);
            }
            typed.push(self.like(model, item, array)?);
        }
        Ok(Value::Array(typed.into()))
    }

    fn field(&mut self, field: &'a ExprField) -> Outcome<'a> {
        let owner = || source::text(&field.base);
        match (self.evaluate(&field.base)?, &field.member) {
            (Value::Operator(_), Member::Named(name))
                if ["T", "t", "H", "transpose"].iter().any(|known| name == known) =>
            {
                refuse(name, format!("the transpose is a call; write `{}.t()`", owner()))
            }
            (Value::Term(_), Member::Named(name)) => {
                let message = format!(
                    "`{}` has no fields, since its class is chosen after the method is written; for a bound of the class \
                     add an argument such as `{name}: f64`, and call an oracle with brackets",
                    owner()
                );
                refuse(field, message)
            }
            (Value::Array(_), _) => refuse(
                field,
                format!("an array has no fields; write `{0}[0]` for its first entry, or `{0}.len()`", owner()),
            ),
            (base, Member::Unnamed(index)) => self.component(base, Some(index.index.into()), field),
            (base, Member::Named(_)) => self.component(base, None, field),
        }
    }

    fn index(&mut self, access: &'a ExprIndex) -> Outcome<'a> {
        // Rust computes a temporary before the index, but reads a variable after it.
        let early = if is_variable(&access.expr) { None } else { Some(self.evaluate(&access.expr)?) };
        let index = self.evaluate(&access.index)?;
        self.no_outer_constant(&index, &access.index)?;
        if let Value::Integer(integer) = &index {
            self.inference.annotate(integer.class, &syn::parse_quote!(usize));
        }
        let base = early.map_or_else(|| self.evaluate(&access.expr), Ok)?;
        if matches!(base, Value::Tuple(_)) {
            return refuse(
                access,
                "this is a tuple, not an array; write `.0` for its first part, or make it with `[..]`",
            );
        }
        match (&base, index.scalar().filter(|index| self.lfr.algebra.changes(index))) {
            (Value::Array(parts), Some(index)) => self.changing_entry(parts, &index, access),
            _ => self.component(base, index.known_integer(), access),
        }
    }

    fn component(&self, base: Value<'a>, index: Option<i128>, whole: &dyn ToTokens) -> Outcome<'a> {
        match base {
            Value::Tuple(parts) | Value::Array(parts) => {
                match index.and_then(|index| parts.get(usize::try_from(index).ok()?)) {
                    Some(part) => Ok(part.clone()),
                    None => refuse(whole, format!("no such part; write a literal index below {}", parts.len())),
                }
            }
            Value::Vector(_) if self.in_condition => refuse(whole, STATE_BRANCH),
            other => refuse(
                whole,
                format!("the analysis holds in every dimension, so {} has no entries; use it whole", other.kind()),
            ),
        }
    }

    fn branch(&mut self, branch: &'a ExprIf) -> Outcome<'a> {
        let outer = std::mem::replace(&mut self.in_condition, true);
        let condition = self.evaluate(&branch.cond);
        self.in_condition = outer;
        let condition = match condition? {
            Value::Truth(condition) => condition,
            Value::Vector(_) => return refuse(&branch.cond, STATE_BRANCH),
            other => {
                return refuse(&branch.cond, format!("a condition compares parameters, but this is {}", other.kind()));
            }
        };
        let otherwise = |this: &mut Self| match &branch.else_branch {
            Some((_, otherwise)) => this.held(otherwise),
            None => Ok(Value::unit()),
        };
        if let Some(known) = condition.as_constant() {
            let value = if known.numerator == 0 { otherwise(self) } else { self.block(&branch.then_branch) }?;
            if branch.else_branch.is_none() && !value.is_unit() {
                return refuse(
                    branch,
                    format!("this `if` gives {}, but has no `else`; add one, or assign the value", value.kind()),
                );
            }
            return Ok(value);
        }
        let (then, references) = self.guarded(&condition, true, |this| this.block(&branch.then_branch))?.peeled();
        let chosen = match (&then, &self.guarded(&condition, false, otherwise)?.peeled().0) {
            (Value::Integer(then), Value::Integer(otherwise)) => {
                self.integer_choice(&condition, [then, otherwise], branch).map(Value::Integer)
            }
            (then, otherwise) if let (Some(then), Some(otherwise)) = (then.scalar(), otherwise.scalar()) => {
                let value = self.lfr.algebra.choice(&condition, &then, &otherwise);
                Ok(Value::Scalar(self.lfr.algebra.written(value, Operation::Choice(condition, then, otherwise))))
            }
            _ => refuse(&branch.cond, PARAMETER_BRANCH),
        };
        chosen.map(|value| value.behind(references))
    }

    /// Evaluates code that runs only for the parameters at which `condition` is `holds`.
    fn guarded(&mut self, condition: &Scalar, holds: bool, run: impl FnOnce(&mut Self) -> Outcome<'a>) -> Outcome<'a> {
        self.guards.push((condition.clone(), holds));
        let outcome = run(self);
        self.guards.pop();
        outcome
    }

    fn in_branch(&self) -> bool {
        !self.guards.is_empty()
    }

    fn unroll(&mut self, repeat: &'a ExprForLoop) -> Outcome<'a> {
        for item in self.loop_items(&repeat.expr)? {
            self.iterations += 1;
            if self.iterations > limits::ITERATIONS {
                return too_many_iterations(&repeat.expr);
            }
            self.within(self.scope.clone(), |this| {
                this.bind(&repeat.pat, Some(item))?;
                let last: &dyn ToTokens = repeat.body.stmts.last().map_or(repeat, |last| last);
                discard(&this.block(&repeat.body)?, last)
            })?;
        }
        Ok(Value::unit())
    }

    /// Refuses a scalar whose exact value would be unwieldy.
    fn bounded(&self, scalar: &Scalar, tokens: &dyn ToTokens) -> Outcome<'a, ()> {
        if self.lfr.algebra.degree(scalar) > limits::DEGREE {
            let message = format!(
                "this coefficient is past the limit of degree {}; compute it outside and pass it as a parameter",
                limits::DEGREE
            );
            return refuse(tokens, message);
        }
        Ok(())
    }
}

/// Refuses a value where Rust requires none: at the end of a loop's body, or of a block that is a statement.
fn discard<'a>(value: &Value<'a>, tokens: &dyn ToTokens) -> Outcome<'a, ()> {
    if value.is_unit() {
        return Ok(());
    }
    let message = format!(
        "this gives {}, which is dropped; assign it, or put brackets around an `if` or a block that starts a formula",
        value.kind()
    );
    refuse(tokens, message)
}

const NOT_CONSTANT: &str = "is a variable, and a `const` is made of constants; write `let` in place of `const`";
const MACRO: &str = "a macro call cannot be run symbolically; write the expression out, or use a closure";
const UNBOUNDED: &str = "the length of this loop is not known at compile time, so it has no finite LFR; \
                         write `for _ in 0..3` with a literal range";

fn too_many_iterations<'a, T>(over: &dyn ToTokens) -> Outcome<'a, T> {
    refuse(over, format!("loops unroll to at most {} iterations in all; use fewer", limits::ITERATIONS))
}

fn unsupported<'a>(expression: &Expr) -> Outcome<'a> {
    match expression {
        Expr::While(repeat) => refuse(&repeat.while_token, UNBOUNDED),
        Expr::Loop(repeat) => refuse(&repeat.loop_token, UNBOUNDED),
        Expr::Break(_) | Expr::Continue(_) => refuse(expression, "a loop runs to its end; shorten its range instead"),
        Expr::Match(branch) => refuse(&branch.match_token, "`match` is not supported; use `if` on parameters"),
        Expr::Reference(_) => refuse(expression, "`&mut` is not supported; return the new value and assign it"),
        Expr::Macro(_) => refuse(expression, MACRO),
        _ => refuse(
            expression,
            format!(
                "this operation is not supported in a method; use sums, scalar multiples and the oracles {}",
                oracle::LISTED
            ),
        ),
    }
}

fn unknown_operator<'a, T>(binary: &ExprBinary) -> Outcome<'a, T> {
    let op = binary.op.to_token_stream();
    refuse(&op, format!("`{op}` is not supported in a method; use `+`, `-`, `*`, `/`, or `powi` for a power"))
}

/// Whether `expression` names a variable or a part of one, with nothing to compute.
fn is_variable(expression: &Expr) -> bool {
    match expression {
        Expr::Path(_) => true,
        Expr::Paren(inner) => is_variable(&inner.expr),
        Expr::Group(inner) => is_variable(&inner.expr),
        Expr::Field(field) => is_variable(&field.base),
        Expr::Index(access) => is_variable(&access.expr) && matches!(*access.index, Expr::Lit(_) | Expr::Path(_)),
        _ => false,
    }
}
