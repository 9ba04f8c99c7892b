//! Infers a range for each parameter, result, element and field in memory, over the whole program.
//!
//! ```text
//! var parent = List(Int)()                       var parent = List(0...1999)()
//! for i in 0..<2000 { parent.push(i) }     =>    ...
//! parent[a] = parent[b]                          a copy of two bytes, with no tag and no owner
//! ```
//!
//! Each of these is a *slot*; [`memory`] says which collections share one. The slots start as small
//! as can be. A function is analysed as if all that it reads lay in them, and each slot grows to hold
//! what the function writes, until none has to. By induction over a run, no value then ever lies
//! outside its slot. This is interprocedural range propagation (Patterson, "Accurate Static Branch
//! Prediction by Value Range Propagation", 1995), with widening to a few widths. [`growth`] then
//! bounds some of the elements that this leaves open.

mod flows;
mod growth;
mod memory;
mod retype;

use ambit_interval::{Interval, Number};
use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::{Function, Program, Ty, parallel};
use ambit_range_analysis::{Analysis, Effort, Summaries, analyse};
use rustc_hash::FxHashMap;

use self::flows::{Flows, FunctionId, Slot};
use self::memory::Memory;
use super::{Ranges, choices};
use crate::checks;
use crate::machine::is_word;

/// How often a slot grows by just what is needed. After that it grows to the next of [`WIDTHS`].
const EXACT_GROWTHS: u8 = 3;
const WIDTHS: [u32; 4] = [15, 31, 50, 62];
/// From this round on, a slot that grows gives up that end.
const LAST_CAREFUL_ROUND: usize = 12;
/// The inference gives up after so many.
const MOST_ROUNDS: usize = 24;
/// What one inference proves within a function can narrow what that function writes.
const MOST_INFERENCES: usize = 2;

type SlotRanges = FxHashMap<Slot, Interval>;

impl Ranges {
    pub(crate) fn across_program(&self, program: &mut Program) {
        for _ in 0..MOST_INFERENCES {
            let (memory, flows) = flows::collect(program);
            let summaries = |callee: &_| self.summaries.get(callee).cloned();
            let Some(ranges) = Inference::new(program, &memory, &flows).solve(&summaries) else {
                return;
            };
            let mut changed = retype::apply(program, &memory, &flows, &ranges);
            changed.retain(|&id| costs(&program.functions[id]) > 0);
            let refreshed = parallel::map(changed, |id| {
                let mut function = program.functions[id].clone();
                self.refresh(&mut function);
                let is_narrower = choices::narrow(&mut function);
                if is_narrower {
                    self.refresh(&mut function);
                }
                (id, function, is_narrower)
            });
            let mut has_gained = false;
            for (id, function, is_narrower) in refreshed {
                let before = costs(&program.functions[id]) + usize::from(is_narrower);
                has_gained |= (1..before).contains(&costs(&function));
                program.functions[id] = function;
            }
            if !has_gained {
                return;
            }
        }
    }
}

/// How many checks, and integers that no register holds, narrower ranges could still remove.
fn costs(function: &Function) -> usize {
    let of_block = |(block, data): (_, &ambit_mir::BlockData)| {
        let values = data.params.iter().chain(data.insts.iter().flat_map(|inst| &inst.results));
        let is_costly =
            |&&value: &&_| function.ty(value).range().is_some() && !is_word(function, value);
        values.filter(is_costly).count() + checks::in_block(function, block).count()
    };
    function.blocks.iter().map(of_block).sum()
}

struct Inference<'a> {
    program: &'a Program,
    memory: &'a Memory,
    flows: &'a [Flows],
    /// Each with how often it has grown. A slot that nothing has written yet is absent.
    assumed: FxHashMap<Slot, (Interval, u8)>,
    readers: FxHashMap<Slot, Vec<FunctionId>>,
    /// For each function that can run, what it wrote in its latest analysis.
    written: Vec<Option<SlotRanges>>,
    is_stale: Vec<bool>,
}

impl<'a> Inference<'a> {
    fn new(program: &'a Program, memory: &'a Memory, flows: &'a [Flows]) -> Self {
        let mut readers: FxHashMap<Slot, Vec<FunctionId>> = FxHashMap::default();
        for (id, own) in flows.iter().enumerate() {
            own.reads.iter().for_each(|&(_, slot)| readers.entry(slot).or_default().push(id));
        }
        let is_stale = flows.iter().map(|own| own.is_root).collect();
        let assumed = memory.constants().map(|(slot, range)| (slot, (range, 0))).collect();
        Self {
            program,
            memory,
            flows,
            assumed,
            readers,
            written: vec![None; flows.len()],
            is_stale,
        }
    }

