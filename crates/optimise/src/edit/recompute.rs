//! Computes a value in another place than the function does.
//!
//! A value's type may rest on the branches and checks before it, and so may the right to run its
//! instruction at all. Here both are worked out afresh from the operands.

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::{constant, is_identity};
use ambit_mir::{Arith, Builder, Inst, Mode, Op, Ty, Value, Values};
use rustc_hash::FxHashMap;

use crate::machine::WIDEST_CHEAP;

/// Writes the instruction for other operands, if it is cheap and defined for all that they can be.
pub(crate) fn speculate(b: &mut Builder, inst: &Inst, args: &[Value]) -> Option<Value> {
    if !args.iter().all(|&arg| b.ty(arg).is_machine_number()) {
        return None;
    }
    let ty = b.ty(*inst.results.first()?).clone();
    Some(match (&inst.op, args) {
        (op, &[value]) if is_identity(op) => value,
        (Op::Int(number), _) if ty.is_machine_number() => b.int(number.clone()),
        (Op::Fit(range, mode @ (Mode::Wrap | Mode::Saturate)), &[value]) if range.is_bounded() => {
            b.fit(value, range, mode.clone())
        }
        (Op::Arith(op), _) => {
            let ranges: Vec<&Interval> = args.iter().map(|&arg| b.range(arg)).collect();
            let is_cheap = is_total(*op, &ranges) && op.range(&ranges)?.bits()? <= WIDEST_CHEAP;
            is_cheap.then(|| b.arith(*op, args))?
        }
        (Op::Compare(op), &[left, right]) => b.compare(*op, left, right),
        (Op::Fits(range), &[value]) => b.fits(value, range),
        (Op::Select, &[condition, then, otherwise]) if ty.range().is_some() => {
            b.select(condition, then, otherwise)
        }
        (Op::Select | Op::Float(_) | Op::FloatArith(_) | Op::ToFloat, _) => {
            b.emit(inst.op.clone(), args, ty)
        }
        (Op::Bits(_, width), _) => {
            let pattern = Interval::unsigned(*width);
            let domains = [&pattern, &Interval::between(0, *width - 1)];
            let is_defined = args.iter().zip(domains).all(|(&arg, all)| all.includes(b.range(arg)));
            is_defined.then(|| b.emit(inst.op.clone(), args, Ty::Int(pattern.clone())))?
        }
        _ => return None,
    })
}

/// Whether the operation is defined for all operands in these ranges.
fn is_total(op: Arith, operands: &[&Interval]) -> bool {
    use Arith::*;
    match op {
        Add | Sub | Mul | And | Or | Xor | Min | Max | Abs | BitLength => true,
        Div | Mod | DivTrunc | RemTrunc => !operands[1].can_be_zero(),
        Shl | Shr => !operands[1].can_be_negative(),
        _ => false,
    }
}

/// Computes a loop's values from those that are defined before it, and from any that are given.
pub(crate) struct Recompute<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    known: FxHashMap<Value, Option<Value>>,
}

impl<'a> Recompute<'a> {
    pub(crate) fn new(analyses: &'a Analyses, id: LoopId) -> Self {
        Self { analyses, id, known: FxHashMap::default() }
    }

    pub(crate) fn given(mut self, original: Value, value: Value) -> Self {
        self.known.insert(original, Some(value));
        self
    }

    /// `None` if the value depends on a load or on a variable of the loop, or cannot be computed
    /// early.
    pub(crate) fn value(&mut self, b: &mut Builder, original: Value) -> Option<Value> {
        if let Some(&known) = self.known.get(&original) {
            return known;
        }
        let value = self.compute(b, original);
        self.known.insert(original, value);
        value
    }

    fn compute(&mut self, b: &mut Builder, original: Value) -> Option<Value> {
        if !self.analyses.is_inside(self.id, original) {
            return b.ty(original).is_machine_number().then_some(original);
        }
        // The type may rest on a check, but then the constant is right wherever the original is
        // used.
        if let Some(number) = constant(&b.function, original).cloned() {
            return Some(b.int(number));
        }
        let inst = self.analyses.inst(&b.function, original)?.clone();
        let args = inst.args.iter().map(|&arg| self.value(b, arg)).collect::<Option<Values>>()?;
        speculate(b, &inst, &args)
    }
}
