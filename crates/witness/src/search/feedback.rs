//! What runs have shown of each comparison: which ways it went, and how near it came to another.

use std::cmp::Ordering;
use std::collections::VecDeque;

use ambit_hir::ItemSpan;
use ambit_interval::Number;
use ambit_types::eval::{Comparison, Observer, Role};
use ambit_types::tree::ExprId;
use rustc_hash::FxHashMap;

/// Sites are numbered in the order in which runs first reach them.
pub(super) type SiteId = usize;

/// How many of the last branches of a run are remembered.
pub(super) const LATE_BRANCHES: usize = 4;

const RECENT_INDEXES: usize = 6;
const ORDERINGS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// One comparison in the program: that of a branch, or one side of a check.
pub(super) struct Site {
    /// That of an operand.
    pub place: ItemSpan,
    pub role: Role,
    /// For each ordering, a bit for each magnitude of the number of times that one run had it.
    covered: [u32; 3],
    /// How often the latest run had each ordering.
    counts: [u32; 3],
    /// The two sides where they were nearest in the latest run.
    nearest: Sides,
}

#[derive(Clone, Default)]
pub(super) struct Sides {
    pub left: Number,
    pub right: Number,
    pub distance: Number,
    /// The indexes that were used last before. The sides are likely to come from those elements.
    pub indexes: [usize; RECENT_INDEXES],
}

/// A comparison in one run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spot {
    /// Of all the times that the run reaches the site, the one where its sides are nearest.
    Nearest(SiteId),
    /// The time that the run reaches the site after so many others.
    Visit(SiteId, u32),
}

#[derive(Default)]
pub(super) struct Feedback {
    ids: FxHashMap<(ItemSpan, ExprId, u8), SiteId>,
    pub sites: Vec<Site>,
    /// The sites that the latest run reached.
    pub reached: Vec<SiteId>,
    /// The newest first, and each once.
    indexes: [usize; RECENT_INDEXES],
    /// The last branches of the latest run, the newest first.
    last_branches: VecDeque<(Spot, Sides)>,
    /// The visit that is watched, and its sides in the latest run.
    watched: Option<(Spot, Option<Sides>)>,
}

impl Feedback {
    pub fn start_run(&mut self) {
        self.indexes = Default::default();
        self.last_branches.clear();
        self.watched = self.watched.take().map(|(spot, _)| (spot, None));
        for id in self.reached.drain(..) {
            self.sites[id].counts = [0; 3];
        }
    }

    /// The branch that the latest run took so many before its last, or the earliest that is known.
    pub fn late_branch(&self, back: usize) -> Option<(Spot, Sides)> {
        self.last_branches.get(back).or(self.last_branches.back()).cloned()
    }

    /// Must come before a run in which [`Self::sides`] is to know the spot.
    pub fn watch(&mut self, spot: Spot) {
        self.watched = Some((spot, None));
    }

    /// `None` if the latest run did not reach the spot.
    pub fn sides(&self, spot: Spot) -> Option<&Sides> {
        match spot {
            Spot::Nearest(site) => self.sites[site].nearest(),
            Spot::Visit(..) => self.watched.as_ref().filter(|(own, _)| *own == spot)?.1.as_ref(),
        }
    }

    /// Whether the latest run did something that none before it did.
    pub fn cover(&mut self) -> bool {
        let mut is_new = false;
        for &id in &self.reached {
            let site = &mut self.sites[id];
            for (covered, count) in site.covered.iter_mut().zip(site.counts) {
                let bit = count.checked_ilog2().map_or(0, |magnitude| 1 << magnitude);
                is_new |= *covered & bit != bit;
                *covered |= bit;
            }
        }
        is_new
    }
}

impl Site {
    /// `None` if the latest run did not reach the site.
    pub fn nearest(&self) -> Option<&Sides> {
        (self.counts != [0; 3]).then_some(&self.nearest)
    }

    /// The values of `left - right` that are worth reaching: one that fails a check, or those on the
    /// sides of a branch that no run has taken.
    pub fn goals(&self) -> Vec<i32> {
        match self.role {
            Role::AtMost => vec![1],
            Role::Below | Role::Differs => vec![0],
            Role::Branch | Role::Truth => {
                let untaken = ORDERINGS.iter().zip(self.covered).filter(|&(_, bits)| bits == 0);
                untaken.map(|(&ordering, _)| ordering as i32).collect()
            }
        }
    }
}

impl Sides {
    pub fn difference(&self) -> Number {
        &self.left - &self.right
    }
}

impl Observer for Feedback {
    fn compared(&mut self, comparison: Comparison) {
        let Comparison { place, operand, part, role, left, right } = comparison;
        let id = *self.ids.entry((place, operand, part)).or_insert_with(|| {
            let nearest = Sides::default();
            self.sites.push(Site { place, role, covered: [0; 3], counts: [0; 3], nearest });
            self.sites.len() - 1
        });

        let site = &mut self.sites[id];
        let difference = left - right;
        let (is_first, distance) = (site.counts == [0; 3], difference.abs());
        if is_first {
            self.reached.push(id);
        }
        let sides = || Sides {
            left: left.clone(),
            right: right.clone(),
            distance: distance.clone(),
            indexes: self.indexes,
        };
        let visit = Spot::Visit(id, site.counts.iter().sum());
        if let Some((_, seen)) = self.watched.as_mut().filter(|(spot, _)| *spot == visit) {
            *seen = Some(sides());
        }
        // No number of the input leads to a truth value by small steps.
        if role == Role::Branch {
            self.last_branches.truncate(LATE_BRANCHES - 1);
            self.last_branches.push_front((visit, sides()));
        }
        if is_first || distance < site.nearest.distance {
            site.nearest = sides();
        }
        site.counts[(difference.signum() + 1) as usize] += 1;
        if let (Role::Below, Some(index)) = (role, left.to_usize()) {
            let old =
                self.indexes.iter().position(|&own| own == index).unwrap_or(RECENT_INDEXES - 1);
            self.indexes[..=old].rotate_right(1);
            self.indexes[0] = index;
        }
    }
}
