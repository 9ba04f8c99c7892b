//! The names of distinct types: where they may meet, and which results keep them.
//!
//! An operation is typed by ranges and policies alone. Its result then takes the operands' name.

use std::sync::Arc;

use ambit_hir::{Diagnostic, ErrorCode};

use super::Builder;
use crate::tree::ExprId;
use crate::ty::{Distinct, IntTy, Ty};

type Name = Option<Arc<Distinct>>;

impl Builder<'_> {
    /// The one name among the operands, if they have any. `None` if two differ, which is reported.
    pub fn common_name(&mut self, operands: &[ExprId]) -> Option<Name> {
        let mut named = operands.iter().filter_map(|&id| Some((id, self.ty(id).distinct()?)));
        let Some((first, name)) = named.next() else { return Some(None) };
        match named.find(|(_, other)| *other != name) {
            None => Some(Some(name.clone())),
            Some((second, _)) => self.refuse(self.names_meet(first, second)),
        }
    }

    /// Gives a name to the result of an operation, which is a node that nothing else uses yet.
    pub fn named(&mut self, result: ExprId, name: Name) -> ExprId {
        if let Ty::Int(int) = &mut self.code.exprs[result].ty {
            int.name = name;
        }
        result
    }

    /// The result of an operation that keeps the name of this operand.
    pub fn named_like(&mut self, result: ExprId, operand: ExprId) -> ExprId {
        self.named(result, self.ty(operand).distinct().cloned())
    }

    /// For two integers of different names.
    pub fn names_meet(&self, first: ExprId, second: ExprId) -> Diagnostic {
        let [kept, odd] = [first, second].map(|operand| self.spell(self.ty(operand)));
        let span = self.span(second);
        let [to, from] = [first, second].map(|operand| name_of(self.ty(operand)));
        Diagnostic::error(ErrorCode::MixedNames, span, format!("cannot mix {to} with {from}"))
            .with_label(format!("this is {odd}"))
            .with_secondary(self.span(first), format!("this is {kept}"))
            .with_help(format!(
                "distinct types meet only through a conversion, such as `{to}({})`",
                self.quote(span)
            ))
    }

    /// For a store that would give, change or drop a name.
    pub fn changes_name(&self, value: ExprId, target: &Ty) -> Diagnostic {
        let (from, span) = (self.ty(value), self.span(value));
        let label = match from.distinct() {
            Some(name) => format!("a value of {} is stored only into that type", name.spelling),
            None => "only a constant takes a name by itself".into(),
        };
        let to = target
            .distinct()
            .map_or_else(|| self.callable_name(target), |_| name_of(target).into());
        let message = format!("expected {}, but found {}", self.spell(target), self.spell(from));
        Diagnostic::error(ErrorCode::StoredAcrossNames, span, message)
            .with_label(label)
            .with_help(format!("convert it: `{to}({})`", self.quote(span)))
    }
}

fn name_of(ty: &Ty) -> &str {
    ty.distinct().map_or("", |name| &name.spelling)
}

impl IntTy {
    /// Whether its name, or the lack of one, lets it be stored into `target`.
    pub(crate) fn takes_name_of(&self, target: &IntTy) -> bool {
        self.name == target.name || self.name.is_none() && self.range.as_singleton().is_some()
    }

    /// Whether the two may be operands of one operation.
    pub(crate) fn can_meet(&self, other: &IntTy) -> bool {
        self.name.is_none() || other.name.is_none() || self.name == other.name
    }
}
