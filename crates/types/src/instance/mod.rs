//! Instances: the key of the type queries, and the name of every declared type and callee.
//!
//! Generic code is checked once for each list of arguments, so later stages see only plain types.
//! A function that is passed is such an argument too. What it captures travels as a tuple:
//!
//! ```text
//! count(xs, fn(x) { x > limit })    calls   count(u8, L)(xs, (limit))
//! wanted(x), inside `count`         calls   L(x, wanted)
//! ```

mod limits;
mod literal;
mod methods;
mod order;
mod parameters;
mod reachable;

use ambit_hir::{Db, ItemFlags, ItemId};
use salsa::plumbing::AsId;

pub(crate) use limits::{Frame, MOST_INSTANCES, MOST_PARTS, are_small};
pub use literal::Literal;
pub(crate) use literal::{Definition, Outer};
pub(crate) use methods::{Family, Method, declared_owner};
pub(crate) use parameters::{Heading, Parameter, Shape, heading, shapes};
pub use reachable::Use;
pub(crate) use reachable::{Reach, reach};

use crate::Constant;
use crate::ty::{IntTy, Ty, short_number};
use crate::value::Value;

/// An item with its generic arguments. Instances of one item with equal arguments are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::Supertype)]
pub enum Instance {
    /// An item without arguments is its own key, which spares the interning. For a generic item
    /// every argument is [`GenericArgument::Open`].
    Plain(ItemId),
    Applied(Application),
    Literal(Literal),
}

/// An item and at least one argument. [`Instance::new`] makes it.
// `no_lifetime` is sound because `revisions = usize::MAX` keeps salsa from ever reusing the id.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Application {
    #[returns(copy)]
    item: ItemId,
    /// Those of a method's type, then the item's own, then one for each function parameter.
    #[returns(deref)]
    arguments: Vec<GenericArgument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GenericArgument {
    Type(Ty),
    Constant(Constant),
    Function(Instance),
    /// Not known yet. Such an instance serves inference and editors, and has no body.
    Open,
}

impl Instance {
    pub fn new(db: &dyn Db, item: ItemId, arguments: Vec<GenericArgument>) -> Self {
        if arguments.iter().all(|argument| *argument == GenericArgument::Open) {
            return Self::Plain(item);
        }
        Self::Applied(Application::new(db, item, arguments))
    }

    /// The declaration, which has the syntax and which spans are relative to. For a literal, the
    /// item that it is written in.
    pub fn item(self, db: &dyn Db) -> ItemId {
        match self {
            Self::Plain(item) => item,
            Self::Applied(application) => application.item(db),
            Self::Literal(literal) => literal.item(db),
        }
    }

    pub fn arguments(self, db: &dyn Db) -> &[GenericArgument] {
        match self {
            Self::Plain(_) | Self::Literal(_) => &[],
            Self::Applied(application) => application.arguments(db),
        }
    }

    /// The argument for the function parameter at that position.
    pub(crate) fn function_at(self, db: &dyn Db, position: usize) -> Option<Instance> {
        let heading = heading(db, self.item(db));
        let slot = heading.functions.iter().position(|&own| own == position)?;
        match self.arguments(db).get(heading.parameters.len() + slot)? {
            &GenericArgument::Function(function) => Some(function),
            _ => None,
        }
    }

    /// Those of its item. A literal has none of the flags of the item around it.
    pub fn flags(self, db: &dyn Db) -> ItemFlags {
        match self {
            Self::Literal(_) => ItemFlags::default(),
            Self::Plain(_) | Self::Applied(_) => self.item(db).flags(db),
        }
    }

    /// Whether any of its arguments is not known.
    pub fn is_open(self, db: &dyn Db) -> bool {
        match self {
            Self::Plain(item) => item.flags(db).is_generic,
            Self::Applied(_) => self.arguments(db).contains(&GenericArgument::Open),
            Self::Literal(literal) => literal.definition(db).result.is_none(),
        }
    }

    /// The item's name, without the arguments.
    pub fn name(self, db: &dyn Db) -> &str {
        self.item(db).name(db)
    }

    /// With its arguments, as a program would write it: `largest(u8)` or `Stack(u8).push`.
    /// Instances that differ only in their function arguments share it.
    pub fn full_name(self, db: &dyn Db) -> String {
        self.spell(db, &IntTy::short_name)
    }

    pub(crate) fn spell(self, db: &dyn Db, int_name: &dyn Fn(&IntTy) -> String) -> String {
        let item = self.item(db);
        if let Self::Literal(_) = self {
            return format!("{}.fn", item.qualified_name(db));
        }
        let spelt = self.arguments(db).iter().filter_map(|it| it.spell(db, int_name));
        let spelt = Vec::from_iter(spelt);
        let applied = |name: &str, arguments: &[String]| match arguments {
            [] => name.to_owned(),
            _ => format!("{name}({})", arguments.join(", ")),
        };
        let Some(receiver) = item.receiver(db) else { return applied(item.name(db), &spelt) };
        let (inherited, own) = spelt.split_at(heading(db, item).inherited.min(spelt.len()));
        let built_in = Family::declaring(db, item).and_then(|_| self.self_type(db));
        let owner = match built_in.filter(|ty| !ty.has_unknown()) {
            Some(ty) => ty.spell(db, int_name),
            None => applied(receiver, inherited),
        };
        format!("{owner}.{}", applied(item.name(db), own))
    }

    /// A number that no other instance of this database has. It depends on the order of queries.
    pub fn index(self) -> u32 {
        self.as_id().index()
    }
}

impl GenericArgument {
    /// `None` for a function, which is not written among the compile-time arguments.
    pub(crate) fn spell(&self, db: &dyn Db, int_name: &dyn Fn(&IntTy) -> String) -> Option<String> {
        Some(match self {
            Self::Type(ty) => crate::with_stack(|| ty.spell(db, int_name)),
            Self::Constant(Constant { ty: Ty::Bool, value }) => (*value == true.into()).to_string(),
            Self::Constant(Constant { value: Value::Int(number), .. }) => short_number(number),
            Self::Constant(_) | Self::Open => "?".into(),
            Self::Function(_) => return None,
        })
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
