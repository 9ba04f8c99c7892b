//! Which values borrow, and from whom.
//!
//! A loaded element or a slice borrows from its collection. A block's parameter and a call's result
//! borrow where [`Borrowing`](crate::Borrowing) says so: from the owners of all that the parameter is
//! given, and from some of the call's arguments.

use la_arena::ArenaMap;
use smallvec::{SmallVec, smallvec};

use super::uses::{self, Use, is_managed};
use crate::analysis::cfg::Cfg;
use crate::{Block, Function, Gives, Inst, Op, Passing, Program, Terminator, Ty, Value};

pub(crate) struct Lenders {
    /// Has every value that owns nothing. A constant or a function's parameter has no lender here,
    /// as it outlives the call.
    borrowed: ArenaMap<Value, SmallVec<[Value; 1]>>,
}

impl Lenders {
    pub fn new(function: &Function, cfg: &Cfg, program: &Program) -> Self {
        let mut lenders = Self { borrowed: ArenaMap::new() };
        for (&param, &passing) in function.params().iter().zip(&function.passing) {
            if passing == Passing::Borrowed {
                lenders.borrowed.insert(param, SmallVec::new());
            }
        }
        for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
            lenders.add_results(function, inst, program);
        }
        let params = cfg.order[1..].iter().flat_map(|&block| Param::all(function, block));
        let params = params.filter(|param| function.borrowing.merges.contains(&param.value));
        let params: Vec<_> = params.collect();
        lenders.borrowed.extend(params.iter().map(|param| (param.value, SmallVec::new())));
        // A value that goes round a loop can bring further owners.
        while lenders.add_sources(function, cfg, &params) {}
        lenders
    }

    fn add_results(&mut self, function: &Function, inst: &Inst, program: &Program) {
        match (&inst.op, inst.op.info().gives) {
            (Op::Call(callee), _) => {
                let Some(callee) = program.functions.get(callee) else { return };
                for (&output, params) in &callee.borrowing.results {
                    let arguments = params.iter().map(|&param| inst.args[param]);
                    self.borrowed.insert(inst.results[output], arguments.collect());
                }
            }
            (Op::Beside(_), _) => {
                self.borrowed.insert(inst.results[1], smallvec![inst.subject(), inst.results[0]]);
            }
            (_, Gives::Constant) => _ = self.borrowed.insert(inst.result(), SmallVec::new()),
            (_, Gives::Part) if is_managed(function, inst.result()) => {
                self.borrowed.insert(inst.result(), smallvec![inst.subject()]);
            }
            _ => {}
        }
    }

    fn add_sources(&mut self, function: &Function, cfg: &Cfg, params: &[Param]) -> bool {
        let mut changed = false;
        for param in params {
            let links = param.arguments(function, cfg).flat_map(|given| self.chain(given));
            let is_source =
                |link: &Value| !self.is_borrowed(*link) || function.params().contains(link);
            let mut sources: SmallVec<_> = links.filter(is_source).collect();
            sources.sort_unstable();
            sources.dedup();
            changed |= self.borrowed.insert(param.value, sources.clone()) != Some(sources);
        }
        changed
    }

    pub fn make_owner(&mut self, value: Value) {
        self.borrowed.remove(value);
    }

    pub fn is_borrowed(&self, value: Value) -> bool {
        self.borrowed.contains_idx(value)
    }

    /// The values of this function that the value lies in directly.
    pub fn of(&self, value: Value) -> &[Value] {
        self.borrowed.get(value).map_or(&[], |lenders| lenders)
    }

    /// The value, and then all that it lies in, from the inside out. It skips what lies between a
    /// block's parameter and its owners or the function's parameters.
    pub fn chain(&self, value: Value) -> SmallVec<[Value; 4]> {
        let mut chain: SmallVec<[Value; 4]> = smallvec![value];
        let mut next = 0;
        while let Some(&link) = chain.get(next) {
            for &lender in self.of(link) {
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

    /// The values whose own memory a copy of this one may share: itself, and what it is a run of.
    pub fn sharing_memory(&self, function: &Function, value: Value) -> impl Iterator<Item = Value> {
        let ty = function.ty(value);
        let is_whole = move |link: Value| match (ty, function.ty(link)) {
            (Ty::View(own), Ty::List(theirs)) => own == theirs,
            (_, list @ Ty::List(_)) => ty.has_owner() && list.has_owner(),
            _ => false,
        };
        self.chain(value).into_iter().filter(move |&link| link == value || is_whole(link))
    }

    /// The operands of a terminator. It only lends one to a parameter or a result that borrows.
    pub fn uses_of_end(&self, function: &Function, end: &Terminator) -> Vec<Use> {
        let mut uses = uses::of_end(function, end);
        for used in &mut uses {
            used.consumes &= match end {
                Terminator::Jump(edge) => {
                    !self.is_borrowed(function.blocks[edge.to].params[used.position])
                }
                _ => !function.borrowing.results.contains_key(&used.position),
            };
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
