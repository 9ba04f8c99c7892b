//! Makes a program test what the analysis derived, and report a false fact as a compiler bug.

use std::sync::Arc;

use ambit_interval::Interval;
use ambit_mir::{
    Block, Builder, Failure, Function, Inst, Mode, Op, Point, Terminator, Test, Value,
};
use ambit_types::ty::short_range;
use rustc_hash::FxHashMap;

use super::invariants::{Evaluator, number_of};
use crate::algebra::Linear;
use crate::intervals::{Known, declared};
use crate::shape::Quantity;
use crate::{Analysis, Verdict};

pub(super) fn add_tests(function: &mut Function, analysis: &Analysis) {
    let mut invariants: FxHashMap<Block, Vec<&Linear>> = FxHashMap::default();
    for (header, row) in &analysis.invariants.rows {
        invariants.entry(*header).or_default().push(row);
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
        let mut place = Point::start(block);
        let mut defined = self.b.function.blocks[block].params.clone();
        for row in self.invariants.remove(&block).unwrap_or_default() {
            if let Some(margin) = self.evaluator.sum(self.b, row) {
                let failure = false_fact("a loop invariant with a margin of at least 0");
                self.b.check(Test::Within(Interval::NON_NEGATIVE), failure, &[margin], &[margin]);
            }
        }
        for inst in insts {
            if !self.arrive(place, &defined, &inst.args) {
                return;
            }
            self.b.origin = inst.origin;
            defined = inst.results.to_vec();
            let inst = self.blamed(inst, place);
            self.b.function.blocks[block].insts.push(inst);
            place = place.next();
        }
        let passed = self.b.function.blocks[block].end.args().to_vec();
        self.arrive(place, &defined, &passed);
    }

    /// Tests the values that were just defined and those about to be used. Tells whether the place
    /// is thought to be reachable; if not, the block ends here.
    fn arrive(&mut self, place: Point, defined: &[Value], used: &[Value]) -> bool {
        if !self.analysis.ranges.reaches(place) {
            let shown = vec![self.b.int(1)];
            let failure = Arc::new(false_fact("that this code runs 0 times"));
            self.b.end(Terminator::Trap { failure, shown, origin: self.b.origin });
            return false;
        }
        for &value in defined {
            let typed = declared(&self.b.function, Quantity::Own(value)).into();
            self.test(value, self.analysis.ranges.defined.get(Quantity::Own(value)), Some(&typed));
        }
        for &value in used {
            let tested = self.analysis.ranges.defined.get(Quantity::Own(value));
            self.test(value, self.analysis.known_at(value, place).as_ref(), tested);
        }
        true
    }

    /// Tests as much of `found` as goes beyond `given`.
    fn test(&mut self, value: Value, found: Option<&Known>, given: Option<&Known>) {
        let Some((found, given)) = found.zip(given).filter(|(found, given)| !found.includes(given))
        else {
            return;
        };
        let number = number_of(self.b, value);
        if !found.range.includes(&given.range) {
            self.require(number, found.range.clone());
        }
        if found.range.can_be_zero() && !found.can_be_zero() {
            self.b.check(Test::NonZero, false_fact("a value other than 0"), &[number], &[number]);
        }
    }

    fn require(&mut self, number: Value, range: Interval) {
        let failure = false_fact(format!("the range {}", short_range(&range)));
        self.b.check(Test::Within(range), failure, &[number], &[number]);
    }

    /// A check that was proved, or an assumption, can only fail by the compiler's fault.
    fn blamed(&self, mut inst: Inst, place: Point) -> Inst {
        let proved = self.analysis.verdict(place) == Some(Verdict::Proved);
        let failure = || Arc::new(false_fact("that this check cannot fail"));
        match &mut inst.op {
            Op::Fit(_, Mode::Trap(own)) if proved => *own = failure(),
            Op::Check(..) if !proved => {}
            Op::Check(test, _) | Op::Assume(test) => {
                inst.args.truncate(test.arity());
                inst.args.push(inst.args[0]);
                inst.op = Op::Check(test.clone(), failure());
            }
            _ => {}
        }
        inst
    }
}
