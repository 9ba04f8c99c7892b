//! An element that is read stays borrowed from its collection, unless the collection is given up
//! or changed while the element is still needed. Then the element is copied, which is far cheaper
//! than copying the collection.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::liveness::{Live, Liveness};
use super::uses::{self, Use, is_managed};
use crate::analysis::cfg::Cfg;
use crate::{Function, Inst, Op, Program, Ty, Value};

/// For each borrowed element or view, the value that it lies in.
pub(super) fn lenders(function: &Function) -> ArenaMap<Value, Value> {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    let reads =
        insts.filter(|inst| matches!(inst.op, Op::Get(_)) && is_managed(function, inst.results[0]));
    reads.map(|inst| (inst.results[0], inst.args[0])).collect()
}

pub(super) fn copy_endangered(function: &mut Function, cfg: &Cfg, program: &Program) {
    let endangered = endangered(function, cfg, program);
    if endangered.is_empty() {
        return;
    }
    for &block in &cfg.order {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            let copy =
                inst.results.first().copied().filter(|result| endangered.contains(result)).map(
                    |owned| {
                        inst.results[0] = function.value_like(owned);
                        Inst::new(Op::Copy, &inst.results, &[owned], inst.origin)
                    },
                );
            function.blocks[block].insts.extend([inst].into_iter().chain(copy));
        }
    }
}

fn endangered(function: &Function, cfg: &Cfg, program: &Program) -> FxHashSet<Value> {
    let lenders = lenders(function);
    let mut endangered = FxHashSet::default();
    if lenders.iter().next().is_none() {
        return endangered;
    }
    let liveness = Liveness::new(function, cfg, |_| None);
    let mut step = |live: &mut Live, uses: Vec<Use>| {
        live.extend(uses.iter().filter(|used| !used.consumes).map(|used| used.value));
        // Giving up a borrowed value only copies it.
        for given_up in
            uses.iter().filter(|used| used.consumes && !lenders.contains_idx(used.value))
        {
            for &value in live.iter() {
                let chain =
                    || std::iter::successors(Some(value), |&value| lenders.get(value).copied());
                if value != given_up.value && chain().last() == Some(given_up.value) {
                    // A view cannot be copied, but the element that it looks into can.
                    let copiable = |&link: &Value| {
                        link != given_up.value && !matches!(function.ty(link), Ty::View(_))
                    };
                    endangered.extend(chain().find(copiable));
                }
            }
        }
        live.extend(uses.iter().map(|used| used.value));
    };
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut live = liveness.after(function, block);
        step(&mut live, uses::of_end(function, &data.end));
        for inst in data.insts.iter().rev() {
            for result in &inst.results {
                live.remove(result);
            }
            step(&mut live, uses::of_inst(function, inst, program));
        }
    }
    endangered
}
