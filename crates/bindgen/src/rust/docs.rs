//! Doc comments, in which rustdoc must find no Rust to test and no HTML.

use ambit_interface::Member;
use ambit_syntax::printable;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use super::Writer;

impl Writer<'_> {
    /// A member's own comment, and a line with its Ambit type, its range and its default.
    pub(super) fn described(&self, member: &Member) -> (String, String) {
        let (own, ty) = member.description.rsplit_once('\n').unwrap_or(("", &member.description));
        let default = self.names.of_default(member);
        let default = default.map(|name| format!("; by default [`{name}`](value@crate::{name})"));
        (as_text(own), format!("`{}`{}", printable(ty), default.unwrap_or_default()))
    }
}

/// The source's comment, and then paragraphs that are harmless already.
pub fn comment(source: &[String], more: &[String]) -> String {
    let own = as_text(&source.join("\n"));
    let paragraphs = std::iter::once(&own).chain(more).filter(|text| !text.is_empty());
    let text = Vec::from_iter(paragraphs.map(String::as_str)).join("\n\n");
    text.lines().map(|line| format!("/// {line}").trim_end().to_owned() + "\n").collect()
}

/// Labels each code block as `text`, and escapes HTML. A comment in which that fails, as it may
/// inside a list or a quotation, becomes one block of text.
fn as_text(source: &str) -> String {
    let source = printable(source);
    let source = source.trim();
    let mut text = source.to_owned();
    for (event, range) in Vec::from_iter(parse(source).into_offset_iter()).into_iter().rev() {
        match event {
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => {
                let line = source[range.clone()].lines().next().unwrap_or_default();
                let label = line.trim_start_matches(['`', '~']);
                let end = range.start + line.len();
                text.replace_range(end - label.len()..end, "text");
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)) => {
                let start = source[..range.start].rfind('\n').map_or(0, |at| at + 1);
                text.replace_range(start..range.end, &(fenced(&source[start..range.end]) + "\n"));
            }
            Event::Html(_) | Event::InlineHtml(_) => {
                text.replace_range(range.clone(), &source[range].replace('<', "\\<"));
            }
            _ => {}
        }
    }
    if is_harmless(&text) { text.trim_end().into() } else { fenced(source) }
}

fn parse(text: &str) -> Parser<'_> {
    Parser::new_ext(text, Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES)
}

fn fenced(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}text\n{}\n{fence}", text.trim_end())
}

/// It must also leave no block open, which would take in what follows.
fn is_harmless(text: &str) -> bool {
    let followed = format!("{text}\n\n***");
    let events = Vec::from_iter(parse(&followed));
    events.last() == Some(&Event::Rule)
        && events.iter().all(|event| match event {
            Event::Start(Tag::CodeBlock(kind)) => *kind == CodeBlockKind::Fenced("text".into()),
            Event::Html(_) | Event::InlineHtml(_) => false,
            _ => true,
        })
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn markdown_stays() {
        let text = "Adds `a<b>` to *c*.\n\n- one\n- two";
        assert_eq!(as_text(text), text);
    }

    #[test]
    fn code_blocks_become_text() {
        assert_eq!(
            as_text("A\n```\nf(\n```\n~~~rust\ng\n~~~"),
            "A\n```text\nf(\n```\n~~~text\ng\n~~~"
        );
        assert_eq!(as_text("A\n\n    f(\n\nB"), "A\n\n```text\n    f(\n```\n\nB");
        assert_eq!(as_text("A\n```\nf("), "````text\nA\n```\nf(\n````");
    }

    #[test]
    fn html_is_escaped() {
        assert_eq!(as_text("A List<T>.\n\n<script>\nx"), "A List\\<T>.\n\n\\<script>\nx");
    }
}
