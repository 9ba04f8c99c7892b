//! Whether a file's exports can make a library.

use ambit_bindgen::names;
use ambit_hir::{Db, Diagnostic, ItemId, SourceFile};

use crate::failure::{Kind, Result};
use crate::project::Project;

pub fn has_exports(db: &dyn Db, root: SourceFile) -> bool {
    exports(db, root).next().is_some()
}

/// Refuses a library without exports, or with one whose name C cannot take. A package and a
/// wasm32 module give such an export another symbol.
pub fn check_exports(project: &Project, root: SourceFile, is_packaged: bool) -> Result<()> {
    let db = project.db();
    if !has_exports(db, root) {
        return Err(Kind::NoExports
            .because(format!("{} exports nothing", root.path(db).display()))
            .with_help("write `export fn` for each function that the host is to call"));
    }
    if is_packaged || project.target.is_wasm() {
        return Ok(());
    }
    let prefix = names::prefix(&root.module_name(db));
    let clashes = exports(db, root).filter(|item| item.receiver(db).is_none()).filter_map(|item| {
        let name = item.name(db);
        let span = item.name_span(db).in_file(db);
        let diagnostic = match names::why_reserved(name, &prefix, false) {
            Some(why) => Diagnostic::error(
                Kind::ReservedName,
                span,
                format!("an export cannot be named `{name}`"),
            )
            .with_label(why),
            None if names::is_in_libc(name) => Diagnostic::warning(
                Kind::ReservedName,
                span,
                format!("the C library also has a `{name}`"),
            )
            .with_label("in a host that links this library, this one replaces it"),
            None => return None,
        };
        let example = if name.starts_with(&prefix) {
            format!("my_{name}")
        } else {
            format!("{prefix}_{name}")
        };
        Some(diagnostic.with_help(format!("rename it, for instance to `{example}`")))
    });
    project.report(&Vec::from_iter(clashes)).map(drop)
}

fn exports(db: &dyn Db, root: SourceFile) -> impl Iterator<Item = ItemId> {
    root.items(db).iter().copied().filter(|item| item.flags(db).is_export)
}
