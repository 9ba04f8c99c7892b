//! The language's types as leaves and as memory.

use std::ops::Range;
use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::Interval;
use ambit_mir::{Path, Record, Step, Ty};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::{Instance, Param};

use crate::{Lowering, variants};

pub(crate) struct Leaf {
    pub ty: Ty,
    /// The fields that lead to it.
    pub path: Path,
    /// The same as the source spells it: `.origin.x`.
    pub suffix: String,
}

pub(crate) fn memory_ty(db: &dyn Db, ty: &SourceTy) -> Ty {
    let inner = |ty: &SourceTy| Arc::new(memory_ty(db, ty));
    match ty {
        SourceTy::Int(_) | SourceTy::Bool | SourceTy::Char | SourceTy::Codepoint => {
            Ty::int(range_of(ty))
        }
        SourceTy::Float(float) => Ty::Float(*float),
        SourceTy::Text => Ty::Text,
        SourceTy::Array(element, count) => Ty::Array(inner(element), *count),
        SourceTy::List(element) => Ty::List(inner(element)),
        SourceTy::View(element) => Ty::View(inner(element)),
        SourceTy::Table(key, value) => Ty::Table(inner(key), inner(value)),
        SourceTy::Struct(instance) => Ty::Record(Record::Struct(*instance)),
        SourceTy::Tuple(parts) => tuple(parts.iter().map(|part| memory_ty(db, part))),
        SourceTy::Enum(instance) => match ambit_types::enum_def(db, *instance).number_range() {
            Some(numbers) => Ty::int(numbers),
            None => Ty::Record(Record::Enum(*instance)),
        },
        SourceTy::Result(value) => {
            Ty::Record(Record::Result(tuple([memory_ty(db, value), Ty::Parts]).into()))
        }
        SourceTy::Error => tuple([Ty::error_code(), Ty::Parts]),
        SourceTy::Interval | SourceTy::Unit | SourceTy::Never | SourceTy::Unknown => {
            Ty::Record(Record::Unit)
        }
    }
}

pub(crate) fn parameter_ty(db: &dyn Db, param: &Param) -> Ty {
    match memory_ty(db, &param.ty) {
        Ty::View(element) if param.is_buffer => Ty::InoutView(element),
        ty => ty,
    }
}

pub(crate) fn tuple(parts: impl IntoIterator<Item = Ty>) -> Ty {
    Ty::Record(Record::Tuple(parts.into_iter().collect()))
}

/// The fields of a struct or an enum, as they lie in memory.
#[salsa::tracked(returns(deref))]
pub(crate) fn declared_fields(db: &dyn Db, instance: Instance) -> Vec<(Arc<str>, Ty)> {
    if instance.item(db).kind(db) == ambit_hir::ItemKind::Enum {
        return variants::fields(db, instance);
    }
    let fields = &ambit_types::struct_def(db, instance).fields;
    fields.iter().map(|field| (field.name.clone(), memory_ty(db, &field.ty))).collect()
}

pub(crate) fn record_fields(db: &dyn Db, record: &Record) -> Vec<Ty> {
    record.fields(|instance| crate::struct_fields(db, instance))
}

