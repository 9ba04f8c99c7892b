//! Checks the invariants that the MIR's definitions state, so that a pass which breaks one is
//! caught at once, and not by a wrong result in some later program.
//!
//! It looks at the graph, then at the operands' types, and last at ownership. Each step relies on
//! the one before. Whether a value really lies in its range is not checked here: `--keep-checks`
//! tests that at run time.

mod graph;
mod ownership;
mod types;

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use crate::{Block, Function, Point, Program, Value};

/// Which rules hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Values are only values, and nothing is released.
    Functional,
    /// After [`add_ownership`](crate::add_ownership).
    Owned,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    pub function: Arc<str>,
    pub point: Point,
    /// The instruction or terminator there, as it is printed.
    pub code: String,
    pub violation: Violation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    EdgeToEntry,
    Irreducible,
    SharedBranchTarget(Block),
    DefinedTwice(Value),
    NotDominated(Value),
    /// Says what was expected.
    IllTyped(&'static str),
    UnknownCallee,
    WrongStage,
    UsedWhenGone(Value),
    ConsumesBorrowed(Value),
    Leaked(Value),
    PathsDisagree(Value),
    UsedWhileLending(Value),
    NothingLent(Value),
    PerhapsShared(Value),
}

/// A violation, and where it is.
type Checked = Result<(), (Point, Violation)>;

pub fn verify(program: &Program, stage: Stage) -> Result<(), VerifyError> {
    program.functions.values().try_for_each(|function| verify_function(function, program, stage))
}

/// Of the program, only the signatures and the structs are read.
pub fn verify_function(
    function: &Function,
    program: &Program,
    stage: Stage,
) -> Result<(), VerifyError> {
    let checked = graph::check(function).and_then(|cfg| {
        types::check(function, &cfg, program, stage)?;
        match stage {
            Stage::Functional => Ok(()),
            Stage::Owned => ownership::check(function, &cfg, program),
        }
    });
    checked.map_err(|(point, violation)| VerifyError {
        function: function.name.clone(),
        point,
        code: function.text_at(point, program),
        violation,
    })
}

fn end_of(function: &Function, block: Block) -> Point {
    Point { block, index: function.blocks[block].insts.len() }
}

impl Display for VerifyError {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { function, point: Point { block, index }, code, violation } = self;
        write!(
            out,
            "in `{function}`, instruction {index} of b{} (`{code}`): {violation}",
            block.into_raw()
        )
    }
}

impl std::error::Error for VerifyError {}

impl Display for Violation {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (value, complaint) = match self {
            Self::EdgeToEntry => return write!(out, "an edge leads to the entry"),
            Self::Irreducible => return write!(out, "a loop is entered past its header"),
            Self::SharedBranchTarget(block) => {
                let block = block.into_raw();
                return write!(out, "the branch's target b{block} has parameters or another edge");
            }
            Self::IllTyped(expected) => return write!(out, "expected {expected}"),
            Self::UnknownCallee => return write!(out, "the callee is not in the program"),
            Self::WrongStage => return write!(out, "only ownership may add this instruction"),
            Self::DefinedTwice(value) => (value, "is defined twice"),
            Self::NotDominated(value) => (value, "is not defined on every path to this use"),
            Self::UsedWhenGone(value) => {
                (value, "is used after its release or the end of its loan")
            }
            Self::ConsumesBorrowed(value) => (value, "is consumed, but only borrowed"),
            Self::Leaked(value) => (value, "is never released"),
            Self::PathsDisagree(value) => (value, "is owned on only some of the paths that meet"),
            Self::UsedWhileLending(value) => (value, "is used while a part of it is lent out"),
            Self::NothingLent(value) => (value, "is given a part back, but has lent none"),
            Self::PerhapsShared(value) => (value, "is changed in place, but may be shared"),
        };
        write!(out, "%{} {complaint}", value.into_raw())
    }
}
