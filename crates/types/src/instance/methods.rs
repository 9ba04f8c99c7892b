//! The methods that are written in Ambit: those that a type declares, and those that the standard
//! library declares for the built-in types.

use std::sync::Arc;

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, ast};
use rustc_hash::FxHashSet;

use super::limits::MOST_INSTANCES;
use super::{GenericArgument, Instance, heading};
use crate::ty::Ty;
use crate::{alias_type, enum_def, signature, struct_def};

/// A method, with the arguments of its type.
#[derive(Clone)]
pub(crate) struct Method {
    pub item: ItemId,
    pub inherited: Vec<GenericArgument>,
}

/// A family of built-in types, whose methods are in one file of `std/methods`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Integer,
    Float,
    Text,
    Sequence,
    List,
    Table,
    Result,
}

impl Ty {
    /// The struct, enum or distinct type that it is.
    pub fn declaration(&self) -> Option<Instance> {
        match self {
            Ty::Struct(instance) | Ty::Enum(instance) => Some(*instance),
            Ty::Int(int) => int.name.as_ref().map(|name| name.instance),
            _ => None,
        }
    }

    /// The method `text`, if the type declares how it prints.
    pub fn own_text(&self, db: &dyn Db) -> Option<Instance> {
        let Method { item, inherited } = self.own_method(db, "text")?;
        let heading = heading(db, item);
        if !heading.has_self || !heading.own().is_empty() || !heading.functions.is_empty() {
            return None;
        }
        let method = Instance::new(db, item, inherited);
        let signature = signature(db, method);
        let takes_only_self = matches!(&signature.params[..], [only] if !only.inout);
        (takes_only_self && signature.result == Ty::Text).then_some(method)
    }

    /// The methods `text` that printing a value calls directly.
    pub(crate) fn texts_printed(&self, db: &dyn Db) -> Vec<Instance> {
        let (mut texts, mut pending, mut seen) = (Vec::new(), vec![self], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            // A type that goes on without end has an error of its own.
            if ty.declaration().is_some_and(|it| !seen.insert(it) || seen.len() > MOST_INSTANCES) {
                continue;
            }
            match (ty.own_text(db), ty) {
                (Some(text), _) => texts.push(text),
                (None, &Ty::Struct(it)) => {
                    pending.extend(struct_def(db, it).fields.iter().map(|field| &field.ty));
                }
                (None, &Ty::Enum(it)) => {
                    let parts = enum_def(db, it).variants.iter().flat_map(|it| &it.parts);
                    pending.extend(parts.map(|part| &part.ty));
                }
                (None, Ty::Tuple(parts)) => pending.extend(parts.iter()),
                (None, Ty::Table(key, value)) => pending.extend([&**key, value]),
                (None, Ty::Result(value)) => pending.push(value),
                (None, _) => pending.extend(ty.element()),
            }
        }
        texts
    }

    /// Those that it declares, without its operators.
    pub(crate) fn own_methods<'db>(&self, db: &'db dyn Db) -> &'db [ItemId] {
        self.declaration().map_or(&[], |owner| &declared(db, owner.item(db)).named)
    }

    pub(crate) fn own_method(&self, db: &dyn Db, name: &str) -> Option<Method> {
        let item = self.own_methods(db).iter().find(|method| method.name(db) == name)?;
        Some(Method::of(db, self.declaration()?, *item))
    }

    pub(crate) fn own_operator(&self, db: &dyn Db, operator: ast::Operator) -> Option<Method> {
        let owner = self.declaration()?;
        let operators = &declared(db, owner.item(db)).operators;
        let &(_, item) = operators.iter().find(|(own, _)| *own == operator)?;
        Some(Method::of(db, owner, item))
    }

    /// Those that the standard library gives it. This reads their files.
    pub(crate) fn library_methods(&self, db: &dyn Db) -> Vec<ItemId> {
        let of_family = |family: &Family| {
            let receiver = family.receiver();
            family.file(db).into_iter().flat_map(move |file| file.methods(db, receiver))
        };
        Family::of(self).iter().flat_map(of_family).filter(|it| it.flags(db).is_pub).collect()
    }

    pub(crate) fn library_method(&self, db: &dyn Db, name: &str) -> Option<Method> {
        Family::of(self).iter().find_map(|family| {
            let item = family.file(db)?.method(db, family.receiver(), name)?;
            let inherited = family.arguments(self).into_iter().map(GenericArgument::Type);
            Some(Method { item, inherited: inherited.collect() })
        })
    }
}

impl Method {
    fn of(db: &dyn Db, owner: Instance, item: ItemId) -> Self {
        let mut inherited = owner.arguments(db).to_vec();
        // The numbers differ for an open type, and for a method with an error in its heading.
        inherited.resize(heading(db, item).inherited, GenericArgument::Open);
        Method { item, inherited }
    }
}

impl Instance {
    /// The type that an instance of a struct, an enum, a distinct type or an alias is.
    pub(crate) fn ty(self, db: &dyn Db) -> Ty {
        match self.item(db).kind(db) {
            ItemKind::Struct => Ty::Struct(self),
            ItemKind::Enum => Ty::Enum(self),
            _ => alias_type(db, self).clone(),
        }
    }

