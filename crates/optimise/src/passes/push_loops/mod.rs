//! Makes room before a loop for all that it will push, and stores the elements plainly.
//!
//! ```text
//!                                   let at = out.len; lengthen out by n
//! for i in 0..<n {           =>     for i in 0..<n {
//!     out.push(f(i))                    out[at + i] = f(i)
//! }                                 }                         each exit cuts off what is left
//! ```
//!
//! The loop then has no test of the room and no call, so the later passes and LLVM can vectorise it.
//! One that only [copies](copies) is replaced whole.

mod copies;

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::affine::CountedLoop;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::induction::Counter;
use ambit_mir::{
    Arith, Block, Builder, Edge, Function, Inst, Op, Operands, Path, Program, Record, Step, Ty,
    Value,
};
use rustc_hash::FxHashMap;

use self::copies::Copying;
use crate::checks;
use crate::edit::{self, Duplicate, Recompute, StandIns};
use crate::loops::{each_loop, fixed_iterations, loop_size};
use crate::machine::is_word;
use crate::pipeline::Context;

const LARGEST_LOOP: usize = 100;
/// LLVM unrolls an inner loop of so many iterations, and can then vectorise the one around it.
const LONGEST_INNER: u32 = 16;
/// A loop that can end early may not need its room, and so must not run out of memory for it.
const MOST_BYTES_ON_TRUST: u32 = 1 << 23;

/// A list to which every iteration pushes the same number of elements.
struct Pushed {
    /// Among the header's parameters.
    position: usize,
    /// That parameter, and the result of each push.
    versions: Vec<Value>,
    /// The path from the list to each leaf of an element.
    leaves: Vec<Path>,
    /// That an iteration adds.
    bytes: u32,
}

/// What the copy of the loop has for a version of a list.
#[derive(Clone, Copy)]
struct Version<'a> {
    length: Value,
    leaves: &'a [Path],
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let is_simple = loop_size(function, analyses, id) <= LARGEST_LOOP
            && inner_loops_are_short(function, analyses, id)
            && !analyses
                .insts(function, id)
                .any(|it| matches!(it.op, Op::Call(_) | Op::Runtime(_)));
        let counter = is_simple.then(|| Counter::find(function, analyses, id)).flatten();
        let Some(counter) = counter.filter(|it| is_word(function, it.variable)) else {
            return false;
        };
        let positions = 0..function.blocks[analyses.cfg.header(id)].params.len();
        let lists: Vec<Pushed> = positions
            .filter_map(|position| pushed(cx.program, function, analyses, id, &counter, position))
            .collect();
        let plan = Plan { analyses, id, counter: &counter, lists: &lists };
        let copying = match &lists[..] {
            [] => return false,
            [list] if analyses.cfg.is_innermost(id) => {
                Copying::find(CountedLoop { function, analyses, id, counter: &counter }, list)
            }
            _ => None,
        };
        copying.is_some_and(|copying| {
            edit::try_fast_version(function, analyses, id, |b, original| {
                copying.write(b, &plan, original)
            })
        }) || edit::can_duplicate(function, analyses.cfg.blocks_of(id))
            && edit::try_fast_version(function, analyses, id, |b, original| plan.write(b, original))
    })
}

fn inner_loops_are_short(function: &Function, analyses: &Analyses, id: LoopId) -> bool {
    let blocks = analyses.cfg.blocks_of(id)[1..].iter();
    blocks.filter_map(|&block| analyses.cfg.loop_with_header(block)).all(|inner| {
        let counter = Counter::find(function, analyses, inner);
        let iterations = counter.and_then(|it| fixed_iterations(function, analyses, inner, &it));
        iterations.is_some_and(|count| count <= LONGEST_INNER)
    })
}

fn pushed(
    program: &Program,
    function: &Function,
    analyses: &Analyses,
    id: LoopId,
    counter: &Counter,
    position: usize,
) -> Option<Pushed> {
    let param = function.blocks[analyses.cfg.header(id)].params[position];
    let Ty::List(element) = function.ty(param) else { return None };
    let mut versions = vec![function.blocks[counter.latch].end.args()[position]];
    while let Some(&last) = versions.last().filter(|&&last| last != param) {
        let push = analyses.inst(function, last).filter(|_| analyses.is_inside(id, last))?;
        versions.push((push.op == Op::Push).then(|| push.subject())?);
    }
    versions.reverse();
    let is_version = |value: &Value| versions.contains(value);
    let is_known = |inst: &Inst| match inst.op {
        Op::Push => is_version(&inst.result()),
        Op::Get(_) => function.ty(inst.result()).is_machine_number(),
        _ => inst.op == Op::Len,
    };
    let mut users = analyses.insts(function, id).filter(|inst| inst.args.iter().any(is_version));
    let ends = analyses.cfg.blocks_of(id).iter().flat_map(|&own| function.blocks[own].end.args());
    let mut leaves = Vec::new();
    let bytes =
        leaf_paths(program, element, &mut [Step::Index].into_iter().collect(), &mut leaves)?;
    let pushes = versions.len() as u32 - 1;
    (pushes * bytes > 0 && users.all(is_known) && ends.filter(|it| is_version(it)).count() == 1)
        .then_some(Pushed { position, versions, leaves, bytes: bytes * pushes })
}