    fn solve(mut self, summaries: Summaries) -> Option<SlotRanges> {
        let components = CallGraph::new(self.program).components;
        let members = components.iter().rev().flat_map(|component| &component.members);
        let callers_first: Vec<_> = members.map(|name| flows::id_of(self.program, name)).collect();
        for round in 0..MOST_ROUNDS {
            for &id in &callers_first {
                if std::mem::take(&mut self.is_stale[id]) {
                    let analysis = analyse(&self.assuming(id), summaries, Effort::Intervals);
                    self.record(id, &analysis, round);
                }
            }
            if !self.is_stale.contains(&true) {
                let mut ranges = self.all_written();
                growth::bound(&self, summaries, &mut ranges);
                return Some(ranges);
            }
        }
        None
    }

    /// The function, with the types that the slots give to what it reads.
    fn assuming(&self, id: FunctionId) -> Function {
        let mut function = self.program.functions[id].clone();
        for &(value, slot) in &self.flows[id].reads {
            let declared = function.range(value);
            // A value that no slot allows is never read, so that any range will do for it.
            let range = self.assumed.get(&slot).and_then(|(range, _)| range.meet(declared));
            let range =
                range.unwrap_or_else(|| Interval::singleton(declared.saturate(&Number::ZERO)));
            function.values[value].ty = Ty::int(range);
        }
        function
    }

    fn record(&mut self, id: FunctionId, analysis: &Analysis, round: usize) {
        let mut written = SlotRanges::default();
        for &(point, value, slot) in &self.flows[id].writes {
            if let Some(range) = analysis.reaches(point).then(|| analysis.range_at(value, point)) {
                range.into_iter().for_each(|range| add(&mut written, slot, range));
            }
        }
        let grown: Vec<Slot> = written
            .iter()
            .filter_map(|(&slot, range)| self.grow(slot, range, round).then_some(slot))
            .collect();
        self.written[id] = Some(written);
        for &reader in grown.iter().filter_map(|slot| self.readers.get(slot)).flatten() {
            self.is_stale[reader] |= self.written[reader].is_some();
        }
        for &(point, callee) in &self.flows[id].calls {
            self.is_stale[callee] |= self.written[callee].is_none() && analysis.reaches(point);
        }
    }

    /// Makes room in the slot, and tells whether any was needed.
    fn grow(&mut self, slot: Slot, written: &Interval, round: usize) -> bool {
        let Some((range, growths)) = self.assumed.get_mut(&slot) else {
            self.assumed.insert(slot, (written.clone(), 0));
            return true;
        };
        if range.includes(written) {
            return false;
        }
        *growths += 1;
        *range = match round < LAST_CAREFUL_ROUND {
            true if *growths <= EXACT_GROWTHS => range.join(written),
            true => widened(range, written, &WIDTHS),
            false => widened(range, written, &[]),
        };
        true
    }

    /// As the assumed ranges hold, so do these, which no widening has loosened.
    fn all_written(&self) -> SlotRanges {
        let mut ranges: SlotRanges = self.memory.constants().collect();
        for (&slot, range) in self.written.iter().flatten().flatten() {
            add(&mut ranges, slot, range.clone());
        }
        ranges
    }
}

fn add(ranges: &mut SlotRanges, slot: Slot, range: Interval) {
    ranges.entry(slot).and_modify(|known| *known = known.join(&range)).or_insert(range);
}

/// Moves each end that `other` passes to 0, to the next of these widths, or else without bound.
fn widened(range: &Interval, other: &Interval, widths: &[u32]) -> Interval {
    let both = range.join(other);
    let tops = || widths.iter().map(|&bits| Number::mask(bits));
    let mut bottoms = [Number::ZERO].into_iter().chain(tops().map(|top| !top));
    let lo = match both.lo() {
        lo if lo == range.lo() => lo.cloned(),
        lo => lo.and_then(|lo| bottoms.find(|bottom| bottom <= lo)),
    };
    let hi = match both.hi() {
        hi if hi == range.hi() => hi.cloned(),
        hi => hi.and_then(|hi| tops().find(|top| top >= hi)),
    };
    Interval::new(lo, hi).expect("it holds both")
}
