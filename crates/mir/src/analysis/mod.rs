//! What can be read off a function or a program without changing it.
//!
//! | Module | Answers |
//! |---|---|
//! | [`cfg`](mod@cfg) | In which order do blocks run, which dominate which, where are the loops? |
//! | [`definitions`] | Where does a value come from? |
//! | [`frequency`] | Which blocks are expected to run? |
//! | [`induction`] | Which variables of a loop move by a constant, and which one counts its iterations? |
//! | [`affine`] | How does a value depend on that counter? |
//! | [`call_graph`] | Who calls whom, and what is recursive? |
//!
//! Each analysis is a snapshot that borrows nothing, so a pass can hold one while it adds code. It
//! stays true until a reachable block changes.

pub mod affine;
pub mod call_graph;
pub mod cfg;
pub mod definitions;
pub mod frequency;
pub mod induction;

use ambit_interval::Number;

use self::cfg::{Cfg, LoopId};
use self::definitions::{Definition, Definitions};
use self::frequency::Frequency;
use self::induction::{Offsets, Steps};
use crate::{Block, Function, Inst, Value};

/// The analyses of one function together, with the questions that take several of them.
pub struct Analyses {
    pub cfg: Cfg,
    pub definitions: Definitions,
    pub frequency: Frequency,
    pub steps: Steps,
}

impl Analyses {
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let definitions = Definitions::new(function, &cfg);
        let steps = offsets(function, &cfg, &definitions).steps();
        Self { frequency: Frequency::new(function, &cfg), cfg, definitions, steps }
    }

    pub fn is_hot(&self, block: Block) -> bool {
        self.frequency.is_hot(block)
    }

    pub fn definition(&self, value: Value) -> Definition {
        self.definitions[value]
    }

    /// See [`Definitions::inst`].
    pub fn inst<'f>(&self, function: &'f Function, value: Value) -> Option<&'f Inst> {
        self.definitions.inst(function, value)
    }

    /// See [`Definitions::uncast`].
    pub fn uncast(&self, function: &Function, value: Value) -> Value {
        self.definitions.uncast(function, value)
    }

    /// See [`Offsets::of`].
    pub fn offset(&self, function: &Function, value: Value) -> (Value, Number) {
        offsets(function, &self.cfg, &self.definitions).of(value, &self.steps)
    }

    /// Whether the loop defines the value.
    pub fn is_inside(&self, id: LoopId, value: Value) -> bool {
        self.cfg.contains(id, self.definitions[value].block())
    }

    /// The loop's instructions, each after those that dominate it.
    pub fn insts<'a>(
        &'a self,
        function: &'a Function,
        id: LoopId,
    ) -> impl Iterator<Item = &'a Inst> {
        self.cfg.blocks_of(id).iter().flat_map(|&block| &function.blocks[block].insts)
    }
}

fn offsets<'a>(
    function: &'a Function,
    cfg: &'a Cfg,
    definitions: &'a Definitions,
) -> Offsets<'a, impl Fn(Value) -> Value> {
    Offsets { function, cfg, definitions, subject: |value| definitions.uncast(function, value) }
}
