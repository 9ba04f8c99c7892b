//! Finds the pieces of a text one at a time, where their list is made only to be looped over. This
//! is deforestation (Wadler, 1990) for the one producer `split`.
//!
//! ```text
//! pieces = Split text, ","                limit = text.len + 1
//! loop(i):                                loop(i, start):
//!     piece = Get pieces[i]         =>        end = Piece text, ",", start
//!     …                                       piece = Get text[start..<end]
//!     if i < pieces.len - 1 {                 …
//!         jump loop(i + 1) }                  if end + 1 < limit { jump loop(i + 1, end + 1) }
//! ```

use ambit_interval::Interval;
use ambit_mir::analysis::Analyses;
use ambit_mir::analysis::cfg::LoopId;
use ambit_mir::analysis::definitions::{Definition, constant};
use ambit_mir::{
    Arith, Binary, Builder, CompareOp, Function, Inst, Op, Point, Runtime, Terminator, Test, Ty,
    Value,
};

use crate::edit;
use crate::loops::{each_loop, preheader};
use crate::pipeline::Context;

/// The values of a loop over all the pieces.
#[derive(Clone, Copy)]
struct Walk {
    counter: Value,
    pieces: Value,
    count: Value,
    /// The position of the last piece.
    last: Value,
}

/// What an instruction wants of the pieces.
#[derive(Clone, Copy)]
enum Need {
    /// It makes one of the values of the [`Walk`], or states a fact of them.
    Nothing,
    Piece,
    WhetherAny,
    WhetherMore,
}

pub(crate) fn run(function: &mut Function, cx: &mut Context) -> bool {
    each_loop(function, cx.cache, |function, analyses, id| {
        let header = &function.blocks[analyses.cfg.header(id)];
        let walk =
            header.insts.iter().find_map(|inst| Walk::stated_by(function, analyses, id, inst));
        let found = walk.and_then(|walk| Some((walk, walk.needs(function, analyses)?)));
        found.map(|(walk, needs)| fuse(function, analyses, id, walk, &needs)).is_some()
    })
}

impl Walk {
    /// A `for` starts each round with the fact that its counter has not passed the last position.
    fn stated_by(
        function: &Function,
        analyses: &Analyses,
        id: LoopId,
        fact: &Inst,
    ) -> Option<Self> {
        let (Op::Assume(Test::Ordered), &[counter, last]) = (&fact.op, &fact.args[..]) else {
            return None;
        };
        let is = |value: Value, number: u8| constant(function, value) == Some(&number.into());
        let [counter, last] = [counter, last].map(|value| analyses.uncast(function, value));
        let Binary { op, left, right } = analyses.inst(function, last)?.as_arith()?;
        let count = analyses.uncast(function, left);
        let pieces = analyses.inst(function, count).filter(|inst| inst.op == Op::Len)?.subject();
        let Definition::Param { block, index } = analyses.definition(counter) else { return None };
        let (cfg, entry) = (&analyses.cfg, preheader(analyses, id));
        let is_walk = op == Arith::Sub
            && is(right, 1)
            && analyses.inst(function, pieces)?.op == Op::Runtime(Runtime::Split)
            && block == cfg.header(id)
            && analyses.steps.get(counter) == Some(&1.into())
            && is(function.blocks[entry].end.args()[index], 0)
            // Otherwise the text would be searched more often than before.
            && cfg.loop_of(analyses.definition(pieces).block()) == cfg.loop_of(entry);
        is_walk.then_some(Self { counter, pieces, count, last })
    }

