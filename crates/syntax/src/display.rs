//! Shows the tree as nested lists, without places: two sources mean the same if they show the same.

use std::fmt::{Display, Formatter, Result};

use crate::ast::{
    Align, Arg, Binding, ExprId, ExprKind, File, Format, Function, Item, ItemKind, Linkage, Param,
    ParamType, Part, PatternId, PatternKind, Stmt, TextPart, UnaryOp,
};

impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.items.iter().try_for_each(|placed| writeln!(f, "{}", placed.item))
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (tree, name) = (Tree(self), &self.name.text);
        let generics = tree.generics();
        f.write_str(if self.is_pub { "pub " } else { "" })?;
        match &self.kind {
            ItemKind::Function(function) => tree.function(function, f),
            ItemKind::Const { ty, value } => {
                write!(f, "const {name}{} = {}", tree.after(": ", *ty), tree.expr(*value))
            }
            ItemKind::TypeAlias { ty, is_distinct } => {
                let distinct = if *is_distinct { "distinct " } else { "" };
                write!(f, "type {name}{generics} = {distinct}{}", tree.expr(*ty))
            }
            ItemKind::Struct { fields, condition } => {
                let fields = each(fields, |field, f| {
                    let private = if field.is_private { "private " } else { "" };
                    let (ty, default) = (tree.expr(field.ty), tree.after(" = ", field.default));
                    write!(f, "{private}{}: {ty}{default}", field.name.text)
                });
                write!(f, "struct {name}{generics}{fields}{}", tree.after(" where ", *condition))
            }
            ItemKind::Enum { variants } => {
                let variants = each(variants, |variant, f| {
                    let (parts, number) =
                        (tree.parts(&variant.parts), tree.after(" = ", variant.number));
                    write!(f, "({}{parts}{number})", variant.name.text)
                });
                write!(f, "enum {name}{generics}{variants}")
            }
            ItemKind::Error { parts } => write!(f, "error {name}{}", tree.parts(parts)),
            ItemKind::Import { path } => match &path[..] {
                [only] if only.text == *name => write!(f, "import {name}"),
                _ => write!(f, "import{} as {name}", each(path, |step, f| f.write_str(&step.text))),
            },
            ItemKind::Test { params, body } => {
                write!(f, "test {name:?}{} {}", tree.params(params), tree.expr(*body))
            }
            ItemKind::Bench { body } => write!(f, "bench {name:?} {}", tree.expr(*body)),
        }
    }
}

#[derive(Clone, Copy)]
struct Tree<'a>(&'a Item);

