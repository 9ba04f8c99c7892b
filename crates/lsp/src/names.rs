//! What each name in an item stands for, from the notes that the checker takes, on broken code too.

use ambit_hir::{Db, ItemId, ItemKind, ItemSpan, SourceFile, Span, ast, imported_file};
use ambit_types::annotations::Definition as Target;
use ambit_types::library::BuiltinFunction;
use rustc_hash::FxHashSet;

use crate::notes::Notes;
use crate::unchecked;

/// Something that a program declares, known by the place of its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Definition {
    pub name: ItemSpan,
}

#[derive(Clone, Copy)]
pub enum DefinitionKind<'db> {
    Item(ItemId),
    Variant(&'db ast::Variant),
    Slot(Slot<'db>),
    Local,
}

/// What an argument is given for, and can name.
#[derive(Clone, Copy)]
pub enum Slot<'db> {
    Generic(&'db ast::GenericParam),
    Param(&'db ast::Param),
    Field(&'db ast::Field),
    Part(&'db ast::Part),
}

/// A name where it is declared or used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
        Self::of_item(db, owner).slots(db).get(index as usize)?.definition(owner)
    }

    pub fn of_variant(db: &dyn Db, owner: ItemId, index: u32) -> Option<Self> {
        Some(Definition { name: owner.at(variants(db, owner).get(index as usize)?.name.span) })
    }

    pub fn kind(self, db: &dyn Db) -> DefinitionKind<'_> {
        let ItemSpan { item, span } = self.name;
        if self == Self::of_item(db, item) {
            return DefinitionKind::Item(item);
        }
        let variant = variants(db, item).iter().find(|variant| variant.name.span == span);
        let slot = || slots_in(db, item).find(|slot| slot.definition(item) == Some(self));
        let member =
            variant.map(DefinitionKind::Variant).or_else(|| slot().map(DefinitionKind::Slot));
        member.unwrap_or(DefinitionKind::Local)
    }

    /// Whether only its own item can name it.
    pub fn is_local(self, db: &dyn Db) -> bool {
        matches!(self.kind(db), DefinitionKind::Local)
    }

    /// What a call of it takes, without the compile-time parameters.
    pub fn slots(self, db: &dyn Db) -> Vec<Slot<'_>> {
        match self.kind(db) {
            DefinitionKind::Item(item) => own_slots(item.syntax(db)),
            DefinitionKind::Variant(variant) => variant.parts.iter().map(Slot::Part).collect(),
            DefinitionKind::Slot(_) | DefinitionKind::Local => Vec::new(),
        }
    }

    pub fn text(self, db: &dyn Db) -> &str {
        self.name.item.text(db, self.name.span)
    }

    /// The file, if this is an import.
    pub fn module(self, db: &dyn Db) -> Option<SourceFile> {
        (self.name.item.kind(db) == ItemKind::Import).then(|| imported_file(db, self.name.item))?
    }
}

impl<'db> Slot<'db> {
    pub fn name(self) -> Option<&'db ast::Name> {
        match self {
            Slot::Generic(ast::GenericParam { name, .. })
            | Slot::Param(ast::Param { name, .. })
            | Slot::Field(ast::Field { name, .. }) => Some(name),
            Slot::Part(part) => part.name.as_ref(),
        }
    }

    pub fn definition(self, owner: ItemId) -> Option<Definition> {
        self.name().map(|name| Definition { name: owner.at(name.span) })
    }
}

impl Occurrence {
    /// Every name that stands for something declared in a program, in the order of the source.
    /// In generic code one name can stand for something else in each instance.
    pub fn all_in(notes: &Notes<'_>) -> Vec<Self> {
        let (db, item) = (notes.db, notes.item);
        let declared = declarations(notes).map(|it| (it.name.span, it));
        let references = notes.all().flat_map(|notes| &notes.references);
        let used = references.filter_map(|&(span, target)| match Meaning::of(db, target)? {
            Meaning::Declared(definition) => Some((span, definition)),
            Meaning::BuiltIn(_) => None,
        });
        let mut seen = FxHashSet::default();
        let mut found: Vec<Self> = declared
            .chain(used)
            .chain(unchecked::uses(notes))
            .filter(|(span, _)| !span.is_empty())
            .map(|(span, definition)| Occurrence { span: item.at(span), definition })
            .filter(|&occurrence| seen.insert(occurrence))
            .collect();
        found.sort_by_key(|occurrence| occurrence.span.span);
        found
    }

