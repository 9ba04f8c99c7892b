//! Tables. A slot of the MIR is the position of an entry; `AmbitTable` describes the index to them.

use ambit_mir::{Odds, Ty};
use inkwell::values::BasicValue;
use inkwell::values::InstructionOpcode as Opcode;
use inkwell::{AtomicOrdering, IntPredicate};

use super::counting::function_address;
use super::keys::Sought;
use super::{Leaves, Operand};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::{Change, Glue};
use crate::handles::Val;
use crate::objects::{ENTRY_GAP, EntryLayout, TABLE_INDEXED, TableField};
use crate::runtime::{self, CType};

impl<'c> Emitter<'_, 'c> {
    pub fn new_table(&self, ty: &Ty) -> Val<'c> {
        self.runtime_result(runtime::TABLE_NEW, &[self.int(32, self.entry_layout(ty).size)])
    }

    pub fn table_length(&self, table: Val<'c>) -> Val<'c> {
        self.table_member(table, TableField::Length)
    }

    /// The key's slot, or -1.
    pub fn find(&self, table: Val<'c>, ty: &Ty, key: &Operand<'c>) -> Val<'c> {
        self.ensure_indexed(table, ty);
        let seed = self.table_member(table, TableField::Seed);
        let sought = self.sought(key, &self.entry_layout(ty).key.ty, seed);
        self.search((table, ty), &sought, |slot| vec![slot], || vec![self.size(-1)])[0]
    }

    /// Writes the search, with what happens when it ends in either way.
    fn search(
        &self,
        (table, ty): (Val<'c>, &Ty),
        sought: &Sought<'c>,
        found: impl FnOnce(Val<'c>) -> Vec<Val<'c>>,
        missing: impl FnOnce() -> Vec<Val<'c>>,
    ) -> Vec<Val<'c>> {
        let field = self.entry_layout(ty).key;
        let [mask, index] =
            [TableField::Mask, TableField::Slots].map(|it| self.table_member(table, it));
        let widened = |number: Val<'c>| self.resize(number, self.unit.address_bits(), false);
        let hash_bits = self.and(sought.hash, self.not(mask));
        let probe = |absent| {
            let mut slot = self.size(0);
            let goes_on = |[at]: [Val<'c>; 1]| {
                let address = self.indexed(index, widened(at), 4);
                let held = self.load(self.unit.c_type(CType::U32), address, AliasClass::Table);
                // Below the mask only if the bits of the hash agree, which an empty place's never do.
                let position = self.sub(self.binary(Opcode::Xor, held, hash_bits), self.int(32, 1));
                slot = widened(position);
                let differs = || {
                    let address = self.offset(self.entry(table, ty, slot), field.offset);
                    self.not(self.is_sought(&self.load_leaf(address, &field.ty), sought, &field.ty))
                };
                let is_taken = || {
                    let taken = self.label();
                    self.branch(self.is_nonzero(held), Odds::Unknown, taken, absent);
                    self.enter(taken);
                    self.truth(true)
                };
                self.choose(
                    self.icmp(IntPredicate::ULT, position, mask),
                    Odds::Unknown,
                    differs,
                    is_taken,
                )
            };
            let next = |[at]: [Val<'c>; 1]| [self.and(self.add(at, self.int(32, 1)), mask)];
            self.iterate([self.and(sought.hash, mask)], goes_on, next);
            found(slot)
        };
        self.attempt(probe, missing)
    }

    /// A constant is indexed when it is first needed, as the seed is not known before.
    pub(super) fn ensure_indexed(&self, table: Val<'c>, ty: &Ty) {
        let field = self.entry_layout(ty).key;
        if !self.unit.has_constant_table() {
            return;
        }
        let state = self.table_member(table, TableField::Indexed);
        let load = state.as_instruction_value().expect("a load is an instruction");
        if self.unit.runs_on_host_stack() {
            load.set_atomic_ordering(AtomicOrdering::Acquire).expect("it is a load");
        }
        self.when(self.not(self.equals(state, TABLE_INDEXED)), Odds::Unlikely, || {
            let hash = self.glue(Glue::HashEntry(ty.clone()), |body| {
                let [entry, seed] = body.params()[..] else {
                    unreachable!("it has two parameters")
                };
                let key = body.load_leaf(body.offset(entry, field.offset), &field.ty);
                body.frame.ret(&[body.sought(&key, &field.ty, seed).hash]);
            });
            self.unit.return_status_to_c(hash);
            self.call_runtime(runtime::TABLE_INDEX, &[table, function_address(hash)]);
        });
    }

    /// The first slot from `start` on that is in use, or -1.
    pub fn next_slot(&self, table: Val<'c>, ty: &Ty, start: Val<'c>) -> Val<'c> {
        let used = self.table_member(table, TableField::Used);
        let exists = |slot: Val<'c>| self.icmp(IntPredicate::ULT, slot, used);
        let is_removed = |[slot]: [Val<'c>; 1]| {
            let removed = || self.not(self.is_live(self.entry(table, ty, slot)));
            self.choose(exists(slot), Odds::Unknown, removed, || self.truth(false))
        };
        let skip = |[slot]: [Val<'c>; 1]| {
            let gap = self.offset(self.entry(table, ty, slot), ENTRY_GAP);
            let count = self.load(self.unit.c_type(CType::U32), gap, AliasClass::Any);
            [self.add(slot, self.resize(count, self.unit.address_bits(), false))]
        };
        let [slot] = self.iterate([start], is_removed, skip);
        self.select(exists(slot), slot, self.size(-1))
    }

    /// Takes over the key and the value. The table has no other owner.
    pub fn insert(&self, table: Val<'c>, ty: &Ty, key: &Operand<'c>, leaves: impl Leaves<'c>) {
        let EntryLayout { key: field, value, .. } = self.entry_layout(ty);
        let sought = self.sought(key, &field.ty, self.table_member(table, TableField::Seed));
        let emptied = |slot: Val<'c>| {
            let entry = self.entry(table, ty, slot);
            self.release(&sought.key, &field.ty);
            self.change_at(Change::Release, self.offset(entry, value.offset), &value.ty);
            vec![entry]
        };
        let added = || {
            let entry = self.runtime_result(runtime::TABLE_ADD, &[table, sought.hash]);
            self.store_leaf(self.offset(entry, field.offset), &field.ty, &sought.key);
            vec![entry]
        };
        let entry = self.search((table, ty), &sought, emptied, added)[0];
        self.store_leaves(self.offset(entry, value.offset), &value.ty, leaves);
    }

    /// The table has no other owner.
    pub fn remove(&self, table: Val<'c>, ty: &Ty, slot: Val<'c>) {
        self.change_entry(Change::Release, self.entry(table, ty, slot), ty);
        self.call_runtime(runtime::TABLE_REMOVE, &[table, slot]);
    }

    pub(super) fn entry(&self, table: Val<'c>, ty: &Ty, slot: Val<'c>) -> Val<'c> {
        self.indexed(
            self.table_member(table, TableField::Entries),
            slot,
            self.entry_layout(ty).size,
        )
    }

    pub(super) fn change_entries(&self, change: Change, table: Val<'c>, ty: &Ty) {
        let EntryLayout { key, value, .. } = self.entry_layout(ty);
        if self.unit.program.holds_heap(&key.ty) || self.unit.program.holds_heap(&value.ty) {
            self.for_each(self.table_member(table, TableField::Used), |slot| {
                let entry = self.entry(table, ty, slot);
                self.when(self.is_live(entry), Odds::Unknown, || {
                    self.change_entry(change, entry, ty)
                });
            });
        }
    }

    fn change_entry(&self, change: Change, entry: Val<'c>, ty: &Ty) {
        let EntryLayout { key, value, .. } = self.entry_layout(ty);
        for field in [key, value] {
            self.change_at(change, self.offset(entry, field.offset), &field.ty);
        }
    }

    /// A removed entry has a hash of 0.
    fn is_live(&self, entry: Val<'c>) -> Val<'c> {
        self.is_nonzero(self.load(self.unit.c_type(CType::U32), entry, AliasClass::Table))
    }

    fn entry_layout(&self, ty: &Ty) -> EntryLayout {
        EntryLayout::new(&self.unit.layout, ty)
    }

    fn table_member(&self, table: Val<'c>, field: TableField) -> Val<'c> {
        let (offset, ty) = field.place(self.unit.target.address_bytes);
        self.load(self.unit.c_type(ty), self.offset(table, offset), AliasClass::Table)
    }
}
