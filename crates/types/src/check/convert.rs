//! `as`, and calls of a type: conversions, and new structs, lists and tables.

use ambit_hir::{Diagnostic, ErrorCode, Span, ast};

use super::argument::Slot;
use super::constant::Purpose;
use super::{Checker, field_flags};
use crate::annotations::Definition;
use crate::tree::{Builtin, Conversion, ExprId, ExprKind, FitMode};
use crate::ty::Ty;
use crate::{Instance, struct_def};

impl Checker<'_> {
    /// `value as ty`
    pub(super) fn cast(&mut self, value: ast::ExprId, ty: ast::ExprId, span: Span) -> ExprId {
        let ty = self.type_expr(ty);
        let value = self.converted_operand(value, &ty);
        if matches!((self.b.ty(value), &ty), (Ty::Float(_), Ty::Int(_))) {
            return self.b.node(ExprKind::Convert(Conversion::FloatToInt, value), ty, span);
        }
        self.b.convert(value, ty, span)
    }

    /// `ty(args)`
    pub(super) fn construct(&mut self, ty: Ty, args: &[ast::Arg], span: Span) -> Option<ExprId> {
        let name = self.b.callable_name(&ty);
        match &ty {
            Ty::Unknown => None,
            Ty::Struct(instance) => self.build_struct(*instance, args, span),
            Ty::List(element) => self.build_list(element, args, span),
            Ty::Table(..) => {
                self.match_arguments(&format!("{name}()"), &[], args, span, None)?;
                Some(self.b.node(ExprKind::Builtin(Builtin::NewTable, Vec::new()), ty, span))
            }
            _ => {
                let slots = [Slot::required("x"), Slot { name: "truncate", is_optional: true }];
                let slots = &slots[..if ty.as_int().is_some() { 2 } else { 1 }];
                let args = self.arguments_by_slot(&format!("{name}(x)"), slots, args, span)?;
                let value = self.converted_operand(args[0]?, &ty);
                let flag = args.get(1).copied().flatten();
                let flag = flag.map(|flag| self.constant_of_type(flag, &Ty::Bool, Purpose::Flag));
                Some(match flag {
                    None => self.b.convert(value, ty, span),
                    Some(None) => self.b.invalid(span),
                    Some(Some(flag)) if flag.value == false.into() => {
                        self.b.convert(value, ty, span)
                    }
                    Some(Some(_)) => {
                        let value = self.b.convertible(value);
                        self.b.force(FitMode::Wrap, value, ty, span)
                    }
                })
            }
        }
    }

    /// What is converted to a number keeps its own type; anything else is stored.
    fn converted_operand(&mut self, id: ast::ExprId, target: &Ty) -> ExprId {
        let is_number = target.range().is_some() || matches!(target, Ty::Float(_));
        let value = self.expr(id, (!is_number).then_some(target));
        self.b.require_value(value)
    }

    fn build_struct(
        &mut self,
        instance: Instance,
        args: &[ast::Arg],
        span: Span,
    ) -> Option<ExprId> {
        let (item, definition) = (instance.item(self.db), struct_def(self.db, instance));
        let slots: Vec<_> = (definition.fields.iter().zip(field_flags(self.db, item)))
            .map(|(field, flags)| Slot { name: &field.name, is_optional: flags.has_default })
            .collect();
        let positions = self.match_arguments(&definition.name, &slots, args, span, Some(item))?;
        let mut fields = Vec::new();
        for (arg, position) in args.iter().zip(positions) {
            if let Some(name) = &arg.name {
                self.note_reference(name.span, Definition::Field(item, position as u32));
            }
            let place = arg.name.as_ref().map_or(self.syntax(arg.value).span, |name| name.span);
            self.require_visible(instance, position, place);
            self.forbid_marker(arg);
            fields.push((position as u32, self.check(arg.value, &definition.fields[position].ty)));
        }
        self.add_defaults(instance, &mut fields, span);
        let mut in_order = fields.clone();
        in_order.sort_by_key(|&(position, _)| position);
        let known = self.b.all_known(in_order.into_iter().map(|(_, value)| value));
        // A condition is tested when the constructor runs, whatever its arguments are.
        Some(match known.filter(|_| !item.flags(self.db).has_condition) {
            Some(known) => self.b.known(known, Ty::Struct(instance), span),
            None => self.b.node(ExprKind::Struct(fields), Ty::Struct(instance), span),
        })
    }

    /// `List(T)()`, `List(T)(n, fill)`, or `List(T)(elements)` for a copy.
    fn build_list(&mut self, element: &Ty, args: &[ast::Arg], span: Span) -> Option<ExprId> {
        let ty = Ty::list(element.clone());
        let heading = format!("{}(n, fill)", self.b.spell(&ty));
        let new = |this: &mut Self, operands| {
            this.b.node(ExprKind::Builtin(Builtin::NewList, operands), ty.clone(), span)
        };
        match args {
            [] => Some(new(self, Vec::new())),
            [only @ ast::Arg { name: None, .. }] => {
                self.forbid_marker(only);
                let view = Ty::View(element.clone().into());
                let value = self.expr(only.value, Some(&view));
                if self.b.ty(value).as_int().is_some() {
                    return Some(
                        self.b.fail(
                            Diagnostic::error(
                                ErrorCode::MissingArgument,
                                span,
                                "this call lacks `fill`",
                            )
                            .with_help(format!(
                                "`{heading}` has `n` elements, each equal to `fill`"
                            )),
                        ),
                    );
                }
                let value = self.b.store(value, &view);
                Some(self.b.node(ExprKind::Convert(Conversion::ToList, value), ty, span))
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
