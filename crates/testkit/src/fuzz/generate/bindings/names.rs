//! Names that Ambit allows, and that some host has a use of its own for.

use std::collections::BTreeSet;

use fastrand::Rng;

/// For fields, parameters and parts.
pub const MEMBERS: &[&str] = &[
    "async", "await", "class", "crate", "def", "default", "delete", "from", "function", "global",
    "impl", "int", "is", "kind", "lambda", "len", "loop", "name", "new", "out", "ref", "status",
    "super", "template", "this", "type", "value", "with", "yield", "größe",
];

/// For exports, which cannot have the name of a keyword of C.
pub const FUNCTIONS: &[&str] = &[
    "async", "await", "crate", "def", "dyn", "function", "impl", "lambda", "loop", "pass", "super",
    "trait", "with", "yield",
];

pub const METHODS: &[&str] =
    &["class", "clone", "def", "delete", "drop", "from", "get", "into", "new", "next", "yield"];

pub const TYPES: &[&str] = &[
    "Array", "Box", "Clone", "IntEnum", "Map", "Object", "Option", "Promise", "Result", "Sequence",
    "String", "Vec",
];

pub const VARIANTS: &[&str] =
    &["Err", "False", "NULL", "None", "Ok", "Some", "True", "class", "default", "null"];

/// The names that are taken in one scope.
#[derive(Default)]
pub struct Names(BTreeSet<String>);

impl Names {
    /// Often one of the awkward names, and else the stem with a number.
    pub fn draw(&mut self, rng: &mut Rng, awkward: &[&str], stem: &str) -> String {
        let wish = rng.choice(awkward).filter(|&&name| !self.0.contains(name) && rng.bool());
        let name = wish.map_or_else(|| format!("{stem}{}", self.0.len()), ToString::to_string);
        self.0.insert(name.clone());
        name
    }
}