    /// `None` if anything needs the list itself, or its length.
    fn needs(self, function: &Function, analyses: &Analyses) -> Option<Vec<(Point, Need)>> {
        let is_own = |&value: &Value| {
            [self.pieces, self.count, self.last].contains(&analyses.uncast(function, value))
        };
        let mut needs = Vec::new();
        for &block in &analyses.cfg.order {
            let data = &function.blocks[block];
            (!data.end.args().iter().any(is_own)).then_some(())?;
            for (index, inst) in data.insts.iter().enumerate() {
                if inst.results.iter().any(is_own) && !matches!(inst.op, Op::Fit(..)) {
                    needs.push((Point { block, index }, Need::Nothing));
                } else if inst.args.iter().any(is_own) {
                    needs.push((Point { block, index }, self.need(function, analyses, inst)?));
                }
            }
        }
        Some(needs)
    }

    fn need(self, function: &Function, analyses: &Analyses, inst: &Inst) -> Option<Need> {
        let is = |value: Value, own: Value| analyses.uncast(function, value) == own;
        if let Some(read) = inst.as_load() {
            return (read.root == self.pieces && is(read.index()?, self.counter))
                .then_some(Need::Piece);
        }
        match inst.as_compare().filter(|it| is(it.right, self.last)) {
            Some(Binary { op: CompareOp::Lt, left, .. }) if is(left, self.counter) => {
                Some(Need::WhetherMore)
            }
            Some(Binary { op: CompareOp::Le, left, .. }) if constant(function, left)?.is_zero() => {
                Some(Need::WhetherAny)
            }
            _ => matches!(inst.op, Op::Assume(_)).then_some(Need::Nothing),
        }
    }
}

fn fuse(
    function: &mut Function,
    analyses: &Analyses,
    id: LoopId,
    walk: Walk,
    needs: &[(Point, Need)],
) {
    let split = analyses.inst(function, walk.pieces).expect("it is a result").clone();
    let (text, separator, header) = (split.args[0], split.args[1], analyses.cfg.header(id));
    let lengths = Ty::length().range().expect("a length is an integer").clone();
    // After a last separator comes an empty piece, which starts at the text's end.
    let (mut before, [zero, gap, limit, any]) = detached(function, &split, |b| {
        let (zero, gap, length) = (b.int(0), b.len(separator), b.len(text));
        let extra = b.arith_by(Arith::Min, gap, 1);
        let limit = b.arith(Arith::Add, &[length, extra]);
        [zero, gap, limit, b.compare(CompareOp::Lt, zero, limit)]
    });
    let (first, [next, piece, more]) = detached(function, &split, |b| {
        let start = b.param(header, Ty::int(Interval::add(&lengths, &lengths)));
        let start = b.cast(start, &lengths);
        let end = b.emit(Op::Runtime(Runtime::Piece), &[text, separator, start], Ty::length());
        let next = b.arith(Arith::Add, &[end, gap]);
        [next, b.view(text, start, end), b.compare(CompareOp::Lt, next, limit)]
    });
    // From the last, so that no point moves.
    for &(Point { block, index }, need) in needs.iter().rev() {
        let insts = &mut function.blocks[block].insts;
        let same_as =
            |value| vec![Inst::new(Op::Cast, &[value], &insts[index].results, split.origin)];
        let replacement = match need {
            Need::Nothing if insts[index] == split => std::mem::take(&mut before),
            Need::Nothing => Vec::new(),
            Need::Piece => same_as(piece),
            Need::WhetherAny => same_as(any),
            Need::WhetherMore => same_as(more),
        };
        insts.splice(index..=index, replacement);
    }
    function.blocks[header].insts.splice(0..0, first);
    for &from in analyses.cfg.predecessors(header) {
        let mut edge = edit::edge_of(function, from);
        edge.args.push(if analyses.cfg.contains(id, from) { next } else { zero });
        function.blocks[from].end = Terminator::Jump(edge);
    }
}

/// The instructions that `write` makes in place of `original`, and what it gives.
fn detached<T>(
    function: &mut Function,
    original: &Inst,
    write: impl FnOnce(&mut Builder) -> T,
) -> (Vec<Inst>, T) {
    let scratch = function.new_block();
    let written = function.build(scratch, |b| {
        b.origin = original.origin;
        write(b)
    });
    (std::mem::take(&mut function.blocks[scratch].insts), written)
}
