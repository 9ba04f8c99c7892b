//! Patterns are nodes of their own, with expressions only for their constants.

use ambit_syntax::ast::{ExprKind, Item, PatternId, PatternKind};

fn shape(item: &Item, id: PatternId) -> String {
    match &item[id].kind {
        PatternKind::Wildcard => "wildcard".into(),
        PatternKind::Constant(_) => "constant".into(),
        PatternKind::Range { .. } => "range".into(),
        PatternKind::Or(all) => Vec::from_iter(all.iter().map(|&one| shape(item, one))).join(" | "),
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
    let expected = "constant | range | range | wildcard";
    assert_eq!(parsed("f(1) or (2...3 or ..<0) or _"), (expected.into(), 0));
}

#[test]
fn what_stands_inside_a_constant_stays_an_expression() {
    assert_eq!(parsed("(1 or 2) + 4"), ("constant".into(), 1));
    assert_eq!(parsed("(1 or 2)...9"), ("range".into(), 1));
}
