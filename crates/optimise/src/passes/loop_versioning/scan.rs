//! Writes the loops that find the least and the greatest number in a part of a collection.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Builder, CompareOp, Odds, Op, Step, Ty, Value};

use super::term::{Term, Writer};

/// How often a loop must read each element for a scan to be worth its time.
pub(super) const READS_OF_EACH: i32 = 8;

pub(super) struct Scan {
    pub root: Value,
    /// The steps from the root down to the numbers, each with the type that it leads to.
    pub parts: Vec<(Reach, Ty)>,
    /// That of the numbers' type.
    pub range: Interval,
    /// Their product is how often the loop loads one of the numbers.
    pub steps: Vec<Term>,
}

pub(super) enum Reach {
    Field(u32),
    /// Those of `start..<end` that exist.
    Indexes {
        start: Term,
        end: Term,
    },
}

/// The least and the greatest number so far.
type Extremes = [Value; 2];

/// A [`Reach`] whose terms have been written.
enum Written {
    Field(u32),
    Indexes([Value; 2]),
}

impl Reach {
    pub(super) fn step(&self) -> Step {
        match *self {
            Self::Field(field) => Step::Field(field),
            Self::Indexes { .. } => Step::Index,
        }
    }

    pub(super) fn usual_size(&self) -> Number {
        match self {
            Self::Field(_) => 1.into(),
            Self::Indexes { start, end } => (end.estimate() - start.estimate()).max(1.into()),
        }
    }
}

impl Scan {
    /// Where the loops turn out too short for a scan, the ends of the type stand in for its results.
    pub(super) fn write(&self, b: &mut Builder, writer: &mut Writer) -> Extremes {
        let (mut size, mut reads) = (b.int(1), b.int(1));
        for steps in &self.steps {
            let steps = writer.write(b, steps);
            reads = times(b, reads, steps);
        }
        let parts = self.parts.iter().map(|(reach, ty)| match reach {
            Reach::Field(field) => (Written::Field(*field), ty),
            Reach::Indexes { start, end } => {
                let [start, end] = [start, end].map(|term| writer.write(b, term));
                let count = b.arith(Arith::Sub, &[end, start]);
                let count = b.arith_by(Arith::Max, count, 1);
                size = times(b, size, count);
                (Written::Indexes([start, end]), ty)
            }
        });
        let parts: Vec<_> = parts.collect();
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
        let found = self.descend(b, self.root, &parts, [middle; 2]);
        b.jump(merge, found.into());

        b.block = merge;
        [(); 2].map(|()| b.param(merge, Ty::int(self.range.clone())))
    }

    fn descend(
        &self,
        b: &mut Builder,
        whole: Value,
        parts: &[(Written, &Ty)],
        [least, most]: Extremes,
    ) -> Extremes {
        let get = |step| Op::Get([step].into_iter().collect());
        let (span, ty) = match *parts {
            [] => {
                return [b.arith(Arith::Min, &[least, whole]), b.arith(Arith::Max, &[most, whole])];
            }
            [(Written::Field(field), ty), ..] => {
                let part = b.emit(get(Step::Field(field)), &[whole], ty.clone());
                return self.descend(b, part, &parts[1..], [least, most]);
            }
            [(Written::Indexes(span), ty), ..] => (span, ty),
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
        let part = b.emit(get(Step::Index), &[whole, index], ty.clone());
        let [least, most] = self.descend(b, part, &parts[1..], found);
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
