//! Fetches an element once, before a loop whose every step reads the same one.
//!
//! An `Int` is then tested to be small only once, and an element that bounds the loop lets its steps
//! be counted. LLVM takes care of the others.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Builder, Edge, Function, Inst, Op, Step, Terminator, Value};
use indexmap::IndexMap;

use crate::edit::{self, Duplicate, Recompute};
use crate::loops::{each_loop, is_small_innermost, preheader};
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 100;

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let is_plain = is_small_innermost(function, analyses, id, LARGEST_LOOP)
            && edit::can_duplicate(function, analyses.cfg.blocks_of(id));
        is_plain && in_loop(function, analyses, id).is_some()
    })
}

struct Fetcher<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    as_written: Edge,
    indexes: Recompute<'a>,
    /// By collection and index.
    fetched: IndexMap<(Value, Value), Value>,
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> Option<()> {
    let wanted = wanted(function, analyses, id);
    (!wanted.is_empty()).then_some(())?;
    let preheader = preheader(analyses, id);
    let as_written = edit::edge_of(function, preheader);
    let (indexes, fetched) = (Recompute::new(analyses, id), IndexMap::new());
    let mut fetcher = Fetcher { analyses, id, as_written, indexes, fetched };
    let stand_ins = edit::try_ending(function, preheader, |b| {
        let elements: IndexMap<Value, Value> =
            wanted.into_iter().filter_map(|read| Some((read, fetcher.fetch(b, read)?))).collect();
        (!elements.is_empty()).then(|| fetcher.copy_loop(b, &elements))
    })?;
    edit::repair(function, stand_ins);
    Some(())
}

/// The numbers that every step reads from a collection, and that would be worth having early.
fn wanted(function: &Function, analyses: &Analyses, id: LoopId) -> Vec<Value> {
    let mut wanted = Vec::new();
    for &block in analyses.cfg.blocks_of(id) {
        if !analyses.cfg.latches(id).all(|latch| analyses.cfg.dominates(block, latch)) {
            continue;
        }
        let data = &function.blocks[block];
        let test = match data.end {
            Terminator::Branch { condition, .. } if block == analyses.cfg.header(id) => {
                analyses.inst(function, condition)
            }
            _ => None,
        };
        let is_bound = |value: Value| {
            test.is_some_and(|test| {
                test.args.iter().any(|&arg| analyses.uncast(function, arg) == value)
            })
        };
        let reads =
            data.insts.iter().filter(|inst| reads_element(inst)).map(|inst| inst.results[0]);
        wanted.extend(reads.filter(|&read| {
            function.ty(read).range().is_some() && (is_bound(read) || function.ty(read).is_tagged())
        }));
    }
    wanted
}

fn reads_element(inst: &Inst) -> bool {
    matches!(&inst.op, Op::Get(path) if path[..] == [Step::Index])
}

impl Fetcher<'_> {
    /// `None`, and nothing is tested, unless the value is the same in every step.
    fn fetch(&mut self, b: &mut Builder, value: Value) -> Option<Value> {
        if !self.analyses.is_inside(self.id, value) {
            return Some(value);
        }
        let read =
            self.analyses.inst(&b.function, value).filter(|inst| reads_element(inst))?.clone();
        let index = self.indexes.value(b, read.args[1])?;
        b.ty(read.args[0]).element()?;
        let root = self.fetch(b, read.args[0])?;
        Some(
            *self
                .fetched
                .entry((root, index))
                .or_insert_with(|| edit::fetch_element(b, root, index, &self.as_written)),
        )
    }

    /// Enters a copy of the loop that has the elements at hand, and gives the values that stand for the
    /// loop's.
    fn copy_loop(&self, b: &mut Builder, elements: &IndexMap<Value, Value>) -> Vec<(Value, Value)> {
        let copy = Duplicate::new(&mut b.function, self.analyses.cfg.blocks_of(self.id));
        b.jump(copy.blocks[&self.as_written.to], self.as_written.args.clone());
        let elements: IndexMap<Value, Value> =
            elements.iter().map(|(read, &element)| (copy.values[read], element)).collect();
        for &twin in copy.blocks.values() {
            for inst in &mut b.function.blocks[twin].insts {
                if let Some(&element) = inst.results.first().and_then(|read| elements.get(read)) {
                    *inst = Inst::new(Op::Cast, &[element], &inst.results, inst.origin);
                }
            }
        }
        copy.values.into_iter().collect()
    }
}