    /// The name at an offset, once for each thing that it stands for.
    pub fn all_at(notes: &Notes<'_>, offset: u32) -> Vec<Self> {
        let mut found = Self::all_in(notes);
        let last = found.iter().map(|it| it.span).rfind(|place| place.span.touches(offset));
        found.retain(|it| Some(it.span) == last);
        found
    }

    pub fn at(notes: &Notes<'_>, offset: u32) -> Option<Self> {
        Self::all_at(notes, offset).first().copied()
    }

    pub fn is_declaration(self) -> bool {
        self.span == self.definition.name
    }

    /// Whether it is the `Self` that stands for a type of another name.
    pub fn is_self_type(self, db: &dyn Db) -> bool {
        self.span.item.text(db, self.span.span) == "Self" && self.definition.text(db) != "Self"
    }
}

impl Meaning {
    /// Of an expression that is a name, or ends in `.name`.
    pub fn of_expression(notes: &Notes<'_>, id: ast::ExprId) -> Option<Self> {
        let end = notes.item.syntax(notes.db)[id].span.end;
        let mut references = notes.all().flat_map(|notes| &notes.references);
        let noted = references.find(|(span, _)| span.end == end);
        let unchecked = || unchecked::definition(notes, id).map(Self::Declared);
        noted.map_or_else(unchecked, |&(_, target)| Self::of(notes.db, target))
    }

    fn of(db: &dyn Db, target: Target) -> Option<Self> {
        use Target::*;
        Some(Self::Declared(match target {
            Item(item) => Definition::of_item(db, item),
            Binding(name) => Definition { name },
            Field(owner, index) => Definition::of_field(db, owner, index)?,
            Variant(owner, index) => Definition::of_variant(db, owner, index)?,
            Part { item, variant, part } => {
                let owner = Definition::of_variant(db, item, variant);
                let parts = owner.unwrap_or(Definition::of_item(db, item)).slots(db);
                parts.get(part as usize)?.definition(item)?
            }
            BuiltinFunction(function) => return Some(Self::BuiltIn(function)),
        }))
    }
}

fn declarations(notes: &Notes<'_>) -> impl Iterator<Item = Definition> {
    let (db, item) = (notes.db, notes.item);
    let is_named = !matches!(item.kind(db), ItemKind::Test | ItemKind::Bench);
    let inherited = item.syntax(db).method().into_iter().flat_map(|method| &method.type_params);
    let names = (is_named.then_some(&item.syntax(db).name).into_iter())
        .chain(inherited)
        .chain(variants(db, item).iter().map(|variant| &variant.name))
        .chain(slots_in(db, item).filter_map(Slot::name));
    let locals = notes.common().bindings.iter().map(|local| local.declared);
    let spans = names.map(|name| name.span).chain(locals);
    spans.map(move |span: Span| Definition { name: item.at(span) })
}

pub fn variants(db: &dyn Db, item: ItemId) -> &[ast::Variant] {
    if let ast::ItemKind::Enum { variants } = &item.syntax(db).kind { variants } else { &[] }
}

pub fn generic_slots(db: &dyn Db, item: ItemId) -> impl Iterator<Item = Slot<'_>> {
    item.syntax(db).generics.iter().map(Slot::Generic)
}

fn slots_in(db: &dyn Db, item: ItemId) -> impl Iterator<Item = Slot<'_>> {
    let parts = variants(db, item).iter().flat_map(|variant| &variant.parts).map(Slot::Part);
    generic_slots(db, item).chain(own_slots(item.syntax(db))).chain(parts)
}

fn own_slots(syntax: &ast::Item) -> Vec<Slot<'_>> {
    match &syntax.kind {
        ast::ItemKind::Function(ast::Function { params, .. })
        | ast::ItemKind::Test { params, .. } => params.iter().map(Slot::Param).collect(),
        ast::ItemKind::Struct { fields, .. } => fields.iter().map(Slot::Field).collect(),
        ast::ItemKind::Error { parts } => parts.iter().map(Slot::Part).collect(),
        _ => Vec::new(),
    }
}
