//! A document as a notebook shows it. The text keeps the notebook's own colours.

use super::Document;
use super::document::Line;

const CELL: &str =
    "text-align:left;vertical-align:top;padding:1px 12px 1px 0;border:none;background:none;max-width:none";

/// Text that stays text, with what is between two backticks as code.
fn inline(text: &str) -> String {
    let pieces: Vec<&str> = text.split('`').collect();
    let mut html = String::new();
    for (index, piece) in pieces.iter().enumerate() {
        let escaped = html_escape::encode_text(piece);
        match (index % 2 == 1, index + 1 < pieces.len()) {
            (true, true) => html += &format!("<code>{escaped}</code>"),
            (true, false) => html += &format!("`{escaped}"),
            (false, _) => html += &escaped,
        }
    }
    html
}

impl Document {
    /// The bar beside it shows whether what was asked is proved, refuted, or neither.
    pub fn html(&self, is_proved: Option<bool>) -> String {
        let mut rows = String::new();
        for (index, line) in self.0.iter().enumerate() {
            let wide =
                |style: &str, text: &str| format!("<td colspan=\"2\" style=\"{CELL};{style}\">{}</td>", inline(text));
            let cells = match line {
                Line::Sentence(text) if index == 0 => {
                    wide("padding-bottom:5px;font-weight:bold;font-size:1.15em", text)
                }
                Line::Sentence(text) => wide("padding-bottom:5px", text),
                Line::Listing(text) => wide("font-family:monospace;white-space:pre", text),
                Line::Entry(key, value) => format!(
                    "<td style=\"{CELL};white-space:nowrap;opacity:0.65\">{key}</td><td style=\"{CELL};white-space:pre-wrap;width:100%\">{}</td>",
                    inline(value)
                ),
            };
            rows += &format!("<tr style=\"background:none;border:none\">{cells}</tr>");
        }
        let colour = match is_proved {
            Some(true) => "#2e8b57",
            Some(false) => "#c0392b",
            None => "#909090",
        };
        format!(
            "<div class=\"tex2jax_ignore mathjax_ignore\" style=\"border-left:4px solid {colour};padding-left:12px;margin:4px 0;overflow-x:auto\">\
             <table style=\"margin:0;border:none;font-size:inherit;table-layout:auto\">{rows}</table></div>"
        )
    }
}
