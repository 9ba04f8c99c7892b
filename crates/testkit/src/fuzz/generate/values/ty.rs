//! Nested types.

use std::fmt;
use std::rc::Rc;

use super::Generator;

/// A program's first types have no parts. At least one more follows them.
pub const SIMPLE_TYPES: usize = 2;

#[derive(Clone, PartialEq)]
pub enum ValueType {
    Int,
    /// A store into it is checked.
    I32,
    Word,
    /// Lies in memory, not in registers.
    Wide,
    Text,
    List(Rc<ValueType>),
    Array(Rc<ValueType>, u32),
    /// Only a parameter has this type.
    View(Rc<ValueType>),
    Table(Key, Rc<ValueType>),
    Result(Rc<ValueType>),
    /// The fields are called `f0`, `f1` and so on. There may be none.
    Struct(String, Rc<[ValueType]>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Text,
    U16,
    Int,
}

use ValueType::*;

impl ValueType {
    /// The element type, if a view can look into a value of this type.
    pub fn element(&self) -> Option<&ValueType> {
        match self {
            List(element) | Array(element, _) | View(element) => Some(element),
            _ => None,
        }
    }

    pub fn fallible(self) -> ValueType {
        if matches!(self, Result(_)) { self } else { Result(self.into()) }
    }

    pub fn is_view(&self) -> bool {
        matches!(self, View(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Int | I32 | Word | Wide)
    }

    /// Whether it holds no list or table, so that a long collection of it stays small.
    pub fn is_flat(&self) -> bool {
        match self {
            Int | I32 | Word | Wide | Text => true,
            List(_) | View(_) | Table(..) => false,
            Array(inner, _) | Result(inner) => inner.is_flat(),
            Struct(_, fields) => fields.iter().all(ValueType::is_flat),
        }
    }
}

impl Key {
    /// A different key for each value of `number`, an expression that is small and not negative.
    pub fn numbered(self, number: &str) -> String {
        match self {
            Key::Text if number.parse::<u32>().is_ok() => format!("\"{number}\""),
            Key::Text => format!("\"{{{number}}}\""),
            Key::U16 => number.into(),
            Key::Int => format!("Int({number}) << 61"),
        }
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int => write!(f, "Int"),
            I32 => write!(f, "i32"),
            Word => write!(f, "wrapping u16"),
            Wide => write!(f, "wrapping i1500"),
            Text => write!(f, "Text"),
            List(element) => write!(f, "List({element})"),
            Array(element, length) => write!(f, "[{element}; {length}]"),
            View(element) => write!(f, "[{element}]"),
            Table(Key::Text, value) => write!(f, "Table(Text, {value})"),
            Table(Key::U16, value) => write!(f, "Table(u16, {value})"),
            Table(Key::Int, value) => write!(f, "Table(Int, {value})"),
            Result(value) => write!(f, "result({value})"),
            Struct(name, _) => write!(f, "{name}"),
        }
    }
}

impl Generator {
    /// Each type is built from those before it.
    pub fn declare_value_types(&mut self) {
        self.line("error refused");
        for _ in 0..SIMPLE_TYPES {
            let simple = match self.rng.u32(..16) {
                0 => self.declare_struct(Vec::new()),
                _ => self.pick(&[Int, Int, Int, Text, Text, Text, I32, Word, Word, Wide]),
            };
            self.value_types.push(simple);
        }
        for _ in 0..self.rng.u32(1..=2) {
            let inner = self.any_value_type();
            let ty = match self.rng.u32(..12) {
                0..2 => Array(inner.into(), 2),
                2..8 => self.collection_of(inner),
                8 => inner.fallible(),
                _ => {
                    let mut fields = vec![inner];
                    fields.extend((0..self.rng.u32(..=2)).map(|_| self.any_value_type()));
                    self.rng.shuffle(&mut fields);
                    self.declare_struct(fields)
                }
            };
            self.value_types.push(ty);
        }
    }

    fn declare_struct(&mut self, fields: Vec<ValueType>) -> ValueType {
        let name = self.fresh("Record");
        let list: Vec<_> = fields.iter().zip(0..).map(|(ty, at)| format!("f{at}: {ty}")).collect();
        self.line(format!("struct {name} {{ {} }}", list.join(", ")));
        Struct(name, fields.into())
    }

    pub(super) fn collection_of(&mut self, element: ValueType) -> ValueType {
        match self.rng.u32(..8) {
            0..3 => List(element.into()),
            3..6 => Array(element.into(), self.pick(&[1, 2, 2, 2, 3])),
            _ => self.table_of(element),
        }
    }

    pub(super) fn table_of(&mut self, value: ValueType) -> ValueType {
        Table(self.pick(&[Key::Text, Key::U16, Key::U16, Key::Int]), value.into())
    }

    /// A collection or a declared struct that has a part of this type.
    pub(super) fn container_of(&mut self, part: ValueType) -> ValueType {
        let has_it = |ty: &&ValueType| matches!(ty, Struct(_, fields) if fields.contains(&part));
        match self.value_types.iter().find(has_it).cloned() {
            Some(record) if self.chance(40) => record,
            _ => self.collection_of(part),
        }
    }

    pub(super) fn any_value_type(&mut self) -> ValueType {
        self.pick(&self.value_types.clone())
    }
}
