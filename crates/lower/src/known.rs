//! The conditions and the calls that are known to be true on every path to the current block.
//!
//! This spares stating a condition again at each read. It also proves what the range analysis cannot
//! look into: after `if is_sorted(xs)`, a `where is_sorted(xs)` needs no test. Values are in SSA
//! form, so an entry never becomes false, and to forget one is always sound.

use std::rc::Rc;

use ambit_interval::Number;
use ambit_mir::Value;
use ambit_types::Instance;

use crate::Lowering;

/// Each branch copies the entries, so only the latest are kept.
const MOST_ENTRIES: usize = 32;

#[derive(Clone, Default)]
pub(crate) struct Known(Vec<Rc<Fact>>);

#[derive(PartialEq)]
pub(crate) struct Fact {
    claim: Claim,
    operands: Vec<Operand>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    /// The operands are the leaves that the condition of this function or struct reads.
    ConditionHolds(Instance),
    /// This function gave `true` for them. Only one that a condition calls is sure to do so again.
    GaveTrue(Instance),
}

#[derive(PartialEq)]
enum Operand {
    Number(Number),
    Value(Value),
}

impl Known {
    pub fn has(&self, fact: &Fact) -> bool {
        self.0.iter().any(|own| **own == *fact)
    }

    pub fn add(&mut self, fact: Fact) {
        if self.0.len() == MOST_ENTRIES {
            self.0.remove(0);
        }
        self.0.push(fact.into());
    }

    /// Keeps what another path knows too.
    pub fn intersect(&mut self, other: &Self) {
        self.0.retain(|fact| other.has(fact));
    }
}

impl Lowering<'_> {
    /// Each use of a constant, and each passing of a list as a view, makes a new value.
    pub(crate) fn fact(&self, claim: Claim, values: impl IntoIterator<Item = Value>) -> Fact {
        let operand = |value| match self.b.ty(value).range().and_then(|range| range.as_singleton())
        {
            Some(number) => Operand::Number(number.clone()),
            None => Operand::Value(self.whole_views.get(&value).copied().unwrap_or(value)),
        };
        Fact { claim, operands: values.into_iter().map(operand).collect() }
    }
}
