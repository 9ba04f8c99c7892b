//! The instructions of x86-64 that LLVM does not choose by itself.
//!
//! `mulx` changes no flag, `adcx` only the carry flag and `adox` only the overflow flag. So one row
//! of a product can add its low and its high halves in two chains of carries that run side by side.

use ambit_interval::Number;
use inkwell::attributes::AttributeLoc;
use inkwell::values::InstructionOpcode as Opcode;

use super::Wide;
use super::natural::{LIMB_BITS, Limb, bits_in};
use crate::handles::{Val, built};
use crate::runtime::CType;
use crate::target::Architecture;
use crate::unit::memory;

/// With its four other registers, a row this long leaves room for a frame and a base pointer.
const LONGEST_ROW: usize = 8;

/// The same, if the factor is in registers too.
pub(super) const LONGEST_REGISTER_ROW: usize = 4;

/// Where a row finds its factor.
#[derive(Clone, Copy)]
enum Source {
    /// From this limb on.
    Memory {
        first: usize,
    },
    Registers,
}

struct Assembly {
    lines: Vec<String>,
    constraints: String,
    /// The number of results, which are all limbs.
    results: usize,
    /// Whether it must stay behind the tests that guard it.
    may_fault: bool,
}

impl<'c> Wide<'_, '_, 'c> {
    /// As [`Wide::carried`]. LLVM would rewrite a plain wide sum, `x + x` into slow double shifts.
    pub(super) fn carry_chain(
        &self,
        opcode: Opcode,
        a: &[Limb<'c>],
        b: &[Limb<'c>],
        count: usize,
    ) -> (Vec<Limb<'c>>, Val<'c>) {
        let name =
            if opcode == Opcode::Add { "llvm.x86.addcarry.64" } else { "llvm.x86.subborrow.64" };
        let (mut limbs, mut carry) = (Vec::new(), self.int(8, 0));
        for index in 0..count {
            let [a, b] = [a, b].map(|limbs| self.limb_at(limbs, index));
            // LLVM would take five instructions to add two zeros and a carry.
            if opcode == Opcode::Add && [a, b] == [self.word(0); 2] {
                limbs.push(self.resize(self.is_nonzero(carry), LIMB_BITS, false));
                carry = self.int(8, 0);
                continue;
            }
            let step = self.intrinsic_over(name, &[], &[carry, a, b]);
            carry = step[0];
            limbs.push(step[1]);
        }
        (limbs, self.is_nonzero(carry))
    }

    /// The address of a copy of the limbs.
    pub(super) fn factor_in_memory(&self, limbs: &[Limb<'c>]) -> Val<'c> {
        let known = limbs.iter().rev().try_fold(Number::ZERO, |number, limb| {
            Some((number << 64) + limb.into_int_value().get_zero_extended_constant()?)
        });
        if let Some(number) = known {
            return self.unit.constant_limbs(&number, bits_in(limbs.len()));
        }
        let memory = self.frame.scratch(8 * limbs.len() as u64);
        for (index, &limb) in limbs.iter().enumerate() {
            // Joined into vector stores, the limbs would take a slow way round to their reader.
            self.store_volatile(self.offset(memory, 8 * index), limb);
        }
        memory
    }

    /// `addend + factor[first..][..addend.len()] * multiplier`, which has one limb more.
    pub(super) fn adx_row(
        &self,
        addend: &[Limb<'c>],
        factor: Val<'c>,
        first: usize,
        multiplier: Limb<'c>,
    ) -> Vec<Limb<'c>> {
        let mut row = Vec::new();
        for piece in addend.chunks(addend.len().div_ceil(addend.len().div_ceil(LONGEST_ROW))) {
            let carry = row.pop();
            let source = Source::Memory { first: first + row.len() };
            let assembly = row_assembly(piece.len(), source, carry.is_some());
            let args = [&[factor, multiplier], piece, carry.as_slice()].concat();
            row.extend(&self.assemble(assembly, &args)[..=piece.len()]);
        }
        row
    }

    /// As [`Self::adx_row`], for a factor of at most [`LONGEST_REGISTER_ROW`] limbs.
    pub(super) fn adx_row_in_registers(
        &self,
        addend: &[Limb<'c>],
        factor: &[Limb<'c>],
        multiplier: Limb<'c>,
    ) -> Vec<Limb<'c>> {
        let assembly = row_assembly(addend.len(), Source::Registers, false);
        self.assemble(assembly, &[factor, &[multiplier], addend].concat())[..=addend.len()].into()
    }

    /// The quotient and the remainder of `high:low`, for a divisor above `high`.
    pub(super) fn divide_two_limbs(
        &self,
        high: Limb<'c>,
        low: Limb<'c>,
        divisor: Limb<'c>,
    ) -> (Limb<'c>, Limb<'c>) {
        let assembly = Assembly {
            lines: vec!["divq $2".to_owned()],
            constraints: "={rax},={rdx},r,0,1,~{flags}".to_owned(),
            results: 2,
            may_fault: true,
        };
        let results = self.assemble(assembly, &[divisor, low, high]);
        (results[0], results[1])
    }

    /// The same limb, of which LLVM knows nothing. It would turn a mask back into a choice for each
    /// of its uses, or into a branch.
    pub(super) fn opaque(&self, limb: Limb<'c>) -> Limb<'c> {
        if self.unit.target.architecture != Architecture::X86_64 {
            return limb;
        }
        let constraints = "=r,0".to_owned();
        let assembly = Assembly { lines: Vec::new(), constraints, results: 1, may_fault: false };
        self.assemble(assembly, &[limb])[0]
    }

    fn assemble(&self, assembly: Assembly, args: &[Val<'c>]) -> Vec<Limb<'c>> {
        let Assembly { lines, constraints, results, may_fault } = assembly;
        let params: Vec<_> = args.iter().map(Val::get_type).collect();
        let ty = self.unit.function_type(&params, &vec![self.unit.c_type(CType::I64); results]);
        let text = lines.join("\n\t");
        let code = self.unit.context.create_inline_asm(
            ty,
            text,
            constraints,
            may_fault,
            false,
            None,
            false,
        );
        let args: Vec<_> = args.iter().map(|&arg| arg.into()).collect();
        let site = built(self.raw.build_indirect_call(ty, code, &args, ""));
        for (name, value) in
            [("memory", memory::READS_ARGUMENTS), ("nounwind", 0), ("willreturn", 0)]
        {
            site.add_attribute(AttributeLoc::Function, self.unit.attribute(name, value));
        }
        self.results(site)
    }
}

/// The low halves of the products ride on the carry flag, and the high halves on the overflow flag.
///
/// The results are the `count` limbs of the sum, its top limb and a spare register. The arguments
/// are the factor or its address, the multiplier, the addend's limbs, and perhaps a limb to carry in.
fn row_assembly(count: usize, source: Source, has_carry: bool) -> Assembly {
    let (high, low, factor) = (count, count + 1, count + 2);
    let mut lines = vec![format!("xorl ${{{low}:k}}, ${{{low}:k}}")];
    for index in 0..count {
        if index > 0 || has_carry {
            lines.push(format!("adoxq ${high}, ${index}"));
        }
        let limb = match source {
            Source::Memory { first } => format!("{}(${factor})", 8 * (first + index)),
            Source::Registers => format!("${}", factor + index),
        };
        lines.push(format!("mulxq {limb}, ${low}, ${high}"));
        lines.push(format!("adcxq ${low}, ${index}"));
    }
    lines.push(format!("movl $$0, ${{{low}:k}}"));
    lines.push(format!("adoxq ${low}, ${high}"));
    lines.push(format!("adcxq ${low}, ${high}"));

    let outputs = "=&r,".repeat(count + 2);
    let tied: String =
        (0..count + usize::from(has_carry)).map(|index| format!("{index},")).collect();
    let constraints = match source {
        Source::Memory { .. } => format!("{outputs}r,{{rdx}},{tied}~{{flags}},~{{memory}}"),
        Source::Registers => format!("{outputs}{}{{rdx}},{tied}~{{flags}}", "r,".repeat(count)),
    };
    Assembly { lines, constraints, results: count + 2, may_fault: false }
}
