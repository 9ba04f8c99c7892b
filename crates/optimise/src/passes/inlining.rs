//! Inlines small functions, so that their checks meet their callers' ranges and loops.
//!
//! ```text
//! fn double(x: u8) -> u8 { x * 2 }          the product is checked
//! double(n & 63)      =>      (n & 63) * 2  and here it is proved to fit
//! ```
//!
//! It runs on one component of the call graph at a time, callees first, and never inlines within a
//! component. A function with a loop is inlined only where it is called often, and only if it works
//! on its caller's state or on `Int`s. Any other is left to LLVM, whose inliner keeps what is known
//! about aliasing.

use ambit_mir::analysis::call_graph::{CallGraph, Component};
use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::simplify::simplify;
use ambit_mir::{FnRef, Function, Op, Output, Program, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{edit, machine};

const LARGEST_CALLEE: usize = 120;
/// Outside loops, inlining only pays for a callee that is hardly larger than its call.
const LARGEST_COLD_CALLEE: usize = 24;
/// A function with one call moves there, and is not copied.
const LARGEST_MOVED_CALLEE: usize = 300;
/// Of one caller.
const MOST_GROWTH: usize = 4000;
/// Loops take the prover longest, so a caller of this size takes in no more of them.
const LARGEST_CALLER_OF_LOOPS: usize = 600;

pub(crate) struct Inliner {
    called_often: FxHashSet<FnRef>,
    call_counts: FxHashMap<FnRef, usize>,
}

#[derive(Clone, Copy)]
struct Callee {
    size: usize,
    has_loop: bool,
    is_called_once: bool,
}

/// How often a call is made.
#[derive(Clone, Copy)]
enum Site {
    /// In a recursion, each level of which would pay for a large callee's frame.
    Recursive,
    /// In a loop, or in a function that a loop or a recursion calls.
    Repeated,
    /// In a function without loops, which may yet be inlined into one.
    Unknown,
    Rare,
}

impl Inliner {
    pub(crate) fn new(program: &Program) -> Self {
        let mut call_counts = FxHashMap::default();
        for callee in program.functions.values().flat_map(Function::callees) {
            *call_counts.entry(callee).or_default() += 1;
        }
        Self { called_often: CallGraph::new(program).called_often(program), call_counts }
    }

    /// The function, with its calls inlined.
    pub(crate) fn expanded(
        &self,
        program: &Program,
        component: &Component,
        name: &FnRef,
    ) -> Function {
        let mut caller = program.functions[name].clone();
        let mut callees: FxHashMap<FnRef, Option<Callee>> = FxHashMap::default();
        for callee in caller.callees() {
            let body =
                program.functions.get(&callee).filter(|_| !component.members.contains(&callee));
            callees.entry(callee.clone()).or_insert_with(|| self.inlinable(&callee, body?));
        }
        if callees.values().all(Option::is_none) {
            return caller;
        }
        let (cfg, own_size) = (Cfg::new(&caller), machine::size(&caller));
        let mut growth = 0;
        for &block in &cfg.order {
            let site = match cfg.loops.is_empty() {
                _ if component.is_recursive => Site::Recursive,
                _ if cfg.loop_of(block).is_some() || self.called_often.contains(name) => {
                    Site::Repeated
                }
                true => Site::Unknown,
                false => Site::Rare,
            };
            // From the end, so that splitting the block leaves the earlier calls where they are.
            for index in (0..caller.blocks[block].insts.len()).rev() {
                let Op::Call(name) = &caller.blocks[block].insts[index].op else { continue };
                let Some(callee) = callees[name].filter(|callee| callee.pays_at(site)) else {
                    continue;
                };
                let is_crowded = callee.has_loop && own_size + growth > LARGEST_CALLER_OF_LOOPS;
                if growth < MOST_GROWTH && !is_crowded {
                    growth += callee.size;
                    let body = &program.functions[name];
                    edit::inline(&mut caller, block, index, body);
                }
            }
        }
        simplify(&mut caller);
        caller
    }

    /// `None` if the function is never inlined.
    fn inlinable(&self, name: &FnRef, function: &Function) -> Option<Callee> {
        let size = machine::size(function);
        if size > LARGEST_MOVED_CALLEE || matches!(name, FnRef::Helper(_)) {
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
        let cfg = Cfg::new(function);
        let has_loop = !cfg.loops.is_empty();
        let is_called_once = self.call_counts.get(name) == Some(&1);
        (!refuses && (!has_loop || is_step(function, &cfg))).then_some(Callee {
            size,
            has_loop,
            is_called_once,
        })
    }
}

impl Callee {
    fn pays_at(self, site: Site) -> bool {
        match site {
            Site::Repeated if self.is_called_once => self.size <= LARGEST_MOVED_CALLEE,
            Site::Repeated | Site::Recursive => self.size <= LARGEST_CALLEE,
            Site::Unknown => !self.has_loop && self.size <= LARGEST_CALLEE,
            Site::Rare => !self.has_loop && self.size <= LARGEST_COLD_CALLEE,
        }
    }
}

/// Whether a function with loops looks like one step of its caller's work, such as reading a token,
/// whose call costs as much as its loops.
fn is_step(function: &Function, cfg: &Cfg) -> bool {
    let params = || function.params().iter().map(|&param| function.ty(param));
    let changed = || function.results.iter().filter(|output| output.inout.is_some());
    // As parameters, these are known to lie apart.
    let needs_apart = changed().any(|output| edit::points_to_memory(&output.ty))
        && params().filter(|ty| ty.element().is_some()).count() > 1;
    let is_flat = cfg.loops.values().all(|own| own.parent.is_none());
    let has_ints = params().chain(function.results.iter().map(|it| &it.ty)).any(Ty::is_tagged);
    let is_state = |output: &Output| !edit::points_to_memory(&output.ty);
    !needs_apart && (changed().any(is_state) || is_flat && has_ints)
}
