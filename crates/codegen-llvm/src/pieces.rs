//! Cuts a finished LLVM function into small ones.
//!
//! Parts of LLVM take quadratic time in a function's size even when it is not optimised, and a wasm
//! engine limits that size. Each piece holds a run of the blocks, and all share one frame, which has
//! the function's own memory and each value that passes between pieces. To go to another's block, a
//! piece returns that block's number. What is left of the function calls the piece that holds it.

use std::collections::BTreeMap;

use inkwell::builder::Builder;
use inkwell::llvm_sys::core::LLVMSetOperand;
use inkwell::types::BasicType;
use inkwell::values::{
    AsValueRef, BasicValue, FunctionValue, InstructionOpcode, InstructionValue, IntValue, Operand,
    PhiValue, PointerValue,
};
use rustc_hash::FxHashMap;

use crate::emit::{Label, Type, Val, built};
use crate::routines::C;
use crate::unit::Unit;

/// A piece ends with the block that brings it to this many instructions. So it has no more blocks
/// than this either, and those of the n-th are numbered from n times this.
const PIECE: u64 = 1024;
/// No block is left with more instructions than this, but for its jump.
const SHORT_BLOCK: usize = 128;
/// In place of a block's number: the function returns.
const RETURN: u64 = u32::MAX as u64;
const FRAME_ALIGNMENT: u32 = 16;
const VALUE_ALIGNMENT: u32 = 8;

struct Cutter<'u, 'c> {
    unit: &'u Unit<'c>,
    builder: Builder<'c>,
    /// Each takes the frame and a block's number, and its first block goes to that one.
    pieces: Vec<FunctionValue<'c>>,
    numbers: FxHashMap<Label<'c>, u64>,
    /// By number, the blocks that control can come to from outside their piece.
    entrances: BTreeMap<u64, Label<'c>>,
    /// The first block of each block's extended basic block, which lies within one piece.
    leaders: FxHashMap<Label<'c>, Label<'c>>,
    frame_bytes: u64,
    /// Where in the frame each value is kept, or each `alloca` has its memory.
    offsets: FxHashMap<Val<'c>, u64>,
}

/// The function has no debug information, and only `alloca`s of a fixed size.
pub(crate) fn cut<'c>(unit: &Unit<'c>, function: FunctionValue<'c>) {
    let mut cutter = Cutter {
        unit,
        builder: unit.context.create_builder(),
        pieces: Vec::new(),
        numbers: FxHashMap::default(),
        entrances: BTreeMap::new(),
        leaders: FxHashMap::default(),
        frame_bytes: 0,
        offsets: FxHashMap::default(),
    };
    let blocks = function.get_basic_blocks();
    let instructions = || blocks.iter().flat_map(|block| block.get_instructions());
    let all = |opcode| instructions().filter(|own| own.get_opcode() == opcode).collect::<Vec<_>>();
    let name = function.get_name().to_string_lossy();
    cutter.distribute(name.trim_start_matches("amb."), &blocks);
    cutter.find_leaders(&blocks);
    cutter.entrances.insert(0, blocks[0]);

    let result = function.get_type().get_return_type().map(|ty| (ty, cutter.reserve(ty)));
    for param in function.get_param_iter() {
        let offset = cutter.reserve(param.get_type());
        cutter.offsets.insert(param, offset);
    }
    let allocas = all(InstructionOpcode::Alloca);
    allocas.iter().for_each(|&alloca| cutter.place_in_frame(alloca));
    all(InstructionOpcode::Phi).into_iter().for_each(|phi| cutter.replace_phi(phi));
    for exit in all(InstructionOpcode::Return) {
        cutter.replace_return(exit, result.map(|(_, offset)| offset));
    }
    instructions().collect::<Vec<_>>().into_iter().for_each(|own| cutter.make_local(own));
    allocas.into_iter().for_each(InstructionValue::erase_from_basic_block);
    cutter.open_entrances();
    cutter.call_pieces(function, result);
}

