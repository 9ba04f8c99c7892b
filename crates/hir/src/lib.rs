//! The query database, files, packages, imports, names and diagnostics.
//!
//! Every later stage is a query over an [`ItemId`]. Its result is remembered until something that
//! it read changes, so it holds item-relative spans only:
//!
//! ```
//! use ambit_hir::{Database, Db, ItemId};
//!
//! // Without `returns(…)` a query gives a reference to its result, which must be `PartialEq`.
//! #[salsa::tracked(returns(copy))]
//! fn size(db: &dyn Db, item: ItemId) -> usize {
//!     item.syntax(db).exprs.len()
//! }
//!
//! let mut db = Database::default();
//! let file = db.set_file("one.amb".as_ref(), "const ONE = 1");
//! assert_eq!(size(&db, file.items(&db)[0]), 1);
//! ```

mod code;
mod damage;
mod database;
mod example;
mod file;
mod imports;
mod item;
mod location;
mod lookup;
mod manifest;
mod module;
mod package;
mod resolve;
mod suggest;

pub use ambit_syntax::{Code, Diagnostic, Edit, Fix, Label, Severity, Span, ast};
pub use code::{ErrorCode, WarningCode};
pub use database::{DEFAULT_STEP_BUDGET, Database, Db, Loader, Settings};
pub use example::Example;
pub use file::SourceFile;
pub use imports::{files_reached, imported_file};
pub use item::{ItemFlags, ItemId, ItemKind, Mentions};
pub use location::{FileSpan, ItemSpan, LineColumn, Location};
pub use lookup::{Lookup, look_up};
pub use manifest::is_package_name;
pub use module::declared_twice;
pub use package::{Package, PackageGraph};
pub use resolve::{Environment, Namespace, Path, Resolution, Resolver};
pub use suggest::closest;

/// A diagnostic that is ready to be shown.
pub type FileDiagnostic = Diagnostic<FileSpan>;
