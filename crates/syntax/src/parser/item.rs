//! The items at the top level of a file.

use chumsky::prelude::*;
use chumsky::span::SimpleSpan;

use super::builder::{Builder, node};
use super::recovery::{
    always, close, item_end, missing, position, required_name, skip_blank_lines, skip_to_item,
};
use super::{
    Boxed, Context, Grammar, Rule, before, function, literal, matched, members, open, stmt, token,
};
use crate::ast::{
    BindingKind, ExprId, ExprKind, Function, GenericParam, Item, ItemKind, Linkage, Name,
};
use crate::token::{Bracket, Kind, Modifier};
use crate::{Diagnostic, Span, SyntaxError};

/// Each item comes with its offset.
pub(super) fn items<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<(u32, Item)>> {
    let start = always(|input| {
        let at = position(input);
        input.state().item_start = input.state().token_span(at).start;
    });
    let modifiers = select! { Kind::Modifier(modifier) => modifier }.repeated().collect::<Vec<_>>();
    let item = start.ignore_then(modifiers).then(declaration(grammar)).map_with(
        |(modifiers, declaration), context| {
            let tokens = context.span();
            assemble(context.state(), tokens, &modifiers, declaration)
        },
    );
    let entry =
        item.then_ignore(always(item_end)).map(Some).or(always(skip_to_item).map(|()| None));
    let entries = before(|_| true).ignore_then(entry).repeated().collect::<Vec<_>>();
    always(skip_blank_lines)
        .ignore_then(entries)
        .map(|entries| entries.into_iter().flatten().collect())
        .boxed()
}

pub(super) fn bare_statements<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<(u32, Item)>> {
    let into_item = |body, context: &mut Context<'a, '_>| {
        let exprs = std::mem::take(&mut context.state().exprs);
        let (name, len) = (Name { text: "".into(), span: Span::at(0) }, matched(context).end);
        vec![(
            0,
            Item {
                name,
                generics: Vec::new(),
                kind: ItemKind::Test { params: Vec::new(), body },
                is_pub: false,
                docs: None,
                len,
                has_errors: false,
                exprs,
                patterns: std::mem::take(&mut context.state().patterns),
            },
        )]
    };
    stmt::statements(grammar).map_with(node).map_with(into_item).boxed()
}

/// An item without its modifiers.
struct Declaration {
    name: Name,
    generics: Vec<GenericParam>,
    kind: ItemKind,
}

fn declaration<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Declaration> {
    let named = |keyword| just(keyword).ignore_then(required_name("a name"));
    let titled = |keyword| just(keyword).ignore_then(title());

    let aliased = just(Kind::Assign(None))
        .ignore_then(just(Kind::Distinct).or_not().then(grammar.ty.clone()))
        .or(missing("`=` and a type").map(|ty| (None, ty)))
        .map(|(distinct, ty)| ItemKind::TypeAlias { ty, is_distinct: distinct.is_some() });
    let record = members::fields(grammar)
        .then(function::condition(grammar).or_not())
        .map(|(fields, condition)| ItemKind::Struct { fields, condition });
    let variants = members::variants(grammar).map(|variants| ItemKind::Enum { variants });
    let of_type = |keyword, definition: Boxed<'a, ItemKind>| {
        let generics = function::generic_params(grammar).or_not().map(Option::unwrap_or_default);
        group((named(keyword), generics, definition))
    };
    let function = just(Kind::Fn)
        .ignore_then(function::function(grammar))
        .map(|(name, generics, function)| (name, generics, ItemKind::Function(function)));
    let generic = choice((
        function,
        of_type(Kind::Type, aliased.boxed()),
        of_type(Kind::Struct, record.boxed()),
        of_type(Kind::Enum, variants.boxed()),
    ));

    let inputs = function::params(grammar)
        .map_with(|params, context| function::settle_self(context.state(), params, None));
    let test = inputs.or_not().then(stmt::body(grammar));
    let plain = choice((
        named(Kind::Binding(BindingKind::Const))
            .then(stmt::initialiser(grammar).map(|(ty, value)| ItemKind::Const { ty, value })),
        named(Kind::Error).then(members::parts(grammar).map(|parts| ItemKind::Error { parts })),
        import(),
        titled(Kind::Test).then(
            test.map(|(params, body)| ItemKind::Test { params: params.unwrap_or_default(), body }),
        ),
        titled(Kind::Bench).then(stmt::body(grammar).map(|body| ItemKind::Bench { body })),
    ));
    generic
        .map(|(name, generics, kind)| Declaration { name, generics, kind })
        .or(plain.map(|(name, kind)| Declaration { name, generics: Vec::new(), kind }))
        .boxed()
}

