//! One item's part of the page: its declaration as written, its comment, and what the checker knows.

use ambit_hir::{ItemId, Span, ast, imported_file};
use ambit_interval::Interval;
use ambit_types::ty::{Policy, Ty, short_range};

use super::{Page, escape};
use crate::report::quoted;

/// A constant's value is cut to so many characters.
const LONGEST_VALUE: usize = 200;

/// A parameter, a result, a field or a variant. All is HTML.
struct Row {
    declaration: String,
    values: String,
    docs: String,
}

impl Page<'_> {
    pub(super) fn entry(&self, item: ItemId) -> String {
        self.named_entry(&item.qualified_name(self.db), item)
    }

    pub(super) fn named_entry(&self, name: &str, item: ItemId) -> String {
        let (db, syntax) = (self.db, item.syntax(self.db));
        let anchor = escape(&self.anchors[&item]);
        let name = escape(name);
        let badges = self.badges(item);
        let declaration = self.declaration(item);
        let docs = self.markdown(item.file(db), syntax.docs.as_deref().unwrap_or_default());
        let row = |Row { declaration, values, docs }| {
            format!(
                "<tr><td><code>{declaration}</code></td><td>{values}</td><td>{docs}</td></tr>\n"
            )
        };
        let condition = syntax.condition().map(|id| Row {
            declaration: "<b>where</b>".into(),
            values: format!("<code>{}</code>", self.code(item, syntax[id].span)),
            docs: String::new(),
        });
        let rows: String = self.rows(item).into_iter().chain(condition).map(row).collect();
        let table = if rows.is_empty() {
            rows
        } else {
            format!("<table class=\"parts\">\n{rows}</table>\n")
        };
        let trusted = self.unproven(item);
        format!(
            "<article id=\"{anchor}\">\n<header><a href=\"#{anchor}\">{name}</a>{badges}</header>\n\
             <pre class=\"declaration\">{declaration}</pre>\n{docs}{table}{trusted}</article>\n"
        )
    }

    fn badges(&self, item: ItemId) -> String {
        let flags = item.flags(self.db);
        let (class, text, meaning) = match &item.syntax(self.db).kind {
            ast::ItemKind::Function(_) if flags.is_extern => ("", "extern", "The host supplies it"),
            ast::ItemKind::Function(_) if !flags.is_proven => {
                ("kept", "not proven", "What cannot be proved is checked when it runs")
            }
            ast::ItemKind::Function(_) if flags.is_generic => {
                ("proved", "proven", "Each instance is proved where it is used")
            }
            ast::ItemKind::Function(_) => (
                "proved",
                "proven",
                "No check in it can fail, for arguments that meet its condition",
            ),
            _ => return String::new(),
        };
        format!(" <span class=\"badge {class}\" title=\"{meaning}\">{text}</span>")
    }

    /// The source up to the body, the fields, the variants or the value.
    fn declaration(&self, item: ItemId) -> String {
        let syntax = item.syntax(self.db);
        let source = item.text(self.db, Span::new(0, syntax.len));
        let last = syntax.generics.last();
        let head = last.and_then(|it| it.ty).map_or(syntax.name.span, |ty| syntax[ty].span).end;
        let end = match &syntax.kind {
            ast::ItemKind::Function(ast::Function { body: Some(body), .. }) => {
                syntax[*body].span.start
            }
            ast::ItemKind::Struct { .. } | ast::ItemKind::Enum { .. } => {
                head + source[head as usize..].find('{').unwrap_or(0) as u32
            }
            ast::ItemKind::Const { ty, .. } => ty.map_or(head, |ty| syntax[ty].span.end),
            _ => syntax.len,
        };
        let start = source.len() - source.strip_prefix("pub ").unwrap_or(source).len();
        let written = self.code(item, Span::new(start as u32, end)).trim_end().to_owned();
        let is_constant = matches!(syntax.kind, ast::ItemKind::Const { .. });
        let Some(constant) = is_constant.then(|| ambit_types::const_value(self.db, item)).flatten()
        else {
            return written;
        };
        let mut value = quoted(self.db, &constant.value, &constant.ty);
        if let Some((cut, _)) = value.char_indices().nth(LONGEST_VALUE) {
            value.replace_range(cut.., "…");
        }
        format!("{written} = {}", escape(&value))
    }

    fn rows(&self, item: ItemId) -> Vec<Row> {
        let (db, syntax) = (self.db, item.syntax(self.db));
        let docs = |docs: &Option<String>| {
            self.markdown(item.file(db), docs.as_deref().unwrap_or_default())
        };
        let ranged = |name: &str, ty: &Ty| {
            Some(Row { declaration: escape(name), values: values(ty)?, docs: String::new() })
        };
        match &syntax.kind {
            ast::ItemKind::Function(_) => {
                let signature = ambit_types::signature(db, item);
                let params = signature.params.iter().filter_map(|it| ranged(&it.name, &it.ty));
                params.chain(ranged("→", &signature.result)).collect()
            }
            ast::ItemKind::TypeAlias { .. } => {
                ranged(item.name(db), ambit_types::alias_type(db, item)).into_iter().collect()
            }
            ast::ItemKind::Struct { fields, .. } => {
                let checked = &ambit_types::struct_def(db, item).fields;
                let row = |field: &ast::Field| {
                    let end = syntax[field.default.unwrap_or(field.ty)].span;
                    let ty = checked.iter().find(|other| other.name == field.name.text);
                    let mark = if field.is_private { "private " } else { "" };
                    Row {
                        declaration: format!("{mark}{}", self.code(item, field.name.span.to(end))),
                        values: ty.and_then(|field| values(&field.ty)).unwrap_or_default(),
                        docs: docs(&field.docs),
                    }
                };
                let is_shown = |field: &&ast::Field| self.shows_private || !field.is_private;
                let hidden = (!fields.iter().all(|field| is_shown(&field))).then(|| Row {
                    declaration: "…".into(),
                    values: "private fields".into(),
                    docs: String::new(),
                });
                fields.iter().filter(is_shown).map(row).chain(hidden).collect()
            }
            ast::ItemKind::Enum { variants } => {
                let numbers =
                    ambit_types::enum_def(db, item).numbers.as_deref().unwrap_or_default();
                let row = |(at, variant): (usize, &ast::Variant)| Row {
                    declaration: self.variant(item, variant),
                    values: numbers.get(at).map(|number| format!("= {number}")).unwrap_or_default(),
                    docs: docs(&variant.docs),
                };
                variants.iter().enumerate().map(row).collect()
            }
            _ => Vec::new(),
        }
    }

    fn variant(&self, item: ItemId, variant: &ast::Variant) -> String {
        let part = |part: &ast::Part| {
            let ty = item.syntax(self.db)[part.ty].span;
            self.code(item, part.name.as_ref().map_or(ty, |name| name.span.to(ty)))
        };
        match Vec::from_iter(variant.parts.iter().map(part)).join(", ") {
            parts if parts.is_empty() => escape(&variant.name.text),
            parts => format!("{}({parts})", escape(&variant.name.text)),
        }
    }

    /// The places at which a proven function can still trap.
    fn unproven(&self, item: ItemId) -> String {
        if !item.flags(self.db).is_proven {
            return String::new();
        }
        let line = |it: &ambit_types::UnprovenAssert| {
            let (condition, reason) = (escape(&it.condition), escape(&it.reason));
            format!(
                "<p class=\"unproven\">Unproven, and tested when it runs: <code>{condition}</code> ({reason})</p>\n"
            )
        };
        ambit_types::unproven_asserts_reached(self.db, item.into()).iter().map(line).collect()
    }

    /// A stretch of the item's source, in which the names of items on the page are links.
    fn code(&self, item: ItemId, span: Span) -> String {
        let (db, syntax) = (self.db, item.syntax(self.db));
        let is_own = |name: &str| {
            let params = match &syntax.kind {
                ast::ItemKind::Function(function) => &function.params[..],
                _ => &[],
            };
            let names = syntax.generics.iter().map(|it| &it.name);
            names.chain(params.iter().map(|it| &it.name)).any(|own| *own.text == *name)
        };
        let named = |expr: &ast::Expr| match &expr.kind {
            ast::ExprKind::Name(name) if !is_own(name) => item.mentions(db).get(name).copied(),
            _ => None,
        };
        let link = |expr: &ast::Expr| match &expr.kind {
            ast::ExprKind::Field { base, name } => {
                let import = named(&syntax[*base])
                    .filter(|it| it.kind(db) == ambit_hir::ItemKind::Import)?;
                Some((name.span, imported_file(db, import)?.lookup(db, &name.text)?))
            }
            _ => Some((expr.span, named(expr)?)),
        };
        let mut links = Vec::from_iter(syntax.exprs.values().filter_map(link));
        links.sort_by_key(|(place, _)| place.start);
        let (mut html, mut at) = (String::new(), span.start);
        for (place, target) in links {
            if at <= place.start && place.end <= span.end {
                html += &escape(item.text(db, Span::new(at, place.start)));
                html += &self.link(target, item.text(db, place));
                at = place.end;
            }
        }
        html + &escape(item.text(db, Span::new(at, span.end)))
    }
}

/// The range of an integer, or of those inside a collection, a result or a tuple.
fn values(ty: &Ty) -> Option<String> {
    Some(match ty {
        Ty::Int(int) if int.range == Interval::ALL => "any integer".into(),
        Ty::Int(int) => {
            let overflow = match int.policy {
                Policy::Wrapping => ", wrapping",
                Policy::Saturating => ", saturating",
                Policy::Exact | Policy::Checked | Policy::Base => "",
            };
            format!("<code>{}</code>{overflow}", escape(&short_range(&int.range)))
        }
        Ty::Result(value) => format!("{}, or an error", values(value)?),
        Ty::Tuple(parts) if parts.iter().any(|part| values(part).is_some()) => {
            let parts = parts.iter().map(|part| values(part).unwrap_or("…".into()));
            format!("({})", Vec::from_iter(parts).join(", "))
        }
        _ => format!("each {}", values(ty.element()?)?),
    })
}
