//! Picks the quantities whose relations are worth the work.

use ambit_mir::{Arith, Mode, Op, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::check::{has_open, tested_values};
use crate::intervals::{Ranges, sources};
use crate::structure::{Quantity, Structure};
use crate::{Check, Effort, Verdict};

/// The quantities that an open check, an unbounded `Int` or the function's results depend on.
pub(crate) struct Relevance<'a> {
    structure: &'a Structure<'a>,
    marked: FxHashSet<Quantity>,
    /// Operands of operations that only the interval analysis follows well.
    pub operands: Vec<Value>,
    /// Whether the summary depends on what a loop changes.
    pub returns_from_loops: bool,
}

impl<'a> Relevance<'a> {
    /// The results count only if the function is `summarised`.
    pub fn new(
        structure: &'a Structure,
        ranges: &Ranges,
        checks: &[Check],
        summarised: bool,
        effort: Effort,
    ) -> Self {
        let mut relevance = Self {
            structure,
            marked: FxHashSet::default(),
            operands: Vec::new(),
            returns_from_loops: false,
        };
        let ends =
            || structure.cfg.order.iter().map(|&block| &structure.function.blocks[block].end);
        let headers = structure
            .cfg
            .loops
            .values()
            .flat_map(|data| &structure.function.blocks[data.header].params);
        let is_unbounded = |&value: &Value| {
            ranges.defined.get(Quantity::Own(value)).is_some_and(|known| !known.range.is_bounded())
        };
        let open = checks.iter().filter(|check| check.verdict != Verdict::Proved);
        let tested = open.flat_map(|check| tested_values(structure, check.point));
        relevance.mark(tested.chain(headers.copied().filter(is_unbounded)), true);
        if effort.is_thorough() {
            // A ghost value bears on a check only through what is assumed of it.
            let assumed = structure
                .insts(&structure.cfg.order)
                .filter(|(_, inst)| matches!(inst.op, Op::Assume(_)));
            relevance.mark(assumed.flat_map(|(_, inst)| inst.args.iter().copied()), true);
        }
        let operands = std::mem::take(&mut relevance.operands);
        if summarised {
            let mut returned =
                Self { marked: FxHashSet::default(), operands: Vec::new(), ..relevance };
            let exits = ends().filter(|end| matches!(end, Terminator::Return(_)));
            returned.mark(exits.flat_map(Terminator::args).copied(), false);
            let varies = |own: &Quantity| {
                structure.header_of(own.value()).is_some()
                    && structure.step(own.value()).is_none_or(|step| !step.is_zero())
            };
            relevance.returns_from_loops = returned.marked.iter().any(varies);
            if relevance.returns_from_loops {
                relevance.marked.extend(returned.marked);
            }
        }
        if has_open(checks) || !relevance.is_empty() {
            let branches = ends().filter(|end| matches!(end, Terminator::Branch { .. }));
            relevance.mark(branches.flat_map(Terminator::args).copied(), false);
        }
        Self { operands, ..relevance }
    }

    pub fn is_empty(&self) -> bool {
        self.marked.is_empty()
    }

    pub fn contains(&self, quantity: Quantity) -> bool {
        self.marked.contains(&quantity)
    }

    /// Marks all that the values depend on; if `deeply`, also into collections and through wrapping.
    fn mark(&mut self, values: impl Iterator<Item = Value>, deeply: bool) {
        let structure = self.structure;
        let mut pending: Vec<Quantity> = values.map(Quantity::Own).collect();
        while let Some(quantity) = pending.pop() {
            let quantity = structure.canonical(quantity);
            let value = quantity.value();
            if !structure.quantities(value).any(|own| own == quantity)
                || !self.marked.insert(quantity)
            {
                continue;
            }
            let Some(inst) = structure.inst(value) else {
                let (block, index) = structure.parameter_of(value);
                let passed = structure
                    .cfg
                    .predecessors(block)
                    .iter()
                    .map(|&from| structure.passed(from, index));
                pending.extend(passed.map(|given| quantity.of(given)));
                continue;
            };
            match (quantity, &inst.op) {
                (Quantity::Elements(_), _) => {
                    pending.extend(
                        sources(inst).into_iter().flatten().map(|own| structure.content(own)),
                    );
                }
                (_, Op::Get(_)) if structure.is_integer(value) => {
                    pending.extend(deeply.then_some(Quantity::Elements(inst.subject())));
                }
                (_, Op::Push) => pending.push(Quantity::Own(inst.subject())),
                // What has been scrambled keeps no relation to its source.
                (_, Op::Bits(..) | Op::Arith(Arith::Xor)) => {}
                (_, Op::Fit(_, Mode::Wrap)) if !deeply => {}
                (_, op) => {
                    let by_constant =
                        inst.args.last().is_some_and(|&last| structure.constant(last).is_some());
                    if matches!(*op, Op::Arith(arith) if !is_linear(arith, by_constant)) {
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
