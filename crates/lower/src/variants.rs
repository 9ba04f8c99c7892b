//! Enums that are not plain.
//!
//! The leaves of one are its tag and then the parts of every variant. All variants but the tag's
//! hold placeholders. The parts of a variant that contains its own enum lie together in a box:
//!
//! ```text
//! enum Tree { Leaf(u8), Fork(Tree, Tree) }     tag, u8, Box((Tree, Tree))
//! Tree.Leaf(7)                                 0, 7, empty box
//! ```

use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::Interval;
use ambit_mir::{Odds, Op, Step, Ty, Value, Values};
use ambit_types::Instance;
use ambit_types::boundary::holds_in_place;
use ambit_types::ty::{Ty as SourceTy, Variant};

use crate::Lowering;
use crate::types::{declared_fields, field_leaves, memory_ty};

/// The parts of a variant or an error, as one tuple.
pub(crate) fn parts_ty(variant: &Variant) -> SourceTy {
    SourceTy::Tuple(variant.parts.iter().map(|part| part.ty.clone()).collect())
}

/// The tag, and then a field for each variant.
pub(crate) fn fields(db: &dyn Db, instance: Instance) -> Vec<(Arc<str>, Ty)> {
    let variants = &ambit_types::enum_def(db, instance).variants;
    let tag = Ty::Int(Interval::between(0, variants.len().saturating_sub(1)));
    let field = |variant: &Variant| {
        let parts = parts_ty(variant);
        let ty = memory_ty(db, &parts);
        let is_boxed = holds_in_place(db, &parts, instance);
        (variant.name.clone(), if is_boxed { Ty::Box(ty.into()) } else { ty })
    };
    [("tag".into(), tag)].into_iter().chain(variants.iter().map(field)).collect()
}

pub(crate) fn is_boxed(db: &dyn Db, instance: Instance, index: u32) -> bool {
    matches!(declared_fields(db, instance)[index as usize + 1].1, Ty::Box(_))
}

impl Lowering<'_> {
    /// The leaves of the variant at that position, from those of its parts.
    pub(crate) fn variant(&mut self, instance: Instance, index: u32, parts: &[Value]) -> Values {
        let mut leaves = Values::from([self.b.int(index)].as_slice());
        for (position, (_, ty)) in (0..).zip(&declared_fields(self.db, instance)[1..]) {
            match ty {
                _ if position != index => leaves.extend(self.placeholder(ty)),
                Ty::Box(_) => leaves.push(self.b.emit(Op::Elements, parts, ty.clone())),
                _ => leaves.extend_from_slice(parts),
            }
        }
        leaves
    }

    /// The parts of an enum that is known to hold that variant, as a tuple.
    pub(crate) fn variant_parts(
        &mut self,
        leaves: &[Value],
        instance: Instance,
        index: u32,
    ) -> (Values, SourceTy) {
        let ty = parts_ty(&ambit_types::enum_def(self.db, instance).variants[index as usize]);
        let own = &leaves[field_leaves(self.db, instance, index as usize + 1)];
        if !is_boxed(self.db, instance, index) {
            return (own.into(), ty);
        }
        (self.only_element(own[0], &ty), ty)
    }

    /// Of a box, or of a list that has exactly one.
    pub(crate) fn only_element(&mut self, collection: Value, ty: &SourceTy) -> Values {
        let first = self.b.int(0);
        self.get(collection, &[Step::Index], &[first], ty)
    }

    /// Writes the path where the integer is `number`, which must not come back, and continues where
    /// it is not. LLVM makes one jump table of a run of these.
    pub(crate) fn case(
        &mut self,
        value: Value,
        number: impl Into<ambit_interval::Number>,
        leave: impl FnOnce(&mut Self),
    ) {
        let differs = self.b.compare_to(ambit_mir::CompareOp::Ne, value, number);
        self.unless(differs, Odds::Unknown, leave);
    }
}
