//! The language's types and values as leaves and as memory.

use std::ops::Range;
use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::{Interval, Number};
use ambit_mir::{Constant, Op, Path, Record, Step, Ty, Value, Values};
use ambit_types::Instance;
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::{BuiltinError, ErrorId, Value as SourceValue};
use smallvec::smallvec;

use crate::Lowering;

pub(crate) struct Leaf {
    pub ty: Ty,
    /// The fields that lead to it.
    pub path: Path,
    /// The same as the source spells it: `.origin.x`.
    pub suffix: String,
}

pub(crate) fn memory_ty(ty: &SourceTy) -> Ty {
    let inner = |ty: &SourceTy| Arc::new(memory_ty(ty));
    match ty {
        SourceTy::Tuple(_) | SourceTy::Enum(_) => todo!(),
        SourceTy::Int(_) | SourceTy::Bool | SourceTy::Char | SourceTy::Codepoint => {
            Ty::int(ty.range().expect("these types are ranges"))
        }
        SourceTy::Float(float) => Ty::Float(*float),
        SourceTy::Text => Ty::Text,
        SourceTy::Array(element, count) => Ty::Array(inner(element), *count),
        SourceTy::List(element) => Ty::List(inner(element)),
        SourceTy::View(element) => Ty::View(inner(element)),
        SourceTy::Table(key, value) => Ty::Table(inner(key), inner(value)),
        SourceTy::Struct(item) => Ty::Record(Record::Struct(*item)),
        SourceTy::Result(value) => Ty::Record(Record::Result(inner(value))),
        SourceTy::Error => Ty::error_code(),
        SourceTy::Interval | SourceTy::Unit | SourceTy::Never | SourceTy::Unknown => {
            Ty::Record(Record::Unit)
        }
    }
}

pub(crate) fn error_code(error: ErrorId) -> u32 {
    match error {
        ErrorId::Builtin(builtin) => builtin as u32,
        ErrorId::Declared(item) => BuiltinError::ALL.len() as u32 + 1 + item.index(),
    }
}

pub(crate) fn constant(db: &dyn Db, value: &SourceValue, ty: &SourceTy) -> Constant {
    let code = |error: &ErrorId| Constant::Int(error_code(*error).into());
    match (value, ty) {
        (SourceValue::Int(number), _) => Constant::Int(number.clone()),
        (SourceValue::Float(bits), _) => Constant::Float(*bits),
        (SourceValue::Text(text), _) => Constant::Text(text.clone()),
        (SourceValue::Items(fields), SourceTy::Struct(item)) => {
            let tys = field_tys(db, *item);
            Constant::Items(
                fields.iter().zip(&tys).map(|(field, ty)| constant(db, field, ty)).collect(),
            )
        }
        (SourceValue::Items(items), _) => {
            let element = element_ty(ty);
            match items.as_slice() {
                [first, rest @ ..] if !rest.is_empty() && rest.iter().all(|item| item == first) => {
                    Constant::Repeat(Box::new(constant(db, first, element)), items.len() as u64)
                }
                _ => {
                    Constant::Items(items.iter().map(|item| constant(db, item, element)).collect())
                }
            }
        }
        (SourceValue::Table(entries), SourceTy::Table(key_ty, value_ty)) => {
            let entries = entries
                .iter()
                .map(|(key, value)| (constant(db, key, key_ty), constant(db, value, value_ty)));
            Constant::Table(entries.collect())
        }
        (SourceValue::Ok(value), SourceTy::Result(ty)) => {
            Constant::Items(vec![Constant::Int(0.into()), constant(db, value, ty)])
        }
        (SourceValue::Error(error, _), SourceTy::Result(ty)) => {
            Constant::Items(vec![code(error), placeholder(db, ty)])
        }
        (SourceValue::Error(error, _), _) => code(error),
        _ => Constant::Items(Vec::new()),
    }
}

/// A cheap value of the type, to stand beside an error.
fn placeholder(db: &dyn Db, ty: &SourceTy) -> Constant {
    match ty {
        SourceTy::Float(_) => Constant::Float(0),
        SourceTy::Text => Constant::Text("".into()),
        SourceTy::Array(element, count) => {
            Constant::Repeat(Box::new(placeholder(db, element)), *count)
        }
        SourceTy::Table(..) => Constant::Table(Vec::new()),
        SourceTy::Struct(item) => {
            Constant::Items(field_tys(db, *item).iter().map(|ty| placeholder(db, ty)).collect())
        }
        SourceTy::Result(value) => {
            Constant::Items(vec![Constant::Int(0.into()), placeholder(db, value)])
        }
        _ => match memory_ty(ty) {
            Ty::Int(range) => Constant::Int(range.saturate(&Number::from(0))),
            _ => Constant::Items(Vec::new()),
        },
    }
}

pub(crate) fn field_tys(db: &dyn Db, instance: Instance) -> Vec<SourceTy> {
    ambit_types::struct_def(db, instance).fields.iter().map(|field| field.ty.clone()).collect()
}

/// What indexing a collection gives.
pub(crate) fn element_ty(ty: &SourceTy) -> &SourceTy {
    match ty {
        SourceTy::Array(element, _)
        | SourceTy::List(element)
        | SourceTy::View(element)
        | SourceTy::Table(_, element) => element,
        _ => unreachable!("the checker allows elements only in a collection"),
    }
}

/// What a result holds on success.
pub(crate) fn success_ty(ty: &SourceTy) -> &SourceTy {
    match ty {
        SourceTy::Result(value) => value,
        _ => unreachable!("the checker gave this a result type"),
    }
}

