//! A referee who reads only the LaTeX, and shares no code with its writer.
//!
//! Each symbol that no formula defines gets an arbitrary value modulo a prime near 2⁶¹, on one axis for each number of
//! primes that marks it. Two different quadratic forms then agree only with a chance of about 2⁻⁶⁰.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

const PRIME: u128 = (1 << 61) - 1;

/// A scalar is kept on the first axis.
type Vector = [u128; 5];

fn inverse(value: u128) -> u128 {
    (0..61)
        .rev()
        .fold(1, |power, bit| power * power % PRIME * if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 } % PRIME)
}

/// The pieces between the separators that are outside all braces.
fn split<'a>(text: &'a str, separators: &[&str]) -> Vec<&'a str> {
    let (mut depth, mut cuts) = (0, vec![0]);
    for (at, letter) in text.char_indices() {
        cuts.extend((depth == 0 && at > 0 && separators.iter().any(|mark| text[at..].starts_with(mark))).then_some(at));
        depth += i32::from(letter == '{') - i32::from(letter == '}');
    }
    cuts.push(text.len());
    cuts.windows(2).map(|ends| &text[ends[0]..ends[1]]).collect()
}

/// The arguments of a command, as in `\frac{1}{2}`.
fn arguments<'a>(text: &'a str, command: &str) -> Option<Vec<&'a str>> {
    Some(split(text.strip_prefix(command)?, &["{"]).into_iter().map(|group| &group[1..group.len() - 1]).collect())
}

/// Each term as (is negative, coefficient, what it multiplies).
pub fn terms(sum: &str) -> Vec<(bool, &str, &str)> {
    let terms = split(sum, &[" + ", " - "]).into_iter().map(|term| {
        let body = term.trim_start_matches([' ', '+', '-']);
        match split(body, &["\\,"])[..] {
            [weight, what] => (term.trim_start().starts_with('-'), weight, &what[2..]),
            _ => (term.trim_start().starts_with('-'), "1", body),
        }
    });
    terms.collect()
}

pub struct Paper<'a> {
    pub definitions: HashMap<&'a str, &'a str>,
    /// The formulas whose left side is no new symbol.
    pub identities: Vec<(&'a str, &'a str)>,
}

impl<'a> Paper<'a> {
    pub fn read(latex: &'a str) -> Self {
        let mut paper = Self { definitions: HashMap::new(), identities: Vec::new() };
        let proof = latex.split_once("\\end{theorem}").unwrap().1;
        for line in proof.lines().filter_map(|line| line.strip_prefix("\\begin{formula}")) {
            let (left, right) = line.strip_suffix("\\end{formula}").unwrap().split_once(" = ").unwrap();
            if terms(left).len() > 1 || paper.definitions.contains_key(left) {
                paper.identities.push((left, right));
            } else {
                paper.definitions.insert(left, right);
            }
        }
        paper
    }

    fn number(&self, text: &str) -> u128 {
        if let Some(digits) = self.definitions.get(text) {
            return self.number(&digits.replace("\\allowbreak", ""));
        }
        if let Some(parts) = arguments(text, "\\frac").or(text.split_once('/').map(|(above, below)| vec![above, below]))
        {
            return self.number(parts[0]) * inverse(self.number(parts[1])) % PRIME;
        }
        let places = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let digits = text.chars().filter(|letter| *letter != '.').map(|digit| u128::from(digit.to_digit(10).unwrap()));
        (0..places)
            .fold(digits.fold(0, |value, digit| (10 * value + digit) % PRIME), |value, _| value * inverse(10) % PRIME)
    }

    fn atom(&self, text: &str) -> Vector {
        let mut value = [0; 5];
        if let Some(sides) = arguments(text, "\\sq").or(arguments(text, "\\ip")) {
            let (left, right) = (self.sum(sides[0]), self.sum(sides[sides.len() - 1]));
            value[0] = (0..5).map(|axis| left[axis] * right[axis]).sum::<u128>() % PRIME;
        } else if let Some(definition) = self.definitions.get(text) {
            value = self.sum(definition);
        } else if text != "0" {
            let mut hasher = DefaultHasher::new();
            text.hash(&mut hasher);
            value[text.matches('\'').count()] = u128::from(hasher.finish()) % PRIME;
        }
        value
    }

    pub fn sum(&self, text: &str) -> Vector {
        terms(text).into_iter().fold([0; 5], |sum, (is_negative, weight, what)| {
            let (weight, value) = (self.number(weight), self.atom(what));
            let weight = if is_negative { PRIME - weight } else { weight };
            std::array::from_fn(|axis| (sum[axis] + weight * value[axis]) % PRIME)
        })
    }

    /// Whether both identities hold, and have on their right only what is not negative.
    pub fn is_right(&self) -> bool {
        self.has_identities(2)
    }

    pub fn has_identities(&self, count: usize) -> bool {
        let is_sum_of_squares = |sum: &str| {
            sum == "0" || terms(sum).iter().all(|(is_negative, _, what)| !is_negative && what.starts_with("\\sq{"))
        };
        let is_signed =
            |(is_negative, _, what): (bool, &str, &str)| match what.strip_prefix("\\mathsf{").map(|rest| &rest[..1]) {
                Some("Z") => true,
                Some("R") => !is_negative && is_sum_of_squares(self.definitions[what]),
                Some("I" | "J" | "E" | "S" | "G") => !is_negative,
                _ => false,
            };
        let holds = |&(left, right): &(&str, &str)| {
            self.sum(left) == self.sum(right) && terms(right).into_iter().all(is_signed)
        };
        self.identities.len() == count && self.identities.iter().all(holds)
    }

    /// How many facts with this letter are stated.
    pub fn count(&self, letter: char) -> usize {
        self.definitions.keys().filter(|name| name.starts_with(&format!("\\mathsf{{{letter}}}"))).count()
    }
}
