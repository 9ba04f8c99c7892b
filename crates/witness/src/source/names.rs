//! How code in one file can name a type or an error.

use ambit_hir::{Db, ItemId, ItemKind, SourceFile, imported_file};
use ambit_types::ty::Ty;
use ambit_types::value::ErrorId;
use ambit_types::{Instance, alias_type, struct_def};
use indexmap::IndexMap;

pub(super) struct Names<'a> {
    db: &'a dyn Db,
    file: SourceFile,
    /// The file's own items, and then the public ones of its imports.
    items: IndexMap<ItemId, String>,
    structs: IndexMap<Instance, String>,
}

impl<'a> Names<'a> {
    pub fn new(db: &'a dyn Db, function: ItemId) -> Self {
        let file = function.file(db);
        let is_wanted = |item: &ItemId| item.kind(db).is_type() || item.kind(db) == ItemKind::Error;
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
        let of_kind = |kind| self.items.iter().filter(move |(item, _)| item.kind(db) == kind);
        let structs = of_kind(ItemKind::Struct).map(|(&item, name)| (item.into(), name.clone()));
        self.structs = structs.collect();
        let aliases =
            of_kind(ItemKind::TypeAlias).map(|(&item, name)| (alias_type(db, item), name.clone()));
        for (ty, name) in Vec::from_iter(aliases) {
            match ty {
                &Ty::Struct(instance) => drop(self.structs.entry(instance).or_insert(name)),
                _ => self.find_within(ty, format!("List({name})()[0]")),
            }
        }
        let mut next = 0;
        while let Some((&instance, name)) = self.structs.get_index(next) {
            let value = format!("List({name})()[0]");
            for field in &struct_def(db, instance).fields {
                self.find_within(&field.ty, format!("{value}.{}", field.name));
            }
            next += 1;
        }
    }

    /// `value` is an expression of the type, which is never evaluated.
    fn find_within(&mut self, ty: &Ty, value: String) {
        match ty {
            _ if !self.is_free("List") => {}
            &Ty::Struct(instance) => {
                self.structs.entry(instance).or_insert_with(|| format!("type_of({value})"));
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
            ErrorId::Declared(item) => self.items.get(&item).map(String::as_str),
        }
    }

    pub fn ty(&self, ty: &Ty) -> Option<String> {
        Some(match ty {
            Ty::Struct(instance) => self.structs.get(instance)?.clone(),
            Ty::Array(element, length) => format!("[{}; {length}]", self.ty(element)?),
            Ty::List(element) | Ty::View(element) => {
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
            item.kind(self.db) == ItemKind::TypeAlias && alias_type(self.db, item) == ty
        };
        self.items.iter().find(|&(&item, _)| is_alias(item)).map(|(_, name)| name.clone())
    }
}
