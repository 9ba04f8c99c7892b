//! Copies a run that is added to the very text or list that it lies in, as in `t += t[a..<b]`.
//! Sharing it would make the change copy all of the collection.
//!
//! ```text
//! piece = Get t[a..<b]             piece = Get t[a..<b]
//! u = Append t, piece       =>     copy = Append "", piece
//!                                  u = Append t, copy
//! ```

use super::lenders::Lenders;
use crate::analysis::cfg::Cfg;
use crate::{Builder, Bulk, Constant, Function, Inst, Op, Program, Runtime, Ty, Value};

pub(super) fn copy_out(function: &mut Function, cfg: &Cfg, program: &Program) {
    let adds_run =
        |inst: &Inst| matches!(inst.op, Op::Runtime(Runtime::Append) | Op::Bulk(Bulk::Extend));
    let mut lenders = None;
    for &block in &cfg.order {
        if !function.blocks[block].insts.iter().any(adds_run) {
            continue;
        }
        let lenders = lenders.get_or_insert_with(|| Lenders::new(function, cfg, program));
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            if adds_run(&inst) && lenders.chain(inst.args[1])[1..].contains(&inst.subject()) {
                inst.args[1] = function.build(block, |b| {
                    b.origin = inst.origin;
                    copied(b, inst.args[1])
                });
            }
            function.blocks[block].insts.push(inst);
        }
    }
}

fn copied(b: &mut Builder, run: Value) -> Value {
    if *b.ty(run) == Ty::Text {
        let empty = b.emit(Op::Data(Constant::Text("".into()).into()), &[], Ty::Text);
        return b.change(Op::Runtime(Runtime::Append), &[empty, run]);
    }
    let list = b.copy_to_list(run);
    b.whole_view(list)
}
