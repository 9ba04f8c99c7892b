//! The code that checks JavaScript's values, and stores them in the module's memory.
//!
//! It reads each property and each element once, so a getter cannot change a value after its check.

use super::names::{Part, record_parts, variant_parts};
use super::source::{Address, Label, block, commas, key, quoted};
use super::typescript::Flow;
use super::{Writer, integer};
use crate::interface::{Enum, ForeignType, Variant};

/// A struct or a tuple of up to so many bytes is written in line within another, as the call would
/// have to make its label.
const IN_LINE_SIZE: u64 = 64;

impl Writer<'_> {
    /// Checks a value that crosses as one wasm number, and gives that.
    pub(super) fn send(&mut self, ty: &ForeignType, value: &str, what: &Label) -> String {
        let checked = |kind: &str, usual: &str| {
            format!(
                "typeof {value} === \"{kind}\" ? {usual} : refuseType({value}, \"a {kind}\", {what})"
            )
        };
        match ty {
            ForeignType::Integer(integer) => self.send_integer(integer, value, what),
            ForeignType::Bool => checked("boolean", &format!("({value} ? 1 : 0)")),
            ForeignType::Float(_) => checked("number", value),
            ForeignType::Enum(index) => {
                let choice = &self.interface.enums[*index];
                let tag = self.function("tag", ty, "name", |_| {
                    let case = |it: &Variant| {
                        format!("case {}: return {};", quoted(&it.name), tag(choice, it))
                    };
                    vec![block("switch (name)", choice.variants.iter().map(case))]
                });
                format!(
                    "{tag}({value}) ?? refuseVariant({value}, {}, {what})",
                    quoted(&choice.name)
                )
            }
            ForeignType::Opaque(_) if value == "this" => self.checked_handle(ty, value, what),
            ForeignType::Opaque(_) => format!("{}({value}, {what})", self.handle_getter(ty)),
            _ => unreachable!("no other type crosses by value"),
        }
    }

    /// `value` is a variable.
    pub(super) fn write(
        &mut self,
        ty: &ForeignType,
        at: &Address,
        value: &str,
        what: &Label,
    ) -> Vec<String> {
        let interface = self.interface;
        vec![match ty {
            ForeignType::Integer(integer) => self.write_integer(integer, at, value, what),
            ForeignType::Bool => {
                format!("host.view.setUint8({at}, {});", self.send(ty, value, what))
            }
            ForeignType::Float(_) => {
                let bits = self.size(ty) * 8;
                format!("host.view.setFloat{bits}({at}, {}, true);", self.send(ty, value, what))
            }
            ForeignType::Opaque(_) => {
                format!("host.view.setUint32({at}, {}, true);", self.send(ty, value, what))
            }
            ForeignType::Enum(index) if interface.enums[*index].is_plain => {
                integer::store(&interface.enums[*index].tag, at, &self.send(ty, value, what))
            }
            ForeignType::Text | ForeignType::View(_) | ForeignType::List(_) => {
                format!("storePlaced(host, {at}, {});", self.place(ty, value, what))
            }
            ForeignType::Unbounded => {
                return vec![
                    format!("storePlaced(host, {at}, {});", self.place(ty, value, what)),
                    format!("host.view.setUint8({}, {value} < 0 ? 1 : 0);", at.plus(8)),
                ];
            }
            ForeignType::Boxed(content) => {
                let address = self.variable();
                let mut lines = vec![
                    format!("const {address} = host.reserve({});", self.size(content)),
                    format!("host.view.setUint32({at}, {address}, true);"),
                ];
                lines.extend(self.write(content, &Address::new(&address), value, what));
                return lines;
            }
            ForeignType::Array(..)
            | ForeignType::Struct(_)
            | ForeignType::Tuple(_)
            | ForeignType::Enum(_) => {
                let write = self.function("write", ty, "at, value, what", |writer| {
                    writer.write_whole(ty, &Address::new("at"), "value", &Label::variable("what"))
                });
                format!("{write}({at}, {value}, {what});")
            }
        }]
    }

    /// Puts the elements or the limbs of a value in the scratch space. The expression gives their
    /// address, and leaves their number in `host.count`.
    pub(super) fn place(&mut self, ty: &ForeignType, value: &str, what: &Label) -> String {
        let element = match ty {
            ForeignType::Text => return format!("placeText(host, {value}, {what})"),
            ForeignType::Unbounded => return format!("placeInt(host, {value}, {what})"),
            _ => ty.element().expect("nothing else has a length"),
        };
        let place = self.function("place", element, "values, what", |writer| {
            vec![
                "const count = lengthOf(values, what);".into(),
                format!("const at = host.reserve({} * count);", writer.size(element)),
                format!("{}(at, count, values, what);", writer.elements_writer(element)),
                "host.count = count;".into(),
                "return at;".into(),
            ]
        });
        format!("{place}({value}, {what})")
    }

    /// The body of the function for a type that has one.
    fn write_whole(
        &mut self,
        ty: &ForeignType,
        at: &Address,
        value: &str,
        what: &Label,
    ) -> Vec<String> {
        let interface = self.interface;
        match ty {
            ForeignType::Array(element, count) => {
                self.write_elements(element, at, &count.to_string(), value, what)
            }
            ForeignType::Tuple(types) => {
                let count = types.len();
                let mut lines = vec![format!(
                    "if (!Array.isArray({value}) || {value}.length !== {count}) refuseTuple({value}, {count}, {what});"
                )];
                for part in record_parts(interface, ty) {
                    let (variable, index) = (self.variable(), format!("[{}]", part.name));
                    lines.push(format!("const {variable} = {value}{index};"));
                    lines.extend(self.write_part(&part, at, &variable, &what.then(&index)));
                }
                lines
            }
            ForeignType::Struct(_) => {
                let fields = self.write_fields(&record_parts(interface, ty), at, value, what);
                [vec![require_object(value, what)], fields].concat()
            }
            ForeignType::Enum(index) => {
                let choice = &interface.enums[*index];
                let case = |variant: &Variant| {
                    let mut lines = vec![integer::store(&choice.tag, at, &tag(choice, variant))];
                    lines.extend(self.write_fields(&variant_parts(variant), at, value, what));
                    lines.push("return;".into());
                    block(&format!("case {}:", quoted(&variant.name)), lines)
                };
                vec![
                    require_object(value, what),
                    format!("const {{ kind }} = {value};"),
                    block("switch (kind)", choice.variants.iter().map(case)),
                    format!(
                        "refuseVariant(kind, {}, {});",
                        quoted(&choice.name),
                        what.then(".kind")
                    ),
                ]
            }
            _ => unreachable!("other types are written in line"),
        }
    }

    fn write_fields(
        &mut self,
        fields: &[Part],
        at: &Address,
        value: &str,
        what: &Label,
    ) -> Vec<String> {
        let (mut pattern, mut lines) = (Vec::new(), Vec::new());
        for field in fields {
            let variable = self.variable();
            let default = field
                .default
                .map(|it| format!(" = {}", self.literal(field.ty, it, Flow::FromHost)));
            pattern.push(format!(
                "{}: {variable}{}",
                key(&field.name),
                default.unwrap_or_default()
            ));
            lines.extend(self.write_part(
                field,
                at,
                &variable,
                &what.then(&format!(".{}", field.name)),
            ));
        }
        if !fields.is_empty() {
            lines.insert(0, format!("const {{ {} }} = {value};", commas(pattern)));
        }
        lines
    }

    fn write_part(
        &mut self,
        part: &Part,
        whole: &Address,
        value: &str,
        what: &Label,
    ) -> Vec<String> {
        let is_record = matches!(part.ty, ForeignType::Struct(_) | ForeignType::Tuple(_));
        match is_record && (1..=IN_LINE_SIZE).contains(&self.size(part.ty)) {
            true => self.write_whole(part.ty, &whole.plus(part.offset), value, what),
            false => self.write(part.ty, &whole.plus(part.offset), value, what),
        }
    }

    /// Writes an array that must have this length.
    pub(super) fn write_elements(
        &mut self,
        element: &ForeignType,
        at: &Address,
        count: &str,
        value: &str,
        what: &Label,
    ) -> Vec<String> {
        vec![
            format!("requireLength({value}, {count}, {what});"),
            format!("{}({at}, {count}, {value}, {what});", self.elements_writer(element)),
        ]
    }

    fn elements_writer(&mut self, element: &ForeignType) -> String {
        self.function("writeEach", element, "at, count, values, what", |writer| {
            let size = writer.size(element);
            let mut lines = Vec::from_iter(element.typed_array().map(|kind| {
                let (memory, index) = (typed_memory(&kind), Address::new("at").index(size));
                format!("if ({}) return {memory}.set(values, {index});", is_typed(&kind, "values"))
            }));
            let mut each = Label::variable("what").element();
            if !element.is_scalar() {
                lines.push(format!("const each = {each};"));
                each = Label::variable("each");
            }
            let body = writer.write(element, &Address::element(size), "value", &each);
            let body = [vec!["const value = values[i];".into()], body].concat();
            lines.push(block("for (let i = 0; i < count; i++)", body));
            lines
        })
    }
}

pub fn require_object(value: &str, what: &Label) -> String {
    format!("if (!isObject({value})) refuseType({value}, \"an object\", {what});")
}

/// Whether a value is a typed array whose elements lie as those of this kind do.
pub fn is_typed(kind: &str, value: &str) -> String {
    match kind {
        "Uint8Array" => format!("isBytes({value})"),
        _ => format!("typedKind.call({value}) === \"{kind}\""),
    }
}

/// The module's memory as a typed array of this kind.
pub fn typed_memory(kind: &str) -> String {
    match kind {
        "Uint8Array" => "host.u8".into(),
        "Int32Array" => "host.i32".into(),
        "BigInt64Array" => "host.i64".into(),
        "BigUint64Array" => "host.u64".into(),
        _ => format!("(host.arrays.{kind} ??= new {kind}(host.u8.buffer))"),
    }
}

fn tag(choice: &Enum, variant: &Variant) -> String {
    format!("{}{}", variant.number, if choice.tag.bytes < 8 { "" } else { "n" })
}
