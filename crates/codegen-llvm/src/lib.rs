//! LLVM IR, optimisation and object files.
//!
//! This is the only crate that knows LLVM, and it proves nothing: a value's machine type follows
//! from the range that the MIR gives it. From the bottom up:
//!
//! - `unit` is one LLVM module, and `emit` writes instructions into one of its functions;
//! - `integer` computes with integers in registers, in `limbs` or tagged, and `wide` writes
//!   straight-line products and reductions of a few limbs;
//! - `memory`, `text` and `trap` work with the runtime's objects;
//! - `body` translates a MIR function, and `host` writes what the outside world calls.

mod abi;
mod body;
mod bulk;
mod call;
mod data;
mod debug;
mod emit;
mod glue;
mod host;
mod integer;
mod layout;
mod limbs;
mod memory;
mod options;
mod passes;
mod pieces;
mod routines;
mod target;
mod text;
mod trap;
mod unit;
mod wasm_shifts;
mod wide;

use std::time::Instant;

use ambit_mir::Program;
use inkwell::context::Context;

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
    let is_unwieldy =
        options.debug_info && program.functions.values().any(|own| bulk::is_huge(own, program));
    let level = if is_unwieldy { Level::O0 } else { options.level };
    let target = Target::new(options, level)?;
    let context = Context::create();
    let unit = Unit::new(&context, &target, program, options, sources);
    layout::check_sizes(&unit.layout, program)?;
    let functions = body::define_all(&unit);
    let exports = host::define_entry(&unit, &functions);
    unit.finish()?;
    finished("generate IR");

    passes::optimise(&unit.module, &target, level)?;
    if target.is_wasm() {
        wasm_shifts::take_apart(&unit.module);
    }
    let needs = routines::needs(&unit.module);
    finished("optimise IR");

    let bytes = target.emit(&unit.module, options.emit)?;
    finished("machine code");
    Ok(Artifact { bytes, needs, exports, timings })
}
