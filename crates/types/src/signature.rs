//! What other items may know of a function or a constant.

use std::sync::Arc;

use crate::annotations::BindingKind;
use crate::ty::Ty;
use crate::value::Value;

/// A test or a benchmark gives `Unit`. Of these, only a property test has parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub params: Vec<Param>,
    pub result: Ty,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Param {
    pub name: Arc<str>,
    pub ty: Ty,
    pub inout: bool,
    /// Whether it is written `inout [T]`: the callee changes the caller's elements, and never
    /// replaces the view. An `inout T` where T is a view is the other way round.
    pub is_buffer: bool,
    pub default: Option<Value>,
    /// For a parameter that is a function, its written type. `ty` is then the tuple of what the
    /// instance's argument captures.
    pub(crate) function: Option<Arc<Signature>>,
}

impl Param {
    /// One that takes a value, and has no default.
    pub fn new(name: Arc<str>, ty: Ty) -> Self {
        Param { name, ty, inout: false, is_buffer: false, default: None, function: None }
    }

    pub(crate) fn binding_kind(&self) -> BindingKind {
        match (self.inout, self.is_buffer) {
            (false, _) => BindingKind::Parameter,
            (true, false) => BindingKind::Inout,
            (true, true) => BindingKind::Buffer,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    pub ty: Ty,
    pub value: Value,
}
