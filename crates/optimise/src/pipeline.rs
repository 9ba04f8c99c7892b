//! The table of passes, and the loop that runs them.

use std::fmt;

use ambit_mir::analysis::call_graph::CallGraph;
use ambit_mir::assumptions::test_assumptions;
use ambit_mir::edit::bound_lengths;
use ambit_mir::simplify::simplify;
use ambit_mir::{
    FnRef, Function, Program, Stage, VerifyError, add_ownership, parallel, verify, verify_function,
};
use ambit_range_analysis::Mode;

use self::Run::{OnFunction, OnProgram};
use self::When::{Always, FromLevel, OptimisingOrAuditing, WithoutInlining};
use crate::loops::Cache;
use crate::passes::inlining::Inliner;
use crate::passes::load_hoisting::Loads;
use crate::passes::{
    append_fusion, base_cases, case_splitting, extreme_stores, if_conversion, implied_branches,
    induction_variables, jump_threading, load_hoisting, loop_versioning, masks, powers_of_two,
    push_loops, reassociation, scalar_promotion, split_fusion, store_forwarding, strip_mining,
    table_updates, tail_duplication, truth_values, unboxing, unchanged_results, unrolling,
    unused_functions,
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
    // Before any summary is made, as those go by the positions of results.
    Pass::new(
        "unchanged-results",
        FromLevel(1),
        OnProgram(|program, _, _| unchanged_results::run(program)),
    ),
    Pass::new("inlining", FromLevel(1), OnProgram(inline_and_apply_ranges)),
    Pass::new("ranges", WithoutInlining, OnProgram(apply_ranges)),
    // While the loops and the appends still look as they were lowered.
    Pass::new("split-fusion", FromLevel(2), OnFunction(split_fusion::run)),
    Pass::new("append-fusion", FromLevel(2), OnFunction(append_fusion::run)),
    Pass::new("table-updates", FromLevel(2), OnFunction(table_updates::run)),
    Pass::new(
        "jump-threading",
        FromLevel(1),
        OnProgram(|program, _, _| program.functions.values_mut().for_each(jump_threading::run)),
    ),
    Pass::new("argument-ranges", FromLevel(1), OnProgram(apply_argument_ranges)),
    Pass::new(
        "program-ranges",
        FromLevel(2),
        OnProgram(|program, ranges, _| ranges.across_program(program)),
    ),
    Pass::new("base-cases", FromLevel(2), OnProgram(|program, _, _| base_cases::run(program))),
    Pass::new("powers-of-two", FromLevel(2), OnFunction(powers_of_two::run)),
    Pass::new("case-splitting", FromLevel(2), OnFunction(case_splitting::run)),
    Pass::new("unrolling", FromLevel(2), OnFunction(unrolling::run)),
    Pass::new("extreme-stores", FromLevel(2), OnFunction(extreme_stores::run)),
    Pass::new("truth-values", FromLevel(2), OnFunction(truth_values::run)),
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
    // The passes after it need a counter.
    Pass::new("induction-variables", FromLevel(2), OnFunction(induction_variables::run)),
    Pass::new("push-loops", FromLevel(2), OnFunction(push_loops::run)),
    Pass::new("store-forwarding", FromLevel(2), OnFunction(store_forwarding::run)),
    Pass::new("reassociation", FromLevel(2), OnFunction(reassociation::run)),
    // From the cheapest way to be rid of a check to the dearest: each takes what the others left.
    Pass::new("scan-versioning", FromLevel(2), OnFunction(loop_versioning::run_with_scans)),
    Pass::new("loop-versioning", FromLevel(2), OnFunction(loop_versioning::run)),
    Pass::new("strip-mining", FromLevel(2), OnFunction(strip_mining::run)),
    Pass::new("implied-branches", FromLevel(2), OnFunction(implied_branches::run)),
    Pass::new("masks", FromLevel(2), OnFunction(masks::run)),
    Pass::new("if-conversion", FromLevel(2), OnFunction(if_conversion::run)),
    Pass::new("tail-duplication", FromLevel(2), OnFunction(tail_duplication::run)),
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
    /// For its types and signatures.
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
    inspection.check("lowering", || verify(program, Stage::Functional))?;
    let is_last = |pass: &Pass| inspection.stop_after.is_some_and(|last| last.name == pass.name);
    let passes = PASSES.split_inclusive(is_last).next().unwrap_or_default();
    let passes: Vec<&Pass> = passes.iter().filter(|pass| pass.when.holds(options)).collect();
    let mut ranges = Ranges::default();
    for group in
        passes.chunk_by(|one, next| matches!([one.run, next.run], [OnFunction(_), OnFunction(_)]))
    {
        if let [Pass { name, run: OnProgram(run), leaves, .. }] = group {
            run(program, &mut ranges, options);
            inspection.check(name, || verify(program, *leaves))?;
            continue;
        }
        let runner = Runner { program, ranges: &ranges, options, inspection };
        let changed = parallel::map(candidates(program), |(name, cache)| {
            runner.run(group, &program.functions[&name], cache).map(|function| (name, function))
        });
        program.functions.extend(changed.into_iter().collect::<Result<Vec<_>, _>>()?);
    }
    Ok(())
}

impl Inspection {
    fn check(
        &self,
        after: &'static str,
        verify: impl FnOnce() -> Result<(), VerifyError>,
    ) -> Result<(), BrokenMir> {
        match self.verify {
            true => verify().map_err(|error| BrokenMir { after, error }),
            false => Ok(()),
        }
    }
}

/// Takes one function through passes that need no other's code.
struct Runner<'a> {
    program: &'a Program,
    ranges: &'a Ranges,
    options: &'a Options,
    inspection: &'a Inspection,
}

impl Runner<'_> {
    fn run(
        &self,
        passes: &[&Pass],
        function: &Function,
        mut cache: Cache,
    ) -> Result<Function, BrokenMir> {
        let Self { program, ranges, options, inspection } = *self;
        let mut function = function.clone();
        for pass in passes {
            let check = |function: &Function| {
                inspection.check(pass.name, || verify_function(function, program, pass.leaves))
            };
            if let OnFunction(run) = pass.run
                && run(&mut function, &mut Context { program, options, cache: &mut cache })
            {
                // Before the clean-up too, which takes valid MIR for granted.
                check(&function)?;
                simplify(&mut function);
                ranges.refresh(&mut function);
                cache.invalidate();
                check(&function)?;
            }
        }
        Ok(function)
    }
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
        bound_lengths(function, options.pointer_bits);
        simplify(function);
    }
}

/// One step, because a callee is only as small as it gets once its own ranges are applied.
fn inline_and_apply_ranges(program: &mut Program, ranges: &mut Ranges, _: &Options) {
    let inliner = Inliner::new(program);
    ranges.callees_first(program, Ranges::narrowing, |program, component, name| {
        inliner.expanded(program, component, name)
    });
    unused_functions::run(program);
}

fn apply_ranges(program: &mut Program, ranges: &mut Ranges, options: &Options) {
    if !options.keep_checks {
        return ranges.by_intervals(program);
    }
    // Only here, so that `call-proofs` has known each `where`, and found the proofs that it always does.
    for function in program.functions.values_mut() {
        test_assumptions(function);
        simplify(function);
    }
    let unchanged = |program: &Program, _: &_, name: &FnRef| program.functions[name].clone();
    ranges.callees_first(program, |_| Mode::KeepChecks, unchanged);
}

fn apply_argument_ranges(program: &mut Program, ranges: &mut Ranges, _: &Options) {
    ranges.callers_first(program);
}
