//! The structure of a function: what can be read off its code before any range is known. That is its
//! control flow, its definitions, its induction variables, and which values are the same number.

mod memory;

use std::sync::Arc;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::analysis::definitions::{Definition, Definitions, constant};
use ambit_mir::analysis::induction::{Offsets, Steps};
use ambit_mir::{
    Access, Block, Function, Inst, Mode, Op, Operands, Point, Runtime, Terminator, Ty, Value,
};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::claims::Hints;
use crate::limits::LimitsHit;
use crate::{Summaries, Summary};

/// A number that the analysis follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    /// An integer, or the length of a collection.
    Own(Value),
    /// The integers inside a collection, however deep.
    Elements(Value),
}

/// A function, with the tables that every part of the analysis consults.
pub(crate) struct Structure<'a> {
    pub function: &'a Function,
    pub cfg: Cfg,
    pub definitions: Definitions,
    /// Value numbering: for a value that only renames an integer or keeps a length, its *leader*,
    /// the first value with that number.
    pub leaders: ArenaMap<Value, Value>,
    /// What each iteration of its loop adds to a header's parameter, where that is a constant.
    pub steps: Steps,
    callees: FxHashMap<Point, Arc<Summary>>,
    /// The latest read of each location.
    reads: FxHashMap<memory::Location, Value>,
    /// The slots found for each table and key.
    finds: FxHashMap<(Value, Value), Vec<Value>>,
    pub(crate) limits_hit: LimitsHit,
    pub(crate) hints: Hints,
}

impl Quantity {
    pub fn value(self) -> Value {
        match self {
            Self::Own(value) | Self::Elements(value) => value,
        }
    }

    /// The same aspect of another value.
    pub fn of(self, value: Value) -> Self {
        match self {
            Self::Own(_) => Self::Own(value),
            Self::Elements(_) => Self::Elements(value),
        }
    }
}

/// The type of the integers inside an array, list or view.
pub(crate) fn innermost(ty: &Ty) -> Option<&Ty> {
    let element = ty.element()?;
    if element.range().is_some() { Some(element) } else { innermost(element) }
}

/// The condition of the branch that leads to a block, and the truth that it has there.
pub fn branch_condition(function: &Function, cfg: &Cfg, block: Block) -> Option<(Value, bool)> {
    let &[from] = cfg.predecessors(block) else { return None };
    match function.blocks[from].end {
        Terminator::Branch { condition, then, .. } => Some((condition, then == block)),
        _ => None,
    }
}

impl<'a> Structure<'a> {
    pub fn new(function: &'a Function, summaries: Summaries) -> Self {
        let cfg = Cfg::new(function);
        let mut structure = Self {
            function,
            definitions: Definitions::new(function, &cfg),
            cfg,
            leaders: ArenaMap::new(),
            steps: Steps::default(),
            callees: FxHashMap::default(),
            reads: FxHashMap::default(),
            finds: FxHashMap::default(),
            limits_hit: LimitsHit::default(),
            hints: Hints::default(),
        };
        for block in structure.cfg.order.clone() {
            for (index, inst) in function.blocks[block].insts.iter().enumerate() {
                let point = Point { block, index };
                if let Op::Call(callee) = &inst.op {
                    structure.callees.extend(summaries(callee).map(|summary| (point, summary)));
                }
                structure.find_leaders(inst, point);
            }
        }
        let steps = structure.offsets().steps();
        structure.steps = steps;
        structure
    }

    pub fn leader(&self, value: Value) -> Value {
        self.leaders.get(value).copied().unwrap_or(value)
    }

    /// The first quantity with the same number.
    pub fn canonical(&self, quantity: Quantity) -> Quantity {
        match quantity {
            Quantity::Own(value) => Quantity::Own(self.leader(value)),
            Quantity::Elements(_) => quantity,
        }
    }

    /// The block and position of a value that no instruction defines.
    pub fn parameter_of(&self, value: Value) -> (Block, usize) {
        match self.definitions[value] {
            Definition::Param { block, index } => (block, index),
            Definition::Inst { .. } => unreachable!("the value is a parameter"),
        }
    }

    pub fn step(&self, param: Value) -> Option<&Number> {
        self.steps.get(param)
    }

    pub fn callee(&self, point: Point) -> Option<&Summary> {
        self.callees.get(&point).map(|summary| &**summary)
    }

