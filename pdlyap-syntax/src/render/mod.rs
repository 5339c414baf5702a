//! The symbolic LFR, typeset as a text table and as LaTeX.

mod premises;

use std::collections::BTreeSet;

use pdlyap_kernel::method::{Space, fill, names};

use crate::argument::Role;
use crate::derivation::Derivation;
use crate::lfr::Lfr;
use crate::oracle::Oracle;
use crate::scalar::{Node, NodeId, Scalar, ScalarTerm};
use crate::signature::{Argument, Signature};

/// A subexpression with more characters than this gets a name and a line of its own.
const INLINE: usize = 48;

const GREEK: [&str; 23] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Text,
    Latex,
}

/// A node as it is written inside another expression.
struct Operand {
    /// Safe as a factor.
    factor: String,
    /// Without outer parentheses.
    bare: String,
    /// What `factor` stands for, if it is a name for something long.
    definition: Option<String>,
}

struct Printer<'a> {
    derivation: &'a Derivation,
    signature: &'a Signature,
    style: Style,
    nodes: Vec<Operand>,
}

impl<'a> Printer<'a> {
    fn new(derivation: &'a Derivation, signature: &'a Signature, style: Style) -> Self {
        let mut printer = Self { derivation, signature, style, nodes: Vec::new() };
        for (id, node) in derivation.algebra.nodes.iter().enumerate() {
            let (bare, atomic) = printer.spell(node);
            let spelling = if bare.len() > INLINE && !matches!(node, Node::Parameter { .. } | Node::Moving { .. }) {
                let name = printer.indexed("c", id);
                Operand { factor: name.clone(), bare: name, definition: Some(bare) }
            } else {
                Operand { factor: if atomic { bare.clone() } else { format!("({bare})") }, bare, definition: None }
            };
            printer.nodes.push(spelling);
        }
        printer
    }

    fn indexed(&self, stem: &str, index: usize) -> String {
        // An array parameter has the first right to its name.
        let taken = self.signature.parameters().any(|found| found.role != Role::Parameter && found.ident == stem);
        let stem = if taken { format!("{stem}'") } else { stem.to_owned() };
        match self.style {
            Style::Text => format!("{stem}[{index}]"),
            Style::Latex => format!("\\mathrm{{{stem}}}_{{{index}}}"),
        }
    }

    fn name(&self, name: &str) -> String {
        if self.style == Style::Text {
            return name.to_owned();
        }
        if let Some((array, index)) = name.strip_suffix(']').and_then(|entry| entry.split_once('[')) {
            return format!("{{{}_{{{index}}}}}", self.name(array));
        }
        let word = |word: &str| match word {
            // Python cannot have the plain word.
            "lambda_" => "\\lambda".to_owned(),
            _ if GREEK.contains(&word) => format!("\\{word}"),
            _ => names::symbol(word),
        };
        match name.split_once('_') {
            Some((stem, index)) if !stem.is_empty() && !index.is_empty() => {
                format!("{{{}_{{{}}}}}", word(stem), word(index))
            }
            _ => word(name),
        }
    }

    /// A node's text, and whether it can be a factor without parentheses.
    fn spell(&self, node: &Node) -> (String, bool) {
        let bare = |id: &NodeId| self.nodes[*id].bare.as_str();
        match node {
            Node::Parameter { name, .. } | Node::Moving { name, .. } => (self.name(name), true),
            Node::Entry { index, entries, .. } => {
                let entries: Vec<&str> = entries.iter().map(bare).collect();
                let is_whole =
                    |array: &&Argument| array.entries().iter().map(|entry| self.name(entry)).eq(entries.clone());
                let array = self.signature.parameters().filter(|array| array.role != Role::Parameter).find(is_whole);
                let array = array.map_or_else(|| format!("[{}]", entries.join(", ")), |array| self.name(&array.name()));
                match self.style {
                    Style::Text => (format!("{array}[{}]", bare(index)), true),
                    Style::Latex => (format!("{{{{{array}}}_{{{}}}}}", bare(index)), true),
                }
            }
            Node::Decimal { text, .. } => (self.name(text), true),
            Node::Sum(sum) => (self.scalar(sum), false),
            Node::Choice { condition, then, otherwise } => {
                // A choice within the last part needs no brackets, and one within the first does.
                let is_choice = matches!(self.derivation.algebra.nodes[*then], Node::Choice { .. });
                let then = if is_choice { &self.nodes[*then].factor } else { bare(then) };
                let condition = bare(condition);
                let otherwise = bare(otherwise);
                let text = match self.style {
                    Style::Text => format!("{then} if {condition} else {otherwise}"),
                    Style::Latex => format!("{then} \\text{{ if }} {condition} \\text{{ else }} {otherwise}"),
                };
                (text, false)
            }
            Node::Power { base, exponent, .. } => match self.style {
                Style::Text => (format!("{}^{}", self.nodes[*base].factor, self.nodes[*exponent].factor), false),
                Style::Latex => (format!("{{{{{}}}^{{{}}}}}", self.nodes[*base].factor, bare(exponent)), true),
            },
            Node::Rounded { routine, arguments, .. } => {
                let name = &self.derivation.algebra.routines[*routine].name();
                let arguments: Vec<&str> = arguments.iter().map(bare).collect();
                match (self.style, arguments.as_slice()) {
                    (_, []) => (self.name(name), true),
                    (style, [_, _]) if name == "%" => {
                        let [left, right] = [0, 1].map(|side| &self.nodes[node.parts()[side]].factor);
                        (format!("{left} {} {right}", if style == Style::Text { "%" } else { "\\bmod" }), false)
                    }
                    (_, [left, right]) if !name.starts_with(char::is_alphabetic) => {
                        (format!("{left} {name} {right}"), false)
                    }
                    (Style::Latex, [root]) if name == "sqrt" => (format!("\\sqrt{{{root}}}"), true),
                    (Style::Latex, _) => {
                        (format!("\\mathrm{{{}}}({})", name.replace('_', "\\_"), arguments.join(", ")), true)
                    }
                    (Style::Text, _) => (format!("{name}({})", arguments.join(", ")), true),
                }
            }
        }
    }

