//! Moving code into helpers changes no verdict.
//!
//! A statement that no `return`, `?`, `break` or `continue` leaves becomes a call of a new function, as
//! does the value of a `let`. The variables that it uses become parameters, `inout` if it changes them.
//! A method's helpers are methods, and a generic's take its compile-time parameters.

use std::collections::HashSet;
use std::ops::Range;

use ambit_hir::ast::{self, ExprId, ExprKind, Stmt, UnaryOp};
use ambit_hir::{Db, Span};
use ambit_proofs::{Demand, diagnostics};
use ambit_types::annotations::{Annotations, BindingKind, Definition, annotations};
use ambit_types::ty::Ty;

use crate::cases::cases;

/// The built-in methods that change their receiver.
const CHANGING: &str = "push pop clear remove extend extend_within insert truncate resize reserve \
    fill swap reverse copy_from copy_within sort sort_by";

/// Which to move, of pieces of code that lie inside each other.
#[derive(Clone, Copy, Debug)]
enum Choice {
    Outermost,
    Innermost,
}

struct Extraction {
    span: Span,
    /// What stands before and after the helper's name, in its declaration and in its call.
    declaration: (String, String),
    call: (&'static str, String),
}

struct Function<'a> {
    db: &'a dyn Db,
    syntax: &'a ast::Item,
    declared: &'a ast::Function,
    /// The item's source.
    text: &'a str,
    annotations: &'a Annotations,
    /// The methods that change their receiver.
    changing: &'a HashSet<&'a str>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Whether source can name the type. It cannot name that of `price * 2` for a distinct `price`.
fn can_be_written(ty: &Ty) -> bool {
    let is_derived = |ty: &Ty| ty.distinct().is_some_and(|name| Ty::Int(name.declared()) != *ty);
    !ty.has_unknown() && !ty.any(&is_derived)
}

fn in_parentheses(parts: &[String]) -> String {
    format!("({})", parts.join(", "))
}

impl Function<'_> {
    fn written(&self, expr: ExprId) -> &str {
        let Span { start, end } = self.syntax[expr].span;
        &self.text[start as usize..end as usize]
    }

    fn extractions(&self, choice: Choice) -> Vec<Extraction> {
        let mut all = Vec::new();
        for expr in self.syntax.exprs.values() {
            let ExprKind::Block { stmts, tail } = &expr.kind else { continue };
            let code = stmts.iter().filter_map(|statement| match statement {
                Stmt::Binding(binding) if binding.kind == ast::BindingKind::Let => {
                    Some(binding.value)
                }
                Stmt::Binding(_) => None,
                Stmt::Expr(expr) => Some(*expr),
            });
            all.extend(code.chain(*tail).filter_map(|expr| self.extraction(expr)));
        }
        all.sort_by_key(|found| (found.span.start, found.span.end));
        all.dedup_by_key(|found| found.span);
        let spans: Vec<Span> = all.iter().map(|found| found.span).collect();
        all.retain(|Extraction { span, .. }| {
            spans.iter().filter(|other| *other != span).all(|&other| match choice {
                Choice::Outermost => !holds(other, *span),
                Choice::Innermost => !holds(*span, other),
            })
        });
        all
    }

