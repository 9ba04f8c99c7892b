//! Changing how an integer is represented.

use ambit_interval::Interval;
use ambit_mir::Odds;
use inkwell::values::BasicValue;

use super::{Num, Pattern, fits_signed, fits_unsigned, restricted, width_of};
use crate::builder::NoWrap;
use crate::emit::Emitter;
use crate::glue::Change;
use crate::handles::Val;

impl<'c> Emitter<'_, 'c> {
    /// The same integer, which is known to lie in the range. A tagged result is new if the integer
    /// was not tagged, and otherwise the same reference.
    pub fn convert(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        if let Some(number) = num.constant() {
            return self.number_in(number, range);
        }
        match (num.is_tagged(), range.is_bounded()) {
            (true, false) => Num::new(num.value, range),
            (false, false) => Num::new(self.tag_bounded(num), range),
            (true, true) => self.untag_within(num, range),
            (false, true) if width_of(range) == num.width() => Num::new(num.value, range),
            (false, true) => {
                let width = self.working_width(width_of(range).max(num.width()), &[num]);
                self.narrowed(self.low_bits(num, width), range)
            }
        }
    }

    /// Like [`Self::convert`], but a tagged result is always a reference of its own.
    pub fn owned_in(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        if num.is_tagged() && !range.is_bounded() {
            self.change_tagged(Change::Retain, num.value);
        }
        self.convert(num, range)
    }

    /// Like [`Self::convert`], but takes the integer over.
    pub fn moved_into(&self, num: &Num<'c>, range: &Interval) -> Num<'c> {
        let converted = self.convert(num, range);
        if range.is_bounded() {
            self.discard(num);
        }
        converted
    }

    /// Releases the integer if it is tagged.
    pub fn discard(&self, num: &Num<'c>) {
        if num.is_tagged() {
            self.change_tagged(Change::Release, num.value);
        }
    }

    /// The integer, in the part of its own range that it is known to lie in.
    pub fn known_within(&self, num: &Num<'c>, domain: &Interval) -> Num<'c> {
        self.convert(num, &restricted(&num.range, domain))
    }

    /// The integer whose two's complement is the pattern, which is at least as wide as the range.
    pub fn narrowed(&self, pattern: Pattern<'c>, range: &Interval) -> Num<'c> {
        let width = width_of(range);
        let cut = self.resized(pattern, width, range.can_be_negative());
        if width < pattern.width && !pattern.is_in_memory() {
            let no_wrap =
                NoWrap { signed: fits_signed(range, width), unsigned: fits_unsigned(range, width) };
            self.without_wrap(cut.value, no_wrap);
        }
        Num::new(cut.value, range)
    }

    /// So many bits of any integer's two's complement.
    pub fn low_bits(&self, num: &Num<'c>, width: u32) -> Pattern<'c> {
        if let Some(number) = num.constant() {
            return self.constant_pattern(number, width);
        }
        if num.is_tagged() {
            return self.low_bits_of_tagged(num.value, width);
        }
        if let Some(lane) = self.in_lane(num).filter(|_| width > num.width()) {
            return self.resized(self.register(lane), width, num.is_signed());
        }
        let resized = self.resized(num.pattern(), width, num.is_signed());
        let is_zero_extended = width > num.width() && !num.is_signed() && !resized.is_in_memory();
        if is_zero_extended
            && fits_signed(&num.range, num.width())
            && let Some(extension) = resized.value.as_instruction_value()
        {
            extension.set_non_negative_flag(true).expect("a zero extension has this flag");
        }
        resized
    }

    /// An integer that is known to be a position or a length in memory, as wide as an address.
    pub fn position(&self, num: &Num<'c>) -> Val<'c> {
        let position = self.known_within(num, &self.unit.layout.lengths());
        self.low_bits(&position, self.unit.address_bits()).value
    }

    /// The reverse of [`Self::position`].
    pub fn length(&self, size: Val<'c>) -> Num<'c> {
        Num::new(size, &self.unit.layout.lengths())
    }

    /// An integer that is not negative as a word, where all that are too large mean the same.
    pub fn capped_word(&self, num: &Num<'c>, cap: u64) -> Val<'c> {
        let capped = self.saturated(
            &self.known_within(num, &Interval::NON_NEGATIVE),
            &Interval::between(0, cap),
        );
        self.low_bits(&capped, 64).value
    }

    /// Branches, and joins two integers that are both represented as the range demands.
    pub fn choose_num(
        &self,
        condition: Val<'c>,
        odds: Odds,
        range: &Interval,
        then: impl FnOnce() -> Num<'c>,
        otherwise: impl FnOnce() -> Num<'c>,
    ) -> Num<'c> {
        self.joined(self.choose(condition, odds, || then().value, || otherwise().value), range)
    }

    /// An integer from a `phi`.
    pub fn joined(&self, value: Val<'c>, range: &Interval) -> Num<'c> {
        Num::new(self.own_limbs(Pattern { value, width: width_of(range) }).value, range)
    }

    /// Both are bounded, and the one that is chosen lies in the range.
    pub fn select_num(
        &self,
        condition: Val<'c>,
        a: &Num<'c>,
        b: &Num<'c>,
        range: &Interval,
    ) -> Num<'c> {
        let width = self.working_width(width_of(range), &[a, b]);
        self.narrowed(
            self.selected(condition, self.low_bits(a, width), self.low_bits(b, width)),
            range,
        )
    }
}
