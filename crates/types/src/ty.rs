//! The language's types.

use std::sync::Arc;

use ambit_hir::ItemId;
use ambit_interval::Interval;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    Int(IntTy),
    Bool,
    Char,
    Codepoint,
    Float(FloatTy),
    Text,
    Array(Arc<Ty>, u64),
    List(Arc<Ty>),
    View(Arc<Ty>),
    Table(Arc<Ty>, Arc<Ty>),
    /// By name, so that a struct can hold a list of itself.
    Struct(ItemId),
    Result(Arc<Ty>),
    /// The type of an error's name, such as `overflow_error`.
    Error,
    /// Only a constant has this type; the checker takes every use of it apart.
    Interval,
    Unit,
    /// Of an expression that gives no value, such as `return`.
    Never,
    /// Of an expression with a reported mistake.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct IntTy {
    pub range: Interval,
    pub policy: Policy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Policy {
    Exact,
    Checked,
    Wrapping,
    Saturating,
    Base,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatTy {
    F32,
    F64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StructDef {
    pub name: Arc<str>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Arc<str>,
    pub ty: Ty,
}
