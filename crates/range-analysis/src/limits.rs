//! Every cap that can change a verdict, with its reason.
//!
//! Passing a cap only ever drops facts, so it can lose a proof but never make one. Work is counted
//! in steps and not in time, so every machine gives the same verdicts.
//!
//! A cap that cuts work short is recorded as a [`Limit`]. The others give the size of the patterns
//! that a rule looks for, such as how far back it searches.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::solver::Budget;

/// A cap that cut the analysis of a function short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Limit {
    /// The interval analysis ran out of visits.
    IntervalVisits,
    /// A read could see too many versions of its collection.
    ReadVersions,
    /// Too many paths met at one block to be told apart.
    MergePaths,
    /// The solver ran out of steps for the whole function.
    FunctionSteps,
    /// The last attempt at a check ran out of steps.
    QuestionSteps,
    /// The last attempt at a check had no room for a fact.
    QuestionAtoms,
    /// The last attempt at a check left cases untried.
    QuestionDepth,
    /// A loop had too many variables.
    LoopVariables,
    /// A loop had too many candidate invariants.
    Candidates,
    /// The function, or its postcondition, was too large for a full summary.
    SummarySize,
    /// There was too much code to inline every callee.
    InlinedSize,
}

/// The limits that the analysis of one function has hit so far.
#[derive(Default)]
pub(crate) struct LimitsHit(RefCell<BTreeSet<Limit>>);

impl LimitsHit {
    pub fn record(&self, limit: Limit) {
        self.0.borrow_mut().insert(limit);
    }

    /// Whether `count` is at most `cap`. If not, the limit is recorded.
    pub fn allows(&self, limit: Limit, count: usize, cap: usize) -> bool {
        if count > cap {
            self.record(limit);
        }
        count <= cap
    }

    /// Keeps the first `cap` items, and records the limit if there were more.
    pub fn truncate<T>(&self, limit: Limit, items: &mut Vec<T>, cap: usize) {
        if !self.allows(limit, items.len(), cap) {
            items.truncate(cap);
        }
    }

    pub fn into_set(self) -> BTreeSet<Limit> {
        self.0.into_inner()
    }
}

// The interval analysis.

/// Visits of each instruction before loops widen straight to their types, which keeps deep nests
/// linear.
pub(crate) const INTERVAL_VISITS_PER_INSTRUCTION: usize = 40;
/// Visits on top of those, so that a small function can follow a short loop to its end.
pub(crate) const INTERVAL_SPARE_VISITS: usize = 100_000;
/// Passes that narrow a nest of loops after widening. Each carries a bound one loop further.
pub(crate) const NARROWING_PASSES: usize = 3;
/// How often a range may grow to a threshold before it goes to its type. Each time costs a pass.
pub(crate) const WIDENINGS_TO_THRESHOLDS: u8 = 5;
/// Instructions at the start of a loop that are searched for thresholds, at every widening.
pub(crate) const THRESHOLD_INSTRUCTIONS: usize = 200;
/// Definitions through which a branch narrows operands. The work can double with each.
pub(crate) const REFINEMENT_DEPTH: u32 = 5;
/// Blocks before a merge that are searched for what its paths have in common.
pub(crate) const JOINED_PATH_BLOCKS: usize = 8;
/// Iterations that are followed one by one: enough to shift every bit out of 256.
pub(crate) const UNROLLED_ITERATIONS: usize = 260;
/// The largest loop that is followed so, as it is visited once for each iteration.
pub(crate) const UNROLLED_LOOP_SIZE: usize = 150;
/// Definitions searched to tell whether a variable grows by a factor.
pub(crate) const COMPOUNDING_DEFINITIONS: u32 = 40;
/// Entries of a constant table that are joined at each visit of a read. With more, the whole
/// table's range stands in.
pub(crate) const TABLE_ENTRIES: usize = 64;
/// Versions of a table searched for a key. Every merge multiplies the paths.
pub(crate) const TABLE_VERSIONS: u32 = 24;
/// The latest lookups of a key that are tried, so that many lookups stay linear.
pub(crate) const KEY_LOOKUPS: usize = 4;
/// Gaps in a set, which is enough for the states of a small machine. Each slows every operation on it.
pub(crate) const GAPS: usize = 8;
/// The largest factorial, and the most things chosen, whose exact value bounds a range.
pub(crate) const COUNTED_THINGS: u32 = 256;

