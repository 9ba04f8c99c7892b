//! The reference page of `ambit doc`: one file, with its style and its search inside.

mod built_in;
mod entry;
mod markdown;

use std::fmt::Write;

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, ast};
use rustc_hash::FxHashMap;

use crate::report::escape_html as escape;

const STYLE: &str = include_str!("../../assets/doc.css");
const SCRIPT: &str = include_str!("../../assets/doc.js");

pub struct Reference {
    pub name: String,
    pub version: Option<String>,
    pub modules: Vec<Module>,
    /// Whether the built-in functions and methods come first.
    pub has_built_ins: bool,
}

pub struct Module {
    /// As an import spells it.
    pub name: String,
    pub file: SourceFile,
}

struct Page<'a> {
    db: &'a dyn Db,
    shows_private: bool,
    /// The `id` of each item that is shown, which is also its full name.
    anchors: FxHashMap<ItemId, String>,
}

impl Reference {
    /// The modules must be free of errors.
    pub fn html(&self, db: &dyn Db, shows_private: bool) -> String {
        let mut page = Page { db, shows_private, anchors: FxHashMap::default() };
        for Module { name, file } in &self.modules {
            for &item in file.items(db).iter().filter(|&&item| is_shown(db, item, shows_private)) {
                let operator = item.syntax(db).method().and_then(|method| method.operator);
                let suffix = if operator == Some(ast::Operator::Neg) { "(prefix)" } else { "" };
                page.anchors.insert(item, format!("{name}.{}{suffix}", item.qualified_name(db)));
            }
        }
        let (mut contents, mut sections) = (String::new(), String::new());
        for section in built_in::SECTIONS.iter().filter(|_| self.has_built_ins) {
            page.built_in(section, &mut contents, &mut sections);
        }
        for module in &self.modules {
            page.module(module, &mut contents, &mut sections);
        }
        if page.anchors.is_empty() {
            sections += "<p>Nothing here is <code>pub</code>. <code>ambit doc --private</code> shows every item.</p>\n";
        }
        let name = escape(&self.name);
        let version = escape(self.version.as_deref().unwrap_or_default());
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}: reference</title>
<style>
{STYLE}</style>
</head>
<body>
<nav aria-label="Contents">
<h1>{name} <small>{version}</small></h1>
<input id="search" type="search" placeholder="Search (press /)" aria-label="Search" autocomplete="off" spellcheck="false">
<p id="count" role="status"></p>
<ul id="results"></ul>
<div id="contents">
{contents}</div>
</nav>
<main>
{sections}</main>
<script>
{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}

/// Operators and `text` apply in every file, `pub` or not, so they are shown wherever their type is.
fn is_shown(db: &dyn Db, item: ItemId, shows_private: bool) -> bool {
    if matches!(item.kind(db), ItemKind::Import | ItemKind::Test | ItemKind::Bench) {
        return false;
    }
    let (flags, method) = (item.flags(db), item.syntax(db).method());
    let is_implicit = method.is_some_and(|it| it.operator.is_some() || item.name(db) == "text");
    let has_public_type = || declared_type(db, item).is_none_or(|ty| ty.flags(db).is_pub);
    shows_private || flags.is_pub || flags.is_export || (is_implicit && has_public_type())
}

/// The type that a method belongs to, unless that is built in.
fn declared_type(db: &dyn Db, method: ItemId) -> Option<ItemId> {
    method.file(db).lookup(db, method.receiver(db)?)
}

/// The heading that an item stands under, after its rank among the headings.
fn group(db: &dyn Db, item: ItemId) -> (u8, String) {
    match (item.kind(db), item.receiver(db)) {
        (_, Some(ast::Method::OF_SEQUENCES)) => (1, "Methods of sequences".into()),
        (_, Some(receiver)) => (1, format!("Methods of {receiver}")),
        (ItemKind::Function, _) => (2, "Functions".into()),
        (ItemKind::Const, _) => (3, "Constants".into()),
        (ItemKind::Error, _) => (4, "Errors".into()),
        _ => (0, "Types".into()),
    }
}

impl Page<'_> {
    /// Adds the module's part of the table of contents, and its section.
    fn module(&self, Module { name, file }: &Module, contents: &mut String, section: &mut String) {
        let db = self.db;
        let shown = file.items(db).iter().copied().filter(|item| self.anchors.contains_key(item));
        let owner = |item| declared_type(db, item).filter(|ty| self.anchors.contains_key(ty));
        let (methods, mut items): (Vec<_>, Vec<_>) = shown.partition(|&item| owner(item).is_some());
        let introduction = self.markdown(*file, &introduction(file.text(db)));
        if items.is_empty() && introduction.is_empty() {
            return;
        }
        items.sort_by_cached_key(|&item| group(db, item));
        let name = escape(name);
        let _ = writeln!(contents, "<h2><a href=\"#{name}\">{name}</a></h2>\n<ul>");
        let _ = writeln!(section, "<section id=\"{name}\">\n<h2>{name}</h2>\n{introduction}");
        for run in items.chunk_by(|&a, &b| group(db, a) == group(db, b)) {
            let _ = writeln!(section, "<h3>{}</h3>", escape(&group(db, run[0]).1));
            for &item in run {
                let _ =
                    writeln!(contents, "<li>{}</li>", self.link(item, &item.qualified_name(db)));
                *section += &self.entry(item);
                let own = methods.iter().filter(|&&method| owner(method) == Some(item));
                let own: String = own.map(|&method| self.entry(method)).collect();
                if !own.is_empty() {
                    let _ = writeln!(section, "<div class=\"methods\">\n{own}</div>");
                }
            }
        }
        *contents += "</ul>\n";
        *section += "</section>\n";
    }

    /// The text, as a link if the item is on the page.
    fn link(&self, item: ItemId, text: &str) -> String {
        match self.anchors.get(&item) {
            Some(anchor) => format!("<a href=\"#{}\">{}</a>", escape(anchor), escape(text)),
            None => escape(text),
        }
    }
}

/// The `//` comment that opens a file.
fn introduction(source: &str) -> String {
    let lines = source.lines().skip_while(|line| line.starts_with("#!") || line.is_empty());
    let comment = lines.map_while(|line| line.strip_prefix("//").filter(|it| !it.starts_with('/')));
    let comment = comment.map(|line| line.strip_prefix('!').unwrap_or(line));
    comment.flat_map(|line| [line.strip_prefix(' ').unwrap_or(line), "\n"]).collect()
}
