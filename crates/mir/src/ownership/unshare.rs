//! Makes sure that a list has one owner before it changes: once before a loop, where it can.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::lenders::Lenders;
use super::uses;
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::{Definition, Definitions};
use crate::{Block, Function, Inst, Op, Program, Ty, Value};

pub(super) fn insert(function: &mut Function, cfg: &Cfg, program: &Program) {
    let unique = unique_lists(function, cfg, program);
    let definitions = Definitions::new(function, cfg);
    let mut relied_on = Vec::new();
    for &block in &cfg.order {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            if function.needs_unshared_list(&inst) {
                match unique.contains(&inst.subject()) {
                    true => relied_on.push(inst.subject()),
                    false => *inst.subject_mut() = unshared(function, block, inst.subject()),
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

fn unshared(function: &mut Function, block: Block, list: Value) -> Value {
    let result = function.value_like(list);
    let origin = function.values[list].origin;
    function.blocks[block].insts.push(Inst::new(Op::Unshare, &[list], &[result], origin));
    result
}

/// The lists that have one owner all their life, provided that those entering a loop are unshared.
fn unique_lists(function: &Function, cfg: &Cfg, program: &Program) -> FxHashSet<Value> {
    let lenders = Lenders::new(function, cfg, program);
    let mut unique: FxHashSet<Value> = FxHashSet::default();
    let mut shared: FxHashSet<Value> = FxHashSet::default();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        if block != function.entry {
            unique.extend(&data.params);
        }
        for inst in &data.insts {
            if inst.op.changes_collection() {
                unique.insert(inst.result());
            }
            // A reference to a borrowed list can only live on in a result.
            let keeps = |&result: &Value| {
                let ty = function.ty(result);
                program.holds_heap(ty) && !ty.is_tagged() && !lenders.is_borrowed(result)
            };
            if !matches!(inst.op, Op::Beside(_) | Op::ToList) && inst.results.iter().any(keeps) {
                let borrowed = uses::of_inst(function, inst, program)
                    .into_iter()
                    .filter(|used| !used.consumes);
                shared
                    .extend(borrowed.flat_map(|used| lenders.sharing_memory(function, used.value)));
            }
        }
    }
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
