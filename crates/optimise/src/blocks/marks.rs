//! Ors together how far the watched values lie above the lower ends of their ranges.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Builder, CompareOp, Mode, Ty, Value};
use indexmap::IndexMap;

use super::watches::Watches;
use crate::edit::Flat;

pub(super) struct Marks<'a> {
    watches: &'a Watches,
    /// How often this block's length could be doubled before it passed a whole one.
    spare: Value,
    marks: IndexMap<Kind, Value>,
}

/// Values of one kind share a mark.
#[derive(PartialEq, Eq, Hash)]
struct Kind {
    bits: u32,
    /// The most that the mark may be, after it is shifted right.
    highest: Number,
    shift: Option<Value>,
}

impl<'a> Marks<'a> {
    /// For the steps from `first` to `last`, which are no more than one block.
    pub(super) fn new(b: &mut Builder, watches: &'a Watches, first: Value, last: Value) -> Self {
        let repeats = b.arith(Arith::Sub, &[last, first]);
        let repeats = b.cast(repeats, &Interval::unsigned(watches.length));
        let lengths = [b.int(watches.length), b.arith(Arith::BitLength, &[repeats])];
        Self { watches, spare: b.arith(Arith::Sub, &lengths), marks: IndexMap::new() }
    }

    /// Adds one step's values. Each mark becomes a parameter of the header.
    pub(super) fn update(&mut self, b: &mut Builder, step: &Flat, header: Block) {
        for (&(value, block), range) in &self.watches.ranges {
            let shift = self.watches.terms.contains(&(value, block)).then_some(self.spare);
            let value = step.get(value);
            let (kind, excess) = distance(b, value, range, shift).unwrap_or_else(|| {
                let fits = b.fits(value, range);
                (
                    Kind { bits: 1, highest: 0.into(), shift: None },
                    b.compare_to(CompareOp::Eq, fits, 0),
                )
            });
            let zero = b.int(0);
            let excess = step.when(b, block, excess, zero);
            let ty = Ty::unsigned(kind.bits);
            let mark = self.marks.entry(kind).or_insert_with(|| b.param(header, ty));
            *mark = b.arith(Arith::Or, &[*mark, excess]);
        }
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.marks.values().copied()
    }

    /// Whether every value kept to its range.
    pub(super) fn passed(&self, b: &mut Builder) -> Value {
        let mut passed = b.int(1);
        for (kind, &mark) in &self.marks {
            let mark = kind.shift.map_or(mark, |shift| b.arith(Arith::Shr, &[mark, shift]));
            let is_within = b.compare_to(CompareOp::Le, mark, kind.highest.clone());
            passed = b.arith(Arith::And, &[passed, is_within]);
        }
        passed
    }
}

/// How far the value lies above the lower end of the range, shifted left. `None` unless the range's
/// size is a power of two and one word holds it all.
fn distance(
    b: &mut Builder,
    value: Value,
    range: &Interval,
    shift: Option<Value>,
) -> Option<(Kind, Value)> {
    let size = range.size().filter(|size| size.exact_log2().is_some())?;
    let lo = b.int(range.lo()?.clone());
    let (lo, widest) = match shift {
        Some(shift) => (b.arith(Arith::Shl, &[lo, shift]), range.shl(b.range(shift))?),
        None => (lo, range.clone()),
    };
    let bits = b.range(value).join(&widest).storage_bits().filter(|&bits| bits <= 64)?;
    let above = b.arith(Arith::Sub, &[value, lo]);
    let kind = Kind { bits, highest: &size - &Number::ONE, shift };
    Some((kind, b.fit(above, &Interval::unsigned(bits), Mode::Wrap)))
}
