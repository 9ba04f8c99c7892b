//! The reference evaluator: it runs the typed tree as plainly as it can.
//!
//! It serves constants, `ambit eval` and `ambit run --interpret`, and compiled code is tested
//! against it. So it shares nothing with the later stages but the wording of messages.

mod builtin;
mod command_line;
mod condition;
mod control;
mod expression;
mod fit;
mod input_output;
mod integer;
mod intrinsic;
mod machine;
mod observe;
mod parse;
mod pattern;
mod place;
mod show;

use std::fmt;
use std::io::{self, BufRead};
use std::sync::Arc;

use ambit_hir::{Db, ItemId, ItemKind, Span};

pub use command_line::{ArgumentRole, CommandLine, Parameter, Refusal};
pub use observe::{Allowance, Comparison, Observer, Role, Trial, meets_condition, trial};
pub use show::{debug_suffix, show_parts};

use crate::trap::TrapKind;
use crate::tree::{Body, Style};
use crate::ty::{EnumDef, StructDef, Ty, Variant};
use crate::value::Value;
use crate::{Condition, Instance};
use machine::{Limits, Machine, Unwind};

/// What an `io_error` from `read_line` has for a path.
pub const STANDARD_INPUT: &str = "standard input";

/// Computes a constant, which has no input or output and at most `steps` steps.
pub fn constant(
    program: &dyn Program,
    item: ItemId,
    body: &Body,
    steps: u64,
) -> Result<Value, Stop> {
    Machine::new(program, None, Limits::compile_time(steps)).run(item, body, Vec::new())
}

/// Runs `main`, a test or an expression as a compiled program would.
pub fn run(
    program: &dyn Program,
    host: &mut dyn Host,
    item: ItemId,
    body: &Body,
    mut arguments: Vec<Value>,
) -> Result<Value, Stop> {
    let mut machine = Machine::new(program, Some(host), Limits::RUN_TIME);
    if let Some(condition) = program.condition(item.into())
        && let Err(unwind) = machine.test(item.into(), &mut arguments)
        && let Unwind::Placed(stop) = unwind.at(item, condition.span)
    {
        return Err(*stop);
    }
    machine.run(item, body, arguments)
}

/// The value as `print` shows it, which may run a type's own `text`.
pub fn show(
    program: &dyn Program,
    host: Option<&mut dyn Host>,
    value: &Value,
    ty: &Ty,
) -> Result<String, Stop> {
    let shown = Machine::new(program, host, Limits::RUN_TIME).show(value, ty, Style::Plain);
    shown.map_err(|unwind| match unwind {
        Unwind::Raised(stop) | Unwind::Placed(stop) => *stop,
        Unwind::Break | Unwind::Continue | Unwind::Return => unreachable!("a call ends these"),
    })
}

/// The items that running code refers to.
pub trait Program {
    /// `None` for an `extern fn`, and for a function with an error in it.
    fn body(&self, function: Instance) -> Option<Arc<Body>>;
    fn struct_def(&self, instance: Instance) -> Arc<StructDef>;
    fn enum_def(&self, instance: Instance) -> Arc<EnumDef>;
    fn error_def(&self, item: ItemId) -> Arc<Variant>;
    /// The method by which the type prints, unless it has none or that has an error.
    fn own_text(&self, ty: &Ty) -> Option<Instance>;
    fn has_condition(&self, instance: Instance) -> bool;
    /// `None` also for one with an error in it.
    fn condition(&self, instance: Instance) -> Option<Arc<Condition>>;
    fn item(&self, instance: Instance) -> ItemId;
    /// Called now and then while a constant is computed. It unwinds if the result is no longer wanted.
    fn poll(&self);
}

/// The world outside a running program.
pub trait Host {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn write_error(&mut self, bytes: &[u8]);
    fn input(&mut self) -> &mut dyn BufRead;
    fn read_file(&mut self, path: &str) -> io::Result<Vec<u8>>;
    fn write_file(&mut self, path: &str, bytes: &[u8]) -> io::Result<()>;
    /// `count` bytes, or all that follow the offset.
    fn read_file_at(&mut self, path: &str, offset: u64, count: usize) -> io::Result<Vec<u8>>;
    fn append_file(&mut self, path: &str, bytes: &[u8]) -> io::Result<()>;
}

/// Why and where code ended without a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub reason: Reason,
    /// The expression that stopped, then each call that led to it.
    pub stack: Vec<(ItemId, Span)>,
}

impl Stop {
    /// Where it is reported: at the user's call, if it happened inside the standard library.
    pub fn place(&self, db: &dyn Db) -> Option<(ItemId, Span)> {
        let of_user = self.stack.iter().find(|&&(item, _)| !is_std_code(db, item));
        of_user.or(self.stack.first()).copied()
    }
}

/// Whether the item is a function of the standard library.
pub fn is_std_code(db: &dyn Db, item: ItemId) -> bool {
    item.kind(db) == ItemKind::Function && item.file(db).is_std(db)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Trap(Trap),
    Exit(u8),
    /// Standard output took no more; the text is the system's.
    WriteFailed(io::ErrorKind, String),
    /// A constant used up its budget.
    OutOfSteps,
    /// A constant tried input, output or `exit`.
    InputOutput,
    /// The function is `extern`, or has an error in it.
    NoBody(ItemId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trap {
    pub kind: TrapKind,
    pub text: String,
    /// Whether an `unproven assert` failed.
    pub is_unproven: bool,
}

impl Trap {
    /// Whether the trap's line names a line and a column, or only the file.
    pub fn has_place(&self) -> bool {
        !matches!(self.kind, TrapKind::OutOfMemory | TrapKind::StackOverflow)
    }
}

/// The trap's line, after its place.
impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind.name(), self.text)
    }
}
