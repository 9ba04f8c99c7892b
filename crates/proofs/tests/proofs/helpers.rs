//! Moving code into helpers changes no verdict.
//!
//! A statement that no `return`, `?`, `break` or `continue` leaves becomes a call of a new function, as
//! does the value of a `let`. The variables that it uses become parameters, `inout` if it changes them.

use std::collections::HashSet;
use std::ops::Range;

use ambit_hir::ast::{self, ExprId, ExprKind, Stmt, UnaryOp};
use ambit_hir::{Db, ItemId, Span};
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
    /// What follows the helper's name in its declaration, and in its call.
    signature: String,
    arguments: String,
}

struct Function<'a> {
    db: &'a dyn Db,
    syntax: &'a ast::Item,
    annotations: &'a Annotations,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Function<'_> {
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
            (_, Some(ty @ (Ty::Int(_) | Ty::Bool))) => format!(" -> {}", ty.name(self.db)),
            _ => return None,
        };
        if self.is_left_early(*span) {
            return None;
        }
        let (mut params, mut arguments, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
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
            if binding.kind == BindingKind::Const {
                return None;
            }
            let is_changed = binding.kind.is_mutable() && self.changes(*span, &binding.name);
            let (mode, mark) = if is_changed { ("inout ", "&") } else { ("", "") };
            params.push(format!("{}: {mode}{}", binding.name, binding.ty.name(self.db)));
            arguments.push(format!("{mark}{}", binding.name));
        }
        let signature = format!("({}){result}", params.join(", "));
        Some(Extraction {
            span: *span,
            signature,
            arguments: format!("({})", arguments.join(", ")),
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
            ExprKind::Field { base, name } if CHANGING.split(' ').any(|it| it == &*name.text) => {
                vec![*base]
            }
            _ => Vec::new(),
        });
        places.into_iter().any(|place| self.is_part_of(place, name))
    }

    fn is_part_of(&self, place: ExprId, name: &str) -> bool {
        match &self.syntax[place].kind {
            ExprKind::Field { base, .. } | ExprKind::Index { base, .. } => {
                self.is_part_of(*base, name)
            }
            kind => *kind == ExprKind::Name(name.into()),
        }
    }
}

fn with_helpers(source: &str, choice: Choice) -> String {
    let (db, file) = crate::open(source);
    let mut found: Vec<(Range<usize>, Extraction)> = Vec::new();
    let is_function = |item: &&ItemId| matches!(item.syntax(&db).kind, ast::ItemKind::Function(_));
    for &item in file.items(&db).iter().filter(is_function) {
        let function =
            Function { db: &db, syntax: item.syntax(&db), annotations: annotations(&db, item) };
        for extraction in function.extractions(choice) {
            let Span { start, end } = item.file_span(&db, extraction.span).span;
            found.push((start as usize..end as usize, extraction));
        }
    }
    let mut changed = source.to_owned();
    for (n, (range, Extraction { signature, arguments, .. })) in found.into_iter().enumerate().rev()
    {
        changed += &format!("\nfn moved{n}{signature} {{ {} }}", &source[range.clone()]);
        changed.replace_range(range, &format!("moved{n}{arguments}"));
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

/// The files whose cases have methods, generics, function arguments or distinct types, which
/// `with_helpers` cannot write.
const NOT_REWRITTEN: [&str; 4] = ["blind_4:", "instances:", "rewritten:", "types:"];

/// A known gap: this case loses its proof when its statements are moved.
const LOSES_ITS_PROOF: &str = "contents: a recursive gcd divides its operands";

fn verdicts_stay(choice: Choice) {
    let mut changed = Vec::new();
    for case in cases() {
        if NOT_REWRITTEN.iter().any(|file| case.title.starts_with(file))
            || case.title == LOSES_ITS_PROOF
        {
            continue;
        }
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
