//! Removes blocks and block parameters that add nothing.

use la_arena::ArenaMap;

use super::Aliases;
use crate::analysis::cfg::reverse_postorder;
use crate::{Block, BlockData, Function, Odds, Terminator};

/// Empties the blocks that the entry does not reach, so that later passes may visit every block.
pub(super) fn drop_unreachable(function: &mut Function) {
    let reached: ArenaMap<Block, ()> =
        reverse_postorder(function).into_iter().map(|block| (block, ())).collect();
    for (block, data) in function.blocks.iter_mut() {
        if !reached.contains_idx(block) {
            *data = BlockData::default();
        }
    }
}

/// The blocks that jump to each block.
pub(super) fn jumps(function: &Function) -> ArenaMap<Block, Vec<Block>> {
    let mut jumps: ArenaMap<Block, Vec<Block>> = ArenaMap::with_capacity(function.blocks.len());
    for (block, data) in function.blocks.iter() {
        if let Terminator::Jump(edge) = &data.end {
            jumps.entry(edge.to).or_default().push(block);
        }
    }
    jumps
}

/// Keeps only the block's parameters, and the arguments for them, whose flag is set.
pub(super) fn retain_params(function: &mut Function, block: Block, from: &[Block], keep: &[bool]) {
    let retain = |values: &mut Vec<_>| {
        let mut flags = keep.iter();
        values.retain(|_| flags.next() == Some(&true));
    };
    retain(&mut function.blocks[block].params);
    for &source in from {
        if let Terminator::Jump(edge) = &mut function.blocks[source].end {
            retain(&mut edge.args);
        }
    }
}

/// Replaces each parameter that is only ever given one other value.
pub(super) fn remove_trivial_params(function: &mut Function) {
    let jumps = jumps(function);
    let order = reverse_postorder(function);
    let mut aliases = Aliases::default();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &order {
            let Some(from) = jumps.get(block) else { continue };
            let mut keep = Vec::new();
            for (index, &param) in function.blocks[block].params.iter().enumerate() {
                let given = from
                    .iter()
                    .map(|&source| aliases.resolve(function.blocks[source].end.args()[index]));
                let mut others = given.filter(|&value| value != param);
                let only = others.next().filter(|&first| others.all(|value| value == first));
                // A parameter whose type is the narrower one says something that its value does not.
                let only = only.filter(|&value| function.ty(param).includes(function.ty(value)));
                keep.push(only.is_none());
                if let Some(value) = only {
                    aliases.insert(param, value);
                }
            }
            if keep.contains(&false) {
                retain_params(function, block, from, &keep);
                changed = true;
            }
        }
    }
    aliases.apply(function);
}

/// Appends a block to the only one that jumps to it.
pub(super) fn merge_chains(function: &mut Function) {
    let jumps = jumps(function);
    for block in reverse_postorder(function) {
        while let Terminator::Jump(edge) = &function.blocks[block].end
            && jumps[edge.to].len() == 1
        {
            let edge = edge.clone();
            let next = std::mem::take(&mut function.blocks[edge.to]);
            for (&param, &arg) in next.params.iter().zip(&edge.args) {
                let cast = crate::Inst::new(
                    crate::Op::Cast,
                    &[arg],
                    &[param],
                    function.values[param].origin,
                );
                function.blocks[block].insts.push(cast);
            }
            function.blocks[block].insts.extend(next.insts);
            function.blocks[block].end = next.end;
        }
    }
}

/// Gives odds to each branch of which one side can only end in a trap.
pub(super) fn bet_against_traps(function: &mut Function) {
    let mut doomed: ArenaMap<Block, ()> = ArenaMap::new();
    for block in reverse_postorder(function).into_iter().rev() {
        let is_doomed = match &mut function.blocks[block].end {
            Terminator::Trap { .. } => true,
            Terminator::Jump(edge) => doomed.contains_idx(edge.to),
            Terminator::Branch { then, otherwise, odds, .. } => {
                let sides = [*then, *otherwise].map(|side| doomed.contains_idx(side));
                match sides {
                    [false, true] if *odds == Odds::Unknown => *odds = Odds::Likely,
                    [true, false] if *odds == Odds::Unknown => *odds = Odds::Unlikely,
                    _ => {}
                }
                sides == [true, true]
            }
            Terminator::Return(_) | Terminator::Unreachable => false,
        };
        if is_doomed {
            doomed.insert(block, ());
        }
    }
}
