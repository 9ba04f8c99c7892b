//! LLVM IR, optimisation and object files.

mod options;

use ambit_mir::Program;
use inkwell::targets::TargetMachine;

pub use options::*;

/// Compiles an executable's or a library's code, as the program's entry says.
pub fn compile(_: &Program, _: &Options, _: &dyn Sources) -> Result<Artifact, Error> {
    Err(Error::Internal("the back end is not written yet".into()))
}

/// The triple of the machine that the compiler runs on.
pub fn host_triple() -> String {
    TargetMachine::get_default_triple().as_str().to_string_lossy().into_owned()
}

/// The host's processor and its features: what [`Cpu::Host`] stands for, as a key for caches.
pub fn host_cpu() -> String {
    format!("{} {}", TargetMachine::get_host_cpu_name(), TargetMachine::get_host_cpu_features())
}

/// The width of the target's addresses, which is that of `usize`.
pub fn address_bits(triple: &str) -> Result<u32, Error> {
    Ok(if triple.starts_with("wasm32") { 32 } else { 64 })
}
