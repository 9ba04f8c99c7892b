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
mod declared;
mod enums;
mod expr;
mod fields;
mod function;
mod generic;
mod index;
mod inference;
mod inout;
mod interval;
mod item;
mod key;
mod library;
mod literal;
mod loops;
mod matching;
mod member;
mod method;
mod names;
mod operator;
mod overloading;
mod pattern;
mod place;
mod scope;
mod statement;
mod trial;
mod tuple;
mod tuple_order;
mod type_expr;

use ambit_hir::{Db, ItemId, Resolver, Span, ast};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub(crate) use fields::field_flags;
pub(crate) use item::Remembered;

use crate::Instance;
use crate::annotations::Annotations;
use crate::build::Builder;
use crate::queries::{Findings, is_cyclic};
use crate::tree::ExprId;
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
    /// The instances of generics, and the literals, that the code names.
    instances: Vec<(Instance, Span)>,
    /// The outcome of inference for each call, by its span and its callee.
    inferred: FxHashMap<(Span, ItemId), (Option<Instance>, trial::Effects)>,
    /// For each condition that names a compile-time parameter, its value if it is constant.
    conditions: FxHashMap<ast::ExprId, (Option<bool>, trial::Effects)>,
    declared: declared::Declared,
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
    is_in_literal: bool,
    /// While the result of a function literal is sought, what it returns.
    returned: Option<Vec<ExprId>>,
}

impl<'a> Checker<'a> {
    pub fn new(db: &'a dyn Db, instance: Instance) -> Self {
        Self::taking_notes(db, instance, None)
    }

    fn taking_notes(db: &'a dyn Db, instance: Instance, annotations: Option<Annotations>) -> Self {
        let item = instance.item(db);
        let resolver = Resolver::new(db, item);
        let mut checker = Checker {
            db,
            instance,
            item,
            ast: resolver.syntax(),
            resolver,
            scope: scope::Scope::default(),
            context: Context::default(),
            b: Builder::new(db, item),
            annotations,
            instances: Vec::new(),
            inferred: FxHashMap::default(),
            conditions: FxHashMap::default(),
            declared: declared::Declared::default(),
        };
        if !matches!(instance, Instance::Literal(_)) {
            checker.declare_arguments();
        }
        checker
    }

    pub fn into_findings(self) -> Findings {
        // An argument that was checked on trial may have been reported for that too.
        let diagnostics = Vec::from_iter(IndexSet::<_>::from_iter(self.b.diagnostics));
        Findings { diagnostics, instances: self.instances, ..Findings::default() }
    }

    /// Whether a compile-time parameter is unknown. Such code never runs.
    fn is_open(&self) -> bool {
        !matches!(self.instance, Instance::Literal(_)) && self.instance.is_open(self.db)
    }

    fn syntax(&self, id: ast::ExprId) -> &'a ast::Expr {
        &self.ast[id]
    }

    /// The struct that the type is, if it has a condition.
    fn guarded_struct(&self, ty: &Ty) -> Option<Instance> {
        let &Ty::Struct(instance) = ty else { return None };
        instance.flags(self.db).has_condition.then_some(instance)
    }

    /// Whether a syntax error may have taken something from the lines of a span.
    fn is_damaged(&self, span: Span) -> bool {
        self.ast.has_errors && self.item.is_damaged_at(self.db, span)
    }

    /// Whether an error elsewhere may have cost a function its parameters, or a struct its fields.
    fn is_incomplete(&self, item: ItemId) -> bool {
        item.has_damaged_heading(self.db) || is_cyclic(self.db, item.into())
    }
}
