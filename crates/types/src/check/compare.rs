//! `in`, and the right side of `==`.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::Checker;
use super::interval::{Ends, Operand};
use crate::build::{comparable, expansions};
use crate::tree::{Builtin, CompareOp, ExprId, ExprKind};
use crate::ty::Ty;

impl Checker<'_> {
    /// A value that will be compared with one of type `other`. A literal learns from that type what
    /// it cannot know by itself. Its integers keep their own types, as they compare whatever those are.
    pub(super) fn beside(&mut self, other: &Ty, id: ast::ExprId) -> ExprId {
        use ast::ExprKind as Kind;
        let ast::Expr { kind, span } = self.syntax(id);
        let holds_integers = other.any(&|ty| ty.as_int().is_some());
        let expected = match (kind, other, other.element()) {
            (Kind::Tuple(parts), Ty::Tuple(tys), _)
                if parts.len() == tys.len() && !self.is_type(id) =>
            {
                let parts =
                    parts.iter().zip(&**tys).map(|(&part, ty)| self.beside(ty, part)).collect();
                return self.limited_tuple(parts, *span);
            }
            (Kind::Array(elements), _, Some(element)) if elements.is_empty() || !holds_integers => {
                Some(Ty::View(element.clone().into()))
            }
            (_, Ty::Unknown, _)
            | (Kind::Call { .. } | Kind::Field { .. }, Ty::Struct(_) | Ty::Enum(_), _) => {
                Some(other.clone())
            }
            _ => None,
        };
        let value = self.expr(id, expected.as_ref());
        self.b.require_value(value)
    }

    /// Whether it is `Tree.Leaf` or the like, or a tuple with such a part.
    pub(super) fn needs_a_type(&self, id: ast::ExprId) -> bool {
        match &self.syntax(id).kind {
            ast::ExprKind::Tuple(parts) => parts.iter().any(|&part| self.needs_a_type(part)),
            _ => self.leaves_arguments_out(id),
        }
    }

    /// `Tree.Leaf == tree` and `Tree.Leaf in trees`. The right side is checked first, and still runs last.
    pub(super) fn typed_from_the_right(
        &mut self,
        op: ast::BinaryOp,
        op_span: Span,
        [lhs, rhs]: [ast::ExprId; 2],
        span: Span,
    ) -> ExprId {
        let right = self.value(rhs);
        let ty = self.b.ty(right).clone();
        if op != ast::BinaryOp::In {
            let left = self.beside(&ty, lhs);
            return self.operate(op, op_span, [left, right], span);
        }
        let sought = match &ty {
            Ty::Table(key, _) => key,
            _ => ty.element().unwrap_or(&Ty::Unknown),
        };
        let left = self.beside(sought, lhs);
        self.contained(left, right, span)
    }

    /// `value in rhs`
    pub(super) fn membership(&mut self, value: ExprId, rhs: ast::ExprId, span: Span) -> ExprId {
        let lists_variants = matches!(&self.syntax(rhs).kind, ast::ExprKind::Array(elements)
            if elements.iter().any(|&element| self.leaves_arguments_out(element)));
        let expected = lists_variants.then(|| Ty::View(self.b.ty(value).clone().into()));
        match self.interval_or_value(rhs, expected.as_ref()) {
            Operand::Interval(ends) => self.within(value, ends, span),
            Operand::Value(collection) => self.contained(value, collection, span),
        }
    }

    fn contained(&mut self, value: ExprId, collection: ExprId, span: Span) -> ExprId {
        if let Some(substitute) = self.b.cut_short(&[value, collection], span) {
            return substitute;
        }
        let ty = self.b.ty(collection).clone();
        let (builtin, value) = match (&ty, ty.element()) {
            (Ty::Table(key, _), _) => (Builtin::TableHas, self.b.key(value, key)),
            (_, Some(element)) if comparable(self.b.ty(value), element) => {
                (Builtin::Contains, value)
            }
            (_, Some(element)) => (Builtin::Contains, self.b.store(value, element)),
            _ => {
                let message = "`in` needs an interval, a table, an array or a list on its right";
                return self.b.fail(
                    Diagnostic::error(ErrorCode::BadOperand, self.b.span(collection), message)
                        .with_label(format!("this is {}", self.b.spell(&ty)))
                        .with_help(
                            "write `x in 1...9` or `key in table`; for a text, use its `bytes()`",
                        ),
                );
            }
        };
        self.b.node(ExprKind::Builtin(builtin, vec![value, collection]), Ty::Bool, span)
    }

    fn within(&mut self, value: ExprId, ends: Ends, span: Span) -> ExprId {
        let operands: Vec<_> = [Some(value), ends.start, ends.end].into_iter().flatten().collect();
        if let Some(substitute) = self.b.cut_short(&operands, span) {
            return substitute;
        }
        self.b.adapt_together(&operands);
        let differs = |&&end: &&ExprId| !comparable(self.b.ty(value), self.b.ty(end));
        if let Some(&end) = operands.iter().find(differs) {
            return self.b.not_comparable(self.b.span(end), value, end);
        }
        let value = self.b.ordinal(value);
        let [start, end] = [ends.start, ends.end].map(|end| end.map(|end| self.b.ordinal(end)));
        if self.b.ty(value).as_int().is_none() {
            return self.b.invalid(span);
        }
        let compare = |this: &mut Self, op, end| {
            this.b.node(ExprKind::Compare(op, value, end), Ty::Bool, span)
        };
        match (start, end) {
            (Some(start), Some(end)) => {
                let last = if ends.inclusive { end } else { self.offset(end, -1) };
                self.b.expand(expansions::is_between, &[value, start, last], span)
            }
            (Some(start), None) => compare(self, CompareOp::Ge, start),
            (None, Some(end)) if ends.inclusive => compare(self, CompareOp::Le, end),
            (None, Some(end)) => compare(self, CompareOp::Lt, end),
            (None, None) => {
                let always = self.b.known(true.into(), Ty::Bool, span);
                self.b.sequence(vec![value], always, span)
            }
        }
    }
}
