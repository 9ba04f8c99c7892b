//! The queries that later stages call.

use std::sync::Arc;

use ambit_hir::{Db, FileDiagnostic, ItemId, SourceFile};

use crate::tree::Body;
use crate::ty::{StructDef, Ty};
use crate::{Constant, Signature};

/// Of a function, test or benchmark.
pub fn signature(_db: &dyn Db, _item: ItemId) -> &Signature {
    todo!()
}

/// Of a function, test or benchmark. `None` if it has errors or is `extern`.
pub fn body(_db: &dyn Db, _item: ItemId) -> Option<Arc<Body>> {
    todo!()
}

pub fn struct_def(_db: &dyn Db, _item: ItemId) -> &StructDef {
    todo!()
}

pub fn alias_type(_db: &dyn Db, _item: ItemId) -> &Ty {
    todo!()
}

/// `None` if the constant has errors.
pub fn const_value(_db: &dyn Db, _item: ItemId) -> Option<&Constant> {
    todo!()
}

/// The errors and warnings of one file, up to and including its types, in the order of the source.
pub fn file_diagnostics(db: &dyn Db, file: SourceFile) -> Vec<FileDiagnostic> {
    file.diagnostics(db)
}

/// Those of `root` and of every file that it reaches.
pub fn program_diagnostics(db: &dyn Db, root: SourceFile) -> Vec<FileDiagnostic> {
    let files = ambit_hir::files_reached(db, root);
    files.into_iter().flat_map(|file| file_diagnostics(db, file)).collect()
}
