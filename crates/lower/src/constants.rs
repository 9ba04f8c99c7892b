//! Values that are known when the program is compiled.

use std::sync::Arc;

use ambit_hir::Db;
use ambit_interval::Number;
use ambit_mir::{Constant, Op, Ty, Value, Values};
use ambit_types::ty::Ty as SourceTy;
use ambit_types::value::{ErrorId, Value as SourceValue};
use smallvec::smallvec;

use crate::Lowering;
use crate::types::{declared_fields, element_ty, field_tys, memory_ty, record_fields};
use crate::variants::{is_boxed, parts_ty};

const LARGEST_REPEATED_DATA: u64 = 1 << 20;

const EMPTY: Constant = Constant::Items(Vec::new());

/// Turns the evaluator's values into the MIR's.
pub(crate) struct Constants<'a> {
    pub db: &'a dyn Db,
    pub error_code: &'a dyn Fn(ErrorId) -> u32,
}

impl Constants<'_> {
    pub fn convert(&self, value: &SourceValue, ty: &SourceTy) -> Constant {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.by_kind(value, ty))
    }

    fn by_kind(&self, value: &SourceValue, ty: &SourceTy) -> Constant {
        let pair = |first, second| Constant::Items(vec![first, second]);
        match (value, ty) {
            (SourceValue::Int(number), _) => Constant::Int(number.clone()),
            (SourceValue::Float(bits), _) => Constant::Float(*bits),
            (SourceValue::Text(text), _) => Constant::Text(text.clone()),
            (SourceValue::Items(fields), SourceTy::Struct(_) | SourceTy::Tuple(_)) => {
                self.record(fields, ty)
            }
            (SourceValue::Items(items), _) => self.sequence(items, element_ty(ty)),
            (SourceValue::Variant(index, parts), &SourceTy::Enum(instance)) => {
                let variant = &ambit_types::enum_def(self.db, instance).variants[*index as usize];
                let parts = self.record(parts, &parts_ty(variant));
                let fields = declared_fields(self.db, instance).iter();
                let mut fields = Vec::from_iter(fields.map(|(_, ty)| placeholder(self.db, ty)));
                fields[0] = Constant::Int((*index).into());
                fields[*index as usize + 1] = match is_boxed(self.db, instance, *index) {
                    true => Constant::Items(vec![parts]),
                    false => parts,
                };
                Constant::Items(fields)
            }
            (SourceValue::Table(entries), SourceTy::Table(key_ty, value_ty)) => {
                let entry =
                    |(key, value)| (self.convert(key, key_ty), self.convert(value, value_ty));
                Constant::Table(entries.iter().map(entry).collect())
            }
            (SourceValue::Ok(value), SourceTy::Result(ty)) => {
                pair(Constant::Int(0.into()), pair(self.convert(value, ty), EMPTY))
            }
            (SourceValue::Error(error, parts), _) => {
                let code = Constant::Int((self.error_code)(*error).into());
                let parts = self.error_parts(*error, parts);
                let SourceTy::Result(value) = ty else { return pair(code, parts) };
                pair(code, pair(placeholder(self.db, &memory_ty(self.db, value)), parts))
            }
            _ => EMPTY,
        }
    }

    fn record(&self, fields: &[SourceValue], ty: &SourceTy) -> Constant {
        let fields = fields.iter().zip(field_tys(self.db, ty));
        Constant::Items(fields.map(|(field, ty)| self.convert(field, &ty)).collect())
    }

    fn sequence(&self, items: &[SourceValue], element: &SourceTy) -> Constant {
        match items {
            [first, rest @ ..] if !rest.is_empty() && rest.iter().all(|item| item == first) => {
                Constant::Repeat(self.convert(first, element).into(), items.len() as u64)
            }
            _ => Constant::Items(items.iter().map(|item| self.convert(item, element)).collect()),
        }
    }

    fn error_parts(&self, error: ErrorId, parts: &[SourceValue]) -> Constant {
        let (ErrorId::Declared(item), [_, ..]) = (error, parts) else { return EMPTY };
        let ty = parts_ty(ambit_types::error_def(self.db, item));
        Constant::Parts(memory_ty(self.db, &ty), self.record(parts, &ty).into())
    }
}

/// A cheap value of the type, to stand beside an error or in a variant that is not held.
fn placeholder(db: &dyn Db, ty: &Ty) -> Constant {
    match ty {
        Ty::Int(range) => Constant::Int(range.saturate(&Number::ZERO)),
        Ty::Float(_) => Constant::Float(0),
        Ty::Text => Constant::Text("".into()),
        Ty::Array(element, count) => Constant::Repeat(placeholder(db, element).into(), *count),
        Ty::Table(..) => Constant::Table(Vec::new()),
        Ty::Record(record) => Constant::Items(
            record_fields(db, record).iter().map(|ty| placeholder(db, ty)).collect(),
        ),
        Ty::List(_) | Ty::View(_) | Ty::InoutView(_) | Ty::Box(_) | Ty::Parts => EMPTY,
    }
}

impl Lowering<'_> {
    pub(crate) fn converted(&self, value: &SourceValue, ty: &SourceTy) -> Constant {
        Constants { db: self.db, error_code: &|error| self.error_code(error) }.convert(value, ty)
    }

    pub(crate) fn value(&mut self, value: &SourceValue, ty: &SourceTy) -> Values {
        let in_memory = self.memory_ty(ty);
        let (SourceValue::Items(items), SourceTy::Array(..) | SourceTy::List(_)) = (value, ty)
        else {
            return self.constant(self.converted(value, ty), &in_memory);
        };
        let key = Arc::as_ptr(items);
        let data = self.data.get(&key).cloned().unwrap_or_else(|| self.converted(value, ty).into());
        self.data.insert(key, data.clone());
        match *data {
            Constant::Repeat(..) => self.constant(Constant::clone(&data), &in_memory),
            _ => smallvec![self.b.emit(Op::Data(data), &[], in_memory)],
        }
    }

    pub(crate) fn placeholder(&mut self, ty: &Ty) -> Values {
        self.constant(placeholder(self.db, ty), ty)
    }

    pub(crate) fn constant(&mut self, constant: Constant, ty: &Ty) -> Values {
        let value = match (constant, ty) {
            (Constant::Int(number), _) => self.b.int(number),
            (Constant::Float(bits), _) => self.b.emit(Op::Float(bits), &[], ty.clone()),
            (Constant::Items(fields), Ty::Record(record)) => {
                let fields = fields.into_iter().zip(record_fields(self.db, record));
                return fields.flat_map(|(field, ty)| self.constant(field, &ty)).collect();
            }
            (Constant::Items(_), Ty::Parts) => self.no_parts(),
            // Filled at run time, so that a large array of zeros does not swell the executable.
            (Constant::Repeat(element, count), Ty::Array(element_ty, _))
                if count > LARGEST_REPEATED_DATA =>
            {
                let element = self.constant(*element, element_ty);
                let count = self.b.int(count);
                self.b.emit(Op::Repeat, &[&[count], &element[..]].concat(), ty.clone())
            }
            (constant, Ty::View(element)) => {
                let list = self.b.emit(Op::Data(constant.into()), &[], Ty::List(element.clone()));
                self.b.whole_view(list)
            }
            (constant, _) => self.b.emit(Op::Data(constant.into()), &[], ty.clone()),
        };
        smallvec![value]
    }

    pub(crate) fn text(&mut self, text: &str) -> Value {
        self.b.emit(Op::Data(Arc::new(Constant::Text(text.into()))), &[], Ty::Text)
    }
}
