//! Lets an element be changed in place when it is read, changed and stored back, as in
//! `xs[i] += "a"` or `g[i] = with(g[i], x)`.
//!
//! While the collection holds the old text or list, that has two owners, so each change copies it.
//! If nothing reads the element again before it is overwritten, it can as well be emptied at once:
//!
//! ```text
//! old = Get xs[i]                 old = Get xs[i]
//! new = Append old, "a"     =>    emptied = Set xs[i], ""
//! ys = Set xs[i], new             new = Append old, "a"
//!                                 ys = Set emptied[i], new
//! ```
//!
//! This is dead-store elimination run backwards. The function stays functional, and no collection
//! is ever left with a hole.

mod element;
mod search;

use la_arena::ArenaMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::element::Element;
use self::search::Search;
use super::liveness::Liveness;
use super::uses;
use crate::analysis::cfg::Cfg;
use crate::{Block, Constant, Function, Inst, Op, Point, Program, Terminator, Ty, Value};

pub(super) fn empty_dead_elements(function: &mut Function, cfg: &Cfg, program: &Program) {
    let insts = || cfg.order.iter().flat_map(|&block| &function.blocks[block].insts);
    let is_candidate =
        |inst: &&Inst| inst.as_load().is_some() && empty(function.ty(inst.result())).is_some();
    let overwrites = |inst: &Inst| matches!(inst.op, Op::Set(_) | Op::Insert);
    if !insts().any(overwrites) || !insts().any(|inst| is_candidate(&inst)) {
        return;
    }
    let search = Search::new(function, cfg, program);
    let mut stores: FxHashMap<Point, Vec<Element>> = FxHashMap::default();
    for load in insts().filter(is_candidate) {
        for (point, element) in search.places_to_empty(load) {
            stores.entry(point).or_default().push(element);
        }
    }
    if !stores.is_empty() {
        insert(function, cfg, &stores);
    }
}

/// An array variable is overwritten where it lies, which keeps its old value alive until then. For
/// `a = f(a)`, where `f` takes the array over, the new value gets memory of its own instead.
pub(super) fn rebind_arrays(function: &mut Function, program: &Program) {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    let calls = insts.filter(|inst| matches!(inst.op, Op::Call(_)));
    let uses = calls.flat_map(|call| uses::of_inst(function, call, program));
    let given_away: FxHashSet<Value> =
        uses.filter(|used| used.consumes).map(|used| used.value).collect();
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Some(store) = inst.as_store()
            && store.to.path.is_empty()
            && given_away.contains(&store.to.root)
        {
            *inst = Inst::new(Op::Copy, &[store.value], &inst.results, inst.origin);
        }
    }
}

fn empty(ty: &Ty) -> Option<Constant> {
    match ty {
        Ty::Text => Some(Constant::Text("".into())),
        Ty::List(_) => Some(Constant::Items(Vec::new())),
        Ty::Table(..) => Some(Constant::Table(Vec::new())),
        Ty::Array(element, count) => Some(Constant::Repeat(empty(element)?.into(), *count)),
        _ => None,
    }
}

/// For each collection that has had an element emptied, its latest version.
type Versions = FxHashMap<Value, Value>;

/// Writes the stores, and makes later code use the versions that they give.
fn insert(function: &mut Function, cfg: &Cfg, stores: &FxHashMap<Point, Vec<Element>>) {
    let liveness = Liveness::new(function, cfg, Some);
    let mut leaving: ArenaMap<Block, Versions> = ArenaMap::new();
    for &block in &cfg.order {
        let mut versions = Versions::default();
        // No store is in a loop that the collection is older than, so back edges bring nothing new.
        let sources = cfg.predecessors(block).iter().filter(|&&from| leaving.contains_idx(from));
        for &root in liveness.before(block) {
            let version = |&from: &Block| (from, *leaving[from].get(&root).unwrap_or(&root));
            let merged = merge(function, block, &sources.clone().map(version).collect::<Vec<_>>());
            versions.extend((merged != root).then_some((root, merged)));
        }
        let rename = |versions: &Versions, args: &mut [Value]| {
            args.iter_mut().for_each(|arg| *arg = *versions.get(arg).unwrap_or(arg));
        };
        let insts = std::mem::take(&mut function.blocks[block].insts);
        for (index, inst) in insts.into_iter().map(Some).chain([None]).enumerate() {
            for element in stores.get(&Point { block, index }).into_iter().flatten() {
                let root = *versions.get(&element.root).unwrap_or(&element.root);
                versions.insert(element.root, store_empty(function, block, root, element));
            }
            if let Some(mut inst) = inst {
                rename(&versions, &mut inst.args);
                function.blocks[block].insts.push(inst);
            }
        }
        rename(&versions, function.blocks[block].end.args_mut());
        leaving.insert(block, versions);
    }
}

/// The one value that all predecessors have, or else a new parameter.
fn merge(function: &mut Function, block: Block, given: &[(Block, Value)]) -> Value {
    let (_, first) = given[0];
    if given.iter().all(|&(_, value)| value == first) {
        return first;
    }
    for &(from, value) in given {
        if let Terminator::Jump(edge) = &mut function.blocks[from].end {
            edge.args.push(value);
        }
    }
    let param = function.value_like(first);
    function.blocks[block].params.push(param);
    param
}

fn store_empty(function: &mut Function, block: Block, root: Value, element: &Element) -> Value {
    function.build(block, |b| {
        let ty = b.ty(element.loaded).clone();
        b.origin = b.function.values[element.loaded].origin;
        let nothing = b.emit(Op::Data(empty(&ty).expect("it was a candidate").into()), &[], ty);
        let path = element.steps.iter().map(|&(step, _)| step).collect();
        let indexes = element.steps.iter().filter_map(|&(_, index)| index);
        let args: Vec<Value> = [root].into_iter().chain(indexes).chain([nothing]).collect();
        b.change(Op::Set(path), &args)
    })
}
