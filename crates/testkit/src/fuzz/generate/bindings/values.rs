//! Random values of a type, and values that just miss it.

use ambit_interval::Number;

use super::text::{F32S, F64S};
use super::{Author, Field, Type, Value};

/// Characters of each length in UTF-8 and UTF-16, and those that source code must escape.
const CHARACTERS: [char; 20] = [
    'a',
    'b',
    'Z',
    '7',
    ' ',
    '"',
    '\'',
    '\\',
    '\n',
    '\0',
    '{',
    '?',
    '\u{7f}',
    'é',
    '\u{7ff}',
    '€',
    '\u{feff}',
    '\u{fffd}',
    '😀',
    '\u{10ffff}',
];

impl Author {
    pub(super) fn value(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Integer(range) => Value::Integer(self.random.number(range)),
            Type::Bool => Value::Bool(self.random.rng.bool()),
            Type::F32 => Value::Float(self.random.pick(F32S).0.into()),
            Type::F64 => Value::Float(self.random.pick(F64S).0),
            Type::Text => {
                let length = self.random.pick(&[0, 1, 2, 5, 9, 40]);
                let characters =
                    if self.random.chance(30) { &CHARACTERS[..5] } else { &CHARACTERS };
                Value::Text((0..length).map(|_| self.random.pick(characters)).collect())
            }
            Type::Array(element, length) => self.elements(element, *length),
            Type::View(element) | Type::List(element) => {
                let longest = if matches!(**element, Type::Integer(_)) { 19 } else { 3 };
                let length = self.random.pick(&[0, 1, 2, 2, longest]);
                self.elements(element, length)
            }
            Type::Tuple(types) => Value::Parts(types.iter().map(|ty| self.value(ty)).collect()),
            Type::Struct(record) => Value::Parts(self.values_of(&record.fields)),
            Type::Enum(choice) => {
                let index = self.random.rng.usize(..choice.variants.len());
                Value::Variant(index, self.values_of(&choice.variants[index].parts))
            }
            Type::Opaque(_) => unreachable!("only a call makes an opaque value"),
        }
    }

    fn elements(&mut self, element: &Type, length: usize) -> Value {
        Value::Parts((0..length).map(|_| self.value(element)).collect())
    }

    fn values_of(&mut self, fields: &[Field]) -> Vec<Value> {
        fields.iter().map(|field| self.value(&field.ty)).collect()
    }

    /// The value with one of its integers just out of range, if it has one with an end.
    pub(super) fn spoilt(&mut self, ty: &Type, value: &Value) -> Option<Value> {
        if let Type::Integer(range) = ty {
            let outside = [range.lo().map(|lo| lo - 1), range.hi().map(|hi| hi + 1)];
            let outside: Vec<Number> = outside.into_iter().flatten().collect();
            return self.random.rng.choice(outside).map(Value::Integer);
        }
        let mut parts = Vec::from_iter(ty.parts(value).into_iter().enumerate());
        self.random.rng.shuffle(&mut parts);
        let (index, part) =
            parts.into_iter().find_map(|(at, (ty, part))| Some((at, self.spoilt(ty, part)?)))?;
        let mut value = value.clone();
        if let Value::Parts(parts) | Value::Variant(_, parts) = &mut value {
            parts[index] = part;
        }
        Some(value)
    }
}
