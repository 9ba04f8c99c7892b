//! Appending instructions to a function.

use std::sync::Arc;

use ambit_interval::{Interval, Number};
use ambit_types::trap::Failure;
use ambit_types::tree::CompareOp;
use la_arena::Arena;

use crate::{
    Arith, Block, BlockData, Edge, Function, Inst, Mode, Odds, Op, Origin, Step, Terminator, Test,
    Ty, Value, ValueData, Values,
};

/// Writes at the end of one block of a function that it holds meanwhile.
pub struct Builder {
    pub function: Function,
    pub block: Block,
    /// Given to whatever is written next.
    pub origin: Origin,
}

impl Function {
    /// A function with an empty entry block.
    pub fn new(name: Arc<str>, origin: Origin) -> Self {
        let mut blocks = Arena::new();
        let entry = blocks.alloc(BlockData::default());
        Self {
            name,
            origin,
            is_proven: false,
            entry,
            passing: Vec::new(),
            results: Vec::new(),
            borrowing: Default::default(),
            values: Arena::new(),
            blocks,
        }
    }

    pub fn new_block(&mut self) -> Block {
        self.blocks.alloc(BlockData::default())
    }

    pub fn new_value(&mut self, ty: Ty, origin: Origin) -> Value {
        self.values.alloc(ValueData { ty, name: None, origin })
    }

    /// Another value with the same type, name and origin.
    pub fn value_like(&mut self, value: Value) -> Value {
        self.values.alloc(self.values[value].clone())
    }

    /// The range of a value that is known to be an integer.
    pub fn range(&self, value: Value) -> &Interval {
        self.ty(value).range().expect("the value is an integer")
    }

    /// Lends the function to a builder that writes at the end of `block`.
    pub fn build<T>(&mut self, block: Block, write: impl FnOnce(&mut Builder) -> T) -> T {
        let placeholder = Self::new(self.name.clone(), self.origin);
        let mut builder = Builder::new(std::mem::replace(self, placeholder));
        builder.block = block;
        let written = write(&mut builder);
        *self = builder.function;
        written
    }
}

impl Default for BlockData {
    fn default() -> Self {
        Self { params: Vec::new(), insts: Vec::new(), end: Terminator::Unreachable }
    }
}

impl Inst {
    pub fn new(op: Op, args: &[Value], results: &[Value], origin: Origin) -> Self {
        Self { op, args: args.into(), results: results.into(), origin, takes: 0 }
    }
}

impl Builder {
    pub fn new(function: Function) -> Self {
        Self { block: function.entry, origin: function.origin, function }
    }

    pub fn ty(&self, value: Value) -> &Ty {
        self.function.ty(value)
    }

    pub fn range(&self, value: Value) -> &Interval {
        self.function.range(value)
    }

    pub fn param(&mut self, block: Block, ty: Ty) -> Value {
        let value = self.function.new_value(ty, self.origin);
        self.function.blocks[block].params.push(value);
        value
    }

    pub fn emit_all(
        &mut self,
        op: Op,
        args: &[Value],
        results: impl IntoIterator<Item = Ty>,
    ) -> Values {
        let results: Values =
            results.into_iter().map(|ty| self.function.new_value(ty, self.origin)).collect();
        self.function.blocks[self.block].insts.push(Inst::new(op, args, &results, self.origin));
        results
    }

    pub fn emit(&mut self, op: Op, args: &[Value], result: Ty) -> Value {
        self.emit_all(op, args, [result])[0]
    }

    pub fn effect(&mut self, op: Op, args: &[Value]) {
        self.emit_all(op, args, []);
    }

    /// For an instruction that gives a new version of its first operand.
    pub fn change(&mut self, op: Op, args: &[Value]) -> Value {
        self.emit(op, args, self.ty(args[0]).clone())
    }

    pub fn int(&mut self, number: impl Into<Number>) -> Value {
        let number = number.into();
        self.emit(Op::Int(number.clone()), &[], Ty::int(Interval::singleton(number)))
    }

