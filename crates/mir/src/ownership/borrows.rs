//! Copies a part of a collection that is needed for longer than it can stay there.
//!
//! An element that is read stays borrowed, unless the collection is given up or changed while the
//! element is still needed. Then the element is copied, which is far cheaper than copying the
//! collection. A view is copied likewise: that shares its list, which the change then copies, or else
//! copies its elements out of an array. An array that is lent out is changed where it lies, unless some version of it is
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
use super::merges;
use super::uses::{self, Use};
use crate::analysis::cfg::Cfg;
use crate::{Function, Inst, Op, Program, Ty, Value};

pub(super) fn copy_endangered(function: &mut Function, cfg: &Cfg, program: &Program) {
    // A copy can make an owner of a block's parameter, whose own parts may then be in danger.
    loop {
        let lenders = merges::choose(function, cfg, program);
        let elements = elements_that_outlive_their_root(function, cfg, &lenders, program);
        if elements.is_empty() {
            break;
        }
        copy_at_definition(function, cfg, &elements);
    }
    let parts = parts_that_outlive_their_loan(function, cfg, program);
    copy_at_definition(function, cfg, &parts);
}

fn copy_at_definition(function: &mut Function, cfg: &Cfg, values: &FxHashSet<Value>) {
    if values.is_empty() {
        return;
    }
    let copies = |function: &mut Function, defined: &mut [Value]| {
        let wanted = defined.iter_mut().filter(|value| values.contains(value));
        Vec::from_iter(wanted.map(|value| {
            let owned = std::mem::replace(value, function.value_like(*value));
            Inst::new(Op::Copy, &[*value], &[owned], function.values[owned].origin)
        }))
    };
    for &block in &cfg.order {
        let mut params = std::mem::take(&mut function.blocks[block].params);
        let mut insts = copies(function, &mut params);
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            let after = copies(function, &mut inst.results);
            insts.extend([inst].into_iter().chain(after));
        }
        (function.blocks[block].params, function.blocks[block].insts) = (params, insts);
    }
}

/// What to copy to save a value from the change of its owner. A view of an array would go to the
/// heap, and the array does not. `None` leaves it to the change to copy the owner.
fn cheapest_copy(function: &Function, lenders: &Lenders, value: Value) -> Option<Value> {
    /// Copying more elements than this takes longer than allocating.
    const LONGEST_ARRAY: u64 = 1024;
    match (function.ty(value), lenders.of(value)) {
        (Ty::View(_), &[array]) if matches!(function.ty(array), Ty::Array(_, ..=LONGEST_ARRAY)) => {
            lenders.is_borrowed(array).then_some(array)
        }
        _ => Some(value),
    }
}

fn elements_that_outlive_their_root(
    function: &Function,
    cfg: &Cfg,
    lenders: &Lenders,
    program: &Program,
) -> FxHashSet<Value> {
    let borrower = |value: Value| (!lenders.of(value).is_empty()).then_some(value);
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
                    endangered.extend(cheapest_copy(function, lenders, value));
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
    let (lenders, loans) =
        (Lenders::new(function, cfg, program), Loans::new(function, cfg, program));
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
