//! The front end from outside: a function is read into a [`Source`], and its symbolic run gives a [`Method`].

use pdlyap_kernel::method::{
    Definition, Expression, Function, Language, Map, Matrix, Monomial, Node, OwnMeasure, Problem, Sequence, Summand,
    Variable,
};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Error, Ident, ItemFn, Path, Result};

use crate::argument::Role;
use crate::assumption::Assumption;
use crate::derivation::{Derivation, MeasureDerivation};
use crate::lfr::{Combination, Lfr};
use crate::options::{self, Options};
use crate::routine::{Constant, Routine};
use crate::scalar::{self, Algebra, Moving, NodeId, Scalar, ScalarTerm};
use crate::signature::{Argument, Signature};
use crate::{argument, ignored, interpret, limits, marks, render};

/// A function that is meant as a method. It may have mistakes, which [`derive`](Self::derive) reports.
pub struct Source {
    function: ItemFn,
    name: Ident,
    signature: Signature,
    options: Options,
    /// The first mistake that was found without running the body.
    screened: Result<()>,
}

/// All that the front end derives from a function.
pub struct Method {
    /// The method as the kernel reads it, but for the values of `constants`.
    pub definition: Definition,
    /// The constants from outside the function that it uses.
    pub constants: Vec<Constant>,
    /// What must be true of the types that the function names.
    pub assumptions: Vec<Assumption>,
    /// The symbolic LFR as a text table.
    pub table: String,
    /// The symbolic LFR as an `amsmath` display.
    pub latex: String,
}

impl Method {
    /// Refuses a method that only the compiler can finish reading.
    ///
    /// # Errors
    /// At the first constant from outside the function, or name of a type that is not a primitive's.
    pub fn self_contained(self) -> Result<Self> {
        if let Some(doubtful) = self.assumptions.iter().find(|assumption| !assumption.is_evident()) {
            let message = format!(
                "only the compiler can tell whether `{}` fits here; write `f64`, or a primitive integer that holds the values",
                doubtful.ty().to_token_stream().to_string().replace(' ', "")
            );
            return Err(Error::new_spanned(doubtful.ty(), message));
        }
        let Some(constant) = self.constants.first() else { return Ok(self) };
        let message = format!(
            "`{}` is from outside the function, and only the compiler can evaluate it; write its value here, or make it a parameter",
            constant.name()
        );
        Err(Error::new_spanned(&constant.path, message))
    }
}

impl Source {
    /// Reads one function, with the options of its `#[primal_dual(..)]` if it still has that. Input too deep for the
    /// parser is safe here.
    ///
    /// # Errors
    /// If the tokens are not a function, or its name makes no name for a struct.
    pub fn parse(item: TokenStream) -> Result<Self> {
        Self::parse_for(item, Language::Rust)
    }

