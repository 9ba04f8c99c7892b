//! The budget for operators on literals, which are worked out while they are typed.

use ambit_hir::{Settings, Span};
use ambit_interval::{MAX_TYPE_BITS, Number};

use super::Builder;
use crate::stops;

/// How many bits of a huge power take about as long as one step of the evaluator.
const BITS_PER_STEP: u64 = 4;

impl Builder<'_> {
    /// Huge results draw on the budget of steps, which bounds their time and memory.
    pub fn pay_for_folding(&mut self, result: &Number, span: Span) {
        if result.bit_length() <= u64::from(MAX_TYPE_BITS) {
            return;
        }
        self.folded_bits += result.bit_length();
        if self.has_folded_too_much() {
            let label = "too many huge numbers are computed at compile time up to here";
            self.report(stops::out_of_steps(self.db, span).with_label(label));
        }
    }

    pub fn has_folded_too_much(&self) -> bool {
        self.folded_bits > 0
            && self.folded_bits / BITS_PER_STEP > Settings::get(self.db).step_budget(self.db)
    }
}