// Running a function on sets.

/// Visits of instructions for the loops of one function, and as many again for its enumerations.
pub(crate) const EXECUTED_VISITS: usize = 100_000;
/// Visits on top of those for each instruction, which keeps the time linear.
pub(crate) const EXECUTED_VISITS_PER_INSTRUCTION: usize = 40;
/// Iterations of a loop that is run: enough to fill the largest array that has cells.
pub(crate) const EXECUTED_ITERATIONS: usize = 1024;
/// Cells of one collection. Each store copies those on its path.
pub(crate) const CELLS: usize = 1600;
/// Cells whose copying or joining counts as one visit.
pub(crate) const CELLS_PER_VISIT: usize = 32;
/// Values that are tried one by one: those of a byte, or the counts of a shift in 256 bits.
pub(crate) const ENUMERATED_VALUES: usize = 300;
/// Operands that are tried so for one check, the smallest first.
pub(crate) const ENUMERATED_OPERANDS: usize = 4;
/// Definitions behind a check that are searched for a reason to run the function.
pub(crate) const SLICED_VALUES: usize = 48;
/// Blocks above a trap whose conditions start that search.
pub(crate) const SLICED_BLOCKS: usize = 6;

// What is read off a function.

/// Versions of a collection searched for the stores that one read can see.
pub(crate) const READ_VERSIONS: usize = 32;
/// A merge of more paths is not taken apart, as each path is a case of every question about it.
pub(crate) const MERGE_PATHS: usize = 16;

// Facts.

/// A longer sum gets an atom of its own, or a cursor would bring its whole past into each question.
pub(crate) const INLINE_SUM_TERMS: usize = 4;
/// The longest shift that is written as a factor. Longer factors slow every pivot.
pub(crate) const LINEAR_SHIFT: u32 = 1024;
/// Elements of a literal whose maximum is spelt out. Each is a case of a question.
pub(crate) const CEILING_SOURCES: usize = 4;
/// Facts of one atom that are looked at, so that a long function stays linear.
pub(crate) const SEARCHED_FACTS: usize = 400;
/// The nearest of those that a question takes. Later facts mostly imply earlier ones.
pub(crate) const NEAREST_FACTS: usize = 12;
/// The earliest that it takes too, which are the guards at the top of a function.
pub(crate) const EARLIEST_FACTS: usize = 6;
/// Definitions through which a condition is followed. The work can double with each.
pub(crate) const CONDITION_DEPTH: u32 = 6;
/// Atoms under which one fact is indexed. Distant ones would crowd out nearer facts.
pub(crate) const INDEXED_ATOMS: usize = 12;
/// Blocks before a merge searched for a branch that can lead past it.
pub(crate) const FORK_BLOCKS: usize = 8;
/// Facts that one path brings to a merge. They are copied at each test of the merge's values.
pub(crate) const PATH_FACTS: usize = 16;
/// Blocks of a path searched for those facts.
pub(crate) const PATH_BLOCKS: usize = 32;
/// The highest count up to which a shift is taken count by count: the width of a word.
pub(crate) const ENUMERATED_SHIFT: u32 = 64;

// The solver.

