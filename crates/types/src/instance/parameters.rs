//! What a caller knows of a generic item before it has the arguments: the compile-time parameters,
//! and where they stand in the types of the other parameters.
//!
//! Both come from the syntax alone and hold no spans, so an edit of the body changes neither.

use std::sync::Arc;

use ambit_hir::{Db, Environment, ItemId, ItemKind, Namespace, Resolution, Resolver, ast};

use super::methods::declared_owner;
use crate::library::{self, Constructor, Predefined};
use crate::mentions::names_in;
use crate::with_stack;

/// An alias that leads through more aliases than this is on a cycle.
const MOST_ALIASES: usize = 256;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Heading {
    /// Those of a method's type, then the item's own.
    pub parameters: Vec<Parameter>,
    /// How many are those of a method's type.
    pub inherited: usize,
    /// The positions, among the other parameters, of those that are functions.
    pub functions: Vec<usize>,
    pub has_self: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Parameter {
    pub name: Arc<str>,
    pub is_constant: bool,
}

impl Heading {
    pub fn own(&self) -> &[Parameter] {
        &self.parameters[self.inherited..]
    }
}

#[salsa::tracked]
pub(crate) fn heading(db: &dyn Db, item: ItemId) -> Heading {
    let syntax = item.syntax(db);
    let of_type = declared_owner(db, item).map_or(&[][..], |owner| heading(db, owner).own());
    let names = syntax.method().map_or(&[][..], |method| &method.type_params);
    let inherited = names.iter().enumerate().map(|(index, name)| Parameter {
        name: name.text.clone(),
        is_constant: of_type.get(index).is_some_and(|parameter| parameter.is_constant),
    });
    let own = syntax
        .generics
        .iter()
        .map(|own| Parameter { name: own.name.text.clone(), is_constant: own.ty.is_some() });
    let is_function =
        |id: ast::ExprId| matches!(syntax[id].kind, ast::ExprKind::FunctionType { .. });
    let functions = written_types(syntax).enumerate().filter(|&(_, ty)| is_function(ty));
    Heading {
        parameters: inherited.chain(own).collect(),
        inherited: names.len(),
        functions: functions.map(|(position, _)| position).collect(),
        has_self: syntax.method().is_some_and(|method| method.has_self),
    }
}

/// A written type, as far as an argument's type can be matched against it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// By its position in [`Heading::parameters`].
    Parameter(usize),
    /// `[T]` or `List(T)`.
    Sequence(Arc<Shape>),
    /// The element and the length.
    Array(Arc<[Shape; 2]>),
    Table(Arc<[Shape; 2]>),
    Result(Arc<Shape>),
    Tuple(Arc<[Shape]>),
    /// A generic type or alias, and its arguments.
    Applied(ItemId, Arc<[Shape]>),
    /// The parameters and the result.
    Function(Arc<[Shape]>, Arc<Shape>),
    /// It tells nothing of the parameters that it mentions, as `unsigned(N)` tells nothing of `N`.
    Opaque(Arc<[usize]>),
}

/// Those of a function's parameters, or that of what an alias stands for.
#[salsa::tracked(returns(deref))]
pub(crate) fn shapes(db: &dyn Db, item: ItemId) -> Vec<Shape> {
    let reader = Reader { db, resolver: Resolver::new(db, item), heading: heading(db, item) };
    match item.syntax(db).kind {
        ast::ItemKind::TypeAlias { ty, .. } => vec![reader.shape(ty)],
        _ => written_types(item.syntax(db)).map(|ty| reader.shape(ty)).collect(),
    }
}

fn written_types(syntax: &ast::Item) -> impl Iterator<Item = ast::ExprId> {
    let params = if let ast::ItemKind::Function(it) = &syntax.kind { &it.params[..] } else { &[] };
    params.iter().map(|param| param.ty)
}

impl Shape {
    /// Whether it mentions a parameter for which `test` holds.
    pub fn mentions(&self, test: &impl Fn(usize) -> bool) -> bool {
        let any = |parts: &[Shape]| parts.iter().any(|part| part.mentions(test));
        match self {
            &Self::Parameter(index) => test(index),
            Self::Sequence(part) | Self::Result(part) => part.mentions(test),
            Self::Array(parts) | Self::Table(parts) => any(&parts[..]),
            Self::Tuple(parts) | Self::Applied(_, parts) => any(parts),
            Self::Function(params, result) => any(params) || result.mentions(test),
            Self::Opaque(mentioned) => mentioned.iter().copied().any(test),
        }
    }

