//! Tables. A slot is the position of an entry.

use ambit_mir::{Odds, Ty};
use inkwell::IntPredicate;
use inkwell::values::InstructionOpcode as Opcode;

use super::{Leaves, Operand};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::glue::Change;
use crate::handles::Val;
use crate::objects::{self, ENTRY_KEY, TableField, key_kind};
use crate::runtime::{self, CType};

pub(super) fn key_and_value(table: &Ty) -> (&Ty, &Ty) {
    match table {
        Ty::Table(key, value) => (key, value),
        _ => unreachable!("the operand is a table"),
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn new_table(&self, ty: &Ty) -> Val<'c> {
        let key = key_and_value(ty).0;
        let shape = [key_kind(key), self.unit.layout.size(key), self.entry_size(ty)];
        self.runtime_result(runtime::TABLE_NEW, &shape.map(|number| self.int(32, number)))
    }

    pub fn table_length(&self, table: Val<'c>) -> Val<'c> {
        self.table_member(table, TableField::Length, CType::Size)
    }

    /// The key's slot, or -1.
    pub fn find(&self, table: Val<'c>, ty: &Ty, key: &Operand<'c>) -> Val<'c> {
        let entry = self.runtime_result(runtime::TABLE_FIND, &[table, self.key_in_memory(ty, key)]);
        let slot = || {
            let entries = self.table_member(table, TableField::Entries, CType::Ptr);
            let bytes = self.sub(self.address_of(entry), self.address_of(entries));
            self.exactly(self.binary(Opcode::SDiv, bytes, self.size(self.entry_size(ty))))
        };
        self.choose(self.is_nonzero(entry), Odds::Unknown, slot, || self.size(-1))
    }

    /// The first slot from `start` on that is in use, or -1.
    pub fn next_slot(&self, table: Val<'c>, ty: &Ty, start: Val<'c>) -> Val<'c> {
        let used = self.table_member(table, TableField::Used, CType::Size);
        let exists = |slot: Val<'c>| self.icmp(IntPredicate::ULT, slot, used);
        let is_removed = |[slot]: [Val<'c>; 1]| {
            let removed = || self.not(self.is_live(self.entry(table, ty, slot)));
            self.choose(exists(slot), Odds::Unknown, removed, || self.truth(false))
        };
        // In place of its key, a removed entry tells how many entries on the search may go.
        let skip = |[slot]: [Val<'c>; 1]| {
            let key = self.offset(self.entry(table, ty, slot), ENTRY_KEY);
            let count = self.load(self.unit.c_type(CType::U32), key, AliasClass::Any);
            [self.add(slot, self.resize(count, self.unit.address_bits(), false))]
        };
        let [slot] = self.iterate([start], is_removed, skip);
        self.select(exists(slot), slot, self.size(-1))
    }

    /// Takes over the key and the value. The table has no other owner.
    pub fn insert(&self, table: Val<'c>, ty: &Ty, key: &Operand<'c>, value: impl Leaves<'c>) {
        let (key_ty, value_ty) = key_and_value(ty);
        let added = self.frame.scratch(4);
        let entry = self
            .runtime_result(runtime::TABLE_INSERT, &[table, self.key_in_memory(ty, key), added]);
        let address = self.offset(entry, objects::entry_value(&self.unit.layout, key_ty));
        let added = self.load(self.unit.c_type(CType::I32), added, AliasClass::Any);
        self.when(self.equals(added, 0), Odds::Unknown, || {
            self.release(key, key_ty);
            self.change_at(Change::Release, address, value_ty);
        });
        self.store_leaves(address, value_ty, value);
    }

    /// The table has no other owner.
    pub fn remove(&self, table: Val<'c>, ty: &Ty, slot: Val<'c>) {
        let entry = self.entry(table, ty, slot);
        self.change_entry(Change::Release, entry, ty);
        self.call_runtime(runtime::TABLE_REMOVE, &[table, entry]);
    }

    pub(super) fn entry(&self, table: Val<'c>, ty: &Ty, slot: Val<'c>) -> Val<'c> {
        self.indexed(
            self.table_member(table, TableField::Entries, CType::Ptr),
            slot,
            self.entry_size(ty),
        )
    }

    pub(super) fn change_entries(&self, change: Change, table: Val<'c>, ty: &Ty) {
        let (key, value) = key_and_value(ty);
        if self.unit.program.holds_heap(key) || self.unit.program.holds_heap(value) {
            self.for_each(self.table_member(table, TableField::Used, CType::Size), |slot| {
                let entry = self.entry(table, ty, slot);
                self.when(self.is_live(entry), Odds::Unknown, || {
                    self.change_entry(change, entry, ty)
                });
            });
        }
    }

    fn change_entry(&self, change: Change, entry: Val<'c>, ty: &Ty) {
        let (key, value) = key_and_value(ty);
        self.change_at(change, self.offset(entry, ENTRY_KEY), key);
        self.change_at(
            change,
            self.offset(entry, objects::entry_value(&self.unit.layout, key)),
            value,
        );
    }

    /// A removed entry has a hash of 0.
    fn is_live(&self, entry: Val<'c>) -> Val<'c> {
        self.is_nonzero(self.load(self.unit.c_type(CType::I64), entry, AliasClass::Table))
    }

    fn key_in_memory(&self, ty: &Ty, key: &Operand<'c>) -> Val<'c> {
        let key_ty = key_and_value(ty).0;
        let address = self.frame.scratch(self.unit.layout.size(key_ty));
        self.store_leaf(address, key_ty, key);
        address
    }

    fn entry_size(&self, ty: &Ty) -> u64 {
        let (key, value) = key_and_value(ty);
        objects::entry_size(&self.unit.layout, key, value)
    }

    fn table_member(&self, table: Val<'c>, field: TableField, ty: CType) -> Val<'c> {
        self.load(
            self.unit.c_type(ty),
            self.offset(table, field.offset(self.unit.target.address_bytes)),
            AliasClass::Table,
        )
    }
}
