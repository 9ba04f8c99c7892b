//! Single instructions on values in registers.

use ambit_interval::Number;
use inkwell::IntPredicate;
use inkwell::values::{BasicValue, InstructionOpcode as Opcode};

use super::Builder;
use crate::handles::{Type, Val, built};
use crate::runtime::CType;

/// The ways in which an operation is known not to wrap.
#[derive(Clone, Copy, Default)]
pub(crate) struct NoWrap {
    pub signed: bool,
    pub unsigned: bool,
}

impl<'c> Builder<'_, 'c> {
    pub fn int(&self, width: u32, number: impl Into<Number>) -> Val<'c> {
        self.unit.int(width, number)
    }

    pub fn word(&self, number: impl Into<Number>) -> Val<'c> {
        self.int(64, number)
    }

    /// A constant as wide as an address.
    pub fn size(&self, number: impl Into<Number>) -> Val<'c> {
        self.int(self.unit.address_bits(), number)
    }

    pub fn truth(&self, holds: bool) -> Val<'c> {
        self.int(1, holds)
    }

    pub fn null(&self) -> Val<'c> {
        self.unit.c_type(CType::Ptr).const_zero()
    }

    /// A constant of another value's type.
    pub fn like(&self, model: Val<'c>, number: impl Into<Number>) -> Val<'c> {
        self.int(self.width(model), number)
    }

    pub fn width(&self, value: Val<'c>) -> u32 {
        value.into_int_value().get_type().get_bit_width()
    }

    pub fn binary(&self, opcode: Opcode, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        built(self.raw.build_binop(opcode, a, b, ""))
    }

    /// Flags the `add`, `sub`, `mul`, `shl` or `trunc` that was just made, unless it was folded.
    pub fn without_wrap(&self, result: Val<'c>, no_wrap: NoWrap) -> Val<'c> {
        use inkwell::llvm_sys::core::{LLVMSetNSW, LLVMSetNUW};
        use inkwell::values::AsValueRef;
        if result.as_instruction_value().is_some() {
            // SAFETY: the value is an instruction of a kind that has these flags. The safe setters
            // leave out `shl` and `trunc`.
            unsafe {
                LLVMSetNSW(result.as_value_ref(), no_wrap.signed.into());
                LLVMSetNUW(result.as_value_ref(), no_wrap.unsigned.into());
            }
        }
        result
    }

    /// Flags the division or right shift that was just made as leaving no remainder.
    pub fn exactly(&self, result: Val<'c>) -> Val<'c> {
        if let Some(instruction) = result.as_instruction_value() {
            instruction.set_exact_flag(true).expect("the instruction has this flag");
        }
        result
    }

    pub fn add(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Add, a, b)
    }

    pub fn sub(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Sub, a, b)
    }

    pub fn mul(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Mul, a, b)
    }

    pub fn and(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::And, a, b)
    }

    pub fn or(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Or, a, b)
    }

    pub fn not(&self, value: Val<'c>) -> Val<'c> {
        self.binary(Opcode::Xor, value, self.like(value, -1))
    }

    /// Shifts by a constant below the width.
    pub fn shift(&self, opcode: Opcode, value: Val<'c>, count: u32) -> Val<'c> {
        if count == 0 { value } else { self.binary(opcode, value, self.like(value, count)) }
    }

    /// The next count or index, which is known to exist.
    pub fn successor(&self, value: Val<'c>) -> Val<'c> {
        self.without_wrap(
            self.add(value, self.like(value, 1)),
            NoWrap { signed: true, unsigned: true },
        )
    }

    /// Whether all of the conditions hold.
    pub fn all(&self, conditions: impl IntoIterator<Item = Val<'c>>) -> Val<'c> {
        let open = conditions.into_iter().filter(|&condition| condition != self.truth(true));
        open.reduce(|a, b| self.and(a, b)).unwrap_or_else(|| self.truth(true))
    }

    pub fn icmp(&self, predicate: IntPredicate, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        match (a, b) {
            (Val::PointerValue(a), Val::PointerValue(b)) => {
                built(self.raw.build_int_compare(predicate, a, b, "")).into()
            }
            _ => {
                let (a, b) = (a.into_int_value(), b.into_int_value());
                built(self.raw.build_int_compare(predicate, a, b, "")).into()
            }
        }
    }

    pub fn equals(&self, value: Val<'c>, number: impl Into<Number>) -> Val<'c> {
        self.icmp(IntPredicate::EQ, value, self.like(value, number))
    }

    /// Of an integer or a pointer.
    pub fn is_nonzero(&self, value: Val<'c>) -> Val<'c> {
        self.icmp(IntPredicate::NE, value, value.get_type().const_zero())
    }

    pub fn select(&self, condition: Val<'c>, then: Val<'c>, otherwise: Val<'c>) -> Val<'c> {
        built(self.raw.build_select(condition.into_int_value(), then, otherwise, ""))
    }

    /// A choice that goes either way, so that it must not become a branch.
    pub fn select_evenly(&self, condition: Val<'c>, then: Val<'c>, otherwise: Val<'c>) -> Val<'c> {
        let (chosen, context) = (self.select(condition, then, otherwise), self.unit.context);
        if let Some(instruction) = chosen.as_instruction_value() {
            let kind = context.get_kind_id("unpredictable");
            instruction.set_metadata(context.metadata_node(&[]), kind).expect("it is a node");
        }
        chosen
    }

    /// The low and the high half.
    pub fn halves(&self, value: Val<'c>) -> [Val<'c>; 2] {
        let half = self.width(value) / 2;
        [value, self.shift(Opcode::LShr, value, half)].map(|part| self.resize(part, half, false))
    }

    pub fn double_word(&self, low: Val<'c>, high: Val<'c>) -> Val<'c> {
        let [low, high] = [low, high].map(|word| self.resize(word, 128, false));
        self.or(low, self.shift(Opcode::Shl, high, 64))
    }

    pub fn cast(&self, opcode: Opcode, value: Val<'c>, to: Type<'c>) -> Val<'c> {
        built(self.raw.build_cast(opcode, value, to, ""))
    }

    pub fn resize(&self, value: Val<'c>, width: u32, signed: bool) -> Val<'c> {
        let opcode = match self.width(value) {
            own if own == width => return value,
            own if own > width => Opcode::Trunc,
            _ if signed => Opcode::SExt,
            _ => Opcode::ZExt,
        };
        self.cast(opcode, value, self.unit.int_type(width).into())
    }

    pub fn address_of(&self, pointer: Val<'c>) -> Val<'c> {
        self.cast(Opcode::PtrToInt, pointer, self.unit.c_type(CType::Size))
    }
}
