//! What the analysis reads off a function before it knows any range.

mod memory;

use std::sync::Arc;

use ambit_interval::Number;
use ambit_mir::analysis::cfg::{Cfg, Definition, LoopId};
use ambit_mir::{
    Arith, Block, Function, Inst, Mode, Op, Point, Runtime, Step, Terminator, Ty, Value,
};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::{Summaries, Summary};

/// A number that the analysis follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    /// An integer, or the length of a collection.
    Own(Value),
    /// The integers inside a collection, however deep.
    Elements(Value),
}

pub struct Shape<'a> {
    pub function: &'a Function,
    pub cfg: Cfg,
    pub definitions: ArenaMap<Value, Definition>,
    /// For a value that only renames an integer or keeps a length, the first value with that number.
    pub subjects: ArenaMap<Value, Value>,
    /// What each repeat of its loop adds to a header's parameter, where that is a constant.
    steps: ArenaMap<Value, Number>,
    callees: FxHashMap<Point, Arc<Summary>>,
    /// The latest read of each location.
    reads: FxHashMap<memory::Location, Value>,
    /// The slots found for each table and key.
    finds: FxHashMap<(Value, Value), Vec<Value>>,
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

impl<'a> Shape<'a> {
    pub fn new(function: &'a Function, summaries: Summaries) -> Self {
        let cfg = Cfg::new(function);
        let mut shape = Self {
            function,
            definitions: cfg.definitions(function),
            cfg,
            subjects: ArenaMap::new(),
            steps: ArenaMap::new(),
            callees: FxHashMap::default(),
            reads: FxHashMap::default(),
            finds: FxHashMap::default(),
        };
        for block in shape.cfg.order.clone() {
            for (index, inst) in function.blocks[block].insts.iter().enumerate() {
                let place = Point { block, index };
                if let Op::Call(callee) = &inst.op {
                    shape.callees.extend(summaries(callee).map(|summary| (place, summary)));
                }
                shape.find_subjects(inst, place);
            }
        }
        shape.find_steps();
        shape
    }

    pub fn subject(&self, value: Value) -> Value {
        self.subjects.get(value).copied().unwrap_or(value)
    }

