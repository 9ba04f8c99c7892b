//! The checker: from the syntax of one item to its typed tree and diagnostics.
//!
//! An expression with a mistake gets the type `Unknown`, about which nothing more is reported.

mod argument;
mod arithmetic;
mod array;
mod call;
mod compare;
mod constant;
mod control;
mod convert;
mod expr;
mod float;
mod hashing;
mod inout;
mod interval;
mod item;
mod join;
mod loops;
mod matching;
mod member;
mod mismatch;
mod names;
mod operator;
mod place;
mod routine;
mod scope;
mod statement;
mod store;
mod type_expr;

use ambit_hir::{Db, Diagnostic, ItemId, ItemSpan, Mentions, Severity, Span, ast};
use ambit_interval::{Interval, Number};
use la_arena::Arena;
use rustc_hash::FxHashMap;

pub(crate) use item::Remembered;

use crate::Instance;
use crate::annotations::Annotations;
use crate::queries::is_cyclic;
use crate::tree::{Body, Expr, ExprId, ExprKind, Local, LocalId};
use crate::ty::{IntTy, Ty};
use crate::value::Value;

/// Past this many in one item, further diagnostics tell nothing new.
const MAX_DIAGNOSTICS: usize = 100;

pub(crate) struct Checker<'a> {
    db: &'a dyn Db,
    instance: Instance,
    /// The declaration of the instance.
    item: ItemId,
    ast: &'a ast::Item,
    mentions: &'a Mentions,
    scope: scope::Scope<'a>,
    code: Code<'a>,
    diagnostics: Vec<Diagnostic<ItemSpan>>,
    /// Counts errors, and uses of what an error has spoilt. Code that raised it must not run.
    flaws: usize,
    /// The total length of the huge numbers that operators on literals have given so far.
    folded_bits: u64,
    /// Only an editor asks for these.
    annotations: Option<Annotations>,
}

/// The body that is being built. A constant expression inside it is built as one of its own.
#[derive(Default)]
struct Code<'a> {
    locals: Arena<Local>,
    exprs: Arena<Expr>,
    /// How many constant expressions lie around this code.
    level: u32,
    /// `None` outside a function.
    result: Option<Ty>,
    /// For each enclosing loop, whether it has a `break`.
    loops: Vec<bool>,
    adaptable: FxHashMap<ExprId, float::Adaptable>,
    /// Variables of the enclosing code whose values this constant would need.
    outer_reads: Vec<(&'a str, Span, scope::Variable)>,
    accesses: inout::Accesses,
}

impl<'a> Checker<'a> {
    pub fn new(db: &'a dyn Db, instance: Instance) -> Self {
        let item = instance.item(db);
        Checker {
            db,
            instance,
            item,
            ast: item.syntax(db),
            mentions: item.mentions(db),
            scope: scope::Scope::default(),
            code: Code::default(),
            diagnostics: Vec::new(),
            flaws: 0,
            folded_bits: 0,
            annotations: None,
        }
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic<ItemSpan>> {
        self.diagnostics
    }

    fn syntax(&self, id: ast::ExprId) -> &'a ast::Expr {
        &self.ast[id]
    }

