//! The calls between the module's functions, as they are written.

use std::cell::RefCell;

use inkwell::values::FunctionValue;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(crate) struct Calls<'c> {
    callees: RefCell<FxHashMap<FunctionValue<'c>, Vec<FunctionValue<'c>>>>,
    trapping: RefCell<FxHashSet<FunctionValue<'c>>>,
}

impl<'c> Calls<'c> {
    pub fn note(&self, caller: FunctionValue<'c>, callee: FunctionValue<'c>) {
        self.callees.borrow_mut().entry(caller).or_default().push(callee);
    }

    pub fn note_trapping(&self, function: FunctionValue<'c>) {
        self.trapping.borrow_mut().insert(function);
    }

    /// Whether a call of a finished function can jump out at a trap, allocate or reach the host.
    pub fn may_trap(&self, function: FunctionValue<'c>) -> bool {
        let (callees, trapping) = (self.callees.borrow(), self.trapping.borrow());
        let mut seen = FxHashSet::default();
        let mut pending = vec![function];
        while let Some(function) = pending.pop() {
            if trapping.contains(&function) {
                return true;
            }
            let direct = callees.get(&function).into_iter().flatten();
            pending.extend(direct.filter(|&&callee| seen.insert(callee)));
        }
        false
    }
}
