//! Which widths are *declared*: written out, and not inferred.
//!
//! A method such as `leading_zeros` depends on the width of an exact type, and inference changes
//! that silently: with `x: u32`, `x >> 8` is a `u24`. So each expression and each variable has a
//! *declared type*, which is as much of its type as was written out:
//!
//! ```text
//! let pair = (x, x >> 8)      (u32, Unknown)
//! pair.0                      u32
//! ```
//!
//! A width is declared if the declared type is the type.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};
use ambit_interval::Whole;
use rustc_hash::FxHashMap;

use super::Checker;
use super::call::Passed;
use super::names::Named;
use crate::instance::{Family, Shape, heading, shapes};
use crate::library::{BuiltinFunction, Receiver, Returns, Rule};
use crate::tree::{BitsOp, Builtin, ExprId, ExprKind};
use crate::ty::{Policy, Ty};
use crate::{Instance, signature};

#[derive(Default)]
pub(super) struct Declared {
    /// By their spans. Nothing is declared of any other.
    expressions: FxHashMap<Span, Ty>,
    /// By the spans of their names. The type of any other is written out.
    pub variables: FxHashMap<Span, Ty>,
}

impl Declared {
    pub fn of_variable(&self, name: Span, ty: &Ty) -> Ty {
        self.variables.get(&name).unwrap_or(ty).clone()
    }
}

