//! Offers a function's loops to a pass.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::constant;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Block, Function};

use crate::{edit, machine};

/// A function's analyses, which are kept from pass to pass until one changes it.
#[derive(Default)]
pub(crate) struct Cache(Option<Analyses>);

impl Cache {
    pub(crate) fn get(&mut self, function: &Function) -> &Analyses {
        self.0.get_or_insert_with(|| Analyses::new(function))
    }

    pub(crate) fn invalidate(&mut self) {
        self.0 = None;
    }
}

/// Offers `change` each hot loop that has a [`preheader`], outer ones first, but not the loops that
/// it adds. `change` tells whether it changed a block that can be reached, and so does the result.
pub(crate) fn each_loop(
    function: &mut Function,
    cache: &mut Cache,
    mut change: impl FnMut(&mut Function, &Analyses, LoopId) -> bool,
) -> bool {
    /// After each change the whole function is analysed again.
    const MOST_CHANGES: usize = 48;
    let headers = Vec::from_iter(cache.get(function).cfg.loops.values().map(|data| data.header));
    let mut changes = 0;
    for header in headers {
        let analyses = cache.get(function);
        let id = analyses.is_hot(header).then(|| analyses.cfg.loop_with_header(header)).flatten();
        let id = id.filter(|&id| changes < MOST_CHANGES && analyses.cfg.preheader(id).is_some());
        if id.is_some_and(|id| change(function, analyses, id)) {
            changes += 1;
            cache.invalidate();
        }
    }
    changes > 0
}

/// Repeats [`each_loop`] until nothing changes, at most so many times.
pub(crate) fn each_loop_in_rounds(
    most: usize,
    function: &mut Function,
    cache: &mut Cache,
    mut change: impl FnMut(&mut Function, &Analyses, LoopId) -> bool,
) -> bool {
    (0..most).take_while(|_| each_loop(function, cache, &mut change)).count() > 0
}

/// The block that enters a loop which [`each_loop`] offered.
pub(crate) fn preheader(analyses: &Analyses, id: LoopId) -> Block {
    analyses.cfg.preheader(id).expect("only a loop with one entry is offered")
}

/// The most that can begin: the counter has another value of its type in each. `None` unless the loop
/// runs from one constant to another.
pub(crate) fn fixed_iterations(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    counter: &Counter,
) -> Option<u32> {
    let first = edit::edge_of(function, analyses.cfg.preheader(id)?).args[counter.position];
    constant(function, first).and(constant(function, counter.bound))?;
    function.range(counter.variable).size()?.to_u32()
}

/// In the units of [`machine::size`].
pub(crate) fn loop_size(function: &Function, analyses: &Analyses, id: LoopId) -> usize {
    machine::region_size(function, analyses.cfg.blocks_of(id))
}

/// Whether the loop has no loop inside it, and is no larger than `size`.
pub(crate) fn is_small_innermost(
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    size: usize,
) -> bool {
    analyses.cfg.is_innermost(id) && loop_size(function, analyses, id) <= size
}
