//! Finds the `inout` lists that a recursion changes where they lie.
//!
//! ```text
//! fn visit(seen) -> seen {                          fn visit(seen) {
//!     seen = unshare seen; seen[i] = true     =>        seen[i] = true
//!     seen = visit(seen)                                visit(seen)
//!     seen = unshare seen; seen[i] = false              seen[i] = false
//! }                                                 }
//! ```
//!
//! If a function neither shares such a list nor changes its length, the outermost caller can unshare
//! it once. It then keeps its address, and need not come back as a result. Other functions are left
//! alone: they are often inlined, and a caller would copy a list that they may never change.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::unshare::shared_lists;
use crate::analysis::call_graph::CallGraph;
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::{Definition, Definitions};
use crate::{Function, Inst, Op, Program, Terminator, Ty, Value};

/// Starts by taking every such list to stay in place, and gives up those that do not.
pub(super) fn choose(program: &mut Program) {
    let roots = program.roots();
    for component in CallGraph::new(program).components.iter().filter(|own| own.is_recursive) {
        let members = Vec::from_iter(component.members.iter().filter(|name| !roots.contains(name)));
        for &name in &members {
            let function = &mut program.functions[name];
            let outputs = function.results.iter().enumerate();
            let lists =
                outputs.filter(|(_, it)| it.inout.is_some() && matches!(it.ty, Ty::List(_)));
            function.borrowing.in_place = lists.map(|(index, _)| index).collect();
        }
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for &name in &members {
                let confirmed = confirm(&program.functions[name], program);
                let supposed = &mut program.functions[name].borrowing.in_place;
                is_settled &= confirmed == *supposed;
                *supposed = confirmed;
            }
        }
    }
}

/// The parameters that the caller must have unshared.
pub(crate) fn params(function: &Function) -> impl Iterator<Item = usize> {
    function.borrowing.in_place.iter().filter_map(|&index| function.results[index].inout)
}

/// The positions of the arguments that a call changes in place, each with the result that it becomes.
pub(crate) fn of_call(inst: &Inst, program: &Program) -> Vec<(usize, Value)> {
    let Op::Call(callee) = &inst.op else { return Vec::new() };
    let Some(callee) = program.functions.get(callee) else { return Vec::new() };
    params(callee).zip(callee.borrowing.in_place.iter().map(|&index| inst.results[index])).collect()
}

/// Those of the results that are said to stay in place, and do.
pub(crate) fn confirm(function: &Function, program: &Program) -> BTreeSet<usize> {
    if function.borrowing.in_place.is_empty() {
        return BTreeSet::new();
    }
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function, &cfg);
    let shared = shared_lists(function, &cfg, program);
    let stays = |&(index, param): &(usize, usize)| {
        let ends = cfg.order.iter().map(|&block| &function.blocks[block].end);
        let returns = ends.filter(|end| matches!(end, Terminator::Return(_)));
        let mut pending = Vec::from_iter(returns.map(|end| end.args()[index]));
        let mut versions = FxHashSet::from_iter([function.params()[param]]);
        while let Some(version) = pending.pop() {
            match definitions[version] {
                _ if !versions.insert(version) => {}
                Definition::Param { block, .. } if block == function.entry => return false,
                Definition::Param { block, index } => {
                    pending.extend(cfg.inputs(function, block, index).iter().map(|input| input.1))
                }
                Definition::Inst { block, index } => {
                    match earlier_version(&function.blocks[block].insts[index], version, program) {
                        Some(earlier) => pending.push(earlier),
                        None => return false,
                    }
                }
            }
        }
        versions.is_disjoint(&shared)
    };
    let supposed = function.borrowing.in_place.iter().copied().zip(params(function));
    supposed.filter(stays).map(|(index, _)| index).collect()
}

/// The operand that has the same address and length as this result.
fn earlier_version(inst: &Inst, result: Value, program: &Program) -> Option<Value> {
    match inst.op {
        Op::Set(_) | Op::Take(_) | Op::Restore(_) => {
            (inst.result() == result).then(|| inst.subject())
        }
        _ => {
            let (position, _) = of_call(inst, program).into_iter().find(|own| own.1 == result)?;
            Some(inst.args[position])
        }
    }
}
