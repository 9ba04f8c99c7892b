//! Expressions that stand for types.

use std::sync::Arc;

use ambit_hir::{Diagnostic, ErrorCode, ItemKind, Namespace, Span, ast};
use ambit_interval::{MAX_TYPE_BITS, Whole};

use super::Checker;
use super::argument::Slot;
use super::constant::Purpose;
use super::function::misplaced_function;
use super::names::Named;
use super::scope::Binding;
use crate::library::{Constructor, Predefined};
use crate::ty::{Distinct, IntTy, MAX_LEN, Policy, Ty, short_number};
use crate::{Instance, extent};

impl Checker<'_> {
    /// Whether an expression that might be a value or a type is a type.
    pub(super) fn is_type(&self, id: ast::ExprId) -> bool {
        match &self.syntax(id).kind {
            ast::ExprKind::Policy { .. } => true,
            ast::ExprKind::Array(elements) => matches!(elements[..], [only] if self.is_type(only)),
            ast::ExprKind::Tuple(parts) => parts.iter().all(|&part| self.is_type(part)),
            ast::ExprKind::Repeat { element, .. } => self.is_type(*element),
            ast::ExprKind::Call { callee, .. } => match self.constructor_call(id) {
                Some((called, _)) => called != Constructor::Interval,
                None => self.generic_type(*callee, Namespace::Value).is_some(),
            },
            _ => match self.peek(id, Namespace::Value) {
                Some(Named::Item(item)) => item.kind(self.db).is_type(),
                Some(Named::Predefined(Predefined::Type(_) | Predefined::BadWidth))
                | Some(Named::Local(Binding::Type { .. })) => true,
                _ => false,
            },
        }
    }

    pub(super) fn type_expr(&mut self, id: ast::ExprId) -> Ty {
        let span = self.syntax(id).span;
        let ty = crate::with_stack(|| self.written_type(id)).filter(|ty| !ty.has_unknown());
        let ty = ty.and_then(|ty| self.within_limits(ty, span)).unwrap_or(Ty::Unknown);
        self.b.error_count += usize::from(ty == Ty::Unknown);
        self.note(|notes| notes.written_types.push((span, ty.clone())));
        ty
    }

    /// A type that is called, or stands before a dot. There a generic struct or enum may take its
    /// arguments from the expected type.
    pub(super) fn type_before(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> Ty {
        match self.generic_type(id, Namespace::Value) {
            Some(item) if matches!(item.kind(self.db), ItemKind::Struct | ItemKind::Enum) => {
                self.expected_instance(id, item, expected)
            }
            _ => self.type_expr(id),
        }
    }

    /// The type, unless it is too deep or its values are too large.
    pub(super) fn within_limits(&mut self, ty: Ty, span: Span) -> Option<Ty> {
        // The size of a struct is not known until the types of its fields are.
        let declares_type = self.item.kind(self.db).is_type();
        match extent::excess(self.db, &ty, !declares_type) {
            Some(excess) => self.b.refuse(excess.diagnostic(self.db, span)),
            None => Some(ty),
        }
    }

    /// The `N` of `[T; N]` or `[x; N]`.
    pub(super) fn array_length(&mut self, id: ast::ExprId) -> Option<u64> {
        let length = self.constant_integer(id, Purpose::Length)?;
        let span = self.syntax(id).span;
        let message = format!("an array cannot have {} elements", short_number(&length));
        let error = if length.is_negative() {
            Diagnostic::error(ErrorCode::BadTypeArgument, span, message)
                .with_help("give it a length of 0 or more")
        } else {
            Diagnostic::error(ErrorCode::TypeTooLarge, span, message)
                .with_help("keep only the elements that are in use, in a `List` or a `Table`")
        };
        length.to_u64().filter(|&length| length <= MAX_LEN).or_else(|| self.b.refuse(error))
    }

    /// A declared integer type, unless it is too wide.
    pub(super) fn declared_integer(&mut self, int: IntTy, span: Span) -> Option<Ty> {
        match int.range.bits() {
            Some(bits) if bits > MAX_TYPE_BITS => {
                self.b.refuse(bad_width(span, format!("this needs {bits} bits")))
            }
            _ => Some(Ty::Int(int)),
        }
    }

    /// What `distinct ty` declares.
    pub(super) fn distinct_type(&mut self, id: ast::ExprId) -> Ty {
        match self.type_expr(id) {
            Ty::Int(IntTy { range, policy, .. }) => {
                let (instance, spelling) = (self.instance, self.instance.full_name(self.db));
                Ty::Int(Arc::new(Distinct { instance, spelling, range, policy }).declared())
            }
            Ty::Unknown => Ty::Unknown,
            other => {
                let (span, message) = (self.syntax(id).span, "`distinct` needs an integer type");
                let help = format!(
                    "wrap it in a struct: `struct {} {{ value: {} }}`",
                    self.ast.name.text,
                    self.b.quote(span)
                );
                let error = Diagnostic::error(ErrorCode::BadDistinct, span, message);
                self.b.report(
                    error.with_label(format!("this is {}", self.b.spell(&other))).with_help(help),
                );
                Ty::Unknown
            }
        }
    }

    fn written_type(&mut self, id: ast::ExprId) -> Option<Ty> {
        let ast::Expr { kind, span } = self.syntax(id);
        match kind {
            ast::ExprKind::Missing => None,
            _ if self.ast.method().is_some_and(|method| method.ty == id) => {
                self.instance.self_type(self.db)
            }
            ast::ExprKind::FunctionType { .. } => {
                self.b.refuse(misplaced_function("a function's type", *span))
            }
            _ if self.is_path(id, Namespace::Type) => self.named_type(id),
            ast::ExprKind::Array(elements) if elements.len() == 1 => {
                Some(Ty::View(self.type_expr(elements[0]).into()))
            }
            ast::ExprKind::Repeat { element, count } => {
                let element = self.type_expr(*element);
                Some(Ty::Array(element.into(), self.array_length(*count)?))
            }
            ast::ExprKind::Tuple(parts) => {
                Some(Ty::Tuple(parts.iter().map(|&part| self.type_expr(part)).collect()))
            }
            ast::ExprKind::Policy { policy, ty } => self.with_policy(*policy, *ty, *span),
            ast::ExprKind::Call { callee, args } if self.is_path(*callee, Namespace::Type) => {
                match self.resolve(*callee, Namespace::Type)? {
                    Named::Predefined(Predefined::Constructor(constructor)) => {
                        self.constructed(constructor, args, *span)
                    }
                    Named::Item(item) if self.generic_type(*callee, Namespace::Type).is_some() => {
                        self.applied_type(item, args, *span)
                    }
                    _ => self.not_a_type("a call", *span),
                }
            }
            ast::ExprKind::Range { .. } => self.not_a_type("an interval", *span),
            _ => self.not_a_type("an expression", *span),
        }
    }

    fn named_type(&mut self, id: ast::ExprId) -> Option<Ty> {
        let span = self.syntax(id).span;
        match self.resolve(id, Namespace::Type)? {
            Named::Item(item) if item.kind(self.db).is_type() => {
                match item.flags(self.db).is_generic {
                    true => self.b.refuse(self.lacks_arguments(item, span)),
                    false => Some(Instance::Plain(item).ty(self.db)),
                }
            }
            Named::Local(Binding::Type { ty, .. }) => Some(ty),
            Named::Predefined(Predefined::Type(ty)) => Some(ty),
            Named::Predefined(Predefined::BadWidth) => {
                self.b.refuse(bad_width(span, "there is no type of this width".into()))
            }
            Named::Predefined(Predefined::Constructor(constructor)) => {
                let message = format!("`{}` is not a type by itself", self.b.quote(span));
                self.b.refuse(
                    Diagnostic::error(ErrorCode::NotAType, span, message)
                        .with_help(format!("write, for instance, `{}`", example(constructor))),
                )
            }
            other => self.not_a_type(self.describe(&other), span),
        }
    }

    fn not_a_type(&mut self, what: &str, span: Span) -> Option<Ty> {
        let text = self.b.quote(span);
        let help = match what {
            "an interval" => format!("the type of these values is `integer({text})`"),
            "a constant" => {
                format!("write `type_of({text})`, or `integer({text})` for an interval")
            }
            "a variable" => format!("its type is `type_of({text})`"),
            _ => "write a type, such as `u32`, `Int`, `Text`, `[u8; 4]` or `List(i64)`".into(),
        };
        self.b.refuse(
            Diagnostic::error(
                ErrorCode::NotAType,
                span,
                format!("expected a type, but found {what}"),
            )
            .with_help(help),
        )
    }

    fn with_policy(&mut self, policy: ast::Policy, id: ast::ExprId, span: Span) -> Option<Ty> {
        let (policy, word) = match policy {
            ast::Policy::Checked => (Policy::Checked, "checked"),
            ast::Policy::Wrapping => (Policy::Wrapping, "wrapping"),
            ast::Policy::Saturating => (Policy::Saturating, "saturating"),
        };
        if let ast::ExprKind::Call { callee: ty, .. } | ast::ExprKind::Field { base: ty, .. } =
            self.syntax(id).kind
            && self.is_type(ty)
            && self.generic_type(ty, Namespace::Type).is_none()
        {
            let ty = Span::new(span.start, self.syntax(ty).span.end);
            let wrapped = format!("({})", self.item.text(self.db, ty));
            return self.b.refuse(
                Diagnostic::error(
                    ErrorCode::NotAType,
                    span,
                    "a type with a policy needs parentheses here",
                )
                .with_help(format!(
                    "write `{wrapped}{}`",
                    self.b.quote(Span::new(ty.end, span.end))
                ))
                .with_fix("add parentheses", ty, wrapped),
            );
        }
        match self.type_expr(id) {
            Ty::Unknown => None,
            Ty::Int(int) if int.range.is_bounded() => {
                self.declared_integer(IntTy { policy, ..int }, span)
            }
            other => {
                let message = format!("`{word}` needs an integer type with both ends");
                self.b.refuse(
                    Diagnostic::error(ErrorCode::NeedsBounds, self.syntax(id).span, message)
                        .with_label(format!("this is {}", self.b.spell(&other)))
                        .with_help(format!("write, for instance, `{word} i64`")),
                )
            }
        }
    }

    fn constructed(
        &mut self,
        constructor: Constructor,
        args: &[ast::Arg],
        span: Span,
    ) -> Option<Ty> {
        let names: &[&str] = match constructor {
            Constructor::Interval => return self.not_a_type("an interval", span),
            Constructor::Result if args.is_empty() => return Some(Ty::result(Ty::Unit)),
            Constructor::Integer => &["range"],
            Constructor::Signed | Constructor::Unsigned => &["bits"],
            Constructor::List | Constructor::Result => &["T"],
            Constructor::Table => &["K", "V"],
            Constructor::TypeOf => &["e"],
        };
        let slots: Vec<_> = names.iter().copied().map(Slot::required).collect();
        let args = self.arguments_by_slot(example(constructor), &slots, args, span)?;
        let first = args[0]?;
        match constructor {
            Constructor::Integer => {
                let range = self.constant_interval(first)?;
                self.declared_integer(IntTy::new(range, Policy::Exact), span)
            }
            Constructor::Signed => self.of_width(first, true),
            Constructor::Unsigned => self.of_width(first, false),
            Constructor::List => Some(Ty::list(self.type_expr(first))),
            Constructor::Result => Some(Ty::result(self.type_expr(first))),
            Constructor::Table => self.table_type(first, args[1]?),
            Constructor::TypeOf | Constructor::Interval => self.type_of(first),
        }
    }

    fn of_width(&mut self, id: ast::ExprId, signed: bool) -> Option<Ty> {
        let width = self.constant_integer(id, Purpose::Type)?;
        match width.to_u32() {
            Some(bits @ 1..=MAX_TYPE_BITS) => Some(Ty::exact(Whole { bits, signed }.into())),
            _ => {
                let label = format!("this is {}", short_number(&width));
                self.b.refuse(bad_width(self.syntax(id).span, label))
            }
        }
    }

    fn table_type(&mut self, key: ast::ExprId, value: ast::ExprId) -> Option<Ty> {
        let (key_ty, value_ty) = (self.type_expr(key), self.type_expr(value));
        self.is_key(&key_ty, self.syntax(key).span)
            .then(|| Ty::Table(Arc::new(key_ty), Arc::new(value_ty)))
    }

    fn type_of(&mut self, id: ast::ExprId) -> Option<Ty> {
        let ty = self.unevaluated(|this| {
            let value = this.value(id);
            this.b.ty(value).clone()
        });
        if ty == Ty::Never {
            return self.not_a_type("an expression that gives no value", self.syntax(id).span);
        }
        Some(ty)
    }
}

fn bad_width(span: Span, label: String) -> Diagnostic {
    Diagnostic::error(
        ErrorCode::BadWidth,
        span,
        format!("a bounded type has 1 to {MAX_TYPE_BITS} bits"),
    )
    .with_label(label)
    .with_help("choose a width within that; for larger numbers use `Int`, which has no bounds")
}

pub(super) fn example(constructor: Constructor) -> &'static str {
    match constructor {
        Constructor::Integer => "integer(0...9)",
        Constructor::Signed => "signed(24)",
        Constructor::Unsigned => "unsigned(24)",
        Constructor::List => "List(u8)",
        Constructor::Table => "Table(Text, Int)",
        Constructor::Result => "result(u8)",
        Constructor::TypeOf => "type_of(x)",
        Constructor::Interval => "integer_interval(0, 9)",
    }
}
