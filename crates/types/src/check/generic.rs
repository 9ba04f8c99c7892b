//! Compile-time parameters: their meaning inside an instance, and the arguments that are written.

use ambit_hir::{Diagnostic, ErrorCode, ItemId, ItemKind, Namespace, Span, ast};

use super::Checker;
use super::argument::Slot;
use super::constant::{Purpose, typed_by_value};
use super::names::Named;
use super::scope::Binding;
use crate::extent::MAX_DEPTH;
use crate::instance::{MOST_PARTS, are_small, heading};
use crate::mentions::names_in;
use crate::queries::constant_parameter_type;
use crate::ty::{Ty, short_number};
use crate::value::Value;
use crate::wording::counted;
use crate::{Constant, GenericArgument, Instance};

/// How many of its compile-time arguments a use of an item must write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Required {
    All,
    /// The others are inferred.
    Any,
}

impl<'a> Checker<'a> {
    /// Declares the compile-time parameters, each as its argument, and `Self`.
    pub(super) fn declare_arguments(&mut self) {
        let (db, end) = (self.db, self.ast.len);
        if self.ast.generics.is_empty() && !self.can_have_self() {
            return;
        }
        self.scope.end = end;
        if let Some(ty) = self.instance.self_type(db)
            && !self.item.mentions(db).contains_key("Self")
        {
            self.scope.insert_type("Self", ty, Span::default());
        }
        let parameters = heading(db, self.item).parameters.iter();
        for (index, (name, parameter)) in self.parameter_names().zip(parameters).enumerate() {
            match self.instance.arguments(db).get(index) {
                Some(GenericArgument::Type(ty)) => self.declare_type(name, ty.clone()),
                Some(GenericArgument::Constant(it)) => {
                    self.declare_const(name, Some(it.clone()), 0)
                }
                _ if parameter.is_constant => self.declare_const(name, None, 0),
                _ => self.declare_type(name, Ty::Unknown),
            }
        }
    }

    fn can_have_self(&self) -> bool {
        self.ast.method().is_some()
            || matches!(self.ast.kind, ast::ItemKind::Struct { .. } | ast::ItemKind::Enum { .. })
    }

    /// In the order of the instance's arguments.
    pub(super) fn parameter_names(&self) -> impl Iterator<Item = &'a ast::Name> + use<'a> {
        let inherited = self.ast.method().into_iter().flat_map(|method| &method.type_params);
        inherited.chain(self.ast.generics.iter().map(|own| &own.name))
    }

    /// The declared type of a constant parameter, by its position among the item's own.
    pub fn constant_parameter_type(&mut self, position: usize) -> Ty {
        let Some(written) = self.ast.generics.get(position).and_then(|own| own.ty) else {
            return Ty::Unknown;
        };
        let ty = self.type_expr(written);
        if matches!(ty, Ty::Int(_) | Ty::Bool | Ty::Unknown) {
            return ty;
        }
        let message = format!("a compile-time constant cannot be {}", self.b.spell(&ty));
        self.b.report(
            Diagnostic::error(ErrorCode::BadGeneric, self.syntax(written).span, message)
                .with_help("give it an integer type or `Bool`, or make it an ordinary parameter"),
        );
        Ty::Unknown
    }

    /// The generic type that a path stands for.
    pub(super) fn generic_type(&self, id: ast::ExprId, namespace: Namespace) -> Option<ItemId> {
        let Named::Item(item) = self.peek(id, namespace)? else { return None };
        (item.kind(self.db).is_type() && item.flags(self.db).is_generic).then_some(item)
    }

    /// `Stack(u8)`
    pub(super) fn applied_type(
        &mut self,
        item: ItemId,
        args: &[ast::Arg],
        span: Span,
    ) -> Option<Ty> {
        let arguments = self.written_arguments(item, Vec::new(), args, Required::All, span)?;
        Some(self.instantiate(item, arguments, span)?.ty(self.db))
    }

    /// The instance of a generic struct or enum that is expected where its bare name stands.
    pub(super) fn expected_instance(
        &mut self,
        path: ast::ExprId,
        item: ItemId,
        expected: Option<&Ty>,
    ) -> Ty {
        self.resolve(path, Namespace::Value);
        let mut wanted = expected;
        while let Some(Ty::Result(value)) = wanted {
            wanted = Some(value);
        }
        match wanted {
            Some(ty @ (Ty::Struct(it) | Ty::Enum(it))) if it.item(self.db) == item => ty.clone(),
            Some(Ty::Unknown) => Ty::Unknown,
            _ => {
                let span = self.syntax(path).span;
                let label = match expected.filter(|ty| **ty != Ty::Unit) {
                    Some(ty) => format!("{} is expected here", self.b.spell(ty)),
                    None => "no type is expected here that would give them".into(),
                };
                self.b.report(self.lacks_arguments(item, span).with_label(label));
                Ty::Unknown
            }
        }
    }

