//! The ranges of one instruction's results.

use std::iter::successors;

use ambit_interval::{Interval, Number};
use ambit_mir::{
    Arith, Binary, Bulk, CompareOp, Constant, Inst, Mode, Op, Operands, Point, Runtime, Test,
    Tested, Value,
};
use smallvec::SmallVec;

use super::{Pass, ValueSet, join_all, rules};
use crate::limits;
use crate::structure::Quantity;

pub(super) type Sets = SmallVec<[ValueSet; 3]>;

impl Pass<'_> {
    /// `None` if control never gets past the instruction.
    pub(super) fn execute(&mut self, inst: &Inst, point: Point) -> Option<()> {
        let structure = self.structure;
        if let Some(Tested { test, tested, .. }) = inst.as_test() {
            return self.pass_test(test, tested, point);
        }
        if structure.callee(point).is_some_and(|callee| callee.cases.is_empty()) {
            return None;
        }
        for (position, &result) in inst.results.iter().enumerate() {
            for quantity in structure.quantities(result) {
                let known = match quantity {
                    Quantity::Own(_) => self.own(inst, position, point),
                    Quantity::Elements(_) => self.elements(inst, position, point),
                };
                let known = known.and_then(|known| known.meet(&self.prior_set(quantity)));
                if known.is_none() && quantity == Quantity::Own(result) {
                    return None;
                }
                self.ranges.defined.set(quantity, known);
            }
        }
        // A narrower name for a number says something of the number itself.
        if matches!(inst.op, Op::Cast | Op::Fit(_, Mode::Trap(_)))
            && structure.is_integer(inst.subject())
        {
            let known = self.ranges.defined.get(Quantity::Own(inst.result()))?.clone();
            self.refine(inst.subject(), &known, point.next())?;
        }
        Some(())
    }

    pub(super) fn operands(&self, values: &[Value], point: Point) -> Option<Sets> {
        values.iter().map(|&value| self.ranges.at(self.structure, value, point)).collect()
    }

    fn pass_test(&mut self, test: &Test, tested: &[Value], point: Point) -> Option<()> {
        let passing = rules::passing(test, &self.operands(tested, point)?)?;
        tested
            .iter()
            .zip(&passing)
            .try_for_each(|(&value, set)| self.refine(value, set, point.next()))
    }

    /// The integer or the length that is the result at `position`.
    fn own(&self, inst: &Inst, position: usize, point: Point) -> Option<ValueSet> {
        let (structure, args, result) = (self.structure, &inst.args[..], inst.results[position]);
        let at = |value: Value| self.ranges.at(structure, value, point);
        let leader = structure.leader(result);
        let range = match &inst.op {
            Op::Fit(range, Mode::Trap(_)) => {
                return at(inst.subject())?.meet(&range.clone().into());
            }
            Op::Cast => return at(inst.subject()),
            _ if leader != result => return at(leader),
            Op::Int(number) => Interval::singleton(number),
            Op::Arith(op) => {
                let same = inst
                    .as_arith()
                    .is_some_and(|own| structure.leader(own.left) == structure.leader(own.right));
                let set = rules::arith(*op, &self.operands(args, point)?, same)?;
                let is_nonzero = *op == Arith::Mod && self.leaves_remainder(inst, point);
                return if is_nonzero { set.meet(&Interval::POSITIVE.into()) } else { Some(set) };
            }
            Op::Bits(op, width) => rules::bits(*op, *width, &at(inst.subject())?),
            Op::Compare(op) if structure.is_integer(inst.subject()) => {
                return self.comparison(*op, args, point);
            }
            Op::Fit(range, Mode::Wrap) => at(inst.subject())?.range.wrapped_into(range),
            Op::Fit(range, Mode::Saturate) => at(inst.subject())?.range.saturated_into(range),
            Op::Fits(range) => {
                let set = at(inst.subject())?;
                let inside = set.meet(&range.clone().into());
                return truth(inside.is_some(), rules::outside(&set, range).is_some());
            }
            Op::Get(_) | Op::Take(_) if structure.is_integer(result) => {
                return self.looked_up(inst, point).or_else(|| self.inside(inst.subject()));
            }
            Op::Push => at(inst.subject())?.range.add(&Interval::singleton(1)),
            Op::Bulk(Bulk::Extend | Bulk::ExtendWithin) => {
                at(inst.subject())?.range.add(&at(*args.last()?)?.range)
            }
            Op::Insert => at(inst.subject())?.range.add(&Interval::between(0, 1)),
            Op::NewTable => Interval::singleton(0),
            Op::Elements if structure.has_plain_elements(result) => Interval::singleton(args.len()),
            Op::Data(constant) => length(constant),
            Op::Call(_) => return self.returned(point, position, Quantity::Own(result)),
            _ => match (&inst.op, inst.view()) {
                (_, Operands::Select { condition, then, otherwise }) => {
                    let condition = at(condition)?;
                    let then = at(then).filter(|_| condition.range.can_be_positive());
                    return join_all([then, at(otherwise).filter(|_| condition.can_be_zero())]);
                }
                (_, Operands::Load(part) | Operands::Take { from: part, .. }) => {
                    match part.slice_bounds() {
                        Some((start, end)) => at(end)?.range.sub(&at(start)?.range),
                        None => Interval::ALL,
                    }
                }
                (_, Operands::Find { table, key }) if self.has_key(table, key, point) => {
                    Interval::NON_NEGATIVE
                }
                (Op::Runtime(Runtime::Split), Operands::Plain(&[_, separator]))
                    if !at(separator)?.can_be_zero() =>
                {
                    Interval::POSITIVE
                }
                _ => Interval::ALL,
            },
        };
        Some(range.into())
    }

    /// Whether the dividend of a `mod` by a constant is a number between 0 and that modulus, times
    /// constants that have no factor in common with it. By Euclid's lemma, it is then no multiple.
    fn leaves_remainder(&self, inst: &Inst, point: Point) -> bool {
        let structure = self.structure;
        let Some(Binary { left, right, .. }) = inst.as_arith() else { return false };
        let Some(modulus) = structure.constant(right) else { return false };
        let cofactor = |&value: &Value| {
            let product = structure.inst(value)?.as_arith().filter(|own| own.op == Arith::Mul)?;
            let is_coprime = |factor| {
                structure.constant(factor).is_some_and(|own| own.gcd(modulus) == Number::ONE)
            };
            let orders = [(product.left, product.right), (product.right, product.left)];
            orders.into_iter().find(|&(_, factor)| is_coprime(factor)).map(|(other, _)| other)
        };
        let is_between = |value| {
            self.ranges.at(structure, value, point).is_some_and(|set| {
                let is_inside = |(lo, hi): (&Number, &Number)| lo.is_positive() && hi < modulus;
                set.range.bounds().is_some_and(is_inside)
            })
        };
        successors(cofactor(&left), cofactor).take(limits::COPRIME_FACTORS).any(is_between)
    }

    fn comparison(&self, op: CompareOp, args: &[Value], point: Point) -> Option<ValueSet> {
        let sets = self.operands(args, point)?;
        let can = |op| rules::compared(op, &sets[0], &sets[1]).is_some();
        truth(can(op), can(op.negated()))
    }

    /// What the callee at a point returns for a quantity of its result at `position`.
    pub(super) fn returned(
        &self,
        point: Point,
        position: usize,
        quantity: Quantity,
    ) -> Option<ValueSet> {
        let Some(callee) = self.structure.callee(point) else { return Some(Interval::ALL.into()) };
        join_all(callee.cases.iter().map(|case| match quantity {
            Quantity::Own(_) => Some(case.results[position].clone()),
            Quantity::Elements(_) => case.elements[position].clone(),
        }))
    }
}

fn truth(can_hold: bool, can_fail: bool) -> Option<ValueSet> {
    join_all([can_hold.then(|| ValueSet::exactly(1)), can_fail.then(|| ValueSet::exactly(0))])
}

pub(crate) fn length(constant: &Constant) -> Interval {
    match constant {
        Constant::Text(text) => Interval::singleton(text.len()),
        Constant::Items(items) => Interval::singleton(items.len()),
        Constant::Repeat(_, count) => Interval::singleton(*count),
        Constant::Table(entries) => Interval::singleton(entries.len()),
        Constant::Int(_) | Constant::Float(_) | Constant::Parts(..) => Interval::ALL,
    }
}
