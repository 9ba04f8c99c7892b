//! What a load or a store reaches within a collection.

use ambit_mir::{Function, Inst, Op, Program, Step, Ty, Value};

/// The type of the memory that is accessed. That of a value from it may rest on a check.
pub(crate) fn element_ty(program: &Program, function: &Function, inst: &Inst) -> Option<Ty> {
    let (Op::Get(path) | Op::Set(path)) = &inst.op else { return None };
    Some(program.at_path(function.ty(inst.args[0]), path))
}

/// Each index of the access, with the length of the inner array that it is for. `None` for a path
/// that leads through anything else.
pub(crate) fn indexes(function: &Function, inst: &Inst) -> Option<Vec<(Value, Option<u64>)>> {
    let (Op::Get(path) | Op::Set(path)) = &inst.op else { return None };
    let count = path.iter().take_while(|step| **step == Step::Index).count();
    let mut ty = function.ty(inst.args[0]);
    let mut indexes = Vec::new();
    for &index in &inst.args[1..=count] {
        match *ty {
            Ty::Array(_, length) => indexes.push((index, Some(length))),
            _ if indexes.is_empty() => indexes.push((index, None)),
            _ => return None,
        }
        ty = ty.element()?;
    }
    (count > 0 && path[count..].iter().all(|step| matches!(step, Step::Field(_))))
        .then_some(indexes)
}
