//! Groups the versions of each collection of integers, and finds where its elements are used.

use ambit_mir::{Inst, Operands, Point, Store, Value};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::check::tested_values;
use crate::facts::contents::element_range;
use crate::intervals::sources;
use crate::invariants::{Inference, Loop, Relevance};
use crate::limits;
use crate::solver::{Atom, Linear, Measure, Term};
use crate::structure::{Quantity, Structure};

/// The first version of a collection, which stands for all that are made from it or meet it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Family(Value);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Read,
    Store,
}

/// A read of one element, or a store or a push.
pub(super) struct Use {
    pub kind: Kind,
    pub family: Family,
    /// The version that is read or changed.
    pub collection: Value,
    pub index: Linear,
    pub value: Value,
    /// Just after it.
    pub point: Point,
}

/// The collections whose elements can bear on the open checks.
pub(super) struct Families {
    by_version: FxHashMap<Value, Family>,
    uses: Vec<Use>,
    /// The nearest to the checks come first.
    pub all: Vec<Family>,
    /// What the open checks are computed from.
    pub tested: IndexSet<Value>,
}

impl Families {
    pub fn of(&self, version: Value) -> Option<Family> {
        self.by_version.get(&version).copied()
    }

    pub fn uses(&self, kind: Kind) -> impl Iterator<Item = &Use> {
        self.uses.iter().filter(move |own| own.kind == kind)
    }

    /// The uses of a family in a loop.
    pub fn inside(&self, structure: &Structure, lp: &Loop, family: Family) -> Vec<&Use> {
        let is_inside = |own: &&Use| structure.cfg.contains(lp.id, own.point.block);
        self.uses.iter().filter(|own| own.family == family).filter(is_inside).collect()
    }

    /// The versions of a family that are parameters of a loop's header.
    pub fn changed_by(&self, structure: &Structure, lp: &Loop, family: Family) -> Vec<Value> {
        let params = structure.function.blocks[lp.header].params.iter().copied();
        params.filter(|&param| self.of(param) == Some(family)).collect()
    }
}

/// What a value is given or computed from.
pub(super) fn inputs(structure: &Structure, value: Value) -> Vec<Value> {
    let Some(inst) = structure.inst(value) else {
        let (block, index) = structure.parameter_of(value);
        let sources = structure.cfg.predecessors(block).iter();
        return sources.map(|&from| structure.passed(from, index)).collect();
    };
    inst.args.to_vec()
}

/// The values, and all that they are computed from by way of those that pass the test, nearest first.
pub(super) fn behind(
    structure: &Structure,
    values: impl IntoIterator<Item = Value>,
    is_followed: impl Fn(Value) -> bool,
) -> IndexSet<Value> {
    let (mut found, mut next) = (IndexSet::from_iter(values), 0);
    while let Some(&value) = found.get_index(next) {
        next += 1;
        if is_followed(value) {
            found.extend(inputs(structure, value));
        }
    }
    found
}

/// The family of each version, unless the elements of its versions differ in type.
fn group(structure: &Structure) -> FxHashMap<Value, Family> {
    let range = |value: Value| element_range(structure.function.ty(value));
    let (mut neighbours, mut versions) = (FxHashMap::<Value, Vec<Value>>::default(), Vec::new());
    for &block in &structure.cfg.order {
        let data = &structure.function.blocks[block];
        let defined = data.params.iter().chain(data.insts.iter().flat_map(|inst| &inst.results));
        for &version in defined.filter(|&&own| range(own).is_some()) {
            let earlier = match structure.inst(version) {
                Some(inst) => sources(inst).unwrap_or_default().into_vec(),
                None => inputs(structure, version),
            };
            for earlier in earlier.into_iter().filter(|&own| range(own).is_some()) {
                neighbours.entry(version).or_default().push(earlier);
                neighbours.entry(earlier).or_default().push(version);
            }
            versions.push(version);
        }
    }
    let (mut seen, mut families) = (IndexSet::new(), FxHashMap::default());
    for first in versions {
        let start = seen.len();
        seen.insert(first);
        let mut next = start;
        while let Some(version) = seen.get_index(next) {
            seen.extend(neighbours.remove(version).unwrap_or_default());
            next += 1;
        }
        if seen[start..].iter().all(|&own| range(own) == range(first)) {
            families.extend(seen[start..].iter().map(|&own| (own, Family(first))));
        }
    }
    families
}

