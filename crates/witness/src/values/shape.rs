//! Types, reduced to numbers, sequences, records and choices.
//!
//! In an input a text is a sequence of codepoints, a table a sequence of pairs, and a result a
//! choice between a value and the errors. So the code that changes inputs has few cases.

use std::hash::BuildHasher;
use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::{Interval, Number};
use ambit_types::harness::errors_in_reach;
use ambit_types::ty::{FloatTy, Ty, Variant};
use ambit_types::value::{ErrorId, Value};
use ambit_types::{Instance, enum_def, error_def, signature, struct_def};
use la_arena::{Arena, ArenaMap, Idx};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::choice::{Choice, chosen};

/// The most numbers that the smallest value of a type may hold.
const MAX_FIXED_SIZE: u64 = 1 << 20;
/// The most structs, enums and results among the parameters. A generic type can lead to ever more.
const MAX_TYPES: usize = 1000;

pub(super) type ShapeId = Idx<Shape>;

/// The position of a field or an element, at each level from the arguments down.
pub(super) type Path = Vec<usize>;

pub(super) enum Shape {
    Number(Interval),
    Float(FloatTy),
    /// The length is that of a fixed array.
    Sequence {
        element: ShapeId,
        length: Option<usize>,
        form: Form,
    },
    Record {
        fields: Vec<ShapeId>,
        form: Form,
    },
    Choice(Choice),
}

/// Which kind of value a sequence, a record or a choice stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Items,
    Text,
    Table,
    /// A struct with a `where`.
    Conditional(Instance),
    Enum,
    /// A plain enum with gaps in its numbers, as a record of the variant's position.
    Numbered(Instance),
    /// The first variant is the success, and the errors follow.
    Result,
    Unit,
}

/// The arguments of one call. A copy is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input(pub(super) Value);

/// The shapes of a function's parameters, and of all that they hold.
pub struct Shapes {
    pub(super) arena: Arena<Shape>,
    /// The record of all parameters.
    pub(super) root: ShapeId,
    /// The shapes whose values the evaluator cannot take as they are.
    converted: FxHashSet<ShapeId>,
    /// The shapes that hold a struct with a `where`.
    pub(super) conditional: FxHashSet<ShapeId>,
    least_sizes: ArenaMap<ShapeId, u64>,
    errors: Vec<ErrorId>,
    numbers: FxHashMap<Instance, Vec<Number>>,
}

struct Builder<'a> {
    db: &'a dyn Db,
    arena: Arena<Shape>,
    /// The types that can hold themselves.
    known: FxHashMap<Ty, ShapeId>,
    errors: &'a [ErrorId],
    numbers: FxHashMap<Instance, Vec<Number>>,
}

impl Shapes {
    /// `None` if a parameter's type has no values, or only huge ones.
    pub fn new(db: &dyn Db, function: Instance) -> Option<Shapes> {
        let errors = errors_in_reach(db, function.item(db));
        let mut builder = Builder {
            db,
            arena: Arena::new(),
            known: FxHashMap::default(),
            errors: &errors,
            numbers: FxHashMap::default(),
        };
        let record =
            builder.record(signature(db, function).params.iter().map(|param| &param.ty))?;
        let root = builder.arena.alloc(record);
        let Builder { mut arena, numbers, .. } = builder;
        mark_recursive_variants(&mut arena);
        let with_form =
            |test: fn(Form) -> bool| holders(&arena, |_, it| it.form().is_some_and(test));
        let converted = with_form(|form| !matches!(form, Form::Items | Form::Conditional(_)));
        let conditional = with_form(|form| matches!(form, Form::Conditional(_)));
        let least_sizes = least_sizes(&arena);
        let shapes = Shapes { arena, root, converted, conditional, least_sizes, errors, numbers };
        let is_small = shapes.arena.iter().all(|(id, _)| shapes.least_size(id) <= MAX_FIXED_SIZE);
        is_small.then_some(shapes)
    }

    /// One value for each parameter, as the evaluator takes them.
    pub fn arguments(&self, input: &Input) -> Vec<Value> {
        parts(&self.convert(self.root, &input.0)).to_vec()
    }

