//! Defining all functions of a program.

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::analysis::cfg::Cfg;
use inkwell::module::Linkage;
use inkwell::values::{BasicValue, FunctionValue, GlobalValue};

use crate::body::Body;
use crate::builder::AliasClass;
use crate::call::{Declaration, Functions};
use crate::debug::DebugInfo;
use crate::emit::{self, CodeSize, OnTrap};
use crate::frame::UNTESTED_STACK;
use crate::huge;
use crate::runtime::CType;
use crate::unit::Unit;

pub(crate) fn define_all<'c>(unit: &Unit<'c>, debug: Option<&DebugInfo<'c>>) -> Functions<'c> {
    let mut functions = Functions::declare(unit);
    let calls = CallGraph::new(unit.program);
    let mut margins = Vec::new();
    for (name, mir) in &unit.program.functions {
        let (function, cfg) = (functions[name].jumping, Cfg::new(mir));
        if calls.always_recurses(name, mir, &cfg) {
            // Turned into a loop it would hang, where it should run out of stack.
            unit.set(function, "disable-tail-calls", "true");
        }
        huge::define(unit, function, OnTrap::Jump, huge::size_of(mir, unit.program), |emitter| {
            let mut body = Body::new(emitter, &functions, &functions[name], &cfg, debug);
            // A native program has a guard page instead.
            if calls.is_recursive(name) && (unit.is_library() || unit.target.is_wasm()) {
                let margin = unit.runs_on_host_stack().then(|| {
                    let size = unit.c_type(CType::Size);
                    let margin = unit.module.add_global(size, None, "amb.stack.margin");
                    margins.push((function, margin));
                    emitter.load(size, margin.as_basic_value_enum(), AliasClass::StackLimit)
                });
                emitter.frame.check_stack(margin);
            }
            // A library's threads and traps would upset the count.
            if calls.is_recursive(name) && !unit.is_library() {
                emitter.frame.count_heap_slots();
            }
            body.translate();
        });
    }
    settle_margins(unit, &margins);
    if unit.is_library() {
        define_returning(unit, &mut functions, &calls, debug);
    }
    functions
}

/// A recursive function needs room for the frames of its callees, which are known only once all
/// functions are written. So it reads their size from a constant that gets its value here.
fn settle_margins<'c>(unit: &Unit<'c>, margins: &[(FunctionValue<'c>, GlobalValue<'c>)]) {
    let functions = Vec::from_iter(margins.iter().map(|&(function, _)| function));
    for ((_, margin), bytes) in margins.iter().zip(unit.calls.stack_below(&functions)) {
        let bytes = if bytes > UNTESTED_STACK { bytes } else { 0 };
        margin.set_initializer(&unit.int(unit.address_bits(), bytes));
        margin.set_constant(true);
        margin.set_linkage(Linkage::Private);
    }
}

/// Adds the forms that return from a trap. Each export takes them if they are enough for it, and
/// LLVM drops whichever form is left unused.
fn define_returning<'c>(
    unit: &Unit<'c>,
    functions: &mut Functions<'c>,
    calls: &CallGraph,
    debug: Option<&DebugInfo<'c>>,
) {
    let wanted = Vec::from_iter(unit.program.functions.keys().filter(|&name| {
        let Declaration { mir, jumping, .. } = functions[name];
        !calls.is_recursive(name)
            && huge::size_of(mir, unit.program) == CodeSize::Ordinary
            && unit.calls.may_trap(jumping)
    }));
    wanted.iter().for_each(|name| functions.declare_returning(unit, name));
    for own in wanted.into_iter().map(|name| &functions[name]) {
        let function = own.returning.expect("it has been declared");
        emit::define(unit, function, OnTrap::Return, CodeSize::Ordinary, |emitter| {
            Body::new(emitter, functions, own, &Cfg::new(own.mir), debug).translate();
        });
    }
}
