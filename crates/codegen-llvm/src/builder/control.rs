//! Branches, joins and loops.

use ambit_mir::Odds;
use inkwell::IntPredicate;
use inkwell::llvm_sys::core::{LLVMMDNodeInContext2, LLVMMetadataAsValue, LLVMValueAsMetadata};
use inkwell::llvm_sys::debuginfo::{LLVMMetadataReplaceAllUsesWith, LLVMTemporaryMDNode};
use inkwell::values::{AsValueRef, MetadataValue, PhiValue};

use super::Builder;
use crate::handles::{Label, Type, Val, built};

/// How much more often the likely side of a branch is taken; the same as `__builtin_expect`.
const LIKELY_WEIGHT: u32 = 2000;

impl<'c> Builder<'_, 'c> {
    pub fn label(&self) -> Label<'c> {
        self.unit.context.append_basic_block(self.function, "")
    }

    /// Goes on writing at the end of this block.
    pub fn enter(&self, label: Label<'c>) {
        self.raw.position_at_end(label);
    }

    pub fn here(&self) -> Label<'c> {
        self.raw.get_insert_block().expect("the builder is in a block")
    }

    /// A new block that comes right after the current one, so that code stays in order.
    fn next_label(&self) -> Label<'c> {
        self.unit.context.insert_basic_block_after(self.here(), "")
    }

    /// Puts a block after all that has been written, so that a part of a split function holds code that runs together.
    pub fn put_last(&self, label: Label<'c>) {
        let last = self.function.get_last_basic_block().expect("the label is a block");
        if last != label {
            label.move_after(last).expect("both are in the function");
        }
    }

    pub fn jump(&self, to: Label<'c>) {
        built(self.raw.build_unconditional_branch(to));
    }

    /// Jumps back to the header of a loop that is not to be unrolled or vectorised.
    pub fn repeat_plainly(&self, header: Label<'c>) {
        self.repeat_with_hint(header, "llvm.loop.disable_nonforced", None);
    }

    /// Jumps back to the header of a loop that is to be unrolled so many times.
    pub fn repeat_unrolled(&self, header: Label<'c>, count: u32) {
        self.repeat_with_hint(header, "llvm.loop.unroll.count", Some(self.int(32, count)));
    }

    fn repeat_with_hint(&self, header: Label<'c>, name: &str, value: Option<Val<'c>>) {
        let jump = built(self.raw.build_unconditional_branch(header));
        let context = self.unit.context;
        let name = [context.metadata_string(name).into()].into_iter();
        let hint = context.metadata_node(&Vec::from_iter(name.chain(value.map(Into::into))));
        // SAFETY: all are live nodes of this context. A loop's node must start with itself, which
        // takes a placeholder; replacing that also frees it.
        let node = unsafe {
            let itself = LLVMTemporaryMDNode(context.raw(), std::ptr::null_mut(), 0);
            let mut members = [itself, LLVMValueAsMetadata(hint.as_value_ref())];
            let node = LLVMMDNodeInContext2(context.raw(), members.as_mut_ptr(), members.len());
            LLVMMetadataReplaceAllUsesWith(itself, node);
            MetadataValue::new(LLVMMetadataAsValue(context.raw(), node))
        };
        jump.set_metadata(node, context.get_kind_id("llvm.loop")).expect("the hints are a node");
    }

    pub fn branch(&self, condition: Val<'c>, odds: Odds, then: Label<'c>, otherwise: Label<'c>) {
        let condition = condition.into_int_value();
        let branch = built(self.raw.build_conditional_branch(condition, then, otherwise));
        let [yes, no] = match odds {
            Odds::Unknown => return,
            Odds::Likely => [LIKELY_WEIGHT, 1],
            Odds::Unlikely => [1, LIKELY_WEIGHT],
        };
        let context = self.unit.context;
        let name = context.metadata_string("branch_weights").into();
        let weights =
            context.metadata_node(&[name, self.int(32, yes).into(), self.int(32, no).into()]);
        branch.set_metadata(weights, context.get_kind_id("prof")).expect("the weights are a node");
    }

    /// The cases are different constants of the subject's type.
    pub fn switch(
        &self,
        subject: Val<'c>,
        cases: impl Iterator<Item = (Val<'c>, Label<'c>)>,
        default: Label<'c>,
    ) {
        let cases = Vec::from_iter(cases.map(|(number, to)| (number.into_int_value(), to)));
        built(self.raw.build_switch(subject.into_int_value(), default, &cases));
    }

    pub fn unreachable(&self) {
        built(self.raw.build_unreachable());
    }

    pub fn phi(&self, ty: Type<'c>) -> PhiValue<'c> {
        built(self.raw.build_phi(ty, ""))
    }

    /// Goes on if the condition holds, which it nearly always does.
    pub fn require(&self, condition: Val<'c>, otherwise: Label<'c>) {
        if condition != self.truth(true) {
            let next = self.next_label();
            self.branch(condition, Odds::Likely, next, otherwise);
            self.enter(next);
        }
    }

    /// Goes on if the condition holds. What `fail` writes must not come back.
    pub fn ensure(&self, condition: Val<'c>, fail: impl FnOnce()) {
        if condition == self.truth(true) {
            return;
        }
        let failed = self.label();
        self.require(condition, failed);
        let passed = self.here();
        self.enter(failed);
        fail();
        self.enter(passed);
    }

    pub fn when(&self, condition: Val<'c>, odds: Odds, then: impl FnOnce()) {
        let then = || {
            then();
            Vec::new()
        };
        self.choose_all(condition, odds, then, Vec::new);
    }

    pub fn choose(
        &self,
        condition: Val<'c>,
        odds: Odds,
        then: impl FnOnce() -> Val<'c>,
        otherwise: impl FnOnce() -> Val<'c>,
    ) -> Val<'c> {
        self.choose_all(condition, odds, || vec![then()], || vec![otherwise()])[0]
    }

    pub fn choose_all(
        &self,
        condition: Val<'c>,
        odds: Odds,
        then: impl FnOnce() -> Vec<Val<'c>>,
        otherwise: impl FnOnce() -> Vec<Val<'c>>,
    ) -> Vec<Val<'c>> {
        if condition == self.truth(true) {
            return then();
        }
        if condition == self.truth(false) {
            return otherwise();
        }
        let first = |no: Label<'c>| {
            let yes = self.next_label();
            self.branch(condition, odds, yes, no);
            self.enter(yes);
            then()
        };
        self.attempt(first, otherwise)
    }

    /// The values of `first`, or those of `fallback` if `first` goes to the label that it is given.
    pub fn attempt(
        &self,
        first: impl FnOnce(Label<'c>) -> Vec<Val<'c>>,
        fallback: impl FnOnce() -> Vec<Val<'c>>,
    ) -> Vec<Val<'c>> {
        let (join, second) = (self.next_label(), self.next_label());
        let leave = |values: Vec<Val<'c>>| {
            self.jump(join);
            (values, self.here())
        };
        let (a, from_a) = leave(first(second));
        self.enter(second);
        let (b, from_b) = leave(fallback());
        self.enter(join);
        let joined = |(a, b): (Val<'c>, Val<'c>)| {
            let phi = self.phi(a.get_type());
            phi.add_incoming(&[(&a, from_a), (&b, from_b)]);
            phi.as_basic_value()
        };
        a.into_iter().zip(b).map(joined).collect()
    }

    /// A `while` loop over some values. Gives them as they are when `goes_on` fails.
    pub fn iterate<const N: usize>(
        &self,
        start: [Val<'c>; N],
        goes_on: impl FnOnce([Val<'c>; N]) -> Val<'c>,
        step: impl FnOnce([Val<'c>; N]) -> [Val<'c>; N],
    ) -> [Val<'c>; N] {
        let before = self.here();
        let [done, body, header] = [(); 3].map(|()| self.next_label());
        self.jump(header);
        self.enter(header);
        let phis = start.map(|value| self.phi(value.get_type()));
        let current = phis.map(PhiValue::as_basic_value);
        self.branch(goes_on(current), Odds::Unknown, body, done);
        self.enter(body);
        let next = step(current);
        for ((phi, first), next) in phis.iter().zip(start).zip(next) {
            phi.add_incoming(&[(&first, before), (&next, self.here())]);
        }
        self.jump(header);
        self.enter(done);
        current
    }

    /// Runs `body` for each index below `count`.
    pub fn for_each(&self, count: Val<'c>, body: impl FnOnce(Val<'c>)) {
        let step = |[index]: [Val<'c>; 1]| {
            body(index);
            [self.successor(index)]
        };
        self.iterate(
            [self.like(count, 0)],
            |[index]| self.icmp(IntPredicate::ULT, index, count),
            step,
        );
    }
}