fn import<'a>() -> impl Rule<'a, (Name, ItemKind)> {
    let path = required_name("a module").separated_by(just(Kind::Dot)).collect::<Vec<_>>();
    let alias = just(Kind::As).ignore_then(required_name("a name"));
    just(Kind::Import).ignore_then(path).then(alias.or_not()).map(|(path, alias)| {
        let name = alias.or_else(|| path.last().cloned()).expect("a path has a first step");
        (name, ItemKind::Import { path })
    })
}

fn title<'a>() -> impl Rule<'a, Name> {
    let end = close("the end of the title, which cannot insert values");
    open(Bracket::Quote).ignore_then(token(Kind::TextRun).or_not()).then_ignore(end).map_with(
        |run, context| {
            let text = run.map(|at| literal::text_run(context.state(), at)).unwrap_or_default();
            Name { text: text.into(), span: matched(context) }
        },
    )
}

fn assemble(
    builder: &mut Builder<'_>,
    tokens: SimpleSpan,
    modifiers: &[Modifier],
    Declaration { name, generics, mut kind }: Declaration,
) -> (u32, Item) {
    for (index, &modifier) in modifiers.iter().enumerate() {
        if let Some(message) = misplaced(modifier, &modifiers[..index], &kind) {
            let span = builder.token_span(tokens.start + index);
            let diagnostic = Diagnostic::error(SyntaxError::Modifier, span, message);
            builder
                .report
                .error(diagnostic.with_help(format!("remove `{}`", builder.source(span))));
            break;
        }
    }
    if let ItemKind::Function(function) = &mut kind {
        function.is_proven = modifiers.contains(&Modifier::Proven);
        if modifiers.contains(&Modifier::Export) {
            function.linkage = Linkage::Export;
        }
        let is_block = |id: &mut ExprId| matches!(builder.exprs[*id].kind, ExprKind::Block { .. });
        if function.body.is_none() && modifiers.contains(&Modifier::Extern) {
            function.linkage = Linkage::Extern;
        } else if function.body.is_none()
            && let Some(body) = function.condition.take_if(is_block)
        {
            let start = Span::at(builder.exprs[body].span.start + builder.item_start);
            let error = Diagnostic::error(SyntaxError::Expected, start, "expected a condition");
            builder.report.error(error.with_help("write it between `where` and the body's `{`"));
            function.body = Some(body);
        } else if function.body.is_none() {
            builder.expected("the function's body", tokens.end);
            function.body = Some(builder.hole(tokens.end));
        }
    }
    let item = Item {
        name,
        generics,
        kind,
        is_pub: modifiers.contains(&Modifier::Pub),
        docs: builder.docs(tokens.start),
        len: builder.span(tokens).len(),
        has_errors: false,
        exprs: std::mem::take(&mut builder.exprs),
        patterns: std::mem::take(&mut builder.patterns),
    };
    (builder.item_start, item)
}

/// Why a modifier cannot stand on this item, after the `earlier` ones.
fn misplaced(modifier: Modifier, earlier: &[Modifier], kind: &ItemKind) -> Option<&'static str> {
    let clashes =
        |a, b| (modifier == a && earlier.contains(&b)) || (modifier == b && earlier.contains(&a));
    Some(match (modifier, kind) {
        _ if earlier.contains(&modifier) => "this modifier is repeated",
        (
            Modifier::Pub,
            ItemKind::Import { .. } | ItemKind::Test { .. } | ItemKind::Bench { .. },
        ) => "this item cannot be `pub`",
        (Modifier::Pub, _) => return None,
        _ if clashes(Modifier::Export, Modifier::Extern) => {
            "a function is either `export` or `extern`"
        }
        _ if clashes(Modifier::Proven, Modifier::Extern) => {
            "an `extern` function has no body to prove"
        }
        (Modifier::Extern, ItemKind::Function(Function { body: Some(_), .. })) => {
            "an `extern` function has no body: the host supplies it"
        }
        (_, ItemKind::Function(_)) => return None,
        _ => "only a function takes this modifier; `pub` makes an item visible to importers",
    })
}
