//! Reuses a value that a dominating instruction has already computed.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Aliases;
use crate::analysis::cfg::Cfg;
use crate::{Block, Constant, Function, Inst, Op, Path, Ty, Value, Values};

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Computed(Op, Values, Option<Ty>),
    /// By address, because a constant can be too large to compare.
    Data(*const Constant, Ty),
}

pub(super) fn remove(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut aliases = Aliases::default();
    let mut known: FxHashMap<Key, Vec<(Block, Value)>> = FxHashMap::default();
    // Keeps each constant alive, so that its address stays its own.
    let mut removed = Vec::new();
    for &block in &cfg.order {
        // Only those read since the last change, so that no old version of a root is kept alive.
        let mut inner_arrays: FxHashMap<Value, (Path, Values)> = FxHashMap::default();
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            for arg in &mut inst.args {
                *arg = aliases.resolve(*arg);
            }
            // Reading through an inner array leaves no borrow of it behind.
            if let Op::Get(path) = &mut inst.op
                && let Some((outer_path, outer_args)) = inner_arrays.get(&inst.args[0])
            {
                path.insert_from_slice(0, outer_path);
                inst.args = outer_args.iter().chain(&inst.args[1..]).copied().collect();
            }
            let same = if inst.op == Op::Cast
                && function.ty(inst.result()).includes(function.ty(inst.subject()))
            {
                Some(inst.subject())
            } else {
                key(function, &inst)
                    .and_then(|key| earlier(known.entry(key), &cfg, block, inst.result()))
            };
            match &inst.op {
                Op::Int(_) => function.values[inst.result()].name = None,
                Op::Get(path) if matches!(function.ty(inst.result()), Ty::Array(..)) => {
                    inner_arrays
                        .insert(same.unwrap_or(inst.result()), (path.clone(), inst.args.clone()));
                }
                op if !op.is_pure()
                    && !inst.args.iter().all(|&arg| function.ty(arg).range().is_some()) =>
                {
                    inner_arrays.clear()
                }
                _ => {}
            }
            match same {
                Some(value) => {
                    aliases.insert(inst.result(), value);
                    removed.push(inst);
                }
                None => function.blocks[block].insts.push(inst),
            }
        }
    }
    aliases.apply(function);
}

/// An equal value that dominates the block. Failing that, records this one.
fn earlier(
    entry: Entry<Key, Vec<(Block, Value)>>,
    cfg: &Cfg,
    block: Block,
    value: Value,
) -> Option<Value> {
    /// Bounds the search, which would be quadratic in a long `else if` chain.
    const RECENT: usize = 8;
    let candidates = entry.or_default();
    let found =
        candidates.iter().rev().take(RECENT).find(|(above, _)| cfg.dominates(*above, block));
    let found = found.map(|&(_, value)| value);
    if found.is_none() {
        candidates.push((block, value));
    }
    found
}

fn key(function: &Function, inst: &Inst) -> Option<Key> {
    let ty = || function.ty(inst.result()).clone();
    match &inst.op {
        Op::Data(constant) => Some(Key::Data(Arc::as_ptr(constant), ty())),
        Op::Cast | Op::Float(_) | Op::ToFloat | Op::FloatToInt => {
            Some(Key::Computed(inst.op.clone(), inst.args.clone(), Some(ty())))
        }
        // Equal integers may have different ranges, but equal leaves may be packed as different records.
        op if op.is_pure() => {
            let ty = function.ty(inst.result()).range().is_none().then(ty);
            Some(Key::Computed(op.clone(), inst.args.clone(), ty))
        }
        _ => None,
    }
}
