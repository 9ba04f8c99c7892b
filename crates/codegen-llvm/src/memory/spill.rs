//! Values that are kept in memory on purpose, because too many are alive for LLVM to follow.
//!
//! Each access is volatile. Otherwise LLVM would bring the values back into registers.

use ambit_mir::Ty;

use super::Operand;
use crate::emit::Emitter;
use crate::handles::{Type, Val};
use crate::unit::Unit;

/// Memory for the registers of one value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpillSlot<'c> {
    pub base: Val<'c>,
    pub offset: u64,
}

/// Where a value is to be found.
#[derive(Clone, Debug)]
pub(crate) enum Location<'c> {
    Registers(Operand<'c>),
    Spilled(SpillSlot<'c>),
}

impl<'c> Unit<'c> {
    pub fn spill_size(&self, ty: &Ty) -> u64 {
        self.part_types(ty).into_iter().map(|part| self.part_size(part)).sum()
    }

    fn part_size(&self, part: Type<'c>) -> u64 {
        self.target.machine.get_target_data().get_store_size(&part).next_multiple_of(8)
    }
}

impl<'c> Emitter<'_, 'c> {
    pub fn spill_slot(&self, ty: &Ty) -> SpillSlot<'c> {
        SpillSlot { base: self.frame.stack_slot(self.unit.spill_size(ty)), offset: 0 }
    }

    /// The operand is represented as the slot's type demands.
    pub fn spill(&self, SpillSlot { base, mut offset }: SpillSlot<'c>, operand: &Operand<'c>) {
        for part in operand.parts() {
            self.store_volatile(self.offset(base, offset), part);
            offset += self.unit.part_size(part.get_type());
        }
    }

    pub fn reload(&self, SpillSlot { base, mut offset }: SpillSlot<'c>, ty: &Ty) -> Operand<'c> {
        let mut parts = self.unit.part_types(ty).into_iter().map(|part| {
            let address = self.offset(base, offset);
            offset += self.unit.part_size(part);
            self.load_volatile(part, address)
        });
        Operand::from_parts(ty, &mut parts)
    }

    pub fn fetch(&self, location: &Location<'c>, ty: &Ty) -> Operand<'c> {
        match location {
            Location::Registers(operand) => operand.clone(),
            &Location::Spilled(slot) => self.reload(slot, ty),
        }
    }
}
