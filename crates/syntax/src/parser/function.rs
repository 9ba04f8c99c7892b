//! Functions, methods and operators; their parameters; and function types and literals.

use chumsky::prelude::*;

use super::builder::{Builder, node};
use super::recovery::{
    Cursor, always, close, expected, missing, position, required_name, round_list, some_round_list,
};
use super::{Boxed, Context, Grammar, Rule, before_group, index, name, open, stmt, token};
use crate::ast::{
    Arg, BinaryOp, ExprId, ExprKind, Function, GenericParam, Linkage, LiteralParam, Method, Name,
    Operator, Param, ParamType,
};
use crate::error::respell;
use crate::token::{Bracket, Kind};
use crate::{Diagnostic, SyntaxError};

/// What follows the `fn` of an item.
pub(super) fn function<'a>(
    grammar: &Grammar<'a>,
) -> Boxed<'a, (Name, Vec<GenericParam>, Function)> {
    let of_method = receiver()
        .then(method_name())
        .map(|(method, (name, operator))| (name, Some(Method { operator, ..method })));
    let heading = of_method.or(required_name("a name").map(|name| (name, None)));
    let generics = before_group(|after| after == Kind::Open(Bracket::Round))
        .ignore_then(generic_params(grammar))
        .or_not();
    let return_type =
        just(Kind::Newline).or_not().then(just(Kind::Arrow)).ignore_then(grammar.ty.clone());
    // Whether a body is needed depends on the modifiers, which are judged with the whole item.
    let no_body = custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        let builder = input.state();
        let ends_here =
            builder.kind(at).ends_statement() && builder.kind(at + 1) != Kind::Open(Bracket::Curly);
        ends_here.then_some(None).ok_or(EmptyErr::default())
    });
    group((
        heading,
        generics,
        params(grammar).or(expected("`(`").map(|()| Vec::new())),
        return_type.or_not(),
        condition(grammar).or_not(),
        no_body.or(stmt::body(grammar).map(Some)),
    ))
    .map_with(|((name, mut method), generics, params, return_type, condition, body), context| {
        let builder = context.state();
        let params = settle_self(builder, params, method.as_mut());
        if let Some(method) = &mut method {
            settle_operator(builder, &name, &params, method);
        }
        let (is_proven, linkage) = (false, Linkage::Internal);
        let function =
            Function { method, is_proven, linkage, params, return_type, condition, body };
        (name, generics.unwrap_or_default(), function)
    })
    .boxed()
}

/// `(T, N: Int)`
pub(super) fn generic_params<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<GenericParam>> {
    const WHAT: &str = "a compile-time parameter";
    let ty = just(Kind::Colon).ignore_then(grammar.ty.clone());
    let param = required_name(WHAT).then(ty.or_not()).map(|(name, ty)| GenericParam { name, ty });
    some_round_list(param, WHAT).boxed()
}

/// `where` and what follows it.
pub(super) fn condition<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprId> {
    let comma = token(Kind::Comma).map_with(|at, context: &mut Context<'a, '_>| {
        let builder = context.state();
        let message = "there is one condition, whose parts are joined by `and`";
        let span = builder.token_span(at);
        builder.report.error(respell(SyntaxError::ForeignSpelling, span, message, " and"));
    });
    let further = comma.then(grammar.expr.clone()).repeated().collect::<Vec<_>>();
    // `then_ignore` would pass over the commas without reporting them.
    just(Kind::Where).ignore_then(grammar.expr.clone()).then(further).map(|(own, _)| own).boxed()
}

