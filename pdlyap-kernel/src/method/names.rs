//! Names and labels. In LaTeX they stay text, and never become a command.

/// Whether it is one of the few letters of an identifier that print as a space or as nothing. No name in a proof has one.
pub fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{34F}' | '\u{115F}' | '\u{1160}' | '\u{17B4}' | '\u{17B5}' | '\u{180B}'..='\u{180F}')
        || matches!(letter, '\u{200C}' | '\u{200D}' | '\u{3164}' | '\u{FE00}'..='\u{FE0F}' | '\u{FFA0}' | '\u{E0100}'..)
}

pub fn latex_text(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        _ if letter.is_control() => " ".to_owned(),
        _ => greek(letter).map_or_else(|| letter.to_string(), |name| format!("\\ensuremath{{\\{name}}}")),
    };
    text.chars().map(escape).collect()
}

/// pdfLaTeX has no Greek letters in text.
fn greek(letter: char) -> Option<&'static str> {
    const LETTERS: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩℓµϕϑϵϱ";
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau \
                         upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega ell mu phi vartheta epsilon varrho";
    LETTERS.chars().zip(NAMES.split(' ')).find(|(known, _)| *known == letter).map(|(_, name)| name)
}

/// [`latex_text`], with the code point of any letter that plain pdfLaTeX may lack.
pub fn portable(text: &str) -> String {
    let spell = |letter: char| match letter.is_ascii() || greek(letter).is_some() {
        true => letter.to_string(),
        false => format!("[U+{:04X}]", u32::from(letter)),
    };
    latex_text(&text.chars().map(spell).collect::<String>())
}

/// A name of the user's, as a symbol. It is italic, and the proof's own vectors and forms are not.
pub fn symbol(name: &str) -> String {
    match name.chars().collect::<Vec<char>>()[..] {
        [letter] if letter.is_ascii_alphanumeric() => name.to_owned(),
        [letter] if let Some(greek) = greek(letter) => format!("{{\\{greek}}}"),
        _ => format!("\\textit{{{}}}", portable(name)),
    }
}
