//! What each name in an item stands for, from the notes that the checker takes, on broken code too.

use ambit_hir::{Db, ItemId, ItemKind, ItemSpan, SourceFile, Span, ast, imported_file};
use ambit_types::annotations::{Definition as Target, annotations};
use ambit_types::library::BuiltinFunction;
use ambit_types::ty::Ty;

use crate::snapshot::Cursor;
use crate::unchecked;

/// Something that a program declares, known by the place of its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition {
    pub name: ItemSpan,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefinitionKind {
    Item(ItemId),
    /// A parameter or a field: what an argument can name.
    Slot,
    Local,
}

/// A name where it is declared or used.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub span: ItemSpan,
    pub definition: Definition,
}

/// What a name that is used stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Declared(Definition),
    BuiltIn(&'static BuiltinFunction),
}

impl Definition {
    pub fn of_item(db: &dyn Db, item: ItemId) -> Self {
        Definition { name: item.name_span(db) }
    }

    pub fn of_field(db: &dyn Db, owner: ItemId, index: u32) -> Option<Self> {
        let ast::ItemKind::Struct { fields, .. } = &owner.syntax(db).kind else { return None };
        Some(Definition { name: owner.at(fields.get(index as usize)?.name.span) })
    }

    pub fn kind(self, db: &dyn Db) -> DefinitionKind {
        let item = self.name.item;
        match self {
            _ if self == Self::of_item(db, item) => DefinitionKind::Item(item),
            _ if slots(db, item).contains(&self) => DefinitionKind::Slot,
            _ => DefinitionKind::Local,
        }
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.name.item.text(db, self.name.span)
    }

    pub fn is_import(self, db: &dyn Db) -> bool {
        self.name.item.kind(db) == ItemKind::Import
    }

    /// The file, if this is an import.
    pub fn module(self, db: &dyn Db) -> Option<SourceFile> {
        self.is_import(db).then(|| imported_file(db, self.name.item))?
    }
}

impl Occurrence {
    /// Every name that stands for something declared in a program, in the order of the source.
    pub fn all_in(db: &dyn Db, item: ItemId) -> Vec<Self> {
        let notes = annotations(db, item);
        let locals =
            notes.bindings.iter().map(|local| Definition { name: item.at(local.declared) });
        let is_named = !matches!(item.kind(db), ItemKind::Test | ItemKind::Bench);
        let own = is_named.then(|| Definition::of_item(db, item));
        let declared = locals.chain(slots(db, item)).chain(own).map(|it| (it.name.span, it));
        let used =
            notes.references.iter().filter_map(|&(span, target)| match Meaning::of(db, target)? {
                Meaning::Declared(definition) => Some((span, definition)),
                Meaning::BuiltIn(_) => None,
            });
        let mut found: Vec<Self> = declared
            .chain(used)
            .chain(unchecked::uses(db, item))
            .filter(|(span, _)| !span.is_empty())
            .map(|(span, definition)| Occurrence { span: item.at(span), definition })
            .collect();
        found.sort_by_key(|occurrence| occurrence.span.span);
        found.dedup_by_key(|occurrence| occurrence.span);
        found
    }

    pub fn at(db: &dyn Db, cursor: Cursor) -> Option<Self> {
        let all = Self::all_in(db, cursor.item);
        all.into_iter().rfind(|found| found.span.span.touches(cursor.offset))
    }

    pub fn is_declaration(self) -> bool {
        self.span == self.definition.name
    }
}

impl Meaning {
    /// Of an expression that is a name, or ends in `.name`.
    pub fn of_expression(db: &dyn Db, item: ItemId, id: ast::ExprId) -> Option<Self> {
        let end = item.syntax(db)[id].span.end;
        let (_, target) =
            annotations(db, item).references.iter().find(|(span, _)| span.end == end)?;
        Self::of(db, *target)
    }

    fn of(db: &dyn Db, target: Target) -> Option<Self> {
        use Target::*;
        Some(match target {
            Item(item) => Self::Declared(Definition::of_item(db, item)),
            Binding(name) => Self::Declared(Definition { name }),
            Field(owner, index) => Self::Declared(Definition::of_field(db, owner, index)?),
            Variant(..) | Part { .. } => return None,
            BuiltinFunction(function) => Self::BuiltIn(function),
        })
    }
}

/// The parameters of a function, or the fields of a struct.
pub fn slots(db: &dyn Db, item: ItemId) -> Vec<Definition> {
    let slot = |name: &ast::Name| Definition { name: item.at(name.span) };
    match &item.syntax(db).kind {
        ast::ItemKind::Function(function) => {
            function.params.iter().map(|param| slot(&param.name)).collect()
        }
        ast::ItemKind::Struct { fields, .. } => {
            fields.iter().map(|field| slot(&field.name)).collect()
        }
        _ => Vec::new(),
    }
}

/// The type of the expression at exactly this place.
pub fn type_at(db: &dyn Db, place: ItemSpan) -> Option<&Ty> {
    find_type(&annotations(db, place.item).types, place)
}

/// The type that is written at exactly this place.
pub fn written_type_at(db: &dyn Db, place: ItemSpan) -> Option<&Ty> {
    find_type(&annotations(db, place.item).written_types, place)
}

fn find_type(types: &[(Span, Ty)], place: ItemSpan) -> Option<&Ty> {
    types.iter().find(|(span, ty)| *span == place.span && !ty.has_unknown()).map(|(_, ty)| ty)
}
