//! The types and values that cross a library's boundary.

use std::fmt;

use ambit_interval::Number;

use super::Type;

/// An unbounded integer can only be a whole parameter that is not `inout`, or a whole result.
#[derive(Clone)]
pub enum WireType {
    Integer(Type),
    Bool,
    Array(Box<WireType>, usize),
    /// The fields are called `f0`, `f1` and so on.
    Struct(String, Vec<WireType>),
}

pub struct Export {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub result: Option<WireType>,
    /// Whether it returns a `result` of its result type.
    pub can_fail: bool,
    pub scale: Scale,
}

/// How large the arguments can be. A function that takes large ones has only short random loops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Small,
    LongViews,
    HugeInts,
}

pub struct Parameter {
    pub name: String,
    /// For a view, the type of its elements.
    pub ty: WireType,
    pub passing: Passing,
    pub mutable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Whole,
    View,
}

pub struct Call<'e> {
    pub export: &'e Export,
    pub arguments: Vec<Argument>,
    /// In JavaScript: whether the library is loaded again first, so that its memory is small.
    pub in_new_instance: bool,
    /// In JavaScript: whether views are typed arrays where they can be.
    pub with_typed_arrays: bool,
}

pub enum Argument {
    Whole(Value),
    /// The elements repeat the cycle.
    View {
        cycle: Vec<Value>,
        length: usize,
    },
}

pub enum Value {
    Integer(Number),
    Bool(bool),
    /// The elements of an array, or the fields of a struct.
    Parts(Vec<Value>),
}

/// The bytes that a bounded integer takes in memory.
pub fn size_of(ty: &Type) -> usize {
    ty.range.storage_bits().expect("the type is bounded").div_ceil(8) as usize
}

impl WireType {
    pub fn is_unbounded(&self) -> bool {
        matches!(self, WireType::Integer(ty) if !ty.range.is_bounded())
    }

    /// The step to each element or field, such as `[0]` or `.f1`, and its type.
    pub fn parts(&self) -> Vec<(String, &WireType)> {
        match self {
            WireType::Integer(_) | WireType::Bool => Vec::new(),
            WireType::Array(element, length) => {
                (0..*length).map(|at| (format!("[{at}]"), &**element)).collect()
            }
            WireType::Struct(_, fields) => {
                fields.iter().zip(0..).map(|(ty, at)| (format!(".f{at}"), ty)).collect()
            }
        }
    }

    /// Each part of a value of this type, as `spell` writes it, with commas between.
    pub fn spell_parts(&self, parts: &[Value], spell: fn(&WireType, &Value) -> String) -> String {
        let spelt = self.parts().into_iter().zip(parts).map(|((_, ty), part)| spell(ty, part));
        spelt.collect::<Vec<_>>().join(", ")
    }

    /// A value of this type with the given parts, as Ambit prints it and as it is written.
    pub fn composed(&self, parts: impl IntoIterator<Item = String>) -> String {
        let WireType::Struct(name, _) = self else {
            return format!("[{}]", Vec::from_iter(parts).join(", "));
        };
        let fields = parts.into_iter().zip(0..).map(|(part, at)| format!("f{at}={part}"));
        format!("{name}({})", Vec::from_iter(fields).join(", "))
    }

    /// What Ambit prints for the value at `place`, with `scalar` giving each integer's and `Bool`'s text.
    pub fn printed(
        &self,
        place: &str,
        scalar: &mut impl FnMut(&str, &WireType) -> String,
    ) -> String {
        if matches!(self, WireType::Integer(_) | WireType::Bool) {
            return scalar(place, self);
        }
        let part = |(step, ty): (String, &WireType)| ty.printed(&format!("{place}{step}"), scalar);
        self.composed(self.parts().into_iter().map(part).collect::<Vec<_>>())
    }

    /// The integers and `Bool`s within the value at `place`.
    pub fn scalars(&self, place: &str) -> Vec<(String, WireType)> {
        let mut scalars = Vec::new();
        self.printed(place, &mut |place, ty| {
            scalars.push((place.into(), ty.clone()));
            String::new()
        });
        scalars
    }
}

impl fmt::Display for WireType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            WireType::Integer(ty) => write!(f, "{}", ty.name),
            WireType::Bool => write!(f, "Bool"),
            WireType::Array(element, length) => write!(f, "[{element}; {length}]"),
            WireType::Struct(name, _) => write!(f, "{name}"),
        }
    }
}

impl Call<'_> {
    pub fn arguments(&self) -> impl Iterator<Item = (&Parameter, &Argument)> {
        self.export.parameters.iter().zip(&self.arguments)
    }
}
