//! Translating the MIR's functions.

mod buffers;
mod collection;
mod flow;
mod fused;
mod fusion;
mod heat;
mod instruction;
mod pairs;
mod pressure;
mod relays;

use std::cell::RefCell;
use std::ops::Deref;

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Function, Inst, Op, Origin, Ty, Value};
use inkwell::values::PhiValue;
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::bulk;
use crate::call::{Declaration, Functions, Signature};
use crate::debug::Scopes;
use crate::emit::{Emitter, Label, Val};
use crate::integer::Num;
use crate::memory::{Leaves, Location, Operand};
use crate::trap::OnTrap;
use crate::unit::Unit;
use buffers::Homes;
use fused::Tested;
use fusion::Fusion;
use heat::Heat;

/// One function while it is translated.
struct Body<'e, 'u, 'c> {
    emitter: &'e Emitter<'u, 'c>,
    functions: &'e Functions<'c>,
    mir: &'c Function,
    signature: &'e Signature,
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
    locations: ArenaMap<Value, Location<'c>>,
    to_spill: FxHashSet<Value>,
    labels: ArenaMap<Block, Label<'c>>,
    phis: ArenaMap<Value, Vec<PhiValue<'c>>>,
    /// Buffers whose memory is settled before their definition is reached.
    placed: ArenaMap<Value, Val<'c>>,
    /// For each output that is a buffer, where the caller wants it.
    destinations: Vec<Option<Val<'c>>>,
    scopes: Option<Scopes<'u, 'c>>,
}

pub(crate) fn define_all<'c>(unit: &Unit<'c>) -> Functions<'c> {
    let mut functions = Functions::declare(unit);
    let calls = CallGraph::new(unit.program);
    for (name, mir) in &unit.program.functions {
        let (function, cfg) = (functions[name].jumping, Cfg::new(mir));
        if calls.always_recurses(name, mir, &cfg) {
            // As a loop it would hang, where it should run out of stack.
            unit.set(function, "disable-tail-calls", "true");
        }
        bulk::define(unit, function, bulk::is_huge(mir, unit.program), |emitter| {
            let mut body = Body::new(emitter, &functions, &functions[name], &cfg);
            // A native program has a guard page instead.
            if calls.is_recursive(name) && (unit.is_library() || unit.target.is_wasm()) {
                emitter.check_stack();
            }
            // A library's threads and traps would upset the count.
            if calls.is_recursive(name) && !unit.is_library() {
                emitter.count_heap_slots();
            }
            body.translate();
        });
    }
    if unit.is_library() {
        define_returning(unit, &mut functions, &calls);
    }
    functions
}

/// Adds the forms that return from a trap. Each export takes them if they are enough for it, and
/// LLVM drops whichever form is left unused.
fn define_returning<'c>(unit: &Unit<'c>, functions: &mut Functions<'c>, calls: &CallGraph) {
    let wanted = Vec::from_iter(unit.program.functions.keys().filter(|&name| {
        let Declaration { mir, jumping, .. } = functions[name];
        !calls.is_recursive(name) && !bulk::is_huge(mir, unit.program) && unit.may_trap(jumping)
    }));
    wanted.iter().for_each(|name| functions.declare_returning(unit, name));
    for own in wanted.into_iter().map(|name| &functions[name]) {
        unit.define(own.returning.expect("it has been declared"), |emitter| {
            emitter.on_trap.set(OnTrap::Return);
            Body::new(emitter, functions, own, &Cfg::new(own.mir)).translate();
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
    fn new(
        emitter: &'e Emitter<'u, 'c>,
        functions: &'e Functions<'c>,
        Declaration { mir, signature, .. }: &'e Declaration<'c>,
        cfg: &'e Cfg,
    ) -> Self {
        let insts = cfg.order.iter().flat_map(|&block| &mir.blocks[block].insts);
        let definitions =
            insts.flat_map(|inst| inst.results.iter().map(move |&result| (result, inst))).collect();
        let fusion = Fusion::new(mir, cfg, &definitions);
        Self {
            emitter,
            functions,
            mir,
            signature,
            cfg,
            block: mir.entry,
            to_spill: pressure::values_to_spill(mir, cfg, &fusion),
            fusion,
            tested: RefCell::default(),
            definitions,
            pairs: pairs::find(mir, cfg),
            homes: Homes::new(mir, cfg, emitter.unit.program),
            heat: Heat::new(mir, cfg),
            locations: ArenaMap::new(),
            labels: cfg.order.iter().map(|&block| (block, emitter.label())).collect(),
            phis: ArenaMap::new(),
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
            for inst in &self.mir.blocks[block].insts {
                self.instruction(inst);
                let pair = inst.results.first().and_then(|&first| self.pairs.get(first));
                let kept: Vec<Val> = (inst.results.iter().chain(pair.map(|pair| &pair.partner)))
                    .filter_map(|&result| match self.locations.get(result)? {
                        Location::Registers(operand) => Some(operand.first_part()),
                        Location::Spilled(_) => None,
                    })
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
        if let Some(location) = self.locations.get(value) {
            return self.fetch(location, self.ty(value));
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
        self.each_operand(values).collect()
    }

    fn each_operand(&self, values: &[Value]) -> impl Leaves<'c> {
        values.iter().map(|&value| self.operand(value))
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
        self.keep(value, operand);
    }

    /// The operand is represented as the value's type demands.
    fn keep(&mut self, value: Value, operand: Operand<'c>) {
        let location = if self.to_spill.contains(&value) {
            let slot = self.spill_slot(self.ty(value));
            self.spill(slot, &operand);
            Location::Spilled(slot)
        } else {
            Location::Registers(operand)
        };
        self.locations.insert(value, location);
    }
}