    /// An exact operation, with the range that its operands' types give.
    pub fn arith(&mut self, op: Arith, args: &[Value]) -> Value {
        let ranges: Vec<&Interval> = args.iter().map(|&arg| self.range(arg)).collect();
        // Without a range, a check before this instruction always fails.
        let range = op.range(&ranges).unwrap_or_else(|| Interval::singleton(Number::from(0)));
        match range.as_singleton() {
            Some(number) => self.int(number.clone()),
            None => self.emit(Op::Arith(op), args, Ty::int(range)),
        }
    }

    pub fn arith_by(&mut self, op: Arith, value: Value, number: impl Into<Number>) -> Value {
        let number = self.int(number);
        self.arith(op, &[value, number])
    }

    pub fn compare(&mut self, op: CompareOp, a: Value, b: Value) -> Value {
        self.emit(Op::Compare(op), &[a, b], Ty::bool())
    }

    pub fn compare_to(&mut self, op: CompareOp, value: Value, number: impl Into<Number>) -> Value {
        let number = self.int(number);
        self.compare(op, value, number)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        let ty = Ty::int(self.range(then).join(self.range(otherwise)));
        if !ty.is_tagged() {
            return self.emit(Op::Select, &[condition, then, otherwise], ty);
        }
        let merge = self.function.new_block();
        let (yes, no) = self.branch(condition, Odds::Unknown);
        for (block, value) in [(yes, then), (no, otherwise)] {
            self.block = block;
            self.jump(merge, vec![value]);
        }
        self.block = merge;
        self.param(merge, ty)
    }

    /// The same integer, which is known to lie in `range`.
    pub fn cast(&mut self, value: Value, range: &Interval) -> Value {
        match self.range(value).meet(range) {
            Some(both) if both == *self.range(value) => value,
            both => self.emit(Op::Cast, &[value], Ty::int(both.unwrap_or_else(|| range.clone()))),
        }
    }

    pub fn fit(&mut self, value: Value, range: &Interval, mode: Mode) -> Value {
        if range.includes(self.range(value)) {
            return value;
        }
        let result = match mode {
            Mode::Trap(_) => self.range(value).meet(range),
            Mode::Wrap | Mode::Saturate => None,
        };
        let result = result.unwrap_or_else(|| range.clone());
        self.emit(Op::Fit(range.clone(), mode), &[value], Ty::int(result))
    }

    pub fn fits(&mut self, value: Value, range: &Interval) -> Value {
        self.emit(Op::Fits(range.clone()), &[value], Ty::bool())
    }

    pub fn check(&mut self, test: Test, failure: Failure, tested: &[Value], shown: &[Value]) {
        self.effect(Op::Check(test, Arc::new(failure)), &[tested, shown].concat());
    }

    pub fn len(&mut self, collection: Value) -> Value {
        match *self.ty(collection) {
            Ty::Array(_, count) => self.int(count),
            _ => self.emit(Op::Len, &[collection], Ty::length()),
        }
    }

    /// The bounds have been checked.
    pub fn view(&mut self, collection: Value, start: Value, end: Value) -> Value {
        let ty = self.ty(collection).sliced();
        self.emit(Op::Get([Step::Slice][..].into()), &[collection, start, end], ty)
    }

    pub fn whole_view(&mut self, collection: Value) -> Value {
        let (start, end) = (self.int(0), self.len(collection));
        self.view(collection, start, end)
    }

    pub fn copy_to_list(&mut self, collection: Value) -> Value {
        self.emit(Op::ToList, &[collection], Ty::List(self.element_of(collection)))
    }

    fn element_of(&self, collection: Value) -> Arc<Ty> {
        Arc::new(self.ty(collection).element().expect("this collection has elements").clone())
    }

    pub fn end(&mut self, end: Terminator) {
        self.function.blocks[self.block].end = end;
    }

    pub fn jump(&mut self, to: Block, args: Vec<Value>) {
        self.end(Terminator::Jump(Edge { to, args }));
    }

    /// Ends the block, and gives the new blocks for a true and a false condition.
    pub fn branch(&mut self, condition: Value, odds: Odds) -> (Block, Block) {
        let (then, otherwise) = (self.function.new_block(), self.function.new_block());
        self.end(Terminator::Branch { condition, then, otherwise, odds });
        (then, otherwise)
    }
}