    fn extraction(&self, expr: ExprId) -> Option<Extraction> {
        let ast::Expr { kind, span } = &self.syntax[expr];
        let ty = self.annotations.types.iter().rev().find(|(typed, _)| typed == span);
        let result = match (kind, ty.map(|(_, ty)| ty)) {
            (ExprKind::Assign { .. }, _) | (_, Some(Ty::Unit)) => String::new(),
            // The type that is expected of a choice reaches into its branches.
            (ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Block { .. }, _) => {
                return None;
            }
            (_, Some(ty @ (Ty::Int(_) | Ty::Bool))) if can_be_written(ty) => {
                format!(" -> {}", ty.name(self.db))
            }
            _ => return None,
        };
        if self.is_left_early(*span) {
            return None;
        }
        let (mut params, mut arguments, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let (mut generics, mut given, mut receiver) = (Vec::new(), Vec::new(), "Self.");
        for ast::GenericParam { name, ty } in &self.syntax.generics {
            let ty = ty.map(|ty| format!(": {}", self.written(ty))).unwrap_or_default();
            generics.push(format!("{}{ty}", name.text));
            given.push(name.text.to_string());
        }
        let body = self.syntax[self.declared.body?].span;
        for binding in
            self.annotations.bindings.iter().filter(|found| !holds(*span, found.declared))
        {
            let is_use = |(at, definition): &(Span, Definition)| {
                holds(*span, *at)
                    && matches!(definition, Definition::Binding(found) if found.span == binding.declared)
            };
            // A `where` declares the parameters a second time.
            if !self.annotations.references.iter().any(is_use) || !seen.insert(binding.declared) {
                continue;
            }
            match binding.kind {
                BindingKind::Const if holds(body, binding.declared) => return None,
                BindingKind::Const | BindingKind::Type => continue,
                _ => {}
            }
            let is_changed = binding.kind.is_mutable() && self.changes(*span, &binding.name);
            // An `inout [T]` can change the elements, but cannot replace the view.
            if is_changed && binding.kind == BindingKind::Var && matches!(binding.ty, Ty::View(_)) {
                return None;
            }
            let (mode, mark) = if is_changed { ("inout ", "&") } else { ("", "") };
            if &*binding.name == "self" {
                params.insert(0, format!("{mode}self"));
                receiver = "self.";
                continue;
            }
            let param = self.declared.params.iter().find(|own| own.name.span == binding.declared);
            let ty = match param {
                Some(param) => self.written(param.ty).to_owned(),
                None if can_be_written(&binding.ty) => binding.ty.name(self.db),
                None => {
                    generics.push(format!("Inferred{}", generics.len()));
                    generics[generics.len() - 1].clone()
                }
            };
            params.push(format!("{}: {mode}{ty}", binding.name));
            arguments.push(format!("{mark}{}", binding.name));
        }
        let if_any = |parts: &[String]| match parts {
            [] => String::new(),
            _ => in_parentheses(parts),
        };
        let owner = self.declared.method.as_ref().map(|method| self.written(method.ty));
        Some(Extraction {
            span: *span,
            declaration: (
                owner.map(|owner| format!("{owner}.")).unwrap_or_default(),
                if_any(&generics) + &in_parentheses(&params) + &result,
            ),
            call: (owner.map_or("", |_| receiver), if_any(&given) + &in_parentheses(&arguments)),
        })
    }

    fn within(&self, span: Span) -> impl Iterator<Item = &ast::Expr> {
        self.syntax.exprs.values().filter(move |expr| holds(span, expr.span))
    }

    fn is_left_early(&self, span: Span) -> bool {
        let is_loop =
            |expr: &&ast::Expr| matches!(expr.kind, ExprKind::While { .. } | ExprKind::For { .. });
        self.within(span).any(|expr| match expr.kind {
            ExprKind::Return(_) | ExprKind::Try(_) => true,
            ExprKind::Break | ExprKind::Continue => {
                !self.within(span).filter(is_loop).any(|around| holds(around.span, expr.span))
            }
            _ => false,
        })
    }

    fn changes(&self, span: Span, name: &str) -> bool {
        use UnaryOp::*;
        let places = self.within(span).flat_map(|expr| match &expr.kind {
            ExprKind::Assign { place, .. } => vec![*place],
            ExprKind::Unary {
                op: PreIncrement | PreDecrement | PostIncrement | PostDecrement,
                operand,
            } => vec![*operand],
            ExprKind::Call { args, .. } => {
                args.iter().filter(|arg| arg.inout.is_some()).map(|arg| arg.value).collect()
            }
            ExprKind::Field { base, name } if self.changing.contains(&*name.text) => vec![*base],
            _ => Vec::new(),
        });
        places.into_iter().any(|place| self.is_part_of(place, name))
    }

    fn is_part_of(&self, place: ExprId, name: &str) -> bool {
        match &self.syntax[place].kind {
            ExprKind::Field { base, .. } | ExprKind::Index { base, .. } => {
                self.is_part_of(*base, name)
            }
            ExprKind::Tuple(parts) => parts.iter().any(|&part| self.is_part_of(part, name)),
            kind => *kind == ExprKind::Name(name.into()),
        }
    }
}

fn with_helpers(source: &str, choice: Choice) -> String {
    let (db, file) = crate::open(source);
    let mut found: Vec<(Range<usize>, Extraction)> = Vec::new();
    let functions = file.items(&db).iter().filter_map(|&item| match &item.syntax(&db).kind {
        ast::ItemKind::Function(declared) => Some((item, declared)),
        _ => None,
    });
    let own_changing = functions.clone().filter(|(_, declared)| {
        declared.method.as_ref().is_some_and(|method| method.has_self)
            && declared.params[0].is_inout
    });
    let changing =
        &own_changing.map(|(item, _)| item.name(&db)).chain(CHANGING.split(' ')).collect();
    for (item, declared) in functions {
        let (syntax, annotations) = (item.syntax(&db), annotations(&db, item));
        let text = &source[item.file_span(&db, Span { start: 0, end: 0 }).span.start as usize..];
        let function = Function { db: &db, syntax, declared, text, annotations, changing };
        for extraction in function.extractions(choice) {
            let Span { start, end } = item.file_span(&db, extraction.span).span;
            found.push((start as usize..end as usize, extraction));
        }
    }
    let mut changed = source.to_owned();
    for (n, (range, Extraction { declaration, call, .. })) in found.into_iter().enumerate().rev() {
        let ((owner, signature), (receiver, arguments)) = (declaration, call);
        changed += &format!("\nfn {owner}moved{n}{signature} {{ {} }}", &source[range.clone()]);
        changed.replace_range(range, &format!("{receiver}moved{n}{arguments}"));
    }
    changed
}

#[test]
fn statements_and_values_are_moved() {
    let source = "fn f(xs: [u8]) { var n = 0; for x in xs { let y = x + 1; n += y }; return }";
    assert_eq!(
        with_helpers(source, Choice::Outermost),
        "fn f(xs: [u8]) { var n = 0; moved0(xs, &n); return }
fn moved0(xs: [u8], n: inout Int) { for x in xs { let y = x + 1; n += y } }"
    );
    assert_eq!(
        with_helpers(source, Choice::Innermost),
        "fn f(xs: [u8]) { var n = 0; for x in xs { let y = moved0(x); moved1(&n, y) }; return }
fn moved1(n: inout Int, y: integer(1...256)) { n += y }
fn moved0(x: u8) -> integer(1...256) { x + 1 }"
    );
}

#[test]
fn a_generic_method_gets_generic_methods() {
    let source = "struct Pile(T) { items: List(T) }
fn Pile(T).add(N: u8)(inout self, x: T) { let y = x; for _ in 0..<N { self.items[0] = y }; return }";
    assert_eq!(
        with_helpers(source, Choice::Innermost),
        "struct Pile(T) { items: List(T) }
fn Pile(T).add(N: u8)(inout self, x: T) { let y = x; for _ in 0..<N { self.moved0(N)(y) }; return }
fn Pile(T).moved0(N: u8, Inferred1)(inout self, y: Inferred1) { self.items[0] = y }"
    );
}

fn verdicts_stay(choice: Choice) {
    let mut changed = Vec::new();
    for case in cases() {
        let source = with_helpers(&case.source, choice);
        let (db, file) = crate::open(&source);
        let errors = ambit_types::file_diagnostics(&db, file);
        if let Some(error) = errors.iter().find(|found| found.is_error()) {
            changed.push(format!("{}: does not compile: {}", case.title, error.message));
        } else if diagnostics(&db, file, Demand::Declared).iter().any(|found| found.is_error())
            == case.proved
        {
            let verdict = if case.proved { "is refused" } else { "is WRONGLY PROVED" };
            changed.push(format!("{} {verdict}:\n{source}", case.title));
        }
    }
    assert!(changed.is_empty(), "{}", changed.join("\n"));
}

#[test]
fn whole_loops_and_branches_can_be_moved() {
    verdicts_stay(Choice::Outermost);
}

#[test]
fn each_small_statement_can_be_moved() {
    verdicts_stay(Choice::Innermost);
}
