//! Nested types.

use std::fmt;
use std::rc::Rc;

use super::Key;

#[derive(Clone, PartialEq)]
pub enum ValueType {
    Int,
    /// A store into it is checked.
    I32,
    Word,
    /// Lies in memory, not in registers.
    Wide,
    /// A view of these can look into a text.
    U8,
    /// Its name, and the integer type that it is made from.
    Distinct(String, Rc<ValueType>),
    Text,
    List(Rc<ValueType>),
    Array(Rc<ValueType>, u32),
    View(Rc<ValueType>),
    /// A parameter `inout [T]`. Its elements can change, but it cannot be replaced.
    Buffer(Rc<ValueType>),
    Table(Key, Rc<ValueType>),
    Result(Rc<ValueType>),
    Tuple(Rc<[ValueType]>),
    Struct(Rc<StructType>),
    Enum(Rc<EnumType>),
}

#[derive(PartialEq)]
pub struct StructType {
    /// With its argument, if it is generic.
    pub name: String,
    /// They are called `f0`, `f1` and so on. There may be none.
    pub fields: Vec<ValueType>,
    /// The field that a constructor may leave out.
    pub defaulted: Option<usize>,
}

#[derive(PartialEq)]
pub struct EnumType {
    /// With its argument, if it is generic.
    pub name: String,
    /// They are called `V0`, `V1` and so on. The first does not contain the enum.
    pub variants: Vec<Vec<Part>>,
}

/// What a variant carries.
#[derive(Clone, PartialEq)]
pub enum Part {
    Other(ValueType),
    Itself,
    ListOfItself,
}

use ValueType::*;

impl ValueType {
    /// The element type, if a view can look into a value of this type.
    pub fn element(&self) -> Option<&ValueType> {
        match self {
            List(element) | Array(element, _) | View(element) | Buffer(element) => Some(element),
            _ => None,
        }
    }

    pub fn fallible(self) -> ValueType {
        if matches!(self, Result(_)) { self } else { Result(self.into()) }
    }

    pub fn is_buffer(&self) -> bool {
        matches!(self, Buffer(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Int | I32 | Word | Wide | U8 | Distinct(..))
    }

    pub fn is_ordered(&self) -> bool {
        match self {
            Text => true,
            Tuple(parts) => parts.iter().all(ValueType::is_ordered),
            Enum(choice) => choice.is_plain(),
            _ => self.is_integer(),
        }
    }

    /// Whether it holds no list, table or chain, so that a long collection of it stays small.
    pub fn is_flat(&self) -> bool {
        match self {
            List(_) | View(_) | Buffer(_) | Table(..) => false,
            Enum(choice) if choice.is_recursive() => false,
            _ => self.inner_types().into_iter().all(ValueType::is_flat),
        }
    }

    /// The types of the other values that lie directly in it.
    pub fn inner_types(&self) -> Vec<&ValueType> {
        match self {
            Int | I32 | Word | Wide | U8 | Distinct(..) | Text => Vec::new(),
            List(inner) | Array(inner, _) | View(inner) | Buffer(inner) => vec![inner],
            Table(_, inner) | Result(inner) => vec![inner],
            Tuple(parts) => parts.iter().collect(),
            Struct(record) => record.fields.iter().collect(),
            Enum(choice) => choice.variants.iter().flatten().filter_map(Part::other).collect(),
        }
    }

    /// How the declaration of a method names it, if it can have methods.
    pub fn as_owner(&self) -> Option<String> {
        let name = match self {
            Distinct(name, _) => name,
            Struct(record) => &record.name,
            Enum(choice) => &choice.name,
            _ => return None,
        };
        Some(name.split_once('(').map_or(name.clone(), |(generic, _)| format!("{generic}(A)")))
    }
}

impl EnumType {
    pub fn is_plain(&self) -> bool {
        self.variants.iter().all(Vec::is_empty)
    }

    pub fn is_recursive(&self) -> bool {
        self.variants.iter().flatten().any(|part| part.other().is_none())
    }

    pub fn parts_of(self: &Rc<Self>, variant: usize) -> Vec<ValueType> {
        let ty = |part: &Part| match part {
            Part::Other(ty) => ty.clone(),
            Part::Itself => Enum(self.clone()),
            Part::ListOfItself => List(Enum(self.clone()).into()),
        };
        self.variants[variant].iter().map(ty).collect()
    }
}

impl Part {
    fn other(&self) -> Option<&ValueType> {
        match self {
            Part::Other(ty) => Some(ty),
            Part::Itself | Part::ListOfItself => None,
        }
    }
}

/// `head(a, b)`, or just `head` without any parts.
pub fn applied(head: &str, parts: &[String]) -> String {
    if parts.is_empty() { head.into() } else { format!("{head}({})", parts.join(", ")) }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int => write!(f, "Int"),
            I32 => write!(f, "i32"),
            Word => write!(f, "wrapping u16"),
            Wide => write!(f, "wrapping i1500"),
            U8 => write!(f, "u8"),
            Distinct(name, _) => write!(f, "{name}"),
            Text => write!(f, "Text"),
            List(element) => write!(f, "List({element})"),
            Array(element, length) => write!(f, "[{element}; {length}]"),
            View(element) | Buffer(element) => write!(f, "[{element}]"),
            Table(key, value) => write!(f, "Table({key}, {value})"),
            Result(value) => write!(f, "result({value})"),
            Tuple(parts) => {
                write!(f, "{}", applied("", &Vec::from_iter(parts.iter().map(Self::to_string))))
            }
            Struct(record) => write!(f, "{}", record.name),
            Enum(choice) => write!(f, "{}", choice.name),
        }
    }
}