    /// For the bare name of a generic type.
    pub(super) fn lacks_arguments(&self, item: ItemId, span: Span) -> Diagnostic {
        let parameters = heading(self.db, item).own();
        let (name, count) = (self.b.quote(span), parameters.len() as u64);
        let names = Vec::from_iter(parameters.iter().map(|parameter| &*parameter.name));
        let message = format!("`{name}` needs its {}", counted(count, "compile-time argument"));
        Diagnostic::error(ErrorCode::CannotInfer, span, message)
            .with_help(format!("write `{name}({})`, with the arguments put in", names.join(", ")))
    }

    /// The generic struct, if the expression builds one, or an array of them, without naming its
    /// compile-time arguments: `Stack(items=[])`. By its syntax alone that is a type.
    pub(super) fn may_construct(&self, id: ast::ExprId) -> Option<ItemId> {
        match &self.syntax(id).kind {
            ast::ExprKind::Array(elements) => self.may_construct(*elements.first()?),
            ast::ExprKind::Tuple(parts) => parts.iter().find_map(|&part| self.may_construct(part)),
            ast::ExprKind::Repeat { element, .. } => self.may_construct(*element),
            ast::ExprKind::Call { callee, args } => {
                let is_written_type = |arg: &ast::Arg| {
                    self.may_construct(arg.value).is_none() && self.is_type(arg.value)
                };
                let item = self.generic_type(*callee, Namespace::Value)?;
                let is_struct = item.kind(self.db) == ItemKind::Struct;
                (is_struct && !args.iter().any(is_written_type)).then_some(item)
            }
            _ => None,
        }
    }

    /// Whether it is `Tree.Leaf`, `Tree.Node(…)` or `Stack(items=[])`, which need an expected type.
    pub(super) fn leaves_arguments_out(&self, id: ast::ExprId) -> bool {
        match self.syntax(id).kind {
            ast::ExprKind::Call { callee: inner, .. }
            | ast::ExprKind::Field { base: inner, .. }
                if self.generic_type(inner, Namespace::Value).is_some() =>
            {
                !self.is_type(id) || self.may_construct(id).is_some()
            }
            ast::ExprKind::Call { callee, .. } => {
                matches!(self.syntax(callee).kind, ast::ExprKind::Field { .. })
                    && self.leaves_arguments_out(callee)
            }
            _ => false,
        }
    }

    /// `arguments` has those of a method's type. It gains one for each of the item's own
    /// parameters, which is open if none is written.
    pub(super) fn written_arguments(
        &mut self,
        item: ItemId,
        mut arguments: Vec<GenericArgument>,
        args: &[ast::Arg],
        required: Required,
        span: Span,
    ) -> Option<Vec<GenericArgument>> {
        let (db, is_optional) = (self.db, required == Required::Any);
        let own = heading(db, item).own();
        let slots = Vec::from_iter(own.iter().map(|it| Slot { name: &it.name, is_optional }));
        let names = Vec::from_iter(slots.iter().map(|slot| slot.name));
        let callee = format!("{}({})", item.name(db), names.join(", "));
        let written = self.arguments_by_slot(&callee, &slots, args, span)?;
        let mut is_sound = true;
        for (position, (parameter, written)) in own.iter().zip(written).enumerate() {
            let argument = match written {
                None => Some(GenericArgument::Open),
                Some(id) if parameter.is_constant => {
                    self.constant_argument(item, &arguments, position, id)
                }
                Some(id) => Some(self.type_expr(id))
                    .filter(|ty| *ty != Ty::Unknown)
                    .map(GenericArgument::Type),
            };
            is_sound &= argument.is_some();
            arguments.push(argument.unwrap_or(GenericArgument::Open));
        }
        // An editor finds the members of `Stack(T)` without knowing `T`.
        (is_sound || self.is_open()).then_some(arguments)
    }

