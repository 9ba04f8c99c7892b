//! Values, as constants hold them and as the evaluator computes them.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::Arc;

use ambit_hir::{Db, ItemId};
use ambit_interval::{Interval, Number};

use crate::with_stack;

/// A value means something only together with its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Unit,
    /// An integer, `Char` or `Codepoint`, a `Bool` as 0 or 1, or a plain enum as its number.
    Int(Number),
    /// The bits of an `f64`, which holds an `f32` exactly.
    Float(u64),
    Text(Arc<str>),
    /// The elements of an array, list or view, or the fields of a struct or a tuple.
    Items(Arc<Vec<Value>>),
    /// A view that shares its source's elements. Only a running program makes one, never a constant.
    Slice(Arc<Vec<Value>>, Range<u32>),
    /// Of an enum that is not plain, by its position among the variants.
    Variant(u32, Parts),
    Table(Arc<Table>),
    Ok(Arc<Value>),
    /// An error, by itself or in a result.
    Error(ErrorId, Parts),
    Interval(Arc<Interval>),
}

/// What a variant or an error carries.
///
/// An enum can hold itself to any depth, so whatever recurses through its parts grows the stack.
#[derive(Clone, Debug, Default, Eq)]
pub struct Parts(Option<Arc<[Value]>>);

impl From<Vec<Value>> for Parts {
    fn from(parts: Vec<Value>) -> Parts {
        Parts((!parts.is_empty()).then(|| parts.into()))
    }
}

impl Deref for Parts {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl PartialEq for Parts {
    fn eq(&self, other: &Self) -> bool {
        with_stack(|| self.0 == other.0)
    }
}

impl Hash for Parts {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| self.0.hash(state));
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        if let Some(parts) = self.0.take() {
            with_stack(|| drop(parts));
        }
    }
}

/// Keys and their values, in order of insertion.
pub type Table = hashlink::LinkedHashMap<Value, Value>;

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Int(truth.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.into())
    }
}

impl From<Vec<Value>> for Value {
    fn from(items: Vec<Value>) -> Value {
        Value::Items(Arc::new(items))
    }
}

impl From<BuiltinError> for Value {
    fn from(error: BuiltinError) -> Value {
        ErrorId::Builtin(error).into()
    }
}

/// An error that has no parts.
impl From<ErrorId> for Value {
    fn from(error: ErrorId) -> Value {
        Value::Error(error, Parts::default())
    }
}

impl From<Result<Value, BuiltinError>> for Value {
    fn from(result: Result<Value, BuiltinError>) -> Value {
        result.map_or_else(Value::from, |value| Value::Ok(Arc::new(value)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ErrorId {
    Builtin(BuiltinError),
    Declared(ItemId),
}

impl ErrorId {
    pub fn name(self, db: &dyn Db) -> &str {
        match self {
            Self::Builtin(error) => error.name(),
            Self::Declared(item) => item.name(db),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BuiltinError {
    Overflow = 1,
    Parse,
    Io,
    EndOfInput,
    MissingKey,
    NoInverse,
}

impl BuiltinError {
    pub const ALL: [Self; 6] = [
        Self::Overflow,
        Self::Parse,
        Self::Io,
        Self::EndOfInput,
        Self::MissingKey,
        Self::NoInverse,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow_error",
            Self::Parse => "parse_error",
            Self::Io => "io_error",
            Self::EndOfInput => "end_of_input",
            Self::MissingKey => "missing_key",
            Self::NoInverse => "no_inverse",
        }
    }
}
