//! One query: all that is known when control is at a point, as far as it bears on a goal.
//!
//! The graph is cut at the headers of its loops (Floyd, "Assigning Meanings to Programs", 1967), so
//! each value stands for its latest definition, and of a header's parameters only the invariants are
//! known. A block that control may or may not have passed has a flag, which implies what happens there.
//!
//! ```text
//! if x > 9 { y = 9 } else { y = x }      (or b1 b2)   (=> b1 (< 9 x))         (=> b1 (= y 9))
//!                                                     (=> b2 (not (< 9 x)))   (=> b2 (= y x))
//! ```
//!
//! The branches and checks on the way are always stated. A value is defined only once something names it.

use ambit_mir::{Block, Inst, Mode, Op, Point, Runtime, Terminator, Test, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cells::{Cell, Path};
use crate::code::{Code, Subject};
use crate::problem::Problem;
use crate::sums::Counted;
use crate::term::{Term, all, any, int};

pub(crate) struct Query<'a> {
    pub code: &'a Code<'a>,
    pub problem: Problem,
    /// Where control is.
    point: Point,
    /// How many of the function's claims come before the goal.
    pub horizon: usize,
    /// The blocks from which control can come to the point without repeating a loop, and its own.
    pub passed: FxHashSet<Block>,
    pub cells: FxHashMap<Cell, Term>,
    /// The paths that have been named in each collection.
    pub parts: FxHashMap<Value, Vec<Path>>,
    /// The ends and the values of the sums that have been named, of each kind and collection.
    pub sums: IndexMap<(Value, Counted), Vec<(Term, Term)>>,
    /// The indexes whose elements have been added to those.
    pub stepped: FxHashSet<(Value, Counted, Term)>,
    /// The proved checks of each integer, which add nothing to a query that does not name it.
    idle_checks: FxHashMap<Value, Vec<Point>>,
    pub subjects: FxHashSet<Subject>,
    /// The positions of the claims that are assumed.
    pub premises: FxHashSet<usize>,
    pub pending: Vec<Task>,
}

/// What a query has named and not yet described. A list of these takes the place of a deep recursion.
pub(crate) enum Task {
    Cell(Cell),
    Subject(Subject),
}

impl<'a> Query<'a> {
    pub fn new(code: &'a Code<'a>, point: Point, horizon: usize) -> Self {
        let mut query = Self {
            code,
            problem: Problem::default(),
            point,
            horizon,
            passed: FxHashSet::default(),
            cells: FxHashMap::default(),
            parts: FxHashMap::default(),
            sums: IndexMap::new(),
            stepped: FxHashSet::default(),
            idle_checks: FxHashMap::default(),
            subjects: FxHashSet::default(),
            premises: FxHashSet::default(),
            pending: Vec::new(),
        };
        let mut blocks = vec![point.block];
        while let Some(block) = blocks.pop() {
            if query.passed.insert(block) {
                query.pass(block);
                blocks.extend(code.entries(block));
            }
        }
        query
    }

    /// Completes the problem, so that it has a solution if the goal can be false.
    pub fn deny(&mut self, goal: Term) {
        while let Some(task) = self.pending.pop() {
            match task {
                Task::Cell(cell) => self.describe(&cell),
                Task::Subject(subject) => self.take_up(subject),
            }
            if self.pending.is_empty() {
                self.step_sums();
            }
        }
        self.problem.assert(&!goal);
    }

    /// Whether control has passed the block on its way to the point.
    pub fn flag(&mut self, block: Block) -> Term {
        match self.code.cfg.dominates(block, self.point.block) {
            true => all([]),
            false => self.problem.unknown(&format!("b{}", block.into_raw()), &[], "Bool"),
        }
    }

    pub fn assume_in(&mut self, block: Block, fact: &Term) {
        let fact = self.flag(block).implies(fact);
        self.problem.assert(&fact);
    }

    pub fn mention(&mut self, subject: Subject) {
        if self.subjects.insert(subject) {
            self.pending.push(Task::Subject(subject));
        }
    }

