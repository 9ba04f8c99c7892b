//! Speculative unboxing: runs code on `Int`s in machine words, for as long as they are small.
//!
//! ```text
//!                                 while true {
//! while x != 0 {                      if x and y are small {
//!     y = y * 3 + x         =>            the loop in words; where y * 3 + x outgrows one, bail out
//!     x /= 2                          }
//! }                                   the rest of one iteration, on tagged integers
//!                                 }
//! ```
//!
//! An innermost loop, a nest of short loops, or a function without loops, gets a copy in which every
//! tagged integer is a word, as are the [`wide`] ones that are likely to fit. The copy is entered if all that it starts from is small. When a result is not, the copy
//! *bails out*: the original takes over in the middle of that iteration, and the next one tries the
//! copy again. Compilers for dynamic languages call this deoptimisation; see Hölzle, Chambers and
//! Ungar, "Debugging Optimized Code with Dynamic Deoptimization" (1992).

mod bailouts;
mod narrow;
mod uses;
mod wide;

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::{LoopId, reverse_postorder};
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Arith, Block, Edge, Function, Inst, Op, Value};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use self::narrow::Narrower;
use crate::edit::{self, Duplicate};
use crate::loops::each_loop;
use crate::machine::{region_size, small};
use crate::pipeline::Context;

const LARGEST_REGION: usize = 300;

/// The deeper a nest is, the more often the code for its bailouts is copied.
const DEEPEST_NEST: usize = 3;
/// A loop with more iterations outweighs the code around it, and is best left to the other passes.
const MOST_SHORT_ITERATIONS: i32 = 64;
/// Operations on `Int`s around the inner loops. One or two, such as a total, cost little tagged.
const FEWEST_IN_NEST: usize = 3;

/// The integers that the copy is to hold in words: every tagged one, and these.
struct Boxed(FxHashSet<Value>);

impl Boxed {
    fn has(&self, function: &Function, value: Value) -> bool {
        function.ty(value).is_tagged() || self.0.contains(&value)
    }

    fn is_computed_by(&self, function: &Function, inst: &Inst) -> bool {
        matches!(inst.op, Op::Arith(_) | Op::Compare(_))
            && inst.args.iter().chain(&inst.results).any(|&value| self.has(function, value))
    }
}

fn word() -> Interval {
    Interval::signed(64)
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    match cx.cache.get(function).cfg.loops.is_empty() {
        true => in_function(function),
        false => each_loop(function, cx.cache, in_loop),
    }
}

fn in_loop(function: &mut Function, analyses: &Analyses, id: LoopId) -> bool {
    let region = analyses.cfg.blocks_of(id);
    let Some(boxed) = boxed_in(function, region) else { return false };
    if !analyses.cfg.is_innermost(id) && !is_short_nest(function, analyses, id, &boxed) {
        return false;
    }
    let copy = Duplicate::new(function, region);
    let gate = edit::gate(function, region[0]);
    for &from in analyses.cfg.predecessors(region[0]) {
        edit::retarget(&mut function.blocks[from].end, |_| gate);
    }
    speculate(function, gate, copy, &boxed);
    true
}

/// Whether the code around the inner loops matters as much as they do.
fn is_short_nest(function: &Function, analyses: &Analyses, id: LoopId, boxed: &Boxed) -> bool {
    let cfg = &analyses.cfg;
    let blocks = || cfg.blocks_of(id).iter().copied().filter(|&block| analyses.is_hot(block));
    let is_short = |inner: LoopId| {
        let around = std::iter::successors(Some(inner), |&own| cfg.loops[own].parent);
        let is_long = |counter: Counter| {
            let size = function.range(counter.variable).size();
            size.is_none_or(|size| size > MOST_SHORT_ITERATIONS.into())
        };
        around.take_while(|&own| own != id).count() < DEEPEST_NEST
            && !Counter::find(function, analyses, inner).is_some_and(is_long)
    };
    let between =
        blocks().filter(|&block| cfg.loop_of(block).is_some_and(|it| !cfg.is_innermost(it)));
    let between = between.flat_map(|block| &function.blocks[block].insts);
    between.filter(|inst| boxed.is_computed_by(function, inst)).count() >= FEWEST_IN_NEST
        && blocks().skip(1).filter_map(|block| cfg.loop_with_header(block)).all(is_short)
}

