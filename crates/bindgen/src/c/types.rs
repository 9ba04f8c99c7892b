//! The C types of the values that cross, each defined when it is first needed.

use ambit_types::ty::FloatTy;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::integer_literal;
use crate::comment::comment;
use crate::interface::{Enum, ForeignType, Integer, Interface, Member};
use crate::names::Namespace;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Const,
    Mutable,
}

pub(super) struct Types<'a> {
    pub interface: &'a Interface,
    /// All that the header declares.
    globals: Namespace,
    /// The types and the macros, which a parameter or a field would hide or be replaced by.
    locals: Namespace,
    /// Types that are the same in C have one key.
    names: FxHashMap<String, String>,
    /// The keys of the definitions that are begun, and of those that are written.
    begun: FxHashSet<String>,
    written: FxHashSet<String>,
    /// Types that are only pointed to so far.
    postponed: Vec<ForeignType>,
    definitions: Vec<String>,
}

impl<'a> Types<'a> {
    /// The declared types are named at once, so that they have the first choice.
    pub fn new(interface: &'a Interface, globals: Namespace) -> Self {
        let mut types = Types {
            interface,
            globals,
            locals: Namespace::c(),
            names: FxHashMap::default(),
            begun: FxHashSet::default(),
            written: FxHashSet::default(),
            postponed: Vec::new(),
            definitions: Vec::new(),
        };
        let opaques = (0..interface.opaques.len()).map(ForeignType::Opaque);
        for ty in interface.declarations().into_iter().chain(opaques) {
            types.name(&ty);
        }
        types
    }

    /// The name of a type or a macro, which starts with the library's prefix.
    pub fn claim(&mut self, name: &str) -> String {
        self.claim_whole(&format!("{}_{name}", self.interface.prefix))
    }

    /// Likewise, in capitals.
    pub fn claim_constant(&mut self, name: &str) -> String {
        self.claim_whole(&format!("{}_{name}", self.interface.prefix).to_uppercase())
    }

    pub fn claim_whole(&mut self, wish: &str) -> String {
        let name = self.globals.claim(wish);
        self.locals.claim(&name);
        name
    }

    /// For the parameters of one function, or the fields of one struct.
    pub fn scope(&self) -> Namespace {
        self.locals.clone()
    }

    /// What the members of an enum's union are called.
    pub fn variant_names(&self, own: &Enum) -> Vec<String> {
        let mut names = Namespace::c();
        own.variants.iter().map(|variant| names.claim(&variant.name)).collect()
    }

    /// All that has been needed, each after what it uses.
    pub fn definitions(mut self) -> Vec<String> {
        self.postponed.extend(self.interface.declarations().into_iter().rev());
        while let Some(ty) = self.postponed.pop() {
            self.define(&ty);
        }
        self.definitions
    }

    pub fn declare(&mut self, ty: &ForeignType, declarator: &str, access: Access) -> String {
        let constant = if access == Access::Const { "const " } else { "" };
        let base = match ty {
            ForeignType::Integer(integer) if integer.bytes > 8 => {
                return format!("{constant}uint64_t {declarator}[{}]", integer.bytes / 8);
            }
            ForeignType::Array(element, count) => {
                return self.declare(element, &format!("{declarator}[{count}]"), access);
            }
            ForeignType::Boxed(content) => return self.member_pointer(content, declarator),
            ForeignType::Opaque(_) => {
                return format!("{} *{constant}{declarator}", self.defined(ty));
            }
            ForeignType::Integer(integer) => integer_type(integer),
            ForeignType::Bool => "bool".into(),
            ForeignType::Float(FloatTy::F32) => "float".into(),
            ForeignType::Float(FloatTy::F64) => "double".into(),
            _ => self.defined(ty),
        };
        format!("{constant}{base} {declarator}")
    }

