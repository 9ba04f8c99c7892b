//! *Terms*: expressions over values that are known before a loop, from which its guard is written.

use std::rc::Rc;

use ambit_interval::{Interval, Number};
use ambit_mir::{Arith, Builder, Value};
use rustc_hash::FxHashMap;

use super::bound::Side;
use super::scan::Scan;
use crate::machine::WIDEST_CHEAP;

#[derive(Clone)]
pub(super) struct Term(Rc<Data>);

struct Data {
    node: Node,
    range: Interval,
    /// Its value if every length and count were about a million, and every scanned number small.
    /// It tells whether a guard is likely to hold, and has no bearing on what is proved.
    estimate: Number,
}

#[derive(Clone)]
enum Node {
    Constant,
    Value(Value),
    Arith(Arith, Term, Term),
    Extreme(Rc<Scan>, Side),
}

impl Term {
    pub(super) fn constant(number: impl Into<Number>) -> Self {
        let estimate = number.into();
        Self(Rc::new(Data {
            node: Node::Constant,
            range: Interval::singleton(estimate.clone()),
            estimate,
        }))
    }

    pub(super) fn value(value: Value, range: &Interval) -> Option<Self> {
        Self::new(Node::Value(value), range.clone(), usual_count(range))
    }

    pub(super) fn extreme(scan: Rc<Scan>, side: Side) -> Self {
        let range = scan.range.clone();
        let estimate = range.saturate(&if side == Side::Lo { -1 } else { 1 }.into());
        Self(Rc::new(Data { node: Node::Extreme(scan, side), range, estimate }))
    }

    /// The same term, taken for a count of its own: the difference of two estimates says nothing.
    pub(super) fn as_count(&self) -> Self {
        let (node, range) = (self.0.node.clone(), self.range().clone());
        Self(Rc::new(Data { node, estimate: usual_count(&range), range }))
    }

    /// The operation must be defined on all that the operands can be.
    pub(super) fn arith(&self, op: Arith, other: &Term) -> Option<Self> {
        let (own, others) = (self.range(), other.range());
        let is = |term: &Term, number: i32| term.range().as_singleton() == Some(&number.into());
        let is_first = match op {
            Arith::Add | Arith::Sub => is(other, 0),
            Arith::Mul | Arith::Div => is(other, 1),
            Arith::Min => own.hi() <= others.lo(),
            Arith::Max => own.lo() >= others.hi(),
            _ => false,
        };
        if is_first {
            return Some(self.clone());
        }
        let [a, b] = [self, other].map(|term| Interval::singleton(term.estimate().clone()));
        let range = op.range(&[own, others]).filter(Interval::is_bounded)?;
        let estimate = op.range(&[&a, &b])?.lo()?.clone();
        Self::new(Node::Arith(op, self.clone(), other.clone()), range, estimate)
    }

    fn new(node: Node, range: Interval, estimate: Number) -> Option<Self> {
        (range.bits()? <= WIDEST_CHEAP).then(|| Self(Rc::new(Data { node, range, estimate })))
    }

    pub(super) fn range(&self) -> &Interval {
        &self.0.range
    }

    pub(super) fn estimate(&self) -> &Number {
        &self.0.estimate
    }
}

fn usual_count(range: &Interval) -> Number {
    range.saturate(&Number::pow2(20))
}

/// Writes each shared term once. The terms must outlive it.
#[derive(Default)]
pub(super) struct Writer {
    terms: FxHashMap<*const Data, Value>,
    scans: FxHashMap<*const Scan, [Value; 2]>,
}

impl Writer {
    pub(super) fn write(&mut self, b: &mut Builder, term: &Term) -> Value {
        if let Some(&value) = self.terms.get(&Rc::as_ptr(&term.0)) {
            return value;
        }
        let value = match &term.0.node {
            Node::Constant => b.int(term.estimate().clone()),
            Node::Value(value) => *value,
            Node::Arith(op, left, right) => {
                let args = [self.write(b, left), self.write(b, right)];
                b.arith(*op, &args)
            }
            Node::Extreme(scan, side) => {
                let known = self.scans.get(&Rc::as_ptr(scan)).copied();
                let [least, most] = known.unwrap_or_else(|| scan.write(b, self));
                self.scans.insert(Rc::as_ptr(scan), [least, most]);
                if *side == Side::Lo { least } else { most }
            }
        };
        self.terms.insert(Rc::as_ptr(&term.0), value);
        value
    }
}
