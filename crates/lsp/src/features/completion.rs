//! What can be written at the cursor. The editor narrows the list by what has been typed.

use ambit_hir::ast::{self, ExprId, ExprKind};
use ambit_hir::{Db, ItemId, ItemKind, SourceFile};
use ambit_syntax::{KEYWORDS, is_code_at, is_name};
use ambit_types::annotations::annotations;
use ambit_types::library::{self, BuiltinFunction, Predefined};
use ambit_types::members::{Member, Owner};
use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, Documentation, TextDocumentPositionParams,
};
use rustc_hash::FxHashSet;

use super::signature::{Call, parameter_name};
use crate::describe;
use crate::names::{Definition, Meaning, type_at, written_type_at};
use crate::snapshot::{Cursor, Snapshot};

pub fn complete(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Vec<CompletionItem> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(&at));
    let (before, after) = file.text(db).split_at(offset as usize);
    let before = before.rsplit('\n').next().unwrap_or(before);
    let line = format!("{before}{}", after.lines().next().unwrap_or_default());
    if !is_code_at(&line, before.len() as u32) || before.ends_with("..") {
        return Vec::new();
    }
    let mut found = match snapshot.cursor(&at) {
        _ if before.starts_with("import ") => modules(snapshot, file),
        Some(cursor) => match selected_from(cursor.item.syntax(db), cursor.offset) {
            Some(base) => members(db, cursor, base),
            None => in_item(db, cursor).chain(everywhere(db, file)).collect(),
        },
        None => everywhere(db, file).collect(),
    };
    // A nearer name comes first, and hides the others.
    let mut seen = FxHashSet::default();
    found.retain(|item| seen.insert(item.label.clone()));
    found
}

fn modules(snapshot: &Snapshot, file: SourceFile) -> Vec<CompletionItem> {
    let others = snapshot.neighbours(file).into_iter().filter(|&other| other != file);
    let names = others.map(|other| other.module_name(&snapshot.db)).filter(|name| is_name(name));
    names.map(|name| plain(name, Kind::MODULE)).collect()
}

/// The `a` of `a.b`, if the cursor is at the `b`.
fn selected_from(syntax: &ast::Item, offset: u32) -> Option<ExprId> {
    syntax.exprs.values().find_map(|expr| match &expr.kind {
        ExprKind::Field { base, name } if name.span.touches(offset) => Some(*base),
        _ => None,
    })
}

fn members(db: &dyn Db, Cursor { item, .. }: Cursor, base: ExprId) -> Vec<CompletionItem> {
    if let Some(Meaning::Declared(definition)) = Meaning::of_expression(db, item, base)
        && let Some(module) = definition.module(db)
    {
        return module.public_items(db).map(|item| of_item(db, item)).collect();
    }
    let place = item.at(item.syntax(db)[base].span);
    let value = type_at(db, place).map(Owner::Value);
    let Some(owner) = value.or(written_type_at(db, place).map(Owner::Type)) else {
        return Vec::new();
    };
    let of_member = |member| match member {
        Member::Field { owner, index, .. } => {
            let field = Definition::of_field(db, owner.item(db), index)?;
            Some(declared(db, field, Kind::FIELD))
        }
        Member::Variant { .. } => Some(plain(member.name(db), Kind::ENUM_MEMBER)),
        Member::Property(_) => Some(plain(member.name(db), Kind::FIELD)),
        Member::Method(method) => Some(built_in(method, Kind::METHOD)),
        Member::Declared(method) => (method.flags(db).is_pub || method.file(db) == item.file(db))
            .then(|| CompletionItem { kind: Some(Kind::METHOD), ..of_item(db, method) }),
    };
    owner.members(db).filter_map(of_member).collect()
}

/// The variables in scope, and the names that an argument can have.
fn in_item(db: &dyn Db, cursor: Cursor) -> impl Iterator<Item = CompletionItem> {
    let locals =
        annotations(db, cursor.item).visible_at(cursor.offset).map(|local| CompletionItem {
            detail: Some(describe::of_local(db, local)),
            ..plain(&*local.name, Kind::VARIABLE)
        });
    let params = Call::around(db, cursor).into_iter().flat_map(|call| call.params);
    locals.chain(params.map(|param| CompletionItem {
        detail: Some(param.clone()),
        ..plain(format!("{}=", parameter_name(&param)), Kind::PROPERTY)
    }))
}

fn everywhere(db: &dyn Db, file: SourceFile) -> impl Iterator<Item = CompletionItem> {
    let built_ins = library::names().map(|name| match library::predefined(db, name) {
        Some(Predefined::Function(function)) => built_in(function, Kind::FUNCTION),
        Some(Predefined::Constant(_)) => plain(name, Kind::CONSTANT),
        _ => plain(name, Kind::STRUCT),
    });
    let keywords = KEYWORDS.iter().map(|&word| plain(word, Kind::KEYWORD));
    file.named_items(db).map(|item| of_item(db, item)).chain(built_ins).chain(keywords)
}

fn of_item(db: &dyn Db, item: ItemId) -> CompletionItem {
    let kind = match item.kind(db) {
        ItemKind::Const => Kind::CONSTANT,
        ItemKind::Enum => Kind::ENUM,
        ItemKind::TypeAlias | ItemKind::Distinct | ItemKind::Struct => Kind::STRUCT,
        ItemKind::Error => Kind::ENUM_MEMBER,
        ItemKind::Import => Kind::MODULE,
        ItemKind::Function | ItemKind::Test | ItemKind::Bench => Kind::FUNCTION,
    };
    declared(db, Definition::of_item(db, item), kind)
}

fn declared(db: &dyn Db, definition: Definition, kind: Kind) -> CompletionItem {
    let (detail, docs) = (describe::declaration(db, definition), describe::docs(db, definition));
    described(definition.text(db), kind, detail, docs)
}

fn built_in(function: &BuiltinFunction, kind: Kind) -> CompletionItem {
    described(function.name, kind, function.heading(), Some(function.docs))
}

fn described(label: &str, kind: Kind, detail: String, docs: Option<&str>) -> CompletionItem {
    let documentation = docs.map(describe::markdown).map(Documentation::MarkupContent);
    CompletionItem { detail: Some(detail), documentation, ..plain(label, kind) }
}

fn plain(label: impl Into<String>, kind: Kind) -> CompletionItem {
    CompletionItem { label: label.into(), kind: Some(kind), ..CompletionItem::default() }
}
