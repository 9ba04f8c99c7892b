//! The code that makes JavaScript's values from those in the module's memory.

use super::names::{Part, record_parts, variant_parts};
use super::source::{self, Address, block, property, quoted};
use super::write::{is_typed, typed_memory};
use super::{Writer, integer, keeps_identity};
use crate::interface::{Enum, ForeignType, Variant};

const EACH: &str = "for (let i = 0; i < count; i++)";

impl Writer<'_> {
    /// The value that a wasm function takes or gives as one number.
    pub(super) fn receive(&mut self, ty: &ForeignType, raw: &str) -> String {
        match ty {
            ForeignType::Integer(integer) => self.receive_integer(integer, raw),
            ForeignType::Bool => format!("({raw} & 1) === 1"),
            ForeignType::Float(_) => raw.to_owned(),
            ForeignType::Enum(index) => {
                let choice = &self.interface.enums[*index];
                format!("{}({})", self.namer(ty, choice), integer::from_raw(&choice.tag, raw))
            }
            _ => unreachable!("no other type crosses by value"),
        }
    }

    pub(super) fn read(&mut self, ty: &ForeignType, at: &Address) -> String {
        let interface = self.interface;
        let (start, count) = (at.word(), at.plus(4).word());
        match ty {
            ForeignType::Integer(integer) => self.read_integer(integer, at),
            ForeignType::Unbounded => format!("loadInt(host, {at})"),
            ForeignType::Bool => format!("host.view.getUint8({at}) === 1"),
            ForeignType::Float(_) => format!("host.view.getFloat{}({at}, true)", self.size(ty) * 8),
            ForeignType::Text => format!("loadText(host, {start}, {count})"),
            ForeignType::Array(element, count) => {
                self.read_elements(element, at, &count.to_string())
            }
            ForeignType::View(element) | ForeignType::List(element) => {
                self.read_elements(element, &Address::new(&start), &count)
            }
            ForeignType::Boxed(content) => self.read(content, &Address::new(&start)),
            ForeignType::Opaque(_) => format!("handles.wrap({}, {start})", self.class_name(ty)),
            ForeignType::Enum(index) if interface.enums[*index].is_plain => {
                let choice = &interface.enums[*index];
                format!("{}({})", self.namer(ty, choice), integer::load(&choice.tag, at))
            }
            ForeignType::Enum(_) | ForeignType::Struct(_) | ForeignType::Tuple(_) => {
                let read = self.function("read", ty, "at", |writer| vec![writer.read_whole(ty)]);
                format!("{read}({at})")
            }
        }
    }

    /// The names and the values of parts of what lies at `at`.
    pub(super) fn read_parts<'p>(&mut self, parts: &'p [Part]) -> Vec<(&'p str, String)> {
        let at = Address::new("at");
        parts.iter().map(|part| (&*part.name, self.read(part.ty, &at.plus(part.offset)))).collect()
    }

    fn read_whole(&mut self, ty: &ForeignType) -> String {
        let interface = self.interface;
        if let ForeignType::Enum(index) = ty {
            let choice = &interface.enums[*index];
            let case = |variant: &Variant| {
                let parts = variant_parts(variant);
                let entries = [vec![("kind", quoted(&variant.name))], self.read_parts(&parts)];
                format!(
                    "case {}: return {};",
                    tag(choice, variant),
                    source::object(entries.concat())
                )
            };
            let switch = format!("switch ({})", integer::load(&choice.tag, &Address::new("at")));
            return block(&switch, choice.variants.iter().map(case));
        }
        let parts = record_parts(interface, ty);
        let entries = self.read_parts(&parts).into_iter();
        match ty {
            ForeignType::Tuple(_) => format!("return {};", source::array(entries.map(|it| it.1))),
            _ => format!("return {};", source::object(entries)),
        }
    }

    /// The function that gives the name of a plain enum's variant.
    fn namer(&mut self, ty: &ForeignType, choice: &Enum) -> String {
        let case = |it: &Variant| format!("case {}: return {};", tag(choice, it), quoted(&it.name));
        self.function("name", ty, "tag", |_| {
            vec![block("switch (tag)", choice.variants.iter().map(case))]
        })
    }

    pub(super) fn read_elements(
        &mut self,
        element: &ForeignType,
        at: &Address,
        count: &str,
    ) -> String {
        let read = self.function("readEach", element, "at, count", |writer| {
            let mut lines = Vec::new();
            if let Some(kind) = element.typed_array() {
                let copy = format!("return {};", writer.part_of_memory(element, &kind, "slice"));
                if !is_safe_word(element) {
                    return vec![copy];
                }
                lines.push(format!("if (isBigint) {copy}"));
            }
            let value = writer.read(element, &Address::element(writer.size(element)));
            lines.push("const values = new Array(count);".into());
            lines.push(format!("{EACH} values[i] = {value};"));
            lines.push("return values;".into());
            lines
        });
        format!("{read}({at}, {count})")
    }

    /// The statement that reads a value over the one in `target`, which may keep its identity.
    pub(super) fn update(&mut self, ty: &ForeignType, at: &Address, target: &str) -> String {
        match ty {
            _ if !keeps_identity(ty) => format!("{target} = {};", self.read(ty, at)),
            ForeignType::Array(element, count) => {
                self.update_elements(element, at, &count.to_string(), target)
            }
            _ => {
                let update = self.function("update", ty, "at, value", |writer| {
                    let parts = record_parts(writer.interface, ty);
                    parts.iter().map(|part| writer.update_part(ty, part)).collect()
                });
                format!("{update}({at}, {target});")
            }
        }
    }

    fn update_part(&mut self, whole: &ForeignType, part: &Part) -> String {
        let (at, target) = (Address::new("at").plus(part.offset), part_of(whole, "value", part));
        let update = self.update(part.ty, &at, &target);
        if part.default.is_none() || !keeps_identity(part.ty) {
            return update;
        }
        format!(
            "if ({target} === undefined) {target} = {};\nelse {update}",
            self.read(part.ty, &at)
        )
    }

    pub(super) fn update_elements(
        &mut self,
        element: &ForeignType,
        at: &Address,
        count: &str,
        target: &str,
    ) -> String {
        let update = self.function("updateEach", element, "at, count, values", |writer| {
            let mut lines = Vec::from_iter(element.typed_array().map(|kind| {
                let elements = writer.part_of_memory(element, &kind, "subarray");
                format!("if ({}) return values.set({elements});", is_typed(&kind, "values"))
            }));
            let update =
                writer.update(element, &Address::element(writer.size(element)), "values[i]");
            lines.push("requirePlainArray(values, \"an inout argument\");".into());
            lines.push(format!("{EACH} {update}"));
            lines
        });
        format!("{update}({at}, {count}, {target});")
    }

    /// Gives an `inout` list its new length and new elements, from the address and the length at `at`.
    pub(super) fn replace_elements(
        &mut self,
        element: &ForeignType,
        at: &Address,
        target: &str,
    ) -> String {
        let replace = self.function("replaceEach", element, "at, count, values", |writer| {
            let value = writer.read(element, &Address::element(writer.size(element)));
            vec![format!("{EACH} values[i] = {value};"), "values.length = count;".into()]
        });
        format!("{replace}({}, {}, {target});", at.word(), at.plus(4).word())
    }

    /// Calls `slice` or `subarray` for the `count` elements at `at`.
    fn part_of_memory(&self, element: &ForeignType, kind: &str, method: &str) -> String {
        match Address::new("at").index(self.size(element)) {
            first if first == "at" => format!("{}.{method}(at, at + count)", typed_memory(kind)),
            first => format!("{}.{method}({first}, ({first}) + count)", typed_memory(kind)),
        }
    }
}

/// A field of a struct, or an element of a tuple.
pub fn part_of(whole: &ForeignType, value: &str, part: &Part) -> String {
    match whole {
        ForeignType::Tuple(_) => format!("{value}[{}]", part.name),
        _ => property(value, &part.name),
    }
}

/// Whether it is by default a `number`, although its typed array holds `bigint`s.
pub fn is_safe_word(ty: &ForeignType) -> bool {
    matches!(ty, ForeignType::Integer(integer) if integer.bytes == 8 && integer.is_safe())
}

fn tag(choice: &Enum, variant: &Variant) -> String {
    format!("{}{}", variant.number, if choice.tag.is_safe() { "" } else { "n" })
}