impl Checker<'_> {
    pub(super) fn has_declared_width(&self, written: Option<ast::ExprId>, value: ExprId) -> bool {
        let ty = self.b.ty(value);
        has_exact_width(ty) && written.is_some_and(|id| self.declared_type(id) == ty)
    }

    /// Whether an integer has a width for the method `name`. If not, that is reported.
    pub(super) fn require_width(
        &mut self,
        name: &str,
        written: Option<ast::ExprId>,
        value: ExprId,
    ) -> bool {
        let (ty, span) = (self.b.int_ty(value), self.b.span(value));
        if ty.policy != Policy::Exact {
            return self.b.pattern_width(value, &format!("`{name}`")).is_some();
        }
        if self.has_declared_width(written, value) {
            return true;
        }
        let why = match ty.range.whole() {
            Some(_) => "whose width is inferred",
            None => "which has no width",
        };
        let bits = ty.range.storage_bits().unwrap_or(64).max(8);
        let wide = Ty::exact(Whole { bits, signed: ty.range.can_be_negative() }.into());
        let (wide, text) = (self.b.spell(&wide), self.b.quote(span));
        let message = format!("`{name}` needs a width that is written out");
        self.b.report(
            Diagnostic::error(ErrorCode::NeedsBitPattern, span, message)
                .with_label(format!("this is {}, {why}", ty.short_name()))
                .with_help(format!(
                    "convert it to the width that you mean, as in `{wide}({text})`"
                )),
        );
        false
    }

    fn declared_type(&self, id: ast::ExprId) -> &Ty {
        self.declared.expressions.get(&self.syntax(id).span).unwrap_or(&Ty::Unknown)
    }

    /// Finds the declared type of an expression that has just been checked as `node`.
    pub(super) fn trace_declared(&mut self, id: ast::ExprId, node: ExprId) {
        use ast::ExprKind as Kind;
        let (ty, ast::Expr { kind, span }) = (self.b.ty(node), self.syntax(id));
        if !ty.any(&has_exact_width) {
            return;
        }
        let of = |id: &ast::ExprId| self.declared_type(*id).clone();
        // A choice keeps the type of a branch, unless it joins that with a wider one.
        let chosen = |branches: &mut dyn Iterator<Item = Ty>, whole: &Ty| {
            let all = Vec::from_iter(branches);
            let alike = all.first().filter(|first| all.iter().all(|other| other == *first));
            all.iter().find(|&it| it == whole).or(alike).cloned().unwrap_or(Ty::Unknown)
        };
        let declared = match kind {
            Kind::Name(_) => self.declared_by_name(id, ty),
            Kind::Field { .. } if self.is_path(id, Namespace::Value) => {
                self.declared_by_name(id, ty)
            }
            Kind::Field { base, name } => match (name.position(), &self.b.code.exprs[node].kind) {
                (Some(position), _) => part(self.declared_type(*base), position),
                (None, ExprKind::Field(..)) => ty.clone(),
                (None, _) => return,
            },
            Kind::Cast { .. } => ty.clone(),
            Kind::Call { callee, .. } if self.is_type(*callee) => ty.clone(),
            Kind::Index { base, .. }
                if matches!(self.b.code.exprs[node].kind, ExprKind::Slice { .. }) =>
            {
                Ty::View(inside(self.declared_type(*base)).into())
            }
            Kind::Index { base: whole, .. } | Kind::Try(whole) => {
                inside(self.declared_type(*whole))
            }
            Kind::Binary { op: ast::BinaryOp::OrElse, lhs, rhs, .. } => {
                let value = inside(self.declared_type(*lhs));
                if of(rhs) == *ty { ty.clone() } else { value }
            }
            Kind::Tuple(parts) => Ty::Tuple(parts.iter().map(of).collect()),
            Kind::Array(elements) => {
                Ty::View(chosen(&mut elements.iter().map(of), &inside(ty)).into())
            }
            Kind::Repeat { element, .. } => Ty::View(of(element).into()),
            Kind::Block { tail: Some(tail), .. } => of(tail),
            Kind::If { branches, otherwise } => {
                chosen(&mut branches.iter().map(|it| &it.body).chain(otherwise).map(of), ty)
            }
            Kind::Match { arms, .. } => chosen(&mut arms.iter().map(|arm| of(&arm.body)), ty),
            _ => return,
        };
        self.declared.expressions.insert(*span, declared);
    }

    fn declared_by_name(&self, id: ast::ExprId, ty: &Ty) -> Ty {
        match self.peek(id, Namespace::Value) {
            Some(Named::Local(binding)) => self.declared.of_variable(binding.declared(), ty),
            Some(Named::Item(item)) if item.kind(self.db) == ItemKind::Const => {
                if is_declared_constant(self.db, item) {
                    ty.clone()
                } else {
                    Ty::Unknown
                }
            }
            _ => Ty::Unknown,
        }
    }

    /// For a call of a built-in function. `subject` is its receiver, or else its first argument.
    pub(super) fn trace_builtin(
        &mut self,
        function: &BuiltinFunction,
        subject: Option<ast::ExprId>,
        call: ExprId,
        span: Span,
    ) {
        use BitsOp::*;
        let (ty, subject) =
            (self.b.ty(call), subject.map_or(&Ty::Unknown, |id| self.declared_type(id)));
        if !ty.any(&has_exact_width) {
            return;
        }
        let declared = match function.rule {
            Rule::Plain(Builtin::Keep, _)
            | Rule::Bits(RotateLeft | RotateRight | SwapBytes | ReverseBits) => subject.clone(),
            Rule::Plain(_, Returns::Inner) => inside(subject),
            Rule::Plain(_, Returns::Result(Returns::Inner))
            | Rule::Mutate(_, Returns::Result(Returns::Inner)) => Ty::result(inside(subject)),
            Rule::LibraryOfWidth => ty.clone(),
            _ if function.receiver == Receiver::Integer => Ty::Unknown,
            _ => ty.clone(),
        };
        self.declared.expressions.insert(span, declared);
    }

    /// A result is declared, unless its type follows from that of an argument which is not.
    pub(super) fn trace_call(&mut self, callee: Instance, passed: &[(usize, Passed)], span: Span) {
        let (db, item) = (self.db, callee.item(self.db));
        let own = signature(db, callee);
        if !own.result.any(&has_exact_width) {
            return;
        }
        let is_inferred = |&(position, passed): &(usize, Passed)| {
            let id = match passed {
                Passed::Written(arg) => arg.value,
                Passed::Receiver(id, _) => id,
                Passed::Checked(_) => return false,
            };
            let (shape, ty) = (&shapes(db, item)[position], &own.params[position].ty);
            let is_self = position == 0 && heading(db, item).has_self;
            (is_self || shape.mentions(&|_| true))
                && !matches!(shape, Shape::Function(..) | Shape::Opaque(_) if !is_self)
                && !is_all_declared(self.declared_type(id), ty)
        };
        let is_generic = signature(db, item).result.has_unknown();
        // A built-in method on numbers computes its result's range.
        let is_computed = Family::of_file(db, item.file(db)).is_some()
            && (item.name(db) == "sum"
                || Family::declaring(db, item) == Some(Family::Integer)
                    && heading(db, item).has_self);
        if !(is_generic && (is_computed || passed.iter().any(is_inferred))) {
            self.declared.expressions.insert(span, own.result.clone());
        }
    }

    /// The names in a pattern take their types from this value.
    pub(super) fn bind_declared(&mut self, pattern: ast::PatternId, value: ast::ExprId) {
        self.bind_parts(pattern, self.declared_type(value).clone());
    }

    pub(super) fn bind_declared_in_loop(
        &mut self,
        first: ast::PatternId,
        second: Option<ast::PatternId>,
        subject: ast::ExprId,
    ) {
        let whole = self.declared_type(subject).clone();
        if second.is_some() {
            let key = if let Ty::Table(key, _) = &whole { Ty::clone(key) } else { Ty::Unknown };
            self.bind_parts(first, key);
        }
        self.bind_parts(second.unwrap_or(first), inside(&whole));
    }

    fn bind_parts(&mut self, id: ast::PatternId, declared: Ty) {
        use ast::PatternKind as Kind;
        let pattern = &self.ast[id];
        match &pattern.kind {
            Kind::Binding(name) => _ = self.declared.variables.insert(name.span, declared),
            Kind::Name(_) => _ = self.declared.variables.insert(pattern.span, declared),
            Kind::Tuple(parts) => {
                for (position, &inner) in parts.iter().enumerate() {
                    self.bind_parts(inner, part(&declared, position));
                }
            }
            Kind::Or(choices) => {
                choices.iter().for_each(|&it| self.bind_parts(it, declared.clone()))
            }
            // The parts of a variant or an error have written types.
            Kind::Call { callee, parts, .. } => {
                if matches!(&self.syntax(*callee).kind, ast::ExprKind::Name(name) if &**name == "ok")
                {
                    parts.iter().for_each(|&it| self.bind_parts(it, inside(&declared)));
                }
            }
            Kind::Wildcard | Kind::Constant(_) | Kind::Range { .. } => {}
        }
    }
}