    /// `stars` is one `*`, or two.
    pub fn pointer(&mut self, ty: &ForeignType, stars: &str, name: &str, access: Access) -> String {
        let declarator = format!("{stars}{name}");
        self.declare(ty, &if is_array(ty) { format!("({declarator})") } else { declarator }, access)
    }

    /// The name of a type that has a definition in the header.
    pub fn defined(&mut self, ty: &ForeignType) -> String {
        self.define(ty);
        self.name(ty)
    }

    /// Defines a struct of these members, under a name that is claimed already.
    pub fn define_record(&mut self, name: &str, docs: &[String], members: &[Member]) {
        let fields = self.fields(members, "    ");
        self.definitions.push(typedef(name, docs, &fields));
    }

    /// A pointer inside a type, which may lead back to one whose definition is not complete.
    fn member_pointer(&mut self, ty: &ForeignType, name: &str) -> String {
        let is_open =
            |ty: &ForeignType| self.begun.contains(&key(ty)) && !self.written.contains(&key(ty));
        if self.written.contains(&key(ty)) || !self.interface.any(ty, is_open) {
            return self.pointer(ty, "*", name, Access::Const);
        }
        self.postponed.push(ty.clone());
        match ty {
            // C has no array of an incomplete type.
            ForeignType::Array(..) => format!("const void *{name}"),
            _ => format!("const struct {} *{name}", self.name(ty)),
        }
    }

    fn define(&mut self, ty: &ForeignType) {
        let interface = self.interface;
        if let ForeignType::Array(element, _) = ty {
            return self.define(element);
        }
        if !self.begun.insert(key(ty)) {
            return;
        }
        let name = self.name(ty);
        let with_length = |note: &str, data: &str, more: &str| {
            typedef(&name, &[note.into()], &format!("    {data};\n    size_t len;\n{more}"))
        };
        let definition = match ty {
            ForeignType::Text => with_length("UTF-8, of `len` bytes.", "const char *data", ""),
            ForeignType::Unbounded => with_length(
                "An integer of any size: the limbs of its magnitude, least significant first.",
                "const uint64_t *limbs",
                "    bool negative;\n",
            ),
            ForeignType::View(element) | ForeignType::List(element) => {
                with_length("", &self.member_pointer(element, "data"), "")
            }
            ForeignType::Tuple(parts) => {
                let fields = parts.iter().enumerate().map(|(position, part)| {
                    format!(
                        "    {};\n",
                        self.declare(part, &format!("_{position}"), Access::Mutable)
                    )
                });
                typedef(&name, &[], &String::from_iter(fields))
            }
            ForeignType::Struct(index) => {
                let own = &interface.structs[*index];
                typedef(&name, &own.docs, &self.fields(&own.fields, "    "))
            }
            ForeignType::Enum(index) => self.enumeration(&name, &interface.enums[*index]),
            ForeignType::Opaque(index) => {
                let note = format!(
                    "It is opaque. Pass each that you receive to {}_free.",
                    interface.prefix
                );
                let docs = [&interface.opaques[*index].docs[..], &[note]].concat();
                format!("{}typedef struct {name} {name};\n", comment(&docs, ""))
            }
            _ => unreachable!("C has a name for this"),
        };
        self.definitions.push(definition);
        self.written.insert(key(ty));
    }

    fn fields(&mut self, members: &[Member], indent: &str) -> String {
        let mut names = self.scope();
        String::from_iter(members.iter().map(|member| {
            let start = if member.is_named() { "" } else { "_" };
            let name = names.claim(&format!("{start}{}", member.name));
            let docs = comment(std::slice::from_ref(&member.description), indent);
            format!("{docs}{indent}{};\n", self.declare(&member.ty, &name, Access::Mutable))
        }))
    }

