//! What to say of a value whose type does not suit its place.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};
use ambit_interval::{Interval, Number, Whole};

use super::Builder;
use super::float::{F32, F64};
use crate::tree::{Expr, ExprId, ExprKind, FloatOp, IntOp};
use crate::ty::{IntTy, Policy, Ty, short_number, short_range};
use crate::wording::counted;

impl Builder<'_> {
    /// Refuses what gives nothing, and an interval.
    pub fn require_value(&mut self, value: ExprId) -> ExprId {
        match self.ty(value) {
            Ty::Unit => self.fail(self.no_value(value, "a value")),
            Ty::Interval => self.fail(self.misplaced_interval(value)),
            _ => value,
        }
    }

    pub fn require_integer(&mut self, value: ExprId) -> ExprId {
        match self.ty(value) {
            Ty::Int(_) | Ty::Unknown => value,
            Ty::Never => self.node(ExprKind::Block(vec![value], None), Ty::INT, self.span(value)),
            _ => self.fail(self.expected(value, &Ty::INT, "an integer")),
        }
    }

    /// A type's name, but "an integer" where the range does not matter.
    pub fn kind_name(&self, ty: &Ty) -> String {
        match ty {
            Ty::Int(IntTy { name: None, .. }) => "an integer".into(),
            Ty::Error => "an error".into(),
            Ty::Interval => "an interval".into(),
            _ => self.spell(ty),
        }
    }

    pub fn mismatch(&self, value: ExprId, target: &Ty) -> Diagnostic {
        self.expected(value, target, &self.spell(target))
    }

    fn expected(&self, value: ExprId, target: &Ty, wanted: &str) -> Diagnostic {
        let (from, span) = (self.ty(value), self.span(value));
        let text = self.quote(span);
        let help = match (from, target) {
            (Ty::Unit, _) => return self.no_value(value, wanted),
            (Ty::Interval, _) => return self.misplaced_interval(value),
            (Ty::Result(_), _) => return self.unhandled_result(value),
            (Ty::Error, _) => {
                format!("only a result holds an error: declare the type as `result({wanted})`")
            }
            (Ty::Tuple(_), Ty::Tuple(parts)) => format!("give a tuple of {} parts", parts.len()),
            (Ty::Enum(_), Ty::Int(_)) if self.as_plain_enum(from).is_some() => {
                format!("its number is `{}({text})`", self.callable_name(target))
            }
            (Ty::Int(_), Ty::Enum(_)) if self.as_plain_enum(target).is_some() => {
                format!("`{wanted}.to({text})` gives the variant with this number, as a result")
            }
            (Ty::Int(_), Ty::Bool) => format!("compare it: `{text} != 0`"),
            (Ty::Float(_), Ty::Int(_)) => self.whole_float_help(value).unwrap_or_else(|| {
                format!(
                    "`{} as {}` rounds toward zero",
                    self.operand_text(value),
                    self.spell(target)
                )
            }),
            (&F64, &F32) => format!("`f32({text})` rounds it to the nearest"),
            (Ty::Char, Ty::Int(_)) if text.starts_with('\'') => format!("its number is `b{text}`"),
            (Ty::Text, Ty::Int(_)) => {
                format!("read the number with `{}.parse({text})`", self.callable_name(target))
            }
            (Ty::Text, Ty::Char | Ty::Codepoint) => "a character has single quotes: `'a'`".into(),
            (Ty::Text, _) if target.element().is_some() => {
                format!("its bytes are `{text}.bytes()`")
            }
            (_, Ty::Text) if from.element().is_some_and(can_be_character) => {
                let character = if from.element().is_some_and(|ty| ty.as_int().is_some()) {
                    "Char(c)"
                } else {
                    "c"
                };
                let ascii = if character == "c" { "" } else { ", if they are ASCII" };
                format!(
                    "to read the elements as characters{ascii}, add each to a text: `for c in {text} {{ text += \"{{{character}}}\" }}`"
                )
            }
            (_, Ty::Text) => format!("put it into a text: `\"{{{text}}}\"`"),
            _ if *target != Ty::Bool && from.range().is_some() && target.range().is_some() => {
                format!("convert it: `{}({text})`", self.callable_name(target))
            }
            _ => format!("give {wanted} here, or change the declared type"),
        };
        let message = format!("expected {wanted}, but found {}", self.kind_name(from));
        Diagnostic::error(ErrorCode::Mismatch, span, message)
            .with_label(format!("this is {}", self.spell(from)))
            .with_help(help)
    }

    /// For a float that is one only because a whole number is written like one. Converting it would
    /// keep the rounding error: `1e24 as u256` is not `10**24`.
    pub fn whole_float_help(&self, value: ExprId) -> Option<String> {
        let span = self.span(value);
        let is_inside = |own: Span| span.start <= own.start && own.end <= span.end;
        let is_named =
            |expr: &Expr| self.item.text(self.db, expr.span).starts_with(char::is_alphabetic);
        let is_other_float = |expr: &Expr| {
            if let (ExprKind::Value(_), Ty::Float(_)) = (&expr.kind, &expr.ty) {
                return is_named(expr);
            }

            matches!(expr.ty, Ty::Float(_))
                && !matches!(
                    expr.kind,
                    ExprKind::Convert(..)
                        | ExprKind::Float(
                            FloatOp::Add
                                | FloatOp::Sub
                                | FloatOp::Mul
                                | FloatOp::Div
                                | FloatOp::Neg,
                            _
                        )
                )
        };
        if self.code.exprs.values().any(|expr| is_inside(expr.span) && is_other_float(expr)) {
            return None;
        }
        let literals =
            self.item.syntax(self.db).exprs.values().filter(|expr| {
                is_inside(expr.span) && matches!(expr.kind, ast::ExprKind::Float(_))
            });
        let pairs = literals.map(|literal| {
            let text = self.item.text(self.db, literal.span);
            Some(format!("`{}` for `{text}`", as_integer(text)?))
        });
        let pairs = pairs.collect::<Option<Vec<_>>>().filter(|pairs| !pairs.is_empty())?;
        Some(format!("write {}: a float keeps only about 16 digits", pairs.join(", and ")))
    }

    pub fn unhandled_result(&self, result: ExprId) -> Diagnostic {
        let (span, text) = (self.span(result), self.operand_text(result));
        let passes = matches!(self.code.result, Some(Ty::Result(_)));
        let pass = if passes { format!("`{text}?` returns the error, ") } else { String::new() };
        Diagnostic::error(ErrorCode::UnhandledResult, span, "this may be an error, and not a value")
            .with_label(format!("this is {}", self.spell(self.ty(result))))
            .with_help(format!(
                "{pass}`{text} ?? other` gives another value, and `{text}.unwrap()` traps"
            ))
    }

    /// For a store or a conversion without overlap.
    pub fn never_fits(&self, value: ExprId, target: &Ty) -> Diagnostic {
        let (span, name) = (self.span(value), self.callable_name(target));
        let (text, range) = (self.quote(span), self.ty(value).range().unwrap_or(Interval::ALL));
        let subject = range.as_singleton().map_or_else(
            || "this never fits".into(),
            |only| format!("{} does not fit", short_number(only)),
        );
        let is_complement = text.starts_with(['~', '^']) || text.starts_with("not ");
        let help = match target.range().filter(Interval::is_bounded) {
            None => "choose a type whose range holds it".into(),
            Some(_) if target.as_int().is_none() => {
                "a `Char` has 8 bits, and a `Codepoint` 21".into()
            }
            Some(_) if is_complement => format!(
                "on an exact type `~x` is `-x - 1`; to flip the bits write `{name}.truncate({text})`, or use a wrapping type"
            ),
            Some(wanted) => format!(
                "use a type that holds it, such as `{}`; or `{name}.truncate({text})` wraps, and `{name}.saturate({text})` clamps",
                self.spell(&roomy(&range.join(&wanted)))
            ),
        };
        Diagnostic::error(
            ErrorCode::NeverFits,
            span,
            format!("{subject} {}", self.target_name(target)),
        )
        .with_label(range_label(&range))
        .with_help(help)
    }

    /// For a store into a fixed or base type that may not fit.
    pub fn needs_conversion(&self, value: ExprId, target: &Ty) -> Diagnostic {
        let (span, name) = (self.span(value), self.callable_name(target));
        let text = self.quote(span);
        let message = format!("this may not fit {}", self.target_name(target));
        Diagnostic::error(ErrorCode::NeedsConversion, span, message)
            .with_label(range_label(&self.int_ty(value).range))
            .with_help(format!(
                "say what happens then: `{name}({text})` traps, `{name}.truncate({text})` wraps, \
                `{name}.saturate({text})` clamps, and `{name}.to({text})` gives a result"
            ))
            .with_fix(
                "convert with a check",
                span,
                format!("{name}({})", self.item.text(self.db, span)),
            )
    }

    /// For two integers that have no common type. The second is fixed.
    pub fn mixed(&self, first: (ExprId, &IntTy), second: (ExprId, &IntTy)) -> Diagnostic {
        let converts_first = !first.1.is_fixed() || second.1.range.includes(&first.1.range);
        let ((odd, odd_ty), (kept, kept_ty)) =
            if converts_first { (first, second) } else { (second, first) };
        let name = self.callable_name(&Ty::Int(kept_ty.clone()));
        let (span, other) = (self.span(odd), self.quote(self.span(kept)));
        let text = self.quote(span);
        let conversion =
            if kept_ty.range.includes(&odd_ty.range) { name } else { name + ".truncate" };
        let exactly = if odd_ty.is_fixed() {
            format!("`Int({other})` and `Int({text})`")
        } else {
            format!("`Int({other})`")
        };
        let spell = |ty: &IntTy| self.spell(&Ty::Int(ty.clone()));
        let message = match odd_ty.range.as_singleton() {
            Some(only) => format!(
                "{} does not fit {}",
                short_number(only),
                self.target_name(&Ty::Int(kept_ty.clone()))
            ),
            None => format!("cannot mix {} with {}", spell(kept_ty), spell(odd_ty)),
        };
        let describe = |ty: &IntTy| match ty.range.whole() {
            Some(_) => format!("{} ({})", ty.short_name(), short_range(&ty.range)),
            None => spell(ty),
        };
        Diagnostic::error(ErrorCode::MixedIntegers, span, message)
            .with_label(describe(odd_ty))
            .with_secondary(self.span(kept), describe(kept_ty))
            .with_help(format!(
                "write `{conversion}({text})` to compute in {}, or {exactly} to compute exactly",
                spell(kept_ty)
            ))
    }

    /// For an array, list or view that is stored into another.
    pub fn element_mismatch(&self, value: ExprId, target: &Ty) -> Diagnostic {
        let (from, span) = (self.ty(value), self.span(value));
        let message = format!("expected {}, but found {}", self.spell(target), self.spell(from));
        let error = Diagnostic::error(ErrorCode::ElementMismatch, span, message);
        let annotation = match (from, target) {
            (Ty::Array(_, count), Ty::Array(_, wanted)) if count != wanted => {
                return error
                    .with_label(format!("this has {}, not {wanted}", counted(*count, "element")))
                    .with_help("make the lengths agree; a view or a `List` can have any length");
            }
            (Ty::List(own), Ty::Array(element, _)) if own == element => {
                return error.with_label("its length is not part of its type").with_help(format!(
                    "a view is stored with a check of its length: write `{}[0...]`",
                    self.operand_text(value)
                ));
            }
            (_, Ty::List(element)) if from.element() == Some(element) => {
                let copy = format!("{}({})", self.spell(target), self.quote(span));
                return error.with_help(format!(
                    "only a literal becomes a list by itself; `{copy}` copies this"
                ));
            }
            (Ty::Array(_, count), Ty::View(element)) => Ty::Array(element.clone(), *count),
            (Ty::List(_), Ty::View(element) | Ty::Array(element, _)) => Ty::List(element.clone()),
            _ => target.clone(),
        };
        self.suggest_annotation(error, value, &annotation)
    }

    /// Shows how to declare the variable that `value` reads with the type `ty`.
    pub fn suggest_annotation(&self, error: Diagnostic, value: ExprId, ty: &Ty) -> Diagnostic {
        let (ty, mut subject) = (self.spell(ty), value);
        if let ExprKind::Slice { subject: whole, .. } = self.code.exprs[value].kind {
            subject = whole;
        }
        let variable = match self.code.exprs[subject].kind {
            ExprKind::Local(local) => Some(&self.code.locals[local]),
            _ => None,
        };
        let Some((name, declared)) =
            variable.and_then(|local| Some((local.name.as_ref()?, local.span)))
        else {
            return error.with_help(format!(
                "declare it as `{ty}` where it is made, or copy it element by element"
            ));
        };
        let error =
            error.with_secondary(declared, format!("declared as {}", self.spell(self.ty(subject))));
        if subject != value {
            return error.with_help(format!("declare `{name}` with elements of the expected type"));
        }
        let error = error.with_help(format!("declare it as `{name}: {ty}`"));
        let following =
            self.item.text(self.db, Span::new(declared.end, self.item.syntax(self.db).len));
        if !following.trim_start().starts_with('=') {
            return error;
        }
        error.with_fix("add the type", Span::at(declared.end), format!(": {ty}"))
    }

    /// A type that a value does not fit, with its range.
    fn target_name(&self, ty: &Ty) -> String {
        let name = self.spell(ty);
        match ty.range().filter(|_| name != ty.short_name(self.db)) {
            Some(range) => format!("{name} ({})", short_range(&range)),
            None => ty.trap_target().to_string(),
        }
    }

    /// A type's name as it stands before `(` or `.`.
    pub fn callable_name(&self, ty: &Ty) -> String {
        let name = self.spell(ty);
        let is_plain_and_fixed = |int: &&IntTy| int.is_fixed() && int.name.is_none();
        let Some(int) = ty.as_int().filter(is_plain_and_fixed) else { return name };
        match (int.policy, int.range.whole()) {
            (Policy::Wrapping, Some(Whole { bits: 8, signed: false })) => "Byte".into(),
            (Policy::Checked, Some(Whole { bits: bits @ (8 | 16 | 32 | 64), signed: true })) => {
                format!("Int{bits}")
            }
            _ if name.contains(' ') => format!("({name})"),
            _ => name,
        }
    }

    /// A node's source, in parentheses if an operator after it would bind to only a part.
    pub fn operand_text(&self, value: ExprId) -> String {
        let expr = &self.code.exprs[value];
        let text = self.quote(expr.span);
        match expr.kind {
            ExprKind::Int(IntOp::InverseMod, _) => text.into(),
            ExprKind::Int(..) | ExprKind::Float(..) | ExprKind::Coalesce { .. } => {
                format!("({text})")
            }
            _ => text.into(),
        }
    }

    fn no_value(&self, value: ExprId, wanted: &str) -> Diagnostic {
        let expr = &self.code.exprs[value];
        let (label, help) = match &expr.kind {
            ExprKind::Call { callee, .. } => (
                format!("`{}` gives nothing", callee.name(self.db)),
                "a function that gives a value declares its type: `fn name(…) -> T`",
            ),
            ExprKind::If { .. } => {
                ("this `if` may give nothing".into(), "add an `else` that gives a value")
            }
            ExprKind::While { .. } | ExprKind::For { .. } => {
                ("this loop may end, and gives nothing".into(), "write the value after the loop")
            }
            _ => (
                "this gives nothing".into(),
                "a block's value is its last expression: end it with one",
            ),
        };
        Diagnostic::error(
            ErrorCode::NoValue,
            expr.span,
            format!("expected {wanted}, but there is no value"),
        )
        .with_label(label)
        .with_help(help)
    }

    fn misplaced_interval(&self, value: ExprId) -> Diagnostic {
        Diagnostic::error(
            ErrorCode::MisplacedInterval,
            self.span(value),
            "an interval cannot stand here",
        )
        .with_label("an interval serves in `integer(…)`, `for`, `match`, a slice and after `in`")
        .with_help("only a `const` holds one; its ends are `.lo` and `.hi`")
    }
}

