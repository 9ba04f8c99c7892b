//! The second symbol of a wasm32 export with a scalar result, which returns that result.
//!
//! For JavaScript, reading a result from memory takes a third of a small call.

use crate::{Crossing, ForeignType, Function, Interface, Member};

impl Interface {
    /// The symbol of the export's twin, if it has one on wasm32. In place of the result's address, the
    /// twin takes one for the status. It returns the result, or -1 if the status is not 0.
    pub fn twin_symbol(&self, export: &Function) -> Option<String> {
        let is_returned = |ty: &ForeignType| match self.integer(ty) {
            // Such a `bigint` would have to become a `number`, which takes longer than reading memory.
            Some(integer) if integer.bytes == 8 => !integer.is_safe(),
            Some(integer) => integer.bytes < 8,
            None => ty.is_scalar(),
        };
        let is_read_back =
            |param: &Member| param.is_inout && self.param_crossing(param) != Crossing::Handle;
        (is_returned(&export.result.as_ref()?.ty) && !export.params.iter().any(is_read_back))
            .then(|| format!("ambit_twin_{}", export.symbol))
    }
}
