//! Translating the MIR's functions.

mod buffers;
mod collection;
mod flow;
mod fused;
mod fusion;
mod heat;
mod instruction;
mod pairs;
mod recursion;
mod relays;
mod signature;

use std::cell::RefCell;
use std::ops::Deref;

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, FnRef, Function, Inst, Op, Origin, Ty, Value};
use inkwell::values::PhiValue;
use la_arena::ArenaMap;

use crate::debug::Scopes;
use crate::emit::{Emitter, Label, Val};
use crate::integer::Num;
use crate::memory::Operand;
use crate::trap::OnTrap;
use crate::unit::Unit;
use crate::{bulk, pieces};
use buffers::Homes;
use fused::Tested;
use fusion::Fusion;
use heat::Heat;
pub(crate) use signature::Inlining;

/// One function while it is translated.
struct Body<'e, 'u, 'c> {
    emitter: &'e Emitter<'u, 'c>,
    mir: &'c Function,
    cfg: &'e Cfg,
    /// The block that is being translated.
    block: Block,
    definitions: ArenaMap<Value, &'c Inst>,
    fusion: Fusion,
    tested: RefCell<ArenaMap<Value, Tested<'c>>>,
    pairs: ArenaMap<Value, pairs::Pair>,
    homes: Homes,
    heat: Heat,
    /// Without constants and deferred values, which are made where they are used.
    operands: ArenaMap<Value, Operand<'c>>,
    labels: ArenaMap<Block, Label<'c>>,
    phis: ArenaMap<Value, Vec<PhiValue<'c>>>,
    /// Where the parameters that have no `phi`s wait for their block.
    mailboxes: ArenaMap<Value, Val<'c>>,
    /// Buffers whose memory is settled before their definition is reached.
    placed: ArenaMap<Value, Val<'c>>,
    /// For each output that is a buffer, where the caller wants it.
    destinations: Vec<Option<Val<'c>>>,
    scopes: Option<Scopes<'u, 'c>>,
}

pub(crate) fn define_all(unit: &Unit) {
    let functions = &unit.program.functions;
    for (name, function) in functions {
        let declared = signature::declare(unit, function, OnTrap::Jump);
        unit.functions.borrow_mut().insert(name.clone(), declared);
    }
    let recursive = recursion::recursive_functions(unit.program);
    for (name, mir) in functions {
        let function = unit.functions.borrow()[name];
        let cfg = Cfg::new(mir);
        let cycle = recursive.get(name);
        if cycle.is_some_and(|cycle| {
            recursion::is_endless(mir, &cfg, |callee| recursive.get(callee) == Some(cycle))
        }) {
            // As a loop it would hang, where it should run out of stack.
            unit.set(function, "disable-tail-calls", "true");
        }
        let is_huge = bulk::is_huge(mir);
        unit.define(function, |emitter| {
            if is_huge {
                unit.mark(function, &["optnone", "noinline"]);
                emitter.is_terse.set(true);
            }
            let mut body = Body::new(emitter, mir, &cfg);
            // A native program has a guard page instead.
            if cycle.is_some() && (unit.is_library() || unit.target.is_wasm()) {
                emitter.check_stack();
            }
            // A library's threads and traps would upset the count.
            if cycle.is_some() && !unit.is_library() {
                emitter.count_heap_slots();
            }
            body.translate();
        });
        if is_huge && unit.debug.is_none() {
            pieces::cut(unit, &mir.name, function);
        }
    }
    if unit.is_library() {
        define_returning(unit, |name| recursive.contains_key(name));
    }
}

/// Adds the forms that return from a trap. Each export takes them if they are enough for it, and
/// LLVM drops whichever form is left unused.
fn define_returning(unit: &Unit, is_recursive: impl Fn(&FnRef) -> bool) {
    let wanted = Vec::from_iter(unit.program.functions.iter().filter(|&(name, mir)| {
        !is_recursive(name) && !bulk::is_huge(mir) && unit.may_trap(unit.functions.borrow()[name])
    }));
    for &(name, mir) in &wanted {
        let declared = signature::declare(unit, mir, OnTrap::Return);
        unit.returning.borrow_mut().insert(name.clone(), declared);
    }
    for (name, mir) in wanted {
        let function = unit.returning.borrow()[name];
        unit.define(function, |emitter| {
            emitter.on_trap.set(OnTrap::Return);
            Body::new(emitter, mir, &Cfg::new(mir)).translate();
        });
    }
}

