//! A library as its host sees it, in no particular language.

use std::rc::Rc;

use ambit_hir::{Db, ItemId, SourceFile, ast};
use ambit_interval::{Interval, Number};
use ambit_mir::layout::{DataModel, Layout, RecordLayout};
use ambit_mir::{Entry, Foreign, Instance, Program, Record};
use ambit_types::UnprovenAssert;
use ambit_types::ty::{FloatTy, Ty, short_range};

use crate::names;

pub struct Interface {
    /// The source's stem, which names the files.
    pub stem: String,
    /// Starts the library's own symbols.
    pub prefix: String,
    pub exports: Vec<Function>,
    pub externs: Vec<Function>,
    /// Each comes after those that it holds.
    pub structs: Vec<Struct>,
    /// The status of each is its position plus 1.
    pub errors: Vec<String>,
    /// Whether the code does input or output, and so on wasm32 imports WASI.
    pub uses_system: bool,
}

pub struct Function {
    pub name: String,
    pub docs: Vec<String>,
    pub params: Vec<Member>,
    /// The value of a `result`, or else the whole result; `None` if there is none.
    pub result: Option<Member>,
    /// The size of `result` in a wasm32 module's memory.
    pub wasm32_result_bytes: u64,
    pub is_fallible: bool,
}

pub struct Struct {
    instance: Instance,
    pub name: String,
    pub docs: Vec<String>,
    pub fields: Vec<Member>,
    /// For JavaScript, which reads the fields from memory. A C compiler lays them out itself.
    pub wasm32_layout: Rc<RecordLayout>,
}

/// A parameter, result or field.
pub struct Member {
    pub name: String,
    pub ty: ForeignType,
    pub is_inout: bool,
    /// Its Ambit type and range, and a field's doc comment.
    pub description: String,
}

/// A type that can cross to the host, with just what decides how it crosses.
#[derive(Clone, PartialEq)]
pub enum ForeignType {
    /// Also `Char` and `Codepoint`.
    Integer(Integer),
    /// An integer with an open end.
    Unbounded,
    Bool,
    Float(FloatTy),
    Array(Box<ForeignType>, u64),
    View(Box<ForeignType>),
    /// An index into [`Interface::structs`].
    Struct(usize),
}

#[derive(Clone, PartialEq)]
pub struct Integer {
    pub lo: Number,
    pub hi: Number,
    /// The storage size: 1, 2, 4 or a multiple of 8.
    pub bytes: u64,
}

impl Interface {
    pub fn new(db: &dyn Db, root: SourceFile, program: &Program, uses_system: bool) -> Interface {
        let Entry::Library(exports) = &program.entry else {
            unreachable!("only a library has an interface")
        };
        let mut builder =
            Builder { db, wasm32: Layout::new(program, DataModel::WASM32), structs: Vec::new() };
        let stem = root.module_name(db);
        Interface {
            prefix: names::prefix(&stem),
            stem,
            exports: exports.iter().map(|export| builder.function(&export.signature)).collect(),
            externs: program
                .externs
                .values()
                .map(|signature| builder.function(signature))
                .collect(),
            structs: builder.structs,
            errors: program.errors.iter().map(|error| error.name.to_string()).collect(),
            uses_system,
        }
    }

    pub fn gives_unbounded(&self) -> bool {
        self.exports
            .iter()
            .filter_map(|export| export.result.as_ref())
            .any(|result| result.ty == ForeignType::Unbounded)
    }
}

impl ForeignType {
    /// Whether it is passed by value.
    pub fn is_scalar(&self) -> bool {
        match self {
            ForeignType::Integer(integer) => integer.bytes <= 8,
            ForeignType::Bool | ForeignType::Float(_) => true,
            ForeignType::Unbounded
            | ForeignType::Array(..)
            | ForeignType::View(_)
            | ForeignType::Struct(_) => false,
        }
    }

    /// JavaScript's array of these, as they lie in memory.
    pub fn typed_array(&self) -> Option<String> {
        match self {
            ForeignType::Integer(integer) if integer.bytes <= 8 => {
                let big = if integer.bytes == 8 { "Big" } else { "" };
                let sign = if integer.is_signed() { "Int" } else { "Uint" };
                Some(format!("{big}{sign}{}Array", integer.bytes * 8))
            }
            ForeignType::Float(FloatTy::F32) => Some("Float32Array".into()),
            ForeignType::Float(FloatTy::F64) => Some("Float64Array".into()),
            _ => None,
        }
    }
}

impl Integer {
    pub fn is_signed(&self) -> bool {
        self.lo.is_negative()
    }

    /// Whether a JavaScript number holds each of its values.
    pub fn is_safe(&self) -> bool {
        self.lo.bit_length().max(self.hi.bit_length()) <= 53
    }

    fn new(range: &Interval) -> Option<Integer> {
        let (lo, hi) = range.bounds()?;
        Some(Integer {
            lo: lo.clone(),
            hi: hi.clone(),
            bytes: range.storage_bits()?.div_ceil(8).into(),
        })
    }
}

