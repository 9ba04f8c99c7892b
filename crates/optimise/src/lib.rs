//! Whole-program transformations that make the remaining checks cheap.
//!
//! Each one keeps the original code for the rare case, so a trap always comes from the check that
//! the source has, at its place and with its values.

mod access;
mod arms;
mod base_cases;
mod blocks;
mod calls;
mod carry;
mod cells;
mod chains;
mod checks;
mod counter;
mod edit;
mod elements;
mod guard;
mod inline;
mod lines;
mod ranges;
mod rows;
mod shape;
mod strides;
mod words;

use ambit_mir::analysis::cfg::Cfg;
use ambit_mir::simplify::simplify;
use ambit_mir::{Function, Op, Program, Ty};
use ambit_range_analysis::Mode;

use crate::ranges::Ranges;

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

/// Makes a linked program ready for code generation.
pub fn optimise(program: &mut Program, options: &Options) {
    for function in program.functions.values_mut() {
        bound_lengths(function, options.pointer_bits);
        simplify(function);
    }
    let mut ranges = Ranges::default();
    if options.keep_checks {
        ranges.callees_first(program, |_| Mode::KeepChecks, |_, _| {});
    } else if options.level == 0 {
        ranges.callees_first(program, |_| Mode::Optimise, |_, _| {});
    } else {
        ranges.callees_first(program, Ranges::narrowing, inline::small_callees);
        calls::drop_unused(program);
        ranges.callers_first(program);
    }
    if options.level >= 2 && !options.keep_checks {
        let often = calls::called_often(program);
        program.change_each(|name, function, program| {
            base_cases::try_before_calls(name, function);
            transform(function, program, &ranges, options, often.contains(name))
        });
    }
    calls::drop_unused(program);
    ambit_mir::add_ownership(program);
}

fn transform(
    function: &mut Function,
    program: &Program,
    ranges: &Ranges,
    options: &Options,
    is_called_often: bool,
) {
    /// Copies of anything larger cost more compile time than they are likely to win.
    const LARGEST_FUNCTION: usize = 20_000;
    if edit::size(function) > LARGEST_FUNCTION {
        return;
    }
    let has_loops = !Cfg::new(function).loops.is_empty();
    if !has_loops && !is_called_often {
        return;
    }
    // Once before `Int`s become words, and once more for the elements of the rows that are fetched.
    let cells = |function: &mut Function| cells::keep_in_variables(function, program);
    let passes: [&dyn Fn(&mut Function) -> bool; 12] = [
        &elements::fetch_once,
        &cells,
        &if has_loops { words::in_loops } else { words::in_function },
        &rows::fetch_once,
        &cells,
        &strides::count,
        &carry::stored_elements,
        &chains::shorten,
        &|function| guard::version_by_scans(function, program),
        &guard::version_loops,
        &|function| blocks::check_by_block(function, program, options),
        &arms::hoist_checks,
    ];
    for pass in passes {
        if pass(function) {
            simplify(function);
            ranges.refresh(function);
        }
    }
}

/// No collection is longer than the target's memory.
fn bound_lengths(function: &mut Function, pointer_bits: u32) {
    let addressable = Ty::unsigned(pointer_bits);
    if addressable.includes(&Ty::length()) {
        return;
    }
    for block in function.blocks.values_mut() {
        for mut inst in std::mem::take(&mut block.insts) {
            let narrowed = (inst.op == Op::Len).then(|| {
                let length = inst.results[0];
                inst.results[0] = function.values.alloc(function.values[length].clone());
                function.values[length].ty = addressable.clone();
                ambit_mir::Inst::new(Op::Cast, &inst.results, &[length], inst.origin)
            });
            block.insts.extend([inst].into_iter().chain(narrowed));
        }
    }
}