impl<'u, 'c> Deref for Body<'_, 'u, 'c> {
    type Target = Emitter<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        self.emitter
    }
}

impl<'e, 'u, 'c> Body<'e, 'u, 'c> {
    fn new(emitter: &'e Emitter<'u, 'c>, mir: &'c Function, cfg: &'e Cfg) -> Self {
        let insts = cfg.order.iter().flat_map(|&block| &mir.blocks[block].insts);
        let definitions =
            insts.flat_map(|inst| inst.results.iter().map(move |&result| (result, inst))).collect();
        Self {
            emitter,
            mir,
            cfg,
            block: mir.entry,
            fusion: Fusion::new(mir, cfg, &definitions),
            tested: RefCell::default(),
            definitions,
            pairs: pairs::find(mir, cfg),
            homes: Homes::new(mir, cfg, emitter.unit.program),
            heat: Heat::new(mir, cfg),
            operands: ArenaMap::new(),
            labels: cfg.order.iter().map(|&block| (block, emitter.label())).collect(),
            phis: ArenaMap::new(),
            mailboxes: ArenaMap::new(),
            placed: ArenaMap::new(),
            destinations: Vec::new(),
            scopes: Scopes::new(emitter, mir, cfg),
        }
    }

    fn translate(&mut self) {
        self.receive_arguments();
        self.prepare_blocks();
        for &block in &self.cfg.order {
            self.enter_block(block);
            for (count, inst) in (1..).zip(&self.mir.blocks[block].insts) {
                if self.is_terse.get() && count % bulk::SHORT_BLOCK == 0 {
                    self.end_block();
                }
                self.instruction(inst);
                let pair = inst.results.first().and_then(|&first| self.pairs.get(first));
                let kept: Vec<Val> = (inst.results.iter().chain(pair.map(|pair| &pair.partner)))
                    .filter_map(|&result| Some(self.operands.get(result)?.first_part()))
                    .collect();
                self.recycle_scratch(|slot| kept.contains(&slot));
            }
            self.terminator(&self.mir.blocks[block].end);
            self.recycle_scratch(|_| false);
        }
    }

    /// What follows belongs to this stretch of source.
    fn locate(&self, origin: Origin) {
        self.origin.set(Some(origin));
        if let Some(scopes) = &self.scopes {
            scopes.locate(self, origin);
        }
    }

    fn ty(&self, value: Value) -> &'c Ty {
        self.mir.ty(value)
    }

    fn operand(&self, value: Value) -> Operand<'c> {
        if let Some(operand) = self.operands.get(value) {
            return operand.clone();
        }
        match (&self.definitions[value].op, self.ty(value)) {
            (Op::Int(number), Ty::Int(range)) if !range.is_bounded() => {
                Operand::Int(self.number_in(number, range))
            }
            (Op::Int(number), _) => Operand::Int(self.number(number)),
            (Op::Float(bits), Ty::Float(float)) => {
                Operand::Float(self.float(f64::from_bits(*bits), *float))
            }
            (Op::Data(constant), ty) => self.constant(constant, ty),
            _ => Operand::Int(self.deferred_value(value)),
        }
    }

    fn all_operands(&self, values: &[Value]) -> Vec<Operand<'c>> {
        values.iter().map(|&value| self.operand(value)).collect()
    }

    fn num(&self, value: Value) -> Num<'c> {
        self.operand(value).num().clone()
    }

    fn nums(&self, values: &[Value]) -> Vec<Num<'c>> {
        values.iter().map(|&value| self.num(value)).collect()
    }

    /// A truth value as one bit.
    fn condition(&self, value: Value) -> Val<'c> {
        self.low_bits(&self.num(value), 1).value
    }

    /// An owned integer is brought to the representation of the value's own type.
    fn define(&mut self, value: Value, operand: Operand<'c>) {
        let operand = match (&operand, self.ty(value)) {
            (Operand::Int(num), Ty::Int(range)) => Operand::Int(self.moved_into(num, range)),
            _ => operand,
        };
        self.operands.insert(value, operand);
    }
}
