//! The module that converts the library's own types to and from their form in C.

use std::collections::BTreeSet;

use ambit_interface::{Enum, ForeignType, Member, Opaque, Struct};

use super::spelling::{integer_type, integer_value, text_value, variant_names, with_members};
use super::{Writer, indented, listed, module, names};

const HEAD: &str = "//! The library's types in the form of its C interface, and their standard traits.\n\n\
    use crate::convert::{lend, take, tuple, Arena, Lend, Raw, Take};";

/// The implementations of `Lend` and `Take` for one type.
struct Conversion {
    ty: ForeignType,
    raw: String,
    /// An expression of `self` and `arena`.
    lend: String,
    /// An expression of `raw`.
    take: String,
}

impl Writer<'_> {
    pub(super) fn conversions(&self) -> String {
        let interface = self.interface;
        let tuples = self.tuple_lengths().into_iter().map(|length| {
            format!(
                "tuple!(Tuple{length}: {});\n",
                listed((0..length).map(|at| format!("T{at} {at}")))
            )
        });
        let structs =
            interface.structs.iter().enumerate().map(|(at, it)| self.convert_struct(at, it));
        let enums = interface.enums.iter().enumerate().map(|(at, it)| match it.is_plain {
            true => self.convert_plain_enum(at, it),
            false => self.convert_enum(at, it),
        });
        let opaques =
            interface.opaques.iter().enumerate().map(|(at, it)| self.convert_opaque(at, it));
        module(HEAD, tuples.chain(structs).chain(enums).chain(opaques))
    }

    fn tuple_lengths(&self) -> BTreeSet<usize> {
        let lengths = std::cell::RefCell::new(BTreeSet::new());
        self.mentions(|ty| {
            if let ForeignType::Tuple(parts) = ty {
                lengths.borrow_mut().insert(parts.len());
            }
            false
        });
        lengths.into_inner()
    }

    fn convert_struct(&self, index: usize, record: &Struct) -> String {
        let (ty, raw) = (ForeignType::Struct(index), format!("Struct{index}"));
        let fields = &record.fields;
        let lent =
            names::of_members(fields).into_iter().map(|name| format!("lend(&self.{name}, arena)"));
        let taken = with_members(fields, (0..fields.len()).map(|at| format!("take(&raw.{at})")));
        let declaration = format!(
            "#[derive(Clone, Copy)]\n#[repr(C)]\npub(crate) struct {raw}{};\n\n",
            self.raw_parts(fields)
        );
        let (lend, take) = (format!("{raw}({})", listed(lent)), format!("Self{taken}"));
        declaration + &self.implement(Conversion { ty, raw, lend, take }) + &self.default_of(record)
    }

    /// Nothing, unless every field has a default.
    fn default_of(&self, record: &Struct) -> String {
        let value = |field: &Member| Some(self.value(&field.ty, field.default.as_ref()?));
        let Some(values) = record.fields.iter().map(value).collect::<Option<Vec<_>>>() else {
            return String::new();
        };
        let (ty, fields) = (self.path(&record.name), with_members(&record.fields, values));
        format!(
            "\n#[allow(clippy::derivable_impls)]\nimpl Default for {ty} {{\n    \
             fn default() -> Self {{\n        Self{fields}\n    }}\n}}\n"
        )
    }

    /// `repr(C, u8)` is a tag and then a union of structs.
    fn convert_enum(&self, index: usize, choice: &Enum) -> String {
        let raw = format!("Enum{index}");
        let (mut variants, mut lend, mut take) = (String::new(), String::new(), String::new());
        for (at, (variant, name)) in choice.variants.iter().zip(variant_names(choice)).enumerate() {
            let parts = &variant.parts;
            let each = |spell: fn(String) -> String| {
                (0..parts.len()).map(move |at| spell(format!("part{at}")))
            };
            let raw_with = |spell| format!("{raw}::V{at}({})", listed(each(spell)));
            let own_with = |spell| format!("Self::{name}{}", with_members(parts, each(spell)));
            variants += &format!("    V{at}{},\n", self.raw_parts(parts));
            lend += &format!(
                "    {} => {},\n",
                own_with(|it| it),
                raw_with(|it| format!("lend({it}, arena)"))
            );
            take += &format!(
                "    {} => {},\n",
                raw_with(|it| it),
                own_with(|it| format!("take({it})"))
            );
        }
        let tag = integer_type(&choice.tag);
        let declaration = format!(
            "#[derive(Clone, Copy)]\n#[repr(C, {tag})]\npub(crate) enum {raw} {{\n{variants}}}\n\n"
        );
        let (lend, take) = (format!("match self {{\n{lend}}}"), format!("match raw {{\n{take}}}"));
        declaration + &self.implement(Conversion { ty: ForeignType::Enum(index), raw, lend, take })
    }

    fn convert_plain_enum(&self, index: usize, choice: &Enum) -> String {
        let (ty, tag) = (self.path(&choice.name), integer_type(&choice.tag));
        let (mut numbers, mut variants) = (String::new(), String::new());
        for (variant, name) in choice.variants.iter().zip(variant_names(choice)) {
            let number = integer_value(&choice.tag, &variant.number);
            numbers += &format!("            {ty}::{name} => {number},\n");
            variants += &format!("            {number} => Ok({ty}::{name}),\n");
        }
        let name = text_value(&format!(" is no {}", choice.name));
        let standard = format!(
            "impl From<{ty}> for {tag} {{\n    #[inline]\n    fn from(value: {ty}) -> Self {{\n        \
             match value {{\n{numbers}        }}\n    }}\n}}\n\n\
             impl TryFrom<{tag}> for {ty} {{\n    type Error = crate::Error;\n\n    #[inline]\n    \
             fn try_from(number: {tag}) -> Result<Self, crate::Error> {{\n        match number {{\n{variants}            \
             _ => Err(crate::Error::BadArgument(number.to_string() + {name})),\n        }}\n    }}\n}}\n\n"
        );
        standard
            + &self.implement(Conversion {
                ty: ForeignType::Enum(index),
                raw: format!("Raw<{tag}>"),
                lend: format!("lend(&<{tag}>::from(*self), arena)"),
                take: format!("TryFrom::try_from(take::<{tag}>(raw)).expect(\"the library gives only its variants\")"),
            })
    }

    fn convert_opaque(&self, index: usize, opaque: &Opaque) -> String {
        let (ty, name) = (self.path(&opaque.name), text_value(&opaque.name));
        self.implement(Conversion {
            ty: ForeignType::Opaque(index),
            raw: "usize".into(),
            lend: "lend(&self.handle, arena)".into(),
            take: "Self { handle: take(raw) }".into(),
        }) + &format!(
            "\nimpl std::fmt::Debug for {ty} {{\n    \
             fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {{\n        \
             f.debug_struct({name}).finish_non_exhaustive()\n    }}\n}}\n"
        )
    }

    /// The parentheses of a tuple struct or a variant with the library's form of these members.
    pub(super) fn raw_parts(&self, members: &[Member]) -> String {
        format!("({})", listed(members.iter().map(|it| format!("Raw<{}>", self.owned(&it.ty)))))
    }

    /// Rust checks the size against the one that the library was compiled with.
    fn implement(&self, Conversion { ty, raw, lend, take }: Conversion) -> String {
        let (own, in_place) = (self.owned(&ty), self.is_in_place(&ty));
        let size = self.interface.layout(&ty).size;
        let check = if self.is_recursive(&ty) { "crate::stack::check();\n" } else { "" };
        let [lend, take] = [lend, take].map(|body| indented(&indented(&format!("{check}{body}"))));
        format!(
            "const _: () = assert!(std::mem::size_of::<{raw}>() == {size});\n\n\
             // SAFETY: both sides lay it out by the rules of C.\n\
             unsafe impl Lend for {own} {{\n    type Raw = {raw};\n    const IN_PLACE: bool = {in_place};\n\n    \
             #[inline]\n    fn lend(&self, arena: &mut Arena) -> {raw} {{\n{lend}    }}\n}}\n\n\
             impl Take for {own} {{\n    #[inline]\n    unsafe fn take(raw: &{raw}) -> Self {{\n{take}    }}\n}}\n"
        )
    }
}
