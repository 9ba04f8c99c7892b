//! The table of passes, and the loop that runs them.

use std::fmt;

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::assumptions::test_assumptions;
use ambit_mir::edit::bound_lengths;
use ambit_mir::simplify::simplify;
use ambit_mir::{
    FnRef, Function, Program, Stage, VerifyError, add_ownership, verify, verify_function,
};
use ambit_range_analysis::Mode;

use self::Run::{OnFunction, OnProgram};
use self::When::{Always, FromLevel, OptimisingOrAuditing, WithoutInlining};
use crate::loops::Cache;
use crate::passes::load_hoisting::Loads;
use crate::passes::{
    base_cases, if_conversion, induction_variables, inlining, load_hoisting, loop_versioning,
    reassociation, scalar_promotion, store_forwarding, strip_mining, unboxing, unused_functions,
};
use crate::ranges::{Ranges, remove_checks_proved_by_callers};
use crate::{Options, machine};

/// In the order in which they run.
pub const PASSES: &[Pass] = &[
    Pass::new("simplify", Always, OnProgram(prepare)),
    Pass::new(
        "call-proofs",
        OptimisingOrAuditing,
        OnProgram(|program, _, options| {
            remove_checks_proved_by_callers(program, options.keep_checks)
        }),
    ),
    Pass::new("inlining", FromLevel(1), OnProgram(inline_and_apply_ranges)),
    Pass::new("ranges", WithoutInlining, OnProgram(apply_ranges)),
    Pass::new("argument-ranges", FromLevel(1), OnProgram(apply_argument_ranges)),
    Pass::new("base-cases", FromLevel(2), OnProgram(|program, _, _| base_cases::run(program))),
    Pass::new(
        "load-hoisting",
        FromLevel(2),
        OnFunction(|function, cx| load_hoisting::run(function, cx, Loads::Numbers)),
    ),
    Pass::new("scalar-promotion", FromLevel(2), OnFunction(scalar_promotion::run)),
    // After those two, so that what they hold in variables is unboxed too.
    Pass::new("unboxing", FromLevel(2), OnFunction(unboxing::run)),
    Pass::new(
        "load-hoisting-2",
        FromLevel(2),
        OnFunction(|function, cx| load_hoisting::run(function, cx, Loads::Rows)),
    ),
    // Again, for the elements of the rows that were hoisted.
    Pass::new("scalar-promotion-2", FromLevel(2), OnFunction(scalar_promotion::run)),
    // Store forwarding and strip-mining need a counter.
    Pass::new("induction-variables", FromLevel(2), OnFunction(induction_variables::run)),
    Pass::new("store-forwarding", FromLevel(2), OnFunction(store_forwarding::run)),
    Pass::new("reassociation", FromLevel(2), OnFunction(reassociation::run)),
    // From the cheapest way to be rid of a check to the dearest: each takes what the others left.
    Pass::new("scan-versioning", FromLevel(2), OnFunction(loop_versioning::run_with_scans)),
    Pass::new("loop-versioning", FromLevel(2), OnFunction(loop_versioning::run)),
    Pass::new("strip-mining", FromLevel(2), OnFunction(strip_mining::run)),
    Pass::new("if-conversion", FromLevel(2), OnFunction(if_conversion::run)),
    Pass::new(
        "unused-functions",
        Always,
        OnProgram(|program, _, _| unused_functions::run(program)),
    ),
    Pass {
        leaves: Stage::Owned,
        ..Pass::new("ownership", Always, OnProgram(|program, _, _| add_ownership(program)))
    },
];

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub name: &'static str,
    when: When,
    run: Run,
    /// The rules that the program keeps to afterwards.
    leaves: Stage,
}

#[derive(Clone, Copy, Debug)]
enum When {
    Always,
    /// At this level and above, unless every check is kept.
    FromLevel(u8),
    /// From level 1 on, and wherever every check is kept, so that its proofs are tested.
    OptimisingOrAuditing,
    /// Exactly when `FromLevel(1)` does not hold.
    WithoutInlining,
}

#[derive(Clone, Copy, Debug)]
enum Run {
    OnProgram(fn(&mut Program, &mut Ranges, &Options)),
    /// On each function that is [worth it](candidates). It tells whether it changed the function,
    /// which is then simplified and gets its ranges anew.
    OnFunction(fn(&mut Function, &mut Context) -> bool),
}

/// What a pass over one function has besides that function.
pub(crate) struct Context<'a> {
    /// For its types. The function itself is missing from it.
    pub program: &'a Program,
    pub options: &'a Options,
    pub cache: &'a mut Cache,
}

/// Ways to look at the passes' work, none of which changes it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inspection {
    /// Stop at this pass's place in the table, whether or not the level runs it. Before
    /// `ownership` the program can be printed, but not compiled.
    pub stop_after: Option<Pass>,
    /// Verify the program as it comes in, and after each pass.
    pub verify: bool,
}

