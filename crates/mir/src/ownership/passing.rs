//! Decides which parameters a function takes over, and which of its results only borrow.
//!
//! This is the borrow inference of Ullrich and de Moura, *Counting Immutable Beans* (2019): each
//! parameter starts as borrowed, and becomes owned once something consumes it. Likewise each view or
//! text among the results starts as borrowed, and stays so if it always lies in borrowed parameters:
//!
//! ```text
//! fn tail(xs: [u8]) -> [u8] { xs[1..<xs.len] }      neither counts nor copies, even of an array
//! ```

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lenders::{Lenders, Param};
use super::{merges, uses};
use crate::analysis::cfg::Cfg;
use crate::{FnRef, Function, Op, Passing, Program, Terminator, Ty, Value};

pub(super) fn choose(program: &mut Program) {
    let roots: FxHashSet<FnRef> = program.roots().into_iter().collect();
    let mut callers: FxHashMap<FnRef, Vec<FnRef>> = FxHashMap::default();
    for (name, function) in &mut program.functions {
        for callee in function.callees() {
            callers.entry(callee).or_default().push(name.clone());
        }
        if !roots.contains(name) {
            suppose_borrowing(function);
        }
    }
    // Callees tend to come after their callers, so the last is looked at first.
    let mut pending: IndexSet<FnRef> = program.functions.keys().cloned().collect();
    while let Some(name) = pending.pop() {
        if !roots.contains(&name) && program.change(&name, revise) {
            pending.extend(callers.get(&name).into_iter().flatten().cloned());
            pending.insert(name);
        }
    }
}

fn suppose_borrowing(function: &mut Function) {
    for (index, output) in function.results.iter().enumerate() {
        if matches!((&output.ty, output.inout), (Ty::View(_), _) | (Ty::Text, None)) {
            function.borrowing.results.insert(index, BTreeSet::new());
            output.inout.into_iter().for_each(|param| function.passing[param] = Passing::Borrowed);
        }
    }
}

/// Whether the signature has changed.
fn revise(function: &mut Function, program: &Program) -> bool {
    let cfg = Cfg::new(function);
    let lenders = merges::choose(function, &cfg, program);
    let results = borrowed_results(function, &cfg, &lenders);
    let has_changed = results != function.borrowing.results;
    function.borrowing.results = results;
    let passing = wanted(function, &cfg, &lenders, program);
    std::mem::replace(&mut function.passing, passing) != function.passing || has_changed
}

fn borrowed_results(
    function: &Function,
    cfg: &Cfg,
    lenders: &Lenders,
) -> BTreeMap<usize, BTreeSet<usize>> {
    let mut results = function.borrowing.results.clone();
    for &block in &cfg.order {
        let Terminator::Return(values) = &function.blocks[block].end else { continue };
        results.retain(|&index, sources| {
            let chain = lenders.chain(values[index]);
            let position = |link| function.params().iter().position(|param| param == link);
            sources.extend(chain.iter().filter_map(position));
            chain.iter().all(|&link| lenders.is_borrowed(link))
        });
    }
    results
}

fn wanted(function: &Function, cfg: &Cfg, lenders: &Lenders, program: &Program) -> Vec<Passing> {
    let consumed = consumed(function, cfg, lenders, program);
    // What the function does on every call, it may as well leave to the callers that need it done.
    let first = function.blocks[function.entry].insts.iter();
    let copied = FxHashSet::from_iter(first.filter(|it| it.op == Op::Copy).map(|it| it.subject()));
    let mut passing = function.passing.clone();
    for (param, passing) in function.params().iter().zip(&mut passing) {
        let takes_over = match function.ty(*param) {
            // The caller may have to copy its elements, where this keeps it only now and then.
            Ty::View(_) => false,
            // The caller may have to copy all of it. But a copy here would share its elements, and
            // then none of them could be changed in place.
            array @ Ty::Array(..) => program.holds_heap(array) && copied.contains(param),
            _ => consumed.contains(param),
        };
        if takes_over {
            *passing = Passing::Owned;
        }
    }
    for (index, output) in function.results.iter().enumerate() {
        if let Some(param) =
            output.inout.filter(|_| !function.borrowing.results.contains_key(&index))
        {
            passing[param] = Passing::Owned;
        }
    }
    passing
}

/// Includes what is lent to a block's parameter that is consumed.
fn consumed(
    function: &Function,
    cfg: &Cfg,
    lenders: &Lenders,
    program: &Program,
) -> FxHashSet<Value> {
    let mut merges = FxHashMap::default();
    let mut pending = Vec::new();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let uses = data.insts.iter().flat_map(|inst| uses::of_inst(function, inst, program));
        let uses = uses.chain(lenders.uses_of_end(function, &data.end));
        pending.extend(uses.filter(|used| used.consumes).map(|used| used.value));
        merges.extend(Param::all(function, block).map(|param| (param.value, param)));
    }
    let mut consumed = FxHashSet::default();
    while let Some(value) = pending.pop() {
        if consumed.insert(value) {
            pending
                .extend(merges.get(&value).into_iter().flat_map(|it| it.arguments(function, cfg)));
        }
    }
    consumed
}
