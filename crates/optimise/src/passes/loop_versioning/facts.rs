//! The comparisons that are known to hold at points in a loop.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Binary, CompareOp, Function, Inst, Op, Point, Terminator, Test, Tested, Value};

use super::bound::Side;

/// `lower + gap <= upper`, at every point that `from` dominates.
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
                if let Some(Tested { test: Test::Ordered, tested: &[lower, upper], .. }) =
                    inst.as_test().filter(|_| matches!(inst.op, Op::Assume(_)))
                {
                    all.push(Fact { from: Point { block, index }.next(), lower, upper, gap: 0 });
                }
            }
            let Terminator::Branch { condition, then, otherwise, .. } = data.end else { continue };
            let comparison = analyses.inst(function, condition).and_then(Inst::as_compare);
            let Some(Binary { op, left, right }) = comparison else { continue };
            let (lower, upper, gap) = match op {
                CompareOp::Lt => (left, right, 1),
                CompareOp::Le => (left, right, 0),
                CompareOp::Gt => (right, left, 1),
                CompareOp::Ge => (right, left, 0),
                CompareOp::Eq | CompareOp::Ne => continue,
            };

            all.push(Fact { from: Point::start(then), lower, upper, gap });
            all.push(Fact {
                from: Point::start(otherwise),
                lower: upper,
                upper: lower,
                gap: 1 - gap,
            });
        }
        Self { function, analyses, all }
    }

    /// The values that, with an offset added, lie on that side of `value` just before the point.
    pub(super) fn beside(&self, value: Value, side: Side, point: Point) -> Vec<(Value, i32)> {
        let holds = |fact: &&Fact| fact.from.dominates(point, &self.analyses.cfg);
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