/// Steps that any function may take: twenty hard questions.
pub(crate) const FUNCTION_STEPS: usize = 3_000_000;
/// Steps on top of those for each instruction, which keeps the time linear.
pub(crate) const STEPS_PER_INSTRUCTION: usize = 600;
/// Atoms that each case, and each round of products, may bring to a question.
pub(crate) const ATOMS_PER_CASE: usize = 5;
/// Rounds of multiplying constraints in one case. They need not come to an end.
pub(crate) const PRODUCT_ROUNDS: u32 = 8;
/// Gomory cuts in one case. Their coefficients grow quickly.
pub(crate) const CUTS: u32 = 4;
/// A disjunction of more ways is split only when no smaller one is left.
pub(crate) const SMALL_DISJUNCTION: usize = 8;
/// The first facts of a path that join a question although they share no atom with it.
pub(crate) const PATH_CONDITIONS: usize = 2;
/// A case counts as progress if it closes at least one part in 2 to this power of the gap.
pub(crate) const PROGRESS_BITS: u64 = 16;
/// Products of constraints added in one round. There can be quadratically many.
pub(crate) const PRODUCTS_PER_ROUND: usize = 16;
/// Atoms up to which products may grow a question. A pivot costs their square.
pub(crate) const ATOMS_WITH_PRODUCTS: usize = 48;
/// The longest constraint that is multiplied, as each term gives a new atom.
pub(crate) const MULTIPLIED_TERMS: usize = 4;
/// Factors of a product: enough for an index into three dimensions.
pub(crate) const HIGHEST_DEGREE: usize = 3;
/// Terms that multiplying two sums out may give.
pub(crate) const EXPANDED_PRODUCTS: usize = 9;
/// Terms visited by one substitution. Shared terms could make it exponential.
pub(crate) const REBUILT_TERMS: u32 = 64;
/// Terms visited to find the leaves below an atom, for the same reason.
pub(crate) const VISITED_TERMS: usize = 32;
/// The longest sum that is reasoned with. A longer one would fill a question by itself.
pub(crate) const SUM_TERMS: usize = 10;
/// The longest coefficient, which has room for the longest linear shift.
pub(crate) const FACTOR_BITS: u64 = 1100;
/// Constraints kept after eliminating an atom. Their number can square each time.
pub(crate) const ELIMINATION_CONSTRAINTS: usize = 48;
/// Facts tried one at a time before the solver is asked.
pub(crate) const QUICK_FACTS: usize = 4;
/// Merges followed backwards from a trap to the branches that lead there.
pub(crate) const DEAD_MERGES: u32 = 4;
/// For a question that is either easy or asked again later.
pub(crate) const QUICK_BUDGET: Budget =
    Budget { steps: 2500, atoms: 10, depth: 0, multiplies: true };
/// For candidate invariants, of which there are many.
pub(crate) const LOW_BUDGET: Budget = Budget { steps: 8000, atoms: 12, depth: 4, multiplies: true };
/// For the last attempt at a check.
pub(crate) const HIGH_BUDGET: Budget =
    Budget { steps: 150_000, atoms: 26, depth: 10, multiplies: true };

// The nonlinear search, which has steps of its own so that it takes none from the linear one.

/// For one check. The depth has room to halve two small ranges after some other cases.
pub(crate) const NONLINEAR_BUDGET: Budget =
    Budget { steps: 1_000_000, atoms: 26, depth: 32, multiplies: true };
/// For one function: three checks that use up their steps.
pub(crate) const NONLINEAR_STEPS: usize = 3_000_000;
/// Steps on top of those for each instruction, which keeps the time linear.
pub(crate) const NONLINEAR_STEPS_PER_INSTRUCTION: usize = 1000;
/// Atoms up to which lemmas may grow a question. A pivot costs their square.
pub(crate) const NONLINEAR_ATOMS: usize = 72;
/// Factors of a product in a lemma: a quotient of a product, times a divisor that is one too.
pub(crate) const NONLINEAR_DEGREE: usize = 5;
/// Terms that multiplying two of the longest constraints gives.
pub(crate) const NONLINEAR_EXPANDED_PRODUCTS: usize = MULTIPLIED_TERMS * MULTIPLIED_TERMS;
/// Rounds of multiplying constraints in one case. They need not come to an end.
pub(crate) const NONLINEAR_PRODUCT_ROUNDS: u32 = 12;
/// The same while a disjunction is still to be split.
pub(crate) const EARLY_PRODUCT_ROUNDS: u32 = 3;
/// Products of two constraints added in one round. There can be quadratically many.
pub(crate) const NONLINEAR_PRODUCTS_PER_ROUND: usize = 8;
/// Atoms that one of those may bring. With more, each round would ask for another.
pub(crate) const NEW_PRODUCTS: usize = 1;
/// Rounds of applying the operations' rules in one case. A bound can creep for ever.
pub(crate) const PROPAGATION_ROUNDS: u32 = 6;
/// How often one case works out the bounds of its factors, at two minimisations each.
pub(crate) const TIGHTENINGS: u32 = 2;
/// Ways of a disjunction that are each tested before it is split: less, equal or greater.
pub(crate) const PROBED_WAYS: usize = 3;
/// Powers in one question of which every pair is related.
pub(crate) const RELATED_POWERS: usize = 8;
/// Values of an operand whose range is halved. With more, the steps run out before the halves do.
pub(crate) const HALVED_VALUES: usize = 300;
/// The longest modulus whose prime factors are sought. A test of primality is cubic in its length.
pub(crate) const FACTORED_BITS: u64 = 4096;
/// Through how many constant factors of a dividend the intervals look for a number that is no multiple.
pub(crate) const COPRIME_FACTORS: usize = 4;
/// The largest divisor that is tried on it.
pub(crate) const TRIAL_DIVISOR: u32 = 256;

