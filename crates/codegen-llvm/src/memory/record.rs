//! Records in memory, as a whole.
//!
//! An enum travels as the leaves of all its variants, but only the tag's variant lies in memory.
//! So each access to a variant first asks the tag.

use ambit_mir::layout::Field;
use ambit_mir::{Odds, Record, Ty};

use super::{Leaves, Operand, is_buffer};
use crate::builder::AliasClass;
use crate::emit::Emitter;
use crate::handles::Val;

/// A value of a type at an address, perhaps inside an enum.
#[derive(Clone)]
pub(crate) struct Cell<'c> {
    pub address: Val<'c>,
    pub ty: Ty,
    /// Inside a variant: whether that is the one which the memory holds.
    pub is_held: Option<Val<'c>>,
}

impl<'c> Cell<'c> {
    pub fn new(address: Val<'c>, ty: &Ty) -> Self {
        Self { address, ty: ty.clone(), is_held: None }
    }
}

impl<'c> Emitter<'_, 'c> {
    pub(super) fn field_of(&self, cell: &Cell<'c>, index: usize) -> Cell<'c> {
        let Ty::Record(record) = &cell.ty else { unreachable!("only a record has fields") };
        let Field { ty, offset } = self.unit.layout.record(record).fields[index].clone();
        let is_held = match (record, index.checked_sub(1)) {
            (Record::Enum(_), Some(variant)) => {
                let own = self.equals(self.tag_at(cell.address, record), variant);
                // Not an `and`, as the tag of an enum that is not there is poison.
                Some(cell.is_held.map_or(own, |outer| self.select(outer, own, self.truth(false))))
            }
            _ => cell.is_held,
        };
        Cell { address: self.offset(cell.address, offset), ty, is_held }
    }

    /// Borrows a leaf. One of a variant that is not held is its placeholder.
    pub fn load_cell(&self, Cell { address, ty, is_held }: &Cell<'c>) -> Operand<'c> {
        let Some(is_held) = *is_held else { return self.load_leaf(*address, ty) };
        let placeholder = self.unit.placeholder(ty);
        if is_buffer(ty) {
            return self.load_leaf(self.select(is_held, *address, placeholder), ty);
        }
        let [held, other] = [*address, placeholder].map(|at| self.load_leaf(at, ty).parts());
        let parts = held.into_iter().zip(other);
        Operand::from_parts(ty, &mut parts.map(|(held, other)| self.select(is_held, held, other)))
    }

    pub fn load_leaves(&self, address: Val<'c>, ty: &Ty) -> Vec<Operand<'c>> {
        let mut leaves = Vec::new();
        self.load_into(&mut leaves, &Cell::new(address, ty));
        leaves
    }

    /// Each address is found just before its load, so that few values are alive at once.
    fn load_into(&self, leaves: &mut Vec<Operand<'c>>, cell: &Cell<'c>) {
        let Ty::Record(record) = &cell.ty else { return leaves.push(self.load_cell(cell)) };
        for index in 0..self.unit.program.field_count(record) {
            self.load_into(leaves, &self.field_of(cell, index));
        }
    }

    /// Overwrites the bits, and neither retains nor releases.
    pub fn store_leaves(&self, address: Val<'c>, ty: &Ty, mut leaves: impl Leaves<'c>) {
        self.store_fields(address, ty, &mut leaves, None);
    }

    fn store_fields(
        &self,
        address: Val<'c>,
        ty: &Ty,
        leaves: &mut dyn Iterator<Item = Operand<'c>>,
        class: Option<AliasClass>,
    ) {
        let mut next = || leaves.next().expect("each leaf is given");
        let Ty::Record(record) = ty else {
            return self.store_leaf_as(address, ty, &next(), class.unwrap_or(self.class(ty)));
        };
        let layout = self.unit.layout.record(record);
        let (Record::Enum(_), [tag_field, variants @ ..]) = (record, &layout.fields[..]) else {
            for field in &layout.fields {
                self.store_fields(self.offset(address, field.offset), &field.ty, leaves, class);
            }
            return;
        };
        let tag = self.coerce(&next(), &tag_field.ty);
        self.store_fields(address, &tag_field.ty, &mut [tag.clone()].into_iter(), class);
        for (index, variant) in variants.iter().enumerate() {
            let own = Vec::from_iter(leaves.take(self.unit.program.leaves(&variant.ty).len()));
            if !own.is_empty() {
                self.when(self.equals(tag.first_part(), index), Odds::Unknown, || {
                    // Variants share their bytes, so a store here may overlap an access of any class.
                    let (at, class) = (self.offset(address, variant.offset), Some(AliasClass::Any));
                    self.store_fields(at, &variant.ty, &mut own.into_iter(), class);
                });
            }
        }
    }

    /// Writes `visit` for each leaf that the memory holds, with its offset. It skips each field
    /// whose type is not `wanted`.
    pub(super) fn for_each_leaf(
        &self,
        (address, ty): (Val<'c>, &Ty),
        wanted: &dyn Fn(&Ty) -> bool,
        visit: &dyn Fn(u64, &Ty),
    ) {
        self.visit_field(address, &Field { ty: ty.clone(), offset: 0 }, wanted, visit);
    }

    fn visit_field(
        &self,
        base: Val<'c>,
        Field { ty, offset }: &Field,
        wanted: &dyn Fn(&Ty) -> bool,
        visit: &dyn Fn(u64, &Ty),
    ) {
        let record = match ty {
            _ if !wanted(ty) => return,
            Ty::Record(record) => record,
            _ => return visit(*offset, ty),
        };
        let is_enum = matches!(record, Record::Enum(_));
        let tag = is_enum.then(|| self.tag_at(self.offset(base, *offset), record));
        for (index, field) in self.unit.layout.record(record).fields.iter().enumerate() {
            let field = Field { ty: field.ty.clone(), offset: offset + field.offset };
            let descend = || self.visit_field(base, &field, wanted, visit);
            match tag.zip(index.checked_sub(1)) {
                _ if !wanted(&field.ty) => {}
                Some((tag, variant)) => {
                    self.when(self.equals(tag, variant), Odds::Unknown, descend)
                }
                None => descend(),
            }
        }
    }

    fn tag_at(&self, address: Val<'c>, record: &Record) -> Val<'c> {
        self.load_leaf(address, &self.unit.layout.record(record).fields[0].ty).first_part()
    }
}