    /// The same for a function that has been translated from another language, in which its labels and its mistakes are then spelled.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_for(item: TokenStream, language: Language) -> Result<Self> {
        let screened = screen(item.clone());
        match syn::parse2(if screened.is_ok() { item.clone() } else { without_body(item.clone()) }) {
            Ok(function) => Self::read(function, screened, language),
            Err(error) if item.into_iter().any(|token| token.to_string() == "fn") => {
                Err(screened.err().unwrap_or(error))
            }
            Err(error) => Err(Error::new(error.span(), "`#[primal_dual]` applies to a function")),
        }
    }

    /// Reads a function that is already parsed.
    ///
    /// # Errors
    /// If its name makes no name for a struct.
    pub fn new(function: ItemFn) -> Result<Self> {
        let screened = screen(function.to_token_stream());
        Self::read(function, screened, Language::Rust)
    }

    fn read(function: ItemFn, screened: Result<()>, language: Language) -> Result<Self> {
        let (signature, valid) = Signature::read(&function.sig, language);
        let name = struct_name(&function.sig.ident, &signature)?;
        let (options, understood) = Options::among(&function.attrs, language);
        Ok(Self { function, name, signature, options, screened: understood.and(screened).and(valid) })
    }

    /// The same function under `#[primal_dual(options)]`. A mistake in them is reported by [`derive`](Self::derive).
    #[must_use]
    pub fn with_options(self, options: TokenStream) -> Self {
        let (options, understood) = Options::read(options, self.signature.language);
        let second = self.function.attrs.iter().find(|attribute| options::is_ours(attribute));
        let single = second.map_or(Ok(()), |second| Err(Error::new_spanned(second, options::REPEATED)));
        Self { options, screened: understood.and(single).and(self.screened), ..self }
    }

    /// The path in the option `crate = path`.
    pub fn crate_path(&self) -> Option<&Path> {
        self.options.root.as_ref()
    }

    /// The function, for its attributes and visibility.
    pub fn function(&self) -> &ItemFn {
        &self.function
    }

    /// The name of the method: `MyMethod` for `fn my_method`.
    pub fn name(&self) -> &Ident {
        &self.name
    }

    /// The arguments that could be read.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Runs the body on symbols. The limits are set for a stack of 8 MiB, which is what the compiler gives a macro.
    ///
    /// # Errors
    /// The first mistake in the function, on its tokens.
    pub fn derive(&self) -> Result<Method> {
        self.screened.clone()?;
        let signature = &self.signature;

        ignored::screen(&self.function, signature, &self.options)?;
        let derivation = interpret::derive(signature, &self.function, &self.options)?;
        let table = render::table(&derivation, signature);
        let latex = render::latex(&derivation, signature);
        let Derivation { mut algebra, step, start, sequences, problem, spaces, mut assumptions } = derivation;
        let step = map(step, &mut algebra);
        let start = start.map(|start| (signature.started().collect(), map(start, &mut algebra)));
        let problem = problem.map(|problem| with_nodes(problem, &mut algebra));
        let sequences = with_twins(signature, &sequences, &mut algebra);
        let term = |((term, _), space): ((&Argument, _), _)| {
            Some(Function { name: term.name(), space, kind: term.role.term()?.0 })
        };
        let mut constants = Vec::new();
        let mut definition = Definition {
            name: self.name.to_string(),
            language: signature.language,
            parameters: signature.parameters().flat_map(Argument::entries).collect(),
            states: signature.states().map(|(state, space)| Variable { name: state.name(), space }).collect(),
            functions: signature.functions().zip(spaces).filter_map(term).collect(),
            matrices: signature
                .matrices()
                .zip(signature.right_sides())
                .map(|(matrix, rhs)| Matrix { name: matrix.name(), rhs: rhs.map(Argument::name) })
                .collect(),
            mixing: signature.name_of(Role::Mixing).is_some(),
            nodes: algebra.nodes.into_iter().map(|node| plain(node, &algebra.routines, &mut constants)).collect(),
            constants: Vec::new(),
            divisors: algebra.divisors,
            step,
            start,
            problem,
            sequences,
            measures: Vec::new(),
        };
        for (name, formula) in &self.options.measures {
            let MeasureDerivation { mut algebra, calls, gaps, products, sequences, assumptions: more } =
                interpret::derive_measure(signature, &self.function, formula)?;
            assumptions.extend(more);
            let gaps = gaps.iter().map(|(weight, is_conjugate)| (algebra.node(weight), *is_conjugate)).collect();
            let products = products.iter().map(|weight| algebra.node(weight)).collect();
            let own = Definition {
                name: name.unraw().to_string(),
                language: signature.language,
                parameters: definition.parameters.clone(),
                states: definition.states.clone(),
                step: map(calls, &mut algebra),
                sequences: with_twins(signature, &sequences, &mut algebra),
                nodes: algebra.nodes.into_iter().map(|node| plain(node, &algebra.routines, &mut constants)).collect(),
                divisors: algebra.divisors,
                ..Definition::default()
            };
            definition.measures.push(OwnMeasure { definition: own, gaps, products });
        }
        Ok(Method { definition, constants, assumptions, table, latex })
    }
}

/// What can be refused before the parser sees it.
fn screen(function: TokenStream) -> Result<()> {
    limits::screen(function.clone())?;
    marks::screen(function)
}

fn map(lfr: Lfr, algebra: &mut Algebra) -> Map {
    let row =
        |row: &Combination| row.iter().map(|(signal, weight)| (lfr.column(*signal), algebra.node(weight))).collect();
    Map {
        rows: lfr.rows().map(row).collect(),
        channels: lfr.channels.into_iter().map(|channel| (channel.label, channel.oracle)).collect(),
        program: lfr.program,
        results: lfr.results,
    }
}

