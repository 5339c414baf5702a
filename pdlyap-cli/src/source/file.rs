//! The text of a source file, and its mistakes drawn under their lines.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use pdlyap::__private::frontend::storage;
use proc_macro2::{Span, TokenStream};
use unicode_normalization::UnicodeNormalization;

use crate::failure::{Failure, Result, refuse};

/// The most bytes in a file.
const BYTES: usize = 2 << 20;
/// The most characters in the lines that a message shows.
const SHOWN: usize = 4000;

pub struct File {
    name: String,
    pub text: String,
}

impl File {
    /// Each line ends in a line feed, a first line for the shell is blank, and names are in NFC, as the compiler has them.
    pub fn new(name: impl ToString, text: &str) -> Rc<Self> {
        let mut text: String = text.replace("\r\n", "\n").replace('\r', "\n").nfc().collect();
        if text.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('[')) {
            text.replace_range(..text.find('\n').unwrap_or(text.len()), "");
        }
        Rc::new(Self { name: name.to_string(), text })
    }

    pub fn read(path: &Path) -> Result<Rc<Self>> {
        let bytes = storage::read(path)?;
        let name = path.display();
        if bytes.len() > BYTES {
            return refuse(format!(
                "{name} is too large: the limit is {} MiB; put the method in a file of its own",
                BYTES >> 20
            ));
        }
        match storage::decode(&bytes) {
            Some(text) => Ok(Self::new(name, text.trim_start_matches('\u{FEFF}'))),
            None => refuse(format!("{name} is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8")),
        }
    }

    pub fn tokens(&self) -> Result<TokenStream> {
        self.text.parse().map_err(|error: proc_macro2::LexError| {
            let at = error.span().byte_range().start;
            // Anything may stand in what was meant as a comment, and a bracket there is missed much later.
            let is_bracket = self.text.get(at..).is_some_and(|rest| rest.starts_with(['(', ')', '[', ']', '{', '}']));
            let at = self
                .hash_comments()
                .find(|comment| is_bracket || comment.contains(&at))
                .map_or(at, |comment| comment.start);
            let culprit = self.text.get(at..).and_then(|rest| rest.chars().next());
            let message = match culprit {
                Some(mark) if let Some(message) = pdlyap_syntax::foreign_character(mark) => message,
                Some(mark) if !mark.is_ascii_graphic() => {
                    format!("`{}` (U+{:04X}) is not Rust; remove or replace it", mark.escape_debug(), u32::from(mark))
                }
                _ => "this is not Rust: a bracket, string or comment is unmatched, or a number is malformed".to_owned(),
            };
            self.drawn(at..at + culprit.map_or(0, char::len_utf8), &message)
        })
    }

    /// The bytes from each `#` that looks like the start of a comment to the end of its line.
    fn hash_comments(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        self.text.split_inclusive('\n').filter_map(move |line| {
            end += line.len();
            let hash = line.find('#')?;
            let code = &line[..hash];
            let comment = &line[hash + 1..];
            let is_rust =
                code.contains("//") || code.contains('"') || code.ends_with('r') || comment.starts_with(['[', '!']);
            (!is_rust).then(|| end - line.len() + hash..end)
        })
    }

    pub fn mistake(&self, span: Span, message: impl ToString) -> Failure {
        self.drawn(span.byte_range(), &message.to_string())
    }

    fn drawn(&self, bytes: Range<usize>, message: &str) -> Failure {
        // A span that the front end made up is in no file.
        if bytes.end == 0 || self.text.get(bytes.clone()).is_none() {
            return Failure::Input(format!("{}: {message}", self.name));
        }
        let before = &self.text[..bytes.start];
        let after = &self.text[bytes.end..];
        let head = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        if head.len() + bytes.len() + after.find('\n').unwrap_or(after.len()) > SHOWN {
            let line = before.matches('\n').count() + 1;
            let column = head.chars().count() + 1;
            return Failure::Input(format!("{}:{line}:{column}: {message}", self.name));
        }
        let snippet = Snippet::source(&self.text).path(&self.name).annotation(AnnotationKind::Primary.span(bytes));
        Failure::Source(Renderer::styled().render(&[Level::ERROR.primary_title(message).element(snippet)]))
    }
}
