//! Where each value is defined.

use std::ops::Index;

use ambit_interval::Number;
use la_arena::ArenaMap;

use super::cfg::Cfg;
use crate::{Block, Function, Inst, Mode, Op, Point, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    /// As the block's parameter at `index`.
    Param { block: Block, index: usize },
    /// By the block's instruction at `index`.
    Inst { block: Block, index: usize },
}

impl Definition {
    pub fn block(self) -> Block {
        match self {
            Self::Param { block, .. } | Self::Inst { block, .. } => block,
        }
    }

    /// The first point at which the value exists.
    pub fn point(self) -> Point {
        match self {
            Self::Param { block, .. } => Point::start(block),
            Self::Inst { block, index } => Point { block, index }.next(),
        }
    }
}

/// The definition of each value in the reachable blocks.
#[derive(Debug)]
pub struct Definitions(ArenaMap<Value, Definition>);

impl Definitions {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut definitions = ArenaMap::with_capacity(function.values.len());
        for &block in &cfg.order {
            let data = &function.blocks[block];
            for (index, &param) in data.params.iter().enumerate() {
                definitions.insert(param, Definition::Param { block, index });
            }
            for (index, inst) in data.insts.iter().enumerate() {
                for &result in &inst.results {
                    definitions.insert(result, Definition::Inst { block, index });
                }
            }
        }
        Self(definitions)
    }

    /// `None` if no reachable block defines the value.
    pub fn get(&self, value: Value) -> Option<Definition> {
        self.0.get(value).copied()
    }

    /// The instruction that defines the value, unless it is a parameter.
    pub fn inst<'f>(&self, function: &'f Function, value: Value) -> Option<&'f Inst> {
        match self[value] {
            Definition::Inst { block, index } => Some(&function.blocks[block].insts[index]),
            Definition::Param { .. } => None,
        }
    }

    /// The value that this one is a copy of, through any casts and range checks.
    pub fn uncast(&self, function: &Function, mut value: Value) -> Value {
        while let Some(inst) = self.inst(function, value).filter(|inst| is_identity(&inst.op)) {
            value = inst.subject();
        }
        value
    }
}

impl Index<Value> for Definitions {
    type Output = Definition;

    fn index(&self, value: Value) -> &Definition {
        &self.0[value]
    }
}

/// Whether the result is the operand, unless the instruction traps.
pub fn is_identity(op: &Op) -> bool {
    matches!(op, Op::Cast | Op::Fit(_, Mode::Trap(_)))
}

/// The one number that the value's type allows.
pub fn constant(function: &Function, value: Value) -> Option<&Number> {
    function.ty(value).range()?.as_singleton()
}
