//! An instruction's operands by name.
//!
//! [`Inst::args`] is a flat list, which suits code that renames or counts operands. Code that cares
//! what an operand means matches on [`Inst::view`], or asks for one kind, as with [`Inst::as_load`].

use crate::{Arith, CompareOp, Inst, Op, Step, Test, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operands<'a> {
    /// An [`Op::Arith`] with two operands.
    Arith(Binary<Arith>),
    Compare(Binary<CompareOp>),
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// An [`Op::Check`], or an [`Op::Assume`], which shows nothing.
    Test(Tested<'a>),
    /// An [`Op::Get`].
    Load(Access<'a>),
    /// An [`Op::Set`].
    Store(Store<'a>),
    Take {
        from: Access<'a>,
        part: Value,
    },
    Restore(Store<'a>),
    /// The leaves of one element after another.
    Elements(&'a [Value]),
    Repeat {
        count: Value,
        element: &'a [Value],
    },
    Push {
        list: Value,
        element: &'a [Value],
    },
    Truncate {
        list: Value,
        length: Value,
    },
    Find {
        table: Value,
        key: Value,
    },
    NextSlot {
        table: Value,
        slot: Value,
    },
    Insert {
        table: Value,
        key: Value,
        value: &'a [Value],
    },
    Remove {
        table: Value,
        slot: Value,
    },
    /// Any other operation. Its operands are like a call's arguments; see also [`Inst::subject`].
    Plain(&'a [Value]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binary<Operator> {
    pub op: Operator,
    pub left: Value,
    pub right: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tested<'a> {
    pub test: &'a Test,
    /// As many as [`Test::arity`].
    pub tested: &'a [Value],
    /// The values in the trap's message.
    pub shown: &'a [Value],
}

/// A part of a collection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access<'a> {
    pub root: Value,
    pub path: &'a [Step],
    /// The indexes, slots and bounds that the path's steps take, in order.
    pub operands: &'a [Value],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store<'a> {
    pub to: Access<'a>,
    pub value: Value,
}

impl<'a> Access<'a> {
    /// Each step with its own operands.
    pub fn steps(self) -> impl Iterator<Item = (Step, &'a [Value])> {
        let mut rest = self.operands;
        self.path.iter().map(move |&step| {
            let (own, later) = rest.split_at(step.arity());
            rest = later;
            (step, own)
        })
    }

    /// The `i` of a plain `root[i]`.
    pub fn index(self) -> Option<Value> {
        self.first_index().filter(|_| self.path.len() == 1)
    }

    /// The `i` of `root[i]`, whatever follows it.
    pub fn first_index(self) -> Option<Value> {
        (self.path.first() == Some(&Step::Index)).then(|| self.operands[0])
    }

    /// The start and the end, if the path ends in a slice.
    pub fn slice_bounds(self) -> Option<(Value, Value)> {
        match (self.path.last(), self.operands) {
            (Some(Step::Slice), &[.., start, end]) => Some((start, end)),
            _ => None,
        }
    }
}

impl Inst {
    pub fn view(&self) -> Operands<'_> {
        match (&self.op, &self.args[..]) {
            (&Op::Arith(op), &[left, right]) => Operands::Arith(Binary { op, left, right }),
            (&Op::Compare(op), &[left, right]) => Operands::Compare(Binary { op, left, right }),
            (Op::Select, &[condition, then, otherwise]) => {
                Operands::Select { condition, then, otherwise }
            }
            (Op::Check(test, _) | Op::Assume(test), all) => {
                let (tested, shown) = all.split_at(test.arity());
                Operands::Test(Tested { test, tested, shown })
            }
            (Op::Get(path), &[root, ref operands @ ..]) => {
                Operands::Load(Access { root, path, operands })
            }
            (Op::Set(path), &[root, ref operands @ .., value]) => {
                Operands::Store(Store { to: Access { root, path, operands }, value })
            }
            (Op::Take(path), &[root, ref operands @ ..]) => {
                Operands::Take { from: Access { root, path, operands }, part: self.results[1] }
            }
            (Op::Restore(path), &[root, ref operands @ .., value]) => {
                Operands::Restore(Store { to: Access { root, path, operands }, value })
            }
            (Op::Elements, leaves) => Operands::Elements(leaves),
            (Op::Repeat, &[count, ref element @ ..]) => Operands::Repeat { count, element },
            (Op::Push, &[list, ref element @ ..]) => Operands::Push { list, element },
            (Op::Truncate, &[list, length]) => Operands::Truncate { list, length },
            (Op::Find, &[table, key]) => Operands::Find { table, key },
            (Op::NextSlot, &[table, slot]) => Operands::NextSlot { table, slot },
            (Op::Insert, &[table, key, ref value @ ..]) => Operands::Insert { table, key, value },
            (Op::Remove, &[table, slot]) => Operands::Remove { table, slot },
            (_, all) => Operands::Plain(all),
        }
    }

    /// What the instruction works on: its only operand, or the collection, text or bit pattern
    /// that comes first.
    pub fn subject(&self) -> Value {
        self.args[0]
    }

    pub fn subject_mut(&mut self) -> &mut Value {
        &mut self.args[0]
    }

    /// The only result; of an [`Op::Take`], the new root.
    pub fn result(&self) -> Value {
        self.results[0]
    }

    /// Whether an [`Op::Arith`] consumes the operand at this position; see [`Inst::takes`].
    pub fn takes_over(&self, position: usize) -> bool {
        position < 8 && self.takes >> position & 1 == 1
    }

    pub fn as_arith(&self) -> Option<Binary<Arith>> {
        if let Operands::Arith(binary) = self.view() { Some(binary) } else { None }
    }

    pub fn as_compare(&self) -> Option<Binary<CompareOp>> {
        if let Operands::Compare(binary) = self.view() { Some(binary) } else { None }
    }

    pub fn as_test(&self) -> Option<Tested<'_>> {
        if let Operands::Test(tested) = self.view() { Some(tested) } else { None }
    }

    pub fn as_load(&self) -> Option<Access<'_>> {
        if let Operands::Load(access) = self.view() { Some(access) } else { None }
    }

    pub fn as_store(&self) -> Option<Store<'_>> {
        if let Operands::Store(store) = self.view() { Some(store) } else { None }
    }

    /// The part that a `Get`, `Set`, `Take` or `Restore` reaches.
    pub fn access(&self) -> Option<Access<'_>> {
        match self.view() {
            Operands::Load(access)
            | Operands::Take { from: access, .. }
            | Operands::Store(Store { to: access, .. })
            | Operands::Restore(Store { to: access, .. }) => Some(access),
            _ => None,
        }
    }
}
