//! The comparisons that are known to hold at places in a loop.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{CompareOp, Function, Op, Point, Terminator, Test, Value};

use super::bound::Side;

/// `lower + gap <= upper`, at every place that `from` dominates.
struct Fact {
    from: Point,
    lower: Value,
    upper: Value,
    gap: i32,
}

pub(super) struct Facts<'a> {
    function: &'a Function,
    analyses: &'a Analyses,
    all: Vec<Fact>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(function: &'a Function, analyses: &'a Analyses, id: LoopId) -> Self {
        let mut all = Vec::new();
        for &block in analyses.cfg.blocks_of(id) {
            let data = &function.blocks[block];
            for (index, inst) in data.insts.iter().enumerate() {
                if inst.op == Op::Assume(Test::Ordered) {
                    let from = Point { block, index: index + 1 };
                    all.push(Fact { from, lower: inst.args[0], upper: inst.args[1], gap: 0 });
                }
            }
            let Terminator::Branch { condition, then, otherwise, .. } = data.end else { continue };
            let Some(inst) = analyses.inst(function, condition) else { continue };
            let (lower, upper, gap) = match inst.op {
                Op::Compare(CompareOp::Lt) => (inst.args[0], inst.args[1], 1),
                Op::Compare(CompareOp::Le) => (inst.args[0], inst.args[1], 0),
                Op::Compare(CompareOp::Gt) => (inst.args[1], inst.args[0], 1),
                Op::Compare(CompareOp::Ge) => (inst.args[1], inst.args[0], 0),
                _ => continue,
            };
            let start = |block| Point { block, index: 0 };
            all.push(Fact { from: start(then), lower, upper, gap });
            all.push(Fact { from: start(otherwise), lower: upper, upper: lower, gap: 1 - gap });
        }
        Self { function, analyses, all }
    }

    /// The values that, with an offset added, lie on that side of `value` just before the place.
    pub(super) fn beside(&self, value: Value, side: Side, place: Point) -> Vec<(Value, i32)> {
        let holds = |fact: &&Fact| match fact.from.block == place.block {
            true => fact.from.index <= place.index,
            false => self.analyses.cfg.dominates(fact.from.block, place.block),
        };
        let beside = |fact: &Fact| {
            let (own, other, offset) = match side {
                Side::Lo => (fact.upper, fact.lower, fact.gap),
                Side::Hi => (fact.lower, fact.upper, -fact.gap),
            };
            (self.analyses.uncast(self.function, own) == value).then_some((other, offset))
        };
        self.all.iter().filter(holds).filter_map(beside).collect()
    }
}
