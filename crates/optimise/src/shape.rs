//! What the transformations ask about a function's graph.

use ambit_interval::Number;
use ambit_mir::analysis::cfg::{Cfg, Definition, LoopId};
use ambit_mir::{Block, Function, Inst, Mode, Odds, Op, Terminator, Value};
use la_arena::ArenaMap;

use crate::edit;

pub(crate) struct Shape {
    pub cfg: Cfg,
    definitions: ArenaMap<Value, Definition>,
    /// The blocks that can be reached without going against any branch's odds.
    hot: ArenaMap<Block, ()>,
}

/// Offers each hot loop to `change`, outer ones first. Tells whether any was changed.
pub(crate) fn each_loop(
    function: &mut Function,
    mut change: impl FnMut(&mut Function, &Shape, LoopId) -> bool,
) -> bool {
    /// Each change costs a new look at the whole function.
    const MOST_CHANGES: usize = 48;
    let mut shape = Shape::new(function);
    let headers: Vec<Block> = shape.cfg.loops.values().map(|data| data.header).collect();
    let mut changes = 0;
    for header in headers {
        let id = shape.is_hot(header).then(|| shape.cfg.loop_with_header(header)).flatten();
        let id = id.filter(|&id| changes < MOST_CHANGES && shape.cfg.entries(id).count() == 1);
        if id.is_some_and(|id| change(function, &shape, id)) {
            changes += 1;
            shape = Shape::new(function);
        }
    }
    changes > 0
}

/// The successors that the odds do not speak against.
pub(crate) fn likely_successors(end: &Terminator) -> Vec<Block> {
    match *end {
        Terminator::Branch { then, odds: Odds::Likely, .. } => vec![then],
        Terminator::Branch { otherwise, odds: Odds::Unlikely, .. } => vec![otherwise],
        _ => end.successors().to_vec(),
    }
}

pub(crate) fn constant(function: &Function, value: Value) -> Option<&Number> {
    function.ty(value).range()?.as_singleton()
}

/// Whether the result, if there is one, is the operand.
pub(crate) fn is_identity(op: &Op) -> bool {
    matches!(op, Op::Cast | Op::Fit(_, Mode::Trap(_)))
}

impl Shape {
    pub(crate) fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let mut hot = ArenaMap::new();
        hot.insert(function.entry, ());
        for &block in &cfg.order {
            if hot.contains_idx(block) {
                let successors = likely_successors(&function.blocks[block].end);
                hot.extend(successors.into_iter().map(|successor| (successor, ())));
            }
        }
        Self { definitions: cfg.definitions(function), cfg, hot }
    }

    pub(crate) fn is_hot(&self, block: Block) -> bool {
        self.hot.contains_idx(block)
    }

    pub(crate) fn definition(&self, value: Value) -> Definition {
        self.definitions[value]
    }

    /// The instruction that defines the value, unless it is a parameter.
    pub(crate) fn inst<'f>(&self, function: &'f Function, value: Value) -> Option<&'f Inst> {
        match self.definition(value) {
            Definition::Inst { block, index } => Some(&function.blocks[block].insts[index]),
            Definition::Param { .. } => None,
        }
    }

    /// The first name that this value had, before casts and checks gave it others.
    pub(crate) fn uncast(&self, function: &Function, mut value: Value) -> Value {
        while let Some(inst) = self.inst(function, value).filter(|inst| is_identity(&inst.op)) {
            value = inst.args[0];
        }
        value
    }

    /// What each predecessor passes as the block's parameter.
    pub(crate) fn inputs(
        &self,
        function: &Function,
        block: Block,
        index: usize,
    ) -> Vec<(Block, Value)> {
        let given = |&from: &Block| (from, function.blocks[from].end.args()[index]);
        self.cfg.predecessors(block).iter().map(given).collect()
    }

    pub(crate) fn header(&self, id: LoopId) -> Block {
        self.cfg.loops[id].header
    }

    /// The block that enters a loop which [`each_loop`] offered.
    pub(crate) fn preheader(&self, id: LoopId) -> Block {
        self.cfg.entries(id).next().expect("a loop that can be reached has an entry")
    }

    pub(crate) fn is_inside(&self, id: LoopId, value: Value) -> bool {
        self.cfg.contains(id, self.definition(value).block())
    }

    pub(crate) fn is_innermost(&self, id: LoopId) -> bool {
        self.cfg.blocks_of(id).iter().all(|&block| self.cfg.loop_of(block) == Some(id))
    }

    pub(crate) fn insts<'a>(
        &'a self,
        function: &'a Function,
        id: LoopId,
    ) -> impl Iterator<Item = &'a Inst> {
        self.cfg.blocks_of(id).iter().flat_map(|&block| &function.blocks[block].insts)
    }

    pub(crate) fn loop_size(&self, function: &Function, id: LoopId) -> usize {
        edit::region_size(function, self.cfg.blocks_of(id))
    }
}
