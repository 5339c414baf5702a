//! From the text of a formula to its parts, with the precedence of mathematics: `-2^2` is −4.

use std::f64::consts::PI;

use pdlyap_kernel::exact::{Rational, rational};
use pdlyap_kernel::method::Routine;

use super::named;
use crate::failure::listed;

/// The most bytes in a formula.
const LENGTH: usize = 2000;
/// The deepest brackets.
const DEPTH: usize = 48;
/// The largest exponent of ten in a decimal.
const EXPONENT: u32 = 9999;

/// Why a text is no formula, or has no value, in words that follow the text.
pub type Reason = String;

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// A part of a formula. Its operands are earlier parts.
#[derive(Clone)]
pub enum Part {
    Number(Rational),
    /// The coordinate of the point with this index.
    Variable(usize),
    Operation(usize, Operator, usize),
    Call(&'static Routine, Vec<usize>),
}

/// Those of the kernel's routines that mean the same in every language.
const FUNCTIONS: [&str; 14] =
    ["sqrt", "cbrt", "exp", "ln", "log2", "log10", "sin", "cos", "tan", "abs", "floor", "ceil", "min", "max"];

/// The index of the part that was read.
type Outcome = Result<usize, Reason>;

struct Reader<'a> {
    /// What is still to be read.
    rest: &'a str,
    variables: &'a [&'a str],
    parts: Vec<Part>,
    depth: usize,
}

pub fn read(text: &str, variables: &[&str]) -> Result<Vec<Part>, Reason> {
    if text.len() > LENGTH {
        return Err(format!("is past the limit of {LENGTH} characters"));
    }
    let text = text.replace('−', "-").replace(['×', '·', '⋅'], "*").replace("**", "^");
    let mut reader = Reader { rest: &text, variables, parts: Vec::new(), depth: 0 };
    reader.sum()?;
    if reader.rest.is_empty() { Ok(reader.parts) } else { Err(reader.lacks("an operator such as `*`")) }
}

impl<'a> Reader<'a> {
    /// Passes over `mark`, if it is next.
    fn take(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|next| !belongs(next)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn lacks(&self, needed: &str) -> Reason {
        match self.rest.chars().next() {
            None => format!("needs {needed} at its end"),
            Some(next) if next.is_ascii() => format!("needs {needed} before `{next}`"),
            Some(next) => format!("needs {needed} before `{next}` (U+{:04X})", u32::from(next)),
        }
    }

    fn push(&mut self, part: Part) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    /// Operands with operators between them, which apply from the left.
    fn chain(&mut self, operators: [(char, Operator); 2], operand: fn(&mut Self) -> Outcome) -> Outcome {
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|&(mark, _)| self.take(mark)) {
            let right = operand(self)?;
            left = self.push(Part::Operation(left, operator, right));
        }
        Ok(left)
    }

    fn sum(&mut self) -> Outcome {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Outcome {
        self.chain([('*', Operator::Multiply), ('/', Operator::Divide)], |this| this.signed(Self::power))
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Outcome) -> Outcome {
        if self.take('+') || !self.take('-') {
            return operand(self);
        }
        let zero = self.push(Part::Number(Rational::ZERO));
        let value = operand(self)?;
        Ok(self.push(Part::Operation(zero, Operator::Subtract, value)))
    }

    fn power(&mut self) -> Outcome {
        let base = self.atom()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed(Self::atom)?;
        if self.take('^') {
            return Err("has a power of a power, which Python and MATLAB read differently; add brackets".to_owned());
        }
        Ok(self.push(Part::Operation(base, Operator::Power, exponent)))
    }

    fn atom(&mut self) -> Outcome {
        if self.take('(') {
            return match self.bracketed()?[..] {
                [only] => Ok(only),
                _ => Err("has a comma outside a function; write a decimal with a point".to_owned()),
            };
        }
        let part = match self.rest.chars().next() {
            Some('0'..='9' | '.') => Part::Number(self.decimal()?),
            Some(first) if first.is_alphabetic() || first == '_' => self.word()?,
            _ => return Err(self.lacks("a number")),
        };
        Ok(self.push(part))
    }

    /// The formulas up to a closing bracket, between commas.
    fn bracketed(&mut self) -> Result<Vec<usize>, Reason> {
        if self.depth == DEPTH {
            return Err(format!("is past the limit of {DEPTH} nested brackets"));
        }
        self.depth += 1;
        let mut items = vec![self.sum()?];
        while self.take(',') {
            items.push(self.sum()?);
        }
        self.depth -= 1;
        if self.take(')') { Ok(items) } else { Err(self.lacks("`)`")) }
    }

    fn decimal(&mut self) -> Result<Rational, Reason> {
        let mantissa = self.take_while(|next| next.is_ascii_digit() || next == '.');
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut exponent = 0;
        if let Some(signed) = self.rest.strip_prefix(['e', 'E']) {
            self.rest = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            self.take_while(|next| next.is_ascii_digit());
            let written = signed[..signed.len() - self.rest.len()].parse::<i32>().ok();
            exponent = written
                .filter(|exponent| exponent.unsigned_abs() <= EXPONENT)
                .ok_or(format!("needs an exponent from -{EXPONENT} to {EXPONENT} after `e`"))?;
        }
        let digits =
            format!("{whole}{fraction}").parse().map_err(|_| format!("has `{mantissa}`, which is no number"))?;
        let ten_to = |power: i32| Rational::from(10).pow(power.max(0) as isize);
        let shift = exponent - fraction.len() as i32;
        Ok(Rational::from_parts(digits, 1_u8.into()) * ten_to(shift) / ten_to(-shift))
    }

    /// A variable, which may be an entry such as `steps[0]`, a call, or π.
    fn word(&mut self) -> Result<Part, Reason> {
        let is_mark = unicode_normalization::char::is_combining_mark;
        let word = self.take_while(|next| next.is_alphanumeric() || is_mark(next) || "_[]".contains(next));
        if self.take('(') {
            let arguments = self.bracketed()?;
            let routine = Routine::find(word, arguments.len()).filter(|_| FUNCTIONS.contains(&word));
            return routine.map(|routine| Part::Call(routine, arguments)).ok_or(format!(
                "has an unknown call of `{word}`; the functions are {}, of which the last two take two numbers",
                listed(FUNCTIONS)
            ));
        }
        match (named(word, self.variables), word) {
            (Some(index), _) => Ok(Part::Variable(index)),
            (None, "pi" | "π") => rational(PI).map(Part::Number).map_err(|error| error.to_string()),
            (None, _) => Err(format!("has `{word}`, which is neither a finite number nor the name of a `--range`")),
        }
    }
}
