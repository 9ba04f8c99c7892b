//! Function literals, as instances of their own.
//!
//! The key of a literal holds all that its body can see, and nothing else of the code around it. So
//! the body is checked without that code, and a recursive function that passes a literal to itself
//! makes no new instance unless the literal mentions something that changes.

use std::sync::Arc;

use ambit_hir::{Db, ItemId, ast};

use super::Instance;
use crate::ty::Ty;
use crate::{Constant, Param, Signature};

/// A function that is written where it is passed. A name stands for one too, if the function that
/// it names has other types than are wanted: `f` is then short for `fn(a, b) { f(a, b) }`.
// `no_lifetime` is sound for the reason given at `Application`.
#[salsa::interned(unsafe(no_lifetime), revisions = usize::MAX, debug)]
pub struct Literal {
    #[returns(copy)]
    pub(crate) item: ItemId,
    #[returns(ref)]
    pub(crate) definition: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub(crate) expr: ast::ExprId,
    pub(crate) params: Vec<Param>,
    /// `None` for a literal that is checked only to find its result.
    pub(crate) result: Option<Ty>,
    /// The names from around it that it mentions, each as it is declared.
    pub(crate) surroundings: Vec<(ast::Name, Outer)>,
}

/// What a name from around a literal stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Outer {
    Type(Ty),
    Constant(Constant),
    /// Its type, and as much of that as was written out.
    Variable(Ty, Ty),
    Function(Instance, Arc<Signature>),
}

impl Instance {
    /// The tuple that travels with this function when it is an argument.
    pub(crate) fn captures(self, db: &dyn Db) -> Ty {
        let parts = self.surroundings(db).iter().filter_map(|(_, outer)| outer.captured(db));
        Ty::Tuple(parts.collect())
    }

    /// Whether its last parameter is that tuple.
    pub(crate) fn takes_captures(self, db: &dyn Db) -> bool {
        self.surroundings(db).iter().any(|(_, outer)| outer.is_captured(db))
    }

    /// The source of a literal that mentions nothing from around it.
    pub fn closed_text(self, db: &dyn Db) -> Option<&str> {
        let Self::Literal(literal) = self else { return None };
        let (item, definition) = (literal.item(db), literal.definition(db));
        definition
            .surroundings
            .is_empty()
            .then(|| item.text(db, item.syntax(db)[definition.expr].span))
    }

    pub(crate) fn surroundings(self, db: &dyn Db) -> &[(ast::Name, Outer)] {
        match self {
            Self::Literal(literal) => &literal.definition(db).surroundings,
            Self::Plain(_) | Self::Applied(_) => &[],
        }
    }
}

impl Outer {
    /// Whether it has a value when the program runs.
    pub fn is_captured(&self, db: &dyn Db) -> bool {
        match self {
            Self::Type(_) | Self::Constant(_) => false,
            Self::Variable(..) => true,
            Self::Function(function, _) => function.takes_captures(db),
        }
    }

    /// The type of that value.
    pub fn captured(&self, db: &dyn Db) -> Option<Ty> {
        match self {
            Self::Type(_) | Self::Constant(_) => None,
            Self::Variable(ty, _) => Some(ty.clone()),
            Self::Function(function, _) => self.is_captured(db).then(|| function.captures(db)),
        }
    }
}
