//! Functions as control-flow graphs in SSA form, with block parameters.
//!
//! The graph is reducible. Until ownership is added, it is purely functional: changing a
//! collection gives a new value, so a fact about a value never ends.
//!
//! An integer may be passed (to a block, a call, a return or memory) wherever its value is known
//! to fit, whatever its own range. Once ownership is added, both sides agree on being tagged.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ambit_hir::{ItemId, Span};
use ambit_types::trap::Failure;
use la_arena::{Arena, Idx};
use smallvec::SmallVec;

use crate::{Op, Ty};

pub type Value = Idx<ValueData>;
pub type Block = Idx<BlockData>;
pub type Values = SmallVec<[Value; 3]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Arc<str>,
    pub origin: Origin,
    /// Whether the source declares it `proven`.
    pub is_proven: bool,
    /// Its parameters are the function's; no edge leads to it.
    pub entry: Block,
    /// One for each parameter.
    pub passing: Vec<Passing>,
    /// The leaves of the result, then the final leaves of each `inout` parameter.
    pub results: Vec<Output>,
    pub borrowing: Borrowing,
    pub values: Arena<ValueData>,
    /// Blocks that the entry does not reach are garbage.
    pub blocks: Arena<BlockData>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    /// The caller keeps the value. An array or a view is only read.
    Borrowed,
    /// The callee takes the value over, and may change an array's or an `inout` view's memory.
    Owned,
}

/// What borrows where an owner is usual. It is empty until ownership is added.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Borrowing {
    /// Results, each with the parameters that it may lie in.
    pub results: BTreeMap<usize, BTreeSet<usize>>,
    /// Parameters of blocks.
    pub merges: BTreeSet<Value>,
    /// Results that are `inout` lists, which come in unshared and keep their address and length.
    pub in_place: BTreeSet<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub ty: Ty,
    /// The parameter whose final value this is. An array or an `inout` view ends up in that parameter's own
    /// memory, with the same length.
    pub inout: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueData {
    pub ty: Ty,
    /// How the source names it, such as `total` or `reader.at`.
    pub name: Option<Arc<str>>,
    pub origin: Origin,
}

/// A stretch of source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub item: ItemId,
    /// Relative to the item.
    pub span: Span,
    /// Whether it lies in a function of the standard library. A trap there is reported at the
    /// user's call.
    pub is_std: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub end: Terminator,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inst {
    pub op: Op,
    pub args: Values,
    pub results: Values,
    /// Where a trap is reported, `number too large` included.
    pub origin: Origin,
    /// For [`Op::Arith`] after ownership: bit `i` is set if the instruction takes over the tagged
    /// operand `i`, which it may reuse and must otherwise release.
    pub takes: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(Edge),
    /// Each target has this block as its only predecessor, and no parameters.
    Branch {
        condition: Value,
        then: Block,
        otherwise: Block,
        odds: Odds,
    },
    Return(Vec<Value>),
    /// A check that failed: an `assert`, an `unwrap`, a missing key. It is proved when the block
    /// cannot be reached. Shows integers, floats and texts.
    Trap {
        failure: Arc<Failure>,
        shown: Vec<Value>,
        origin: Origin,
    },
    /// After `exit`, or proved never to be reached.
    Unreachable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub to: Block,
    pub args: Vec<Value>,
}

/// How often a branch's condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Odds {
    Unknown,
    Likely,
    Unlikely,
}

impl Origin {
    /// The item's name.
    pub fn of(db: &dyn ambit_hir::Db, item: ItemId) -> Self {
        Self {
            item,
            span: item.name_span(db).span,
            is_std: ambit_types::eval::is_std_code(db, item),
        }
    }
}

impl Function {
    pub fn params(&self) -> &[Value] {
        &self.blocks[self.entry].params
    }

    pub fn ty(&self, value: Value) -> &Ty {
        &self.values[value].ty
    }
}

impl Terminator {
    pub fn successors(&self) -> SmallVec<[Block; 2]> {
        match self {
            Self::Jump(edge) => [edge.to].into_iter().collect(),
            Self::Branch { then, otherwise, .. } => [*then, *otherwise].into(),
            Self::Return(_) | Self::Trap { .. } | Self::Unreachable => SmallVec::new(),
        }
    }

    pub fn args(&self) -> &[Value] {
        match self {
            Self::Jump(Edge { args, .. }) | Self::Return(args) | Self::Trap { shown: args, .. } => {
                args
            }
            Self::Branch { condition, .. } => std::slice::from_ref(condition),
            Self::Unreachable => &[],
        }
    }

    pub fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Jump(Edge { args, .. }) | Self::Return(args) | Self::Trap { shown: args, .. } => {
                args
            }
            Self::Branch { condition, .. } => std::slice::from_mut(condition),
            Self::Unreachable => &mut [],
        }
    }
}
