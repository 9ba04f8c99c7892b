//! Which operands an instruction takes over.

use crate::{Consumes, Function, Inst, Op, Passing, Program, Terminator, Ty, Value};

/// An operand that has an owner, or borrows from one.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub position: usize,
    pub value: Value,
    pub consumes: bool,
}

pub(crate) fn is_managed(function: &Function, value: Value) -> bool {
    !function.ty(value).is_machine_number()
}

pub(crate) fn of_inst(function: &Function, inst: &Inst, program: &Program) -> Vec<Use> {
    if !inst.args.iter().any(|&arg| is_managed(function, arg)) {
        return Vec::new();
    }
    let last = inst.args.len() - 1;
    let stored = |position: usize| !is_plain_array(function.ty(inst.args[position]), program);
    let passing = match &inst.op {
        Op::Call(callee) => program.signature(callee).expect("the callee is linked").passing,
        _ => Vec::new(),
    };
    let consumes = inst.op.info().consumes;
    collect(function, &inst.args, |position| match consumes {
        Consumes::Nothing => false,
        Consumes::First => position == 0,
        Consumes::AllStored => stored(position),
        Consumes::FirstAndStored => position == 0 || position == last && stored(position),
        Consumes::FirstAndLent => position == 0 || position == last,
        Consumes::ByCallee => passing[position] == Passing::Owned,
    })
}

pub(super) fn of_end(function: &Function, end: &Terminator) -> Vec<Use> {
    collect(function, end.args(), |_| matches!(end, Terminator::Jump(_) | Terminator::Return(_)))
}

fn collect(function: &Function, args: &[Value], consumes: impl Fn(usize) -> bool) -> Vec<Use> {
    let managed = args.iter().enumerate().filter(|(_, value)| is_managed(function, **value));
    managed
        .map(|(position, &value)| Use { position, value, consumes: consumes(position) })
        .collect()
}

/// Storing such an array or record copies its bytes and leaves it as it was, so it need not be given up.
fn is_plain_array(ty: &Ty, program: &Program) -> bool {
    ty.is_aggregate() && !program.holds_heap(ty)
}
