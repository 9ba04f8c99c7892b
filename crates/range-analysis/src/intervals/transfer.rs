//! The ranges of one instruction's results.

use ambit_interval::Interval;
use ambit_mir::{CompareOp, Constant, Inst, Mode, Op, Point, Runtime, Step, Test, Value};
use smallvec::SmallVec;

use super::{Known, Pass, join_all, rules};
use crate::shape::Quantity;

pub(super) type Operands = SmallVec<[Known; 3]>;

impl Pass<'_> {
    /// `None` if control never gets past the instruction.
    pub(super) fn execute(&mut self, inst: &Inst, place: Point) -> Option<()> {
        let shape = self.shape;
        match &inst.op {
            Op::Check(test, _) | Op::Assume(test) => {
                return self.pass_test(test, &inst.args[..test.arity()], place);
            }
            Op::Call(_) if shape.callee(place).is_some_and(|callee| callee.cases.is_empty()) => {
                return None;
            }
            _ => {}
        }
        for (position, &result) in inst.results.iter().enumerate() {
            for quantity in shape.quantities(result) {
                let known = match quantity {
                    Quantity::Own(_) => self.own(inst, position, place),
                    Quantity::Elements(_) => self.elements(inst, position, place),
                };
                let known = known.and_then(|known| known.meet(&self.limit(quantity)));
                if known.is_none() && quantity == Quantity::Own(result) {
                    return None;
                }
                self.ranges.defined.set(quantity, known);
            }
        }
        // A narrower name for a number says something of the number itself.
        if matches!(inst.op, Op::Cast | Op::Fit(_, Mode::Trap(_))) && shape.is_integer(inst.args[0])
        {
            let known = self.ranges.defined.get(Quantity::Own(inst.results[0]))?.clone();
            self.refine(inst.args[0], &known, place.next())?;
        }
        Some(())
    }

    pub(super) fn operands(&self, values: &[Value], place: Point) -> Option<Operands> {
        values.iter().map(|&value| self.ranges.at(self.shape, value, place)).collect()
    }

    fn pass_test(&mut self, test: &Test, tested: &[Value], place: Point) -> Option<()> {
        let passing = rules::passing(test, &self.operands(tested, place)?)?;
        tested
            .iter()
            .zip(&passing)
            .try_for_each(|(&value, set)| self.refine(value, set, place.next()))
    }

    /// The integer or the length that is the result at `position`.
    fn own(&self, inst: &Inst, position: usize, place: Point) -> Option<Known> {
        let (shape, args, result) = (self.shape, &inst.args[..], inst.results[position]);
        let at = |value: Value| self.ranges.at(shape, value, place);
        let subject = shape.subject(result);
        let range = match &inst.op {
            Op::Fit(range, Mode::Trap(_)) => return at(args[0])?.meet(&range.clone().into()),
            Op::Cast => return at(args[0]),
            _ if subject != result => return at(subject),
            Op::Int(number) => Interval::singleton(number),
            Op::Arith(op) => {
                let same = args.len() == 2 && shape.subject(args[0]) == shape.subject(args[1]);
                return rules::arith(*op, &self.operands(args, place)?, same);
            }
            Op::Bits(op, width) => rules::bits(*op, *width, &at(args[0])?),
            Op::Compare(op) if shape.is_integer(args[0]) => {
                return self.comparison(*op, args, place);
            }
            Op::Select => {
                let condition = at(args[0])?;
                let then = at(args[1]).filter(|_| condition.range.can_be_positive());
                return join_all([then, at(args[2]).filter(|_| condition.can_be_zero())]);
            }
            Op::Fit(range, Mode::Wrap) => at(args[0])?.range.wrapped_into(range),
            Op::Fit(range, Mode::Saturate) => at(args[0])?.range.saturated_into(range),
            Op::Fits(range) => {
                let set = at(args[0])?;
                let inside = set.meet(&range.clone().into());
                return truth(inside.is_some(), rules::outside(&set, range).is_some());
            }
            Op::Get(path) | Op::Take(path) if path.last() == Some(&Step::Slice) => {
                at(args[args.len() - 1])?.range.sub(&at(args[args.len() - 2])?.range)
            }
            Op::Get(_) | Op::Take(_) if shape.is_integer(result) => {
                return self.looked_up(inst, place).or_else(|| self.inside(args[0]));
            }
            Op::Runtime(Runtime::Split) if !at(args[1])?.can_be_zero() => Interval::POSITIVE,
            Op::Push => at(args[0])?.range.add(&Interval::singleton(1)),
            Op::Insert => at(args[0])?.range.add(&Interval::between(0, 1)),
            Op::Find if self.has_key(args[0], args[1], place) => Interval::NON_NEGATIVE,
            Op::NewTable => Interval::singleton(0),
            Op::Elements if shape.has_plain_elements(result) => Interval::singleton(args.len()),
            Op::Data(constant) => length(constant),
            Op::Call(_) => return self.returned(place, position, Quantity::Own(result)),
            _ => Interval::ALL,
        };
        Some(range.into())
    }

    fn comparison(&self, op: CompareOp, args: &[Value], place: Point) -> Option<Known> {
        let sets = self.operands(args, place)?;
        let can = |op| rules::compared(op, &sets[0], &sets[1]).is_some();
        truth(can(op), can(op.negated()))
    }

    /// What the callee at a place returns for a quantity of its result at `position`.
    pub(super) fn returned(
        &self,
        place: Point,
        position: usize,
        quantity: Quantity,
    ) -> Option<Known> {
        let Some(callee) = self.shape.callee(place) else { return Some(Interval::ALL.into()) };
        join_all(callee.cases.iter().map(|case| match quantity {
            Quantity::Own(_) => Some(case.results[position].clone()),
            Quantity::Elements(_) => case.elements[position].clone(),
        }))
    }
}

fn truth(can_hold: bool, can_fail: bool) -> Option<Known> {
    join_all([can_hold.then(|| Known::exactly(1)), can_fail.then(|| Known::exactly(0))])
}

fn length(constant: &Constant) -> Interval {
    match constant {
        Constant::Text(text) => Interval::singleton(text.len()),
        Constant::Items(items) => Interval::singleton(items.len()),
        Constant::Repeat(_, count) => Interval::singleton(*count),
        Constant::Table(entries) => Interval::singleton(entries.len()),
        Constant::Int(_) | Constant::Float(_) => Interval::ALL,
    }
}
