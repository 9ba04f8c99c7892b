//! Gathers what the watched values of a sweep come to, in a few words that are tested once after
//! it.
//!
//! To test that every `x` lies in `-128...127`, each iteration does `seen |= wrap(x + 128)`, and
//! the test is `seen <= 255`. An `or` vectorises, where a branch would not.

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Block, Builder, CompareOp, Mode, Ty, Value};
use indexmap::{IndexMap, IndexSet};

use super::iteration::Iteration;
use super::watches::{Limit, Polynomial, Watch, Watches};
use crate::edit::Flat;

pub(super) struct Accumulators<'a> {
    watches: &'a Watches,
    /// How often this strip's length could be doubled before it passed a whole one.
    spare: Value,
    /// That of the loop which carries the accumulators, if there is more than one iteration.
    header: Option<Block>,
    accumulators: IndexMap<Kind, Value>,
}

/// Values of one kind share an accumulator.
#[derive(PartialEq, Eq, Hash)]
enum Kind {
    /// How far values lie above the lower ends of their ranges, ored together.
    Distance {
        bits: u32,
        /// The most that the accumulator may be, after it is shifted right.
        highest: Number,
        shift: Option<Value>,
    },
    /// The words of tagged elements, ored together.
    Tags,
    /// At least the magnitude of this factor, in the iterations that run this block.
    Magnitude(Value, Block),
}

impl<'a> Accumulators<'a> {
    /// For the iterations between two values of the counter, which are no more than one strip.
    pub(super) fn new(
        b: &mut Builder,
        watches: &'a Watches,
        [lowest, highest]: [Value; 2],
        header: Option<Block>,
    ) -> Self {
        let repeats = b.arith(Arith::Sub, &[highest, lowest]);
        let repeats = b.cast(repeats, &Interval::unsigned(watches.length));
        let lengths = [b.int(watches.length), b.arith(Arith::BitLength, &[repeats])];
        Self {
            watches,
            spare: b.arith(Arith::Sub, &lengths),
            header,
            accumulators: IndexMap::new(),
        }
    }

    /// Adds one iteration's values.
    pub(super) fn update(&mut self, b: &mut Builder, iteration: &Iteration) -> Option<()> {
        let (words, iteration) = (&iteration.words, &iteration.flat);
        for &word in words.values() {
            let pattern = b.fit(word, &Interval::unsigned(64), Mode::Wrap);
            self.add(b, Kind::Tags, pattern)?;
        }
        let zero = b.int(0);
        for watch in &self.watches.list {
            match watch.limit {
                Limit::Range(value, ref range) => {
                    let value = iteration.get(value);
                    let (kind, excess) = distance(b, value, range, self.shift(watch))
                        .unwrap_or_else(|| stray(b, value, range));
                    let excess = iteration.when(b, watch.block, excess, zero);
                    self.add(b, kind, excess)?;
                }
                Limit::Product(factors, _) => self.add_magnitudes(b, iteration, &factors, watch)?,
                Limit::Polynomial(ref polynomial, _) => {
                    self.add_magnitudes(b, iteration, &polynomial.variables(), watch)?
                }
            }
        }
        Some(())
    }

    fn add_magnitudes(
        &mut self,
        b: &mut Builder,
        flat: &Flat,
        values: &[Value],
        watch: &Watch,
    ) -> Option<()> {
        let zero = b.int(0);
        for &value in values.iter().collect::<IndexSet<_>>() {
            let magnitude = b.arith(Arith::Abs, &[flat.get(value)]);
            let magnitude = flat.when(b, watch.block, magnitude, zero);
            self.add(b, Kind::Magnitude(value, watch.block), magnitude)?;
        }
        Some(())
    }

    /// The polynomial's value, or else a number that is beyond any limit.
    fn evaluate(&self, b: &mut Builder, polynomial: &Polynomial, block: Block) -> Value {
        match polynomial {
            Polynomial::Constant(number) => b.int(number.clone()),
            &Polynomial::Variable(value) => {
                b.arith_by(Arith::Max, self.accumulators[&Kind::Magnitude(value, block)], 1)
            }
            Polynomial::Binary(op, operands) => {
                let operands = operands.each_ref().map(|own| self.evaluate(b, own, block));
                let exact = b.arith(*op, &operands);
                b.arith_by(Arith::Min, exact, Number::pow2(64))
            }
        }
    }

    fn add(&mut self, b: &mut Builder, kind: Kind, value: Value) -> Option<()> {
        let (bits, op) = match (&kind, b.range(value).storage_bits()?) {
            (&Kind::Distance { bits, .. }, _) => (bits, Arith::Or),
            (Kind::Tags, _) => (64, Arith::Or),
            // Short numbers have no bit to spare, and every vector unit finds their maximum
            // quickly.
            (Kind::Magnitude(..), bits) => (bits, if bits <= 16 { Arith::Max } else { Arith::Or }),
        };
        let zero = b.int(0);
        let blank = || self.header.map_or(zero, |header| b.param(header, Ty::unsigned(bits)));
        let accumulator = self.accumulators.entry(kind).or_insert_with(blank);
        *accumulator = b.arith(op, &[*accumulator, value]);
        Some(())
    }

    fn shift(&self, watch: &Watch) -> Option<Value> {
        watch.scales.then_some(self.spare)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        self.accumulators.values().copied()
    }

    /// Whether every value kept to its limit.
    pub(super) fn passed(&self, b: &mut Builder) -> Value {
        let mut tests = Vec::new();
        for (kind, &accumulator) in &self.accumulators {
            match kind {
                Kind::Distance { highest, shift, .. } => {
                    tests.push((accumulator, *shift, highest.clone()))
                }
                Kind::Tags => tests.push((b.arith_by(Arith::And, accumulator, 1), None, 0.into())),
                Kind::Magnitude(..) => {}
            }
        }
        for watch in self.watches.list.iter().filter(|_| !self.accumulators.is_empty()) {
            let (largest, highest) = match &watch.limit {
                Limit::Range(..) => continue,
                Limit::Product(factors, highest) => {
                    let of = |factor| self.accumulators[&Kind::Magnitude(factor, watch.block)];
                    (b.arith(Arith::Mul, &factors.map(of)), highest)
                }
                Limit::Polynomial(polynomial, highest) => {
                    (self.evaluate(b, polynomial, watch.block), highest)
                }
            };
            tests.push((largest, self.shift(watch), highest.clone()));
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
