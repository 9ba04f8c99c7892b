//! What a test needs to know of a random library. Every name is as the Ambit source spells it.

use std::rc::Rc;

use ambit_interval::{Interval, Number};

#[derive(Default)]
pub struct Interface {
    pub source: String,
    pub constants: Vec<Constant>,
    /// To be made in this order, as some use the opaque values of earlier ones.
    pub calls: Vec<Call>,
}

#[derive(Clone, Debug)]
pub enum Type {
    /// With an open end, it crosses as `Int` does.
    Integer(Interval),
    Bool,
    F32,
    F64,
    Text,
    Array(Rc<Type>, usize),
    View(Rc<Type>),
    List(Rc<Type>),
    Tuple(Vec<Type>),
    Struct(Rc<Struct>),
    Enum(Rc<Enum>),
    /// The name of a struct with a private field. It is only ever a whole parameter or result.
    Opaque(String),
}

#[derive(Debug)]
pub struct Struct {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub struct Enum {
    pub name: String,
    pub variants: Vec<Variant>,
}

/// A variant of an enum, or an error.
#[derive(Debug)]
pub struct Variant {
    pub name: String,
    /// Its number in a plain enum, and else its position.
    pub number: i64,
    /// All have names, or none has.
    pub parts: Vec<Field>,
}

#[derive(Debug)]
pub struct Field {
    /// A struct's field always has one.
    pub name: Option<String>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Value {
    Integer(Number),
    Bool(bool),
    /// Never a NaN. For an `f32`, it is exactly that type's value.
    Float(f64),
    Text(String),
    /// The elements of an array, a view or a list, or the parts of a tuple or a struct.
    Parts(Vec<Value>),
    /// An index into [`Enum::variants`], and that variant's parts.
    Variant(usize, Vec<Value>),
    /// The opaque value of the call with this [`Outcome::Keeps`].
    Kept(usize),
}

pub struct Constant {
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

#[derive(Debug)]
pub struct Function {
    /// The type whose method it is.
    pub owner: Option<String>,
    pub name: String,
    /// Whether the first parameter is the receiver, `self`.
    pub has_receiver: bool,
    pub parameters: Vec<Parameter>,
    /// The value of a `result`, or else the whole result.
    pub result: Option<Type>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Type,
    pub is_inout: bool,
}

#[derive(Debug)]
pub struct Call {
    pub function: Rc<Function>,
    /// One for each parameter.
    pub arguments: Vec<Value>,
    /// So many of the last arguments are their defaults, which a host may leave out.
    pub defaults: usize,
    pub outcome: Outcome,
}

#[derive(Debug)]
pub enum Outcome {
    Returns {
        result: Option<Value>,
        /// The position and the new value of each `inout` argument that is not opaque.
        changed: Vec<(usize, Value)>,
    },
    /// Gives a new opaque value, which later calls name by this number.
    Keeps(usize),
    Fails {
        error: Rc<Variant>,
        parts: Vec<Value>,
    },
    /// With `assertion failed`.
    Traps,
    /// The argument at this position holds one integer that is just out of range. It may be out of
    /// its storage type's range too, which [`Call::fits_storage`] tells.
    Refuses(usize),
    /// The receiver refuses use, as an earlier call trapped while it could change it.
    Poisoned,
}

impl Type {
    /// The parts of a value of this type, each with its type.
    pub fn parts<'a>(&'a self, value: &'a Value) -> Vec<(&'a Type, &'a Value)> {
        let of_fields = |fields: &'a [Field], parts: &'a [Value]| {
            fields.iter().map(|field| &field.ty).zip(parts).collect()
        };
        match (self, value) {
            (Type::Array(ty, _) | Type::View(ty) | Type::List(ty), Value::Parts(parts)) => {
                parts.iter().map(|part| (&**ty, part)).collect()
            }
            (Type::Tuple(types), Value::Parts(parts)) => types.iter().zip(parts).collect(),
            (Type::Struct(record), Value::Parts(parts)) => of_fields(&record.fields, parts),
            (Type::Enum(choice), Value::Variant(index, parts)) => {
                of_fields(&choice.variants[*index].parts, parts)
            }
            _ => Vec::new(),
        }
    }

    /// Whether this type, or any type within it, meets the condition.
    pub fn holds(&self, condition: &impl Fn(&Type) -> bool) -> bool {
        let in_fields = |fields: &[Field]| fields.iter().any(|field| field.ty.holds(condition));
        condition(self)
            || match self {
                Type::Array(ty, _) | Type::View(ty) | Type::List(ty) => ty.holds(condition),
                Type::Tuple(types) => types.iter().any(|ty| ty.holds(condition)),
                Type::Struct(record) => in_fields(&record.fields),
                Type::Enum(choice) => choice.variants.iter().any(|each| in_fields(&each.parts)),
                _ => false,
            }
    }

    fn fits_storage(&self, value: &Value) -> bool {
        let (Type::Integer(range), Value::Integer(number)) = (self, value) else {
            return self.parts(value).into_iter().all(|(ty, part)| ty.fits_storage(part));
        };
        let whole = if range.can_be_negative() { Interval::signed } else { Interval::unsigned };
        range.storage_bits().is_none_or(|bits| whole(bits.max(8)).contains(number))
    }
}

impl Enum {
    pub fn is_plain(&self) -> bool {
        self.variants.iter().all(|variant| variant.parts.is_empty())
    }
}

impl Call {
    pub fn arguments(&self) -> impl Iterator<Item = (&Parameter, &Value)> {
        self.function.parameters.iter().zip(&self.arguments)
    }

    /// Whether C and Rust can write the call, as each integer fits its storage type.
    pub fn fits_storage(&self) -> bool {
        self.arguments().all(|(parameter, value)| parameter.ty.fits_storage(value))
    }
}
