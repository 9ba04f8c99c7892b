//! The builder of typed trees: operations on operands that are checked already.
//!
//! It applies the typing rules, folds constants, makes conversions explicit and reports operands
//! that do not suit. It knows nothing of syntax or names; [`check`](crate::check) does, and calls it.
//! For `x + 1` with `x: wrapping u8` it builds:
//!
//! ```text
//! Fit(Wrap,                 wrapping u8
//!     Int(Add, [x, 1]))     integer(1...256)
//! ```
//!
//! A node for faulty code has the type `Unknown`, about which nothing more is reported.

mod arithmetic;
mod array;
mod compare;
mod convert;
mod distinct;
pub(crate) mod expansions;
mod float;
mod folding;
mod hashing;
pub(crate) mod intrinsics;
mod join;
mod mismatch;
mod operator;
mod plain_enum;
mod report;
mod store;
mod tuple;

use ambit_hir::{Db, Diagnostic, ItemId, ItemSpan, Span};
use ambit_interval::{Interval, Number};
use la_arena::Arena;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use array::unknown_element_type;
pub(crate) use compare::comparable;
pub(crate) use float::Adaptable;
pub(crate) use mismatch::range_label;
pub(crate) use tuple::are_tuples_of_one_length;

use crate::tree::{Body, Expr, ExprId, ExprKind, Local, LocalId};
use crate::ty::{IntTy, Ty};
use crate::value::Value;

pub(crate) struct Builder<'a> {
    db: &'a dyn Db,
    /// What spans count from.
    item: ItemId,
    pub code: Code,
    pub diagnostics: Vec<Diagnostic<ItemSpan>>,
    /// Counts errors, and uses of what an error has spoilt. Code that raised it must not run.
    pub error_count: usize,
    /// The total length of the huge numbers that operators on literals have given so far.
    folded_bits: u64,
}

/// The body that is being built. A constant expression inside it is built as one of its own.
#[derive(Default)]
pub(crate) struct Code {
    pub locals: Arena<Local>,
    pub exprs: Arena<Expr>,
    /// The type that the function gives. `None` outside a function.
    pub result: Option<Ty>,
    pub adaptable: FxHashMap<ExprId, Adaptable>,
    inner_steps: FxHashSet<ExprId>,
}

impl Code {
    pub fn into_body(self, params: Vec<LocalId>, root: ExprId) -> Body {
        Body { params, locals: self.locals, exprs: self.exprs, root, inner_steps: self.inner_steps }
    }
}

impl<'a> Builder<'a> {
    pub fn new(db: &'a dyn Db, item: ItemId) -> Self {
        let (code, diagnostics) = Default::default();
        Builder { db, item, code, diagnostics, error_count: 0, folded_bits: 0 }
    }

    pub fn invalid(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Invalid, Ty::Unknown, span)
    }

    pub fn node(&mut self, kind: ExprKind, ty: Ty, span: Span) -> ExprId {
        self.error_count += usize::from(matches!(ty, Ty::Unknown));
        self.code.exprs.alloc(Expr { kind, ty, span })
    }

    pub fn known(&mut self, value: Value, ty: Ty, span: Span) -> ExprId {
        self.node(ExprKind::Value(value), ty, span)
    }

    /// A number whose type holds nothing else.
    pub fn literal(&mut self, number: impl Into<Number>, span: Span) -> ExprId {
        let number = number.into();
        self.known(Value::Int(number.clone()), Ty::exact(Interval::singleton(number)), span)
    }

    pub fn ty(&self, id: ExprId) -> &Ty {
        &self.code.exprs[id].ty
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.code.exprs[id].span
    }

    /// The type of a node that has been found to be an integer.
    pub fn int_ty(&self, id: ExprId) -> &IntTy {
        self.ty(id).as_int().expect("the operand was checked to be an integer")
    }

    pub fn as_known(&self, id: ExprId) -> Option<&Value> {
        if let ExprKind::Value(value) = &self.code.exprs[id].kind { Some(value) } else { None }
    }

    pub fn as_number(&self, id: ExprId) -> Option<&Number> {
        if let Value::Int(number) = self.as_known(id)? { Some(number) } else { None }
    }

    /// What an operation comes to if one of its operands has an error or never gives a value.
    pub fn cut_short(&mut self, operands: &[ExprId], span: Span) -> Option<ExprId> {
        let tys = || operands.iter().map(|&operand| self.ty(operand));
        if tys().any(|ty| matches!(ty, Ty::Unknown)) {
            return Some(self.invalid(span));
        }
        self.any_diverges(operands)
            .then(|| self.node(ExprKind::Block(operands.to_vec(), None), Ty::Never, span))
    }

    pub fn temporary(&mut self, ty: Ty, span: Span) -> LocalId {
        self.code.locals.alloc(Local { name: None, ty, mutable: false, span })
    }

    pub fn read(&mut self, local: LocalId, span: Span) -> ExprId {
        self.node(ExprKind::Local(local), self.code.locals[local].ty.clone(), span)
    }

    /// Adds a statement that evaluates `value`, and gives a node that reads the outcome.
    pub fn hold(&mut self, value: ExprId, statements: &mut Vec<ExprId>) -> ExprId {
        let span = self.span(value);
        let local = self.temporary(self.ty(value).clone(), span);
        statements.push(self.node(ExprKind::Let(local, value), Ty::Unit, span));
        self.read(local, span)
    }

    /// The statements and then `last`, which gives the value.
    pub fn sequence(&mut self, statements: Vec<ExprId>, last: ExprId, span: Span) -> ExprId {
        if statements.is_empty() {
            return last;
        }
        self.node(ExprKind::Block(statements, Some(last)), self.ty(last).clone(), span)
    }

    pub fn discarded(&mut self, value: ExprId) -> ExprId {
        match self.ty(value) {
            Ty::Unit | Ty::Never | Ty::Unknown => value,
            Ty::Interval => self.require_value(value),
            _ => self.node(ExprKind::Block(vec![value], None), Ty::Unit, self.span(value)),
        }
    }

    pub fn any_diverges(&self, nodes: &[ExprId]) -> bool {
        nodes.iter().any(|&node| matches!(self.ty(node), Ty::Never))
    }
}
