//! The items at the top level of a file.

use chumsky::prelude::*;
use chumsky::span::SimpleSpan;

use super::builder::{Builder, node};
use super::recovery::{
    Cursor, Separator, always, close, expect, expected, find_body, item_end, missing, position,
    required_name, separated, skip_blank_lines, skip_to_item,
};
use super::{Boxed, Context, Grammar, Rule, before, index, literal, matched, open, stmt, token};
use crate::ast::{
    BindingKind, ExprId, ExprKind, Field, Function, Item, ItemKind, Linkage, Name, Param,
};
use crate::error::respell;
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

fn declaration<'a>(grammar: &Grammar<'a>) -> Boxed<'a, (Name, ItemKind)> {
    let named = |keyword| just(keyword).ignore_then(required_name("a name"));
    let titled = |keyword| just(keyword).ignore_then(title());
    let aliased =
        just(Kind::Assign(None)).ignore_then(grammar.ty.clone()).or(missing("`=` and a type"));
    let record = fields(grammar).then(condition(grammar).or_not());
    choice((
        named(Kind::Fn).then(function(grammar).map(ItemKind::Function)),
        named(Kind::Binding(BindingKind::Const))
            .then(stmt::initialiser(grammar).map(|(ty, value)| ItemKind::Const { ty, value })),
        named(Kind::Type).then(aliased.map(|ty| ItemKind::TypeAlias { ty, is_distinct: false })),
        named(Kind::Struct)
            .then(record.map(|(fields, condition)| ItemKind::Struct { fields, condition })),
        named(Kind::Error).map(|name| (name, ItemKind::Error { parts: Vec::new() })),
        named(Kind::Import).map(|name| (name.clone(), ItemKind::Import { path: vec![name] })),
        titled(Kind::Test)
            .then(stmt::body(grammar).map(|body| ItemKind::Test { params: Vec::new(), body })),
        titled(Kind::Bench).then(stmt::body(grammar).map(|body| ItemKind::Bench { body })),
    ))
    .boxed()
}

fn function<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Function> {
    let ty = just(Kind::Colon).ignore_then(just(Kind::Inout).or_not().then(grammar.ty.clone()));
    let param = group((
        required_name("a parameter"),
        ty.or(missing("`:` and a type").map(|ty| (None, ty))),
        just(Kind::Assign(None)).ignore_then(grammar.expr.clone()).or_not(),
    ))
    .map(|(name, (inout, ty), default)| Param {
        name,
        is_inout: inout.is_some(),
        ty,
        default,
    });
    let params = open(Bracket::Round)
        .ignore_then(separated(param, Separator::Comma("`,` or `)`")))
        .then_ignore(close("`)`"));
    let return_type =
        just(Kind::Newline).or_not().then(just(Kind::Arrow)).ignore_then(grammar.ty.clone());
    // Whether a body is needed depends on the modifiers, so `assemble` judges that.
    let no_body = custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        let builder = input.state();
        let ends_here =
            builder.kind(at).ends_statement() && builder.kind(at + 1) != Kind::Open(Bracket::Curly);
        ends_here.then_some(None).ok_or(EmptyErr::default())
    });
    group((
        params.or(expected("`(`").to(Vec::new())),
        return_type.or_not(),
        condition(grammar).or_not(),
        no_body.or(stmt::body(grammar).map(Some)),
    ))
    .map(|(params, return_type, condition, body)| Function {
        method: None,
        is_proven: false,
        linkage: Linkage::Internal,
        params,
        return_type,
        condition,
        body,
    })
    .boxed()
}

/// `where` and what follows it.
fn condition<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprId> {
    let comma = token(Kind::Comma).map_with(|at, context: &mut Context<'a, '_>| {
        let builder = context.state();
        let message = "there is one condition, whose parts are joined by `and`";
        let error = respell(SyntaxError::ForeignSpelling, builder.token_span(at), message, " and");
        builder.report.error(error);
    });
    let further = comma.then(grammar.expr.clone()).repeated().collect::<Vec<_>>();
    // `then_ignore` would pass over the commas without reporting them.
    just(Kind::Where).ignore_then(grammar.expr.clone()).then(further).map(|(own, _)| own).boxed()
}

fn fields<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<Field>> {
    let field = required_name("a field")
        .then_ignore(expect(Kind::Colon, "`:` and a type"))
        .then(grammar.ty.clone());
    let field = field.map_with(|(name, ty), context| {
        let at = index(context);
        Field { name, is_private: false, ty, default: None, docs: context.state().docs(at) }
    });
    let fields = open(Bracket::Curly)
        .ignore_then(separated(field, Separator::CommaOrLine))
        .then_ignore(close("`}`"));
    find_body().ignore_then(fields.or_not()).map(Option::unwrap_or_default).boxed()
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
    (name, mut kind): (Name, ItemKind),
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
        generics: Vec::new(),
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
