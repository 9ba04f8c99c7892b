//! What the code of a function says of its integers, as linear constraints.
//!
//! Each integer has a *form*: a sum of atoms, which are the values and terms that linear reasoning
//! does not look into. Branches, checks and calls give facts about those atoms.
//!
//! ```text
//! let end = at + n          // the form of `end` is  at + n
//! if end <= xs.len {        // a fact from here on:  xs.len - at - n >= 0
//!     let half = n / 2      // a new atom q, defined by  0 <= n - 2q <= 1
//! ```

mod calls;
mod conditions;
pub(crate) mod contents;
mod definitions;
mod fact;
mod forms;
mod index;
pub(crate) mod lemmas;
mod operations;
mod shares;
pub(crate) mod theory;

use ambit_interval::Interval;
use ambit_mir::Point;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use self::fact::Fact;
pub(crate) use self::index::FactId;
use self::index::FactIndex;
pub(crate) use self::operations::Operation;
use crate::intervals::Ranges;
use crate::solver::{Atom, Linear, Terms};
use crate::structure::{Quantity, Structure};

/// All that is known of one function.
pub(crate) struct Facts<'a> {
    pub structure: &'a Structure<'a>,
    pub ranges: Ranges,
    pub terms: Terms,
    pub index: FactIndex,
    pub contents: contents::Contents,
    /// A quantity that is absent is an atom of its own.
    forms: FxHashMap<Quantity, Linear>,
    /// For a merge's parameter, a sum and the range of its distance from that sum.
    anchors: FxHashMap<Atom, (Linear, Interval)>,
    /// What each check establishes by passing.
    passed: FxHashMap<Point, SmallVec<[FactId; 2]>>,
}

impl<'a> Facts<'a> {
    /// Knows the ranges alone until [`Self::read_function`] is called.
    pub fn new(structure: &'a Structure, ranges: Ranges) -> Self {
        Self {
            structure,
            ranges,
            terms: Terms::default(),
            index: FactIndex::default(),
            contents: contents::Contents::default(),
            forms: FxHashMap::default(),
            anchors: FxHashMap::default(),
            passed: FxHashMap::default(),
        }
    }

    pub fn read_function(&mut self) {
        for &block in &self.structure.cfg.order {
            if self.ranges.reaches(Point::start(block)) {
                self.read_block(block);
            }
        }
    }

    /// Drops what a proved check establishes. It follows from other facts, and would crowd them out.
    pub fn forget_check(&mut self, point: Point) {
        for id in self.passed.remove(&point).into_iter().flatten() {
            self.index.withdraw(&self.structure.cfg, id);
        }
    }
}
