//! Picks the quantities whose relations are worth the work.

use ambit_mir::{Arith, Mode, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::check::{Requirement, has_open};
use crate::intervals::{Ranges, sources};
use crate::shape::{Quantity, Shape};
use crate::{Check, Verdict};

/// The quantities that a goal depends on.
pub(super) struct Interest<'a> {
    shape: &'a Shape<'a>,
    marked: FxHashSet<Quantity>,
    /// Operands of operations that only the first layer follows well.
    pub operands: Vec<Value>,
    /// Whether the summary depends on what a loop changes.
    pub returns_from_loops: bool,
}

impl<'a> Interest<'a> {
    /// The goals are to prove the open checks, to bound each `Int`, and to describe the results.
    pub fn new(shape: &'a Shape, ranges: &Ranges, checks: &[Check], summarised: bool) -> Self {
        let mut interest = Self {
            shape,
            marked: FxHashSet::default(),
            operands: Vec::new(),
            returns_from_loops: false,
        };
        let ends = || shape.cfg.order.iter().map(|&block| &shape.function.blocks[block].end);
        let headers =
            shape.cfg.loops.values().flat_map(|data| &shape.function.blocks[data.header].params);
        let is_unbounded = |&value: &Value| {
            ranges.defined.get(Quantity::Own(value)).is_some_and(|known| !known.range.is_bounded())
        };
        let open = checks.iter().filter(|check| check.verdict != Verdict::Proved);
        let tested = open.flat_map(|check| {
            match Requirement::at(shape.function, check.place).and_then(|own| own.test) {
                Some((_, tested)) => tested.to_vec(),
                None => {
                    shape.condition(check.place.block).map(|(value, _)| value).into_iter().collect()
                }
            }
        });
        interest.mark(tested.chain(headers.copied().filter(is_unbounded)), true);
        let operands = std::mem::take(&mut interest.operands);
        if summarised {
            let mut returned =
                Self { marked: FxHashSet::default(), operands: Vec::new(), ..interest };
            let exits = ends().filter(|end| matches!(end, Terminator::Return(_)));
            returned.mark(exits.flat_map(Terminator::args).copied(), false);
            let varies = |own: &Quantity| {
                shape.header_of(own.value()).is_some()
                    && shape.step(own.value()).is_none_or(|step| !step.is_zero())
            };
            interest.returns_from_loops = returned.marked.iter().any(varies);
            if interest.returns_from_loops {
                interest.marked.extend(returned.marked);
            }
        }
        if has_open(checks) || !interest.is_empty() {
            let branches = ends().filter(|end| matches!(end, Terminator::Branch { .. }));
            interest.mark(branches.flat_map(Terminator::args).copied(), false);
        }
        Self { operands, ..interest }
    }

    pub fn is_empty(&self) -> bool {
        self.marked.is_empty()
    }

    pub fn contains(&self, quantity: Quantity) -> bool {
        self.marked.contains(&quantity)
    }

    /// Only the first goals are followed `deeply`: into collections, and through wrapping.
    fn mark(&mut self, values: impl Iterator<Item = Value>, deeply: bool) {
        let shape = self.shape;
        let mut pending: Vec<Quantity> = values.map(Quantity::Own).collect();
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
                    pending.extend(deeply.then_some(Quantity::Elements(inst.args[0])));
                }
                (_, Op::Push) => pending.push(Quantity::Own(inst.args[0])),
                // What has been scrambled keeps no relation to its source.
                (_, Op::Bits(..) | Op::Arith(Arith::Xor)) => {}
                (_, Op::Fit(_, Mode::Wrap)) if !deeply => {}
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
