//! Recognises `xs[i] += e` and `xs[i] -= e`. Such a store need not wait for the strip's test: it
//! wraps, so the opposite operation takes it back.

use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::{Arith, Inst, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::machine::fills_lane;

pub(super) struct Update {
    /// `Add` or `Sub`.
    pub op: Arith,
    pub old: Value,
    pub addend: Value,
}

impl Update {
    /// For a loop in which no iteration reads what an earlier one stores.
    pub(super) fn find(counted: &CountedLoop) -> Option<Self> {
        let CountedLoop { function, analyses, id, .. } = *counted;
        let stores: Vec<_> = analyses.insts(function, id).filter_map(Inst::as_store).collect();
        // The loop carries only the counter and the collection.
        let (&[store], [_, _]) =
            (&stores[..], &function.blocks[analyses.cfg.header(id)].params[..])
        else {
            return None;
        };
        let sum = analyses.inst(function, analyses.uncast(function, store.value))?.as_arith()?;
        let is_old =
            |value| analyses.inst(function, value).and_then(Inst::as_load) == Some(store.to);
        let (old, addend) = match sum.op {
            Arith::Add | Arith::Sub if is_old(sum.left) => (sum.left, sum.right),
            Arith::Add if is_old(sum.right) => (sum.right, sum.left),
            _ => return None,
        };
        let update = Self { op: sum.op, old, addend };
        let wraps = fills_lane(function.ty(store.to.root).element()?.range()?);
        (wraps && update.repeats(counted, store.to.root)).then_some(update)
    }

    /// Whether the same iterations add the same again, whatever the collection holds by then.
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
