//! Javadoc as rustdoc.
//!
//! A comment is anyone's text, so it must never become a doctest, HTML or a link. Prose loses its
//! indentation and has Markdown's active characters escaped. Preformatted text keeps both, inside a
//! `text` fence that it cannot close.

use binderkit_aidl::model::Docs;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::format::DOC_BREAK;

/// HTML that only styles the text, and what takes its place.
const MARKUP: [(&str, &str); 20] = [
    ("<p>", ""),
    ("</p>", ""),
    ("<p/>", ""),
    ("<br>", ""),
    ("<br/>", ""),
    ("<ul>", ""),
    ("</ul>", ""),
    ("<ol>", ""),
    ("</ol>", ""),
    ("<li>", "* "),
    ("</li>", ""),
    ("<code>", "`"),
    ("</code>", "`"),
    ("<b>", "**"),
    ("</b>", "**"),
    ("<i>", "*"),
    ("</i>", "*"),
    ("<em>", "*"),
    ("</em>", "*"),
    ("</pre>", ""),
];

/// `#[doc]` and `#[deprecated]`.
pub(super) fn attributes(docs: &Docs) -> TokenStream {
    let lines = docs.text.as_deref().map(markdown).unwrap_or_default();
    let text = (!lines.is_empty()).then(|| doc_literal(&lines)).into_iter();
    let deprecated =
        docs.deprecated.as_deref().map(|note| match words(&inline_tags(&visible(note))) {
            note if note.is_empty() => quote!(#[deprecated]),
            note => quote!(#[deprecated = #note]),
        });
    quote!(#(#[doc = #text])* #deprecated)
}

/// Comments are half of the output. So one literal holds all the lines, and is raw where it can be:
/// any other is escaped once and unescaped twice on its way there.
fn doc_literal(lines: &[String]) -> Literal {
    let text = format!(" {}", lines.join(&DOC_BREAK.to_string()));
    let raw = (!text.contains("\"#")).then(|| format!("r#\"{text}\"#").parse().ok());
    raw.flatten().unwrap_or_else(|| Literal::string(&text))
}

fn markdown(text: &str) -> Vec<String> {
    let text = visible(text);
    let mut output = Lines::default();
    let mut lines = text.lines();
    let mut in_deprecation = false;
    while let Some(line) = lines.next() {
        let trimmed = line.trim();
        // The note is shown by the attribute, and runs to the next tag or paragraph.
        if trimmed.is_empty() || trimmed.starts_with('@') {
            in_deprecation = trimmed.starts_with("@deprecated");
        }
        match trimmed {
            _ if in_deprecation => {}
            "@hide" | "{@hide}" => {}
            "<pre>" | "<pre>{@code" => {
                output.preformatted(lines.by_ref().take_while(|line| !line.contains("</pre>")));
            }
            _ if trimmed.strip_prefix("```").is_some_and(|language| !language.contains('`')) => {
                output.preformatted(lines.by_ref().take_while(|line| line.trim() != "```"));
            }
            _ => output.prose(trimmed),
        }
    }
    output.finish()
}

#[derive(Default)]
struct Lines(Vec<String>);

impl Lines {
    fn end_paragraph(&mut self) {
        if self.0.last().is_some_and(|last| !last.is_empty()) {
            self.0.push(String::new());
        }
    }

    fn prose(&mut self, line: &str) {
        if line.starts_with("<p>") || line.starts_with('@') && !line.starts_with("@param") {
            self.end_paragraph();
        }
        let line = words(&without_markup(inline_tags(line)));
        let (tag, rest) = line.split_once(' ').unwrap_or((&line, ""));
        let line = match tag {
            "@param" => {
                let (name, rest) = rest.split_once(' ').unwrap_or((rest, ""));
                format!("* `{name}` {rest}")
            }
            "@return" | "@returns" => format!("Returns {rest}"),
            "@throws" => format!("Throws {rest}"),
            "@see" => format!("See {rest}"),
            _ => line,
        };
        match escape(line.trim_end()) {
            line if line.is_empty() => self.end_paragraph(),
            line => self.0.push(line),
        }
    }

    fn preformatted<'a>(&mut self, lines: impl Iterator<Item = &'a str>) {
        let lines: Vec<_> = lines.map(|line| line.trim_end().to_owned()).collect();
        let runs = lines.iter().flat_map(|line| line.split(|c| c != '`'));
        let fence = "`".repeat(runs.map(str::len).max().unwrap_or(0).max(2) + 1);
        self.end_paragraph();
        self.0.push(format!("{fence}text"));
        self.0.extend(lines);
        self.0.push(fence);
    }

    fn finish(mut self) -> Vec<String> {
        self.0.pop_if(|last| last.is_empty());
        self.0
    }
}

/// Without control characters, and those that reorder text, which rustc refuses in a comment.
fn visible(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() && c != '\n' || reorders(c), " ")
}

/// With single spaces only: four of them, even after a list's marker, would start a code block.
fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn without_markup(line: String) -> String {
    // Most lines have none, and twenty searches of each would be most of the work.
    if !line.contains('<') {
        return line;
    }
    MARKUP.iter().fold(line, |line, (html, plain)| line.replace(html, plain))
}

/// Turns `{@link Foo#bar}` and `{@code x}` into code spans.
fn inline_tags(line: &str) -> String {
    let mut pieces = line.split("{@");
    let mut output = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let tag = piece.split_once('}').and_then(|(tag, rest)| Some((tag.split_once(' ')?, rest)));
        match tag {
            Some((("code" | "link" | "linkplain" | "literal" | "see", code), rest)) => {
                output.extend(["`", code.trim().trim_start_matches('#'), "`", rest]);
            }
            _ => output.extend(["{@", piece]),
        }
    }
    output
}

