//! Places, and the assignments that change them.

use ambit_hir::ast::BinaryOp;
use ambit_hir::{Diagnostic, Mistake, Span, ast};

use super::Checker;
use super::names::{Named, Position};
use super::operator::{OnIntegers, on_integers};
use super::scope::{Binding, Variable};
use crate::annotations::BindingKind;
use crate::tree::{ExprId, ExprKind, FitMode, Gives, IntOp, LocalId, Place, PowerOp, Step};
use crate::ty::{IntTy, Policy, Ty};
use crate::typing::Shift;

impl Checker<'_> {
    /// `target = value`
    pub(super) fn assign(&mut self, target: ast::ExprId, value: ast::ExprId, span: Span) -> ExprId {
        if matches!(&self.syntax(target).kind, ast::ExprKind::Name(name) if &**name == "_") {
            let value = self.expr(value, None);
            return self.discarded(value);
        }
        let (place, read) = self.assigned_place(target);
        let ty = if place.is_some() { self.ty(read).clone() } else { Ty::Unknown };
        let value = self.expr(value, Some(&ty));
        let Some(mut place) = place else { return self.invalid(span) };
        self.warn_of_exact_hash(&place, place.root, value);
        let value = self.store(value, &ty);
        if let ExprKind::Index(table, key) = self.code.exprs[read].kind
            && let Ty::Table(key_ty, _) = self.ty(table).clone()
        {
            place.steps.pop();
            place.steps.push(Step::Index(self.store(key, &key_ty)));
        }
        self.node(ExprKind::Assign(place, value), Ty::Unit, span)
    }

    /// `target op= value`
    pub(super) fn update(
        &mut self,
        op: BinaryOp,
        op_span: Span,
        target: ast::ExprId,
        value: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let (place, read) = self.assigned_place(target);
        let operand = self.value(value);
        self.changed(place, read, Gives::Nothing, span, |this, old| {
            let in_place = this.base_update(op, [old, operand], span);
            in_place.unwrap_or_else(|| this.operate(op, op_span, [old, operand], span))
        })
    }

    /// `++` and `--`
    pub(super) fn increment(
        &mut self,
        op: IntOp,
        target: ast::ExprId,
        gives: Gives,
        span: Span,
    ) -> ExprId {
        let (place, read) = self.assigned_place(target);
        self.changed(place, read, gives, span, |this, old| {
            let one = this.literal(1, span);
            match this.ty(old).clone() {
                Ty::Int(IntTy { policy: Policy::Exact, .. }) => this.exact(op, &[old, one], span),
                Ty::Int(ty) => this.fitted(op, &[old, one], ty, span),
                _ => this.bad_operands(if op == IntOp::Add { "++" } else { "--" }, span, &[old]),
            }
        })
    }

    /// The place that `read`, the checked form of `id`, reads.
    pub(super) fn place(&mut self, id: ast::ExprId, read: ExprId) -> Option<Place> {
        let span = self.span(read);
        let (mut written, mut node, mut steps) = (id, read, Vec::new());
        while *self.ty(node) != Ty::Unknown {
            let (base, subject, step) =
                match (&self.syntax(written).kind, &self.code.exprs[node].kind) {
                    (ast::ExprKind::Field { base, .. }, &ExprKind::Field(subject, field)) => {
                        (base, subject, Step::Field(field))
                    }
                    (ast::ExprKind::Index { base, .. }, &ExprKind::Index(subject, index)) => {
                        (base, subject, Step::Index(index))
                    }
                    (
                        ast::ExprKind::Index { base, .. },
                        &ExprKind::Slice { subject, start, end },
                    ) if node == read => (base, subject, Step::Slice { start, end }),
                    _ => {
                        let root = self.changed_variable(written, span)?;
                        steps.reverse();
                        self.code.accesses.change(root, read);
                        return Some(Place { root, steps, span });
                    }
                };
            steps.push(step);
            (written, node) = (*base, subject);
        }
        None
    }

    /// The place, and the node that reads it.
    fn assigned_place(&mut self, target: ast::ExprId) -> (Option<Place>, ExprId) {
        let read = self.expr(target, None);
        let place = self.place(target, read);
        if place.is_none() || !matches!(self.ty(read), Ty::View(_)) {
            return (place, read);
        }
        let error =
            Diagnostic::error(Mistake::NotAPlace, self.span(read), "cannot assign to a whole view")
                .with_help("assign to its elements one by one, in a `for` loop");
        (self.refuse(error), read)
    }

    fn changed(
        &mut self,
        place: Option<Place>,
        read: ExprId,
        gives: Gives,
        span: Span,
        new_value: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let Some(place) = place else { return self.invalid(span) };
        let ty = self.ty(read).clone();
        let old = self.temporary(ty.clone(), place.span);
        let old_value = self.read(old, place.span);
        let value = new_value(self, old_value);
        self.warn_of_exact_hash(&place, old, value);
        let value = self.store(value, &ty);
        let ty = if gives == Gives::Nothing { Ty::Unit } else { ty };
        self.node(ExprKind::Update { place, old, value, gives }, ty, span)
    }

    /// `a op= b` on a base integer wraps, whatever the type of `b`.
    fn base_update(&mut self, op: BinaryOp, operands: [ExprId; 2], span: Span) -> Option<ExprId> {
        let [old, operand] = operands;
        let ty = self.ty(old).as_int().filter(|ty| ty.policy == Policy::Base)?.clone();
        let storage = self.ty(operand).as_int()?.range.storage_bits();
        Some(match on_integers(op)? {
            OnIntegers::Shift(Shift::Power) => {
                self.fit_power(PowerOp::Pow, FitMode::Wrap, operands, span)
            }
            OnIntegers::Shift(_) => return None,
            OnIntegers::Arithmetic(IntOp::Or | IntOp::Xor)
                if storage.is_none() || storage > ty.range.storage_bits() =>
            {
                let message =
                    format!("the right side of `{}=` is larger than the left", op.spelling());
                let span = self.span(operand);
                self.fail(
                    Diagnostic::error(Mistake::OperandTooLarge, span, message)
                        .with_label(format!("this is {}", self.spell(self.ty(operand))))
                        .with_secondary(self.span(old), ty.short_name())
                        .with_help(format!(
                            "drop its upper bits with `{ty}.truncate({})`",
                            self.quote(span)
                        )),
                )
            }
            OnIntegers::Arithmetic(op) => self.fitted(op, &operands, ty, span),
        })
    }

    fn changed_variable(&mut self, root: ast::ExprId, span: Span) -> Option<LocalId> {
        let root_span = self.syntax(root).span;
        let error = match self.peek(root, Position::Value) {
            Some(Named::Local(Binding::Variable(variable))) if variable.kind.is_mutable() => {
                // A constant that reads a variable around it is refused for that.
                return (variable.level == self.code.level).then_some(variable.local);
            }
            Some(Named::Local(Binding::Variable(variable))) => {
                immutable(self.quote(root_span), &variable, &self.spell(&variable.ty), span)
            }
            Some(_) => {
                let message = format!("cannot change the constant `{}`", self.quote(root_span));
                Diagnostic::error(Mistake::Immutable, span, message).with_help(
                    "copy it into a `var`; functions share a variable through an `inout` parameter",
                )
            }
            None => Diagnostic::error(Mistake::NotAPlace, root_span, "this cannot be changed")
                .with_label("this is not a variable, or a field or an element of one")
                .with_help("put the value into a `var` first"),
        };
        self.refuse(error)
    }
}

fn immutable(name: &str, variable: &Variable, ty: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(Mistake::Immutable, span, format!("cannot change `{name}`"));
    match variable.kind {
        BindingKind::Let { keyword } => error
            .with_secondary(keyword, "declared with `let`")
            .with_help(format!("declare it with `var {name}`"))
            .with_fix("write `var`", keyword, "var"),
        BindingKind::Loop => {
            error.with_secondary(variable.declared, "the loop gives it each value").with_help(
                "change the collection by index (`xs[i] = …`), or use a `while` loop with a `var`",
            )
        }
        _ => {
            let copy = if matches!(variable.ty, Ty::View(_)) {
                String::new()
            } else {
                format!(", or copy it with `var {name}: {ty} = {name}`")
            };
            error.with_secondary(variable.declared, "a parameter cannot change").with_help(format!(
                "write `{name}: inout {ty}` to change the caller's variable{copy}"
            ))
        }
    }
}
