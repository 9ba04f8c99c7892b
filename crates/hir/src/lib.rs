//! The query database, files, imports, names and diagnostics.