    fn scalar(&self, scalar: &Scalar) -> String {
        let mut text = String::new();
        for term in scalar.terms() {
            text += sign(text.is_empty(), term.coefficient.numerator < 0);
            text += &self.magnitude(term);
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    fn magnitude(&self, term: &ScalarTerm) -> String {
        let number = |value: i64| if value == 1 { Vec::new() } else { vec![value.to_string()] };
        let mut above = number(term.coefficient.numerator.abs());
        let mut below = number(term.coefficient.denominator);
        for &(node, exponent) in term.factors.iter() {
            let base = &self.nodes[node].factor;
            let power = match (exponent.abs(), self.style) {
                (1, _) => base.clone(),
                (power, Style::Text) => format!("{base}^{power}"),
                (power, Style::Latex) => format!("{base}^{{{power}}}"),
            };
            if exponent > 0 { above.push(power) } else { below.push(power) }
        }
        let times = if self.style == Style::Text { "*" } else { " " };
        let numerator = if above.is_empty() { "1".to_owned() } else { above.join(times) };
        match (below.len(), self.style) {
            (0, _) => numerator,
            (_, Style::Latex) => format!("\\frac{{{numerator}}}{{{}}}", below.join(times)),
            (1, Style::Text) => format!("{numerator}/{}", below[0]),
            (_, Style::Text) => format!("{numerator}/({})", below.join(times)),
        }
    }

    /// The labelled matrix: a header, then a row for each next state and each query.
    fn cells(&self) -> Vec<Vec<String>> {
        let signature = self.signature;
        let states: Vec<String> = signature.states().map(|(state, _)| self.name(&state.name())).collect();
        let ports =
            |stem: &'static str| (1..=self.derivation.step.channels.len()).map(move |index| self.indexed(stem, index));
        let mut header = vec![String::new()];
        header.extend(states.iter().cloned().chain(ports("out")));
        header.extend(signature.right_sides().map(|rhs| rhs.map(|rhs| self.name(&rhs.name())).unwrap_or_default()));
        let plus = if self.style == Style::Text { "⁺" } else { "^+" };
        let labels = states.iter().map(|state| format!("{state}{plus}")).chain(ports("in"));
        let width = header.len();
        let mut cells = vec![header];
        for (label, combination) in labels.zip(self.derivation.step.rows()) {
            let mut row = vec!["0".to_owned(); width];
            row[0] = label;
            for (signal, weight) in combination.iter() {
                row[1 + self.derivation.step.column(*signal)] = self.scalar(weight);
            }
            cells.push(row);
        }
        // A matrix with no b has no column.
        for column in (1..width).rev() {
            if cells[0][column].is_empty() {
                cells.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        cells
    }

    fn template(&self, oracle: Oracle) -> &'static str {
        if self.style == Style::Text { oracle.spelling().text } else { oracle.spelling().latex }
    }

    /// The call of `oracle` on `query`.
    fn call(&self, oracle: Oracle, query: &str) -> String {
        let function = oracle.function().and_then(|index| self.signature.functions().nth(index));
        let f = function.map(|(function, _)| self.name(&function.name())).unwrap_or_default();
        let a = self.name(&self.signature.matrix_name(oracle.matrix()).unwrap_or_default());
        let language = self.signature.language;
        let steps = oracle.steps();
        let zero = language.zero(Space::DUALS[oracle.matrix()]);
        let [(step, factor), (second, _)] = [0, 1]
            .map(|index| steps.get(index).map_or(("", ""), |&step| (&self.nodes[step].bare, &self.nodes[step].factor)));
        let mut words =
            vec![('f', &*f), ('a', &a), ('v', query), ('t', step), ('T', factor), ('s', second), ('z', &zero)];
        words.extend([('*', language.times()), ('\'', language.transpose())]);
        fill(self.template(oracle), &words)
    }

    /// Each channel's equation.
    fn feedback(&self) -> Vec<String> {
        let equation = |port: usize, oracle: Oracle| {
            format!("{} = {}", self.indexed("out", port), self.call(oracle, &self.indexed("in", port)))
        };
        (1..).zip(&self.derivation.step.channels).map(|(port, channel)| equation(port, channel.oracle)).collect()
    }

    /// The definitions of the named subexpressions that the LFR refers to.
    fn definitions(&self) -> Vec<String> {
        let Derivation { step, start, sequences, problem, .. } = self.derivation;
        let lfrs = || std::iter::once(step).chain(start);
        let entries = lfrs().flat_map(Lfr::rows).flat_map(|row| row.iter().map(|(_, weight)| weight));
        let stated = problem.iter().flat_map(|problem| problem.arguments.iter().chain(&problem.constraints));
        let stated = stated.flat_map(|expression| expression.terms.iter().map(|term| &term.weight));
        let mut pending: Vec<NodeId> =
            entries.chain(stated).chain(sequences.iter().flatten()).flat_map(Scalar::nodes).collect();
        pending.extend(lfrs().flat_map(|lfr| &lfr.channels).flat_map(|channel| channel.oracle.steps()));
        let mut reached = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                pending.extend(self.derivation.algebra.nodes[node].parts());
            }
        }
        let line = |node: &Operand| Some(format!("{} = {}", node.bare, node.definition.as_ref()?));
        reached.into_iter().filter_map(|node| line(&self.nodes[node])).collect()
    }
}

/// What stands before a term of a sum.
fn sign(first: bool, negative: bool) -> &'static str {
    match (first, negative) {
        (true, true) => "-",
        (true, false) => "",
        (false, true) => " - ",
        (false, false) => " + ",
    }
}

