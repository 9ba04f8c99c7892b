//! Which operands an instruction takes over.

use crate::{Function, Inst, Op, Passing, Program, Terminator, Ty, Value};

/// An operand that has an owner, or borrows from one.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub position: usize,
    pub value: Value,
    pub consumes: bool,
}

pub(super) fn is_managed(function: &Function, value: Value) -> bool {
    !function.ty(value).is_machine_number()
}

pub(super) fn of_inst(function: &Function, inst: &Inst, program: &Program) -> Vec<Use> {
    if !inst.args.iter().any(|&arg| is_managed(function, arg)) {
        return Vec::new();
    }
    let last = inst.args.len() - 1;
    let stored = |position: usize| !is_plain_array(function.ty(inst.args[position]), program);
    let passing = match &inst.op {
        Op::Call(callee) => match program.functions.get(callee) {
            Some(callee) => callee.passing.clone(),
            None => program.externs[callee].passing(program),
        },
        _ => Vec::new(),
    };
    collect(function, &inst.args, |position| match &inst.op {
        Op::Set(_) => position == 0 || position == last && stored(position),
        Op::Restore(_) => position == 0 || position == last,
        Op::Push | Op::Insert => position == 0 || stored(position),
        Op::Elements => stored(position),
        Op::Take(_) | Op::Truncate | Op::Remove | Op::Keep | Op::Release | Op::Unshare => {
            position == 0
        }
        Op::Runtime(runtime) => position == 0 && runtime.appends(),
        Op::Call(_) => passing[position] == Passing::Owned,
        _ => false,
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

/// Storing such an array copies its bytes and leaves it as it was, so it need not be given up.
fn is_plain_array(ty: &Ty, program: &Program) -> bool {
    matches!(ty, Ty::Array(..)) && !program.holds_heap(ty)
}

impl crate::Foreign {
    fn passing(&self, program: &Program) -> Vec<Passing> {
        let passing = |inout| if inout { Passing::Owned } else { Passing::Borrowed };
        self.params
            .iter()
            .flat_map(|param| vec![passing(param.inout); program.leaves(&param.ty).len()])
            .collect()
    }
}
