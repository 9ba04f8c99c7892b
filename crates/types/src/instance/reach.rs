//! The instances that a file uses.

use ambit_hir::{Db, SourceFile};

use super::Instance;

impl Instance {
    /// The instances of generic functions, and the literals, that the file's items use, directly or
    /// through one another. Their order follows from the source alone.
    pub fn functions_used_by(_: &dyn Db, _: SourceFile) -> &[Instance] {
        &[]
    }
}