    pub fn inst(&self, value: Value) -> Option<&'a Inst> {
        self.definitions.inst(self.function, value)
    }

    /// The first point where the value exists.
    pub fn definition_point(&self, value: Value) -> Point {
        self.definitions[value].point()
    }

    pub fn end(&self, block: Block) -> Point {
        Point { block, index: self.function.blocks[block].insts.len() }
    }

    /// The block and position of a parameter where paths meet without forming a loop.
    pub fn merge_of(&self, value: Value) -> Option<(Block, usize)> {
        let Definition::Param { block, index } = self.definitions[value] else { return None };
        let merges = block != self.function.entry && self.cfg.loop_with_header(block).is_none();
        merges.then_some((block, index))
    }

    /// The loop and position of a header's parameter.
    pub fn header_of(&self, value: Value) -> Option<(LoopId, usize)> {
        let Definition::Param { block, index } = self.definitions[value] else { return None };
        Some((self.cfg.loop_with_header(block)?, index))
    }

    /// What a block passes to the parameter at `index` of the block that it jumps to.
    pub fn passed(&self, from: Block, index: usize) -> Value {
        self.function.blocks[from].end.args()[index]
    }

    pub fn condition(&self, block: Block) -> Option<(Value, bool)> {
        branch_condition(self.function, &self.cfg, block)
    }

    pub fn quantities(&self, value: Value) -> impl Iterator<Item = Quantity> + use<> {
        let ty = self.function.ty(value);
        let own = (!matches!(ty, Ty::Float(_) | Ty::Record(_))).then_some(Quantity::Own(value));
        own.into_iter().chain(innermost(ty).map(|_| Quantity::Elements(value)))
    }

    /// The quantities of a block's parameters, each with its parameter's position.
    pub fn parameters(&self, block: Block) -> impl Iterator<Item = (usize, Quantity)> {
        let params = self.function.blocks[block].params.iter().enumerate();
        params.flat_map(|(index, &param)| self.quantities(param).map(move |own| (index, own)))
    }

    /// What storing the value adds to a collection's integers.
    pub fn content(&self, value: Value) -> Quantity {
        if self.is_integer(value) { Quantity::Own(value) } else { Quantity::Elements(value) }
    }

    /// Whether the value is an integer, or a collection of them.
    pub fn has_content(&self, value: Value) -> bool {
        self.is_integer(value) || innermost(self.function.ty(value)).is_some()
    }

    pub fn is_integer(&self, value: Value) -> bool {
        self.function.ty(value).range().is_some()
    }

    pub fn constant(&self, value: Value) -> Option<&'a Number> {
        constant(self.function, value)
    }

    /// The number of instructions and blocks in these blocks.
    pub fn size(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self.function.blocks[block].insts.len() + 1).sum()
    }

    /// Each instruction of these blocks, with its point.
    pub fn insts(&self, blocks: &[Block]) -> impl Iterator<Item = (Point, &'a Inst)> {
        let function = self.function;
        blocks.iter().flat_map(move |&block| {
            let insts = function.blocks[block].insts.iter().enumerate();
            insts.map(move |(index, inst)| (Point { block, index }, inst))
        })
    }

    /// An earlier value and the constant that was added to it to give this one.
    pub fn offset(&self, value: Value) -> (Value, Number) {
        self.offsets().of(value, &self.steps)
    }

    fn offsets(&self) -> Offsets<'_, impl Fn(Value) -> Value> {
        let Self { function, cfg, definitions, .. } = self;
        Offsets { function, cfg, definitions, subject: |value| self.leader(value) }
    }

    /// Notes the results that are the same number as an earlier value, or have it as their length.
    fn find_leaders(&mut self, inst: &Inst, point: Point) {
        let mut same = self.function.keeps_length(inst);
        let end_if_from_zero = |access: Access| {
            let (start, end) = access.slice_bounds()?;
            self.constant(start).is_some_and(Number::is_zero).then_some(end)
        };
        match (&inst.op, inst.view()) {
            (
                Op::Cast
                | Op::Fit(_, Mode::Trap(_))
                | Op::Len
                | Op::ToList
                | Op::Runtime(Runtime::Bytes | Runtime::TextOf),
                _,
            ) => {
                same.push((inst.result(), inst.subject()));
            }
            (_, Operands::Repeat { count: length, .. } | Operands::Truncate { length, .. }) => {
                same.push((inst.result(), length));
            }
            (_, Operands::Take { from, part }) => {
                same.extend(end_if_from_zero(from).map(|end| (part, end)))
            }
            (_, Operands::Load(read)) => {
                let earlier = match read.slice_bounds() {
                    Some(_) => end_if_from_zero(read),
                    None => self.already_known(read, inst.result(), point),
                };
                same.extend(earlier.map(|earlier| (inst.result(), earlier)));
            }
            (_, Operands::Find { table, key }) => {
                self.finds.entry((table, self.key(key))).or_default().push(inst.result())
            }
            (Op::Call(_), _) => {
                let kept = self.callee(point).into_iter().flat_map(|callee| &callee.unchanged);
                same.extend(kept.map(|&(result, param)| (inst.results[result], inst.args[param])));
            }
            _ => {}
        }
        for (result, earlier) in same {
            self.leaders.insert(result, self.leader(earlier));
        }
    }
}