/// Gives about the size in bytes. `None` unless each leaf is a number that can be stored by itself.
fn leaf_paths(program: &Program, ty: &Ty, path: &mut Path, all: &mut Vec<Path>) -> Option<u32> {
    let Ty::Record(record @ (Record::Struct(_) | Record::Tuple(_))) = ty else {
        all.push(path.clone());
        let bits = ty.range().map_or(Some(64), Interval::storage_bits);
        return Some(bits.filter(|_| ty.is_machine_number())?.div_ceil(8));
    };
    (0..).zip(program.fields(record)).try_fold(0, |bytes, (index, field)| {
        path.push(Step::Field(index));
        let own = leaf_paths(program, &field, path, all)?;
        path.pop();
        Some(bytes + own).filter(|&bytes| bytes < MOST_BYTES_ON_TRUST >> 8)
    })
}

struct Plan<'a> {
    analyses: &'a Analyses,
    id: LoopId,
    counter: &'a Counter,
    lists: &'a [Pushed],
}

impl Plan<'_> {
    fn write(&self, b: &mut Builder, original: Edge) -> Option<StandIns> {
        let Self { analyses, id, counter, lists } = *self;
        let (first, blocks) = (original.args[counter.position], analyses.cfg.blocks_of(id));
        let trips = self.trips(b, &original)?;
        if checks::any_in(&b.function, blocks)
            || !counter.side_exits(&b.function, &analyses.cfg, id).is_empty()
        {
            let bytes: u32 = lists.iter().map(|list| list.bytes).sum();
            let is_modest = b.fits(trips, &Interval::between(0, MOST_BYTES_ON_TRUST / bytes));
            edit::require(b, is_modest, &original);
        }
        let (mut args, mut starts) = (original.args.clone(), Vec::new());
        for list in lists {
            let start = b.len(args[list.position]);
            let added = b.arith_by(Arith::Mul, trips, list.versions.len() - 1);
            let end = b.arith(Arith::Add, &[start, added]);
            args[list.position] = b.change(Op::Lengthen, &[args[list.position], end]);
            starts.push(start);
        }
        let mut copy = Duplicate::new(&mut b.function, blocks);
        b.jump(copy.blocks[&original.to], args);
        let mut versions = FxHashMap::default();
        for (&block, &twin) in &copy.blocks {
            let insts = std::mem::take(&mut b.function.blocks[twin].insts);
            b.block = twin;
            if block == original.to {
                versions = self.versions(b, &copy, first, &starts);
            }
            insts.into_iter().for_each(|inst| rewrite(b, twin, inst, &versions));
        }
        let mut stand_ins = StandIns::new();
        for &version in lists.iter().flat_map(|list| &list.versions) {
            let twin = copy.value(version);
            let cut = |b: &mut Builder| b.change(Op::Truncate, &[twin, versions[&twin].length]);
            stand_ins.extend(copy.rebuild_at_exits(b, analyses, version, cut));
        }
        Some(copy.values.into_iter().chain(stand_ins).collect())
    }

    /// How many iterations begin, unless a side exit is taken. It is exact for the form of a `for`.
    fn trips(&self, b: &mut Builder, entering: &Edge) -> Option<Value> {
        let first = entering.args[self.counter.position];
        let bound = Recompute::new(self.analyses, self.id).value(b, self.counter.bound)?;
        (is_word(&b.function, first) && is_word(&b.function, bound)).then_some(())?;
        let steps = self.steps(b, first, bound);
        let steps = b.arith_by(Arith::Max, steps, 0);
        // A loop of another form may run at its bound, and begin once more before it tests.
        Some(b.arith_by(Arith::Add, steps, if self.counter.exit.is_some() { 1 } else { 2 }))
    }

    /// From one value of the counter to a later one.
    fn steps(&self, b: &mut Builder, from: Value, to: Value) -> Value {
        b.arith(Arith::Sub, &if self.counter.is_rising { [to, from] } else { [from, to] })
    }

    /// Computes each version's length from the counter, so that the stores are affine in it.
    fn versions(
        &self,
        b: &mut Builder,
        copy: &Duplicate,
        first: Value,
        starts: &[Value],
    ) -> FxHashMap<Value, Version<'_>> {
        let lengths = Ty::length().range().expect("a length is an integer").clone();
        let done = self.steps(b, first, copy.value(self.counter.variable));
        let done = b.cast(done, &lengths);
        let mut versions = FxHashMap::default();
        for (list, &start) in self.lists.iter().zip(starts) {
            let added = b.arith_by(Arith::Mul, done, list.versions.len() - 1);
            let before = b.arith(Arith::Add, &[start, added]);
            for (pushes, &version) in list.versions.iter().enumerate() {
                let length =
                    if pushes == 0 { before } else { b.arith_by(Arith::Add, before, pushes) };
                let length = b.cast(length, &lengths);
                versions.insert(copy.value(version), Version { length, leaves: &list.leaves });
            }
        }
        versions
    }
}

/// Appends the instruction to the block, in the form that it takes on lengthened lists.
fn rewrite(b: &mut Builder, block: Block, inst: Inst, versions: &FxHashMap<Value, Version>) {
    let version = inst.args.first().and_then(|subject| versions.get(subject));
    let last = match (version, &inst.op, inst.view()) {
        (Some(version), Op::Len, _) => {
            Inst::new(Op::Cast, &[version.length], &inst.results, inst.origin)
        }
        (Some(version), _, Operands::Push { list, element }) => {
            b.origin = inst.origin;
            let stores = version.leaves.iter().zip(element);
            let list = stores.fold(list, |list, (path, &leaf)| {
                b.change(Op::Set(path.clone()), &[list, version.length, leaf])
            });
            Inst::new(Op::Cast, &[list], &inst.results, inst.origin)
        }
        _ => inst,
    };
    b.function.blocks[block].insts.push(last);
}
