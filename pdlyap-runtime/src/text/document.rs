//! A report or a proof as a list of lines, each of which knows what it is.

use std::fmt;

use super::Dialect;

/// In any of them, code stands between backticks.
#[derive(Clone, Debug)]
pub(super) enum Line {
    Sentence(String),
    /// A key and its value. One that goes on from the line before has no key.
    Entry(&'static str, String),
    /// Text whose lines and columns must stay as they are.
    Listing(String),
}

/// Its first line is the answer. Printing gives it as plain text.
#[derive(Clone, Debug, Default)]
pub struct Document(pub(super) Vec<Line>);

impl Document {
    /// One that starts with this sentence.
    pub fn new(headline: impl Into<String>) -> Self {
        Self(vec![Line::Sentence(headline.into())])
    }

    /// Adds a line of prose.
    pub fn sentence(&mut self, text: impl Into<String>) {
        self.0.push(Line::Sentence(text.into()));
    }

    /// Adds a key with its value.
    pub fn entry(&mut self, key: &'static str, value: impl Into<String>) {
        self.0.push(Line::Entry(key, value.into()));
    }

    /// Adds a further line to the latest entry.
    pub fn continue_entry(&mut self, value: impl Into<String>) {
        self.entry("", value);
    }

    /// Adds an entry of several lines, or nothing if there are none.
    pub fn entries(&mut self, key: &'static str, lines: impl IntoIterator<Item = impl Into<String>>) {
        for (index, line) in lines.into_iter().enumerate() {
            self.entry(if index == 0 { key } else { "" }, line);
        }
    }

    /// Adds a table, or other text that is laid out already.
    pub fn listing(&mut self, text: impl Into<String>) {
        self.0.push(Line::Listing(text.into()));
    }

    /// Adds all the lines of another.
    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Its first line.
    pub fn headline(&self) -> String {
        self.0.first().map(Line::to_string).unwrap_or_default()
    }
}

impl fmt::Display for Line {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sentence(text) | Self::Listing(text) => out.write_str(text),
            Self::Entry(key, value) => write!(out, "  {key:13}{value}"),
        }
    }
}

impl fmt::Display for Document {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.iter().map(Line::to_string).collect::<Vec<_>>().join("\n"))
    }
}

/// A result whose text may name an option, which each dialect spells in its own way.
pub trait Worded {
    /// In the words of one front end.
    fn document(&self, dialect: Dialect) -> Document;
}
