//! Calls: of the oracles, of the methods of `f64`, and of local closures.

use pdlyap_kernel::method::{self, Setting, Space};
use quote::ToTokens;
use syn::{Expr, ExprCall, ExprMethodCall, Ident, ReturnType, parse_quote};

use super::measure::NOT_QUADRATIC;
use super::value::{Access, Closure, Integer, Operator, Term, Value};
use super::{Exit, Interpreter, Outcome, STATE_BRANCH, refuse};
use crate::argument::{Role, zero_of};
use crate::lfr::Vector;
use crate::limits;
use crate::notation;
use crate::oracle::{self, Oracle};
use crate::routine::Routine;
use crate::scalar::{Moving, Node, NodeId, Scalar};
use crate::signature::Argument;

/// An evaluated argument with its source.
type Operand<'a> = (Value<'a>, &'a Expr);

const STALE: &str = "was assigned after this closure was made; pass it as an argument, or make the closure after that";

impl<'a> Interpreter<'a> {
    fn operands(&mut self, sources: impl IntoIterator<Item = &'a Expr>) -> Outcome<'a, Vec<Operand<'a>>> {
        sources.into_iter().map(|source| Ok((self.evaluate(source)?, source))).collect()
    }

    pub(super) fn call(&mut self, call: &'a ExprCall) -> Outcome<'a> {
        let language = self.signature.language;
        match zero_of(call) {
            Some(space) if space.is_further() && self.signature.name_of(Role::Matrix(space)).is_none() => {
                return refuse(
                    call,
                    format!("there is no `{}`, and so no space {space}", language.numbered("Matrix", space)),
                );
            }
            Some(Space::Dual) if self.signature.name_of(Role::Matrix(Space::Dual)).is_none() => {
                return refuse(
                    call,
                    format!(
                        "there is no `{}`, and so no dual space; write `{}`",
                        language.kind("Matrix"),
                        language.zero(Space::Primal)
                    ),
                );
            }
            Some(space) => return Ok(Value::Vector(self.lfr.zero(space))),
            None => {}
        }
        if let Expr::Path(path) = &*call.func
            && !self.scope.contains(path)
        {
            let segments: Vec<&Ident> = path.path.segments.iter().map(|segment| &segment.ident).collect();
            if let [owner, method] = segments[..]
                && owner == "f64"
            {
                self.inference.assume_float(&parse_quote!(#owner));
                let operands = self.operands(&call.args)?;
                return self.scalar_method(method, &operands, call);
            }
            if let [.., owner, _] = segments[..]
                && (owner == "Primal" || owner == "Dual")
            {
                return refuse(call, format!("the only vector that can be made is zero; write `{owner}::zero()`"));
            }
            if let Some(message) = notation::free_function(call) {
                return refuse(&call.func, message);
            }
            let message = format!(
                "`{}` is an unknown function, whose body the macro cannot see; write it as a local closure, \
                 or use a `Function` argument for a nonlinear map",
                self.speller.text(&call.func)
            );
            return refuse(&call.func, message);
        }
        match self.evaluate(&call.func)? {
            Value::Closure(closure) => self.enter(&closure, call),
            Value::Term(term) if self.in_measure && term.kind.has_values => self.gap(term, call),
            Value::Term(Term { kind, .. }) => {
                let fault =
                    if kind.has_values { "'s value is not linear in the state" } else { " is not called directly" };
                refuse(call, format!("{}{fault}; use {}", kind.noun, oracle::offered(kind, false)))
            }
            Value::Array(_) => {
                let array = self.speller.text(&call.func);
                refuse(
                    call,
                    format!("an index has square brackets and starts at 0; write `{array}[0]` for the first entry"),
                )
            }
            other => refuse(&call.func, format!("this is {}, not a closure; multiply with `*`", other.kind())),
        }
    }

    fn enter(&mut self, closure: &Closure<'a>, call: &'a ExprCall) -> Outcome<'a> {
        let source = closure.source;
        let mut arguments = self.list(&call.args)?;
        if arguments.len() != source.inputs.len() {
            return refuse(
                call,
                format!("this closure takes {} arguments, not {}", source.inputs.len(), arguments.len()),
            );
        }
        for (argument, input) in arguments.iter_mut().zip(closure.pointer.iter().flat_map(|pointer| &pointer.inputs)) {
            *argument = self.annotated(argument.clone(), &input.ty)?;
        }
        // Rust refuses these, since the closure borrows them. Python would see the new value, and MATLAB the old.
        let mut scope = closure.scope.borrow().clone();
        let entered = self.work;
        self.spend(scope.len() / 64, call)?;
        if scope.assigned_since(closure.left.get()).is_some() {
            self.spend(scope.len() / 8, call)?;
            scope = scope.barring(|variable| variable.assigned.get() > closure.left.get(), STALE);
            closure.scope.replace(scope.clone());
        }
        let outcome = self.within(scope.clone(), |this| {
            source.inputs.iter().zip(arguments).try_for_each(|(pattern, value)| this.bind(pattern, Some(value)))?;
            this.held(&source.body)
        });
        let (Ok(value) | Err(Exit::Return(value, _))) = outcome else { return outcome };
        closure.left.set(self.work);
        if let (Some(changed), Expr::Path(path)) = (scope.assigned_since(entered), &*call.func)
            && let Some(callee) = self.scope.find(path).filter(|callee| callee.access == Access::Fixed)
        {
            let message = format!(
                "`{0}` assigns `{1}`, which is outside it; if that is meant, declare it `mut {0}`, and else write `let {1}` in it",
                callee.name, changed.name
            );
            return refuse(path, message);
        }
        let mut outputs = std::iter::once(&source.output).chain(closure.pointer.iter().map(|pointer| &pointer.output));
        outputs.try_fold(value, |value, output| match output {
            ReturnType::Type(_, ty) => self.annotated(value, ty),
            ReturnType::Default => Ok(value),
        })
    }

    pub(super) fn method_call(&mut self, call: &'a ExprMethodCall) -> Outcome<'a> {
        if matches!(&*call.receiver, Expr::Path(path) if !self.scope.contains(path))
            && let Some(message) = notation::module_function(call)
        {
            return refuse(call, message);
        }
        let (receiver, references) = self.held(&call.receiver)?.peeled();
        let name = call.method.to_string();
        match (receiver, name.as_str(), call.args.len()) {
            (value, "clone" | "to_owned", 0) => Ok(value.behind(references).copied()),
            (Value::Term(term), _, 0) if term.kind.flip.as_ref().is_some_and(|flip| flip.method == name) => {
                Ok(Value::Term(Term { conjugate: !term.conjugate, ..term }))
            }
            (Value::Term(term), ..) => self.oracle(term, call),
            (Value::Operator(operator), "t" | "transpose", 0) => {
                Ok(Value::Operator(Operator { route: operator.route.iter().rev().copied().collect(), ..operator }))
            }
            (Value::Operator(_), ..) => refuse(
                &call.method,
                format!(
                    "a matrix has no `{name}`; it offers `* v` and `.t() * v`, and a bound on it is an `f64` parameter"
                ),
            ),
            (Value::Vector(left), ..) if self.in_measure => self.inner_product(left, call),
            (Value::Quadratic(_), ..) => {
                refuse(call, format!("`{name}` of an inner product or a value {NOT_QUADRATIC}"))
            }
            (Value::Vector(_), ..) => self.nonlinear(&call.method, call),
            (Value::Array(items), ..) => self.array_method(items.len(), call),
            (Value::Tuple(_), ..) => {
                refuse(&call.method, format!("a tuple has no `{name}`; for an array write `[s, t]`"))
            }
            (_, "from", _) => refuse(&call.method, "`from` is not a method; write `f64::from(n)` or `n as f64`"),
            (value, ..) => {
                let mut operands = vec![(value, &*call.receiver)];
                operands.extend(self.operands(&call.args)?);
                let integers: Option<Vec<&Integer>> = operands
                    .iter()
                    .map(|(value, _)| if let Value::Integer(integer) = value { Some(integer) } else { None })
                    .collect();
                match self.integer_method(&integers.unwrap_or_default(), call)? {
                    // The least or greatest of some references is one of them.
                    Some(integer) if matches!(name.as_str(), "min" | "max" | "clamp") => {
                        Ok(Value::Integer(integer).behind(references))
                    }
                    Some(integer) => Ok(Value::Integer(integer)),
                    None => self.scalar_method(&call.method, &operands, call),
                }
            }
        }
    }

    fn nonlinear(&self, method: &Ident, tokens: &dyn ToTokens) -> Outcome<'a> {
        if self.in_condition {
            return refuse(tokens, STATE_BRANCH);
        }
        let name = method.to_string();
        if name.contains("norm") || ["dot", "magnitude", "sum", "amax"].contains(&name.as_str()) {
            let message = format!(
                "`{name}` is a nonlinear function of a vector, and a step size or weight made from it depends on \
                 the state; use an `f64` parameter, or `prox` for a projection"
            );
            return refuse(tokens, message);
        }
        let message = format!(
            "`{name}` is not a linear operation on a vector; vectors offer `+`, `-` and scalar multiples, \
             and a nonlinear map is the `grad` or `prox` of a `Function` argument"
        );
        refuse(tokens, message)
    }

    fn scalar_method(&mut self, method: &Ident, operands: &[Operand<'a>], call: &dyn ToTokens) -> Outcome<'a> {
        let mut scalars = Vec::new();
        for (value, tokens) in operands {
            match value.scalar() {
                Some(scalar) => scalars.push(scalar),
                None if matches!(value, Value::Vector(_)) => return self.nonlinear(method, call),
                None => return refuse(tokens, format!("`{method}` needs a scalar, but this is {}", value.kind())),
            }
        }
        let name = method.to_string();
        let value = match (name.as_str(), scalars.as_slice()) {
            ("from" | "into", [value]) => return Ok(Value::Scalar(value.clone())),
            ("recip", [value]) => {
                let exact = self.reciprocal(&operands[0].0, operands[0].1)?;
                return Ok(Value::Scalar(self.lfr.algebra.result_of("/", &[Scalar::one(), value.clone()], exact)));
            }
            ("powi", [_, exponent]) if !matches!(operands[1].0, Value::Integer(_)) && !self.is_count(exponent) => {
                return refuse(operands[1].1, "the exponent of `powi` is an integer; write `powf` for any other");
            }
            ("pow", [_, _]) => {
                let power = notation::raised(operands[0].1, operands[1].1);
                return refuse(method, format!("`pow` is for integers; write `{power}`"));
            }
            ("powi" | "powf", [_, exponent])
                if let Some(power) = exponent.as_constant().filter(|power| power.denominator == 1) =>
            {
                self.power(&operands[0], power.numerator, call)?
            }
            ("powi", [base, exponent]) => self.lfr.algebra.integer_power(base, exponent),
            ("mul_add", [left, right, addend]) => {
                let product = self.times(left, right, call)?;
                self.lfr.algebra.add(&product, addend)
            }
            ("clamp", [value, low, high]) => {
                let raised = self.routine("max", &[value.clone(), low.clone()]);
                return Ok(Value::Scalar(self.routine("min", &[raised, high.clone()])));
            }
            _ if method::Routine::find(&name, scalars.len()).is_some() => self.rounded(&name, &scalars),
            _ => {
                let message = format!(
                    "`{name}` with these arguments is not a method of `f64` that the macro knows; \
                     compute the value outside and pass it as a parameter"
                );
                return refuse(method, message);
            }
        };
        Ok(Value::Scalar(self.lfr.algebra.result_of(&name, &scalars, value)))
    }

    /// A rounded function, as the user's own operation.
    fn routine(&mut self, name: &str, arguments: &[Scalar]) -> Scalar {
        let value = self.rounded(name, arguments);
        self.lfr.algebra.result_of(name, arguments, value)
    }

    /// Whether it changes, and is a sum of whole multiples of products of k, n and rounded numbers. It is then an integer.
    fn is_count(&self, scalar: &Scalar) -> bool {
        let algebra = &self.lfr.algebra;
        let is_whole = |node: NodeId| match algebra.nodes[node] {
            Node::Moving { kind, .. } => matches!(kind, Moving::Iteration | Moving::Horizon),
            Node::Rounded { routine, .. } => {
                ["ceil", "floor", "round", "trunc"].contains(&&*algebra.routines[routine].name())
            }
            _ => false,
        };
        let counts = |&(node, exponent): &(NodeId, i32)| exponent > 0 && is_whole(node);
        self.lfr.algebra.changes(scalar)
            && scalar.terms().iter().all(|term| term.coefficient.denominator == 1 && term.factors.iter().all(counts))
    }

    pub(super) fn rounded(&mut self, name: &str, arguments: &[Scalar]) -> Scalar {
        self.lfr.algebra.rounded(Routine::Named(name.to_owned()), arguments)
    }

    fn power(&mut self, (base, tokens): &Operand<'a>, exponent: i64, call: &dyn ToTokens) -> Outcome<'a, Scalar> {
        let base = match base.scalar() {
            Some(base) if exponent >= 0 => base,
            _ => self.reciprocal(base, tokens)?,
        };
        (0..exponent.unsigned_abs()).try_fold(Scalar::one(), |power, _| {
            self.spend(1, call)?;
            self.times(&power, &base, call)
        })
    }

    fn oracle(&mut self, term: Term, call: &'a ExprMethodCall) -> Outcome<'a> {
        let language = self.signature.language;
        let function = term.index;
        let argument = self.signature.functions().nth(function).map(|(argument, _)| argument);
        let f = argument.map(Argument::name).unwrap_or_default();
        let method = call.method.to_string();
        let through = oracle::through(term.kind, term.conjugate);
        let kind = oracle::find(term.kind, term.conjugate, &method, &f, term.space, language)
            .or_else(|message| refuse(&call.method, message))?;
        let usage = kind.usage;
        let operands = self.operands(&call.args)?;
        let Some(((query, tokens), settings)) =
            operands.split_last().filter(|(_, rest)| rest.len() == kind.settings.len())
        else {
            return refuse(call, format!("wrong number of arguments; write `{f}.{through}{usage}`"));
        };
        let mut steps = Vec::new();
        let mut matrix = 0;
        let mut target = None;
        for (setting, operand) in kind.settings.iter().zip(settings) {
            match (setting, operand) {
                (Setting::Step, _) => steps.push(self.step(operand, usage)?),
                (Setting::Matrix, (Value::Operator(given), _)) if let Some(index) = given.plain_matrix() => {
                    matrix = index
                }
                (Setting::Target, (Value::Vector(vector), tokens)) if vector.space == Space::DUALS[matrix] => {
                    target = Some((vector, *tokens))
                }
                (Setting::Target, (other, tokens)) => {
                    let space = Space::DUALS[matrix];
                    let kind = other.kind();
                    return refuse(tokens, format!("the `v` of `{f}.{usage}` is a {space} vector, but this is {kind}"));
                }
                (Setting::Matrix, (_, other)) => {
                    return refuse(
                        other,
                        format!(
                            "`{method}` takes the `{}` argument itself first; write `{f}.{usage}`",
                            language.kind("Matrix")
                        ),
                    );
                }
            }
        }
        let space = match query {
            Value::Vector(query) if !term.kind.in_problem => *self.noises.entry(function).or_insert(query.space),
            _ => term.space,
        };
        let (domain, image) = kind.spaces(space, matrix);
        match query {
            Value::Vector(query) if query.space == domain => {
                let arguments: Vec<String> = call.args.iter().map(|argument| self.speller.text(argument)).collect();
                let label = format!("{f}.{through}{method}({})", arguments.join(", "));
                let mut query = query.clone();
                if let (Some((target, tokens)), [penalty, step]) =
                    (target.filter(|(vector, _)| !vector.combination.is_empty()), &steps[..])
                {
                    let pull = Operator {
                        scale: self.times(penalty, step, call)?,
                        route: [target.space, Space::Primal].into(),
                    };
                    if let Value::Vector(pulled) =
                        self.apply(&pull, target, format!("({})", self.speller.text(tokens)), call)?
                    {
                        query = self.lfr.add(&query, &pulled);
                    }
                }
                // A projection has no step of its own.
                let mut steps = steps.into_iter();
                let oracle =
                    kind.oracle(function, matrix, || self.lfr.algebra.node(&steps.next().unwrap_or_else(Scalar::one)));
                self.channel(oracle, &query, image, label, call).map(Value::Vector)
            }
            Value::Vector(query) if !term.kind.in_problem => {
                let message = format!(
                    "`{f}` is already used on {domain} vectors, and this is {}; take a second `{}` argument for it",
                    query.space,
                    language.kind("Noise")
                );
                refuse(tokens, message)
            }
            other => {
                let hint = match (other, domain) {
                    (Value::Vector(vector), _) if vector.space != Space::Primal && domain != Space::Primal => {
                        format!("check which matrix each belongs to{}", self.spaces_hint())
                    }
                    (Value::Vector(vector), Space::Primal) => {
                        let product = self.product_text(vector.space, domain, "..");
                        let dual =
                            argument.map(|argument| argument.role.type_on(vector.space, language)).unwrap_or_default();
                        format!("map it across with `{product}`, or declare `{f}: {dual}`{}", self.spaces_hint())
                    }
                    (Value::Vector(_), _) => {
                        format!("map it across with `{}`", self.product_text(Space::Primal, domain, ".."))
                    }
                    _ => format!("write `{f}.{through}{usage}`"),
                };
                refuse(tokens, format!("`{f}.{method}` takes a {domain} vector, but this is {}; {hint}", other.kind()))
            }
        }
    }

    fn step(&mut self, (step, tokens): &Operand<'a>, usage: &str) -> Outcome<'a, Scalar> {
        match step.scalar() {
            Some(step) if step.as_constant().is_some_and(|known| known.numerator <= 0) => {
                refuse(tokens, format!("the step of `{usage}` must be positive, and this never is; use a positive one"))
            }
            Some(step) => Ok(step),
            None => refuse(
                tokens,
                format!(
                    "a step size is a scalar that does not depend on the state, but this is {}; write `{usage}`",
                    step.kind()
                ),
            ),
        }
    }

    pub(super) fn channel(
        &mut self,
        oracle: Oracle,
        query: &Vector,
        space: Space,
        label: String,
        tokens: &dyn ToTokens,
    ) -> Outcome<'a, Vector> {
        let answer = self.lfr.call(oracle, query, space, label);
        if self.lfr.channels.len() > limits::CHANNELS {
            return refuse(
                tokens,
                format!("a method makes at most {} distinct oracle calls; use fewer", limits::CHANNELS),
            );
        }
        Ok(answer)
    }
}
