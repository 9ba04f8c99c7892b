//! Gives all versions of a collection that have the same length one value for it.

use la_arena::ArenaMap;

use super::Aliases;
use super::blocks::jumps;
use crate::analysis::cfg::reverse_postorder;
use crate::{Block, Function, Inst, Op, Ty, Value};

/// For a collection, the earlier version whose length it has. A value that is absent is its own.
pub fn length_sources(function: &Function) -> ArenaMap<Value, Value> {
    let jumps = jumps(function);
    let order = reverse_postorder(function);
    let has_length = |value: Value| {
        matches!(function.ty(value), Ty::List(_) | Ty::View(_) | Ty::InoutView(_) | Ty::Table(..))
    };
    // A parameter starts by assuming that its back edges keep the length, and gives that up for good.
    let mut sources: ArenaMap<Value, Value> = ArenaMap::new();
    let mut own: ArenaMap<Value, ()> = ArenaMap::new();
    loop {
        sources.clear();
        let source =
            |sources: &ArenaMap<Value, Value>, value| sources.get(value).copied().unwrap_or(value);
        let mut assumed = Vec::new();
        let mut visited: ArenaMap<_, ()> = ArenaMap::new();
        for &block in &order {
            let data = &function.blocks[block];
            for (index, &param) in
                data.params.iter().enumerate().filter(|(_, param)| has_length(**param))
            {
                let Some(from) = jumps.get(block).filter(|_| !own.contains_idx(param)) else {
                    continue;
                };
                let (forward, back): (Vec<Block>, Vec<Block>) =
                    from.iter().partition(|&&from| visited.contains_idx(from));
                let given = |from: Block| function.blocks[from].end.args()[index];
                let first = source(&sources, given(forward[0]));
                if forward.iter().all(|&from| source(&sources, given(from)) == first) {
                    sources.insert(param, first);
                    assumed.extend(back.into_iter().map(|from| (param, given(from))));
                }
            }
            for inst in &data.insts {
                for (result, arg) in function.keeps_length(inst) {
                    sources.insert(result, source(&sources, arg));
                }
            }
            visited.insert(block, ());
        }
        assumed.retain(|&(param, given)| source(&sources, given) != sources[param]);
        if assumed.is_empty() {
            return sources;
        }
        own.extend(assumed.into_iter().map(|(param, _)| (param, ())));
    }
}

/// Reads each length once, right where its collection is defined. So a length never keeps an old
/// version alive, and is plainly the same in every step of a loop that only stores.
pub(super) fn share(function: &mut Function) {
    let is_len = |inst: &Inst| inst.op == Op::Len;
    if !function.blocks.values().any(|block| block.insts.iter().any(is_len)) {
        return;
    }
    let sources = length_sources(function);
    let order = reverse_postorder(function);
    let mut lengths: ArenaMap<Value, Inst> = ArenaMap::new();
    let mut aliases = Aliases::default();
    for &block in &order {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        for inst in insts.iter_mut().filter(|inst| is_len(inst)) {
            let source = sources.get(inst.subject()).copied().unwrap_or(inst.subject());
            let shared = lengths.entry(source).or_insert_with(|| {
                let length = function.new_value(Ty::length(), inst.origin);
                Inst::new(Op::Len, &[source], &[length], inst.origin)
            });
            // A narrower type may hold only here, under some branch.
            match *function.ty(inst.result()) == Ty::length() {
                true => aliases.insert(inst.result(), shared.result()),
                false => (inst.op, *inst.subject_mut()) = (Op::Cast, shared.result()),
            }
        }
        insts.retain(|inst| !is_len(inst));
        function.blocks[block].insts = insts;
    }
    for &block in &order {
        let data = &mut function.blocks[block];
        let mut insts: Vec<Inst> =
            data.params.iter().filter_map(|&param| lengths.remove(param)).collect();
        for inst in std::mem::take(&mut data.insts) {
            let after: Vec<Inst> =
                inst.results.iter().filter_map(|&result| lengths.remove(result)).collect();
            insts.push(inst);
            insts.extend(after);
        }
        data.insts = insts;
    }
    aliases.apply(function);
}
