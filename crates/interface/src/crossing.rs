//! Which of C's parameters a value takes.

use crate::{ForeignType, Interface, Member};

/// `T` is the value's type in C, or that of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// `T x`
    Value,
    /// `T *x`: an opaque value's handle, as an argument.
    Handle,
    /// `T *x`: the value lies in the host's memory, where a result or a change is stored.
    Address,
    /// `T *x, size_t x_len`: likewise for elements.
    Elements,
    /// `const uint64_t *x, size_t x_len, bool x_negative`
    Limbs,
    /// `T **x`. This and the next two receive a block, which the host passes to `NAME_free`. For an
    /// `inout` argument they first hold the host's value, which the library neither writes nor frees.
    NewValue,
    /// `T **x, size_t *x_len`
    NewElements,
    /// `uint64_t **x, size_t *x_len, bool *x_negative`
    NewLimbs,
}

impl Crossing {
    /// Whether the host receives a block.
    pub fn gives_block(self) -> bool {
        matches!(self, Self::NewValue | Self::NewElements | Self::NewLimbs)
    }
}

impl Interface {
    pub fn param_crossing(&self, param: &Member) -> Crossing {
        match &param.ty {
            ForeignType::Opaque(_) => Crossing::Handle,
            ForeignType::View(element) if self.is_flat(element) => Crossing::Elements,
            ty if param.is_inout => self.result_crossing(ty),
            ForeignType::Text | ForeignType::View(_) | ForeignType::List(_) => Crossing::Elements,
            ForeignType::Unbounded => Crossing::Limbs,
            ty if ty.is_scalar() || self.integer(ty).is_some_and(|tag| tag.bytes <= 8) => {
                Crossing::Value
            }
            _ => Crossing::Address,
        }
    }

    /// A handle is stored at an address, like any value without pointers.
    pub fn result_crossing(&self, ty: &ForeignType) -> Crossing {
        match ty {
            ForeignType::Text | ForeignType::View(_) | ForeignType::List(_) => {
                Crossing::NewElements
            }
            ForeignType::Unbounded => Crossing::NewLimbs,
            _ if self.holds_pointers(ty) => Crossing::NewValue,
            _ => Crossing::Address,
        }
    }

    /// Whether the library has `NAME_free`, as it gives blocks or handles.
    pub fn has_free(&self) -> bool {
        self.exports.iter().any(|export| {
            export.params.iter().any(|param| self.param_crossing(param).gives_block())
                || export.result.iter().any(|result| !self.is_flat(&result.ty))
        })
    }

    /// Whether the library has `NAME_fail`.
    pub fn has_fail(&self) -> bool {
        self.is_packaged && !self.externs.is_empty()
    }

    /// Whether the library has `NAME_last_error_parts`.
    pub fn has_error_parts(&self) -> bool {
        self.errors.iter().any(|error| !error.parts.is_empty())
            && self.exports.iter().any(|export| export.is_fallible)
    }
}
