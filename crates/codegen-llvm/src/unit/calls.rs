//! The calls between the module's functions, as they are written, and what follows from them.

use std::cell::RefCell;

use ambit_mir::analysis::call_graph::CallGraph;
use inkwell::values::FunctionValue;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(crate) struct Calls<'c> {
    callees: RefCell<FxHashMap<FunctionValue<'c>, Vec<FunctionValue<'c>>>>,
    trapping: RefCell<FxHashSet<FunctionValue<'c>>>,
    frame_bytes: RefCell<FxHashMap<FunctionValue<'c>, u64>>,
}

impl<'c> Calls<'c> {
    pub fn note(&self, caller: FunctionValue<'c>, callee: FunctionValue<'c>) {
        self.callees.borrow_mut().entry(caller).or_default().push(callee);
    }

    pub fn note_trapping(&self, function: FunctionValue<'c>) {
        self.trapping.borrow_mut().insert(function);
    }

    pub fn note_frame(&self, function: FunctionValue<'c>, bytes: u64) {
        self.frame_bytes.borrow_mut().insert(function, bytes);
    }

    /// The bytes of a finished function's slots; 0 for one that is only declared.
    pub fn frame_bytes(&self, function: FunctionValue<'c>) -> u64 {
        self.frame_bytes.borrow().get(&function).copied().unwrap_or(0)
    }

    /// For each of these finished functions, the most bytes of slots that its callees can put on the
    /// stack. A chain of calls ends with the first recursive function, which tests the stack again.
    pub fn stack_below(&self, functions: &[FunctionValue<'c>]) -> Vec<u64> {
        let callees = self.callees.borrow();
        let direct =
            |function: &FunctionValue<'c>| callees.get(function).cloned().unwrap_or_default();
        let mut needs: FxHashMap<FunctionValue, u64> = FxHashMap::default();
        let below = |function: &FunctionValue<'c>, needs: &FxHashMap<FunctionValue<'c>, u64>| {
            direct(function).iter().map(|callee| needs[callee]).max().unwrap_or(0)
        };
        for component in CallGraph::discover(functions.iter().copied(), direct).components {
            for function in component.members {
                let rest = if component.is_recursive { 0 } else { below(&function, &needs) };
                needs.insert(function, self.frame_bytes(function) + rest);
            }
        }
        functions.iter().map(|function| below(function, &needs)).collect()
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
