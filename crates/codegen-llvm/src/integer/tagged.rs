//! Integers with an open end. A small one is `value << 1`, and is computed with inline; a large
//! one is the address of an `AmbitNumber` plus 1, and is left to the runtime.
//!
//! ```text
//! a + b    =>    if (a | b) & 1 == 0 and a + b does not overflow { a + b } else { ambit_int_add(a, b) }
//! ```
//!
//! As a small integer's tag is 0, sums and differences need no shift, and a product needs one.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Odds};
use inkwell::values::InstructionOpcode as Opcode;

use super::{Num, Pattern, SMALL, restricted, width_of};
use crate::builder::{AliasClass, NoWrap};
use crate::emit::Emitter;
use crate::glue::{Change, Glue};
use crate::handles::{Label, Val};
use crate::objects::NUMBER_SIZE;
use crate::runtime::{self, CType, RuntimeFunction};

impl<'c> Emitter<'_, 'c> {
    pub fn is_small(&self, tagged: Val<'c>) -> Val<'c> {
        self.equals(self.and(tagged, self.word(1)), 0)
    }

    /// The value as a word, if it is small.
    pub fn untag(&self, tagged: Val<'c>) -> Val<'c> {
        self.shift(Opcode::AShr, tagged, 1)
    }

    /// The `AmbitNumber` of a large integer, which starts with its reference count.
    fn number_object(&self, tagged: Val<'c>) -> Val<'c> {
        self.cast(Opcode::IntToPtr, self.sub(tagged, self.word(1)), self.unit.c_type(CType::Ptr))
    }

    /// Retains or releases a tagged integer, if it is large.
    pub fn change_tagged(&self, change: Change, tagged: Val<'c>) {
        let write = |body: &Emitter<'_, 'c>| {
            let tagged = body.params()[0];
            let object = body.number_object(tagged);
            match change {
                Change::Retain => body.increment(object, AliasClass::Number),
                Change::Release => body.decrement(object, AliasClass::Number, || {
                    body.call_runtime(runtime::INT_FREE, &[tagged]);
                }),
            }
            body.frame.ret(&[]);
        };
        self.when(self.not(self.is_small(tagged)), Odds::Unlikely, || {
            let site = self.call_site(self.glue(Glue::Number(change), write), &[tagged]);
            self.confine_call(site, AliasClass::Number);
        });
    }

    /// A number with the sign of a large integer.
    pub(super) fn signed_size(&self, tagged: Val<'c>) -> Val<'c> {
        self.load(
            self.unit.c_type(CType::I32),
            self.offset(self.number_object(tagged), NUMBER_SIZE),
            AliasClass::Number,
        )
    }

    pub(super) fn tagged_constant(&self, number: &Number) -> Val<'c> {
        if SMALL.contains(number) {
            return self.word(number << 1);
        }
        self.resize(self.address_of(self.unit.large_number(number)), 64, false)
    }

    pub(super) fn tag_bounded(&self, num: &Num<'c>) -> Val<'c> {
        let small = || {
            let word = self.low_bits(&self.known_within(num, &SMALL), 64).value;
            self.without_wrap(
                self.shift(Opcode::Shl, word, 1),
                NoWrap { signed: true, unsigned: !num.is_signed() },
            )
        };
        let large = || match num.width() {
            ..=64 if num.is_signed() => self.runtime_result(runtime::INT_FROM_I64, &[num.value]),
            ..=64 => self.runtime_result(runtime::INT_FROM_U64, &[num.value]),
            _ => {
                let [limbs, count] = self.as_limbs(num);
                self.runtime_result(
                    runtime::INT_FROM_LIMBS,
                    &[limbs, count, self.truth(num.is_signed())],
                )
            }
        };
        if num.width() > 128 {
            return large();
        }
        self.choose(self.within(num, &SMALL), Odds::Likely, small, large)
    }

    pub(super) fn untag_within(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        if SMALL.includes(&restricted(&num.range, range)) {
            return self.convert(&self.signed(self.exactly(self.untag(num.value))), range);
        }
        Num::new(self.low_bits_of_tagged(num.value, width_of(range)).value, range)
    }

    pub(super) fn low_bits_of_tagged(&self, tagged: Val<'c>, width: u32) -> Pattern<'c> {
        let small = || self.resize(self.untag(tagged), width, true);
        let large = || match width {
            ..=64 => self.register(self.resize(
                self.runtime_result(runtime::INT_LOW_WORD, &[tagged]),
                width,
                false,
            )),
            _ => self.written_limbs(width, |limbs, count| {
                self.call_runtime(runtime::INT_TO_LIMBS, &[limbs, count, tagged, self.truth(true)]);
            }),
        };
        if width > 128 {
            return large();
        }
        self.register(self.choose(self.is_small(tagged), Odds::Likely, small, || large().value))
    }

    pub(super) fn tagged_extreme(
        &self,
        op: Arith,
        args: &[Num<'c>],
        range: &Interval,
        takes: u8,
    ) -> Num<'c> {
        let pick = |index: usize| {
            let chosen = match takes >> index & 1 {
                1 => self.moved_into(&args[index], range),
                _ => self.owned_in(&args[index], range),
            };
            self.discard_taken(args, takes & !(1 << index));
            chosen
        };
        self.choose_num(
            self.prefers_first(op, &args[0], &args[1]),
            Odds::Unknown,
            range,
            || pick(0),
            || pick(1),
        )
    }

    pub(super) fn tagged_arith(
        &self,
        op: Arith,
        args: &[Num<'c>],
        range: &Interval,
        takes: u8,
    ) -> Num<'c> {
        let general = || self.general_arith(op, args, range, takes);
        let Some(domains) = self.inline_domains(op, args) else { return general() };
        let inline = |otherwise: Label<'c>| {
            self.require_within(args, &domains, otherwise);
            vec![self.small_arith(op, args, &domains, range, otherwise).value]
        };
        self.joined(self.attempt(inline, || vec![general().value])[0], range)
    }

    /// `a + b * c` or `a - b * c`, which for large integers needs no product of its own.
    pub fn accumulate(
        &self,
        op: Arith,
        args: &[Num<'c>; 3],
        range: &Interval,
        takes: u8,
    ) -> Num<'c> {
        let callee = if op == Arith::Add { runtime::INT_ADDMUL } else { runtime::INT_SUBMUL };
        let general = || vec![self.call_with_operands(callee, args, takes)];
        let Some(domains) = self.inline_domains(op, args) else {
            return Num::new(general()[0], range);
        };
        let inline = |otherwise: Label<'c>| {
            self.require_within(args, &domains, otherwise);
            let product =
                self.small_arith(Arith::Mul, &args[1..], &domains[1..], &Interval::ALL, otherwise);
            let terms = [args[0].clone(), product];
            vec![
                self.small_arith(
                    op,
                    &terms,
                    &[domains[0].clone(), SMALL.clone()],
                    range,
                    otherwise,
                )
                .value,
            ]
        };
        Num::new(self.attempt(inline, general)[0], range)
    }

    fn require_within(&self, args: &[Num<'c>], domains: &[Interval], otherwise: Label<'c>) {
        let only_small = |(arg, domain): &(&Num, &Interval)| {
            arg.is_tagged() && **domain == restricted(&arg.range, &SMALL)
        };
        let (plain, others): (Vec<_>, Vec<_>) = args.iter().zip(domains).partition(only_small);
        let tags = plain.into_iter().map(|(arg, _)| arg.value).reduce(|a, b| self.or(a, b));
        let others = others.into_iter().map(|(arg, domain)| self.within(arg, domain));
        self.require(
            self.all(tags.map(|tags| self.is_small(tags)).into_iter().chain(others)),
            otherwise,
        );
    }

    /// The operands lie in these small domains. Leaves for `otherwise` if the result is not small.
    fn small_arith(
        &self,
        op: Arith,
        args: &[Num<'c>],
        domains: &[Interval],
        range: &Interval,
        otherwise: Label<'c>,
    ) -> Num<'c> {
        let machine = |index: usize| self.convert(&args[index], &domains[index]);
        let word = |index: usize| match args[index].is_tagged() {
            true => args[index].value,
            false => self.convert(&machine(index), &Interval::ALL).value,
        };
        let checked = |args: [Val<'c>; 2]| {
            let (result, fits) = self.overflowing(op, true, args);
            self.require(fits, otherwise);
            result
        };
        let tagged = match op {
            Arith::Add | Arith::Sub => checked([word(0), word(1)]),
            Arith::Mul => {
                let plain = usize::from(args[0].is_tagged());
                checked([word(1 - plain), self.low_bits(&machine(plain), 64).value])
            }
            Arith::And => self.and(word(0), word(1)),
            Arith::Or => self.or(word(0), word(1)),
            Arith::Xor => self.binary(Opcode::Xor, word(0), word(1)),
            _ => {
                let operands: Vec<Num> = (0..args.len()).map(machine).collect();
                let own = op.range(&Vec::from_iter(domains)).unwrap_or_else(|| SMALL.clone());
                let result = self.machine_arith(op, &operands, &restricted(&own, range));
                let result = result.expect("the operation has a callee for words");
                if range.is_bounded() {
                    return self.convert(&result, range);
                }
                self.require(self.within(&result, &SMALL), otherwise);
                return self.convert(&self.known_within(&result, &SMALL), range);
            }
        };
        self.convert(&Num::new(tagged, &Interval::ALL), range)
    }

    fn general_arith(&self, op: Arith, args: &[Num<'c>], range: &Interval, takes: u8) -> Num<'c> {
        if let Arith::BitLength | Arith::IsPrime = op {
            let tagged = self.convert(&args[0], &Interval::ALL);
            let answer =
                self.unsigned(self.runtime_result(runtime_function_for(op), &[tagged.value]));
            self.discard_taken(&[tagged], takes | u8::from(!args[0].is_tagged()));
            return self.convert(&answer, range);
        }
        let result = self.call_with_operands(runtime_function_for(op), args, takes);
        self.moved_into(&Num::new(result, &Interval::ALL), range)
    }

    fn call_with_operands(&self, callee: &RuntimeFunction, args: &[Num<'c>], takes: u8) -> Val<'c> {
        let made = (0..).zip(args).filter(|(_, arg)| !arg.is_tagged());
        let owned = made.fold(takes, |owned, (index, _)| owned | 1 << index);
        let mut words: Vec<Val> =
            args.iter().map(|arg| self.convert(arg, &Interval::ALL).value).collect();
        words.extend([self.int(32, owned), self.failure_site()]);
        self.runtime_result(callee, &words)
    }

    /// For each operand, the values for which the operation is written inline; `None` if it never is.
    fn inline_domains(&self, op: Arith, args: &[Num]) -> Option<Vec<Interval>> {
        use Arith::*;
        if self.is_huge() || matches!(op, Pow | Factorial | Choose | NextPrime) {
            return None;
        }
        let domain = |(index, arg): (usize, &Num)| match (op, index) {
            (Shl, 1) => arg.range.meet(&Interval::between(0, 62)),
            // So wide a type is chosen for values that are not small.
            _ if arg.width() > 128 => None,
            _ => arg.range.meet(&SMALL),
        };
        args.iter().enumerate().map(domain).collect()
    }
}

fn runtime_function_for(op: Arith) -> &'static RuntimeFunction {
    match op {
        Arith::Add => runtime::INT_ADD,
        Arith::Sub => runtime::INT_SUB,
        Arith::Mul => runtime::INT_MUL,
        Arith::Div => runtime::INT_DIV,
        Arith::Mod => runtime::INT_MOD,
        Arith::DivTrunc => runtime::INT_DIV_TRUNC,
        Arith::RemTrunc => runtime::INT_REM_TRUNC,
        Arith::And => runtime::INT_AND,
        Arith::Or => runtime::INT_OR,
        Arith::Xor => runtime::INT_XOR,
        Arith::Shl => runtime::INT_SHL,
        Arith::Shr => runtime::INT_SHR,
        Arith::Pow => runtime::INT_POW,
        Arith::Abs => runtime::INT_ABS,
        Arith::Sqrt => runtime::INT_SQRT,
        Arith::BitLength => runtime::INT_BIT_LENGTH,
        Arith::Gcd => runtime::INT_GCD,
        Arith::Lcm => runtime::INT_LCM,
        Arith::Factorial => runtime::INT_FACTORIAL,
        Arith::Choose => runtime::INT_CHOOSE,
        Arith::PowMod => runtime::INT_POW_MOD,
        Arith::InverseMod => runtime::INT_INVERSE_MOD,
        Arith::NextPrime => runtime::INT_NEXT_PRIME,
        Arith::PrevPrime => runtime::INT_PREV_PRIME,
        Arith::IsPrime => runtime::INT_IS_PRIME,
        Arith::Min | Arith::Max => unreachable!("this is a comparison and a choice"),
    }
}
