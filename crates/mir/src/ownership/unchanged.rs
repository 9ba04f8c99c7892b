//! Turns an `inout` collection that a function never changes into a plain parameter.
//!
//! A method takes all the leaves of an `inout self`, though it may change few. The others can then
//! be borrowed, and so can the pieces of them that it returns.
//!
//! ```text
//! byte, data2, at2 = Call next data, at      =>      byte, at2 = Call next data, at
//! ```

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lenders::Param;
use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::{Definition, Definitions};
use crate::simplify::{Aliases, simplify};
use crate::{FnRef, Function, Op, Passing, Program, Terminator, Ty, Value};

/// For some results of each function, the parameter that they are.
type Unchanged = FxHashMap<FnRef, BTreeMap<usize, usize>>;

pub(super) fn remove_results(program: &mut Program) {
    let unchanged = find(program);
    for (name, function) in &mut program.functions {
        if rewrite(function, unchanged.get(name), &unchanged) {
            simplify(function);
        }
    }
}

/// Supposes that all are unchanged, so that recursion is no obstacle.
fn find(program: &Program) -> Unchanged {
    let candidates = |function: &Function| {
        let is_handle = |ty: &Ty| {
            matches!(ty, Ty::Text | Ty::List(_) | Ty::View(_) | Ty::Table(..) | Ty::Box(_))
        };
        let outputs = function.results.iter().enumerate().filter(|(_, it)| is_handle(&it.ty));
        outputs.filter_map(|(index, output)| Some((index, output.inout?))).collect()
    };
    let roots = program.roots();
    let inner = program.functions.iter().filter(|(name, _)| !roots.contains(name));
    let mut unchanged: Unchanged = inner.map(|(name, it)| (name.clone(), candidates(it))).collect();
    loop {
        unchanged.retain(|_, results| !results.is_empty());
        let mut is_settled = true;
        for (name, function) in program.functions.iter().rev() {
            let Some(mut results) = unchanged.get(name).cloned() else { continue };
            let cfg = Cfg::new(function);
            let definitions = Definitions::new(function, &cfg);
            let sources = Sources { function, cfg: &cfg, definitions, unchanged: &unchanged };
            results.retain(|&result, &mut param| sources.is_always(result, param));
            is_settled &= results == unchanged[name];
            unchanged.insert(name.clone(), results);
        }
        if is_settled {
            return unchanged;
        }
    }
}

struct Sources<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    definitions: Definitions,
    unchanged: &'a Unchanged,
}

impl Sources<'_> {
    fn is_always(&self, result: usize, param: usize) -> bool {
        let Self { function, cfg, .. } = *self;
        let ends = cfg.order.iter().map(|&block| &function.blocks[block].end);
        let returns = ends.filter(|end| matches!(end, Terminator::Return(_)));
        let mut pending = Vec::from_iter(returns.map(|end| end.args()[result]));
        let mut seen = FxHashSet::from_iter([function.params()[param]]);
        while let Some(value) = pending.pop() {
            match self.definitions[value] {
                _ if !seen.insert(value) => {}
                Definition::Param { block, index } if block != function.entry => {
                    pending.extend(Param { block, index, value }.arguments(function, cfg));
                }
                _ => match self.argument_behind(value) {
                    Some(argument) => pending.push(argument),
                    None => return false,
                },
            }
        }
        true
    }

    fn argument_behind(&self, value: Value) -> Option<Value> {
        let call = self.definitions.inst(self.function, value)?;
        let Op::Call(callee) = &call.op else { return None };
        let result = call.results.iter().position(|&own| own == value)?;
        Some(call.args[*self.unchanged.get(callee)?.get(&result)?])
    }
}

/// Whether any call has changed.
fn rewrite(function: &mut Function, own: Option<&BTreeMap<usize, usize>>, all: &Unchanged) -> bool {
    for (&result, &param) in own.into_iter().flatten().rev() {
        function.results.remove(result);
        function.passing[param] = Passing::Borrowed;
        for block in function.blocks.values_mut() {
            if let Terminator::Return(values) = &mut block.end {
                values.remove(result);
            }
        }
    }
    let (mut aliases, mut has_changed) = (Aliases::default(), false);
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        let Op::Call(callee) = &inst.op else { continue };
        for (&result, &param) in all.get(callee).into_iter().flatten().rev() {
            aliases.insert(inst.results.remove(result), inst.args[param]);
            has_changed = true;
        }
    }
    aliases.apply(function);
    has_changed
}
