//! Each module uses only those that `lib.rs` declares before it.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

/// The code of a module, which is a file or a folder, without comments.
fn code_of(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code_of(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap();
    Vec::from_iter(text.lines().map(str::trim).filter(|line| !line.starts_with("//"))).concat()
}

/// The identifiers that come right after the prefix.
fn names_after<'t>(prefix: &'t str, code: &'t str) -> impl Iterator<Item = &'t str> {
    let name = |rest: &'t str| rest.split(|own: char| !own.is_alphanumeric() && own != '_').next();
    code.split(prefix).skip(1).filter_map(name)
}

#[test]
fn no_module_uses_a_later_one() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = code_of(&source.join("lib"));
    let modules = Vec::from_iter(names_after("mod ", &root));
    let codes = Vec::from_iter(modules.iter().map(|name| code_of(&source.join(name))));
    assert!(modules.len() > 10, "{modules:?}");

    let mut below = HashSet::new();
    for (index, (module, code)) in modules.iter().zip(&codes).enumerate() {
        for used in names_after("crate::", code) {
            assert!(!modules[index + 1..].contains(&used), "{module} uses {used}");
        }
        // A method that a later module adds to `Emitter` or `Unit` needs no `use`.
        below.extend(names_after("fn ", code));
        let later = codes[index + 1..].iter().flat_map(|code| names_after("fn ", code));
        for method in later.filter(|method| !below.contains(method)) {
            for receiver in ["self", "emitter", "body", "caller", "unit"] {
                let call = format!("{receiver}.{method}(");
                assert!(
                    !code.contains(&call),
                    "{module} has {call}), which a later module defines"
                );
            }
        }
    }
}