/// For a function without loops that is called often.
fn in_function(function: &mut Function) -> bool {
    let Some(boxed) = boxed_in(function, &reverse_postorder(function)) else { return false };
    let entry = function.entry;
    edit::split_before(function, entry, 0);
    let region = reverse_postorder(function).split_off(1);
    let copy = Duplicate::new(function, &region);
    speculate(function, entry, copy, &boxed);
    true
}

/// `None` unless the region computes with boxed integers that can all be small.
fn boxed_in(function: &Function, region: &[Block]) -> Option<Boxed> {
    (region_size(function, region) <= LARGEST_REGION).then_some(())?;
    let boxed = Boxed(wide::likely_words(function, region));
    let insts = || region.iter().flat_map(|&block| &function.blocks[block].insts);
    let computes = insts().any(|inst| boxed.is_computed_by(function, inst));
    let is_slow_anyway = insts().any(|inst| matches!(inst.op, Op::Runtime(_)));
    // At a bailout, such a borrow would have to become a block's parameter.
    let borrows = insts().any(|inst| edit::borrowed_memory(function, inst).is_some());
    let in_blocks = region.iter().map(|&block| &function.blocks[block]);
    let values = in_blocks.flat_map(|data| data.params.iter().chain(data.end.args()));
    let mut tagged = values
        .chain(insts().flat_map(|inst| inst.args.iter().chain(&inst.results)))
        .filter(|&&value| boxed.has(function, value));
    let can_be_small = tagged.all(|&value| function.range(value).overlaps(&small()));
    (computes && can_be_small && !is_slow_anyway && !borrows).then_some(boxed)
}

/// `gate` jumps to the original's first block, and is to choose between it and the copy.
fn speculate(function: &mut Function, gate: Block, copy: Duplicate, boxed: &Boxed) {
    let general = edit::edge_of(function, gate);
    let (bailouts, stand_ins) = function.build(gate, |b| {
        let inputs = boxed_inputs(&b.function, &general, &copy, boxed);
        let mut all_small = b.int(1);
        for &input in &inputs {
            let is_small = b.fits(input, &small());
            all_small = b.arith(Arith::And, &[all_small, is_small]);
        }
        edit::require(b, all_small, &general);
        let words: IndexMap<Value, Value> =
            inputs.into_iter().map(|input| (input, b.cast(input, &small()))).collect();
        let args = general.args.iter().map(|arg| *words.get(arg).unwrap_or(arg)).collect();
        b.jump(copy.blocks[0], args);
        Narrower::run(b, boxed, &copy, &words)
    });
    let in_remainders = bailouts::connect(function, gate, bailouts);
    edit::repair(function, copy.values.into_iter().chain(stand_ins).chain(in_remainders));
}

/// The boxed values that come into the region from outside.
fn boxed_inputs(
    function: &Function,
    entering: &Edge,
    copy: &Duplicate,
    boxed: &Boxed,
) -> IndexSet<Value> {
    let blocks = copy.blocks.keys().map(|&block| &function.blocks[block]);
    let outer = blocks.flat_map(edit::operands).filter(|value| !copy.values.contains_key(value));
    let params = &function.blocks[entering.to].params;
    let is_boxed = |value: Value| boxed.has(function, value);
    // A bounded number of any width can be passed for an `Int`.
    let passed = entering.args.iter().zip(params).filter(|&(&arg, &param)| {
        is_boxed(arg) || is_boxed(param) && !word().includes(function.range(arg))
    });
    passed.map(|(&arg, _)| arg).chain(outer.filter(|&value| is_boxed(value))).collect()
}
