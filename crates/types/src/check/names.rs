//! Uses of names: the resolver says what each stands for, and this reports those that do not suit.

use ambit_hir::{
    Diagnostic, Environment, ErrorCode, ItemId, ItemKind, Namespace, Path, Resolution, Severity,
    Span, ast, closest, imported_file,
};

use super::Checker;
use super::enums::Given;
use super::function::misplaced_function;
use super::scope::{Binding, Variable};
use crate::annotations::Definition;
use crate::library::{self, Constructor, Predefined, Receiver};
use crate::members::Owner;
use crate::tree::{ExprId, ExprKind};
use crate::wording::{replacing, suggesting};
use crate::{Constant, const_value, habits};

pub(super) type Named = Resolution<Binding, Predefined>;

impl Environment for Checker<'_> {
    type Local = Binding;
    type Predefined = Predefined;

    /// The scope holds just what is visible at the expression at hand.
    fn local(&self, name: &str, _: u32) -> Option<Binding> {
        self.scope.get(name).cloned()
    }

    fn predefined(&self, name: &str) -> Option<Predefined> {
        library::predefined(self.db, name).or_else(|| {
            let intrinsic = Receiver::Intrinsic.function(name)?;
            self.item.file(self.db).is_std(self.db).then_some(Predefined::Function(intrinsic))
        })
    }
}

impl<'a> Checker<'a> {
    /// Whether the expression is `name` or `module.name`.
    pub(super) fn is_path(&self, id: ast::ExprId, namespace: Namespace) -> bool {
        self.resolver.path(self, id, namespace).is_some()
    }

    /// What a path stands for, without any report.
    pub(super) fn peek(&self, id: ast::ExprId, namespace: Namespace) -> Option<Named> {
        if namespace == Namespace::Type
            && let ast::ExprKind::Name(name) = &self.syntax(id).kind
            && let Some(parameter) = self.scope.type_named(name)
        {
            return Some(Named::Local(parameter.clone()));
        }
        self.resolver.resolve(self, id, namespace)
    }

    /// What a path stands for. `None` after an error.
    pub(super) fn resolve(&mut self, id: ast::ExprId, namespace: Namespace) -> Option<Named> {
        let (span, named) = (self.syntax(id).span, self.peek(id, namespace));
        match (self.resolver.path(self, id, namespace)?, &named) {
            (Path::Name(name), None) => self.unknown_name(name, span, namespace),
            (Path::Name(_), Some(named)) => self.note_use(span, named),
            (Path::InModule { import, module, name }, _) => {
                self.note_reference(module, Definition::Item(import));
                match named {
                    Some(Named::Item(item)) => self.use_imported(import, name, item),
                    _ => self.not_in_module(import, name),
                }
            }
        }
        named
    }

    /// The type constructor that an expression calls, and the arguments.
    pub(super) fn constructor_call(
        &self,
        id: ast::ExprId,
    ) -> Option<(Constructor, &'a [ast::Arg])> {
        let ast::ExprKind::Call { callee, args } = &self.syntax(id).kind else { return None };
        match self.peek(*callee, Namespace::Value)? {
            Named::Predefined(Predefined::Constructor(constructor)) => Some((constructor, args)),
            _ => None,
        }
    }

    /// A path that stands where a value is needed.
    pub(super) fn path_value(&mut self, id: ast::ExprId) -> ExprId {
        let span = self.syntax(id).span;
        let constant = match self.resolve(id, Namespace::Value) {
            None => None,
            Some(Named::Local(Binding::Variable(variable))) => {
                let ast::ExprKind::Name(name) = &self.syntax(id).kind else {
                    unreachable!("a variable has a bare name")
                };
                return self.read_variable(name, variable, span);
            }
            Some(Named::Local(Binding::Function(_))) => {
                let what = format!("the function `{}`", self.b.quote(span));
                self.b.refuse(misplaced_function(&what, span))
            }
            Some(Named::Local(Binding::Const { value, .. })) => value,
            Some(Named::Item(item)) if item.kind(self.db) == ItemKind::Const => {
                const_value(self.db, item).cloned()
            }
            Some(Named::Item(item)) if item.kind(self.db) == ItemKind::Error => {
                let error = self.error_value(item, Given { args: None, span });
                return error.unwrap_or_else(|| self.b.invalid(span));
            }
            Some(Named::Predefined(Predefined::Constant(constant))) => Some(constant),
            Some(other) => {
                self.b.refuse(not_a_value(self.b.quote(span), self.describe(&other), span))
            }
        };
        match constant {
            Some(Constant { ty, value }) => self.b.known(value, ty, span),
            None => self.b.invalid(span),
        }
    }

    pub(super) fn read_variable(
        &mut self,
        name: &'a str,
        variable: Variable,
        span: Span,
    ) -> ExprId {
        if variable.level == self.context.level {
            return self.b.read(variable.local, span);
        }
        // Its type may be all that the constant needs, as in `type_of(x)`.
        let substitute = self.b.node(ExprKind::Invalid, variable.ty.clone(), span);
        self.context.outer_reads.push((name, span, variable));
        substitute
    }