struct Builder<'a> {
    db: &'a dyn Db,
    wasm32: Layout<'a>,
    structs: Vec<Struct>,
}

impl Builder<'_> {
    /// The language's own types tell `Bool` from `u1`, which the MIR's do not.
    fn function(&mut self, foreign: &Foreign) -> Function {
        let item = foreign.item;
        let signature = ambit_types::signature(self.db, item);
        let (value, is_fallible) = match &signature.result {
            Ty::Result(value) => (&**value, true),
            value => (value, false),
        };
        Function {
            name: item.name(self.db).to_owned(),
            docs: self.docs(item, "Requires"),
            params: signature
                .params
                .iter()
                .map(|param| self.member(&param.name, &param.ty, param.inout))
                .collect(),
            result: (!matches!(value, Ty::Unit | Ty::Never))
                .then(|| self.member("out", value, false)),
            wasm32_result_bytes: self.wasm32.size(match &foreign.result {
                ambit_mir::Ty::Record(Record::Result(value)) => value,
                value => value,
            }),
            is_fallible,
        }
    }

    /// The item's doc comment, then its `where` after `lead_in`, then the `unproven assert`s that it
    /// can reach.
    fn docs(&self, item: ItemId, lead_in: &str) -> Vec<String> {
        let db = self.db;
        let condition = ambit_types::condition(db, item);
        let mut notes = Vec::from_iter(condition.map(|own| format!("{lead_in} `{}`.", own.text)));
        let asserts = ambit_types::unproven_asserts_reached(db, item.into());
        notes
            .extend((!asserts.is_empty()).then(|| "It can trap at these unproven asserts:".into()));
        notes.extend(asserts.iter().map(|UnprovenAssert { place, condition, reason }| {
            let place = place.in_file(db);
            let (file, line) = (place.file.module_name(db), place.location(db).line);
            format!("- {file}.amb:{line}: `{condition}`, because {reason}")
        }));
        let mut lines = doc_lines(item.docs(db));
        lines.extend((!lines.is_empty() && !notes.is_empty()).then(String::new));
        [lines, notes].concat()
    }

    fn member(&mut self, name: &str, ty: &Ty, is_inout: bool) -> Member {
        let mut description =
            format!("{}{}", if is_inout { "inout " } else { "" }, ty.short_name(self.db));
        let innermost = std::iter::successors(Some(ty), |ty| ty.element()).last().unwrap_or(ty);
        if let Some(range) =
            innermost.range().filter(|range| range.is_bounded() && *innermost != Ty::Bool)
        {
            let range = short_range(&range);
            if !description.contains(&range) {
                description += &format!(" ({}{range})", if innermost == ty { "" } else { "each " });
            }
        }
        Member { name: name.to_owned(), ty: self.foreign_type(ty), is_inout, description }
    }

    fn foreign_type(&mut self, ty: &Ty) -> ForeignType {
        match ty {
            Ty::Bool => ForeignType::Bool,
            Ty::Float(float) => ForeignType::Float(*float),
            Ty::Array(element, count) => {
                ForeignType::Array(Box::new(self.foreign_type(element)), *count)
            }
            Ty::View(element) => ForeignType::View(Box::new(self.foreign_type(element))),
            Ty::Struct(instance) => ForeignType::Struct(self.struct_index(*instance)),
            _ => {
                let range = ty.range().expect("the type checker refuses types that cannot cross");
                Integer::new(&range).map_or(ForeignType::Unbounded, ForeignType::Integer)
            }
        }
    }

    fn struct_index(&mut self, instance: Instance) -> usize {
        if let Some(index) = self.structs.iter().position(|known| known.instance == instance) {
            return index;
        }
        let (db, item) = (self.db, instance.item(self.db));
        let definition = ambit_types::struct_def(db, instance);
        let mut fields: Vec<_> = definition
            .fields
            .iter()
            .map(|field| self.member(&field.name, &field.ty, false))
            .collect();
        if let ast::ItemKind::Struct { fields: written, .. } = &item.syntax(db).kind {
            for (field, docs) in fields
                .iter_mut()
                .zip(written)
                .filter_map(|(field, written)| Some((field, written.docs.as_deref()?)))
            {
                field.description =
                    format!("{}\n{}", doc_lines(Some(docs)).join("\n"), field.description);
            }
        }
        self.structs.push(Struct {
            instance,
            wasm32_layout: self.wasm32.record(&Record::Struct(instance)),
            name: definition.name.to_string(),
            docs: self.docs(item, "Its fields must meet"),
            fields,
        });
        self.structs.len() - 1
    }
}

fn doc_lines(docs: Option<&str>) -> Vec<String> {
    docs.unwrap_or_default()
        .lines()
        .map(|line| line.strip_prefix(' ').unwrap_or(line).to_owned())
        .collect()
}
