//! A page as a notebook typesets it: Markdown, with the mathematics between dollars and none of the document's own macros.

use super::page::PagePart;

/// What a command becomes, with `#1` and `#2` for its arguments.
const COMMANDS: [(&str, usize, &str); 5] = [
    ("\\sq", 1, "\\lVert #1\\rVert^2"),
    ("\\ip", 2, "\\langle #1, #2\\rangle{}"),
    ("\\emph", 1, "*#1*"),
    ("\\qed", 0, "∎"),
    ("\\allowbreak", 0, "{}"),
];

/// The places of the letters that are in no bracket, brace or environment. A closing one counts as outside.
fn outside(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.char_indices().filter_map(move |(at, letter)| {
        let is_escaped = text[..at].ends_with('\\');
        let starts = |commands: [&str; 2]| commands.iter().any(|command| text[at..].starts_with(command));
        depth += i32::from(letter == '(' || letter == '{' && !is_escaped || starts(["\\begin", "\\left"]));
        depth -= i32::from(letter == ')' || letter == '}' && !is_escaped || starts(["\\end", "\\right"]));
        (depth == 0).then_some(at)
    })
}

/// What is in the braces that a text starts with, and what follows them.
fn argument(text: &str) -> (&str, &str) {
    let end = outside(text).next().unwrap_or(text.len());
    (text.get(1..end).unwrap_or_default(), text.get(end + 1..).unwrap_or_default())
}

fn expanded(mut text: &str) -> String {
    let mut done = String::new();
    while let Some(start) = text.find('\\') {
        done += &text[..start];
        let length = 1 + text[start + 1..].chars().take_while(char::is_ascii_alphabetic).count();
        let (name, mut later) = text[start..].split_at(length);
        let (_, count, template) = COMMANDS.into_iter().find(|(known, ..)| *known == name).unwrap_or((name, 0, name));
        let mut written = template.to_owned();
        for number in 1..=count {
            let inside;
            (inside, later) = argument(later);
            written = written.replace(&format!("#{number}"), &expanded(inside));
        }
        done += &written;
        text = later;
    }
    done + text
}

/// Markdown takes a dollar for mathematics only if no space stands on its inner side.
fn prose(text: &str) -> String {
    let text = expanded(text);
    let pieces = text.split('$').enumerate().map(|(index, piece)| if index % 2 == 1 { piece.trim() } else { piece });
    pieces.collect::<Vec<_>>().join("$")
}

/// Each term stands apart, so that a long line can break between them.
fn formula(number: usize, text: &str) -> String {
    let is_sign = |at: &usize| [" + ", " - ", " = "].iter().any(|sign| text[*at..].starts_with(sign));
    let cuts: Vec<usize> = [0].into_iter().chain(outside(text).filter(is_sign)).chain([text.len()]).collect();
    let term = |ends: &[usize]| {
        let lead = if ends[0] == 0 { "" } else { "{}" };
        format!("$\\displaystyle {lead}{}$", expanded(&text[ends[0]..ends[1]]).trim_end())
    };
    format!("\n({number})&emsp;{}\n", cuts.windows(2).map(term).collect::<Vec<_>>().join(" "))
}

pub fn markdown(parts: &[PagePart]) -> String {
    let mut formulas = 0;
    let line = |part: &PagePart| match part {
        PagePart::Title(title) => format!("### {title}"),
        PagePart::Section(title) => format!("\n#### {}\n", prose(title)),
        PagePart::Line(text) => prose(text),
        PagePart::Paragraph(text) => format!("\n{}", prose(text)),
        PagePart::Theorem(text) => format!("\n> **Theorem.** {}\n", prose(text)),
        PagePart::Items(items) => {
            format!("\n{}", items.iter().map(|item| format!("- {}\n", prose(item))).collect::<String>())
        }
        PagePart::Label(label) => format!("`{}`.", label.replace('`', "'")),
        PagePart::Formula(_, text) => {
            formulas += 1;
            formula(formulas, text)
        }
    };
    parts.iter().map(line).collect::<Vec<_>>().join("\n")
}
