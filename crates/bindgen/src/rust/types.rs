//! The module that declares the library's structs, enums and opaque types.

use ambit_interface::{Enum, ForeignType, Member, Opaque, Struct, Variant};

use super::docs::comment;
use super::spelling::{have_names, integer_type, variant_names};
use super::{Writer, indented, module, names};

impl Writer<'_> {
    pub(super) fn types(&self) -> String {
        let interface = self.interface;
        let structs =
            interface.structs.iter().enumerate().map(|(at, it)| self.declare_struct(at, it));
        let enums = interface.enums.iter().map(|it| self.declare_enum(it));
        let opaques = interface.opaques.iter().map(|it| self.declare_opaque(it));
        let distinct = names::distinct_types(interface).into_iter().map(|method| {
            let (name, values) = (self.names.of_type(&method.owner_name), self.owned(&method.owner));
            let values = values.trim_start_matches("crate::");
            format!("/// The methods of a distinct type, whose values cross as `{values}`.\npub enum {name} {{}}\n")
        });
        module("//! The library's types.", structs.chain(enums).chain(opaques).chain(distinct))
    }

    fn declare_struct(&self, index: usize, record: &Struct) -> String {
        let is_in_place = self.is_in_place(&ForeignType::Struct(index));
        format!(
            "{}{}{}pub struct {} {{\n{}}}\n",
            comment(&record.docs, &[]),
            self.derives(record.fields.iter().map(|field| &field.ty), true),
            if is_in_place { "#[repr(C)]\n" } else { "" },
            self.names.of_type(&record.name),
            self.declare_members(&record.fields, "pub "),
        )
    }

    fn declare_enum(&self, choice: &Enum) -> String {
        let parts = choice.variants.iter().flat_map(|variant| &variant.parts);
        let mut attributes = self.derives(parts.map(|part| &part.ty), true);
        let has_numbers = choice.is_plain && choice.tag.bytes <= 8;
        if has_numbers {
            attributes +=
                &format!("#[derive(PartialOrd, Ord)]\n#[repr({})]\n", integer_type(&choice.tag));
        }
        let variants = choice.variants.iter().zip(variant_names(choice)).map(|(variant, name)| {
            let name = if has_numbers { format!("{name} = {}", variant.number) } else { name };
            self.declare_variant(variant, &name, &variant.parts)
        });
        let (docs, name) = (comment(&choice.docs, &[]), self.names.of_type(&choice.name));
        format!("{docs}{attributes}pub enum {name} {{\n{}}}\n", String::from_iter(variants))
    }

    pub(super) fn declare_variant(
        &self,
        variant: &Variant,
        name: &str,
        parts: &[Member],
    ) -> String {
        let members = self.declare_members(parts, "");
        let members = match parts {
            [] => members,
            _ if have_names(parts) => format!(" {{\n{members}}}"),
            _ => format!("(\n{members})"),
        };
        indented(&format!("{}{name}{members},\n", comment(&variant.docs, &[])))
    }

    fn declare_members(&self, members: &[Member], visibility: &str) -> String {
        let have_names = have_names(members);
        let declare = |(member, name): (&Member, String)| {
            let label = if have_names { format!("{visibility}{name}: ") } else { String::new() };
            let docs = comment(&[], &<[_; 2]>::from(self.described(member)));
            format!("{docs}{label}{},\n", self.owned(&member.ty))
        };
        indented(&String::from_iter(members.iter().zip(names::of_members(members)).map(declare)))
    }

    fn declare_opaque(&self, opaque: &Opaque) -> String {
        let note = "It stays inside the library until it is dropped. After a trap in a call that takes it by\n\
            `&mut`, each call on it gives [`Error::BadArgument`](crate::Error::BadArgument).";
        let (docs, name) =
            (comment(&opaque.docs, &[note.into()]), self.names.of_type(&opaque.name));
        format!("{docs}pub struct {name} {{\n    pub(crate) handle: crate::memory::Handle,\n}}\n")
    }
}