/// A query of its own, so that the users of a constant outlast other changes of its text.
#[salsa::tracked(returns(copy))]
fn is_declared_constant(db: &dyn ambit_hir::Db, item: ItemId) -> bool {
    let syntax = item.syntax(db);
    let ast::ItemKind::Const { ty, value } = syntax.kind else { return false };
    ty.is_some() || matches!(syntax[value].kind, ast::ExprKind::Call { .. })
}

fn has_exact_width(ty: &Ty) -> bool {
    ty.as_int().is_some_and(|int| int.policy == Policy::Exact && int.range.whole().is_some())
}

/// Whether each exact width in `ty` is in `declared` too.
fn is_all_declared(declared: &Ty, ty: &Ty) -> bool {
    match ty {
        _ if declared == ty || !ty.any(&has_exact_width) => true,
        Ty::Int(_) => false,
        Ty::Tuple(parts) => parts
            .iter()
            .enumerate()
            .all(|(position, it)| is_all_declared(&part(declared, position), it)),
        _ => is_all_declared(&inside(declared), &inside(ty)),
    }
}

/// The element of a sequence, or the value of a table or a result.
fn inside(ty: &Ty) -> Ty {
    match ty {
        Ty::Table(_, inner) | Ty::Result(inner) => Ty::clone(inner),
        _ => ty.element().cloned().unwrap_or(Ty::Unknown),
    }
}

fn part(tuple: &Ty, position: usize) -> Ty {
    let Ty::Tuple(parts) = tuple else { return Ty::Unknown };
    parts.get(position).cloned().unwrap_or(Ty::Unknown)
}
