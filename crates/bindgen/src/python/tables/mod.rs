//! The C source of an extension module: the tables that `runtime-c/python/tables.h` declares.

mod functions;
mod quick;

use std::fmt::Write;

use ambit_interval::{Interval, Number};
use ambit_types::ty::short_range;
use indexmap::IndexSet;

use super::names::Record;
use super::{Behaviour, ENTRY_SYMBOL, Package};
use crate::interface::{ForeignType, Integer, Member};

/// What one `Type` in the tables describes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    Type(ForeignType),
    /// An enum's index, and the variant's.
    Variant(usize, usize),
    Error(usize),
    /// The holder of a distinct integer type's methods, by that type's name.
    Methods(String),
}

impl Package<'_> {
    /// Each class that the extension module is given, with an expression for it.
    pub(super) fn classes(&self) -> Vec<(Subject, String)> {
        let names = &self.names;
        let own = |ty: ForeignType| {
            (Subject::Type(ty.clone()), names.class(&ty).unwrap_or_default().to_owned())
        };
        let mut classes =
            Vec::from_iter((0..names.structs.len()).map(ForeignType::Struct).map(own));
        classes.extend((0..names.opaques.len()).map(ForeignType::Opaque).map(own));
        for (index, choice) in names.enums.iter().enumerate() {
            classes.push(own(ForeignType::Enum(index)));
            let variants = choice
                .variants
                .iter()
                .enumerate()
                .filter(|_| !self.interface.enums[index].is_plain);
            classes.extend(variants.map(|(at, it)| {
                (Subject::Variant(index, at), format!("{}.{}", choice.name, it.name))
            }));
        }
        classes.extend(
            names.errors.iter().enumerate().map(|(at, it)| (Subject::Error(at), it.name.clone())),
        );
        classes.extend(
            names
                .integers
                .iter()
                .map(|(owner, name)| (Subject::Methods(owner.clone()), name.clone())),
        );
        classes
    }
}

pub fn write(package: &Package, behaviours: &[Behaviour]) -> String {
    let mut writer = Writer { package, subjects: IndexSet::new() };
    let mut functions =
        String::from_iter(behaviours.iter().enumerate().map(|(at, it)| writer.export(at, it)));
    functions.extend((0..package.externs.len()).map(|index| writer.supplied(index)));
    let library = writer.library();
    // Describing one type may name further ones.
    let (mut declarations, mut definitions, mut index) = (String::new(), String::new(), 0);
    while let Some(subject) = writer.subjects.get_index(index).cloned() {
        declarations += &format!("static Type type{index};\n");
        definitions += &format!("static Type type{index} = {{{}}};\n", writer.describe(&subject));
        index += 1;
    }
    format!(
        "#include \"quick.h\"\n\n{declarations}\n{definitions}\n{functions}{library}\n\
         PyObject *{ENTRY_SYMBOL}(void) {{ return ambit_py_create_module(); }}\n"
    )
}

struct Writer<'a> {
    package: &'a Package<'a>,
    /// The position of each is the number in its C name.
    subjects: IndexSet<Subject>,
}

