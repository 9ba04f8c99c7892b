//! Keeps in a variable what one step stores and the next one loads, as in `row[j + 1] = f(row[j])`.
//!
//! The other transformations then see how that number changes from step to step.

use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{Builder, Function, Inst, Odds, Op, Point, Step, Ty, Value};

use crate::edit::{self, Recompute};
use crate::loops::{each_loop, preheader};
use crate::pipeline::Context;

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
            .and_then(|reload| carry(function, analyses, id, &reload))
            .is_some()
    })
}

fn find(function: &Function, analyses: &Analyses, id: LoopId) -> Option<Reload> {
    let counter =
        analyses.cfg.is_innermost(id).then(|| Counter::find(function, analyses, id))??;
    let counted = CountedLoop { function, analyses, id, counter: &counter };
    let params = &function.blocks[analyses.cfg.header(id)].params;
    let (position, load, stored) = params.iter().enumerate().find_map(|(position, &root)| {
        function
            .ty(root)
            .element()?
            .range()
            .filter(|range| range.bits().is_some_and(|bits| bits <= 64))?;
        // The store makes the next step's collection straight from this step's.
        let store = analyses.inst(function, function.blocks[counter.latch].end.args()[position])?;
        let (Op::Set(path), &[_, written, stored]) = (&store.op, &store.args[..]) else {
            return None;
        };
        (path[..] == [Step::Index] && store.args[0] == root).then_some(())?;
        let slope = counted.slope(written)?;
        let is_reload = |inst: &Inst| {
            matches!(&inst.op, Op::Get(own) if own == path)
                && inst.args[0] == root
                && counted
                    .distance(written, inst.args[1])
                    .is_some_and(|lag| lag.as_singleton() == Some(&slope))
        };
        let load = analyses.cfg.blocks_of(id).iter().find_map(|&block| {
            Some(Point { block, index: function.blocks[block].insts.iter().position(is_reload)? })
        })?;
        Some((position, load, stored))
    })?;
    Some(Reload { counter, position, load, stored })
}

fn carry(function: &mut Function, analyses: &Analyses, id: LoopId, reload: &Reload) -> Option<()> {
    let Reload { ref counter, position, load: Point { block, index }, stored } = *reload;
    let load = function.blocks[block].insts[index].clone();
    let ty = function.ty(load.args[0]).element()?.clone();
    let mut entering = edit::edge_of(function, preheader(analyses, id));
    let variable = edit::try_ending(function, preheader(analyses, id), |b| {
        let first = entering.args[counter.position];
        let index =
            Recompute::new(analyses, id).given(counter.variable, first).value(b, load.args[1])?;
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

/// If there is no such element, the first step does not get as far as its load.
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
