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

mod passes;
mod split;
mod wasm_shifts;

// A function.
mod builder;

mod frame;

mod emit;

// The language's values.
mod integer;

mod memory;

mod call;
mod debug;
mod text;
mod trap;

// The program.
mod huge;

mod host;

mod body;

mod program;

use std::time::Instant;

use ambit_mir::Program;
use inkwell::context::Context;

use debug::DebugInfo;
use emit::CodeSize;
pub use options::*;
use target::Target;
pub use target::{address_bits, host_cpu, host_triple};
use unit::Unit;

/// Compiles an executable's or a library's code, as the program's entry says.
pub fn compile(
    program: &Program,
    options: &Options,
    sources: &dyn Sources,
) -> Result<Artifact, Error> {
    let mut timings = Vec::new();
    let mut start = Instant::now();
    let mut finished = |phase: &'static str| {
        timings.push((phase, std::mem::replace(&mut start, Instant::now()).elapsed()));
    };

    // For a debugger a huge function stays whole, and then LLVM is quick only if it optimises nothing.
    let is_unwieldy = options.debug_info
        && program.functions.values().any(|own| huge::size_of(own, program) == CodeSize::Huge);
    let level = if is_unwieldy { Level::O0 } else { options.level };
    let target = Target::new(options, level)?;
    let context = Context::create();
    let unit = Unit::new(&context, &target, program, options, sources);
    objects::check_sizes(&unit.layout, program)?;
    let debug = options.debug_info.then(|| DebugInfo::new(&unit.module, options, sources));
    let functions = program::define_all(&unit, debug.as_ref());
    let exports = host::define_entry(&unit, &functions);
    if let Some(debug) = &debug {
        debug.finish();
    }
    unit.verify()?;
    finished("generate IR");

    passes::optimise(&unit.module, &target, level)?;
    if target.is_wasm() {
        wasm_shifts::take_apart(&unit.module);
    }
    let needs = runtime::needs(&unit.module);
    finished("optimise IR");

    let bytes = target.emit(&unit.module, options.emit)?;
    finished("machine code");
    Ok(Artifact { bytes, needs, exports, timings })
}
