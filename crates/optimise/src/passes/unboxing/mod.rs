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
//! An innermost loop, or a function without loops, gets a copy in which every tagged integer is a
//! word. The copy is entered if all that it starts from is small. When a result is not, the copy
//! *bails out*: the original takes over in the middle of that iteration, and the next one tries the
//! copy again. Compilers for dynamic languages call this deoptimisation; see Hölzle, Chambers and
//! Ungar, "Debugging Optimized Code with Dynamic Deoptimization" (1992).

mod narrow;
mod uses;

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::{LoopId, reverse_postorder};
use ambit_mir::{Arith, Block, Edge, Function, Op, Terminator, Value};
use indexmap::{IndexMap, IndexSet};

use self::narrow::{Bailout, Narrower};
use crate::edit::{self, Duplicate};
use crate::loops::each_loop;
use crate::machine::{region_size, small};
use crate::pipeline::Context;

const LARGEST_REGION: usize = 300;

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
    if !analyses.cfg.is_innermost(id) || !pays(function, region) {
        return false;
    }
    let copy = Duplicate::new(function, region);
    let gate = edit::gate(function, region[0]);
    for &from in analyses.cfg.predecessors(region[0]) {
        edit::retarget(&mut function.blocks[from].end, |_| gate);
    }
    speculate(function, gate, copy);
    true
}

/// For a function without loops that is called often.
fn in_function(function: &mut Function) -> bool {
    if !pays(function, &reverse_postorder(function)) {
        return false;
    }
    let entry = function.entry;
    edit::split_before(function, entry, 0);
    let region = reverse_postorder(function).split_off(1);
    let copy = Duplicate::new(function, &region);
    speculate(function, entry, copy);
    true
}

/// Whether the region computes with tagged integers that can all be small.
fn pays(function: &Function, region: &[Block]) -> bool {
    let insts = || region.iter().flat_map(|&block| &function.blocks[block].insts);
    let is_tagged = |value: &Value| function.ty(*value).is_tagged();
    let computes = insts().any(|inst| {
        matches!(inst.op, Op::Arith(_) | Op::Compare(_))
            && inst.args.iter().chain(&inst.results).any(is_tagged)
    });
    let is_slow_anyway = insts().any(|inst| matches!(inst.op, Op::Runtime(_)));
    // At a bailout, such a borrow would have to become a block's parameter.
    let borrows = insts().any(|inst| edit::borrowed_memory(function, inst).is_some());
    let in_blocks = region.iter().map(|&block| &function.blocks[block]);
    let values = in_blocks.flat_map(|data| data.params.iter().chain(data.end.args()));
    let mut tagged = values
        .chain(insts().flat_map(|inst| inst.args.iter().chain(&inst.results)))
        .filter(|value| is_tagged(value));
    let can_be_small = tagged.all(|&value| function.range(value).overlaps(&small()));
    computes
        && can_be_small
        && !is_slow_anyway
        && !borrows
        && region_size(function, region) <= LARGEST_REGION
}

/// `gate` jumps to the original's first block, and is to choose between it and the copy.
fn speculate(function: &mut Function, gate: Block, copy: Duplicate) {
    let general = edit::edge_of(function, gate);
    let (bailouts, stand_ins) = function.build(gate, |b| {
        let inputs = tagged_inputs(&b.function, &general, &copy);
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
        Narrower::run(b, &copy, &words)
    });
    connect(function, bailouts);
    edit::repair(function, copy.values.into_iter().chain(stand_ins));
}

/// The tagged values that come into the region from outside.
fn tagged_inputs(function: &Function, entering: &Edge, copy: &Duplicate) -> IndexSet<Value> {
    let blocks = copy.blocks.keys().map(|&block| &function.blocks[block]);
    let outer = blocks.flat_map(edit::operands).filter(|value| !copy.values.contains_key(value));
    entering
        .args
        .iter()
        .copied()
        .chain(outer)
        .filter(|&value| function.ty(value).is_tagged())
        .collect()
}

/// Splits the original at each point where the copy bails out, and jumps there.
fn connect(function: &mut Function, mut bailouts: Vec<Bailout>) {
    // From the back, so that a split moves no point that is still to come.
    bailouts.sort_by_key(|bailout| std::cmp::Reverse((bailout.to.block, bailout.to.index)));
    for same in bailouts.chunk_by(|one, other| one.to == other.to) {
        let to = edit::split_before(function, same[0].to.block, same[0].to.index);
        for bailout in same {
            function.blocks[bailout.from].end = Terminator::Jump(Edge { to, args: Vec::new() });
        }
    }
}
