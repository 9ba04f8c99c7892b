//! Making collections, and reading and changing their parts.

use ambit_mir::{Access, Odds, Op, Store, Ty, Value};
use inkwell::IntPredicate;

use super::Body;
use crate::glue::Change;
use crate::handles::Val;
use crate::memory::{Cell, Intent, Operand, PathEnd, Sequence, element_of};
use crate::unit::is_zero;

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn literal(&self, result: Value, values: &[Value]) -> Operand<'c> {
        let ty = self.ty(result);
        let element = element_of(ty);
        if let Ty::Box(_) = ty {
            return Operand::Box(self.boxed(&element, self.each_operand(values)));
        }
        let leaf_count = self.unit.program.leaves(&element).len();
        // A list of elements without leaves is lowered to a `Repeat`, which has a count.
        let count = values.len().checked_div(leaf_count).unwrap_or(0);
        let collection = match ty {
            Ty::Array(..) => Operand::Array(self.memory_for(result, ty)),
            _ => Operand::Sequence(self.new_list(self.size(count), &element)),
        };
        for (index, values) in values.chunks(leaf_count.max(1)).enumerate() {
            let start = self.element_at(collection.first_part(), self.size(index), &element);
            self.store_values(start, &element, values);
        }
        collection
    }

    pub(super) fn packed(&self, result: Value, leaves: &[Value]) -> Operand<'c> {
        let memory = self.memory_for(result, self.ty(result));
        self.store_values(memory, self.ty(result), leaves);
        Operand::Array(memory)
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
            false => self.repeat_values(self.elements(&collection, ty), &element, leaves),
        }
        collection
    }

    /// Only a view that has an owner can be stored, so each is given one meanwhile.
    fn repeat_values(&self, elements: Sequence<'c>, element: &Ty, leaves: &[Value]) {
        let owned = |&leaf: &Value| match self.ty(leaf) {
            Ty::View(inner) => Some(self.owned_view(&self.operand(leaf), inner)),
            _ => None,
        };
        let views = Vec::from_iter(leaves.iter().map(owned));
        let operands = leaves.iter().zip(&views);
        let operands =
            operands.map(|(&leaf, view)| view.clone().unwrap_or_else(|| self.operand(leaf)));
        self.repeat_into(elements, element, operands);
        for (&leaf, view) in leaves.iter().zip(&views) {
            view.iter().for_each(|view| self.release(view, self.ty(leaf)));
        }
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

    pub(super) fn get(&self, from: Access) -> Operand<'c> {
        match self.reach(&self.operand(from.root), from, Intent::Read) {
            PathEnd::Cell(cell) => self.load_cell(&cell),
            PathEnd::Slice(run, _) if self.is_constant(from.root) => {
                Operand::Shared(run, self.unit.empty_list())
            }
            PathEnd::Slice(run, owner) => Operand::Shared(run, owner),
        }
    }

    /// A part of a variant, which is poison if the memory holds another.
    pub(super) fn get_unasked(&self, from: Access) -> Operand<'c> {
        let PathEnd::Cell(cell) = self.reach(&self.operand(from.root), from, Intent::Read) else {
            unreachable!("a word is no slice")
        };
        self.load_leaf(cell.address, &cell.ty)
    }

    /// The new root, and the part.
    pub(super) fn take(&self, from: Access) -> Vec<Operand<'c>> {
        let root = self.changeable(from.root);
        let part = match self.reach(&root, from, Intent::Change) {
            PathEnd::Cell(cell) => self.load_cell(&cell),
            PathEnd::Slice(run, _) => Operand::Sequence(run),
        };
        vec![root, part]
    }

    /// The spare list and the view of an [`Op::Beside`].
    pub(super) fn beside(&self, from: Access, lent: Value) -> Vec<Operand<'c>> {
        let (run, element) = (self.get(from).sequence(), element_of(self.ty(lent)));
        let lent = self.operand(lent).sequence();
        let starts_before_end = |a: Sequence<'c>, b: Sequence<'c>| {
            self.icmp(IntPredicate::ULT, a.data, self.element_at(b.data, b.length, &element))
        };
        let overlap = self.and(starts_before_end(run, lent), starts_before_end(lent, run));
        let copy = || {
            let data = self.copied_elements(run, &element);
            vec![data, run.length, data, data]
        };
        let in_place = || vec![self.unit.empty_list(), self.size(0), run.data, self.null()];
        let parts = self.choose_all(overlap, Odds::Unlikely, copy, in_place);
        vec![
            Operand::Sequence(Sequence { data: parts[0], length: parts[1] }),
            Operand::Shared(Sequence { data: parts[2], ..run }, parts[3]),
        ]
    }

    /// Whether the value is a constant or a part of one, and so lives for ever.
    fn is_constant(&self, mut value: Value) -> bool {
        while let Some(inst) = self.definition(value) {
            match inst.op {
                Op::Get(_) => value = inst.subject(),
                _ => return matches!(inst.op, Op::Data(_)),
            }
        }
        false
    }

    /// The root of a change. The MIR has unshared a list already.
    pub(super) fn changeable(&self, root: Value) -> Operand<'c> {
        match self.operand(root) {
            table @ Operand::Table(_) => self.unshared(&table, self.ty(root), |_| {}),
            other => other,
        }
    }

    pub(super) fn set(&self, Store { to, value }: Store) -> Operand<'c> {
        let root = self.changeable(to.root);
        let PathEnd::Cell(Cell { address, ty, is_held }) = self.reach(&root, to, Intent::Change)
        else {
            unreachable!("a slice is not stored")
        };
        // Inside a variant only a placeholder is stored, and an idle variant stands for that already.
        self.when(is_held.unwrap_or(self.truth(true)), Odds::Likely, || {
            self.change_at(Change::Release, address, &ty);
            self.store_value(address, &ty, value);
        });
        root
    }

    pub(super) fn restore(&self, Store { to, value }: Store) -> Operand<'c> {
        let (root, part) = (self.operand(to.root), self.operand(value));
        match (self.reach(&root, to, Intent::Read), &part) {
            (PathEnd::Slice(..), _) => {}
            (PathEnd::Cell(Cell { address, ty, .. }), &Operand::Array(elements)) => {
                let has_moved = self.icmp(IntPredicate::NE, address, elements);
                self.when(has_moved, Odds::Unlikely, || self.copy_value(address, elements, &ty));
            }
            (PathEnd::Cell(Cell { address, ty, .. }), _) => self.store_leaf(address, &ty, &part),
        }
        root
    }

    pub(super) fn owned_copy(&self, value: Value, result: Value) -> Operand<'c> {
        let ty = self.ty(value);
        let copy = match ty {
            Ty::View(element) => return self.owned_view(&self.operand(value), element),
            Ty::Array(..) | Ty::Record(_) => {
                let memory = self.memory_for(result, ty);
                self.store_value(memory, ty, value);
                Operand::Array(memory)
            }
            _ => self.operand(value),
        };
        if !self.is_constant(value) {
            self.retain(&copy, ty);
        }
        copy
    }

    fn store_values(&self, address: Val<'c>, ty: &Ty, values: &[Value]) {
        match self.unit.layout.is_flat(ty) {
            true => {
                for (leaf, &value) in self.unit.layout.leaves(ty).iter().zip(values) {
                    self.store_value(self.offset(address, leaf.offset), &leaf.ty, value);
                }
            }
            false => self.store_leaves(address, ty, self.each_operand(values)),
        }
    }

    fn store_value(&self, address: Val<'c>, ty: &Ty, value: Value) {
        match self.definition(value).map(|inst| &inst.op) {
            Some(Op::Data(constant)) => self.store_constant(address, constant, ty),
            _ => self.store_leaf(address, ty, &self.operand(value)),
        }
    }
}
