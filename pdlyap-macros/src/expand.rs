//! The generated code: a struct of parameters, whose methods hand its embedded `Definition` to the runtime.

use pdlyap_syntax::{Argument, Assumption, Constant, Method, Role, Signature, Source};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, ItemFn, Path, parse_quote};

/// The expansion of `#[primal_dual(options)] item`.
pub fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let source = match Source::parse(item) {
        Ok(source) => source.with_options(options),
        Err(error) => return error.into_compile_error(),
    };
    let root = source.crate_path().cloned().unwrap_or_else(|| parse_quote!(::pdlyap));
    let shell = Shell { root, name: source.name(), function: source.function(), signature: source.signature() };

    match source.derive() {
        Ok(method) => shell.emit(&shell.definition(&method), &shell.values(), &method.table),
        // The struct stays, so that one mistake gives one message. Its fields may be no numbers, so none is read.
        Err(error) => {
            let mut tokens = error.into_compile_error();
            tokens.extend(shell.emit(&quote!(::core::unreachable!()), &[], ""));
            tokens
        }
    }
}

/// What the generated code needs besides the LFR.
struct Shell<'a> {
    root: Path,
    name: &'a Ident,
    function: &'a ItemFn,
    signature: &'a Signature,
}

impl Shell<'_> {
    /// An expression for the `&'static Embedded`.
    fn definition(&self, Method { definition, constants, assumptions, table, latex }: &Method) -> TokenStream {
        let root = &self.root;
        let json = definition.to_json();
        let checks = assumptions.iter().map(check);
        let constants = constants.iter().map(Constant::expression);
        quote! {{
            #(#checks)*
            static __METHOD: #root::__private::Embedded =
                #root::__private::Embedded::new(#json, &[#(#constants),*], #table, #latex);
            &__METHOD
        }}
    }

    /// The parameters as a flat list of numbers.
    fn values(&self) -> Vec<TokenStream> {
        let numbers = |Argument { ident, role, .. }: &Argument| match *role {
            Role::Array(length) => (0..length).map(|index| quote!(self.#ident[#index] as _)).collect(),
            _ => vec![quote!(self.#ident as _)],
        };
        self.signature.parameters().flat_map(numbers).collect()
    }

    fn emit(&self, definition: &TokenStream, values: &[TokenStream], table: &str) -> TokenStream {
        let Self { root, name, function, signature } = self;
        let visibility = &function.vis;
        let carried = |kinds: &'static [&str]| {
            function.attrs.iter().filter(move |attribute| kinds.iter().any(|kind| attribute.path().is_ident(kind)))
        };
        let attributes = carried(&["doc", "cfg", "allow", "deprecated", "derive"]);
        let conditions: Vec<_> = carried(&["cfg"]).collect();
        let docs = format!("\n # Linear fractional representation\n\n ```text\n {}\n ```", table.replace('\n', "\n "));

        let parameters: Vec<&Argument> = signature.parameters().collect();
        let fields = parameters.iter().map(|parameter| {
            let Argument { ident, ty, docs, .. } = parameter;
            let fallback = docs.is_empty().then(|| format!("The parameter `{}`.", parameter.name())).into_iter();
            quote!(#(#docs)* #(#[doc = #fallback])* pub #ident: #ty)
        });
        let body = if parameters.is_empty() { quote!(;) } else { quote!({ #(#fields),* }) };
        let types = signature.arguments.iter().map(|argument| argument.ty.to_token_stream());

        let functions: Vec<&Ident> = signature.functions().map(|(function, _)| &function.ident).collect();
        let classed = signature.functions().filter(|(function, _)| function.role.class_type(root).is_some());
        let classed = classed.map(|(function, _)| &function.ident);
        let matrices: Vec<&Ident> = signature.matrices().map(|matrix| &matrix.ident).collect();
        let rhs = signature.right_sides().map(|rhs| match rhs {
            Some(Argument { ident, .. }) => quote!(::core::option::Option::Some(#ident)),
            None => quote!(::core::option::Option::None),
        });
        let typed = |spell: fn(Role, &Path) -> Option<TokenStream>| {
            let declare =
                move |Argument { ident, role, .. }: &Argument| spell(*role, root).map(|ty| quote!(#ident: #ty));
            signature.arguments.iter().filter_map(declare)
        };
        let classes = typed(Role::class_type);
        let data = typed(Role::data_type);

        quote! {
            #(#attributes)*
            #[doc = #docs]
            #[derive(::core::fmt::Debug, ::core::clone::Clone, ::core::marker::Copy, ::core::cmp::PartialEq)]
            #[allow(dead_code, non_snake_case, clippy::pedantic, clippy::nursery)]
            #visibility struct #name #body

            #(#conditions)*
            #[allow(dead_code, deprecated, non_snake_case, unused, clippy::all, clippy::pedantic, clippy::nursery)]
            impl #name {
                fn __definition() -> &'static #root::__private::Embedded {
                    // Naming the arguments' types keeps their imports in use.
                    #(let _: ::core::marker::PhantomData<#types>;)*
                    #definition
                }

                fn __instance(&self) -> #root::__private::Instance {
                    Self::__definition().at(&[#(#values),*])
                }

                /// The analysis of this method over the given classes, one for each function, operator, noise and matrix.
                pub fn analysis(&self, #(#classes),*) -> #root::Analysis {
                    self.__instance().analysis(&[#(::core::convert::Into::into(#classed)),*], &[#(::core::convert::Into::into(#matrices)),*])
                }

                /// This method on the data of one problem, ready to iterate.
                ///
                /// # Errors
                /// If a parameter is invalid, the sizes disagree, or a term lacks an oracle that the method calls.
                pub fn on<'data>(&self, #(#data),*) -> ::core::result::Result<#root::Run<'data>, #root::Error> {
                    self.__instance().on(&[#(#functions),*], &[#(::core::convert::Into::into(#matrices)),*], &[#(#rhs),*])
                }

                /// The linear fractional representation at these parameters. If the coefficients change, it is that of
                /// the first step.
                ///
                /// # Errors
                /// If a parameter is not finite, or leads to a division by zero or a step that is not positive.
                pub fn lfr(&self) -> ::core::result::Result<#root::Lfr, #root::Error> {
                    self.__instance().lfr()
                }

                /// The linear fractional representation with symbolic entries, as a table and as LaTeX.
                pub fn symbolic() -> #root::SymbolicLfr {
                    Self::__definition().symbolic
                }
            }
        }
    }
}

/// An item that compiles only if the assumption holds.
fn check(assumption: &Assumption) -> TokenStream {
    let ty = assumption.ty();
    let name = ty.to_token_stream().to_string().replace(' ', "");
    let float = quote!(::core::primitive::f64);
    let wide = quote!(::core::primitive::i128);
    let (holds, message) = match assumption {
        // Of the types that a number can be cast to, only `f64` keeps this one.
        Assumption::Float(_) => (
            quote!(0.1_f64 as #ty as #float == 0.1),
            format!("this number is read as an `f64`, but `{name}` is another type here; use the primitive `f64`"),
        ),
        Assumption::Integer { low, high, .. } => (
            quote!(0.5_f64 as #ty as #float == 0.0
                && (#low as #ty as #float) <= #high as #float
                && #low as #ty as #wide == #low
                && #high as #ty as #wide == #high),
            format!("`{name}` is not an integer type that holds {low} to {high}; use a wider one, or write `f64`"),
        ),
    };
    quote_spanned!(ty.span()=> const _: () = ::core::assert!(#holds, "{}", #message);)
}