// Loop invariants. Each candidate costs a question in every round of induction.

/// Variables of one loop whose relations are sought.
pub(crate) const LOOP_VARIABLES: usize = 16;
/// Candidate invariants of one loop.
pub(crate) const CANDIDATES: usize = 32;
/// Lower bounds tried for the sum of one candidate.
pub(crate) const BOUNDS_PER_CANDIDATE: usize = 6;
/// Blocks after a loop that are searched for what the code there needs of it.
pub(crate) const BLOCKS_AFTER_LOOP: usize = 24;
/// Facts in and after a loop from which candidates are made.
pub(crate) const PROPOSING_FACTS: usize = 200;
/// Candidates that are also tried together with a flag.
pub(crate) const FLAGGED_CANDIDATES: usize = 4;
/// Values given to one variable from which candidates are made.
pub(crate) const ASSIGNED_VALUES: usize = 16;
/// Versions followed backwards to restate a fact at the loop's header.
pub(crate) const EARLIER_VERSIONS: u32 = 24;
/// Paths of a merge, or facts of an atom, followed to make candidates.
pub(crate) const PROPOSING_SOURCES: usize = 8;
/// A sum's value on entry is tried as its bound if it is this near to another. A distant one is
/// rarely kept.
pub(crate) const NEAR_START_BITS: u64 = 4;
/// How far a gain may be from a symbolic rate. Further off, a constant rate says as much.
pub(crate) const NEAR_RATE_BITS: u64 = 8;
/// Variables searched for sums that never fall. Each pair gives candidates.
pub(crate) const CONSERVED_VARIABLES: usize = 6;
/// Paths through a loop that this search compares. Each `if` doubles them.
pub(crate) const LOOP_PATHS: usize = 24;
/// Stores and versions of a collection that are asked about one by one.
pub(crate) const LOOP_STORES: usize = 48;
/// Choices followed to see whether a variable takes the element that a loop visits.
pub(crate) const EXTREME_CHOICES: usize = 8;
/// Later reads that learn what a loop has shown of the elements.
pub(crate) const VALIDATED_READS: usize = 64;
/// Exits of such a loop that are examined.
pub(crate) const LOOP_EXITS: usize = 8;

// Summaries. Every call copies its callee's postcondition.

/// A larger function's summary has only ranges, as relations seldom survive so much code.
pub(crate) const SUMMARISED_SIZE: usize = 600;
/// Paths to the returns that are described one by one.
pub(crate) const SUMMARY_EXITS: usize = 16;
/// Parameters times returns up to which a summary has the parameters' ranges. Comparing two wide
/// structs has thousands of each.
pub(crate) const SUMMARY_PARAMETER_RANGES: usize = 20_000;
/// Cases into which one path to a return is split.
pub(crate) const CASES_PER_EXIT: usize = 4;
/// Alternatives that a postcondition keeps apart. Of more it keeps what they share.
pub(crate) const SUMMARY_ALTERNATIVES: usize = 8;
/// Constraints in a postcondition, and in each alternative.
pub(crate) const SUMMARY_CONSTRAINTS: usize = 12;
/// Elements this narrow are data and not positions, so their ceiling is left out.
pub(crate) const PLAIN_ELEMENT_BITS: u64 = 8;

