//! Bounds a loop's values, over all its iterations, by terms that can be computed before it.
//!
//! It works back from a value through its definition. With `0 <= i <= n - 1` known, the upper bound
//! of `y * w + i` is `y * w + n - 1`.
//!
//! A bound may use types and facts that rest on earlier checks of the loop, even ones that the
//! guard removes. That is sound by induction: the bound holds up to the first check that fails, and
//! so shows that this is not the one.

use std::mem::{replace, take};

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::{Definition, constant, is_identity};
use ambit_mir::{Arith, Binary, Block, Function, Point, Value};

use super::bound::{Bound, Side};
use super::facts::Facts;
use super::loaded::Scans;
use super::term::Term;

/// How many definitions one question may visit. Past that, a value is bounded by its type.
const STEPS_PER_QUESTION: usize = 400;
const DEEPEST: usize = 48;

pub(super) struct Bounds<'a> {
    pub function: &'a Function,
    pub analyses: &'a Analyses,
    pub id: LoopId,
    /// `None` unless the guard may scan collections.
    pub scans: Option<Scans<'a>>,
    pub facts: Facts<'a>,
    /// The questions that are being answered. One that comes up again gets no more than its type.
    open: Vec<(Value, Side)>,
    fuel: usize,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(function: &'a Function, analyses: &'a Analyses, id: LoopId) -> Self {
        let facts = Facts::new(function, analyses, id);
        Self { function, analyses, id, scans: None, facts, open: Vec::new(), fuel: 0 }
    }

    /// Bounds the value as it is at that point, with a fresh budget.
    pub(super) fn ask(&mut self, value: Value, side: Side, at: Point) -> Option<Bound> {
        self.fuel = STEPS_PER_QUESTION;
        self.bound(value, side, at)
    }

    /// Answers another question in the middle of one.
    pub(super) fn aside<T>(&mut self, answer: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (take(&mut self.open), replace(&mut self.fuel, STEPS_PER_QUESTION));
        let answer = answer(self);
        (self.open, self.fuel) = outer;
        answer
    }

    pub(super) fn bound(&mut self, value: Value, side: Side, at: Point) -> Option<Bound> {
        let range = self.function.ty(value).range()?;
        if let Some(number) = range.as_singleton() {
            return Some(Bound::constant(number.clone()));
        }
        if !self.analyses.is_inside(self.id, value) {
            return Term::value(value, range).map(Bound::exact);
        }
        let by_type = || side.of(range).map(|end| Bound::constant(end.clone()).loosened());
        if self.open.contains(&(value, side)) || self.open.len() > DEEPEST || !self.spend() {
            return by_type();
        }
        self.open.push((value, side));
        let compared = self.compared(value, side, at);
        let derived = self.derived(value, side, at, compared.is_some());
        self.open.pop();
        match (compared, derived) {
            (Some(compared), Some(derived)) if derived.is_tight() => {
                compared.arith(side.inner(), &derived)
            }
            (compared, derived) => compared.or(derived),
        }
        .or_else(by_type)
    }

    pub(super) fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0
    }

    /// The tight bound that comparisons give.
    pub(super) fn compared(&mut self, value: Value, side: Side, at: Point) -> Option<Bound> {
        let others = self.facts.beside(value, side, at).into_iter();
        let bounds = others.filter_map(|(other, offset)| {
            self.bound(other, side, at)?.arith_by(Arith::Add, offset)
        });
        let mut tight = bounds.filter(Bound::is_tight);
        let first = tight.next()?.reached_at(value, side);
        tight.try_fold(first, |one, other| one.arith(side.inner(), &other))
    }

    /// The bound that the value's definition gives.
    fn derived(&mut self, value: Value, side: Side, at: Point, is_compared: bool) -> Option<Bound> {
        let (block, index) = match self.analyses.definition(value) {
            Definition::Param { block, index } => (block, index),
            Definition::Inst { .. } => return self.computed(value, side, at),
        };
        match self.analyses.cfg.loop_with_header(block) {
            Some(id) => self.carried(id, index, side, at, is_compared),
            None => self.weakest(side, block, index, |this, from, given| {
                this.bound(given, side, this.end_of(from))
            }),
        }
    }

    /// A bound that holds whichever way led to the block's parameter.
    pub(super) fn weakest(
        &mut self,
        side: Side,
        block: Block,
        index: usize,
        mut bound: impl FnMut(&mut Self, Block, Value) -> Option<Bound>,
    ) -> Option<Bound> {
        let inputs = self.analyses.cfg.inputs(self.function, block, index).into_iter();
        let bounds = inputs.map(|(from, given)| bound(self, from, given));
        bounds.reduce(|one, other| one?.arith(side.outer(), &other?))?
    }

    pub(super) fn end_of(&self, block: Block) -> Point {
        Point { block, index: self.function.blocks[block].insts.len() }
    }

    fn computed(&mut self, value: Value, side: Side, at: Point) -> Option<Bound> {
        let inst = self.analyses.inst(self.function, value)?;
        if is_identity(&inst.op) {
            return self.within_type(value, inst.subject(), side, at);
        }
        if inst.as_load().is_some() {
            return self.scanned(value, side);
        }
        let Binary { op, left: a, right: b } = inst.as_arith()?;
        let is_natural = |value| !self.function.range(value).can_be_negative();
        match op {
            Arith::Add => self.bound(a, side, at)?.arith(op, &self.bound(b, side, at)?),
            Arith::Sub => self.bound(a, side, at)?.arith(op, &self.bound(b, side.other(), at)?),
            Arith::Mul => self.product(a, b, side, at),
            Arith::Min | Arith::Max => {
                let (a, b) = (self.bound(a, side, at), self.bound(b, side, at));
                // One operand is enough for the side that the operation limits.
                let tight = [&a, &b].map(|bound| bound.as_ref().is_some_and(Bound::is_tight));
                match tight {
                    [true, false] if op == side.inner() => a,
                    [false, true] if op == side.inner() => b,
                    _ => a?.arith(op, &b?),
                }
            }
            // These grow with their first operand.
            Arith::Div | Arith::DivTrunc | Arith::Shl | Arith::Shr => {
                let number = constant(self.function, b).filter(|number| number.is_positive())?;
                self.bound(a, side, at)?.arith_by(op, number.clone())
            }
            Arith::Mod if side == Side::Hi && is_natural(b) => {
                self.bound(b, side, at)?.arith_by(Arith::Sub, 1)
            }
            Arith::And if side == Side::Hi => {
                let is_fixed = |value| {
                    !self.analyses.is_inside(self.id, value)
                        || constant(self.function, value).is_some()
                };
                let mask = [b, a].into_iter().find(|&mask| is_natural(mask) && is_fixed(mask))?;
                self.bound(mask, side, at)
            }
            _ => None,
        }
    }

    /// Bounds `source`, which equals `value`, no wider than the type of `value` does.
    fn within_type(&mut self, value: Value, source: Value, side: Side, at: Point) -> Option<Bound> {
        let bound = self.bound(source, side, at)?;
        match side.of(self.function.range(value)) {
            Some(end) => bound.arith_by(side.inner(), end.clone()),
            None => Some(bound),
        }
    }

    fn product(&mut self, a: Value, b: Value, side: Side, at: Point) -> Option<Bound> {
        for (factor, other) in [(a, b), (b, a)] {
            if let Some(number) = constant(self.function, factor) {
                let side = if number.is_negative() { side.other() } else { side };
                return self.bound(other, side, at)?.arith_by(Arith::Mul, number.clone());
            }
        }
        let near = [self.within_type(a, a, side, at)?, self.within_type(b, b, side, at)?];
        if [a, b].into_iter().all(|factor| !self.function.range(factor).can_be_negative()) {
            return near[0].arith(Arith::Mul, &near[1]);
        }
        let far = [self.bound(a, side.other(), at)?, self.bound(b, side.other(), at)?];
        Bound::product(side, [&near[0], &far[0]], [&near[1], &far[1]])
    }
}
