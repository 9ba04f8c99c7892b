//! What a processor does in about one instruction, for the standard library.

use ambit_interval::Interval;
use ambit_mir::{Primitive, Ty};
use inkwell::IntPredicate;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValue, InstructionOpcode as Opcode};

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::{Val, built};
use crate::integer::{Num, width_of};
use crate::memory::Operand;

impl<'c> Emitter<'_, 'c> {
    /// An integer result may have any range.
    pub fn primitive(&self, op: Primitive, args: &[Operand<'c>], result: &Ty) -> Operand<'c> {
        let bits = |index: usize, width: u32| self.low_bits(args[index].num(), width).value;
        match (op, result) {
            (Primitive::LoadBytes(count), _) => {
                Operand::Int(self.little_endian(args[0].sequence().data, 8 * u32::from(count)))
            }
            (Primitive::EqualBytes, _) => {
                Operand::Int(self.unsigned(self.equal_bytes(args[0].sequence().data, bits(1, 8))))
            }
            (Primitive::CarrylessMul, _) => {
                let product = self.carryless_product(bits(0, 64), bits(1, 64));
                Operand::Int(Num::new(product, &Interval::unsigned(127)))
            }
            (Primitive::HasCarrylessMul, _) => {
                Operand::Int(self.unsigned(self.truth(self.has_pclmul())))
            }
            (Primitive::FloatToBits, _) => {
                let float = args[0].first_part();
                let width = self.bits_in(&Ty::Float(self.float_ty(float)));
                let pattern = self.cast(Opcode::BitCast, float, self.unit.int_type(width).into());
                Operand::Int(self.unsigned(pattern))
            }
            (Primitive::FloatFromBits, &Ty::Float(ty)) => {
                let pattern = bits(0, self.bits_in(result));
                Operand::Float(self.cast(Opcode::BitCast, pattern, self.unit.float_type(ty)))
            }
            (Primitive::FloatFromBits, _) => unreachable!("the result is a float"),
        }
    }

    fn bits_in(&self, float: &Ty) -> u32 {
        8 * self.unit.layout.size(float) as u32
    }

    fn unaligned(&self, ty: BasicTypeEnum<'c>, address: Val<'c>) -> Val<'c> {
        let loaded = self.load(ty, address, AliasClass::Scalar(1));
        let load = loaded.as_instruction_value().expect("a load is an instruction");
        load.set_alignment(1).expect("it is a load");
        loaded
    }

    fn little_endian(&self, address: Val<'c>, bits: u32) -> Num<'c> {
        let loaded = self.unaligned(self.unit.int_type(bits).into(), address);
        let range = Interval::unsigned(bits);
        let mut value = self.resize(loaded, width_of(&range), false);
        if self.unit.target.is_big_endian && bits > 8 {
            let swapped = self.intrinsic("llvm.bswap", &[value]);
            value = self.shift(Opcode::LShr, swapped, width_of(&range) - bits);
        }
        Num::new(value, &range)
    }

    /// Of the 64 bytes at the address.
    fn equal_bytes(&self, address: Val<'c>, byte: Val<'c>) -> Val<'c> {
        if self.unit.target.is_wasm() {
            // LLVM 22 makes wrong code there of a cast of 64 lanes to their bits.
            let quarter = |start: u32| {
                let equal = self.equal_lanes(self.offset(address, start), 16, byte);
                let ones =
                    self.cast(Opcode::SExt, equal, self.unit.int_type(8).vec_type(16).into());
                let bits = self.resize(self.intrinsic("llvm.wasm.bitmask", &[ones]), 64, false);
                self.shift(Opcode::Shl, bits, start)
            };
            return [16, 32, 48].into_iter().fold(quarter(0), |all, at| self.or(all, quarter(at)));
        }
        let equal = self.equal_lanes(address, 64, byte);
        let mask = self.cast(Opcode::BitCast, equal, self.unit.int_type(64).into());
        // There the first lane is the highest bit.
        if self.unit.target.is_big_endian {
            self.intrinsic("llvm.bitreverse", &[mask])
        } else {
            mask
        }
    }

    fn equal_lanes(&self, address: Val<'c>, count: u32, byte: Val<'c>) -> Val<'c> {
        let [block, lanes] = [8, 32].map(|bits| self.unit.int_type(bits).vec_type(count));
        let bytes = self.unaligned(block.into(), address).into_vector_value();
        let first = self.int(32, 0).into_int_value();
        let alone = built(self.raw.build_insert_element(block.get_poison(), byte, first, ""));
        let each = built(self.raw.build_shuffle_vector(alone, alone, lanes.const_zero(), ""));
        built(self.raw.build_int_compare(IntPredicate::EQ, bytes, each, "")).into()
    }

    /// Of two words, in 128 bits.
    fn carryless_product(&self, a: Val<'c>, b: Val<'c>) -> Val<'c> {
        if self.has_pclmul() {
            let pair = self.unit.int_type(64).vec_type(2);
            let [a, b] = [a, b].map(|word| {
                let first = self.int(32, 0).into_int_value();
                built(self.raw.build_insert_element(pair.get_poison(), word, first, "")).into()
            });
            let product = self.intrinsic_over("llvm.x86.pclmulqdq", &[], &[a, b, self.int(8, 0)]);
            return self.cast(Opcode::BitCast, product[0], self.unit.int_type(128).into());
        }
        let add_lowest = |[product, rest]: [Val<'c>; 2]| {
            let position = self.intrinsic("llvm.cttz", &[rest, self.truth(true)]);
            let [a, position] = [a, position].map(|word| self.resize(word, 128, false));
            let term = self.binary(Opcode::Shl, a, position);
            [self.binary(Opcode::Xor, product, term), self.and(rest, self.sub(rest, self.word(1)))]
        };
        self.iterate([self.int(128, 0), b], |[_, rest]| self.is_nonzero(rest), add_lowest)[0]
    }
}
