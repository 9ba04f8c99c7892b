//! What a host needs in order to call a library: a C header, or an ES module with its types.

mod header;
mod interface;
mod javascript;
mod names;
mod typescript;

use ambit_hir::{Db, Diagnostic, ItemId, SourceFile};

use crate::failure::{Kind, Result};
use crate::project::Project;
use crate::report::printable;

pub use header::header;
pub use interface::Interface;
pub use javascript::javascript;
pub use names::prefix;
pub use typescript::typescript;

pub fn has_exports(db: &dyn Db, root: SourceFile) -> bool {
    exports(db, root).next().is_some()
}

/// Refuses a library without exports, or with one whose name the host cannot take.
pub fn check_exports(project: &Project, root: SourceFile) -> Result<()> {
    let db = project.db();
    if !has_exports(db, root) {
        return Err(Kind::NoExports
            .because(format!("{} exports nothing", root.path(db).display()))
            .with_help("write `export fn` for each function that the host is to call"));
    }
    let prefix = prefix(&root.module_name(db));
    let is_wasm = project.target.is_wasm();
    let clashes = exports(db, root).filter_map(|item| {
        let name = item.name(db);
        let place = item.name_span(db).in_file(db);
        let diagnostic = match names::why_reserved(name, &prefix, is_wasm) {
            Some(why) => Diagnostic::error(
                Kind::ReservedName,
                place,
                format!("an export cannot be named `{name}`"),
            )
            .with_label(why),
            None if !is_wasm && names::is_in_libc(name) => Diagnostic::warning(
                Kind::ReservedName,
                place,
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

/// A `/** … */` comment, or nothing. No text can end it early, in C or in JavaScript.
fn comment(lines: &[String], indent: &str) -> String {
    let mut text = printable(lines.join("\n").trim_matches('\n'));
    // `??/` is a backslash in C, and a backslash joins a line to the next.
    for (danger, harmless) in [("*/", "* /"), ("/*", "/ *"), ("??/", "?? /")] {
        text = text.replace(danger, harmless);
    }
    match Vec::from_iter(text.lines()).as_slice() {
        [] => String::new(),
        [line] => format!("{indent}/** {} */\n", line.trim()),
        lines => {
            let starred =
                lines.iter().map(|line| format!("{indent} * {line}").trim_end().to_owned() + "\n");
            format!("{indent}/**\n{}{indent} */\n", String::from_iter(starred))
        }
    }
}
