//! Avoids a fault in LLVM 22's back end for wasm.
//!
//! wasm shifts all lanes of a vector by one count, so with a count for each lane, LLVM shifts them one
//! by one in 32 bits. It does not clear the bits above a narrower lane first, and a right shift brings
//! them in: `65535 >> xs[i]` would give 65535. So such shifts are taken apart before it sees them.
//!
//! ```text
//! lshr <8 x i16> a, counts    =>    eight times: extractelement twice, lshr i16, insertelement
//! ```

use inkwell::builder::Builder;
use inkwell::intrinsics::Intrinsic;
use inkwell::llvm_sys::core::{LLVMGetAggregateElement, LLVMGetMaskValue};
use inkwell::module::Module;
use inkwell::values::{
    AsValueRef, BasicMetadataValueEnum, BasicValue, CallSiteValue, InstructionOpcode as Opcode,
    InstructionValue, IntValue, VectorValue,
};

use crate::handles::built;

/// A shift with a count for each lane.
struct Shift<'c> {
    instruction: InstructionValue<'c>,
    /// For a rotation, which is made of shifts. `None` for a plain one.
    intrinsic: Option<&'static str>,
    /// The last is the count.
    operands: Vec<VectorValue<'c>>,
}

pub(crate) fn take_apart(module: &Module) {
    let builder = module.get_context().create_builder();
    let blocks = module.get_functions().flat_map(|function| function.get_basic_blocks());
    let instructions: Vec<_> = blocks.flat_map(|block| block.get_instructions()).collect();
    for shift in instructions.into_iter().filter_map(Shift::of) {
        builder.position_before(&shift.instruction);
        let mut whole = shift.operands[0].get_type().get_poison();
        for lane in 0..whole.get_type().get_size() {
            let index = module.get_context().i32_type().const_int(lane.into(), false);
            let shifted = shift.in_lane(module, &builder, index);
            whole = built(builder.build_insert_element(whole, shifted, index, ""));
        }
        // SAFETY: `Shift::of` has seen that the instruction gives a vector.
        unsafe { VectorValue::new(shift.instruction.as_value_ref()) }.replace_all_uses_with(whole);
        shift.instruction.erase_from_basic_block();
    }
}

impl<'c> Shift<'c> {
    fn of(instruction: InstructionValue<'c>) -> Option<Self> {
        let ty = instruction.get_type();
        let lane = ty.is_vector_type().then(|| ty.into_vector_type().get_element_type())?;
        (lane.is_int_type() && lane.into_int_type().get_bit_width() < 32).then_some(())?;
        let (intrinsic, arity) = match instruction.get_opcode() {
            Opcode::LShr => (None, 2),
            _ => {
                let callee = CallSiteValue::try_from(instruction).ok()?.get_called_fn_value()?;
                let is_called =
                    |name: &&str| callee.get_name().to_bytes().starts_with(name.as_bytes());
                (Some(["llvm.fshl", "llvm.fshr"].into_iter().find(is_called)?), 3)
            }
        };
        let operand = |index| Some(instruction.get_operand(index)?.value()?.into_vector_value());
        let operands: Vec<_> = (0..arity).map(operand).collect::<Option<_>>()?;
        (!is_uniform(*operands.last()?)).then_some(Self { instruction, intrinsic, operands })
    }

    fn in_lane(
        &self,
        module: &Module<'c>,
        builder: &Builder<'c>,
        index: IntValue<'c>,
    ) -> IntValue<'c> {
        let lane =
            |&vector| built(builder.build_extract_element(vector, index, "")).into_int_value();
        let args: Vec<IntValue> = self.operands.iter().map(lane).collect();
        let Some(name) = self.intrinsic else {
            return built(builder.build_right_shift(args[0], args[1], false, ""));
        };
        let types = [args[0].get_type().into()];
        let callee = Intrinsic::find(name).and_then(|it| it.get_declaration(module, &types));
        let args: Vec<BasicMetadataValueEnum> = args.into_iter().map(Into::into).collect();
        let call = built(builder.build_call(callee.expect("LLVM has this intrinsic"), &args, ""));
        call.try_as_basic_value().unwrap_basic().into_int_value()
    }
}

/// Whether the back end can see that all lanes are the same.
fn is_uniform(vector: VectorValue) -> bool {
    let (raw, mut lanes) = (vector.as_value_ref(), 0..vector.get_type().get_size());
    let Some(shuffle) = vector.as_instruction() else {
        // SAFETY: it is a constant, and has such a lane. Equal constants are one object.
        let element = |lane| unsafe { LLVMGetAggregateElement(raw, lane) };
        return vector.is_const() && lanes.all(|lane| element(lane) == element(0));
    };
    let source = shuffle.get_operand(0).and_then(|it| it.value()?.as_instruction_value());
    shuffle.get_opcode() == Opcode::ShuffleVector
        && source.is_some_and(|source| source.get_opcode() == Opcode::InsertElement)
        // SAFETY: it is a shuffle, and has such a lane.
        && lanes.all(|lane| unsafe { LLVMGetMaskValue(raw, lane) } == 0)
}