    /// What `Self` stands for in a method, a struct or an enum.
    pub fn self_type(self, db: &dyn Db) -> Option<Ty> {
        let item = self.item(db);
        if item.receiver(db).is_none() {
            return matches!(item.kind(db), ItemKind::Struct | ItemKind::Enum).then(|| self.ty(db));
        }
        let count = heading(db, item).inherited;
        let inherited = Vec::from_iter(self.arguments(db).iter().take(count).cloned());
        let ty = match declared_owner(db, item) {
            Some(owner) if heading(db, owner).parameters.len() != count => None,
            Some(owner) => Some(Instance::new(db, owner, inherited).ty(db)),
            None => Family::declaring(db, item).and_then(|family| family.ty(&inherited)),
        };
        Some(ty.unwrap_or(Ty::Unknown))
    }
}

/// The type of which an item is a method, if its file declares one that can have methods.
pub(crate) fn declared_owner(db: &dyn Db, method: ItemId) -> Option<ItemId> {
    let name = method.receiver(db)?;
    let owner = *method.mentions(db).get(name)?;
    let has_methods =
        matches!(owner.kind(db), ItemKind::Struct | ItemKind::Enum | ItemKind::Distinct);
    (has_methods && owner.file(db).is_one_with(db, method.file(db))).then_some(owner)
}

#[derive(Default, PartialEq, Eq)]
struct Declared {
    named: Vec<ItemId>,
    operators: Vec<(ast::Operator, ItemId)>,
}

/// A query of its own, so that the users of a type outlast other changes of its file.
#[salsa::tracked]
fn declared(db: &dyn Db, owner: ItemId) -> Declared {
    let mut declared = Declared::default();
    let (file, latest) = (owner.file(db), owner.file(db).latest(db));
    // In `ambit eval` the name may have stood for other types, before and since.
    let is_own = |&item: &ItemId| item.file(db) == file || declared_owner(db, item) == Some(owner);
    for item in latest.methods(db, owner.name(db)).filter(is_own) {
        match item.syntax(db).method().and_then(|method| method.operator) {
            Some(operator) => declared.operators.push((operator, item)),
            None => declared.named.push(item),
        }
    }
    declared
}

impl Family {
    const ALL: [Self; 7] = {
        use Family::*;
        [Integer, Float, Text, Sequence, List, Table, Result]
    };

    /// The family whose file declares the method.
    pub fn declaring(db: &dyn Db, method: ItemId) -> Option<Self> {
        Self::of_file(db, method.file(db)).filter(|it| method.receiver(db) == Some(it.receiver()))
    }

    pub fn of_file(db: &dyn Db, file: SourceFile) -> Option<Self> {
        let name = file.std_name(db)?;
        Self::ALL.into_iter().find(|family| family.names().1 == name)
    }

    pub fn parameter_count(self) -> usize {
        match self {
            Self::Text => 0,
            Self::Integer | Self::Float | Self::Sequence | Self::List | Self::Result => 1,
            Self::Table => 2,
        }
    }

    /// In the order in which they are searched.
    fn of(ty: &Ty) -> &'static [Self] {
        match ty {
            Ty::Int(_) => &[Self::Integer],
            Ty::Float(_) => &[Self::Float],
            Ty::Text => &[Self::Text],
            Ty::Array(..) | Ty::View(_) => &[Self::Sequence],
            Ty::List(_) => &[Self::List, Self::Sequence],
            Ty::Table(..) => &[Self::Table],
            Ty::Result(_) => &[Self::Result],
            _ => &[],
        }
    }

    /// What its methods call it before the dot, and its file's name.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Integer => ("integer", "methods.integer"),
            Self::Float => ("float", "methods.float"),
            Self::Text => ("Text", "methods.text"),
            Self::Sequence => (ast::Method::OF_SEQUENCES, "methods.sequence"),
            Self::List => ("List", "methods.list"),
            Self::Table => ("Table", "methods.table"),
            Self::Result => ("result", "methods.result"),
        }
    }

    fn receiver(self) -> &'static str {
        self.names().0
    }

    fn file(self, db: &dyn Db) -> Option<SourceFile> {
        SourceFile::std_module(db, self.names().1)
    }

    fn arguments(self, ty: &Ty) -> Vec<Ty> {
        match ty {
            _ if matches!(self, Self::Integer | Self::Float) => vec![ty.clone()],
            Ty::Table(key, value) => vec![Ty::clone(key), Ty::clone(value)],
            Ty::Result(value) => vec![Ty::clone(value)],
            _ => Vec::from_iter(ty.element().cloned()),
        }
    }

    /// The reverse of [`Self::arguments`]. A sequence is a view.
    fn ty(self, arguments: &[GenericArgument]) -> Option<Ty> {
        let part = |index: usize| match arguments.get(index)? {
            GenericArgument::Type(ty) => Some(Arc::new(ty.clone())),
            _ => None,
        };
        Some(match self {
            Self::Integer | Self::Float => Arc::unwrap_or_clone(part(0)?),
            Self::Text => Ty::Text,
            Self::Sequence => Ty::View(part(0)?),
            Self::List => Ty::List(part(0)?),
            Self::Table => Ty::Table(part(0)?, part(1)?),
            Self::Result => Ty::Result(part(0)?),
        })
    }
}
