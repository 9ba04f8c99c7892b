//! Statements of C that declare, fill and test a value in the host's memory.

use ambit_testkit::bindings::{Field, Interval, Number, Type, Value};

/// Structs and enums have the header's types. The others are written out, as the manual has them.
pub fn declaration(ty: &Type, name: &str) -> String {
    match ty {
        Type::Integer(range) => match range.storage_bits() {
            None => format!("struct {{ uint64_t *limbs; size_t len; bool negative; }} {name}"),
            Some(bits @ ..=64) if range.can_be_negative() => format!("int{}_t {name}", bits.max(8)),
            Some(bits @ ..=64) => format!("uint{}_t {name}", bits.max(8)),
            Some(bits) => format!("uint64_t {name}[{}]", bits / 64),
        },
        Type::Bool => format!("bool {name}"),
        Type::F32 => format!("float {name}"),
        Type::F64 => format!("double {name}"),
        Type::Text => format!("struct {{ char *data; size_t len; }} {name}"),
        Type::Array(element, length) => declaration(element, &format!("{name}[{length}]")),
        Type::View(element) | Type::List(element) => {
            format!("struct {{ {}; size_t len; }} {name}", declaration(element, "(*data)"))
        }
        Type::Tuple(parts) => record(parts.iter(), name),
        Type::Struct(_) | Type::Enum(_) => format!("random_{ty} {name}"),
        Type::Opaque(_) => format!("random_{ty} *{name}"),
    }
}

pub fn record<'a>(parts: impl Iterator<Item = &'a Type>, name: &str) -> String {
    let fields = parts.zip(0..).map(|(ty, at)| declaration(ty, &format!("_{at}")) + "; ");
    format!("struct {{ {}}} {name}", String::from_iter(fields))
}

#[derive(Clone, Copy)]
pub enum Action {
    Fill,
    Test,
}

impl Action {
    pub fn on(self, place: &str, ty: &Type, value: &Value) -> String {
        let own = match (ty, value) {
            (Type::Integer(range), Value::Integer(number)) => self.integer(place, range, number),
            (_, Value::Bool(truth)) => self.scalar(place, truth),
            (Type::F32, &Value::Float(float)) => {
                self.bytes(&format!("&{place}"), &(float as f32).to_le_bytes())
            }
            (_, Value::Float(float)) => self.bytes(&format!("&{place}"), &float.to_le_bytes()),
            (_, Value::Text(text)) => self.run(place, "data", text.len(), text.as_bytes()),
            (Type::View(_) | Type::List(_), Value::Parts(parts)) => {
                let room = match self {
                    Action::Fill => {
                        format!("{place}.data = lend(NULL, {place}.len * sizeof *{place}.data);\n")
                    }
                    Action::Test => String::new(),
                };
                self.scalar(&format!("{place}.len"), &parts.len()) + &room
            }
            (Type::Enum(choice), Value::Variant(index, _)) => {
                let tag = if choice.is_plain() { place.into() } else { format!("{place}.tag") };
                self.scalar(&tag, &choice.variants[*index].number)
            }
            (_, Value::Kept(number)) => self.scalar(place, &format!("kept{number}")),
            _ => String::new(),
        };
        let parts = ty.parts(value).into_iter().enumerate();
        let parts =
            parts.map(|(at, (part, inner))| self.on(&step(place, ty, value, at), part, inner));
        own + &String::from_iter(parts)
    }

    fn integer(self, place: &str, range: &Interval, number: &Number) -> String {
        let bytes = |number: &Number, count| {
            Vec::from_iter(number.to_limbs(count).into_iter().flat_map(u64::to_le_bytes))
        };
        match range.storage_bits() {
            Some(..=64) => {
                self.scalar(place, &format!("(__typeof__({place})){}u", number.to_limbs(1)[0]))
            }
            Some(bits) => self.bytes(place, &bytes(number, bits as usize / 64)),
            None => {
                let count = number.abs().bit_length().div_ceil(64) as usize;
                self.run(place, "limbs", count, &bytes(&number.abs(), count))
                    + &self.scalar(&format!("{place}.negative"), &number.is_negative())
            }
        }
    }

    fn scalar(self, place: &str, value: &dyn std::fmt::Display) -> String {
        match self {
            Action::Fill => format!("{place} = {value};\n"),
            Action::Test => format!("CHECK({place} == {value});\n"),
        }
    }

    fn bytes(self, address: &str, bytes: &[u8]) -> String {
        match self {
            Action::Fill => format!("memcpy({address}, {});\n", with_size(bytes)),
            Action::Test => format!("CHECK(same({address}, {}));\n", with_size(bytes)),
        }
    }

    /// A pointer and a length.
    fn run(self, place: &str, pointer: &str, length: usize, bytes: &[u8]) -> String {
        self.scalar(&format!("{place}.len"), &length)
            + &match self {
                Action::Fill => format!("{place}.{pointer} = lend({});\n", with_size(bytes)),
                Action::Test => self.bytes(&format!("{place}.{pointer}"), bytes),
            }
    }
}

fn with_size(bytes: &[u8]) -> String {
    let escapes = String::from_iter(bytes.iter().map(|byte| format!("\\x{byte:02x}")));
    format!("\"{escapes}\", {}", bytes.len())
}

/// The place of a value's part.
fn step(place: &str, ty: &Type, value: &Value, at: usize) -> String {
    let field = |fields: &[Field]| fields[at].name.as_deref().map_or(format!("_{at}"), name);
    match (ty, value) {
        (Type::Array(..), _) => format!("{place}[{at}]"),
        (Type::Tuple(_), _) => format!("{place}._{at}"),
        (Type::Struct(record), _) => format!("{place}.{}", field(&record.fields)),
        (Type::Enum(choice), Value::Variant(index, _)) => {
            let variant = &choice.variants[*index];
            format!("{place}.as.{}.{}", name(&variant.name), field(&variant.parts))
        }
        _ => format!("{place}.data[{at}]"),
    }
}

fn name(written: &str) -> String {
    let reserved = ["NULL", "class", "default", "delete", "int", "new", "template", "this"];
    if reserved.contains(&written) { format!("{written}_") } else { written.into() }
}
