//! The names that a piece of an item mentions, from its syntax alone.

use ambit_hir::{Span, ast};

/// Each use of a name inside an expression.
pub(crate) fn names_in(syntax: &ast::Item, id: ast::ExprId) -> impl Iterator<Item = (&str, Span)> {
    nodes_in(syntax, id).filter_map(|node| match &node.kind {
        ast::ExprKind::Name(name) => Some((&**name, node.span)),
        _ => None,
    })
}

/// Those that nothing inside the expression is sure to declare. A name in the pattern of a `match`
/// is among them, as only the subject's type tells whether it binds.
pub(crate) fn free_names_in(syntax: &ast::Item, id: ast::ExprId) -> Vec<&str> {
    let mut declared = Vec::new();
    for node in nodes_in(syntax, id) {
        match &node.kind {
            ast::ExprKind::FunctionLiteral { params, body, .. } => {
                declared.extend(params.iter().map(|it| (&*it.name.text, syntax[*body].span)));
            }
            ast::ExprKind::For { first, second, body, .. } => {
                for pattern in [*first].into_iter().chain(*second) {
                    add_bound(syntax, pattern, syntax[*body].span, &mut declared);
                }
            }
            ast::ExprKind::Block { stmts, .. } => {
                for stmt in stmts {
                    let ast::Stmt::Binding(binding) = stmt else { continue };
                    let from = syntax[binding.value].span.end.min(node.span.end);
                    add_bound(
                        syntax,
                        binding.pattern,
                        Span::new(from, node.span.end),
                        &mut declared,
                    );
                }
            }
            _ => {}
        }
    }
    declared.sort_by_key(|&(name, _)| name);
    let is_free = |&(name, used): &(&str, Span)| {
        let from = declared.partition_point(|&(own, _)| own < name);
        let mut alike = declared[from..].iter().take_while(|&&(own, _)| own == name);
        !alike.any(|(_, visible)| visible.start <= used.start && used.end <= visible.end)
    };
    names_in(syntax, id).filter(is_free).map(|(name, _)| name).collect()
}

fn add_bound<'a>(
    syntax: &'a ast::Item,
    pattern: ast::PatternId,
    visible: Span,
    declared: &mut Vec<(&'a str, Span)>,
) {
    match &syntax[pattern].kind {
        ast::PatternKind::Binding(name) => declared.push((&name.text, visible)),
        ast::PatternKind::Tuple(parts) => {
            parts.iter().for_each(|&part| add_bound(syntax, part, visible, declared));
        }
        _ => {}
    }
}

/// An expression's nodes are those just before it in the arena.
fn nodes_in(syntax: &ast::Item, id: ast::ExprId) -> impl Iterator<Item = &ast::Expr> {
    let start = syntax[id].span.start;
    let backwards = (0..=id.into_raw().into_u32()).rev();
    let nodes = backwards.map(|index| &syntax[ast::ExprId::from_raw(index.into())]);
    nodes.take_while(move |it| it.span.end >= start).filter(move |it| it.span.start >= start)
}
