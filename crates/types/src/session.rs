//! The entries of `ambit eval`, each of which sees what those before it declared.

use std::sync::Arc;

use ambit_hir::{Db, FileDiagnostic, ItemId};

use crate::tree::Body;
use crate::ty::Ty;
use crate::value::Value;

#[derive(Default)]
pub struct Session {}

/// A checked entry. If no diagnostic is an error, run its code and pass it to [`Session::accept`].
pub struct Entry {
    pub diagnostics: Vec<FileDiagnostic>,
    /// A body without parameters, and the item that its spans count from. `None` if the entry
    /// only declares items, or has errors.
    pub code: Option<(ItemId, Arc<Body>)>,
}

impl Session {
    /// Checks an expression, statements or items.
    pub fn check(&self, _db: &dyn Db, _text: &str) -> Entry {
        todo!()
    }

    /// Keeps the entry's items and variables, given what its code gave (`Unit` if it has none).
    /// Returns the value to show, if there is one.
    pub fn accept(&mut self, _entry: Entry, _result: Value) -> Option<(Value, Ty)> {
        todo!()
    }
}
