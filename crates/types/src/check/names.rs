//! What a name, or a module's name and an item's, stands for.

use ambit_hir::{
    Diagnostic, ItemId, ItemKind, Mistake, Severity, Span, ast, closest, imported_file,
};

use super::Checker;
use super::scope::Binding;
use crate::annotations::Definition;
use crate::habits;
use crate::library::{self, Constructor, Predefined};
use crate::tree::{ExprId, ExprKind};
use crate::ty::Ty;
use crate::value::{ErrorId, Value};
use crate::{Constant, const_value};

pub(super) enum Named {
    Local(Binding),
    Item(ItemId),
    Predefined(Predefined),
}

/// Where a name stands. In a type, a variable called `result` or `u1` hides nothing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Position {
    Value,
    Type,
}

impl<'a> Checker<'a> {
    /// Whether the expression is `name` or `module.name`.
    pub(super) fn is_path(&self, id: ast::ExprId, position: Position) -> bool {
        match &self.syntax(id).kind {
            ast::ExprKind::Name(_) => true,
            ast::ExprKind::Field { base, .. } => self.import_named(*base, position).is_some(),
            _ => false,
        }
    }

    /// What a path stands for, without any report.
    pub(super) fn peek(&self, id: ast::ExprId, position: Position) -> Option<Named> {
        match &self.syntax(id).kind {
            ast::ExprKind::Name(name) => self.lookup(name, position),
            ast::ExprKind::Field { base, name } => {
                let file = imported_file(self.db, self.import_named(*base, position)?)?;
                file.lookup(self.db, &name.text).map(Named::Item)
            }
            _ => None,
        }
    }

    /// The type constructor that an expression calls, and the arguments.
    pub(super) fn constructor_call(
        &self,
        id: ast::ExprId,
    ) -> Option<(Constructor, &'a [ast::Arg])> {
        let ast::ExprKind::Call { callee, args } = &self.syntax(id).kind else { return None };
        match self.peek(*callee, Position::Value)? {
            Named::Predefined(Predefined::Constructor(constructor)) => Some((constructor, args)),
            _ => None,
        }
    }

    /// What a path stands for. `None` after a mistake.
    pub(super) fn resolve(&mut self, id: ast::ExprId, position: Position) -> Option<Named> {
        let expr = self.syntax(id);
        if let ast::ExprKind::Field { base, name } = &expr.kind {
            let import = self.import_named(*base, position)?;
            self.note_reference(self.syntax(*base).span, Definition::Item(import));
            return self.member_of_module(import, name).map(Named::Item);
        }
        let ast::ExprKind::Name(name) = &expr.kind else { return None };
        let Some(named) = self.lookup(name, position) else {
            self.unknown_name(name, expr.span, position);
            return None;
        };
        let definition = match &named {
            Named::Local(binding) => Definition::Binding(self.item.at(binding.declared())),
            Named::Item(item) => Definition::Item(*item),
            Named::Predefined(Predefined::Function(routine)) => Definition::Routine(routine),
            Named::Predefined(_) => return Some(named),
        };
        self.note_reference(expr.span, definition);
        Some(named)
    }

    /// A path that stands where a value is needed.
    pub(super) fn path_value(&mut self, id: ast::ExprId) -> ExprId {
        let span = self.syntax(id).span;
        let constant = match self.resolve(id, Position::Value) {
            None => None,
            Some(Named::Local(Binding::Variable(variable))) => {
                if variable.level == self.code.level {
                    let read = self.read(variable.local, span);
                    self.code.accesses.read(variable.local, read);
                    return read;
                }
                // Its type may be all that the constant needs, as in `type_of(x)`.
                let stand_in = self.node(ExprKind::Invalid, variable.ty.clone(), span);
                if let ast::ExprKind::Name(name) = &self.syntax(id).kind {
                    self.code.outer_reads.push((name, span, variable));
                }
                return stand_in;
            }
            Some(Named::Local(Binding::Const { value, .. })) => value,
            Some(Named::Item(item)) if item.kind(self.db) == ItemKind::Const => {
                const_value(self.db, item).cloned()
            }
            Some(Named::Item(item)) if item.kind(self.db) == ItemKind::Error => {
                Some(Constant { ty: Ty::Error, value: Value::Error(ErrorId::Declared(item)) })
            }
            Some(Named::Predefined(Predefined::Constant(constant))) => Some(constant),
            Some(other) => self.refuse(not_a_value(self.quote(span), self.describe(&other), span)),
        };
        match constant {
            Some(Constant { ty, value }) => self.known(value, ty, span),
            None => self.invalid(span),
        }
    }

