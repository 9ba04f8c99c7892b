//! Lets one slice of a collection be read while another is lent out, as in
//! `unfilter(&pixels[a..<b], pixels[c..<d])`.
//!
//! The first view would keep the old collection alive, and so all of that would be copied. Instead
//! it is taken again from the collection that lends, and only its own elements are copied, and only
//! if the two slices overlap:
//!
//! ```text
//! above = Get xs[c..<d]               above = Get xs[c..<d]
//! rest, row = Take xs[a..<b]    =>    rest, row = Take xs[a..<b]
//! Call unfilter row, above            spare, again = Beside rest[c..<d], row
//!                                     Call unfilter row, again
//! ```

use rustc_hash::FxHashMap;

use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::{Function, Inst, Op, Operands, Path, Point, Step, Ty, Value, Values};

/// A view, with the whole way to it from a collection that is no part of another.
struct Route {
    view: Value,
    path: Path,
    operands: Values,
}

pub(super) fn reread_views(function: &mut Function, cfg: &Cfg) {
    let mut takes = Vec::new();
    for &block in &cfg.order {
        let insts = function.blocks[block].insts.iter().enumerate();
        let lends_slice = |(_, inst): &(usize, &Inst)| matches!(&inst.op, Op::Take(path) if path.last() == Some(&Step::Slice));
        takes.extend(insts.filter(lends_slice).map(|(index, _)| Point { block, index }));
    }
    if takes.is_empty() {
        return;
    }
    let routes = routes(function, cfg);
    // From the last, so that no point moves.
    for take in takes.into_iter().rev() {
        let root = function.blocks[take.block].insts[take.index].subject();
        for route in routes.get(&root).into_iter().flatten() {
            reread(function, cfg, take, route);
        }
    }
}

/// By their roots.
fn routes(function: &Function, cfg: &Cfg) -> FxHashMap<Value, Vec<(Point, Route)>> {
    let definitions = Definitions::new(function, cfg);
    let mut routes: FxHashMap<Value, Vec<_>> = FxHashMap::default();
    for inst in cfg.order.iter().flat_map(|&block| &function.blocks[block].insts) {
        let Some(mut read) = inst.as_load().filter(|read| read.slice_bounds().is_some()) else {
            continue;
        };
        let view = inst.result();
        let mut route = Route { view, path: read.path.into(), operands: read.operands.into() };
        while let Some(outer) = definitions.inst(function, read.root).and_then(Inst::as_load)
            && outer.slice_bounds().is_none()
        {
            route.path.insert_from_slice(0, outer.path);
            route.operands.insert_from_slice(0, outer.operands);
            read = outer;
        }
        routes.entry(read.root).or_default().push((definitions[view].point(), route));
    }
    routes
}

fn reread(function: &mut Function, cfg: &Cfg, take: Point, (defined, route): &(Point, Route)) {
    let inst = function.blocks[take.block].insts[take.index].clone();
    let Operands::Take { from, part } = inst.view() else { unreachable!("the point is a Take's") };
    // By another path, the view could lie inside one of the elements that are lent.
    if from.path != &route.path[..] || !defined.dominates(take, cfg) {
        return;
    }
    let (again, mut is_used) = (function.value_like(route.view), false);
    for &block in cfg.order.iter().filter(|&&block| cfg.dominates(take.block, block)) {
        let data = &mut function.blocks[block];
        let later = data.insts.iter_mut().skip(if block == take.block { take.index } else { 0 });
        for arg in later.flat_map(|inst| &mut inst.args).chain(data.end.args_mut()) {
            if *arg == route.view {
                (*arg, is_used) = (again, true);
            }
        }
    }
    if is_used {
        let element = function.ty(again).element().expect("a view has elements").clone();
        let spare = function.new_value(Ty::List(element.into()), inst.origin);
        let args = [&[inst.result()], &route.operands[..], &[part]].concat();
        let beside = Inst::new(Op::Beside(route.path.clone()), &args, &[spare, again], inst.origin);
        function.blocks[take.block].insts.insert(take.index + 1, beside);
    }
}
