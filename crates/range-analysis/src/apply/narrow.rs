//! Gives each value the narrowest type that is safe, and removes what has been proved.

use ambit_interval::Interval;
use ambit_mir::{Block, BlockData, Edge, Function, Inst, Mode, Op, Point, Terminator, Ty, Value};

use crate::{Analysis, Verdict};

/// An `Int` that needs more bits than this is cheaper tagged, as it is usually small.
const WIDEST_UNTAGGED: u32 = 256;

pub(super) fn body(function: &mut Function, analysis: &Analysis) {
    for &block in &analysis.cfg.order {
        if block != function.entry {
            for param in function.blocks[block].params.clone() {
                if let Some(ty) = narrower(function.ty(param), analysis.range(param)) {
                    function.values[param].ty = ty;
                }
            }
        }
        let BlockData { params, insts: old, end } = std::mem::take(&mut function.blocks[block]);
        let mut writer = Writer { function, analysis, insts: Vec::with_capacity(old.len()) };
        let last = Point { block, index: old.len() };
        for (index, inst) in old.into_iter().enumerate() {
            let point = Point { block, index };
            if analysis.ranges.reaches(point) {
                writer.inst(inst, point);
            }
        }
        let end = if analysis.ranges.reaches(last) {
            decided(end, analysis)
        } else {
            Terminator::Unreachable
        };
        function.blocks[block] = BlockData { params, insts: writer.insts, end };
    }
}

/// An `inout` result keeps its type, which is that of the parameter.
pub(super) fn results(function: &mut Function, analysis: &Analysis) {
    let summary = analysis.summary();
    for (position, output) in function.results.iter_mut().enumerate() {
        if let Some(ty) = narrower(&output.ty, summary.result(position))
            && output.inout.is_none()
        {
            output.ty = ty;
        }
    }
}

/// The range of the type that an integer gets, from the one that it has and the one that was found.
pub fn machine_range(declared: &Interval, found: &Interval) -> Interval {
    let Some(both) = declared.meet(found) else { return declared.clone() };
    if declared.is_bounded() || both.bits().is_none_or(|bits| bits <= WIDEST_UNTAGGED) {
        return both;
    }
    let natural = declared.meet(&Interval::NON_NEGATIVE).filter(|_| !both.can_be_negative());
    natural.filter(|natural| !natural.is_bounded()).unwrap_or_else(|| declared.clone())
}

fn narrower(ty: &Ty, found: Option<Interval>) -> Option<Ty> {
    let range = machine_range(ty.range()?, &found?);
    (Some(&range) != ty.range()).then(|| Ty::int(range))
}

/// Turns a check that cannot fail into what it establishes.
pub(super) fn assume(check: &mut Inst) {
    match &check.op {
        Op::Check(test, _) => {
            check.args.truncate(test.arity());
            check.op = Op::Assume(test.clone());
        }
        _ => check.op = Op::Cast,
    }
}

/// Turns each branch that can go only one way into a jump.
pub(crate) fn remove_dead_branches(function: &mut Function, analysis: &Analysis) {
    for &block in &analysis.cfg.order {
        let end = &mut function.blocks[block].end;
        *end = decided(std::mem::replace(end, Terminator::Unreachable), analysis);
    }
}

fn decided(end: Terminator, analysis: &Analysis) -> Terminator {
    let Terminator::Branch { then, otherwise, .. } = end else { return end };
    let jump = |to: Block| Terminator::Jump(Edge { to, args: Vec::new() });
    match (analysis.is_reachable(then), analysis.is_reachable(otherwise)) {
        (true, true) => end,
        (true, false) => jump(then),
        (false, true) => jump(otherwise),
        (false, false) => Terminator::Unreachable,
    }
}

struct Writer<'a> {
    function: &'a mut Function,
    analysis: &'a Analysis,
    insts: Vec<Inst>,
}

impl Writer<'_> {
    fn inst(&mut self, mut inst: Inst, point: Point) {
        self.drop_needless_work(&mut inst, point);
        let completes = self.analysis.ranges.reaches(point.next());
        if let Some(constant) = self.folded(&inst).filter(|_| completes) {
            return self.insts.push(constant);
        }
        if matches!(
            inst.op,
            Op::Arith(_) | Op::Compare(_) | Op::Fit(..) | Op::Fits(_) | Op::ToFloat
        ) {
            for position in 0..inst.args.len() {
                inst.args[position] = self.refined(inst.args[position], &inst, point);
            }
        }
        // Other results have the type of the memory, the callee or the pattern that they come from.
        let retypes =
            matches!(inst.op, Op::Arith(_) | Op::Cast | Op::Select | Op::Fit(_, Mode::Trap(_)));
        let mut casts = Vec::new();
        for result in inst.results.iter_mut().filter(|_| completes) {
            let own = *result;
            let Some(ty) = narrower(self.function.ty(own), self.analysis.range(own)) else {
                continue;
            };
            if !retypes {
                *result = self.function.value_like(own);
                casts.push(Inst::new(Op::Cast, &[*result], &[own], inst.origin));
            }
            self.function.values[own].ty = ty;
        }
        self.insts.push(inst);
        self.insts.extend(casts);
    }

    fn drop_needless_work(&self, inst: &mut Inst, point: Point) {
        let proved = || self.analysis.verdict(point) == Some(Verdict::Proved);
        let fits = |range: &Interval| {
            self.analysis
                .range_at(inst.subject(), point)
                .is_some_and(|found| range.includes(&found))
        };
        match &inst.op {
            Op::Fit(_, Mode::Trap(_)) | Op::Check(..) if proved() => assume(inst),
            Op::Fit(range, Mode::Wrap | Mode::Saturate) if fits(range) => inst.op = Op::Cast,

            _ => {}
        }
    }

    /// The constant that stands for a computation with one possible result.
    fn folded(&mut self, inst: &Inst) -> Option<Inst> {
        let &[result] = &inst.results[..] else { return None };
        if !inst.op.is_pure() || matches!(inst.op, Op::Int(_)) {
            return None;
        }
        let range = machine_range(self.function.ty(result).range()?, &self.analysis.range(result)?);
        let constant =
            Inst::new(Op::Int(range.as_singleton()?.clone()), &[], &[result], inst.origin);
        self.function.values[result].ty = Ty::int(range);
        Some(constant)
    }

    /// The operand under a narrower type, where the branches on the way make that worth having.
    fn refined(&mut self, operand: Value, user: &Inst, point: Point) -> Value {
        let ty = self.function.ty(operand);
        let narrow = narrower(ty, self.analysis.range_at(operand, point));
        let cost = |ty: &Ty| {
            ty.range().and_then(|range| Some((range.storage_bits()?, range.can_be_negative())))
        };
        let Some(narrow) = narrow.filter(|narrow| cost(narrow) != cost(ty)) else { return operand };
        let cast = self.function.value_like(operand);
        self.function.values[cast].ty = narrow;
        self.insts.push(Inst::new(Op::Cast, &[operand], &[cast], user.origin));
        cast
    }
}
