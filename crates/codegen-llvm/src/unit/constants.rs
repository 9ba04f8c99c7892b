//! Constants in the object file.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use ambit_interval::Number;
use ambit_mir::layout::Field;
use ambit_mir::{Constant, FloatTy, Op, Record, Ty};
use inkwell::module::Linkage;
use inkwell::values::{BasicValue, GlobalValue};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use crate::handles::Val;
use crate::objects::{BOX_CONTENT, EntryLayout, LIST_HEADER, SMALL, TABLE_INDEXED};
use crate::runtime::CType;

/// A run of zeros that is this long is not spelt out.
const LONG_RUN: u64 = 64;

/// The constants that have been written, so that each is written once.
#[derive(Default)]
pub(super) struct Globals<'c> {
    strings: RefCell<FxHashMap<String, Val<'c>>>,
    limbs: RefCell<FxHashMap<(Number, u32), Val<'c>>>,
    numbers: RefCell<FxHashMap<Number, Val<'c>>>,
    /// By identity, as hashing a large table for each use would be slow.
    objects: RefCell<FxHashMap<(*const Constant, Ty), Val<'c>>>,
    texts: RefCell<FxHashMap<Arc<str>, Val<'c>>>,
    placeholders: RefCell<FxHashMap<Ty, Val<'c>>>,
    has_table: OnceCell<bool>,
}

