//! Copies a part of a collection that is needed for longer than it can stay there.
//!
//! An element that is read stays borrowed, unless the collection is given up or changed while the
//! element is still needed. Then the element is copied, which is far cheaper than copying the
//! collection. An array that is lent out is changed where it lies, unless some version of it is
//! needed after the loan. Then the borrower gets a copy, and the `Restore` writes it back.
//!
//! ```text
//! x = Get xs[i]                   old = Get xs[i]
//! ys = Set xs[i], 0        =>     x = Copy old
//! return ys, x                    ys = Set xs[i], 0
//!                                 return ys, x
//! ```

use rustc_hash::FxHashSet;

use super::lenders::Lenders;
use super::liveness::{Live, Liveness};
use super::loans::Loans;
use super::uses::{self, Use};
use crate::analysis::cfg::Cfg;
use crate::{Function, Inst, Op, Program, Ty, Value};

pub(super) fn copy_endangered(function: &mut Function, cfg: &Cfg, program: &Program) {
    let elements = elements_that_outlive_their_root(function, cfg, program);
    copy_at_definition(function, cfg, &elements);
    let parts = parts_that_outlive_their_loan(function, cfg, program);
    copy_at_definition(function, cfg, &parts);
}

/// Each of the values is the last result of an instruction.
fn copy_at_definition(function: &mut Function, cfg: &Cfg, values: &FxHashSet<Value>) {
    if values.is_empty() {
        return;
    }
    for &block in &cfg.order {
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            let copy = inst.results.last_mut().filter(|last| values.contains(last)).map(|last| {
                let owned = std::mem::replace(last, function.value_like(*last));
                Inst::new(Op::Copy, &[*last], &[owned], inst.origin)
            });
            function.blocks[block].insts.extend([inst].into_iter().chain(copy));
        }
    }
}

fn elements_that_outlive_their_root(
    function: &Function,
    cfg: &Cfg,
    program: &Program,
) -> FxHashSet<Value> {
    let lenders = Lenders::new(function, cfg);
    let borrower = |value: Value| lenders.has_lender(value).then_some(value);
    let liveness = Liveness::new(function, cfg, borrower);
    let mut endangered = FxHashSet::default();
    let mut step = |live: &mut Live, uses: Vec<Use>| {
        let (consumed, lent): (Vec<Use>, Vec<Use>) = uses.iter().partition(|used| used.consumes);
        live.extend(lent.iter().filter_map(|used| borrower(used.value)));
        // Giving up a borrowed value only copies it.
        let owned = consumed.iter().map(|used| used.value).filter(|&own| !lenders.is_borrowed(own));
        let given_up: FxHashSet<Value> = owned.collect();
        if !given_up.is_empty() {
            for &value in live.iter() {
                if lenders.owners(value).any(|owner| given_up.contains(&owner)) {
                    // A view cannot be copied, but the element that it looks into can.
                    let can_copy = |&link: &Value| {
                        lenders.has_lender(link)
                            && !matches!(function.ty(link), Ty::View(_) | Ty::InoutView(_))
                    };
                    endangered.extend(lenders.chain(value).into_iter().find(can_copy));
                }
            }
            // Each is settled, and a wide struct would have them all looked at again and again.
            live.retain(|value| !endangered.contains(value));
        }
        live.extend(consumed.iter().filter_map(|used| borrower(used.value)));
    };
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut live = liveness.after(function, block);
        step(&mut live, lenders.uses_of_end(function, &data.end));
        for inst in data.insts.iter().rev() {
            for result in &inst.results {
                live.remove(result);
            }
            step(&mut live, uses::of_inst(function, inst, program));
        }
    }
    endangered
}

fn parts_that_outlive_their_loan(
    function: &Function,
    cfg: &Cfg,
    program: &Program,
) -> FxHashSet<Value> {
    let mut parts = FxHashSet::default();
    let mut insts = cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
    if !insts.any(|inst| matches!(inst.op, Op::Restore(_))) {
        return parts;
    }
    let (lenders, loans) = (Lenders::new(function, cfg), Loans::new(function, cfg, program));
    let residents = |value: Value| {
        let is_array = |&owner: &Value| matches!(function.ty(owner), Ty::Array(..));
        lenders.owners(value).filter(is_array).filter(|&owner| loans.part_holding(owner).is_some())
    };
    let liveness = Liveness::new(function, cfg, residents);
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let mut live = liveness.after(function, block);
        live.extend(data.end.args().iter().flat_map(|&arg| residents(arg)));
        for inst in data.insts.iter().rev() {
            let evicted = live.iter().filter(|&&array| loans.is_evicted_by(array, inst));
            parts.extend(evicted.filter_map(|&array| loans.part_holding(array)));
            live.retain(|array| !inst.results.contains(array));
            live.extend(inst.args.iter().flat_map(|&arg| residents(arg)));
        }
    }
    parts
}
