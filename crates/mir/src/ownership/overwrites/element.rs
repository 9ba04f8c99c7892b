//! Whether two accesses reach the same element.

use crate::analysis::cfg::Cfg;
use crate::analysis::definitions::{Definition, Definitions, constant};
use crate::ownership::lenders::Param;
use crate::{Access, Function, Inst, Operands, Step, Ty, Value};

/// A step of a path, with its index or slot.
pub(super) type Link = (Step, Option<Value>);

/// An element that is loaded, and the whole way to it from a collection that is no part of another.
#[derive(Clone)]
pub(super) struct Element {
    pub loaded: Value,
    pub root: Value,
    pub steps: Vec<Link>,
}

/// How what an access reaches lies to an element.
pub(super) enum Overlap<'a> {
    Apart,
    /// It is the element, or holds it at the end of these further steps. If not `surely`, it may
    /// also be apart.
    Holds {
        rest: &'a [Link],
        surely: bool,
    },
    /// It may lie inside the element, or is a view that may show it.
    Other,
}

pub(super) struct Paths<'a> {
    pub function: &'a Function,
    pub cfg: &'a Cfg,
    pub definitions: Definitions,
}

impl Paths<'_> {
    /// `None` for a key, and for what is read through a slice.
    pub fn element(&self, load: &Inst) -> Option<Element> {
        let mut element = Element { loaded: load.result(), root: load.result(), steps: Vec::new() };
        while let Some(access) = self.inst(element.root).and_then(Inst::as_load) {
            element.steps.splice(0..0, links(access));
            element.root = access.root;
        }
        let can_store = |(step, _): &Link| !matches!(step, Step::Slice | Step::Key);
        element.steps.iter().all(can_store).then_some(element)
    }

    pub fn overlap<'s>(&self, access: Access, steps: &'s [Link]) -> Overlap<'s> {
        let mut surely = true;
        for ((step, index), &(wanted, wanted_index)) in links(access).zip(steps) {
            match index.zip(wanted_index) {
                _ if step == Step::Slice => return Overlap::Other,
                _ if step != wanted => return Overlap::Apart,
                Some((a, b)) if self.differ(a, b) => return Overlap::Apart,
                Some((a, b)) => surely &= self.are_equal(a, b),
                None => {}
            }
        }
        steps
            .get(access.path.len()..)
            .map_or(Overlap::Other, |rest| Overlap::Holds { rest, surely })
    }

    /// Whether the slot, if it is one, was found for this key.
    pub fn is_slot_of(&self, slot: Value, wanted: Value) -> bool {
        let is_found = |slot: Value| {
            let found = self.inst(self.uncast(slot)).map(Inst::view);
            matches!(found, Some(Operands::Find { key, .. }) if self.are_equal(key, wanted))
        };
        let value = self.uncast(slot);
        let Definition::Param { block, index } = self.definitions[value] else {
            return is_found(slot);
        };
        // A key that may lie outside the key type is searched for in a branch.
        let is_none = |slot| constant(self.function, slot).is_some_and(|slot| slot.is_negative());
        let mut given = Param { block, index, value }.arguments(self.function, self.cfg);
        block != self.function.entry && given.all(|slot| is_none(slot) || is_found(slot))
    }

    fn differ(&self, a: Value, b: Value) -> bool {
        constant(self.function, a).zip(constant(self.function, b)).is_some_and(|(a, b)| a != b)
    }

    fn are_equal(&self, a: Value, b: Value) -> bool {
        /// Value numbering leaves equal values apart only where their operands' ranges differ.
        const DEEPEST: u32 = 4;
        self.are_equal_within(a, b, DEEPEST)
    }

    fn are_equal_within(&self, a: Value, b: Value, depth: u32) -> bool {
        if let Some((a, b)) = constant(self.function, a).zip(constant(self.function, b)) {
            return a == b;
        }
        let (a, b) = (self.uncast(a), self.uncast(b));
        let computed_alike = |(a, b): (&Inst, &Inst)| {
            let mut operands = a.args.iter().zip(&b.args);
            a.op.is_pure()
                && a.op == b.op
                && operands.all(|(&a, &b)| self.are_equal_within(a, b, depth - 1))
        };
        // A conversion to a float rounds by its result's type, which the operation does not show.
        let is_exact = !matches!(self.function.ty(a), Ty::Float(_));
        a == b
            || depth > 0 && is_exact && self.inst(a).zip(self.inst(b)).is_some_and(computed_alike)
    }

    fn inst(&self, value: Value) -> Option<&Inst> {
        self.definitions.inst(self.function, value)
    }

    fn uncast(&self, value: Value) -> Value {
        self.definitions.uncast(self.function, value)
    }
}

fn links(access: Access) -> impl Iterator<Item = Link> {
    access.steps().map(|(step, operands)| (step, operands.first().copied()))
}
