//! A function's nodes by their spans, so that wording all its checks takes linear time.

use ambit_hir::{Db, Span, ast};
use ambit_types::Instance;
use ambit_types::tree::{ArgumentValue, Expr, ExprId, ExprKind, LocalId, Place, Source};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default, PartialEq, Eq)]
pub(super) struct Index {
    /// Operands come before their nodes. The inner steps of built-in functions are left out.
    pub nodes: FxHashMap<Span, Vec<ExprId>>,
    /// The node that has a place.
    pub places: FxHashMap<Span, ExprId>,
    /// The `for` over a range that declares a variable.
    pub loops: FxHashMap<LocalId, ExprId>,
    /// The operator and the right side of an assignment.
    pub assignments: FxHashMap<Span, (Span, Span)>,
    /// The expressions that need brackets next to an operator.
    pub loose: FxHashSet<Span>,
}

#[salsa::tracked]
pub(super) fn index_of(db: &dyn Db, code: Instance) -> Index {
    let mut index = Index::default();
    let Some(body) = ambit_types::body(db, code) else { return index };
    for (id, expr) in body.exprs.iter().filter(|(id, _)| !body.inner_steps.contains(id)) {
        index.nodes.entry(expr.span).or_default().push(id);
        index.places.extend(places(expr).into_iter().map(|place| (place.span, id)));
        if let ExprKind::For { source: Source::Range { variable, .. }, .. } = expr.kind {
            index.loops.insert(variable, id);
        }
    }
    let syntax = code.item(db).syntax(db);
    for expr in syntax.exprs.values() {
        use ast::ExprKind::{Assign, Binary, Cast, Unary};
        match expr.kind {
            Assign { op_span, value, .. } => {
                index.assignments.extend([(expr.span, (op_span, syntax[value].span))])
            }
            Binary { .. } | Unary { .. } | Cast { .. } => index.loose.extend([expr.span]),
            _ => {}
        }
    }
    index
}

pub(super) fn places(expr: &Expr) -> Vec<&Place> {
    match &expr.kind {
        ExprKind::Assign(place, _)
        | ExprKind::Update { place, .. }
        | ExprKind::Mutate(_, place, _) => vec![place],
        ExprKind::AssignParts(places, _) => places.iter().collect(),
        ExprKind::Call { args, .. } => {
            Vec::from_iter(args.iter().filter_map(|argument| match &argument.value {
                ArgumentValue::Inout(place) => Some(place),
                ArgumentValue::Value(_) => None,
            }))
        }
        _ => Vec::new(),
    }
}
