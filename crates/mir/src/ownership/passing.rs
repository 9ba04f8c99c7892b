//! A function takes over the heap values that it would otherwise have to copy.
//!
//! This is the borrow inference of Ullrich and de Moura, *Counting Immutable Beans* (2019): each
//! parameter starts as borrowed, and becomes owned once something consumes it.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses;
use crate::{FnRef, Function, Op, Passing, Program, Ty};

pub(super) fn choose(program: &mut Program) {
    let roots: FxHashSet<FnRef> = program.roots().into_iter().collect();
    let mut callers: FxHashMap<FnRef, Vec<FnRef>> = FxHashMap::default();
    for (name, function) in &program.functions {
        for callee in function.callees() {
            callers.entry(callee).or_default().push(name.clone());
        }
    }
    // Callees tend to come after their callers, so the last is looked at first.
    let mut pending: IndexSet<FnRef> = program.functions.keys().cloned().collect();
    while let Some(name) = pending.pop() {
        let passing = wanted(&program.functions[&name], program);
        if !roots.contains(&name) && passing != program.functions[&name].passing {
            program.functions[&name].passing = passing;
            pending.extend(callers.get(&name).into_iter().flatten().cloned());
        }
    }
}

fn wanted(function: &Function, program: &Program) -> Vec<Passing> {
    let (mut consumed, mut copied) = (FxHashSet::default(), FxHashSet::default());
    for block in function.blocks.values() {
        let uses = block.insts.iter().flat_map(|inst| uses::of_inst(function, inst, program));
        let uses = uses.chain(uses::of_end(function, &block.end));
        consumed.extend(uses.filter(|used| used.consumes).map(|used| used.value));
    }
    // What the function does on every call, it may as well leave to the callers that need it done.
    for inst in &function.blocks[function.entry].insts {
        copied.extend((inst.op == Op::Copy).then(|| inst.subject()));
    }
    let passing = |(param, &passing)| {
        let takes_over = match function.ty(param) {
            Ty::View(_) | Ty::InoutView(_) => false,
            // The caller may have to copy all of it. But a copy here would share its elements, and
            // then none of them could be changed in place.
            array @ Ty::Array(..) => program.holds_heap(array) && copied.contains(&param),
            _ => consumed.contains(&param),
        };
        if takes_over { Passing::Owned } else { passing }
    };
    function.params().iter().copied().zip(&function.passing).map(passing).collect()
}
