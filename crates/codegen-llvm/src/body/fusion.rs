//! Chooses the exact operations that are joined with what uses them.
//!
//! The MIR has `fit(trap, a + b)`, whose sum may take 65 bits. Such a result is *deferred*: nothing
//! is written where it is defined, and each use asks for just what it needs, be that the low bits,
//! or whether the value lies in a range. Only a trap's message needs all of it.
//!
//! ```text
//! s: i65 = a + b                    r, overflowed = sadd.with.overflow.i64 a, b
//! r = fit(trap, i64) s        =>    if overflowed { trap, showing the exact a + b }
//! ```
//!
//! The function is read once from its end, so that all uses of a value are known when its
//! definition is reached. [`super::fused`] writes the uses.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;
use ambit_mir::{Arith, Binary, Function, Inst, Op, Value};
use la_arena::ArenaMap;

use crate::integer::{Modulus, exact_range, lies_in_memory, restricted, width_of};

/// How many deferred operations may feed each other. It bounds the code that a use writes.
const DEEPEST: u8 = 4;

pub(super) struct Fusion {
    pub deferred: ArenaMap<Value, Deferred>,
    /// Tagged products that the sum or difference right after them takes over.
    pub accumulated: ArenaMap<Value, ()>,
}

#[derive(Clone)]
pub(super) struct Deferred {
    pub op: Arith,
    pub a: Value,
    pub b: Value,
    /// Bounded, even if the value's type is too wide to be.
    pub range: Interval,
    depth: u8,
}

/// How a value is used, as far as the function has been read from its end.
#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// Whether one of them needs the whole value in any case.
    needs_all: bool,
    /// The greatest depth of a deferred user.
    depth: u8,
}

impl Fusion {
    pub fn new(function: &Function, cfg: &Cfg, definitions: &Definitions) -> Self {
        let mut fusion = Self { deferred: ArenaMap::new(), accumulated: ArenaMap::new() };
        let mut uses: ArenaMap<Value, Uses> = ArenaMap::new();
        let is_constant = |value: Value| {
            definitions.inst(function, value).is_some_and(|inst| matches!(inst.op, Op::Int(_)))
        };
        for data in cfg.order.iter().rev().map(|&block| &function.blocks[block]) {
            for &arg in data.end.args() {
                uses.entry(arg).or_default().add(true, 0);
            }
            let mut next: Option<&Inst> = None;
            for inst in data
                .insts
                .iter()
                .rev()
                .filter(|inst| !matches!(inst.op, Op::Int(_) | Op::Mark(_) | Op::Assume(_)))
            {
                let depth = match inst.op {
                    Op::Arith(_) => fusion.decide(
                        function,
                        inst,
                        uses.get(inst.result()).copied().unwrap_or_default(),
                        next,
                    ),
                    _ => None,
                };
                for &arg in inst.args.iter().filter(|_| inst.op != Op::Release) {
                    let has_constant_operand = || {
                        definitions
                            .inst(function, arg)
                            .is_some_and(|inst| inst.args.iter().any(|&arg| is_constant(arg)))
                    };
                    let needs_all = match inst.op {
                        Op::Fit(..) | Op::Fits(_) | Op::Cast | Op::Check(..) => false,
                        Op::Arith(Arith::Mod) => !has_wide_modulus(function, inst),
                        Op::Compare(_) => !has_constant_operand(),
                        _ => depth.is_none(),
                    };
                    uses.entry(arg).or_default().add(needs_all, depth.unwrap_or(0));
                }
                next = Some(inst);
            }
        }
        fusion
    }

    /// Whether nothing is written where the value is defined, so that there is nothing to release.
    pub fn is_postponed(&self, value: Value) -> bool {
        self.deferred.contains_idx(value) || self.accumulated.contains_idx(value)
    }

    /// Gives the operation's depth if it is deferred.
    fn decide(
        &mut self,
        function: &Function,
        inst: &Inst,
        uses: Uses,
        next: Option<&Inst>,
    ) -> Option<u8> {
        let (result, Binary { op, left: a, right: b }) = (inst.result(), inst.as_arith()?);
        let next_use = next.filter(|next| uses.count == 1 && next.args.contains(&result));
        let Some(exact) = exact_range(op, function.range(a), function.range(b)) else {
            if op == Arith::Mul && next_use.is_some_and(|next| accumulates(function, next, result))
            {
                self.accumulated.insert(result, ());
            }
            return None;
        };
        let range = restricted(&exact, function.range(result));
        // A test keeps what it has computed for the cast that follows it.
        let is_tested_then_cast = uses.count == 2
            && !lies_in_memory(&range)
            && next.is_some_and(|next| matches!(next.op, Op::Fits(_)) && next.subject() == result);
        let is_cheap = !is_costly(op, &range) || next_use.is_some() || is_tested_then_cast;
        if uses.needs_all || uses.depth >= DEEPEST || uses.depth > 0 && uses.count > 1 || !is_cheap
        {
            return None;
        }
        let depth = uses.depth + 1;
        Some(self.deferred.entry(result).or_insert(Deferred { op, a, b, range, depth }).depth)
    }
}

impl Uses {
    fn add(&mut self, needs_all: bool, depth: u8) {
        *self = Self {
            count: self.count + 1,
            needs_all: self.needs_all || needs_all,
            depth: self.depth.max(depth),
        };
    }
}

/// Whether the operation works on limbs, by code that the optimiser neither shares nor hoists.
pub(super) fn is_costly(op: Arith, range: &Interval) -> bool {
    lies_in_memory(range) || op == Arith::Mul && width_of(range) > 128
}

/// Whether [`super::modular`] may write this remainder.
fn has_wide_modulus(function: &Function, inst: &Inst) -> bool {
    let divisor = inst.as_arith().and_then(|arith| function.range(arith.right).as_singleton());
    divisor.and_then(Modulus::new).is_some()
}

/// Whether the instruction adds the tagged product to something, or subtracts it.
fn accumulates(function: &Function, inst: &Inst, product: Value) -> bool {
    let adds = inst.as_arith().is_some_and(|Binary { op, right, .. }| {
        op == Arith::Add || op == Arith::Sub && right == product
    });
    adds && function.ty(product).is_tagged() && function.ty(inst.result()).is_tagged()
}
