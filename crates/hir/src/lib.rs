//! The query database, files, imports, names and diagnostics.

mod ids;

pub use ambit_syntax::Span;
pub use ids::ItemId;
