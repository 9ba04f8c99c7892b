//! Reading numbers from texts. A short decimal integer takes a quick way.

use ambit_interval::Interval;
use ambit_mir::{FloatTy, Odds, Ty};

use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;
use crate::integer::{FEW_LIMBS, Num, SMALL, lies_in_memory};
use crate::memory::{Operand, Sequence};
use crate::runtime::{self, CType};

const OVERFLOW_ERROR: u32 = 1;

impl<'c> Emitter<'_, 'c> {
    /// An error code, and the number. Beside an error, an integer is 0 cut to its range's width.
    pub fn parse(&self, text: Sequence<'c>, base: Val<'c>, ty: &Ty) -> (Val<'c>, Operand<'c>) {
        let Ty::Int(range) = ty else { return self.parse_float(text, ty) };
        let parts = |(code, value): (Val<'c>, Num<'c>)| vec![code, value.value];
        let is_decimal = self.or(self.equals(base, 0), self.equals(base, 10));
        let short = |otherwise| {
            self.require(is_decimal, otherwise);
            let word = self.runtime_result(runtime::PARSE_WORD, &[text.data, text.length]);
            let read = self.signed(word);
            // What stands for any other text is not small.
            let fitting = SMALL.meet(range).expect("the range includes 0");
            self.require(self.within(&read, &fitting), otherwise);
            parts((self.int(32, 0), self.convert(&self.known_within(&read, &fitting), range)))
        };
        let general = || self.parse_integer(text, base, range);
        if lies_in_memory(range) || !range.contains(&0.into()) || self.is_huge() {
            let (code, value) = general();
            return (code, Operand::Int(value));
        }
        let parsed = self.attempt(short, || parts(general()));
        (parsed[0], Operand::Int(Num::new(parsed[1], range)))
    }

    fn parse_integer(
        &self,
        text: Sequence<'c>,
        base: Val<'c>,
        range: &Interval,
    ) -> (Val<'c>, Num<'c>) {
        let width = range.signed_bits().map(|bits| bits.next_multiple_of(64));
        let mut code = self.int(32, 0);
        let read = match width.filter(|&width| width <= FEW_LIMBS * 64) {
            Some(width) => {
                let limbs = self.written_limbs(width, |limbs, count| {
                    code = self.runtime_result(
                        runtime::PARSE_LIMBS,
                        &[limbs, count, text.data, text.length, base],
                    );
                });
                Num::new(limbs.value, &Interval::signed(width))
            }
            None => {
                let out = self.frame.scratch(8);
                code =
                    self.runtime_result(runtime::PARSE_INT, &[out, text.data, text.length, base]);
                Num::new(
                    self.load(self.unit.c_type(CType::I64), out, AliasClass::Any),
                    &Interval::ALL,
                )
            }
        };
        let outside = self.select(self.within(&read, range), code, self.int(32, OVERFLOW_ERROR));
        let code = self.select(self.is_nonzero(code), code, outside);
        let nothing = || {
            self.discard(&read);
            self.number_in(&0.into(), range)
        };
        let value = self.choose_num(
            self.equals(code, 0),
            Odds::Unknown,
            range,
            || self.moved_into(&read, range),
            nothing,
        );
        (code, value)
    }

    fn parse_float(&self, text: Sequence<'c>, ty: &Ty) -> (Val<'c>, Operand<'c>) {
        let callee =
            if *ty == Ty::Float(FloatTy::F32) { runtime::PARSE_F32 } else { runtime::PARSE_F64 };
        let out = self.frame.scratch(8);
        self.clear(out, ty);
        (self.runtime_result(callee, &[out, text.data, text.length]), self.load_leaf(out, ty))
    }
}