impl Tree<'_> {
    fn function(self, function: &Function, f: &mut Formatter<'_>) -> Result {
        f.write_str(match function.linkage {
            Linkage::Internal => "",
            Linkage::Export => "export ",
            Linkage::Extern => "extern ",
        })?;
        let proven = if function.is_proven { "proven " } else { "" };
        let params = self.params(&function.params);
        let (result, body) =
            (self.after(" -> ", function.return_type), self.after(" ", function.body));
        let condition = self.after(" where ", function.condition);
        write!(f, "{proven}fn ")?;
        if let Some(method) = &function.method {
            write!(f, "{}.", self.expr(method.ty))?;
        }
        write!(f, "{}{}{params}{result}{condition}{body}", self.0.name.text, self.generics())
    }

    fn generics(self) -> impl Display {
        each(&self.0.generics, move |param, f| {
            write!(f, "<{}{}>", param.name.text, self.after(": ", param.ty))
        })
    }

    fn params(self, params: &[Param]) -> impl Display {
        each(params, move |&Param { ref name, is_inout, ty, default }, f| {
            let ty = self.param_type(ParamType { is_inout, ty });
            write!(f, "({}: {ty}{})", name.text, self.after(" = ", default))
        })
    }

    fn param_type(self, ParamType { is_inout, ty }: ParamType) -> impl Display {
        let inout = if is_inout { "inout " } else { "" };
        std::fmt::from_fn(move |f| write!(f, "{inout}{}", self.expr(ty)))
    }

    fn parts(self, parts: &[Part]) -> impl Display {
        each(parts, move |part, f| {
            part.name.iter().try_for_each(|name| write!(f, "{}: ", name.text))?;
            self.expr(part.ty).fmt(f)
        })
    }

    fn expr(self, id: ExprId) -> impl Display {
        std::fmt::from_fn(move |f| with_stack(|| self.write(&self.0[id].kind, f)))
    }

    fn after(self, prefix: &'static str, id: Option<ExprId>) -> impl Display {
        std::fmt::from_fn(move |f| id.map_or(Ok(()), |id| write!(f, "{prefix}{}", self.expr(id))))
    }

    fn list(self, head: impl Display, parts: &[ExprId], f: &mut Formatter<'_>) -> Result {
        write!(f, "({head}{})", each(parts, |&part, f| self.expr(part).fmt(f)))
    }

    fn write(self, kind: &ExprKind, f: &mut Formatter<'_>) -> Result {
        match kind {
            ExprKind::Missing => f.write_str("?"),
            ExprKind::Integer { value, suffix: None } => write!(f, "{value}"),
            ExprKind::Integer { value, suffix: Some(suffix) } => write!(f, "({suffix:?} {value})"),
            ExprKind::Float(text) | ExprKind::Name(text) => f.write_str(text),
            ExprKind::Bool(value) => write!(f, "{value}"),
            ExprKind::Char { value, is_codepoint: false } => write!(f, "{value:?}"),
            ExprKind::Char { value, is_codepoint: true } => write!(f, "(codepoint {value:?})"),
            ExprKind::Text(parts) => {
                write!(f, "(text{})", each(parts, |part, f| self.text_part(part, f)))
            }
            ExprKind::Array(elements) => self.list("array", elements, f),
            ExprKind::Tuple(parts) => self.list("tuple", parts, f),
            ExprKind::FunctionType { params, return_type } => {
                let params = each(params, |&param, f| self.param_type(param).fmt(f));
                write!(f, "(fn-type{params}{})", self.after(" -> ", *return_type))
            }
            ExprKind::FunctionLiteral { params, return_type, body } => {
                let params = each(params, |param, f| {
                    f.write_str(&param.name.text)?;
                    param.ty.iter().try_for_each(|&ty| write!(f, ": {}", self.param_type(ty)))
                });
                write!(f, "(fn{params}{} {})", self.after(" -> ", *return_type), self.expr(*body))
            }
            ExprKind::Repeat { element, count } => self.list("repeat", &[*element, *count], f),
            ExprKind::Policy { policy, ty } => self.list(format_args!("{policy:?}"), &[*ty], f),
            ExprKind::Unary {
                op: op @ (UnaryOp::PostIncrement | UnaryOp::PostDecrement),
                operand,
            } => {
                write!(f, "({} {})", self.expr(*operand), op.spelling())
            }
            ExprKind::Unary { op, operand } => self.list(op.spelling(), &[*operand], f),
            ExprKind::Binary { op, lhs, rhs, .. } => self.list(op.spelling(), &[*lhs, *rhs], f),
            ExprKind::Range { lo, hi, is_inclusive } => {
                write!(f, "{}", self.range(*lo, *hi, *is_inclusive))
            }
            ExprKind::Cast { value, ty } => self.list("as", &[*value, *ty], f),
            ExprKind::Call { callee, args } => {
                write!(
                    f,
                    "(call {}{})",
                    self.expr(*callee),
                    each(args, |arg, f| self.argument(arg, f))
                )
            }
            ExprKind::Index { base, index } => self.list("index", &[*base, *index], f),
            ExprKind::Field { base, name } => write!(f, "{}.{}", self.expr(*base), name.text),
            ExprKind::Try(operand) => self.list("try", &[*operand], f),
            ExprKind::Assign { op, place, value, .. } => {
                let op = op.map_or("", |op| op.spelling());
                self.list(format_args!("assign{op}"), &[*place, *value], f)
            }
            ExprKind::Block { stmts, tail } => {
                let stmts = each(stmts, |stmt, f| self.statement(stmt, f));
                write!(f, "{{{stmts}{} }}", self.after(" ", *tail))
            }
            ExprKind::If { branches, otherwise } => {
                let branches = each(branches, |branch, f| {
                    write!(f, "{} {}", self.expr(branch.condition), self.expr(branch.body))
                });
                write!(f, "(if{branches}{})", self.after(" else ", *otherwise))
            }
            ExprKind::Match { subject, arms } => {
                let arms = each(arms, |arm, f| {
                    let (pattern, guard) =
                        (self.pattern(arm.pattern), self.after(" if ", arm.guard));
                    write!(f, "(arm {pattern}{guard} => {})", self.expr(arm.body))
                });
                write!(f, "(match {}{arms})", self.expr(*subject))
            }
            ExprKind::While { condition, body } => self.list("while", &[*condition, *body], f),
            ExprKind::For { first, second, subject, body } => {
                let second = each(second.as_slice(), |&second, f| self.pattern(second).fmt(f));
                self.list(
                    format_args!("for {}{second} in", self.pattern(*first)),
                    &[*subject, *body],
                    f,
                )
            }
            ExprKind::Assert { condition, message, is_unproven } => {
                let unproven = if *is_unproven { "unproven " } else { "" };
                write!(
                    f,
                    "({unproven}assert {}{})",
                    self.expr(*condition),
                    self.after(" ", *message)
                )
            }
            ExprKind::Return(value) => self.list("return", value.as_slice(), f),
            ExprKind::Break => f.write_str("break"),
            ExprKind::Continue => f.write_str("continue"),
        }
    }

    fn range(self, lo: Option<ExprId>, hi: Option<ExprId>, is_inclusive: bool) -> impl Display {
        let dots = if is_inclusive { "..." } else { "..<" };
        std::fmt::from_fn(move |f| {
            write!(f, "({}{dots}{})", self.after("", lo), self.after("", hi))
        })
    }

    fn pattern(self, id: PatternId) -> impl Display {
        std::fmt::from_fn(move |f| with_stack(|| self.write_pattern(&self.0[id].kind, f)))
    }

    fn write_pattern(self, kind: &PatternKind, f: &mut Formatter<'_>) -> Result {
        let all = |parts| each(parts, |&part, f| self.pattern(part).fmt(f));
        match kind {
            PatternKind::Wildcard => f.write_str("_"),
            PatternKind::Binding(name) => f.write_str(&name.text),
            PatternKind::Name(value) | PatternKind::Constant(value) => self.expr(*value).fmt(f),
            PatternKind::Call { callee, parts, .. } => {
                write!(f, "(of {}{})", self.expr(*callee), all(parts))
            }
            PatternKind::Tuple(parts) => write!(f, "(tuple{})", all(parts)),
            PatternKind::Range { lo, hi, is_inclusive } => {
                self.range(*lo, *hi, *is_inclusive).fmt(f)
            }
            PatternKind::Or(alternatives) => write!(f, "(any{})", all(alternatives)),
        }
    }

    fn statement(self, stmt: &Stmt, f: &mut Formatter<'_>) -> Result {
        match stmt {
            Stmt::Binding(Binding { kind, pattern, ty, value, .. }) => {
                write!(
                    f,
                    "({kind:?} {}{} {});",
                    self.pattern(*pattern),
                    self.after(": ", *ty),
                    self.expr(*value)
                )
            }
            Stmt::Expr(expr) => write!(f, "{};", self.expr(*expr)),
        }
    }

    fn argument(self, arg: &Arg, f: &mut Formatter<'_>) -> Result {
        if let Some(name) = &arg.name {
            write!(f, "{}=", name.text)?;
        }
        write!(f, "{}{}", if arg.inout.is_some() { "&" } else { "" }, self.expr(arg.value))
    }

    fn text_part(self, part: &TextPart, f: &mut Formatter<'_>) -> Result {
        match part {
            TextPart::Literal(text) => write!(f, "{text:?}"),
            TextPart::Insert { value, format } => self.list(show_format(*format), &[*value], f),
        }
    }
}

fn with_stack(show: impl FnOnce() -> Result) -> Result {
    stacker::maybe_grow(256 << 10, 4 << 20, show)
}

fn show_format(Format { align, zeros, width, style }: Format) -> impl Display {
    std::fmt::from_fn(move |f| {
        write!(f, "{style:?}")?;
        if let Some(align) = align {
            f.write_str(if align == Align::Left { "<" } else { ">" })?;
        }
        if zeros || width > 0 {
            write!(f, ":{}{width}", if zeros { "0" } else { "" })?;
        }
        Ok(())
    })
}

/// Shows each element after a space.
fn each<T>(elements: &[T], show: impl Fn(&T, &mut Formatter<'_>) -> Result) -> impl Display {
    std::fmt::from_fn(move |f| {
        elements.iter().try_for_each(|element| f.write_str(" ").and_then(|()| show(element, f)))
    })
}
