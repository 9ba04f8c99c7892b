//! Types, reduced to numbers, sequences and records.
//!
//! In an input a text is a sequence of codepoints, a table a sequence of pairs, and a result a
//! record of a selector and a value. So the code that changes inputs has few cases.

use std::sync::Arc;

use ambit_hir::{Db, ItemKind};
use ambit_interval::{Interval, Number};
use ambit_types::ty::{FloatTy, Ty};
use ambit_types::value::{BuiltinError, ErrorId, Value};
use ambit_types::{Instance, signature, struct_def};
use la_arena::{Arena, Idx};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most numbers that the smallest value of a type may hold.
const MAX_FIXED_SIZE: u64 = 1 << 20;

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
}

/// Which kind of value a sequence or a record stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Items,
    Text,
    Table,
    /// The selector is 0 for a success, and otherwise counts among the errors from 1.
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
    errors: Vec<ErrorId>,
}

struct Builder<'a> {
    db: &'a dyn Db,
    arena: Arena<Shape>,
    structs: FxHashMap<Instance, ShapeId>,
    error_count: usize,
}

impl Shapes {
    /// `None` if a parameter's type has no values, or only huge ones.
    pub fn new(db: &dyn Db, function: Instance) -> Option<Shapes> {
        let items = function.item(db).file(db).items(db).iter().copied();
        let declared = items.filter(|item| item.kind(db) == ItemKind::Error).map(ErrorId::Declared);
        let errors: Vec<_> =
            BuiltinError::ALL.map(ErrorId::Builtin).into_iter().chain(declared).collect();
        let mut builder = Builder {
            db,
            arena: Arena::new(),
            structs: FxHashMap::default(),
            error_count: errors.len(),
        };
        let record =
            builder.record(signature(db, function).params.iter().map(|param| &param.ty))?;
        let root = builder.arena.alloc(record);
        let converted = converted(&builder.arena);
        let shapes = Shapes { arena: builder.arena, root, converted, errors };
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
        }
    }

    pub(super) fn part(&self, id: ShapeId, position: usize) -> ShapeId {
        match &self.arena[id] {
            Shape::Sequence { element, .. } => *element,
            Shape::Record { fields, .. } => fields[position],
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
            Shape::Sequence { .. } | Shape::Record { .. } => {
                let parts = parts(value).iter().enumerate();
                1 + parts.map(|(at, part)| self.size_of(self.part(id, at), part)).sum::<u64>()
            }
        }
    }

    pub(super) fn least_size(&self, id: ShapeId) -> u64 {
        match &self.arena[id] {
            &Shape::Sequence { element, length: Some(length), .. } => {
                self.least_size(element).saturating_mul(length as u64).max(1)
            }
            Shape::Record { fields, .. } => {
                fields.iter().map(|&field| self.least_size(field)).fold(1, u64::saturating_add)
            }
            Shape::Number(_) | Shape::Float(_) | Shape::Sequence { .. } => 1,
        }
    }

    fn convert(&self, id: ShapeId, value: &Value) -> Value {
        let Some(form) = self.arena[id].form().filter(|_| self.converted.contains(&id)) else {
            return value.clone();
        };
        let own = parts(value).iter().enumerate();
        let own = Vec::from_iter(own.map(|(at, part)| self.convert(self.part(id, at), part)));
        match form {
            Form::Items => own.into(),
            Form::Text => {
                let character = |code| number(code).to_u32().and_then(char::from_u32);
                String::from_iter(own.iter().filter_map(character)).as_str().into()
            }
            Form::Table => {
                let entry = |pair| (parts(pair)[0].clone(), parts(pair)[1].clone());
                Value::Table(Arc::new(own.iter().map(entry).collect()))
            }
            Form::Result => match number(&own[0]).to_usize().and_then(|at| at.checked_sub(1)) {
                Some(error) => self.errors[error].into(),
                None => Value::Ok(Arc::new(own[1].clone())),
            },
            Form::Unit => Value::Unit,
        }
    }
}

impl Shape {
    fn form(&self) -> Option<Form> {
        match *self {
            Shape::Sequence { form, .. } | Shape::Record { form, .. } => Some(form),
            Shape::Number(_) | Shape::Float(_) => None,
        }
    }

    fn parts(&self) -> &[ShapeId] {
        match self {
            Shape::Sequence { element, .. } => std::slice::from_ref(element),
            Shape::Record { fields, .. } => fields,
            Shape::Number(_) | Shape::Float(_) => &[],
        }
    }
}

/// The shapes that hold a form other than `Items`, at any depth.
fn converted(arena: &Arena<Shape>) -> FxHashSet<ShapeId> {
    let mut found = FxHashSet::default();
    loop {
        let before = found.len();
        for (id, shape) in arena.iter() {
            let is_special = shape.form().is_some_and(|form| form != Form::Items);
            if is_special || shape.parts().iter().any(|part| found.contains(part)) {
                found.insert(id);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

impl Builder<'_> {
    fn shape(&mut self, ty: &Ty) -> Option<ShapeId> {
        let list = |element, form| Shape::Sequence { element, length: None, form };
        let shape = match ty {
            Ty::Tuple(_) | Ty::Enum(_) => todo!(),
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
            Ty::Struct(instance) => return self.structure(*instance),
            Ty::Result(value) => {
                let selector = Ty::exact(Interval::between(0, self.error_count));
                let fields = vec![self.shape(&selector)?, self.shape(value)?];
                Shape::Record { fields, form: Form::Result }
            }
            Ty::Unit => Shape::Record { fields: Vec::new(), form: Form::Unit },
            Ty::Error | Ty::Interval | Ty::Never | Ty::Unknown => return None,
        };
        Some(self.arena.alloc(shape))
    }

    fn record<'t>(&mut self, types: impl IntoIterator<Item = &'t Ty>) -> Option<Shape> {
        let fields = types.into_iter().map(|ty| self.shape(ty)).collect::<Option<_>>()?;
        Some(Shape::Record { fields, form: Form::Items })
    }

    /// The struct gets its id before its fields do, as one of them can be a list of the struct.
    fn structure(&mut self, instance: Instance) -> Option<ShapeId> {
        if let Some(&id) = self.structs.get(&instance) {
            return Some(id);
        }
        let id = self.arena.alloc(Shape::Record { fields: Vec::new(), form: Form::Items });
        self.structs.insert(instance, id);
        let fields = &struct_def(self.db, instance).fields;
        self.arena[id] = self.record(fields.iter().map(|field| &field.ty))?;
        Some(id)
    }
}

impl Input {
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

pub(super) fn parts_mut(value: &mut Value) -> &mut Vec<Value> {
    let Value::Items(parts) = value else { unreachable!("the shape has parts") };
    Arc::make_mut(parts)
}