/// `Point.`, `Stack(T).` or `[T].`
fn receiver<'a>() -> impl Rule<'a, Method> {
    const WHAT: &str = "the name of one of the type's parameters";
    let is_receiver = custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        let builder = input.state();
        let end = match (builder.kind(at), builder.kind(at + 1)) {
            (Kind::Name, Kind::Open(Bracket::Round)) => builder.after_group(at + 1),
            (Kind::Name, _) => at + 1,
            (Kind::Open(Bracket::Square), _) => builder.after_group(at),
            _ => return Err(EmptyErr::default()),
        };
        (builder.kind(end) == Kind::Dot).then_some(()).ok_or(EmptyErr::default())
    });
    let bare_param = || {
        let only_name = always(|input| {
            let at = position(input);
            if !matches!(input.peek(), Some(Kind::Comma | Kind::Close(_))) {
                input.state().expected("only the parameter's name", at);
            }
        });
        required_name(WHAT).then(only_name).map(|(name, ())| name)
    };
    let named = name().then(some_round_list(bare_param(), WHAT).or_not()).map_with(
        |(type_name, type_params), context| {
            let builder = context.state();
            let callee = builder.mention(&type_name);
            let Some(type_params) = type_params else { return (type_name, Vec::new(), callee) };
            let argument = |name| Arg { name: None, inout: None, value: builder.mention(name) };
            let args = type_params.iter().map(argument).collect();
            (type_name, type_params, node(ExprKind::Call { callee, args }, context))
        },
    );
    let sequence = open(Bracket::Square)
        .ignore_then(bare_param())
        .then_ignore(close("`]`"))
        .map_with(|element, context| {
            let written = context.state().mention(&element);
            let ty = node(ExprKind::Array(vec![written]), context);
            let span = context.state().exprs[ty].span;
            (Name { text: Method::OF_SEQUENCES.into(), span }, vec![element], ty)
        });
    is_receiver.ignore_then(named.or(sequence)).then_ignore(just(Kind::Dot)).map(
        |(type_name, type_params, ty)| Method {
            type_name,
            type_params,
            ty,
            has_self: false,
            operator: None,
        },
    )
}

/// A `-` counts as the binary one until the parameters are known.
fn method_name<'a>() -> impl Rule<'a, (Name, Option<Operator>)> {
    let symbol = any().filter(|kind: &Kind| kind.is_operator()).map_with(|kind, context| {
        let at = index(context);
        let builder: &mut Builder<'_> = context.state();
        let written = builder.name(at);
        use BinaryOp::*;
        if let Kind::Op(op @ (Add | Sub | Mul | Div | Mod | Pow | Compare)) = kind {
            return (Name { text: op.spelling().into(), ..written }, Some(Operator::Binary(op)));
        }
        builder.report.error(not_declarable(builder, at));
        (Name { text: "".into(), ..written }, None)
    });
    symbol.or(required_name("the method's name").map(|name| {
        let operator = (&*name.text == "mod").then_some(Operator::Binary(BinaryOp::Mod));
        (name, operator)
    }))
}

fn not_declarable(builder: &Builder<'_>, at: usize) -> Diagnostic {
    use BinaryOp::*;
    let help = match builder.kind(at) {
        Kind::Op(Eq | Ne) => "`==` and `!=` always compare part by part",
        Kind::Op(Lt | Le | Gt | Ge) => "declare `<=>`, which gives `<`, `<=`, `>` and `>=`",
        Kind::Assign(Some(Add | Sub | Mul | Div | Mod | Pow)) => {
            "declare the operator without its `=`: `a op= b` follows from it"
        }
        _ => {
            "a type can declare `+`, `-`, `*`, `/`, `mod`, `**` and `<=>`; give this method a name"
        }
    };
    let message = format!("a type cannot declare `{}`", builder.token_text(at));
    Diagnostic::error(SyntaxError::Operator, builder.token_span(at), message).with_help(help)
}

/// Tells the two `-` apart, and sees that an operator has its operands.
fn settle_operator(builder: &mut Builder<'_>, name: &Name, params: &[Param], method: &mut Method) {
    let Some(Operator::Binary(op)) = method.operator else { return };
    let is_prefix = op == BinaryOp::Sub && params.len() == 1;
    if is_prefix {
        method.operator = Some(Operator::Neg);
    }
    let message = if !method.has_self || !(is_prefix || params.len() == 2) {
        "takes `self` and one other operand"
    } else if params.iter().any(|param| param.is_inout) {
        "cannot change its operands"
    } else if params.iter().any(|param| param.default.is_some()) {
        "cannot have a default"
    } else {
        return;
    };
    let (ty, span) = (builder.in_text(builder.exprs[method.ty].span), builder.in_text(name.span));
    if !builder.report.has_error_from(span.start) {
        let (ty, op) = (builder.source(ty), &name.text);
        let error = Diagnostic::error(
            SyntaxError::Operator,
            span,
            format!("the operator `{op}` {message}"),
        );
        builder.report.error(error.with_help(format!("write `fn {ty}.{op}(self, other: Self)`")));
    }
}

