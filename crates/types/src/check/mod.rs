//! The checker: from the syntax of one item to its typed tree and diagnostics.
//!
//! It is bidirectional: [`Checker::expr`] infers a type, and passes an expected one down to the
//! literals and branches that can use it; [`Checker::check`] then stores the value into that type.
//! There are no type variables. In `let xs: List(u8) = [1, if c { 2 } else { n }]` the literal
//! learns that it is a list, and each branch is stored into `u8` by itself, so only `n` gets a check.
//! See Pierce and Turner, "Local Type Inference" (2000).
//!
//! This module walks syntax and keeps scopes. The [`Builder`] types the operations and makes the nodes.

mod argument;
mod array;
mod builtin;
mod call;
mod compare;
mod constant;
mod control;
mod convert;
mod coverage;
mod enums;
mod expr;
mod index;
mod inout;
mod interval;
mod item;
mod key;
mod loops;
mod matching;
mod member;
mod names;
mod operator;
mod pattern;
mod place;
mod scope;
mod statement;
mod tuple;
mod type_expr;

use ambit_hir::{Db, Diagnostic, ItemId, ItemSpan, Resolver, Span, ast};

pub(crate) use item::Remembered;

use crate::Instance;
use crate::annotations::Annotations;
use crate::build::Builder;
use crate::queries::is_cyclic;
use crate::ty::Ty;

pub(crate) struct Checker<'a> {
    db: &'a dyn Db,
    instance: Instance,
    /// The declaration of the instance.
    item: ItemId,
    ast: &'a ast::Item,
    resolver: Resolver<'a>,
    scope: scope::Scope<'a>,
    context: Context<'a>,
    b: Builder<'a>,
    /// Only an editor asks for these.
    annotations: Option<Annotations>,
}

/// What lies around the expression at hand, within its body or its constant expression.
#[derive(Default)]
struct Context<'a> {
    /// How many constant expressions lie around this code.
    level: u32,
    /// For each enclosing loop, whether it has a `break`.
    loops: Vec<bool>,
    /// Variables of the enclosing code whose values this constant would need.
    outer_reads: Vec<(&'a str, Span, scope::Variable)>,
}

impl<'a> Checker<'a> {
    pub fn new(db: &'a dyn Db, instance: Instance) -> Self {
        let item = instance.item(db);
        let resolver = Resolver::new(db, item);
        Checker {
            db,
            instance,
            item,
            ast: resolver.syntax(),
            resolver,
            scope: scope::Scope::default(),
            context: Context::default(),
            b: Builder::new(db, item),
            annotations: None,
        }
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic<ItemSpan>> {
        self.b.diagnostics
    }

    fn syntax(&self, id: ast::ExprId) -> &'a ast::Expr {
        &self.ast[id]
    }

    /// The struct that the type is, if it has a condition.
    fn guarded_struct(&self, ty: &Ty) -> Option<Instance> {
        let &Ty::Struct(instance) = ty else { return None };
        instance.item(self.db).flags(self.db).has_condition.then_some(instance)
    }

    /// Whether a syntax error may have taken something from the lines of a span.
    fn is_damaged(&self, span: Span) -> bool {
        self.ast.has_errors && self.item.is_damaged_at(self.db, span)
    }

    /// Whether an error elsewhere may have cost a function its parameters, or a struct its fields.
    fn is_incomplete(&self, item: ItemId) -> bool {
        item.has_damaged_heading(self.db) || is_cyclic(self.db, item)
    }
}