    /// How a message calls it: "a function".
    pub(super) fn describe(&self, named: &Named) -> &'static str {
        match named {
            Named::Local(Binding::Variable(_)) => "a variable",
            Named::Local(Binding::Const { .. }) | Named::Predefined(Predefined::Constant(_)) => {
                "a constant"
            }
            Named::Item(item) => item.kind(self.db).described(),
            Named::Predefined(Predefined::Function(_)) => "a function",
            Named::Predefined(_) => "a type",
        }
    }

    fn lookup(&self, name: &str, position: Position) -> Option<Named> {
        let local = || self.scope.get(name).cloned().map(Named::Local);
        let item = || self.mentions.get(name).copied();
        let predefined = || library::predefined(self.db, name).map(Named::Predefined);
        if position == Position::Value {
            return local().or_else(|| item().map(Named::Item)).or_else(predefined);
        }
        let item = item();
        let for_types = item.filter(|item| {
            matches!(item.kind(self.db), ItemKind::TypeAlias | ItemKind::Struct | ItemKind::Import)
        });
        for_types.map(Named::Item).or_else(predefined).or_else(local).or(item.map(Named::Item))
    }

    fn import_named(&self, id: ast::ExprId, position: Position) -> Option<ItemId> {
        let ast::ExprKind::Name(name) = &self.syntax(id).kind else { return None };
        match self.lookup(name, position)? {
            Named::Item(item) if item.kind(self.db) == ItemKind::Import => Some(item),
            _ => None,
        }
    }

    fn member_of_module(&mut self, import: ItemId, name: &ast::Name) -> Option<ItemId> {
        let (db, module) = (self.db, import.name(self.db));
        let file = imported_file(db, import).filter(|_| !name.text.is_empty())?;
        let Some(item) = file.lookup(db, &name.text) else {
            let public = file.named_items(db).filter(|item| item.flags(db).is_pub);
            let message = format!("the module `{module}` has no `{}`", name.text);
            let error = Diagnostic::error(Mistake::UnknownMember, name.span, message);
            return self.refuse(suggesting(error, &name.text, public.map(|item| item.name(db))));
        };
        self.note_reference(name.span, Definition::Item(item));
        if !item.flags(db).is_pub {
            let message = format!("`{}` is private to the module `{module}`", name.text);
            let error = Diagnostic::error(Mistake::PrivateItem, self.item.at(name.span), message)
                .with_label("used here")
                .with_secondary(item.name_span(db), "declared without `pub`")
                .with_help("write `pub` before its declaration")
                .with_fix("make it public", item.at(Span::at(0)), "pub ");
            self.report_across_items(error);
        }
        Some(item)
    }

    fn unknown_name(&mut self, name: &str, span: Span, position: Position) {
        if self.has_said_enough(Severity::Error) || self.item.may_have_lost(self.db, name) {
            self.flaws += 1;
            return;
        }
        let (db, file) = (self.db, self.item.file(self.db));
        let what = if position == Position::Type { "type" } else { "name" };
        let error =
            Diagnostic::error(Mistake::UnknownName, span, format!("unknown {what} `{name}`"))
                .with_label("nothing in scope has this name");
        let importing = |import: &&ItemId| {
            imported_file(db, **import).is_some_and(|file| file.lookup(db, name).is_some())
        };
        let error = if let Some(import) = file.imports(db).iter().find(importing) {
            replacing(error, &format!("{}.{name}", import.name(db)))
        } else {
            let locals = self.scope.names().filter(|_| position == Position::Value);
            let own = closest(name, locals.chain(file.names(db)));
            let habit = habits::for_name(name).filter(|_| own.is_none());
            match (habit, own.or_else(|| closest(name, library::names().map(|name| name as &str))))
            {
                (Some(habit), _) => habit.applied(error),
                (None, Some(near)) => replacing(error, near),
                (None, None) if position == Position::Type => error.with_help(format!(
                    "declare it with `type {name} = …` or `struct {name} {{ … }}`"
                )),
                (None, None) => error.with_help(format!(
                    "declare it before its first use, as in `let {name} = …` or `var {name} = …`"
                )),
            }
        };
        self.report(error);
    }
}

pub(super) fn not_a_value(text: &str, what: &str, span: Span) -> Diagnostic {
    let help = match what {
        "a function" => format!("call it: `{text}(…)`"),
        "a module" => format!("name one of its items: `{text}.name`"),
        _ => format!("make a value of it: `{text}(…)`"),
    };
    Diagnostic::error(Mistake::NotAValue, span, format!("`{text}` is {what}, not a value"))
        .with_label("a value is needed here")
        .with_help(help)
}

/// Offers the candidate that `name` is a slip for, or else lists them all.
pub(super) fn suggesting<'n>(
    error: Diagnostic,
    name: &str,
    candidates: impl Iterator<Item = &'n str>,
) -> Diagnostic {
    let candidates: Vec<_> = candidates.collect();
    match closest(name, candidates.iter().copied()) {
        Some(near) => replacing(error, near),
        None if candidates.is_empty() => error,
        None => error.with_help(format!("it has {}", super::listed(candidates))),
    }
}

/// Offers `name` in place of what the error points at.
pub(super) fn replacing(error: Diagnostic, name: &str) -> Diagnostic {
    let span = error.primary.span;
    error.with_help(format!("did you mean `{name}`?")).with_fix(
        format!("write `{name}`"),
        span,
        name,
    )
}
