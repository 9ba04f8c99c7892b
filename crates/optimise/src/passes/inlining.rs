//! Inlines small functions, so that their checks meet their callers' ranges and loops.
//!
//! ```text
//! fn double(x: u8) -> u8 { x * 2 }          the product is checked
//! double(n & 63)      =>      (n & 63) * 2  and here it is proved to fit
//! ```
//!
//! It runs on one component of the call graph at a time, callees first, and never inlines within a
//! component. A function with a loop is left to LLVM, whose inliner keeps what is known about
//! aliasing.

use ambit_mir::analysis::call_graph::Component;
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Op, Program, Ty};

use rustc_hash::FxHashMap;

use crate::{edit, machine};

const LARGEST_CALLEE: usize = 120;
/// Outside loops, inlining only pays for a callee that is hardly larger than its call.
const LARGEST_COLD_CALLEE: usize = 24;
/// Of one caller.
const MOST_GROWTH: usize = 4000;

pub(crate) fn run(program: &mut Program, component: &Component) {
    for name in &component.members {
        let mut sizes: FxHashMap<FnRef, Option<usize>> = FxHashMap::default();
        let caller = &program.functions[name];
        for callee in caller.callees() {
            let body =
                program.functions.get(&callee).filter(|_| !component.members.contains(&callee));
            sizes
                .entry(callee.clone())
                .or_insert_with(|| body.and_then(|body| inlinable_size(&callee, body)));
        }
        if sizes.values().all(Option::is_none) {
            continue;
        }
        let mut caller = caller.clone();
        let cfg = Cfg::new(&caller);
        let mut growth = 0;
        for &block in &cfg.order {
            let is_hot = component.is_recursive || cfg.loop_of(block).is_some();
            let limit =
                if is_hot || cfg.loops.is_empty() { LARGEST_CALLEE } else { LARGEST_COLD_CALLEE };
            // From the end, so that splitting the block leaves the earlier calls where they are.
            for index in (0..caller.blocks[block].insts.len()).rev() {
                let Op::Call(callee) = &caller.blocks[block].insts[index].op else { continue };
                if let Some(size) =
                    sizes[callee].filter(|&size| size <= limit && growth < MOST_GROWTH)
                {
                    growth += size;
                    let callee = &program.functions[callee];
                    edit::inline(&mut caller, block, index, callee);
                }
            }
        }
        simplify(&mut caller);
        program.functions[name] = caller;
    }
}

/// `None` if the function is never inlined.
fn inlinable_size(name: &FnRef, function: &Function) -> Option<usize> {
    let size = machine::size(function);
    if size > LARGEST_CALLEE || matches!(name, FnRef::Helper(_)) {
        return None;
    }
    let mut insts = function.blocks.values().flat_map(|block| &block.insts);
    let refuses = insts.any(|inst| match &inst.op {
        // A debugger expects a function's variables in its own frame.
        Op::Mark(_) => true,
        Op::Call(callee) => callee == name,
        // Each inlined copy would add its arrays to the caller's frame.
        Op::Elements | Op::Repeat | Op::Copy => {
            matches!(function.ty(inst.result()), Ty::Array(..))
        }
        _ => false,
    });
    (!refuses && Cfg::new(function).loops.is_empty()).then_some(size)
}
