//! What can be written at the cursor. The editor narrows the list by what has been typed.

use ambit_hir::ast::{self, ExprId, ExprKind};
use ambit_hir::{Db, ItemId, ItemKind, SourceFile, Span};
use ambit_syntax::{KEYWORDS, is_code_at};
use ambit_types::annotations::Annotations;
use ambit_types::enum_def;
use ambit_types::library::{self, BuiltinFunction, Predefined};
use ambit_types::members::{Member, Owner};
use ambit_types::ty::Ty;
use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, Documentation, TextDocumentPositionParams,
};
use rustc_hash::FxHashSet;

use super::modules::next_steps;
use super::signature::Call;
use crate::describe;
use crate::names::{Definition, DefinitionKind, Meaning, Slot};
use crate::notes::{Notes, value_type, written_type};
use crate::snapshot::{Cursor, Snapshot};

/// How many types inside the subject of a `match` are searched for enums.
const MAX_TYPES_SEARCHED: usize = 100;

pub fn complete(snapshot: &Snapshot, at: TextDocumentPositionParams) -> Vec<CompletionItem> {
    let (db, (file, offset)) = (&snapshot.db, snapshot.place(&at));
    let (before, after) = file.text(db).split_at(offset as usize);
    let before = before.rsplit('\n').next().unwrap_or(before);
    let line = format!("{before}{}", after.lines().next().unwrap_or_default());
    if !is_code_at(&line, before.len() as u32) || before.ends_with("..") {
        return Vec::new();
    }
    if let Some(path) = before.strip_prefix("import ") {
        return modules(snapshot, file, path.trim_start());
    }
    let mut found = match snapshot.cursor(&at) {
        Some(cursor) => {
            let notes = snapshot.notes(cursor.item);
            match selected_from(cursor.item.syntax(db), cursor.offset) {
                Some(base) => members(&notes, base),
                None => in_item(&notes, cursor).chain(everywhere(db, file)).collect(),
            }
        }
        None => everywhere(db, file).collect(),
    };
    // A nearer name comes first, and hides the others.
    let mut seen = FxHashSet::default();
    found.retain(|item| seen.insert(item.label.clone()));
    found
}

/// `path` is what has been typed of an import. After a blank comes `as`, and a new name.
fn modules(snapshot: &Snapshot, file: SourceFile, path: &str) -> Vec<CompletionItem> {
    let mut steps = Vec::from_iter(path.split('.'));
    if steps.pop().is_some_and(|unfinished| unfinished.contains(' ')) {
        return Vec::new();
    }
    next_steps(snapshot, file, &steps).into_iter().map(|name| plain(name, Kind::MODULE)).collect()
}

/// The `a` of `a.b`, if the cursor is at the `b`.
fn selected_from(syntax: &ast::Item, offset: u32) -> Option<ExprId> {
    syntax.exprs.values().find_map(|expr| match &expr.kind {
        ExprKind::Field { base, name } if name.span.touches(offset) => Some(*base),
        _ => None,
    })
}

fn members(notes: &Notes<'_>, base: ExprId) -> Vec<CompletionItem> {
    let db = notes.db;
    if let Some(Meaning::Declared(definition)) = Meaning::of_expression(notes, base)
        && let Some(module) = definition.module(db)
    {
        return module.public_items(db).map(|item| of_item(db, item)).collect();
    }
    let span = notes.item.syntax(db)[base].span;
    let offered = |found: &Annotations| {
        let owner = value_type(found, span)
            .map(Owner::Value)
            .or(written_type(found, span).map(Owner::Type))?;
        Some(members_of(db, owner, notes.item.file(db)))
    };
    // Of a type that depends on a compile-time parameter: what every instance has.
    let in_both = |mut some: Vec<CompletionItem>, others: Vec<CompletionItem>| {
        some.retain(|one| others.iter().any(|other| other.label == one.label));
        some
    };
    let shared = || notes.by_instance().filter_map(|(_, found)| offered(found)).reduce(in_both);
    offered(notes.common()).or_else(shared).unwrap_or_default()
}

