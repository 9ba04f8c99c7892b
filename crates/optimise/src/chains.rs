//! Regroups minima and maxima so that the operand which waits for the step before comes last.
//!
//! In `min(a, min(b, left) + 1)` each step waits for three operations on `left`, and in
//! `min(min(a, b + 1), left + 1)` for two. The operations are exact, so both are the same number.

use ambit_mir::analysis::cfg::{Definition, LoopId};
use ambit_mir::{Arith, Function, Inst, Op, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::shape::{Shape, each_loop};

const LARGEST_LOOP: usize = 80;
const DEEPEST: usize = 6;

/// An operand of the whole minimum or maximum: a value, and what is added to it.
#[derive(Clone)]
struct Operand {
    value: Value,
    addends: Vec<Value>,
}

struct Chain<'a> {
    function: &'a Function,
    shape: &'a Shape,
    uses: &'a ArenaMap<Value, u32>,
    /// What depends on one variable that the loop carries.
    late: FxHashSet<Value>,
}

pub(crate) fn shorten(function: &mut Function) -> bool {
    each_loop(function, |function, shape, id| {
        let is_extreme = |inst: &Inst| matches!(inst.op, Op::Arith(Arith::Min | Arith::Max));
        let is_candidate = shape.is_innermost(id)
            && shape.loop_size(function, id) <= LARGEST_LOOP
            && shape.insts(function, id).filter(|inst| is_extreme(inst)).count() > 1;
        let found = is_candidate.then(|| find(function, shape, id)).flatten();
        found.map(|(root, op, operands)| regroup(function, shape, root, op, &operands)).is_some()
    })
}

/// A result that can be had sooner, and its operands with the late one last.
fn find(function: &Function, shape: &Shape, id: LoopId) -> Option<(Value, Arith, Vec<Operand>)> {
    let mut uses = ArenaMap::new();
    for data in shape.cfg.order.iter().map(|&block| &function.blocks[block]) {
        for &value in data.insts.iter().flat_map(|inst| &inst.args).chain(data.end.args()) {
            *uses.entry(value).or_default() += 1;
        }
    }
    let header = shape.header(id);
    function.blocks[header].params.iter().enumerate().find_map(|(position, &variable)| {
        let mut chain =
            Chain { function, shape, uses: &uses, late: [variable].into_iter().collect() };
        for inst in shape.insts(function, id) {
            let is_access = matches!(inst.op, Op::Get(_) | Op::Set(_));
            if !is_access && inst.args.iter().any(|arg| chain.late.contains(arg)) {
                chain.late.extend(&inst.results);
            }
        }
        let (_, next) = shape
            .inputs(function, header, position)
            .into_iter()
            .find(|&(from, _)| shape.cfg.contains(id, from))?;
        chain.outermost(next)
    })
}

impl Chain<'_> {
    /// Goes from the variable's next value back toward the variable.
    fn outermost(&self, mut root: Value) -> Option<(Value, Arith, Vec<Operand>)> {
        loop {
            let inst = self.shape.inst(self.function, root)?;
            if let Op::Arith(op @ (Arith::Min | Arith::Max)) = inst.op {
                return Some((root, op, self.operands(inst, op)?));
            }
            (root, _) = self.split(inst)?;
        }
    }

    fn operands(&self, root: &Inst, op: Arith) -> Option<Vec<Operand>> {
        let (mut inst, mut operands, mut addends) = (root, Vec::new(), Vec::new());
        let mut late = None;
        for _ in 0..DEEPEST {
            let Some((value, early)) = self.split(inst) else { break };
            match (&inst.op, early) {
                (&Op::Arith(own), Some(value)) if own == op => {
                    operands.push(Operand { value, addends: addends.clone() })
                }
                (Op::Arith(Arith::Add), Some(addend)) => addends.push(addend),
                (Op::Cast, _) => {}
                _ => break,
            }
            late = Some(Operand { value, addends: addends.clone() });
            match self.shape.inst(self.function, value) {
                Some(inner) if self.uses[value] == 1 => inst = inner,
                _ => break,
            }
        }
        operands.extend(late);
        let is_word =
            |&value: &Value| self.function.range(value).bits().is_some_and(|bits| bits <= 64);
        let are_words =
            operands.iter().all(|it| is_word(&it.value) && it.addends.iter().all(is_word));
        (operands.len() > 2 && are_words).then_some(operands)
    }

    /// The one operand that is late, and the other one.
    fn split(&self, inst: &Inst) -> Option<(Value, Option<Value>)> {
        let (late, early): (Vec<_>, Vec<_>) =
            inst.args.iter().partition(|arg| self.late.contains(arg));
        (late.len() == 1).then(|| (late[0], early.first().copied()))
    }
}

fn regroup(function: &mut Function, shape: &Shape, root: Value, op: Arith, operands: &[Operand]) {
    let Definition::Inst { block, index } = shape.definition(root) else { return };
    let rest = function.blocks[block].insts.split_off(index);
    function.build(block, |b| {
        b.origin = rest[0].origin;
        let mut result = None;
        for Operand { value, addends } in operands {
            let offset = addends.iter().copied().reduce(|a, c| b.arith(Arith::Add, &[a, c]));
            let sum = offset.map_or(*value, |offset| b.arith(Arith::Add, &[*value, offset]));
            result = Some(result.map_or(sum, |result| b.arith(op, &[result, sum])));
        }
        let insts = &mut b.function.blocks[block].insts;
        insts.push(Inst::new(Op::Cast, result.as_slice(), &[root], b.origin));
        insts.extend(rest.into_iter().skip(1));
    });
}
