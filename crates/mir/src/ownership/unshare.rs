//! Makes sure that a list has one owner before it changes: once before a loop, where it can.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::lenders::Lenders;
use super::{in_place, uses};
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::{Definition, Definitions};
use crate::{Block, Function, Inst, Op, Program, Ty, Value};

pub(super) fn insert(function: &mut Function, cfg: &Cfg, program: &Program) {
    let unique = unique_lists(function, cfg, program);
    let definitions = Definitions::new(function, cfg);
    let mut relied_on = Vec::new();
    for &block in &cfg.order {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            for position in changed_lists(function, &inst, program) {
                let list = inst.args[position];
                match unique.contains(&list) {
                    true => relied_on.push(list),
                    false => inst.args[position] = unshared(function, block, list),
                }
            }
            function.blocks[block].insts.push(inst);
        }
    }
    let mut visited: ArenaMap<Value, ()> = ArenaMap::new();
    while let Some(list) = relied_on.pop() {
        let Definition::Param { block, index } = definitions[list] else { continue };
        if visited.insert(list, ()).is_some() {
            continue;
        }
        for &from in cfg.predecessors(block) {
            let given = function.blocks[from].end.args()[index];
            match unique.contains(&given) {
                true => relied_on.push(given),
                false => {
                    function.blocks[from].end.args_mut()[index] = unshared(function, from, given)
                }
            }
        }
    }
}

/// The positions of the operands that must have no other owner.
pub(crate) fn changed_lists(function: &Function, inst: &Inst, program: &Program) -> Vec<usize> {
    let lent = in_place::of_call(inst, program).into_iter().map(|(position, _)| position);
    lent.chain(function.needs_unshared_list(inst).then_some(0)).collect()
}

/// The lists that have no other owner where they are defined, leaving out the parameters of blocks.
pub(crate) fn born_unshared(function: &Function, cfg: &Cfg, program: &Program) -> FxHashSet<Value> {
    let mut lists =
        FxHashSet::from_iter(in_place::params(function).map(|it| function.params()[it]));
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        if inst.op == Op::Unshare || inst.op.changes_collection() {
            lists.insert(inst.result());
        }
        lists.extend(in_place::of_call(inst, program).into_iter().map(|(_, result)| result));
    }
    lists
}

fn unshared(function: &mut Function, block: Block, list: Value) -> Value {
    let result = function.value_like(list);
    let origin = function.values[list].origin;
    function.blocks[block].insts.push(Inst::new(Op::Unshare, &[list], &[result], origin));
    result
}

/// The lists that may get a further owner.
pub(super) fn shared_lists(function: &Function, cfg: &Cfg, program: &Program) -> FxHashSet<Value> {
    let lenders = Lenders::new(function, cfg, program);
    // A reference to a borrowed list can only live on in a result.
    let keeps = |&result: &Value| {
        let ty = function.ty(result);
        program.holds_heap(ty) && !ty.is_tagged() && !lenders.is_borrowed(result)
    };
    let mut shared = FxHashSet::default();
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        if !matches!(inst.op, Op::Beside(_) | Op::ToList) && inst.results.iter().any(keeps) {
            let uses = uses::of_inst(function, inst, program).into_iter();
            let borrowed = uses.filter(|used| !used.consumes);
            shared.extend(borrowed.flat_map(|used| lenders.sharing_memory(function, used.value)));
        }
    }
    shared
}

/// The lists that have one owner all their life, provided that those entering a loop are unshared.
fn unique_lists(function: &Function, cfg: &Cfg, program: &Program) -> FxHashSet<Value> {
    let shared = shared_lists(function, cfg, program);
    let mut unique = born_unshared(function, cfg, program);
    unique.extend(cfg.order[1..].iter().flat_map(|&block| &function.blocks[block].params));
    unique.retain(|value| matches!(function.ty(*value), Ty::List(_)) && !shared.contains(value));
    loop {
        let before = unique.len();
        for &block in &cfg.order {
            let inside = |from: &&Block| {
                cfg.loop_with_header(block).is_none_or(|id| cfg.contains(id, **from))
            };
            for (index, param) in function.blocks[block].params.iter().enumerate() {
                let mut given = cfg
                    .predecessors(block)
                    .iter()
                    .filter(inside)
                    .map(|&from| function.blocks[from].end.args()[index]);
                if unique.contains(param) && !given.all(|value| unique.contains(&value)) {
                    unique.remove(param);
                }
            }
        }
        if unique.len() == before {
            return unique;
        }
    }
}
