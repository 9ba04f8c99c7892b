//! Removes instructions and block parameters whose values nothing needs.

use la_arena::ArenaMap;

use super::blocks::{jumps, retain_params};
use crate::analysis::definitions::Definition;
use crate::{Function, Terminator, Value};

pub(super) fn remove(function: &mut Function) {
    let jumps = jumps(function);
    let mut definitions = ArenaMap::with_capacity(function.values.len());
    let mut pending: Vec<Value> = function.params().to_vec();
    for (block, data) in function.blocks.iter() {
        definitions.extend(
            data.params
                .iter()
                .enumerate()
                .map(|(index, &param)| (param, Definition::Param { block, index })),
        );
        for (index, inst) in data.insts.iter().enumerate() {
            definitions.extend(
                inst.results.iter().map(|&result| (result, Definition::Inst { block, index })),
            );
            if function.has_effect(inst) {
                pending.extend(&inst.args);
            }
        }
        if !matches!(data.end, Terminator::Jump(_)) {
            pending.extend(data.end.args());
        }
    }

    let mut needed: ArenaMap<Value, ()> = ArenaMap::with_capacity(function.values.len());
    while let Some(value) = pending.pop() {
        if needed.insert(value, ()).is_some() {
            continue;
        }
        match definitions[value] {
            Definition::Inst { block, index } => {
                pending.extend(&function.blocks[block].insts[index].args)
            }
            Definition::Param { block, index } => {
                let sources = jumps.get(block).into_iter().flatten();
                pending.extend(sources.map(|&source| function.blocks[source].end.args()[index]));
            }
        }
    }

    let blocks: Vec<_> = function.blocks.iter().map(|(block, _)| block).collect();
    for block in blocks {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.retain(|inst| {
            function.has_effect(inst)
                || inst.results.iter().any(|&result| needed.contains_idx(result))
        });
        function.blocks[block].insts = insts;
        if let Some(from) = jumps.get(block) {
            let keep: Vec<bool> = function.blocks[block]
                .params
                .iter()
                .map(|&param| needed.contains_idx(param))
                .collect();
            retain_params(function, block, from, &keep);
        }
    }
}