/// A parameter, before it is known whether a bare `self` may stand there.
pub(super) enum WrittenParam {
    Typed(Param),
    BareSelf { name: Name, is_inout: bool },
}

pub(super) fn params<'a>(grammar: &Grammar<'a>) -> Boxed<'a, Vec<WrittenParam>> {
    let bare_self = custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        input.skip();
        let builder = input.state();
        let is_it = builder.kind(at) == Kind::Name
            && builder.token_text(at) == "self"
            && builder.kind(at + 1) != Kind::Colon;
        is_it.then(|| builder.name(at)).ok_or(EmptyErr::default())
    });
    let bare_self = just(Kind::Inout)
        .or_not()
        .then(bare_self)
        .map(|(inout, name)| WrittenParam::BareSelf { name, is_inout: inout.is_some() });
    let ty = just(Kind::Colon).ignore_then(param_type(grammar.ty.clone()));
    let typed = group((
        required_name("a parameter"),
        ty.or(missing("`:` and a type").map(|ty| ParamType { is_inout: false, ty })),
        just(Kind::Assign(None)).ignore_then(grammar.expr.clone()).or_not(),
    ))
    .map(|(name, ParamType { is_inout, ty }, default)| {
        WrittenParam::Typed(Param { name, is_inout, ty, default })
    });
    round_list(bare_self.or(typed)).boxed()
}

/// Gives a bare `self` the method's type, or reports that it has no place here.
pub(super) fn settle_self(
    builder: &mut Builder<'_>,
    written: Vec<WrittenParam>,
    method: Option<&mut Method>,
) -> Vec<Param> {
    let self_type = method.as_ref().map(|method| method.ty);
    let settle = |(position, param)| match param {
        WrittenParam::Typed(param) => param,
        WrittenParam::BareSelf { name, is_inout } => {
            let ty = self_type
                .filter(|_| position == 0)
                .unwrap_or_else(|| misplaced_self(builder, &name, self_type.is_some()));
            Param { name, is_inout, ty, default: None }
        }
    };
    let params: Vec<_> = written.into_iter().enumerate().map(settle).collect();
    if let Some(method) = method {
        method.has_self = params.first().is_some_and(|first| &*first.name.text == "self");
    }
    params
}

fn misplaced_self(builder: &mut Builder<'_>, name: &Name, is_method: bool) -> ExprId {
    let (message, help) = if is_method {
        ("`self` is not the first parameter", "move it to the front")
    } else {
        ("only a method takes `self`", "name its type before the name: `fn Point.length(self)`")
    };
    let error = Diagnostic::error(SyntaxError::MisplacedSelf, builder.in_text(name.span), message);
    builder.report.error(error.with_help(help));
    builder.add(ExprKind::Missing, name.span)
}

fn param_type<'a>(ty: Boxed<'a, ExprId>) -> impl Rule<'a, ParamType> {
    just(Kind::Inout)
        .or_not()
        .then(ty)
        .map(|(inout, ty)| ParamType { is_inout: inout.is_some(), ty })
}

/// `fn(T, inout U) -> V`
pub(super) fn function_type<'a>(ty: Boxed<'a, ExprId>) -> impl Rule<'a, ExprId> {
    just(Kind::AnonymousFn)
        .ignore_then(round_list(param_type(ty.clone())))
        .then(just(Kind::Arrow).ignore_then(ty).or_not())
        .map(|(params, return_type)| ExprKind::FunctionType { params, return_type })
        .map_with(node)
}

/// `fn(a, b) { … }`
pub(super) fn literal<'a>(grammar: &Grammar<'a>) -> Boxed<'a, ExprKind> {
    let ty = just(Kind::Colon).ignore_then(param_type(grammar.ty.clone()));
    let param = required_name("a parameter's name").then(ty.or_not());
    just(Kind::AnonymousFn)
        .ignore_then(group((
            round_list(param.map(|(name, ty)| LiteralParam { name, ty })),
            just(Kind::Arrow).ignore_then(grammar.ty.clone()).or_not(),
            grammar.block.clone().or(missing("the literal's body")),
        )))
        .map(|(params, return_type, body)| ExprKind::FunctionLiteral { params, return_type, body })
        .boxed()
}
