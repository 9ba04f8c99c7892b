//! Lets a view cross a merge, as in `if c { xs[..] } else { make()[..] }`.
//!
//! A view that a block is given keeps its owners alive, which it can do only for those that exist
//! on every path there. On a path with an owner of its own, the elements cross as a list:
//!
//! ```text
//! a:    jump done(view of xs)             a:    jump done(view of xs, [], 0)
//! b:    jump done(view of made)     =>    b:    jump done(empty view, ToList view of made, 1)
//! done(view): …                           done(lent, list, is_list): if is_list then c else d
//!                                         c:    jump rest(view of list)
//!                                         d:    jump rest(lent)
//!                                         rest(view): …
//! ```

use super::lenders::{Lenders, Param, view_params};
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::Definitions;
use crate::{Block, Builder, Constant, Function, Odds, Op, Terminator, Ty, Value};

/// A parameter, with each predecessor and whether its view would be left without an owner.
struct Crossing {
    param: Param,
    sources: Vec<(Block, bool)>,
}

pub(super) fn keep_owners(function: &mut Function) {
    let crossings = crossings(function);
    // All jumps first, as splitting a block moves its own jump.
    for crossing in &crossings {
        for &(from, is_orphaned) in &crossing.sources {
            function.build(from, |b| pass(b, crossing.param, is_orphaned));
        }
    }
    let received: Vec<_> = (crossings.iter())
        .map(|&Crossing { param, .. }| function.build(param.block, |b| receive(b, param)))
        .collect();
    for (Crossing { param, .. }, received) in crossings.into_iter().zip(received) {
        function.build(param.block, |b| choose(b, param.value, received));
    }
}

fn crossings(function: &Function) -> Vec<Crossing> {
    let mut merges = function.blocks.iter().filter(|&(block, _)| block != function.entry);
    if merges.all(|(block, _)| view_params(function, block).next().is_none()) {
        return Vec::new();
    }
    let cfg = Cfg::new(function);
    let (definitions, lenders) = (Definitions::new(function, &cfg), Lenders::new(function, &cfg));
    let crossing = |param: Param| {
        let is_before = |owner: Value| {
            let home = definitions[owner].block();
            home != param.block && cfg.dominates(home, param.block)
        };
        let orphaned =
            param.arguments(function, &cfg).map(|view| !lenders.owners(view).all(is_before));
        let sources: Vec<_> = cfg.predecessors(param.block).iter().copied().zip(orphaned).collect();
        sources.iter().any(|&(_, is_orphaned)| is_orphaned).then_some(Crossing { param, sources })
    };
    let params = cfg.order[1..].iter().flat_map(|&block| view_params(function, block));
    params.filter(|param| lenders.is_borrowed(param.value)).filter_map(crossing).collect()
}

fn list_ty(b: &Builder, view: Value) -> Ty {
    Ty::List(b.ty(view).element().expect("a view has elements").clone().into())
}

fn pass(b: &mut Builder, param: Param, is_orphaned: bool) {
    let given = b.function.blocks[b.block].end.args()[param.index];
    let empty = b.emit(Op::Data(Constant::Items(Vec::new()).into()), &[], list_ty(b, given));
    let (view, list) = match is_orphaned {
        true => (b.whole_view(empty), b.copy_to_list(given)),
        false => (given, empty),
    };
    let is_list = b.int(u8::from(is_orphaned));
    let Terminator::Jump(edge) = &mut b.function.blocks[b.block].end else {
        unreachable!("only a jump passes arguments")
    };
    edge.args[param.index] = view;
    edge.args.extend([list, is_list]);
}

struct Received {
    lent: Value,
    list: Value,
    is_list: Value,
}

fn receive(b: &mut Builder, param: Param) -> Received {
    let lent = b.function.value_like(param.value);
    b.function.blocks[param.block].params[param.index] = lent;
    let list = b.param(param.block, list_ty(b, lent));
    Received { lent, list, is_list: b.param(param.block, Ty::bool()) }
}

fn choose(b: &mut Builder, view: Value, Received { lent, list, is_list }: Received) {
    let rest = crate::edit::split_before(&mut b.function, b.block, 0);
    b.function.blocks[rest].params.push(view);
    let (from_list, as_lent) = b.branch(is_list, Odds::Unknown);
    b.block = from_list;
    let whole = b.whole_view(list);
    b.jump(rest, vec![whole]);
    b.block = as_lent;
    b.jump(rest, vec![lent]);
}
