//! Gathers what the watched values of many steps come to, in a few words that are tested once.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Builder, CompareOp, Mode, Ty, Value};
use indexmap::IndexMap;

use super::step::Step;
use super::watches::{Limit, Watch, Watches};

pub(super) struct Marks<'a> {
    watches: &'a Watches,
    /// How often this block's length could be doubled before it passed a whole one.
    spare: Value,
    /// That of the loop which carries the marks, if there is more than one step.
    header: Option<Block>,
    marks: IndexMap<Kind, Value>,
}

/// Values of one kind share a mark.
#[derive(PartialEq, Eq, Hash)]
enum Kind {
    /// How far values lie above the lower ends of their ranges, ored together.
    Distance {
        bits: u32,
        /// The most that the mark may be, after it is shifted right.
        highest: Number,
        shift: Option<Value>,
    },
    /// The words of tagged elements, ored together.
    Tags,
    /// At least the magnitude of this factor, in the steps that run this block.
    Magnitude(Value, Block),
}

impl<'a> Marks<'a> {
    /// For the steps between two values of the counter, which are no more than one block.
    pub(super) fn new(
        b: &mut Builder,
        watches: &'a Watches,
        [lowest, highest]: [Value; 2],
        header: Option<Block>,
    ) -> Self {
        let repeats = b.arith(Arith::Sub, &[highest, lowest]);
        let repeats = b.cast(repeats, &Interval::unsigned(watches.length));
        let lengths = [b.int(watches.length), b.arith(Arith::BitLength, &[repeats])];
        Self { watches, spare: b.arith(Arith::Sub, &lengths), header, marks: IndexMap::new() }
    }

    /// Adds one step's values.
    pub(super) fn update(&mut self, b: &mut Builder, step: &Step) -> Option<()> {
        let (words, step) = (&step.words, &step.flat);
        for &word in words.values() {
            let pattern = b.fit(word, &Interval::unsigned(64), Mode::Wrap);
            self.add(b, Kind::Tags, pattern)?;
        }
        let zero = b.int(0);
        for watch in &self.watches.list {
            match watch.limit {
                Limit::Range(value, ref range) => {
                    let value = step.get(value);
                    let (kind, excess) = distance(b, value, range, self.shift(watch))
                        .unwrap_or_else(|| stray(b, value, range));
                    let excess = step.when(b, watch.block, excess, zero);
                    self.add(b, kind, excess)?;
                }
                Limit::Product(factors, _) => {
                    for factor in factors {
                        let (kind, value) =
                            (Kind::Magnitude(factor, watch.block), step.get(factor));
                        let magnitude = b.arith(Arith::Abs, &[value]);
                        let magnitude = step.when(b, watch.block, magnitude, zero);
                        self.add(b, kind, magnitude)?;
                    }
                }
            }
        }
        Some(())
    }

    fn add(&mut self, b: &mut Builder, kind: Kind, value: Value) -> Option<()> {
        let (bits, op) = match (&kind, b.range(value).storage_bits()?) {
            (&Kind::Distance { bits, .. }, _) => (bits, Arith::Or),
            (Kind::Tags, _) => (64, Arith::Or),
            // Short numbers have no bit to spare, and every vector unit finds their maximum quickly.
            (Kind::Magnitude(..), bits) => (bits, if bits <= 16 { Arith::Max } else { Arith::Or }),
        };
        let zero = b.int(0);
        let blank = || self.header.map_or(zero, |header| b.param(header, Ty::unsigned(bits)));
        let mark = self.marks.entry(kind).or_insert_with(blank);
        *mark = b.arith(op, &[*mark, value]);
        Some(())
    }

    fn shift(&self, watch: &Watch) -> Option<Value> {
        watch.scales.then_some(self.spare)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.marks.values().copied()
    }

    /// Whether every value kept to its limit.
    pub(super) fn passed(&self, b: &mut Builder) -> Value {
        let mut tests = Vec::new();
        for (kind, &mark) in &self.marks {
            match kind {
                Kind::Distance { highest, shift, .. } => {
                    tests.push((mark, *shift, highest.clone()))
                }
                Kind::Tags => tests.push((b.arith_by(Arith::And, mark, 1), None, 0.into())),
                Kind::Magnitude(..) => {}
            }
        }
        for watch in self.watches.list.iter().filter(|_| !self.marks.is_empty()) {
            if let Limit::Product(factors, highest) = &watch.limit {
                let marks = factors.map(|factor| self.marks[&Kind::Magnitude(factor, watch.block)]);
                tests.push((b.arith(Arith::Mul, &marks), self.shift(watch), highest.clone()));
            }
        }
        tests.into_iter().fold(b.int(1), |passed, (value, shift, highest)| {
            let value = shift.map_or(value, |shift| b.arith(Arith::Shr, &[value, shift]));
            let is_within = b.compare_to(CompareOp::Le, value, highest);
            b.arith(Arith::And, &[passed, is_within])
        })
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
    let kind = Kind::Distance { bits, highest: &size - &Number::ONE, shift };
    Some((kind, b.fit(above, &Interval::unsigned(bits), Mode::Wrap)))
}

/// Whether the value lies outside the range.
fn stray(b: &mut Builder, value: Value, range: &Interval) -> (Kind, Value) {
    let fits = b.fits(value, range);
    let kind = Kind::Distance { bits: 1, highest: 0.into(), shift: None };
    (kind, b.compare_to(CompareOp::Eq, fits, 0))
}
