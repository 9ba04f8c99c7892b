//! Function splitting: cuts a finished LLVM function into small ones.
//!
//! Some of LLVM takes quadratic time in a function's size even when it does not optimise, and a wasm
//! engine limits that size. Each *part* holds a run of the blocks. All share one frame, which has the
//! function's own memory and each value that may pass between parts. To go to another part's block,
//! a part returns that block's number. What is left of the function is a trampoline:
//!
//! ```text
//! f:  a: x = ...; jump b        f:    next = a; while next != RETURN { next = part(next)(frame, next) }
//!     b: use x; return     =>   f.0:  a: x = ...; frame.x = x; return b
//!                               f.1:  b: use frame.x; return RETURN
//! ```

use std::collections::BTreeMap;

use inkwell::builder::Builder;
use inkwell::llvm_sys::core::LLVMSetOperand;
use inkwell::types::BasicType;
use inkwell::values::{
    AsValueRef, BasicValue, FunctionValue, InstructionOpcode, InstructionValue, IntValue, Operand,
    PhiValue, PointerValue,
};
use rustc_hash::FxHashMap;

use crate::handles::{Label, Type, Val, built};
use crate::runtime::CType;
use crate::unit::Unit;

/// A part ends with the block that brings it to this many instructions. So it has no more blocks
/// than this either, and those of the n-th are numbered from n times this.
const PART: u64 = 1024;
/// No block is left with more instructions than this, but for its jump.
const SHORT_BLOCK: usize = 128;
/// In place of a block's number: the function returns.
const RETURN: u64 = u32::MAX as u64;
const FRAME_ALIGNMENT: u32 = 16;
const VALUE_ALIGNMENT: u32 = 8;

struct Splitter<'u, 'c> {
    unit: &'u Unit<'c>,
    builder: Builder<'c>,
    /// Each takes the frame and a block's number, and its first block goes to that one.
    parts: Vec<FunctionValue<'c>>,
    numbers: FxHashMap<Label<'c>, u64>,
    /// By number, the blocks that control can come to from outside their part.
    entrances: BTreeMap<u64, Label<'c>>,
    /// The first block of each block's extended basic block, which lies within one part.
    leaders: FxHashMap<Label<'c>, Label<'c>>,
    frame_bytes: u64,
    /// Where in the frame each value is kept, or each `alloca` has its memory.
    offsets: FxHashMap<Val<'c>, u64>,
}

/// The function has no debug information, and only `alloca`s of a fixed size.
pub(crate) fn split<'c>(unit: &Unit<'c>, function: FunctionValue<'c>) {
    let mut splitter = Splitter {
        unit,
        builder: unit.context.create_builder(),
        parts: Vec::new(),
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
    splitter.distribute(name.trim_start_matches("amb."), &blocks);
    splitter.find_leaders(&blocks);
    splitter.entrances.insert(0, blocks[0]);

    let result = function.get_type().get_return_type().map(|ty| (ty, splitter.reserve(ty)));
    for param in function.get_param_iter() {
        let offset = splitter.reserve(param.get_type());
        splitter.offsets.insert(param, offset);
    }
    let allocas = all(InstructionOpcode::Alloca);
    allocas.iter().for_each(|&alloca| splitter.place_in_frame(alloca));
    all(InstructionOpcode::Phi).into_iter().for_each(|phi| splitter.replace_phi(phi));
    for exit in all(InstructionOpcode::Return) {
        splitter.replace_return(exit, result.map(|(_, offset)| offset));
    }
    instructions().collect::<Vec<_>>().into_iter().for_each(|own| splitter.make_local(own));
    allocas.into_iter().for_each(InstructionValue::erase_from_basic_block);
    splitter.open_entrances();
    splitter.call_parts(function, result);
}

impl<'c> Splitter<'_, 'c> {
    /// Moves the blocks, in their order, to new functions.
    fn distribute(&mut self, name: &str, blocks: &[Label<'c>]) {
        let [frame, number] = [CType::Ptr, CType::I32].map(|ty| self.unit.c_type(ty));
        let ty = self.unit.function_type(&[frame, number], &[number]);
        let mut blocks = blocks.iter().copied().peekable();
        while blocks.peek().is_some() {
            let index = self.parts.len() as u64;
            let part = self.unit.internal_function(&format!("{name}.{index}"), ty);
            self.unit.mark(part, &["optnone", "noinline"]);
            self.parts.push(part);
            let (mut last, mut size) = (self.unit.context.append_basic_block(part, ""), 0);
            for number in index * PART.. {
                let Some(block) = blocks.next_if(|_| size < PART) else { break };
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

    /// Replaces each operand that the instruction's own part does not have.
    fn make_local(&mut self, instruction: InstructionValue<'c>) {
        let part = block_of(instruction).get_parent().expect("it is in a function");
        for index in 0..instruction.get_num_operands() {
            match instruction.get_operand(index) {
                Some(Operand::Value(value)) => {
                    if let Some(local) = self.fetch(value, instruction) {
                        instruction.set_operand(index, local);
                    }
                }
                Some(Operand::Block(target)) if target.get_parent() != Some(part) => {
                    set_target(instruction, index, self.way_out(part, target));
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
            // Between any two others, control may leave the part and come back.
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

    /// A new block of the part that leaves it for the target.
    fn way_out(&mut self, part: FunctionValue<'c>, target: Label<'c>) -> Label<'c> {
        let number = self.numbers[&target];
        self.entrances.insert(number, target);
        let block = self.begin_block(part);
        built(self.builder.build_return(Some(&self.number(number))));
        block
    }

    fn open_entrances(&self) {
        for (index, &part) in (0..).zip(&self.parts) {
            let entrances = self.entrances.range(index * PART..(index + 1) * PART);
            let cases: Vec<_> = entrances.map(|(&number, &to)| (self.number(number), to)).collect();
            let never = self.begin_block(part);
            built(self.builder.build_unreachable());
            self.builder.position_at_end(part.get_first_basic_block().expect("it was added"));
            let wanted = part.get_last_param().expect("it takes a number").into_int_value();
            built(self.builder.build_switch(wanted, never, &cases));
        }
    }

    /// Writes the function's new body. `result` is the type and the offset of what it returns.
    fn call_parts(&self, function: FunctionValue<'c>, result: Option<(Type<'c>, u64)>) {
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
        let wanted = built(builder.build_int_unsigned_div(number, self.number(PART), ""));
        let call = |(index, &part)| {
            let block = self.begin_block(function);
            let site = built(builder.build_call(part, &[frame.into(), number.into()], ""));
            let returned = site.try_as_basic_value().basic().expect("a part gives a number");
            next.add_incoming(&[(&returned, block)]);
            built(builder.build_unconditional_branch(choice));
            (self.number(index), block)
        };
        let calls: Vec<_> = (0..).zip(&self.parts).map(call).collect();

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

    /// As the part that is being written has it.
    fn frame(&self) -> PointerValue<'c> {
        let part = self.builder.get_insert_block().and_then(Label::get_parent);
        part.and_then(|part| part.get_first_param()).expect("it is a part").into_pointer_value()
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

/// Divides each long block. LLVM takes quadratic time over one, and a part holds whole blocks.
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
