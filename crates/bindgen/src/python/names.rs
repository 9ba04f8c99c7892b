//! What each thing is called in Python: its own name, with `_` added while that is taken.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::{has_references, is_bound};
use crate::interface::{ForeignType, Function, Interface, Member, Variant};

const KEYWORDS: &str = "False None True and as assert async await break class continue def del elif else \
    except finally for from global if import in is lambda nonlocal not or pass raise return try while with yield";

/// What the generated code calls its own helpers.
const HELPERS: &str = "_Array _Buffer _T _abc _builtins _class _close _dataclasses _enum _extensions _native \
    _support _text _typing";

/// A dataclass would take every class's `mro` for a default, and its constructor has a `self`.
const OF_CLASSES: &str = "mro self";
const OF_PLAIN_ENUMS: &str = "mro name value as_integer_ratio bit_count bit_length conjugate denominator \
    from_bytes imag is_integer numerator real to_bytes";
const OF_EXCEPTIONS: &str = "mro self add_note args with_traceback";

/// What `import` finds before any installed package, in CPython 3.11 to 3.14.
const STANDARD_MODULES: &str = include_str!("../../assets/python/standard_modules.txt");

/// Each list is in the order of the interface's.
pub struct Names {
    pub structs: Vec<Record>,
    pub enums: Vec<Choice>,
    pub opaques: Vec<String>,
    /// Empty if no export can return one.
    pub errors: Vec<Record>,
    /// By its name in Ambit, the class that holds a distinct integer type's methods.
    pub integers: IndexMap<String, String>,
    pub exports: Vec<Record>,
    pub externs: Vec<Record>,
    pub constants: Vec<String>,
    /// What a class declares, and so hides from the annotations inside it.
    pub attributes: FxHashSet<String>,
    /// With the attributes.
    everything: Scope,
}

/// A class with its fields, or a function with its parameters.
pub struct Record {
    pub name: String,
    pub members: Vec<String>,
}

pub struct Choice {
    pub name: String,
    pub variants: Vec<Record>,
}

/// A name for `import`, from that of the source or the package.
pub fn module_name(stem: &str) -> String {
    let plain = stem
        .nfkc()
        .map(|each| if ambit_syntax::is_name(&format!("x{each}_")) { each } else { '_' });
    let mut name = String::from_iter(plain);
    if !ambit_syntax::is_name(&format!("{name}_")) {
        name.insert(0, '_');
    }
    Scope::new(STANDARD_MODULES).claim(&name)
}

#[derive(Clone)]
struct Scope(FxHashSet<String>);

impl Scope {
    fn new(reserved: &str) -> Scope {
        let words = [KEYWORDS, HELPERS, reserved].into_iter().flat_map(str::split_whitespace);
        Scope(words.map(str::to_owned).collect())
    }

    fn claim(&mut self, wish: &str) -> String {
        // Python reads each name in this normal form.
        let mut name = String::from_iter(wish.nfkc());
        // Two underscores in front are special, or private to a class; a part by position is `_0`.
        if name.starts_with("__") || name.starts_with(|first: char| first.is_ascii_digit()) {
            name = format!("_{}", name.trim_start_matches('_'));
        }
        // An enum keeps names such as `_value_` for itself.
        if name.len() > 2 && name.starts_with('_') && name.ends_with('_') && !name.ends_with("__") {
            name.push('_');
        }
        while !self.0.insert(name.clone()) {
            name += if name.starts_with('_') { "x" } else { "_" };
        }
        name
    }

    fn claim_all(&mut self, members: &[Member]) -> Vec<String> {
        members.iter().map(|member| self.claim(&member.name)).collect()
    }
}

/// `bad_amount` is `BadAmount`.
fn class_case(name: &str) -> String {
    let word = |word: &str| {
        let mut rest = word.chars();
        String::from_iter(rest.next().into_iter().flat_map(char::to_uppercase).chain(rest))
    };
    Some(String::from_iter(name.split('_').map(word)))
        .filter(|name| ambit_syntax::is_name(name))
        .unwrap_or(name.into())
}

/// A variant's class inherits from the enum's, so its parts differ from the variants, and the methods
/// from all of those.
fn name_variants(variants: &[Variant], class: &mut Scope) -> Vec<Record> {
    let names = Vec::from_iter(variants.iter().map(|variant| class.claim(&variant.name)));
    let record = |(name, variant): (String, &Variant)| Record {
        name,
        members: if variant.parts.is_empty() {
            Vec::new()
        } else {
            class.clone().claim_all(&variant.parts)
        },
    };
    let records = Vec::from_iter(names.into_iter().zip(variants).map(record));
    class.0.extend(records.iter().flat_map(|record| record.members.clone()));
    records
}

