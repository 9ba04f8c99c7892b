//! Writes a loop's invariants as code, so that `--keep-checks` can test them at its header.

use ambit_interval::Interval;
use ambit_mir::analysis::cfg::{Cfg, LoopId};
use ambit_mir::{Arith, Block, Builder, Terminator, Ty, Value};
use rustc_hash::FxHashMap;

use crate::solver::{Atom, Linear, Term, Terms};
use crate::structure::Quantity;

/// Computes sums of atoms at the end of a builder's block.
pub(super) struct Evaluator<'a> {
    terms: &'a Terms,
    cfg: &'a Cfg,
    /// The parameter that counts each loop's iterations.
    counters: FxHashMap<LoopId, Value>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, cfg: &'a Cfg) -> Self {
        Self { terms, cfg, counters: FxHashMap::default() }
    }

    /// `None` for a sum with a ceiling or a ratio, which the program cannot safely compute.
    pub fn sum(&mut self, b: &mut Builder, sum: &Linear) -> Option<Value> {
        let mut total = b.int(&sum.constant);
        for (atom, factor) in sum.terms() {
            let value = self.atom(b, *atom)?;
            let multiple = b.arith_by(Arith::Mul, value, factor);
            total = b.arith(Arith::Add, &[total, multiple]);
        }
        Some(total)
    }

    fn atom(&mut self, b: &mut Builder, atom: Atom) -> Option<Value> {
        match self.terms.term(atom) {
            &Term::Quantity(Quantity::Own(value)) => measured(b, value),
            &Term::Iterations(id) => {
                let header = self.cfg.loops[id].header;
                Some(*self.counters.entry(id).or_insert_with(|| b.param(header, Ty::unsigned(64))))
            }
            Term::Quotient(dividend, divisor) => {
                let dividend = self.sum(b, dividend)?;
                Some(b.arith_by(Arith::Div, dividend, divisor))
            }
            Term::Min(left, right) => {
                let operands = [self.sum(b, left)?, self.sum(b, right)?];
                Some(b.arith(Arith::Min, &operands))
            }
            Term::Product(factors) => factors.iter().try_fold(b.int(1), |all, &factor| {
                let factor = self.atom(b, factor)?;
                Some(b.arith(Arith::Mul, &[all, factor]))
            }),
            Term::Quantity(Quantity::Elements(_))
            | Term::Ratio(..)
            | Term::Applied(..)
            | Term::Position(_)
            | Term::Content(..)
            | Term::Slot(_) => None,
        }
    }

    /// Passes each counter its value on every edge to its header.
    pub fn finish(self, b: &mut Builder) {
        let mut counters: Vec<(LoopId, Value)> = self.counters.into_iter().collect();
        counters.sort();
        for (id, counter) in counters {
            for &from in self.cfg.predecessors(self.cfg.loops[id].header) {
                b.block = from;
                let count =
                    if self.cfg.contains(id, from) { following(b, counter) } else { b.int(0) };
                pass(b, from, count);
            }
        }
    }
}

/// An integer itself, or a collection's length.
pub(crate) fn number_of(b: &mut Builder, value: Value) -> Value {
    if b.ty(value).range().is_some() { value } else { b.len(value) }
}

/// [`number_of`], unless no instruction gives the length that the analysis knows.
pub(super) fn measured(b: &mut Builder, value: Value) -> Option<Value> {
    let is_opaque = matches!(b.ty(value), Ty::Parts | Ty::Box(_) | Ty::Record(_));
    (!is_opaque).then(|| number_of(b, value))
}

fn following(b: &mut Builder, counter: Value) -> Value {
    let next = b.arith_by(Arith::Add, counter, 1);
    b.fit(next, &Interval::unsigned(64), ambit_mir::Mode::Wrap)
}

fn pass(b: &mut Builder, from: Block, value: Value) {
    if let Terminator::Jump(edge) = &mut b.function.blocks[from].end {
        edge.args.push(value);
    }
}
