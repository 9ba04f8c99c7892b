//! Whole-program transformations that make the remaining checks cheap.
//!
//! A check costs little by itself, but it keeps LLVM from vectorising the loop around it. So most
//! passes add a fast version of a loop, and keep the original for the rare case. A trap therefore
//! always comes from the check that the source has, at its place and with its values.
//!
//! [`PASSES`] lists the passes, and `docs/internals/passes.md` describes them.

mod access;
mod checks;
mod edit;
mod loops;
mod machine;
mod passes;
mod pipeline;
mod ranges;
mod schedule;

use ambit_mir::Program;

pub use self::pipeline::{BrokenMir, Inspection, PASSES, Pass, run};

/// What decides the code that comes out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// 0 to 3. Level 0 only applies each function's own ranges, 1 adds inlining and the callers'
    /// ranges, and 2 the transformations of loops.
    pub level: u8,
    /// Keep every check, and test every derived range at run time.
    pub keep_checks: bool,
    pub pointer_bits: u32,
    /// Whether the architecture has processors with vectors of more than 128 bits.
    pub has_long_vectors: bool,
}

/// Makes a linked program ready for code generation: [`run`] without any [`Inspection`].
pub fn optimise(program: &mut Program, options: &Options) {
    run(program, options, &Inspection::default()).expect("only the verifier finds errors");
}
