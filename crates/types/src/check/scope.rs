//! The names that blocks and parameters declare.

use std::sync::Arc;

use ambit_hir::{Span, ast};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::annotations::{self, Annotations, BindingKind, Definition};
use crate::tree::{Local, LocalId};
use crate::ty::Ty;
use crate::{Constant, Instance, Signature};

#[derive(Default)]
pub(super) struct Scope<'a> {
    names: FxHashMap<&'a str, Binding>,
    /// Each declaration of the open blocks, with what it hides.
    hidden: Vec<(&'a str, Option<Binding>)>,
    /// `Self` and the compile-time parameters that are types. Where a type stands, nothing hides them.
    types: Vec<(&'a str, Binding)>,
    /// Where the innermost block ends.
    pub end: u32,
}

#[derive(Clone)]
pub(crate) enum Binding {
    Variable(Variable),
    /// The value is `None` after an error.
    Const {
        value: Option<Constant>,
        declared: Span,
    },
    /// A compile-time parameter, or `Self`, which has an empty span.
    Type {
        ty: Ty,
        declared: Span,
    },
    Function(FunctionParameter),
}

#[derive(Clone)]
pub(crate) struct FunctionParameter {
    /// The instance's argument for it. `None` if that is open.
    pub callee: Option<Instance>,
    pub signature: Arc<Signature>,
    /// It holds what the argument captures.
    pub variable: Variable,
}

#[derive(Clone)]
pub(crate) struct Variable {
    pub local: LocalId,
    pub ty: Ty,
    pub kind: BindingKind,
    pub declared: Span,
    /// The level of the code that `local` belongs to.
    pub level: u32,
}

impl<'a> Scope<'a> {
    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.names.get(name)
    }

    pub fn type_named(&self, name: &str) -> Option<&Binding> {
        self.types.iter().rfind(|(own, _)| *own == name).map(|(_, binding)| binding)
    }

    pub fn insert_type(&mut self, name: &'a str, ty: Ty, declared: Span) {
        let binding = Binding::Type { ty, declared };
        self.types.push((name, binding.clone()));
        self.insert(name, binding);
    }

    /// Innermost first, hidden ones too.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.hidden.iter().rev().map(|(name, _)| *name)
    }

    pub fn insert(&mut self, name: &'a str, binding: Binding) {
        if name != "_" {
            self.hidden.push((name, self.names.insert(name, binding)));
        }
    }
}

impl Binding {
    pub fn declared(&self) -> Span {
        match self {
            Binding::Variable(variable) | Binding::Function(FunctionParameter { variable, .. }) => {
                variable.declared
            }
            Binding::Const { declared, .. } | Binding::Type { declared, .. } => *declared,
        }
    }
}

impl<'a> Checker<'a> {
    /// Forgets afterwards what `check` declares for the code in `span`.
    pub(super) fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.hidden.len();
        let outer_end = std::mem::replace(&mut self.scope.end, span.end);
        let checked = check(self);
        for (name, hidden) in self.scope.hidden.drain(depth..).rev() {
            match hidden {
                Some(binding) => self.scope.names.insert(name, binding),
                None => self.scope.names.remove(name),
            };
        }
        self.scope.end = outer_end;
        checked
    }

    /// Declares a variable that is visible from the offset `from`.
    pub(super) fn declare(
        &mut self,
        name: &'a ast::Name,
        kind: BindingKind,
        ty: Ty,
        from: u32,
    ) -> LocalId {
        self.declare_as(&name.text, name.span, kind, ty, from)
    }

    /// Likewise, for a name that the syntax holds as an expression.
    pub(super) fn declare_as(
        &mut self,
        text: &'a Arc<str>,
        span: Span,
        kind: BindingKind,
        ty: Ty,
        from: u32,
    ) -> LocalId {
        let name = (&**text != "_").then(|| text.clone());
        let local = self.b.code.locals.alloc(Local {
            name,
            ty: ty.clone(),
            mutable: kind.is_mutable(),
            span,
        });
        self.note_binding(&ast::Name { text: text.clone(), span }, kind, &ty, None, from);
        let variable = Variable { local, ty, kind, declared: span, level: self.context.level };
        self.scope.insert(text, Binding::Variable(variable));
        local
    }

    /// A function parameter, whose local holds what `callee` captures.
    pub(super) fn declare_function(
        &mut self,
        name: &'a ast::Name,
        callee: Option<Instance>,
        signature: &Arc<Signature>,
        from: u32,
    ) -> LocalId {
        let ty = callee.map_or(Ty::Unknown, |callee| callee.captures(self.db));
        let (kind, local) = (BindingKind::Parameter, self.b.temporary(ty.clone(), name.span));
        self.note_binding(name, kind, &Ty::Unknown, None, from);
        let variable = Variable { local, ty, kind, declared: name.span, level: self.context.level };
        let function = FunctionParameter { callee, signature: signature.clone(), variable };
        self.scope.insert(&name.text, Binding::Function(function));
        local
    }

    pub(super) fn declare_type(&mut self, name: &'a ast::Name, ty: Ty) {
        self.note_binding(name, BindingKind::Type, &ty, None, 0);
        self.scope.insert_type(&name.text, ty, name.span);
    }

    pub(super) fn declare_const(
        &mut self,
        name: &'a ast::Name,
        value: Option<Constant>,
        from: u32,
    ) {
        let ty = value.as_ref().map_or(&Ty::Unknown, |value| &value.ty);
        self.note_binding(name, BindingKind::Const, ty, value.as_ref(), from);
        self.scope.insert(&name.text, Binding::Const { value, declared: name.span });
    }

    pub(super) fn note(&mut self, write: impl FnOnce(&mut Annotations)) {
        self.annotations.as_mut().map(write);
    }

    pub(super) fn note_reference(&mut self, span: Span, definition: Definition) {
        self.note(|notes| notes.references.push((span, definition)));
    }

    fn note_binding(
        &mut self,
        name: &ast::Name,
        kind: BindingKind,
        ty: &Ty,
        constant: Option<&Constant>,
        from: u32,
    ) {
        let visible = Span::new(from, self.scope.end.max(from));
        self.note(|notes| {
            notes.bindings.push(annotations::Binding {
                name: name.text.clone(),
                kind,
                ty: ty.clone(),
                value: constant.map(|constant| constant.value.clone()),
                declared: name.span,
                visible,
            });
        });
    }
}
