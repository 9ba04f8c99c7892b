//! Work on texts whose usual case needs no call. It is for hot loops, as it takes more code.

use ambit_interval::Interval;
use ambit_mir::{Odds, Runtime, Ty};
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::memory::{Operand, Sequence};

/// So many words are searched for a separator, before a call pays.
const WORDS_SEARCHED: u64 = 2;
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

impl<'c> Emitter<'_, 'c> {
    /// Like [`Runtime::Piece`]. A separator of one byte is sought a word at a time, by Mycroft's test
    /// for a zero byte, whose lowest set bit is exact.
    pub fn piece_inline(
        &self,
        text: Sequence<'c>,
        separator: Sequence<'c>,
        start: Val<'c>,
    ) -> Val<'c> {
        let by_call = || self.piece_end(text, separator, start);
        if separator.length != self.size(1) || self.unit.target.is_big_endian {
            return by_call();
        }
        let byte = self.resize(self.unaligned_word(separator.data, 0, 1), 64, false);
        let pattern = self.mul(byte, self.word(EACH_BYTE));
        let rest = self.slice(text, start, text.length, &Ty::unsigned(8));
        let near = |otherwise| {
            let hits_in = |offset: u64| {
                self.require(
                    self.icmp(IntPredicate::UGE, rest.length, self.size(offset + 8)),
                    otherwise,
                );
                let word =
                    self.binary(Opcode::Xor, self.unaligned_word(rest.data, offset, 8), pattern);
                let borrowed = self.and(self.sub(word, self.word(EACH_BYTE)), self.not(word));
                self.and(borrowed, self.word(EACH_BYTE << 7))
            };
            let (found, here) = (self.label(), self.here());
            self.enter(found);
            let end = self.phi(start.get_type());
            self.enter(here);
            for offset in (0..WORDS_SEARCHED).map(|index| 8 * index) {
                let (hits, next) = (hits_in(offset), self.label());
                let bit = self.intrinsic("llvm.cttz", &[hits, self.truth(false)]);
                let bytes =
                    self.resize(self.shift(Opcode::LShr, bit, 3), self.unit.address_bits(), false);
                end.add_incoming(&[(
                    &self.add(self.add(start, self.size(offset)), bytes),
                    self.here(),
                )]);
                self.branch(self.is_nonzero(hits), Odds::Unknown, found, next);
                self.enter(next);
            }
            self.jump(otherwise);
            self.enter(found);
            vec![end.as_basic_value()]
        };
        self.attempt(near, || vec![by_call()])[0]
    }

    /// Like [`Runtime::Append`], and without a call if there is room.
    pub fn append_inline(&self, text: &Operand<'c>, more: &Operand<'c>) -> Operand<'c> {
        let added = more.sequence();
        let write = |end: Val<'c>| self.copy(end, added.data, added.length, 1);
        self.append_in_place(text, added.length, self.truth(true), write, || {
            self.runtime(Runtime::Append, &[text.clone(), more.clone()], None).remove(0)
        })
    }

    /// Like [`Runtime::AppendChar`], and without a call for ASCII if there is room.
    pub fn append_char_inline(&self, text: &Operand<'c>, character: &Operand<'c>) -> Operand<'c> {
        let is_ascii = self.within(character.num(), &Interval::unsigned(7));
        let write = |end: Val<'c>| {
            self.store(end, self.low_bits(character.num(), 8).value, AliasClass::Scalar(1))
        };
        self.append_in_place(text, self.size(1), is_ascii, write, || {
            self.runtime(Runtime::AppendChar, &[text.clone(), character.clone()], None).remove(0)
        })
    }

    fn append_in_place(
        &self,
        text: &Operand<'c>,
        count: Val<'c>,
        applies: Val<'c>,
        write: impl FnOnce(Val<'c>),
        otherwise: impl FnOnce() -> Operand<'c>,
    ) -> Operand<'c> {
        let run = text.sequence();
        let needed = self.add(self.resize(run.length, 64, false), self.resize(count, 64, false));
        let capacity = self.capacity(Sequence { data: text.owner(), ..run });
        let has_room = self.icmp(IntPredicate::ULE, needed, capacity);
        let in_place = || {
            write(self.indexed(run.data, run.length, 1));
            vec![run.data, self.add(run.length, count), run.data]
        };
        let general = || self.coerce(&otherwise(), &Ty::Text).parts().to_vec();
        let can = self.all([applies, self.is_unique(text), has_room]);
        Operand::from_parts(
            &Ty::Text,
            &mut self.choose_all(can, Odds::Likely, in_place, general).into_iter(),
        )
    }
}
