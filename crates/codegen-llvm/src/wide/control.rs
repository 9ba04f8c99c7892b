//! Choices between lists of limbs, their copies in memory, and calls.

use inkwell::module::Linkage;
use inkwell::types::{BasicType, BasicTypeEnum, FunctionType};
use inkwell::values::{BasicValue, BasicValueEnum, CallSiteValue, IntValue, PointerValue};

use super::limbs::Limb;
use super::{Result, Wide};

impl<'ctx> Wide<'_, 'ctx> {
    /// Chooses without a branch, which would often be mispredicted.
    pub(super) fn select(
        &self,
        condition: IntValue<'ctx>,
        then: &[Limb<'ctx>],
        otherwise: &[Limb<'ctx>],
    ) -> Result<Vec<Limb<'ctx>>> {
        let choose = |(&then, &otherwise): (&Limb<'ctx>, &Limb<'ctx>)| {
            let chosen = self.builder.build_select(condition, then, otherwise, "")?;
            if let Some(instruction) = chosen.as_instruction_value() {
                let kind = self.context.get_kind_id("unpredictable");
                instruction.set_metadata(self.context.metadata_node(&[]), kind).expect("a node");
            }
            Ok(chosen.into_int_value())
        };
        then.iter().zip(otherwise).map(choose).collect()
    }

    /// What `rare` gives if the condition holds, and otherwise `usual`.
    pub(super) fn rarely(
        &self,
        condition: IntValue<'ctx>,
        rare: impl FnOnce() -> Result<Vec<Limb<'ctx>>>,
        usual: &[Limb<'ctx>],
    ) -> Result<Vec<Limb<'ctx>>> {
        let current = || self.builder.get_insert_block().expect("the builder is in a block");
        let before = current();
        let aside = self.context.insert_basic_block_after(before, "rare");
        let after = self.context.insert_basic_block_after(aside, "");
        let boolean = self.context.bool_type();
        let expectation = [condition.into(), boolean.const_zero().into()];
        let expected = self.call("llvm.expect.i1", Some(boolean.into()), &expectation)?;
        let expected = expected.try_as_basic_value().unwrap_basic().into_int_value();
        self.builder.build_conditional_branch(expected, aside, after)?;

        self.builder.position_at_end(aside);
        let (unusual, aside_end) = (rare()?, current());
        self.builder.build_unconditional_branch(after)?;

        self.builder.position_at_end(after);
        let merge = |(usual, unusual): (&Limb<'ctx>, &Limb<'ctx>)| {
            let phi = self.builder.build_phi(self.context.i64_type(), "")?;
            phi.add_incoming(&[(usual, before), (unusual, aside_end)]);
            Ok(phi.as_basic_value().into_int_value())
        };
        usual.iter().zip(&unusual).map(merge).collect()
    }

    /// Lends `reader` a copy of the limbs.
    pub(super) fn in_memory(
        &self,
        limbs: &[Limb<'ctx>],
        reader: impl FnOnce(PointerValue<'ctx>) -> Result<()>,
    ) -> Result<()> {
        if !limbs.iter().all(|limb| limb.is_const()) {
            return self.with_scratch(limbs.len(), |memory| {
                self.store(memory, limbs)?;
                reader(memory)
            });
        }
        let array = self.context.i64_type().const_array(limbs);
        let global = self.module.add_global(array.get_type(), None, "limbs");
        global.set_initializer(&array);
        global.set_constant(true);
        global.set_unnamed_addr(true);
        global.set_linkage(Linkage::Private);
        reader(global.as_pointer_value())
    }

    /// Lends `user` room for so many limbs on the stack.
    pub(super) fn with_scratch<T>(
        &self,
        count: usize,
        user: impl FnOnce(PointerValue<'ctx>) -> Result<T>,
    ) -> Result<T> {
        let function = self.builder.get_insert_block().and_then(|block| block.get_parent());
        let entry = function.and_then(|function| function.get_first_basic_block());
        let entry = entry.expect("the builder is in a function");
        let at_entry = self.context.create_builder();
        match entry.get_first_instruction() {
            Some(first) => at_entry.position_before(&first),
            None => at_entry.position_at_end(entry),
        }
        let memory = at_entry.build_alloca(self.context.i64_type().array_type(count as u32), "")?;

        self.call("llvm.lifetime.start.p0", None, &[memory.into()])?;
        let result = user(memory)?;
        self.call("llvm.lifetime.end.p0", None, &[memory.into()])?;
        Ok(result)
    }

    pub(super) fn store(&self, memory: PointerValue<'ctx>, limbs: &[Limb<'ctx>]) -> Result<()> {
        for (index, &limb) in limbs.iter().enumerate() {
            // Joined into vector stores, the limbs would take a slow way round to their reader.
            let store = self.builder.build_store(self.limb_address(memory, index)?, limb)?;
            store.set_volatile(true).expect("a store");
        }
        Ok(())
    }

    pub(super) fn load(&self, memory: PointerValue<'ctx>, count: usize) -> Result<Vec<Limb<'ctx>>> {
        let limb = |index| {
            let address = self.limb_address(memory, index)?;
            Ok(self.builder.build_load(self.context.i64_type(), address, "")?.into_int_value())
        };
        (0..count).map(limb).collect()
    }

    pub(super) fn limb_address(
        &self,
        memory: PointerValue<'ctx>,
        index: usize,
    ) -> Result<PointerValue<'ctx>> {
        let index = self.limb(index as u64);
        // SAFETY: one index into an array of `i64` is well formed.
        unsafe { self.builder.build_in_bounds_gep(self.context.i64_type(), memory, &[index], "") }
    }

    /// Calls an intrinsic or a function of the runtime, which is declared on first use.
    pub(super) fn call(
        &self,
        name: &str,
        result: Option<BasicTypeEnum<'ctx>>,
        arguments: &[BasicValueEnum<'ctx>],
    ) -> Result<CallSiteValue<'ctx>> {
        let declare = || self.module.add_function(name, self.signature(result, arguments), None);
        let function = self.module.get_function(name).unwrap_or_else(declare);
        let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
        self.builder.build_call(function, &arguments, "")
    }

    pub(super) fn signature(
        &self,
        result: Option<BasicTypeEnum<'ctx>>,
        arguments: &[BasicValueEnum<'ctx>],
    ) -> FunctionType<'ctx> {
        let parameters: Vec<_> = arguments.iter().map(|value| value.get_type().into()).collect();
        match result {
            Some(result) => result.fn_type(&parameters, false),
            None => self.context.void_type().fn_type(&parameters, false),
        }
    }
}