    fn take_up(&mut self, subject: Subject) {
        self.assume_claims(subject);
        match subject {
            Subject::Number(value) => {
                for point in self.idle_checks.remove(&value).unwrap_or_default() {
                    self.pass_test(point);
                }
            }
            Subject::Ceiling(collection) => self.describe_ceiling(collection),
            Subject::Block(_)
            | Subject::Parts(_)
            | Subject::Contents(_)
            | Subject::Iterations(_) => {}
        }
    }

    fn executed(&self, block: Block) -> impl Iterator<Item = (Point, &'a Inst)> + use<'a> {
        let insts = &self.code.function.blocks[block].insts;
        let end = if block == self.point.block { self.point.index } else { insts.len() };
        insts[..end].iter().enumerate().map(move |(index, inst)| (Point { block, index }, inst))
    }

    fn pass(&mut self, block: Block) {
        let code = self.code;
        if block != code.function.entry {
            let ways: Vec<Term> = code.entries(block).map(|from| self.edge(from, block)).collect();
            self.assume_in(block, &any(ways));
        }
        self.mention(Subject::Block(block));
        for (point, inst) in self.executed(block) {
            match &inst.op {
                Op::Check(Test::Within(_), _) | Op::Fit(_, Mode::Trap(_))
                    if code.implied.contains(&point) =>
                {
                    self.idle_checks.entry(inst.subject()).or_default().push(point);
                }
                Op::Check(..) | Op::Assume(_) | Op::Fit(_, Mode::Trap(_)) => self.pass_test(point),
                // The result's type says something of the operands: a list that would be too long is never made.
                Op::Cast if self.is_integer(inst.result()) => drop(self.number(inst.result())),
                Op::Push | Op::Repeat | Op::Insert | Op::Runtime(Runtime::Append) => {
                    drop(self.number(inst.result()))
                }
                _ => {}
            }
        }
    }

    /// Names each integer that was read on the way. A collection may be known to have none that fits.
    pub fn name_reads(&mut self) {
        let code = self.code;
        for &block in &code.cfg.order {
            if !self.passed.contains(&block) {
                continue;
            }
            for (_, inst) in self.executed(block).filter(|(_, inst)| inst.as_load().is_some()) {
                if self.is_integer(inst.result()) {
                    self.number(inst.result());
                }
            }
        }
    }

    /// That control has come along the edge.
    fn edge(&mut self, from: Block, to: Block) -> Term {
        let passed = self.flag(from);
        match self.code.function.blocks[from].end {
            Terminator::Branch { condition, then, .. } => {
                all([passed, self.number(condition).is(u8::from(to == then))])
            }
            _ => passed,
        }
    }

    fn pass_test(&mut self, point: Point) {
        let passes = self.passes(point);
        self.assume_in(point.block, &passes);
    }

    /// That the check or the assumption at a point holds.
    pub fn passes(&mut self, point: Point) -> Term {
        let Some(inst) = self.code.function.blocks[point.block].insts.get(point.index) else {
            self.name_reads();
            return any([]);
        };
        let test = match &inst.op {
            Op::Check(test, _) | Op::Assume(test) => test,
            Op::Fit(range, Mode::Trap(_)) => return self.number(inst.subject()).within(range),
            other => unreachable!("{other:?} tests nothing"),
        };
        let tested: Vec<Term> =
            inst.args[..test.arity()].iter().map(|&value| self.number(value)).collect();
        match test {
            Test::Within(range) => tested[0].within(range),
            Test::NonZero => !tested[0].is(0),
            Test::Ordered => tested[0].at_most(&tested[1]),
            Test::Index => tested[0].between(&int(0), &tested[1]),
            Test::Slice => Term::apply("<=", [&int(0)].into_iter().chain(&tested)),
        }
    }

    /// An integer, or the length of a collection.
    pub fn number(&mut self, value: Value) -> Term {
        self.cell(value, &[])
    }

    pub fn iterations(&mut self, header: Block) -> Term {
        let count = self.problem.unknown(&format!("iterations{}", header.into_raw()), &[], "Int");
        if !self.subjects.contains(&Subject::Iterations(header)) {
            self.problem.assert(&count.at_least(0));
            self.mention(Subject::Iterations(header));
        }
        count
    }
}
