//! The operators that a type declares, and its `text`. Each becomes a call of the method.

use ambit_hir::ast::{BinaryOp, Operator};
use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::call::{Invocation, Passed};
use crate::annotations::Definition;
use crate::build::{are_tuples_of_one_length, comparable};
use crate::instance::{Family, Method, heading};
use crate::tree::{Argument, ArgumentValue, ExprId, ExprKind, FitMode};
use crate::ty::Ty;
use crate::{error_def, signature};

impl Checker<'_> {
    /// The method that the type of a left operand has for a binary operator.
    pub(super) fn own_operator(&self, ty: &Ty, op: BinaryOp) -> Option<Method> {
        let declared = if is_order(op) { BinaryOp::Compare } else { op };
        self.declared_operator(ty, Operator::Binary(declared))
    }

    /// The methods of built-in types keep their meaning for every type, so in their files only the
    /// order of elements is a type's own.
    fn declared_operator(&self, ty: &Ty, operator: Operator) -> Option<Method> {
        let method = ty.own_operator(self.db, operator)?;
        match Family::of_file(self.db, self.item.file(self.db)) {
            None => Some(method),
            Some(Family::Integer) => None,
            Some(_) => Some(method).filter(|_| operator == Operator::Binary(BinaryOp::Compare)),
        }
    }

    /// `left op rhs`, by such a method. The right side is an argument like any other.
    pub(super) fn overloaded(
        &mut self,
        method: Method,
        (op, op_span): (BinaryOp, Span),
        left: ExprId,
        rhs: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let (leading, args) =
            ([Passed::Checked(left)], [ast::Arg { name: None, inout: None, value: rhs }]);
        let call = Invocation { leading: &leading, ..Invocation::of(&args, span) };
        match self.call_operator(method, op_span, call) {
            Some(outcome) => self.concluded(op, outcome, span),
            None => self.failed_call(&args, span),
        }
    }

    /// `-value`, if its type declares that.
    pub(super) fn own_negation(&mut self, value: ExprId, span: Span) -> Option<ExprId> {
        let method = self.declared_operator(self.b.ty(value), Operator::Neg)?;
        let (leading, sign) = ([Passed::Checked(value)], Span::new(span.start, span.start + 1));
        let call = Invocation { leading: &leading, ..Invocation::of(&[], span) };
        Some(self.call_operator(method, sign, call).unwrap_or_else(|| self.b.invalid(span)))
    }

    /// A binary operator on checked operands, whether it is built in or declared.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        [mut left, right]: [ExprId; 2],
        span: Span,
    ) -> ExprId {
        let (a, b) = (self.b.ty(left).clone(), self.b.ty(right).clone());
        if are_tuples_of_one_length(&a, &b)
            && (is_order(op) || matches!(op, BinaryOp::Eq | BinaryOp::Ne) && !comparable(&a, &b))
        {
            return self.compare_by_parts(op, op_span, [left, right], span);
        }
        let mut method = self.own_operator(&a, op);
        let is_plain_number = matches!(a, Ty::Int(_) | Ty::Float(_)) && a.declaration().is_none();
        if let Some(name) = b.as_int().and_then(|int| int.name.as_ref()).filter(|_| is_plain_number)
            && let Some(of_right) = self.own_operator(&b, op)
        {
            let declared = Ty::Int(name.declared());
            if a.range().is_none_or(|range| range.as_singleton().is_none()) {
                return self.b.fail(self.plain_on_the_left(op, left, &declared));
            }
            (left, method) = (self.b.store(left, &declared), Some(of_right));
        }
        let Some(method) = method else { return self.b.operate(op, op_span, [left, right], span) };
        let leading = [left, right].map(Passed::Checked);
        let call = Invocation { leading: &leading, ..Invocation::of(&[], span) };
        match self.call_operator(method, op_span, call) {
            Some(outcome) => self.concluded(op, outcome, span),
            None => self.b.invalid(span),
        }
    }

    fn call_operator(&mut self, method: Method, op_span: Span, call: Invocation) -> Option<ExprId> {
        self.note_reference(op_span, Definition::Item(method.item));
        // Any other heading has an error of its own.
        let params = &signature(self.db, method.item).params;
        let is_operator = heading(self.db, method.item).has_self
            && params.len() == call.leading.len() + call.args.len()
            && params.iter().all(|param| !param.inout && param.function.is_none());
        if !is_operator {
            return None;
        }
        self.call_item(method.item, method.inherited, call)
    }

    /// `a < b` is `(a <=> b) < 0`.
    fn concluded(&mut self, op: BinaryOp, outcome: ExprId, span: Span) -> ExprId {
        match self.b.ty(outcome) {
            _ if op == BinaryOp::Compare || !is_order(op) => outcome,
            Ty::Int(_) => self.against_zero(op, outcome, span),
            _ => self.b.invalid(span),
        }
    }

    fn against_zero(&mut self, op: BinaryOp, outcome: ExprId, span: Span) -> ExprId {
        let zero = self.b.literal(0, span);
        self.b.operate(op, span, [outcome, zero], span)
    }

    fn plain_on_the_left(&self, op: BinaryOp, left: ExprId, declared: &Ty) -> Diagnostic {
        let (name, span) = (self.b.spell(declared), self.b.span(left));
        let message =
            format!("{name} declares its own `{}`, which this cannot be left of", op.spelling());
        Diagnostic::error(ErrorCode::BadOperand, span, message)
            .with_label(format!(
                "this is {}, and no constant integer",
                self.b.spell(self.b.ty(left))
            ))
            .with_help(format!("convert it: `{name}({})`", self.b.quote(span)))
    }

    /// A value that is printed, as the call of its `text` if it has one.
    pub(super) fn printed(&mut self, value: ExprId) -> ExprId {
        let (ty, span) = (self.b.ty(value).clone(), self.b.span(value));
        self.log_printing(&ty, span);
        let Some(callee) = ty.own_text(self.db) else { return value };
        let receiver = self.b.store(value, &signature(self.db, callee).params[0].ty);
        let args = vec![Argument { param: 0, value: ArgumentValue::Value(receiver) }];
        self.b.node(ExprKind::Call { callee, args }, Ty::Text, span)
    }

    /// Logs what printing the parts of an error needs.
    pub fn print_parts(&mut self) {
        for part in &error_def(self.db, self.item).parts {
            self.log_printing(&part.ty, self.ast.name.span);
        }
    }

    fn log_printing(&mut self, ty: &Ty, span: Span) {
        for text in ty.texts_printed(self.db) {
            self.log_use(text, span);
        }
    }

    /// Likewise inside a text. A format that asks for digits gets those of a distinct type's number.
    pub(super) fn inserted(&mut self, value: ExprId, format: &mut ast::Format) -> ExprId {
        let ty = self.b.ty(value);
        if ty.own_text(self.db).is_none() {
            return self.printed(value);
        }
        match (format.style, ty.as_int()) {
            (ast::Style::Plain | ast::Style::Debug, _) if !format.zeros => {
                format.style = ast::Style::Plain;
                self.printed(value)
            }
            (_, Some(int)) => {
                self.b.fit(FitMode::Trap, value, Ty::exact(int.range.clone()), self.b.span(value))
            }
            (_, None) => value,
        }
    }
}

fn is_order(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge | BinaryOp::Compare)
}
