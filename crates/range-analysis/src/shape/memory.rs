//! Which stores a read from a collection can see.

use ambit_mir::{Constant, Inst, Op, Path, Point, Step, Ty, Value, Values};
use smallvec::{SmallVec, smallvec};

use super::Shape;

/// How many versions of a collection are searched.
const MOST_VERSIONS: usize = 32;

/// Where the integer or the length that a read finds can have come from.
#[derive(Default)]
pub(crate) struct History {
    /// The versions in which it may have been from the start.
    pub origins: SmallVec<[Value; 2]>,
    /// What may have been stored there since.
    pub stored: SmallVec<[Value; 2]>,
}

/// A version of a collection, a path into it, and the subjects of the path's operands.
pub(super) type Location = (Value, Path, Values);

/// What a change of a collection means for one read.
enum Effect {
    Unaffected,
    MayStore(Value),
    Unknown,
}

impl Shape<'_> {
    /// `None` if the versions are too many.
    pub(crate) fn history(&self, get: &Inst) -> Option<History> {
        let mut history = History::default();
        let mut versions: SmallVec<[Value; 8]> = smallvec![get.args[0]];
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
                Some(change) => match self.effect(change, version, get) {
                    Effect::Unknown => Values::new(),
                    Effect::Unaffected => change.args[..1].into(),
                    Effect::MayStore(value) => {
                        history.stored.push(value);
                        change.args[..1].into()
                    }
                },
            };
            history.origins.extend(earlier.is_empty().then_some(version));
            for version in earlier {
                versions.extend((!versions.contains(&version)).then_some(version));
                if versions.len() > MOST_VERSIONS {
                    return None;
                }
            }
        }
        Some(history)
    }

    /// The elements with which a new list or array starts, if the function spells them out.
    pub fn first_elements(&self, origin: Value) -> Option<&[Value]> {
        let inst = self.inst(origin).filter(|_| self.has_plain_elements(origin))?;
        match &inst.op {
            Op::Elements => Some(&inst.args),
            Op::Repeat => Some(&inst.args[1..]),
            Op::Data(constant) if **constant == Constant::Items(Vec::new()) => Some(&[]),
            _ => None,
        }
    }

    /// Whether each element of a collection is one leaf.
    pub fn has_plain_elements(&self, collection: Value) -> bool {
        !matches!(self.function.ty(collection).element(), Some(Ty::Record(_)))
    }

    fn effect(&self, change: &Inst, version: Value, get: &Inst) -> Effect {
        let Op::Get(read) = &get.op else { return Effect::Unknown };
        let last = change.args.last().copied();
        match (&change.op, last) {
            (Op::Copy | Op::Cast, _) => Effect::Unaffected,
            (Op::Push, Some(last))
                if read[..] == [Step::Index] && self.has_plain_elements(version) =>
            {
                Effect::MayStore(last)
            }
            (Op::Set(written), Some(last)) if !written.is_empty() => {
                // A store further down changes no length on the way to it.
                if written.len() > read.len()
                    || self.are_apart((written, &change.args[1..]), (read, &get.args[1..]))
                {
                    Effect::Unaffected
                } else if written == read {
                    Effect::MayStore(last)
                } else {
                    Effect::Unknown
                }
            }
            _ => Effect::Unknown,
        }
    }

    /// Whether two paths part at a field or at a constant index.
    fn are_apart(
        &self,
        (a, mut of_a): (&Path, &[Value]),
        (b, mut of_b): (&Path, &[Value]),
    ) -> bool {
        a.iter().zip(b).any(|(a, b)| {
            let apart = match (a, b) {
                (Step::Field(a), Step::Field(b)) => a != b,
                (Step::Index, Step::Index) => {
                    self.constant(of_a[0]).zip(self.constant(of_b[0])).is_some_and(|(a, b)| a != b)
                }
                _ => false,
            };
            (of_a, of_b) = (&of_a[a.arity()..], &of_b[b.arity()..]);
            apart
        })
    }

    /// An earlier value with the number that a read gives: what was just stored there, or what was
    /// read there before.
    pub(super) fn already_known(&mut self, get: &Inst, place: Point) -> Option<Value> {
        let Op::Get(path) = &get.op else { return None };
        let operands =
            |inst: &Inst| inst.args[1..].iter().map(|&arg| self.subject(arg)).collect::<Values>();
        let read = operands(get);
        if let Some(set) = self.inst(get.args[0])
            && matches!(&set.op, Op::Set(written) if written == path)
            && operands(set).starts_with(&read)
        {
            return set.args.last().copied();
        }
        let history = self.history(get).filter(|history| history.stored.is_empty());
        let version = match history.as_ref().map(|history| &history.origins[..]) {
            Some(&[origin]) => origin,
            _ => get.args[0],
        };
        let location = (version, path.clone(), read);
        let earlier = self.reads.get(&location).copied();
        let earlier = earlier.filter(|&earlier| self.birth(earlier).dominates(place, &self.cfg));
        if earlier.is_none() {
            self.reads.insert(location, get.results[0]);
        }
        earlier
    }

    /// What stands for a table's key: equal integers are one key, but texts of one length are not.
    pub fn key(&self, key: Value) -> Value {
        if self.is_integer(key) { self.subject(key) } else { key }
    }

    /// The slots that the function has asked for with this key in this version of a table.
    pub fn slots(&self, table: Value, key: Value) -> &[Value] {
        self.finds.get(&(table, self.key(key))).map_or(&[], |slots| slots)
    }
}
