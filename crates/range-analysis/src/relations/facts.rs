//! What is known of the atoms, and where.
//!
//! Values never change, so a fact that holds at a place holds wherever that place dominates.

use std::rc::Rc;

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::{Block, Point, Rank};
use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::algebra::{Atom, Linear};

/// How many of an atom's facts are looked at, and how many of those that hold are taken.
const SEARCHED: usize = 400;
const NEAREST: usize = 12;

pub(super) type FactId = Idx<Fact>;

#[derive(Clone, Debug)]
pub(crate) enum Fact {
    /// It is not negative.
    Row(Linear),
    Zero(Linear),
    /// All the facts of at least one of these hold.
    Either(Rc<[Vec<Fact>]>),
    /// Control last entered the block from one of these.
    Paths(Block, Rc<[Block]>),
}

impl Fact {
    pub fn either<const N: usize>(cases: [Vec<Fact>; N]) -> Self {
        Self::Either(cases.into())
    }

    pub fn nonzero(sum: &Linear) -> Self {
        Self::either([vec![Self::Row(sum.denied())], vec![Self::Row(sum.clone().plus(-1))]])
    }

    /// The rows that it states outright.
    pub fn rows(&self) -> SmallVec<[Linear; 2]> {
        match self {
            Self::Row(row) => smallvec::smallvec![row.clone()],
            Self::Zero(sum) => [sum.clone(), -sum].into(),
            Self::Either(_) | Self::Paths(..) => SmallVec::new(),
        }
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        match self {
            Self::Row(sum) | Self::Zero(sum) => sum.atoms().for_each(visit),
            Self::Either(cases) => cases.iter().flatten().for_each(|fact| fact.each_atom(visit)),
            Self::Paths(..) => {}
        }
    }
}

#[derive(Default)]
pub(super) struct Facts {
    facts: Arena<Fact>,
    /// The facts that bear on each atom, in the order of their places.
    by_atom: FxHashMap<Atom, Vec<Entry>>,
    /// Where each fact was filed, and under which atoms.
    filed: ArenaMap<FactId, (Point, SmallVec<[Atom; 4]>)>,
    by_block: ArenaMap<Block, Vec<FactId>>,
    /// What holds of an atom wherever it exists.
    pub definitions: FxHashMap<Atom, Vec<FactId>>,
}

/// A fact among those of an atom. It holds the rank of its place, which each search compares.
#[derive(Clone, Copy)]
struct Entry {
    rank: Rank,
    block: Block,
    id: FactId,
}

impl Entry {
    fn holds_at(&self, place: Point, cfg: &Cfg) -> bool {
        Point { block: self.block, index: self.rank.index as usize }.dominates(place, cfg)
    }
}

impl std::ops::Index<FactId> for Facts {
    type Output = Fact;
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id]
    }
}

impl Facts {
    pub fn add(&mut self, fact: Fact) -> FactId {
        self.facts.alloc(fact)
    }

    /// Makes the fact known from the place on, to whoever asks about one of the atoms.
    pub fn file(&mut self, cfg: &Cfg, id: FactId, place: Point, atoms: SmallVec<[Atom; 4]>) {
        let rank = place.rank(cfg);
        for &atom in &atoms {
            let list = self.by_atom.entry(atom).or_default();
            let at = list.partition_point(|entry| entry.rank <= rank);
            list.insert(at, Entry { rank, block: place.block, id });
        }
        self.by_block.entry(place.block).or_default().push(id);
        self.filed.insert(id, (place, atoms));
    }

    pub fn withdraw(&mut self, cfg: &Cfg, id: FactId) {
        let Some((place, atoms)) = self.filed.remove(id) else { return };
        let rank = place.rank(cfg);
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

    /// The facts that were filed in a block and not withdrawn, latest first.
    pub fn in_block(&self, block: Block) -> impl Iterator<Item = FactId> {
        let all = self.by_block.get(block).into_iter().flatten().rev().copied();
        all.filter(|&id| self.filed.contains_idx(id))
    }

    /// The facts that were filed under an atom anywhere.
    pub fn naming(&self, atom: Atom) -> impl Iterator<Item = FactId> {
        self.by_atom.get(&atom).into_iter().flatten().map(|entry| entry.id)
    }

    pub fn place(&self, id: FactId) -> Option<Point> {
        self.filed.get(id).map(|&(place, _)| place)
    }

    pub fn atoms_of(&self, id: FactId) -> &[Atom] {
        self.filed.get(id).map_or(&[], |(_, atoms)| atoms)
    }

    /// The facts about an atom that hold at a place. Of many it gives the nearest, and the first
    /// few, which are the guards at the top of a function.
    pub fn about(&self, cfg: &Cfg, atom: Atom, place: Point) -> SmallVec<[FactId; 16]> {
        const FIRST: usize = 6;
        let earlier = self.up_to(cfg, atom, place);
        let (first, later) = earlier.split_at(FIRST.min(earlier.len()));
        let holds = |entry: &&Entry| entry.holds_at(place, cfg);
        let nearest = later.iter().rev().take(SEARCHED).filter(holds).take(NEAREST);
        nearest.chain(first.iter().rev().filter(holds)).map(|entry| entry.id).collect()
    }

    /// The same of the facts that are filed after a block's position.
    pub fn since(
        &self,
        cfg: &Cfg,
        atom: Atom,
        place: Point,
        position: usize,
    ) -> SmallVec<[FactId; 16]> {
        let earlier = self.up_to(cfg, atom, place).iter().rev().take(SEARCHED);
        let recent = earlier.take_while(|entry| entry.rank.position as usize > position);
        recent
            .filter(|entry| entry.holds_at(place, cfg))
            .take(NEAREST)
            .map(|entry| entry.id)
            .collect()
    }

    fn up_to(&self, cfg: &Cfg, atom: Atom, place: Point) -> &[Entry] {
        let (list, rank) = (self.by_atom.get(&atom).map_or(&[][..], |list| list), place.rank(cfg));
        &list[..list.partition_point(|entry| entry.rank <= rank)]
    }
}
