//! The `where` of functions and structs: its code is written out where it is tested, and where it is known.
//!
//! | | Tested | Assumed |
//! |---|---|---|
//! | a function's | before each call; on entry from outside (`host.rs`) | at the start of its body |
//! | a struct's | after it is built, after a part is changed, and when the host gives one | when an expression gives one, and when a place leads through one |
//!
//! Those are the only moments at which a struct is assumed to be valid. At none of them is a part of
//! it lent out or half stored, and the placeholder beside an error is never the value of an expression.
//!
//! A test is an ordinary check, which ends in a trap. An assumption is
//! [code that never runs](ambit_mir::assumptions).

use std::mem::{replace, take};
use std::sync::Arc;

use ambit_hir::Span;
use ambit_mir::{Block, BlockData, Boundary, Mode, Odds, Op, Terminator, Value, Values};
use ambit_types::trap::Failure;
use ambit_types::tree::{Argument, ArgumentValue};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::{Condition, Instance, Reads};

use crate::flow::Merge;
use crate::known::{Claim, Fact};
use crate::{Binding, Detail, Lowered, Lowering};

/// A condition reads structs, whose own conditions are assumed in turn, down to this depth.
const DEEPEST_ASSUMPTION: usize = 4;

#[derive(Default)]
pub(crate) struct Inlining {
    /// The functions and structs whose conditions are being written, the outermost first.
    owners: Vec<Instance>,
    /// The place that all of their code gets, as spans within another item would mean nothing here.
    place: Option<Span>,
    is_assumed: bool,
    /// The argument of an export whose structs are being tested.
    pub argument: Option<Arc<str>>,
}

impl<'a> Lowering<'a> {
    /// The place that code gets, given where it stands in its own item.
    pub(crate) fn place_of(&self, span: Span) -> Span {
        self.inlining.place.unwrap_or(span)
    }

