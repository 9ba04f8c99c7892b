//! The instructions of x86-64 that LLVM does not choose by itself.

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::values::{BasicValueEnum, CallSiteValue, IntValue, PointerValue};

use super::limbs::{Limb, Sum};
use super::{Result, Wide};

/// With its four other registers, a row this long leaves room for a frame and a base pointer.
const LONGEST_ROW: usize = 8;

/// Values of LLVM's `memory` attribute.
const NO_MEMORY: u64 = 0;
const READS_ARGUMENTS: u64 = 1;

struct Assembly {
    lines: Vec<String>,
    constraints: String,
    /// The number of results, which are all limbs.
    results: usize,
    memory: u64,
    /// Whether it must stay behind the tests that guard it.
    may_fault: bool,
}

impl<'ctx> Wide<'_, 'ctx> {
    /// As [`Wide::sum`]. LLVM would rewrite a plain wide sum, `x + x` into slow double shifts.
    pub(super) fn carry_chain(
        &self,
        sum: Sum,
        a: &[Limb<'ctx>],
        b: &[Limb<'ctx>],
        count: usize,
    ) -> Result<(Vec<Limb<'ctx>>, IntValue<'ctx>)> {
        let name = match sum {
            Sum::Add => "llvm.x86.addcarry.64",
            Sum::Subtract => "llvm.x86.subborrow.64",
        };
        let byte = self.context.i8_type();
        let pair = self.context.struct_type(&[byte.into(), self.context.i64_type().into()], false);
        let (mut limbs, mut carry) = (Vec::new(), byte.const_zero());
        for index in 0..count {
            let arguments = [carry, self.limb_at(a, index), self.limb_at(b, index)].map(Into::into);
            let step = self.fields(self.call(name, Some(pair.into()), &arguments)?, 2)?;
            carry = step[0];
            limbs.push(step[1]);
        }
        let zero = byte.const_zero();
        Ok((limbs, self.builder.build_int_compare(inkwell::IntPredicate::NE, carry, zero, "")?))
    }

    /// `addend + factor[first..][..addend.len()] * multiplier`, which has one limb more.
    pub(super) fn adx_row(
        &self,
        addend: &[Limb<'ctx>],
        factor: PointerValue<'ctx>,
        first: usize,
        multiplier: Limb<'ctx>,
    ) -> Result<Vec<Limb<'ctx>>> {
        let mut row: Vec<Limb> = Vec::new();
        for piece in addend.chunks(addend.len().div_ceil(addend.len().div_ceil(LONGEST_ROW))) {
            let carry = row.pop();
            let assembly = row_assembly(piece.len(), first + row.len(), carry.is_some());
            let mut arguments = vec![factor.into(), multiplier.into()];
            arguments.extend(piece.iter().chain(&carry).map(|&limb| BasicValueEnum::from(limb)));
            row.extend(&self.assemble(assembly, &arguments)?[..=piece.len()]);
        }
        Ok(row)
    }

    /// The quotient and the remainder of `high:low`, for a divisor above `high`.
    pub(super) fn divide_two_limbs(
        &self,
        high: Limb<'ctx>,
        low: Limb<'ctx>,
        divisor: Limb<'ctx>,
    ) -> Result<(Limb<'ctx>, Limb<'ctx>)> {
        let assembly = Assembly {
            lines: vec!["divq $2".to_owned()],
            constraints: "={rax},={rdx},r,0,1,~{flags}".to_owned(),
            results: 2,
            memory: NO_MEMORY,
            may_fault: true,
        };
        let results = self.assemble(assembly, &[divisor, low, high].map(Into::into))?;
        Ok((results[0], results[1]))
    }

    fn assemble(
        &self,
        assembly: Assembly,
        arguments: &[BasicValueEnum<'ctx>],
    ) -> Result<Vec<Limb<'ctx>>> {
        let Assembly { lines, constraints, results, memory, may_fault } = assembly;
        let result = self.context.struct_type(&vec![self.context.i64_type().into(); results], false);
        let ty = self.signature(Some(result.into()), arguments);
        let text = lines.join("\n\t");
        let code = self.context.create_inline_asm(ty, text, constraints, may_fault, false, None, false);
        let arguments: Vec<_> = arguments.iter().map(|&argument| argument.into()).collect();
        let call = self.builder.build_indirect_call(ty, code, &arguments, "")?;
        for (name, value) in [("memory", memory), ("nounwind", 0), ("willreturn", 0)] {
            let kind = Attribute::get_named_enum_kind_id(name);
            call.add_attribute(AttributeLoc::Function, self.context.create_enum_attribute(kind, value));
        }
        self.fields(call, results)
    }

    fn fields(&self, call: CallSiteValue<'ctx>, count: usize) -> Result<Vec<IntValue<'ctx>>> {
        let record = call.try_as_basic_value().unwrap_basic().into_struct_value();
        let field = |index| Ok(self.builder.build_extract_value(record, index, "")?.into_int_value());
        (0..count as u32).map(field).collect()
    }
}

/// The low halves of the products ride on the carry flag, and the high halves on the overflow flag.
///
/// The results are the `count` limbs of the sum, its top limb and a spare register. The arguments
/// are the factor's address, the multiplier, the addend's limbs, and perhaps a limb to carry in.
fn row_assembly(count: usize, first: usize, has_carry: bool) -> Assembly {
    let (high, low, factor) = (count, count + 1, count + 2);
    let mut lines = vec![format!("xorl ${{{low}:k}}, ${{{low}:k}}")];
    for index in 0..count {
        if index > 0 || has_carry {
            lines.push(format!("adoxq ${high}, ${index}"));
        }
        lines.push(format!("mulxq {}(${factor}), ${low}, ${high}", 8 * (first + index)));
        lines.push(format!("adcxq ${low}, ${index}"));
    }
    lines.push(format!("movl $$0, ${{{low}:k}}"));
    lines.push(format!("adoxq ${low}, ${high}"));
    lines.push(format!("adcxq ${low}, ${high}"));

    let outputs = "=&r,".repeat(count + 2);
    let tied: String = (0..count + usize::from(has_carry)).map(|index| format!("{index},")).collect();
    let constraints = format!("{outputs}r,{{rdx}},{tied}~{{flags}},~{{memory}}");
    Assembly { lines, constraints, results: count + 2, memory: READS_ARGUMENTS, may_fault: false }
}