/// The verifier refused the program: a bug in the compiler.
#[derive(Debug)]
pub struct BrokenMir {
    /// The pass that ran last, or `lowering`.
    pub after: &'static str,
    pub error: VerifyError,
}

impl fmt::Display for BrokenMir {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "the MIR is invalid after `{}`: {}", self.after, self.error)
    }
}

impl std::error::Error for BrokenMir {}

impl Pass {
    const fn new(name: &'static str, when: When, run: Run) -> Self {
        Self { name, when, run, leaves: Stage::Functional }
    }

    pub fn named(name: &str) -> Option<Self> {
        PASSES.iter().copied().find(|pass| pass.name == name)
    }
}

impl When {
    fn holds(self, options: &Options) -> bool {
        match self {
            Always => true,
            FromLevel(level) => options.level >= level && !options.keep_checks,
            OptimisingOrAuditing => options.level >= 1 || options.keep_checks,
            WithoutInlining => !FromLevel(1).holds(options),
        }
    }
}

/// Makes a linked program ready for code generation.
pub fn run(
    program: &mut Program,
    options: &Options,
    inspection: &Inspection,
) -> Result<(), BrokenMir> {
    let check = |after, verify: &dyn Fn() -> Result<(), VerifyError>| match inspection.verify {
        true => verify().map_err(|error| BrokenMir { after, error }),
        false => Ok(()),
    };
    check("lowering", &|| verify(program, Stage::Functional))?;
    let mut ranges = Ranges::default();
    let mut chosen = None;
    for pass in PASSES {
        match pass.run {
            _ if !pass.when.holds(options) => {}
            OnProgram(run) => {
                run(program, &mut ranges, options);
                chosen = None;
                check(pass.name, &|| verify(program, pass.leaves))?;
            }
            OnFunction(run) => {
                for (name, cache) in chosen.get_or_insert_with(|| candidates(program)) {
                    let check = |program: &Program| {
                        let function = &program.functions[&*name];
                        check(pass.name, &|| verify_function(function, program, pass.leaves))
                    };
                    let changed = take_out(program, name, |function, program| {
                        run(function, &mut Context { program, options, cache })
                    });
                    if changed {
                        // Before the clean-up too, which takes valid MIR for granted.
                        check(program)?;
                        simplify(&mut program.functions[&*name]);
                        ranges.refresh(&mut program.functions[&*name]);
                        cache.invalidate();
                        check(program)?;
                    }
                }
            }
        }
        if inspection.stop_after.is_some_and(|last| last.name == pass.name) {
            break;
        }
    }
    Ok(())
}

/// Lets `change` write to a function while it reads the rest of the program.
fn take_out<T>(
    program: &mut Program,
    name: &FnRef,
    change: impl FnOnce(&mut Function, &Program) -> T,
) -> T {
    let slot = &mut program.functions[name];
    let mut function = std::mem::replace(slot, Function::new(slot.name.clone(), slot.origin));
    let outcome = change(&mut function, program);
    program.functions[name] = function;
    outcome
}

/// The functions that have a loop or are called often, and are not huge.
fn candidates(program: &Program) -> Vec<(FnRef, Cache)> {
    /// Copies of anything larger cost more compile time than they are likely to win.
    const LARGEST_FUNCTION: usize = 20_000;
    let often = CallGraph::new(program).called_often(program);
    let candidate = |(name, function): (&FnRef, &Function)| {
        let mut cache = Cache::default();
        let is_worth_it = machine::size(function) <= LARGEST_FUNCTION
            && (often.contains(name) || !cache.get(function).cfg.loops.is_empty());
        is_worth_it.then(|| (name.clone(), cache))
    };
    program.functions.iter().filter_map(candidate).collect()
}

fn prepare(program: &mut Program, _: &mut Ranges, options: &Options) {
    for function in program.functions.values_mut() {
        if options.keep_checks {
            test_assumptions(function);
        }
        bound_lengths(function, options.pointer_bits);
        simplify(function);
    }
}

/// One step, because a callee is only as small as it gets once its own ranges are applied.
fn inline_and_apply_ranges(program: &mut Program, ranges: &mut Ranges, _: &Options) {
    ranges.callees_first(program, Ranges::narrowing, inlining::run);
    unused_functions::run(program);
}

fn apply_ranges(program: &mut Program, ranges: &mut Ranges, options: &Options) {
    let mode = if options.keep_checks { Mode::KeepChecks } else { Mode::Optimise };
    ranges.callees_first(program, |_| mode, |_, _| {});
}

fn apply_argument_ranges(program: &mut Program, ranges: &mut Ranges, _: &Options) {
    ranges.callers_first(program);
}
