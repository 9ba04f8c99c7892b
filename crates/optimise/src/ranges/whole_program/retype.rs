//! Writes the slots' ranges into the program's types.

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::simplify::simplify;
use ambit_mir::{Function, Inst, Op, Program, Record, Ty, Value};
use rustc_hash::FxHashMap;

use super::SlotRanges;
use super::flows::{Flows, FunctionId, Slot};
use super::memory::{Holder, Memory, innermost};
use crate::ranges::is_cheaper;

/// Gives the functions that have learned of a narrower range.
pub(super) fn apply(
    program: &mut Program,
    memory: &Memory,
    flows: &[Flows],
    ranges: &SlotRanges,
) -> Vec<FunctionId> {
    for (holder, slot) in memory.retypable() {
        if let Some((ty, range)) = type_of(program, holder).zip(ranges.get(&slot)) {
            untag(ty, range);
        }
    }
    for (id, function) in program.functions.values_mut().enumerate() {
        for (position, output) in function.results.iter_mut().enumerate() {
            let range = ranges.get(&Slot::Result(id, position)).filter(|_| !flows[id].is_root);
            if let Some(ty) = range.and_then(|range| narrower(&output.ty, range)) {
                output.ty = ty;
            }
        }
    }
    let mut changed = Vec::new();
    for (id, own) in flows.iter().enumerate() {
        let sources = source_types(program, &program.functions[id]);
        let function = &mut program.functions[id];
        let narrowed = |&(value, slot): &(Value, Slot)| {
            Some((value, narrower(function.ty(value), ranges.get(&slot)?)?))
        };
        let narrowed: FxHashMap<Value, Ty> = own.reads.iter().filter_map(narrowed).collect();
        if !narrowed.is_empty() {
            narrow_reads(function, &narrowed, &sources);
            changed.push(id);
        }
    }
    changed
}

fn type_of<'p>(program: &'p mut Program, holder: &Holder) -> Option<&'p mut Ty> {
    Some(match *holder {
        Holder::Value(id, value) => &mut program.functions[id].values[value].ty,
        Holder::Result(id, position) => &mut program.functions[id].results[position].ty,
        Holder::Field(Record::Struct(name), index) => &mut program.structs[&name].fields[index].1,
        Holder::Field(..) => return None,
    })
}

/// An `Int` in memory becomes a machine integer if a word holds it. A type with bounds stays as the
/// source has chosen it.
fn untag(ty: &mut Ty, range: &Interval) {
    let declared = innermost(ty).filter(|declared| !declared.is_bounded());
    let range = declared.and_then(|declared| declared.meet(range));
    if let Some(range) = range.filter(|range| range.bits().is_some_and(|bits| bits <= 64)) {
        *innermost_mut(ty) = Ty::Int(range);
    }
}

fn innermost_mut(ty: &mut Ty) -> &mut Ty {
    match ty {
        Ty::Array(inner, _)
        | Ty::List(inner)
        | Ty::View(inner)
        | Ty::InoutView(inner)
        | Ty::Box(inner)
        | Ty::Table(_, inner) => innermost_mut(Arc::make_mut(inner)),
        Ty::Int(_) | Ty::Float(_) | Ty::Text | Ty::Parts | Ty::Record(_) => ty,
    }
}

fn narrower(ty: &Ty, range: &Interval) -> Option<Ty> {
    let declared = ty.range()?;
    let both = declared.meet(range).filter(|both| both != declared)?;
    is_cheaper(declared, &both).then(|| Ty::int(both))
}

/// For each integer that is loaded or that a call gives, the type of the memory or of the result.
fn source_types(program: &Program, function: &Function) -> FxHashMap<Value, Ty> {
    let mut types = FxHashMap::default();
    for inst in function.blocks.values().flat_map(|block| &block.insts) {
        match (&inst.op, inst.access(), inst.results.last()) {
            (Op::Get(_) | Op::Take(_), Some(from), Some(&part)) => {
                types.insert(part, program.at_path(function.ty(from.root), from.path));
            }
            (Op::Call(callee), ..) => {
                let outputs = program.functions.get(callee).into_iter().flat_map(|it| &it.results);
                types.extend(
                    inst.results.iter().zip(outputs).map(|(&it, own)| (it, own.ty.clone())),
                );
            }
            _ => {}
        }
    }
    types
}

/// A parameter just changes its type. Any other value comes with that of its source, and is cast.
fn narrow_reads(
    function: &mut Function,
    narrowed: &FxHashMap<Value, Ty>,
    sources: &FxHashMap<Value, Ty>,
) {
    for (&value, ty) in narrowed {
        function.values[value].ty = ty.clone();
    }
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            let mut casts = Vec::new();
            for result in inst.results.iter_mut().filter(|result| narrowed.contains_key(*result)) {
                let mut raw = function.values[*result].clone();
                raw.ty = sources[&*result].clone();
                let own = std::mem::replace(result, function.values.alloc(raw));
                casts.push(Inst::new(Op::Cast, &[*result], &[own], inst.origin));
            }
            block.insts.push(inst);
            block.insts.extend(casts);
        }
    }
    simplify(function);
}
