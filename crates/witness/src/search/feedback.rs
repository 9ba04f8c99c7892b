//! What runs have shown of each comparison: which ways it went, and how near it came to another.

use std::cmp::Ordering;

use ambit_hir::{ItemId, ItemSpan};
use ambit_interval::Number;
use ambit_types::eval::{Comparison, Observer, Role};
use ambit_types::tree::ExprId;
use rustc_hash::FxHashMap;

/// Sites are numbered in the order in which runs first reach them.
pub(super) type SiteId = usize;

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
}

#[derive(Default)]
pub(super) struct Feedback {
    ids: FxHashMap<(ItemId, ExprId, u8), SiteId>,
    pub sites: Vec<Site>,
    /// The sites that the latest run reached.
    pub reached: Vec<SiteId>,
    last_branch: Option<SiteId>,
}

impl Feedback {
    pub fn start_run(&mut self) {
        self.last_branch = None;
        for id in self.reached.drain(..) {
            self.sites[id].counts = [0; 3];
        }
    }

    /// The branch that the latest run took last.
    pub fn last_branch(&self) -> Option<(SiteId, Sides)> {
        self.last_branch.map(|id| (id, self.sites[id].nearest.clone()))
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
            Role::Branch => {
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
        let id = *self.ids.entry((place.item, operand, part)).or_insert_with(|| {
            let nearest = Sides::default();
            self.sites.push(Site { place, role, covered: [0; 3], counts: [0; 3], nearest });
            self.sites.len() - 1
        });
        if role == Role::Branch {
            self.last_branch = Some(id);
        }
        let site = &mut self.sites[id];
        let difference = left - right;
        let (is_first, distance) = (site.counts == [0; 3], difference.abs());
        if is_first {
            self.reached.push(id);
        }
        if is_first || distance < site.nearest.distance {
            site.nearest = Sides { left: left.clone(), right: right.clone(), distance };
        }
        site.counts[(difference.signum() + 1) as usize] += 1;
    }
}
