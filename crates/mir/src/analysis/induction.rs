//! Induction variables: the parameters of a loop's header to which each iteration adds a constant,
//! their *step*. These are the basic induction variables of Aho, Lam, Sethi and Ullman,
//! *Compilers* (2nd edition, section 9.1.7); [`affine`](super::affine) has the derived ones.
//!
//! ```text
//! header(i, at):                 i has the step 1, and at the step -2
//!     ...
//!     if i < last { jump header(i + 1, at - 2) }     the exit test; i is the counter
//! ```

use ambit_interval::Number;
use la_arena::ArenaMap;

use super::Analyses;
use super::cfg::{Cfg, LoopId};
use super::definitions::{Definition, Definitions, constant};
use super::frequency::likely_successors;
use crate::{
    Arith, Binary, Block, CompareOp, Function, Inst, Op, Operands, Terminator, Test, Value,
};

/// How many definitions [`Offsets::of`] looks at. It bounds the search, which branches at each
/// merge.
const LONGEST_CHAIN: u32 = 64;

/// The step of each induction variable. That of a list is the change in its length.
#[derive(Debug, Default)]
pub struct Steps(ArenaMap<Value, Number>);

impl Steps {
    pub fn get(&self, param: Value) -> Option<&Number> {
        self.0.get(param)
    }
}

/// Traces values back through additions of constants.
pub struct Offsets<'a, S> {
    pub function: &'a Function,
    pub cfg: &'a Cfg,
    pub definitions: &'a Definitions,
    /// Gives the first value that is known to be the same integer, or to have the same length.
    pub subject: S,
}

impl<S: Fn(Value) -> Value> Offsets<'_, S> {
    pub fn steps(&self) -> Steps {
        let mut steps = Steps::default();
        // Inner loops come first, so that an outer one sees through those that change nothing.
        for (id, data) in self.cfg.loops.iter().rev() {
            for (index, &param) in self.function.blocks[data.header].params.iter().enumerate() {
                let latches = self.cfg.latches(id);
                let common = agreed(latches.map(|from| self.of(self.passed(from, index), &steps)));
                if let Some((_, step)) = common.filter(|&(base, _)| base == param) {
                    steps.0.insert(param, step);
                }
            }
        }
        steps
    }

    /// An earlier value, and the constant that was added to it to give this one.
    pub fn of(&self, value: Value, steps: &Steps) -> (Value, Number) {
        self.trace(value, steps, &mut { LONGEST_CHAIN })
    }

    fn trace(&self, value: Value, steps: &Steps, fuel: &mut u32) -> (Value, Number) {
        let value = (self.subject)(value);
        if *fuel == 0 {
            return (value, Number::ZERO);
        }
        *fuel -= 1;
        self.trace_definition(value, steps, fuel).unwrap_or((value, Number::ZERO))
    }

    fn trace_definition(
        &self,
        value: Value,
        steps: &Steps,
        fuel: &mut u32,
    ) -> Option<(Value, Number)> {
        if let Definition::Param { block, index } = self.definitions[value] {
            let mut trace = |from| self.trace(self.passed(from, index), steps, fuel);
            return match self.cfg.loop_with_header(block) {
                Some(id) if steps.get(value)?.is_zero() => self.cfg.preheader(id).map(trace),
                Some(_) => None,
                None => agreed(self.cfg.predecessors(block).iter().map(|&from| trace(from))),
            };
        }
        let inst = self.definitions.inst(self.function, value)?;
        let (base, added) = match inst.view() {
            Operands::Arith(Binary { op: Arith::Add, left, right }) => {
                match constant(self.function, left) {
                    Some(added) => (right, added.clone()),
                    None => (left, constant(self.function, right)?.clone()),
                }
            }
            Operands::Arith(Binary { op: Arith::Sub, left, right }) => {
                (left, -constant(self.function, right)?)
            }
            Operands::Push { list, .. } => (list, Number::ONE),
            _ => return None,
        };
        let (root, earlier) = self.trace(base, steps, fuel);
        Some((root, earlier + added))
    }

    fn passed(&self, from: Block, index: usize) -> Value {
        self.function.blocks[from].end.args()[index]
    }
}

/// The first item, if all others equal it.
fn agreed<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|first| items.all(|other| other == *first))
}

/// The range of a `for` over integers or elements: the instructions `Assume Ordered [lowest, i]`
/// and `Assume Ordered [i, limit]` of its header, where `i` is a parameter and the other operand is
/// fixed.
pub fn range_assumptions<'f>(
    function: &'f Function,
    cfg: &Cfg,
    definitions: &Definitions,
    id: LoopId,
) -> Vec<&'f Inst> {
    let header = &function.blocks[cfg.header(id)];
    let is_variable = |value| header.params.contains(&definitions.uncast(function, value));
    let is_fixed = |value| {
        constant(function, value).is_some() || !cfg.contains(id, definitions[value].block())
    };
    let bounds_variable = |inst: &&Inst| match (&inst.op, &inst.args[..]) {
        (Op::Assume(Test::Ordered), &[low, high]) => {
            is_fixed(low) && is_variable(high) || is_variable(low) && is_fixed(high)
        }
        _ => false,
    };
    header.insts.iter().filter(bounds_variable).collect()
}

