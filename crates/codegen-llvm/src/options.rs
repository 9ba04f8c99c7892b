//! What a caller asks for, and what it gets.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use ambit_interface::Interface;
use ambit_mir::Origin;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// An LLVM triple, such as `x86_64-unknown-linux-gnu` or `wasm32-wasip1`.
    pub triple: String,
    pub cpu: Cpu,
    pub level: Level,
    /// Whether to add DWARF lines and variables.
    pub debug_info: bool,
    pub emit: Emit,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cpu {
    /// Runs on every processor of the target. For wasm32 that includes SIMD. On x86-64 Linux, hot
    /// functions get a second version for newer processors.
    Baseline,
    /// The processor that the compiler runs on.
    Host,
    Named(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    O0,
    O1,
    O2,
    O3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Emit {
    Object,
    /// For the linker. A large program gives several, which are compiled side by side.
    Objects,
    Assembly,
    /// After optimisation.
    LlvmIr,
}

/// What generated code takes from outside the program.
pub trait Sources {
    /// Where the origin starts.
    fn place(&self, origin: Origin) -> SourceLocation;
    /// The main file's name, for traps that have no place.
    fn main_file(&self) -> Arc<str>;
    /// The folder that file names are relative to. Only debug information holds it.
    fn directory(&self) -> Arc<str>;
    /// For a library, how its host sees it.
    fn interface(&self) -> Option<&Interface>;
}

/// Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLocation {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Artifact {
    /// Exactly one, unless [`Emit::Objects`] was asked for.
    pub files: Vec<Vec<u8>>,
    pub needs: Needs,
    /// For a library, every symbol that the host may use.
    pub exports: Vec<String>,
    /// The time of each phase, in order. Those of parts that ran side by side are scaled to the clock.
    pub timings: Vec<(&'static str, Duration)>,
}

/// The parts of the runtime that the optimised code calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub gmp: bool,
    pub allocator: bool,
    /// Input, output or the clock: on wasm32, WASI.
    pub system: bool,
}

impl std::ops::BitOr for Needs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            gmp: self.gmp || other.gmp,
            allocator: self.allocator || other.allocator,
            system: self.system || other.system,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    UnknownTarget {
        triple: String,
        reason: String,
    },
    UnknownCpu {
        cpu: String,
        triple: String,
    },
    /// A value does not fit the target's address space.
    TooLarge {
        origin: Origin,
    },
    /// A bug in the compiler.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownTarget { triple, reason } => {
                write!(f, "cannot compile for `{triple}`: {reason}")
            }
            Self::UnknownCpu { cpu, triple } => write!(f, "`{cpu}` is not a processor of {triple}"),
            Self::TooLarge { .. } => write!(f, "this value is too large for the target's memory"),
            Self::Internal(message) => write!(f, "code generation failed: {message}"),
        }
    }
}

impl std::error::Error for Error {}
