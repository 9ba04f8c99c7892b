//! Writes the store of a whole enum as one store for each of its leaves, so that each has a column.
//!
//! ```text
//! p = pack tag, n; xs = set xs[i] = p        becomes        xs = set xs[i].0 = tag; xs = set xs[i].1.0 = n
//! ```
//!
//! The analysis allows this, and the back end does not, as the variants share their memory.

use ambit_mir::{Function, Inst, Op, Path, Step, Ty, Value};
use rustc_hash::FxHashMap;

use super::Functions;

pub(super) fn unpack(function: &mut Function, functions: &dyn Functions) {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    let packs: FxHashMap<Value, Inst> = insts
        .filter(|inst| inst.op == Op::Pack)
        .map(|inst| (inst.result(), inst.clone()))
        .collect();
    let Function { blocks, values, .. } = function;
    for block in blocks.values_mut().filter(|_| !packs.is_empty()) {
        for inst in std::mem::take(&mut block.insts) {
            let Some((store, pack)) =
                inst.as_store().and_then(|store| Some((store, packs.get(&store.value)?)))
            else {
                block.insts.push(inst);
                continue;
            };
            let mut version = store.to.root;
            let paths = leaf_paths(&values[store.value].ty, store.to.path.into(), functions);
            for (path, &leaf) in paths.into_iter().zip(&pack.args) {
                let args = [&[version], store.to.operands, &[leaf]].concat();
                version = values.alloc(values[inst.result()].clone());
                block.insts.push(Inst::new(Op::Set(path), &args, &[version], inst.origin));
            }
            block.insts.push(Inst::new(Op::Cast, &[version], &inst.results, inst.origin));
        }
    }
}

/// The path to each leaf of what lies at the end of `path`.
fn leaf_paths(ty: &Ty, path: Path, functions: &dyn Functions) -> Vec<Path> {
    let Ty::Record(record) = ty else { return vec![path] };
    let fields = record.fields(|instance| functions.fields(instance)).into_iter().zip(0..);
    let longer = |index| path.iter().copied().chain([Step::Field(index)]).collect();
    fields.flat_map(|(field, index)| leaf_paths(&field, longer(index), functions)).collect()
}
