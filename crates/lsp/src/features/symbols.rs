//! The outline of a document.

use ambit_hir::{ItemId, ItemKind, Span, ast};
use lsp_types::{DocumentSymbol, DocumentSymbolParams, SymbolKind};

use crate::snapshot::Snapshot;

pub fn symbols(snapshot: &Snapshot, params: DocumentSymbolParams) -> Vec<DocumentSymbol> {
    let items = snapshot.file(&params.text_document).items(&snapshot.db);
    items.iter().filter_map(|&item| of_item(snapshot, item)).collect()
}

fn of_item(snapshot: &Snapshot, item: ItemId) -> Option<DocumentSymbol> {
    let (db, syntax) = (&snapshot.db, item.syntax(&snapshot.db));
    let kind = match item.kind(db) {
        _ if syntax.method().is_some_and(|method| method.operator.is_some()) => {
            SymbolKind::OPERATOR
        }
        _ if syntax.method().is_some() => SymbolKind::METHOD,
        ItemKind::Function => SymbolKind::FUNCTION,
        ItemKind::Const => SymbolKind::CONSTANT,
        ItemKind::Enum => SymbolKind::ENUM,
        ItemKind::TypeAlias | ItemKind::Distinct => SymbolKind::TYPE_PARAMETER,
        ItemKind::Struct => SymbolKind::STRUCT,
        ItemKind::Error => SymbolKind::ENUM_MEMBER,
        ItemKind::Import => SymbolKind::MODULE,
        ItemKind::Test | ItemKind::Bench => SymbolKind::METHOD,
    };
    let mut whole = symbol(snapshot, item, &syntax.name, kind, Span::new(0, syntax.len))?;
    whole.name = item.qualified_name(db).into();
    let of_field = |field: &ast::Field| {
        let last = field.default.unwrap_or(field.ty);
        symbol(snapshot, item, &field.name, SymbolKind::FIELD, syntax[last].span)
    };
    let of_variant = |variant: &ast::Variant| {
        symbol(snapshot, item, &variant.name, SymbolKind::ENUM_MEMBER, variant.name.span)
    };
    whole.children = match &syntax.kind {
        ast::ItemKind::Struct { fields, .. } => Some(fields.iter().filter_map(of_field).collect()),
        ast::ItemKind::Enum { variants } => Some(variants.iter().filter_map(of_variant).collect()),
        _ => None,
    };
    Some(whole)
}

/// `None` for a blank name, which editors refuse.
#[expect(deprecated, reason = "the type has no constructor, so its old field must be given")]
fn symbol(
    snapshot: &Snapshot,
    item: ItemId,
    name: &ast::Name,
    kind: SymbolKind,
    rest: Span,
) -> Option<DocumentSymbol> {
    (!name.text.trim().is_empty()).then(|| DocumentSymbol {
        name: name.text.to_string(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: snapshot.range(item.at(name.span.to(rest))),
        selection_range: snapshot.range(item.at(name.span)),
        children: None,
    })
}