    /// How a message calls it: "a function".
    pub(super) fn describe(&self, named: &Named) -> &'static str {
        match named {
            Named::Local(Binding::Variable(_)) => "a variable",
            Named::Local(Binding::Type { .. }) => "a type",
            Named::Local(Binding::Function(_)) => "a function",
            Named::Local(Binding::Const { .. }) | Named::Predefined(Predefined::Constant(_)) => {
                "a constant"
            }
            Named::Item(item) => item.kind(self.db).described(),
            Named::Predefined(Predefined::Function(_)) => "a function",
            Named::Predefined(_) => "a type",
        }
    }

    fn note_use(&mut self, span: Span, named: &Named) {
        let definition = match named {
            Named::Local(Binding::Type { declared, .. }) if declared.is_empty() => return,
            Named::Local(binding) => Definition::Binding(self.item.at(binding.declared())),
            Named::Item(item) => Definition::Item(*item),
            Named::Predefined(Predefined::Function(function)) => {
                Definition::BuiltinFunction(function)
            }
            Named::Predefined(_) => return,
        };
        self.note_reference(span, definition);
    }

    /// An import that cannot be read, and a dot without a name, have errors of their own.
    fn not_in_module(&mut self, import: ItemId, name: &ast::Name) {
        let db = self.db;
        let Some(file) = imported_file(db, import).filter(|_| !name.text.is_empty()) else {
            return;
        };
        let message = format!("the module `{}` has no `{}`", import.name(db), name.text);
        let error = Diagnostic::error(ErrorCode::UnknownMember, name.span, message);
        self.b.report(suggesting(error, &name.text, file.public_items(db).map(|it| it.name(db))));
    }

    fn use_imported(&mut self, import: ItemId, name: &ast::Name, item: ItemId) {
        let (db, module) = (self.db, import.name(self.db));
        self.note_reference(name.span, Definition::Item(item));
        if !item.flags(db).is_pub {
            let message = format!("`{}` is private to the module `{module}`", name.text);
            let error = Diagnostic::error(ErrorCode::PrivateItem, self.item.at(name.span), message)
                .with_label("used here")
                .with_secondary(item.name_span(db), "declared without `pub`")
                .with_help("write `pub` before its declaration")
                .with_fix("make it public", item.at(Span::at(0)), "pub ");
            self.b.report_across_items(error);
        }
    }

    fn unknown_name(&mut self, name: &str, span: Span, namespace: Namespace) {
        if self.b.has_said_enough(Severity::Error) || self.item.may_have_lost(self.db, name) {
            self.b.taint();
            return;
        }
        let (db, file) = (self.db, self.item.file(self.db));
        let what = if namespace == Namespace::Type { "type" } else { "name" };
        let error =
            Diagnostic::error(ErrorCode::UnknownName, span, format!("unknown {what} `{name}`"))
                .with_label("nothing in scope has this name");
        let importing = |import: &&ItemId| {
            imported_file(db, **import).is_some_and(|file| file.lookup(db, name).is_some())
        };
        let has_variant = |item: &&ItemId| {
            item.kind(db) == ItemKind::Enum
                && matches!(&item.syntax(db).kind, ast::ItemKind::Enum { variants }
                    if variants.iter().any(|variant| &*variant.name.text == name))
        };
        let is_member = matches!(self.scope.get("self"), Some(Binding::Variable(receiver))
            if receiver.ty.declaration().is_some()
                && Owner::Value(&receiver.ty).member(db, name).is_some());
        let error = if is_member && namespace == Namespace::Value {
            replacing(error, &format!("self.{name}"))
        } else if let Some(import) = file.imports(db).iter().find(importing) {
            replacing(error, &format!("{}.{name}", import.name(db)))
        } else if let Some(owner) = file.items(db).iter().find(has_variant) {
            replacing(error, &format!("{}.{name}", owner.name(db)))
        } else {
            let locals = self.scope.names().filter(|name| {
                namespace == Namespace::Value || self.scope.type_named(name).is_some()
            });
            let own = closest(name, locals.chain(file.names(db)))
                .filter(|&near| (name, near) != ("self", "Self"));
            let habit = habits::for_name(name).filter(|_| own.is_none());
            match (habit, own.or_else(|| closest(name, library::names().map(|name| name as &str))))
            {
                (Some(habit), _) => habit.applied(error),
                (None, Some(near)) => replacing(error, near),
                (None, None) if namespace == Namespace::Type => error.with_help(format!(
                    "declare it with `type {name} = …` or `struct {name} {{ … }}`"
                )),
                (None, None) => error.with_help(format!(
                    "declare it before its first use, as in `let {name} = …` or `var {name} = …`"
                )),
            }
        };
        self.b.report(error);
    }
}

pub(super) fn not_a_value(text: &str, what: &str, span: Span) -> Diagnostic {
    let help = match what {
        "a function" => format!("call it: `{text}(…)`"),
        "a module" => format!("name one of its items: `{text}.name`"),
        _ => format!("make a value of it: `{text}(…)`"),
    };
    Diagnostic::error(ErrorCode::NotAValue, span, format!("`{text}` is {what}, not a value"))
        .with_label("a value is needed here")
        .with_help(help)
}
