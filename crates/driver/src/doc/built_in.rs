//! The part of the library's reference that needs no import: the rows of the compiler's table of
//! built-in functions, together with the methods that `std/methods` declares.

use std::fmt::Write;

use ambit_hir::{Db, ItemId, SourceFile};
use ambit_types::library::{BuiltinFunction, Receiver};

use super::{Page, escape};

/// The functions without a receiver, or the methods of one family of types.
pub(super) struct Section {
    title: &'static str,
    /// Its file in `std/methods`, and what stands before the dot in its entries' names.
    family: Option<&'static str>,
    receivers: &'static [Receiver],
    introduction: &'static str,
}

const fn methods(
    title: &'static str,
    family: &'static str,
    receivers: &'static [Receiver],
    introduction: &'static str,
) -> Section {
    Section { title, family: Some(family), receivers, introduction }
}

pub(super) const SECTIONS: &[Section] = &[
    Section {
        title: "Functions",
        family: None,
        receivers: &[Receiver::Nothing],
        introduction: "These need no import, and neither do the methods of the built-in types.",
    },
    methods(
        "Integers",
        "integer",
        &[Receiver::Integer, Receiver::IntegerType],
        "`T` is any integer type, and a method without `self` is called on it, as in `u8.to(x)`. A result \
         that is written `integer` has a range that follows from those of the operands.",
    ),
    methods("Floats", "float", &[Receiver::Float, Receiver::FloatType], "`T` is `f32` or `f64`."),
    methods("Texts", "text", &[Receiver::Text], "Positions count bytes."),
    methods(
        "Sequences",
        "sequence",
        &[Receiver::Sequence],
        "Arrays, lists and views have these. In a `where`, `in_bounds(i, len)` is `0 <= i < len`, and \
         `run_in_bounds(a, b, len)` is `0 <= a <= b <= len`; they trap with `index out of bounds`.",
    ),
    methods("Lists", "list", &[Receiver::List], "A list has the methods of sequences too."),
    methods("Tables", "table", &[Receiver::Table], ""),
    methods("Results", "result", &[Receiver::Result], ""),
    methods("Enums", "enum", &[Receiver::EnumType], "`T` is an enum whose variants carry nothing."),
];

enum Entry {
    Row(&'static BuiltinFunction),
    Declared(ItemId),
}

impl Section {
    /// Each with its full name, in the order of the alphabet.
    fn entries(&self, db: &dyn Db) -> Vec<(String, Entry)> {
        let file = self.family.and_then(|it| SourceFile::std_module(db, &format!("methods.{it}")));
        let items = file.into_iter().flat_map(|file| file.items(db));
        let declared = items.filter(|item| item.flags(db).is_pub && item.receiver(db).is_some());
        let declared = declared.map(|&item| (item.name(db), Entry::Declared(item)));
        let rows = self.receivers.iter().flat_map(|receiver| receiver.functions());
        let prefix = self.family.map(|family| format!("{family}.")).unwrap_or_default();
        let all = rows.map(|row| (row.name, Entry::Row(row))).chain(declared);
        let mut entries = Vec::from_iter(all.map(|(name, it)| (format!("{prefix}{name}"), it)));
        entries.sort_by(|(a, _), (b, _)| a.cmp(b));
        entries
    }
}

impl Page<'_> {
    /// Adds the section, and its part of the table of contents.
    pub(super) fn built_in(&mut self, own: &Section, contents: &mut String, section: &mut String) {
        let (title, introduction) = (own.title, self.markdown(None, own.introduction));
        let _ = writeln!(contents, "<h2><a href=\"#{title}\">{title}</a></h2>\n<ul>");
        let _ = writeln!(section, "<section id=\"{title}\">\n<h2>{title}</h2>\n{introduction}");
        for (name, entry) in own.entries(self.db) {
            let _ = writeln!(contents, "<li><a href=\"#{name}\">{name}</a></li>");
            *section += &match entry {
                Entry::Row(row) => self.row(&name, row),
                Entry::Declared(item) => {
                    self.anchors.insert(item, name.clone());
                    self.named_entry(&name, item)
                }
            };
        }
        *contents += "</ul>\n";
        *section += "</section>\n";
    }

    fn row(&self, name: &str, row: &BuiltinFunction) -> String {
        let (declaration, docs) = (escape(&row.declaration()), self.markdown(None, row.docs));
        format!(
            "<article id=\"{name}\">\n<header><a href=\"#{name}\">{name}</a> \
             <span class=\"badge\" title=\"The compiler types each call, and proves or keeps its checks\">\
             built in</span></header>\n<pre class=\"declaration\">{declaration}</pre>\n{docs}</article>\n"
        )
    }
}
