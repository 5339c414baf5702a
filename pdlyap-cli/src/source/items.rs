//! Finding the `#[primal_dual]` functions of a file among its tokens. Nothing else in it is parsed, so nothing else can be
//! wrong but its brackets, strings and comments.

use std::rc::Rc;

use pdlyap_syntax::{Method, Source};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::File;
use crate::failure::Result;

/// The deepest brackets in a file.
const DEPTH: usize = 256;
/// The most tokens from the head of a method to any point in it, leaving out statements and brackets that have ended.
/// That bounds how deep the parser goes, as in `A<B, A<B, …>>`, before the front end can apply its own limits.
const TOKENS: usize = 4096;

/// A function under `#[primal_dual]`, which has not been parsed yet.
#[derive(Clone)]
pub struct Function {
    pub name: String,
    file: Rc<File>,
    /// From its first attribute to the body.
    tokens: Vec<TokenTree>,
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == mark)
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(found) if found == word)
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Whether the path of an attribute ends in `primal_dual`.
fn is_ours(attribute: &Group) -> bool {
    let path =
        attribute.stream().into_iter().take_while(|token| matches!(token, TokenTree::Ident(_)) || is_mark(token, ':'));
    attribute.delimiter() == Delimiter::Bracket && path.last().is_some_and(|last| is_word(&last, "primal_dual"))
}

/// How many of the last tokens are attributes.
fn attributes_ending(tokens: &[TokenTree]) -> usize {
    let is_attribute = |pair: &&[TokenTree]| match pair {
        [hash, TokenTree::Group(group)] => is_mark(hash, '#') && group.delimiter() == Delimiter::Bracket,
        _ => false,
    };
    2 * tokens.rchunks(2).take_while(is_attribute).count()
}

/// The first bracket that is too deep.
fn too_deep(tokens: TokenStream, depth: usize) -> Option<Span> {
    tokens.into_iter().find_map(|token| match token {
        TokenTree::Group(group) if depth == DEPTH => Some(group.span_open()),
        TokenTree::Group(group) => too_deep(group.stream(), depth + 1),
        _ => None,
    })
}

/// The first token that is too far into its statement.
fn too_long(tokens: TokenStream, enclosing: usize) -> Option<Span> {
    let mut length = enclosing;
    tokens.into_iter().find_map(|token| {
        length = if is_mark(&token, ';') { enclosing } else { length + 1 };
        match token {
            _ if length > TOKENS => Some(token.span()),
            TokenTree::Group(group) => too_long(group.stream(), length),
            _ => None,
        }
    })
}

pub fn find(file: Rc<File>) -> Result<Vec<Function>> {
    let tokens = file.tokens()?;
    if let Some(span) = too_deep(tokens.clone(), 0) {
        return Err(file.mistake(span, format!("the source is past the limit of {DEPTH} nested brackets")));
    }
    let mut items = Vec::new();
    collect(tokens, &file, &mut items);
    Ok(items)
}

/// Looks in modules and in other functions too, but not in macros.
fn collect(tokens: TokenStream, file: &Rc<File>, items: &mut Vec<Function>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut at = 0;
    while at < tokens.len() {
        at += match &tokens[at..] {
            [hash, TokenTree::Group(attribute), rest @ ..] if is_mark(hash, '#') && is_ours(attribute) => {
                let length = rest
                    .iter()
                    .position(|token| is_block(token) || is_mark(token, ';'))
                    .map_or(rest.len(), |end| end + 1);
                let name = rest[..length].iter().skip_while(|token| !is_word(token, "fn")).nth(1);
                items.push(Function {
                    name: name.map_or("_".to_owned(), |name| name.to_string().trim_start_matches("r#").to_owned()),
                    file: file.clone(),
                    tokens: tokens[at - attributes_ending(&tokens[..at])..at + 2 + length].to_vec(),
                });
                2 + length
            }
            [rules, bang, _, _, ..] if is_word(rules, "macro_rules") && is_mark(bang, '!') => 4,
            [bang, TokenTree::Group(_), ..] if is_mark(bang, '!') => 2,
            [TokenTree::Group(group), ..] => {
                collect(group.stream(), file, items);
                1
            }
            _ => 1,
        };
    }
}

impl Function {
    /// Its lines in the file, with the comments and attributes just above them.
    pub fn text(&self) -> String {
        let lines: Vec<&str> = self.file.text.lines().collect();
        let first = self.tokens.first().map_or(0, |token| token.span().start().line.saturating_sub(1)).min(lines.len());
        let last = self.tokens.last().map_or(0, |token| token.span().end().line).clamp(first, lines.len());
        let is_note = |line: &&&str| ["//", "#["].iter().any(|mark| line.trim_start().starts_with(mark));
        lines[first - lines[..first].iter().rev().take_while(is_note).count()..last].join("\n")
    }

    pub fn method(&self) -> Result<Method> {
        // Documentation may be of any length.
        let is_attribute = |token: &&TokenTree| is_mark(token, '#') || matches!(token, TokenTree::Group(_));
        let (attributes, function) = self.tokens.split_at(self.tokens.iter().take_while(is_attribute).count());
        let mut pieces = attributes.chunks(1).chain([function]);
        if let Some(span) = pieces.find_map(|piece| too_long(piece.iter().cloned().collect(), 0)) {
            return Err(self
                .file
                .mistake(span, format!("this signature or statement is past the limit of {TOKENS} tokens; split it")));
        }
        let method =
            Source::parse(self.tokens.iter().cloned().collect()).and_then(|source| source.derive()?.self_contained());
        method.map_err(|error| self.file.mistake(error.span(), error))
    }
}
