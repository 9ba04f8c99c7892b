//! LLVM IR, optimisation and object files.
//!
//! This is the only crate that knows LLVM, and it proves nothing: a value's machine type follows
//! from the range that the MIR gives it. `docs/internals/codegen.md` is the guide.
//!
//! The modules are declared from the bottom up. Each uses only those before it, which
//! `tests/layers.rs` checks; the blank lines keep rustfmt from sorting them.

// The target, and what is fixed about LLVM and the runtime.
mod abi;
mod handles;
mod options;
mod runtime;

mod glue;
mod objects;
mod target;

// A module, and transformations of finished LLVM IR.
mod unit;

mod partition;
mod passes;
mod split;
mod wasm_shifts;

mod finish;

// A function.
mod builder;

mod frame;

mod emit;

// The language's values.
mod integer;

mod memory;

mod call;
mod debug;
mod primitive;
mod text;
mod trap;

// The program.
mod huge;

mod host;
mod versions;

mod body;

mod program;

use std::time::{Duration, Instant};

use ambit_mir::Program;
use inkwell::context::Context;

use debug::DebugInfo;
use emit::CodeSize;
pub use options::*;
use program::Definitions;
use target::Target;
pub use target::{address_bits, host_cpu, host_triple};
use unit::Unit;

/// Compiles an executable's or a library's code, as the program's entry says.
pub fn compile(
    program: &Program,
    options: &Options,
    sources: &dyn Sources,
) -> Result<Artifact, Error> {
    let start = Instant::now();
    // For a debugger a huge function stays whole, and then LLVM is quick only if it optimises nothing.
    let is_unwieldy = options.debug_info
        && program.functions.values().any(|own| huge::size_of(own, program) == CodeSize::Huge);
    let level = if is_unwieldy { Level::O0 } else { options.level };
    let target = Target::new(options, level)?;
    let context = Context::create();
    let unit = Unit::new(&context, &target, program, options, sources);
    objects::check_sizes(&unit.layout, program)?;
    let debug = options.debug_info.then(|| DebugInfo::new(&unit.module, options, sources));
    let definitions = Definitions::write(&unit, debug.as_ref());
    let exports = host::define_entry(&unit, &definitions.plain);
    if let Some(debug) = &debug {
        debug.finish();
    }
    unit.verify()?;
    let generated = start.elapsed();

    let parts = match options.emit == Emit::Objects && !options.debug_info {
        true => partition::plan(&unit.module, &definitions.placements(), smallest_part(level)),
        false => Vec::new(),
    };
    let finished = match parts.is_empty() {
        true => vec![finish::whole(&unit.module, &target, level, options.emit)?],
        false => finish::in_parts(&unit.module, &parts, &target, level)?,
    };
    let [optimising, emitting]: [Duration; 2] =
        [0, 1].map(|phase| finished.iter().map(|part| part.times[phase]).sum());
    let rest = start.elapsed() - generated;
    let share = optimising.div_duration_f64(optimising + emitting + Duration::from_nanos(1));
    let timings = vec![
        ("generate IR", generated),
        ("optimise IR", rest.mul_f64(share)),
        ("machine code", rest.mul_f64(1.0 - share)),
    ];
    let needs = finished.iter().fold(Needs::default(), |all, part| all | part.needs);
    let files = finished.into_iter().map(|part| part.bytes).collect();
    Ok(Artifact { files, needs, exports, timings })
}

/// So many instructions take LLVM some tenths of a second.
fn smallest_part(level: Level) -> usize {
    if level == Level::O0 { 100_000 } else { 8000 }
}