    /// About how many numbers the input holds.
    pub fn size(&self, input: &Input) -> u64 {
        self.size_of(self.root, &input.0)
    }

    /// Zeros and empty collections, as far as the types allow.
    pub fn simplest_input(&self) -> Input {
        Input(self.simplest(self.root))
    }

    /// Whether the arguments have no part that can vary.
    pub fn is_trivial(&self) -> bool {
        self.outer_parts(|shape| !matches!(shape, Shape::Record { .. })).is_empty()
    }

    pub(super) fn smallest_variant(&self, choice: &Choice) -> usize {
        let size = |&at: &usize| self.least_size(choice.variants[at]);
        let is_result = choice.form == Form::Result && !choice.recursive.contains(&0);
        (0..choice.variants.len()).min_by_key(size).filter(|_| !is_result).unwrap_or(0)
    }

    pub(super) fn simplest(&self, id: ShapeId) -> Value {
        match &self.arena[id] {
            Shape::Number(range) => Value::Int(range.saturate(&Number::ZERO)),
            Shape::Float(_) => Value::Float(0),
            Shape::Sequence { length: None, .. } => Vec::new().into(),
            &Shape::Sequence { element, length: Some(length), .. } => {
                vec![self.simplest(element); length].into()
            }
            Shape::Record { fields, .. } => {
                Vec::from_iter(fields.iter().map(|&field| self.simplest(field))).into()
            }
            Shape::Choice(choice) => {
                let variant = self.smallest_variant(choice);
                choice.value(variant, self.simplest(choice.variants[variant]))
            }
        }
    }

    pub(super) fn part(&self, id: ShapeId, position: usize) -> ShapeId {
        match &self.arena[id] {
            Shape::Sequence { element, .. } => *element,
            Shape::Record { fields, .. } => fields[position],
            Shape::Choice(choice) => choice.variants[position],
            Shape::Number(_) | Shape::Float(_) => unreachable!("a path ends at a number"),
        }
    }

    pub(super) fn at(&self, path: &[usize]) -> ShapeId {
        path.iter().fold(self.root, |id, &position| self.part(id, position))
    }

    pub(super) fn size_of(&self, id: ShapeId, value: &Value) -> u64 {
        match self.arena[id] {
            Shape::Number(_) | Shape::Float(_) => 1,
            Shape::Sequence { element, .. } if matches!(self.arena[element], Shape::Number(_)) => {
                1 + parts(value).len() as u64
            }
            Shape::Sequence { .. } | Shape::Record { .. } | Shape::Choice(_) => {
                1 + filled(value)
                    .map(|(at, part)| self.size_of(self.part(id, at), part))
                    .sum::<u64>()
            }
        }
    }

    pub(super) fn least_size(&self, id: ShapeId) -> u64 {
        self.least_sizes[id]
    }

    pub(super) fn convert(&self, id: ShapeId, value: &Value) -> Value {
        let Some(form) = self.arena[id].form().filter(|_| self.converted.contains(&id)) else {
            return value.clone();
        };
        let own =
            Vec::from_iter(filled(value).map(|(at, part)| self.convert(self.part(id, at), part)));
        match form {
            Form::Items | Form::Conditional(_) => own.into(),
            Form::Text => {
                let character = |code| number(code).to_u32().and_then(char::from_u32);
                String::from_iter(own.iter().filter_map(character)).as_str().into()
            }
            Form::Table => {
                let entry = |pair| (parts(pair)[0].clone(), parts(pair)[1].clone());
                Value::Table(Arc::new(own.iter().map(entry).collect()))
            }
            Form::Enum => Value::Variant(chosen(value) as u32, parts(&own[0]).to_vec().into()),
            Form::Numbered(instance) => {
                let position = number(&own[0]).to_usize().expect("it counts the variants");
                Value::Int(self.numbers[&instance][position].clone())
            }
            Form::Result => match chosen(value).checked_sub(1) {
                Some(error) => Value::Error(self.errors[error], parts(&own[0]).to_vec().into()),
                None => Value::Ok(Arc::new(parts(&own[0])[0].clone())),
            },
            Form::Unit => Value::Unit,
        }
    }
}