    /// The first quantity with the same number.
    pub(crate) fn canonical(&self, quantity: Quantity) -> Quantity {
        match quantity {
            Quantity::Own(value) => Quantity::Own(self.subject(value)),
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

    pub fn callee(&self, place: Point) -> Option<&Summary> {
        self.callees.get(&place).map(|summary| &**summary)
    }

    pub fn inst(&self, value: Value) -> Option<&'a Inst> {
        match self.definitions[value] {
            Definition::Inst { block, index } => Some(&self.function.blocks[block].insts[index]),
            Definition::Param { .. } => None,
        }
    }

    /// The first place where the value exists.
    pub fn birth(&self, value: Value) -> Point {
        match self.definitions[value] {
            Definition::Inst { block, index } => Point { block, index: index + 1 },
            Definition::Param { block, .. } => Point::start(block),
        }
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

    /// The block that enters a loop, if there is only one.
    pub fn preheader(&self, id: LoopId) -> Option<Block> {
        let mut entries = self.cfg.entries(id);
        entries.next().filter(|_| entries.next().is_none())
    }

    /// What a block passes to the parameter at `index` of the block that it jumps to.
    pub fn passed(&self, from: Block, index: usize) -> Value {
        self.function.blocks[from].end.args()[index]
    }

    /// The condition that leads to a block, and the truth that it has there.
    pub fn condition(&self, block: Block) -> Option<(Value, bool)> {
        let &[from] = self.cfg.predecessors(block) else { return None };
        match self.function.blocks[from].end {
            Terminator::Branch { condition, then, .. } => Some((condition, then == block)),
            _ => None,
        }
    }

    pub(crate) fn quantities(&self, value: Value) -> impl Iterator<Item = Quantity> + use<> {
        let ty = self.function.ty(value);
        let own = (!matches!(ty, Ty::Float(_) | Ty::Record(_))).then_some(Quantity::Own(value));
        own.into_iter().chain(innermost(ty).map(|_| Quantity::Elements(value)))
    }

    /// The quantities of a block's parameters, each with its parameter's position.
    pub(crate) fn parameters(&self, block: Block) -> impl Iterator<Item = (usize, Quantity)> {
        let params = self.function.blocks[block].params.iter().enumerate();
        params.flat_map(|(index, &param)| self.quantities(param).map(move |own| (index, own)))
    }

    /// What storing the value adds to a collection's integers.
    pub(crate) fn content(&self, value: Value) -> Quantity {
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
        self.function.ty(value).range()?.as_singleton()
    }

    /// The number of instructions and blocks in these blocks.
    pub fn size(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self.function.blocks[block].insts.len() + 1).sum()
    }

    /// Each instruction of these blocks, with its place.
    pub fn insts(&self, blocks: &[Block]) -> impl Iterator<Item = (Point, &'a Inst)> {
        let function = self.function;
        blocks.iter().flat_map(move |&block| {
            let insts = function.blocks[block].insts.iter().enumerate();
            insts.map(move |(index, inst)| (Point { block, index }, inst))
        })
    }

    /// An earlier value and the constant that was added to it to give this one.
    pub fn offset(&self, value: Value) -> (Value, Number) {
        const LONGEST_CHAIN: u32 = 64;
        self.chase(value, &mut { LONGEST_CHAIN })
    }

    fn chase(&self, value: Value, fuel: &mut u32) -> (Value, Number) {
        let value = self.subject(value);
        if *fuel == 0 {
            return (value, Number::ZERO);
        }
        *fuel -= 1;
        self.chase_definition(value, fuel).unwrap_or((value, Number::ZERO))
    }

    fn chase_definition(&self, value: Value, fuel: &mut u32) -> Option<(Value, Number)> {
        if let Some((block, index)) = self.merge_of(value) {
            let mut sources = self.cfg.predecessors(block).iter();
            let first = self.chase(self.passed(*sources.next()?, index), fuel);
            let agree = sources.all(|&from| self.chase(self.passed(from, index), fuel) == first);
            return agree.then_some(first);
        }
        if let Some((id, index)) = self.header_of(value) {
            let from = self.preheader(id).filter(|_| self.step(value) == Some(&Number::ZERO))?;
            return Some(self.chase(self.passed(from, index), fuel));
        }
        let inst = self.inst(value)?;
        let (base, added) = match (&inst.op, &inst.args[..]) {
            (Op::Arith(Arith::Add), &[a, b]) => match self.constant(a) {
                Some(added) => (b, added.clone()),
                None => (a, self.constant(b)?.clone()),
            },
            (Op::Arith(Arith::Sub), &[a, b]) => (a, -self.constant(b)?),
            (Op::Push, args) => (args[0], Number::ONE),
            _ => return None,
        };
        let (root, earlier) = self.chase(base, fuel);
        Some((root, earlier + added))
    }

    /// Inner loops come first, so that an outer one sees through those that change nothing.
    fn find_steps(&mut self) {
        let loops: Vec<LoopId> = self.cfg.loops.iter().map(|(id, _)| id).rev().collect();
        for id in loops {
            let params = &self.function.blocks[self.cfg.loops[id].header].params;
            for (index, &param) in params.iter().enumerate() {
                let mut offsets =
                    self.cfg.latches(id).map(|latch| self.offset(self.passed(latch, index)));
                let first = offsets.next().filter(|first| offsets.all(|other| other == *first));
                drop(offsets);
                if let Some((_, step)) = first.filter(|(root, _)| *root == param) {
                    self.steps.insert(param, step);
                }
            }
        }
    }

    fn find_subjects(&mut self, inst: &Inst, place: Point) {
        let mut same = self.function.keeps_length(inst);
        let (args, results) = (&inst.args, &inst.results);
        match &inst.op {
            Op::Cast | Op::Fit(_, Mode::Trap(_)) | Op::Len | Op::ToList => {
                same.push((results[0], args[0]));
            }
            Op::Repeat | Op::Runtime(Runtime::Bytes) => same.push((results[0], args[0])),
            Op::Truncate => same.push((results[0], args[1])),
            Op::Get(path) | Op::Take(path) if path.last() == Some(&Step::Slice) => {
                let from_zero = self.constant(args[args.len() - 2]).is_some_and(Number::is_zero);
                same.extend(from_zero.then(|| (results[results.len() - 1], args[args.len() - 1])));
            }
            Op::Get(_) => {
                same.extend(self.already_known(inst, place).map(|known| (results[0], known)))
            }
            Op::Find => {
                self.finds.entry((args[0], self.key(args[1]))).or_default().push(results[0])
            }
            Op::Call(_) => {
                let kept = self.callee(place).into_iter().flat_map(|callee| &callee.kept_lengths);
                same.extend(kept.map(|&(result, param)| (results[result], args[param])));
            }
            _ => {}
        }
        for (result, earlier) in same {
            self.subjects.insert(result, self.subject(earlier));
        }
    }
}
