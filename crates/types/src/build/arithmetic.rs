//! Integer operations: each is an exact operation, and then a fit if a policy asks for one.

use ambit_hir::{Diagnostic, ErrorCode, Span};
use ambit_interval::{Interval, Whole};

use super::{Builder, range_label};
use crate::stops::number_too_large;
use crate::tree::{BitsOp, ExprId, ExprKind, FitMode, IntOp, PowerOp};
use crate::ty::{IntTy, Policy, Ty};
use crate::typing::{self, Shift};
use crate::value::Value;

impl Builder<'_> {
    /// An operator, or a method that is typed like one. The operands are integers.
    pub fn arithmetic(&mut self, op: IntOp, operands: &[ExprId], span: Span) -> ExprId {
        if let Some(substitute) = self.cut_short(operands, span) {
            return substitute;
        }
        let Some(name) = self.common_name(operands) else { return self.invalid(span) };
        let result = self.by_policy(op, operands, span);
        self.named(result, name)
    }

    /// A method whose result is exact and plain, whatever its operands are.
    pub fn exact_method(&mut self, op: IntOp, operands: &[ExprId], span: Span) -> ExprId {
        // An exponent or the index of a bit may have any name.
        let meeting = match (op, operands) {
            (IntOp::PowMod, &[base, _, modulus]) => &[base, modulus],
            (IntOp::Bit, _) => &operands[..1],
            _ => operands,
        };
        match self.common_name(meeting) {
            Some(_) => self.exact(op, operands, span),
            None => self.invalid(span),
        }
    }

    fn by_policy(&mut self, op: IntOp, operands: &[ExprId], span: Span) -> ExprId {
        if let &[a, b] = operands
            && let Some(ty) = typing::base_result(op, self.int_ty(a), self.int_ty(b))
        {
            return self.fitted(op, operands, ty, span);
        }
        match self.common_fixed(operands) {
            Some(Some(ty)) => self.fitted(op, operands, ty, span),
            Some(None) => self.exact(op, operands, span),
            None => self.invalid(span),
        }
    }

    /// The fixed type that operands share, or `Some(None)` if they count as exact.
    pub fn common_fixed(&mut self, operands: &[ExprId]) -> Option<Option<IntTy>> {
        let mut common: Option<(ExprId, IntTy)> = None;
        // A checked operand may be promoted by any other, so the fixed ones come last.
        let fixed = |operand: &&ExprId| self.int_ty(**operand).is_fixed();
        if !operands.iter().any(|operand| fixed(&operand)) {
            return Some(None);
        }
        let others = operands.iter().filter(|operand| !fixed(operand));
        for &operand in others.chain(operands.iter().filter(fixed)) {
            let ty = self.int_ty(operand);
            let Some((shown, so_far)) = common else {
                common = Some((operand, ty.clone()));
                continue;
            };
            let Some(mixed) = typing::mix(&so_far, ty) else {
                return self.refuse(self.mixed((shown, &so_far), (operand, ty)));
            };
            common = Some((
                if mixed.range == so_far.range && mixed.policy == so_far.policy {
                    shown
                } else {
                    operand
                },
                mixed,
            ));
        }
        Some(common.map(|(_, ty)| ty).filter(IntTy::is_fixed))
    }

    /// The exact operation, brought into `ty` by that type's policy.
    pub fn fitted(&mut self, op: IntOp, operands: &[ExprId], ty: IntTy, span: Span) -> ExprId {
        let exact = self.exact(op, operands, span);
        self.fit(typing::mode(&ty), exact, Ty::Int(ty), span)
    }

    /// The mathematical operation on integers, whatever their policies.
    pub fn exact(&mut self, op: IntOp, operands: &[ExprId], span: Span) -> ExprId {
        if let Some(substitute) = self.cut_short(operands, span) {
            return substitute;
        }
        if !self.can_succeed(op, operands) || self.has_folded_too_much() {
            return self.invalid(span);
        }
        let ranges: Vec<_> = operands.iter().map(|&operand| &self.int_ty(operand).range).collect();
        let ty = typing::exact_result(op, &ranges);
        let only = ty.as_int().and_then(|ty| ty.range.as_singleton());
        if typing::keeps_constants(op) && ranges.iter().all(|range| range.as_singleton().is_some())
        {
            let Some(only) = only else { return self.fail(number_too_large(span)) };
            self.pay_for_folding(only, span);
            if operands.iter().all(|&operand| self.as_known(operand).is_some()) {
                return self.literal(only, span);
            }
        }
        self.node(ExprKind::Int(op, operands.to_vec()), ty, span)
    }

    /// Brings an integer, `Bool`, `Char` or `Codepoint` into the range of `ty`.
    pub fn fit(&mut self, mode: FitMode, value: ExprId, ty: Ty, span: Span) -> ExprId {
        if let Some(substitute) = self.cut_short(&[value], span) {
            return substitute;
        }
        let folded = self.as_number(value).and_then(|number| {
            let range = ty.range()?;
            match mode {
                FitMode::Trap => range.contains(number).then(|| number.clone()),
                FitMode::Wrap => Some(range.wrap(number)),
                FitMode::Saturate => Some(range.saturate(number)),
            }
        });
        match folded {
            Some(number) => self.known(Value::Int(number), ty, span),
            None => self.node(ExprKind::Fit(mode, value), ty, span),
        }
    }

    /// A shift or a power, whose left operand alone decides the policy.
    pub fn shift(&mut self, shift: Shift, value: ExprId, count: ExprId, span: Span) -> ExprId {
        let ty = self.int_ty(value).clone();
        let is_base = ty.policy == Policy::Base && shift != Shift::Power;
        if is_base && self.int_ty(count).range.can_be_negative() {
            return self.fail(self.signed_count(count));
        }
        let exactly = !is_base && !ty.is_fixed();
        let result = match shift {
            Shift::Power if exactly => self.exact(IntOp::Pow, &[value, count], span),
            Shift::Left if exactly => self.exact(IntOp::Shl, &[value, count], span),
            Shift::Right if exactly => self.exact(IntOp::Shr, &[value, count], span),
            Shift::Power => self.fit_power(PowerOp::Pow, typing::mode(&ty), [value, count], span),
            Shift::Left => self.fit_power(PowerOp::Shl, typing::mode(&ty), [value, count], span),
            Shift::Right => self.fitted(IntOp::Shr, &[value, count], ty, span),
            Shift::PatternLeft => match self.pattern_width(value, "`<<<`") {
                Some(_) => self.fit_power(PowerOp::Shl, FitMode::Wrap, [value, count], span),
                None => self.invalid(span),
            },
            Shift::PatternRight => {
                let width = self.pattern_width(value, "`>>>`");
                self.on_pattern(value, width, span, |this, pattern, _| {
                    let shifted = this.exact(IntOp::Shr, &[pattern, count], span);
                    this.fit(FitMode::Wrap, shifted, Ty::Int(ty), span)
                })
            }
        };
        self.named_like(result, value)
    }

    /// The result has the type of the first operand.
    pub fn fit_power(
        &mut self,
        op: PowerOp,
        mode: FitMode,
        operands: [ExprId; 2],
        span: Span,
    ) -> ExprId {
        let [base, count] = operands;
        if !self.can_count(count) {
            return self.invalid(span);
        }
        self.node(ExprKind::FitPower { op, mode, base, count }, self.ty(base).clone(), span)
    }

    /// `~value`
    pub fn complement(&mut self, value: ExprId, span: Span) -> ExprId {
        let ty = self.int_ty(value).clone();
        if ty.policy == Policy::Exact {
            let result = self.exact(IntOp::Not, &[value], span);
            return self.named_like(result, value);
        }
        if self.pattern_width(value, "`~`").is_none() {
            return self.invalid(span);
        }
        let exact = self.exact(IntOp::Not, &[value], span);
        self.fit(FitMode::Wrap, exact, Ty::Int(ty), span)
    }

    /// A method on the bit pattern of the first operand. If that is exact, its width is declared.
    pub fn bits(&mut self, op: BitsOp, name: &str, operands: &[ExprId], span: Span) -> ExprId {
        let (subject, counts) = (operands[0], &operands[1..]);
        if !counts.iter().all(|&count| self.can_count(count)) {
            return self.invalid(span);
        }
        let whole = self.int_ty(subject).range.whole().map(|whole| whole.bits);
        let width = whole.or_else(|| self.pattern_width(subject, &format!("`{name}`")));
        self.on_pattern(subject, width, span, |this, pattern, width| {
            let kind = ExprKind::Bits { op, width, args: [&[pattern], counts].concat() };
            match op {
                BitsOp::CountOnes | BitsOp::LeadingZeros | BitsOp::TrailingZeros => {
                    this.node(kind, Ty::exact(Interval::between(0, width)), span)
                }
                BitsOp::SwapBytes if width % 8 != 0 => this.fail(
                    Diagnostic::error(
                        ErrorCode::NeedsBitPattern,
                        span,
                        "`swap_bytes` needs whole bytes",
                    )
                    .with_label(format!("this type has {width} bits"))
                    .with_help(format!(
                        "convert to `wrapping u{}` first",
                        width.next_multiple_of(8)
                    )),
                ),
                _ => {
                    let changed = this.node(kind, Ty::unsigned(width), span);
                    this.fit(FitMode::Wrap, changed, this.ty(subject).clone(), span)
                }
            }
        })
    }

    /// Gives `build` the value's bits as an unsigned integer, and their number.
    fn on_pattern(
        &mut self,
        value: ExprId,
        width: Option<u32>,
        span: Span,
        build: impl FnOnce(&mut Self, ExprId, u32) -> ExprId,
    ) -> ExprId {
        let Some(width) = width else { return self.invalid(span) };
        let pattern = self.fit(FitMode::Wrap, value, Ty::unsigned(width), self.span(value));
        build(self, pattern, width)
    }

    pub fn pattern_width(&mut self, value: ExprId, operation: &str) -> Option<u32> {
        let (ty, span) = (self.int_ty(value), self.span(value));
        let text = self.quote(span);
        let help = match (ty.range.whole(), ty.range.storage_bits()) {
            (Some(whole), _) if ty.policy != Policy::Exact => return Some(whole.bits),
            (Some(_), _) => {
                format!("write `(wrapping {ty})({text})`, or declare it as `wrapping {ty}`")
            }
            (None, Some(bits)) if ty.range.as_singleton().is_none() => {
                let whole = Whole { bits, signed: ty.range.can_be_negative() };
                format!(
                    "choose a width, as in `(wrapping {})({text})`",
                    self.spell(&Ty::exact(whole.into()))
                )
            }
            (None, _) => format!("choose a width, as in `(wrapping u64).truncate({text})`"),
        };
        let why = if ty.policy == Policy::Exact { "is exact" } else { "does not fill its bits" };
        let message = format!("{operation} needs a type with a fixed pattern of bits");
        self.refuse(
            Diagnostic::error(ErrorCode::NeedsBitPattern, span, message)
                .with_label(format!("this is {}, which {why}", ty.short_name()))
                .with_help(help),
        )
    }

    /// Reports a divisor that can only be 0, or a count that can only be negative.
    fn can_succeed(&mut self, op: IntOp, operands: &[ExprId]) -> bool {
        if matches!(op, IntOp::Pow | IntOp::Shl | IntOp::Shr) {
            return self.can_count(operands[1]);
        }
        let is_zero =
            |divisor| self.int_ty(divisor).range.as_singleton().is_some_and(|only| only.is_zero());
        if !typing::divides(op) || !is_zero(operands[1]) {
            return true;
        }
        self.report(
            Diagnostic::error(
                ErrorCode::DivisionByZero,
                self.span(operands[1]),
                "division by zero",
            )
            .with_label("this is always 0")
            .with_help("divide by something else; this would trap whenever it ran"),
        );
        false
    }

    fn can_count(&mut self, count: ExprId) -> bool {
        let range = &self.int_ty(count).range;
        if range.overlaps(&Interval::NON_NEGATIVE) {
            return true;
        }
        self.report(
            Diagnostic::error(
                ErrorCode::NegativeCount,
                self.span(count),
                "this count is always negative",
            )
            .with_label(range_label(range))
            .with_help("a count or an exponent is 0 or more; shift the other way, or divide"),
        );
        false
    }

    fn signed_count(&self, count: ExprId) -> Diagnostic {
        let span = self.span(count);
        let message = "a base integer is shifted only by a count that cannot be negative";
        Diagnostic::error(ErrorCode::SignedCount, span, message)
            .with_label(range_label(&self.int_ty(count).range))
            .with_help(format!("give it an unsigned type, as in `u32({})`", self.quote(span)))
    }
}