impl<'c> Cutter<'_, 'c> {
    /// Moves the blocks, in their order, to new functions.
    fn distribute(&mut self, name: &str, blocks: &[Label<'c>]) {
        let [frame, number] = [C::Ptr, C::I32].map(|ty| self.unit.c_type(ty));
        let ty = self.unit.function_type(&[frame, number], &[number]);
        let mut blocks = blocks.iter().copied().peekable();
        while blocks.peek().is_some() {
            let index = self.pieces.len() as u64;
            let piece = self.unit.internal_function(&format!("{name}.{index}"), ty);
            self.unit.mark(piece, &["optnone", "noinline"]);
            self.pieces.push(piece);
            let (mut last, mut size) = (self.unit.context.append_basic_block(piece, ""), 0);
            for number in index * PIECE.. {
                let Some(block) = blocks.next_if(|_| size < PIECE) else { break };
                block.move_after(last).expect("both are in functions");
                self.numbers.insert(block, number);
                size += block.get_instructions().count() as u64;
                last = block;
            }
        }
    }

    fn find_leaders(&mut self, blocks: &[Label<'c>]) {
        let mut only_predecessor = FxHashMap::default();
        for &block in blocks {
            for (_, next) in successors(block) {
                only_predecessor.entry(next).and_modify(|own| *own = None).or_insert(Some(block));
            }
        }
        for &block in blocks {
            let before = only_predecessor.get(&block).copied().flatten();
            let before = before.filter(|before| before.get_parent() == block.get_parent());
            let leader = before.and_then(|before| self.leaders.get(&before).copied());
            self.leaders.insert(block, leader.unwrap_or(block));
        }
    }

    fn place_in_frame(&mut self, alloca: InstructionValue<'c>) {
        let ty = alloca.get_allocated_type().expect("it is an `alloca`");
        let offset = self.reserve_aligned(ty, alloca.get_alignment().expect("it is an `alloca`"));
        let address = PointerValue::try_from(alloca).expect("an `alloca` gives an address");
        self.offsets.insert(address.into(), offset);
    }

    fn replace_phi(&mut self, instruction: InstructionValue<'c>) {
        let phi = PhiValue::try_from(instruction).expect("it is a `phi`");
        let ty = phi.as_basic_value().get_type();
        let offset = self.reserve(ty);
        for (value, from) in phi.get_incomings() {
            self.builder.position_before(&terminator(from));
            self.store(self.frame(), offset, value);
        }
        self.builder.position_before(&instruction);
        let value = self.load(self.frame(), offset, ty);
        instruction.replace_all_uses_with(&value.as_instruction_value().expect("it is a load"));
        instruction.erase_from_basic_block();
    }

    fn replace_return(&self, exit: InstructionValue<'c>, result: Option<u64>) {
        self.builder.position_before(&exit);
        if let (Some(offset), Some(Operand::Value(value))) = (result, exit.get_operand(0)) {
            self.store(self.frame(), offset, value);
        }
        built(self.builder.build_return(Some(&self.number(RETURN))));
        exit.erase_from_basic_block();
    }

    /// Replaces each operand that the instruction's own piece does not have.
    fn make_local(&mut self, instruction: InstructionValue<'c>) {
        let piece = block_of(instruction).get_parent().expect("it is in a function");
        for index in 0..instruction.get_num_operands() {
            match instruction.get_operand(index) {
                Some(Operand::Value(value)) => {
                    if let Some(local) = self.fetch(value, instruction) {
                        instruction.set_operand(index, local);
                    }
                }
                Some(Operand::Block(target)) if target.get_parent() != Some(piece) => {
                    set_target(instruction, index, self.way_out(piece, target));
                }
                _ => {}
            }
        }
    }

    /// Gets a value from the frame for its user. `None` if that can use it as it is.
    fn fetch(&mut self, value: Val<'c>, user: InstructionValue<'c>) -> Option<Val<'c>> {
        let definition = value.as_instruction_value();
        let is_memory = definition.is_some_and(|own| own.get_opcode() == InstructionOpcode::Alloca);
        if let Some(definition) = definition.filter(|_| !is_memory) {
            // Between any two others, control may leave the piece and come back.
            if self.leaders[&block_of(definition)] == self.leaders[&block_of(user)] {
                return None;
            }
            self.save(value, definition);
        }
        let offset = *self.offsets.get(&value)?;
        self.builder.position_before(&user);
        Some(match is_memory {
            true => self.address(self.frame(), offset).into(),
            false => self.load(self.frame(), offset, value.get_type()),
        })
    }

    /// Has the value put in the frame each time that it is computed.
    fn save(&mut self, value: Val<'c>, definition: InstructionValue<'c>) {
        if !self.offsets.contains_key(&value) {
            let offset = self.reserve(value.get_type());
            self.offsets.insert(value, offset);
            let next = definition.get_next_instruction().expect("no value ends a block");
            self.builder.position_before(&next);
            self.store(self.frame(), offset, value);
        }
    }

    /// A new block of the piece that leaves it for the target.
    fn way_out(&mut self, piece: FunctionValue<'c>, target: Label<'c>) -> Label<'c> {
        let number = self.numbers[&target];
        self.entrances.insert(number, target);
        let block = self.begin_block(piece);
        built(self.builder.build_return(Some(&self.number(number))));
        block
    }

    fn open_entrances(&self) {
        for (index, &piece) in (0..).zip(&self.pieces) {
            let entrances = self.entrances.range(index * PIECE..(index + 1) * PIECE);
            let cases: Vec<_> = entrances.map(|(&number, &to)| (self.number(number), to)).collect();
            let never = self.begin_block(piece);
            built(self.builder.build_unreachable());
            self.builder.position_at_end(piece.get_first_basic_block().expect("it was added"));
            let wanted = piece.get_last_param().expect("it takes a number").into_int_value();
            built(self.builder.build_switch(wanted, never, &cases));
        }
    }

    /// Writes the function's new body. `result` is the type and the offset of what it returns.
    fn call_pieces(&self, function: FunctionValue<'c>, result: Option<(Type<'c>, u64)>) {
        let (builder, bytes) = (&self.builder, self.unit.int_type(8));
        let entry = self.begin_block(function);
        let frame = built(builder.build_alloca(bytes.array_type(self.frame_bytes as u32), ""));
        align(frame.as_instruction().expect("it is an `alloca`"), FRAME_ALIGNMENT);
        function.get_param_iter().for_each(|param| self.store(frame, self.offsets[&param], param));
        let choice = self.unit.context.append_basic_block(function, "");
        built(builder.build_unconditional_branch(choice));

        builder.position_at_end(choice);
        let next = built(builder.build_phi(self.unit.int_type(32), ""));
        next.add_incoming(&[(&self.number(0), entry)]);
        let number = next.as_basic_value().into_int_value();
        let wanted = built(builder.build_int_unsigned_div(number, self.number(PIECE), ""));
        let call = |(index, &piece)| {
            let block = self.begin_block(function);
            let site = built(builder.build_call(piece, &[frame.into(), number.into()], ""));
            let returned = site.try_as_basic_value().basic().expect("a piece gives a number");
            next.add_incoming(&[(&returned, block)]);
            built(builder.build_unconditional_branch(choice));
            (self.number(index), block)
        };
        let calls: Vec<_> = (0..).zip(&self.pieces).map(call).collect();

        let exit = self.begin_block(function);
        let result = result.map(|(ty, offset)| self.load(frame, offset, ty));
        built(builder.build_return(result.as_ref().map(|result| result as &dyn BasicValue)));
        builder.position_at_end(choice);
        built(builder.build_switch(wanted, exit, &calls));
    }

    fn begin_block(&self, function: FunctionValue<'c>) -> Label<'c> {
        let block = self.unit.context.append_basic_block(function, "");
        self.builder.position_at_end(block);
        block
    }

    fn number(&self, number: u64) -> IntValue<'c> {
        self.unit.int_type(32).const_int(number, false)
    }

    fn reserve(&mut self, ty: Type<'c>) -> u64 {
        self.reserve_aligned(ty, VALUE_ALIGNMENT)
    }

    fn reserve_aligned(&mut self, ty: Type<'c>, alignment: u32) -> u64 {
        assert!(alignment <= FRAME_ALIGNMENT, "the frame is aligned for all that it holds");
        let offset = self.frame_bytes.next_multiple_of(alignment.into());
        let data = self.unit.target.machine.get_target_data();
        self.frame_bytes = offset + data.get_abi_size(&ty.as_basic_type_enum());
        offset
    }

    /// As the piece that is being written has it.
    fn frame(&self) -> PointerValue<'c> {
        let piece = self.builder.get_insert_block().and_then(Label::get_parent);
        piece.and_then(|piece| piece.get_first_param()).expect("it is a piece").into_pointer_value()
    }

    fn address(&self, frame: PointerValue<'c>, offset: u64) -> PointerValue<'c> {
        let (byte, offset) = (self.unit.int_type(8), self.number(offset));
        // SAFETY: one index suits a pointer to any sized type.
        built(unsafe { self.builder.build_in_bounds_gep(byte, frame, &[offset], "") })
    }

    fn load(&self, frame: PointerValue<'c>, offset: u64, ty: Type<'c>) -> Val<'c> {
        let value = built(self.builder.build_load(ty, self.address(frame, offset), ""));
        align(value.as_instruction_value().expect("it is a load"), VALUE_ALIGNMENT);
        value
    }

    fn store(&self, frame: PointerValue<'c>, offset: u64, value: Val<'c>) {
        align(built(self.builder.build_store(self.address(frame, offset), value)), VALUE_ALIGNMENT);
    }
}