fn can_be_character(ty: &Ty) -> bool {
    *ty == Ty::Codepoint || ty.range() == Some(Interval::unsigned(8))
}

/// A float literal whose value is whole, as an integer: `2.5e6` is `25 * 10**5`.
fn as_integer(literal: &str) -> Option<String> {
    let literal = literal.replace('_', "").to_ascii_lowercase();
    let (digits, exponent) = literal.split_once('e').unwrap_or((&literal, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(fraction.len() as u32)?;
    let digits = Number::from_digits(&format!("{whole}{fraction}"), 10)?;
    Some(match zeros {
        0 => digits.to_string(),
        _ if digits == Number::ONE => format!("10**{zeros}"),
        _ => format!("{digits} * 10**{zeros}"),
    })
}

/// The smallest usual type that holds a range.
fn roomy(range: &Interval) -> Ty {
    match range.storage_bits() {
        Some(bits @ ..=256) => {
            Ty::exact(Whole { bits: bits.max(8), signed: range.can_be_negative() }.into())
        }
        _ => Ty::INT,
    }
}

/// A type's range in words, for the label on an integer.
pub(crate) fn range_label(range: &Interval) -> String {
    match range.as_singleton() {
        Some(only) => format!("this is {}", short_number(only)),
        None if *range == Interval::ALL => "this can be any integer".into(),
        None => format!("this lies in {}", short_range(range)),
    }
}
