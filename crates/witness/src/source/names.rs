//! How code in one file can name a type, an error or a function.

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, imported_file};
use ambit_types::ty::{IntTy, Ty};
use ambit_types::value::{ErrorId, Value};
use ambit_types::{Constant, GenericArgument, Instance, alias_type, struct_def};
use indexmap::IndexMap;

/// The most types that are sought among the parts of others.
const MOST_STRUCTS: usize = 10_000;

pub(super) struct Names<'a> {
    db: &'a dyn Db,
    pub file: SourceFile,
    /// The file's own items, and then the public ones of its imports.
    items: IndexMap<ItemId, String>,
    /// The structs and enums that have been found by way of those.
    structs: IndexMap<Instance, String>,
}

impl<'a> Names<'a> {
    pub fn new(db: &'a dyn Db, file: SourceFile) -> Self {
        let is_wanted = |item: &ItemId| match item.kind(db) {
            ItemKind::Function => item.receiver(db).is_none(),
            kind => kind.is_type() || kind == ItemKind::Error,
        };
        let own = file.items(db).iter().copied().filter(is_wanted);
        let mut items: IndexMap<_, _> = own.map(|item| (item, item.name(db).to_owned())).collect();
        for &import in file.imports(db) {
            let public =
                imported_file(db, import).into_iter().flat_map(|file| file.public_items(db));
            for item in public.filter(is_wanted) {
                items.entry(item).or_insert(format!("{}.{}", import.name(db), item.name(db)));
            }
        }
        let mut names = Names { db, file, items, structs: IndexMap::new() };
        names.find_structs();
        names
    }

    /// A struct that is private, or in a file that this one does not import, has no name here. It is
    /// spelt as the type of a part of one that has: `type_of(List(shapes.Path)()[0].start)`.
    fn find_structs(&mut self) {
        let db = self.db;
        let of_kind = |kind| {
            self.items
                .iter()
                .filter(move |(item, _)| item.kind(db) == kind && !item.flags(db).is_generic)
        };
        let structs = of_kind(ItemKind::Struct).map(|(&item, name)| (item.into(), name.clone()));
        self.structs = structs.collect();
        let aliases =
            of_kind(ItemKind::TypeAlias).map(|(&item, name)| (alias_type(db, item), name.clone()));
        for (ty, name) in Vec::from_iter(aliases) {
            match ty {
                &(Ty::Struct(instance) | Ty::Enum(instance)) => {
                    _ = self.structs.entry(instance).or_insert(name)
                }
                _ => self.find_within(ty, format!("List({name})()[0]")),
            }
        }
        let mut next = 0;
        while let Some((&instance, name)) = self.structs.get_index(next) {
            let value = format!("List({name})()[0]");
            let is_struct = instance.item(db).kind(db) == ItemKind::Struct;
            for field in is_struct.then(|| &struct_def(db, instance).fields).into_iter().flatten() {
                self.find_within(&field.ty, format!("{value}.{}", field.name));
            }
            next += 1;
        }
    }

    /// `value` is an expression of the type, which is never evaluated.
    fn find_within(&mut self, ty: &Ty, value: String) {
        match ty {
            _ if !self.is_free("List") => {}
            // A generic struct can hold ever new instances of itself.
            &(Ty::Struct(instance) | Ty::Enum(instance)) if self.structs.len() < MOST_STRUCTS => {
                let name = self.declared(instance).unwrap_or_else(|| format!("type_of({value})"));
                self.structs.entry(instance).or_insert(name);
            }
            Ty::Tuple(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    self.find_within(part, format!("{value}.{position}"));
                }
            }
            Ty::Array(element, _) | Ty::List(element) | Ty::View(element) => {
                self.find_within(element, format!("{value}[0]"))
            }
            Ty::Table(key, entry) => {
                if let Some(key) = self.ty(key) {
                    self.find_within(entry, format!("{value}[List({key})()[0]]"))
                }
            }
            Ty::Result(inner) => self.find_within(inner, format!("{value}.unwrap()")),
            _ => {}
        }
    }

    /// Whether no item of the file has the name, so that it hides none and none hides it.
    pub fn is_free(&self, name: &str) -> bool {
        self.file.lookup(self.db, name).is_none()
    }

    /// A built-in name, unless the file hides it.
    pub fn builtin<'n>(&self, name: &'n str) -> Option<&'n str> {
        self.is_free(name).then_some(name)
    }

    pub fn error(&self, error: ErrorId) -> Option<&str> {
        match error {
            ErrorId::Builtin(error) => self.builtin(error.name()),
            ErrorId::Declared(item) => self.item(item),
        }
    }

    pub fn item(&self, item: ItemId) -> Option<&str> {
        self.items.get(&item).map(String::as_str)
    }

    /// A declared type, with its arguments.
    fn declared(&self, instance: Instance) -> Option<String> {
        let name = self.item(instance.item(self.db))?;
        Some(format!("{name}{}", self.arguments(instance.arguments(self.db))?))
    }

    /// Types and constants in their parentheses, or nothing if there are none.
    pub fn arguments(&self, arguments: &[GenericArgument]) -> Option<String> {
        let written = arguments.iter().map(|argument| match argument {
            GenericArgument::Type(ty) => self.ty(ty),
            GenericArgument::Constant(Constant { ty, value: Value::Int(number) }) => {
                Some(match ty {
                    Ty::Bool => (!number.is_zero()).to_string(),
                    _ => super::integer(number),
                })
            }
            _ => None,
        });
        let written = written.collect::<Option<Vec<_>>>()?;
        Some(if written.is_empty() { String::new() } else { format!("({})", written.join(", ")) })
    }

    pub fn ty(&self, ty: &Ty) -> Option<String> {
        Some(match ty {
            &(Ty::Struct(instance) | Ty::Enum(instance)) => {
                self.declared(instance).or_else(|| self.structs.get(&instance).cloned())?
            }
            Ty::Int(IntTy { name: Some(distinct), range, .. }) => {
                self.declared(distinct.instance).filter(|_| *range == distinct.range)?
            }
            Ty::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.ty(part));
                format!("({})", parts.collect::<Option<Vec<_>>>()?.join(", "))
            }
            Ty::View(element) => format!("[{}]", self.ty(element)?),
            Ty::Array(element, length) => format!("[{}; {length}]", self.ty(element)?),
            Ty::List(element) => {
                format!("{}({})", self.builtin("List")?, self.ty(element)?)
            }
            Ty::Table(key, value) => {
                format!("{}({}, {})", self.builtin("Table")?, self.ty(key)?, self.ty(value)?)
            }
            Ty::Result(value) if **value == Ty::Unit => format!("{}()", self.builtin("result")?),
            Ty::Result(value) => format!("{}({})", self.builtin("result")?, self.ty(value)?),
            _ => {
                let name = ty.name(self.db);
                let alias = self.alias(ty).filter(|_| name.ends_with(')') || !self.is_free(&name));
                alias.or_else(|| self.is_free(&name).then_some(name))?
            }
        })
    }

    fn alias(&self, ty: &Ty) -> Option<String> {
        let is_alias = |item: ItemId| {
            item.kind(self.db) == ItemKind::TypeAlias
                && !item.flags(self.db).is_generic
                && alias_type(self.db, item) == ty
        };
        self.items.iter().find(|&(&item, _)| is_alias(item)).map(|(_, name)| name.clone())
    }
}
