//! Translating the body of one MIR function.

mod buffers;
mod collection;
mod divrem;
mod flow;
mod fused;
mod fusion;
mod gathers;
mod inlining;
mod instruction;
mod invariant_divisors;
mod modular;
mod pressure;
mod switches;
mod unroll;
mod variant_loads;

use std::cell::RefCell;
use std::ops::Deref;

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::Definitions;
use ambit_mir::analysis::frequency::Frequency;
use ambit_mir::{Block, Function, Inst, Op, Origin, Ty, Value};
use inkwell::values::PhiValue;
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::call::{Declaration, Functions, Signature};
use crate::debug::{DebugInfo, Scopes};
use crate::emit::Emitter;
use crate::handles::{Label, Val};
use crate::integer::Num;
use crate::memory::{Leaves, Location, Operand};
use buffers::Homes;
use fused::Tested;
use fusion::Fusion;
use inlining::InliningPolicy;
use invariant_divisors::InvariantDivisors;

/// One function while it is translated.
pub(crate) struct Body<'e, 'u, 'c> {
    emitter: &'e Emitter<'u, 'c>,
    functions: &'e Functions<'c>,
    mir: &'c Function,
    signature: &'e Signature,
    cfg: &'e Cfg,
    /// The block that is being translated.
    block: Block,
    definitions: Definitions,
    frequency: Frequency,
    fusion: Fusion,
    tested: RefCell<ArenaMap<Value, Tested<'c>>>,
    pairs: ArenaMap<Value, divrem::Pair>,
    divisors: InvariantDivisors<'c>,
    homes: Homes,
    /// The loads of a variant's part that need not ask the tag.
    guarded_loads: FxHashSet<Value>,
    links: ArenaMap<Block, switches::Link>,
    inlining: InliningPolicy,
    /// Without constants and deferred values, which are made where they are used.
    locations: ArenaMap<Value, Location<'c>>,
    to_spill: FxHashSet<Value>,
    labels: ArenaMap<Block, Label<'c>>,
    phis: ArenaMap<Value, Vec<PhiValue<'c>>>,
    /// Buffers whose memory is settled before their definition is reached.
    placed: ArenaMap<Value, Val<'c>>,
    /// For each output that is a buffer, where the caller wants it.
    destinations: Vec<Option<Val<'c>>>,
    scopes: Option<Scopes<'e, 'c>>,
}

impl<'u, 'c> Deref for Body<'_, 'u, 'c> {
    type Target = Emitter<'u, 'c>;

    fn deref(&self) -> &Self::Target {
        self.emitter
    }
}

impl<'e, 'u, 'c> Body<'e, 'u, 'c> {
    pub fn new(
        emitter: &'e Emitter<'u, 'c>,
        functions: &'e Functions<'c>,
        Declaration { mir, signature, .. }: &'e Declaration<'c>,
        cfg: &'e Cfg,
        debug: Option<&'e DebugInfo<'c>>,
    ) -> Self {
        let definitions = Definitions::new(mir, cfg);
        let fusion = Fusion::new(mir, cfg, &definitions);
        // A debugger steps through the comparisons, and a huge function is split at plain branches.
        let links = match debug.is_some() || emitter.is_huge() {
            true => ArenaMap::new(),
            false => switches::find(mir, cfg, &definitions),
        };
        Self {
            links,
            emitter,
            functions,
            mir,
            signature,
            cfg,
            block: mir.entry,
            to_spill: pressure::values_to_spill(mir, cfg, &fusion),
            fusion,
            tested: RefCell::default(),
            guarded_loads: variant_loads::find(mir, cfg, &definitions, emitter.unit.program),
            definitions,
            pairs: divrem::find(mir, cfg),
            divisors: InvariantDivisors::default(),
            homes: Homes::new(mir, cfg, emitter.unit.program),
            frequency: Frequency::new(mir, cfg),
            inlining: InliningPolicy::new(mir, cfg),
            locations: ArenaMap::new(),
            labels: cfg.order.iter().map(|&block| (block, emitter.label())).collect(),
            phis: ArenaMap::new(),
            placed: ArenaMap::new(),
            destinations: Vec::new(),
            scopes: debug.map(|info| Scopes::new(info, emitter, mir, cfg)),
        }
    }

    pub fn translate(&mut self) {
        self.find_invariant_divisors();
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
                self.frame.recycle_scratch(|slot| kept.contains(&slot));
            }
            self.write_reciprocals();
            self.terminator(&self.mir.blocks[block].end);
            self.frame.recycle_scratch(|_| false);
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

    /// `None` for a parameter.
    fn definition(&self, value: Value) -> Option<&'c Inst> {
        self.definitions.inst(self.mir, value)
    }

    fn operand(&self, value: Value) -> Operand<'c> {
        if let Some(location) = self.locations.get(value) {
            return self.fetch(location, self.ty(value));
        }
        let definition = self.definition(value).expect("a parameter has a location");
        match (&definition.op, self.ty(value)) {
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
