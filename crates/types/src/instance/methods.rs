//! The methods that a type declares.

use ambit_hir::Db;

use super::Instance;
use crate::ty::Ty;

impl Ty {
    /// The method `text`, if the type declares how it prints.
    pub fn own_text(&self, db: &dyn Db) -> Option<Instance> {
        let &Ty::Struct(owner) = self else { return None };
        let method = owner.item(db).file(db).method(db, owner.name(db), "text")?;
        Some(Instance::new(db, method, owner.arguments(db).to_vec()))
    }
}