impl Shape {
    fn form(&self) -> Option<Form> {
        match *self {
            Shape::Sequence { form, .. } | Shape::Record { form, .. } => Some(form),
            Shape::Choice(Choice { form, .. }) => Some(form),
            Shape::Number(_) | Shape::Float(_) => None,
        }
    }

    fn parts(&self) -> &[ShapeId] {
        match self {
            Shape::Sequence { element, .. } => std::slice::from_ref(element),
            Shape::Record { fields, .. } => fields,
            Shape::Choice(choice) => &choice.variants,
            Shape::Number(_) | Shape::Float(_) => &[],
        }
    }
}

/// The shapes that are wanted, or hold one that is at any depth.
fn holders(
    arena: &Arena<Shape>,
    is_wanted: impl Fn(ShapeId, &Shape) -> bool,
) -> FxHashSet<ShapeId> {
    let mut found = FxHashSet::default();
    loop {
        let before = found.len();
        for (id, shape) in arena.iter() {
            if is_wanted(id, shape) || shape.parts().iter().any(|part| found.contains(part)) {
                found.insert(id);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

fn mark_recursive_variants(arena: &mut Arena<Shape>) {
    let choices = arena.iter().filter(|(_, shape)| matches!(shape, Shape::Choice(_)));
    for id in Vec::from_iter(choices.map(|(id, _)| id)) {
        let holders = holders(arena, |other, _| other == id);
        if let Shape::Choice(Choice { variants, recursive, .. }) = &mut arena[id] {
            recursive.extend((0..variants.len()).filter(|&at| holders.contains(&variants[at])));
        }
    }
}

/// About how many numbers the smallest value of each shape holds: `u64::MAX` if it has no value.
fn least_sizes(arena: &Arena<Shape>) -> ArenaMap<ShapeId, u64> {
    let mut sizes = ArenaMap::from_iter(arena.iter().map(|(id, _)| (id, u64::MAX)));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, shape) in arena.iter() {
            let parts = shape.parts().iter().map(|&part| sizes[part]);
            let size = match *shape {
                Shape::Sequence { element, length: Some(length), .. } => {
                    sizes[element].saturating_mul(length as u64).max(1)
                }
                Shape::Record { .. } => parts.fold(1, u64::saturating_add),
                Shape::Choice(_) => parts.min().unwrap_or(u64::MAX),
                Shape::Number(_) | Shape::Float(_) | Shape::Sequence { .. } => 1,
            };
            has_changed |= sizes.insert(id, size) != Some(size);
        }
    }
    sizes
}

impl Builder<'_> {
    fn shape(&mut self, ty: &Ty) -> Option<ShapeId> {
        let list = |element, form| Shape::Sequence { element, length: None, form };
        let shape = match ty {
            Ty::Int(_) | Ty::Bool | Ty::Char | Ty::Codepoint => Shape::Number(ty.range()?),
            Ty::Float(float) => Shape::Float(*float),
            Ty::Text => list(self.shape(&Ty::Codepoint)?, Form::Text),
            Ty::Array(element, count) => Shape::Sequence {
                element: self.shape(element)?,
                length: Some(usize::try_from(*count).ok()?),
                form: Form::Items,
            },
            Ty::List(element) | Ty::View(element) => list(self.shape(element)?, Form::Items),
            Ty::Table(key, value) => {
                let pair = self.record([&**key, &**value])?;
                list(self.arena.alloc(pair), Form::Table)
            }
            Ty::Tuple(parts) => self.record(&**parts)?,
            Ty::Struct(_) | Ty::Enum(_) | Ty::Result(_) => return self.recursive(ty),
            Ty::Unit => Shape::Record { fields: Vec::new(), form: Form::Unit },
            Ty::Error | Ty::Interval | Ty::Never | Ty::Unknown => return None,
        };
        Some(self.arena.alloc(shape))
    }

    fn record<'t>(&mut self, types: impl IntoIterator<Item = &'t Ty>) -> Option<Shape> {
        let fields = types.into_iter().map(|ty| self.shape(ty)).collect::<Option<_>>()?;
        Some(Shape::Record { fields, form: Form::Items })
    }

    /// The type gets its id before its parts do, as they can hold it.
    fn recursive(&mut self, ty: &Ty) -> Option<ShapeId> {
        if let Some(&id) = self.known.get(ty) {
            return Some(id);
        }
        if self.known.len() == MAX_TYPES {
            return None;
        }
        let id = self.arena.alloc(Shape::Record { fields: Vec::new(), form: Form::Items });
        self.known.insert(ty.clone(), id);
        self.arena[id] = match ty {
            &Ty::Struct(instance) => self.structure(instance)?,
            &Ty::Enum(instance) => self.enumeration(instance)?,
            Ty::Result(value) => self.result(value)?,
            _ => unreachable!("no other type can hold itself"),
        };
        Some(id)
    }

    fn structure(&mut self, instance: Instance) -> Option<Shape> {
        let fields = struct_def(self.db, instance).fields.iter();
        let fields = fields.map(|field| self.shape(&field.ty)).collect::<Option<_>>()?;
        let has_condition = instance.flags(self.db).has_condition;
        let form = if has_condition { Form::Conditional(instance) } else { Form::Items };
        Some(Shape::Record { fields, form })
    }

    fn enumeration(&mut self, instance: Instance) -> Option<Shape> {
        let definition = enum_def(self.db, instance);
        let Some(numbers) = &definition.numbers else {
            let variants = definition.variants.iter().map(|variant| self.variant(variant));
            let variants = variants.collect::<Option<_>>()?;
            return Some(Shape::Choice(Choice {
                variants,
                recursive: Vec::new(),
                form: Form::Enum,
            }));
        };
        let last = numbers.len().checked_sub(1)?;
        let range = definition.number_range()?;
        if range.hi()? - range.lo()? == Number::from(last) {
            return Some(Shape::Number(range));
        }
        self.numbers.insert(instance, numbers.clone());
        let fields = vec![self.arena.alloc(Shape::Number(Interval::between(0, last)))];
        Some(Shape::Record { fields, form: Form::Numbered(instance) })
    }

    fn result(&mut self, value: &Ty) -> Option<Shape> {
        let success = self.record([value])?;
        let mut variants = vec![self.arena.alloc(success)];
        for &error in self.errors {
            variants.push(match error {
                ErrorId::Declared(item) => self.variant(error_def(self.db, item))?,
                ErrorId::Builtin(_) => {
                    self.arena.alloc(Shape::Record { fields: Vec::new(), form: Form::Items })
                }
            });
        }
        Some(Shape::Choice(Choice { variants, recursive: Vec::new(), form: Form::Result }))
    }

    fn variant(&mut self, variant: &Variant) -> Option<ShapeId> {
        let record = self.record(variant.parts.iter().map(|part| &part.ty))?;
        Some(self.arena.alloc(record))
    }
}