/// Divides each long block. LLVM takes quadratic time over one, and a piece holds whole blocks.
pub(crate) fn shorten_blocks<'c>(unit: &Unit<'c>, function: FunctionValue<'c>) {
    let builder = unit.context.create_builder();
    let blocks = function.get_basic_blocks();
    let mut starts = FxHashMap::default();
    // The first block has the `alloca`s. Any other keeps its end, as `phi`s name it by that.
    for &block in &blocks[1..] {
        let instructions = Vec::from_iter(block.get_instructions());
        let phis = instructions.iter().take_while(|own| own.get_opcode() == InstructionOpcode::Phi);
        let step = SHORT_BLOCK.max(phis.count());
        let mut next = block;
        for run in instructions.chunks(step).rev().skip(1) {
            let part = unit.context.prepend_basic_block(next, "");
            builder.position_at_end(part);
            for instruction in run {
                instruction.remove_from_basic_block();
                builder.insert_instruction(instruction, None);
            }
            built(builder.build_unconditional_branch(next));
            next = part;
        }
        starts.insert(block, next);
    }
    for &block in &blocks {
        for (index, target) in successors(block) {
            set_target(terminator(block), index, starts[&target]);
        }
    }
}

/// Each with its position among the terminator's operands.
fn successors(block: Label<'_>) -> Vec<(u32, Label<'_>)> {
    let operands = (0..).zip(terminator(block).get_operands());
    operands.filter_map(|(index, operand)| Some((index, operand?.block()?))).collect()
}

fn set_target(jump: InstructionValue<'_>, index: u32, target: Label<'_>) {
    // SAFETY: this operand is a block, and a block is a value. inkwell has no wrapper that sets one.
    unsafe { LLVMSetOperand(jump.as_value_ref(), index, target.as_mut_ptr().cast()) };
}

fn terminator(block: Label<'_>) -> InstructionValue<'_> {
    block.get_terminator().expect("each block is ended")
}

fn block_of(instruction: InstructionValue<'_>) -> Label<'_> {
    instruction.get_parent().expect("it is in a block")
}

fn align(access: InstructionValue<'_>, alignment: u32) {
    access.set_alignment(alignment).expect("it has an alignment");
}