/// Whether the source has the loop as a `for`. Only true to the source before any check is removed,
/// as a proved check becomes an assumption too.
pub fn is_for_loop(function: &Function, cfg: &Cfg, definitions: &Definitions, id: LoopId) -> bool {
    let header = &function.blocks[cfg.header(id)];
    header.insts.iter().any(|inst| inst.op == Op::NextSlot)
        || !range_assumptions(function, cfg, definitions, id).is_empty()
}

/// A loop's only likely way out, if that is a comparison which every iteration makes.
pub struct ExitTest {
    /// The block that branches on the comparison.
    pub block: Block,
    /// The loop's only one.
    pub latch: Block,
    /// What holds between the operands while the loop goes on.
    pub op: CompareOp,
    pub operands: [Value; 2],
    pub stay: Block,
    pub leave: Block,
}

impl ExitTest {
    pub fn find(function: &Function, analyses: &Analyses, id: LoopId) -> Option<Self> {
        let cfg = &analyses.cfg;
        let [latch] = cfg.latches(id).collect::<Vec<_>>()[..] else { return None };
        let exits = cfg.blocks_of(id).iter().filter(|&&block| {
            let successors = likely_successors(&function.blocks[block].end);
            successors.into_iter().any(|next| !cfg.contains(id, next))
        });
        let [&block] = exits.collect::<Vec<_>>()[..] else { return None };
        let Terminator::Branch { condition, then, otherwise, .. } = function.blocks[block].end
        else {
            return None;
        };
        let Binary { op, left, right } = analyses.inst(function, condition)?.as_compare()?;
        let (op, stay, leave) = match cfg.contains(id, then) {
            true => (op, then, otherwise),
            false => (op.negated(), otherwise, then),
        };
        let operands = [left, right];
        cfg.dominates(block, latch).then_some(Self { block, latch, op, operands, stay, leave })
    }
}

/// An induction variable with the step 1 or -1, which the [`ExitTest`] compares with a bound.
pub struct Counter {
    pub variable: Value,
    /// Among the header's parameters.
    pub position: usize,
    pub is_rising: bool,
    /// The exit test lets the loop go on at least until the counter gets there. It may be defined
    /// in the loop, and even vary.
    pub bound: Value,
    /// The block of the exit test.
    pub test: Block,
    pub latch: Block,
    /// Where the loop goes on, if it ends as a `for` does: after a whole iteration with the counter
    /// at the bound.
    pub exit: Option<Block>,
}

/// A way out of a loop that goes against the odds.
pub struct SideExit {
    pub from: Block,
    pub to: Block,
    pub condition: Value,
    pub stays_if: bool,
}

impl Counter {
    /// Finds only the canonical form, `if counter < bound { stay } else { leave }` with any of the
    /// four orderings.
    pub fn find(function: &Function, analyses: &Analyses, id: LoopId) -> Option<Self> {
        let ExitTest { block: test, latch, op, operands: [tested, bound], stay, leave } =
            ExitTest::find(function, analyses, id)?;
        let (is_rising, advance, step) = match op {
            CompareOp::Lt | CompareOp::Le => (true, Arith::Add, 1),
            CompareOp::Gt | CompareOp::Ge => (false, Arith::Sub, -1),
            CompareOp::Eq | CompareOp::Ne => return None,
        };
        let variable = analyses.uncast(function, tested);
        let params = &function.blocks[analyses.cfg.header(id)].params;
        let position = params.iter().position(|&param| param == variable)?;
        let counts = analyses.steps.get(variable) == Some(&step.into())
            && function.blocks[test].end.successors()[..] == [stay, leave];
        let only_advances = function.blocks[latch].insts.iter().all(|inst| {
            inst.op == Op::Arith(advance)
                || matches!(inst.op, Op::Int(_) | Op::Cast | Op::Assume(_))
        });
        let is_strict = matches!(op, CompareOp::Lt | CompareOp::Gt);
        let exit = (is_strict && stay == latch && only_advances).then_some(leave);
        counts.then_some(Self { variable, position, is_rising, bound, test, latch, exit })
    }

    /// The loop's ways out other than its exit test.
    pub fn side_exits(&self, function: &Function, cfg: &Cfg, id: LoopId) -> Vec<SideExit> {
        let blocks = cfg.blocks_of(id).iter().filter(|&&block| block != self.test);
        let exit = |&from: &Block| {
            let Terminator::Branch { condition, then, otherwise, .. } = function.blocks[from].end
            else {
                return None;
            };
            let to = [then, otherwise].into_iter().find(|&next| !cfg.contains(id, next))?;
            Some(SideExit { from, to, condition, stays_if: to == otherwise })
        };
        blocks.filter_map(exit).collect()
    }
}
