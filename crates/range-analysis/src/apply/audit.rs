//! Makes a program test what the analysis derived, and report a false fact as a compiler bug.

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::{
    Block, Builder, Failure, Function, Inst, Mode, Op, Point, Terminator, Test, Value,
};
use ambit_types::ty::short_range;
use rustc_hash::FxHashMap;

use super::invariants::{Evaluator, measured};
use crate::intervals::{ValueSet, declared};
use crate::solver::Linear;
use crate::structure::Quantity;
use crate::{Analysis, Verdict};

pub(super) fn add_tests(function: &mut Function, analysis: &Analysis) {
    let mut invariants: FxHashMap<Block, Vec<&Linear>> = FxHashMap::default();
    for (header, constraint) in &analysis.invariants.constraints {
        invariants.entry(*header).or_default().push(constraint);
    }
    let evaluator = Evaluator::new(&analysis.invariants.terms, &analysis.cfg);
    function.build(function.entry, |b| {
        let mut auditor = Auditor { b, analysis, invariants, evaluator };
        for &block in &analysis.cfg.order {
            auditor.block(block);
        }
        auditor.evaluator.finish(auditor.b);
    });
}

struct Auditor<'a> {
    b: &'a mut Builder,
    analysis: &'a Analysis,
    invariants: FxHashMap<Block, Vec<&'a Linear>>,
    evaluator: Evaluator<'a>,
}

fn false_fact(fact: impl Into<Arc<str>>) -> Failure {
    Failure::FalseFact { fact: fact.into() }
}

impl Auditor<'_> {
    fn block(&mut self, block: Block) {
        let insts = std::mem::take(&mut self.b.function.blocks[block].insts);
        self.b.block = block;
        let mut point = Point::start(block);
        let mut defined = self.b.function.blocks[block].params.clone();
        for constraint in self.invariants.remove(&block).unwrap_or_default() {
            if let Some(margin) = self.evaluator.sum(self.b, constraint) {
                let failure = false_fact("a loop invariant with a margin of at least 0");
                self.b.check(Test::Within(Interval::NON_NEGATIVE), failure, &[margin], &[margin]);
            }
        }
        for mut inst in insts {
            if !self.arrive(point, &defined, &inst.args) {
                return;
            }
            self.b.origin = inst.origin;
            defined = inst.results.to_vec();
            if matches!(inst.op, Op::Assume(_))
                || self.analysis.verdict(point) == Some(Verdict::Proved)
            {
                blame_compiler(&mut inst);
            }
            self.b.function.blocks[block].insts.push(inst);
            point = point.next();
        }
        let passed = self.b.function.blocks[block].end.args().to_vec();
        self.arrive(point, &defined, &passed);
    }

    /// Tests the values that were just defined and those about to be used. Tells whether the point
    /// is thought to be reachable; if not, the block ends here.
    fn arrive(&mut self, point: Point, defined: &[Value], used: &[Value]) -> bool {
        if !self.analysis.ranges.reaches(point) {
            end_as_unreached(self.b);
            return false;
        }
        for &value in defined {
            let typed = declared(&self.b.function, Quantity::Own(value)).into();
            self.test(value, self.analysis.ranges.defined.get(Quantity::Own(value)), Some(&typed));
        }
        for &value in used {
            let tested = self.analysis.ranges.defined.get(Quantity::Own(value));
            self.test(value, self.analysis.set_at(value, point).as_ref(), tested);
        }
        true
    }

    /// Tests as much of `found` as goes beyond `given`.
    fn test(&mut self, value: Value, found: Option<&ValueSet>, given: Option<&ValueSet>) {
        let Some((found, given)) = found.zip(given).filter(|(found, given)| !found.includes(given))
        else {
            return;
        };
        let Some(number) = measured(self.b, value) else { return };
        if !found.range.includes(&given.range) {
            self.require(number, found.range.clone());
        }
        for gap in found.gaps().iter().filter(|gap| !given.gaps().contains(gap)) {
            let is_inside = self.b.fits(number, gap);
            let failure = false_fact(format!("a value outside {}", short_range(gap)));
            self.b.check(Test::Within(Interval::singleton(0)), failure, &[is_inside], &[number]);
        }
    }

    fn require(&mut self, number: Value, range: Interval) {
        let failure = false_fact(format!("the range {}", short_range(&range)));
        self.b.check(Test::Within(range), failure, &[number], &[number]);
    }
}

/// Makes a check that was proved, or an assumption, report the compiler's fault if it fails.
pub(super) fn blame_compiler(inst: &mut Inst) {
    let failure = Arc::new(false_fact("that this check cannot fail"));
    match inst.op.clone() {
        Op::Fit(range, Mode::Trap(_)) => inst.op = Op::Fit(range, Mode::Trap(failure)),
        Op::Check(test, _) | Op::Assume(test) => {
            inst.args.truncate(test.arity());
            inst.args.push(inst.subject());
            inst.op = Op::Check(test, failure);
        }
        _ => {}
    }
}

/// Ends the block with a report that the compiler took it for unreachable.
pub(super) fn end_as_unreached(b: &mut Builder) {
    let shown = vec![b.int(1)];
    let failure = Arc::new(false_fact("that this code runs 0 times"));
    b.end(Terminator::Trap { failure, shown, origin: b.origin });
}
