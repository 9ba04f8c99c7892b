//! Hoisting of invariant loads: a load that gives the same value in every iteration moves in front
//! of the loop.
//!
//! ```text
//! for j in 0..<n {                    if 0 <= k < xs.len {
//!     sum += xs[k] * j         =>         let x = xs[k]
//! }                                       for j in 0..<n { sum += x * j }
//!                                     } else { the original loop }
//! ```
//!
//! This is loop-invariant code motion (Aho, Lam, Sethi and Ullman, *Compilers*, 2nd edition,
//! section 9.1.7). The load may rest on a bounds check in the loop, and that check must trap in its
//! turn. So the index is tested beforehand, and a copy of the loop uses the hoisted value.
//!
//! LLVM hoists plain loads by itself. This pass takes the two kinds of [`Loads`] on which later
//! passes depend, each in a round of its own.

mod numbers;
mod rows;

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::{Builder, Edge, Function, Op, Step, Value};
use indexmap::IndexMap;

use crate::edit::{self, Recompute, StandIns};
use crate::loops::{each_loop, is_small_innermost};
use crate::pipeline::Context;

#[derive(Clone, Copy)]
pub(crate) enum Loads {
    /// An `Int`, or the loop's bound.
    Numbers,
    /// A list within a list.
    Rows,
}

/// Writes the loads and a copy of the loop that uses them, unless there is nothing to hoist.
type Hoist = fn(&mut Builder, Hoister) -> Option<StandIns>;

pub(crate) fn run(function: &mut Function, cx: &mut Context, loads: Loads) -> bool {
    let (largest_loop, hoist): (usize, Hoist) = match loads {
        Loads::Numbers => (100, numbers::hoist),
        Loads::Rows => (200, rows::hoist),
    };
    each_loop(function, cx.cache, |function, analyses, id| {
        is_small_innermost(function, analyses, id, largest_loop)
            && edit::can_duplicate(function, analyses.cfg.blocks_of(id))
            && edit::try_fast_version(function, analyses, id, |b, original| {
                let (indexes, loaded) = (Recompute::new(analyses, id), IndexMap::new());
                hoist(b, Hoister { analyses, id, original, indexes, loaded })
            })
    })
}

/// Writes loads in front of a loop.
struct Hoister<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    /// The way into the original loop.
    original: Edge,
    indexes: Recompute<'a>,
    /// By collection and index.
    loaded: IndexMap<(Value, Value), Value>,
}

impl Hoister<'_> {
    /// Goes on with `root[index]` if that exists, and otherwise into the original loop.
    fn load(&mut self, b: &mut Builder, root: Value, index: Value) -> Value {
        *self.loaded.entry((root, index)).or_insert_with(|| {
            let length = b.len(root);
            let exists = edit::in_bounds(b, index, length);
            edit::require(b, exists, &self.original);
            let element = b.ty(root).element().expect("it is indexed").clone();
            b.emit(Op::Get([Step::Index].into_iter().collect()), &[root, index], element)
        })
    }
}
