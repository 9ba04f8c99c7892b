//! Writes the loops that find the least and the greatest number in a part of a collection.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Builder, CompareOp, Odds, Op, Path, Ty, Value};

use super::term::{Term, Writer};

/// How often a loop must read each element for a scan to be worth its time.
pub(super) const READS_OF_EACH: i32 = 8;

pub(super) struct Scan {
    pub root: Value,
    /// From the root down to the numbers, each with the type that it leads to.
    pub levels: Vec<(Level, Ty)>,
    /// That of the numbers' type.
    pub range: Interval,
    /// Their product is how often the loop loads one of the numbers.
    pub trips: Vec<Term>,
}

/// The elements `start..<end` of a collection, as far as they exist, or a field of each.
pub(super) struct Level {
    pub start: Term,
    pub end: Term,
    /// The index, and then the fields. One load takes it whole, as a struct cannot be a value.
    pub path: Path,
}

/// The least and the greatest number so far.
type Extremes = [Value; 2];

/// A [`Level`] whose terms have been written.
struct Written<'a> {
    span: [Value; 2],
    path: &'a Path,
    ty: &'a Ty,
}

impl Level {
    pub(super) fn usual_size(&self) -> Number {
        (self.end.estimate() - self.start.estimate()).max(1.into())
    }
}

impl Scan {
    /// Where the loops turn out too short for a scan, the ends of the type stand in for its
    /// results.
    pub(super) fn write(&self, b: &mut Builder, writer: &mut Writer) -> Extremes {
        let (mut size, mut reads) = (b.int(1), b.int(1));
        for trips in &self.trips {
            let trips = writer.write(b, trips);
            reads = times(b, reads, trips);
        }
        let levels = self.levels.iter().map(|(Level { start, end, path }, ty)| {
            let [start, end] = [start, end].map(|term| writer.write(b, term));
            let count = b.arith(Arith::Sub, &[end, start]);
            let count = b.arith_by(Arith::Max, count, 1);
            size = times(b, size, count);
            Written { span: [start, end], path, ty }
        });
        let levels: Vec<_> = levels.collect();
        let cost = b.arith_by(Arith::Mul, size, READS_OF_EACH);
        let pays = b.compare(CompareOp::Le, cost, reads);
        let (scan, skip) = b.branch(pays, Odds::Likely);
        let merge = b.function.new_block();

        b.block = skip;
        let ends = [self.range.lo(), self.range.hi()].into_iter().flatten();
        let ends = ends.map(|end| b.int(end.clone())).collect();
        b.jump(merge, ends);

        b.block = scan;
        let middle = b.int(self.range.saturate(&Number::ZERO));
        let found = self.descend(b, self.root, &levels, [middle; 2]);
        b.jump(merge, found.into());

        b.block = merge;
        [(); 2].map(|()| b.param(merge, Ty::int(self.range.clone())))
    }

    fn descend(
        &self,
        b: &mut Builder,
        whole: Value,
        levels: &[Written],
        [least, most]: Extremes,
    ) -> Extremes {
        let Some((&Written { span, path, ty }, below)) = levels.split_first() else {
            return [b.arith(Arith::Min, &[least, whole]), b.arith(Arith::Max, &[most, whole])];
        };
        let length = b.len(whole);
        let [start, end] = span.map(|index| {
            let index = b.arith_by(Arith::Max, index, 0);
            b.arith(Arith::Min, &[index, length])
        });
        let (header, indexes) = (b.function.new_block(), Ty::length());
        b.jump(header, vec![start, least, most]);

        b.block = header;
        let index = b.param(header, indexes.clone());
        let found = [(); 2].map(|()| b.param(header, Ty::int(self.range.clone())));
        let is_left = b.compare(CompareOp::Lt, index, end);
        let (body, done) = b.branch(is_left, Odds::Unknown);

        b.block = body;
        let part = b.emit(Op::Get(path.clone()), &[whole, index], ty.clone());
        let [least, most] = self.descend(b, part, below, found);
        let next = b.arith_by(Arith::Add, index, 1);
        let next = b.emit(Op::Cast, &[next], indexes);
        b.jump(header, vec![next, least, most]);

        b.block = done;
        found
    }
}

/// The product of two counts, as far as it matters: each stops at a size that keeps it in one word.
fn times(b: &mut Builder, count: Value, other: Value) -> Value {
    let factors = [count, other].map(|count| b.arith_by(Arith::Min, count, 1 << 30));
    b.arith(Arith::Mul, &factors)
}
