//! Enums and errors: their declarations, and the expressions that make their values.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};
use ambit_interval::{Interval, Number};
use rustc_hash::FxHashMap;

use super::Checker;
use super::argument::Slot;
use super::constant::Purpose;
use super::names::Named;
use crate::annotations::Definition;
use crate::tree::{Arm, ExprId, ExprKind, Pattern};
use crate::ty::{EnumDef, IntTy, Part, Policy, Ty, Variant, short_number};
use crate::value::{ErrorId, Parts, Value};
use crate::wording::{counted, suggesting};
use crate::{Instance, enum_def, error_def};

/// The arguments after a name, and the span of the whole. A name without parentheses has none.
#[derive(Clone, Copy)]
pub(super) struct Given<'g> {
    pub args: Option<&'g [ast::Arg]>,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub fn enum_def(&mut self) -> EnumDef {
        let name = self.ast.name.text.clone();
        let ast::ItemKind::Enum { variants: written } = &self.ast.kind else {
            return EnumDef { name, variants: Vec::new(), numbers: None };
        };
        if written.is_empty() {
            let error = Diagnostic::error(
                ErrorCode::BadEnum,
                self.ast.name.span,
                "an enum needs a variant",
            )
            .with_help(format!("list its variants: `enum {name} {{ First, Second }}`"));
            self.b.report_unless(self.ast.has_errors, error);
        }
        self.forbid_repeats(written.iter().map(|variant| &variant.name));
        let variants =
            written.iter().map(|it| self.declared_variant(&it.name, &it.parts)).collect();
        EnumDef { name, variants, numbers: self.variant_numbers(written) }
    }

    pub fn error_def(&mut self) -> Variant {
        let parts =
            if let ast::ItemKind::Error { parts } = &self.ast.kind { &parts[..] } else { &[] };
        self.declared_variant(&self.ast.name, parts)
    }

    fn declared_variant(&mut self, name: &ast::Name, parts: &'a [ast::Part]) -> Variant {
        self.forbid_repeats(parts.iter().filter_map(|part| part.name.as_ref()));
        let part = |part: &ast::Part| Part {
            name: part.name.as_ref().map(|name| name.text.clone()),
            ty: self.type_expr(part.ty),
        };
        Variant { name: name.text.clone(), parts: parts.iter().map(part).collect() }
    }

    /// `None` unless the enum is plain.
    fn variant_numbers(&mut self, variants: &[ast::Variant]) -> Option<Vec<Number>> {
        if let Some(carrier) = variants.iter().find(|variant| !variant.parts.is_empty()) {
            let span = self.syntax(variants.iter().find_map(|variant| variant.number)?).span;
            return self.b.refuse(
                Diagnostic::error(ErrorCode::BadEnum, span, "only a plain enum has numbers")
                    .with_secondary(carrier.name.span, "this variant carries something")
                    .with_help("remove the numbers; a method with a `match` can give them"),
            );
        }
        let (mut numbers, mut owners) = (Vec::<Number>::new(), FxHashMap::default());
        for ast::Variant { name, number, .. } in variants {
            let given = number.and_then(|number| self.constant_integer(number, Purpose::Number));
            let number =
                given.unwrap_or_else(|| numbers.last().map_or(Number::ZERO, |last| last + 1));
            if let Some(first) = owners.insert(number.clone(), name) {
                let message = format!("two variants have the number {}", short_number(&number));
                self.b.report(
                    Diagnostic::error(ErrorCode::RepeatedNumber, name.span, message)
                        .with_secondary(first.span, format!("`{}` has it first", first.text))
                        .with_help("give one of them another; a variant without `=` counts on from the one before"),
                );
            }
            numbers.push(number);
        }
        let range = Interval::between(numbers.iter().min()?.clone(), numbers.iter().max()?.clone());
        self.declared_integer(IntTy::new(range, Policy::Exact), self.ast.name.span);
        Some(numbers)
    }

    /// `Shape.Empty` or `Shape.Circle(5)`. `None` if the arguments have not been looked at.
    pub(super) fn variant(
        &mut self,
        owner: Instance,
        index: u32,
        name: &ast::Name,
        given: Given,
    ) -> Option<ExprId> {
        let (item, definition) = (owner.item(self.db), enum_def(self.db, owner));
        let (variant, ty) = (&definition.variants[index as usize], Ty::Enum(owner));
        self.note_reference(name.span, Definition::Variant(item, index));
        let parts = self.given_parts(item, index, variant, given)?;
        Some(match (&definition.numbers, self.known_parts(&parts)) {
            (Some(numbers), _) => {
                self.b.known(Value::Int(numbers[index as usize].clone()), ty, given.span)
            }
            (None, Some(known)) => self.b.known(Value::Variant(index, known), ty, given.span),
            (None, None) => self.b.node(ExprKind::Variant(index, parts), ty, given.span),
        })
    }

    /// `late` or `bad_amount(7)`. `None` if the arguments have not been looked at.
    pub(super) fn error_value(&mut self, item: ItemId, given: Given) -> Option<ExprId> {
        let parts = self.given_parts(item, 0, error_def(self.db, item), given)?;
        Some(match self.known_parts(&parts) {
            Some(known) => {
                self.b.known(Value::Error(ErrorId::Declared(item), known), Ty::Error, given.span)
            }
            None => self.b.node(ExprKind::Error(item, parts), Ty::Error, given.span),
        })
    }

    /// The error that a path names, if that has parts. Alone it stands for all errors of its kind.
    pub(super) fn error_kind(&self, id: ast::ExprId) -> Option<ItemId> {
        let Named::Item(item) = self.peek(id, Namespace::Value)? else { return None };
        (item.kind(self.db) == ItemKind::Error && !error_def(self.db, item).parts.is_empty())
            .then_some(item)
    }

    /// `r == bad_amount` or `bad_amount != r`, which ignore the error's parts.
    pub(super) fn test_of_error_kind(
        &mut self,
        op: ast::BinaryOp,
        [lhs, rhs]: [ast::ExprId; 2],
        span: Span,
    ) -> Option<ExprId> {
        let is_equal = match op {
            ast::BinaryOp::Eq => true,
            ast::BinaryOp::Ne => false,
            _ => return None,
        };
        let (item, path, other) = [(rhs, lhs), (lhs, rhs)]
            .into_iter()
            .find_map(|(path, other)| Some((self.error_kind(path)?, path, other)))?;
        self.resolve(path, Namespace::Value);
        let (subject, error) = (self.value(other), ErrorId::Declared(item));
        if !matches!(self.b.ty(subject), Ty::Result(_) | Ty::Error) {
            let kind = self.b.known(error.into(), Ty::Error, self.syntax(path).span);
            let substitute = self.b.cut_short(&[subject], span);
            return Some(substitute.unwrap_or_else(|| self.b.not_comparable(span, subject, kind)));
        }
        let arms = [(Pattern::Error(error, Vec::new()), is_equal), (Pattern::Any, !is_equal)];
        let arm = |(pattern, truth): (_, bool)| Arm {
            pattern,
            guard: None,
            body: self.b.known(truth.into(), Ty::Bool, span),
        };
        let arms = arms.map(arm).into();
        Some(self.b.node(ExprKind::Match { subject, arms }, Ty::Bool, span))
    }

    pub(super) fn unknown_variant(&mut self, owner: Instance, name: &str, span: Span) {
        let (db, ty) = (self.db, Ty::Enum(owner));
        let message = format!("{} has no variant `{name}`", self.b.spell(&ty));
        let error = Diagnostic::error(ErrorCode::UnknownMember, span, message);
        let names = enum_def(db, owner).variants.iter().map(|variant| &*variant.name);
        let is_explained = name.is_empty() || self.is_incomplete(owner.item(db));
        self.b.report_unless(is_explained, suggesting(error, name, names));
    }

    /// The parts of the variant at `index` of `item`, or of an error, in the order of evaluation.
    fn given_parts(
        &mut self,
        item: ItemId,
        index: u32,
        variant: &Variant,
        given: Given,
    ) -> Option<Vec<(u32, ExprId)>> {
        let positions = self.part_positions(item, index, variant, given)?;
        let part = |(arg, position): (&ast::Arg, usize)| {
            self.forbid_marker(arg);
            (position as u32, self.check(arg.value, &variant.parts[position].ty))
        };
        Some(given.args.unwrap_or_default().iter().zip(positions).map(part).collect())
    }

    /// Which part each argument is for.
    pub(super) fn part_positions(
        &mut self,
        item: ItemId,
        index: u32,
        variant: &Variant,
        given: Given,
    ) -> Option<Vec<usize>> {
        let args = given.args.unwrap_or_default();
        let is_bare = variant.parts.is_empty() && given.args.is_none();
        let is_labelled = args.iter().any(|arg| arg.name.is_some());
        if !is_bare && !is_labelled && (args.is_empty() || args.len() != variant.parts.len()) {
            let error = self.wrong_part_count(variant, args.len(), given.span);
            self.b.report_unless(self.is_incomplete(item) || self.is_damaged(given.span), error);
            return None;
        }
        // A part without a name goes by its type in messages. No label can be spelt like that.
        let name = |part: &Part| {
            part.name
                .as_deref()
                .map_or_else(|| format!("_: {}", self.b.spell(&part.ty)), String::from)
        };
        let names: Vec<_> = variant.parts.iter().map(name).collect();
        let slots: Vec<_> = names.iter().map(|name| Slot::required(name)).collect();
        let positions =
            self.match_arguments(&variant.name, &slots, args, given.span, Some(item))?;
        for (arg, &position) in args.iter().zip(&positions) {
            let part = Definition::Part { item, variant: index, part: position as u32 };
            arg.name.iter().for_each(|label| self.note_reference(label.span, part));
        }
        Some(positions)
    }

    fn wrong_part_count(&self, variant: &Variant, count: usize, span: Span) -> Diagnostic {
        let name = &variant.name;
        let error = |message| Diagnostic::error(ErrorCode::PartCount, span, message);
        if variant.parts.is_empty() {
            return error(format!("`{name}` carries nothing"))
                .with_help(format!("write `{name}` without parentheses"));
        }
        let part = |part: &Part| match &part.name {
            Some(name) => format!("{name}: {}", self.b.spell(&part.ty)),
            None => self.b.spell(&part.ty),
        };
        let parts: Vec<_> = variant.parts.iter().map(part).collect();
        error(format!("`{name}` has {}, not {count}", counted(parts.len() as u64, "part")))
            .with_help(format!("write one for each of `{name}({})`", parts.join(", ")))
    }

    fn known_parts(&self, parts: &[(u32, ExprId)]) -> Option<Parts> {
        let mut in_order = parts.to_vec();
        in_order.sort_by_key(|&(position, _)| position);
        let known = in_order.into_iter().map(|(_, part)| self.b.constant_value(part));
        known.collect::<Option<Vec<_>>>().map(Parts::from)
    }
}
