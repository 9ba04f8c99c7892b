//! Shows the tree as nested lists, without places: two sources mean the same if they show the same.

use std::fmt::{Display, Formatter, Result};

use crate::ast::{
    Arg, Binding, ExprId, ExprKind, File, Function, Item, ItemKind, Linkage, PatternId,
    PatternKind, Stmt, TextPart, UnaryOp,
};

impl Display for File {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.items.iter().try_for_each(|placed| writeln!(f, "{}", placed.item))
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (tree, name) = (Tree(self), &self.name.text);
        f.write_str(if self.is_pub { "pub " } else { "" })?;
        match &self.kind {
            ItemKind::Function(function) => tree.function(function, f),
            ItemKind::Const { ty, value } => {
                write!(f, "const {name}{} = {}", tree.after(": ", *ty), tree.expr(*value))
            }
            ItemKind::TypeAlias { ty } => write!(f, "type {name} = {}", tree.expr(*ty)),
            ItemKind::Struct { fields, condition } => {
                let fields = each(fields, |field, f| {
                    write!(f, "{}: {}", field.name.text, tree.expr(field.ty))
                });
                write!(f, "struct {name}{fields}{}", tree.after(" where ", *condition))
            }
            ItemKind::Error => write!(f, "error {name}"),
            ItemKind::Import => write!(f, "import {name}"),
            ItemKind::Test { body } => write!(f, "test {name:?} {}", tree.expr(*body)),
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
        let params = each(&function.params, |param, f| {
            let inout = if param.is_inout { "inout " } else { "" };
            let (ty, default) = (self.expr(param.ty), self.after(" = ", param.default));
            write!(f, "({}: {inout}{ty}{default})", param.name.text)
        });
        let (result, body) =
            (self.after(" -> ", function.return_type), self.after(" ", function.body));
        let condition = self.after(" where ", function.condition);
        write!(f, "{proven}fn {}{params}{result}{condition}{body}", self.0.name.text)
    }

    fn expr(self, id: ExprId) -> impl Display {
        std::fmt::from_fn(move |f| {
            stacker::maybe_grow(256 << 10, 4 << 20, || self.write(&self.0[id].kind, f))
        })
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
                    f.write_str("(arm")?;
                    self.pattern(arm.pattern, f)?;
                    write!(f, " => {})", self.expr(arm.body))
                });
                write!(f, "(match {}{arms})", self.expr(*subject))
            }
            ExprKind::While { condition, body } => self.list("while", &[*condition, *body], f),
            ExprKind::For { first, second, subject, body } => {
                let second = each(second.as_slice(), |name, f| f.write_str(&name.text));
                self.list(format_args!("for {}{second} in", first.text), &[*subject, *body], f)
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

    /// Shows each alternative after a space.
    fn pattern(self, id: PatternId, f: &mut Formatter<'_>) -> Result {
        match self.0[id].kind {
            PatternKind::Wildcard => f.write_str(" _"),
            PatternKind::Constant(value) => write!(f, " {}", self.expr(value)),
            PatternKind::Range { lo, hi, is_inclusive } => {
                write!(f, " {}", self.range(lo, hi, is_inclusive))
            }
            PatternKind::Or(ref all) => all.iter().try_for_each(|&one| self.pattern(one, f)),
        }
    }

    fn statement(self, stmt: &Stmt, f: &mut Formatter<'_>) -> Result {
        match stmt {
            Stmt::Binding(Binding { kind, name, ty, value, .. }) => {
                write!(
                    f,
                    "({kind:?} {}{} {});",
                    name.text,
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
            TextPart::Insert { value, format } => {
                self.list(format_args!("{format:?}"), &[*value], f)
            }
        }
    }
}

/// Shows each element after a space.
fn each<T>(elements: &[T], show: impl Fn(&T, &mut Formatter<'_>) -> Result) -> impl Display {
    std::fmt::from_fn(move |f| {
        elements.iter().try_for_each(|element| f.write_str(" ").and_then(|()| show(element, f)))
    })
}
