//! The built-in methods whose arguments the checker takes, and whose work `std/methods` does.

use ambit_hir::{Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::call::{Invocation, Passed};
use crate::instance::{Family, shapes};
use crate::tree::{BitsOp, Builtin, ExprId, ExprKind, FitMode};
use crate::ty::{Policy, Ty};
use crate::{Instance, Param};

impl Checker<'_> {
    /// Calls a method of the first operand, private or not.
    pub(super) fn call_library(&mut self, name: &str, operands: &[ExprId], span: Span) -> ExprId {
        let method = self.b.ty(operands[0]).library_method(self.db, name);
        let method = method.unwrap_or_else(|| panic!("the standard library lacks `{name}`"));
        let leading = Vec::from_iter(operands.iter().copied().map(Passed::Checked));
        let call = Invocation { leading: &leading, ..Invocation::of(&[], span) };
        self.call_item(method.item, method.inherited, call).unwrap_or_else(|| self.b.invalid(span))
    }

    /// In a built-in method, a parameter that is written `Int` takes an integer of any name, and one
    /// that is written `[u8]` takes bytes of any policy.
    pub(super) fn taken_by_built_in(
        &mut self,
        callee: Instance,
        position: usize,
        param: &Param,
        value: ExprId,
    ) -> Option<ExprId> {
        let (db, item, span) = (self.db, callee.item(self.db), self.b.span(value));
        if matches!(callee, Instance::Literal(_))
            || Family::of_file(db, item.file(db)).is_none()
            || shapes(db, item).get(position)?.mentions(&|_| true)
        {
            return None;
        }
        if param.ty == Ty::View(Ty::unsigned(8).into()) {
            let bytes = self.as_bytes(value);
            return Some(self.b.node(
                ExprKind::Block(Vec::new(), Some(bytes)),
                param.ty.clone(),
                span,
            ));
        }
        let plain = Ty::exact(self.b.ty(value).as_int()?.range.clone());
        (param.ty == Ty::exact(Interval::ALL))
            .then(|| self.b.fit(FitMode::Trap, value, plain, span))
    }

    pub(super) fn bit_method(
        &mut self,
        op: BitsOp,
        name: &str,
        receiver: Option<ast::ExprId>,
        operands: &[ExprId],
        span: Span,
    ) -> ExprId {
        let subject = operands[0];
        let goes_by_value = match op {
            BitsOp::CountOnes => true,
            BitsOp::TrailingZeros => !self.has_declared_width(receiver, subject),
            _ => false,
        };
        if goes_by_value && self.b.int_ty(subject).policy == Policy::Exact {
            self.call_library(name, operands, span)
        } else if self.require_width(name, receiver, subject) {
            self.b.bits(op, name, operands, span)
        } else {
            self.b.invalid(span)
        }
    }

    /// `hex` and its like. The runtime writes capitals and a prefix, which the library takes away.
    pub(super) fn digits(&mut self, builtin: Builtin, operands: &[ExprId], span: Span) -> ExprId {
        let (number, options) = operands.split_at(2);
        let usual = self.b.node(ExprKind::Builtin(builtin, number.to_vec()), Ty::Text, span);
        if options.iter().all(|&option| self.b.as_known(option) == Some(&true.into())) {
            return usual;
        }
        let name = if builtin == Builtin::Hex { "with_case_and_prefix" } else { "with_prefix" };
        self.call_library(name, &[&[usual], options].concat(), span)
    }
}
