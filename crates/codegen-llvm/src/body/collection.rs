//! Making collections, and reading and changing their parts.

use ambit_mir::{Access, Odds, Op, Store, Ty, Value};
use inkwell::IntPredicate;

use super::Body;
use crate::handles::Val;
use crate::memory::{Intent, Operand, PathEnd, element_of};
use crate::unit::is_zero;

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn literal(&self, result: Value, values: &[Value]) -> Operand<'c> {
        let ty = self.ty(result);
        let element = element_of(ty);
        let leaves = self.unit.layout.leaves(&element);
        // A list of elements without leaves is lowered to a `Repeat`, which has a count.
        let count = values.len().checked_div(leaves.len()).unwrap_or(0);
        let collection = match ty {
            Ty::Array(..) => Operand::Array(self.memory_for(result, ty)),
            _ => Operand::Sequence(self.new_list(self.size(count), &element)),
        };
        for (index, values) in values.chunks(leaves.len().max(1)).enumerate() {
            let start = self.element_at(collection.first_part(), self.size(index), &element);
            for (leaf, &value) in leaves.iter().zip(values) {
                self.store_value(self.offset(start, leaf.offset), &leaf.ty, value);
            }
        }
        collection
    }

    pub(super) fn repeated(&self, result: Value, count: Value, leaves: &[Value]) -> Operand<'c> {
        let ty = self.ty(result);
        let element = element_of(ty);
        let all_zero = leaves.iter().all(|&leaf| self.is_zero(leaf));
        let count = || self.capped_word(&self.num(count), u64::MAX);
        let collection = match ty {
            Ty::Array(..) => Operand::Array(self.memory_for(result, ty)),
            _ if all_zero => return Operand::Sequence(self.zeroed_list(count(), &element)),
            _ => Operand::Sequence(self.new_list(count(), &element)),
        };
        match all_zero {
            true => self.clear(collection.first_part(), ty),
            false => self.repeat_into(
                self.elements(&collection, ty),
                &element,
                self.each_operand(leaves),
            ),
        }
        collection
    }

    /// Whether the value is a constant whose bits are all zero.
    fn is_zero(&self, value: Value) -> bool {
        self.definition(value).is_some_and(|inst| match &inst.op {
            Op::Int(number) => number.is_zero(),
            Op::Float(bits) => *bits == 0,
            Op::Data(constant) => is_zero(constant, self.ty(value)),
            Op::Cast => self.is_zero(inst.subject()),
            _ => false,
        })
    }

    /// An index, a length or a slot, as wide as an address.
    pub(super) fn position_of(&self, value: Value) -> Val<'c> {
        self.position(&self.num(value))
    }

    /// `root` is the access's root as it is at this moment.
    pub(super) fn reach(&self, root: &Operand<'c>, access: Access, intent: Intent) -> PathEnd<'c> {
        let positions = Vec::from_iter(access.operands.iter().map(|&own| self.position_of(own)));
        self.follow((root, self.ty(access.root)), access.path, &positions, intent)
    }

    pub(super) fn read(&self, end: PathEnd<'c>) -> Operand<'c> {
        match end {
            PathEnd::Address(address, ty) => self.load_leaf(address, &ty),
            PathEnd::View(view) => Operand::Sequence(view),
        }
    }

    /// The root of a change. The MIR has unshared a list already.
    pub(super) fn changeable(&self, root: Value) -> Operand<'c> {
        match self.operand(root) {
            table @ Operand::Table(_) => {
                Operand::Table(self.unshared(&table, self.ty(root), |_| {}))
            }
            other => other,
        }
    }

    pub(super) fn set(&self, Store { to, value }: Store) -> Operand<'c> {
        let root = self.changeable(to.root);
        let PathEnd::Address(address, ty) = self.reach(&root, to, Intent::Change) else {
            unreachable!("a view is not stored")
        };
        if self.unit.program.holds_heap(&ty) {
            self.release(&self.load_leaf(address, &ty), &ty);
        }
        self.store_value(address, &ty, value);
        root
    }

    pub(super) fn restore(&self, Store { to, value }: Store) -> Operand<'c> {
        let (root, part) = (self.operand(to.root), self.operand(value));
        match (self.reach(&root, to, Intent::Read), &part) {
            (PathEnd::View(_), _) => {}
            (PathEnd::Address(address, ty), &Operand::Array(elements)) => {
                let has_moved = self.icmp(IntPredicate::NE, address, elements);
                self.when(has_moved, Odds::Unlikely, || self.copy_value(address, elements, &ty));
            }
            (PathEnd::Address(address, ty), _) => self.store_leaf(address, &ty, &part),
        }
        root
    }

    pub(super) fn owned_copy(&self, value: Value, result: Value) -> Operand<'c> {
        let ty = self.ty(value);
        let copy = match ty {
            Ty::Array(..) => {
                let memory = self.memory_for(result, ty);
                self.store_value(memory, ty, value);
                Operand::Array(memory)
            }
            _ => self.operand(value),
        };
        // A constant's parts live for ever.
        if !self.definition(value).is_some_and(|inst| matches!(inst.op, Op::Data(_))) {
            self.retain(&copy, ty);
        }
        copy
    }

    fn store_value(&self, address: Val<'c>, ty: &Ty, value: Value) {
        match self.definition(value).map(|inst| &inst.op) {
            Some(Op::Data(constant)) => self.store_constant(address, constant, ty),
            _ => self.store_leaf(address, ty, &self.operand(value)),
        }
    }
}