/// [A B; C D] with labelled rows and columns, then the feedback, the start and the problem.
pub fn table(derivation: &Derivation, signature: &Signature) -> String {
    let printer = Printer::new(derivation, signature, Style::Text);
    let lfr = &derivation.step;
    let cells = printer.cells();
    let states = lfr.next.len();
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..cells[0].len()).map(width).collect();
    let starts_block = |column: usize| [1, 1 + states, 1 + states + lfr.channels.len()].contains(&column);
    let line = |row: &[String], fill: &str, bar: &str| {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            if column > 0 {
                line += fill;
                line += if starts_block(column) { bar } else { "" };
                line += fill;
            }
            line += &fill.repeat(widths[column] - cell.chars().count());
            line += cell;
        }
        line
    };
    let rule = line(&vec![String::new(); widths.len()], "-", "+");
    let mut lines = Vec::new();
    for (index, row) in cells.iter().enumerate() {
        if index == 1 || index == 1 + states {
            lines.push(rule.clone());
        }
        lines.push(line(row, " ", "|"));
    }
    lines.push(String::new());
    let feedback = printer.feedback();
    let width = feedback.iter().map(|equation| equation.chars().count()).max().unwrap_or(0);
    lines.extend(feedback.iter().zip(&lfr.channels).map(|(equation, channel)| {
        format!("{equation:width$}  {} {}", signature.language.pick("//", "#"), channel.label)
    }));
    lines.extend([printer.changes(), printer.start(), printer.problem(), printer.definitions()].concat());
    lines.join("\n")
}

/// The same as an `amsmath` display.
pub fn latex(derivation: &Derivation, signature: &Signature) -> String {
    let printer = Printer::new(derivation, signature, Style::Latex);
    let lfr = &derivation.step;
    let cells = printer.cells();
    let states = lfr.next.len();
    let header = &cells[0][1..];
    let rows = &cells[1..];
    let column = |entries: Vec<&str>| format!("\\begin{{bmatrix}} {} \\end{{bmatrix}}", entries.join(" \\\\ "));
    let groups = [states, lfr.channels.len(), header.len() - states - lfr.channels.len()];
    let layout: Vec<String> = groups.iter().filter(|&&count| count > 0).map(|&count| "c".repeat(count)).collect();
    let mut body = String::new();
    for (index, row) in rows.iter().enumerate() {
        body += if index == states { "\\hline\n" } else { "" };
        body += &row[1..].join(" & ");
        body += " \\\\\n";
    }
    let mut lines = vec![format!(
        "{} =\n\\left[\\begin{{array}}{{{}}}\n{body}\\end{{array}}\\right]\n{}",
        column(rows.iter().map(|row| row[0].as_str()).collect()),
        layout.join("|"),
        column(header.iter().map(String::as_str).collect()),
    )];
    lines.extend(printer.feedback());
    lines.extend([printer.changes(), printer.start(), printer.problem(), printer.definitions()].concat());
    format!("\\begin{{gather*}}\n{}\n\\end{{gather*}}", lines.join(" \\\\\n"))
}