impl Inference<'_, '_> {
    pub(super) fn families(&mut self, open: &[Point], relevance: &Relevance) -> Families {
        let structure = self.structure;
        let mut by_version = group(structure);
        let mut uses: Vec<Use> = (structure.insts(&structure.cfg.order))
            .filter_map(|(point, inst)| self.as_use(inst, point.next(), &by_version))
            .collect();
        let operands = open.iter().flat_map(|&point| tested_values(structure, point));
        let tested = behind(structure, operands, |_| true);
        let mut reads: Vec<&Use> = uses.iter().filter(|own| own.kind == Kind::Read).collect();
        reads.retain(|read| relevance.contains(structure.canonical(Quantity::Own(read.value))));
        reads.sort_by_key(|read| tested.get_index_of(&read.value).unwrap_or(usize::MAX));
        let mut all: IndexSet<Family> = reads.iter().map(|read| read.family).collect();
        all.truncate(limits::FOLLOWED_COLLECTIONS);
        by_version.retain(|_, family| all.contains(family));
        uses.retain(|own| all.contains(&own.family));
        uses.truncate(limits::FOLLOWED_USES);
        Families { by_version, uses, all: all.into_iter().collect(), tested }
    }

    fn as_use(
        &mut self,
        inst: &Inst,
        point: Point,
        families: &FxHashMap<Value, Family>,
    ) -> Option<Use> {
        let collection = *inst.args.first().filter(|_| self.facts.ranges.reaches(point))?;
        let family = *families.get(&collection)?;
        let (kind, index, value) = match inst.view() {
            Operands::Load(read) => (Kind::Read, read.index()?, inst.result()),
            Operands::Store(Store { to, value }) => (Kind::Store, to.index()?, value),
            Operands::Push { list, element: &[element] } => (Kind::Store, list, element),
            _ => return None,
        };
        Some(Use { kind, family, collection, index: self.facts.own(index), value, point })
    }

    /// The read that has given an atom.
    pub(super) fn read_of<'u>(&self, families: &'u Families, atom: Atom) -> Option<&'u Use> {
        let Term::Quantity(Quantity::Own(value)) = *self.facts.terms.term(atom) else {
            return None;
        };
        families.uses(Kind::Read).find(|read| read.value == value)
    }

    /// The version that a loop has of a collection at its header.
    pub(super) fn version_at(
        &self,
        lp: &Loop,
        families: &Families,
        version: Value,
    ) -> Option<Value> {
        let structure = self.structure;
        let exists =
            structure.definition_point(version).dominates(Point::start(lp.header), &structure.cfg);
        let changed = families.changed_by(structure, lp, families.of(version)?);
        let own = changed.iter().find(|&&own| own == version).or(changed.first());
        own.copied().or(exists.then_some(version))
    }

    /// A sum with the header's version of each variable and collection, and with an element in the place
    /// of each read that is made later.
    pub(super) fn at_header(
        &mut self,
        lp: &Loop,
        families: &Families,
        sum: &Linear,
    ) -> Option<Linear> {
        sum.try_replace(|atom| {
            let (collection, index) = match self.facts.terms.term(atom).clone() {
                Term::Position(_) => return Some(atom.into()),
                Term::Content(content, index) => (content.collection, index),
                _ if self.is_at_header(lp, atom) => return Some(atom.into()),
                _ => match self.read_of(families, atom) {
                    Some(read) => (read.collection, read.index.clone()),
                    None => return Some(self.renamed_to_header(lp, &atom.into())),
                },
            };
            let version = self.version_at(lp, families, collection)?;
            let index = self.at_header(lp, families, &index)?;
            Some(self.facts.content(version, &Measure::Element, &index))
        })
    }

    /// The indexes at which a loop uses a family, as far as its header's variables tell them.
    pub(super) fn cursors(&mut self, lp: &Loop, uses: &[&Use]) -> Vec<Linear> {
        let mut found = IndexSet::new();
        for own in uses {
            let index = self.seen_from_header(lp, &own.index, &mut { limits::EARLIER_VERSIONS });
            if index.atoms().any(|atom| !self.is_fixed(lp, atom)) {
                found.insert(index);
            }
        }
        found.into_iter().take(limits::CURSORS).collect()
    }

    /// Whether an index moves down in every iteration.
    pub(super) fn is_falling(&mut self, lp: &Loop, index: &Linear) -> bool {
        let next = lp.latches.first().and_then(|&latch| self.after_edge(lp.header, index, latch));
        next.is_some_and(|next| self.facts.terms.is_evident(&(&next - index).denied()))
    }
}