impl Names {
    pub fn new(interface: &Interface) -> Names {
        let mut module =
            Scope::new(if has_references(interface) { "Error Trap Ref" } else { "Error Trap" });
        let mut classes = IndexMap::<&str, Scope>::new();
        let (mut structs, mut enums) = (Vec::new(), Vec::new());
        for record in &interface.structs {
            let class = classes.entry(&record.name).or_insert(Scope::new(OF_CLASSES));
            structs.push(Record {
                name: module.claim(&record.name),
                members: class.claim_all(&record.fields),
            });
        }
        for choice in &interface.enums {
            let class = Scope::new(if choice.is_plain { OF_PLAIN_ENUMS } else { OF_CLASSES });
            let variants =
                name_variants(&choice.variants, classes.entry(&choice.name).or_insert(class));
            enums.push(Choice { name: module.claim(&choice.name), variants });
        }
        let opaques = interface.opaques.iter().map(|opaque| module.claim(&opaque.name)).collect();

        let (mut integers, mut exports) = (IndexMap::new(), Vec::new());
        for export in &interface.exports {
            let scope = match &export.method {
                None => &mut module,
                Some(method) => {
                    if matches!(method.owner, ForeignType::Integer(_) | ForeignType::Unbounded) {
                        integers
                            .entry(method.owner_name.clone())
                            .or_insert_with(|| module.claim(&method.owner_name));
                    }
                    classes.entry(&method.owner_name).or_insert_with(|| Scope::new(OF_CLASSES))
                }
            };
            let mut params =
                Scope::new(if export.method.is_some() && !is_bound(export) { "cls" } else { "" });
            exports.push(Record {
                name: scope.claim(&export.name),
                members: params.claim_all(&export.params),
            });
        }
        let constants =
            interface.constants.iter().map(|constant| module.claim(&constant.name)).collect();
        let supplied = |own: &Function| Record {
            name: module.claim(&own.name),
            members: Scope::new("").claim_all(&own.params),
        };
        let externs = interface.externs.iter().map(supplied).collect();
        let can_fail = interface.exports.iter().any(|export| export.is_fallible);
        let error = |error: &Variant| Record {
            name: module.claim(&class_case(&error.name)),
            members: Scope::new(OF_EXCEPTIONS).claim_all(&error.parts),
        };
        let errors = Vec::from_iter(interface.errors.iter().filter(|_| can_fail).map(error));

        let mut attributes = FxHashSet::from_iter(classes.into_values().flat_map(|class| class.0));
        attributes.extend(errors.iter().flat_map(|error| error.members.clone()));
        module.0.extend(attributes.iter().cloned());
        Names {
            structs,
            enums,
            opaques,
            errors,
            integers,
            exports,
            externs,
            constants,
            attributes,
            everything: module,
        }
    }

    /// Whether the package has something of this name, which may hide one of Python's own.
    pub fn declares(&self, name: &str) -> bool {
        self.everything.0.contains(name)
    }

    /// A name that nothing in the package has. Different wishes get different names.
    pub fn private(&self, wish: &str) -> String {
        let mut name = format!("_class_{wish}");
        while self.declares(&name) {
            name.insert_str(0, "_own");
        }
        name
    }

    /// That of a struct, an enum or an opaque value.
    pub fn class(&self, ty: &ForeignType) -> Option<&str> {
        match *ty {
            ForeignType::Struct(index) => Some(&self.structs[index].name),
            ForeignType::Enum(index) => Some(&self.enums[index].name),
            ForeignType::Opaque(index) => Some(&self.opaques[index]),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_has_a_name_that_import_can_find() {
        let cases = [
            ("money", "money"),
            ("my-money.v2", "my_money_v2"),
            ("3d", "_3d"),
            ("café", "café"),
            ("lambda", "lambda_"),
            ("base64", "base64_"),
            ("match", "match"),
        ];
        for (stem, name) in cases {
            assert_eq!(module_name(stem), name);
        }
    }

    #[test]
    fn names_that_python_reads_alike_are_kept_apart() {
        let mut scope = Scope::new("");
        let claimed = ["μ", "µ", "__x", "_x", "_order_", "0"].map(|name| scope.claim(name));
        assert_eq!(claimed, ["μ", "μ_", "_x", "_xx", "_order__", "_0"]);
    }
}
