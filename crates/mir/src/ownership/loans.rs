//! Which collections have a part lent out, and which arrays and views lie in such a part.
//!
//! A loan lasts from an [`Op::Take`] to its [`Op::Restore`]. Inlining can put any code between the
//! two, so both the collection and the part may pass through block parameters meanwhile.

use std::collections::BTreeSet;

use la_arena::ArenaMap;

use super::lenders::Param;
use crate::analysis::cfg::Cfg;
use crate::{Function, Inst, Op, Operands, Program, Ty, Value};

/// A loan is named by the part that its `Take` gives. Where paths meet, it may be one of several.
type Loan = BTreeSet<Value>;

#[derive(Default)]
pub(crate) struct Loans {
    /// For a collection with a hole in it: its open loans, the latest last.
    open: ArenaMap<Value, Vec<Loan>>,
    /// For an array or a view in a lent part's memory: that part.
    residents: ArenaMap<Value, Value>,
}

impl Loans {
    pub fn new(function: &Function, cfg: &Cfg, program: &Program) -> Self {
        let mut loans = Self::default();
        for &block in &cfg.order {
            // A back edge brings the same loans as the entry. If it brings an array that lies
            // elsewhere, to call the parameter a resident only errs on the safe side.
            let earlier = |from: &&_| cfg.position(**from) < cfg.position(block);
            for param in Param::all(function, block) {
                let sources = cfg.predecessors(block).iter().filter(earlier);
                let given = sources.map(|&from| function.blocks[from].end.args()[param.index]);
                loans.merge(param.value, &given.collect::<Vec<_>>());
            }
            for inst in &function.blocks[block].insts {
                loans.follow(function, inst, program);
            }
        }
        loans
    }

    fn merge(&mut self, param: Value, given: &[Value]) {
        let mut merged: Vec<Loan> = Vec::new();
        for open in given.iter().filter_map(|&value| self.open.get(value)) {
            merged.resize(merged.len().max(open.len()), Loan::new());
            merged.iter_mut().zip(open).for_each(|(all, loan)| all.extend(loan));
        }
        if !merged.is_empty() {
            self.open.insert(param, merged);
        }
        // Arrays that lie in different places are moved into the parameter's own memory.
        if let Some(part) = given.first().and_then(|&first| self.part_holding(first))
            && given.iter().all(|&value| self.part_holding(value) == Some(part))
        {
            self.residents.insert(param, part);
        }
    }

    fn follow(&mut self, function: &Function, inst: &Inst, program: &Program) {
        let open_before = |root: Value| self.open.get(root).cloned().unwrap_or_default();
        match inst.view() {
            Operands::Take { from, part } => {
                let open = [open_before(from.root), vec![Loan::from([part])]].concat();
                self.open.insert(inst.result(), open);
                if matches!(function.ty(part), Ty::Array(..) | Ty::InoutView(_)) {
                    self.residents.insert(part, part);
                }
            }
            Operands::Restore(store) => {
                let mut open = open_before(store.to.root);
                open.pop();
                if !open.is_empty() {
                    self.open.insert(inst.result(), open);
                }
            }
            _ => {}
        }
        for (result, operand) in program.changed_in_place(function, inst) {
            if let Some(part) = self.part_holding(operand) {
                self.residents.insert(result, part);
            }
        }
    }

    /// Whether a part of the collection is lent out.
    pub fn is_lending(&self, value: Value) -> bool {
        self.open.contains_idx(value)
    }

    /// The lent part in whose memory the array or view lies.
    pub fn part_holding(&self, value: Value) -> Option<Value> {
        self.residents.get(value).copied()
    }

    /// Whether the instruction gives back the memory that the value lies in.
    pub fn is_evicted_by(&self, value: Value, inst: &Inst) -> bool {
        let loan = || self.open.get(inst.subject())?.last();
        matches!(inst.op, Op::Restore(_))
            && self.part_holding(value).zip(loan()).is_some_and(|(part, loan)| loan.contains(&part))
    }
}
