//! Calls of built-in functions and methods, by their rows in the library's table.

use ambit_hir::{Diagnostic, ErrorCode, Settings, Span, ast};
use ambit_interval::Interval;

use super::Checker;
use super::argument::Slot;
use super::call::{Invocation, Passed};
use super::enums::Given;
use super::member::Use;
use crate::annotations::Definition;
use crate::library::{Absent, BuiltinFunction, Parameter, Receiver, Returns, Rule, Takes};
use crate::members::{Member, Owner};
use crate::tree::{Conversion, ExprId, ExprKind};
use crate::ty::{MAX_LEN, Ty};
use crate::value::Value;

/// A call whose function is known.
struct Call<'c> {
    function: &'static BuiltinFunction,
    /// The value before the dot.
    subject: Option<ExprId>,
    /// How that is written.
    receiver: Option<ast::ExprId>,
    /// The type before the dot, or that of the value there.
    subject_ty: Option<Ty>,
    args: &'c [ast::Arg],
    expected: Option<&'c Ty>,
    span: Span,
}

impl Checker<'_> {
    pub(super) fn call_builtin(
        &mut self,
        function: &'static BuiltinFunction,
        Invocation { leading, args, span, .. }: Invocation,
        expected: Option<&Ty>,
    ) -> Option<ExprId> {
        let call = Call {
            function,
            subject: None,
            receiver: None,
            subject_ty: None,
            args,
            expected,
            span,
        };
        match function.rule {
            _ if !leading.is_empty() => self.forward(&call, leading),
            Rule::Mutate(..) => {
                let (target, args) = args.split_first().expect("the library gives a target");
                let subject = self.value(target.value);
                let subject_ty = Some(self.b.ty(subject).clone());
                self.mutate(
                    target.value,
                    &Call { subject: Some(subject), subject_ty, args, ..call },
                )
            }
            _ => {
                let value = self.call_known(&call)?;
                self.trace_builtin(function, args.first().map(|arg| arg.value), value, span);
                Some(value)
            }
        }
    }

    /// A built-in function that is passed by its name gets values, which no syntax stands for.
    fn forward(&mut self, call: &Call, leading: &[Passed]) -> Option<ExprId> {
        let BuiltinFunction { name, params, .. } = call.function;
        let refusal = self.not_forwarded(name, leading.len(), call.span);
        let operand = |(passed, param): (&Passed, &Parameter)| {
            let &Passed::Checked(value) = passed else { return None };
            Some(match param.takes {
                Takes::Integer => self.b.require_integer(value),
                Takes::Convertible => self.b.convertible(value),
                Takes::Bool => self.b.store(value, &Ty::Bool),
                Takes::Text => self.b.store(value, &Ty::Text),
                Takes::Bytes => self.as_bytes(value),
                Takes::Status => self.b.store(value, &Ty::unsigned(8)),
                Takes::Printable => self.printed(value),
                Takes::Anything => value,
                Takes::Element | Takes::Key | Takes::Sought | Takes::Type => return None,
            })
        };
        let is_complete = params
            .get(leading.len()..)
            .is_some_and(|rest| rest.iter().all(|it| it.absent == Absent::Skipped));
        let operands = leading.iter().zip(*params).map(operand).collect::<Option<Vec<_>>>();
        let Some(operands) = operands.filter(|_| is_complete) else {
            return self.b.refuse(refusal);
        };
        let substitute = self.b.cut_short(&operands, call.span);
        Some(substitute.unwrap_or_else(|| self.apply(call, operands)))
    }

    pub(super) fn call_method(
        &mut self,
        base: ast::ExprId,
        name: &ast::Name,
        invocation @ Invocation { leading, args, span, .. }: Invocation,
        expected: Option<&Ty>,
    ) -> Option<ExprId> {
        let (subject, ty) = self.owner(base, name, expected);
        let owner = if subject.is_some() { Owner::Value(&ty) } else { Owner::Type(&ty) };
        let member = owner.member(self.db, &name.text);
        if !matches!(member, Some(Member::Field { .. } | Member::Variant { .. }))
            && let Some(method) =
                owner.declared_method(self.db, &name.text, self.item.file(self.db))
        {
            return self.call_declared(method, (base, subject), name, invocation);
        }
        if member.is_some() {
            self.forbid_compile_time_arguments(invocation)?;
        }
        if !leading.is_empty() && matches!(member, Some(Member::Variant { .. })) {
            return self.b.refuse(self.not_forwarded(self.b.quote(span), leading.len(), span));
        }
        if let Some(Member::Variant { owner, index, .. }) = member {
            return self.variant(owner, index, name, Given { args: Some(args), span });
        }
        let Some(Member::Method(function)) = member else {
            if ty == Ty::Never {
                return subject;
            }
            self.unknown_member(owner, name, Use::Called(span));
            return None;
        };
        self.note_reference(name.span, Definition::BuiltinFunction(function));
        let call = Call {
            function,
            subject,
            receiver: subject.map(|_| base),
            subject_ty: Some(ty),
            args,
            expected: None,
            span,
        };
        if !leading.is_empty() {
            return self.forward(&call, leading);
        }
        let value = match function.rule {
            Rule::Mutate(..) => self.mutate(base, &call),
            _ => self.call_known(&call),
        }?;
        self.trace_builtin(function, Some(base), value, span);
        Some(value)
    }

    /// `target` is the call's subject as it is written.
    fn mutate(&mut self, target: ast::ExprId, call: &Call) -> Option<ExprId> {
        let Rule::Mutate(mutation, returns) = call.function.rule else { return None };
        let place = self.place(target, call.subject?);
        let operands =
            self.operands(call)?.into_iter().skip(1).map(|(_, operand)| operand).collect();
        let ty = self.given_type(returns, call.subject_ty.as_ref()?);
        let kind =
            place.map_or(ExprKind::Invalid, |place| ExprKind::Mutate(mutation, place, operands));
        Some(self.b.node(kind, ty, call.span))
    }

    fn call_known(&mut self, call: &Call) -> Option<ExprId> {
        let operands = self.operands(call)?;
        let nodes: Vec<_> = operands.iter().map(|&(_, operand)| operand).collect();
        let substitute = self.b.cut_short(&nodes, call.span);
        Some(substitute.unwrap_or_else(|| {
            self.in_written_order(operands, call.span, |this, operands| this.apply(call, operands))
        }))
    }

    /// The subject and the arguments as they were written, each with its position.
    fn operands(&mut self, call: &Call) -> Option<Vec<(usize, ExprId)>> {
        let Call { function, args, span, .. } = *call;
        let is_subject_named = function.receiver == Receiver::Intrinsic && call.subject.is_some();
        let params = &function.params[is_subject_named.into()..];
        let slots: Vec<_> = params
            .iter()
            .map(|param| Slot { name: param.name, is_optional: param.absent != Absent::Error })
            .collect();
        let positions = self.match_arguments(function.name, &slots, args, span, None)?;
        let mut operands = Vec::from_iter(call.subject.map(|subject| (0, subject)));
        for (arg, &position) in args.iter().zip(&positions) {
            self.forbid_marker(arg);
            operands.push((position + 1, self.operand(arg.value, params[position].takes, call)));
        }
        for (position, param) in params.iter().enumerate().filter(|(at, _)| !positions.contains(at))
        {
            let default = match param.absent {
                Absent::Zero => self.b.literal(0, span),
                Absent::True => self.b.known(true.into(), Ty::Bool, span),
                Absent::EmptyText => self.b.known("".into(), Ty::Text, span),
                Absent::Skipped | Absent::Error => continue,
            };
            operands.push((position + 1, default));
        }
        Some(operands)
    }

    fn operand(&mut self, id: ast::ExprId, takes: Takes, call: &Call) -> ExprId {
        let subject_ty = call.subject_ty.as_ref().unwrap_or(&Ty::Unknown);
        match (takes, subject_ty) {
            (Takes::Integer, _) => self.integer(id),
            (Takes::Convertible, _) => {
                let value = self.value(id);
                self.b.convertible(value)
            }
            (Takes::Bool, _) => self.check(id, &Ty::Bool),
            (Takes::Sought, _) => {
                let value = self.beside(inner(subject_ty), id);
                self.b.adapt(value, inner(subject_ty));
                self.b.require_value(value)
            }
            (Takes::Type, _) => {
                let ty = self.type_expr(id);
                self.b.known(Value::Unit, ty, self.syntax(id).span)
            }
            (Takes::Text, _) => self.check(id, &Ty::Text),
            (Takes::Bytes, _) => self.bytes(id),
            (Takes::Status, _) => self.check(id, &Ty::unsigned(8)),
            (Takes::Key, Ty::Table(key, _)) => {
                let value = self.beside(key, id);
                self.b.key(value, key)
            }
            (Takes::Element | Takes::Key, _) => self.check(id, inner(subject_ty)),
            (Takes::Printable, _) => {
                let value = self.printable(id);
                self.printed(value)
            }
            // What the type of a literal depends on passes through; an integer keeps its own type.
            (Takes::Anything, _) => match call.expected {
                Some(ty)
                    if matches!(ty, Ty::Float(_) | Ty::Codepoint) || ty.element().is_some() =>
                {
                    self.check(id, ty)
                }
                Some(ty) if self.leaves_arguments_out(id) => self.expr(id, Some(ty)),
                _ => self.value(id),
            },
        }
    }

    /// A view of bytes, whatever their policy.
    fn bytes(&mut self, id: ast::ExprId) -> ExprId {
        let bytes = Ty::View(Ty::unsigned(8).into());
        let value = self.expr(id, Some(&bytes));
        self.as_bytes(value)
    }

    pub(super) fn as_bytes(&mut self, value: ExprId) -> ExprId {
        let bytes = Ty::View(Ty::unsigned(8).into());
        let is_byte = |ty: &&Ty| ty.as_int().is_some_and(|int| int.range == Interval::unsigned(8));
        let own =
            self.b.ty(value).element().filter(is_byte).map(|byte| Ty::View(byte.clone().into()));
        self.b.store(value, &own.unwrap_or(bytes))
    }

    fn apply(&mut self, call: &Call, operands: Vec<ExprId>) -> ExprId {
        let (name, span) = (call.function.name, call.span);
        let first_ty = || operands.first().map(|&first| self.b.ty(first).clone());
        let subject_ty = call.subject_ty.clone().or_else(first_ty).unwrap_or(Ty::Unit);
        match call.function.rule {
            Rule::Expand(expansion) => self.b.expand(expansion, &operands, span),
            Rule::Operator(op) => self.b.arithmetic(op, &operands, span),
            Rule::Exact(op) => self.b.exact_method(op, &operands, span),
            Rule::Variant => self.b.variant_by_number(operands[0], subject_ty, span),
            Rule::Bits(op) => self.bit_method(op, name, call.receiver, &operands, span),
            Rule::Digits(builtin) => self.digits(builtin, &operands, span),
            Rule::LibraryOfWidth if !self.require_width(name, call.receiver, operands[0]) => {
                self.b.invalid(span)
            }
            Rule::Library | Rule::LibraryOfWidth => self.call_library(name, &operands, span),
            Rule::FromBits => self.b.float_from_bits(operands[0], subject_ty, span),
            Rule::Float(op) => self.b.float_operation(op, &operands, span),
            Rule::Fit(mode) => self.b.force(mode, operands[0], subject_ty, span),
            Rule::TryFit => self.b.node(
                ExprKind::Convert(Conversion::TryFit, operands[0]),
                Ty::result(subject_ty),
                span,
            ),
            Rule::Plain(builtin, returns) => {
                let ty = self.given_type(returns, &subject_ty);
                self.b.node(ExprKind::Builtin(builtin, operands), ty, span)
            }
            Rule::Mutate(..) => unreachable!("a method that changes its subject needs a place"),
        }
    }

    fn given_type(&self, returns: Returns, subject: &Ty) -> Ty {
        match returns {
            Returns::Nothing => Ty::Unit,
            Returns::Never => Ty::Never,
            Returns::Bool => Ty::Bool,
            Returns::Text => Ty::Text,
            Returns::Byte => Ty::unsigned(8),
            Returns::Codepoint => Ty::Codepoint,
            Returns::Usize => Ty::unsigned(Settings::get(self.db).pointer_bits(self.db)),
            Returns::Length => Ty::exact(Interval::between(0, MAX_LEN)),
            Returns::Unsigned(bits) => Ty::unsigned(bits),
            Returns::Subject => subject.clone(),
            Returns::Inner => inner(subject).clone(),
            Returns::List(element) => Ty::list(self.given_type(*element, subject)),
            Returns::Result(value) => Ty::result(self.given_type(*value, subject)),
        }
    }

    /// Refuses a `&` where nothing is changed.
    pub(super) fn forbid_marker(&mut self, arg: &ast::Arg) {
        if let Some(marker) = arg.inout {
            self.b.report(
                Diagnostic::error(ErrorCode::InoutMarker, marker, "this parameter is not `inout`")
                    .with_label("`&` marks an argument that the call may change")
                    .with_help("remove the `&`: passing a value copies nothing until it is changed")
                    .with_fix("remove the `&`", marker, ""),
            );
        }
    }
}

fn inner(ty: &Ty) -> &Ty {
    match ty {
        Ty::Table(_, inner) | Ty::Result(inner) => inner,
        _ => ty.element().unwrap_or(&Ty::Unknown),
    }
}