impl Input {
    /// Equal for equal inputs, and hardly ever for others.
    pub fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0)
    }

    pub(super) fn at(&self, path: &[usize]) -> &Value {
        path.iter().fold(&self.0, |value, &position| &parts(value)[position])
    }

    pub(super) fn at_mut(&mut self, path: &[usize]) -> &mut Value {
        path.iter().fold(&mut self.0, |value, &position| &mut parts_mut(value)[position])
    }

    pub(super) fn with(&self, path: &[usize], value: Value) -> Input {
        let mut changed = self.clone();
        *changed.at_mut(path) = value;
        changed
    }
}

pub(super) fn number(value: &Value) -> &Number {
    let Value::Int(number) = value else { unreachable!("the shape is a number") };
    number
}

pub(super) fn parts(value: &Value) -> &[Value] {
    let Value::Items(parts) = value else { unreachable!("the shape has parts") };
    parts
}

/// The parts with their positions, without the empty slots of a choice.
pub(super) fn filled(value: &Value) -> impl Iterator<Item = (usize, &Value)> {
    parts(value).iter().enumerate().filter(|(_, part)| **part != Value::Unit)
}

pub(super) fn parts_mut(value: &mut Value) -> &mut Vec<Value> {
    let Value::Items(parts) = value else { unreachable!("the shape has parts") };
    Arc::make_mut(parts)
}