/// The sequences, and then their twins in floats if those are needed.
fn with_twins(signature: &Signature, sequences: &[[Scalar; 2]], algebra: &mut Algebra) -> Vec<Sequence> {
    let names: Vec<String> = signature.with_role(Role::Sequence).map(Argument::name).collect();
    let needs_twins = algebra.needs_twins();
    let mut list = |node: fn(&mut Algebra, &Scalar) -> NodeId| -> Vec<Sequence> {
        let sequence = |(name, [start, next]): (&String, &[Scalar; 2])| Sequence {
            name: name.clone(),
            start: node(algebra, start),
            next: node(algebra, next),
        };
        names.iter().zip(sequences).map(sequence).collect()
    };
    [list(Algebra::node), if needs_twins { list(Algebra::in_floats) } else { Vec::new() }].concat()
}

fn with_nodes(problem: Problem<Scalar>, algebra: &mut Algebra) -> Problem {
    let mut expression = |Expression { space, conjugate, terms }: Expression<Scalar>| {
        let terms = terms
            .into_iter()
            .map(|Summand { source, route, weight }| Summand { source, route, weight: algebra.node(&weight) })
            .collect();
        Expression { space, conjugate, terms }
    };
    Problem {
        variables: problem.variables,
        arguments: problem.arguments.into_iter().map(&mut expression).collect(),
        constraints: problem.constraints.into_iter().map(&mut expression).collect(),
    }
}

/// The node as the kernel has it. A constant is added to `constants`.
fn plain(node: scalar::Node, routines: &[Routine], constants: &mut Vec<Constant>) -> Node {
    let monomial = |ScalarTerm { coefficient, factors }: &ScalarTerm| {
        Monomial(coefficient.numerator, coefficient.denominator, factors.to_vec())
    };
    match node {
        scalar::Node::Parameter { index, .. } => Node::Parameter(index),
        scalar::Node::Sum(value) | scalar::Node::Decimal { value, .. } => {
            Node::Sum(value.terms().iter().map(monomial).collect())
        }
        scalar::Node::Rounded { routine, inputs, .. } => match &routines[routine] {
            Routine::Named(name) => Node::Rounded(name.clone(), inputs),
            Routine::Constant(constant) => {
                constants.push(constant.clone());
                Node::Constant(constant.name(), constants.len() - 1)
            }
        },
        scalar::Node::Power { base, count, offset, .. } => Node::Power { base, count, offset },
        scalar::Node::Choice { condition, then, otherwise } => Node::Choice(condition, then, otherwise),
        scalar::Node::Moving { kind: Moving::Iteration, .. } => Node::Iteration,
        scalar::Node::Moving { kind: Moving::Horizon, name } => Node::Horizon(name),
        scalar::Node::Moving { kind: Moving::Sequence(index), .. } => Node::Sequence(index),
        scalar::Node::Entry { text, index, entries } => Node::Entry(text, index, entries),
    }
}

/// The function with an empty body, or nothing if the rest of it is unfit for the parser too.
fn without_body(item: TokenStream) -> TokenStream {
    let mut tokens: Vec<_> = item.into_iter().collect();
    tokens.pop();
    let head = quote!(#(#tokens)* {});
    if limits::screen(head.clone()).is_ok() { head } else { TokenStream::new() }
}

fn struct_name(function: &Ident, signature: &Signature) -> Result<Ident> {
    let mut name = String::new();
    for word in function.unraw().to_string().split('_') {
        let mut letters = word.chars();
        name.extend(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
    }
    // The struct would hide the generic type that this very signature names.
    let hides = signature.functions().any(|(term, _)| term.role.dual().is_some() && term.role.name() == name);
    if !name.starts_with(char::is_alphabetic) || name == "Self" || hides || argument::is_reserved_name(&name) {
        return Err(Error::new_spanned(
            function,
            format!("the generated struct cannot be named `{name}`; rename the function"),
        ));
    }
    Ok(Ident::new(&name, function.span()))
}
