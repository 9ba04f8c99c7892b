//! What an editor wants to know of an item. Spans count from the item's start.

use std::sync::Arc;

use ambit_hir::{Db, ItemId, ItemSpan, Span};

use crate::Instance;
use crate::check::Checker;
use crate::library::BuiltinFunction;
use crate::ty::Ty;
use crate::value::Value;

/// Checks the item once more and takes notes, so that a plain compilation pays nothing for them.
/// It works on code with mistakes too.
#[salsa::tracked]
pub fn annotations(db: &dyn Db, item: ItemId) -> Annotations {
    Checker::annotate(db, item.into())
}

/// Likewise for one instance of a generic item, in which every type is known.
#[salsa::tracked]
pub fn instance_annotations(db: &dyn Db, instance: Instance) -> Annotations {
    Checker::annotate(db, instance)
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotations {
    /// Each expression's type, inner expressions first.
    pub types: Vec<(Span, Ty)>,
    /// Each type expression, and the type that it stands for.
    pub written_types: Vec<(Span, Ty)>,
    /// Each use of a name: in an expression, after a dot or as an argument's label.
    pub references: Vec<(Span, Definition)>,
    /// In the order of declaration.
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Item(ItemId),
    /// A variable, parameter or constant in a block, by the name in its declaration.
    Binding(ItemSpan),
    /// A struct's field, by its position.
    Field(ItemId, u32),
    /// An enum's variant, by its position.
    Variant(ItemId, u32),
    /// A named part of a variant, or of an error, whose `variant` is 0.
    Part {
        item: ItemId,
        variant: u32,
        part: u32,
    },
    BuiltinFunction(&'static BuiltinFunction),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: Arc<str>,
    pub kind: BindingKind,
    pub ty: Ty,
    /// A constant's value.
    pub value: Option<Value>,
    /// The name in the declaration.
    pub declared: Span,
    /// Where it can be used, unless a later binding hides it.
    pub visible: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Let {
        keyword: Span,
    },
    Var,
    Const,
    Parameter,
    Inout,
    /// An `inout [T]`.
    Buffer,
    Loop,
    /// A name in the pattern of a `match`.
    Pattern,
    /// A parameter or a field, as its `where` sees it.
    Tested,
    /// A variable around a function literal, as the literal sees it.
    Captured,
    /// A compile-time parameter that is a type.
    Type,
}

impl BindingKind {
    pub fn is_mutable(self) -> bool {
        matches!(self, Self::Var | Self::Inout | Self::Buffer)
    }
}

impl Annotations {
    /// The innermost expression at an offset.
    pub fn type_at(&self, offset: u32) -> Option<&(Span, Ty)> {
        let around = self.types.iter().chain(&self.written_types);
        around.filter(|(span, _)| span.touches(offset)).min_by_key(|(span, _)| span.len())
    }

    pub fn reference_at(&self, offset: u32) -> Option<&(Span, Definition)> {
        self.references.iter().find(|(span, _)| span.touches(offset))
    }

    /// The bindings whose scope holds an offset. Of two with one name, the first hides the second.
    pub fn visible_at(&self, offset: u32) -> impl Iterator<Item = &Binding> {
        self.bindings.iter().rev().filter(move |binding| binding.visible.touches(offset))
    }
}