/// Those that `file` may use.
fn members_of(db: &dyn Db, owner: Owner<'_>, file: SourceFile) -> Vec<CompletionItem> {
    if let Owner::Value(Ty::Tuple(parts)) = owner {
        let part = |(index, ty): (usize, &Ty)| {
            described(&index.to_string(), Kind::FIELD, ty.short_name(db), None)
        };
        return parts.iter().enumerate().map(part).collect();
    }
    let of_member = |member| match member {
        Member::Field { owner, index, .. } => {
            let field = Definition::of_field(db, owner.item(db), index)?;
            let is_private =
                matches!(field.kind(db), DefinitionKind::Slot(Slot::Field(it)) if it.is_private);
            (!is_private || owner.item(db).file(db) == file)
                .then(|| declared(db, field, Kind::FIELD))
        }
        Member::Variant { owner, index, .. } => Some(declared(
            db,
            Definition::of_variant(db, owner.item(db), index)?,
            Kind::ENUM_MEMBER,
        )),
        Member::Declared(method) => {
            let is_visible =
                method.flags(db).is_pub || method.name(db) == "text" || method.file(db) == file;
            is_visible.then(|| declared(db, Definition::of_item(db, method), Kind::METHOD))
        }
        Member::Property(_) => Some(plain(member.name(db), Kind::FIELD)),
        Member::Method(method) => Some(built_in(method, Kind::METHOD)),
    };
    owner.members(db).filter_map(of_member).collect()
}

/// The variants that a pattern can name, the variables in scope, and the names that an argument can have.
fn in_item(notes: &Notes<'_>, cursor: Cursor) -> impl Iterator<Item = CompletionItem> {
    let (db, syntax) = (notes.db, cursor.item.syntax(notes.db));
    let subject = matched_at(syntax, cursor.offset).map(|id| syntax[id].span);
    let subject = subject.and_then(|span| notes.all().find_map(|found| value_type(found, span)));
    let variants = subject.into_iter().flat_map(move |ty| variants_within(db, ty));
    let locals = notes.common().visible_at(cursor.offset).map(move |local| CompletionItem {
        detail: Some(describe::of_local(db, local)),
        ..plain(&*local.name, Kind::VARIABLE)
    });
    let inherited = syntax.method().into_iter().flat_map(|method| &method.type_params);
    let generics =
        inherited.chain(syntax.generics.iter().map(|param| &param.name)).map(|name| &*name.text);
    let types = generics
        .chain(syntax.method().map(|_| "Self"))
        .map(|name| plain(name, Kind::TYPE_PARAMETER));
    let params = Call::around(notes, cursor).into_iter().flat_map(|call| call.params);
    let labels = params.filter_map(|param| {
        Some(described(&format!("{}=", param.name?), Kind::PROPERTY, param.declaration, None))
    });
    variants.chain(types).chain(locals).chain(labels)
}

/// The subject of the innermost `match`, if a pattern of it can stand at the offset.
fn matched_at(syntax: &ast::Item, offset: u32) -> Option<ExprId> {
    let holds = |span: Span| !span.is_empty() && span.touches(offset);
    let (subject, arms) = syntax.exprs.values().find_map(|expr| match &expr.kind {
        ExprKind::Match { subject, arms } if holds(expr.span) => Some((*subject, arms)),
        _ => None,
    })?;
    let mut code = arms.iter().flat_map(|arm| arm.guard.into_iter().chain([arm.body]));
    (syntax[subject].span.end < offset && !code.any(|id| holds(syntax[id].span))).then_some(subject)
}

/// The variants of every enum that a pattern for the type can reach, the outermost first.
fn variants_within(db: &dyn Db, subject: &Ty) -> Vec<CompletionItem> {
    let (mut types, mut found, mut next) = (vec![subject], Vec::new(), 0);
    while let Some(&ty) = types.get(next).filter(|_| next < MAX_TYPES_SEARCHED) {
        match ty {
            _ if types[..next].contains(&ty) => {}
            Ty::Tuple(parts) => types.extend(parts.iter()),
            Ty::Result(value) => {
                found.push(plain("ok", Kind::ENUM_MEMBER));
                types.push(value);
            }
            &Ty::Enum(owner) => {
                for (index, variant) in (0..).zip(&enum_def(db, owner).variants) {
                    let definition = Definition::of_variant(db, owner.item(db), index);
                    found.extend(definition.map(|it| declared(db, it, Kind::ENUM_MEMBER)));
                    types.extend(variant.parts.iter().map(|part| &part.ty));
                }
            }
            _ => {}
        }
        next += 1;
    }
    found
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
