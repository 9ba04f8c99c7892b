//! Which types can be the keys of a table.

use ambit_hir::{Diagnostic, ErrorCode, Span};
use rustc_hash::FxHashSet;

use super::Checker;
use crate::ty::Ty;
use crate::{enum_def, struct_def};

/// A generic type can lead to new instances without end, which has an error of its own.
const MOST_TYPES: usize = 1 << 16;

impl Checker<'_> {
    /// Reports a type that is no key.
    pub(super) fn is_key(&mut self, key: &Ty, span: Span) -> bool {
        let Some(culprit) = self.part_that_is_no_key(key) else { return true };
        let message = format!("a table's key cannot be {}", self.b.spell(key));
        let mut error = Diagnostic::error(ErrorCode::BadTypeArgument, span, message).with_help(
            "use an integer type, `Bool`, `Char`, `Codepoint` or `Text`, or tuples, structs and enums of these",
        );
        if culprit != *key {
            error = error.with_label(format!("it holds {}", self.b.spell(&culprit)));
        }
        self.b.report(error);
        false
    }

    fn part_that_is_no_key(&self, key: &Ty) -> Option<Ty> {
        let (mut pending, mut seen) = (vec![key], FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|_| seen.len() < MOST_TYPES) {
            match *ty {
                Ty::Int(_) | Ty::Bool | Ty::Char | Ty::Codepoint | Ty::Text | Ty::Unknown => {}
                _ if !seen.insert(ty) => {}
                // The type that is being declared holds this very table.
                Ty::Struct(instance) | Ty::Enum(instance) if instance == self.instance => {
                    return Some(ty.clone());
                }
                Ty::Struct(instance) => {
                    pending.extend(struct_def(self.db, instance).fields.iter().map(|it| &it.ty))
                }
                Ty::Enum(instance) => pending.extend(enum_def(self.db, instance).part_types()),
                Ty::Tuple(ref parts) => pending.extend(&**parts),
                _ => return Some(ty.clone()),
            }
        }
        None
    }
}
