//! Stores into the slot that an earlier search has found, so that `t[k] = (t.get(k) ?? 0) + 1`
//! searches once when the key is there.
//!
//! ```text
//! slot = Find t, k                slot = Find t, k
//! …                        =>     …
//! u = Insert t, k, x              u = if slot >= 0 { Set t[slot], x } else { Insert t, k, x }
//! ```

use ambit_mir::analysis::Analyses;
use ambit_mir::{
    Builder, CompareOp, Function, Inst, Odds, Op, Operands, Point, Program, Step, Ty, Value,
};
use rustc_hash::FxHashMap;

use crate::edit;
use crate::pipeline::Context;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    let updates = find(function, cx.cache.get(function));
    // From the last, so that no point moves.
    for &(point, slot) in updates.iter().rev() {
        let rest = edit::split_before(function, point.block, point.index + 1);
        let insert = function.blocks[point.block].insts.pop().expect("it is last after the split");
        function.blocks[rest].params.push(insert.result());
        function.build(point.block, |b| {
            b.origin = insert.origin;
            let is_there = b.compare_to(CompareOp::Ge, slot, 0);
            let (there, missing) = b.branch(is_there, Odds::Unknown);
            b.block = there;
            let replaced = replace(b, cx.program, &insert, slot);
            b.jump(rest, vec![replaced]);
            b.block = missing;
            let added = b.change(Op::Insert, &insert.args);
            b.jump(rest, vec![added]);
        });
    }
    !updates.is_empty()
}

/// Each insertion whose key has been sought, with the slot.
fn find(function: &Function, analyses: &Analyses) -> Vec<(Point, Value)> {
    // A store into a value moves no entry.
    let sought = |mut table: Value, key: Value| {
        while let Some(store) = analyses.inst(function, table).and_then(Inst::as_store) {
            table = store.to.root;
        }
        (table, analyses.uncast(function, key))
    };
    let mut searches: FxHashMap<_, Vec<(Point, Value)>> = FxHashMap::default();
    let mut updates = Vec::new();
    for &block in &analyses.cfg.order {
        for (index, inst) in function.blocks[block].insts.iter().enumerate() {
            let point = Point { block, index };
            match inst.view() {
                Operands::Find { table, key } => {
                    searches.entry(sought(table, key)).or_default().push((point, inst.result()));
                }
                Operands::Insert { table, key, .. } if analyses.is_hot(block) => {
                    let mut earlier = searches.get(&sought(table, key)).into_iter().flatten();
                    let found = earlier.rfind(|(search, _)| search.dominates(point, &analyses.cfg));
                    updates.extend(found.map(|&(_, slot)| (point, slot)));
                }
                _ => {}
            }
        }
    }
    updates
}

fn replace(b: &mut Builder, program: &Program, insert: &Inst, slot: Value) -> Value {
    let Operands::Insert { table, value, .. } = insert.view() else {
        unreachable!("only an insertion is replaced")
    };
    let whole = match program.at_path(b.ty(table), &[Step::Entry]) {
        record @ Ty::Record(_) => b.emit(Op::Pack, value, record),
        _ => value[0],
    };
    let slot = b.cast(slot, Ty::length().range().expect("a length is an integer"));
    b.change(Op::Set([Step::Entry][..].into()), &[table, slot, whole])
}
