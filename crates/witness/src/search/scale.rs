//! The sizes at which the search works, and the inputs that it keeps for each.
//!
//! Most bugs show on a tiny input, and a few need thousands of elements or iterations. Each scale
//! has its own share of the steps, so that slow runs cannot crowd out quick ones.

use ambit_types::eval::Allowance;

use super::feedback::{Sides, SiteId};
use crate::values::Input;

pub(super) struct Scale {
    pub max_length: usize,
    /// For one run.
    pub allowance: Allowance,
    /// Its part of the steps, in percent.
    share: u64,
    /// The steps that it counts as having used. A start above 0 makes it wait for the smaller ones.
    pub spent: u64,
    /// The inputs that each did something new.
    pub corpus: Vec<Input>,
    /// For each site, the input that brought its sides nearest.
    nearest: Vec<Option<Nearest>>,
    /// The sites that have such an input.
    pub sites: Vec<SiteId>,
}

#[derive(Clone)]
pub(super) struct Nearest {
    pub input: Input,
    pub sides: Sides,
    pub cost: u64,
}

impl Scale {
    pub fn all() -> [Scale; 3] {
        let scale = |max_length, steps, elements, share, spent| Scale {
            max_length,
            allowance: Allowance { steps, elements },
            share,
            spent,
            corpus: Vec::new(),
            nearest: Vec::new(),
            sites: Vec::new(),
        };
        [
            scale(40, 4_000, 140_000, 55, 0),
            scale(1_100, 60_000, 300_000, 20, 15_000),
            // Enough for `u16` elements to overflow a `u32` sum.
            scale(140_000, 2_500_000, 2_000_000, 25, 120_000),
        ]
    }

    /// The steps of a whole search in which this scale would have had what it has spent.
    pub fn progress(&self) -> u64 {
        self.spent * 100 / self.share
    }

    /// The most numbers in one input, beyond those that its types demand.
    pub fn max_size(&self) -> u64 {
        8 * self.max_length as u64
    }

    pub fn nearest(&self, site: SiteId) -> Option<&Nearest> {
        self.nearest.get(site)?.as_ref()
    }

    /// Keeps the input if it is the nearest yet. Among equals it keeps the cheaper, or with
    /// `may_drift` the newer, which lets the search cross a plateau.
    pub fn offer(
        &mut self,
        site: SiteId,
        input: &Input,
        sides: &Sides,
        cost: u64,
        may_drift: bool,
    ) {
        match self.nearest(site) {
            None => self.sites.push(site),
            Some(old) if sides.distance < old.sides.distance => {}
            Some(old) if sides.distance == old.sides.distance && (may_drift || cost < old.cost) => {
            }
            Some(_) => return,
        }
        if self.nearest.len() <= site {
            self.nearest.resize(site + 1, None);
        }
        self.nearest[site] = Some(Nearest { input: input.clone(), sides: sides.clone(), cost });
    }
}