impl Writer<'_> {
    fn address(&mut self, subject: Subject) -> String {
        format!("&type{}", self.subjects.insert_full(subject).0)
    }

    fn type_address(&mut self, ty: &ForeignType) -> String {
        self.address(Subject::Type(ty.clone()))
    }

    fn describe(&mut self, subject: &Subject) -> String {
        let Package { interface, names, .. } = self.package;
        match *subject {
            Subject::Type(ref ty) => {
                format!("{}, .size = {}", self.describe_type(ty), interface.layout(ty).size)
            }
            Subject::Variant(index, at) => self.record(
                "RECORD",
                &interface.enums[index].variants[at].parts,
                &names.enums[index].variants[at],
            ),
            Subject::Error(index) => {
                let error = &interface.errors[index];
                let names = Record {
                    name: error.name.clone(),
                    members: names.errors[index].members.clone(),
                };
                self.record("ERROR", &error.parts, &names)
            }
            // Only its class is used.
            Subject::Methods(_) => "KIND_INTEGER".into(),
        }
    }

    fn describe_type(&mut self, ty: &ForeignType) -> String {
        let Package { interface, names, .. } = self.package;
        match *ty {
            ForeignType::Integer(ref integer) => describe_integer(integer),
            ForeignType::Unbounded => "KIND_UNBOUNDED".into(),
            ForeignType::Bool => "KIND_BOOL".into(),
            ForeignType::Float(_) => "KIND_FLOAT".into(),
            ForeignType::Text => "KIND_TEXT".into(),
            ForeignType::Array(ref element, count) => {
                format!("KIND_ARRAY, .count = {count}, .element = {}", self.type_address(element))
            }
            ForeignType::View(ref element) | ForeignType::List(ref element) => {
                format!("KIND_LIST, .element = {}", self.type_address(element))
            }
            ForeignType::Boxed(ref content) => {
                format!("KIND_BOXED, .element = {}", self.type_address(content))
            }
            ForeignType::Tuple(ref parts) => {
                let placed = parts.iter().zip(interface.record(parts).1);
                format!(
                    "KIND_TUPLE{}",
                    self.members(placed.map(|(part, offset)| ("", part, offset)))
                )
            }
            ForeignType::Struct(index) => {
                self.record("RECORD", &interface.structs[index].fields, &names.structs[index])
            }
            ForeignType::Opaque(index) => {
                format!("KIND_OPAQUE, .name = {}", c_string(&names.opaques[index]))
            }
            ForeignType::Enum(index) => {
                let (choice, name) = (&interface.enums[index], &names.enums[index].name);
                let tag = self.type_address(&ForeignType::Integer(choice.tag.clone()));
                if choice.is_plain {
                    return format!(
                        "KIND_PLAIN_ENUM, .name = {}, .element = {tag}",
                        c_string(name)
                    );
                }
                let count = choice.variants.len();
                let variants =
                    list("Type", (0..count).map(|at| self.address(Subject::Variant(index, at))));
                let name = c_string(&format!("a variant of {name}"));
                format!(
                    "KIND_ENUM, .name = {name}, .element = {tag}, .count = {count}, .variants = {variants}"
                )
            }
        }
    }

    fn record(&mut self, kind: &str, members: &[Member], names: &Record) -> String {
        let placed =
            members.iter().zip(&names.members).map(|(it, name)| (&**name, &it.ty, it.offset));
        format!("KIND_{kind}, .name = {}{}", c_string(&names.name), self.members(placed))
    }

    fn members<'m>(
        &mut self,
        members: impl Iterator<Item = (&'m str, &'m ForeignType, u64)>,
    ) -> String {
        let each = members.map(|(name, ty, offset)| {
            format!("{{{}, {}, .offset = {offset}}}, ", c_string(name), self.type_address(ty))
        });
        match &Vec::from_iter(each)[..] {
            [] => String::new(),
            all => format!(", .count = {}, .members = (Member[]){{{}}}", all.len(), all.concat()),
        }
    }

    fn library(&mut self) -> String {
        let package = self.package;
        let interface = package.interface;
        let own = [
            ("last_error", "const char *", "void", true),
            ("last_cause", "int32_t ", "void", true),
            ("last_error_parts", "const void *", "void", interface.has_error_parts()),
            ("free", "void ", "void *", interface.has_free()),
            ("fail", "void ", "void", !package.externs.is_empty()),
        ];
        let (mut declarations, mut fields) = (String::new(), String::new());
        for (name, result, params, _) in own.into_iter().filter(|(.., exists)| *exists) {
            let symbol = format!("{}_{name}", interface.prefix);
            let _ =
                writeln!(declarations, "{result}library_{name}({params}) __asm__(\"{symbol}\");");
            let _ = writeln!(fields, "    .{name} = library_{name},");
        }
        let functions =
            list("Function", (0..interface.exports.len()).map(|index| format!("&function{index}")));
        let classes =
            list("Type", package.classes().into_iter().map(|(subject, _)| self.address(subject)));
        let errors = list(
            "Type",
            (0..package.names.errors.len()).map(|index| self.address(Subject::Error(index))),
        );
        format!(
            "{declarations}const Library ambit_py_library = {{\n    .name = {},\n    .functions = {functions},\n    \
             .classes = {classes},\n    .errors = {errors},\n{fields}}};\n",
            c_string(&package.module)
        )
    }
}

fn describe_integer(integer: &Integer) -> String {
    let (range, is_signed) = (integer.range(), integer.is_signed());
    let bits = (integer.bytes * 8) as u32;
    let is_whole =
        range == if is_signed { Interval::signed(bits) } else { Interval::unsigned(bits) };
    let name = match is_whole && bits > 64 {
        true => format!("{}{bits}", if is_signed { 'i' } else { 'u' }),
        false => short_range(&range),
    };
    let common = format!(".is_signed = {is_signed}, .name = {}", c_string(&name));
    match integer.bytes {
        ..=8 => format!(
            "KIND_INTEGER, {common}, .lo = {}, .hi = {}",
            c_number(&integer.lo),
            c_number(&integer.hi)
        ),
        _ => format!("KIND_WIDE, {common}"),
    }
}

/// An array of pointers that ends with a null one.
fn list(c_type: &str, items: impl Iterator<Item = String>) -> String {
    format!("({c_type} *[]){{{}NULL}}", String::from_iter(items.map(|item| item + ", ")))
}

/// For one of up to 64 bits.
fn c_number(number: &Number) -> String {
    format!("{}(__int128){}u", if number.is_negative() { "-" } else { "" }, number.abs())
}

fn c_string(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\?".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", String::from_iter(text.bytes().map(escape)))
}
