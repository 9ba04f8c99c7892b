//! Patterns are nodes of their own, with expressions only for their constants.

use ambit_syntax::ast::{ExprKind, Item, PatternId, PatternKind};

fn shape(item: &Item, id: PatternId) -> String {
    let shapes = |all: &[PatternId], between| {
        Vec::from_iter(all.iter().map(|&one| shape(item, one))).join(between)
    };
    match &item[id].kind {
        PatternKind::Wildcard => "wildcard".into(),
        PatternKind::Constant(_) => "constant".into(),
        PatternKind::Name(_) => "name".into(),
        PatternKind::Binding(_) => "binding".into(),
        PatternKind::Call { parts, .. } => format!("call({})", shapes(parts, ", ")),
        PatternKind::Tuple(parts) => format!("({})", shapes(parts, ", ")),
        PatternKind::Range { .. } => "range".into(),
        PatternKind::Or(all) => shapes(all, " | "),
    }
}

/// The shape of the pattern, and how many `or`s, ranges and `_`s are left among the expressions.
fn parsed(pattern: &str) -> (String, usize) {
    let parse = ambit_syntax::parse(&format!("const A = match x {{ {pattern} => 0 }}"));
    assert_eq!(parse.diagnostics, []);
    let item = &parse.file.items[0].item;
    let (whole, _) = item.patterns.iter().next_back().unwrap();
    let left = item.exprs.values().filter(|expr| match &expr.kind {
        ExprKind::Name(name) => &**name == "_",
        ExprKind::Binary { op, .. } => op.spelling() == "or",
        kind => matches!(kind, ExprKind::Range { .. }),
    });
    (shape(item, whole), left.count())
}

#[test]
fn alternatives_are_flat_and_leave_no_expression() {
    let expected = "call(constant) | range | range | wildcard";
    assert_eq!(parsed("f(1) or (2...3 or ..<0) or _"), (expected.into(), 0));
}

#[test]
fn what_stands_inside_a_constant_stays_an_expression() {
    assert_eq!(parsed("(1 or 2) + 4"), ("constant".into(), 1));
    assert_eq!(parsed("(1 or 2)...9"), ("range".into(), 1));
}

#[test]
fn a_tuple_leaves_no_expression() {
    assert_eq!(parsed("(a, (_, 1 or 2...))"), ("(name, (wildcard, constant | range))".into(), 0));
}

#[test]
fn what_may_be_a_call_keeps_its_arguments() {
    assert_eq!(parsed("f(a, _, 1 or 2...)"), ("call(name, wildcard, constant | range)".into(), 3));
}
