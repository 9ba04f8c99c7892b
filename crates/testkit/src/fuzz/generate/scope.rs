//! What the code being written can use.

use ambit_interval::Interval;

use super::Generator;
use super::exact::Term;
use super::ty::Type;
use super::values::ValueScope;

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub collections: Vec<Collection>,
    pub tables: Vec<Table>,
    /// Values that are meant as indexes, and mostly are within the collections.
    pub cursors: Vec<Term>,
    /// Values that are near a list's length, and so can bound a loop.
    pub counts: Vec<Term>,
    /// The type that the function returns.
    pub result: Option<Type>,
    /// What an early `return` gives, if the result is not of one of the program's integer types.
    pub early_result: Option<&'static str>,
    pub values: ValueScope,
    /// How many steps a loop here may take. Entering a loop divides it by that loop's steps.
    pub budget: u32,
    pub within: Option<Loop>,
    pub nesting: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loop {
    For,
    /// A `continue` or a `push` could make it endless.
    While,
}

/// A variable, or another place that holds an integer.
#[derive(Clone)]
pub struct Variable {
    pub place: String,
    pub ty: Type,
    pub mutable: bool,
}

#[derive(Clone)]
pub struct Collection {
    pub name: String,
    pub element: Type,
    /// The path from an element to its integer, such as `.a`.
    pub field: &'static str,
    pub kind: CollectionKind,
    pub mutable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    Array(u32),
    List,
    View,
}

#[derive(Clone)]
pub struct Table {
    pub name: String,
    pub key: Type,
    pub value: Type,
}

impl Variable {
    pub fn term(&self) -> Term {
        self.ty.term(&self.place)
    }
}

impl Collection {
    pub fn length(&self) -> Term {
        let range = match self.kind {
            CollectionKind::Array(length) => Interval::singleton(length),
            CollectionKind::List | CollectionKind::View => Interval::between(0, 1u64 << 48),
        };
        Term::new(format!("{}.len", self.name), range, 0)
    }

    /// `None` if the checker would refuse the index.
    pub fn at(&self, index: &Term) -> Option<Variable> {
        let indexes = Interval::between(0, self.length().range.hi()? - 1);
        let place = format!("{}[{}]{}", self.name, index.text, self.field);
        let element = Variable { place, ty: self.element.clone(), mutable: self.mutable };
        indexes.overlaps(&index.range).then_some(element)
    }

    pub fn type_name(&self) -> String {
        let element = if self.field.is_empty() { &self.element.name } else { "Pair" };
        match self.kind {
            CollectionKind::Array(length) => format!("[{element}; {length}]"),
            CollectionKind::List => format!("List({element})"),
            CollectionKind::View => format!("[{element}]"),
        }
    }

    pub fn can_resize(&self) -> bool {
        self.mutable && self.kind == CollectionKind::List
    }
}

impl Generator {
    pub fn declare(&mut self, place: &str, ty: Type, mutable: bool) -> Variable {
        let variable = Variable { place: place.into(), ty, mutable };
        self.scope.variables.push(variable.clone());
        variable
    }

    pub fn variable(&mut self, suits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let suitable: Vec<_> = self.scope.variables.iter().filter(|v| suits(v)).cloned().collect();
        self.pick_recent(&suitable)
    }

    pub fn collection(&mut self, suits: impl Fn(&Collection) -> bool) -> Option<Collection> {
        let suitable: Vec<_> =
            self.scope.collections.iter().filter(|c| suits(c)).cloned().collect();
        self.rng.choice(suitable)
    }

    /// A variable or an element.
    pub fn place(&mut self, suits: impl Fn(&Type, bool) -> bool) -> Option<Variable> {
        let wants_element = self.chance(if self.scope.cursors.is_empty() { 12 } else { 50 });
        let collection = self.collection(|c| wants_element && suits(&c.element, c.mutable));
        let element = collection.and_then(|collection| self.element(&collection));
        element.or_else(|| self.variable(|variable| suits(&variable.ty, variable.mutable)))
    }

    pub fn element(&mut self, collection: &Collection) -> Option<Variable> {
        let is_array = matches!(collection.kind, CollectionKind::Array(_));
        let index = match self.pick_recent(&self.scope.cursors.clone()) {
            Some(cursor) if self.chance(if is_array { 30 } else { 92 }) => cursor,
            _ if self.takes_risk() && self.chance(30) => self.linear(),
            _ => self.linear().with("mod", &collection.length())?,
        };
        collection.at(&index)
    }
}