/// Of a struct or a tuple.
pub(crate) fn field_tys(db: &dyn Db, ty: &SourceTy) -> Vec<SourceTy> {
    match ty {
        SourceTy::Tuple(parts) => parts.to_vec(),
        &SourceTy::Struct(instance) => {
            let fields = &ambit_types::struct_def(db, instance).fields;
            fields.iter().map(|field| field.ty.clone()).collect()
        }
        _ => unreachable!("only a struct or a tuple has fields"),
    }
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

/// Which of the leaves of a struct or an enum are those of one of its [`declared_fields`].
pub(crate) fn field_leaves(db: &dyn Db, instance: Instance, index: usize) -> Range<usize> {
    let starts = leaf_starts(db, instance);
    starts[index]..starts[index + 1]
}

/// For each field the index of its first leaf, and then the number of all leaves.
#[salsa::tracked(returns(deref))]
fn leaf_starts(db: &dyn Db, instance: Instance) -> Vec<usize> {
    let mut starts = vec![0];
    for (index, (_, ty)) in declared_fields(db, instance).iter().enumerate() {
        starts.push(starts[index] + leaf_count(db, ty));
    }
    starts
}

pub(crate) fn leaf_count(db: &dyn Db, ty: &Ty) -> usize {
    match ty {
        &Ty::Record(Record::Struct(instance) | Record::Enum(instance)) => {
            *leaf_starts(db, instance).last().expect("the first start is always there")
        }
        Ty::Record(record) => record_fields(db, record).iter().map(|ty| leaf_count(db, ty)).sum(),
        _ => 1,
    }
}

pub(crate) fn leaves(db: &dyn Db, ty: &Ty) -> Vec<Leaf> {
    taken_apart(db, ty, &|_| true)
}

/// The pieces in which a value is written to memory: its leaves, but each enum as a whole.
pub(crate) fn stored_pieces(db: &dyn Db, ty: &Ty) -> Vec<Leaf> {
    taken_apart(db, ty, &|record| !matches!(record, Record::Enum(_)))
}

fn taken_apart(db: &dyn Db, ty: &Ty, opens: &dyn Fn(&Record) -> bool) -> Vec<Leaf> {
    let record = match ty {
        Ty::Record(record) if opens(record) => record,
        _ => return vec![Leaf { ty: ty.clone(), path: Path::new(), suffix: String::new() }],
    };
    let mut all = Vec::new();
    for (index, field) in record_fields(db, record).iter().enumerate() {
        for mut leaf in taken_apart(db, field, opens) {
            name_field(db, record, index, &mut leaf);
            leaf.path.insert(0, Step::Field(index as u32));
            all.push(leaf);
        }
    }
    all
}

/// Puts the field's name before that of a leaf inside it.
fn name_field(db: &dyn Db, record: &Record, index: usize, leaf: &mut Leaf) {
    let name = match record {
        // What stands beside an error's parts is named by the record around it.
        Record::Tuple(parts) if parts.last() == Some(&Ty::Parts) => return,
        Record::Tuple(_) | Record::Unit => index.to_string(),
        Record::Result(_) => ["error", "value"][index].to_owned(),
        &Record::Struct(instance) => declared_fields(db, instance)[index].0.to_string(),
        &Record::Enum(instance) => {
            if let (1.., Some(&Step::Field(part))) = (index, leaf.path.first())
                && let variant = &ambit_types::enum_def(db, instance).variants[index - 1]
                && let Some(name) = &variant.parts[part as usize].name
            {
                leaf.suffix = leaf.suffix.replacen(&part.to_string(), name, 1);
            }
            declared_fields(db, instance)[index].0.to_string()
        }
    };
    leaf.suffix.insert_str(0, &format!(".{name}"));
}

impl Lowering<'_> {
    pub(crate) fn memory_ty(&self, ty: &SourceTy) -> Ty {
        memory_ty(self.db, ty)
    }

    pub(crate) fn leaves(&self, ty: &SourceTy) -> Vec<Leaf> {
        leaves(self.db, &self.memory_ty(ty))
    }

    pub(crate) fn leaf_tys(&self, ty: &SourceTy) -> Vec<Ty> {
        self.leaves(ty).into_iter().map(|leaf| leaf.ty).collect()
    }

    /// The type of a field of a struct or a tuple, and which of the leaves are its own.
    pub(crate) fn field(&self, ty: &SourceTy, index: u32) -> (SourceTy, Range<usize>) {
        let index = index as usize;
        let &SourceTy::Struct(instance) = ty else { return self.fields(ty).swap_remove(index) };
        let field = &ambit_types::struct_def(self.db, instance).fields[index];
        (field.ty.clone(), field_leaves(self.db, instance, index))
    }

    /// Each [`Self::field`].
    pub(crate) fn fields(&self, ty: &SourceTy) -> Vec<(SourceTy, Range<usize>)> {
        let mut end = 0;
        let placed = |field: SourceTy| {
            let start = end;
            end += leaf_count(self.db, &self.memory_ty(&field));
            (field, start..end)
        };
        field_tys(self.db, ty).into_iter().map(placed).collect()
    }
}
