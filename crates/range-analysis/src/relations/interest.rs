//! Picks the quantities whose relations are worth the work.

use ambit_mir::{Arith, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::check::Requirement;
use crate::intervals::{Ranges, sources};
use crate::shape::{Quantity, Shape};
use crate::{Check, Verdict};

/// The quantities that a goal depends on.
pub(super) struct Interest<'a> {
    shape: &'a Shape<'a>,
    marked: FxHashSet<Quantity>,
    /// Operands of operations that only the first layer follows well.
    pub operands: Vec<Value>,
}

impl<'a> Interest<'a> {
    /// The goals are to prove the open checks, to bound each `Int`, and to describe the results.
    pub fn new(shape: &'a Shape, ranges: &Ranges, checks: &[Check], summarised: bool) -> Self {
        let mut interest = Self { shape, marked: FxHashSet::default(), operands: Vec::new() };
        let mut goals = Vec::new();
        for check in checks.iter().filter(|check| check.verdict != Verdict::Proved) {
            match Requirement::at(shape.function, check.place).and_then(|own| own.test) {
                Some((_, tested)) => goals.extend(tested),
                None => goals.extend(shape.condition(check.place.block).map(|(value, _)| value)),
            }
        }
        let has_open_checks = checks.iter().any(|check| check.verdict != Verdict::Proved);
        let is_unbounded = |&value: &Value| {
            ranges.defined.get(Quantity::Own(value)).is_some_and(|known| !known.range.is_bounded())
        };
        for (_, data) in shape.cfg.loops.iter() {
            goals.extend(
                shape.function.blocks[data.header].params.iter().copied().filter(is_unbounded),
            );
        }
        interest.mark(goals, true);
        let mut others = Vec::new();
        for &block in &shape.cfg.order {
            match &shape.function.blocks[block].end {
                Terminator::Return(values) if summarised => others.extend(values),
                Terminator::Branch { condition, .. }
                    if has_open_checks || !interest.marked.is_empty() =>
                {
                    others.push(*condition);
                }
                _ => {}
            }
        }
        let operands = interest.operands.len();
        interest.mark(others, false);
        interest.operands.truncate(operands);
        interest
    }

    pub fn is_empty(&self) -> bool {
        self.marked.is_empty()
    }

    pub fn contains(&self, quantity: Quantity) -> bool {
        self.marked.contains(&quantity)
    }

    fn mark(&mut self, values: Vec<Value>, with_elements: bool) {
        let shape = self.shape;
        let mut pending: Vec<Quantity> = values.into_iter().map(Quantity::Own).collect();
        while let Some(quantity) = pending.pop() {
            let quantity = shape.canonical(quantity);
            let value = quantity.value();
            if !shape.quantities(value).any(|own| own == quantity) || !self.marked.insert(quantity)
            {
                continue;
            }
            let Some(inst) = shape.inst(value) else {
                let (block, index) = shape.parameter_of(value);
                let passed =
                    shape.cfg.predecessors(block).iter().map(|&from| shape.passed(from, index));
                pending.extend(passed.map(|given| quantity.of(given)));
                continue;
            };
            match (quantity, &inst.op) {
                (Quantity::Elements(_), _) => {
                    pending
                        .extend(sources(inst).into_iter().flatten().map(|own| shape.content(own)));
                }
                (_, Op::Get(_)) if shape.is_integer(value) => {
                    pending.extend(with_elements.then_some(Quantity::Elements(inst.args[0])));
                }
                (_, Op::Push) => pending.push(Quantity::Own(inst.args[0])),
                // What has been scrambled keeps no relation to its source.
                (_, Op::Bits(..) | Op::Arith(Arith::Xor)) => {}
                (_, op) => {
                    if matches!(op, Op::Arith(arith) if !is_linear(*arith, shape.constant(inst.args[inst.args.len() - 1]).is_some()))
                    {
                        self.operands.extend(&inst.args);
                    }
                    pending.extend(inst.args.iter().map(|&arg| Quantity::Own(arg)));
                }
            }
        }
    }
}

fn is_linear(op: Arith, by_constant: bool) -> bool {
    match op {
        Arith::Add | Arith::Sub | Arith::Min | Arith::Max | Arith::Abs => true,
        Arith::Mul | Arith::Div | Arith::Mod | Arith::Shl | Arith::Shr | Arith::And => by_constant,
        _ => false,
    }
}
