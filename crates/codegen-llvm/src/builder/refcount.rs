//! The reference count that each object on the heap starts with.
//!
//! A count of 0 marks a constant, which is never freed and may lie in memory that is not writable.

use ambit_mir::Odds;

use super::{AliasClass, Builder};
use crate::handles::Val;
use crate::runtime::CType;

impl<'c> Builder<'_, 'c> {
    pub fn load_count(&self, address: Val<'c>, class: AliasClass) -> Val<'c> {
        self.load(self.unit.c_type(CType::I64), address, class)
    }

    pub fn increment(&self, address: Val<'c>, class: AliasClass) {
        self.add_to_count(address, self.load_count(address, class), 1, class);
    }

    /// `free` writes what happens to the last reference.
    pub fn decrement(&self, address: Val<'c>, class: AliasClass, free: impl FnOnce()) {
        let count = self.load_count(address, class);
        self.when(self.equals(count, 1), Odds::Unknown, free);
        let others = self.select(self.equals(count, 1), self.word(0), count);
        self.add_to_count(address, others, -1, class);
    }

    fn add_to_count(&self, address: Val<'c>, count: Val<'c>, step: i8, class: AliasClass) {
        self.when(self.is_nonzero(count), Odds::Unknown, || {
            self.store(address, self.add(count, self.word(step)), class);
        });
    }
}