    fn constant_argument(
        &mut self,
        item: ItemId,
        earlier: &[GenericArgument],
        position: usize,
        id: ast::ExprId,
    ) -> Option<GenericArgument> {
        let declared = self.declared_constant_type(item, earlier, position);
        let mut constant = self.constant(Purpose::Argument, |this| this.value(id))?;
        // Its type may depend on a parameter that is yet to be inferred.
        if declared != Ty::Unknown {
            let span = self.syntax(id).span;
            constant = self.as_parameter(item, position, constant, &declared, span)?;
        }
        Some(GenericArgument::Constant(constant))
    }

    /// Unknown also if it depends on an argument that is open.
    pub(super) fn declared_constant_type(
        &mut self,
        item: ItemId,
        arguments: &[GenericArgument],
        position: usize,
    ) -> Ty {
        let heading = heading(self.db, item);
        let mut earlier = arguments[..heading.inherited + position].to_vec();
        earlier.resize(heading.parameters.len() + heading.functions.len(), GenericArgument::Open);
        let instance = Instance::new(self.db, item, earlier);
        let (ty, diagnostics) = constant_parameter_type(self.db, instance, position);
        diagnostics.iter().for_each(|found| self.b.report_across_items(found.clone()));
        ty.clone()
    }

    /// A constant as the parameter at that position has it, if its declared type holds it.
    pub(super) fn as_parameter(
        &mut self,
        item: ItemId,
        position: usize,
        Constant { ty, value }: Constant,
        declared: &Ty,
        span: Span,
    ) -> Option<Constant> {
        let given = match (&ty, declared, &value) {
            (_, Ty::Unknown, _) => {
                self.b.taint();
                return None;
            }
            (Ty::Bool, Ty::Bool, _) => return Some(Constant { ty, value }),
            (Ty::Int(given), Ty::Int(int), Value::Int(number)) => {
                if given.name.is_some() && given.name != int.name {
                    self.b.spell(&ty)
                } else if int.range.contains(number) {
                    return Some(typed_by_value(Constant { ty: declared.clone(), value }));
                } else {
                    short_number(number)
                }
            }
            _ => self.b.kind_name(&ty),
        };
        let name = &heading(self.db, item).own()[position].name;
        let message = format!("the `{name}` of `{}` cannot be {given}", item.name(self.db));
        self.b.refuse(
            Diagnostic::error(ErrorCode::BadTypeArgument, span, message).with_help(format!(
                "`{name}` is a constant of the type {}",
                self.b.spell(declared)
            )),
        )
    }

    /// The instance, which is logged so that it gets checked. `None` if it is too large.
    pub(super) fn instantiate(
        &mut self,
        item: ItemId,
        arguments: Vec<GenericArgument>,
        span: Span,
    ) -> Option<Instance> {
        if !are_small(self.db, &arguments) {
            let message = format!("the arguments of `{}` are too large", item.name(self.db));
            return self.b.refuse(
                Diagnostic::error(ErrorCode::EndlessInstances, span, message)
                    .with_label(format!(
                        "written out, they have more than {MOST_PARTS} parts or {MAX_DEPTH} levels"
                    ))
                    .with_help("see that they do not grow from each use to the next"),
            );
        }
        let instance = Instance::new(self.db, item, arguments);
        self.log_use(instance, span);
        Some(instance)
    }

    pub(super) fn log_use(&mut self, instance: Instance, span: Span) {
        if !matches!(instance, Instance::Plain(item) if !item.flags(self.db).is_generic) {
            self.instances.push((instance, span));
        }
    }

    /// The value of a condition that is constant and names a compile-time parameter.
    pub(super) fn settled_condition(&mut self, id: ast::ExprId) -> Option<bool> {
        if !self.ast.is_generic() || self.is_open() {
            return None;
        }
        let is_parameter = |(name, _)| match self.scope.get(name) {
            Some(Binding::Type { ty, .. }) if name == "Self" => {
                ty.declaration().is_none_or(|owner| matches!(owner, Instance::Applied(_)))
            }
            Some(binding) => self.parameter_names().any(|it| it.span == binding.declared()),
            None => false,
        };
        if !names_in(self.ast, id).any(is_parameter) {
            return None;
        }
        // It is remembered because a condition that is not constant is checked once more, and so
        // are the conditions inside it.
        let (truth, effects) = self.conditions.get(&id).cloned().unwrap_or_else(|| {
            self.on_trial(|this| {
                let constant = this.constant_of_type(id, &Ty::Bool, Purpose::Argument)?;
                Some(constant.value == true.into())
            })
        });
        self.conditions.insert(id, (truth, effects.clone()));
        truth.inspect(|_| self.pass_on(effects))
    }
}
