//! Which input to run next. Random changes are guided by coverage, as in a fuzzer.

use ambit_types::eval::Role;

use super::Search;
use super::feedback::{SiteId, Spot};
use super::scale::Nearest;
use crate::values::Input;

/// Sites that are drawn in search of one that is worth the work.
const SITE_DRAWS: usize = 4;

/// One changed input in so many is repaired.
const REPAIR_ODDS: usize = 8;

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
        self.generator.focus.clear();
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
            (..13, Some((_, nearest))) => {
                self.generator.focus = nearest.sides.indexes.into();
                self.run_changed(nearest.input)
            }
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
        let reached = self.descend(Spot::Nearest(site), goal, &input, &sides);
        if let Some(reached) = reached.filter(|_| self.scale == 0) {
            self.repair(reached);
        }
    }
}