pub(crate) fn range_of(ty: &SourceTy) -> Interval {
    ty.range().expect("the checker gave this an integer type")
}

/// For each field of a struct the index of its first leaf, and then the number of all leaves.
#[salsa::tracked(returns(deref))]
fn leaf_starts(db: &dyn Db, instance: Instance) -> Vec<usize> {
    let mut starts = vec![0];
    for (index, field) in ambit_types::struct_def(db, instance).fields.iter().enumerate() {
        starts.push(starts[index] + leaves(db, &field.ty).len());
    }
    starts
}

fn leaves(db: &dyn Db, ty: &SourceTy) -> Vec<Leaf> {
    let inside = |index: usize, name: String, ty: &SourceTy| {
        leaves(db, ty).into_iter().map(move |mut leaf| {
            leaf.path.insert(0, Step::Field(index as u32));
            leaf.suffix.insert_str(0, &name);
            leaf
        })
    };
    match ty {
        SourceTy::Struct(item) => {
            let definition = ambit_types::struct_def(db, *item);
            let fields = definition.fields.iter().enumerate();
            fields
                .flat_map(|(index, field)| inside(index, format!(".{}", field.name), &field.ty))
                .collect()
        }
        SourceTy::Result(value) => inside(0, ".error".into(), &SourceTy::Error)
            .chain(inside(1, ".value".into(), value))
            .collect(),
        _ => match memory_ty(ty) {
            Ty::Record(_) => Vec::new(),
            ty => vec![Leaf { ty, path: Path::new(), suffix: String::new() }],
        },
    }
}

impl Lowering<'_> {
    pub(crate) fn leaves(&self, ty: &SourceTy) -> Vec<Leaf> {
        leaves(self.db, ty)
    }

    pub(crate) fn leaf_tys(&self, ty: &SourceTy) -> Vec<Ty> {
        self.leaves(ty).into_iter().map(|leaf| leaf.ty).collect()
    }

    /// A field's type, and which of the struct's leaves are its own.
    pub(crate) fn field(&self, ty: &SourceTy, index: u32) -> (SourceTy, Range<usize>) {
        let &SourceTy::Struct(instance) = ty else { unreachable!("only a struct has fields") };
        let (index, starts) = (index as usize, leaf_starts(self.db, instance));
        let field = &ambit_types::struct_def(self.db, instance).fields[index];
        (field.ty.clone(), starts[index]..starts[index + 1])
    }

    pub(crate) fn value(&mut self, value: &SourceValue, ty: &SourceTy) -> Values {
        let (SourceValue::Items(items), SourceTy::Array(..) | SourceTy::List(_)) = (value, ty)
        else {
            return self.constant(constant(self.db, value, ty), ty);
        };
        let data = self
            .data
            .entry(Arc::as_ptr(items))
            .or_insert_with(|| Arc::new(constant(self.db, value, ty)))
            .clone();
        match *data {
            Constant::Repeat(..) => self.constant(Constant::clone(&data), ty),
            _ => smallvec![self.b.emit(Op::Data(data), &[], memory_ty(ty))],
        }
    }

    pub(crate) fn constant(&mut self, constant: Constant, ty: &SourceTy) -> Values {
        let value = match (constant, ty) {
            (Constant::Int(number), _) => self.b.int(number),
            (Constant::Float(bits), _) => self.b.emit(Op::Float(bits), &[], memory_ty(ty)),
            (Constant::Items(fields), SourceTy::Struct(item)) => {
                return self.record(fields, &field_tys(self.db, *item));
            }
            (Constant::Items(fields), SourceTy::Result(value)) => {
                return self.record(fields, &[SourceTy::Error, (**value).clone()]);
            }
            // Filled at run time, so that a large array of zeros does not swell the executable.
            (Constant::Repeat(element, count), SourceTy::Array(element_ty, _))
                if count > LARGEST_REPEATED_DATA =>
            {
                let element = self.constant(*element, element_ty);
                let count = self.b.int(count);
                self.b.emit(Op::Repeat, &[&[count], &element[..]].concat(), memory_ty(ty))
            }
            (constant, SourceTy::View(element)) => {
                let list = self.b.emit(
                    Op::Data(Arc::new(constant)),
                    &[],
                    Ty::List(Arc::new(memory_ty(element))),
                );
                self.b.whole_view(list)
            }
            (constant, _) => match memory_ty(ty) {
                Ty::Record(_) => return Values::new(),
                ty => self.b.emit(Op::Data(Arc::new(constant)), &[], ty),
            },
        };
        smallvec![value]
    }

    fn record(&mut self, fields: Vec<Constant>, tys: &[SourceTy]) -> Values {
        fields.into_iter().zip(tys).flat_map(|(field, ty)| self.constant(field, ty)).collect()
    }

    pub(crate) fn text(&mut self, text: &str) -> Value {
        self.b.emit(Op::Data(Arc::new(Constant::Text(text.into()))), &[], Ty::Text)
    }

    pub(crate) fn success(&mut self, value: &[Value]) -> Values {
        [self.b.int(0)].into_iter().chain(value.iter().copied()).collect()
    }

    /// The leaves of a result of type `ty` that holds the error.
    pub(crate) fn failure(&mut self, code: Value, ty: &SourceTy) -> Values {
        let value = success_ty(ty);
        let mut leaves = self.constant(placeholder(self.db, value), value);
        leaves.insert(0, code);
        leaves
    }

    pub(crate) fn builtin_failure(&mut self, error: BuiltinError, ty: &SourceTy) -> Values {
        let code = self.b.int(error_code(ErrorId::Builtin(error)));
        self.failure(code, ty)
    }
}

const LARGEST_REPEATED_DATA: u64 = 1 << 20;
