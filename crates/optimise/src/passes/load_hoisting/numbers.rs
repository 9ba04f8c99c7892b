//! Hoists the numbers that later passes want early. An `Int` is then tested to be small only once,
//! and an element that bounds the loop lets its iterations be counted.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Builder, Function, Inst, Op, Terminator, Value};
use indexmap::IndexMap;

use super::Hoister;
use crate::edit::{Duplicate, StandIns};

pub(super) fn hoist(b: &mut Builder, mut hoister: Hoister) -> Option<StandIns> {
    let Hoister { analyses, id, .. } = hoister;
    let wanted = wanted(&b.function, analyses, id).into_iter();
    let hoisted: Vec<(Value, Value)> =
        wanted.filter_map(|load| Some((load, invariant(b, &mut hoister, load)?))).collect();
    if hoisted.is_empty() {
        return None;
    }
    let copy = Duplicate::new(&mut b.function, analyses.cfg.blocks_of(id));
    b.jump(copy.blocks[&hoister.original.to], hoister.original.args);
    let hoisted: IndexMap<Value, Value> =
        hoisted.into_iter().map(|(load, number)| (copy.value(load), number)).collect();
    for &twin in copy.blocks.values() {
        for inst in &mut b.function.blocks[twin].insts {
            if let Some(&number) = inst.results.first().and_then(|load| hoisted.get(load)) {
                *inst = Inst::new(Op::Cast, &[number], &inst.results, inst.origin);
            }
        }
    }
    Some(copy.values.into_iter().collect())
}

/// The `Int`s that every iteration loads, and the numbers that the header loads to compare.
fn wanted(function: &Function, analyses: &Analyses, id: LoopId) -> Vec<Value> {
    let cfg = &analyses.cfg;
    let mut wanted = Vec::new();
    for &block in cfg.blocks_of(id) {
        if !cfg.latches(id).all(|latch| cfg.dominates(block, latch)) {
            continue;
        }
        let data = &function.blocks[block];
        let test = match data.end {
            Terminator::Branch { condition, .. } if block == cfg.header(id) => {
                analyses.inst(function, condition)
            }
            _ => None,
        };
        let compared = test.into_iter().flat_map(|test| &test.args);
        let bounds: Vec<Value> = compared.map(|&arg| analyses.uncast(function, arg)).collect();
        let loads = data.insts.iter().filter(|inst| element_load(inst).is_some()).map(Inst::result);
        wanted.extend(loads.filter(|load| {
            let ty = function.ty(*load);
            ty.is_tagged() || ty.range().is_some() && bounds.contains(load)
        }));
    }
    wanted
}

/// The operands of a plain `root[index]`.
fn element_load(inst: &Inst) -> Option<(Value, Value)> {
    let load = inst.as_load()?;
    Some((load.root, load.index()?))
}

/// Gets the value before the loop. `None`, and nothing is tested, unless it is the same in every
/// iteration.
fn invariant(b: &mut Builder, hoister: &mut Hoister, value: Value) -> Option<Value> {
    if !hoister.analyses.is_inside(hoister.id, value) {
        return Some(value);
    }
    let (root, index) = element_load(hoister.analyses.inst(&b.function, value)?)?;
    let index = hoister.indexes.value(b, index)?;
    // A text has bytes, but no element type.
    b.ty(root).element()?;
    let root = invariant(b, hoister, root)?;
    Some(hoister.load(b, root, index))
}
