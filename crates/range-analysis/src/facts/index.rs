//! Finds the facts about an atom that hold at a point.
//!
//! Values never change, so a fact that holds at a point holds wherever that point dominates.

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Point, Rank};
use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Fact;
use crate::limits;
use crate::solver::Atom;

pub(crate) type FactId = Idx<Fact>;

#[derive(Default)]
pub(crate) struct FactIndex {
    facts: Arena<Fact>,
    /// The facts that bear on each atom, in the order of their points.
    by_atom: FxHashMap<Atom, Vec<Entry>>,
    /// Where each fact was stated, and about which atoms.
    stated: ArenaMap<FactId, (Point, SmallVec<[Atom; 4]>)>,
    by_block: ArenaMap<Block, Vec<FactId>>,
    /// What holds of an atom wherever it exists.
    pub definitions: FxHashMap<Atom, Vec<FactId>>,
}

/// A fact among those of an atom. It holds the rank of its point, which each search compares.
#[derive(Clone, Copy)]
struct Entry {
    rank: Rank,
    block: Block,
    id: FactId,
}

impl Entry {
    fn holds_at(&self, point: Point, cfg: &Cfg) -> bool {
        Point { block: self.block, index: self.rank.index as usize }.dominates(point, cfg)
    }
}

impl std::ops::Index<FactId> for FactIndex {
    type Output = Fact;
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id]
    }
}

impl FactIndex {
    pub fn add(&mut self, fact: Fact) -> FactId {
        self.facts.alloc(fact)
    }

    /// Makes the fact known from the point on, to whoever asks about one of the atoms.
    pub fn insert(&mut self, cfg: &Cfg, id: FactId, point: Point, atoms: SmallVec<[Atom; 4]>) {
        let rank = point.rank(cfg);
        for &atom in &atoms {
            let list = self.by_atom.entry(atom).or_default();
            let at = list.partition_point(|entry| entry.rank <= rank);
            list.insert(at, Entry { rank, block: point.block, id });
        }
        self.by_block.entry(point.block).or_default().push(id);
        self.stated.insert(id, (point, atoms));
    }

    pub fn withdraw(&mut self, cfg: &Cfg, id: FactId) {
        let Some((point, atoms)) = self.stated.remove(id) else { return };
        let rank = point.rank(cfg);
        for atom in atoms {
            let list = self.by_atom.entry(atom).or_default();
            let first = list.partition_point(|entry| entry.rank < rank);
            if let Some(at) = list[first..].iter().position(|entry| entry.id == id) {
                list.remove(first + at);
            }
            if let Some(definitions) = self.definitions.get_mut(&atom) {
                definitions.retain(|&own| own != id);
            }
        }
    }

    /// The facts that were stated in a block and not withdrawn, latest first.
    pub fn in_block(&self, block: Block) -> impl Iterator<Item = FactId> {
        let all = self.by_block.get(block).into_iter().flatten().rev().copied();
        all.filter(|&id| self.stated.contains_idx(id))
    }

    /// The facts that were stated about an atom anywhere.
    pub fn naming(&self, atom: Atom) -> impl Iterator<Item = FactId> {
        self.by_atom.get(&atom).into_iter().flatten().map(|entry| entry.id)
    }

    pub fn point(&self, id: FactId) -> Option<Point> {
        self.stated.get(id).map(|&(point, _)| point)
    }

    pub fn atoms_of(&self, id: FactId) -> &[Atom] {
        self.stated.get(id).map_or(&[], |(_, atoms)| atoms)
    }

    /// The facts about an atom that hold at a point. Of many it gives the nearest, and the first
    /// few, which are the guards at the top of a function.
    pub fn about(&self, cfg: &Cfg, atom: Atom, point: Point) -> SmallVec<[FactId; 16]> {
        let earlier = self.up_to(cfg, atom, point);
        let (first, later) = earlier.split_at(limits::EARLIEST_FACTS.min(earlier.len()));
        let holds = |entry: &&Entry| entry.holds_at(point, cfg);
        let nearest = later
            .iter()
            .rev()
            .take(limits::SEARCHED_FACTS)
            .filter(holds)
            .take(limits::NEAREST_FACTS);
        nearest.chain(first.iter().rev().filter(holds)).map(|entry| entry.id).collect()
    }

    /// The same of the facts that are stated after a block's position.
    pub fn since(
        &self,
        cfg: &Cfg,
        atom: Atom,
        point: Point,
        position: usize,
    ) -> SmallVec<[FactId; 16]> {
        let earlier = self.up_to(cfg, atom, point).iter().rev().take(limits::SEARCHED_FACTS);
        let recent = earlier.take_while(|entry| entry.rank.position as usize > position);
        recent
            .filter(|entry| entry.holds_at(point, cfg))
            .take(limits::NEAREST_FACTS)
            .map(|entry| entry.id)
            .collect()
    }

    fn up_to(&self, cfg: &Cfg, atom: Atom, point: Point) -> &[Entry] {
        let (list, rank) = (self.by_atom.get(&atom).map_or(&[][..], |list| list), point.rank(cfg));
        &list[..list.partition_point(|entry| entry.rank <= rank)]
    }
}
