//! Loop-carried store forwarding: keeps in a variable what one iteration stores and the next one
//! loads. The later passes then see how that number changes, and can bound it.
//!
//! ```text
//!                                     var left = row[0]
//! for j in 0..<n {                    for j in 0..<n {
//!     row[j + 1] = f(row[j])    =>        left = f(left); row[j + 1] = left
//! }                                   }
//! ```
//!
//! This is scalar replacement at the distance 1 (Callahan, Carr and Kennedy, "Improving Register
//! Allocation for Subscripted Variables", 1990). The load's bounds check stays where it is.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Access, Builder, Function, Inst, Odds, Op, Point, Ty, Value};

use crate::edit::{self, Recompute};
use crate::loops::{each_loop, preheader};
use crate::pipeline::Context;

/// A load of what the iteration before has stored.
struct Reload {
    counter: Counter,
    /// That of the collection, among the header's parameters.
    position: usize,
    load: Point,
    stored: Value,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        find(function, analyses, id)
            .and_then(|reload| forward(function, analyses, id, &reload))
            .is_some()
    })
}

fn find(function: &Function, analyses: &Analyses, id: LoopId) -> Option<Reload> {
    let counter =
        analyses.cfg.is_innermost(id).then(|| Counter::find(function, analyses, id))??;
    let counted = CountedLoop { function, analyses, id, counter: &counter };
    let params = &function.blocks[analyses.cfg.header(id)].params;
    let (position, load, stored) = params.iter().enumerate().find_map(|(position, &root)| {
        function.ty(root).element()?.range()?.bits().filter(|&bits| bits <= 64)?;
        // One store makes the next iteration's collection from this one's, so no other interferes.
        let next = function.blocks[counter.latch].end.args()[position];
        let store = analyses.inst(function, next)?.as_store().filter(|it| it.to.root == root)?;
        let written = store.to.index()?;
        let slope = counted.slope(written)?;
        let is_reload = |inst: &Inst| {
            let index = inst.as_load().filter(|load| load.root == root).and_then(Access::index);
            let lag = index.and_then(|index| counted.distance(written, index));
            lag.is_some_and(|lag| lag.as_singleton() == Some(&slope))
        };
        let load = analyses.cfg.blocks_of(id).iter().find_map(|&block| {
            Some(Point { block, index: function.blocks[block].insts.iter().position(is_reload)? })
        })?;
        Some((position, load, store.value))
    })?;
    Some(Reload { counter, position, load, stored })
}

fn forward(
    function: &mut Function,
    analyses: &Analyses,
    id: LoopId,
    reload: &Reload,
) -> Option<()> {
    let Reload { ref counter, position, load: Point { block, index }, stored } = *reload;
    let load = function.blocks[block].insts[index].clone();
    let access = load.as_load()?;
    let ty = function.ty(access.root).element()?.clone();
    let mut entering = edit::edge_of(function, preheader(analyses, id));
    let variable = edit::try_ending(function, preheader(analyses, id), |b| {
        let first = entering.args[counter.position];
        let index = Recompute::new(analyses, id)
            .given(counter.variable, first)
            .value(b, access.index()?)?;
        let element = load_if_there(b, &load.op, entering.args[position], index, &ty)?;
        entering.args.push(element);
        b.jump(entering.to, entering.args);
        Some(b.param(entering.to, ty))
    })?;
    function.blocks[block].insts[index] =
        Inst::new(Op::Cast, &[variable], &load.results, load.origin);
    let mut repeating = edit::edge_of(function, counter.latch);
    repeating.args.push(stored);
    function.build(counter.latch, |b| b.jump(repeating.to, repeating.args));
    Some(())
}

/// If there is no such element, any number will do: the first iteration does not get to its load.
fn load_if_there(b: &mut Builder, get: &Op, root: Value, index: Value, ty: &Ty) -> Option<Value> {
    let (merge, length) = (b.function.new_block(), b.len(root));
    let exists = edit::in_bounds(b, index, length);
    let (there, missing) = b.branch(exists, Odds::Likely);
    b.block = there;
    let index = b.cast(index, Ty::length().range()?);
    let element = b.emit(get.clone(), &[root, index], ty.clone());
    b.jump(merge, vec![element]);
    b.block = missing;
    let any = b.int(ty.range()?.lo()?.clone());
    b.jump(merge, vec![any]);
    b.block = merge;
    Some(b.param(merge, ty.clone()))
}
