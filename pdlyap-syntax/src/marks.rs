//! Marks from other languages and from papers. They are found among the tokens, since the parser would read them as
//! something else, or refuse them in its own words.

use pdlyap_kernel::method::names::is_invisible;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, Result};

use crate::notation;

const COMMENT: &str = "`#` does not start a comment in Rust; write `//`";
const TRANSPOSE: &str = "`'` is not a transpose or a derivative in Rust; write `a.t()` or `f.grad(x)`";

/// What to say of a character that is pasted from a paper, a page or another language, and has no meaning in Rust.
pub fn foreign_character(character: char) -> Option<String> {
    let fix = match character {
        '#' => return Some(COMMENT.to_owned()),
        '\'' => return Some(TRANSPOSE.to_owned()),
        '`' => return Some("a backtick is Markdown, not Rust; remove the fence around the code".to_owned()),
        '−' | '–' | '—' | '‐' | '‑' => "write `-`",
        '·' | '⋅' | '∙' | '×' | '∗' => "write `*`",
        '÷' | '∕' | '⁄' | '\\' => "divide with `/`",
        '≤' | '≥' | '≠' => "write `<=`, `>=` or `!=`",
        '→' => "write `->`",
        '²' | '³' => "write a power as in `t.powi(2)`",
        '√' => "write a root as in `t.sqrt()`",
        '∇' => "write a gradient as in `f.grad(x)`",
        '⊤' | '′' | '’' => "write `a.t()` for a transpose, and `f.grad(x)` for a derivative",
        _ if is_invisible(character) || matches!(character, '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}') => {
            return Some(format!("there is an invisible character U+{:04X} here; delete it", u32::from(character)));
        }
        _ => return None,
    };
    Some(format!("`{character}` (U+{:04X}) is not Rust; {fix}", u32::from(character)))
}

/// Refuses the first such mark. The tokens must be within the limits.
pub fn screen(tokens: TokenStream) -> Result<()> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        if let Some((length, message)) = mistake(&tokens[..at], &tokens[at..]) {
            return Err(Error::new_spanned(TokenStream::from_iter(tokens[at..at + length].to_vec()), message));
        }
        if let TokenTree::Group(group) = token {
            screen(group.stream())?;
        }
    }
    Ok(())
}

/// How many tokens at the head of `rest` are a mistake, and what to say of them.
fn mistake(before: &[TokenTree], rest: &[TokenTree]) -> Option<(usize, String)> {
    let follows_operand = || before.last().is_some_and(is_operand);
    let (first, next) = match rest.first()? {
        TokenTree::Ident(word)
            if (word == "and" || word == "or") && follows_operand() && rest.get(1).is_some_and(is_operand) =>
        {
            return Some((1, format!("`{word}` is not Rust; write `{}`", if word == "or" { "||" } else { "&&" })));
        }
        TokenTree::Ident(word)
            if word == "Dual"
                && let [_, open, TokenTree::Literal(number), close, colon, ..] = rest
                && [open, close, colon].map(ToString::to_string) == ["<", ">", ":"] =>
        {
            return Some((4, format!("Rust needs `::` before the number here; write `Dual::<{number}>::zero()`")));
        }
        // Rust allows `·` and some invisible characters in a name.
        TokenTree::Ident(name) => return Some((1, name.unraw().to_string().chars().find_map(foreign_character)?)),
        TokenTree::Punct(first) => (first, rest.get(1)),
        _ => return None,
    };
    Some(match (first.as_char(), next.and_then(mark)) {
        ('*', Some('*')) if first.spacing() == Spacing::Joint && follows_operand() => (2, power(before, &rest[2..])),
        ('@', _) => (1, "`@` is not a product in Rust; write `*`, as in `a * x`".to_owned()),
        ('#', second) if second != Some('!') && !next.is_some_and(is_attribute) => (1, COMMENT.to_owned()),
        ('%', _) if before.last().is_none_or(|last| mark(last) == Some(';')) => (1, COMMENT.replace('#', "%")),
        (':', _) if matches!(before.last(), Some(TokenTree::Literal(_))) => {
            (1, "`:` is not a range in Rust; write `1..=3` for 1, 2 and 3".to_owned())
        }
        ('\'', _) if follows_operand() => (1, TRANSPOSE.to_owned()),
        ('.', Some('^')) => (2, "`.^` is not a power in Rust; write it as in `t.powi(2)`".to_owned()),
        ('.', Some(sign @ ('*' | '/'))) if follows_operand() => (2, format!("`.{sign}` is not Rust; write `{sign}`")),
        ('.', _)
            if let Some(TokenTree::Literal(digits)) = next
                && before.last().is_none_or(|last| mark(last).is_some_and(|last| last != '.')) =>
        {
            (2, format!("a number starts with a digit in Rust; write `0.{digits}`"))
        }
        ('.', _)
            if let (Some(TokenTree::Literal(digits)), Some(TokenTree::Ident(name))) = (before.last(), next)
                && name.to_string().trim_end_matches(|last: char| last.is_ascii_digit()).eq_ignore_ascii_case("e") =>
        {
            (2, format!("a digit comes between the point and the exponent in Rust; write `{digits}.0{name}`"))
        }
        _ => return None,
    })
}

fn mark(token: &TokenTree) -> Option<char> {
    if let TokenTree::Punct(mark) = token { Some(mark.as_char()) } else { None }
}

/// Brackets, or what a `macro_rules!` has wrapped.
fn is_attribute(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if matches!(group.delimiter(), Delimiter::Bracket | Delimiter::None))
}

/// A number, a name that is no keyword, or brackets that are no block.
fn is_operand(token: &TokenTree) -> bool {
    match token {
        TokenTree::Ident(_) => syn::parse2::<Ident>(token.clone().into()).is_ok(),
        TokenTree::Group(group) => group.delimiter() != Delimiter::Brace,
        TokenTree::Literal(_) => true,
        TokenTree::Punct(_) => false,
    }
}

/// For `t**2`, which Rust reads as `t * (*2)`.
fn power(before: &[TokenTree], after: &[TokenTree]) -> String {
    let is_part = |token: &&TokenTree| is_operand(token) || matches!(mark(token), Some('.' | ':'));
    let parse = |tokens: &[TokenTree]| syn::parse2::<Expr>(tokens.iter().cloned().collect()).ok();
    let base = &before[before.len() - before.iter().rev().take_while(is_part).count()..];
    let sign = usize::from(after.first().and_then(mark) == Some('-'));
    let exponent = &after[..sign + after[sign..].iter().take_while(is_part).count()];
    let call = parse(base).zip(parse(exponent)).map(|(base, exponent)| notation::raised(&base, &exponent));
    format!("`**` is not a power in Rust; write `{}`", call.as_deref().unwrap_or("t.powi(2)"))
}
