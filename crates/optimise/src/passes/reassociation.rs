//! Reassociation: regroups minima and maxima so that the operand which waits for the iteration
//! before comes last. That shortens the loop's critical path.
//!
//! ```text
//! left = min(a, min(b, left) + 1)     =>     left = min(min(a, b + 1), left + 1)
//! ```
//!
//! Before, each iteration waits for three operations on `left`, and afterwards for two. The
//! operations are exact, so both are the same number. LLVM cannot do this, as its sums may wrap.
//! A value is *late* if it depends on the variable that the loop carries, and *early* otherwise.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::Definition;
use ambit_mir::{Arith, Function, Inst, Op, Value};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::access::load_or_store;
use crate::edit::operands;
use crate::loops::{each_loop, is_small_innermost};
use crate::machine::is_word;
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 80;
/// How many operations are taken apart.
const DEEPEST: usize = 6;

/// An operand of the whole minimum or maximum: a value, and what is added to it.
#[derive(Clone)]
struct Operand {
    value: Value,
    addends: Vec<Value>,
}

struct Chain<'a> {
    function: &'a Function,
    analyses: &'a Analyses,
    /// How often each value is used.
    uses: &'a ArenaMap<Value, u32>,
    /// What depends on one variable that the loop carries.
    late: FxHashSet<Value>,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let is_extreme = |inst: &Inst| matches!(inst.op, Op::Arith(Arith::Min | Arith::Max));
        let is_candidate = is_small_innermost(function, analyses, id, LARGEST_LOOP)
            && analyses.insts(function, id).filter(|inst| is_extreme(inst)).count() > 1;
        let found = is_candidate.then(|| find(function, analyses, id)).flatten();
        found.map(|(root, op, operands)| regroup(function, analyses, root, op, &operands)).is_some()
    })
}

/// A result that can be had sooner, and its operands with the late one last.
fn find(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
) -> Option<(Value, Arith, Vec<Operand>)> {
    let mut uses = ArenaMap::new();
    for value in analyses.cfg.order.iter().flat_map(|&block| operands(&function.blocks[block])) {
        *uses.entry(value).or_default() += 1;
    }
    let header = analyses.cfg.header(id);
    function.blocks[header].params.iter().enumerate().find_map(|(position, &variable)| {
        let mut chain =
            Chain { function, analyses, uses: &uses, late: [variable].into_iter().collect() };
        for inst in analyses.insts(function, id) {
            if load_or_store(inst).is_none() && inst.args.iter().any(|arg| chain.late.contains(arg))
            {
                chain.late.extend(&inst.results);
            }
        }
        let (_, next) = analyses
            .cfg
            .inputs(function, header, position)
            .into_iter()
            .find(|&(from, _)| analyses.cfg.contains(id, from))?;
        chain.outermost(next)
    })
}

impl Chain<'_> {
    /// Goes from the variable's next value back toward the variable.
    fn outermost(&self, mut root: Value) -> Option<(Value, Arith, Vec<Operand>)> {
        loop {
            let inst = self.analyses.inst(self.function, root)?;
            if let Op::Arith(op @ (Arith::Min | Arith::Max)) = inst.op {
                return Some((root, op, self.operands(inst, op)?));
            }
            (root, _) = self.split(inst)?;
        }
    }

    /// `None` unless there are at least three, all of one word. An inner result with another use is
    /// left whole, as it would have to be computed anyway.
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
            match self.analyses.inst(self.function, value) {
                Some(inner) if self.uses[value] == 1 => inst = inner,
                _ => break,
            }
        }
        operands.extend(late);
        let is_word = |&value: &Value| is_word(self.function, value);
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

fn regroup(
    function: &mut Function,
    analyses: &Analyses,
    root: Value,
    op: Arith,
    operands: &[Operand],
) {
    let Definition::Inst { block, index } = analyses.definition(root) else { return };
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
