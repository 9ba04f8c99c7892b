//! Stops a function from giving back the parts of an `inout` parameter that it never changes.
//!
//! ```text
//! fn skip(source, pos) -> (source, pos + 1)          fn skip(source, pos) -> pos + 1
//! source', pos' = skip(source, pos)            =>    pos' = skip(source, pos)
//! ```
//!
//! The caller then sees that such a part, often most of a struct, is the same in each iteration of
//! its loops, and the callee only borrows it.

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::analysis::definitions::{Definition, Definitions, is_identity};
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Inst, Op, Output, Passing, Program, Terminator, Ty, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// For each result of a function, the parameter that it always equals.
type Unchanged = FxHashMap<FnRef, Vec<Option<usize>>>;

pub(crate) fn run(program: &mut Program) {
    let unchanged = find(program);
    for (name, function) in &mut program.functions {
        let own = unchanged.get(name).map(|own| drop_results(function, own));
        if pass_by(function, &unchanged) || own.is_some() {
            simplify(function);
        }
    }
}

/// A recursion starts by taking every result for unchanged, and gives up those that are not.
fn find(program: &Program) -> Unchanged {
    let (roots, mut unchanged) = (program.roots(), Unchanged::default());
    for component in CallGraph::new(program).components {
        let members = || component.members.iter().filter(|name| !roots.contains(name));
        for name in members() {
            let results = program.functions[name].results.iter();
            unchanged.insert(name.clone(), results.map(candidate).collect());
        }
        loop {
            let mut is_settled = true;
            for name in members() {
                let confirmed = confirm(&program.functions[name], &unchanged[name], &unchanged);
                is_settled &= confirmed == unchanged[name];
                unchanged.insert(name.clone(), confirmed);
            }
            if is_settled || !component.is_recursive {
                break;
            }
        }
    }
    unchanged.retain(|_, results| results.iter().any(Option::is_some));
    unchanged
}

/// An array or an `inout` view comes back in its own memory, at no cost.
fn candidate(output: &Output) -> Option<usize> {
    output.inout.filter(|_| !matches!(output.ty, Ty::Array(..) | Ty::InoutView(_)))
}

fn confirm(function: &Function, own: &[Option<usize>], all: &Unchanged) -> Vec<Option<usize>> {
    if own.iter().all(Option::is_none) {
        return own.to_vec();
    }
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function, &cfg);
    let ends = cfg.order.iter().map(|&block| &function.blocks[block].end);
    let returns: Vec<_> = ends.filter(|end| matches!(end, Terminator::Return(_))).collect();
    let always_is = |position: usize, param: Value| {
        let mut pending: Vec<Value> = returns.iter().map(|end| end.args()[position]).collect();
        let mut seen = FxHashSet::from_iter([param]);
        while let Some(value) = pending.pop() {
            if !seen.insert(value) {
                continue;
            }
            match definitions[value] {
                Definition::Param { block, .. } if block == function.entry => return false,
                Definition::Param { block, index } => {
                    pending.extend(cfg.inputs(function, block, index).iter().map(|input| input.1))
                }
                Definition::Inst { block, index } => {
                    match same_operand(&function.blocks[block].insts[index], value, all) {
                        Some(operand) => pending.push(operand),
                        None => return false,
                    }
                }
            }
        }
        true
    };
    let confirmed = |(position, param): (usize, &Option<usize>)| {
        param.filter(|&param| always_is(position, function.params()[param]))
    };
    own.iter().enumerate().map(confirmed).collect()
}

/// The operand that this result of the instruction equals.
fn same_operand(inst: &Inst, result: Value, unchanged: &Unchanged) -> Option<Value> {
    let Op::Call(callee) = &inst.op else { return is_identity(&inst.op).then(|| inst.subject()) };
    let position = inst.results.iter().position(|&own| own == result)?;
    Some(inst.args[unchanged.get(callee)?[position]?])
}

fn drop_results(function: &mut Function, unchanged: &[Option<usize>]) {
    for &param in unchanged.iter().flatten() {
        function.passing[param] = Passing::Borrowed;
    }
    function.results = changing(&function.results, unchanged).collect();
    for block in function.blocks.values_mut() {
        if let Terminator::Return(values) = &mut block.end {
            *values = changing(values, unchanged).collect();
        }
    }
}

/// Lets each call's unchanged results be its arguments, and tells whether there were any.
fn pass_by(function: &mut Function, unchanged: &Unchanged) -> bool {
    let mut changed = false;
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            let mut casts = Vec::new();
            if let Op::Call(callee) = &inst.op
                && let Some(own) = unchanged.get(callee)
            {
                casts.extend(inst.results.iter().zip(own).filter_map(|(&result, &param)| {
                    Some(Inst::new(Op::Cast, &[inst.args[param?]], &[result], inst.origin))
                }));
                inst.results = changing(&inst.results, own).collect();
                changed = true;
            }
            block.insts.push(inst);
            block.insts.extend(casts);
        }
    }
    changed
}

fn changing<T: Clone>(results: &[T], unchanged: &[Option<usize>]) -> impl Iterator<Item = T> {
    results.iter().zip(unchanged).filter(|(_, param)| param.is_none()).map(|(it, _)| it.clone())
}
