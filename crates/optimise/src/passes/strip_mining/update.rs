//! Recognises `xs[i] += e` and `xs[i] -= e`. Such a store need not wait for the block's test: it
//! wraps, so the opposite operation takes it back.

use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::{Arith, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::edit::lane;

pub(super) struct Update {
    /// `Add` or `Sub`.
    pub op: Arith,
    pub old: Value,
    pub addend: Value,
}

impl Update {
    /// For a loop in which no step reads what an earlier one stores.
    pub(super) fn find(counted: &CountedLoop) -> Option<Self> {
        let CountedLoop { function, analyses, id, .. } = *counted;
        let stores: Vec<_> =
            analyses.insts(function, id).filter(|inst| matches!(inst.op, Op::Set(_))).collect();
        let ([store], [_, _]) = (&stores[..], &function.blocks[analyses.cfg.header(id)].params[..])
        else {
            return None;
        };
        let (&stored, place) = store.args.split_last()?;
        let sum = analyses.inst(function, analyses.uncast(function, stored))?;
        let is_old = |value| {
            analyses.inst(function, value).is_some_and(|load| {
                matches!((&load.op, &store.op), (Op::Get(from), Op::Set(to)) if from == to)
                    && load.args[..] == *place
            })
        };
        let update = match (&sum.op, &sum.args[..]) {
            (&Op::Arith(op @ (Arith::Add | Arith::Sub)), &[old, addend]) if is_old(old) => {
                Self { op, old, addend }
            }
            (Op::Arith(Arith::Add), &[addend, old]) if is_old(old) => {
                Self { op: Arith::Add, old, addend }
            }
            _ => return None,
        };
        let element = function.ty(store.args[0]).element()?;
        let wraps = place.len() == 2 && lane(element.range()?, 1).as_ref() == element.range();
        (wraps && update.repeats(counted, store.args[0])).then_some(update)
    }

    /// Whether the same steps add the same again, whatever the collection holds by then.
    fn repeats(&self, counted: &CountedLoop, root: Value) -> bool {
        let CountedLoop { function, analyses, id, .. } = *counted;
        let mut changed: FxHashSet<Value> = [root].into_iter().collect();
        for &block in analyses.cfg.blocks_of(id) {
            let data = &function.blocks[block];
            for inst in &data.insts {
                if inst.args.iter().any(|arg| changed.contains(arg)) {
                    changed.extend(&inst.results);
                }
            }
            let stays = data.end.successors().iter().all(|&next| analyses.cfg.contains(id, next));
            match &data.end {
                Terminator::Branch { condition, .. } if stays && changed.contains(condition) => {
                    return false;
                }
                Terminator::Jump(edge) if edge.to != analyses.cfg.header(id) => {
                    let pairs = edge.args.iter().zip(&function.blocks[edge.to].params);
                    let params: Vec<_> = pairs.filter(|(arg, _)| changed.contains(arg)).collect();
                    changed.extend(params.into_iter().map(|(_, param)| param));
                }
                _ => {}
            }
        }
        !changed.contains(&self.addend)
    }
}

pub(super) fn opposite(op: Arith) -> Arith {
    if op == Arith::Add { Arith::Sub } else { Arith::Add }
}