    /// Itself, or for an alias what that stands for.
    pub fn without_alias(&self, db: &dyn Db) -> Shape {
        let expand = |shape: &Shape| match shape {
            Self::Applied(item, arguments) if item.kind(db) == ItemKind::TypeAlias => {
                Some(shapes(db, *item).first()?.with(arguments))
            }
            _ => None,
        };
        let expansions = std::iter::successors(Some(self.clone()), expand);
        expansions.take(MOST_ALIASES).last().expect("it starts with the shape itself")
    }

    fn with(&self, arguments: &[Shape]) -> Shape {
        let one = |part: &Shape| part.with(arguments);
        let all = |parts: &[Shape]| parts.iter().map(one).collect();
        match self {
            &Self::Parameter(index) if index < arguments.len() => arguments[index].clone(),
            Self::Sequence(part) => Self::Sequence(one(part).into()),
            Self::Result(part) => Self::Result(one(part).into()),
            Self::Array(parts) => Self::Array(parts.each_ref().map(one).into()),
            Self::Table(parts) => Self::Table(parts.each_ref().map(one).into()),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Applied(item, parts) => Self::Applied(*item, all(parts)),
            Self::Parameter(_) | Self::Function(..) | Self::Opaque(_) => Self::Opaque([].into()),
        }
    }
}

struct Reader<'a> {
    db: &'a dyn Db,
    resolver: Resolver<'a>,
    heading: &'a Heading,
}

impl Environment for Reader<'_> {
    type Local = ();
    type Predefined = Predefined;

    fn local(&self, _: &str, _: u32) -> Option<()> {
        None
    }

    fn predefined(&self, name: &str) -> Option<Predefined> {
        library::predefined(self.db, name)
    }
}

impl Reader<'_> {
    fn shape(&self, id: ast::ExprId) -> Shape {
        with_stack(|| self.matchable(id)).unwrap_or_else(|| {
            let names = names_in(self.resolver.syntax(), id);
            Shape::Opaque(names.filter_map(|(name, _)| self.parameter(name)).collect())
        })
    }

    fn parameter(&self, name: &str) -> Option<usize> {
        self.heading.parameters.iter().rposition(|parameter| &*parameter.name == name)
    }

    fn matchable(&self, id: ast::ExprId) -> Option<Shape> {
        let shape = |&id: &ast::ExprId| self.shape(id);
        Some(match &self.resolver.syntax()[id].kind {
            ast::ExprKind::Name(name) => Shape::Parameter(self.parameter(name)?),
            ast::ExprKind::Array(elements) => Shape::Sequence(shape(elements.first()?).into()),
            ast::ExprKind::Repeat { element, count } => {
                Shape::Array([element, count].map(shape).into())
            }
            ast::ExprKind::Tuple(parts) => Shape::Tuple(parts.iter().map(shape).collect()),
            ast::ExprKind::FunctionType { params, return_type } => Shape::Function(
                params.iter().map(|param| shape(&param.ty)).collect(),
                return_type.as_ref().map_or(Shape::Opaque([].into()), shape).into(),
            ),
            ast::ExprKind::Call { callee, args } => return self.application(*callee, args),
            _ => return None,
        })
    }

    fn application(&self, callee: ast::ExprId, args: &[ast::Arg]) -> Option<Shape> {
        let argument = |position: usize, name: &str| {
            let labelled =
                args.iter().find(|it| it.name.as_ref().is_some_and(|it| *it.text == *name));
            Some(self.shape(labelled.or(args.get(position))?.value))
        };
        Some(match self.resolver.resolve(self, callee, Namespace::Type)? {
            Resolution::Item(item) if item.kind(self.db).is_type() => {
                let parameters = heading(self.db, item).parameters.iter().enumerate();
                let arguments = parameters.map(|(position, it)| argument(position, &it.name));
                Shape::Applied(item, arguments.collect::<Option<_>>()?)
            }
            Resolution::Predefined(Predefined::Constructor(constructor)) => match constructor {
                Constructor::List => Shape::Sequence(argument(0, "T")?.into()),
                Constructor::Result => Shape::Result(argument(0, "T")?.into()),
                Constructor::Table => Shape::Table([argument(0, "K")?, argument(1, "V")?].into()),
                _ => return None,
            },
            _ => return None,
        })
    }
}