impl<'c> Unit<'c> {
    /// The address of the text with a NUL after it.
    pub fn c_string(&self, text: &str) -> Val<'c> {
        memoised(&self.globals.strings, text.to_owned(), || {
            self.private(self.context.const_string(text.as_bytes(), true).into(), 1)
                .as_basic_value_enum()
        })
    }

    /// The address of the number's two's complement in limbs.
    pub fn constant_limbs(&self, number: &Number, width: u32) -> Val<'c> {
        memoised(&self.globals.limbs, (number.clone(), width), || {
            let mut image = Image::new(self);
            image.integer(number, u64::from(width / 8));
            image.constant()
        })
    }

    /// The address of an immortal `AmbitNumber`, with the tag of a large `Int` added.
    pub fn large_number(&self, number: &Number) -> Val<'c> {
        memoised(&self.globals.numbers, number.clone(), || {
            let count = number.bit_length().div_ceil(64) as u32;
            let mut image = Image::new(self);
            image.zeros(8);
            image.integer(&count.into(), 4);
            image.integer(&(Number::from(count) * number.signum()), 4);
            image.address(self.constant_limbs(&number.abs(), count * 64));
            self.constant_offset(image.constant(), 1)
        })
    }

    /// The address of a constant of the program: an array, a table, or the data of a list or text.
    pub fn object(&self, constant: &'c Constant, ty: &Ty) -> Val<'c> {
        match constant {
            Constant::Text(text) => {
                memoised(&self.globals.texts, text.clone(), || self.new_object(constant, ty))
            }
            _ => memoised(&self.globals.objects, (constant, ty.clone()), || {
                self.new_object(constant, ty)
            }),
        }
    }

    /// The data of a list without elements.
    pub fn empty_list(&self) -> Val<'c> {
        memoised(&self.globals.texts, "".into(), || {
            self.new_object(&Constant::Text("".into()), &Ty::Text)
        })
    }

    /// The address of memory that holds the type's placeholder.
    pub fn placeholder(&self, ty: &Ty) -> Val<'c> {
        memoised(&self.globals.placeholders, ty.clone(), || {
            let mut image = Image::new(self);
            image.value(&self.program.placeholder(ty), ty);
            image.constant()
        })
    }

    /// Whether any table that has entries is a constant, and so starts without an index.
    pub fn has_constant_table(&self) -> bool {
        *self.globals.has_table.get_or_init(|| {
            let blocks = self.program.functions.values().flat_map(|function| function.blocks.values());
            let mut seen = FxHashSet::default();
            blocks.flat_map(|block| &block.insts).any(|inst| {
                matches!(&inst.op, Op::Data(data) if seen.insert(Arc::as_ptr(data)) && holds_table(data))
            })
        })
    }

    /// The fields of a constant record that lie in memory: of an enum, the tag and its variant.
    pub fn held_fields<'k>(
        &self,
        items: &'k [Constant],
        record: &Record,
    ) -> Vec<(&'k Constant, Field)> {
        let all = items.iter().zip(self.layout.record(record).fields.clone());
        match (record, items) {
            (Record::Enum(_), [Constant::Int(tag), ..]) => {
                let is_held = |index: usize| index == 0 || tag.to_usize() == Some(index - 1);
                all.enumerate().filter(|&(index, _)| is_held(index)).map(|(_, own)| own).collect()
            }
            _ => all.collect(),
        }
    }

    fn new_object(&self, constant: &Constant, ty: &Ty) -> Val<'c> {
        let mut image = Image::new(self);
        match (constant, ty) {
            (Constant::Table(entries), _) => return self.table(entries, ty),
            (_, Ty::Box(content)) => {
                image.zeros(BOX_CONTENT);
                image.elements(constant, content);
                return image.constant();
            }
            // Nothing is ever released, so the function for that is left out.
            (Constant::Parts(content, parts), _) => {
                let list = Constant::Items(vec![Constant::clone(parts)]);
                image.zeros(BOX_CONTENT);
                image.address(self.new_object(&list, &Ty::List(content.clone().into())));
                image.size(0);
                return image.constant();
            }
            (_, Ty::Array(..)) => {
                image.value(constant, ty);
                return image.constant();
            }
            (Constant::Text(text), _) => {
                image.list_header(constant);
                image.bytes(text.as_bytes());
            }
            _ => {
                image.list_header(constant);
                image.elements(constant, ty.element().expect("a list has elements"));
            }
        }
        self.constant_offset(image.constant(), LIST_HEADER)
    }

    /// An `AmbitTable` that the runtime indexes at its first search.
    fn table(&self, entries: &[(Constant, Constant)], ty: &Ty) -> Val<'c> {
        let entry = EntryLayout::new(&self.layout, ty);
        let mut rows = Image::new(self);
        for (key, value) in entries {
            let start = rows.length;
            rows.integer(&Number::ONE, 4);
            for (constant, field) in [(key, &entry.key), (value, &entry.value)] {
                rows.pad_to(start + field.offset);
                rows.value(constant, &field.ty);
            }
            rows.pad_to(start + entry.size);
        }
        let length = entries.len() as u64;
        let slot_count = (2 * length + 1).next_power_of_two();
        let mut slots = Image::new(self);
        slots.zeros(4 * slot_count);

        let mut table = Image::new(self);
        table.zeros(16);
        table.integer(&(slot_count - 1).into(), 4);
        table.integer(&(if length == 0 { TABLE_INDEXED } else { 0 }).into(), 4);
        for size in [length, length, length, entry.size] {
            table.size(size);
        }
        table.address(rows.variable());
        table.address(slots.variable());
        table.variable()
    }

    /// The address of a C struct or array whose members are all as wide as an address.
    pub fn constant_record(&self, members: &[Val<'c>]) -> Val<'c> {
        self.private(self.context.const_struct(members, false).into(), 8).as_basic_value_enum()
    }

    fn private(&self, contents: Val<'c>, alignment: u32) -> GlobalValue<'c> {
        let global = self.module.add_global(contents.get_type(), None, "data");
        global.set_initializer(&contents);
        global.set_linkage(Linkage::Private);
        global.set_constant(true);
        global.set_unnamed_addr(true);
        global.set_alignment(alignment);
        global
    }

    fn constant_offset(&self, base: Val<'c>, bytes: u64) -> Val<'c> {
        let bytes = self.c_type(CType::Size).into_int_type().const_int(bytes, false);
        // SAFETY: one index suits a pointer to bytes.
        unsafe { base.into_pointer_value().const_in_bounds_gep(self.int_type(8), &[bytes]) }.into()
    }
}

/// How many elements or bytes a constant has.
pub(crate) fn length_of(constant: &Constant) -> u64 {
    match constant {
        Constant::Text(text) => text.len() as u64,
        Constant::Items(items) => items.len() as u64,
        Constant::Repeat(_, count) => *count,
        Constant::Table(entries) => entries.len() as u64,
        Constant::Parts(..) => 1,
        Constant::Int(_) | Constant::Float(_) => unreachable!("a number has no length"),
    }
}

fn holds_table(constant: &Constant) -> bool {
    let mut pending = vec![constant];
    while let Some(constant) = pending.pop() {
        match constant {
            Constant::Table(entries) if !entries.is_empty() => return true,
            Constant::Items(items) => pending.extend(items),
            Constant::Repeat(item, _) | Constant::Parts(_, item) => pending.push(item),
            Constant::Int(_) | Constant::Float(_) | Constant::Text(_) | Constant::Table(_) => {}
        }
    }
    false
}

/// Whether the constant lies in memory as nothing but zero bits.
pub(crate) fn is_zero(constant: &Constant, ty: &Ty) -> bool {
    match (constant, ty) {
        (Constant::Int(number), _) => number.is_zero(),
        (Constant::Float(bits), _) => *bits == 0,
        (Constant::Repeat(item, _), Ty::Array(element, _)) => is_zero(item, element),
        _ => false,
    }
}

fn memoised<'c, K: Eq + std::hash::Hash>(
    known: &RefCell<FxHashMap<K, Val<'c>>>,
    key: K,
    make: impl FnOnce() -> Val<'c>,
) -> Val<'c> {
    if let Some(&value) = known.borrow().get(&key) {
        return value;
    }
    let value = make();
    known.borrow_mut().insert(key, value);
    value
}

/// A stretch of memory, as runs of bytes between addresses. LLVM handles a string of a million
/// bytes far faster than a million constants.
struct Image<'u, 'c> {
    unit: &'u Unit<'c>,
    parts: Vec<Val<'c>>,
    run: Vec<u8>,
    length: u64,
}

impl<'u, 'c> Image<'u, 'c> {
    fn new(unit: &'u Unit<'c>) -> Self {
        Self { unit, parts: Vec::new(), run: Vec::new(), length: 0 }
    }

    fn constant(self) -> Val<'c> {
        self.global().as_basic_value_enum()
    }

    fn variable(self) -> Val<'c> {
        let global = self.global();
        global.set_constant(false);
        global.set_unnamed_addr(false);
        global.as_basic_value_enum()
    }

    fn global(mut self) -> GlobalValue<'c> {
        self.end_run();
        let contents = match self.parts[..] {
            [only] => only,
            _ => self.unit.context.const_struct(&self.parts, true).into(),
        };
        self.unit.private(contents, 8)
    }

    fn value(&mut self, constant: &Constant, ty: &Ty) {
        let (start, size) = (self.length, self.unit.layout.size(ty));
        match (constant, ty) {
            (Constant::Int(number), _) if ty.is_tagged() => self.tagged(number),
            (Constant::Int(number), _) => self.integer(number, size),
            (&Constant::Float(bits), Ty::Float(FloatTy::F32)) => {
                self.integer(&(f64::from_bits(bits) as f32).to_bits().into(), size);
            }
            (&Constant::Float(bits), _) => self.integer(&bits.into(), size),
            (_, Ty::Array(element, _)) => self.elements(constant, element),
            (Constant::Items(items), Ty::Record(record)) => {
                for (item, field) in self.unit.held_fields(items, record) {
                    self.pad_to(start + field.offset);
                    self.value(item, &field.ty);
                }
                self.pad_to(start + size);
            }
            (_, Ty::Box(_) | Ty::Parts) if length_of(constant) == 0 => self.zeros(size),
            (_, Ty::Table(..) | Ty::Box(_) | Ty::Parts) => {
                self.address(self.unit.new_object(constant, ty))
            }
            _ => {
                let length = length_of(constant);
                let data = match length {
                    0 => self.unit.empty_list(),
                    _ => self.unit.new_object(constant, ty),
                };
                self.address(data);
                self.size(length);
                if ty.has_owner() {
                    self.address(data);
                }
            }
        }
    }

    fn elements(&mut self, constant: &Constant, element: &Ty) {
        match constant {
            // However many there are.
            _ if self.unit.layout.size(element) == 0 => {}
            Constant::Repeat(item, count) if is_zero(item, element) => {
                self.zeros(count * self.unit.layout.size(element));
            }
            Constant::Repeat(item, count) => {
                let mut one = Image::new(self.unit);
                one.value(item, element);
                for _ in 0..*count {
                    self.append(&one);
                }
            }
            Constant::Items(items) => items.iter().for_each(|item| self.value(item, element)),
            _ => unreachable!("this constant has no elements"),
        }
    }

    fn append(&mut self, other: &Self) {
        if !other.parts.is_empty() {
            self.end_run();
            self.parts.extend(&other.parts);
        }
        self.run.extend(&other.run);
        self.length += other.length;
    }

    fn list_header(&mut self, list: &Constant) {
        self.zeros(LIST_HEADER - 8);
        self.integer(&length_of(list).into(), 8);
    }

    fn tagged(&mut self, number: &Number) {
        if SMALL.contains(number) {
            return self.integer(&(number << 1), 8);
        }
        let padding = 8 - self.unit.target.address_bytes;
        let before = if self.unit.target.is_big_endian { padding } else { 0 };
        self.zeros(before);
        self.address(self.unit.large_number(number));
        self.zeros(padding - before);
    }

    /// Limbs lie least significant first, each in the target's byte order.
    fn integer(&mut self, number: &Number, size: u64) {
        let width = size.min(8) as usize;
        for limb in number.to_limbs(size.div_ceil(8) as usize) {
            match self.unit.target.is_big_endian {
                true => self.bytes(&limb.to_be_bytes()[8 - width..]),
                false => self.bytes(&limb.to_le_bytes()[..width]),
            }
        }
    }

    fn size(&mut self, size: u64) {
        self.integer(&size.into(), self.unit.target.address_bytes);
    }

    fn address(&mut self, address: Val<'c>) {
        self.end_run();
        self.parts.push(address);
        self.length += self.unit.target.address_bytes;
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.run.extend(bytes);
        self.length += bytes.len() as u64;
    }

    fn pad_to(&mut self, length: u64) {
        self.zeros(length - self.length);
    }

    fn zeros(&mut self, mut count: u64) {
        self.length += count;
        while count >= LONG_RUN {
            let piece = u32::try_from(count).unwrap_or(u32::MAX);
            self.end_run();
            self.parts.push(self.unit.int_type(8).array_type(piece).const_zero().into());
            count -= u64::from(piece);
        }
        self.run.resize(self.run.len() + count as usize, 0);
    }

    fn end_run(&mut self) {
        if !self.run.is_empty() {
            self.parts.push(self.unit.context.const_string(&self.run, false).into());
            self.run.clear();
        }
    }
}
