//! Expressions by kind, and literals.

use ambit_hir::{Diagnostic, ErrorCode, Namespace, Span, ast};
use ambit_interval::{Interval, MAX_CONSTANT_BITS, Number, Whole};

use super::Checker;
use super::names::not_a_value;
use crate::build::Adaptable;
use crate::stops::number_too_large;
use crate::tree::{ExprId, ExprKind, Format, Piece, Style};
use crate::ty::{IntTy, Policy, Ty};
use crate::value::Value;

impl Checker<'_> {
    /// An expression stored into `ty`.
    pub(super) fn check(&mut self, id: ast::ExprId, ty: &Ty) -> ExprId {
        let value = self.expr(id, Some(ty));
        self.b.store(value, ty)
    }

    /// An expression that must give a value.
    pub(super) fn value(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.expr(id, None);
        self.b.require_value(value)
    }

    pub(super) fn integer(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.value(id);
        self.b.require_integer(value)
    }

    /// Branches and elements are stored into the expected type, but the caller stores the whole.
    /// Expecting `Unit` means that the value will be discarded.
    pub(super) fn expr(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        let node = crate::with_stack(|| self.expr_by_kind(id, expected));
        self.trace_declared(id, node);
        if let Some(notes) = &mut self.annotations {
            notes.types.push((self.ast[id].span, self.b.code.exprs[node].ty.clone()));
        }
        node
    }

    fn expr_by_kind(&mut self, id: ast::ExprId, expected: Option<&Ty>) -> ExprId {
        use ast::ExprKind as Kind;
        let ast::Expr { kind, span } = self.syntax(id);
        let span = *span;
        if let Some(ends) = self.written_ends(id) {
            return self.interval_value(ends, span);
        }
        match kind {
            Kind::Missing | Kind::Range { .. } => self.b.invalid(span),
            Kind::Integer { value, suffix } => self.integer_literal(value, *suffix, span),
            Kind::Float(digits) => self.b.float_literal(digits, span),
            Kind::Bool(truth) => self.b.known((*truth).into(), Ty::Bool, span),
            Kind::Char { value, is_codepoint } => self.character(*value, *is_codepoint, span),
            Kind::Text(parts) => self.text(parts, span),
            Kind::Name(_) => self.path_value(id),
            Kind::Field { .. } if self.is_path(id, Namespace::Value) => self.path_value(id),
            Kind::Policy { .. } => self.type_as_value(id),
            Kind::Call { .. } | Kind::Array(_) | Kind::Repeat { .. } | Kind::Tuple(_)
                if self.is_type(id) && self.may_construct(id).is_none() =>
            {
                self.type_as_value(id)
            }
            Kind::Tuple(parts) => self.tuple(parts, expected, span),
            Kind::FunctionType { .. } => self.type_as_value(id),
            Kind::FunctionLiteral { .. } => self.misplaced_literal(id, expected),
            Kind::Array(elements) => self.array(elements, expected, span),
            Kind::Repeat { element, count } => self.repeat(*element, *count, expected, span),
            Kind::Unary { op, operand } => self.unary(*op, *operand, expected, span),
            Kind::Binary { op: ast::BinaryOp::OrElse, lhs, rhs, .. } => {
                self.or_else(*lhs, *rhs, expected, span)
            }
            Kind::Binary { op, op_span, lhs, rhs } => self.binary(*op, *op_span, *lhs, *rhs, span),
            Kind::Cast { value, ty } => self.cast(*value, *ty, span),
            Kind::Call { callee, args } => self.call(*callee, args, expected, span),
            Kind::Index { base, index } => self.index(*base, *index, span),
            Kind::Field { base, name } => self.field(*base, name, expected, span),
            Kind::Try(result) => self.propagate(*result, span),
            Kind::Assign { op: None, place, value, .. } => self.assign(*place, *value, span),
            Kind::Assign { op: Some(op), op_span, place, value } => {
                self.update(*op, *op_span, *place, *value, span)
            }
            Kind::Block { stmts, tail } => self.block(stmts, *tail, expected, span),
            Kind::If { branches, otherwise } => self.if_chain(branches, *otherwise, expected, span),
            Kind::Match { subject, arms } => self.match_expr(*subject, arms, expected, span),
            Kind::While { condition, body } => self.while_loop(*condition, *body, span),
            Kind::For { first, second, subject, body } => {
                self.for_loop(*first, *second, *subject, *body, span)
            }
            Kind::Assert { condition, message, is_unproven } => {
                self.assertion(*condition, *message, *is_unproven, span)
            }
            Kind::Return(value) => self.return_expr(*value, span),
            Kind::Break => self.loop_exit(ExprKind::Break, span),
            Kind::Continue => self.loop_exit(ExprKind::Continue, span),
        }
    }

    fn type_as_value(&mut self, id: ast::ExprId) -> ExprId {
        let span = self.syntax(id).span;
        match self.type_expr(id) {
            Ty::Unknown => self.b.invalid(span),
            ty => {
                let error = not_a_value(self.b.quote(span), "a type", span);
                self.b.fail(match ty {
                    Ty::List(_) | Ty::Table(..) => error
                        .with_help(format!("an empty one is `{}()`", self.b.quote(span)))
                        .with_fix("make an empty one", Span::at(span.end), "()"),
                    Ty::Array(..) | Ty::View(_) => error
                        .with_help("write the elements: `[1, 2, 3]`, or `[0; 16]` for 16 zeros"),
                    _ => error,
                })
            }
        }
    }

    fn integer_literal(
        &mut self,
        value: &Number,
        suffix: Option<ast::IntegerSuffix>,
        span: Span,
    ) -> ExprId {
        if value.bit_length() > MAX_CONSTANT_BITS {
            return self
                .b
                .fail(number_too_large(span).with_help("read it from a file with `Int.parse`"));
        }
        let Some(suffix) = suffix else { return self.b.literal(value, span) };
        let signed = suffix == ast::IntegerSuffix::Signed;
        let bits = (value.bit_length() as u32 + u32::from(signed)).max(1);
        let range = Interval::from(Whole { bits, signed });
        let ty = self.declared_integer(IntTy::new(range, Policy::Exact), span);
        self.b.known(Value::Int(value.clone()), ty.unwrap_or(Ty::Unknown), span)
    }

    fn character(&mut self, character: char, is_codepoint: bool, span: Span) -> ExprId {
        let ty = if is_codepoint { Ty::Codepoint } else { Ty::Char };
        let literal = self.b.known(Value::Int(u32::from(character).into()), ty, span);
        self.b.code.adaptable.insert(literal, Adaptable::Character);
        literal
    }

    fn text(&mut self, parts: &[ast::TextPart], span: Span) -> ExprId {
        match parts {
            [] => return self.b.known("".into(), Ty::Text, span),
            [ast::TextPart::Literal(text)] => {
                return self.b.known(Value::Text(text.clone()), Ty::Text, span);
            }
            _ => {}
        }
        let pieces = parts.iter().map(|part| match part {
            ast::TextPart::Literal(text) => Piece::Text(text.clone()),
            ast::TextPart::Insert { value, format } => {
                let (value, mut format) = (self.printable(*value), *format);
                let value = self.inserted(value, &mut format);
                Piece::Value(value, self.format(value, format))
            }
        });
        let pieces = pieces.collect();
        self.b.node(ExprKind::Interpolate(pieces), Ty::Text, span)
    }

    pub(super) fn printable(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.expr(id, None);
        let Some(Value::Interval(range)) = self.b.as_known(value) else {
            return self.b.require_value(value);
        };
        self.b.known(range.to_string().as_str().into(), Ty::Text, self.b.span(value))
    }

    fn format(&mut self, value: ExprId, written: ast::Format) -> Format {
        let style = match written.style {
            ast::Style::Plain => Style::Plain,
            ast::Style::LowerHex => Style::Hex,
            ast::Style::UpperHex => Style::UpperHex,
            ast::Style::Octal => Style::Octal,
            ast::Style::Binary => Style::Binary,
            ast::Style::Decimals(decimals) => Style::Decimals(decimals),
            ast::Style::Debug => Style::Debug,
        };
        let format =
            Format { align: written.align, zero: written.zeros, width: written.width, style };
        let (ty, span) = (self.b.ty(value), self.b.span(value));
        let (needs, help) = match (format.style, ty) {
            (_, Ty::Unknown | Ty::Never) | (Style::Decimals(_), Ty::Float(_)) => return format,
            (Style::Decimals(_), _) => ("a float", "convert an integer with `f64(x)`"),
            (_, Ty::Int(_)) | (Style::Plain, Ty::Float(_)) => return format,
            (Style::Plain | Style::Debug, _) if !format.zero => return format,
            (Style::Plain, _) => ("a number", "leave out the `0` to pad with spaces"),
            _ => ("an integer", "convert a character with `u32(c)`; print elements one by one"),
        };
        self.b.report(
            Diagnostic::error(ErrorCode::BadFormat, span, format!("this format needs {needs}"))
                .with_label(format!("this is {}", self.b.spell(ty)))
                .with_help(help),
        );
        format
    }
}
