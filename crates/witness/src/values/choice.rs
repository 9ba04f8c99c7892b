//! Values of enums and results.
//!
//! In an input such a value has one slot for each variant. The slot of its own variant holds the record
//! of its parts, and the others hold nothing. So a path names a shape without a look at the value.

use ambit_types::value::Value;

use super::Generator;
use super::shape::{Form, ShapeId, parts};

pub(super) struct Choice {
    /// The record of each variant's parts.
    pub variants: Vec<ShapeId>,
    /// The positions of the variants that can hold a value of this shape again.
    pub recursive: Vec<usize>,
    pub form: Form,
}

/// The limits of one value of a recursive type.
#[derive(Clone, Copy)]
pub(super) struct Growth {
    /// How many more of its nodes may have children.
    branches: usize,
    /// One node in so many is a leaf.
    leaf_odds: usize,
}

impl Choice {
    pub fn value(&self, variant: usize, parts: Value) -> Value {
        let mut slots = vec![Value::Unit; self.variants.len()];
        slots[variant] = parts;
        slots.into()
    }
}

/// The position of the value's variant.
pub(super) fn chosen(value: &Value) -> usize {
    parts(value).iter().position(|slot| *slot != Value::Unit).expect("one slot is filled")
}

impl Generator<'_> {
    pub(super) fn choice(&mut self, choice: &Choice, room: usize, depth: u32) -> Value {
        if choice.recursive.is_empty() {
            let variant = self.variant(choice);
            return choice.value(variant, self.value(choice.variants[variant], room, depth));
        }
        let outer = self.growth;
        let mut growth = outer.unwrap_or_else(|| Growth {
            branches: self.length(room),
            leaf_odds: [2, 4, 32][self.below(3)],
        });
        let leaves = (0..choice.variants.len()).filter(|at| !choice.recursive.contains(at));
        let leaves = Vec::from_iter(leaves);
        let is_branch =
            growth.branches > 0 && (leaves.is_empty() || !self.one_in(growth.leaf_odds));
        growth.branches -= usize::from(is_branch);
        self.growth = Some(growth);
        let variant = self.choose(if is_branch { &choice.recursive } else { &leaves }).copied();
        let variant = variant.unwrap_or_else(|| self.shapes.smallest_variant(choice));
        // The branches are counted, so they need no limit on depth.
        let parts = self.value(choice.variants[variant], room, depth.saturating_sub(1));
        self.growth = outer.and(self.growth);
        choice.value(variant, parts)
    }

    /// Half of all results are successes.
    pub(super) fn variant(&mut self, choice: &Choice) -> usize {
        let is_success = choice.form == Form::Result && self.one_in(2);
        if is_success { 0 } else { self.below(choice.variants.len()) }
    }
}
