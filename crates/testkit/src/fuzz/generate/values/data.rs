//! Nested types, and the places that hold values of them.

use std::fmt;
use std::rc::Rc;

use super::Generator;

#[derive(Clone, PartialEq)]
pub enum Data {
    Int,
    Word,
    /// Lies in memory, not in registers.
    Wide,
    Text,
    List(Rc<Data>),
    Array(Rc<Data>),
    Table(Rc<Data>),
    Result(Rc<Data>),
    Struct(String, Rc<[Data]>),
}

#[derive(Clone)]
pub struct Holder {
    pub place: String,
    pub data: Data,
    pub mutable: bool,
}

impl Data {
    pub fn element(&self) -> Option<&Data> {
        match self {
            Data::List(element) | Data::Array(element) | Data::Table(element) => Some(element),
            _ => None,
        }
    }

    pub fn fallible(self) -> Data {
        if matches!(self, Data::Result(_)) { self } else { Data::Result(self.into()) }
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Data::Int => write!(f, "Int"),
            Data::Word => write!(f, "wrapping u16"),
            Data::Wide => write!(f, "wrapping i1500"),
            Data::Text => write!(f, "Text"),
            Data::List(element) => write!(f, "List({element})"),
            Data::Array(element) => write!(f, "[{element}; 2]"),
            Data::Table(value) => write!(f, "Table(Text, {value})"),
            Data::Result(value) => write!(f, "result({value})"),
            Data::Struct(name, _) => write!(f, "{name}"),
        }
    }
}

impl Generator {
    /// Each type is built from those before it.
    pub(super) fn declare_data(&mut self) {
        for _ in 0..2 {
            let simple = self.pick(&[Data::Int, Data::Int, Data::Text, Data::Word, Data::Wide]);
            self.kinds.push(simple);
        }
        for _ in 0..self.rng.u32(1..=3) {
            let inner = self.any_data();
            let data = match self.rng.u32(..10) {
                0..4 => Data::List(inner.into()),
                4 | 5 => Data::Array(inner.into()),
                6 => Data::Table(inner.into()),
                7 => inner.fallible(),
                _ => {
                    let (name, other) = (self.fresh("Record"), self.any_data());
                    self.line(format!("struct {name} {{ f0: {inner}, f1: {other} }}"));
                    Data::Struct(name, [inner, other].into())
                }
            };
            self.kinds.push(data);
        }
    }

    pub(super) fn any_data(&mut self) -> Data {
        self.pick_recent(&self.kinds.clone()).expect("the types are declared first")
    }

    /// A variable, or an element or field at any depth within one.
    pub(super) fn part(&mut self, suits: impl Fn(&Holder) -> bool) -> Option<Holder> {
        let (mut pending, mut parts) = (self.scope.holders.clone(), Vec::new());
        while let Some(holder) = pending.pop() {
            let inside = |step: String, data: &Data| Holder {
                place: holder.place.clone() + &step,
                data: data.clone(),
                mutable: holder.mutable,
            };
            match &holder.data {
                Data::List(element) | Data::Array(element) => {
                    let index = self.pick(&["0", "1", "flags mod 2"]);
                    pending.push(inside(format!("[{index}]"), element));
                }
                Data::Struct(_, fields) => {
                    pending.extend(
                        fields.iter().enumerate().map(|(at, data)| inside(format!(".f{at}"), data)),
                    );
                }
                _ => {}
            }
            parts.extend(Some(holder).filter(&suits));
        }
        self.rng.choice(parts)
    }
}
