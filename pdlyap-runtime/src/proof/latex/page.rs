//! A document under construction: its paragraphs, its formulas, and exact numbers of any length.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use pdlyap_kernel::exact::{Rational, magnitude, rational};
use pdlyap_kernel::method::names::portable;

use crate::search::simplify::digits::{lengths, power_of_ten};

/// A number with more digits than this above or below the line gets a name, and is written out at the end.
const INLINE: usize = 36;

/// A formula is running mathematics, so that TeX breaks it over lines and pages however long it is.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amsthm}
\newtheorem*{theorem}{Theorem}
\newcommand{\sq}[1]{\lVert#1\rVert^2}
\newcommand{\ip}[2]{\langle#1,\allowbreak#2\rangle}
\newenvironment{formula}
  {\par\smallskip\refstepcounter{equation}\raggedright\leftskip=3em\hangindent=2em\lineskiplimit=4pt\lineskip=4pt
   \noindent\llap{\makebox[3em][l]{(\theequation)}}$\displaystyle}
  {$\par\smallskip}
\newenvironment{further}{\begin{formula}}{\end{formula}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\sloppy
\begin{document}
";

/// A coefficient, and what it multiplies.
pub type PrintedTerm = (Rational, String);

/// Each text is LaTeX, but for a label.
pub enum PagePart {
    Title(&'static str),
    Section(String),
    /// It goes on with the paragraph.
    Line(String),
    Paragraph(String),
    Theorem(String),
    Items(Vec<String>),
    /// The user's own text, which ends a sentence.
    Label(String),
    /// The name of its environment, and a numbered equation.
    Formula(&'static str, String),
}

#[derive(Default)]
pub struct Page {
    parts: RefCell<Vec<PagePart>>,
    /// The formulas so far.
    formulas: Cell<usize>,
    /// The sums of squares that a matrix stands in for.
    appendix: RefCell<Vec<(String, String)>>,
    /// The numbers that have a name, each with its index.
    long: RefCell<HashMap<Rational, usize>>,
}

pub fn square(vector: &str) -> String {
    format!("\\sq{{{vector}}}")
}

pub fn inner(left: &str, right: &str) -> String {
    if left == right { square(left) } else { format!("\\ip{{{left}}}{{{right}}}") }
}

/// One of the proof's own vectors, counted from 0.
pub fn indexed(letter: char, index: usize) -> String {
    format!("\\mathsf{{{letter}}}_{{{}}}", index + 1)
}

impl Page {
    pub fn add(&self, part: PagePart) {
        self.parts.borrow_mut().push(part);
    }

    pub fn line(&self, text: impl Into<String>) {
        self.add(PagePart::Line(text.into()));
    }

    pub fn paragraph(&self, text: impl Into<String>) {
        self.add(PagePart::Paragraph(text.into()));
    }

    pub fn section(&self, title: &str) {
        self.add(PagePart::Section(title.to_owned()));
    }

    pub fn theorem(&self, text: &str) {
        self.add(PagePart::Theorem(text.to_owned()));
    }

    pub fn equation(&self, left: &str, right: &str) {
        self.formula("formula", left, right);
    }

    /// An equation that is neither a definition nor one of the two identities of a Lyapunov proof.
    pub fn further(&self, left: &str, right: &str) {
        self.formula("further", left, right);
    }

    fn formula(&self, environment: &'static str, left: &str, right: &str) {
        self.formulas.set(self.formulas.get() + 1);
        self.add(PagePart::Formula(environment, format!("{left} = {right}")));
    }

    /// The number of the latest equation, as a text cites it.
    pub fn latest(&self) -> String {
        format!("({})", self.formulas.get())
    }

    /// An equation for the end of the document.
    pub fn defer(&self, left: String, right: String) {
        self.appendix.borrow_mut().push((left, right));
    }

    pub fn number(&self, value: &Rational) -> String {
        let sign = if *value < Rational::ZERO { "-" } else { "" };
        let size = magnitude(value);
        let [above, below] = lengths(&size);
        if above.max(below) > INLINE {
            let mut long = self.long.borrow_mut();
            let count = long.len();
            let index = *long.entry(size).or_insert(count);
            return format!("{sign}{}", indexed('N', index));
        }
        // A decimal is used where it is exact, and about as short as the fraction.
        let scaled = (0..=below + 2).map(|places| (places, &size * power_of_ten(places as i32)));
        match scaled.into_iter().find(|(_, scaled)| scaled.denominator().is_one()) {
            Some((0, whole)) => format!("{sign}{whole}"),
            Some((places, scaled)) => {
                let digits = format!("{:0>width$}", scaled.to_string(), width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                format!("{sign}{whole}.{fraction}")
            }
            None => format!("{sign}\\frac{{{}}}{{{}}}", size.numerator(), size.denominator()),
        }
    }

    /// A bound of a class, as the rational that it is.
    pub fn bound(&self, value: f64) -> String {
        rational(value).map_or_else(|_| "\\infty".to_owned(), |exact| self.number(&exact))
    }

    /// A linear combination, without its zero terms.
    pub fn sum(&self, terms: impl IntoIterator<Item = PrintedTerm>) -> String {
        let mut text = String::new();
        for (weight, what) in terms.into_iter().filter(|(weight, _)| !weight.is_zero()) {
            let size = magnitude(&weight);
            text += match (text.is_empty(), weight < Rational::ZERO) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match (what.is_empty(), size.is_one()) {
                (true, _) => self.number(&size),
                (false, true) => what,
                (false, false) => format!("{}\\,{what}", self.number(&size)),
            };
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    pub fn tuple(&self, entries: impl IntoIterator<Item = Rational>) -> String {
        let entries: Vec<String> = entries.into_iter().map(|entry| self.number(&entry)).collect();
        format!("({})", entries.join(",\\allowbreak "))
    }

    /// Adds the sections for what has been put off.
    pub fn finish(self) -> Self {
        let deferred = self.appendix.take();
        if !deferred.is_empty() {
            self.section("Sums of squares");
            self.line("These show that the matrices above are positive semidefinite.");
        }
        deferred.iter().for_each(|(left, right)| self.equation(left, right));
        let mut long: Vec<(Rational, usize)> = self.long.take().into_iter().collect();
        long.sort_by_key(|(_, index)| *index);
        if !long.is_empty() {
            self.section("Long numbers");
        }
        for (value, index) in long {
            let digits: Vec<char> = value.to_string().chars().collect();
            let pieces: Vec<String> = digits.chunks(10).map(|piece| piece.iter().collect()).collect();
            self.equation(&indexed('N', index), &pieces.join("\\allowbreak"));
        }
        self
    }

    /// A document that stands alone.
    pub fn latex(&self) -> String {
        let line = |part: &PagePart| match part {
            PagePart::Title(title) => format!("\\section*{{{title}}}\n"),
            PagePart::Section(title) => format!("\n\\subsection*{{{title}}}\n"),
            PagePart::Line(text) => format!("{text}\n"),
            PagePart::Paragraph(text) => format!("\n{text}\n"),
            PagePart::Theorem(text) => format!("\n\\begin{{theorem}}\n{text}\n\\end{{theorem}}\n"),
            PagePart::Items(items) => {
                let items: String = items.iter().map(|item| format!("\\item {item}\n")).collect();
                format!("\\begin{{itemize}}\n{items}\\end{{itemize}}\n")
            }
            PagePart::Label(label) => format!("``{}''.\n", portable(label)),
            PagePart::Formula(environment, text) => format!("\\begin{{{environment}}}{text}\\end{{{environment}}}\n"),
        };
        sealed(&format!("{PREAMBLE}{}", self.parts.borrow().iter().map(line).collect::<String>()))
    }

    /// The same for a notebook.
    pub fn markdown(&self) -> String {
        super::markdown::markdown(&self.parts.borrow())
    }
}

const SEAL: &str = "% Once this file is edited, pdlyap does not replace it unasked. Checksum:";

/// A text with its checksum, and the end of a document.
fn sealed(text: &str) -> String {
    format!("{text}{SEAL} {:08x}\n\\end{{document}}\n", crc32fast::hash(text.as_bytes()))
}

/// Whether a text is a whole document as it was written, but for its line ends.
pub fn is_latex_proof(text: &str) -> bool {
    let text = text.replace("\r\n", "\n");
    text.rsplit_once(SEAL).is_some_and(|(body, _)| sealed(body) == text)
}
