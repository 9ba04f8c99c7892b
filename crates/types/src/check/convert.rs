//! Explicit conversions, and the other calls of a type.

use ambit_hir::{Diagnostic, Mistake, Span, ast};

use super::Checker;
use super::argument::Slot;
use super::constant::Purpose;
use crate::annotations::Definition;
use crate::tree::{Builtin, Conversion, ExprId, ExprKind, FitMode};
use crate::ty::{IntTy, Policy, Ty};
use crate::{Instance, struct_def};

impl Checker<'_> {
    /// `value as ty`
    pub(super) fn cast(&mut self, value: ast::ExprId, ty: ast::ExprId, span: Span) -> ExprId {
        let ty = self.type_expr(ty);
        let value = self.converted_operand(value, &ty);
        if matches!((self.ty(value), &ty), (Ty::Float(_), Ty::Int(_))) {
            return self.node(ExprKind::Convert(Conversion::FloatToInt, value), ty, span);
        }
        self.convert(value, ty, span)
    }

    /// `ty(args)`
    pub(super) fn construct(&mut self, ty: Ty, args: &[ast::Arg], span: Span) -> Option<ExprId> {
        let name = self.callable_name(&ty);
        match &ty {
            Ty::Unknown => None,
            Ty::Struct(instance) => self.build_struct(*instance, args, span),
            Ty::List(element) => self.build_list(element, args, span),
            Ty::Table(..) => {
                self.match_arguments(&format!("{name}()"), &[], args, span, None)?;
                Some(self.node(ExprKind::Builtin(Builtin::NewTable, Vec::new()), ty, span))
            }
            _ => {
                let slots = [Slot::required("x"), Slot { name: "truncate", is_optional: true }];
                let slots = &slots[..if ty.as_int().is_some() { 2 } else { 1 }];
                let args = self.arguments_by_slot(&format!("{name}(x)"), slots, args, span)?;
                let value = self.converted_operand(args[0]?, &ty);
                let flag = args.get(1).copied().flatten();
                let flag = flag.map(|flag| self.constant_of_type(flag, &Ty::Bool, Purpose::Flag));
                Some(match flag {
                    None => self.convert(value, ty, span),
                    Some(None) => self.invalid(span),
                    Some(Some(flag)) if flag.value == false.into() => self.convert(value, ty, span),
                    Some(Some(_)) => {
                        let value = self.ordinal(value);
                        self.force(FitMode::Wrap, value, ty, span)
                    }
                })
            }
        }
    }

    /// `T.truncate(x)` and `T.saturate(x)`.
    pub(super) fn force(&mut self, mode: FitMode, mut value: ExprId, ty: Ty, span: Span) -> ExprId {
        if mode == FitMode::Wrap {
            if ty.range().is_none_or(|range| !range.is_bounded()) {
                let message =
                    format!("cannot truncate into {}, which lacks an end", self.spell(&ty));
                return self.fail(
                    Diagnostic::error(Mistake::NeedsBounds, span, message)
                        .with_help("truncate into a type with both ends, such as `u64`"),
                );
            }
            if let Ty::Int(IntTy { range, policy: Policy::Base }) = self.ty(value)
                && let Some(whole) = range.whole()
            {
                value = self.fit(mode, value, Ty::unsigned(whole.bits), span);
            }
        }
        self.fit(mode, value, ty, span)
    }

    /// What is converted to a number keeps its own type; anything else is stored.
    fn converted_operand(&mut self, id: ast::ExprId, target: &Ty) -> ExprId {
        let is_number = target.range().is_some() || matches!(target, Ty::Float(_));
        let value = self.expr(id, (!is_number).then_some(target));
        self.require_value(value)
    }

    fn convert(&mut self, value: ExprId, target: Ty, span: Span) -> ExprId {
        let (from, text) = (self.ty(value), self.quote(self.span(value)));
        let help = match (from, &target) {
            (Ty::Unknown | Ty::Never, _) | (_, Ty::Unknown) => {
                return self.node(ExprKind::Block(vec![value], None), target, span);
            }
            (Ty::Int(_) | Ty::Float(_), Ty::Float(_)) => {
                let float = self.nearest_float(value, &target);
                self.code.adaptable.remove(&float);
                return float;
            }
            (Ty::Int(_) | Ty::Bool, Ty::Int(_))
            | (Ty::Int(_) | Ty::Char | Ty::Codepoint, Ty::Int(_) | Ty::Char | Ty::Codepoint) => {
                if from.range().zip(target.range()).is_some_and(|(from, to)| !from.overlaps(&to)) {
                    return self.fail(self.never_fits(value, &target));
                }
                return self.fit(FitMode::Trap, value, target, span);
            }
            (Ty::Float(_), Ty::Int(_)) => {
                format!(
                    "a float becomes an integer only through `as`: `{} as {}`",
                    self.operand_text(value),
                    self.spell(&target)
                )
            }
            (Ty::Int(_), Ty::Bool) => format!("compare it: `{text} != 0`"),
            (Ty::Bool, Ty::Float(_)) => format!("make it an integer first: `u1({text})`"),
            _ => {
                let stored = self.store(value, &target);
                return self.node(ExprKind::Block(Vec::new(), Some(stored)), target, span);
            }
        };
        let message = format!(
            "cannot convert {} to {} in this way",
            self.kind_name(from),
            self.spell(&target)
        );
        self.fail(Diagnostic::error(Mistake::BadConversion, span, message).with_help(help))
    }

    fn build_struct(
        &mut self,
        instance: Instance,
        args: &[ast::Arg],
        span: Span,
    ) -> Option<ExprId> {
        let (item, definition) = (instance.item(self.db), struct_def(self.db, instance));
        let slots: Vec<_> =
            definition.fields.iter().map(|field| Slot::required(&field.name)).collect();
        let positions = self.match_arguments(&definition.name, &slots, args, span, Some(item))?;
        let mut fields = Vec::new();
        for (arg, position) in args.iter().zip(positions) {
            if let Some(name) = &arg.name {
                self.note_reference(name.span, Definition::Field(item, position as u32));
            }
            self.forbid_marker(arg);
            fields.push((position as u32, self.check(arg.value, &definition.fields[position].ty)));
        }
        let mut in_order = fields.clone();
        in_order.sort_by_key(|&(position, _)| position);
        Some(match self.all_known(in_order.into_iter().map(|(_, value)| value)) {
            Some(known) => self.known(known, Ty::Struct(instance), span),
            None => self.node(ExprKind::Struct(fields), Ty::Struct(instance), span),
        })
    }

    /// `List(T)()`, `List(T)(n, fill)`, or `List(T)(elements)` for a copy.
    fn build_list(&mut self, element: &Ty, args: &[ast::Arg], span: Span) -> Option<ExprId> {
        let ty = Ty::list(element.clone());
        let heading = format!("{}(n, fill)", self.spell(&ty));
        let new = |this: &mut Self, operands| {
            this.node(ExprKind::Builtin(Builtin::NewList, operands), ty.clone(), span)
        };
        match args {
            [] => Some(new(self, Vec::new())),
            [only @ ast::Arg { name: None, .. }] => {
                self.forbid_marker(only);
                let view = Ty::View(element.clone().into());
                let value = self.expr(only.value, Some(&view));
                if self.ty(value).as_int().is_some() {
                    return Some(
                        self.fail(
                            Diagnostic::error(
                                Mistake::MissingArgument,
                                span,
                                "this call lacks `fill`",
                            )
                            .with_help(format!(
                                "`{heading}` has `n` elements, each equal to `fill`"
                            )),
                        ),
                    );
                }
                let value = self.store(value, &view);
                Some(self.node(ExprKind::Convert(Conversion::ToList, value), ty, span))
            }
            _ => {
                let positions = self.match_arguments(
                    &heading,
                    &["n", "fill"].map(Slot::required),
                    args,
                    span,
                    None,
                )?;
                let check = |(arg, position): (&ast::Arg, usize)| {
                    self.forbid_marker(arg);
                    let value = if position == 0 {
                        self.integer(arg.value)
                    } else {
                        self.check(arg.value, element)
                    };
                    (position, value)
                };
                let given = args.iter().zip(positions).map(check).collect();
                Some(self.in_written_order(given, span, new))
            }
        }
    }
}
