//! A function takes over the heap values that it would otherwise have to copy.

use rustc_hash::FxHashSet;

use super::uses;
use crate::{Function, Passing, Program, Ty};

pub(super) fn choose(program: &mut Program) {
    let roots = program.roots();
    // Callees tend to come after their callers. Any choice is right, so a few rounds are enough.
    for _ in 0..3 {
        let mut changed = false;
        for index in (0..program.functions.len()).rev() {
            let (name, function) =
                program.functions.get_index(index).expect("the index is in range");
            if !roots.contains(name) {
                let passing = wanted(function, program);
                changed |= passing != function.passing;
                program.functions[index].passing = passing;
            }
        }
        if !changed {
            return;
        }
    }
}

fn wanted(function: &Function, program: &Program) -> Vec<Passing> {
    let mut consumed = FxHashSet::default();
    for block in function.blocks.values() {
        let uses = block.insts.iter().flat_map(|inst| uses::of_inst(function, inst, program));
        consumed.extend(
            uses.chain(uses::of_end(function, &block.end))
                .filter(|used| used.consumes)
                .map(|used| used.value),
        );
    }
    let passing = |(param, &passing)| match function.ty(param) {
        // Taking over an array would make the caller copy all of it.
        Ty::Array(..) | Ty::View(_) => passing,
        _ if consumed.contains(&param) => Passing::Owned,
        _ => passing,
    };
    function.params().iter().copied().zip(&function.passing).map(passing).collect()
}
