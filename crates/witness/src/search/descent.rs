//! Flips one comparison by turning one number of the input.
//!
//! The distance between the two sides is watched while the number changes (Korel, "Automated software
//! test data generation", 1990), and two readings give the next guess by the secant method. For
//! `sum += x` into a `u16` with bytes of 255, lengths 3 and 4 leave 64770 and 64515 to spare, so 258
//! is next.

use ambit_interval::{Interval, Number};

use super::Search;
use super::feedback::{LATE_BRANCHES, Sides, Spot};
use crate::values::{Dial, Input};

/// Runs that one descent may take.
const DESCENT_RUNS: usize = 10;
/// Tests in a row that one repair may pass.
const REPAIRS: usize = 6;
/// Dials that are tried on each of them.
const REPAIR_DIALS: usize = 4;

impl Search<'_> {
    /// A change often breaks a test that guards the rest of the function, such as that of a length
    /// or a checksum. This flips one of the last tests of the latest run, and so on from there.
    pub(super) fn repair(&mut self, mut input: Input) {
        for _ in 0..REPAIRS {
            let Some(repaired) = self.flip_late_branch(&input) else { return };
            input = repaired;
        }
    }

    fn flip_late_branch(&mut self, input: &Input) -> Option<Input> {
        let back = if self.generator.one_in(4) { self.generator.below(LATE_BRANCHES) } else { 0 };
        let (spot, sides) = self.feedback.late_branch(back)?;
        let goal = match sides.difference().signum() {
            0 => [1, -1][self.generator.below(2)],
            sign if self.generator.one_in(3) => -sign,
            _ => 0,
        };
        (0..REPAIR_DIALS).find_map(|_| self.descend(spot, goal, input, &sides))
    }

    /// Turns one dial until `left - right` is `goal` at the spot, or past a goal of 1 or -1. The
    /// input that it gives was the last to run.
    pub(super) fn descend(
        &mut self,
        spot: Spot,
        goal: i32,
        input: &Input,
        sides: &Sides,
    ) -> Option<Input> {
        self.generator.focus = sides.indexes.into();
        let source = [Some(&sides.left), Some(&sides.right), None][self.generator.below(3)];
        let dial = source.and_then(|side| self.generator.dial_at(input, side));
        let dial = dial.unwrap_or_else(|| self.generator.dial(input));
        let range = dial.range(self.shapes, self.generator.max_length);
        let repairs =
            matches!(spot, Spot::Nearest(_)) && self.scale == 0 && self.generator.one_in(2);

        // The setting that came nearest, and by how much it missed.
        let (mut best, mut best_miss) = (dial.get(self.shapes, input), sides.difference() - goal);
        let mut next = self.first_guess(&dial, &range, &best);
        for _ in 0..DESCENT_RUNS {
            if next == best || self.is_done() {
                return None;
            }
            let mut turned = dial.set(self.shapes, input, &next);
            self.feedback.watch(spot);
            self.run(&turned);
            if repairs && self.feedback.sides(spot).is_none() {
                turned = self.flip_late_branch(&turned)?;
            }
            let Some(miss) = self.feedback.sides(spot).map(|own| own.difference() - goal) else {
                // Some test on the way turned this setting away.
                next = &best + (next - &best).div_trunc(&2.into());
                continue;
            };
            if miss.is_zero() || (miss.signum() == goal && matches!(spot, Spot::Visit(..))) {
                return Some(turned);
            }
            let (run, rise) = (&next - &best, &miss - &best_miss);
            if rise.is_zero() {
                return None;
            }
            if miss.abs() < best_miss.abs() {
                (best, best_miss) = (next.clone(), miss);
            }
            // Rounded away from `best`, since a check is failed by passing its bound.
            let product = -&best_miss * run;
            let is_up = product.is_positive() == rise.is_positive();
            let guess =
                &best + if is_up { product.div_ceil(&rise) } else { product.div_floor(&rise) };
            let guess = match &dial {
                _ if range.contains(&guess) => guess,
                Dial::Length(_) | Dial::Lengths if is_up => return None,
                // The sum of a checksum wraps.
                _ if range.is_bounded() && goal == 0 && self.generator.one_in(2) => {
                    range.wrap(&guess)
                }
                _ => range.saturate(&guess),
            };
            if std::mem::replace(&mut next, guess) == next {
                return None;
            }
        }
        None
    }

    /// A step of 1 shows a slope best, but a quotient moves only after a long one.
    fn first_guess(&mut self, dial: &Dial, range: &Interval, start: &Number) -> Number {
        let reach = match dial {
            _ if self.generator.one_in(2) => 1,
            Dial::Length(_) | Dial::Lengths => 4,
            _ if self.generator.one_in(2) => start.bit_length() as usize + 3,
            _ => range.bits().unwrap_or(64) as usize,
        };
        let step = Number::pow2(self.generator.below(reach) as u32);
        let is_up =
            range.lo() == Some(start) || (range.hi() != Some(start) && self.generator.one_in(2));
        range.saturate(&if is_up { start + step } else { start - step })
    }
}