/// Keeps simple code spans, lists and emphasis, and makes all else plain text.
fn escape(line: &str) -> String {
    let pieces: Vec<_> = line.split('`').collect();
    let has_simple_spans = pieces.len() % 2 == 1 && !line.contains("``");
    let mut output = String::with_capacity(line.len());
    if line.starts_with(['#', '>', '=']) || line.starts_with("--") {
        output.push('\\');
    }
    for (index, piece) in pieces.iter().enumerate() {
        if index > 0 {
            output.push_str(if has_simple_spans { "`" } else { "\\`" });
        }
        let is_code = has_simple_spans && index % 2 == 1;
        for character in piece.chars() {
            if !is_code && matches!(character, '\\' | '[' | ']' | '<' | '~' | '|') {
                output.push('\\');
            }
            output.push(character);
        }
    }
    output
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn javadoc_tags_read_as_prose() {
        let text =
            "Adds to {@link #total}.\n@param amount how <b>much</b>\n@return the sum\n@hide\n";
        let expected = ["Adds to `total`.", "* `amount` how **much**", "", "Returns the sum"];
        assert_eq!(markdown(text), expected);
    }

    #[test]
    fn indentation_never_starts_a_code_block() {
        assert_eq!(markdown("a\n\n\tb()\n\n-      c()\n"), ["a", "", "b()", "", "- c()"]);
    }

    #[test]
    fn every_fence_is_text_or_escaped() {
        assert_eq!(markdown("```rust\n  f()\n```\n"), ["```text", "  f()", "```"]);
        assert_eq!(markdown("```\nf()\n"), ["```text", "f()", "```"]);
        assert_eq!(markdown("<pre>\n```\n</pre>\n"), ["````text", "```", "````"]);
        assert_eq!(markdown("~~~\n- ```\n"), [r"\~\~\~", r"- \`\`\`"]);
    }

    #[test]
    fn links_and_html_stay_text() {
        assert_eq!(markdown("[a] <script> `b[0]`\n"), [r"\[a\] \<script> `b[0]`"]);
        assert_eq!(markdown("a\u{202e}b\rc\n"), ["a b c"]);
    }
}