// Proofs across functions.

/// Instructions that may be inlined into a function that must be judged for all arguments. Calls
/// that fan out would make that exponential.
pub(crate) const INLINED_IN_ENTRY: usize = 12_000;
/// Instructions on top of those for each of its own, so that more calls bring more room.
pub(crate) const INLINED_PER_INSTRUCTION: usize = 16;
/// The same for any other function. What it cannot discharge, its callers try again.
pub(crate) const INLINED_IN_HELPER: usize = 1500;
/// The largest thorough expansion after which the other attempts follow. With a larger one each takes
/// seconds, for every `proven` caller of a bug. That of a whole DEFLATE decoder is about 3,700.
pub(crate) const SIZE_PAST_THOROUGH: usize = 7000;
/// The largest inlined code that is analysed thoroughly for an entry that is not `proven`. Every
/// build pays for that.
pub(crate) const THOROUGH_SIZE_UNLESS_PROVEN: usize = 600;
/// Steps of that analysis, for the same reason.
pub(crate) const THOROUGH_STEPS_UNLESS_PROVEN: usize = 1_000_000;
/// Levels of calls through which each function tries an obligation. Further up only entries do,
/// which keeps a long chain linear.
pub(crate) const HANDED_ON_LEVELS: usize = 8;
/// The largest callee without results that is inlined although it owes nothing. All that it can show
/// is that the program would have stopped.
pub(crate) const INLINED_WITHOUT_RESULTS: usize = 60;
/// The largest member of a recursion that is inlined into another while their postconditions are
/// sought. One that only passes the call on has no postcondition of the kinds that are tried.
pub(crate) const INLINED_IN_RECURSION: usize = 40;
/// Rounds of jump threading. Each sees through one more level of `and` or `or` around a call.
pub(crate) const THREADING_ROUNDS: usize = 4;
/// Paths into a merge that is threaded. Each gets a copy of it.
pub(crate) const THREADED_PATHS: usize = 32;
/// Instructions of such a merge.
pub(crate) const THREADED_BLOCK_SIZE: usize = 24;
/// Indexes and fields from a collection to the integers of a ghost column. A loop that walks down a
/// tree would ask for ever longer paths.
pub(crate) const COLUMN_STEPS: usize = 8;
/// Fields of one struct that get a ghost for each pair of them, of which there are three kinds.
pub(crate) const PAIRED_FIELDS: usize = 4;
/// Instructions and checks of candidates in a recursion whose postconditions are sought.
pub(crate) const INDUCTION_SIZE: usize = 4000;
/// Rounds in which those candidates must settle. Each analyses the whole recursion.
pub(crate) const INDUCTION_ROUNDS: usize = 8;

// A thorough analysis, which only an entry gets, and only for what all else has left.

/// How many times the usual steps, candidates, variables and proposing facts it may have.
pub(crate) const THOROUGH_FACTOR: usize = 4;
/// For its candidate invariants, which must pass the merges of inlined code.
pub(crate) const THOROUGH_BUDGET: Budget =
    Budget { steps: 40_000, atoms: 20, depth: 8, multiplies: true };
/// Steps that each nest of loops of a `proven fn` is sure to have, beyond those for its size.
pub(crate) const STEPS_PER_NEST: usize = 2_000_000;
/// Versions followed backwards from a check that can lie far behind the loop.
pub(crate) const THOROUGH_EARLIER_VERSIONS: u32 = 96;
/// Facts that are carried into a merge or a loop, for each of its parameters. Each costs a question
/// for every way in.
pub(crate) const CARRIED_PER_PARAMETER: usize = 8;
/// Terms of such a fact. Longer ones are seldom the rule that a variable keeps.
pub(crate) const CARRIED_TERMS: usize = 4;
/// Open checks in and after a loop whose demands are proposed under the branches before them.
pub(crate) const GUARDED_CHECKS: usize = 8;
/// The nearest of those branches.
pub(crate) const GUARDING_BRANCHES: usize = 6;
/// Values that a variable may have for conditions to be tried value by value.
pub(crate) const MODE_VALUES: usize = 16;

