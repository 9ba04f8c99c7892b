//! Decides branches by relations, as is otherwise done only for the ways to a trap.

use ambit_mir::{Block, Function};

use super::Prover;
use super::verdicts::Method;
use crate::intervals::{self, Prior};
use crate::solver::Solver;
use crate::structure::Structure;
use crate::{Effort, limits};

/// Those of the branches' targets that the tests and definitions before them rule out. It looks for
/// no invariants of loops, and gives each target only a few steps.
pub fn impossible_targets(function: &Function, targets: &[Block]) -> Vec<Block> {
    let structure = Structure::new(function, &|_| None);
    let ranges = intervals::ranges(&structure, &Prior::default(), Effort::Again);
    let steps = limits::STEPS_PER_INSTRUCTION * structure.size(&structure.cfg.order);
    let solver = Solver::new(steps, limits::QUICK_BUDGET);
    let mut prover = Prover::new(&structure, ranges, solver, Effort::Again);
    prover.facts.read_function();
    let method = Method::Linear(limits::QUICK_BUDGET);
    targets.iter().copied().filter(|&target| prover.rule_out(target, 0, method)).collect()
}