    /// The source under a span, as a hint quotes it. Long code is left out.
    fn quote(&self, span: Span) -> &'a str {
        let text = self.item.text(self.db, span);
        if text.len() > 60 || text.contains('\n') { "…" } else { text }
    }

    /// A type's name for a message.
    fn spell(&self, ty: &Ty) -> String {
        ty.short_name(self.db)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let item = self.item;
        self.report_across_items(diagnostic.map_spans(|span| item.at(span)));
    }

    fn report_across_items(&mut self, diagnostic: Diagnostic<ItemSpan>) {
        self.flaws += usize::from(diagnostic.is_error());
        if !self.has_said_enough(diagnostic.severity) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Warnings leave room for errors, so that a refused item always says why.
    fn has_said_enough(&self, severity: Severity) -> bool {
        let room = if severity == Severity::Error { MAX_DIAGNOSTICS } else { MAX_DIAGNOSTICS / 2 };
        self.diagnostics.len() >= room
    }

    /// Whether a syntax error may have taken something from the lines of a span.
    fn is_damaged(&self, span: Span) -> bool {
        self.ast.has_errors && self.item.is_damaged_at(self.db, span)
    }

    /// Whether an error elsewhere may have cost a function its parameters, or a struct its fields.
    fn is_incomplete(&self, item: ItemId) -> bool {
        item.has_damaged_heading(self.db) || is_cyclic(self.db, item)
    }

    /// Reports that something is absent, unless another error may be the cause.
    fn report_unless(&mut self, is_explained: bool, diagnostic: Diagnostic) {
        if is_explained {
            self.flaws += 1;
        } else {
            self.report(diagnostic);
        }
    }

    /// Reports an error and gives a node to stand for the faulty code.
    fn fail(&mut self, diagnostic: Diagnostic) -> ExprId {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        self.invalid(span)
    }

    /// Reports an error and gives up on what was being worked out.
    fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    fn invalid(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Invalid, Ty::Unknown, span)
    }

    fn node(&mut self, kind: ExprKind, ty: Ty, span: Span) -> ExprId {
        self.flaws += usize::from(ty == Ty::Unknown);
        self.code.exprs.alloc(Expr { kind, ty, span })
    }

    fn known(&mut self, value: Value, ty: Ty, span: Span) -> ExprId {
        self.node(ExprKind::Value(value), ty, span)
    }

    /// A number whose type holds nothing else.
    fn literal(&mut self, number: impl Into<Number>, span: Span) -> ExprId {
        let number = number.into();
        self.known(Value::Int(number.clone()), Ty::exact(Interval::singleton(number)), span)
    }

    fn ty(&self, id: ExprId) -> &Ty {
        &self.code.exprs[id].ty
    }

    fn span(&self, id: ExprId) -> Span {
        self.code.exprs[id].span
    }

    /// The type of a node that has been found to be an integer.
    fn int_ty(&self, id: ExprId) -> &IntTy {
        self.ty(id).as_int().expect("the operand was checked to be an integer")
    }

    fn as_known(&self, id: ExprId) -> Option<&Value> {
        if let ExprKind::Value(value) = &self.code.exprs[id].kind { Some(value) } else { None }
    }

    fn as_number(&self, id: ExprId) -> Option<&Number> {
        if let Value::Int(number) = self.as_known(id)? { Some(number) } else { None }
    }

    /// What an operation comes to if one of its operands has a mistake or never gives a value.
    fn cut_short(&mut self, operands: &[ExprId], span: Span) -> Option<ExprId> {
        let has = |ty: Ty| operands.iter().any(|&operand| *self.ty(operand) == ty);
        if has(Ty::Unknown) {
            return Some(self.invalid(span));
        }
        has(Ty::Never).then(|| self.node(ExprKind::Block(operands.to_vec(), None), Ty::Never, span))
    }

    fn temporary(&mut self, ty: Ty, span: Span) -> LocalId {
        self.code.locals.alloc(Local { name: None, ty, mutable: false, span })
    }

    fn read(&mut self, local: LocalId, span: Span) -> ExprId {
        self.node(ExprKind::Local(local), self.code.locals[local].ty.clone(), span)
    }

    /// Adds a statement that evaluates `value`, and gives a node that reads the outcome.
    fn hold(&mut self, value: ExprId, statements: &mut Vec<ExprId>) -> ExprId {
        let span = self.span(value);
        let local = self.temporary(self.ty(value).clone(), span);
        statements.push(self.node(ExprKind::Let(local, value), Ty::Unit, span));
        self.read(local, span)
    }

    /// The statements and then `last`, which gives the value.
    fn sequence(&mut self, statements: Vec<ExprId>, last: ExprId, span: Span) -> ExprId {
        if statements.is_empty() {
            return last;
        }
        self.node(ExprKind::Block(statements, Some(last)), self.ty(last).clone(), span)
    }
}

impl Code<'_> {
    fn into_body(self, params: Vec<LocalId>, root: ExprId) -> Body {
        Body { params, locals: self.locals, exprs: self.exprs, root }
    }
}

/// Runs `work` with stack to spare. A flat chain in the source is a deep recursion here.
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}

/// `a`, `a and b`, or `a, b and c`, each in backquotes.
fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut names: Vec<_> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST + 1 {
        let more = names.split_off(MOST).len();
        names.push(format!("{more} more"));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// `1 argument`, `2 arguments`.
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
