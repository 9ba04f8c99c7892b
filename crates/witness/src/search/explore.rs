//! Which input to run next.
//!
//! Random changes are guided by coverage, as in a fuzzer. To flip one comparison, a single number
//! of the input is turned while the distance between the two sides is watched (Korel, "Automated
//! software test data generation", 1990); two readings give the next guess by the secant method.
//! For `sum += x` into a `u16`, lengths 3 and 4 leave 64770 and 64515 to spare, so 258 is next.

use ambit_interval::Number;
use ambit_types::eval::Role;

use super::Search;
use super::feedback::{Sides, SiteId};
use super::scale::Nearest;
use crate::values::Input;

/// Runs that one descent may take.
const DESCENT_RUNS: usize = 10;
/// Sites that are drawn in search of one that is worth the work.
const SITE_DRAWS: usize = 4;

/// One changed input in so many is repaired.
const REPAIR_ODDS: usize = 8;
/// Tests in a row that one repair may pass.
const REPAIRS: usize = 4;

impl Search<'_> {
    pub(super) fn try_extremes(&mut self) {
        self.run(&self.shapes.simplest_input());
        for length in [1, 2, 3, 9, 33] {
            for is_top in [true, false] {
                self.run(&self.generator.extreme(is_top, length));
            }
        }
    }

    /// Runs one input, or a few that belong together.
    pub(super) fn explore(&mut self) {
        let is_largest = self.scale + 1 == self.scales.len();
        let site = self.site();
        let nearest = site.and_then(|site| self.start_for(site));
        match (self.generator.below(20), site.zip(nearest)) {
            (0, _) if self.scale > 0 => {
                let (is_top, most) = (!self.generator.one_in(4), self.generator.max_length);
                let length = self.generator.length(most);
                self.run(&self.generator.extreme(is_top, length));
            }
            (0..3, _) if !is_largest => {
                let is_tiny = self.scale == 0 && self.generator.one_in(2);
                let input = if is_tiny { self.generator.tiny() } else { self.generator.generate() };
                self.run(&input);
            }
            (3..7, Some((site, nearest))) => self.approach(site, nearest),
            (..18, Some((site, nearest))) if is_largest => self.approach(site, nearest),
            (..13, Some((_, nearest))) => self.run_changed(nearest.input),
            _ => {
                // Later entries go further into the program.
                let corpus = &self.scales[self.scale].corpus;
                let [a, b] = [(); 2].map(|()| self.generator.below(corpus.len().max(1)));
                let input = corpus.get(a.max(b)).cloned();
                self.run_changed(input.unwrap_or_else(|| self.shapes.simplest_input()));
            }
        }
    }

    fn run_changed(&mut self, mut input: Input) {
        let mut seen = Vec::new();
        for _ in 0..2 {
            let scale = &self.scales[self.scale];
            let nearest = self.generator.choose(&scale.sites).and_then(|&site| scale.nearest(site));
            seen.extend(
                nearest.iter().flat_map(|own| [&own.sides.left, &own.sides.right]).cloned(),
            );
        }
        for _ in 0..[1, 1, 1, 2, 2, 3, 5][self.generator.below(7)] {
            self.generator.mutate(&mut input, &seen);
        }
        self.run(&input);
        if self.generator.one_in(REPAIR_ODDS) {
            self.repair(input);
        }
    }

    /// A change often breaks a test that guards the rest of the function, such as that of a length
    /// or a checksum. This tries to pass the last test of the latest run, and so on from there.
    fn repair(&mut self, mut input: Input) {
        for _ in 0..REPAIRS {
            let Some((site, sides)) = self.feedback.last_branch() else { return };
            let goal = if sides.distance.is_zero() || self.generator.one_in(3) {
                -sides.difference().signum()
            } else {
                0
            };
            let goal = if goal == 0 && sides.distance.is_zero() {
                [1, -1][self.generator.below(2)]
            } else {
                goal
            };
            let mut descents = (0..3).map(|_| self.descend(site, goal, &input, &sides));
            let Some(repaired) = descents.find_map(|reached| reached) else { return };
            input = repaired;
        }
    }

    /// Half of the time a site of a check that is asked for; otherwise best one with an untaken side.
    fn site(&mut self) -> Option<SiteId> {
        if !self.aimed.is_empty() && self.generator.one_in(2) {
            return self.generator.choose(&self.aimed).copied();
        }
        let mut drawn = None;
        for _ in 0..SITE_DRAWS {
            let &id = self.generator.choose(&self.scales[self.scale].sites)?;
            let site = &self.feedback.sites[id];
            drawn = Some(id);
            if site.role == Role::Branch && !site.goals().is_empty() {
                break;
            }
        }
        drawn
    }

    /// What a smaller scale has found is a cheaper start, and has had more tuning.
    fn start_for(&mut self, site: SiteId) -> Option<Nearest> {
        let from = self.generator.below(self.scale + 1);
        self.scales[from..=self.scale].iter().find_map(|scale| scale.nearest(site)).cloned()
    }

    fn approach(&mut self, site: SiteId, Nearest { input, sides, .. }: Nearest) {
        let goals = self.feedback.sites[site].goals();
        let goal = *self.generator.choose(&goals).unwrap_or(&0);
        if let Some(reached) = self.descend(site, goal, &input, &sides).filter(|_| self.scale == 0)
        {
            self.repair(reached);
        }
    }

    /// Turns one dial until the site's sides differ by `goal`, and gives that input. It was the last to run.
    fn descend(&mut self, site: SiteId, goal: i32, input: &Input, sides: &Sides) -> Option<Input> {
        let source = [Some(&sides.left), Some(&sides.right), None][self.generator.below(3)];
        let dial = source.and_then(|side| self.generator.dial_at(input, side));
        let dial = dial.unwrap_or_else(|| self.generator.dial(input));
        let range = dial.range(self.shapes, self.generator.max_length);

        // The setting that came nearest, and by how much it missed.
        let (mut best, mut best_miss) = (dial.get(self.shapes, input), sides.difference() - goal);
        let reach = if self.generator.one_in(2) { 1 } else { best.bit_length() as usize + 3 };
        let step =
            Number::pow2(
                self.generator.below(reach.min(if dial.is_length() { 4 } else { reach })) as u32
            );
        let is_up =
            range.lo() == Some(&best) || (range.hi() != Some(&best) && self.generator.one_in(2));
        let mut next = range.saturate(&if is_up { &best + step } else { &best - step });
        for _ in 0..DESCENT_RUNS {
            if next == best || self.is_done() {
                return None;
            }
            let turned = dial.set(self.shapes, input, &next);
            self.run(&turned);
            let Some(miss) = self.feedback.sites[site].nearest().map(|own| own.difference() - goal)
            else {
                // Some test on the way turned this setting away.
                next = &best + (next - &best).div_trunc(&2.into());
                continue;
            };
            if miss.is_zero() || miss == best_miss {
                return miss.is_zero().then_some(turned);
            }
            let (run, rise) = (&next - &best, &miss - &best_miss);
            if miss.abs() < best_miss.abs() {
                (best, best_miss) = (next.clone(), miss);
            }
            // Rounded away from `best`, since a check is failed by passing its bound.
            let (product, is_rising) = (-&best_miss * run, rise.is_positive());
            let leap = if product.is_positive() == is_rising {
                product.div_ceil(&rise)
            } else {
                product.div_floor(&rise)
            };
            let guess = &best + leap;
            if dial.is_length() && range.hi().is_some_and(|most| guess > *most)
                || range.saturate(&guess) == next
            {
                return None;
            }
            next = range.saturate(&guess);
        }
        None
    }
}
