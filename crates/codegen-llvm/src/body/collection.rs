//! The instructions on arrays, lists and tables, and those of ownership.

use ambit_mir::{Inst, Odds, Op, Step, Ty, Value};
use inkwell::IntPredicate;

use super::Body;
use crate::data::is_zero;
use crate::emit::Val;
use crate::memory::{Intent, Operand, Place, Sequence, element_of};

impl<'c> Body<'_, '_, 'c> {
    pub(super) fn collection_instruction(&self, inst: &'c Inst) -> Vec<Operand<'c>> {
        let args = &inst.args[..];
        let (first, ty) = (|| self.operand(args[0]), || self.ty(args[0]));
        let position = |index: usize| self.position(&self.num(args[index]));
        let slot = |slot: Val<'c>| Operand::Int(self.signed(slot));
        vec![match &inst.op {
            Op::Elements => self.spelt_out(inst),
            Op::Repeat => self.repeated(inst),
            Op::ToList => {
                Operand::Sequence(self.list_from(self.elements(&first(), ty()), &element_of(ty())))
            }
            Op::Len => Operand::Int(self.length(match first() {
                Operand::Table(table) => self.table_length(table),
                other => self.elements(&other, ty()).length,
            })),
            Op::Get(path) => self.read(self.place(&first(), inst, path, Intent::Read)),
            Op::Take(path) => {
                let root = self.changeable(args[0]);
                let part = self.read(self.place(&root, inst, path, Intent::Change));
                return vec![root, part];
            }
            Op::Set(path) => self.set(inst, path),
            Op::Restore(path) => self.restore(inst, path),
            Op::Push => Operand::Sequence(self.push(
                first().sequence(),
                &element_of(ty()),
                self.each_operand(&args[1..]),
            )),
            Op::Truncate => {
                Operand::Sequence(self.truncate(first().sequence(), position(1), &element_of(ty())))
            }
            Op::NewTable => Operand::Table(self.new_table(self.ty(inst.results[0]))),
            Op::Find => slot(self.find(first().first_part(), ty(), &self.operand(args[1]))),
            Op::NextSlot => slot(self.next_slot(first().first_part(), ty(), position(1))),
            Op::Insert => {
                let table = self.changeable(args[0]);
                self.insert(
                    table.first_part(),
                    ty(),
                    &self.operand(args[1]),
                    self.each_operand(&args[2..]),
                );
                table
            }
            Op::Remove => {
                let table = self.changeable(args[0]);
                self.remove(table.first_part(), ty(), position(1));
                table
            }
            Op::Copy => self.owned_copy(args[0], inst.results[0]),
            Op::Release => {
                self.release(&first(), ty());
                return Vec::new();
            }
            Op::Unshare => {
                let list = first();
                Operand::Sequence(Sequence {
                    data: self.unshared(&list, ty(), |_| {}),
                    ..list.sequence()
                })
            }
            op => unreachable!("{op:?} is no instruction on a collection"),
        }]
    }

    fn spelt_out(&self, inst: &Inst) -> Operand<'c> {
        let (result, ty) = (inst.results[0], self.ty(inst.results[0]));
        let element = element_of(ty);
        let leaves = self.unit.layout.leaves(&element);
        let count = inst.args.len().checked_div(leaves.len()).unwrap_or(0);
        let collection = match ty {
            Ty::Array(..) => Operand::Array(self.memory_for(result, ty)),
            _ => Operand::Sequence(self.new_list(self.size(count), &element)),
        };
        for (index, values) in inst.args.chunks(leaves.len().max(1)).enumerate() {
            let start = self.element_at(collection.first_part(), self.size(index), &element);
            for (leaf, &value) in leaves.iter().zip(values) {
                self.store_value(self.offset(start, leaf.offset), &leaf.ty, value);
            }
        }
        collection
    }

    fn repeated(&self, inst: &Inst) -> Operand<'c> {
        let (result, ty) = (inst.results[0], self.ty(inst.results[0]));
        let (element, leaves) = (element_of(ty), &inst.args[1..]);
        let all_zero = leaves.iter().all(|&leaf| self.is_zero(leaf));
        let count = || self.capped_word(&self.num(inst.args[0]), u64::MAX);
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
        self.definitions.get(value).is_some_and(|inst| match &inst.op {
            Op::Int(number) => number.is_zero(),
            Op::Float(bits) => *bits == 0,
            Op::Data(constant) => is_zero(constant, self.ty(value)),
            Op::Cast => self.is_zero(inst.args[0]),
            _ => false,
        })
    }

    fn place(&self, root: &Operand<'c>, inst: &Inst, path: &[Step], intent: Intent) -> Place<'c> {
        let count: usize = path.iter().map(|step| step.arity()).sum();
        let positions: Vec<Val> =
            inst.args[1..=count].iter().map(|&arg| self.position(&self.num(arg))).collect();
        self.follow((root, self.ty(inst.args[0])), path, &positions, intent)
    }

    fn read(&self, place: Place<'c>) -> Operand<'c> {
        match place {
            Place::At(address, ty) => self.load_leaf(address, &ty),
            Place::View(view) => Operand::Sequence(view),
        }
    }

    /// The root of a change. The MIR has unshared a list already.
    fn changeable(&self, root: Value) -> Operand<'c> {
        match self.operand(root) {
            table @ Operand::Table(_) => {
                Operand::Table(self.unshared(&table, self.ty(root), |_| {}))
            }
            other => other,
        }
    }

    fn set(&self, inst: &Inst, path: &[Step]) -> Operand<'c> {
        let root = self.changeable(inst.args[0]);
        let Place::At(address, ty) = self.place(&root, inst, path, Intent::Change) else {
            unreachable!("a view is not stored")
        };
        if self.unit.program.holds_heap(&ty) {
            self.release(&self.load_leaf(address, &ty), &ty);
        }
        self.store_value(address, &ty, inst.args[inst.args.len() - 1]);
        root
    }

    fn restore(&self, inst: &Inst, path: &[Step]) -> Operand<'c> {
        let (root, part) =
            (self.operand(inst.args[0]), self.operand(inst.args[inst.args.len() - 1]));
        match (self.place(&root, inst, path, Intent::Read), &part) {
            (Place::View(_), _) => {}
            (Place::At(address, ty), &Operand::Array(elements)) => {
                let has_moved = self.icmp(IntPredicate::NE, address, elements);
                self.when(has_moved, Odds::Unlikely, || self.copy_value(address, elements, &ty));
            }
            (Place::At(address, ty), _) => self.store_leaf(address, &ty, &part),
        }
        root
    }

    fn owned_copy(&self, value: Value, result: Value) -> Operand<'c> {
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
        if !self.definitions.get(value).is_some_and(|inst| matches!(inst.op, Op::Data(_))) {
            self.retain(&copy, ty);
        }
        copy
    }

    fn store_value(&self, address: Val<'c>, ty: &Ty, value: Value) {
        match self.definitions.get(value).map(|inst| &inst.op) {
            Some(Op::Data(constant)) => self.store_constant(address, constant, ty),
            _ => self.store_leaf(address, ty, &self.operand(value)),
        }
    }
}
