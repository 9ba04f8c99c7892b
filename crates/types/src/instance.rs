//! Instances: the key of the type queries, and the name of every struct type and callee.

use ambit_hir::{Db, ItemId};
use salsa::plumbing::AsId;

use crate::ty::Ty;
use crate::value::Value;

/// An item with its generic arguments. Instances of one item with equal arguments are equal.
///
/// The language has no syntax for generic parameters, so every instance of a program is plain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::Supertype)]
pub enum Instance {
    /// An item without arguments is its own key, which spares the interning.
    Plain(ItemId),
    Applied(Application),
}

/// An item and at least one argument. [`Instance::new`] makes it.
// `no_lifetime` is sound because `revisions = usize::MAX` keeps salsa from ever reusing the id.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Application {
    #[returns(copy)]
    item: ItemId,
    #[returns(deref)]
    arguments: Vec<GenericArgument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GenericArgument {
    Type(Ty),
    Constant(Value),
}

impl Instance {
    pub fn new(db: &dyn Db, item: ItemId, arguments: Vec<GenericArgument>) -> Self {
        if arguments.is_empty() {
            return Self::Plain(item);
        }
        Self::Applied(Application::new(db, item, arguments))
    }

    /// The declaration, which has the syntax and which spans are relative to.
    pub fn item(self, db: &dyn Db) -> ItemId {
        match self {
            Self::Plain(item) => item,
            Self::Applied(application) => application.item(db),
        }
    }

    pub fn arguments(self, db: &dyn Db) -> &[GenericArgument] {
        match self {
            Self::Plain(_) => &[],
            Self::Applied(application) => application.arguments(db),
        }
    }

    /// The item's name, without the arguments.
    pub fn name(self, db: &dyn Db) -> &str {
        self.item(db).name(db)
    }

    /// A number that no other instance of this database has. It depends on the order of queries.
    pub fn index(self) -> u32 {
        self.as_id().index()
    }
}

impl From<ItemId> for Instance {
    fn from(item: ItemId) -> Self {
        Self::Plain(item)
    }
}

#[cfg(test)]
mod tests {
    use ambit_hir::Database;

    use super::*;

    #[test]
    fn instances_are_equal_if_their_items_and_arguments_are() {
        let mut db = Database::default();
        let file = db.set_file("a.amb".as_ref(), "struct A {}\nstruct B {}");
        let &[a, b] = file.items(&db) else { panic!("the file has two items") };
        let of = |item, ty| Instance::new(&db, item, vec![GenericArgument::Type(ty)]);

        assert_eq!(Instance::new(&db, a, Vec::new()), Instance::from(a));
        assert_eq!(of(a, Ty::Bool), of(a, Ty::Bool));
        for other in [of(a, Ty::Text), of(b, Ty::Bool), a.into()] {
            assert_ne!(of(a, Ty::Bool).index(), other.index());
        }
        assert_eq!(of(b, Ty::Text).item(&db), b);
        assert_eq!(of(b, Ty::Text).arguments(&db), [GenericArgument::Type(Ty::Text)]);
    }
}
