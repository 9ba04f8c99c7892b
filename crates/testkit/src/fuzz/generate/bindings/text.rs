//! Types and values as Ambit's source has them, and values as Ambit prints them.

use std::fmt;

use super::super::number::spelt;
use super::{Field, Type, Value};

/// Each with its shortest text, as Python's `repr` spells it.
pub const F32S: &[(f32, &str)] = &[
    (0.0, "0.0"),
    (-0.0, "-0.0"),
    (0.1, "0.1"),
    (-2.5, "-2.5"),
    (16_777_216.0, "16777216.0"),
    (1e-45, "1e-45"),
    (f32::MAX, "3.4028235e+38"),
    (f32::INFINITY, "inf"),
];

pub const F64S: &[(f64, &str)] = &[
    (0.0, "0.0"),
    (-0.0, "-0.0"),
    (0.1, "0.1"),
    (-2.5, "-2.5"),
    (1e22, "1e+22"),
    (5e-324, "5e-324"),
    (f64::MAX, "1.7976931348623157e+308"),
    (f64::NEG_INFINITY, "-inf"),
];

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Integer(range) => f.write_str(&super::super::Type::exact(range.clone()).name),
            Type::Bool => f.write_str("Bool"),
            Type::F32 => f.write_str("f32"),
            Type::F64 => f.write_str("f64"),
            Type::Text => f.write_str("Text"),
            Type::Array(element, length) => write!(f, "[{element}; {length}]"),
            Type::View(element) => write!(f, "[{element}]"),
            Type::List(element) => write!(f, "List({element})"),
            Type::Tuple(parts) => {
                write!(f, "({})", Vec::from_iter(parts.iter().map(Type::to_string)).join(", "))
            }
            Type::Struct(record) => f.write_str(&record.name),
            Type::Enum(choice) => f.write_str(&choice.name),
            Type::Opaque(name) => f.write_str(name),
        }
    }
}

impl Type {
    /// What `"{x}"` gives.
    pub fn printed(&self, value: &Value) -> String {
        match value {
            Value::Text(text) => text.clone(),
            _ => self.printed_inside(value),
        }
    }

    fn printed_inside(&self, value: &Value) -> String {
        match value {
            Value::Integer(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::Float(float) => self.float_text(*float).into(),
            Value::Text(text) => quoted(text),
            _ => self.composed(value, Type::printed_inside),
        }
    }

    /// An expression that can be stored into this type.
    pub(super) fn literal(&self, value: &Value) -> String {
        match value {
            Value::Integer(number) => spelt(number),
            Value::Bool(truth) => truth.to_string(),
            Value::Float(float) => {
                format!("{self}({})", self.float_text(*float).replace("inf", "1.0 / 0.0"))
            }
            Value::Text(text) => quoted(text)
                .replace('{', "{{")
                .replace('\u{7f}', "\\u{7f}")
                .replace('\u{feff}', "\\u{feff}"),
            Value::Variant(..) => format!("{self}.{}", self.composed(value, Type::literal)),
            _ => self.composed(value, Type::literal),
        }
    }

    fn composed(&self, value: &Value, spell: fn(&Type, &Value) -> String) -> String {
        let parts = Vec::from_iter(self.parts(value).into_iter().map(|(ty, part)| spell(ty, part)));
        match (self, value) {
            (Type::Tuple(_), _) => format!("({})", parts.join(", ")),
            (Type::Struct(record), _) => constructed(&record.name, &record.fields, parts),
            (Type::Enum(choice), Value::Variant(index, _)) => {
                let variant = &choice.variants[*index];
                constructed(&variant.name, &variant.parts, parts)
            }
            _ => format!("[{}]", parts.join(", ")),
        }
    }

    fn float_text(&self, float: f64) -> &'static str {
        let is_it = |known: f64| known.to_bits() == float.to_bits();
        let text = match self {
            Type::F32 => F32S.iter().find(|(known, _)| is_it((*known).into())).map(|row| row.1),
            _ => F64S.iter().find(|(known, _)| is_it(*known)).map(|row| row.1),
        };
        text.expect("floats are drawn from the tables")
    }
}

fn constructed(name: &str, fields: &[Field], parts: Vec<String>) -> String {
    if fields.is_empty() {
        return name.into();
    }
    let labelled = fields.iter().zip(parts).map(|(field, part)| match &field.name {
        Some(name) => format!("{name}={part}"),
        None => part,
    });
    format!("{name}({})", Vec::from_iter(labelled).join(", "))
}

fn quoted(text: &str) -> String {
    let escapes = [('\\', "\\\\"), ('"', "\\\""), ('\n', "\\n"), ('\0', "\\0")];
    let escaped = escapes.iter().fold(text.to_owned(), |text, (from, to)| text.replace(*from, to));
    format!("\"{escaped}\"")
}
