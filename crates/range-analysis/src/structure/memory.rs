//! Which stores a read from a collection can see.

use ambit_mir::{
    Access, Bulk, Constant, Inst, Op, Operands, Path, Point, Step, Store, Ty, Value, Values,
};
use smallvec::{SmallVec, smallvec};

use super::Structure;
use crate::limits::{self, Limit};

/// Where the integer or the length that a read finds can have come from.
#[derive(Default)]
pub(crate) struct History {
    /// The versions in which it may have been from the start.
    pub origins: SmallVec<[Value; 2]>,
    /// What may have been stored there since.
    pub stored: SmallVec<[Value; 2]>,
    /// Every version from the origins to the one that is read.
    pub versions: SmallVec<[Value; 8]>,
}

/// A version of a collection, a path into it, and the leaders of the path's operands.
pub(super) type Location = (Value, Path, Values);

/// What a change of a collection means for one read.
enum Effect {
    Unaffected,
    MayStore(Value),
    Unknown,
}

impl Structure<'_> {
    /// `None` if the versions are too many.
    pub(crate) fn history(&self, read: Access) -> Option<History> {
        let mut history = History::default();
        let mut versions: SmallVec<[Value; 8]> = smallvec![read.root];
        let mut next = 0;
        while let Some(&version) = versions.get(next) {
            next += 1;
            let earlier: Values = match self.inst(version) {
                None => {
                    let (block, index) = self.parameter_of(version);
                    self.cfg
                        .predecessors(block)
                        .iter()
                        .map(|&from| self.passed(from, index))
                        .collect()
                }
                Some(change) => match self.effect(change, read) {
                    Effect::Unknown => Values::new(),
                    Effect::Unaffected => smallvec![change.subject()],
                    Effect::MayStore(value) => {
                        history.stored.push(value);
                        smallvec![change.subject()]
                    }
                },
            };
            history.origins.extend(earlier.is_empty().then_some(version));
            for version in earlier {
                versions.extend((!versions.contains(&version)).then_some(version));
                if !self.limits_hit.allows(
                    Limit::ReadVersions,
                    versions.len(),
                    limits::READ_VERSIONS,
                ) {
                    return None;
                }
            }
        }
        Some(History { versions, ..history })
    }

    /// The elements with which a new list or array starts, if the function spells them out.
    pub fn first_elements(&self, origin: Value) -> Option<&[Value]> {
        let inst = self.inst(origin).filter(|_| self.has_plain_elements(origin))?;
        match (&inst.op, inst.view()) {
            (_, Operands::Elements(all) | Operands::Repeat { element: all, .. }) => Some(all),
            (Op::Data(constant), _) if **constant == Constant::Items(Vec::new()) => Some(&[]),
            _ => None,
        }
    }

    /// Whether each element of a collection is one leaf.
    pub fn has_plain_elements(&self, collection: Value) -> bool {
        !matches!(self.function.ty(collection).element(), Some(Ty::Record(_)))
    }

    fn effect(&self, change: &Inst, read: Access) -> Effect {
        match (&change.op, change.view()) {
            (Op::Copy | Op::Cast | Op::Bulk(Bulk::Reserve), _) => Effect::Unaffected,
            (_, Operands::Push { list, element: &[element] })
                if read.index().is_some() && self.has_plain_elements(list) =>
            {
                Effect::MayStore(element)
            }
            (_, Operands::Store(Store { to, value })) if !to.path.is_empty() => {
                // A store further down changes no length on the way to it.
                if to.path.len() > read.path.len() || self.are_apart(to, read) {
                    Effect::Unaffected
                } else if to.path == read.path {
                    Effect::MayStore(value)
                } else {
                    Effect::Unknown
                }
            }
            _ => Effect::Unknown,
        }
    }

    /// Whether two paths part at a field or at a constant index.
    fn are_apart(&self, a: Access, b: Access) -> bool {
        a.steps().zip(b.steps()).any(|steps| match steps {
            ((Step::Field(a), _), (Step::Field(b), _)) => a != b,
            ((Step::Index, &[a]), (Step::Index, &[b])) => {
                self.constant(a).zip(self.constant(b)).is_some_and(|(a, b)| a != b)
            }
            _ => false,
        })
    }

    /// An earlier value with the number that a read gives: what was just stored there, or what was
    /// read there before.
    pub(super) fn already_known(
        &mut self,
        read: Access,
        result: Value,
        point: Point,
    ) -> Option<Value> {
        let leaders = |access: Access| {
            access.operands.iter().map(|&own| self.leader(own)).collect::<Values>()
        };
        let untouched = |&version: &Value| {
            let change = self.inst(version)?;
            matches!(self.effect(change, read), Effect::Unaffected).then(|| change.subject())
        };
        let latest =
            std::iter::successors(Some(read.root), untouched).take(limits::READ_VERSIONS).last()?;
        if let Some(Store { to, value }) = self.inst(latest).and_then(Inst::as_store)
            && to.path == read.path
            && leaders(to) == leaders(read)
        {
            return Some(value);
        }
        if let Some(Operands::Elements(all)) = self.inst(read.root).map(Inst::view)
            && let Some(position) = read.index().and_then(|index| self.constant(index)?.to_usize())
            && self.has_plain_elements(read.root)
        {
            return all.get(position).copied();
        }
        let history = self.history(read).filter(|history| history.stored.is_empty());
        let version = match history.as_ref().map(|history| &history.origins[..]) {
            Some(&[origin]) => origin,
            _ => latest,
        };
        let location = (version, read.path.into(), leaders(read));
        let earlier = self.reads.get(&location).copied();
        let earlier =
            earlier.filter(|&earlier| self.definition_point(earlier).dominates(point, &self.cfg));
        if earlier.is_none() {
            self.reads.insert(location, result);
        }
        earlier
    }

    /// What stands for a table's key: equal integers are one key, but texts of one length are not.
    pub fn key(&self, key: Value) -> Value {
        if self.is_integer(key) { self.leader(key) } else { key }
    }

    /// The slots that the function has asked for with this key in this version of a table.
    pub fn slots(&self, table: Value, key: Value) -> &[Value] {
        self.finds.get(&(table, self.key(key))).map_or(&[], |slots| slots)
    }
}
