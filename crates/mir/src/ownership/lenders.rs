//! Which values borrow, and from whom.
//!
//! A loaded element or view borrows from its collection. So does a block parameter that is given
//! such views: it borrows from the owners of all of them.

use la_arena::ArenaMap;
use smallvec::{SmallVec, smallvec};

use super::uses::{self, Use, is_managed};
use crate::analysis::cfg::Cfg;
use crate::{Block, Function, Gives, Passing, Terminator, Ty, Value};

pub(crate) struct Lenders {
    /// Has every value that owns nothing. A constant or a function's parameter has no lender here,
    /// as it outlives the call.
    borrowed: ArenaMap<Value, SmallVec<[Value; 1]>>,
}

impl Lenders {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let mut lenders = Self { borrowed: ArenaMap::new() };
        for (&param, &passing) in function.params().iter().zip(&function.passing) {
            if passing == Passing::Borrowed {
                lenders.borrowed.insert(param, SmallVec::new());
            }
        }
        for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
            match inst.op.info().gives {
                Gives::Constant => _ = lenders.borrowed.insert(inst.result(), SmallVec::new()),
                Gives::Part if is_managed(function, inst.result()) => {
                    lenders.borrowed.insert(inst.result(), smallvec![inst.subject()]);
                }
                _ => {}
            }
        }
        let params = cfg.order[1..].iter().flat_map(|&block| view_params(function, block));
        let params: Vec<_> = params.collect();
        // A view that goes round a loop can bring further owners.
        while lenders.add_owners(function, cfg, &params) {}
        lenders
    }

    fn add_owners(&mut self, function: &Function, cfg: &Cfg, params: &[Param]) -> bool {
        let mut changed = false;
        for param in params {
            let given: Vec<Value> = param.arguments(function, cfg).collect();
            if !given.iter().any(|&view| self.is_borrowed(view)) {
                continue;
            }
            let mut owners: SmallVec<_> =
                given.iter().flat_map(|&view| self.owners(view)).collect();
            owners.retain(|owner| *owner != param.value);
            owners.sort_unstable();
            owners.dedup();
            changed |= self.borrowed.insert(param.value, owners.clone()) != Some(owners);
        }
        changed
    }

    pub fn is_borrowed(&self, value: Value) -> bool {
        self.borrowed.contains_idx(value)
    }

    /// Whether the value lies in another value of this function.
    pub fn has_lender(&self, value: Value) -> bool {
        self.borrowed.get(value).is_some_and(|lenders| !lenders.is_empty())
    }

    /// The value, and then all that it lies in, from the inside out. It skips what lies between a
    /// parameter and its owners.
    pub fn chain(&self, value: Value) -> SmallVec<[Value; 4]> {
        let mut chain: SmallVec<[Value; 4]> = smallvec![value];
        let mut next = 0;
        while let Some(&link) = chain.get(next) {
            for &lender in self.borrowed.get(link).into_iter().flatten() {
                if !chain.contains(&lender) {
                    chain.push(lender);
                }
            }
            next += 1;
        }
        chain
    }

    /// The owned values that must be alive for the value to be used: itself, unless it borrows.
    pub fn owners(&self, value: Value) -> impl Iterator<Item = Value> {
        self.chain(value).into_iter().filter(|&link| !self.is_borrowed(link))
    }

    /// The operands of a terminator. A jump only lends a view to a parameter that borrows.
    pub fn uses_of_end(&self, function: &Function, end: &Terminator) -> Vec<Use> {
        let mut uses = uses::of_end(function, end);
        if let Terminator::Jump(edge) = end {
            for used in &mut uses {
                used.consumes &= !self.is_borrowed(function.blocks[edge.to].params[used.position]);
            }
        }
        uses
    }
}

/// A block's parameter.
#[derive(Clone, Copy)]
pub(crate) struct Param {
    pub block: Block,
    pub index: usize,
    pub value: Value,
}

impl Param {
    pub fn all(function: &Function, block: Block) -> impl Iterator<Item = Self> {
        let params = function.blocks[block].params.iter().enumerate();
        params.map(move |(index, &value)| Self { block, index, value })
    }

    /// What each predecessor passes.
    pub fn arguments(self, function: &Function, cfg: &Cfg) -> impl Iterator<Item = Value> {
        let sources = cfg.predecessors(self.block).iter();
        sources.map(move |&from| function.blocks[from].end.args()[self.index])
    }
}

pub(super) fn view_params(function: &Function, block: Block) -> impl Iterator<Item = Param> {
    Param::all(function, block)
        .filter(|param| matches!(function.ty(param.value), Ty::View(_) | Ty::InoutView(_)))
}