// An exhaustive analysis, which only a `proven fn` gets, and only before it would be refused.

/// How many times the usual steps, candidates, variables and proposing facts it may have.
pub(crate) const EXHAUSTIVE_FACTOR: usize = 8;
/// Lower bounds tried for the sum of one candidate. Inlined checks can propose several of no use.
pub(crate) const EXHAUSTIVE_BOUNDS_PER_CANDIDATE: usize = 20;
/// Reads before a loop with which a read in it is compared. Each is a case of a question.
pub(crate) const READS_BEFORE_LOOP: usize = 2;
/// Reads in one loop of which each is tried as the tag of each other.
pub(crate) const TAGGED_FIELDS: usize = 6;
/// Ranges of one tag that are tried. Each can add a disjunction to every later read.
pub(crate) const TAG_RANGES: usize = 12;
/// Candidate bounds by a power in one function.
pub(crate) const POWER_BOUNDS: usize = 64;
/// Bases that are tried for one variable.
pub(crate) const POWER_BASES: usize = 3;
/// Definitions behind a variable that are searched for those bases.
pub(crate) const SCALING_DEFINITIONS: usize = 64;
/// The highest counter that is tried as an exponent: the width of the widest usual type.
pub(crate) const HIGHEST_EXPONENT: u32 = 256;
/// Steps of the nonlinear search for one such candidate on one edge.
pub(crate) const POWER_QUESTION_STEPS: usize = 300_000;
/// The same for all of them.
pub(crate) const POWER_STEPS: usize = 12_000_000;

// What collections hold, which only the last attempt at a `proven fn` follows.

/// Collections whose single elements and sums are followed, the nearest to the open checks first.
pub(crate) const FOLLOWED_COLLECTIONS: usize = 8;
/// Reads and stores of those. Each read is compared with each other.
pub(crate) const FOLLOWED_USES: usize = 200;
/// Elements of a literal that are taken one by one. Each is a case of a question.
pub(crate) const LISTED_ELEMENTS: usize = 16;
/// Indexes that one loop moves through one collection. Each pair is a window.
pub(crate) const CURSORS: usize = 3;
/// Steps back from a check, through merges and loops, to the reads that it tests.
pub(crate) const TRACED_DEMANDS: usize = 12;
/// Statements that are tried of the elements of one collection.
pub(crate) const PATTERNS: usize = 8;
/// Parts of that collection of which each is tried.
pub(crate) const PARTS: usize = 10;
/// Tests of one collection's elements whose successes are counted.
pub(crate) const COUNTS_PER_COLLECTION: usize = 2;
/// Sums and counts in one function. Each has a round of guesses of its own.
pub(crate) const MEASURES: usize = 6;
/// Variables of one loop that may keep step with one of those.
pub(crate) const PARTNERS: usize = 10;
/// Guesses for one loop in one round.
pub(crate) const CONTENT_GUESSES: usize = 96;
/// For one guess on one edge. Each store on the way is a case.
pub(crate) const GUESS_BUDGET: Budget =
    Budget { steps: 150_000, atoms: 36, depth: 20, multiplies: true };
/// For all guesses of one round about one nest of loops.
pub(crate) const CONTENT_STEPS_PER_NEST: usize = 12_000_000;
/// For a check, once the guesses are settled.
pub(crate) const CONTENT_BUDGET: Budget =
    Budget { steps: 600_000, atoms: 44, depth: 24, multiplies: true };
/// For the usual candidate invariants, which must then pass the stores too.
pub(crate) const BUDGET_AFTER_CONTENTS: Budget =
    Budget { steps: 80_000, atoms: 28, depth: 12, multiplies: true };
/// Facts about one read from which guesses are made.
pub(crate) const TESTS_OF_READ: usize = 24;
