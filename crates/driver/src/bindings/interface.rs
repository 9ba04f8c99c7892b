//! A library as its host sees it, in no particular language.

use ambit_codegen_llvm::Needs;
use ambit_hir::{Db, ItemId, SourceFile, ast};
use ambit_interval::{Interval, Number};
use ambit_mir::{Entry, Foreign, Program};
use ambit_types::ty::{FloatTy, Ty, short_range};

use super::names;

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
    pub needs: Needs,
}

pub struct Function {
    pub name: String,
    pub docs: Vec<String>,
    pub params: Vec<Member>,
    /// The value of a `result`, or else the whole result; `None` if there is none.
    pub result: Option<Member>,
    pub is_fallible: bool,
}

pub struct Struct {
    item: ItemId,
    pub name: String,
    pub docs: Vec<String>,
    pub fields: Vec<Member>,
}

/// A parameter, result or field.
pub struct Member {
    pub name: String,
    pub shape: Shape,
    pub is_inout: bool,
    /// Its Ambit type and range, and a field's doc comment.
    pub description: String,
}

#[derive(Clone, PartialEq)]
pub enum Shape {
    /// Also `Char` and `Codepoint`.
    Integer(Integer),
    /// An integer with an open end.
    Unbounded,
    Bool,
    Float(FloatTy),
    Array(Box<Shape>, u64),
    View(Box<Shape>),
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

#[derive(Clone, Copy)]
pub struct Layout {
    pub size: u64,
    pub alignment: u64,
}

impl Interface {
    pub fn new(db: &dyn Db, root: SourceFile, program: &Program, needs: Needs) -> Interface {
        let Entry::Library(exports) = &program.entry else {
            unreachable!("only a library has an interface")
        };
        let mut builder = Builder { db, structs: Vec::new() };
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
            needs,
        }
    }

    pub fn gives_unbounded(&self) -> bool {
        self.exports
            .iter()
            .filter_map(|export| export.result.as_ref())
            .any(|result| result.shape == Shape::Unbounded)
    }

    /// As C lays it out.
    pub fn layout(&self, shape: &Shape) -> Layout {
        let scalar = |size: u64| Layout { size, alignment: size.min(8) };
        match shape {
            Shape::Integer(integer) => scalar(integer.bytes),
            Shape::Bool => scalar(1),
            Shape::Float(FloatTy::F32) => scalar(4),
            Shape::Float(FloatTy::F64) => scalar(8),
            Shape::Array(element, count) => {
                let element = self.layout(element);
                Layout { size: element.size.saturating_mul(*count), ..element }
            }
            Shape::Struct(index) => self.struct_layout(&self.structs[*index]).0,
            Shape::Unbounded | Shape::View(_) => {
                unreachable!("this never lies in the host's memory")
            }
        }
    }

    /// With the offset of each field.
    pub fn struct_layout(&self, record: &Struct) -> (Layout, Vec<u64>) {
        let (mut end, mut alignment, mut offsets) = (0_u64, 1, Vec::new());
        for field in &record.fields {
            let layout = self.layout(&field.shape);
            let offset = end.next_multiple_of(layout.alignment);
            offsets.push(offset);
            (end, alignment) = (offset + layout.size, alignment.max(layout.alignment));
        }
        (Layout { size: end.next_multiple_of(alignment), alignment }, offsets)
    }
}

impl Shape {
    /// Whether it is passed by value.
    pub fn is_scalar(&self) -> bool {
        match self {
            Shape::Integer(integer) => integer.bytes <= 8,
            Shape::Bool | Shape::Float(_) => true,
            Shape::Unbounded | Shape::Array(..) | Shape::View(_) | Shape::Struct(_) => false,
        }
    }

    /// JavaScript's array of these, as they lie in memory.
    pub fn typed_array(&self) -> Option<String> {
        match self {
            Shape::Integer(integer) if integer.bytes <= 8 => {
                let big = if integer.bytes == 8 { "Big" } else { "" };
                let sign = if integer.is_signed() { "Int" } else { "Uint" };
                Some(format!("{big}{sign}{}Array", integer.bytes * 8))
            }
            Shape::Float(FloatTy::F32) => Some("Float32Array".into()),
            Shape::Float(FloatTy::F64) => Some("Float64Array".into()),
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
    structs: Vec<Struct>,
}

impl Builder<'_> {
    /// The language's own types tell `Bool` from `u1`, which the MIR's do not.
    fn function(&mut self, &Foreign { item, .. }: &Foreign) -> Function {
        let signature = ambit_types::signature(self.db, item);
        let (value, is_fallible) = match &signature.result {
            Ty::Result(value) => (&**value, true),
            value => (value, false),
        };
        Function {
            name: item.name(self.db).to_owned(),
            docs: doc_lines(item.docs(self.db)),
            params: signature
                .params
                .iter()
                .map(|param| self.member(&param.name, &param.ty, param.inout))
                .collect(),
            result: (!matches!(value, Ty::Unit | Ty::Never))
                .then(|| self.member("out", value, false)),
            is_fallible,
        }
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
        Member { name: name.to_owned(), shape: self.shape(ty), is_inout, description }
    }

    fn shape(&mut self, ty: &Ty) -> Shape {
        match ty {
            Ty::Bool => Shape::Bool,
            Ty::Float(float) => Shape::Float(*float),
            Ty::Array(element, count) => Shape::Array(Box::new(self.shape(element)), *count),
            Ty::View(element) => Shape::View(Box::new(self.shape(element))),
            Ty::Struct(item) => Shape::Struct(self.struct_index(item.item(self.db))),
            _ => {
                let range = ty.range().expect("the type checker refuses types that cannot cross");
                Integer::new(&range).map_or(Shape::Unbounded, Shape::Integer)
            }
        }
    }

    fn struct_index(&mut self, item: ItemId) -> usize {
        if let Some(index) = self.structs.iter().position(|known| known.item == item) {
            return index;
        }
        let db = self.db;
        let definition = ambit_types::struct_def(db, item);
        let mut fields: Vec<_> = definition
            .fields
            .iter()
            .map(|field| self.member(&field.name, &field.ty, false))
            .collect();
        if let ast::ItemKind::Struct { fields: written } = &item.syntax(db).kind {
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
            item,
            name: definition.name.to_string(),
            docs: doc_lines(item.docs(db)),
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