    pub(crate) fn condition_of(&self, owner: Instance) -> Option<&'a Condition> {
        ambit_types::condition(self.db, owner).map(|condition| &**condition)
    }

    pub(crate) fn test_struct(&mut self, leaves: &[Value], ty: &SourceTy) {
        if let Some((owner, fields)) = self.guarded_fields(leaves, ty) {
            self.test(owner, &fields);
        }
    }

    pub(crate) fn assume_struct(&mut self, leaves: &[Value], ty: &SourceTy) {
        if let Some((owner, fields)) = self.guarded_fields(leaves, ty) {
            self.assume(owner, &fields, Some(self.b.origin.span));
        }
    }

    pub(crate) fn assume_on_entry(&mut self, function: Instance, arguments: &[Values]) {
        self.assume(function, arguments, None);
    }

    /// For a struct with a condition, the leaves of each field.
    fn guarded_fields(&self, leaves: &[Value], ty: &SourceTy) -> Option<(Instance, Vec<Values>)> {
        let &SourceTy::Struct(owner) = ty else { return None };
        let fields = 0..self.condition_of(owner)?.reads.len() as u32;
        Some((owner, fields.map(|index| leaves[self.field(ty, index).1].into()).collect()))
    }

    /// Traps unless the arguments or fields meet the owner's condition, if it has one.
    pub(crate) fn test(&mut self, owner: Instance, operands: &[Values]) {
        // A test inside an assumption has passed before, with the rest of that code.
        let Some((condition, fact)) =
            self.open_question(owner, operands).filter(|_| !self.inlining.is_assumed)
        else {
            return;
        };
        self.inline(owner, condition, operands, Some(self.b.origin.span), |this| {
            let shown = condition.shown.iter().map(|&id| {
                let leaves = this.expr(id)?;
                Ok(this.shown(&leaves, &this.exprs[id].ty))
            });
            if let Ok(shown) = shown.collect::<Lowered<_>>() {
                let mut failure = condition.failure.clone();
                if let (Some(name), Failure::Condition { argument, .. }) =
                    (&this.inlining.argument, &mut failure)
                {
                    *argument = Some(name.clone());
                }
                this.trap(failure, shown);
            }
        });
        self.known.add(fact);
    }

    fn assume(&mut self, owner: Instance, operands: &[Values], place: Option<Span>) {
        let around = &self.inlining.owners;
        if around.len() >= DEEPEST_ASSUMPTION || around.contains(&owner) {
            return;
        }
        let Some((condition, fact)) = self.open_question(owner, operands) else { return };
        let write = |this: &mut Self| this.inline(owner, condition, operands, place, |_| {});
        if self.inlining.is_assumed {
            write(self);
        } else {
            self.as_assumption(write);
        }
        self.known.add(fact);
    }

    /// The owner's condition and what it says of these operands, unless that is known already.
    fn open_question(&self, owner: Instance, operands: &[Values]) -> Option<(&'a Condition, Fact)> {
        let condition = self.condition_of(owner)?;
        let read =
            operands.iter().zip(&condition.reads).filter(|(_, reads)| **reads != Reads::Nothing);
        let leaves = read.flat_map(|(leaves, _)| leaves).copied();
        let fact = self.fact(Claim::ConditionHolds(owner), leaves);
        (!self.known.has(&fact)).then_some((condition, fact))
    }

    /// Writes the condition, ends its false side by `fail`, and continues where it is true.
    fn inline(
        &mut self,
        owner: Instance,
        condition: &'a Condition,
        operands: &[Values],
        place: Option<Span>,
        fail: impl FnOnce(&mut Self),
    ) {
        let body = &condition.body;
        let bind = |(&local, leaves): (_, &Values)| (local, Binding::Fixed(leaves.clone()));
        let outer = (
            replace(&mut self.exprs, &body.exprs),
            replace(&mut self.locals, &body.locals),
            replace(&mut self.bindings, body.params.iter().zip(operands).map(bind).collect()),
            replace(&mut self.detail, Detail::Plain),
            take(&mut self.loops),
            replace(&mut self.inlining.place, place),
        );
        self.inlining.owners.push(owner);
        let (mut holds, mut fails) = (self.merge(Vec::new()), self.merge(Vec::new()));
        let (variables, current) = (self.variables.clone(), self.current.clone());
        self.condition(body.root, &mut holds, &mut fails);
        if self.enter(fails).is_ok() {
            fail(self);
        }
        if self.enter(holds).is_err() {
            // It never holds, so what follows goes into a block that nothing leads to.
            self.b.block = self.b.function.new_block();
            (self.variables, self.current) = (variables, current);
        }
        self.inlining.owners.pop();
        (self.exprs, self.locals, self.bindings, self.detail, self.loops, self.inlining.place) =
            outer;
    }

    fn as_assumption(&mut self, write: impl FnOnce(&mut Self)) {
        self.b.effect(Op::Assumption(Boundary::Start), &[]);
        let (first, blocks) = (self.b.block, self.b.function.blocks.len());
        let start = self.b.function.blocks[first].insts.len();
        self.inlining.is_assumed = true;
        write(self);
        self.inlining.is_assumed = false;
        assume_checks(&mut self.b.function.blocks[first], start);
        for raw in blocks..self.b.function.blocks.len() {
            assume_checks(&mut self.b.function.blocks[Block::from_raw((raw as u32).into())], 0);
        }
        self.b.effect(Op::Assumption(Boundary::End), &[]);
    }

    /// Branches on a call that gives a `Bool` and changes no argument. A condition does not make the
    /// call again where it is known to have given `true`.
    pub(crate) fn predicate(
        &mut self,
        callee: Instance,
        args: &[Argument],
        then: &mut Merge,
        otherwise: &mut Merge,
    ) -> Lowered<()> {
        let arguments = self.arguments(callee, args)?;
        let fact = self
            .fact(Claim::GaveTrue(callee), arguments.iter().flat_map(|it| it.leaves()).copied());
        if self.inlining.owners.is_empty() || !self.known.has(&fact) {
            let truth = self.invoke(callee, arguments)[0];
            self.unless(truth, Odds::Unknown, |this| this.reach(otherwise, &[]));
            self.known.add(fact);
        }
        self.reach(then, &[]);
        Ok(())
    }
}

pub(crate) fn changes_nothing(args: &[Argument]) -> bool {
    args.iter().all(|argument| matches!(argument.value, ArgumentValue::Value(_)))
}

/// Takes each check of the block, from the instruction `start` on, to pass.
fn assume_checks(block: &mut BlockData, start: usize) {
    for inst in &mut block.insts[start..] {
        match &inst.op {
            Op::Check(test, _) => {
                inst.args.truncate(test.arity());
                inst.op = Op::Assume(test.clone());
            }
            Op::Fit(_, Mode::Trap(_)) => inst.op = Op::Cast,
            _ => {}
        }
    }
    if let Terminator::Trap { .. } = block.end {
        block.end = Terminator::Unreachable;
    }
}