    fn enumeration(&mut self, name: &str, own: &Enum) -> String {
        let tag = ForeignType::Integer(own.tag.clone());
        let (mut numbers, mut union) = (Vec::new(), String::new());
        // An enumerator is an `int`.
        let are_small = own.tag.lo.signed_bits().max(own.tag.hi.signed_bits()) <= 32;
        for (variant, member) in own.variants.iter().zip(self.variant_names(own)) {
            let constant = self.claim_constant(&format!("{}_{}", own.name, variant.name));
            let number = integer_literal(&variant.number, &own.tag);
            numbers.push(match are_small {
                true => format!("{}    {constant} = {number}", comment(&variant.docs, "    ")),
                false => format!("{}#define {constant} {number}\n", comment(&variant.docs, "")),
            });
            if !variant.parts.is_empty() {
                let parts = self.fields(&variant.parts, "            ");
                union += &format!("        struct {{\n{parts}        }} {member};\n");
            }
        }
        let numbers = if are_small {
            format!("enum {{\n{}\n}};\n", numbers.join(",\n"))
        } else {
            numbers.concat()
        };
        let ty = match own.is_plain {
            true => format!(
                "{}typedef {};\n",
                comment(&own.docs, ""),
                self.declare(&tag, name, Access::Mutable)
            ),
            false => {
                let tag = self.declare(&tag, "tag", Access::Mutable);
                typedef(name, &own.docs, &format!("    {tag};\n    union {{\n{union}    }} as;\n"))
            }
        };
        ty + &numbers
    }

    fn name(&mut self, ty: &ForeignType) -> String {
        if let Some(name) = self.names.get(&key(ty)) {
            return name.clone();
        }
        let name = self.claim(&spell(ty, &|ty| match ty {
            ForeignType::Struct(index) => self.interface.structs[*index].name.clone(),
            ForeignType::Enum(index) => self.interface.enums[*index].name.clone(),
            ForeignType::Opaque(index) => self.interface.opaques[*index].name.clone(),
            _ => unreachable!("only these are declared"),
        }));
        self.names.insert(key(ty), name.clone());
        name
    }
}

/// Whether C takes it for an array. A plain enum has a name, which hides that.
pub(super) fn is_array(ty: &ForeignType) -> bool {
    matches!(ty, ForeignType::Array(..) | ForeignType::Integer(Integer { bytes: 9.., .. }))
}

fn typedef(name: &str, docs: &[String], fields: &str) -> String {
    format!("{}typedef struct {name} {{\n{fields}}} {name};\n", comment(docs, ""))
}

fn integer_type(integer: &Integer) -> String {
    format!("{}int{}_t", if integer.is_signed() { "" } else { "u" }, integer.bytes * 8)
}

fn key(ty: &ForeignType) -> String {
    spell(ty, &|declared| format!("{declared:?}"))
}

/// Such as `List_Tuple2_Text_u8`.
fn spell(ty: &ForeignType, declared: &dyn Fn(&ForeignType) -> String) -> String {
    let inner = |ty| spell(ty, declared);
    match ty {
        ForeignType::Integer(integer) => {
            format!("{}{}", if integer.is_signed() { 'i' } else { 'u' }, integer.bytes * 8)
        }
        ForeignType::Unbounded => "Int".into(),
        ForeignType::Bool => "Bool".into(),
        ForeignType::Float(FloatTy::F32) => "f32".into(),
        ForeignType::Float(FloatTy::F64) => "f64".into(),
        ForeignType::Text => "Text".into(),
        ForeignType::Array(element, count) => format!("Array{count}_{}", inner(element)),
        ForeignType::View(element) | ForeignType::List(element) => {
            format!("List_{}", inner(element))
        }
        ForeignType::Tuple(parts) => {
            format!("Tuple{}_{}", parts.len(), Vec::from_iter(parts.iter().map(inner)).join("_"))
        }
        ForeignType::Boxed(content) => format!("Box_{}", inner(content)),
        ForeignType::Struct(_) | ForeignType::Enum(_) | ForeignType::Opaque(_) => declared(ty),
    }
}
