//! Cutting a large module into parts, which are optimised and compiled side by side.
//!
//! Each function that is *placed* is defined in one part, and declared in the others. The rest,
//! which are those worth inlining and the compiler's own, are copied into each part that uses them.
//! Callers and callees stay together as far as they fit. The cuts follow from the module alone, so
//! the output is the same on any number of cores.

use std::ffi::CString;

use ambit_mir::analysis::call_graph::CallGraph;
use inkwell::GlobalVisibility;
use inkwell::llvm_sys::core::{LLVMGetNumOperands, LLVMGetOperand, LLVMIsAFunction};
use inkwell::module::{Linkage, Module};
use inkwell::values::{AsValueRef, FunctionValue, GlobalValue};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each part reads the whole module, so more of them would cost more than they win.
const MOST_PARTS: usize = 8;

/// How a function may be parted from its callers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    /// It has a loop, or is called too seldom for inlining to matter.
    Apart,
    /// It is copied to its callers, unless it is too large to inline.
    WithCallers,
    /// It is called often and from one place, where LLVM inlines far larger functions than elsewhere.
    WithOnlyCaller,
}

/// A function of more instructions is not inlined, or only where it is called once.
const LARGEST_COPIED: usize = 1000;
/// A function of up to this many instructions costs no more than its call.
const ALWAYS_COPIED: usize = 60;

/// What one part keeps of the module.
pub(crate) struct Part {
    /// The placed functions of the other parts.
    foreign: Vec<CString>,
    is_first: bool,
}

struct Node<'c> {
    size: usize,
    uses: Vec<FunctionValue<'c>>,
}

/// The parts, each of at least about `least_size` instructions; none if the module stays whole.
/// `groups` are the program's functions, and those of two groups gain nothing by sharing a part.
pub(crate) fn plan<'c>(
    module: &Module<'c>,
    groups: &[Vec<(FunctionValue<'c>, Placement)>],
    least_size: usize,
) -> Vec<Part> {
    let nodes = FxHashMap::from_iter(defined(module).map(|function| (function, node(function))));
    let total: usize = nodes.values().map(|node| node.size).sum();
    let room = least_size.max(total / MOST_PARTS);
    if total < least_size / 4 {
        return Vec::new();
    }
    let uses = |function: &FunctionValue<'c>| nodes[function].uses.clone();
    let public =
        Vec::from_iter(defined(module).filter(|own| own.get_linkage() == Linkage::External));
    let components = CallGraph::discover(public.iter().copied(), uses).components;

    let mut homes = FxHashMap::from_iter(public.iter().map(|&function| (function, 0)));
    let mut count = 0;
    for group in groups {
        let placements = FxHashMap::from_iter(group.iter().copied());
        let is_placed = |function: &FunctionValue<'c>| match placements.get(function) {
            Some(Placement::Apart) => nodes[function].size > ALWAYS_COPIED,
            Some(Placement::WithCallers) => nodes[function].size > LARGEST_COPIED,
            Some(Placement::WithOnlyCaller) | None => false,
        };
        let (mut filled, mut waiting) = (room, 0);
        for members in components.iter().map(|component| &component.members) {
            let own = members.iter().filter(|function| placements.contains_key(function));
            waiting += own.map(|function| nodes[function].size).sum::<usize>();
            for &function in members.iter().filter(|function| is_placed(function)) {
                if filled >= room && waiting > 0 {
                    (count, filled) = (count + 1, 0);
                }
                filled += std::mem::take(&mut waiting);
                homes.insert(function, count - 1);
            }
        }
    }
    if count < 2 {
        return Vec::new();
    }
    share_across_parts(module, &nodes, &homes, count);
    let part = |index: usize| {
        let foreign = defined(module).filter(|own| homes.get(own).is_some_and(|&at| at != index));
        Part { foreign: foreign.map(|own| own.get_name().into()).collect(), is_first: index == 0 }
    };
    (0..count).map(part).collect()
}

/// Lets the linker see the functions that another part calls, and join the variables.
fn share_across_parts<'c>(
    module: &Module<'c>,
    nodes: &FxHashMap<FunctionValue<'c>, Node<'c>>,
    homes: &FxHashMap<FunctionValue<'c>, usize>,
    count: usize,
) {
    let share = |global: GlobalValue<'c>, linkage| {
        if is_local(global) {
            global.set_linkage(linkage);
            global.set_visibility(GlobalVisibility::Hidden);
        }
    };
    for index in 0..count {
        let own = homes.iter().filter(|&(_, &at)| at == index);
        let mut pending = Vec::from_iter(own.map(|(&function, _)| function));
        let mut copied = FxHashSet::default();
        while let Some(function) = pending.pop() {
            for &used in &nodes[&function].uses {
                match homes.get(&used) {
                    Some(&at) if at != index => share(used.as_global_value(), Linkage::External),
                    None if copied.insert(used) => pending.push(used),
                    _ => {}
                }
            }
        }
    }
    for (index, global) in module.get_globals().enumerate() {
        if !global.is_constant() && is_local(global) {
            global.set_name(&format!("amb.shared.{index}"));
            share(global, Linkage::LinkOnceODR);
        }
    }
}

impl Part {
    /// Marks what the other parts define, in a copy of the module. The passes of [`Self::PRUNING`]
    /// then remove it.
    pub fn mark(&self, module: &Module) {
        let foreign = FxHashSet::from_iter(self.foreign.iter().map(CString::as_c_str));
        for function in defined(module).filter(|own| foreign.contains(own.get_name())) {
            function.set_linkage(Linkage::AvailableExternally);
        }
        for global in module.get_globals().filter(|_| !self.is_first) {
            if global.get_linkage() == Linkage::External && !global.is_declaration() {
                global.set_linkage(Linkage::AvailableExternally);
            }
        }
    }

    pub const PRUNING: &str = "elim-avail-extern,globaldce";
}

fn is_local(global: GlobalValue) -> bool {
    matches!(global.get_linkage(), Linkage::Internal | Linkage::Private)
}

fn defined<'c>(module: &Module<'c>) -> impl Iterator<Item = FunctionValue<'c>> {
    module.get_functions().filter(|function| function.count_basic_blocks() > 0)
}

fn node(function: FunctionValue<'_>) -> Node<'_> {
    let mut node = Node { size: 0, uses: Vec::new() };
    for instruction in function.get_basic_block_iter().flat_map(|block| block.get_instructions()) {
        node.size += 1;
        let raw = instruction.as_value_ref();
        // SAFETY: each index is below the count, and only a function is taken for one. inkwell
        // would panic at an operand that is metadata or assembly.
        let used = unsafe {
            let operands = (0..LLVMGetNumOperands(raw) as u32).map(|at| LLVMGetOperand(raw, at));
            let functions = operands.filter(|&operand| !LLVMIsAFunction(operand).is_null());
            Vec::from_iter(functions.filter_map(|operand| FunctionValue::new(operand)))
        };
        node.uses.extend(used.into_iter().filter(|used| used.count_basic_blocks() > 0));
    }
    node
}
