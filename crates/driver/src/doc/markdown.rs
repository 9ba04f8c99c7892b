//! Doc comments as HTML. A comment can put no markup, script or outside resource of its own on the page.

use ambit_hir::SourceFile;
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

use super::Page;

impl Page<'_> {
    /// Code that is just the name of one of the file's items becomes a link to it.
    pub(super) fn markdown(&self, file: impl Into<Option<SourceFile>>, text: &str) -> String {
        let file = file.into();
        let mut in_link = false;
        let events = Parser::new_ext(text, Options::ENABLE_TABLES).map(|event| match event {
            Event::Html(markup) | Event::InlineHtml(markup) => Event::Text(markup),
            Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
            Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
            Event::Start(Tag::Heading { id, classes, attrs, .. }) => {
                Event::Start(Tag::Heading { level: HeadingLevel::H4, id, classes, attrs })
            }
            Event::End(TagEnd::Heading(_)) => Event::End(TagEnd::Heading(HeadingLevel::H4)),
            Event::Start(
                Tag::Link { link_type, dest_url, title, id }
                | Tag::Image { link_type, dest_url, title, id },
            ) => {
                in_link = true;
                let dest_url = if is_harmless(&dest_url) { dest_url } else { "#".into() };
                Event::Start(Tag::Link { link_type, dest_url, title, id })
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                in_link = false;
                Event::End(TagEnd::Link)
            }
            Event::Code(name) if !in_link => {
                let item = file.and_then(|file| match name.split_once('.') {
                    Some((receiver, method)) => file.method(self.db, receiver, method),
                    None => file.lookup(self.db, &name),
                });
                let link = item.map(|item| format!("<code>{}</code>", self.link(item, &name)));
                link.map_or(Event::Code(name), |link| Event::InlineHtml(link.into()))
            }
            other => other,
        });
        let mut rendered = String::new();
        html::push_html(&mut rendered, events);
        rendered
    }
}

/// Whether the address is relative, or has a scheme that runs nothing.
fn is_harmless(address: &str) -> bool {
    let start = address.split(['/', '?', '#']).next().unwrap_or_default();
    start.split_once(':').is_none_or(|(scheme, _)| matches!(scheme, "http" | "https" | "mailto"))
}
