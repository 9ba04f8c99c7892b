//! Ties together the reads of one element of which neither comes before the other on every path.
//!
//! ```text
//! while at < n and xs[at] < limit { at += 1 }       same = <unknown>
//! if at < n { xs[at] - limit }                      each xs[at] is assumed to equal it
//! ```
//!
//! The read itself cannot be moved up to where both would share it, as it may be out of bounds there.
//! The unknown stands for the element if there is one, and otherwise for any number.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;
use ambit_mir::{Function, Inst, Op, Path, Point, Test, Ty, Value};
use indexmap::IndexMap;

/// Tells whether there were any. Equal reads that dominate each other must have been merged.
pub(super) fn tie(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function, &cfg);
    let mut reads: IndexMap<(Path, Vec<Value>), Vec<Value>> = IndexMap::new();
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        if let Some(read) = inst.as_load().filter(|_| function.ty(inst.result()).range().is_some())
        {
            let operands = inst.args.iter().map(|&own| definitions.uncast(function, own)).collect();
            reads.entry((read.path.into(), operands)).or_default().push(inst.result());
        }
    }
    let mut inserted: Vec<(Point, Inst)> = Vec::new();
    for ((_, operands), results) in reads.iter().filter(|(_, results)| results.len() > 1) {
        let latest = operands
            .iter()
            .map(|&own| definitions[own].point())
            .max_by_key(|point| point.rank(&cfg));
        let origin = function.values[results[0]].origin;
        let same = function.new_value(Ty::Int(Interval::ALL), origin);
        inserted.extend(
            latest.map(|point| (point, Inst::new(Op::Keep, &operands[..1], &[same], origin))),
        );
        for &read in results {
            let ordered = |pair: [Value; 2]| {
                (
                    definitions[read].point(),
                    Inst::new(Op::Assume(Test::Ordered), &pair, &[], origin),
                )
            };
            inserted.extend([[read, same], [same, read]].map(ordered));
        }
    }
    let is_changed = !inserted.is_empty();
    super::insert_all(function, inserted);
    is_changed
}
